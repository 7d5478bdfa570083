//! The search under [`Conditions`]. Its strategy has four stages, and it stops as soon as it has
//! proven a route the best.
//!
//! 1. [`rounds`] of searches on the [`overlay`], which open the leaves that have changed. They
//!    settle avoiding, closures and any few other changes, however long the route is.
//! 2. If those have found no route, the default search finds one by the stored costs. It is still
//!    the best if the conditions add nothing to it, since they never lower the cost of any other.
//!    In a very small buffer it may find only a route that it cannot prove.
//! 3. [`a_star`] weighs every road that it meets. It settles changes that are everywhere, such as
//!    turn costs or a whole town's traffic, but only on a map that is small beside the buffer.
//! 4. [`repair`] replaces the stretches of the route that are closed or slow, one at a time.
//!
//! The best route so far lies at the start of the buffer, and each stage works behind it.

mod a_star;
mod attempt;
mod bypass;
mod ends;
mod exits;
mod hierarchy;
mod lessons;
mod overlay;
pub(crate) mod penalty;
mod recost;
mod repair;
mod roads;
mod rounds;
pub(crate) mod words;

use a_star::AStar;
use attempt::Engine;
use cairnway_formats::overlay::Weight;
use cairnway_formats::road_tile::ArmId;
use overlay::Overlay;
use recost::Recost;
use repair::Repair;
use roads::Clock;
use rounds::{Ending, Leg, Rounds, Task};

use crate::conditions::{Conditions, CostModel, Detours, OwnedConditions, Schedule};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::place::{Spot, SpotKind};
use crate::router::Router;
use crate::search::auto::{Auto, AutoState};
use crate::search::leg::{FoundLeg, Job, LegStatus, Method, Solve, Travelled};
use crate::search::loop_method::LoopProgress;
use crate::search::{Progress, Remedy, Search};
use crate::storage::Storage;
use crate::time::Time;

/// A* suits a map that has at most one search tile for this many words of the buffer. On a larger
/// one, the memo of its heuristic is emptied again and again.
const WORDS_PER_SEARCH_TILE: usize = 24;

#[derive(Default)]
pub struct Strategy {
    stage: DetourStage,
    /// The arm at the other end of the start's edge, if the start may yet be turned round.
    twin: Option<ArmId>,
    /// The start facing the other way, once the road ahead has proved to be blocked.
    turned: Option<Spot>,
    overlay: Option<Overlay>,
    /// The best route so far. If none is open, it is a closed one to repair.
    best: Option<Leg>,
    /// No route costs less than this.
    lower_bound: u64,
    /// Whether only costs that depend on the time stand in the way of a proof.
    is_bound_by_time: bool,
    /// Whether the buffer was too small even for the default search to prove its route.
    is_cramped: bool,
    /// Whether that route turns round. The stored totals of its shortcuts then miss the turn, so it
    /// has to be kept as a list of its edges, which a repair makes.
    needs_listing: bool,
}

#[derive(Default)]
enum DetourStage {
    #[default]
    Start,
    Rounds(Rounds),
    Stored(LoopProgress<AutoState>),
    Recost {
        recost: Recost,
        words: usize,
    },
    AStar(AStar),
    BeginRepair,
    Repair(Repair),
}

impl<const N: usize> Method for Detours<N> {}

impl<const N: usize> Solve for Detours<N> {
    type Progress = Strategy;
    type Schedule = ();

    fn solve<S: Storage>(&self, strategy: &mut Strategy, job: Job<'_, '_, S>) -> Result<LegStatus> {
        self.conditions().solve(strategy, job)
    }
}

impl<const N: usize> Method for OwnedConditions<'_, N> {}

impl<const N: usize> Solve for OwnedConditions<'_, N> {
    type Progress = Strategy;
    type Schedule = Schedule;

    fn solve<S: Storage>(&self, strategy: &mut Strategy, job: Job<'_, '_, S>) -> Result<LegStatus> {
        self.conditions().solve(strategy, job)
    }

    fn depends_on_time(&self) -> bool {
        self.others.depends_on_time()
    }

    fn depart_at(&mut self, schedule: &mut Schedule, now: Option<Time>) {
        self.others.depart_at(schedule, now);
    }

    fn delay_ahead<S: Storage>(
        &self,
        schedule: &mut Schedule,
        router: &mut Router<'_, S>,
        travelled: Travelled,
    ) -> Result<core::task::Poll<u32>> {
        self.others.delay_ahead(schedule, router, travelled)
    }
}

impl<const N: usize> Search<OwnedConditions<'_, N>> {
    /// Does the work of [`step`](Self::step) for conditions that change nothing, and links only the
    /// default search.
    pub(crate) fn step_plainly<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
    ) -> Result<Progress> {
        self.step_by(router, scans, |_, strategy, job| match &mut strategy.stage {
            DetourStage::Stored(progress) => Auto::default().solve(progress, job),
            stage => {
                *stage = DetourStage::Stored(LoopProgress::default());
                Ok(LegStatus::Searching)
            }
        })
    }
}

impl Method for Conditions<'_> {}

impl Solve for Conditions<'_> {
    type Progress = Strategy;
    type Schedule = Schedule;

    fn depends_on_time(&self) -> bool {
        self.depart.is_some()
    }

    fn depart_at(&mut self, schedule: &mut Schedule, now: Option<Time>) {
        schedule.depart_at(self, now);
    }

    fn delay_ahead<S: Storage>(
        &self,
        schedule: &mut Schedule,
        router: &mut Router<'_, S>,
        travelled: Travelled,
    ) -> Result<core::task::Poll<u32>> {
        schedule.delay_ahead(*self, router, travelled)
    }

    fn solve<S: Storage>(
        &self,
        strategy: &mut Strategy,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let [from, to] = job.spots;
        if matches!(strategy.stage, DetourStage::Start) {
            let can_turn = job.position.is_first && strategy.turned.is_none();
            let can_turn =
                can_turn && from.kind() == SpotKind::Directed && !self.closures.is_empty();
            strategy.twin = if can_turn { Some(job.map.edge(from.arm())?.twin) } else { None };
        }
        job.spots = [strategy.turned.unwrap_or(from), to];
        let model = CostModel::new(job.map, self)?;
        match (strategy.step(self, &model, job)?, strategy.twin) {
            (LegStatus::NoRoute, Some(twin)) => {
                strategy.start_again(Spot::new(
                    SpotKind::Directed,
                    twin,
                    from.fraction().reversed(),
                ));
                Ok(LegStatus::Searching)
            }
            (status, _) => Ok(status),
        }
    }
}

impl Strategy {
    /// This is never inlined, so that the fresh state is not on the stack while a search runs.
    #[inline(never)]
    fn start_again(&mut self, from: Spot) {
        *self = Self { turned: Some(from), ..Self::default() };
    }

    fn step<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        model: &CostModel<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let kept = self.best.map_or(0, |best| best.words);
        let is_settled = match &mut self.stage {
            DetourStage::Start => {
                return self.start(conditions, &mut job).map(|()| LegStatus::Searching);
            }
            DetourStage::Rounds(rounds) => {
                let is_stored = self.overlay.is_some_and(|overlay| model.has_only(overlay.kinds()));
                let Some(ending) = rounds.step((model, is_stored), job.after(0))? else {
                    return Ok(LegStatus::Searching);
                };
                (self.best, self.lower_bound) = (rounds.best, rounds.weight.cost());
                ending == Ending::Settled
            }
            DetourStage::Stored(progress) => {
                let takes_unproven = conditions.allows_unproven || conditions.change_anything();
                return match Auto::default()
                    .solve(progress, Job { takes_unproven, ..job.after(0) })?
                {
                    LegStatus::Found(found)
                        if conditions.change_anything() || found.lower_bound.is_some() =>
                    {
                        self.is_cramped = found.lower_bound.is_some();
                        self.lower_bound = found.lower_bound.unwrap_or(found.cost);
                        self.recost(found.words, &job);
                        Ok(LegStatus::Searching)
                    }
                    status => Ok(status),
                };
            }
            DetourStage::Recost { recost, words } => {
                let items = Item::all(job.words.get(kept..kept + *words).unwrap_or_default());
                while recost.next(job.map, (model, items), None)?.is_some() {
                    job.budget -= 1;
                    if job.budget == 0 {
                        return Ok(LegStatus::Searching);
                    }
                }
                let leg = Leg { words: *words, sums: recost.sums };
                if self.is_cramped {
                    self.needs_listing = recost.has_turned_round;
                    // This is the better bound if even the cells at the ends did not fit.
                    self.lower_bound =
                        self.lower_bound.max(ends::straight_cost(job.map, job.spots)?);
                }
                if self.best.is_some() {
                    return self.after_a_star(conditions, leg, job);
                }
                self.best = Some(leg);
                false
            }
            DetourStage::AStar(_) => return self.search_roads(conditions, model, job),
            DetourStage::BeginRepair => return self.repair(conditions, job),
            DetourStage::Repair(repair) => {
                let Some(leg) = repair.step(model, job)? else { return Ok(LegStatus::Searching) };
                self.best = Some(leg);
                return self.answer(conditions);
            }
        };
        let weight = self.best.map_or(Weight::INFINITE, |best| best.sums.weight);
        if is_settled && weight == Weight::INFINITE {
            return Ok(LegStatus::NoRoute);
        }
        if is_settled || weight.cost() <= self.lower_bound {
            self.lower_bound = weight.cost();
            return self.answer(conditions);
        }
        self.go_on(&job);
        Ok(LegStatus::Searching)
    }

    #[inline(never)]
    fn start<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        job: &mut Job<'_, '_, S>,
    ) -> Result<()> {
        if conditions.change_anything() {
            self.overlay = Overlay::open(job.map, conditions.avoid.bits())?;
        }
        self.stage = match self.overlay {
            Some(overlay) => {
                let (engine, time) = (Engine::Overlay(overlay, None), job.position.elapsed);
                let task = Task {
                    engine,
                    clock: Clock::Ignored,
                    time,
                    limit: Weight::INFINITE,
                    least_change: 1,
                };
                DetourStage::Rounds(Rounds::new(task, job.words, conditions.closures.len()))
            }
            None => DetourStage::Stored(LoopProgress::default()),
        };
        Ok(())
    }

    /// Starts to walk the route in the `words` behind the best one.
    #[inline(never)]
    fn recost<S: Storage>(&mut self, words: usize, job: &Job<'_, '_, S>) {
        self.stage = DetourStage::Recost { recost: Recost::new(job.position.elapsed), words };
    }

    /// Goes on to the next stage after the first two, which have proven nothing.
    #[inline(never)]
    fn go_on<S: Storage>(&mut self, job: &Job<'_, '_, S>) {
        self.stage = match self.best {
            None => DetourStage::Stored(LoopProgress::default()),
            Some(_) if self.is_cramped => DetourStage::BeginRepair,
            Some(Leg { sums, .. }) if self.overlay.is_none() || is_small(job) => {
                // On a large map, a repair finds a better way round a closure than committing does.
                let may_commit = sums.is_open() || is_small(job);
                DetourStage::AStar(AStar::new(sums.weight, job.position.elapsed, may_commit))
            }
            Some(_) => DetourStage::BeginRepair,
        };
    }

    /// Runs stage 3.
    #[cfg_attr(target_os = "none", inline(never))]
    fn search_roads<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        model: &CostModel<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let (DetourStage::AStar(search), Some(best)) = (&mut self.stage, self.best) else {
            return Err(Error::Stale);
        };
        let outcome = search.step(model, job.after(best.words));
        let is_only_leg = job.position.is_first && job.position.legs_after == 0;
        self.is_bound_by_time = search.is_bound_by_time(is_only_leg);
        let proven = match outcome {
            Ok(a_star::Outcome::Searching) => return Ok(LegStatus::Searching),
            Ok(a_star::Outcome::Found { cost, .. }) => cost.into(),
            Ok(a_star::Outcome::NoBetter) => best.sums.weight.cost(),
            Err(Error::OutOfMemory) => 0,
            Err(error) => return Err(error),
        };
        if !self.is_bound_by_time {
            self.lower_bound = self.lower_bound.max(search.lower_bound(proven));
        }
        match outcome {
            Ok(a_star::Outcome::Found { words, .. }) => self.recost(words, &job),
            Ok(_) if !best.sums.is_open() => return Ok(LegStatus::NoRoute),
            Ok(_) => return self.answer(conditions),
            Err(_) => self.stage = DetourStage::BeginRepair,
        }
        Ok(LegStatus::Searching)
    }

    /// Keeps `leg`, which lies behind the best route, if it is better.
    #[cfg_attr(target_os = "none", inline(never))]
    fn after_a_star<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        leg: Leg,
        job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        if let Some(best) = self.best.filter(|best| leg.sums.weight < best.sums.weight) {
            words::shift(job.words, best.words..best.words + leg.words, 0)?;
            self.best = Some(leg);
        }
        self.answer(conditions)
    }

    /// Starts stage 4, unless there is nothing that it could do.
    #[inline(never)]
    fn repair<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let best = self.best.ok_or(Error::Stale)?;
        if best.sums.is_open() && self.overlay.is_none() && !self.needs_listing {
            return self.answer(conditions);
        }
        match Repair::new(best, self.overlay, &mut job) {
            Ok(repair) => self.stage = DetourStage::Repair(repair),
            Err(Error::OutOfMemory) if !self.needs_listing => return self.answer(conditions),
            Err(error) => return Err(error),
        }
        Ok(LegStatus::Searching)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn answer(&self, conditions: &Conditions<'_>) -> Result<LegStatus> {
        let Leg { words, sums } =
            self.best.filter(|best| best.sums.is_open()).ok_or(Error::OutOfMemory)?;
        let remedy = match self.overlay {
            _ if self.is_bound_by_time => None,
            _ if self.is_cramped => Some(Remedy::MoreRam),
            None => Some(Remedy::FullImage),
            Some(overlay) if conditions.avoid.bits() & !overlay.kinds() != 0 => {
                Some(Remedy::StoredKinds)
            }
            Some(_) => Some(Remedy::MoreRam),
        };
        let lower_bound = Some(self.lower_bound).filter(|&bound| bound < sums.weight.cost());
        Ok(LegStatus::Found(FoundLeg {
            cost: sums.weight.cost(),
            lower_bound,
            words,
            elapsed: sums.time,
            uses_avoided: sums.weight.is_avoided(),
            remedy: remedy.filter(|_| lower_bound.is_some()),
        }))
    }
}

fn is_small<S: Storage>(job: &Job<'_, '_, S>) -> bool {
    job.map.sections.search.pages as usize <= job.words.len() / WORDS_PER_SEARCH_TILE
}
