//! A leg in the one form in which a stretch of it can be replaced: a list of all its steps.
//!
//! ```text
//! | BEGIN | DIRECT: step 0 | EXITS: steps 1 to 12 | EXITS ... | END |
//! ```

use core::ops::Range;

use cairnway_formats::road_tile::ArmId;

use crate::error::{Error, Result};
use crate::item::Item;

/// The items before the packed ones.
const LEADING: usize = 2;

/// The words of a list of so many steps.
pub(super) fn words_for(steps: u32) -> usize {
    (LEADING + steps.saturating_sub(1).div_ceil(Item::EXITS_EACH) as usize + 1) * Item::WORDS
}

/// The item that has `step`, which is not the first, and the place of the step in it.
pub(super) fn locate(step: u32) -> (usize, u32) {
    let packed = step.saturating_sub(1);
    (LEADING + (packed / Item::EXITS_EACH) as usize, packed % Item::EXITS_EACH)
}

pub(super) struct Exits<'w>(&'w mut [Item]);

impl<'w> Exits<'w> {
    /// The list at the start of `words`, with room for `steps`.
    pub(super) fn over(words: &'w mut [u32], steps: u32) -> Result<Self> {
        let own = words.get_mut(..words_for(steps)).ok_or(Error::OutOfMemory)?;
        Ok(Self(bytemuck::try_cast_slice_mut(own).unwrap_or_default()))
    }

    fn get(&self, step: u32) -> Option<u32> {
        let (item, place) = locate(step);
        self.0.get(item)?.exit(place)
    }

    fn put(&mut self, step: u32, number: Option<u32>) {
        let (item, place) = locate(step);
        if let Some(item) = self.0.get_mut(item) {
            item.replace_exit(place, number);
        }
    }

    /// Makes `step` leave by `arm`, which has this number at its junction.
    pub(super) fn set(&mut self, step: u32, arm: ArmId, number: u32) {
        match (step, self.0.get_mut(1)) {
            (0, Some(first)) => *first = Item::new(Item::DIRECT, arm.0),
            _ => self.put(step, Some(number)),
        }
    }

    /// Makes room for `count` steps in place of `old`, in a list of `steps`. The new ones are then
    /// to be [`set`](Self::set). There must be room for the longer of the two lists.
    pub(super) fn resize(
        &mut self,
        steps: u32,
        old: Range<u32>,
        count: u32,
        [begin, end]: [Item; 2],
    ) {
        let (later, start) = (steps - old.end, old.start + count);
        for index in 0..later {
            let index = if start > old.end { later - 1 - index } else { index };
            self.put(start + index, self.get(old.end + index));
        }
        let (total, last) = (start + later, words_for(start + later) / Item::WORDS - 1);
        (total..).take_while(|&step| locate(step).0 < last).for_each(|step| self.put(step, None));
        for (index, item) in [(0, begin), (last, end)] {
            if let Some(slot) = self.0.get_mut(index) {
                *slot = item;
            }
        }
    }
}
