//! Favourites and the trip under way, in a form that survives power-off and a map update.
//!
//! A [`Place`](crate::Place) names an edge of one build of a map, so it is no good after an update.
//! What is saved here is therefore a coordinate together with its place. On the same build the
//! place is used just as it was, and on any other the coordinate is snapped again.
//!
//! Each record has a fixed size, a version and a checksum. Where to keep its bytes is up to the
//! firmware.
//!
//! ```no_run
//! use cairnway_core::saved::{Favourite, Pin};
//! # use cairnway_core::{AnyError, Coordinate, Router};
//! # fn keep(router: &mut Router<&[u8]>, at: Coordinate) -> Result<(), AnyError> {
//! let bytes = Favourite::new(Pin::snap(router, at)?, "Home")?.to_bytes();
//! // Some time later, perhaps with another map:
//! let mut home = Favourite::from_bytes(&bytes)?;
//! let destination = home.pin.place(router)?;
//! # Ok(()) }
//! ```

mod choice;
mod error;
mod favourite;
mod pin;
mod trip;

pub use error::SavedError;
pub use favourite::Favourite;
pub use pin::Pin;
pub use trip::Trip;
