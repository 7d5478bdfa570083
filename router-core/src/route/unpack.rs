//! Unpacks a shortcut into the edges that it stands for.

use cairnway_formats::bits::{BitSource, mask};
use cairnway_formats::path::{Path, turn_width};
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::search_tile::{Arcs, VertexId};

use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::{Map, PathStack};
use crate::storage::Storage;

/// An arc of the search tiles, and the direction in which it is travelled.
#[derive(Clone, Copy)]
pub(crate) struct Shortcut {
    pub(crate) low: VertexId,
    pub(crate) high: VertexId,
    pub(crate) up: bool,
}

impl Shortcut {
    /// The shortcut that leads to item number `index` of a route, if one does.
    pub(super) fn ending_at(items: &[Item], index: usize) -> Option<Self> {
        let (before, item) = (items.get(index.checked_sub(1)?)?, items.get(index)?);
        let (tail, head) = (VertexId(before.id), VertexId(item.id));
        match (before.kind(), item.kind()) {
            (Item::CLIMB, Item::CLIMB) => Some(Self { low: tail, high: head, up: true }),
            (Item::DESCEND, Item::DESCEND) => Some(Self { low: head, high: tail, up: false }),
            _ => None,
        }
    }

    /// Finds the arc, and gives `read` the arcs that it is among, their vertex and its number.
    #[inline(always)]
    pub(crate) fn find<S: Storage, T>(
        self,
        map: &mut Map<'_, S>,
        read: impl FnOnce(&Arcs<'_>, VertexId, u32) -> T,
    ) -> Result<T> {
        let mut vertex = self.low;
        loop {
            let arcs = map.arcs(vertex)?;
            let is_it = |&number: &u32| {
                let arc = arcs.get(number);
                arc.head == self.high && if self.up { arc.up } else { arc.down }
            };
            match (0..arcs.count()).find(is_it) {
                Some(number) => return Ok(read(&arcs, vertex, number)),
                None => vertex = arcs.continuation().ok_or(Error::CorruptMap)?,
            }
        }
    }
}

/// Unpacks shortcuts. A failed read leaves it where it was.
#[derive(Clone, Default)]
pub(super) struct Unpacker {
    /// The arc to unpack next.
    pub(super) next: Option<Shortcut>,
    /// The second halves of the arcs that were split, waiting to be unpacked. Each is an upward
    /// arc, from the middle vertex to the end.
    later: PathStack,
    /// Whether `later` has an arc of the overlay instead.
    is_overlay: bool,
    turns: Turns,
}

/// The turns of one arc that are still to be taken.
#[derive(Clone, Copy, Default)]
struct Turns {
    page: u32,
    start: u32,
    end: u32,
    /// Whether the arc is travelled upwards. Downwards, its turns are read from the end.
    up: bool,
    /// Whether the first turn has been taken.
    under_way: bool,
    /// The next `buffered` bits of the stream, so that most turns need no look-up of their page.
    buffer: u32,
    buffered: u32,
}

impl Unpacker {
    /// Starts on the arc of an [`Item::ACROSS`]. Nothing else may be left to unpack.
    pub(super) fn cross(&mut self, item: Item) {
        self.is_overlay = self.later.push([item.id, item.detail()]).is_ok();
    }

    /// The two arms of the next edge, for a route that has come into its junction by `at`. Returns
    /// `None` when nothing is left to unpack.
    #[inline]
    pub(super) fn step<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        at: ArmId,
    ) -> Result<Option<[ArmId; 2]>> {
        loop {
            if self.turns.start != self.turns.end
                && let Some(arms) = self.turns.take(map, at)?
            {
                return Ok(Some(arms));
            }
            if self.is_overlay {
                let step = map.overlay_paths.as_ref().ok_or(Error::CorruptMap)?.step;
                let arms = step(map, &mut self.later, at)?;
                self.is_overlay = arms.is_some();
                return Ok(arms);
            }
            if self.next.is_none() {
                let ends = self.later.pop().map(|ends| ends.map(VertexId));
                self.next = ends.map(|[low, high]| Shortcut { low, high, up: true });
            }
            match self.next {
                Some(shortcut) => self.open(map, shortcut)?,
                None => return Ok(None),
            }
        }
    }

    /// Replaces `next` by its turns, or by its two halves.
    #[inline(never)]
    fn open<S: Storage>(&mut self, map: &mut Map<'_, S>, shortcut: Shortcut) -> Result<()> {
        let Shortcut { low, high, up } = shortcut;
        let (place, number) = shortcut.find(map, |arcs, _, number| (arcs.paths(), number))?;
        let mut stream = map.pages.stream(map.sections.paths, place.page);
        self.next =
            match Path::read(&mut stream, place.bit, number, map.profile.vertex_bits.into())? {
                Path::Split(middle) => {
                    let (from, to) = if up { (low, high) } else { (high, low) };
                    // If a malformed map has a cycle of shortcuts, it ends here when the stack is
                    // full.
                    self.later.push([middle.0, to.0]).map_err(|_| Error::CorruptMap)?;
                    Some(Shortcut { low: middle, high: from, up: false })
                }
                Path::Turns { start, end } if start < end => {
                    self.turns = Turns { page: place.page, start, end, up, ..Turns::default() };
                    None
                }
                Path::Turns { .. } => return Err(Error::CorruptMap),
            };
        Ok(())
    }
}

impl Turns {
    /// The most bits that one turn takes.
    const WIDEST: u32 = 5;

    #[inline]
    fn take<S: Storage>(&mut self, map: &mut Map<'_, S>, at: ArmId) -> Result<Option<[ArmId; 2]>> {
        let left = self.end - self.start;
        if self.buffered < Self::WIDEST.min(left) {
            let width = left.min(u32::BITS);
            let first = if self.up { self.start } else { self.end - width };
            self.buffer = map.pages.stream(map.sections.paths, self.page).bits(first, width)?;
            self.buffered = width;
        }
        let tile = map.tile_of(at)?;
        let junction = tile.junction(at);
        let width = turn_width(junction.arms);
        if left <= width {
            // The last turn is used only when the arc is travelled the other way. An arc must have
            // at least one edge, or a malformed map could unpack for ever without giving a step.
            self.start = self.end;
            return if self.under_way { Ok(None) } else { Err(Error::CorruptMap) };
        }
        self.buffered -= width;
        let turn = mask(width) & if self.up { self.buffer } else { self.buffer >> self.buffered };
        if self.up {
            (self.buffer, self.start) = (self.buffer >> width, self.start + width);
        } else {
            self.end -= width;
        }
        let exit = turn ^ if self.under_way { junction.number(at) } else { 0 };
        self.under_way = true;
        if exit >= junction.arms {
            return Err(Error::CorruptMap);
        }
        Ok(Some([junction.arm(exit), tile.twin(junction.arm(exit))]))
    }
}
