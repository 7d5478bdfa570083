//! Files that a release wrote, and that every later one must read. See `golden/README.md`.

use std::path::{Path, PathBuf};

use cairnway_formats::Coordinate;

/// The files of one format version.
pub struct Golden {
    /// A map with every kind of section but the overlay.
    pub map: &'static [u8],
    /// A map of the same area that has an overlay.
    pub overlay: &'static [u8],
    /// A map of the same area that has heights.
    pub heights: &'static [u8],
    /// A made-up map in the same area that has signs.
    pub signs: &'static [u8],
    /// A map of the same area that has places.
    pub places: &'static [u8],
    /// A traffic file for the first map's first profile.
    pub traffic: &'static [u8],
    /// A course that was matched to that first map.
    pub course: &'static [u8],
    /// A flashed chip.
    pub chip: &'static [u8],
    /// The older of that chip's maps.
    pub small_map: &'static [u8],
    /// A saved favourite.
    pub favourite: &'static [u8],
    /// One copy of a saved trip.
    pub trip: &'static [u8],
}

/// Format version 1.
pub const V1: Golden = Golden {
    map: include_bytes!("../golden/v1/map.cwm"),
    overlay: include_bytes!("../golden/v1/overlay.cwm"),
    heights: include_bytes!("../golden/v1/heights.cwm"),
    signs: include_bytes!("../golden/v1/signs.cwm"),
    places: include_bytes!("../golden/v1/places.cwm"),
    traffic: include_bytes!("../golden/v1/traffic.cwt"),
    course: include_bytes!("../golden/v1/course.cwc"),
    chip: include_bytes!("../golden/v1/chip.img"),
    small_map: include_bytes!("../golden/v1/card/map-a.cwm"),
    favourite: include_bytes!("../golden/v1/favourite.rec"),
    trip: include_bytes!("../golden/v1/trip.rec"),
};

/// The south-west and north-east corners of [`Golden::map`].
pub const BOUNDS: [Coordinate; 2] = [
    Coordinate { lat: 601_665_000, lon: 249_385_000 },
    Coordinate { lat: 601_700_000, lon: 249_475_000 },
];

/// The public key that the maps were signed for.
pub const KEY: [u8; 32] = [
    0xb3, 0xea, 0x4c, 0x0b, 0x21, 0x3a, 0x09, 0x89, 0xed, 0x79, 0x40, 0x0e, 0x7b, 0x56, 0x2e, 0x8e,
    0x6b, 0xb4, 0x7e, 0x3d, 0x10, 0x86, 0xf5, 0x92, 0xc6, 0x9e, 0xb5, 0xe6, 0x66, 0x7c, 0x30, 0xa2,
];

/// The folder of format `version`.
pub fn folder(version: u16) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("golden/v{version}"))
}
