//! Turns a chain of boundary junctions, called *stops*, into the items of a route, by searching
//! across each cell once more. The route's first step is an item of its own. The other steps are
//! packed as the numbers of the arms by which they leave their junctions.

use cairnway_formats::Penalty;
use cairnway_formats::road_tile::ArmId;

use super::graphs::{BOUNDARY, BoundaryGraph, CellStage, LegRoads, START};
use super::table::{Layout, TimedFrontier};
use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::place::Spot;
use crate::search::frontier::{Frontier, Relax, State};
use crate::search::labels::{Link, Side};
use crate::search::leg::Job;
use crate::storage::Storage;

/// The items before the packed ones: the beginning of the leg, and its first step.
const LEADING: usize = 2;

/// The vertex from which the search sets out: the start, or the end of the part committed to.
#[derive(Clone, Copy, Default)]
pub(super) struct Root {
    pub(super) id: u32,
    pub(super) so_far: Penalty,
    /// The stored cost from there to the destination.
    pub(super) remaining: u32,
}

#[derive(Default)]
pub(super) struct Recorder {
    first: ArmId,
    /// How many steps have been written after the first.
    exits: u32,
    /// How many stops are still to be reached. They are stored in the last words of the outer
    /// table, each as its id and its stored cost to the destination.
    stops: usize,
    /// How far the search for the next stop has come.
    cell: CellStage,
}

/// Moves the stops on the path to `aim`, or on the first half of it, to the start of the table.
/// Returns how many there are, not counting the root.
pub(super) fn line_up(frontier: Frontier<'_>, aim: Link, is_halved: bool) -> usize {
    let mut labels = frontier.labels;
    let (mut link, mut first, mut count) = (aim, Link::NONE, 0usize);
    while let Some(parent) = labels.parent(link).get() {
        let label = labels.label(link);
        labels.chain(link, label.key.saturating_sub(label.cost), first);
        (first, link, count) = (link, parent, count + 1);
    }
    let count = if is_halved { count.div_ceil(2) } else { count };
    // This fails only for a table with borrowed slots.
    labels.line_up(first, count).map_or(0, |()| count)
}

impl Recorder {
    fn items_for(exits: u32) -> usize {
        LEADING + exits.div_ceil(Item::EXITS_EACH) as usize
    }

    /// How many words the items written so far take.
    pub(super) fn words(&self) -> usize {
        Self::items_for(self.exits) * Item::WORDS
    }

    /// Moves the `stops` that [`line_up`] produced to the end of the table, where the items to come
    /// will not overwrite them.
    pub(super) fn begin(&mut self, words: &mut [u32], written: usize, stops: usize) -> Result<()> {
        let outer = Layout::of(words, written)?.outer;
        let start = outer.len().checked_sub(2 * stops).ok_or(Error::OutOfMemory)?;
        outer.copy_within(..2 * stops, start);
        self.stops = stops;
        Ok(())
    }

    /// Continues to write the path from `root` to the next stop, which then becomes the root.
    /// Returns true after the last stop.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<S: Storage>(
        &mut self,
        cost_model: &CostModel<'_>,
        root: &mut Root,
        state: &mut State,
        job: &mut Job<'_, '_, S>,
    ) -> Result<bool> {
        let Layout { outer: front, inner, .. } = Layout::of(job.words, 0)?;
        let room = front.len().checked_sub(2 * self.stops).ok_or(Error::OutOfMemory)?;
        let Some((front, &mut [id, remaining, ..])) = front.split_at_mut_checked(room) else {
            return Ok(true);
        };

        let mut roads = LegRoads::new(cost_model);
        roads.aim(job.map, job.spots)?;
        let mut table = TimedFrontier::over(inner, cost_model, state)?;
        let counted = if self.cell == CellStage::Fresh {
            table.frontier.clear();
            let head = (BOUNDARY, id);
            table
                .frontier
                .root::<BoundaryGraph<'_>>(Side::Backward)
                .relax(job.map, head, 0, None)?;
            State::default()
        } else {
            *table.frontier.state
        };
        let (search, from) = ((&mut table, &mut self.cell), (root.id, root.so_far));
        let is_over = roads.search_cell(job.map, search, from, &mut job.budget);
        let State { scans, labels, meeting, .. } = *table.frontier.state;
        let bytes = (job.held + self.words() + 2 * self.stops) * 4 + table.bytes_in_use();
        job.counts.add(scans - counted.scans, labels - counted.labels, bytes);
        if !is_over? {
            return Ok(false);
        }

        let (labels, last) =
            (&table.frontier.labels, meeting[Side::Forward].get().ok_or(Error::CorruptMap)?);
        let way = || core::iter::successors(Some(last), |&link| labels.parent(link).get());
        let exits = self.exits + way().count() as u32 - u32::from(root.id == START);
        let items = front.get_mut(LEADING * Item::WORDS..Self::items_for(exits) * Item::WORDS);
        let items: &mut [Item] = items
            .and_then(|items| bytemuck::try_cast_slice_mut(items).ok())
            .ok_or(Error::OutOfMemory)?;
        items
            .iter_mut()
            .skip(Self::items_for(self.exits) - LEADING)
            .for_each(|item| *item = Item::new(Item::EXITS, 0));
        let mut places = (self.exits..exits).rev();
        for number in way().filter_map(|link| labels.arm(link)) {
            match places.next().and_then(|place| {
                Some((place, items.get_mut((place / Item::EXITS_EACH) as usize)?))
            }) {
                Some((place, item)) => item.set_exit(place, number),
                None => {
                    self.first = roads.departures.get(number as usize).ok_or(Error::CorruptMap)?.arm
                }
            }
        }
        *root = Root { id, so_far: table.clock.so_far(last, labels.label(last).cost), remaining };
        (self.exits, self.stops) = (exits, self.stops - 1);
        self.cell = CellStage::Fresh;
        Ok(self.stops == 0)
    }

    /// Completes the leg, and returns how many words it takes.
    pub(super) fn close<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        words: &mut [u32],
        spots: [Spot; 2],
    ) -> Result<usize> {
        let ends = Item::ends_of_leg(map, spots)?;
        Item::frame(words, ends, Self::items_for(self.exits) - LEADING, Some(self.first))
            .ok_or(Error::OutOfMemory)
    }
}
