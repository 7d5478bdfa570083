//! Adds up the stored route. It takes the totals of whole arcs from the image where it can, and
//! walks the rest.

use core::task::Poll;

use cairnway_formats::Cost;
use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::overlay::{Address, DEGREE_BITS};
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::totals::{self, ArcTotals, StoredShortcut};

use super::budget::Budget;
use super::road::Totals;
use super::unpack::Shortcut;
use super::walk::{Step, Walk};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::router::Router;
use crate::storage::Storage;

/// Finds the [`Totals`] of the stored route in bounded steps. It borrows nothing. After a late or
/// failed read the same call can be made again.
///
/// The totals are exactly the sums over the route's [`Step`]s. An image has the length and the time
/// of its shortcuts, so only the few edges at the ends of each leg are walked. On an image without
/// them, such as one of the first release, all of the route is.
#[derive(Clone)]
pub struct Measure {
    walk: Walk,
    /// A step that is not yet counted.
    held: Option<Step>,
    totals: Totals,
    shortcuts: Shortcuts,
    /// It is `None` if the cost is wanted, which the overlay's totals do not have.
    overlay: Option<OverlayArcs>,
}

/// An optional section, which is looked up when it is first needed.
#[derive(Clone, Copy, Default)]
struct Optional(Option<Option<Extent>>);

/// Counts the route's shortcuts, before anything is walked.
///
/// The search has just left some of their tiles in the cache. A first pass counts those shortcuts,
/// before other reads evict their tiles, and a second pass counts the rest.
#[derive(Clone, Default)]
struct Shortcuts {
    section: Optional,
    /// The next item to look at. In the second pass the number of items is added to it.
    next: usize,
    /// A bit for each of the first items that the first pass has counted.
    counted: u64,
    /// A shortcut whose tile has been read, and the address of that tile's record.
    found: Option<(StoredShortcut, Address)>,
}

/// Looks up the totals of arcs of the overlay.
#[derive(Clone, Default)]
struct OverlayArcs {
    section: Optional,
    /// The address of the table that names the block of the last arc.
    table: Option<Address>,
    /// The first row of the list of blocks that may be that block's, and the row after the last.
    rows: [u32; 2],
    record: Option<Address>,
    /// If the last arc was skipped, its block's record and its index for the arm of arrival.
    arrival: Option<(Address, u32)>,
}

impl Measure {
    /// Begins to find the cost, the length and the duration of the stored route.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (held, totals, shortcuts) = Default::default();
        Self { walk: Walk::new(router), held, totals, shortcuts, overlay: None }
    }

    /// Begins to find only the length and the duration, and leaves the cost zero. On a route that
    /// avoids something or gets round a closure, this takes far fewer reads than [`new`](Self::new).
    pub fn without_cost<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { overlay: Some(OverlayArcs::default()), ..Self::new(router) }
    }

    /// Counts at most `pieces` more edges or arcs, and at least one. Gives the totals once all are
    /// counted.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<Totals>> {
        let mut budget = Budget::new(pieces);
        let totals = self.run(router, &mut budget);
        budget.poll(totals)
    }

    /// Counts all that is left.
    pub fn finish<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Totals> {
        self.run(router, &mut Budget::unlimited())
    }

    #[inline(never)]
    pub(crate) fn run<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        budget: &mut Budget,
    ) -> Result<Totals> {
        let (map, items) = router.stored_route(self.walk.generation())?;
        self.shortcuts.count(map, items, &mut self.totals, budget)?;
        loop {
            if let Some(step) = self.held {
                self.totals += map.road(&step)?.totals;
                self.held = None;
            }
            budget.spend()?;
            self.held = self.walk.next_within_arc(map)?;
            if self.held.is_none() {
                let Some(&item) = items.get(self.walk.next_item()) else { break };
                if !self.skip(map, items, item)? {
                    self.held = self.walk.take_item(map, items, item)?;
                }
            }
        }
        let cost = if self.overlay.is_some() { Cost(0) } else { self.totals.cost };
        Ok(Totals { cost, ..self.totals })
    }

    /// Moves past `item`, which is the walk's next, if it is an arc whose totals the image has.
    /// Otherwise it tells the walk where any arcs that were skipped have led.
    fn skip<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        items: &[Item],
        item: Item,
    ) -> Result<bool> {
        let has_counted = self.shortcuts.section.0.flatten().is_some();
        if has_counted && Shortcut::ending_at(items, self.walk.next_item()).is_some() {
            // After the last shortcut, the search has recorded the arm by which the route comes in.
            let rest = items.iter().skip(self.walk.next_item() + 1);
            let next = rest.take(2).find(|item| item.kind() == Item::LEAVE);
            self.walk.skip_item();
            next.into_iter().for_each(|next| self.walk.come_in_by(ArmId(next.id)));
            return Ok(true);
        }
        let Some(overlay) = &mut self.overlay else { return Ok(false) };
        if item.kind() == Item::ACROSS
            && let Some(totals) = overlay.totals(map, item)?
        {
            self.totals += Totals::of_arc(totals, 0);
            self.walk.skip_item();
            return Ok(true);
        }
        overlay.arrival(map)?.into_iter().for_each(|arm| self.walk.come_in_by(arm));
        Ok(false)
    }
}

impl Totals {
    fn of_arc(arc: ArcTotals, cost: u32) -> Self {
        Self {
            cost: Cost(cost.into()),
            decimetres: arc.decimetres.into(),
            centiseconds: arc.centiseconds.into(),
            avoided_decimetres: 0,
        }
    }
}

impl Optional {
    fn get<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        kind: SectionKind,
    ) -> Result<Option<Extent>> {
        match self.0 {
            Some(extent) => Ok(extent),
            None => Ok(*self.0.insert(map.optional_section(kind)?)),
        }
    }
}

impl Shortcuts {
    /// Adds all the shortcuts of `items` to `sum`, if the image has their totals.
    #[inline(never)]
    fn count<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        items: &[Item],
        sum: &mut Totals,
        budget: &mut Budget,
    ) -> Result<()> {
        while self.next < 2 * items.len() {
            let again = self.next.checked_sub(items.len());
            let index = again.unwrap_or(self.next);
            let bit = 1u64.unbounded_shl(index as u32);
            let is_due = |shortcut: &Shortcut| match again {
                Some(_) => self.counted & bit == 0,
                None => bit != 0 && map.pages.is_cached(map.sections.search, shortcut.low.tile()),
            };
            let shortcut = Shortcut::ending_at(items, index);
            if let Some(shortcut) = shortcut.filter(|it| self.found.is_some() || is_due(it)) {
                let Some(section) = self.section.get(map, SectionKind::ShortcutTotals)? else {
                    self.next = usize::MAX;
                    break;
                };
                budget.spend()?;
                let (stored, record) = match self.found {
                    Some(found) => found,
                    None => *self.found.insert(find(map, shortcut)?),
                };
                let place = record.place();
                let totals =
                    stored.totals(&mut map.pages.stream(section, place.page), place.bit)?;
                *sum += Totals::of_arc(totals, stored.weight);
                (self.counted, self.found) = (self.counted | bit, None);
            }
            self.next += 1;
        }
        Ok(())
    }
}

/// Finds `shortcut` in its search tile, and the address of that tile's record.
fn find<S: Storage>(map: &mut Map<'_, S>, shortcut: Shortcut) -> Result<(StoredShortcut, Address)> {
    let stored = shortcut.find(map, |arcs, vertex, number| StoredShortcut {
        vertex,
        number,
        weight: arcs.get(number).weight,
        up: shortcut.up,
    })?;
    let tile = map.pages.get(map.sections.search, stored.vertex.tile())?;
    Ok((stored, totals::address_in_tile(tile)))
}

impl OverlayArcs {
    /// The totals of the arc of `item`, if its block has them.
    #[inline(never)]
    fn totals<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        item: Item,
    ) -> Result<Option<ArcTotals>> {
        let Some(section) = self.section.get(map, SectionKind::OverlayTotals)? else {
            return Ok(None);
        };
        if self.table.replace(Address(item.id)) != Some(Address(item.id)) {
            (self.rows, self.record) = ([0, section.rows], None);
        }
        while let [low, high] = self.rows
            && low < high
        {
            let middle = low.midpoint(high);
            let [table, record] = totals::listed_block(&mut map.pages.stream(section, 0), middle)?;
            self.record = Some(record).filter(|_| table.0 == item.id);
            self.rows = match table.0.cmp(&item.id) {
                core::cmp::Ordering::Less => [middle + 1, high],
                core::cmp::Ordering::Equal => [0, 0],
                core::cmp::Ordering::Greater => [low, middle],
            };
        }
        let Some(record) = self.record else { return Ok(None) };
        let (place, arc) = (record.place(), item.detail());
        let arc = [arc >> DEGREE_BITS, arc % (1 << DEGREE_BITS)];
        let mut stream = map.pages.stream(section, place.page);
        let (totals, arrival) = totals::of_overlay_arc(&mut stream, place.bit, arc)?;
        self.arrival = Some((record, arrival));
        Ok(Some(totals))
    }

    /// The arm by which the last arc arrives, once for each run of arcs that were skipped.
    fn arrival<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<Option<ArmId>> {
        let Some((record, index)) = self.arrival else { return Ok(None) };
        let (section, place) = (self.section.0.flatten().ok_or(Error::CorruptMap)?, record.place());
        let arm = totals::arrival(&mut map.pages.stream(section, place.page), place.bit, index)?;
        self.arrival = None;
        Ok(Some(arm))
    }
}
