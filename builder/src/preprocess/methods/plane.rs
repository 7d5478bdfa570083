//! The straight-line heuristic of A*: distance times a *pace* (cost per unit of distance), less a
//! *slack*.
//!
//! The pace of the fastest edge would be valid without slack. But one edge of no weight, or a short
//! one whose ends were rounded apart, would bring that pace to zero. So a higher pace is taken, and
//! the slack is the total by which the faster edges undercut it. The heuristic stays valid because
//! a cheapest path between junctions uses no edge twice.

use cairnway_formats::grid::Grid;
use cairnway_formats::methods::{Plane, PlanePoint};

use crate::roads::{Roads, Turns};

const ONE: f64 = (1 << 16) as f64;

pub(crate) fn plane(turns: &Turns<'_>, grid: &Grid) -> Plane {
    let (roads, [south, north]) = (turns.roads, grid.corners().map(|at| at.lat_degrees()));
    let shrink = libm::cos(south.midpoint(north).to_radians()) * ONE;
    let plane = Plane { shrink: (shrink as u32).into(), ..Plane::default() };
    let points = points(roads, grid, &plane);
    let span = |a: PlanePoint, b| (a.square_to(b) as f64).sqrt();
    let edge = |arm: u32| {
        let twin = roads.twin(arm);
        let cost = [arm, twin].into_iter().filter_map(|arm| turns.cost(arm)).min()?;
        let [a, b] = [arm, twin].map(|arm| points[roads.junction(arm) as usize]);
        (arm < twin && a != b).then(|| (f64::from(cost) / span(a, b), span(a, b)))
    };
    let mut edges: Vec<(f64, f64)> = (0..roads.arm_count()).filter_map(edge).collect();

    // Raising the pace improves the heuristic as long as the edges that undercut it are, together,
    // shorter than a typical trip.
    let far_corner = plane.point(grid.point(grid.corners()[1]));
    let mut trip = span(PlanePoint::default(), far_corner) / 16.0;
    edges.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let beaten = edges.iter().find(|&&(_, length)| {
        trip -= length;
        trip < 0.0
    });
    let pace = (beaten.or(edges.first()).map_or(0.0, |edge| edge.0) * ONE) as u32;
    let gain = |&(own, length): &(f64, f64)| (f64::from(pace) / ONE - own).max(0.0) * length;
    // One more covers the rounding of these floats.
    let slack = edges.iter().map(gain).sum::<f64>().ceil() + 1.0;
    if slack >= u32::MAX.into() {
        return plane;
    }
    Plane { pace: pace.into(), slack: (slack as u32).into(), ..plane }
}

/// Where the device sees each junction.
pub(super) fn points(roads: &Roads, grid: &Grid, plane: &Plane) -> Vec<PlanePoint> {
    roads.network.junctions.iter().map(|junction| plane.point(grid.point(junction.at))).collect()
}
