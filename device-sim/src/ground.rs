//! Flat geometry in metres, for the desktop's side of a simulation.

use cairnway_core::Coordinate;
pub(crate) use cairnway_formats::flat::metres as distance;
use cairnway_formats::flat::{self, METRES_PER_UNIT};
use cairnway_formats::grid::wrap_longitude;

/// The metres east and north from one point to another nearby.
pub(crate) fn offset(from: Coordinate, to: Coordinate) -> [f64; 2] {
    flat::offset(from, to).map(|units| units * METRES_PER_UNIT)
}

/// The point `east` and `north` metres from `from`.
pub(crate) fn moved(from: Coordinate, [east, north]: [f64; 2]) -> Coordinate {
    let half_turn = 180.0 * f64::from(Coordinate::DEGREE);
    let east = (east / METRES_PER_UNIT / shrink(from)).clamp(-half_turn, half_turn);
    let lat = (f64::from(from.lat) + north / METRES_PER_UNIT).clamp(-9e8, 9e8);
    let lon = wrap_longitude(i64::from(from.lon) + east.round() as i64);
    Coordinate { lat: lat.round() as i32, lon }
}

/// The corners of the square that reaches `metres` each way from `centre`.
pub(crate) fn square(centre: Coordinate, metres: f64) -> [Coordinate; 2] {
    [moved(centre, [-metres; 2]), moved(centre, [metres; 2])]
}

/// Degrees clockwise from north.
pub(crate) fn bearing(from: Coordinate, to: Coordinate) -> f64 {
    let [east, north] = offset(from, to);
    east.atan2(north).to_degrees().rem_euclid(360.0)
}

/// The metres from `point` to the segment between `ends`.
pub(crate) fn distance_to_segment(point: Coordinate, ends: [Coordinate; 2]) -> f64 {
    let [[x, y], [far_x, far_y]] = ends.map(|end| offset(point, end));
    let (dx, dy) = (far_x - x, far_y - y);
    let share = (-(x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
    (x + share * dx).hypot(y + share * dy)
}

/// `[lon, lat]`, as in GeoJSON.
pub(crate) fn lon_lat(at: Coordinate) -> [f64; 2] {
    [at.lon_degrees(), at.lat_degrees()]
}

fn shrink(at: Coordinate) -> f64 {
    flat::longitude_scale(at).max(1e-6)
}
