//! Real maps, as the router sees them and as they were surveyed.

pub mod device;
pub mod survey;

use std::path::PathBuf;

use cairnway_core::{Coordinate, Heading};
use cairnway_formats::grid::Grid;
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
fn offset(origin: Coordinate, at: Coordinate) -> (f64, f64) {
    const METRES_PER_DEGREE: f64 = 111_195.08;
    let east = (at.lon_degrees() - origin.lon_degrees()) * origin.lat_degrees().to_radians().cos();
    (east * METRES_PER_DEGREE, (at.lat_degrees() - origin.lat_degrees()) * METRES_PER_DEGREE)
}

pub fn metres(a: Coordinate, b: Coordinate) -> f64 {
    let (east, north) = offset(a, b);
    east.hypot(north)
}

pub fn heading(a: Coordinate, b: Coordinate) -> Heading {
    let (east, north) = offset(a, b);
    Heading(east.atan2(north).to_degrees().rem_euclid(360.0) as u16)
}

pub fn middle(a: Coordinate, b: Coordinate) -> Coordinate {
    Coordinate { lat: a.lat.midpoint(b.lat), lon: a.lon.midpoint(b.lon) }
}

/// Where an image puts a node.
pub fn rounded(at: Coordinate) -> Coordinate {
    let grid = Grid::spanning(at, at, 100);
    grid.coordinate(grid.point(at))
}
