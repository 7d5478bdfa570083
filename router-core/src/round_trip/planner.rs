//! Runs the trials, in steps of bounded work.

use core::task::Poll;

use cairnway_formats::Cost;

use super::attempts::{Attempts, Next, Reviewed, copy};
use super::bypass::Bypass;
use super::draft::{Draft, Leg};
use super::filter;
use super::outcome::Loop;
use super::proposal::{Basis, Proposals, Room};
use super::request::RoundTrip;
use super::review::{Findings, Review};
use super::score::Score;
use super::stride::Ground;
use super::trim::Trim;
use crate::error::{Error, Result};
use crate::geo::{self, Metres, Plane};
use crate::place::{Place, Spot};
use crate::route::Budget;
use crate::router::{Counts, Router};
use crate::search::leg::{Job, LegPosition, LegStatus};
use crate::search::{Auto, Method, Route};
use crate::snap::{Finder, Heading, Snap};
use crate::storage::Storage;

/// A trial is given up if its points have to be trimmed more often than this.
const MOST_TRIMS: u8 = 4;

/// A search for a loop. Drop it to cancel it; the router's stored route is then still there.
///
/// It borrows nothing. It is a search like any other, so beginning either kind makes an earlier one
/// stale.
#[must_use = "a search does nothing until it is stepped"]
pub struct LoopSearch<M: Method = Auto> {
    method: M,
    generation: u32,
    request: RoundTrip,
    start: Place,
    /// It is `None` until the start's position has been read.
    ground: Option<Ground>,
    proposals: Proposals,
    stage: Stage<M::Progress>,
    attempts: Attempts,
    trial: Draft,
    /// How often the trial's points have been trimmed, and its findings once it has been reviewed.
    trims: u8,
    verdict: Option<(Findings, Score)>,
    /// Whether any trial has failed for lack of memory.
    is_cramped: bool,
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
enum Stage<P> {
    Propose,
    Bypass(Bypass),
    Snap(Option<Finder>),
    /// Copy the trial's next leg, or begin to search for it.
    NextLeg,
    Search(P),
    Trim(Trim),
    Review(Review),
}

impl<S: Storage> Router<'_, S> {
    /// Begins a search for a loop from `start`, to be run by [`LoopSearch::step`]. Its legs are
    /// found by `method`, which may be [`Conditions`](crate::conditions::Conditions). Any earlier
    /// search becomes stale.
    pub fn round_trip<M: Method>(
        &mut self,
        method: M,
        start: Place,
        request: &RoundTrip,
    ) -> Result<LoopSearch<M>> {
        self.map.check(&start)?;
        self.search_generation = self.search_generation.wrapping_add(1);
        self.map.pages.end_loan();
        Ok(LoopSearch {
            method,
            generation: self.search_generation,
            request: *request,
            start: Place { stamp: self.map.stamp(), ..start },
            ground: None,
            proposals: Proposals::new(request),
            stage: Stage::Propose,
            attempts: Attempts::default(),
            trial: Draft::new(connected(&start)),
            trims: 0,
            verdict: None,
            is_cramped: false,
        })
    }
}

/// The nearest spot of `place` that is not on a tiny island or in a one-way trap.
fn connected(place: &Place) -> Spot {
    let [_, spot, _] = place.spots;
    spot
}

impl<M: Method> LoopSearch<M> {
    /// Scans at most `work` vertices, or walks as many edges, and at least one. Gives the loop once
    /// it is the router's stored route.
    ///
    /// After a late or a failed read it can be called again. Any other error ends the search, and
    /// is [`Error::NoRoute`] if no loop at all was found.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        work: u32,
    ) -> Result<Poll<Loop>> {
        if self.generation != router.search_generation {
            return Err(Error::Stale);
        }
        let mut budget = Budget::new(work);
        let outcome = self.advance(router, &mut budget);
        let outcome = match budget.poll(outcome) {
            Ok(Poll::Pending | Poll::Ready(false)) => return Ok(Poll::Pending),
            Ok(Poll::Ready(true)) => self.store(router).map(Poll::Ready),
            Err(error) if error.is_retryable() => return Err(error),
            Err(error) => Err(error),
        };
        router.search_generation = router.search_generation.wrapping_add(1);
        outcome
    }

    /// Runs steps until the search is over.
    pub fn finish<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Loop> {
        loop {
            if let Poll::Ready(found) = self.step(router, u32::MAX)? {
                return Ok(found);
            }
        }
    }

    /// How many loops have been tried so far, of at most [`RoundTrip::trials`].
    pub fn trials(&self) -> u16 {
        self.attempts.trials
    }

    /// Makes the search end with the best loop so far once its present trial is over, for a user who
    /// does not want to wait. Returns false, and changes nothing, if it has no loop yet.
    pub fn settle(&mut self) -> bool {
        let has_loop = self.attempts.best().is_some();
        if has_loop {
            self.request.trials = self.attempts.trials;
        }
        has_loop
    }

    /// Works on one stage of one trial. Returns true once the trials are over.
    fn advance<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<bool> {
        let ground = match self.ground {
            Some(ground) => ground,
            None => {
                let plane = Plane::at(router.map.position(self.trial.start)?);
                *self.ground.insert(Ground::new(plane, self.request.units()))
            }
        };
        let outcome = match self.stage {
            Stage::Propose => return Ok(!self.propose(router, &ground)),
            Stage::Snap(_) => self.snap(router, budget),
            Stage::NextLeg => self.next_leg(router),
            Stage::Search(_) => self.search(router, budget),
            Stage::Bypass(_) => self.bypass(router, &ground, budget),
            Stage::Trim(_) | Stage::Review(_) => self.walk(router, &ground, budget),
        };
        match outcome {
            Err(error @ (Error::NoRoute | Error::OutOfMemory)) => {
                self.is_cramped |= error == Error::OutOfMemory;
                self.reject();
                Ok(false)
            }
            outcome => outcome.map(|()| false),
        }
    }

    /// Begins the next trial. Returns false if there is to be none.
    #[inline(never)]
    fn propose<S: Storage>(&mut self, router: &mut Router<'_, S>, ground: &Ground) -> bool {
        let (attempts, most) = (&mut self.attempts, self.request.trials.max(1));
        // The start may be on an island that has no loop, with the mainland nearby.
        let [.., mainland] = self.start.spots;
        if attempts.trials == most / 4 && !attempts.has_true_loop() && self.trial.start != mainland
        {
            (self.trial.start, self.ground) = (mainland, None);
            attempts.forget();
            return true;
        }
        let Some(next) = attempts.next(free(router), most) else { return false };
        let (request, plane) = (&self.request, &ground.plane);
        let obstacle = match (next, &attempts.current) {
            (Next::Circle { is_any_size }, _) => {
                let [south_west, north_east] = router.bounds();
                let room = Room {
                    map_width: geo::distance(south_west, north_east),
                    is_any_size_wanted: is_any_size,
                };
                self.proposals.circle((request, plane), room, &mut self.trial);
                None
            }
            (next, Some(Reviewed { draft, findings, .. })) => {
                let basis = Basis { draft, findings, request, plane };
                self.trial.points.clone_from(&draft.points);
                match next {
                    Next::Polish => self.proposals.obstacle(basis),
                    _ => self.proposals.vary(basis, &mut self.trial),
                }
            }
            (_, None) => return false,
        };
        self.stage = obstacle.map_or(Stage::Snap(None), |it| Stage::Bypass(Bypass::new(it)));
        self.trims = 0;
        true
    }

    /// Adds a point to the trial that gets round an overlap of the current loop.
    #[inline(never)]
    fn bypass<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        ground: &Ground,
        budget: &mut Budget,
    ) -> Result<()> {
        let (Stage::Bypass(bypass), Some(Reviewed { draft, .. })) =
            (&mut self.stage, &self.attempts.current)
        else {
            return Err(Error::Stale);
        };
        let offset = router.route_words + self.attempts.current_offset();
        let (items, scratch) = divide(router.words, offset, draft.words(), &mut router.counts)?;
        let point = bypass.run(&mut router.map, (draft, items), (ground, scratch), budget);
        if point == Err(Error::NoRoute) {
            self.attempts.note_no_bypass();
        }
        self.proposals.insert(&ground.plane, &mut self.trial, bypass.obstacle.leg, point?);
        self.build()
    }

    fn reject(&mut self) {
        self.attempts.reject();
        self.stage = Stage::Propose;
    }

    /// Puts the trial's new points on roads, and drops those that have none nearby.
    #[inline(never)]
    fn snap<S: Storage>(&mut self, router: &mut Router<'_, S>, budget: &mut Budget) -> Result<()> {
        let Stage::Snap(finder) = &mut self.stage else { return Ok(()) };
        let radius = Metres((self.request.decimetres() / 50).max(Snap::default().radius.0));
        while let Some(point) = self.trial.points.iter_mut().find(|point| point.spot.is_none()) {
            budget.spend()?;
            let at = point.at;
            let begin = || Finder::new(at, &Snap { radius, heading: None });
            match finder.get_or_insert_with(begin).step(&mut router.map) {
                Ok(None) => continue,
                Ok(Some(place)) => point.spot = Some(connected(&place)),
                Err(Error::NoRoadNearby) => self.trial.points.retain(|point| point.at != at),
                Err(error) => return Err(error),
            }
            *finder = None;
        }
        self.build()
    }

    /// Begins to find the legs between the trial's points.
    fn build(&mut self) -> Result<()> {
        self.trial.legs.clear();
        (self.stage, self.verdict) = (Stage::NextLeg, None);
        // With a single point, the way back would be the way there.
        if self.trial.points.len() < 2 { Err(Error::NoRoute) } else { Ok(()) }
    }

    /// Where the trial's items begin in the buffer.
    fn trial_offset<S>(&self, router: &Router<'_, S>) -> usize {
        router.route_words + self.attempts.trial_offset()
    }

    #[inline(never)]
    fn next_leg<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        let index = self.trial.legs.len();
        let Some(ends) = self.trial.ends(index) else {
            // Most trials are rejected, so one that has been trimmed is reviewed before a second
            // trim confirms that it has no spurs.
            self.stage = match self.trims {
                0 => Stage::Trim(Trim::new(true)),
                _ => Stage::Review(Review::new()),
            };
            return Ok(());
        };
        // If roads open and close, a leg holds only for the time at which it was begun.
        let is_unchanged = self.trial.legs.iter().all(|leg| !leg.is_new);
        let may_copy = |old: usize| !self.method.depends_on_time() || is_unchanged && old == index;
        let same = self.attempts.current.as_ref().and_then(|Reviewed { draft, .. }| {
            let old = (0..draft.legs.len())
                .find(|&old| draft.ends(old) == Some(ends) && may_copy(old))?;
            Some((*draft.legs.get(old)?, draft.range(old).start))
        });
        let Some((leg, from)) = same else {
            self.stage = Stage::Search(M::Progress::default());
            return Ok(());
        };
        let to = self.trial_offset(router) + self.trial.words();
        if to + leg.words > router.words.len() {
            return Err(Error::OutOfMemory);
        }
        copy(
            router.words,
            router.route_words + self.attempts.current_offset() + from,
            to,
            leg.words,
        );
        self.trial.legs.push(Leg { is_new: false, ..leg }).or(Err(Error::Stale))
    }

    fn search<S: Storage>(&mut self, router: &mut Router<'_, S>, budget: &Budget) -> Result<()> {
        let (held, legs) = (self.trial_offset(router) + self.trial.words(), &self.trial.legs);
        let Stage::Search(progress) = &mut self.stage else { return Ok(()) };
        let elapsed = legs.last().map_or(0, |leg| leg.elapsed);
        let job = Job {
            map: &mut router.map,
            words: router.words.get_mut(held..).unwrap_or_default(),
            held,
            counts: &mut router.counts,
            spots: self.trial.ends(legs.len()).ok_or(Error::Stale)?,
            budget: budget.left(),
            position: LegPosition { is_first: legs.is_empty(), legs_after: 1, elapsed },
            takes_unproven: false,
        };
        let found = match self.method.solve(progress, job)? {
            LegStatus::Searching => return Ok(()),
            LegStatus::NoRoute => return Err(Error::NoRoute),
            LegStatus::Found(found) => found,
        };
        self.stage = Stage::NextLeg;
        let leg = Leg {
            cost: found.cost,
            words: found.words,
            elapsed: found.elapsed,
            decimetres: 0,
            uses_avoided: found.uses_avoided,
            is_new: true,
        };
        self.trial.legs.push(leg).or(Err(Error::Stale))
    }

    /// Trims or reviews the trial.
    #[inline(never)]
    fn walk<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        ground: &Ground,
        budget: &mut Budget,
    ) -> Result<()> {
        let offset = self.trial_offset(router);
        let (items, scratch) =
            divide(router.words, offset, self.trial.words(), &mut router.counts)?;
        let scratch = (ground, scratch);
        let to_beat = self.attempts.to_beat();
        match &mut self.stage {
            Stage::Trim(trim) => {
                let has_changed =
                    trim.run(&mut router.map, (&mut self.trial, items), scratch, budget)?;
                self.trims += 1;
                match self.verdict {
                    _ if has_changed && self.trims > MOST_TRIMS => self.reject(),
                    _ if has_changed => self.build()?,
                    Some(verdict) => {
                        self.attempts.accept(free(router), &self.trial, verdict);
                        self.stage = Stage::Propose;
                    }
                    None => self.stage = Stage::Review(Review::new()),
                }
            }
            Stage::Review(review) => {
                let is_hopeless = |findings: &Findings| to_beat.rules_out(&self.request, findings);
                let trial = (&mut self.trial, items);
                let is_whole = review.run(&mut router.map, trial, scratch, is_hopeless, budget)?;
                let score = Score::of(&self.request, &self.trial, &review.findings);
                if is_whole && score < to_beat {
                    self.verdict = Some((review.findings, score));
                    self.stage = Stage::Trim(Trim::new(false));
                } else {
                    self.reject();
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Makes the best loop the stored route.
    #[inline(never)]
    fn store<S: Storage>(&self, router: &mut Router<'_, S>) -> Result<Loop> {
        let cause = if self.is_cramped { Error::OutOfMemory } else { Error::NoRoute };
        let (Reviewed { draft, findings, .. }, gap) = self.attempts.best().ok_or(cause)?;
        router.store_route(gap, draft.words());
        router.mark_as_loop();
        Ok(Loop {
            request: self.request,
            route: Route {
                cost: Cost(draft.cost()),
                lower_bound: Cost(0),
                exact: false,
                uses_avoided: draft.uses_avoided(),
                remedy: None,
            },
            start: Place { spots: [draft.end(); Place::CHOICES], ..self.start },
            start_at: self.ground.ok_or(Error::Stale)?.plane.origin(),
            decimetres: findings.length,
            repeated_decimetres: findings.repeated,
            heading: Heading::of(findings.moment),
            turns_round: findings.turns_round,
            is_cramped: self.is_cramped,
            trials: self.attempts.trials,
            points: draft.points.clone(),
        })
    }
}

/// The buffer after the stored route.
fn free<'r, S>(router: &'r mut Router<'_, S>) -> &'r mut [u32] {
    router.words.get_mut(router.route_words..).unwrap_or_default()
}

/// The `length` words of a loop that begins at `offset` of `words`, and the memory for a filter
/// after them.
fn divide<'w>(
    words: &'w mut [u32],
    offset: usize,
    length: usize,
    counts: &mut Counts,
) -> Result<(&'w [u32], &'w mut [u32])> {
    let free = words.get_mut(offset..).unwrap_or_default();
    let (items, free) = free.split_at_mut_checked(length).ok_or(Error::OutOfMemory)?;
    let size = free.len().clamp(filter::LEAST_WORDS, filter::MOST_WORDS);
    let scratch = free.get_mut(..size).ok_or(Error::OutOfMemory)?;
    counts.add(0, 0, (offset + length + size) * 4);
    Ok((items, scratch))
}
