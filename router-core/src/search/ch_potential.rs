//! The CH potential of Strasser and Zeitz: the exact cost from any search vertex to the
//! destination, computed only when it is asked for.
//!
//! First one search runs from the destination up the contraction hierarchy. A best route from a
//! vertex either descends at once along a path which that search found, or first takes one of the
//! vertex's upward arcs. Its cost is therefore the least of the vertex's own label and, for each
//! upward arc, the arc's weight plus the cost from its head. That recursion runs on an explicit
//! stack, and its results are kept in a memo.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::search_tile::VertexId;

use super::labels::{Labels, Layer, Side};
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// The stack takes one part in `STACK_SHARE` of the words after the labels, up to `MAX_FRAMES`
/// frames, which is enough for any map.
const STACK_SHARE: usize = 6;
const MAX_FRAMES: usize = 1024;
/// If computing the cost of one vertex empties the memo more often than this, the memo is too
/// small.
const MAX_EVICTIONS: u32 = 16;

const EMPTY: u32 = u32::MAX;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    vertex: u32,
    cost: u32,
}

/// A vertex on the stack, which waits for the cost of a more important vertex.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Frame {
    vertex: u32,
    /// The vertex whose arcs are being read: `vertex` itself, or its continuation in a later tile.
    piece: u32,
    /// How many arcs of `piece` have been handled.
    done: u32,
    least: u32,
}

/// The CH potential towards one destination. All its state is in the words that it borrows, so it
/// can be rebuilt from them in a later step.
pub(crate) struct ChPotential<'w> {
    /// The labels of the search from the destination, sorted by vertex.
    descents: &'w [Entry],
    stack: &'w mut [Frame],
    /// The costs computed so far, in an open-addressed hash table that is emptied when it is full.
    memo: &'w mut [Entry],
    remembered: &'w mut u32,
    /// How often the memo was emptied for the vertex that is being worked out. It outlasts a failed
    /// read, so that repeating the call cannot go on for ever.
    evictions: &'w mut u32,
    /// How many frames a late or a failed read has left on the stack.
    interrupted: &'w mut u32,
}

impl<'w> ChPotential<'w> {
    /// Sets the potential up in `words`. `labels` are those of a backward search that has run until
    /// its queue was empty.
    pub(crate) fn begin(words: &'w mut [u32], labels: &Labels<'_>) -> Option<Self> {
        let [count, _, evictions, interrupted, rest @ ..] = &mut *words else { return None };
        let (descents, _) = rest.as_chunks_mut::<2>();
        (*count, *evictions, *interrupted) = (0, 0, 0);
        for link in labels.slots().filter(|&link| labels.is_used(link)) {
            let vertex = labels.vertex(link);
            if (vertex.side, vertex.layer) == (Side::Backward, Layer::Shortcuts) {
                // This is an insertion sort, because there are only a few hundred entries and the
                // library's sort recurses.
                let mut carried = [vertex.id, labels.label(link).cost];
                let (last, sorted) = descents.get_mut(..=*count as usize)?.split_last_mut()?;
                for entry in sorted.iter_mut().skip_while(|[other, _]| *other < vertex.id) {
                    carried = core::mem::replace(entry, carried);
                }
                (*last, *count) = (carried, *count + 1);
            }
        }
        let mut potential = Self::over(words)?;
        debug_assert!(potential.descents.is_sorted_by_key(|entry| entry.vertex));
        potential.evict();
        Some(potential)
    }

    /// Takes up the potential that [`begin`](Self::begin) has set up in `words`.
    pub(crate) fn over(words: &'w mut [u32]) -> Option<Self> {
        let [count, remembered, evictions, interrupted, rest @ ..] = words else { return None };
        let (descents, rest) = rest.split_at_mut_checked((*count as usize).checked_mul(2)?)?;
        let frames = (rest.len() / STACK_SHARE / 4).min(MAX_FRAMES);
        let (stack, memo) = rest.split_at_mut_checked(frames * 4)?;
        Some(Self {
            descents: bytemuck::try_cast_slice(descents).ok()?,
            stack: bytemuck::try_cast_slice_mut(stack).ok()?,
            memo: bytemuck::try_cast_slice_mut(memo.as_chunks_mut::<2>().0).ok()?,
            remembered,
            evictions,
            interrupted,
        })
    }

    /// How many bytes of the buffer hold data.
    pub(crate) fn bytes_in_use(&self) -> usize {
        size_of_val(self.descents)
            + size_of_val(self.stack)
            + *self.remembered as usize * size_of::<Entry>()
    }

    /// The cost of the best route from `vertex` to the destination; `u32::MAX` if there is none.
    pub(crate) fn cost<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        vertex: VertexId,
    ) -> Result<u32> {
        if let Some(cost) = self.recall(vertex.0) {
            return Ok(cost);
        }
        // Work that a read has interrupted comes first. It is nearly always for this same vertex.
        let top = (core::mem::take(self.interrupted) as usize).checked_sub(1);
        if let Some((depth, &frame)) = top.and_then(|top| Some((top, self.stack.get(top)?))) {
            self.work_out(map, frame, depth)?;
        }
        self.recall(vertex.0).map_or_else(|| self.work_out(map, self.frame(vertex.0), 0), Ok)
    }

    /// Goes on from `frame`, above `depth` others, and returns the cost of the lowest one's vertex.
    fn work_out<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        mut frame: Frame,
        mut depth: usize,
    ) -> Result<u32> {
        loop {
            let higher = self.resume(map, &mut frame);
            if higher.is_err()
                && let Some(top) = self.stack.get_mut(depth)
            {
                (*top, *self.interrupted) = (frame, depth as u32 + 1);
            }
            if let Some(higher) = higher? {
                *self.stack.get_mut(depth).ok_or(Error::OutOfMemory)? = frame;
                (frame, depth) = (self.frame(higher), depth + 1);
                continue;
            }
            if *self.remembered as usize >= self.memo.len() / 8 * 7 {
                *self.evictions += 1;
                if *self.evictions > MAX_EVICTIONS {
                    return Err(Error::OutOfMemory);
                }
                self.evict();
            }
            self.remember(Entry { vertex: frame.vertex, cost: frame.least })?;
            match depth.checked_sub(1).and_then(|below| self.stack.get(below)) {
                Some(&waiting) => (frame, depth) = (waiting, depth - 1),
                None => {
                    *self.evictions = 0;
                    return Ok(frame.least);
                }
            }
        }
    }

    fn frame(&self, vertex: u32) -> Frame {
        let descent = self.descents.binary_search_by_key(&vertex, |entry| entry.vertex).ok();
        let least =
            descent.and_then(|index| self.descents.get(index)).map_or(u32::MAX, |entry| entry.cost);
        Frame { vertex, piece: vertex, done: 0, least }
    }

    /// Continues through the arcs of `frame`, and returns the first head whose cost is not yet
    /// known. It takes the most important heads first, which keeps the stack shallow.
    fn resume<S: Storage>(&self, map: &mut Map<'_, S>, frame: &mut Frame) -> Result<Option<u32>> {
        loop {
            let arcs = map.arcs(VertexId(frame.piece))?;
            for number in (0..arcs.count().saturating_sub(frame.done)).rev() {
                let arc = arcs.get(number);
                if arc.up && arc.weight < frame.least {
                    let Some(beyond) = self.recall(arc.head.0) else { return Ok(Some(arc.head.0)) };
                    frame.least = frame.least.min(beyond.saturating_add(arc.weight));
                }
                frame.done += 1;
            }
            let Some(piece) = arcs.continuation() else { return Ok(None) };
            (frame.piece, frame.done) = (piece.0, 0);
        }
    }

    /// The slot of the memo that holds `vertex`, or else the empty slot that it would take.
    #[inline]
    fn slot(&self, vertex: u32) -> usize {
        let hash = u64::from(vertex.wrapping_mul(0x9E37_79B1));
        let mut slot = ((hash * self.memo.len() as u64) >> 32) as usize;
        while self
            .memo
            .get(slot)
            .is_some_and(|entry| entry.vertex != vertex && entry.vertex != EMPTY)
        {
            slot = if slot + 1 == self.memo.len() { 0 } else { slot + 1 };
        }
        slot
    }

    /// The cost from `vertex` to the destination, if the memo has it.
    #[inline]
    pub(crate) fn recall(&self, vertex: u32) -> Option<u32> {
        self.memo
            .get(self.slot(vertex))
            .filter(|entry| entry.vertex == vertex)
            .map(|entry| entry.cost)
    }

    fn remember(&mut self, entry: Entry) -> Result<()> {
        let slot = self.slot(entry.vertex);
        let has_room = self.memo.len() >= 8;
        *self.memo.get_mut(slot).filter(|_| has_room).ok_or(Error::OutOfMemory)? = entry;
        *self.remembered += 1;
        debug_assert!((*self.remembered as usize) < self.memo.len(), "probing needs an empty slot");
        Ok(())
    }

    fn evict(&mut self) {
        self.memo.fill(Entry { vertex: EMPTY, cost: u32::MAX });
        *self.remembered = 0;
    }
}
