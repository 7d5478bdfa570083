//! The ladder that a search under [`Conditions`] climbs until one rung answers.
//!
//! 1. The stored costs give their best route. If the conditions add nothing to it, it is still the
//!    best, since they add nothing negative to any other.
//! 2. A* from the start, with the stored cost to the destination as its bound. It keeps labels only
//!    at the junctions between cells, and crosses a cell by a small search of its own: a buffer
//!    thus covers more than ten times the roads that it would with a label at every junction.
//! 3. If its table fills, it commits to part of the most promising way so far, and starts afresh
//!    from there. The key that it had reached is a lower bound on the best route.
//! 4. The route of rung 1 serves whenever it is open and nothing better is found.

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

/// How many times its stored cost the rest of the way is expected to take, in choosing where to
/// commit to.
const OUTLOOK: u64 = 3;

#[derive(Default)]
pub struct Strategy {
    stage: DetourStage,
    /// The start facing the other way, once the road ahead has proved to be blocked.
    turned: Option<Spot>,
    /// The cost of the best route by the stored costs, and what it takes now unless it is closed.
    base: u32,
    stored: Option<Penalty>,
    /// A lower bound on the best route, once the search has had to commit.
    lower_bound: Option<u32>,
    /// Whether any cost depended on the time, and whether any label was dropped for one that is
    /// cheaper now but might not be later. Only both together void the proof.
    met_time: bool,
    dominance_unproven: bool,
    root: Root,
    /// The least remaining cost at which a part of the way has been aimed.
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

    /// With via points, another choice for an earlier leg would start this one at another time.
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

    /// Rungs 2 and 3.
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
            // The stored route is the one to beat. Reaching the destination is a meeting with it.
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
            // The part that was committed to has led into a trap.
            (Ok(true), None) => return Err(Error::OutOfMemory),
            (Err(Error::OutOfMemory), _) if is_full => {
                self.lower_bound.get_or_insert(graph.key.get().max(self.base));
                most_promising(&outer, self.root.remaining).ok_or(Error::OutOfMemory)?
            }
            (Err(error), _) => return Err(error),
        };

        // Only the first half of the way is kept, as the rest may lead nowhere. That cannot go on
        // for ever: each such aim is closer than the last, and any other is closer than its root.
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

/// Walks on along the leg in the first `words`. At its end, gives what it takes, or at a closure,
/// that it has no cost.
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
        // A failed read must not lose the step.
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
