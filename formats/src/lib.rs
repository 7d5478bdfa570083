//! Every stored byte of a Cairnway map image.
//!
//! An image is a sequence of [`page`]s of equal size, each with its own checksum. The first holds
//! the [`header`], which leads to a directory of sections:
//!
//! | Module | Sections |
//! |---|---|
//! | [`road_tile`] | Junctions and edges, shared by all profiles |
//! | [`shape`], [`names`] | Where edges bend, and what they are called |
//! | [`index`] | Which road tiles cover a place |
//! | [`table`] | Styles, rules, profiles and input ids |
//! | [`search_tile`] | One profile's contraction hierarchy, with its radii and potentials |
//! | [`timed`] | Restrictions that apply only at certain times |
//! | [`path`] | Which roads each shortcut stands for |
//! | [`heights`] | Optional: the heights of junctions, and along edges |
//! | [`signs`] | Optional: speed limits, signposts and lanes |
//! | [`totals`] | Optional: the length and the time of each shortcut |
//! | [`places`] | Optional: towns, streets, addresses and points of interest, and their index |
//! | [`methods`] | Optional: the heuristics and radii of the methods on the plain roads |
//!
//! A [`traffic`] file and a [`course`] are separate from the image, and are made of the same kind of
//! pages. On a device, the commit record of [`slots`] says which of two images is current, and
//! favourites and the trip under way are [`saved`] in small records.
//!
//! Each module has a view that reads its bytes in place and, with the `alloc` feature, the encoder
//! that writes them. A view never panics, whatever the bytes. `docs/format.md` is the
//! specification.
//!
//! This crate has no stable API of its own, so use the few types that `cairnway-core` exports.
//! Everything else here may change in any release, though the stored bytes do not.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::panic))]

#[cfg(feature = "alloc")]
extern crate alloc;

#[doc(hidden)]
pub mod bits;
#[doc(hidden)]
pub mod course;
mod crc;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod flat;
#[doc(hidden)]
pub mod grid;
#[doc(hidden)]
pub mod header;
#[doc(hidden)]
pub mod heights;
#[doc(hidden)]
pub mod index;
#[doc(hidden)]
pub mod methods;
#[doc(hidden)]
pub mod names;
#[doc(hidden)]
pub mod overlay;
#[doc(hidden)]
pub mod page;
#[doc(hidden)]
pub mod path;
#[doc(hidden)]
pub mod places;
#[doc(hidden)]
pub mod road_tile;
#[doc(hidden)]
pub mod saved;
#[doc(hidden)]
pub mod search_tile;
#[doc(hidden)]
pub mod shape;
#[doc(hidden)]
pub mod signs;
#[doc(hidden)]
pub mod slots;
mod style;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod timed;
#[doc(hidden)]
pub mod totals;
#[doc(hidden)]
pub mod traffic;
mod units;

pub use style::{Penalty, Rate, RoadClass, RoadFlags, RoadKind, Rule};
pub use units::{Coordinate, Cost};
