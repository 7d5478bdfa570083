//! An exact road router for microcontrollers: `no_std`, no allocation, no recursion, no panic.
//!
//! ```no_run
//! use cairnway_core::{Coordinate, Router};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let (image, draw): (&[u8], fn(Coordinate)) = (&[], drop);
//! let mut buffer = [0; 16 * 1024];
//! let mut router = Router::open(image, &mut buffer)?;
//! let from = Coordinate { lat: 601_699_000, lon: 249_384_000 };
//! let to = Coordinate { lat: 601_756_000, lon: 249_503_000 };
//! let route = router.route(from, to)?;
//! assert!(route.exact);
//! for point in router.points() {
//!     draw(point?);
//! }
//! # Ok(()) }
//! ```
//!
//! # Layers
//!
//! Each uses only those above it.
//!
//! | Layer | Job |
//! |---|---|
//! | [`Storage`] | The image: a byte slice, or sector reads that can fail |
//! | [`adapters`] | Storage over NOR flash and FAT cards, and a chip's own CRC |
//! | `pages` | Checks each page before it is trusted, and caches those read by sector |
//! | `map` | Junctions, edges, turns and shapes, decoded in place |
//! | `snap` | From a coordinate to a [`Place`] on a road |
//! | [`Scenery`] | The roads in a rectangle, for drawing |
//! | `search` | The one search loop, its parts, and the [`Search`] that drives it in steps |
//! | [`conditions`] | What has changed since the map was built: avoiding, closures, traffic, time |
//! | `route` | The stored route, and the [`Walk`] and [`Points`] that unpack it |
//! | [`Router`] | Owns the storage and the buffer |
//! | [`guidance`] | Instructions, and following the route from a receiver's fixes |
//! | [`update`] | Two maps on a device, and replacing one safely |
//!
//! # The buffer
//!
//! ```text
//! | page cache | styles | stored route | waypoints | new route | labels and queues |
//! ```
//!
//! Nothing else grows with the map or the route. A search that fills the buffer ends with
//! [`Error::OutOfMemory`], and the stored route stays until a new one is complete.
//!
//! # Bare targets
//!
//! Where `target_os = "none"`, some functions are kept from being inlined: small ones with many
//! callers to save flash, and large ones so that their frames are not on the stack together.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::panic))]

pub mod adapters;
pub mod conditions;
mod error;
mod geo;
pub mod guidance;
mod map;
mod pages;
mod place;
mod route;
mod router;
mod scenery;
mod search;
mod snap;
mod storage;
pub mod update;

#[doc(inline)]
pub use cairnway_formats::names::{Name, NameId};
#[doc(inline)]
pub use cairnway_formats::page::SECTOR;
#[doc(inline)]
pub use cairnway_formats::road_tile::ArmId;
#[doc(inline)]
pub use cairnway_formats::{Coordinate, Cost, RoadClass, RoadFlags, RoadKind};
pub use error::{Error, OpenError};
pub use geo::Metres;
pub use map::Settings;
pub use place::{Fraction, Place, Via};
pub use route::{Mark, Points, Road, Route, Step, Totals, Walk};
pub use router::{Router, Usage};
pub use scenery::{MapRoad, Scenery};
pub use search::{Auto, Method, Progress, Search, methods};
pub use snap::{Heading, Snap};
pub use storage::{ReadError, Scan, Storage};
