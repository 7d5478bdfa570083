//! Finds the cheapest route, in steps of bounded work.

mod ends;
mod frontier;
mod labels;
mod method;
pub mod methods;
mod plan;
mod potentials;
mod queue;
mod roads;
mod shortcuts;
mod trace;

use cairnway_formats::Cost;
use cairnway_formats::road_tile::ArmId;
use frontier::{Frontier, State};
use labels::{Link, Side, Sides};
use method::Leg;
pub use method::{Auto, Method};
use plan::{Plan, Task};

use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::{Spot, SpotKind};
use crate::route::Item;
use crate::{Place, Route, Router, Storage, Via};

/// How far a [`Search`] has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    /// It needs more steps.
    Searching,
    /// It is over, and this is now the router's stored route.
    Found(Route),
}

/// A search under way. Drop it to cancel it; the router's stored route is then still there.
///
/// It borrows nothing, so between steps the router can snap, and walk the stored route.
#[must_use = "a search does nothing until it is stepped"]
pub struct Search<M: Method = Auto> {
    method: M,
    /// Tells this search from any that the router began later.
    ticket: u32,
    size: plan::Size,
    task: Task,
    /// Set once the task's roots are in the table.
    leg: Option<LegState<M::State>>,
    frontier: State,
    /// The words and the cost of the legs kept so far.
    written: usize,
    cost: Cost,
    /// How far below that the best route's cost may lie, unless it is proven.
    doubt: Option<u32>,
}

struct LegState<T> {
    /// The items that begin and end it.
    ends: [Item; 2],
    directed: Sides<bool>,
    /// The edge of a route that needs no search.
    direct: Option<ArmId>,
    method: T,
}

impl<M: Method> Search<M> {
    pub(crate) fn begin<S: Storage>(
        router: &mut Router<'_, S>,
        method: M,
        (from, vias, to): (Place, &[Via], Place),
    ) -> Result<Self> {
        router.search_ticket = router.search_ticket.wrapping_add(1);
        let size = plan::Size::of(vias, router.map.u_turn().cost == 0);
        let free = router.words.get_mut(router.route_words..).unwrap_or_default();
        let (mut plan, _) = Plan::over(free, size).ok_or(Error::OutOfMemory)?;
        Ok(Self {
            method,
            ticket: router.search_ticket,
            size,
            task: plan.begin(from, vias, to),
            leg: None,
            frontier: State::default(),
            written: 0,
            cost: Cost(0),
            doubt: None,
        })
    }

    /// Scans at most `scans` vertices, and at least one.
    ///
    /// After [`Error::Read`] it can be called again. Any other error ends the search.
    pub fn step<S: Storage>(&mut self, router: &mut Router<'_, S>, scans: u32) -> Result<Progress> {
        if self.ticket != router.search_ticket {
            return Err(Error::Stale);
        }
        let progress = self.advance(router, scans.max(1));
        if !matches!(progress, Ok(Progress::Searching) | Err(Error::Read)) {
            router.search_ticket = router.search_ticket.wrapping_add(1);
        }
        progress
    }

    /// Steps until the search is over.
    pub fn finish<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Route> {
        loop {
            if let Progress::Found(route) = self.step(router, u32::MAX)? {
                return Ok(route);
            }
        }
    }

    /// Works on one task; a step never begins a second.
    fn advance<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        mut budget: u32,
    ) -> Result<Progress> {
        let Router { map, words, route_words, counts, .. } = router;
        let free = words.get_mut(*route_words..).unwrap_or_default();
        let (mut plan, free) = Plan::over(free, self.size).ok_or(Error::OutOfMemory)?;
        let spots = if self.leg.is_none() { Some(plan.ends(map, &mut self.task)?) } else { None };
        if self.task.is_first() {
            (self.written, self.cost, self.doubt) = (0, Cost(0), None);
        }

        // The table starts where the leg's second item will be, so that its labels become items.
        let free = free.get_mut(self.written..).unwrap_or_default();
        let (table, wanted) = (free.get_mut(Item::WORDS..).unwrap_or_default(), self.method.room());
        let (table, room) = wanted.split(table).ok_or(Error::OutOfMemory)?;
        let mut frontier = Frontier::over(table, &mut self.frontier).ok_or(Error::OutOfMemory)?;
        let counted = if spots.is_some() { State::default() } else { *frontier.state };
        let mut search = || {
            if let Some(spots) = spots {
                self.leg = Some(LegState::begin(map, &mut frontier, spots)?);
            }
            let leg = self.leg.as_mut().ok_or(Error::Stale)?;
            let (frontier, directed, budget) = (&mut frontier, leg.directed, &mut budget);
            self.method.drive(&mut leg.method, Leg { map, frontier, directed, budget, spots, room })
        };
        let is_proven = search();
        let held = *route_words + self.size.words() + self.written + Item::WORDS;
        let State { scans, labels, best, meeting, .. } = *frontier.state;
        counts.add(
            scans - counted.scans,
            labels - counted.labels,
            held * 4 + frontier.bytes_in_use() + wanted.bytes(frontier.bytes_in_use()),
        );
        if !is_proven? {
            return Ok(Progress::Searching);
        }

        let leg = self.leg.take().ok_or(Error::Stale)?;
        let cost = Some(best).filter(|&cost| cost != u32::MAX);
        if let Some(cost) = cost.filter(|_| self.task.is_kept()) {
            let traced = trace::trace(frontier);
            let direct = leg.direct.filter(|_| meeting[Side::Forward] == Link::NONE);
            self.written +=
                Item::frame(free, leg.ends, traced, direct).ok_or(Error::OutOfMemory)?;
            self.cost.0 += u64::from(cost);
            if let Some(least) = self.method.doubt(&leg.method, cost) {
                let gap = cost.saturating_sub(least);
                self.doubt = Some(self.doubt.unwrap_or(0).saturating_add(gap));
            }
        }
        if let Some(task) = plan.finish(self.task, cost)? {
            self.task = task;
            return Ok(Progress::Searching);
        }
        router.store_route(self.size.words(), self.written);
        let gap = self.doubt.unwrap_or(0);
        let lower_bound = Cost(if gap == u32::MAX { 0 } else { self.cost.0 - u64::from(gap) });
        Ok(Progress::Found(Route { cost: self.cost, lower_bound, exact: self.doubt.is_none() }))
    }
}

impl<T: Default> LegState<T> {
    fn begin<S: Storage>(
        map: &mut Map<'_, S>,
        frontier: &mut Frontier<'_>,
        [from, to]: [Spot; 2],
    ) -> Result<Self> {
        let direct = ends::seed(map, frontier, from, to)?;
        let ends =
            [Item::end_of_leg(map, Item::BEGIN, from)?, Item::end_of_leg(map, Item::END, to)?];
        let is_directed = |spot: Spot| spot.kind() == SpotKind::Directed && map.u_turn().cost != 0;
        let directed = Sides(is_directed(from), is_directed(to));
        Ok(Self { ends, directed, direct, method: T::default() })
    }
}
