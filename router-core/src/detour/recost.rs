//! Walks a route, or a stretch of one, and adds up what it takes under the conditions.

use cairnway_formats::overlay::{AVOID_FACTOR, Weight};
use cairnway_formats::road_tile::ArmId;

use super::attempt::Engine;
use super::lessons::Lessons;
use crate::conditions::{CostModel, Price};
use crate::error::Result;
use crate::item::Item;
use crate::map::Map;
use crate::route::{Step, Walk};
use crate::storage::Storage;

/// The markup of an arc that starts in an area to avoid: a quarter of it is expected to be inside.
const AREA_MARKUP: u32 = AVOID_FACTOR / 4 * 256;

/// What some steps take.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    /// Infinite if a step is closed.
    pub(super) weight: Weight,
    /// Their cost with no conditions.
    pub(super) base: u64,
    /// The part of their cost that is delays.
    pub(super) delay: u32,
    /// The hundredths of a second since the departure at their end.
    pub(super) time: u32,
    pub(super) steps: u32,
}

impl Sums {
    pub(super) fn is_open(&self) -> bool {
        self.weight != Weight::INFINITE
    }
}

/// Notes, for the next search, what a walk meets on the stored arcs.
pub(super) struct Learner<'a, 'w> {
    pub(super) lessons: &'a mut Lessons<'w>,
    pub(super) engine: Engine,
    /// A leaf is opened for a step that costs at least this much more than its stored weight.
    pub(super) least_change: u64,
}

#[derive(Clone)]
pub(super) struct Recost {
    walk: Walk,
    /// A step that the walk has taken, and that a read has kept from being priced.
    held: Option<Step>,
    pub(super) sums: Sums,
    /// The arm by which the last step arrived.
    pub(super) at: ArmId,
    /// The stored arc that the last step was part of, and its weight so far.
    arc: Option<(Item, Weight)>,
    /// Whether the last step was in an area to avoid.
    pub(super) is_in_area: bool,
    /// Whether any step has gone back along the one before.
    pub(super) has_turned_round: bool,
    /// Whether the next search will know more than the last.
    pub(super) has_learnt: bool,
}

impl Recost {
    /// Starts at the beginning of a leg, `time` after the departure.
    pub(super) fn new(time: u32) -> Self {
        Self::from(Walk::with_generation(0), ArmId::default(), time)
    }

    pub(super) fn from(walk: Walk, at: ArmId, time: u32) -> Self {
        Self {
            walk,
            held: None,
            sums: Sums { time, ..Sums::default() },
            at,
            arc: None,
            is_in_area: false,
            has_turned_round: false,
            has_learnt: false,
        }
    }

    /// Takes the next step along `items`, and returns it with its price. A failed read loses
    /// nothing.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn next<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (model, items): (&CostModel<'_>, &[Item]),
        mut learner: Option<&mut Learner<'_, '_>>,
    ) -> Result<Option<(Step, Price)>> {
        if self.held.is_none() {
            self.held = self.walk.next_of(map, items)?;
        }
        let Some(step) = self.held else {
            self.end_arc(learner);
            return Ok(None);
        };
        let edge = map.edge(step.leaves)?;
        let mut price = model.price(map, &edge, &step, Some(self.sums.time))?;
        let arc = self.walk.arc(items);
        let is_new = arc != self.arc.map(|arc| arc.0);

        // Most vertices of the stored graphs let a route turn round for free. The best route never
        // does, but one that is found by estimates or round a closed shortcut can.
        let mut is_spur = false;
        if step.came_by == Some(step.leaves) {
            let junction = map.junction(step.leaves)?;
            let (crossing, number) = (map.crossing(junction)?, junction.number(step.leaves));
            price.is_closed |= map.turn(&crossing, number, number)?.is_none();
            self.has_turned_round = true;
            is_spur = is_new && !crossing.has_exceptions;
        }
        if let Some(Learner { lessons, engine: Engine::Overlay(overlay, markup), least_change }) =
            &mut learner
            && arc.is_some()
            // An area that a proof could not open has too many leaves for an estimate too.
            && !(markup.is_some() && price.is_in_area())
            && !lessons.is_full()
            && price.change(overlay.kinds(), markup.is_some()) >= *least_change
            && let Some(leaf) = overlay.leaf(map, step.leaves)?
        {
            self.has_learnt |= lessons.open(leaf);
        }

        // An arc that starts inside an area says that the other arcs from there do too.
        if let Some(Learner { lessons, engine: Engine::Overlay(_, Some(_)), .. }) = &mut learner
            && let Some(arc) = arc.filter(|_| is_new && self.is_in_area && price.is_in_area())
        {
            self.has_learnt |= lessons.mark_up(arc, AREA_MARKUP);
        }

        if is_new {
            self.end_arc(learner);
            self.arc = arc.map(|arc| (arc, Weight::ZERO));
        }
        if let Some((_, weight)) = &mut self.arc {
            *weight = if is_spur { Weight::INFINITE } else { weight.plus(price.weight()) };
        }
        let sums = &mut self.sums;
        sums.weight = sums.weight.plus(price.weight());
        sums.base += u64::from(price.base.cost);
        if price.weight() != Weight::INFINITE {
            sums.delay = sums.delay.saturating_add(price.delay());
            sums.time = sums.time.saturating_add(price.time());
        }
        sums.steps += 1;
        self.is_in_area = price.is_in_area();
        (self.held, self.at) = (None, step.arrives);
        Ok(Some((step, price)))
    }

    fn end_arc(&mut self, learner: Option<&mut Learner<'_, '_>>) {
        let Some(((arc, weight), learner)) = self.arc.take().zip(learner) else { return };
        let is_of_use = match learner.engine {
            Engine::Overlay(_, markup) => markup.is_some(),
            Engine::Hierarchy => weight == Weight::INFINITE,
        };
        self.has_learnt |= is_of_use && learner.lessons.note(arc, weight);
    }
}
