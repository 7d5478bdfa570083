//! The part of the overlay's tree that one search uses, with the labels of its blocks.
//!
//! That part is the ancestors of the entrances and of the open leaves. In the buffer it is
//!
//! ```text
//! | regions | labels → | free | ← items of the route |
//! ```

use bytemuck::{Pod, Zeroable};
use cairnway_formats::overlay::block::Block;
use cairnway_formats::overlay::{Address, MAX_HEIGHT, Weight};

use super::labels::{Label, Origin};
use super::stored::Overlay;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// The region has a change in it, so the arcs across it do not hold.
pub(super) const OPEN: u16 = 1;
/// It has a backward entrance in it, so the search has to go down into it.
pub(super) const TARGET: u16 = 2;
/// It has a forward entrance in it, and the search has not been there yet.
pub(super) const SOURCE: u16 = 4;
/// Its block has rows to scan. For a leaf: its roads have to be searched.
pub(super) const PENDING: u16 = 8;
/// It is a leaf, and has no block.
pub(super) const LEAF: u16 = 16;

pub(super) const NONE: u16 = u16::MAX;

/// A region or an open leaf. Others refer to it by its *slot* in the list. The root has slot 0.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Region {
    number: u32,
    block: u32,
    /// The address of the table of its block's paths, once the block has been read.
    pub(super) paths: u32,
    /// Where its labels start among all labels, plus one. It is 0 until the search reaches it.
    labels: u32,
    pub(super) vertices: u16,
    pub(super) flags: u16,
    /// Its number among its parent's children.
    pub(super) child: u16,
    pub(super) parent: u16,
    first_child: u16,
    next_sibling: u16,
}

const REGION_WORDS: usize = size_of::<Region>() / 4;

/// How much of the buffer is in use.
#[derive(Clone, Copy, Default)]
pub(super) struct Used {
    regions: u16,
    pub(super) labels: u32,
    pub(super) item_words: usize,
}

impl Used {
    pub(super) fn words(&self) -> usize {
        usize::from(self.regions) * REGION_WORDS
            + self.labels as usize * Label::WORDS
            + self.item_words
    }
}

pub(super) struct Regions<'w> {
    pub(super) overlay: Overlay,
    pub(super) used: &'w mut Used,
    pub(super) words: &'w mut [u32],
}

impl Regions<'_> {
    fn list(&self) -> &[Region] {
        let words = self.words.get(..usize::from(self.used.regions) * REGION_WORDS);
        bytemuck::try_cast_slice(words.unwrap_or_default()).unwrap_or_default()
    }

    #[inline]
    pub(super) fn get(&self, slot: u16) -> Region {
        self.list().get(usize::from(slot)).copied().unwrap_or_default()
    }

    #[inline]
    pub(super) fn change(&mut self, slot: u16, change: impl FnOnce(&mut Region)) {
        let words = self.words.get_mut(..usize::from(self.used.regions) * REGION_WORDS);
        let list = bytemuck::try_cast_slice_mut(words.unwrap_or_default()).unwrap_or_default();
        list.get_mut(usize::from(slot)).map(change);
    }

    /// The slots of the children of `slot` that are in the list.
    pub(super) fn children(&self, slot: u16) -> impl Iterator<Item = (u16, Region)> {
        let at = |slot: u16| (slot != NONE).then(|| (slot, self.get(slot)));
        core::iter::successors(at(self.get(slot).first_child), move |(_, child)| {
            at(child.next_sibling)
        })
    }

    /// The child of `slot` with the number `child`, if it is in the list.
    #[inline]
    pub(super) fn child(&self, slot: u16, child: u32) -> Option<(u16, Region)> {
        self.children(slot).find(|(_, region)| u32::from(region.child) == child)
    }

    /// `slot` and its ancestors.
    pub(super) fn ancestors(&self, slot: u16) -> impl Iterator<Item = u16> {
        core::iter::successors(Some(slot), |&slot| {
            Some(self.get(slot).parent).filter(|&up| up != NONE)
        })
    }

    /// Puts the region `number` and its ancestors in the list, sets `flags` on them, and returns
    /// its slot. No labels may have been made yet.
    pub(super) fn add<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        number: u32,
        flags: u16,
    ) -> Result<u16> {
        let (mut missing, mut next) = (heapless::Vec::<u32, MAX_HEIGHT, u8>::new(), Some(number));
        let mut slot = NONE;
        while let Some(number) = next {
            if let Some(found) = self.list().iter().position(|region| region.number == number) {
                slot = found as u16;
                break;
            }
            missing.push(number).map_err(|_| Error::CorruptMap)?;
            next = Some(self.overlay.region(map, number)?.parent).filter(|_| number != 0);
        }
        while let Some(number) = missing.pop() {
            let stored = self.overlay.region(map, number)?;
            let (block, vertices, child) =
                (stored.block.0, stored.vertices as u16, stored.child as u16);
            slot =
                self.push(slot, Region { number, block, vertices, child, ..Region::default() })?;
        }
        let mut above = slot;
        while above != NONE {
            self.change(above, |region| region.flags |= flags);
            above = self.get(above).parent;
        }
        Ok(slot)
    }

    /// Puts the open leaf that is child number `child` of `parent` in the list.
    pub(super) fn add_leaf(&mut self, parent: u16, child: u32) -> Result<()> {
        let leaf = Region {
            number: u32::MAX,
            flags: OPEN | LEAF,
            child: child as u16,
            ..Region::default()
        };
        self.push(parent, leaf).map(drop)
    }

    fn push(&mut self, parent: u16, region: Region) -> Result<u16> {
        let slot = self.used.regions;
        if slot + 1 == NONE || self.used.words() + REGION_WORDS > self.words.len() {
            return Err(Error::OutOfMemory);
        }
        let next_sibling = if parent == NONE { NONE } else { self.get(parent).first_child };
        self.used.regions += 1;
        self.change(slot, |new| {
            *new = Region { parent, first_child: NONE, next_sibling, ..region }
        });
        self.change(parent, |parent| parent.first_child = slot);
        Ok(slot)
    }

    /// The header of the block of `slot`, and the page that its bits are counted from.
    pub(super) fn block<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        slot: u16,
    ) -> Result<(Block, u32)> {
        let region = self.get(slot);
        let (address, page) = (Address(region.block), Address(region.block).place().page);
        let stream = &mut map.pages.stream(self.overlay.section, page);
        let block = Block::read(stream, address, region.vertices.into())?;
        self.change(slot, |region| region.paths = block.paths.0);
        Ok((block, page))
    }

    /// The labels of `slot`. There are none until the search has reached it.
    #[inline]
    pub(super) fn labels(&mut self, slot: u16) -> &mut [Label] {
        let region = self.get(slot);
        let Some(first) = region.labels.checked_sub(1) else { return &mut [] };
        let start = usize::from(self.used.regions) * REGION_WORDS + first as usize * Label::WORDS;
        let words = self.words.get_mut(start..start + usize::from(region.vertices) * Label::WORDS);
        bytemuck::try_cast_slice_mut(words.unwrap_or_default()).unwrap_or_default()
    }

    pub(super) fn label(&mut self, slot: u16, vertex: u32) -> Label {
        self.labels(slot).get(vertex as usize).copied().unwrap_or(Label::UNREACHED)
    }

    /// Offers `vertex` of `slot` a path of `weight`.
    #[inline(never)]
    pub(super) fn offer(
        &mut self,
        (slot, vertex): (u16, u32),
        weight: Weight,
        origin: Origin,
    ) -> Result<()> {
        let Region { labels, vertices, .. } = self.get(slot);
        if labels == 0 {
            if self.used.words() + usize::from(vertices) * Label::WORDS > self.words.len() {
                return Err(Error::OutOfMemory);
            }
            let first = self.used.labels;
            self.used.labels += u32::from(vertices);
            self.change(slot, |region| region.labels = first + 1);
            self.labels(slot).fill(Label::UNREACHED);
        }
        let label = self.labels(slot).get_mut(vertex as usize).ok_or(Error::CorruptMap)?;
        if weight < label.weight() {
            *label = Label::new(weight, origin);
            self.change(slot, |region| region.flags |= PENDING);
        }
        Ok(())
    }

    /// The regions and their labels, and apart from them the free words.
    pub(super) fn split_free(&mut self) -> (Regions<'_>, &mut [u32]) {
        let (front, items) = (self.used.words() - self.used.item_words, self.used.item_words);
        let (words, rest) = self.words.split_at_mut_checked(front).unwrap_or_default();
        let free = rest.len().saturating_sub(items);
        let regions = Regions { overlay: self.overlay, used: self.used, words };
        (regions, rest.get_mut(..free).unwrap_or_default())
    }
}
