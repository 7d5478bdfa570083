//! Finding a destination: towns, streets, addresses, postcodes and points of interest.
//!
//! ```no_run
//! use cairnway_core::places::{Places, TextSearch};
//! # use cairnway_core::{AnyError, Coordinate, Router};
//!
//! # fn go(router: &mut Router<&[u8]>, here: Coordinate) -> Result<(), AnyError> {
//! let places = Places::open(router)?;
//! let mut search = TextSearch::new(&places, "12 high st", Some(here))?;
//! while search.step(router, 4)?.is_pending() {}
//! if let Some(best) = search.hits().first() {
//!     let destination = places.describe(router, best)?;
//!     router.route(here, destination.entrance)?;
//! }
//! # Ok(()) }
//! ```
//!
//! | Question | Search |
//! |---|---|
//! | What matches this text? | [`TextSearch`] |
//! | Which letters can come next? | [`NextLetters`] |
//! | Which places of a kind are nearest? | [`KindSearch`] |
//! | Which lie along the route or the course ahead? | [`LineSearch`] |
//! | Where am I? | [`AddressSearch`] |
//!
//! Each search borrows nothing, and works in *pieces*, of which each looks at one page of places, of
//! words or of houses. After a late or a failed read, the same step can be made again. The stored
//! route stays as it is.
//!
//! The first two searches work in the free part of the router's buffer, as a search for a route
//! does. Beginning one of these three makes any other that is under way
//! [`Stale`](crate::Error::Stale). So beside a navigator, step them only while it is not
//! [searching](crate::guidance::Navigator::is_searching). The last three need none of the buffer.

mod address;
mod along;
mod candidates;
mod descent;
mod destination;
mod filter;
mod hits;
mod index;
mod letters;
mod lookup;
mod matching;
mod nearest;
mod reading;
mod spelling;
mod text;
mod typed;

pub use address::AddressSearch;
pub use along::{Corridor, LineSearch};
pub use destination::Destination;
pub use hits::Hit;
pub use index::{Kind, KindName, Places};
pub use letters::NextLetters;
pub use nearest::KindSearch;
pub use text::TextSearch;
pub use typed::QueryError;
