//! Heights: the elevation profile of a route, its ascent, and the climbs ahead.
//!
//! An elevation profile is a run of [`Sample`]s. Any function that returns the next sample, or
//! `None` at the end, is a *source* of one. [`Heights`] gives the stored route's samples from the
//! map. [`Ascent`] and [`Climbs`] read any source a few samples at a time, in constant memory.
//!
//! ```no_run
//! use cairnway_core::elevation::{Ascent, Climbs, Heights, Lookahead};
//!
//! # fn show(router: &mut cairnway_core::Router<'_, &[u8]>) -> Result<(), cairnway_core::Error> {
//! let (mut heights, mut ascent) = (Heights::new(router), Ascent::new());
//! while !ascent.step(64, || heights.next(router))? {}
//! let metres_up = ascent.up() / 10;
//!
//! let (mut heights, mut climbs) = (Heights::new(router), Climbs::new());
//! let ridden = 0;
//! if let Lookahead::Climb(climb) = climbs.step(ridden, 64, || heights.next(router))? {
//!     let (distance, grade) = (climb.distance_from(ridden), climb.grade_permille());
//! }
//! # Ok(()) }
//! ```
//!
//! All distances and heights are in decimetres.

mod ascent;
mod climbs;
mod edge;
mod heights;
mod sample;

pub use ascent::Ascent;
pub use climbs::{Climb, Climbs, Lookahead};
pub use heights::Heights;
pub use sample::Sample;
