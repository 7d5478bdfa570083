//! Finds the best way for a leg that passes along one given edge. It is two searches, whose routes
//! are then joined into one leg, so that no via point shows.

use cairnway_formats::road_tile::ArmId;

use crate::detour::words::shift;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::place::{Fraction, Spot, SpotKind};
use crate::search::Method;
use crate::search::leg::{FoundLeg, Job, LegPosition, LegStatus};
use crate::storage::Storage;

#[derive(Clone, Copy)]
pub(super) struct Through {
    /// The middle of the edge, in the direction of travel.
    via: Spot,
    /// The route up to there, once it has been found.
    first: Option<FoundLeg>,
}

impl Through {
    /// A search for the way along the edge that leaves by `arm`.
    pub(super) fn new(arm: ArmId) -> Self {
        let middle = Fraction::new(Fraction::END.parts() / 2);
        Self { via: Spot::new(SpotKind::Directed, arm, middle), first: None }
    }

    /// The cost up to the middle of the edge, once the leg has been found.
    pub(super) fn cost_to_via(&self) -> u64 {
        self.first.map_or(0, |first| first.cost)
    }

    /// Continues. `progress` must be fresh in the first call. The leg has a lower bound if either
    /// half is not proven to be the best.
    pub(super) fn step<M: Method, S: Storage>(
        &mut self,
        method: &M,
        progress: &mut M::Progress,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let ([from, to], whole) = (job.spots, job.position);
        let (spots, position) = match self.first {
            None => ([from, self.via], LegPosition { legs_after: whole.legs_after + 1, ..whole }),
            Some(FoundLeg { elapsed, .. }) => {
                ([self.via, to], LegPosition { is_first: false, elapsed, ..whole })
            }
        };
        let half = job.after(self.first.map_or(0, |first| first.words));
        let found = match method.solve(progress, Job { spots, position, ..half })? {
            LegStatus::Found(found) => found,
            status => return Ok(status),
        };
        let Some(first) = self.first else {
            self.first = Some(found);
            reset(progress);
            return Ok(LegStatus::Searching);
        };
        join(job.words, first, found).map(LegStatus::Found)
    }
}

/// This is never inlined, so that the fresh state is not on the stack while a search runs.
#[inline(never)]
pub(super) fn reset<P: Default>(progress: &mut P) {
    *progress = P::default();
}

/// Joins the two legs at the start of `words`.
///
/// The last step of the first leg and the first step of the second are the two halves of one edge.
/// Without the end of the first leg, its last step covers all of that edge. So the second leg loses
/// both its beginning and its first step, which always has an item to itself.
fn join(words: &mut [u32], first: FoundLeg, second: FoundLeg) -> Result<FoundLeg> {
    let (rest, end) = (first.words + 2 * Item::WORDS, first.words + second.words);
    let step = Item::all(words.get(first.words..end).unwrap_or_default()).get(1);
    if !step.is_some_and(|step| matches!(step.kind(), Item::ARRIVE | Item::DIRECT)) {
        return Err(Error::CorruptMap);
    }
    shift(words, rest..end, first.words - Item::WORDS)?;
    let bound = |half: FoundLeg| half.lower_bound.unwrap_or(half.cost);
    Ok(FoundLeg {
        cost: first.cost + second.cost,
        lower_bound: first.lower_bound.or(second.lower_bound).map(|_| bound(first) + bound(second)),
        words: end - 3 * Item::WORDS,
        elapsed: second.elapsed,
        uses_avoided: first.uses_avoided || second.uses_avoided,
        remedy: first.remedy.or(second.remedy),
    })
}
