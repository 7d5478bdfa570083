//! Crosses an open leaf on the roads. Its labels are not kept: the block above only notes between
//! which two vertices a path runs, and the path is found again if it is part of the route.

use cairnway_formats::overlay::Weight;
use cairnway_formats::overlay::block::{Block, State};
use cairnway_formats::road_tile::ArmId;

use super::job::OverlayJob;
use super::regions::Regions;
use crate::detour::roads::{RoadSearch, RoadState};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::search::labels::{Layer, Link, Side, Vertex};
use crate::storage::Storage;

/// An open leaf: child number `child` of the region in `slot`.
pub(super) struct Leaf {
    slot: u16,
    child: u32,
    block: Block,
    page: u32,
}

/// How far the search across a leaf has come. Its labels stay in the free words meanwhile.
#[derive(Clone, Copy, Default)]
pub(super) enum Crossing {
    #[default]
    Fresh,
    /// The paths from the vertices before this one have been started.
    Entering(u32),
    Searching,
    /// The search is over. This is the next of its entrances to look at, if any is left.
    Leaving(Link),
    /// The first `steps` exits of the route's path are still to be written, back from `last`.
    Writing {
        last: Link,
        steps: u32,
        words: u32,
    },
}

/// Divides the `free` words into the table of a search across a leaf, and the room for the exits of
/// its path if that `is_wanted`.
pub(super) fn divide(free: &mut [u32], is_wanted: bool) -> Result<(&mut [u32], &mut [u32])> {
    // A label takes 17 bytes and an exit less than one, so this leaves room for any path.
    let room = if is_wanted { free.len() / 24 + Item::WORDS } else { 0 };
    free.split_at_mut_checked(free.len().saturating_sub(room)).ok_or(Error::OutOfMemory)
}

/// Each stage is a function that is never inlined, so that their frames are not on the stack
/// together.
impl Crossing {
    /// Goes on with the search of leaf `child` of `slot` for paths below `limit`. Returns true if it
    /// was already over. The paths start at `source`, or else at every vertex that has improved
    /// since the last search.
    #[inline(always)]
    pub(super) fn search<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        (regions, state): (&mut Regions<'_>, &mut RoadState),
        leaf: (u16, u32),
        (source, limit): (Option<u32>, Weight),
    ) -> Result<bool> {
        match self {
            Self::Fresh | Self::Entering(_) => {
                self.enter(job, (regions, state), leaf, (source, limit))?
            }
            Self::Searching => self.run(job, (regions, state), source.is_some())?,
            Self::Leaving(_) | Self::Writing { .. } => return Ok(true),
        }
        Ok(false)
    }

    #[inline(never)]
    fn enter<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        (regions, state): (&mut Regions<'_>, &mut RoadState),
        (slot, child): (u16, u32),
        (source, limit): (Option<u32>, Weight),
    ) -> Result<()> {
        let (regions, free) = &mut regions.split_free();
        let search = &mut RoadSearch::over(divide(free, source.is_some())?.0, state, job.pricing)?;
        let first = if let Self::Entering(next) = *self {
            next
        } else {
            search.clear(limit);
            0
        };
        *self = Self::Entering(first);
        let leaf = Leaf::new(job.map, regions, slot, child)?;
        for vertex in first..regions.get(slot).vertices.into() {
            *self = Self::Entering(vertex);
            if source.map_or(regions.label(slot, vertex).is_unflooded(), |it| it == vertex) {
                leaf.enter(job.map, regions, search, vertex)?;
            }
        }
        job.counts.add(0, search.frontier.state.labels, 0);
        *self = Self::Searching;
        Ok(())
    }

    #[inline(never)]
    fn run<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        (regions, state): (&mut Regions<'_>, &mut RoadState),
        is_wanted: bool,
    ) -> Result<()> {
        let held = job.held + regions.used.words();
        let table = divide(regions.split_free().1, is_wanted)?.0;
        let search = &mut RoadSearch::over(table, state, job.pricing)?;
        let (scans, labels) = (search.frontier.state.scans, search.frontier.state.labels);
        // The caller has already paid for one scan.
        job.budget += 1;
        let is_over = search.run(job.map, &mut job.budget);
        let (after, bytes) = (&*search.frontier.state, held * 4 + search.frontier.bytes_in_use());
        job.counts.add(after.scans - scans, after.labels - labels, bytes);
        if is_over? {
            *self = Self::Leaving(after.entrances[Side::Forward]);
        }
        Ok(())
    }
}

impl Leaf {
    pub(super) fn new<S: Storage>(
        map: &mut Map<'_, S>,
        regions: &mut Regions<'_>,
        slot: u16,
        child: u32,
    ) -> Result<Self> {
        let (block, page) = regions.block(map, slot)?;
        if block.is_lowest() {
            Ok(Self { slot, child, block, page })
        } else {
            Err(Error::CorruptMap)
        }
    }

    fn state<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        regions: &Regions<'_>,
        vertex: u32,
    ) -> Result<State> {
        let stream = &mut map.pages.stream(regions.overlay.section, self.block.states.place().page);
        State::read(stream, self.block.states, vertex)
    }

    /// Starts `search` into the leaf from `vertex`, if that touches it.
    fn enter<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        regions: &mut Regions<'_>,
        search: &mut RoadSearch<'_, '_>,
        vertex: u32,
    ) -> Result<()> {
        let stream = &mut map.pages.stream(regions.overlay.section, self.page);
        let mut row = self.block.row(stream, vertex)?;
        let exits = loop {
            match self.block.group(stream, &mut row)? {
                Some(group) if group.child == self.child => break group.link,
                Some(group) => self.block.skip(&mut row, &group),
                None => return Ok(()),
            }
        };
        // The vertex gets a label that no other can meet, so that a path can be followed back to it.
        let source = Vertex { side: Side::Backward, layer: Layer::Shortcuts, id: !vertex };
        let weight = regions.label(self.slot, vertex).weight();
        // After a failed read, the label is there already.
        search.offer(source, weight, (Link::NONE, None))?;
        let Some(link) = search.frontier.labels.find(source) else { return Ok(()) };
        let State { arm, is_entry } = self.state(map, regions, vertex)?;
        let junction = map.junction(arm)?;
        search.leave(map, (junction, is_entry.then_some(arm)), exits, (link, weight))
    }

    /// The vertex that the forward entrance `link` of `search` is, and the weight of its path.
    pub(super) fn exit<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        regions: &Regions<'_>,
        search: &RoadSearch<'_, '_>,
        link: Link,
    ) -> Result<(u32, Weight)> {
        let labels = &search.frontier.labels;
        let arm = ArmId(labels.label(labels.parent(link)).id);
        let (mut low, mut high) = (0, u32::from(regions.get(self.slot).vertices));
        while low < high {
            let middle = (low + high) / 2;
            let is_before = self.state(map, regions, middle)?.arm <= arm;
            (low, high) = if is_before { (middle + 1, high) } else { (low, middle) };
        }
        Ok((low.checked_sub(1).ok_or(Error::CorruptMap)?, search.weight(link)))
    }
}

/// The labels of the path to the entrance `link`, from the last on the roads back to its source's.
pub(super) fn path<'a>(
    search: &'a RoadSearch<'_, '_>,
    link: Link,
) -> impl Iterator<Item = Link> + 'a {
    let parent = |&link: &Link| search.frontier.labels.parent(link).get();
    core::iter::successors(parent(&link), parent)
}

/// The vertex from which the path to the entrance `link` starts.
pub(super) fn source(search: &RoadSearch<'_, '_>, link: Link) -> u32 {
    !search.frontier.labels.label(path(search, link).last().unwrap_or(link)).id
}
