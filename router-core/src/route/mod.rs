//! The stored route, and the cursors that unpack it.
//!
//! A route is kept as the search found it: a few edges at each end of a leg, and the vertices of
//! its shortcuts between them. It is unpacked as it is walked, so its RAM does not grow with its
//! length.

mod iterators;
mod points;
mod road;
mod unpack;
mod walk;

pub use points::{Mark, Points};
pub use road::{Road, Totals};
pub use walk::{Step, Walk};
