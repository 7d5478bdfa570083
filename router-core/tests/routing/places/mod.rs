//! Searching for places.

mod drawn;
mod random;

use std::path::Path;
use std::task::Poll;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent, build, network};
use cairnway_core::Error;
use cairnway_testkit::late::repeat;

fn image_of(xml: String, options: &Options) -> Vec<u8> {
    let file = OsmFile::from_bytes(Path::new("places.osm"), xml.into_bytes()).unwrap();
    let car = ProfileSpec::load("car").unwrap();
    let (network, _) = network::osm::read_with(&[file], &[car], None, options, &Silent).unwrap();
    build(network, options, &Silent).unwrap().bytes().to_vec()
}

/// Steps a search to its end, through any late or failed reads.
fn finish(mut step: impl FnMut() -> Result<Poll<()>, Error>) {
    while repeat(&mut step).unwrap().is_pending() {}
}
