//! An exact road router for microcontrollers. It is `no_std`, never allocates or recurses, and no
//! input makes it panic.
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
//! Each module of the crate is a layer, and imports only from the layers above it in this table.
//! It names the module that it imports from, never the re-exports at the crate's root, and no two
//! files depend on each other. `tests/layers.rs` reads this table and checks all three rules.
//!
//! | Module | Job |
//! |---|---|
//! | `time` | A moment in time, [`Time`](guidance::Time) |
//! | `geo` | Distances and directions, computed in integers |
//! | `place` | A [`Place`] on a road, where a route starts, passes or ends |
//! | `storage` | The [`Storage`] that holds an image: a byte slice, or sector reads that can fail or be late |
//! | [`adapters`] | Storage over NOR flash and FAT cards, and storage that is lent or shared |
//! | `error` | Why a map does not open, and why a query has no answer |
//! | `stall` | Notices when late reads keep a call from ever finishing |
//! | `pages` | Checks each page before it is trusted, and caches those that are read by sector |
//! | `map` | Junctions, edges, turns, shapes and shortcuts, decoded in place |
//! | `snap` | Finds the place on a road that best fits a coordinate |
//! | `item` | The packed form in which a route is stored in the buffer |
//! | `router` | The [`Router`], which owns the storage, the buffer and the stored route |
//! | `opening` | Opening a map with late reads, and the [`Unopened`] that is left if that fails |
//! | `moving` | Opens a map in one piece of memory, and makes its router in another |
//! | `snapping` | The [`Snapping`] that snaps in steps |
//! | `checking` | The [`Checking`] of every page of an open map, in steps |
//! | `scenery` | The [`Scenery`]: the roads in a rectangle, for drawing |
//! | [`places`] | Finds towns, streets, addresses and points of interest, by name, by kind and by position |
//! | `search` | The one search loop, its [`methods`], and the [`Search`] that runs it in steps |
//! | `route` | The [`Walk`] and the [`Points`] that unpack the stored route, and the [`Measure`] that adds it up |
//! | [`elevation`] | The heights along the route, its ascent, and the climbs ahead |
//! | [`conditions`] | What has changed since the map was built, and what each edge then costs |
//! | `whole_calls` | [`Router::route`] and the totals in one call, and what they keep between repeats |
//! | `detour` | The search under conditions |
//! | [`alternatives`] | Other routes beside the best, and keeping to the one that was chosen |
//! | [`guidance`] | Instructions, signs, and following the route from a receiver's fixes |
//! | [`round_trip`] | Finds a loop of a given length |
//! | [`course`] | Courses that were planned elsewhere: importing them, and leading along them |
//! | [`update`] | Two maps on a device, and replacing one of them safely |
//! | [`saved`] | Favourites and the trip under way, in a form that survives a map update |
//! | `any_error` | The [`AnyError`] that holds any of the errors above |
//! | `asynchronous` | The router for `async` firmware, with the feature `async` |
//!
//! The layers below `router` add their own methods to [`Router`]. [`Router::search`] is in
//! `search`, for example, and [`Router::points`] is in `route`.
//!
//! # The buffer
//!
//! ```text
//! | page cache | styles | stored route | waypoints | new route | labels and queues |
//! ```
//!
//! The router uses no other memory that grows with the map or the route. A search that fills the
//! buffer ends with [`Error::OutOfMemory`], and the stored route stays until a new one is complete.
//!
//! # Bare targets
//!
//! Where `target_os = "none"`, some functions are marked so that they are never inlined. For small
//! functions with many callers this saves flash. For large ones it keeps their frames from being on
//! the stack together.

#![no_std]
#![forbid(unsafe_code)]
#![cfg_attr(not(test), deny(clippy::indexing_slicing, clippy::unwrap_used, clippy::panic))]

pub mod adapters;
pub mod alternatives;
mod any_error;
#[cfg(feature = "async")]
pub mod asynchronous;
mod checking;
pub mod conditions;
pub mod course;
mod detour;
pub mod elevation;
mod error;
mod geo;
pub mod guidance;
mod item;
mod map;
mod moving;
mod opening;
mod pages;
mod place;
pub mod places;
pub mod round_trip;
mod route;
mod router;
pub mod saved;
mod scenery;
mod search;
mod snap;
mod snapping;
mod stall;
mod storage;
mod time;
pub mod update;
mod whole_calls;

pub use any_error::AnyError;
#[doc(inline)]
pub use cairnway_formats::names::{Name, NameId};
#[doc(inline)]
pub use cairnway_formats::page::SECTOR;
#[doc(inline)]
pub use cairnway_formats::road_tile::ArmId;
#[doc(inline)]
pub use cairnway_formats::{Coordinate, Cost, RoadClass, RoadFlags, RoadKind};
pub use checking::{Checking, Damage};
pub use error::{Error, OpenError};
pub use geo::Metres;
pub use map::Settings;
#[doc(hidden)]
pub use moving::Examined;
pub use opening::Unopened;
pub use place::{Fraction, Place, Via};
pub use route::{Mark, Measure, Points, Road, Step, Totals, Walk};
pub use router::{ProfileName, Router, Usage};
pub use scenery::{MapRoad, Scenery};
pub use search::{Auto, Caveat, Method, Progress, Remedy, Route, Search, methods};
pub use snap::{Heading, Snap};
pub use snapping::Snapping;
pub use storage::{ReadError, Scan, Storage};
