//! Simulates a device that runs the Cairnway core.
//!
//! A [`drive`] feeds GPS fixes to the core's navigator, on a model of the device's RAM and storage.
//! [`screen`] draws what the device would show, and [`view`] serves both as a local web page.
//! The `firmware` folder beside this crate runs the core on an emulated Cortex-M.
//!
//! This crate is internal to the `cairnway` command: anything here may change in any release.

pub mod drive;
mod ground;
mod retry;
pub mod screen;
pub mod view;

// These have moved to `cairnway-host`. Their released paths keep working.
#[doc(hidden)]
pub use cairnway_host::{
    Algorithm, Answer, Changes, Closing, Contents, End, Failure, Fault, Found, MapFile, Medium,
    Method, ProfileContents, Report, Rig, RigError, SectionContents, Stats, Tally,
    TrafficFile as Overlay, Trip, Watch, Waypoint, bench, flash, inspect, track, verify, wording,
};
