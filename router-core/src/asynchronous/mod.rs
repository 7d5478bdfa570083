//! The router for `async` firmware. It works with any executor, and needs the feature `async`.
//!
//! | Storage | Feature | For |
//! |---|---|---|
//! | `AsyncNorFlash` | `embedded-storage-async` | Flash behind a driver of that crate |
//! | `AsyncBlocks` | `block-device-driver` | A card behind a driver of that crate |
//! | Your own [`AsyncStorage`] | | Anything else |
//!
//! The driver reads straight into the router's cache, and other tasks run meanwhile. The commonest
//! calls are methods of [`AsyncRouter`], and [`AsyncRouter::run`] makes any other.
//!
//! ```no_run
//! use cairnway_core::asynchronous::{AsyncRouter, AsyncStorage};
//! use cairnway_core::{AnyError, Coordinate, Points};
//!
//! # async fn show(card: impl AsyncStorage, buffer: &mut [u8], [from, to]: [Coordinate; 2]) -> Result<(), AnyError> {
//! # let draw = drop;
//! let mut router = AsyncRouter::open(card, buffer).await?;
//! router.route(from, to).await?;
//! let mut points = Points::new(&router);
//! while let Some(point) = router.run(|router| points.next(router)).await? {
//!     draw(point);
//! }
//! # Ok(()) }
//! ```
//!
//! Any of these futures may be dropped. The driver's own future is dropped with it, and the read is
//! made again when the page is next needed.

#[cfg(feature = "block-device-driver")]
mod blocks;
#[cfg(feature = "embedded-storage-async")]
mod nor;
mod router;
mod signs;
mod storage;
mod traffic;

#[cfg(feature = "block-device-driver")]
pub use blocks::AsyncBlocks;
#[cfg(feature = "embedded-storage-async")]
pub use nor::AsyncNorFlash;
pub use router::AsyncRouter;
pub use storage::{AsyncStorage, Deferred};
