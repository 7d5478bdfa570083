//! Every stored byte of a Cairnway map image.
//!
//! An image is a row of equal [`page`]s, each with its own checksum. The first holds the
//! [`header`], which leads to a directory of sections:
//!
//! | Module | Sections |
//! |---|---|
//! | [`road_tile`] | Junctions and edges, shared by all profiles |
//! | [`shape`], [`names`] | Where edges bend, and what they are called |
//! | [`index`] | Which road tiles cover a place |
//! | [`table`] | Styles, rules, profiles and input ids |
//! | [`search_tile`] | One profile's shortcuts, radii and landmark and separator costs |
//! | [`timed`] | Bans that hold only at times |
//! | [`path`] | Which roads each shortcut stands for |
//! | [`methods`] | Optional: the bounds and radii of the methods on the plain roads |
//!
//! A [`traffic`] overlay is a file of its own, made of the same pages. On a device, the commit
//! record of [`slots`] says which of two images is current.
//!
//! Each module has a view that reads its bytes in place and, with the `alloc` feature, the encoder
//! that writes them. A view never panics, whatever the bytes. `docs/format.md` is the
//! specification.
//!
//! This crate has no API of its own: use the few types that `cairnway-core` exports. All else may
//! change in any release, though the bytes do not.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::panic))]

#[cfg(feature = "alloc")]
extern crate alloc;

#[doc(hidden)]
pub mod bits;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod flat;
#[doc(hidden)]
pub mod grid;
#[doc(hidden)]
pub mod header;
#[doc(hidden)]
pub mod index;
#[doc(hidden)]
pub mod methods;
#[doc(hidden)]
pub mod names;
#[doc(hidden)]
pub mod page;
#[doc(hidden)]
pub mod path;
#[doc(hidden)]
pub mod road_tile;
#[doc(hidden)]
pub mod search_tile;
#[doc(hidden)]
pub mod shape;
#[doc(hidden)]
pub mod slots;
mod style;
#[doc(hidden)]
pub mod table;
#[doc(hidden)]
pub mod timed;
#[doc(hidden)]
pub mod traffic;
mod units;

pub use style::{Penalty, Rate, RoadClass, RoadFlags, RoadKind, Rule};
pub use units::{Coordinate, Cost};
