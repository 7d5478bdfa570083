//! A map built with all three profiles, and routed on as a device would.

use std::path::Path;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::osm;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Image, Options, Silent, build};
use cairnway_core::{Coordinate, Error, Heading, Router};
use cairnway_host::{End, Found, Medium, Trip};

pub const PROFILES: [&str; 3] = ["car", "bike", "foot"];

pub fn image(path: &Path, profiles: &[&str]) -> Image {
    let profiles: Vec<_> = profiles.iter().map(|name| ProfileSpec::load(name).unwrap()).collect();
    let (network, _) =
        osm::read(&[OsmFile::open(path).unwrap()], &profiles, None, &Silent).unwrap();
    build(network, &Options::default(), &Silent).unwrap()
}

/// The best route in 64 KiB, or `None` if there is none. Any other failure fails the test.
pub fn route(
    image: &Image,
    profile: &str,
    [from, to]: [Coordinate; 2],
    heading: Option<Heading>,
) -> Option<Found> {
    let mut buffer = vec![0; 64 * 1024];
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    router.select_profile(profile).unwrap();
    let mut trip = Trip::new(End::At(from), End::At(to));
    (trip.heading, trip.detailed) = (heading, true);
    match trip.answer(&mut router).outcome {
        Ok(found) => Some(found),
        Err(failure) if matches!(failure.error, Error::NoRoute | Error::NoRoadNearby) => None,
        Err(failure) => panic!("{profile} from {from:?} to {to:?}: {failure:?}"),
    }
}
