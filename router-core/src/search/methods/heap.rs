//! Two binary heaps of labels in one array, which they fill from its two ends.
//!
//! A queued label stores its place in the heap in the field that the bucket queue uses as a link.

use core::cell::Cell;

use crate::search::labels::{Labels, Link, Side, Sides};

/// The array has a word for each label that the table can hold, so the heaps never meet.
pub(super) struct Heaps<'a> {
    pub(super) array: &'a [Cell<u32>],
    pub(super) lengths: &'a Sides<Cell<u32>>,
}

impl Heaps<'_> {
    /// The word of the array for `place` in `side`'s heap. Places count from 1.
    #[inline]
    fn cell(&self, side: Side, place: u32) -> Option<&Cell<u32>> {
        let index = match side {
            Side::Forward => (place as usize).wrapping_sub(1),
            Side::Backward => self.array.len().wrapping_sub(place as usize),
        };
        self.array.get(index)
    }

    #[inline]
    fn entry(&self, labels: &Labels<'_>, side: Side, place: u32) -> (Link, u32) {
        let link = Link(self.cell(side, place).map_or(0, Cell::get));
        (link, labels.label(link).key)
    }

    #[inline]
    fn put(&self, labels: &mut Labels<'_>, side: Side, place: u32, link: Link) {
        if let Some(cell) = self.cell(side, place) {
            cell.set(link.0);
            labels.set_next(link, Link(place));
        }
    }

    /// Queues `link` with `key`. If it is queued already, it keeps the lower of its two keys.
    pub(super) fn push(&self, labels: &mut Labels<'_>, side: Side, link: Link, mut key: u32) {
        let mut place = if labels.is_waiting(link) {
            key = key.min(labels.label(link).key);
            labels.next(link).0
        } else {
            self.lengths[side].set(self.lengths[side].get() + 1);
            self.lengths[side].get()
        };
        debug_assert!(
            self.lengths.0.get() as usize + self.lengths.1.get() as usize <= self.array.len(),
            "the two heaps never meet"
        );
        labels.set_key(link, key);
        labels.set_waiting(link, true);
        while place > 1 {
            // Among equal keys the newest goes first, as it does in the bucket queue.
            let (parent, parent_key) = self.entry(labels, side, place / 2);
            if parent_key < key {
                break;
            }
            self.put(labels, side, place, parent);
            place /= 2;
        }
        self.put(labels, side, place, link);
    }

    /// Takes a label with the least key, unless that is `limit` or more.
    pub(super) fn pop_below(
        &self,
        labels: &mut Labels<'_>,
        side: Side,
        limit: u32,
    ) -> Option<Link> {
        let (length, (least, least_key)) =
            (self.lengths[side].get().checked_sub(1)?, self.entry(labels, side, 1));
        if least_key >= limit {
            return None;
        }
        self.lengths[side].set(length);
        let ((last, key), mut place) = (self.entry(labels, side, length + 1), 1);
        while place <= length / 2 {
            let (left, right) = (2 * place, length.min(2 * place + 1));
            let (first, second) = (self.entry(labels, side, left), self.entry(labels, side, right));
            let (below, child) = if second.1 < first.1 { (right, second) } else { (left, first) };
            if child.1 > key {
                break;
            }
            self.put(labels, side, place, child.0);
            place = below;
        }
        self.put(labels, side, place, last);
        labels.set_waiting(least, false);
        Some(least)
    }
}
