//! Heuristics from each junction's stored costs to and from landmarks or separators, and from its
//! FastMap coordinates. The values for one landmark, separator or dimension are called a *lane*.
//!
//! If `to` and `from` are the two costs of a lane, the cost from u to v is at least:
//!
//! ```text
//! to(u) + from(v)                          if the lane's separator lies between them,
//! max(to(u) − to(v), from(v) − from(u))    in any case, by the triangle inequality.
//! ```
//!
//! A cost is stored rounded down to whole steps of q, so a difference of n steps proves a cost of
//! only n·q − (q − 1).

use bytemuck::{Pod, Zeroable};
use cairnway_formats::header::SectionKind;
use cairnway_formats::methods::{Entry, MAX_LANES};
use cairnway_formats::road_tile::ArmId;

use super::anchors::Anchors;
use super::plain::Estimate;
use super::table::{MethodTable, Record};
use crate::error::{Error, Result};
use crate::map::Map;
use crate::search::labels::{Side, Sides};
use crate::storage::Storage;

/// How the estimates of the lanes are combined into one.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Combine {
    Most,
    Sum,
    /// The lanes are the levels of two trees of separators. Below the first separator that lies
    /// between two junctions, their costs refer to different separators and cannot be compared.
    Trees,
}

#[derive(Clone, Copy)]
pub(super) struct Lanes {
    kind: SectionKind,
    combine: Combine,
    active: usize,
}

/// A lane in use, and its entries at each side's anchors.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Goal {
    lane: u32,
    quantum: u32,
    anchors: [[[u32; 3]; 2]; 2],
}

pub(super) struct Aim {
    table: MethodTable,
    combine: Combine,
    goals: usize,
    anchors: Sides<Anchors>,
    slack: u32,
}

impl Lanes {
    pub(super) fn new(kind: SectionKind, combine: Combine) -> Self {
        Self { kind, combine, active: MAX_LANES }
    }

    /// Uses only the `active` lanes that give the highest estimates between the route's ends.
    pub(super) fn best(self, active: u8) -> Self {
        Self { active: usize::from(active).clamp(1, MAX_LANES), ..self }
    }
}

impl Goal {
    #[inline(always)]
    fn entry(&self, side: Side, anchor: usize) -> Entry {
        let [start, destination] = &self.anchors;
        let [first, second] = if side == Side::Forward { start } else { destination };
        let &[label, to, from] = if anchor == 0 { first } else { second };
        Entry { label, to, from }
    }

    #[inline(always)]
    fn between(&self, tail: Entry, head: Entry) -> u64 {
        let quantum = u64::from(self.quantum);
        if tail.label != head.label {
            return u64::from(tail.to.saturating_add(head.from)) * quantum;
        }
        let steps = tail.to.saturating_sub(head.to).max(head.from.saturating_sub(tail.from));
        (u64::from(steps) * quantum).saturating_sub(quantum - 1)
    }

    fn between_ends(&self) -> u64 {
        self.between(self.entry(Side::Forward, 0), self.entry(Side::Backward, 0))
    }
}

impl Estimate for Lanes {
    type Aim = Aim;

    fn words(self) -> usize {
        self.active * size_of::<Goal>() / 4
    }

    fn aim<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        anchors: &Sides<Anchors>,
        words: &mut [u32],
    ) -> Result<Aim> {
        let table = MethodTable::open(map, self.kind)?;
        let goals: &mut [Goal] =
            bytemuck::try_cast_slice_mut(words).map_err(|_| Error::OutOfMemory)?;
        let head = table.head(map)?;
        for (lane, quantum) in (0..table.layout.lanes.into()).zip(head.quanta) {
            let mut goal = Goal { lane, quantum: quantum.get().max(1), ..Goal::zeroed() };
            for (entries, side) in goal.anchors.iter_mut().zip(Side::BOTH) {
                for (entry, anchor) in entries.iter_mut().zip(&anchors[side]) {
                    let Entry { label, to, from } = table.at(map, anchor.arm)?.lane(lane);
                    *entry = [label, to, from];
                }
            }
            if let Some(unused) = goals.get_mut(lane as usize) {
                *unused = goal;
            } else if let Some(worst) = goals.iter_mut().min_by_key(|goal| goal.between_ends())
                && worst.between_ends() < goal.between_ends()
            {
                *worst = goal;
            }
        }
        let count = goals.len().min(table.layout.lanes.into());
        let coarsest = goals.iter().take(count).map(|goal| goal.quantum - 1).max().unwrap_or(0);
        let (slack, anchors) = (coarsest.saturating_mul(2), anchors.clone());
        Ok(Aim { table, combine: self.combine, goals: count, anchors, slack })
    }

    #[inline]
    fn at<S: Storage>(
        aim: &Aim,
        words: &[u32],
        map: &mut Map<'_, S>,
        side: Side,
        arm: ArmId,
    ) -> Result<u32> {
        Ok(aim.estimate(words, &aim.table.at(map, arm)?, side))
    }

    fn slack(aim: &Aim) -> u32 {
        aim.slack
    }
}

impl Aim {
    fn estimate(&self, words: &[u32], record: &Record<'_>, side: Side) -> u32 {
        let goals: &[Goal] = bytemuck::try_cast_slice(words).unwrap_or_default();
        let goals = goals.get(..self.goals).unwrap_or_default();
        let mut least = u64::from(u32::MAX);
        for (index, anchor) in self.anchors[side.other()].iter().enumerate() {
            // This gives the estimate of one lane, and whether the lane's separator lies between
            // the junction and the anchor.
            let lane = |goal: &Goal| {
                let (own, other) = (record.lane(goal.lane), goal.entry(side.other(), index));
                let (tail, head) = if side == Side::Forward { (own, other) } else { (other, own) };
                (goal.between(tail, head), own.label != other.label)
            };
            let estimate = match self.combine {
                Combine::Most => goals.iter().map(|goal| lane(goal).0).max().unwrap_or(0),
                Combine::Sum => goals.iter().map(|goal| lane(goal).0).fold(0, u64::saturating_add),
                Combine::Trees => {
                    let mut most = 0;
                    for tree in goals.chunks((goals.len() / 2).max(1)) {
                        for (estimate, is_last) in tree.iter().map(lane) {
                            most = estimate.max(most);
                            if is_last {
                                break;
                            }
                        }
                    }
                    most
                }
            };
            least = least.min(estimate.saturating_add(anchor.cost.into()));
        }
        least as u32
    }
}
