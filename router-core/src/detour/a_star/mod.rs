//! A* on the roads under the conditions, with the stored cost to the destination as its heuristic.
//! It needs no overlay, and its labels know the time and the road before, but its work grows with
//! the length of the route.
//!
//! The *outer* table keeps labels only at boundary junctions, and each cell is crossed by a small
//! search in the *inner* table. The buffer thus covers more than ten times the roads that it would
//! with a label at every junction.
//!
//! If the outer table fills, the search commits to part of the most promising path so far, and
//! starts afresh from there. The key that it had reached is a lower bound on the best route.

mod backward;
mod graphs;
mod recorder;
mod table;

use cairnway_formats::Penalty;
use graphs::{BoundaryGraph, BoundaryPotential, CellStage, DESTINATION, LegRoads, START};
use recorder::{Recorder, Root};
use table::{Layout, TimedFrontier};

use cairnway_formats::overlay::Weight;

use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::search::frontier::{NoPruning, Relax, State};
use crate::search::labels::{Layer, Link, Side};
use crate::search::leg::Job;
use crate::storage::Storage;

/// When the search chooses a path to commit to, it expects the rest of the way to cost this many
/// times its stored cost.
const OUTLOOK: u64 = 3;

pub(super) enum Outcome {
    Searching,
    /// No route costs less than the limit.
    NoBetter,
    /// The route's items are the first `words` of the job.
    Found {
        cost: u32,
        words: usize,
    },
}

pub(super) struct AStar {
    stage: AStarStage,
    /// The weight of the route to beat.
    limit: Weight,
    /// Whether to go on when the outer table is full.
    may_commit: bool,
    /// A lower bound on the best route, once the search has had to commit.
    committed_at: Option<u32>,
    /// Whether any cost depended on the time, and whether any path was dropped for one that is
    /// cheaper now but might not be later. The proof of the best route fails only if both are true.
    met_time: bool,
    dominance_unproven: bool,
    met_huge_cost: bool,
    root: Root,
    /// The least stored cost to the destination among the labels that the search has headed for.
    closest: u32,
    recorder: Recorder,
    outer: State,
    inner: State,
    /// How far the search in the inner table has come, and whether it has had to start again.
    cell: (CellStage, bool),
    /// See [`BoundaryPotential::first`].
    first_potential: Option<(u32, u32)>,
}

enum AStarStage {
    Backward(backward::BackwardStage),
    Search { is_seeded: bool },
    Record,
}

impl AStar {
    /// A search for a route below `limit` that starts `time` after the departure.
    pub(super) fn new(limit: Weight, time: u32, may_commit: bool) -> Self {
        Self {
            stage: AStarStage::Backward(backward::BackwardStage::default()),
            limit,
            may_commit,
            committed_at: None,
            met_time: false,
            dominance_unproven: false,
            met_huge_cost: false,
            root: Root { id: START, so_far: Penalty { cost: 0, time }, remaining: u32::MAX },
            closest: u32::MAX,
            recorder: Recorder::default(),
            outer: State::default(),
            inner: State::default(),
            cell: Default::default(),
            first_potential: None,
        }
    }

    /// Whether costs that depend on the time void all that the search has proven. They always do
    /// for a leg of a route with via points: another choice for an earlier leg would start it at
    /// another time.
    pub(super) fn is_bound_by_time(&self, is_only_leg: bool) -> bool {
        self.met_time && (self.dominance_unproven || !is_only_leg)
    }

    /// A lower bound on the best route, given the bound that holds if the search never committed.
    pub(super) fn lower_bound(&self, uncommitted: u64) -> u64 {
        self.committed_at.map_or(uncommitted, u64::from)
    }

    pub(super) fn step<S: Storage>(
        &mut self,
        cost_model: &CostModel<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<Outcome> {
        let outcome = self.advance(cost_model, job);
        self.met_time |= cost_model.met_time.get();
        self.dominance_unproven |= cost_model.met_timed_charge.get();
        self.met_huge_cost |= cost_model.met_huge_cost.get();
        // A route may lie beyond the 32 bits that these labels have, or beyond a commitment.
        let is_partial = self.committed_at.is_some()
            || self.met_huge_cost && self.limit.cost() >= u32::MAX.into();
        match outcome {
            Ok(Outcome::NoBetter) if is_partial => Err(Error::OutOfMemory),
            outcome => outcome,
        }
    }

    fn advance<S: Storage>(
        &mut self,
        cost_model: &CostModel<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<Outcome> {
        match &mut self.stage {
            AStarStage::Backward(stage) => {
                if backward::step(cost_model, stage, &mut self.outer, job)? {
                    self.stage = AStarStage::Search { is_seeded: false };
                }
            }
            AStarStage::Search { .. } => return self.search(cost_model, job),
            AStarStage::Record => {
                let is_over =
                    self.recorder.step(cost_model, &mut self.root, &mut self.inner, &mut job)?;
                if is_over && self.root.id != DESTINATION {
                    self.stage = AStarStage::Search { is_seeded: false };
                } else if is_over {
                    let words = self.recorder.close(job.map, job.words, job.spots)?;
                    return Ok(Outcome::Found { cost: self.root.so_far.cost, words });
                }
            }
        }
        Ok(Outcome::Searching)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn search<S: Storage>(
        &mut self,
        cost_model: &CostModel<'_>,
        job: Job<'_, '_, S>,
    ) -> Result<Outcome> {
        let Job { map, words, held, counts, spots, budget, .. } = job;
        let written = self.recorder.words();
        let layout = Layout::of(words, written)?;
        let mut roads = LegRoads::new(cost_model);
        roads.aim(map, spots)?;
        let potential = BoundaryPotential::over(layout.potential, self.first_potential)?;
        let mut outer = TimedFrontier::over(layout.outer, cost_model, &mut self.outer)?;
        let mut inner = TimedFrontier::over(layout.inner, cost_model, &mut self.inner)?;
        if let AStarStage::Search { is_seeded: false } = self.stage {
            inner.frontier.clear();
            outer.frontier.clear();
            // The destination gets a backward label, so that reaching it counts as a meeting of the
            // two sides.
            outer.frontier.state.best = u32::try_from(self.limit.cost()).unwrap_or(u32::MAX);
            outer.frontier.root::<BoundaryGraph>(Side::Backward).relax(
                map,
                (Layer::Roads, DESTINATION),
                0,
                None,
            )?;
            let root = &mut outer.frontier.root::<BoundaryGraph>(Side::Forward);
            outer.clock.offer(map, root, (Layer::Roads, self.root.id), self.root.so_far, None)?;
            (self.stage, self.cell) = (AStarStage::Search { is_seeded: true }, Default::default());
        }

        let graph = BoundaryGraph::new(&roads, outer.clock.clone(), inner);
        let labels = outer.frontier.state.labels;
        graph.stage.set(self.cell.0);
        graph.has_cleared.set(self.cell.1);
        graph.budget.set(budget);
        let is_over = loop {
            graph.limit.set(outer.frontier.state.best);
            match outer.frontier.run(map, (&graph, &potential, &NoPruning), &mut 1) {
                Ok(false) => graph.end_scan(),
                Err(_) if graph.is_paused.get() => break Ok(false),
                is_over => break is_over,
            }
            potential.first.set(None);
            graph.budget.set(graph.budget.get().saturating_sub(1));
            if graph.budget.get() == 0 {
                break Ok(false);
            }
        };
        self.cell = (graph.stage.get(), graph.has_cleared.get());
        self.first_potential = potential.first.get().filter(|_| is_over != Err(Error::OutOfMemory));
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
            (Ok(false), _) => return Ok(Outcome::Searching),
            (Ok(true), Some(destination)) => destination,
            (Ok(true), None) => return Ok(Outcome::NoBetter),
            (Err(Error::OutOfMemory), _) if is_full => {
                self.committed_at.get_or_insert(graph.key.get());
                most_promising(&outer, self.root.remaining)
                    .filter(|_| self.may_commit)
                    .ok_or(Error::OutOfMemory)?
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
        self.stage = AStarStage::Record;
        Ok(Outcome::Searching)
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
