//! The junctions' positions in a plane, which are used to cut the graph and to store neighbours
//! together.

use std::collections::VecDeque;

use cairnway_formats::grid::Grid;

use crate::roads::Roads;

/// East and north, on about the same scale.
pub(crate) type Point = [i32; 2];

/// The position of each junction. If the input has no coordinates, positions are derived from the
/// shape of the graph.
pub(crate) fn positions(roads: &Roads, grid: &Grid) -> Vec<Point> {
    if !roads.network.source.has_coordinates {
        return embed(roads);
    }
    // A degree of longitude shrinks with the cosine of the latitude. A parabola approximates it
    // here, because the last bit of a cosine differs between machines.
    let [south, north] = grid.corners().map(|corner| corner.lat_degrees());
    let shrink = 1.0 - (south.midpoint(north) / 90.0).powi(2) * 0.95;
    let points = roads.network.junctions.iter().map(|junction| grid.point(junction.at));
    points.map(|point| [(f64::from(point.x) * shrink) as i32, point.y as i32]).collect()
}

/// Positions for a graph without coordinates. Each connected component gets four pivot junctions
/// that lie far apart. A junction's position on one axis is the difference between its numbers of
/// edges from two of the pivots. The components are then set side by side.
fn embed(roads: &Roads) -> Vec<Point> {
    let count = roads.junction_count() as usize;
    let (mut positions, mut is_placed) = (vec![[0i32; 2]; count], vec![false; count]);
    let (mut hops, mut nearest) = (vec![-1; count], vec![i32::MAX; count]);
    let mut east = 0i32;
    for root in 0..count {
        if is_placed[root] {
            continue;
        }
        let part = spread(roads, root, &mut hops);
        let mut pivot = part[part.len() - 1];
        for (axis, sign) in [(0, 1), (0, -1), (1, 1), (1, -1)] {
            part.iter().for_each(|&junction| hops[junction] = -1);
            for junction in spread(roads, pivot, &mut hops) {
                positions[junction][axis] += sign * hops[junction];
                nearest[junction] = nearest[junction].min(hops[junction]);
            }
            pivot = part.iter().copied().max_by_key(|&junction| nearest[junction]).unwrap_or(root);
        }
        let half_width =
            part.iter().map(|&junction| positions[junction][0].abs()).max().unwrap_or(0);
        for &junction in &part {
            positions[junction][0] =
                positions[junction][0].wrapping_add(east).wrapping_add(half_width);
            is_placed[junction] = true;
        }
        east = east.wrapping_add(2 * half_width + 1);
    }
    positions
}

/// Breadth-first search from `root` over the junctions whose entry in `hops` is negative. Sets each
/// entry to the number of edges from `root`, and returns the junctions, nearest first.
fn spread(roads: &Roads, root: usize, hops: &mut [i32]) -> Vec<usize> {
    let (mut order, mut open) = (Vec::new(), VecDeque::from([root]));
    hops[root] = 0;
    while let Some(junction) = open.pop_front() {
        order.push(junction);
        for arm in roads.arms_at(junction as u32) {
            let next = roads.junction(roads.twin(arm)) as usize;
            if hops[next] < 0 {
                hops[next] = hops[junction] + 1;
                open.push_back(next);
            }
        }
    }
    order
}
