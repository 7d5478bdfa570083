//! The router's calls as `async` functions.

use core::ops::{Deref, DerefMut};
use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::names::{Name, NameId};

use super::storage::{AsyncStorage, Deferred, yield_now};
use crate::alternatives::{Alternative, AlternativeMethod, Alternatives};
use crate::any_error::AnyError;
use crate::checking::{Checking, Damage};
use crate::error::{Error, OpenError};
use crate::map::Settings;
use crate::opening::Unopened;
use crate::place::{Place, Via};
use crate::round_trip::{Loop, RoundTrip};
use crate::route::{Measure, Totals};
use crate::router::Router;
use crate::search::{Auto, Method, Progress, Route};
use crate::snap::Snap;
use crate::snapping::Snapping;

/// The scans of a search or the edges of a walk, and the pieces of snapping and of checking, between two yields.
const SCANS: u32 = 32;
const PIECES: u32 = 8;

/// A [`Router`] whose reads are awaited.
///
/// It dereferences to that router, for the calls that read nothing and for making cursors. Its own
/// long calls yield to other tasks after each bounded step.
pub struct AsyncRouter<'b, A>(Router<'b, Deferred<A>>);

impl<'b, A: AsyncStorage> AsyncRouter<'b, A> {
    /// Opens the map in `storage` with its first profile. To keep the storage if that fails, pass
    /// `&mut storage`.
    pub async fn open(storage: A, buffer: &'b mut [u8]) -> Result<Self, OpenError> {
        Ok(Self::open_with(storage, buffer, &Settings::default()).await?)
    }

    /// Opens the map in `storage` as `settings` say. A failure gives back the storage and the buffer.
    pub async fn open_with<'s>(
        storage: A,
        buffer: &'b mut [u8],
        settings: &Settings<'s>,
    ) -> Result<Self, Unopened<'b, 's, Deferred<A>>> {
        let mut unopened = Unopened::new(Deferred::new(storage), buffer, settings);
        loop {
            unopened = match unopened.retry() {
                Err(unopened) if unopened.error() == OpenError::WouldBlock => unopened,
                opened => return opened.map(Self),
            };
            Deferred::fulfil(unopened.pending()).await;
        }
    }

    /// Gives the storage back. The loan of the buffer ends too.
    pub fn close(self) -> A {
        self.0.close().into_inner()
    }

    /// Makes any call of the core. It repeats `call` until that no longer would block, and awaits
    /// the read each time. A failed read is returned, and the same `run` can then be made again.
    ///
    /// `call` should be one call. Work that it does before the call that blocks is done again.
    pub async fn run<T, E: Copy + Into<AnyError>>(
        &mut self,
        call: impl FnMut(&mut Router<'b, Deferred<A>>) -> Result<T, E>,
    ) -> Result<T, E> {
        self.run_beside(async || false, call).await
    }

    /// Does what [`run`](Self::run) does. `other` makes any read that other storage is waiting for,
    /// and returns whether there was one.
    pub(super) async fn run_beside<T, E: Copy + Into<AnyError>>(
        &mut self,
        other: impl AsyncFn() -> bool,
        mut call: impl FnMut(&mut Router<'b, Deferred<A>>) -> Result<T, E>,
    ) -> Result<T, E> {
        loop {
            match call(&mut self.0) {
                Err(error) if error.into().would_block() => {}
                outcome => return outcome,
            }
            // With no read to await, the call is waiting for some storage that has to be polled.
            if !Deferred::fulfil(self.0.map.pages.pending()).await && !other().await {
                yield_now().await;
            }
        }
    }

    /// Runs a call that works in steps until it is ready, and yields to other tasks after each step.
    pub async fn run_steps<T, E: Copy + Into<AnyError>>(
        &mut self,
        mut step: impl FnMut(&mut Router<'b, Deferred<A>>) -> Result<Poll<T>, E>,
    ) -> Result<T, E> {
        loop {
            match self.run(&mut step).await? {
                Poll::Ready(answer) => return Ok(answer),
                Poll::Pending => yield_now().await,
            }
        }
    }

    /// See [`Router::select_profile`].
    pub async fn select_profile(&mut self, name: &str) -> Result<(), OpenError> {
        self.run(|router| router.select_profile(name)).await
    }

    /// See [`Router::snap`].
    pub async fn snap(&mut self, at: Coordinate, how: &Snap) -> Result<Place, Error> {
        let mut snapping = Snapping::new(self, at, how);
        self.run_steps(|router| snapping.step(router, PIECES)).await
    }

    /// Finds and stores the best route by `method`. To go on after a failed read instead of
    /// starting again, step a [`Search`](crate::Search) with [`run`](Self::run).
    pub async fn search(
        &mut self,
        method: impl Method,
        from: Place,
        vias: &[Via],
        to: Place,
    ) -> Result<Route, Error> {
        let mut search = self.0.search(method, from, vias, to)?;
        self.run_steps(|router| match search.step(router, SCANS)? {
            Progress::Searching => Ok(Poll::Pending),
            Progress::Found(route) => Ok(Poll::Ready(route)),
        })
        .await
    }

    /// See [`Router::route`].
    pub async fn route(&mut self, from: Coordinate, to: Coordinate) -> Result<Route, Error> {
        let from = self.snap(from, &Snap::default()).await?;
        let to = self.snap(to, &Snap::default()).await?;
        self.search(Auto::default(), from, &[], to).await
    }

    /// Finds and stores a loop, as [`Router::round_trip`] does.
    pub async fn round_trip(
        &mut self,
        method: impl Method,
        start: Place,
        request: &RoundTrip,
    ) -> Result<Loop, Error> {
        let mut search = self.0.round_trip(method, start, request)?;
        self.run_steps(|router| search.step(router, SCANS)).await
    }

    /// Runs a search that [`Router::alternatives`] has begun to its end. If the future is dropped
    /// or a read fails, awaiting this again goes on where it stopped.
    pub async fn find_alternatives<'a, M: AlternativeMethod>(
        &mut self,
        search: &'a mut Alternatives<M>,
    ) -> Result<&'a [Alternative], Error> {
        self.run_steps(|router| search.step(router, SCANS)).await?;
        Ok(search.found())
    }

    /// See [`Router::totals`].
    pub async fn totals(&mut self) -> Result<Totals, Error> {
        let mut measure = Measure::new(self);
        self.run_steps(|router| measure.step(router, SCANS)).await
    }

    /// See [`Router::position`].
    pub async fn position(&mut self, place: &Place) -> Result<Coordinate, Error> {
        self.run(|router| router.position(place)).await
    }

    /// See [`Router::name`].
    pub async fn name(&mut self, id: NameId) -> Result<Name, Error> {
        self.run(|router| router.name(id)).await
    }

    /// Checks every page of the map, as a [`Checking`] does.
    pub async fn check(&mut self) -> Result<Option<Damage>, Error> {
        let mut checking = Checking::new(self);
        self.run_steps(|router| checking.step(router, PIECES)).await
    }
}

impl<'b, A> Deref for AsyncRouter<'b, A> {
    type Target = Router<'b, Deferred<A>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<A> DerefMut for AsyncRouter<'_, A> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
