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

mod climb;
mod crossing;
mod record;
mod table;

use cairnway_formats::Penalty;
use crossing::{Cells, DESTINATION, Onward, Passage, START};
use record::Record;
use table::{Layout, Table};

use super::frontier::{Blind, Relax, State};
use super::labels::{Layer, Link, Side};
use super::leg::{Driven, Found, Job, Solve, Status};
use super::method::AutoState;
use super::{Auto, Method};
use crate::conditions::{Conditions, Detours, Scales};
use crate::error::{Error, Result};
use crate::place::{Spot, SpotKind};
use crate::route::Item;
use crate::{Storage, Walk};

/// How many times its stored cost the rest of the way is expected to take, in choosing where to
/// commit to.
const OUTLOOK: u64 = 3;

#[derive(Default)]
pub struct Ladder {
    rung: Rung,
    /// The start facing the other way, once the road ahead has proved to be blocked.
    turned: Option<Spot>,
    /// The cost of the best route by the stored costs, and what it takes now unless it is closed.
    base: u32,
    stored: Option<Penalty>,
    /// A lower bound on the best route, once the search has had to commit.
    least: Option<u32>,
    /// Whether any cost depended on the time, and whether any label was dropped for one that is
    /// cheaper now but might not be later. Only both together void the proof.
    met_time: bool,
    is_shaky: bool,
    root: Root,
    /// The least remaining cost at which a part of the way has been aimed.
    closest: u32,
    record: Record,
    outer: State,
    inner: State,
}

/// Where the search sets out from.
#[derive(Clone, Copy, Default)]
struct Root {
    id: u32,
    so_far: Penalty,
    /// The stored cost from there to the destination.
    remaining: u32,
}

enum Rung {
    Stored(Driven<AutoState>),
    Judge { walk: Walk, words: usize, so_far: Penalty },
    Climb(climb::Stage),
    Search { is_seeded: bool },
    Record,
    Fallback(Driven<AutoState>),
}

impl Default for Rung {
    fn default() -> Self {
        Self::Stored(Driven::default())
    }
}

impl<const N: usize> Method for Detours<N> {}

impl<const N: usize> Solve for Detours<N> {
    type Progress = Ladder;

    fn solve<S: Storage>(&self, ladder: &mut Ladder, job: Job<'_, '_, S>) -> Result<Status> {
        self.conditions().solve(ladder, job)
    }
}

impl Method for Conditions<'_> {}

impl Solve for Conditions<'_> {
    type Progress = Ladder;

    fn solve<S: Storage>(&self, ladder: &mut Ladder, mut job: Job<'_, '_, S>) -> Result<Status> {
        let ([from, to], can_turn) = (job.spots, job.turn.is_first && ladder.turned.is_none());
        job.spots = [ladder.turned.unwrap_or(from), to];
        let scales = Scales::new(job.map, self)?;
        let turned = can_turn && from.kind() == SpotKind::Directed && !self.closures.is_empty();
        let turned = if turned { Some(job.map.edge(from.arm())?) } else { None };
        let turned =
            turned.map(|edge| Spot::new(SpotKind::Directed, edge.twin, from.fraction().reversed()));

        let status = ladder.step(self, &scales, job);
        ladder.met_time |= scales.met_time.get();
        match status {
            Ok(Status::NoRoute) if turned.is_some() => {
                *ladder = Ladder { turned, ..Ladder::default() }
            }
            Err(Error::OutOfMemory)
                if ladder.stored.is_some() && !matches!(ladder.rung, Rung::Fallback(_)) =>
            {
                ladder.least.get_or_insert(ladder.base);
                ladder.rung = Rung::Fallback(Driven::default());
            }
            status => return status,
        }
        Ok(Status::Searching)
    }
}

impl Ladder {
    fn step<S: Storage>(
        &mut self,
        conditions: &Conditions<'_>,
        scales: &Scales<'_>,
        mut job: Job<'_, '_, S>,
    ) -> Result<Status> {
        let turn = job.turn;
        let start = Penalty { cost: 0, time: turn.elapsed };
        match &mut self.rung {
            Rung::Stored(progress) => match Auto::default().solve(progress, job)? {
                Status::Found(found) if conditions.change_anything() => {
                    self.base = found.cost;
                    self.rung = Rung::Judge {
                        walk: Walk::with_ticket(0),
                        words: found.words,
                        so_far: start,
                    };
                }
                status => return Ok(status),
            },
            Rung::Judge { walk, words, so_far } => {
                let words = *words;
                let Some(judged) = judge(scales, &mut job, walk, words, so_far)? else {
                    return Ok(Status::Searching);
                };
                self.stored = judged.filter(|judged| judged.cost != u32::MAX);
                if let Some(judged) = self.stored.filter(|judged| judged.cost == self.base) {
                    return Ok(Status::Found(Found {
                        cost: judged.cost,
                        doubt: None,
                        words,
                        elapsed: judged.time,
                    }));
                }
                (self.root, self.closest) =
                    (Root { id: START, so_far: start, remaining: u32::MAX }, u32::MAX);
                self.rung = Rung::Climb(climb::Stage::default());
            }
            Rung::Climb(stage) => {
                if climb::step(scales, stage, &mut self.outer, job)? {
                    self.rung = Rung::Search { is_seeded: false };
                }
            }
            Rung::Search { .. } => return self.search(scales, job),
            Rung::Record => {
                let is_over =
                    self.record.step(scales, &mut self.root, &mut self.inner, &mut job)?;
                if is_over && self.root.id != DESTINATION {
                    self.rung = Rung::Search { is_seeded: false };
                } else if is_over
                    && self.stored.is_some_and(|stored| stored.cost < self.root.so_far.cost)
                {
                    self.rung = Rung::Fallback(Driven::default());
                } else if is_over {
                    let words = self.record.close(job.map, job.words, job.spots)?;
                    return Ok(self.found(scales, turn.is_only, self.root.so_far, words));
                }
            }
            Rung::Fallback(progress) => {
                match (Auto::default().solve(progress, job)?, self.stored) {
                    (Status::Found(found), Some(stored)) => {
                        return Ok(self.found(scales, turn.is_only, stored, found.words));
                    }
                    (status, _) => return Ok(status),
                }
            }
        }
        Ok(Status::Searching)
    }

    /// With via points, another choice for an earlier leg would start this one at another time.
    fn found(
        &self,
        scales: &Scales<'_>,
        is_only_leg: bool,
        total: Penalty,
        words: usize,
    ) -> Status {
        let met_time = self.met_time || scales.met_time.get();
        let least =
            if met_time && (self.is_shaky || !is_only_leg) { Some(self.base) } else { self.least };
        let doubt = least.filter(|&least| least < total.cost);
        Status::Found(Found { cost: total.cost, doubt, words, elapsed: total.time })
    }

    /// Rungs 2 and 3.
    #[cfg_attr(target_os = "none", inline(never))]
    fn search<S: Storage>(&mut self, scales: &Scales<'_>, job: Job<'_, '_, S>) -> Result<Status> {
        let Job { map, words, held, counts, spots, mut budget, .. } = job;
        let written = self.record.words();
        let layout = Layout::of(words, written)?;
        let mut passage = Passage::new(scales);
        passage.aim(map, spots)?;
        let onward = Onward::over(layout.remainder)?;
        let mut outer = Table::over(layout.outer, scales, &mut self.outer)?;
        let mut inner = Table::over(layout.inner, scales, &mut self.inner)?;
        if let Rung::Search { is_seeded: false } = self.rung {
            inner.frontier.clear();
            outer.frontier.clear();
            // The stored route is the one to beat. Reaching the destination is a meeting with it.
            outer.frontier.state.best = self.stored.map_or(u32::MAX, |stored| stored.cost);
            outer.frontier.root::<Cells>(Side::Backward).relax(
                map,
                (Layer::Roads, DESTINATION),
                0,
                None,
            )?;
            let root = &mut outer.frontier.root::<Cells>(Side::Forward);
            outer.clock.offer(map, root, (Layer::Roads, self.root.id), self.root.so_far, None)?;
            self.rung = Rung::Search { is_seeded: true };
        }

        let cells = Cells::new(&passage, outer.clock.clone(), inner);
        let labels = outer.frontier.state.labels;
        let is_over = loop {
            cells.limit.set(outer.frontier.state.best);
            match outer.frontier.run(map, (&cells, &onward, &Blind), &mut 1) {
                Ok(false) if cells.scans.get() < budget => budget -= 1,
                is_over => break is_over,
            }
            if budget == 0 {
                break Ok(false);
            }
        };
        self.is_shaky |= cells.is_shaky();
        let bytes = (held + written) * 4
            + outer.bytes_in_use()
            + cells.bytes_in_use()
            + onward.bytes_in_use();
        counts.add(
            cells.scans.get(),
            cells.labels.get() + outer.frontier.state.labels - labels,
            bytes,
        );

        let is_full = outer.frontier.state.labels >= outer.frontier.labels.capacity();
        let aim = match (is_over, outer.frontier.state.meeting[Side::Forward].get()) {
            (Ok(false), _) => return Ok(Status::Searching),
            (Ok(true), Some(destination)) => destination,
            (Ok(true), None) if self.stored.is_some() => {
                self.rung = Rung::Fallback(Driven::default());
                return Ok(Status::Searching);
            }
            (Ok(true), None) if self.least.is_none() => return Ok(Status::NoRoute),
            // The part that was committed to has led into a trap.
            (Ok(true), None) => return Err(Error::OutOfMemory),
            (Err(Error::OutOfMemory), _) if is_full => {
                self.least.get_or_insert(cells.key.get().max(self.base));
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
        let stops = record::line_up(outer.frontier, aim, is_halved);
        self.record.begin(words, written, stops)?;
        self.rung = Rung::Record;
        Ok(Status::Searching)
    }
}

/// The label to head for, among those whose remaining cost is below `limit`.
fn most_promising(outer: &Table<'_>, limit: u32) -> Option<Link> {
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
fn judge<S: Storage>(
    scales: &Scales<'_>,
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
        let Some(after) = scales.after(job.map, &edge, &step, *so_far)? else {
            return Ok(Some(None));
        };
        (*walk, *so_far) = (ahead, after);
    }
    Ok(None)
}
