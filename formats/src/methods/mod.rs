//! The optional data of the methods that search the plain roads.
//!
//! Each of their sections is a table of [`Records`], most with one for each junction.
//!
//! | Section | Lanes | Label | Costs |
//! |---|---|---|---|
//! | Landmarks | One a landmark | | To it, and from it |
//! | Separators, global separators | One a separator | The junction's side | To it, and from it |
//! | Local separators | Levels of the x tree, then of the y tree | The side | To it, and from it |
//! | FastMap | One a dimension | | The coordinate |
//! | Radii, sampled radii | One | A [`Radius`](crate::search_tile::Radius) on the [`Plane`] | |
//! | Exit index | One, and one more record at the end | The junction's pocket | Its first exit |
//! | Exits | One; a record for each exit | A search vertex | The cost to it |

mod plane;
mod records;

pub use plane::{Plane, PlanePoint};
pub use records::{Entry, Layout, MAX_LANES, Records};
