//! Real maps, as the router sees them and as they were surveyed.

pub mod router;
pub mod survey;

use std::path::PathBuf;

use cairnway_formats::Coordinate;
use cairnway_testkit::data_dir;

pub fn map_path(name: &str) -> PathBuf {
    data_dir().join(format!("osm/{name}.osm.pbf"))
}

/// The files in a folder of the test data, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(data_dir().join(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty(), "{folder} is empty");
    paths
}

/// Metres east and north from `origin` to `at`, which is near it.
pub fn offset(origin: Coordinate, at: Coordinate) -> (f64, f64) {
    const METRES_PER_DEGREE: f64 = 111_195.08;
    let east = (at.lon_degrees() - origin.lon_degrees()) * origin.lat_degrees().to_radians().cos();
    (east * METRES_PER_DEGREE, (at.lat_degrees() - origin.lat_degrees()) * METRES_PER_DEGREE)
}

pub fn metres(a: Coordinate, b: Coordinate) -> f64 {
    let (east, north) = offset(a, b);
    east.hypot(north)
}

/// The point that lies `share` of the way from `a` to `b`.
pub fn between(a: Coordinate, b: Coordinate, share: f64) -> Coordinate {
    let mix = |a: i32, b: i32| a + ((f64::from(b) - f64::from(a)) * share) as i32;
    Coordinate { lat: mix(a.lat, b.lat), lon: mix(a.lon, b.lon) }
}
