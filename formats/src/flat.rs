//! Distances between nearby points, measured as if the Earth were flat around the first of them.
//!
//! The builder and the desktop tools share these functions. They use `libm`, which gives the same
//! bits on every machine, so an image may depend on their results. The core measures in integers
//! instead, because many of its processors have no floating point.
//!
//! A *unit* is 10⁻⁷ degree of latitude, about 1.1 cm.

use crate::grid::wrap_longitude;
use crate::units::Coordinate;

/// The metres in one unit, on a sphere of the Earth's mean radius.
pub const METRES_PER_UNIT: f64 = 111_195.08 / Coordinate::DEGREE as f64;

/// The length of a degree of longitude at `at`, as a share of a degree of latitude.
pub fn longitude_scale(at: Coordinate) -> f64 {
    libm::cos(at.lat_degrees().to_radians())
}

/// Returns a function that gives the units east and north from `from` to any point, the short way
/// round the Earth. For many points this is faster than [`offset`], since it takes one cosine.
pub fn offsets_from(from: Coordinate) -> impl Fn(Coordinate) -> [f64; 2] {
    let scale = longitude_scale(from);
    move |to| {
        let east = f64::from(wrap_longitude(i64::from(to.lon) - i64::from(from.lon)));
        [east * scale, f64::from(to.lat) - f64::from(from.lat)]
    }
}

/// The units east and north from `from` to `to`.
pub fn offset(from: Coordinate, to: Coordinate) -> [f64; 2] {
    offsets_from(from)(to)
}

/// The distance from `from` to `to`, in units.
pub fn distance(from: Coordinate, to: Coordinate) -> f64 {
    let [east, north] = offset(from, to);
    libm::hypot(east, north)
}

/// The distance from `from` to `to`, in metres.
pub fn metres(from: Coordinate, to: Coordinate) -> f64 {
    distance(from, to) * METRES_PER_UNIT
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_are_right_across_longitude_180_and_far_north() {
        let at = |lat, lon| Coordinate::from_degrees(lat, lon).unwrap();
        assert!((metres(at(0.0, 179.995), at(0.0, -179.995)) - 1111.95).abs() < 0.01);
        assert!((metres(at(60.0, 10.0), at(60.0, 10.01)) - 555.98).abs() < 0.01);
        assert!((metres(at(60.0, 10.0), at(59.99, 10.0)) - 1111.95).abs() < 0.01);
    }
}
