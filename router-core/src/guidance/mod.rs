//! Turn-by-turn guidance along the stored route.
//!
//! | Type | Job |
//! |---|---|
//! | [`Instructions`] | Lists what to do along the route |
//! | [`Follower`] | Takes fixes, and gives the next instruction, the distance to it and the arrival time |
//! | [`Navigator`] | A follower that finds a new route when the old one is left |
//! | [`Signs`] | Gives the exit number, the destinations and the lanes for an instruction |
//! | [`SpeedLimits`] | Gives the speed limit where the traveller is |
//! | `Nmea` | With the feature `nmea`, turns a receiver's bytes into fixes |
//!
//! Nothing here takes room in the router's buffer, or borrows the router between calls. Firmware
//! that does not use this module links none of it.

mod angle;
mod choice;
mod fix;
mod followed;
mod follower;
mod inbox;
mod instruction;
mod instructions;
mod junction;
mod linkage;
mod matching;
mod merge;
mod navigator;
mod nearest;
#[cfg(feature = "nmea")]
mod nmea;
mod roundabout;
mod shaping;
mod sight;
mod signs;
mod status;
mod survey;
mod trace;
mod trail;
mod vias;

#[doc(inline)]
pub use cairnway_formats::signs::{Arrow, Arrows, SpeedLimit};
pub use fix::{Fix, Speed};
pub use follower::Follower;
pub use instruction::{Instruction, Maneuver, Notice, Ring, Sharpness, Side, Span};
pub use instructions::Instructions;
#[doc(hidden)]
pub use linkage::Linkage;
pub use navigator::{MAX_VIAS, Navigator};
#[cfg(feature = "nmea")]
pub use nmea::{MAX_SENTENCE, Nmea};
pub use signs::{Lane, Lanes, Sign, Signpost, SignpostId, Signs, SpeedLimits};
pub use status::{Stage, Status};
pub use trace::Ahead;

pub use crate::time::Time;
