//! The points of the varied leg that a walk notes as it passes them.

use cairnway_formats::road_tile::ArmId;

use crate::place::{Fraction, Spot, SpotKind};
use crate::route::Step;

/// How many edges are sampled along a leg.
const SAMPLES: usize = u32::BITS as usize;

/// How far a walk has come.
#[derive(Clone, Copy, Default)]
pub(super) struct Reached {
    /// The cost since the start of the leg.
    pub(super) cost: u64,
    /// The length and the time since the start of the route.
    pub(super) decimetres: u32,
    pub(super) elapsed: u32,
}

/// The points round the via point of a candidate.
#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    /// The cost from the start of the leg to the via point.
    pub(super) via: u64,
    pub(super) reach: u64,
    /// The ends of the last edge before the window and of the first edge after it, in the direction
    /// of travel. Each is `None` if there is no such edge, and that end of the leg then stands in.
    pub(super) ends: [Option<(Spot, Reached)>; 2],
    /// The whole edges at the via point and after the window, and the costs to their ends.
    pub(super) edges: [Option<(ArmId, u64)>; 2],
    /// The length of the route up to half the reach before the via point, and after it.
    pub(super) halfway: [u32; 2],
}

impl Window {
    pub(super) fn new(via: u64, reach: u64) -> Self {
        Self { via, reach, ..Self::default() }
    }

    /// Takes `step`, which leads from `before` to `after`.
    pub(super) fn pass(&mut self, step: &Step, before: Reached, after: Reached) {
        let Self { via, reach, ends: [first, last], edges: [at_via, at_end], halfway } = self;
        let (via, reach) = (*via, *reach);
        let junction = Spot::new(SpotKind::Directed, step.leaves, Fraction::END);
        let edge = is_whole(step).then_some((step.leaves, after.cost));
        // An edge that reaches far out of the window is left out, as if the window ended on it. No
        // better way for a stretch within the window can go back that far.
        if after.cost + reach <= via || before.cost + 2 * reach <= via {
            *first = Some((junction, after));
        }
        if before.cost <= via {
            *at_via = edge.or(*at_via);
        }
        let is_beyond = before.cost >= via + reach || after.cost >= via + 2 * reach;
        if is_beyond && last.is_none() && step.to == Fraction::END {
            (*last, *at_end) = (Some((junction, after)), edge);
        }
        for (length, cost) in
            halfway.iter_mut().zip([via.saturating_sub(reach / 2), via + reach / 2])
        {
            if after.cost <= cost {
                *length = after.decimetres;
            } else if let Some(part) = cost.checked_sub(before.cost) {
                let whole = u64::from(after.decimetres - before.decimetres);
                let share = whole.saturating_mul(part) / (after.cost - before.cost).max(1);
                *length = before.decimetres.saturating_add(share as u32);
            }
        }
    }
}

fn is_whole(step: &Step) -> bool {
    step.enters && step.to == Fraction::END
}

/// Edges at even distances along a leg, one of which may become a via point.
#[derive(Clone, Default)]
pub(super) struct Samples {
    edges: heapless::Vec<ArmId, SAMPLES, u8>,
    /// A bit for each that no earlier route uses, and that is neither closed nor avoided.
    fresh: u32,
    /// The cost without conditions between two samples.
    spacing: u64,
}

impl Samples {
    /// Samples for a leg that is at most half as dear again as a best one of cost `base`.
    pub(super) fn new(base: u64) -> Self {
        Self { spacing: (base + base / 2) / SAMPLES as u64 + 1, ..Self::default() }
    }

    /// Takes `step`, at whose end the leg has cost `base` without conditions.
    pub(super) fn pass(&mut self, step: &Step, base: u64, is_fresh: bool) {
        while (self.edges.len() as u64 + 1) * self.spacing <= base
            && self.edges.push(step.leaves).is_ok()
        {
            self.fresh |= u32::from(is_fresh && is_whole(step)) << (self.edges.len() - 1);
        }
    }

    /// The edge in the middle of the longest stretch that is fresh, if that is long enough to set
    /// an alternative apart.
    pub(super) fn via_edge(&self) -> Option<ArmId> {
        // A single covered sample between fresh ones is more often an error of the filter than not.
        let bridged = self.fresh | self.fresh << 1 & self.fresh >> 1;
        let run = |first: u32| (bridged >> first).trailing_ones();
        let first = (0..u32::BITS).max_by_key(|&first| run(first))?;
        let middle = first + run(first) / 2;
        let middle = (middle..u32::BITS).find(|bit| self.fresh >> bit & 1 == 1)?;
        let is_long = run(first) as usize * 6 >= self.edges.len();
        self.edges.get(middle as usize).copied().filter(|_| is_long)
    }
}
