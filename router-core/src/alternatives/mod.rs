//! Other routes beside the best one, found in the same buffer and in bounded steps.
//!
//! ```no_run
//! # use cairnway_core::{Auto, Error, Place, Router};
//! # fn offer(router: &mut Router<&[u8]>, from: Place, to: Place, draw: fn(&mut Router<&[u8]>))
//! # -> Result<(), Error> {
//! let best = router.search(Auto::default(), from, &[], to)?.finish(router)?;
//! let mut alternatives = router.alternatives(Auto::default(), best, (from, &[], to), 2)?;
//! let count = alternatives.finish(router)?.len();
//! for number in 0..=count {
//!     alternatives.select(router, number)?;
//!     draw(router);
//! }
//! # Ok(()) }
//! ```
//!
//! Every alternative keeps three limits:
//!
//! - It costs at most 25% more than the best route.
//! - At most 75% of its length is on the best route or on an earlier alternative.
//! - It has no needless excursion. It passes no junction twice, unless a heading or a via point
//!   makes the best route do so too. And it is *locally optimal*: a stretch of it is the best way
//!   between its own ends if it costs no more than a sixteenth of the best route, or no more than
//!   the alternative costs extra.
//!
//! An alternative is the best route to a *via point*, followed by the best route from there. The
//! stretch round the via point is its *window*, and one more search shows whether that is the best
//! way between its ends. A route that is not yet known to keep the limits is a *candidate*, and
//! the walk that checks it is its *survey*.

pub(crate) mod choice;
mod covered;
mod finder;
mod found;
mod hierarchy;
mod leg;
mod limits;
mod marks;
mod method;
mod naming;
mod roads;
mod shelf;
mod sources;
mod survey;
mod through;
mod visited;

use core::mem::MaybeUninit;
use core::task::Poll;

pub use choice::Choice;
use finder::Finder;
pub use found::Alternative;
use leg::Waypoints;
pub use limits::MAX_ALTERNATIVES;
pub use method::AlternativeMethod;

use crate::error::{Error, Result};
use crate::place::{Place, Via};
use crate::router::Router;
use crate::search::{Auto, Route};
use crate::storage::Storage;

/// A search for alternatives to the stored route, and then the routes that it has found.
///
/// It borrows nothing. The routes lie in the router's buffer until the next search begins, and this
/// is then stale. Between its steps the best route stays stored, and can be drawn or followed.
#[must_use = "it does nothing until it is stepped"]
pub struct Alternatives<M: AlternativeMethod = Auto> {
    /// The router's search generation when this began.
    generation: u32,
    finder: Finder<M>,
}

impl<S: Storage> Router<'_, S> {
    /// Begins to look for up to `count` alternatives to the stored route, and for no more than
    /// [`MAX_ALTERNATIVES`]. That route must be the `best` that a search has just found, with the
    /// same conditions, from the start through the via points to the destination.
    ///
    /// With via points, the alternatives differ in the dearest leg and share the others. Any
    /// earlier search becomes stale. Without a stored route this fails with [`Error::NoRoute`].
    pub fn alternatives<M: AlternativeMethod>(
        &mut self,
        method: M,
        best: Route,
        (from, vias, to): (Place, &[Via], Place),
        count: usize,
    ) -> Result<Alternatives<M>> {
        self.begin_alternatives((from, vias, to))?;
        Ok(Alternatives::fresh(self, method, best, (from, vias, to), count))
    }

    fn begin_alternatives(&mut self, (from, vias, to): (Place, &[Via], Place)) -> Result<()> {
        for place in [from, to] {
            self.map.check(&place)?;
        }
        if self.route_words == 0 {
            return Err(Error::NoRoute);
        }
        if self.legs() != vias.len() + 1 {
            return Err(Error::Stale);
        }
        self.search_generation = self.search_generation.wrapping_add(1);
        self.map.pages.end_loan();
        Ok(())
    }
}

impl<M: AlternativeMethod> Alternatives<M> {
    /// Does what [`Router::alternatives`] does, but makes the search in `slot`. It takes a few KiB,
    /// and this keeps copies of it off the stack.
    #[inline(never)]
    pub fn new_in<'a, S: Storage>(
        slot: &'a mut MaybeUninit<Self>,
        router: &mut Router<'_, S>,
        method: M,
        best: Route,
        trip: (Place, &[Via], Place),
        count: usize,
    ) -> Result<&'a mut Self> {
        router.begin_alternatives(trip)?;
        Ok(slot.write(Self::fresh(router, method, best, trip, count)))
    }

    #[inline(always)]
    fn fresh<S: Storage>(
        router: &mut Router<'_, S>,
        method: M,
        best: Route,
        (from, vias, to): (Place, &[Via], Place),
        count: usize,
    ) -> Self {
        let (generation, trip) = (router.search_generation, (best, Waypoints::new(from, vias, to)));
        Self { generation, finder: Finder::new(router, method, trip, count) }
    }

    /// Scans at most `work` vertices or walks as many edges, and at least one. It is ready once the
    /// search is over, with the number of alternatives. That may be fewer than were asked for.
    ///
    /// After [`Error::Read`] or [`Error::WouldBlock`] it can be called again. Any other error ends
    /// the search, but keeps what it has found. A lack of memory is no error; see
    /// [`lacked_memory`](Self::lacked_memory).
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        work: u32,
    ) -> Result<Poll<usize>> {
        self.check(router)?;
        let outcome = self.finder.step(router, work.max(1));
        if outcome.is_err_and(|error| !error.is_retryable()) {
            self.finder.stop();
        }
        outcome?;
        Ok(if self.finder.is_done() { Poll::Ready(self.found().len()) } else { Poll::Pending })
    }

    /// Runs steps until the search is over.
    pub fn finish<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<&[Alternative]> {
        while self.step(router, u32::MAX)?.is_pending() {}
        Ok(self.found())
    }

    /// The alternatives that have been found so far. The first has the number 1.
    pub fn found(&self) -> &[Alternative] {
        &self.finder.found
    }

    /// Whether part of the search did not fit the buffer, so that more RAM might find more.
    pub fn lacked_memory(&self) -> bool {
        self.finder.is_cramped
    }

    /// Whether the next step searches. If not, it only walks routes whose costs are already known,
    /// to check, measure and name them. This serves to tell the two kinds of reads apart.
    pub fn is_searching(&self) -> bool {
        !self.finder.is_measuring()
    }

    /// Makes the route of this `number` the stored one, and returns what later searches need in
    /// order to keep to it. The best route has the number 0. This reads nothing, and can be done
    /// any number of times. It ends the search if that is not over.
    ///
    /// If there is no such route, it fails with [`Error::NoRoute`].
    pub fn select<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        number: usize,
    ) -> Result<Choice> {
        self.check(router)?;
        let choice = match number.checked_sub(1) {
            Some(index) => self.found().get(index).ok_or(Error::NoRoute)?.choice(),
            None => Choice::default(),
        };
        self.finder.stop();
        router.map.pages.end_loan();
        self.finder.shelf.select(router, number)?;
        Ok(choice)
    }

    /// The number of the route that is stored.
    pub fn selected(&self) -> usize {
        self.finder.shelf.selected
    }

    fn check<S: Storage>(&self, router: &Router<'_, S>) -> Result<()> {
        if self.generation == router.search_generation { Ok(()) } else { Err(Error::Stale) }
    }
}
