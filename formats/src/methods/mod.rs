//! The optional data of the methods that search the plain roads.
//!
//! Each of their sections is a table of [`Records`], and most have one record for each junction. A
//! record has one or more *lanes*, and each lane has a label and up to two costs.
//!
//! | Section | Lanes | Label | Costs |
//! |---|---|---|---|
//! | Landmarks | One for each landmark | | To it, and from it |
//! | Separators, global separators | One for each separator | The junction's side | To it, and from it |
//! | Local separators | Levels of the x tree, then of the y tree | The side | To it, and from it |
//! | FastMap | One for each dimension | | The coordinate |
//! | Radii, sampled radii | One | A [`Radius`](crate::search_tile::Radius) on the [`Plane`] | |
//! | Exit index | One, and one more record at the end | The junction's pocket | Its first exit |
//! | Exits | One, in a record for each exit | A search vertex | The cost to it |

mod plane;
mod records;

pub use plane::{Plane, PlanePoint};
pub use records::{Entry, Layout, MAX_LANES, Records};
