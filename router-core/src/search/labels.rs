//! The labels of a search, in an open-addressed hash table. A label is what one side knows about
//! one vertex that it has reached.

use bytemuck::{Pod, Zeroable};

use crate::error::{Error, Result};

/// One of the two searches that meet in the middle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Side {
    /// The search from the start, which follows the arcs.
    #[default]
    Forward,
    /// The search from the destination, which goes against the arcs.
    Backward,
}

impl Side {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    #[inline]
    pub(crate) fn other(self) -> Self {
        if self == Self::Forward { Self::Backward } else { Self::Forward }
    }
}

/// One `T` for each side.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Sides<T>(pub(crate) T, pub(crate) T);

impl<T> core::ops::Index<Side> for Sides<T> {
    type Output = T;

    #[inline]
    fn index(&self, side: Side) -> &T {
        if side == Side::Forward { &self.0 } else { &self.1 }
    }
}

impl<T> core::ops::IndexMut<Side> for Sides<T> {
    #[inline]
    fn index_mut(&mut self, side: Side) -> &mut T {
        if side == Side::Forward { &mut self.0 } else { &mut self.1 }
    }
}

/// Which graph a vertex belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    /// The road graph. A vertex's id is the arm by which a route comes into its junction. At a free
    /// junction, where that arm does not matter, it is the junction's first arm.
    Roads,
    /// The contraction hierarchy. A vertex's id is its id in the search tiles.
    Shortcuts,
}

/// The key under which the table stores a label.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub(crate) side: Side,
    pub(crate) layer: Layer,
    pub(crate) id: u32,
}

/// The number of a slot in the table. Slots count from 1, so that zero can mean no label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(crate) struct Link(pub(crate) u32);

impl Link {
    pub(crate) const NONE: Self = Self(0);

    #[inline]
    pub(crate) fn get(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    #[inline]
    fn index(self) -> usize {
        self.0.wrapping_sub(1) as usize
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Label {
    pub(crate) id: u32,
    /// The cost of the cheapest path found between the vertex and its side's end.
    pub(crate) cost: u32,
    /// The label's priority in the queue: a lower bound on any whole route that uses that path.
    pub(crate) key: u32,
    links: Links,
}

/// The lower or the upper sixteen bits of each of a label's two links.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Links {
    parent: u16,
    next: u16,
}

// Each slot has a tag byte, which is zero while the slot is empty. Otherwise its `ARM` bits hold
// one more than the number of the arm that leads to the parent, and are all set if there is no such
// arm.
const ARM: u8 = 0x1F;
const BACKWARD: u8 = 0x20;
const SHORTCUTS: u8 = 0x40;
const WAITING: u8 = 0x80;

const NARROW_BYTES: usize = size_of::<Label>() + 1;
const WIDE_BYTES: usize = NARROW_BYTES + size_of::<Links>();
const NARROW_SLOTS: usize = u16::MAX as usize;

/// The table of labels. All its state is in the words that it borrows, so it can be rebuilt from
/// them in a later step.
pub(crate) struct Labels<'w> {
    labels: &'w mut [Label],
    /// The slots that follow `labels`, in memory that the page cache has lent.
    borrowed: &'w mut [Label],
    /// The upper halves of the links. It is empty if 16 bits can number every slot.
    upper: &'w mut [Links],
    tags: &'w mut [u8],
}

impl<'w> Labels<'w> {
    /// The largest table that fits `words` and `loan`. Its first label is at the first word.
    pub(crate) fn over(words: &'w mut [u32], loan: &'w mut [u8]) -> Option<Self> {
        let bytes = size_of_val(words).min(u32::MAX as usize);
        // The tags of borrowed slots are in `words` too, and may take half of it.
        let more = (loan.len() / size_of::<Label>()).min(bytes / 2).min(NARROW_SLOTS / 2);
        let (slots, more, upper) = match bytes / WIDE_BYTES {
            wide if wide > NARROW_SLOTS => (wide, 0, wide),
            _ => (((bytes - more) / NARROW_BYTES).min(NARROW_SLOTS - more), more, 0),
        };
        let loan = loan.get_mut(..more * size_of::<Label>())?;
        let (labels, rest) = words.split_at_mut_checked(slots * size_of::<Label>() / 4)?;
        let (upper, rest) = rest.split_at_mut_checked(upper)?;
        Some(Self {
            labels: bytemuck::try_cast_slice_mut(labels).ok()?,
            borrowed: bytemuck::try_cast_slice_mut(loan).unwrap_or_default(),
            upper: bytemuck::try_cast_slice_mut(upper).ok()?,
            tags: bytemuck::try_cast_slice_mut(rest).ok()?.get_mut(..slots + more)?,
        })
    }

    pub(crate) fn clear(&mut self) {
        self.tags.fill(0);
    }

    /// Every slot, used or not.
    pub(crate) fn slots(&self) -> impl Iterator<Item = Link> + use<> {
        (1..=self.tags.len() as u32).map(Link)
    }

    pub(crate) fn is_used(&self, link: Link) -> bool {
        self.tag(link) != 0
    }

    /// The most labels that the table takes. A sixteenth of the slots stay empty, which keeps
    /// probing short and makes sure that it ends.
    #[inline]
    pub(crate) fn capacity(&self) -> u32 {
        (self.tags.len() - self.tags.len().div_ceil(16)) as u32
    }

    /// The size in bytes of the smallest table that takes `labels` labels.
    pub(crate) fn bytes_for(&self, labels: u32) -> usize {
        let slots = (labels + labels.div_ceil(15)) as usize;
        slots * if self.upper.is_empty() { NARROW_BYTES } else { WIDE_BYTES }
    }

    /// Returns the slot of `vertex` and true if it has a label. Otherwise returns the empty slot
    /// that its label would take, and false.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn probe(&self, vertex: Vertex) -> (Link, bool) {
        let kind = kind_bits(vertex);
        let hash = vertex.id.wrapping_add(u32::from(kind) << 22).wrapping_mul(0x9E37_79B1);
        let mut index = ((u64::from(hash) * self.tags.len() as u64) >> 32) as usize;
        loop {
            let (link, tag) = (Link(index as u32 + 1), self.tags.get(index).copied().unwrap_or(0));
            if tag == 0 {
                return (link, false);
            }
            if tag & (BACKWARD | SHORTCUTS) == kind && self.label(link).id == vertex.id {
                return (link, true);
            }
            index = if index + 1 == self.tags.len() { 0 } else { index + 1 };
        }
    }

    #[inline]
    pub(crate) fn find(&self, vertex: Vertex) -> Option<Link> {
        let (link, found) = self.probe(vertex);
        found.then_some(link)
    }

    #[inline]
    pub(crate) fn label(&self, link: Link) -> &Label {
        self.labels.get(link.index()).unwrap_or_else(|| self.borrowed_label(link))
    }

    #[cold]
    #[inline(never)]
    fn borrowed_label(&self, link: Link) -> &Label {
        const NONE: &Label = &Label { id: 0, cost: 0, key: 0, links: Links { parent: 0, next: 0 } };
        self.borrowed.get(link.index().wrapping_sub(self.labels.len())).unwrap_or(NONE)
    }

    #[inline]
    fn label_mut(&mut self, link: Link) -> Option<&mut Label> {
        match link.index().checked_sub(self.labels.len()) {
            None => self.labels.get_mut(link.index()),
            Some(index) => self.borrowed.get_mut(index),
        }
    }

    #[inline]
    fn tag(&self, link: Link) -> u8 {
        self.tags.get(link.index()).copied().unwrap_or(0)
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn vertex(&self, link: Link) -> Vertex {
        let tag = self.tag(link);
        Vertex {
            side: if tag & BACKWARD == 0 { Side::Forward } else { Side::Backward },
            layer: if tag & SHORTCUTS == 0 { Layer::Roads } else { Layer::Shortcuts },
            id: self.label(link).id,
        }
    }

    /// The number of the arm, at the label's own junction, that leads towards its side's end.
    pub(crate) fn arm(&self, link: Link) -> Option<u32> {
        Some(self.tag(link) & ARM).filter(|&arm| arm != ARM)?.checked_sub(1).map(u32::from)
    }

    /// Writes a label in the slot that [`probe`](Self::probe) gave. A label that is in a list keeps
    /// its place there.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn write(
        &mut self,
        link: Link,
        vertex: Vertex,
        cost: u32,
        (parent, arm): (Link, Option<u32>),
    ) -> Result<()> {
        let label = self.label_mut(link).ok_or(Error::OutOfMemory)?;
        (label.id, label.cost, label.links.parent) = (vertex.id, cost, parent.0 as u16);
        let tag = self.tags.get_mut(link.index()).ok_or(Error::OutOfMemory)?;
        *tag = *tag & WAITING | kind_bits(vertex) | arm.map_or(ARM, |arm| (arm % 30) as u8 + 1);
        if let Some(upper) = self.upper.get_mut(link.index()) {
            upper.parent = (parent.0 >> 16) as u16;
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn set_key(&mut self, link: Link, key: u32) {
        if let Some(label) = self.label_mut(link) {
            label.key = key;
        }
    }

    #[inline]
    pub(crate) fn parent(&self, link: Link) -> Link {
        let upper = self.upper.get(link.index()).map_or(0, |upper| upper.parent);
        Link(u32::from(upper) << 16 | u32::from(self.label(link).links.parent))
    }

    /// The label after `link` in the list that it waits in.
    #[inline]
    pub(crate) fn next(&self, link: Link) -> Link {
        let upper = self.upper.get(link.index()).map_or(0, |upper| upper.next);
        Link(u32::from(upper) << 16 | u32::from(self.label(link).links.next))
    }

    #[inline]
    pub(crate) fn set_next(&mut self, link: Link, next: Link) {
        if let Some(label) = self.label_mut(link) {
            label.links.next = next.0 as u16;
        }
        if let Some(upper) = self.upper.get_mut(link.index()) {
            upper.next = (next.0 >> 16) as u16;
        }
    }

    /// Whether the label is in a queue or in a list of entrances.
    #[inline]
    pub(crate) fn is_waiting(&self, link: Link) -> bool {
        self.tag(link) & WAITING != 0
    }

    #[inline]
    pub(crate) fn set_waiting(&mut self, link: Link, waiting: bool) {
        if let Some(tag) = self.tags.get_mut(link.index()) {
            *tag = *tag & !WAITING | if waiting { WAITING } else { 0 };
        }
    }

    /// Empties every slot whose label is not marked as waiting, and returns how many are left.
    /// [`probe`](Self::probe) may then miss those, since it stops at an empty slot.
    pub(crate) fn keep_waiting(&mut self) -> u32 {
        let mut kept = 0;
        for tag in self.tags.iter_mut() {
            if *tag & WAITING == 0 { *tag = 0 } else { kept += 1 }
        }
        kept
    }

    /// Prepares a label for [`line_up`](Self::line_up), by overwriting its cost with `word` and its
    /// key with the link to the `next` label of the chain.
    pub(crate) fn chain(&mut self, link: Link, word: u32, next: Link) {
        if let Some(label) = self.label_mut(link) {
            (label.cost, label.key) = (word, next.0);
        }
    }

    /// Consumes the table, and moves the `count` labels that are chained from `first` to its start,
    /// in order. Each becomes two words: its id, and the word given to [`chain`](Self::chain). A
    /// route therefore needs no memory beside the labels that found it.
    ///
    /// This is MacLaren's in-place rearrangement: a label that has to make way leaves its new
    /// address behind.
    pub(crate) fn line_up(mut self, first: Link, count: usize) -> Result<()> {
        // Borrowed slots cannot become part of a stored route.
        if count > self.labels.len() {
            return Err(Error::OutOfMemory);
        }
        let mut source = first;
        for target in (1..=count as u32).map(Link) {
            while source.index() < target.index() {
                source = Link(self.label(source).key);
            }
            // A plain copy from one slot to the other would link `memmove`.
            let moved = *self.label(source);
            let slot = self.label_mut(target).ok_or(Error::CorruptMap)?;
            let displaced = core::mem::replace(slot, Label { key: source.0, ..moved });
            if source != target {
                *self.label_mut(source).ok_or(Error::CorruptMap)? = displaced;
            }
            source = Link(moved.key);
        }
        let pairs: &mut [[u32; 2]] = bytemuck::try_cast_slice_mut(self.labels).unwrap_or_default();
        for target in 0..count {
            if let Some((pair, slot)) = pairs.get(2 * target).copied().zip(pairs.get_mut(target)) {
                *slot = pair;
            }
        }
        Ok(())
    }
}

#[inline]
fn kind_bits(vertex: Vertex) -> u8 {
    (if vertex.side == Side::Backward { BACKWARD } else { 0 })
        | if vertex.layer == Layer::Shortcuts { SHORTCUTS } else { 0 }
}
