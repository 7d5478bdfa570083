//! Takes candidates from the sources, and keeps those that are alternatives.
//!
//! ```text
//! | best | alternatives | candidates | work | the source's own | filter of covered edges |
//! ```

use core::marker::PhantomData;

use super::choice::Anchors;
use super::found::Alternative;
use super::hierarchy::{Outcome, Terms, ViaVertices};
use super::leg::{LegSums, VariedLeg, Waypoints};
use super::limits::{self, MAX_ALTERNATIVES};
use super::marks::Window;
use super::method::AlternativeMethod;
use super::roads::{MarkedUp, RoadPenaltySearch};
use super::shelf::{MOST_CANDIDATES, Shelf};
use super::sources::{Source, ViaEdges};
use super::survey::{RouteSums, Survey, Tables};
use super::through::Through;
use crate::conditions::{Avoid, CostModel};
use crate::detour::penalty::{Penalties, PenaltySearch};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::router::Router;
use crate::search::Route;
use crate::search::leg::{Job, LegPosition, LegStatus};
use crate::storage::Storage;

/// The filter of covered edges takes one part in this many of the free words, up to a limit.
const FILTER_SHARE: usize = 12;
const MOST_FILTER_WORDS: usize = 1 << 12;
/// The fewest and the most words in which a survey notes the junctions that it has passed.
const LEAST_VISITED_WORDS: usize = 64;
const MOST_VISITED_WORDS: usize = 1 << 12;

/// Once there are this many alternatives, less effort goes into another.
const ENOUGH: usize = 2;

/// A doubtful candidate seldom passes, so it is walked only on a leg of at most this many edges, or
/// while there is no alternative at all.
const CHEAP_WALK: u32 = 100;
/// The penalty method on the roads is tried on a leg of at most this many edges.
const SHORT_LEG: u32 = 48;
/// The most searches by the penalty method on the overlay, and the most once there are enough.
const THOROUGH_SEARCHES: usize = 10;
const QUICK_SEARCHES: usize = 5;

/// A route behind the alternatives that has not been judged yet.
#[derive(Clone, Copy)]
struct Candidate {
    kind: Kind,
    /// The cost of its varied leg as its search has it, and the part of that before its via point.
    cost: u64,
    via: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// It has passed the test of its window by the stored costs. Conditions only raise costs, so
    /// that test holds if they add nothing to this route.
    Stored,
    /// It is the best way through a via vertex by the stored costs, and its window is still to be
    /// tested.
    Doubtful,
    /// It is the best way along a via edge, and its window is still to be tested.
    Joined,
    /// It only serves to suggest a via edge.
    Suggestion,
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
enum Stage<P> {
    Deciding,
    SurveyingBest,
    Hierarchy,
    Roads(RoadPenaltySearch),
    Overlay(PenaltySearch),
    Through(Through, P),
    /// These three are for the first candidate.
    Surveying,
    Testing(P),
    Naming,
    Done,
}

pub(super) struct Finder<M: AlternativeMethod> {
    method: M,
    stage: Stage<M::Progress>,
    waypoints: Waypoints,
    route: Route,
    wanted: usize,
    filter_words: usize,
    leg: Option<VariedLeg>,
    /// The sums of the best route, once it has been surveyed.
    best: Option<RouteSums>,
    source: Source,
    via_edges: ViaEdges,
    survey: Survey,
    candidates: heapless::Vec<Candidate, MOST_CANDIDATES, u8>,
    pub(super) found: heapless::Vec<Alternative, MAX_ALTERNATIVES, u8>,
    pub(super) shelf: Shelf,
    /// Whether some part of the search had to be given up for lack of room.
    pub(super) is_cramped: bool,
}

/// The words of the buffer, divided for one step.
struct Parts<'w> {
    /// All the routes, and the best one alone.
    routes: &'w [u32],
    best: &'w [u32],
    /// The room for work, with the source's own words at its end.
    free: &'w mut [u32],
    covered: &'w mut [u32],
}

impl<M: AlternativeMethod> Finder<M> {
    #[inline(always)]
    pub(super) fn new<S: Storage>(
        router: &mut Router<'_, S>,
        method: M,
        (route, waypoints): (Route, Waypoints),
        wanted: usize,
    ) -> Self {
        let free = router.words.len().saturating_sub(router.route_words);
        let filter_words = (free / FILTER_SHARE).min(MOST_FILTER_WORDS);
        router.words.iter_mut().rev().take(filter_words).for_each(|word| *word = 0);
        Self {
            method,
            stage: Stage::Deciding,
            waypoints,
            route,
            wanted: if route.cost.0 == 0 { 0 } else { wanted.min(MAX_ALTERNATIVES) },
            filter_words,
            leg: None,
            best: None,
            source: Source::Fresh,
            via_edges: ViaEdges::default(),
            survey: Survey::of_best(),
            candidates: heapless::Vec::new(),
            found: heapless::Vec::new(),
            shelf: Shelf::new(router.route_words),
            is_cramped: false,
        }
    }

    pub(super) fn is_done(&self) -> bool {
        matches!(self.stage, Stage::Done)
    }

    /// Ends the search, with the alternatives that it has.
    pub(super) fn stop(&mut self) {
        self.enter(|| Stage::Done);
    }

    /// Whether the next step only walks or names routes whose costs are already known.
    pub(super) fn is_measuring(&self) -> bool {
        let is_walking =
            matches!(self.stage, Stage::SurveyingBest | Stage::Surveying | Stage::Naming);
        let has_known_costs = self.candidates.first().is_some_and(|it| it.kind != Kind::Suggestion);
        matches!(self.stage, Stage::Deciding | Stage::Done)
            || is_walking && has_known_costs && self.method.changes().is_none()
    }

    /// This is never inlined, so that the fresh state is not on the stack while a search runs.
    #[inline(never)]
    fn enter(&mut self, stage: impl FnOnce() -> Stage<M::Progress>) {
        self.stage = stage();
    }

    /// Works on the current stage. One step never begins a second stage.
    pub(super) fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: u32,
    ) -> Result<()> {
        let outcome = match self.stage {
            Stage::Deciding => self.decide(router),
            Stage::SurveyingBest | Stage::Surveying => self.walk(router, budget),
            Stage::Testing(_) => self.test(router, budget),
            Stage::Naming => self.name(router),
            Stage::Done => Ok(()),
            _ => self.search(router, budget),
        };
        if outcome != Err(Error::OutOfMemory) {
            return outcome;
        }
        // A lack of room only costs alternatives. The failure of a search by a via edge says
        // nothing about the next edge.
        self.is_cramped |= !matches!(self.stage, Stage::Roads(_));
        match self.stage {
            Stage::Hierarchy => self.source = Source::Between,
            Stage::Roads(_) => self.source = Source::Roads(usize::MAX),
            Stage::Overlay(_) => self.source = Source::Exhausted,
            Stage::Through(..) => {}
            // The exploration's labels may be what is in the way.
            Stage::SurveyingBest | Stage::Surveying
                if matches!(self.source, Source::Hierarchy(_)) =>
            {
                self.source = Source::Between;
            }
            Stage::Surveying | Stage::Testing(_) => return self.reject(router),
            _ => self.wanted = 0,
        }
        self.enter(|| Stage::Deciding);
        Ok(())
    }

    fn parts<'w>(&self, words: &'w mut [u32]) -> Result<Parts<'w>> {
        let (routes, rest) = words.split_at_mut_checked(self.shelf.words()).unwrap_or_default();
        let free = rest.len().checked_sub(self.filter_words).ok_or(Error::OutOfMemory)?;
        let (free, covered) = rest.split_at_mut_checked(free).unwrap_or_default();
        let best = routes.get(..self.shelf.before(1)).unwrap_or_default();
        Ok(Parts { routes, best, free, covered })
    }

    /// Chooses the next stage.
    #[inline(never)]
    fn decide<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        let (parts, map) = (self.parts(router.words)?, &mut router.map);
        let changes = self.method.changes();
        if self.found.len() >= self.wanted {
            self.stop();
        } else if let (None, Some(_)) = (&self.leg, self.best) {
            self.leg = Some(self.waypoints.leg(map, Item::all(parts.best), self.survey.varied)?);
        } else if self.leg.is_none() && changes.is_none() && !self.waypoints.has_vias() {
            // The search has told all that is needed for now, so the walk can wait until there is
            // something to compare it with.
            let cost = self.route.cost.0;
            let sums = LegSums { cost, base: cost, ..LegSums::default() };
            self.leg = Some(self.waypoints.leg(map, Item::all(parts.best), sums)?);
        } else if let (Source::Fresh, Some(_)) = (&self.source, &self.leg) {
            // The hierarchy knows nothing of avoiding, so the overlay is better at that.
            let avoid = changes.map(|it| it.avoid).filter(|&avoid| avoid != Avoid::default());
            let has_variant = match avoid {
                Some(avoid) => Penalties::new(map, avoid, &mut [])?.is_some(),
                None => false,
            };
            if has_variant {
                self.source = Source::Between;
            } else {
                self.source = Source::Hierarchy(ViaVertices::new(parts.free.len()));
                self.enter(|| Stage::Hierarchy);
            }
        } else if self.best.is_none() {
            self.enter(|| Stage::SurveyingBest);
        } else if let (Some(first), Some(leg)) = (self.candidates.first(), &self.leg) {
            if first.kind == Kind::Doubtful && leg.sums.steps > CHEAP_WALK && !self.found.is_empty()
            {
                return self.reject(router);
            }
            let extra = first.cost.saturating_sub(leg.sums.cost);
            let reach = limits::window_reach(leg.sums.travel(), extra);
            self.survey.restart(&leg.sums, Window::new(first.via, reach));
            self.enter(|| Stage::Surveying);
        } else if matches!(self.source, Source::Hierarchy(_)) {
            // A walk has emptied the cache of the hierarchy's tiles, and a third alternative is not
            // worth reading them again.
            match self.found.len() < ENOUGH {
                true => self.enter(|| Stage::Hierarchy),
                false => self.source = Source::Between,
            }
        } else if self.via_edges.is_exhausted()
            // Where even the best route cannot be proven, each search takes very long.
            || !self.route.exact && self.via_edges.taken > self.wanted
        {
            self.stop();
        } else if let Some(edge) = self.via_edges.take() {
            self.enter(|| Stage::Through(Through::new(edge), M::Progress::default()));
        } else {
            return self.use_penalties(router);
        }
        Ok(())
    }

    /// Begins the next search by the penalty method, or moves on to its next graph.
    fn use_penalties<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        let parts = self.parts(router.words)?;
        let is_short = self.leg.as_ref().is_some_and(|leg| leg.sums.steps <= SHORT_LEG);
        let most = if self.found.len() < ENOUGH { THOROUGH_SEARCHES } else { QUICK_SEARCHES };
        let has_markup = self.source.road_markup().is_some();
        match (&mut self.source, self.method.changes()) {
            (Source::Between, _) if is_short => self.source = Source::Roads(0),
            (Source::Roads(_), _) if has_markup => {
                self.enter(|| Stage::Roads(RoadPenaltySearch::default()));
            }
            (Source::Between | Source::Roads(_), Some(conditions)) => {
                let mut penalties = Penalties::new(&mut router.map, conditions.avoid, parts.free)?;
                penalties.iter_mut().for_each(|it| it.raise(parts.free, Item::all(parts.routes)));
                self.source = penalties.map_or(Source::Exhausted, |it| Source::Overlay(it, 0));
            }
            (Source::Overlay(_, searches), _) if *searches < most => {
                *searches += 1;
                self.enter(|| Stage::Overlay(PenaltySearch::new()));
            }
            _ => self.stop(),
        }
        Ok(())
    }

    /// Continues a stage that searches for a candidate.
    #[cfg_attr(target_os = "none", inline(never))]
    fn search<S: Storage>(&mut self, router: &mut Router<'_, S>, budget: u32) -> Result<()> {
        let Parts { routes, best, free, covered } = self.parts(router.words)?;
        let (leg, changes) = (self.leg.as_ref().ok_or(Error::Stale)?, self.method.changes());
        let model = changes.as_ref().map(|it| CostModel::new(&mut router.map, it)).transpose()?;
        let work = free.len().saturating_sub(self.source.kept_words());
        let is_source = matches!(self.stage, Stage::Hierarchy | Stage::Overlay(_));
        let end = if is_source { free.len() } else { work };
        let job = Job {
            map: &mut router.map,
            words: free.get_mut(leg.words.start..end).unwrap_or_default(),
            held: routes.len() + leg.words.start + covered.len(),
            counts: &mut router.counts,
            spots: leg.spots,
            budget,
            position: leg.position,
            takes_unproven: false,
        };
        let known =
            self.found.len() + self.candidates.iter().filter(|it| it.kind == Kind::Stored).count();
        let suggestion = |words| (words, Candidate { kind: Kind::Suggestion, cost: 0, via: 0 });
        let markup = self.source.road_markup().unwrap_or(0);
        let outcome = match (&mut self.stage, &mut self.source, &model) {
            (Stage::Hierarchy, Source::Hierarchy(vertices), _) => {
                let terms = Terms {
                    best: Item::all(best.get(leg.words.clone()).unwrap_or_default()),
                    base: u32::try_from(leg.sums.base).unwrap_or(u32::MAX),
                    fees: leg.sums.fees,
                    is_thorough: known < ENOUGH,
                };
                match vertices.step(terms, job)? {
                    Outcome::Searching => None,
                    Outcome::Exhausted => {
                        self.is_cramped |= vertices.has_overflowed();
                        Some(suggestion(0))
                    }
                    Outcome::Found { words, cost, via, is_doubtful } => {
                        let kind = if is_doubtful { Kind::Doubtful } else { Kind::Stored };
                        Some((words, Candidate { kind, cost: cost.into(), via: via.into() }))
                    }
                }
            }
            (Stage::Roads(search), ..) => {
                let graph =
                    MarkedUp::<M> { covered, markup, model: model.as_ref(), method: PhantomData };
                search.step(&graph, job)?.map(suggestion)
            }
            (Stage::Overlay(search), Source::Overlay(penalties, _), Some(model)) => {
                search.step(penalties, model, job)?.map(suggestion)
            }
            (Stage::Through(through, progress), ..) => {
                match through.step(&self.method, progress, job)? {
                    LegStatus::Searching => None,
                    LegStatus::Found(found)
                        if found.cost <= leg.sums.most_cost()
                            && (found.lower_bound.is_none() || !self.route.exact) =>
                    {
                        let via = through.cost_to_via();
                        Some((found.words, Candidate { kind: Kind::Joined, cost: found.cost, via }))
                    }
                    _ => Some(suggestion(0)),
                }
            }
            _ => return Err(Error::Stale),
        };
        let Some((length, candidate)) = outcome else { return Ok(()) };

        if length > 0 {
            let (work, own) = free.split_at_mut_checked(work).ok_or(Error::OutOfMemory)?;
            let words = leg.complete(best, work, length)?;
            if let (Source::Overlay(penalties, _), Some(_)) = (&mut self.source, &model) {
                penalties.raise(own, Item::all(work.get(..words).unwrap_or_default()));
            }
            self.candidates.push(candidate).map_err(|_| Error::Stale)?;
            self.shelf.push(words);
        }
        match (&self.stage, &mut self.source) {
            (Stage::Hierarchy, _) if length == 0 => self.source = Source::Between,
            // The hierarchy's tiles are in the cache now, and a walk would evict them.
            (Stage::Hierarchy, _)
                if known + usize::from(candidate.kind == Kind::Stored) < self.wanted =>
            {
                return Ok(());
            }
            (Stage::Roads(_), Source::Roads(failures)) => *failures += 1,
            _ => {}
        }
        self.enter(|| Stage::Deciding);
        Ok(())
    }

    /// Continues the survey of the best route, or of the first candidate.
    #[cfg_attr(target_os = "none", inline(never))]
    fn walk<S: Storage>(&mut self, router: &mut Router<'_, S>, budget: u32) -> Result<()> {
        let Parts { routes, free, covered, .. } = self.parts(router.words)?;
        let number = if self.best.is_none() { 0 } else { 1 + self.found.len() };
        let route = routes.get(self.shelf.before(number)..self.shelf.before(number + 1));
        let work = free.len().saturating_sub(self.source.kept_words());
        let visited = work.saturating_sub(covered.len()).min(MOST_VISITED_WORDS);
        let tables =
            free.get_mut(..covered.len() + visited).filter(|_| visited >= LEAST_VISITED_WORDS);
        let tables = tables.and_then(|words| words.split_at_mut_checked(covered.len()));
        let (extended, visited) = tables.ok_or(Error::OutOfMemory)?;
        let held = routes.len() + 2 * covered.len() + visited.len() + self.source.kept_words();
        router.counts.add(0, 0, held * 4);

        let changes = self.method.changes();
        let model = changes.as_ref().map(|it| CostModel::new(&mut router.map, it)).transpose()?;
        // With nothing to compare it with, the best route is only walked to see if it is short,
        // or if it pays a fee.
        let is_probe = self.leg.is_some() && number == 0 && self.candidates.is_empty();
        let budget = if is_probe { budget.min(SHORT_LEG) } else { budget };
        let route = (model.as_ref(), Item::all(route.unwrap_or_default()));
        let tables = Tables { covered, extended, visited };
        if !self.survey.step::<M, S>(&mut router.map, route, tables, budget)? {
            if is_probe
                && self.survey.varied.steps > SHORT_LEG
                && self.route.cost.0 < limits::LEAST_FEE
            {
                self.stop();
            }
            return Ok(());
        }
        if number > 0 {
            return self.judge(router);
        }
        covered.iter_mut().zip(extended).for_each(|(word, new)| *word = *new);
        self.best = Some(self.survey.sums);
        self.leg.iter_mut().for_each(|leg| leg.sums = self.survey.varied);
        if self.leg.as_ref().is_some_and(|leg| leg.sums.fees > 0) {
            // The hierarchy has been searched as if there were no fee, so that starts again.
            self.source = Source::Fresh;
            while !self.candidates.is_empty() {
                self.reject(router)?;
            }
        }
        self.enter(|| Stage::Deciding);
        Ok(())
    }

    /// Decides about the first candidate by its survey.
    #[inline(never)]
    fn judge<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        let (candidate, best) = self.candidates.first().zip(self.best).ok_or(Error::Stale)?;
        let Survey { sums, varied, samples, .. } = &self.survey;
        let is_changed = matches!(candidate.kind, Kind::Stored | Kind::Doubtful)
            && (sums.is_closed || varied.cost != candidate.cost);
        if is_changed || candidate.kind == Kind::Suggestion {
            self.via_edges.suggest(samples.via_edge());
            return self.reject(router);
        }
        if !sums.is_alternative_to(&best, router.map.lengths_are_weights())
            // A heading or a via point may force the best route to turn round, and then every other.
            || sums.repeats != 0 && !(sums.repeats == best.repeats && self.waypoints.may_force_loops())
        {
            return self.reject(router);
        }
        match candidate.kind {
            Kind::Joined | Kind::Doubtful => self.enter(|| Stage::Testing(M::Progress::default())),
            _ => self.enter(|| Stage::Naming),
        }
        Ok(())
    }

    /// Searches for a cheaper way between the ends of the first candidate's window.
    #[cfg_attr(target_os = "none", inline(never))]
    fn test<S: Storage>(&mut self, router: &mut Router<'_, S>, budget: u32) -> Result<()> {
        let Parts { routes, free, covered, .. } = self.parts(router.words)?;
        let (Stage::Testing(progress), Some(leg)) = (&mut self.stage, &self.leg) else {
            return Err(Error::Stale);
        };
        let ([first, last], [from, to]) = (self.survey.window.ends, leg.spots);
        let work = free.len().saturating_sub(self.source.kept_words());
        let job = Job {
            map: &mut router.map,
            // The survey's copy of the filter has to stay.
            words: free.get_mut(covered.len()..work).unwrap_or_default(),
            held: routes.len() + 2 * covered.len() + self.source.kept_words(),
            counts: &mut router.counts,
            spots: [first.map_or(from, |(spot, _)| spot), last.map_or(to, |(spot, _)| spot)],
            budget,
            position: first.map_or(leg.position, |(_, reached)| LegPosition {
                is_first: false,
                elapsed: reached.elapsed,
                ..leg.position
            }),
            takes_unproven: false,
        };
        let cost = last.map_or(self.survey.varied.cost, |(_, reached)| reached.cost)
            - first.map_or(0, |(_, reached)| reached.cost);
        match self.method.solve(progress, job)? {
            LegStatus::Searching => {}
            LegStatus::Found(found)
                if found.cost >= cost && (found.lower_bound.is_none() || !self.route.exact) =>
            {
                self.enter(|| Stage::Naming);
            }
            _ => return self.reject(router),
        }
        Ok(())
    }

    /// Reads the next name along the first candidate. After the last, it is an alternative.
    #[inline(never)]
    fn name<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        if self.survey.roads.read_next(&mut router.map)? {
            return Ok(());
        }
        let Parts { free, covered, .. } = self.parts(router.words)?;
        covered.iter_mut().zip(free).for_each(|(word, new)| *word = *new);
        let (leg, best) = self.leg.as_ref().zip(self.best).ok_or(Error::Stale)?;
        let Survey { sums, varied, window, .. } = &self.survey;
        let length = u32::try_from(sums.totals.decimetres).unwrap_or(u32::MAX);
        let anchors = Anchors {
            legs_after: leg.position.legs_after as u16,
            stamp: router.map.stamp(),
            ..Anchors::new(window, length, varied.cost, varied.cost.saturating_sub(leg.sums.cost))
        };
        let alternative = Alternative::new(&self.survey, &best, &self.found, anchors);
        self.found.push(alternative).map_err(|_| Error::Stale)?;
        if let Source::Roads(failures) = &mut self.source {
            *failures = failures.saturating_sub(1);
        }
        self.next_candidate();
        Ok(())
    }

    fn reject<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        self.shelf.remove(router.words, 1 + self.found.len())?;
        self.next_candidate();
        Ok(())
    }

    fn next_candidate(&mut self) {
        let mut is_first = true;
        self.candidates.retain(|_| !core::mem::take(&mut is_first));
        self.enter(|| Stage::Deciding);
    }
}
