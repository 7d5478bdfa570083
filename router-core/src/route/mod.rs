//! The stored route, and the cursors that unpack it.
//!
//! A route is stored as the search found it: a few edges at each end of a leg, and between them the
//! vertices that its shortcuts join. It is unpacked only as it is walked, so its RAM does not grow
//! with its length.

mod budget;
mod iterators;
mod measure;
mod points;
mod road;
mod unpack;
mod walk;
mod waypoints;

pub(crate) use budget::Budget;
pub use measure::Measure;
pub use points::{Mark, Points};
pub use road::{Road, Totals};
pub(crate) use unpack::Shortcut;
pub use walk::{Step, Walk};
