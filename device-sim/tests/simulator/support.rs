//! What the tests of drives share.

use cairnway_core::Coordinate;
use cairnway_host::{End, Trip};
use cairnway_sim::drive::{Device, Drive, Memory, Mishaps, Setup, Summary};

/// A whole simulated drive on the bike computer, which has 64 KiB.
pub fn drive(image: &[u8], [from, to]: [Coordinate; 2], mishaps: Mishaps) -> Summary {
    let (device, trip) =
        (Device::preset("bike-computer").unwrap(), Trip::new(End::At(from), End::At(to)));
    finish(&Setup {
        image,
        traffic: None,
        profile: None,
        device: &device,
        trip: &trip,
        track: None,
        mishaps,
    })
}

pub fn finish(setup: &Setup<'_>) -> Summary {
    let mut memory = Memory::default();
    let mut drive = Drive::start(setup, &mut memory).unwrap();
    while drive.tick().unwrap().is_some() {}
    drive.summary().clone()
}
