//! Joins the entrances by the multi-level overlay.
//!
//! The search crosses a region by its stored arcs unless the region is open. It goes down into a
//! region's own block only if the region is open or has the destination in it.
//!
//! Dijkstra's order would jump between blocks and read each many times. So this search corrects
//! labels instead: it scans the rows of one block until none can improve another, and only then
//! moves on. Any order gives the best route once no row is left to scan. The order here reads most
//! blocks once, on the way up from the start and down to the destination.

mod job;
mod labels;
mod leaves;
mod regions;
mod stored;
mod trace;

use cairnway_formats::overlay::block::Block;
use cairnway_formats::overlay::index::List;
use cairnway_formats::overlay::{DEGREE_BITS, MAX_DEGREE, MAX_VERTICES, VERTEX_BITS, Weight};
use cairnway_formats::road_tile::ArmId;
pub(super) use job::OverlayJob;
use labels::{Label, Origin};
use leaves::{Crossing, Leaf};
use regions::{LEAF, OPEN, PENDING, Regions, SOURCE, TARGET, Used};
pub(super) use stored::Overlay;
use trace::Back;

use super::ends::{Entrance, Middle};
use super::roads::{RoadSearch, RoadState};
use crate::error::{Error, Result};
use crate::item::Item;
use crate::search::labels::{Side, Sides};
use crate::storage::Storage;

/// A search that has scanned this many rows for each label is in a malformed map.
const MAX_SCANS_PER_LABEL: u32 = 4096;

/// A search that only estimates keeps within this many levels above the lowest region that has both
/// ends in it, which saves the labels of the large blocks at the top.
const LEVELS_ABOVE: usize = 1;

#[derive(Clone, Copy)]
enum Stage {
    /// So many entrances and open leaves have been put in the tree.
    Adding(usize),
    Searching,
    /// The roads of the open leaf in this slot are being searched.
    Crossing(u16),
    /// The route has been written from the destination back to this vertex of the current region.
    Tracing(u32),
}

pub(super) struct OverlaySearch {
    stage: Stage,
    used: Used,
    /// The slot of the region that is being worked on, and of the highest that may be.
    current: u16,
    top: u16,
    /// The first of the rows of the current block that are being scanned.
    chunk: u16,
    /// The weight to beat, and the backward entrance by which the best route so far has it.
    best: Weight,
    target: Option<u16>,
    scans: u32,
    /// The search across a leaf, in the last two stages.
    crossing: Crossing,
    roads: RoadState,
}

/// The slot and the vertex that an entrance's place stands for, once it is in the tree.
fn place(entrance: &Entrance) -> (u16, u32) {
    ((entrance.place >> VERTEX_BITS) as u16, entrance.place & MAX_VERTICES)
}

impl OverlaySearch {
    /// A search for a route below `limit`.
    pub(super) fn new(limit: Weight) -> Self {
        let (stage, used) = (Stage::Adding(0), Used::default());
        Self {
            stage,
            used,
            current: 0,
            top: 0,
            chunk: 0,
            best: limit,
            target: None,
            scans: 0,
            crossing: Crossing::Fresh,
            roads: RoadState::default(),
        }
    }

    /// Continues the search in `words`.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        words: &mut [u32],
    ) -> Result<Middle> {
        let (mut used, scans) = (self.used, self.scans);
        let regions = &mut Regions { overlay: job.overlay, used: &mut used, words };
        let mut outcome = Ok(Middle::Searching);
        while job.budget > 0 && matches!(outcome, Ok(Middle::Searching)) {
            job.budget -= 1;
            outcome = match self.stage {
                Stage::Adding(done) => self.add(job, regions, done).map(|()| Middle::Searching),
                Stage::Searching => self.search(job, regions),
                Stage::Crossing(leaf) => {
                    self.cross_leaf(job, regions, leaf).map(|()| Middle::Searching)
                }
                Stage::Tracing(vertex) => self.trace(job, regions, vertex),
            };
        }
        job.counts.add(
            self.scans - scans,
            used.labels - self.used.labels,
            (job.held + used.words()) * 4,
        );
        self.used = used;
        outcome
    }

    /// Puts the next entrance or open leaf in the tree. After the last, it starts the search.
    #[cfg_attr(target_os = "none", inline(never))]
    fn add<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
        done: usize,
    ) -> Result<()> {
        let Sides(sources, targets) = &mut job.entrances;
        let (flag, ends) =
            (if done < sources.len() { SOURCE } else { TARGET }, sources.len() + targets.len());
        if let Some(entrance) = sources.iter_mut().chain(targets.iter_mut()).nth(done) {
            let entry = job.overlay.look_up(job.map, List::Vertices, ArmId(entrance.place))?;
            let entry = entry.ok_or(Error::CorruptMap)?;
            let slot = regions.add(job.map, entry.region, flag)?;
            entrance.place = u32::from(slot) << VERTEX_BITS | entry.number;
        } else if let Some(&leaf) = job.lessons.open_leaves().get(done - ends) {
            let parent = regions.add(job.map, leaf >> DEGREE_BITS, OPEN)?;
            regions.add_leaf(parent, leaf & MAX_DEGREE)?;
        } else {
            for (number, entrance) in (0..).zip(sources.iter()) {
                regions.offer(place(entrance), entrance.weight(), Origin::Entrance(number))?;
            }
            if job.markup.is_some() {
                let slots =
                    || sources.iter().chain(targets.iter()).map(|entrance| place(entrance).0);
                let has_all = |&above: &u16| {
                    slots().all(|slot| regions.ancestors(slot).any(|up| up == above))
                };
                let common = regions.ancestors(slots().next().unwrap_or(0)).filter(has_all);
                self.top = common.take(1 + LEVELS_ABOVE).last().unwrap_or(0);
            }
            (self.stage, self.current) = (Stage::Searching, self.top);
            return Ok(());
        }
        self.stage = Stage::Adding(done + 1);
        Ok(())
    }

    /// Does the next piece of work in the current region, or moves to another.
    ///
    /// The start comes first, so that the larger blocks are scanned with all their labels from
    /// below. Open children come before the one with the destination, which is then entered once.
    /// Going up comes last, when a route may be known that prunes most of the block above.
    fn search<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
    ) -> Result<Middle> {
        let (slot, region) = (self.current, regions.get(self.current));
        let child_with = |regions: &Regions<'_>, flags: u16| {
            regions.children(slot).find(|(_, child)| child.flags & flags == flags)
        };
        if let Some((child, _)) = child_with(regions, SOURCE) {
            regions.change(child, |child| child.flags &= !SOURCE);
            self.current = child;
        } else if region.flags & PENDING != 0 {
            self.scan_block(job, regions)?;
        } else if let Some((leaf, _)) = child_with(regions, PENDING | LEAF) {
            self.stage = Stage::Crossing(leaf);
        } else if let Some((child, _)) =
            child_with(regions, PENDING | OPEN).or(child_with(regions, PENDING))
        {
            self.current = child;
        } else if slot != self.top {
            self.current = region.parent;
        } else {
            let target = self.target.and_then(|target| job.entrances.1.get(usize::from(target)));
            let Some((slot, vertex)) = target.map(place) else { return Ok(Middle::NoBetter) };
            (self.current, self.stage) = (slot, Stage::Tracing(vertex));
        }
        Ok(Middle::Searching)
    }

    /// Scans rows of the current block while the budget lasts. It stays within one chunk of rows,
    /// which is about a page, until that has none left, and then goes to the cheapest row of all.
    #[cfg_attr(target_os = "none", inline(never))]
    fn scan_block<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
    ) -> Result<()> {
        let slot = self.current;
        let (block, page) = regions.block(job.map, slot)?;
        loop {
            let (labels, rows) = (&*regions.labels(slot), block.chunk_rows as usize);
            let cheapest = |first: usize, count: usize| {
                let waiting = labels.iter().enumerate().skip(first).take(count);
                waiting
                    .filter(|(_, label)| label.is_unscanned())
                    .min_by_key(|(_, label)| label.weight())
            };
            let Some((vertex, _)) =
                cheapest(self.chunk.into(), rows).or_else(|| cheapest(0, usize::MAX))
            else {
                break;
            };
            if self.scans / MAX_SCANS_PER_LABEL > regions.used.labels {
                return Err(Error::CorruptMap);
            }
            self.chunk = (vertex - vertex.checked_rem(rows).unwrap_or(0)) as u16;
            self.scan_row(job, regions, (&block, page), vertex as u32)?;
            match job.budget.checked_sub(1) {
                Some(left) => job.budget = left,
                None => return Ok(()),
            }
        }
        regions.change(slot, |region| region.flags &= !PENDING);
        self.chunk = u16::MAX;
        for (number, target) in
            (0..).zip(job.entrances.1.iter()).filter(|(_, target)| place(target).0 == slot)
        {
            let total = regions.label(slot, place(target).1).weight().plus(target.weight());
            if total.cost() < self.best.cost() {
                (self.best, self.target) = (total, Some(number));
            }
        }
        Ok(())
    }

    /// Relaxes all that leaves `vertex` of the current block. After a failed read it is done again.
    fn scan_row<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
        (block, page): (&Block, u32),
        vertex: u32,
    ) -> Result<()> {
        let (slot, region, mut is_unflooded) = (self.current, regions.get(self.current), false);
        let weight = regions.label(slot, vertex).weight();
        if weight.cost() < self.best.cost() {
            let stream = &mut job.map.pages.stream(job.overlay.section, page);
            let (mut row, mut first_arc) = (block.row(stream, vertex)?, 0u32);
            let own = || job.lessons.markup(Item::across(region.paths, vertex, 0));
            let markup = job.markup.map(|usual| own().unwrap_or(usual));
            if let Some(up) = row.up.filter(|_| slot != self.top) {
                regions.offer(
                    (region.parent, up),
                    weight,
                    Origin::Child { vertex, child: region.child.into() },
                )?;
            }
            while let Some(group) = block.group(stream, &mut row)? {
                let (below, flags) = regions
                    .child(slot, group.child)
                    .map_or((0, 0), |(below, child)| (below, child.flags));
                if flags & LEAF != 0 {
                    regions.change(below, |leaf| leaf.flags |= PENDING);
                    is_unflooded = true;
                } else if flags & (OPEN | TARGET) != 0 {
                    regions.offer((below, group.link), weight, Origin::Parent(vertex))?;
                }
                let arcs = first_arc..first_arc.saturating_add(group.arcs);
                first_arc = arcs.end;
                if flags & OPEN != 0 {
                    block.skip(&mut row, &group);
                    continue;
                }
                let labels = regions.labels(slot);
                for arc in arcs {
                    let (head, stored) = block.arc(stream, &mut row, &group)?;
                    let label = labels.get_mut(head as usize).filter(|_| arc < MAX_DEGREE);
                    let (label, mut total) = (label.ok_or(Error::CorruptMap)?, weight.plus(stored));
                    if let Some(markup) = markup.filter(|_| total < label.weight()) {
                        let marked = Weight::new((stored.cost() * u64::from(markup)) >> 8, false)
                            .plus(stored);
                        let walked = job.lessons.weight(Item::across(region.paths, vertex, arc));
                        total = weight.plus(walked.unwrap_or(marked));
                    }
                    if total < label.weight() && total.cost() < self.best.cost() {
                        *label = Label::new(total, Origin::Arc { vertex, arc });
                    }
                }
            }
            self.scans += 1;
        }
        regions
            .labels(slot)
            .get_mut(vertex as usize)
            .ok_or(Error::CorruptMap)?
            .set_scanned(is_unflooded);
        Ok(())
    }

    /// Continues the search on the roads of the open leaf in the slot `open`, from the vertices that
    /// have improved since the last one.
    #[inline]
    fn cross_leaf<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
        open: u16,
    ) -> Result<()> {
        let leaf = (self.current, regions.get(open).child.into());
        let is_over =
            self.crossing.search(job, (regions, &mut self.roads), leaf, (None, self.best))?;
        if is_over { self.leave_leaf(job, regions, open) } else { Ok(()) }
    }

    /// Offers the paths that the search of that leaf has found.
    #[inline(never)]
    fn leave_leaf<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
        open: u16,
    ) -> Result<()> {
        let (slot, child) = (self.current, regions.get(open).child.into());
        let (regions, free) = &mut regions.split_free();
        let search = &mut RoadSearch::over(free, &mut self.roads, job.pricing)?;
        let Crossing::Leaving(next) = &mut self.crossing else { return Ok(()) };
        let leaf = Leaf::new(job.map, regions, slot, child)?;
        while let Some(link) = next.get() {
            let (vertex, weight) = leaf.exit(job.map, regions, search, link)?;
            let origin = Origin::Roads { vertex: leaves::source(search, link), child };
            regions.offer((slot, vertex), weight, origin)?;
            *next = search.frontier.labels.next(link);
        }
        regions.change(open, |leaf| leaf.flags &= !PENDING);
        if regions.children(slot).all(|(_, child)| !child.flags & (PENDING | LEAF) != 0) {
            regions.labels(slot).iter_mut().for_each(Label::set_flooded);
        }
        (self.stage, self.crossing) = (Stage::Searching, Crossing::Fresh);
        Ok(())
    }

    /// Writes the hop that ends at `vertex` of the current region.
    fn trace<S: Storage>(
        &mut self,
        job: &mut OverlayJob<'_, '_, S>,
        regions: &mut Regions<'_>,
        vertex: u32,
    ) -> Result<Middle> {
        match trace::step_back(
            job,
            regions,
            (self.current, vertex),
            (&mut self.crossing, &mut self.roads),
        )? {
            Back::NotYet => return Ok(Middle::Searching),
            Back::Vertex(slot, vertex) => {
                (self.current, self.stage) = (slot, Stage::Tracing(vertex))
            }
            Back::Entrance(source) => {
                let vertex =
                    |side, number: usize| job.entrances[side].get(number).map(|end| end.vertex);
                let target = self.target.and_then(|target| vertex(Side::Backward, target.into()));
                let (source, target) =
                    vertex(Side::Forward, source as usize).zip(target).ok_or(Error::CorruptMap)?;
                let (weight, words) = (self.best, regions.used.item_words);
                return Ok(Middle::Found { weight, vertices: Sides(source, target), words });
            }
        }
        // Labels only ever improve strictly, so their origins form no cycle unless the map lies.
        self.scans += 1;
        if self.scans / MAX_SCANS_PER_LABEL > regions.used.labels {
            Err(Error::CorruptMap)
        } else {
            Ok(Middle::Searching)
        }
    }
}
