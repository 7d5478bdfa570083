//! The stored route, and the cursors that unpack it.
//!
//! A route is kept as the search found it: a few edges at each end of a leg, and the vertices of
//! its shortcuts between them. It is unpacked as it is walked, so its RAM does not grow with its
//! length.

mod item;
mod points;
mod road;
mod unpack;
mod walk;

use cairnway_formats::Cost;
pub(crate) use item::Item;
pub use points::{Mark, Points};
pub use road::{Road, Totals};
pub use walk::{Step, Walk};

/// What a search has proven about the route that it stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Route {
    /// The sum of its weights.
    pub cost: Cost,
    /// No route between the same places costs less than this.
    pub lower_bound: Cost,
    /// Whether it is proven to be the cheapest.
    pub exact: bool,
}
