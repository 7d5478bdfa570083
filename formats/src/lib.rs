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
//! specification. Firmware needs only `cairnway-core`, which exports the few types it shares.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::panic))]

#[cfg(feature = "alloc")]
extern crate alloc;

pub mod bits;
pub mod grid;
pub mod header;
pub mod index;
pub mod methods;
pub mod names;
pub mod page;
pub mod path;
pub mod road_tile;
pub mod search_tile;
pub mod shape;
pub mod slots;
mod style;
pub mod table;
pub mod timed;
pub mod traffic;
mod units;

pub use style::{Penalty, Rate, RoadClass, RoadFlags, RoadKind, Rule};
pub use units::{Coordinate, Cost};
