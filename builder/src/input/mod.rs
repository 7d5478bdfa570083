//! Reads the files that a build starts from.
//!
//! Bytes pass through the same layers whatever the format: `stream` undoes gzip and bzip2, `text`
//! undoes encodings and line endings, [`recognise`] tells the format from what is left, and [`osm`]
//! or [`dimacs`] parses it. `settings` reads TOML on top of `text`.
//! [`raster`] reads the heights of the ground.

mod detect;
pub mod dimacs;
mod format;
pub mod osm;
pub mod polylines;
pub mod raster;
#[doc(hidden)]
pub mod settings;
mod stream;
#[doc(hidden)]
pub mod text;

pub use detect::recognise;
pub use format::Format;
#[doc(hidden)]
pub use stream::{read_bytes, unpack};
