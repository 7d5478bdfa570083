//! Positions in a plane, by which preprocessing and layout keep neighbours together.

use std::collections::VecDeque;

use cairnway_formats::grid::Grid;

use crate::roads::Roads;

/// East and north, on about the same scale.
pub(crate) type Point = [i32; 2];

/// A place for each junction: its own, or one made up from the graph if it has none.
pub(crate) fn places(roads: &Roads, grid: &Grid) -> Vec<Point> {
    if !roads.network.source.has_coordinates {
        return embed(roads);
    }
    // The parabola stands in for the cosine, whose last bit differs between machines.
    let [south, north] = grid.corners().map(|corner| corner.lat_degrees());
    let shrink = 1.0 - (south.midpoint(north) / 90.0).powi(2) * 0.95;
    let points = roads.network.junctions.iter().map(|junction| grid.point(junction.at));
    points.map(|point| [(f64::from(point.x) * shrink) as i32, point.y as i32]).collect()
}

/// Spreads each connected part along two axes, each the difference of the hops from two junctions
/// that lie far apart, and sets the parts side by side.
fn embed(roads: &Roads) -> Vec<Point> {
    let count = roads.junction_count() as usize;
    let (mut places, mut is_placed) = (vec![[0i32; 2]; count], vec![false; count]);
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
                places[junction][axis] += sign * hops[junction];
                nearest[junction] = nearest[junction].min(hops[junction]);
            }
            pivot = part.iter().copied().max_by_key(|&junction| nearest[junction]).unwrap_or(root);
        }
        let half_width = part.iter().map(|&junction| places[junction][0].abs()).max().unwrap_or(0);
        for &junction in &part {
            places[junction][0] = places[junction][0].wrapping_add(east).wrapping_add(half_width);
            is_placed[junction] = true;
        }
        east = east.wrapping_add(2 * half_width + 1);
    }
    places
}

/// Counts the hops from `root` to every junction whose count is negative, nearest first.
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
