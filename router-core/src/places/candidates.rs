//! Sets of place pages, kept as bits in the free part of the router's buffer.

use core::ops::Range;

use cairnway_formats::places::words::Entries;

use super::index::Places;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::router::Router;
use crate::storage::Storage;

/// A set of place pages. Where the buffer is too small for a bit a page, neighbouring pages share a
/// bit. A search then reads some pages in vain, and finds the same.
pub(super) struct PageSet<'a> {
    bits: &'a mut [u32],
    shift: u32,
    /// How many bits stand for pages.
    used: u32,
}

/// The bits of word `index` that lie in `range`.
fn part(index: usize, range: &Range<u32>) -> u32 {
    let from = |bit: u32| u32::MAX.unbounded_shl(bit.saturating_sub(index as u32 * 32));
    from(range.start) & !from(range.end)
}

impl PageSet<'_> {
    /// The bit that stands for `page`.
    pub(super) fn bit(&self, page: u32) -> u32 {
        page.unbounded_shr(self.shift)
    }

    /// Sets or clears a run of bits.
    pub(super) fn fill(&mut self, bits: Range<u32>, is_set: bool) {
        let bits = bits.start..bits.end.min(self.used);
        for index in (bits.start / 32) as usize..bits.end.div_ceil(32) as usize {
            if let Some(word) = self.bits.get_mut(index) {
                *word =
                    if is_set { *word | part(index, &bits) } else { *word & !part(index, &bits) };
            }
        }
    }

    pub(super) fn fill_all(&mut self, is_set: bool) {
        self.bits.fill(0);
        self.fill(0..u32::MAX, is_set);
    }

    /// Adds the pages of the present entry, and shows the bit of each to `seen`.
    pub(super) fn add(&mut self, entry: &mut Entries<'_>, mut seen: impl FnMut(u32)) {
        self.fill(0..if entry.is_everywhere { u32::MAX } else { 0 }, true);
        while let Some(bit) = entry.next_page().map(|page| self.bit(page)) {
            self.fill(bit..bit.saturating_add(1), true);
            seen(bit);
        }
    }

    pub(super) fn keep_only(&mut self, other: &Self) {
        self.bits.iter_mut().zip(&*other.bits).for_each(|(word, other)| *word &= other);
    }

    pub(super) fn has_any(&self, pages: Range<u32>) -> bool {
        let bits = self.bit(pages.start)..self.bit(pages.end.saturating_sub(1)).saturating_add(1);
        let mut words = (bits.start / 32) as usize..bits.end.div_ceil(32) as usize;
        words.any(|index| self.bits.get(index).is_some_and(|word| word & part(index, &bits) != 0))
    }

    /// How many pages it has, or a few more.
    pub(super) fn count(&self) -> u32 {
        let ones: u32 = self.bits.iter().map(|word| word.count_ones()).sum();
        ones.saturating_mul(1u32.unbounded_shl(self.shift))
    }
}

/// The three sets of a search.
pub(super) struct Candidates<'a> {
    /// The pages that have every word, at least as the start of a longer one.
    pub(super) possible: PageSet<'a>,
    /// The pages that have every word whole. If the text has numbers that may be a house's, they are
    /// instead the pages that have one of those in a name.
    pub(super) likely: PageSet<'a>,
    /// The pages of the word that is being looked up.
    pub(super) word: PageSet<'a>,
}

/// A search's hold on the buffer: the generations of the search and of the stored route.
#[derive(Clone, Copy, Default)]
pub(super) struct Claim(Option<[u32; 2]>);

impl Claim {
    /// The map and the sets. The first call ends any other search that uses the buffer, and a later
    /// one fails with [`Error::Stale`] if another has begun.
    pub(super) fn open<'r, 'b, S: Storage>(
        &mut self,
        router: &'r mut Router<'b, S>,
        places: &Places,
    ) -> Result<(&'r mut Map<'b, S>, Candidates<'r>)> {
        places.map(router)?;
        let generation = self.0.get_or_insert_with(|| {
            router.map.pages.end_loan();
            router.search_generation = router.search_generation.wrapping_add(1);
            [router.search_generation, router.route_generation]
        });
        if *generation != [router.search_generation, router.route_generation] {
            return Err(Error::Stale);
        }
        let free = router.words.get_mut(router.route_words..).unwrap_or_default();
        let bits = |shift: u32| (places.pages.pages.saturating_sub(1) >> shift) + 1;
        let words = |shift: u32| bits(shift).div_ceil(32) as usize;
        let shift =
            (0..32).find(|&shift| 3 * words(shift) <= free.len()).ok_or(Error::OutOfMemory)?;
        router.counts.add(0, 0, 4 * (router.route_words + 3 * words(shift)));
        let mut rest = free;
        let [possible, likely, word] = [(); 3].map(|()| {
            let own = rest.split_off_mut(..words(shift)).unwrap_or_default();
            PageSet { bits: own, shift, used: bits(shift) }
        });
        Ok((&mut router.map, Candidates { possible, likely, word }))
    }
}
