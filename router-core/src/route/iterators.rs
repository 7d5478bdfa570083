//! The router's methods for reading the stored route in one go.

use cairnway_formats::Coordinate;

use super::points::Points;
use super::road::Road;
use super::walk::{Step, Walk};
use crate::error::Error;
use crate::router::Router;
use crate::storage::Storage;

impl<S: Storage> Router<'_, S> {
    /// Iterates over the points of the stored route. The iterator ends after its first error, except
    /// that it goes on after [`Error::WouldBlock`].
    pub fn points(&mut self) -> impl Iterator<Item = Result<Coordinate, Error>> {
        let mut points = Points::new(self);
        until_error(move || points.next(self))
    }

    /// Iterates over the edges of the stored route. Errors are as for [`points`](Self::points).
    pub fn steps(&mut self) -> impl Iterator<Item = Result<Step, Error>> {
        let mut walk = Walk::new(self);
        until_error(move || walk.next(self))
    }

    /// The road that `step` follows.
    pub fn road(&mut self, step: &Step) -> Result<Road, Error> {
        self.map.road(step)
    }
}

fn until_error<T>(
    mut next: impl FnMut() -> Result<Option<T>, Error>,
) -> impl Iterator<Item = Result<T, Error>> {
    let mut failed = false;
    core::iter::from_fn(move || {
        let item = if failed { None } else { next().transpose() };
        failed |= matches!(item, Some(Err(error)) if error != Error::WouldBlock);
        item
    })
}
