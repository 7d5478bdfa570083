//! The bounds of a network, and the grid that its coordinates are rounded to.

use cairnway_formats::Coordinate;
use cairnway_formats::grid::Grid;

use crate::network::Network;

/// 10⁻⁵ degree: no point moves by as much as 0.8 m.
const OSM_STEP: u16 = 100;
/// 10⁻⁶ degree, which keeps DIMACS coordinates as they are.
const DIMACS_STEP: u16 = 10;

/// The smallest grid that covers `network`. It leaves out the widest band of longitudes without a
/// road, so a map that crosses longitude 180 stays narrow.
pub(super) fn grid(network: &Network) -> Grid {
    let points = network.junctions.iter().map(|junction| &junction.at).chain(&network.shapes);
    let (mut south, mut north) = (i32::MAX, i32::MIN);
    // For each whole degree of longitude, its most western and most eastern point.
    let mut degrees: [Option<(i32, i32)>; 361] = [None; 361];
    for at in points {
        (south, north) = (south.min(at.lat), north.max(at.lat));
        let span =
            &mut degrees[(at.lon.div_euclid(Coordinate::DEGREE) + 180).clamp(0, 360) as usize];
        *span = Some(
            span.map_or((at.lon, at.lon), |(west, east)| (west.min(at.lon), east.max(at.lon))),
        );
    }
    let spans: Vec<(i32, i32)> = degrees.into_iter().flatten().collect();
    let gaps =
        spans.iter().zip(spans.iter().cycle().skip(1)).map(|(before, after)| (before.1, after.0));
    let width = |&(from, to): &(i32, i32)| {
        i64::from(to) - i64::from(from)
            + if to > from { 0 } else { 360 * i64::from(Coordinate::DEGREE) }
    };
    let (east, west) = gaps.max_by_key(width).unwrap_or_default();
    let step = if network.source.lengths_are_weights { DIMACS_STEP } else { OSM_STEP };
    Grid::spanning(Coordinate { lat: south, lon: west }, Coordinate { lat: north, lon: east }, step)
}
