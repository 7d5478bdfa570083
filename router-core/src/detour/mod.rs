//! The search under [`Conditions`]. Its strategy has four stages, and it stops at the first that
//! gives an answer.
//!
//! 1. It finds the best route by the map's stored costs, and re-costs it under the conditions. If
//!    they add nothing, that route is still the best, since conditions never lower the cost of any
//!    other.
//! 2. It runs A* from the start, with the stored cost to the destination as the heuristic. The
//!    *outer* table keeps labels only at boundary junctions, and each cell is crossed by a small
//!    search in the *inner* table. The buffer thus covers more than ten times the roads that it
//!    would with a label at every junction.
//! 3. If the outer table fills, it commits to part of the most promising path so far, and starts
//!    stage 2 afresh from there. The key that it had reached is a lower bound on the best route.
//! 4. It falls back on the route of stage 1, if that is open and nothing better was found.

mod backward;
mod graphs;
mod recorder;
mod table;

use cairnway_formats::Penalty;
use graphs::{BoundaryGraph, BoundaryPotential, DESTINATION, LegRoads, START};
use recorder::{Recorder, Root};
use table::{Layout, TimedFrontier};

use crate::conditions::{Conditions, CostModel, Detours};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::place::{Spot, SpotKind};
use crate::route::Walk;
use crate::search::auto::{Auto, AutoState};
use crate::search::frontier::{NoPruning, Relax, State};
use crate::search::labels::{Layer, Link, Side};
use crate::search::leg::{FoundLeg, Job, LegStatus, Method, Solve};
use crate::search::loop_method::LoopProgress;
use crate::storage::Storage;

/// When the search chooses a path to commit to, it expects the rest of the way to cost this many
/// times its stored cost.
const OUTLOOK: u64 = 3;

#[derive(Default)]
pub struct Strategy {
    stage: DetourStage,
    /// The start facing the other way, once the road ahead has proved to be blocked.
    turned: Option<Spot>,
    /// `base` is the stored cost of the route of stage 1. `stored` is that route's cost and time
    /// under the conditions, or `None` if it is closed.
    base: u32,
    stored: Option<Penalty>,
    /// A lower bound on the best route, once the search has had to commit.
    lower_bound: Option<u32>,
    /// Whether any cost depended on the time, and whether any path was dropped for one that is
    /// cheaper now but might not be later. The proof of the best route fails only if both are true.
    met_time: bool,
    dominance_unproven: bool,
    root: Root,
    /// The least stored cost to the destination among the labels that the search has headed for.
    closest: u32,
    recorder: Recorder,
    outer: State,
    inner: State,
}

enum DetourStage {
    Stored(LoopProgress<AutoState>),
    Recost { walk: Walk, words: usize, so_far: Penalty },
    Backward(backward::BackwardStage),
    Search { is_seeded: bool },
    Record,
    Fallback(LoopProgress<AutoState>),
}

impl Default for DetourStage {
    fn default() -> Self {
        Self::Stored(LoopProgress::default())
    }
}

impl<const N: usize> Method for Detours<N> {}

impl<const N: usize> Solve for Detours<N> {
    type Progress = Strategy;

    fn solve<S: Storage>(&self, strategy: &mut Strategy, job: Job<'_, '_, S>) -> Result<LegStatus> {
        self.conditions().solve(strategy, job)
    }
}

impl Method for Conditions<'_> {}

impl Solve for Conditions<'_> {
    type Progress = Strategy;

    fn solve<S: Storage>(
        &self,
        strategy: &mut Strategy,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let ([from, to], can_turn) =
            (job.spots, job.position.is_first && strategy.turned.is_none());
        job.spots = [strategy.turned.unwrap_or(from), to];
        let cost_model = CostModel::new(job.map, self)?;
        let turned = can_turn && from.kind() == SpotKind::Directed && !self.closures.is_empty();
        let turned = if turned { Some(job.map.edge(from.arm())?) } else { None };
        let turned =
            turned.map(|edge| Spot::new(SpotKind::Directed, edge.twin, from.fraction().reversed()));

        let status = strategy.step(self, &cost_model, job);
        strategy.met_time |= cost_model.met_time.get();
        match status {
            Ok(LegStatus::NoRoute) if turned.is_some() => {
                *strategy = Strategy { turned, ..Strategy::default() }
            }
            Err(Error::OutOfMemory)
                if strategy.stored.is_some()
                    && !matches!(strategy.stage, DetourStage::Fallback(_)) =>
            {
                strategy.lower_bound.get_or_insert(strategy.base);
                strategy.stage = DetourStage::Fallback(LoopProgress::default());
            }
            status => return status,
        }
        Ok(LegStatus::Searching)
    }
}

impl Strategy {
    fn step<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        cost_model: &CostModel<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let position = job.position;
        let start = Penalty { cost: 0, time: position.elapsed };
        match &mut self.stage {
            DetourStage::Stored(progress) => match Auto::default().solve(progress, job)? {
                LegStatus::Found(found) if conditions.change_anything() => {
                    self.base = found.cost;
                    self.stage = DetourStage::Recost {
                        walk: Walk::with_generation(0),
                        words: found.words,
                        so_far: start,
                    };
                }
                status => return Ok(status),
            },
            DetourStage::Recost { walk, words, so_far } => {
                let words = *words;
                let Some(recosted) = recost(cost_model, &mut job, walk, words, so_far)? else {
                    return Ok(LegStatus::Searching);
                };
                self.stored = recosted.filter(|recosted| recosted.cost != u32::MAX);
                if let Some(recosted) = self.stored.filter(|recosted| recosted.cost == self.base) {
                    return Ok(LegStatus::Found(FoundLeg {
                        cost: recosted.cost,
                        lower_bound: None,
                        words,
                        elapsed: recosted.time,
                    }));
                }
                (self.root, self.closest) =
                    (Root { id: START, so_far: start, remaining: u32::MAX }, u32::MAX);
                self.stage = DetourStage::Backward(backward::BackwardStage::default());
            }
            DetourStage::Backward(stage) => {
                if backward::step(cost_model, stage, &mut self.outer, job)? {
                    self.stage = DetourStage::Search { is_seeded: false };
                }
            }
            DetourStage::Search { .. } => return self.search(cost_model, job),
            DetourStage::Record => {
                let is_over =
                    self.recorder.step(cost_model, &mut self.root, &mut self.inner, &mut job)?;
                if is_over && self.root.id != DESTINATION {
                    self.stage = DetourStage::Search { is_seeded: false };
                } else if is_over
                    && self.stored.is_some_and(|stored| stored.cost < self.root.so_far.cost)
                {
                    self.stage = DetourStage::Fallback(LoopProgress::default());
                } else if is_over {
                    let words = self.recorder.close(job.map, job.words, job.spots)?;
                    return Ok(self.found(cost_model, position.is_only, self.root.so_far, words));
                }
            }
            DetourStage::Fallback(progress) => {
                match (Auto::default().solve(progress, job)?, self.stored) {
                    (LegStatus::Found(found), Some(stored)) => {
                        return Ok(self.found(cost_model, position.is_only, stored, found.words));
                    }
                    (status, _) => return Ok(status),
                }
            }
        }
        Ok(LegStatus::Searching)
    }

    /// The result for a leg of this `total`. If costs depend on the time, a leg of a route with via
    /// points is never proven: another choice for an earlier leg would start it at another time.
    fn found(
        &self,
        cost_model: &CostModel<'_>,
        is_only_leg: bool,
        total: Penalty,
        words: usize,
    ) -> LegStatus {
        let met_time = self.met_time || cost_model.met_time.get();
        let lower_bound = if met_time && (self.dominance_unproven || !is_only_leg) {
            Some(self.base)
        } else {
            self.lower_bound
        };
        let lower_bound = lower_bound.filter(|&lower_bound| lower_bound < total.cost);
        LegStatus::Found(FoundLeg { cost: total.cost, lower_bound, words, elapsed: total.time })
    }

    /// Runs stages 2 and 3.
    #[cfg_attr(target_os = "none", inline(never))]
    fn search<S: Storage>(
        &mut self,
        cost_model: &CostModel<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let Job { map, words, held, counts, spots, mut budget, .. } = job;
        let written = self.recorder.words();
        let layout = Layout::of(words, written)?;
        let mut roads = LegRoads::new(cost_model);
        roads.aim(map, spots)?;
        let potential = BoundaryPotential::over(layout.potential)?;
        let mut outer = TimedFrontier::over(layout.outer, cost_model, &mut self.outer)?;
        let mut inner = TimedFrontier::over(layout.inner, cost_model, &mut self.inner)?;
        if let DetourStage::Search { is_seeded: false } = self.stage {
            inner.frontier.clear();
            outer.frontier.clear();
            // The route of stage 1 is the one to beat. The destination gets a backward label, so
            // that reaching it counts as a meeting of the two sides.
            outer.frontier.state.best = self.stored.map_or(u32::MAX, |stored| stored.cost);
            outer.frontier.root::<BoundaryGraph>(Side::Backward).relax(
                map,
                (Layer::Roads, DESTINATION),
                0,
                None,
            )?;
            let root = &mut outer.frontier.root::<BoundaryGraph>(Side::Forward);
            outer.clock.offer(map, root, (Layer::Roads, self.root.id), self.root.so_far, None)?;
            self.stage = DetourStage::Search { is_seeded: true };
        }

        let graph = BoundaryGraph::new(&roads, outer.clock.clone(), inner);
        let labels = outer.frontier.state.labels;
        let is_over = loop {
            graph.limit.set(outer.frontier.state.best);
            match outer.frontier.run(map, (&graph, &potential, &NoPruning), &mut 1) {
                Ok(false) if graph.scans.get() < budget => budget -= 1,
                is_over => break is_over,
            }
            if budget == 0 {
                break Ok(false);
            }
        };
        self.dominance_unproven |= graph.dominance_unproven();
        let bytes = (held + written) * 4
            + outer.bytes_in_use()
            + graph.bytes_in_use()
            + potential.bytes_in_use();
        counts.add(
            graph.scans.get(),
            graph.labels.get() + outer.frontier.state.labels - labels,
            bytes,
        );

        let is_full = outer.frontier.state.labels >= outer.frontier.labels.capacity();
        let aim = match (is_over, outer.frontier.state.meeting[Side::Forward].get()) {
            (Ok(false), _) => return Ok(LegStatus::Searching),
            (Ok(true), Some(destination)) => destination,
            (Ok(true), None) if self.stored.is_some() => {
                self.stage = DetourStage::Fallback(LoopProgress::default());
                return Ok(LegStatus::Searching);
            }
            (Ok(true), None) if self.lower_bound.is_none() => return Ok(LegStatus::NoRoute),
            // The part of the route that was committed to has led into a dead end.
            (Ok(true), None) => return Err(Error::OutOfMemory),
            (Err(Error::OutOfMemory), _) if is_full => {
                self.lower_bound.get_or_insert(graph.key.get().max(self.base));
                most_promising(&outer, self.root.remaining).ok_or(Error::OutOfMemory)?
            }
            (Err(error), _) => return Err(error),
        };

        // Only the first half of the path is kept, since the rest may lead nowhere. This always
        // ends. A path is halved only if its aim is closer to the destination than every earlier
        // aim, and any other path is kept whole and ends closer than its root.
        let label = outer.frontier.labels.label(aim);
        let (root_remaining, remaining) =
            (self.root.remaining, label.key.saturating_sub(label.cost));
        let is_halved = label.id != DESTINATION && remaining < self.closest.min(root_remaining);
        self.closest = self.closest.min(remaining);
        let stops = recorder::line_up(outer.frontier, aim, is_halved);
        self.recorder.begin(words, written, stops)?;
        self.stage = DetourStage::Record;
        Ok(LegStatus::Searching)
    }
}

/// The label to head for, among those whose remaining cost is below `limit`.
fn most_promising(outer: &TimedFrontier<'_>, limit: u32) -> Option<Link> {
    let labels = &outer.frontier.labels;
    let reached =
        labels.slots().filter(|&link| labels.is_used(link) && labels.parent(link) != Link::NONE);
    let remaining = |link| labels.label(link).key.saturating_sub(labels.label(link).cost);
    let closer = reached.filter(|&link| remaining(link) < limit);
    closer.min_by_key(|&link| {
        u64::from(labels.label(link).cost) + OUTLOOK * u64::from(remaining(link))
    })
}

/// Continues to add up, under the conditions, the cost and time of the leg whose items are in the
/// first `words` of the job. Returns `None` if the budget runs out first, `Some(None)` if the leg
/// is closed, and otherwise the sums.
#[cfg_attr(target_os = "none", inline(never))]
fn recost<S: Storage>(
    cost_model: &CostModel<'_>,
    job: &mut Job<'_, '_, S>,
    walk: &mut Walk,
    words: usize,
    so_far: &mut Penalty,
) -> Result<Option<Option<Penalty>>> {
    let items = Item::all(job.words.get(..words).unwrap_or_default());
    for _ in 0..job.budget {
        // This works on a copy of the walk, so that a failed read does not lose the step.
        let mut ahead = walk.clone();
        let Some(step) = ahead.next_of(job.map, items)? else { return Ok(Some(Some(*so_far))) };
        let edge = job.map.edge(step.leaves)?;
        let Some(after) = cost_model.after(job.map, &edge, &step, *so_far)? else {
            return Ok(Some(None));
        };
        (*walk, *so_far) = (ahead, after);
    }
    Ok(None)
}
