//! The stored route, edge by edge.

use cairnway_formats::road_tile::ArmId;
use cairnway_formats::search_tile::VertexId;

use super::unpack::{Shortcut, Unpacker};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::{Edge, Map};
use crate::place::Fraction;
use crate::router::Router;
use crate::storage::Storage;

/// One edge of a route. At either end of a leg, it may be only a part of the edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Step {
    /// The arm by which the edge leaves the junction behind.
    pub leaves: ArmId,
    /// The arm by which it comes into the junction ahead.
    pub arrives: ArmId,
    /// How far along the edge the step starts.
    pub from: Fraction,
    /// How far along it the step ends.
    pub to: Fraction,
    /// How many via points lie behind.
    pub leg: u16,
    /// Whether the route turns into the edge at the junction behind. It is false if the route
    /// starts on the edge.
    pub(crate) enters: bool,
    /// The arm by which it came into that junction, unless the leg starts there.
    pub(crate) came_by: Option<ArmId>,
}

impl Step {
    /// The step along all of `edge`, for a route that has come into its junction by `came_by`.
    pub(crate) fn whole(edge: &Edge, came_by: Option<ArmId>) -> Self {
        let (leaves, arrives) = (edge.arm, edge.twin);
        Self {
            leaves,
            arrives,
            from: Fraction::START,
            to: Fraction::END,
            leg: 0,
            enters: true,
            came_by,
        }
    }

    /// The step's share of an amount, such as a cost, that is given for the whole edge.
    pub(crate) fn part_of(&self, whole: u32) -> u32 {
        self.to.of(whole).saturating_sub(self.from.of(whole))
    }
}

/// A cursor on the stored route's steps. It borrows nothing. After [`Error::Read`] the same call
/// can be made again.
#[derive(Clone)]
pub struct Walk {
    generation: u32,
    next_item: usize,
    /// How many steps of that item have been taken.
    taken: u8,
    leg: u16,
    /// The item that began this leg, until its first step is taken.
    begin: Option<Item>,
    /// The arm by which the route has come into the junction that it is at.
    at: ArmId,
    unpacker: Unpacker,
    /// How many more steps this leg may have. A valid leg never uses them up, so this stops a walk
    /// that loops in a malformed map.
    allowance: u32,
}

impl Walk {
    /// The cursor at the start of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self::with_generation(router.route_generation)
    }

    pub(crate) fn with_generation(generation: u32) -> Self {
        Self {
            generation,
            next_item: 0,
            taken: 0,
            leg: 0,
            begin: None,
            at: ArmId::default(),
            unpacker: Unpacker::default(),
            allowance: 0,
        }
    }

    /// The cursor before the exit at `place` of item number `item`, for a route that has come into
    /// that junction by `at`.
    pub(crate) fn resumed<S>(map: &Map<'_, S>, item: usize, place: u32, at: ArmId) -> Self {
        let (taken, allowance) = (place as u8, allowance(map));
        Self { next_item: item, taken, at, allowance, ..Self::with_generation(0) }
    }

    /// The arc of the overlay, or the [shortcut](Item::shortcut), that the last step was part of.
    pub(crate) fn arc(&self, items: &[Item]) -> Option<Item> {
        let before = |back: usize| items.get(self.next_item.checked_sub(back)?).copied();
        let last = before(1).filter(|_| self.taken == 0)?;
        match last.kind() {
            Item::ACROSS => Some(last),
            Item::CLIMB | Item::DESCEND => Some(Item::shortcut([before(2)?.id, last.id])),
            _ => None,
        }
    }

    /// The next step, or `None` at the destination.
    #[inline]
    pub fn next<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Step>> {
        let (map, items) = router.stored_route(self.generation)?;
        self.next_of(map, items)
    }

    /// The next step along `items`, which must be the same in every call.
    #[inline]
    pub(crate) fn next_of<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        items: &[Item],
    ) -> Result<Option<Step>> {
        loop {
            if let Some(arms) = self.unpacker.step(map, self.at)? {
                return self.take(arms, [None; 2]).map(Some);
            }
            let Some(&item) = items.get(self.next_item) else { return Ok(None) };
            let step = self.take_item(map, items, item)?;
            if step.is_some() {
                return Ok(step);
            }
        }
    }

    /// The next step of the arc that is being unpacked, if it has one left.
    pub(super) fn next_within_arc<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
    ) -> Result<Option<Step>> {
        self.unpacker.step(map, self.at)?.map(|arms| self.take(arms, [None; 2])).transpose()
    }

    /// Takes the next step of `item`, which is the next of `items`, or begins to unpack its arc.
    #[inline(always)]
    pub(super) fn take_item<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        items: &[Item],
        item: Item,
    ) -> Result<Option<Step>> {
        let before = self.next_item.checked_sub(1).and_then(|index| items.get(index));
        let goes_on = item.kind() == Item::EXITS && item.exit(u32::from(self.taken) + 1).is_some();
        let after = items.get(self.next_item + 1).filter(|_| !goes_on);
        let step = self.follow(map, before.copied(), item, after.copied())?;
        (self.next_item, self.taken) =
            if goes_on { (self.next_item, self.taken + 1) } else { (self.next_item + 1, 0) };
        Ok(step)
    }

    pub(super) fn next_item(&self) -> usize {
        self.next_item
    }

    /// Moves past the next item, which is an arc, without unpacking it. The walk then does not know
    /// where it is, and has to be told by [`come_in_by`](Self::come_in_by) before its next step.
    pub(super) fn skip_item(&mut self) {
        (self.next_item, self.begin) = (self.next_item + 1, None);
    }

    pub(super) fn come_in_by(&mut self, arm: ArmId) {
        self.at = arm;
    }

    #[inline(never)]
    fn follow<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        before: Option<Item>,
        item: Item,
        after: Option<Item>,
    ) -> Result<Option<Step>> {
        let arm = ArmId(item.id);
        let edge = match item.kind() {
            Item::DIRECT => map.edge(arm)?,
            Item::EXITS => {
                let number = item.exit(self.taken.into()).ok_or(Error::CorruptMap)?;
                let arm = map.junction(self.at)?.arm(number);
                map.edge(arm)?
            }
            Item::ARRIVE | Item::LEAVE => {
                let arm = map.junction(arm)?.arm(item.detail());
                if item.kind() == Item::LEAVE { map.edge(arm)? } else { map.edge(arm)?.reversed() }
            }
            kind => {
                let alike = before.filter(|before| before.kind() == kind);
                let pair = alike.map(|before| (VertexId(before.id), VertexId(item.id)));
                match (kind, pair) {
                    (Item::BEGIN, _) => {
                        (self.begin, self.at) = (Some(item), arm);
                        self.allowance = allowance(map);
                    }
                    (Item::ACROSS, _) => self.unpacker.cross(item),
                    (Item::END, _) => self.leg = self.leg.saturating_add(1),
                    (Item::CLIMB, Some((low, high))) => {
                        self.unpacker.next = Some(Shortcut { low, high, up: true });
                    }
                    (Item::DESCEND, Some((high, low))) => {
                        self.unpacker.next = Some(Shortcut { low, high, up: false });
                    }
                    _ => {}
                }
                return Ok(None);
            }
        };
        let end = after.filter(|after| after.kind() == Item::END);
        let along = |end: Option<Item>| Some(end?.fraction()?.facing(edge.forward));
        self.take([edge.arm, edge.twin], [along(self.begin), along(end)]).map(Some)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn take(
        &mut self,
        [leaves, arrives]: [ArmId; 2],
        [from, to]: [Option<Fraction>; 2],
    ) -> Result<Step> {
        self.allowance = self.allowance.checked_sub(1).ok_or(Error::CorruptMap)?;
        let came_by = Some(core::mem::replace(&mut self.at, arrives));
        Ok(Step {
            leaves,
            arrives,
            from: from.unwrap_or(Fraction::START),
            to: to.unwrap_or(Fraction::END),
            leg: self.leg,
            enters: from.is_none(),
            came_by: if self.begin.take().is_some() { None } else { came_by },
        })
    }

    pub(crate) fn generation(&self) -> u32 {
        self.generation
    }
}

/// More steps than any valid leg has.
fn allowance<S>(map: &Map<'_, S>) -> u32 {
    map.sections.roads.pages.saturating_mul(2 * ArmId::PER_TILE)
}
