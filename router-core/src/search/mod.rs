//! Finds the cheapest route, in steps of bounded work.
//!
//! These words are used throughout the module:
//!
//! - A *label* is what one side of the search knows about a vertex: the cost of the best path found
//!   to it, its parent on that path, and its *key*, which is its priority in the queue.
//! - To *scan* a label is to take it from the queue and relax the arcs of its vertex.
//! - A side's *roots* are its first labels, next to its end of the route.
//! - A side's *entrances* are the vertices at which it has reached the contraction hierarchy from
//!   the roads.
//! - To *aim* a heuristic or a pruning rule is to prepare it for the two ends of one leg.

pub(crate) mod auto;
pub(crate) mod ch_potential;
pub(crate) mod ends;
pub(crate) mod frontier;
pub(crate) mod labels;
pub(crate) mod leg;
pub(crate) mod loop_method;
pub mod methods;
mod outcome;
mod plan;
pub(crate) mod potentials;
mod queue;
pub(crate) mod roads;
pub(crate) mod shortcuts;
pub(crate) mod trace;

pub use auto::Auto;
use cairnway_formats::Cost;
pub use leg::Method;
use leg::{Job, LegPosition, LegStatus};
pub use outcome::{Caveat, Remedy, Route};
use plan::{Plan, Task};

use crate::error::{Error, Result};
use crate::place::{Place, Spot, Via};
use crate::router::Router;
use crate::storage::Storage;

/// How far a [`Search`] has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Progress {
    /// The search needs more steps.
    Searching,
    /// The search is over, and this is now the router's stored route.
    Found(Route),
}

/// A search under way. Drop it to cancel it; the router's stored route is then still there.
///
/// It borrows nothing, so between steps the router is free to snap points and to walk the stored
/// route.
#[must_use = "a search does nothing until it is stepped"]
pub struct Search<M: Method = Auto> {
    method: M,
    /// The router's search generation when this search began. The search is stale once they differ.
    generation: u32,
    size: plan::Size,
    task: Task,
    /// The two ends of `task`, once it has begun.
    spots: Option<[Spot; 2]>,
    leg: M::Progress,
    kept: Kept,
    /// Whether the route of any task was not proven to be the best.
    is_unproven: bool,
    remedy: Option<Remedy>,
}

/// The sums over the legs that have become part of the answer so far.
#[derive(Default)]
struct Kept {
    words: usize,
    cost: u64,
    lower_bound: u64,
    elapsed: u32,
    uses_avoided: bool,
}

impl<S: Storage> Router<'_, S> {
    /// Begins a search, to be run by [`Search::step`]. Any earlier search becomes stale.
    pub fn search<M: Method>(
        &mut self,
        method: M,
        from: Place,
        vias: &[Via],
        to: Place,
    ) -> Result<Search<M>> {
        for place in vias.iter().map(|via| via.place()).chain([from, to]) {
            self.map.check(&place)?;
        }
        Search::begin(self, method, (from, vias, to))
    }
}

impl<M: Method> Search<M> {
    pub(crate) fn begin<S: Storage>(
        router: &mut Router<'_, S>,
        method: M,
        (from, vias, to): (Place, &[Via], Place),
    ) -> Result<Self> {
        router.search_generation = router.search_generation.wrapping_add(1);
        router.map.pages.end_loan();
        let size = plan::Size::of(vias, router.map.u_turn().cost == 0);
        let free = router.words.get_mut(router.route_words..).unwrap_or_default();
        let (mut plan, _) = Plan::over(free, size).ok_or(Error::OutOfMemory)?;
        Ok(Self {
            method,
            generation: router.search_generation,
            size,
            task: plan.begin(from, vias, to),
            spots: None,
            leg: M::Progress::default(),
            kept: Kept::default(),
            is_unproven: false,
            remedy: None,
        })
    }

    /// Scans at most `scans` vertices, and at least one.
    ///
    /// After [`Error::Read`] or [`Error::WouldBlock`] it can be called again. Any other error ends the search.
    pub fn step<S: Storage>(&mut self, router: &mut Router<'_, S>, scans: u32) -> Result<Progress> {
        self.step_by(router, scans, M::solve)
    }

    /// Does the work of [`step`](Self::step), with `solve` in place of the method's own function.
    pub(crate) fn step_by<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
        solve: impl FnOnce(&M, &mut M::Progress, Job<'_, '_, S>) -> Result<LegStatus>,
    ) -> Result<Progress> {
        if self.generation != router.search_generation {
            return Err(Error::Stale);
        }
        let progress = self.advance(router, scans.max(1), solve);
        if !matches!(progress, Ok(Progress::Searching) | Err(Error::Read | Error::WouldBlock)) {
            router.search_generation = router.search_generation.wrapping_add(1);
        }
        progress
    }

    /// Runs steps until the search is over.
    pub fn finish<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Route> {
        loop {
            if let Progress::Found(route) = self.step(router, u32::MAX)? {
                return Ok(route);
            }
        }
    }

    /// Resets the state of the leg. This is never inlined, so that the fresh state is not on the
    /// stack while the search runs.
    #[inline(never)]
    fn end_leg(&mut self) {
        (self.spots, self.leg) = (None, M::Progress::default());
    }

    /// Works on the current task. One step never begins a second task.
    #[cfg_attr(target_os = "none", inline(never))]
    fn advance<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: u32,
        solve: impl FnOnce(&M, &mut M::Progress, Job<'_, '_, S>) -> Result<LegStatus>,
    ) -> Result<Progress> {
        let Router { map, words, route_words, counts, .. } = router;
        let free = words.get_mut(*route_words..).unwrap_or_default();
        let (mut plan, free) = Plan::over(free, self.size).ok_or(Error::OutOfMemory)?;
        let spots = match self.spots {
            Some(spots) => spots,
            None => *self.spots.insert(plan.ends(map, &mut self.task)?),
        };
        let is_first = self.task.is_first();
        if is_first {
            self.kept = Kept::default();
        }
        let job = Job {
            map,
            words: free.get_mut(self.kept.words..).unwrap_or_default(),
            held: *route_words + self.size.words() + self.kept.words,
            counts,
            spots,
            budget,
            takes_unproven: false,
            position: LegPosition {
                is_first,
                legs_after: plan.legs_after(&self.task),
                elapsed: self.kept.elapsed,
            },
        };
        let found = match solve(&self.method, &mut self.leg, job)? {
            LegStatus::Searching => return Ok(Progress::Searching),
            LegStatus::NoRoute => None,
            LegStatus::Found(found) => Some(found),
        };
        self.end_leg();

        self.is_unproven |= found.is_some_and(|found| found.lower_bound.is_some());
        self.remedy = found.and_then(|found| found.remedy).or(self.remedy);
        let costs = found
            .map(|found| [found.cost, found.lower_bound.unwrap_or(found.cost).min(found.cost)]);
        if let Some((found, [cost, lower_bound])) = found.zip(costs).filter(|_| self.task.is_kept())
        {
            self.kept.words += found.words;
            self.kept.cost += cost;
            self.kept.lower_bound += lower_bound;
            self.kept.elapsed = found.elapsed;
            self.kept.uses_avoided |= found.uses_avoided;
        }
        if let Some(task) = plan.finish(self.task, costs)? {
            self.task = task;
            return Ok(Progress::Searching);
        }
        // If some leg was not proven the best, poses that were not chosen may have a better route
        // than the chosen ones. The plan's lower bound allows for that.
        let lower_bound = plan.lower_bound().unwrap_or(self.kept.lower_bound).min(self.kept.cost);
        router.store_route(self.size.words(), self.kept.words);
        Ok(Progress::Found(Route {
            cost: Cost(self.kept.cost),
            lower_bound: Cost(lower_bound),
            exact: !self.is_unproven,
            uses_avoided: self.kept.uses_avoided,
            remedy: self.remedy,
        }))
    }
}
