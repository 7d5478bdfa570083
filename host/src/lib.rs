//! What a desktop does with a Cairnway map, apart from building it and simulating a device.
//!
//! | Job | Start at |
//! |---|---|
//! | Open an image, a flashed card or a chip's image as the core's storage | [`MapFile`], [`Medium`] |
//! | Plan a trip, and measure the work | [`Trip::answer`]; with traffic, [`Rig`] |
//! | Search for places | [`find`] |
//! | Compile reports of speeds for a device | [`TrafficFile`] |
//! | Describe an image, and check every byte | [`inspect()`], [`verify()`] |
//! | Put a map on a card or a chip | [`flash`] |
//! | Read GPX and NMEA, and write GPX | [`track`] |
//! | Make a course file from GPX, TCX or FIT, and match it to the roads | [`course`] |
//! | Put instructions into English | [`wording`] |
//! | Compare methods on many trips | [`bench`](mod@bench) |
//!
//! This crate is internal to the `cairnway` command: anything here may change in any release.

pub mod bench;
mod buffer;
pub mod course;
pub mod find;
pub mod flash;
mod inspect;
mod medium;
mod open;
pub mod track;
mod traffic;
mod trip;
mod verify;
pub mod wording;
mod xml;

pub use buffer::Buffer;
pub use inspect::{
    Contents, HeightContents, Opened, OverlayContents, PlaceContents, ProfileContents,
    SectionContents, inspect,
};
pub use medium::{Log, MapFile, Medium, Watch};
pub use traffic::{Report, Tally, TrafficFile};
pub use trip::{
    Algorithm, Answer, CaveatReport, Changes, Closing, Elevation, ElevationReport, End, Failure,
    Found, Method,
};
pub use trip::{Moved, Rig, RigError, Stats, Trip, Waypoint, traffic_bytes};
pub use trip::{OtherRoute, RouteLabel, shortfall_notice};
pub use trip::{RoundTripReport, round_trip_notices};
pub use verify::{Fault, verify};
