//! Makes course files, and reads them back.
//!
//! A GPX, TCX or FIT file is read into a [`Plan`]. [`compose()`] turns that into a course file, after
//! matching it to a map's roads if there is a map. [`Listing`] reads all of a course file.

mod compose;
mod line;
mod listing;
mod matching;
mod plan;
mod read;
mod turns;

pub use compose::{ComposeError, Composed, Roads, compose, preferred_profiles};
pub use listing::{Listing, ListingError, NamedTurn, NamedWaypoint, is_course};
pub use plan::{Plan, PlanError, PlanPoint};
pub use read::{is_fit, read_fit, read_text};
