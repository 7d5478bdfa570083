//! The leg of the best route that the alternatives vary. They share its other legs.

use core::ops::Range;

use super::limits;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::place::{Place, Spot, SpotKind, Via};
use crate::route::Step;
use crate::search::leg::LegPosition;
use crate::storage::Storage;

/// What the best route was asked to join.
#[derive(Clone, Copy)]
pub(super) struct Waypoints {
    ends: [Place; 2],
    vias: usize,
    /// A bit for each of the first via points that is a stop, and for each that has no direction of
    /// its own. Any later ones are passed just as the best route passes them.
    stops: u64,
    undirected: u64,
}

/// What one leg of a route takes, as far as a walk has come.
#[derive(Clone, Copy, Default)]
pub(super) struct LegSums {
    pub(super) number: u16,
    pub(super) cost: u64,
    /// Its cost with no conditions.
    pub(super) base: u64,
    /// The part of that which is [fees](limits::LEAST_FEE).
    pub(super) fees: u32,
    pub(super) steps: u32,
    /// The hundredths of a second since the departure at its start.
    pub(super) elapsed: u32,
    /// Its two ends, with the directions in which it passes them.
    pub(super) poses: Option<[Spot; 2]>,
}

impl LegSums {
    /// Its cost with no conditions and no fees.
    pub(super) fn travel(&self) -> u64 {
        self.base.saturating_sub(self.fees.into())
    }

    /// The most that another way for this leg may cost under the conditions.
    pub(super) fn most_cost(&self) -> u64 {
        limits::most_cost(self.cost.saturating_sub(self.fees.into())) + u64::from(self.fees)
    }

    pub(super) fn add(&mut self, step: &Step, cost: u64, base: u64) {
        let pose = |along| Spot::new(SpotKind::Directed, step.leaves, along);
        self.poses = Some([self.poses.map_or(pose(step.from), |[first, _]| first), pose(step.to)]);
        (self.cost, self.base, self.steps) = (self.cost + cost, self.base + base, self.steps + 1);
    }
}

#[derive(Clone)]
pub(super) struct VariedLeg {
    pub(super) sums: LegSums,
    pub(super) spots: [Spot; 2],
    pub(super) position: LegPosition,
    /// Where its items are among the words of the best route.
    pub(super) words: Range<usize>,
}

fn is_directed(place: &Place) -> bool {
    place.spots.iter().any(|spot| spot.kind() == SpotKind::Directed)
}

impl Waypoints {
    pub(super) fn new(from: Place, vias: &[Via], to: Place) -> Self {
        let bits = |is_set: fn(&Via) -> bool| {
            (0..u64::BITS)
                .zip(vias)
                .fold(0, |bits, (bit, via)| bits | u64::from(is_set(via)) << bit)
        };
        let stops = bits(|via| matches!(via, Via::Stop(_)));
        let undirected = bits(|via| !is_directed(&via.place()));
        Self { ends: [from, to], vias: vias.len(), stops, undirected }
    }

    pub(super) fn has_vias(&self) -> bool {
        self.vias > 0
    }

    pub(super) fn may_force_loops(&self) -> bool {
        self.has_vias() || self.ends.iter().any(is_directed)
    }

    /// The leg of `best` that has these `sums`.
    pub(super) fn leg<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        best: &[Item],
        sums: LegSums,
    ) -> Result<VariedLeg> {
        let number = usize::from(sums.number);
        let nth = |kind| best.iter().enumerate().filter(|(_, it)| it.kind() == kind).nth(number);
        let ((first, &begin), (last, &end)) =
            nth(Item::BEGIN).zip(nth(Item::END)).ok_or(Error::Stale)?;
        let [start_pose, end_pose] = sums.poses.unwrap_or([begin.spot(), end.spot()]);
        Ok(VariedLeg {
            sums,
            spots: [
                self.spot(map, number, begin, start_pose)?,
                self.spot(map, number + 1, end, end_pose)?,
            ],
            position: LegPosition {
                is_first: number == 0,
                legs_after: self.vias.saturating_sub(number),
                elapsed: sums.elapsed,
            },
            words: first * Item::WORDS..(last + 1) * Item::WORDS,
        })
    }

    /// The spot for waypoint `index`, which the best route has as `item` and passes in `pose`.
    fn spot<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        index: usize,
        item: Item,
        pose: Spot,
    ) -> Result<Spot> {
        if let Some(via) = index.checked_sub(1).filter(|&via| via < self.vias) {
            let has = |bits: u64| bits.unbounded_shr(via as u32) & 1 == 1;
            let may_turn = has(self.undirected) && (has(self.stops) || map.u_turn().cost == 0);
            let is_free = may_turn || item.fraction().is_none();
            return Ok(if is_free { item.spot() } else { pose });
        }
        // An item does not record a heading, and a place does not record which of its spots served.
        let [from, to] = self.ends;
        for spot in if index == 0 { from.spots } else { to.spots } {
            if Item::ends_of_leg(map, [spot, spot])?.contains(&item) {
                return Ok(spot);
            }
        }
        Ok(item.spot())
    }
}

impl VariedLeg {
    /// Makes a whole route at the start of `words`, by adding the other legs of `best` to a new leg
    /// of this `length`. That must already lie where this leg does in `best`. Returns the words of
    /// the route.
    pub(super) fn complete(&self, best: &[u32], words: &mut [u32], length: usize) -> Result<usize> {
        let (before, after) = (best.get(..self.words.start), best.get(self.words.end..));
        let (before, after) = before.zip(after).ok_or(Error::Stale)?;
        let route = words.get_mut(..before.len() + length + after.len());
        let route = route.ok_or(Error::OutOfMemory)?;
        route.iter_mut().zip(before).for_each(|(slot, word)| *slot = *word);
        route.iter_mut().rev().zip(after.iter().rev()).for_each(|(slot, word)| *slot = *word);
        Ok(route.len())
    }
}
