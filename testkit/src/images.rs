//! Builds the images that tests route on. Every function panics if the builder fails.

use std::path::Path;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::{Network, osm};
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Image, Options, Silent};

use crate::{Drawing, data_dir};

/// The image of `network`, with its ids.
pub fn build(network: &Network, options: &Options) -> Image {
    let mut options = options.clone();
    options.keep_ids = true;
    cairnway_builder::build(network.clone(), &options, &Silent).unwrap()
}

/// Cells and tiles so small that even a map drawn in a test has several.
pub fn drawn_options() -> Options {
    let mut options = Options::default();
    (options.cell_junctions, options.tile_items) = (2, 3);
    options
}

/// The image of `drawing` for cars first and walkers second, built with [`drawn_options`].
pub fn image(drawing: &Drawing) -> Image {
    let network = read_drawing(drawing, &["car", "foot"]);
    cairnway_builder::build(network, &drawn_options(), &Silent).unwrap()
}

/// The roads of `drawing`, for these built-in profiles.
pub fn read_drawing(drawing: &Drawing, profiles: &[&str]) -> Network {
    let file = OsmFile::from_bytes(Path::new("drawn.osm"), drawing.xml().into_bytes());
    read(file.unwrap(), profiles)
}

/// The roads of the real map `osm/NAME.osm.pbf` in [`data_dir`], for these built-in profiles.
pub fn read_map(name: &str, profiles: &[&str]) -> Network {
    read(OsmFile::open(&data_dir().join(format!("osm/{name}.osm.pbf"))).unwrap(), profiles)
}

fn read(file: OsmFile, profiles: &[&str]) -> Network {
    let profiles: Vec<_> = profiles.iter().map(|name| ProfileSpec::load(name).unwrap()).collect();
    osm::read(&[file], &profiles, None, &Silent).unwrap().0
}
