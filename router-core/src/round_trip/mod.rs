//! Round trips: a loop of a given length from a start, and back to it.
//!
//! ```no_run
//! use cairnway_core::round_trip::RoundTrip;
//! # use cairnway_core::{Auto, Error, Metres, Place, Router};
//! # fn plan(router: &mut Router<&[u8]>, start: Place) -> Result<(), Error> {
//! let request = RoundTrip::new(Metres(40_000));
//! let found = router.round_trip(Auto::default(), start, &request)?.finish(router)?;
//! let navigator = found.navigator(router, Auto::default())?;
//! # Ok(()) }
//! ```
//!
//! A loop is the cheapest route through at most eight *shaping points*, each of which is a point on
//! a road with a direction of travel. The search for it is a series of *trials*, and each trial has
//! these stages:
//!
//! | File | Stage |
//! |---|---|
//! | `attempts` | Decides whether to try a new circle, to vary the best loop so far, or to stop |
//! | `proposal` | Puts shaping points on a circle, or moves, adds or removes one of the best loop so far |
//! | `bypass` | Finds a point that draws a leg off a stretch which is covered twice |
//! | `planner` | Snaps the new points, and searches for the legs that have changed |
//! | `trim` | Moves each point at the tip of a spur to the foot of that spur |
//! | `review` | Walks the loop, and measures its length and how much of it is covered twice |
//! | `score` | Says whether it is better than the best so far, and whether it is good enough |
//!
//! Firmware that does not use this module links none of it.

mod attempts;
mod bypass;
mod draft;
mod filter;
mod outcome;
mod planner;
mod proposal;
mod random;
mod request;
mod review;
mod score;
mod stride;
mod trim;

pub use outcome::Loop;
pub use planner::LoopSearch;
pub use request::RoundTrip;
