//! What one search has learnt from walking the routes of the searches before it.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::overlay::Weight;

use crate::item::Item;

/// The weight that a stored arc was found to have.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Walked {
    /// All zeros in an empty slot. No arc has that name.
    arc: [u32; 2],
    weight: [u32; 2],
}

/// How much room the lessons have, and how much of it is used.
#[derive(Clone, Copy, Default)]
pub(super) struct LessonState {
    leaf_room: u16,
    arc_room: u16,
    /// How many leaves are open.
    pub(super) leaves: u16,
    arcs: u16,
    /// Whether a lesson was lost for lack of room.
    pub(super) is_full: bool,
}

impl LessonState {
    /// No lessons yet, in the last of `words`, which must be at least as many as the room takes.
    pub(super) fn new(words: &mut [u32], leaf_room: u16, arc_room: u16) -> Self {
        let state = Self { leaf_room, arc_room, ..Self::default() };
        words.iter_mut().rev().take(state.words()).for_each(|word| *word = 0);
        state
    }

    pub(super) fn words(&self) -> usize {
        usize::from(self.leaf_room) + usize::from(self.arc_room) * size_of::<Walked>() / 4
    }
}

/// The leaves to open, and a hash table of the arcs that were walked.
pub(super) struct Lessons<'w> {
    state: &'w mut LessonState,
    leaves: &'w mut [u32],
    arcs: &'w mut [Walked],
}

impl<'w> Lessons<'w> {
    /// The lessons in the last of `words`, and the words before them.
    pub(super) fn over(words: &'w mut [u32], state: &'w mut LessonState) -> (&'w mut [u32], Self) {
        let split = |words: &'w mut [u32], last: usize| {
            words.split_at_mut_checked(words.len().saturating_sub(last)).unwrap_or_default()
        };
        let (rest, own) = split(words, state.words());
        let (arcs, leaves) = split(own, state.leaf_room.into());
        (rest, Self { state, leaves, arcs: bytemuck::try_cast_slice_mut(arcs).unwrap_or_default() })
    }

    /// Each open leaf, as its region above its number there.
    pub(super) fn open_leaves(&self) -> &[u32] {
        self.leaves.get(..self.state.leaves.into()).unwrap_or_default()
    }

    pub(super) fn is_full(&self) -> bool {
        self.state.is_full
    }

    /// Opens `leaf`. Returns true if it was closed until now.
    pub(super) fn open(&mut self, leaf: u32) -> bool {
        if self.open_leaves().contains(&leaf) {
            return false;
        }
        let Some(slot) = self.leaves.get_mut(usize::from(self.state.leaves)) else {
            self.state.is_full = true;
            return false;
        };
        (*slot, self.state.leaves) = (leaf, self.state.leaves + 1);
        true
    }

    /// The slot that has `arc`, or else the empty one that it would take.
    #[inline]
    fn slot(&self, arc: Item) -> usize {
        let (arc, slots): ([u32; 2], _) = (bytemuck::must_cast(arc), self.arcs.len());
        let hash = (arc[0].wrapping_mul(0x85EB_CA6B) ^ arc[1]).wrapping_mul(0x9E37_79B1);
        let mut slot = ((u64::from(hash) * slots as u64) >> 32) as usize;
        while self.arcs.get(slot).is_some_and(|walked| walked.arc != arc && walked.arc != [0; 2]) {
            slot = if slot + 1 == slots { 0 } else { slot + 1 };
        }
        slot
    }

    /// The weight of `arc`, if it has been walked.
    #[inline]
    pub(super) fn weight(&self, arc: Item) -> Option<Weight> {
        let walked = self.arcs.get(self.slot(arc)).filter(|walked| walked.arc != [0; 2])?;
        Some(Weight::from_bits(bytemuck::must_cast(walked.weight)))
    }

    /// Notes the weight of `arc`. Returns true if it had none, or is now found to be closed.
    pub(super) fn note(&mut self, arc: Item, weight: Weight) -> bool {
        let is_news = |known| known != weight && weight == Weight::INFINITE;
        self.weight(arc).is_none_or(is_news) && self.put(arc, weight)
    }

    /// The markup, in 256ths, of all the arcs that have the same tail as `arc`, if they have one.
    #[inline]
    pub(super) fn markup(&self, arc: Item) -> Option<u32> {
        self.weight(arc.row()).map(|markup| markup.bits() as u32)
    }

    /// Sets that markup. Returns true if it has changed.
    pub(super) fn mark_up(&mut self, arc: Item, markup: u32) -> bool {
        self.markup(arc) != Some(markup) && self.put(arc.row(), Weight::from_bits(markup.into()))
    }

    /// Returns false if there is no room.
    fn put(&mut self, arc: Item, weight: Weight) -> bool {
        let (slot, known) = (self.slot(arc), self.weight(arc));
        // Some slots stay empty, so that looking an arc up ends.
        let has_room = known.is_some() || usize::from(self.state.arcs) < self.arcs.len() * 7 / 8;
        let Some(walked) = self.arcs.get_mut(slot).filter(|_| has_room) else {
            self.state.is_full = true;
            return false;
        };
        *walked =
            Walked { arc: bytemuck::must_cast(arc), weight: bytemuck::must_cast(weight.bits()) };
        self.state.arcs += u16::from(known.is_none());
        true
    }
}
