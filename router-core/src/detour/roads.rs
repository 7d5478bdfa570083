//! Dijkstra's algorithm on the road tiles under the conditions, as far as the boundary junctions.
//!
//! It serves at the two ends of a leg, and inside the leaves of the overlay that have changed. It
//! does not use the main search loop, because its weights are too wide for that: one long avoided
//! ferry can cost more than 2³².

use cairnway_formats::overlay::Weight;
use cairnway_formats::road_tile::{ArmId, Junction};

use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::route::Step;
use crate::search::frontier::{Frontier, State};
use crate::search::labels::{Layer, Link, Side, Sides, Vertex};
use crate::search::roads::is_committed;
use crate::storage::{Scan, Storage};

/// The largest cells need no larger table than this, and more would only take time to clear.
const MOST_WORDS: usize = 1 << 18;

/// A search that has scanned each slot of its table this many times is in a malformed map.
const MAX_SCANS_PER_SLOT: u32 = 256;

/// A label's key is its weight, up to this. From here on, the key leaves out the lowest
/// `COARSE_BITS`, which the label's cost has. Labels with one such key are scanned in any order, and
/// again if they improve.
const COARSE: u64 = 1 << 31;
const COARSE_BITS: u32 = Weight::BITS - 31;

/// When the roads are travelled, in hundredths of a second since the departure.
#[derive(Clone, Copy, Default)]
pub(super) enum Clock {
    /// Whatever depends on the time or on the road before is left out, so weights are lower bounds.
    #[default]
    Ignored,
    /// Between these two times. Labels keep no time of their own, so it is guessed from their cost.
    Between(u32, u32),
}

/// The cost model, and when it applies.
#[derive(Clone, Copy)]
pub(super) struct Pricing<'a> {
    pub(super) model: &'a CostModel<'a>,
    pub(super) clock: Clock,
}

impl Pricing<'_> {
    /// The weight of `step` on `edge`, for a side that has come so far at `weight`.
    pub(super) fn of<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        (edge, step): (&Edge, &Step),
        side: Side,
        weight: Weight,
    ) -> Result<Weight> {
        let time = match self.clock {
            Clock::Ignored => None,
            Clock::Between(start, end) => {
                let passed = weight.cost().min(end.saturating_sub(start).into()) as u32;
                Some(if side == Side::Forward { start + passed } else { end - passed })
            }
        };
        Ok(self.model.price(map, edge, step, time)?.weight())
    }
}

/// What a road search keeps between steps.
#[derive(Clone, Copy, Default)]
pub(super) struct RoadState {
    pub(super) frontier: State,
    /// The weight of the best route so far, or else the weight that a route has to beat.
    pub(super) best: Weight,
    /// The label whose scan a failed read cut short.
    unfinished: Link,
}

/// A label in [`Layer::Shortcuts`] is an entrance, as in the default search.
pub(super) struct RoadSearch<'a, 'w> {
    pub(super) frontier: Frontier<'w>,
    pub(super) best: &'w mut Weight,
    unfinished: &'w mut Link,
    pub(super) pricing: Pricing<'a>,
    /// For each side, whether it has a direction of travel that a free U-turn could evade.
    pub(super) directed: Sides<bool>,
}

impl<'a, 'w> RoadSearch<'a, 'w> {
    pub(super) fn over(
        words: &'w mut [u32],
        state: &'w mut RoadState,
        pricing: Pricing<'a>,
    ) -> Result<Self> {
        let length = words.len().min(MOST_WORDS);
        let table = words.get_mut(..length).unwrap_or_default();
        let RoadState { frontier, best, unfinished } = state;
        let frontier = Frontier::over(table, frontier).ok_or(Error::OutOfMemory)?;
        Ok(Self { frontier, best, unfinished, pricing, directed: Sides(false, false) })
    }

    /// Starts afresh, to look for paths below `limit`.
    pub(super) fn clear(&mut self, limit: Weight) {
        self.frontier.clear();
        (*self.best, *self.unfinished) = (limit, Link::NONE);
    }

    pub(super) fn weight(&self, link: Link) -> Weight {
        let label = self.frontier.labels.label(link);
        Weight::from_bits(match u64::from(label.key).checked_sub(COARSE) {
            None => label.key.into(),
            Some(high) => high << COARSE_BITS | u64::from(label.cost % (1 << COARSE_BITS)),
        })
    }

    /// Offers `vertex` the path of `weight` that comes from `parent` by the arm with this number.
    /// Returns its label if the path is taken.
    #[inline(never)]
    pub(super) fn offer(
        &mut self,
        vertex: Vertex,
        weight: Weight,
        parent: (Link, Option<u32>),
    ) -> Result<Option<Link>> {
        let (link, is_known) = self.frontier.labels.probe(vertex);
        if weight.cost() >= self.best.cost() || is_known && self.weight(link) <= weight {
            return Ok(None);
        }
        let Frontier { labels, queues, state } = &mut self.frontier;
        if !is_known && state.labels >= labels.capacity() {
            return Err(Error::OutOfMemory);
        }
        state.labels += u32::from(!is_known);
        let bits = weight.bits();
        let key = if bits < COARSE { bits } else { COARSE + (bits >> COARSE_BITS) } as u32;
        labels.write(link, vertex, bits as u32, parent)?;
        if vertex.layer == Layer::Roads {
            queues[vertex.side].push(labels, link, key);
        } else {
            labels.set_key(link, key);
            if !is_known {
                labels.set_next(link, core::mem::replace(&mut state.entrances[vertex.side], link));
            }
        }
        if let Some(other) = labels.find(Vertex { side: vertex.side.other(), ..vertex }) {
            let total = weight.plus(self.weight(other));
            if total.cost() < self.best.cost() {
                let meeting = &mut self.frontier.state.meeting;
                (meeting[vertex.side], meeting[vertex.side.other()], *self.best) =
                    (link, other, total);
            }
        }
        Ok(Some(link))
    }

    /// Scans labels while `budget` lasts. Returns true once both sides have none left.
    pub(super) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        budget: &mut u32,
    ) -> Result<bool> {
        while *budget > 0 {
            let Frontier { labels, queues, state } = &mut self.frontier;
            let pop =
                || Side::BOTH.into_iter().find_map(|side| queues[side].pop_below(labels, u32::MAX));
            let Some(link) = self.unfinished.get().or_else(pop) else { return Ok(true) };
            if state.scans >= labels.capacity().saturating_mul(MAX_SCANS_PER_SLOT) {
                return Err(Error::CorruptMap);
            }
            *self.unfinished = link;
            self.scan(map, link)?;
            self.frontier.state.scans += 1;
            (*self.unfinished, *budget) = (Link::NONE, *budget - 1);
        }
        Ok(false)
    }

    fn scan<S: Storage>(&mut self, map: &mut Map<'_, S>, link: Link) -> Result<()> {
        let (vertex, weight) = (self.frontier.labels.vertex(link), self.weight(link));
        let (side, entry) = (vertex.side, ArmId(vertex.id));
        if weight.cost() >= self.best.cost() {
            return Ok(());
        }
        let (junction, is_free) = map.junction_and_freedom(entry)?;
        let is_backward = side == Side::Backward;
        map.pages.storage.observe(Scan { id: entry.0, is_shortcut: false, is_backward });
        if let Some(id) = map.link(junction, entry)?
            && (!self.directed[side] || is_committed(map, &self.frontier.labels, link)?)
        {
            let entrance = Vertex { side, layer: Layer::Shortcuts, id: id.0 };
            return self.offer(entrance, weight, (link, None)).map(drop);
        }
        if !is_backward {
            return self.leave(
                map,
                (junction, (!is_free).then_some(entry)),
                u32::MAX,
                (link, weight),
            );
        }
        let number = junction.number(entry);
        for number in if is_free { 0..junction.arms } else { number..number + 1 } {
            let edge = map.edge(junction.arm(number))?.reversed();
            self.travel(map, side, (&edge, &Step::whole(&edge, None)), (link, weight))?;
        }
        Ok(())
    }

    /// Leaves `junction` by the arms that have a bit in `exits`. With an `entry`, the turn rules
    /// for that arm apply.
    pub(super) fn leave<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (junction, entry): (Junction, Option<ArmId>),
        exits: u32,
        from: (Link, Weight),
    ) -> Result<()> {
        let crossing = entry.map(|_| map.crossing(junction)).transpose()?;
        for exit in (0..junction.arms).filter(|exit| exits >> exit & 1 == 1) {
            if let Some((crossing, entry)) = crossing.as_ref().zip(entry)
                && map.turn(crossing, junction.number(entry), exit)?.is_none()
            {
                continue;
            }
            let edge = map.edge(junction.arm(exit))?;
            self.travel(map, Side::Forward, (&edge, &Step::whole(&edge, entry)), from)?;
        }
        Ok(())
    }

    /// Takes `step` on `edge`, to its end on the forward side and to its start on the other.
    pub(super) fn travel<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        side: Side,
        (edge, step): (&Edge, &Step),
        (parent, weight): (Link, Weight),
    ) -> Result<()> {
        if map.rule(edge)?.is_none() {
            return Ok(());
        }
        let weight = weight.plus(self.pricing.of(map, (edge, step), side, weight)?);
        let arm = if side == Side::Forward { edge.twin } else { edge.arm };
        let (junction, is_free) = map.junction_and_freedom(arm)?;
        let (number, at) =
            (junction.number(arm), |arm: ArmId| Vertex { side, layer: Layer::Roads, id: arm.0 });
        if is_free || side == Side::Forward {
            let vertex = at(if is_free { junction.first } else { arm });
            return self.offer(vertex, weight, (parent, Some(number))).map(drop);
        }
        let crossing = map.crossing(junction)?;
        for entry in 0..junction.arms {
            if let Some(turn) = map.turn(&crossing, entry, number)? {
                let weight = weight.plus(Weight::new(turn.into(), false));
                self.offer(at(junction.arm(entry)), weight, (parent, Some(number)))?;
            }
        }
        Ok(())
    }
}
