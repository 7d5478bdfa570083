//! Turns OpenStreetMap and DIMACS files into Cairnway map images.
//!
//! ```no_run
//! use cairnway_builder::input::osm::OsmFile;
//! use cairnway_builder::profile::ProfileSpec;
//! use cairnway_builder::{Options, Silent, build, network};
//!
//! # fn main() -> cairnway_builder::Result<()> {
//! let (file, car) = (OsmFile::open("malta.osm.pbf".as_ref())?, ProfileSpec::load("car")?);
//! let (roads, _skipped) = network::osm::read(&[file], &[car], None, &Silent)?;
//! build(roads, &Options::default(), &Silent)?.save("malta.cwm".as_ref())
//! # }
//! ```
//!
//! What this documentation does not show is for Cairnway's own command and tests, and may change.

mod error;
mod image;
pub mod input;
mod key;
mod names;
pub mod network;
mod options;
mod overlay;
mod parallel;
mod preprocess;
pub mod profile;
mod progress;
mod roads;
mod save;

pub use cairnway_formats::Coordinate;
#[doc(inline)]
pub use cairnway_formats::header::SectionKind;
pub use error::{Error, Result};
pub use image::{Image, build};
pub use key::SigningKey;
pub use network::places::Kinds;
pub use options::Options;
pub use preprocess::methods::{MethodOptions, Selection, SeparatorSource};
pub use progress::{Progress, Silent};
#[doc(hidden)]
pub use save::save;
