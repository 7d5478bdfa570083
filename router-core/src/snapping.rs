//! Snapping in steps of bounded work.

use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::page::BuildId;

use crate::error::{Error, Result};
use crate::place::Place;
use crate::router::Router;
use crate::snap::{Finder, Snap};
use crate::storage::Storage;

/// What [`Router::snap`] does, in steps. It borrows nothing, so several can be under way at once,
/// and beside a search.
///
/// ```no_run
/// # use core::task::Poll;
/// # use cairnway_core::{Coordinate, Error, Place, Router, Snap, Snapping};
/// # fn snap(router: &mut Router<&[u8]>, at: Coordinate) -> Result<Place, Error> {
/// let mut snapping = Snapping::new(router, at, &Snap::default());
/// loop {
///     if let Poll::Ready(place) = snapping.step(router, 4)? {
///         return Ok(place);
///     }
///     // Feed the watchdog.
/// }
/// # }
/// ```
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct Snapping {
    finder: Finder,
    /// The map and the profile that it was begun for.
    serves: (BuildId, u8),
}

impl Snapping {
    /// Begins to look for the place on the profile's roads that best fits `at`. This reads nothing.
    pub fn new<S: Storage>(router: &Router<'_, S>, at: Coordinate, how: &Snap) -> Self {
        Self { finder: Finder::new(at, how), serves: router.map.serves() }
    }

    /// Does at most `pieces` pieces of work, and at least one, and returns the place once it is
    /// known. A piece looks through at most one road tile, and follows at most one edge.
    ///
    /// After a late or a failed read it can be called again. It fails with [`Error::Stale`] if the
    /// router has changed its map or its profile.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<Place>> {
        if self.serves != router.map.serves() {
            return Err(Error::Stale);
        }
        for _ in 0..pieces.max(1) {
            if let Some(place) = self.finder.step(&mut router.map)? {
                return Ok(Poll::Ready(place));
            }
        }
        Ok(Poll::Pending)
    }
}
