//! Finds the way that each address belongs to, and the point of it at which to arrive.

use std::collections::HashMap;

use cairnway_formats::places::fold::Letter;
use cairnway_formats::places::{Bounds, Point};

use super::elements::StreetWay;
use super::features::Feature;
use super::place::{Text, letters};
use super::plane::{Grid, Plane, between, metres};
use crate::parallel;

/// A street is looked for this near to an address first, and at last this far away.
const RADII_METRES: [f64; 2] = [150.0, 1_000.0];

/// A path counts as this much farther away, so that the street's part for cars is chosen if it has
/// one nearby.
const PATH_METRES: f64 = 60.0;

/// An entrance keeps this far from a junction. A route to it then ends on its own street, and not at
/// the end of another.
const JUNCTION_METRES: f64 = 8.0;

/// The side of the grid's cells in steps, which is about 300 m.
const CELL: u32 = 270;

#[derive(Clone, Copy)]
pub(super) struct Entrance {
    pub(super) way: usize,
    pub(super) at: Point,
}

/// The grid of the ways with these numbers.
pub(super) fn grid_of(ways: &[StreetWay], numbers: &[usize]) -> Grid {
    let mut grid = Grid::new(CELL);
    for (index, way) in numbers.iter().map(|&way| &ways[way]).enumerate() {
        grid.insert(Bounds::at(way.points[0].0), index);
        for &[(a, _), (b, _)] in way.points.array_windows() {
            let steps = (a.x.abs_diff(b.x).max(a.y.abs_diff(b.y)) / CELL).min(1000) + 1;
            for step in 1..=steps {
                grid.insert(Bounds::at(between(a, b, f64::from(step) / f64::from(steps))), index);
            }
        }
    }
    grid
}

/// The entrance of each of `features` that names a street which is nearby.
pub(super) fn find(features: &[Feature], ways: &[StreetWay]) -> Vec<Option<Entrance>> {
    let mut named: HashMap<Vec<Letter>, Vec<usize>> = HashMap::new();
    for (index, way) in ways.iter().enumerate() {
        way.names.iter().for_each(|name| named.entry(letters(name)).or_default().push(index));
    }
    let mut addressed: HashMap<&Text, Vec<usize>> = HashMap::new();
    for (index, feature) in features.iter().enumerate() {
        feature
            .address
            .street
            .iter()
            .for_each(|name| addressed.entry(name).or_default().push(index));
    }
    let groups: Vec<(&Text, Vec<usize>)> = addressed.into_iter().collect();
    let found = parallel::map(&groups, |(name, members)| {
        let own = named.get(&letters(name)).map_or(&[][..], Vec::as_slice);
        let grid = grid_of(ways, own);
        let entrance = |&feature: &usize| {
            let plane = Plane::at(features[feature].at);
            RADII_METRES.into_iter().find_map(|radius| {
                // The grid has a way only at points that are a cell apart.
                let mut near: Vec<usize> = grid.within(plane.around(radius + 200.0)).collect();
                near.sort_unstable();
                near.dedup();
                let points =
                    near.into_iter().map(|it| (nearest_on(&ways[own[it]], &plane), own[it]));
                let ((decimetres, at), way) = points.min()?;
                (f64::from(decimetres) <= radius * 10.0).then_some(Entrance { way, at })
            })
        };
        members.iter().map(entrance).collect::<Vec<_>>()
    });
    let mut entrances = vec![None; features.len()];
    for ((_, members), found) in groups.iter().zip(found) {
        members.iter().zip(found).for_each(|(&feature, entrance)| entrances[feature] = entrance);
    }
    entrances
}

/// The best entrance on `way` for the origin of `plane`, and how far away it counts as, in decimetres.
fn nearest_on(way: &StreetWay, plane: &Plane) -> (u32, Point) {
    let on_segment = |&[(a, a_is_junction), (b, b_is_junction)]: &[(Point, bool); 2]| {
        let ([x, y], [far_x, far_y]) = (plane.offset(a), plane.offset(b));
        let (east, north) = (far_x - x, far_y - y);
        let square = (east * east + north * north).max(1e-6);
        let margin = |is_junction| {
            if is_junction { (JUNCTION_METRES / square.sqrt()).min(0.5) } else { 0.0 }
        };
        let share = -(x * east + y * north) / square;
        between(a, b, share.clamp(margin(a_is_junction), 1.0 - margin(b_is_junction)))
    };
    let junctions = || way.points.iter().filter(|point| point.1);
    let weigh = |at: Point| ((plane.metres(at) * 10.0) as u32, at);
    let mut points: Vec<(u32, Point)> =
        way.points.array_windows().map(on_segment).map(weigh).collect();
    points.sort_unstable();
    // A bend may lie just beside a junction.
    let is_clear =
        |&&(_, at): &&(u32, Point)| junctions().all(|it| metres(it.0, at) >= JUNCTION_METRES / 2.0);
    let best = points.iter().take(4).find(is_clear).or(points.first());
    let (decimetres, at) = best.copied().unwrap_or_else(|| weigh(way.points[0].0));
    (decimetres + if way.is_path { PATH_METRES as u32 * 10 } else { 0 }, at)
}
