//! The calls that do a whole job at once, and can be repeated after a late or a failed read.

use core::task::Poll;

use cairnway_formats::Coordinate;

use crate::conditions::{Conditions, Tally};
use crate::error::{Error, Result};
use crate::place::Place;
use crate::route::{Measure, Totals};
use crate::router::{Resumable, Router, WholeCalls};
use crate::search::{Auto, Route, Search};
use crate::snap::Snap;
use crate::storage::Storage;

/// The last call that a read has interrupted. The calls share this, to keep the router small.
#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(crate) enum Interrupted {
    Route(Routing),
    /// With the generation of the route that is being added up.
    Totals(u32, Measure),
    /// With that generation, and the fingerprint of the conditions.
    Tally((u32, u64), Tally),
}

pub(crate) struct Routing {
    ends: [Coordinate; 2],
    stage: RoutingStage,
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
enum RoutingStage {
    SnappingStart,
    SnappingDestination(Place),
    Searching(Search),
}

impl Resumable for WholeCalls {
    type State = Interrupted;
}

impl<S: Storage> Router<'_, S> {
    /// Finds and stores the best route between the roads nearest to two coordinates.
    ///
    /// After a late or a failed read, the same call goes on where it stopped, unless another search
    /// or [`totals`](Self::totals) has come in between. For bounded steps, use [`Snapping`](crate::Snapping) and
    /// [`search`](Self::search).
    pub fn route(&mut self, from: Coordinate, to: Coordinate) -> Result<Route> {
        // Mapped storage is never late, and a program that has no other links only this.
        if self.map.pages.is_mapped() {
            let (from, to) = (self.snap(from, &Snap::default())?, self.snap(to, &Snap::default())?);
            return Search::begin(self, Auto::default(), (from, &[], to))?.finish(self);
        }
        let mut routing = match self.interrupted.take() {
            Some(Interrupted::Route(routing)) if routing.ends == [from, to] => routing,
            _ => Routing { ends: [from, to], stage: RoutingStage::SnappingStart },
        };
        let route = routing.finish(self);
        if route.is_err_and(Error::is_retryable) {
            self.interrupted = Some(Interrupted::Route(routing));
        }
        route
    }

    /// The cost, length and duration of the stored route.
    ///
    /// After a late or a failed read, the same call goes on where it stopped, unless
    /// [`route`](Self::route) has come in between. A [`Measure`] works in bounded steps.
    pub fn totals(&mut self) -> Result<Totals> {
        let generation = self.route_generation;
        let mut measure = match self.interrupted.take() {
            Some(Interrupted::Totals(of, measure)) if of == generation => measure,
            _ => Measure::new(self),
        };
        let totals = measure.finish(self);
        if totals.is_err_and(Error::is_retryable) {
            self.interrupted = Some(Interrupted::Totals(generation, measure));
        }
        totals
    }
}

impl Conditions<'_> {
    /// The cost, length and duration of the stored route under these conditions, including any
    /// waiting, and how much of it was to be avoided. Returns `None` if the route is closed
    /// somewhere.
    ///
    /// After a late or a failed read, the same call goes on where it stopped, unless
    /// [`Router::route`] or [`Router::totals`] has come in between. A [`Tally`] works in bounded
    /// steps.
    pub fn totals<S: Storage>(&self, router: &mut Router<'_, S>) -> Result<Option<Totals>> {
        let call = (router.route_generation, self.fingerprint());
        let mut tally = match router.interrupted.take() {
            Some(Interrupted::Tally(of, tally)) if of == call => tally,
            _ => Tally::new(router),
        };
        loop {
            match tally.step(router, self, u32::MAX) {
                Ok(Poll::Pending) => {}
                Ok(Poll::Ready(totals)) => return Ok(totals),
                Err(error) => {
                    router.interrupted =
                        error.is_retryable().then_some(Interrupted::Tally(call, tally));
                    return Err(error);
                }
            }
        }
    }
}

impl Routing {
    fn finish<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Route> {
        let [from, to] = self.ends;
        // Another search may have begun since the last call.
        let mut may_be_stale = true;
        loop {
            self.stage = match &mut self.stage {
                RoutingStage::SnappingStart => {
                    RoutingStage::SnappingDestination(router.snap(from, &Snap::default())?)
                }
                RoutingStage::SnappingDestination(from) => {
                    let to = router.snap(to, &Snap::default())?;
                    RoutingStage::Searching(router.search(Auto::default(), *from, &[], to)?)
                }
                RoutingStage::Searching(search) => match search.finish(router) {
                    Err(Error::Stale) if core::mem::take(&mut may_be_stale) => {
                        RoutingStage::SnappingStart
                    }
                    route => return route,
                },
            };
        }
    }
}
