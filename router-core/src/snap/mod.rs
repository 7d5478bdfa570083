//! Snapping: finds the place on the roads that best fits a coordinate.
//!
//! Each nearby road gets a score, which is its distance plus a handicap if the traveller is
//! unlikely to be on it. The lowest score wins.

mod finder;
mod junctions;
mod options;
mod segment;

pub(crate) use finder::Finder;
pub(crate) use junctions::via_to_junction;
pub use options::{Heading, Snap};
pub(crate) use segment::{SHARE_PLACES, nearest_on};
