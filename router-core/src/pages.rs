//! Hands out the image's pages, each checked before its first use.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::bits::{self, BitSource};
use cairnway_formats::header::Extent;
use cairnway_formats::page::{self, BuildId, PageSize, SECTOR};
use cairnway_formats::table;
use zerocopy::FromBytes;

use crate::error::{Error, Result};
use crate::storage::Storage;

const NO_PAGE: u32 = u32::MAX;

/// The cache's slots are searched one by one, so more of them than this would be slow.
const MAX_SLOTS: usize = 256;

/// An entry of the cache. On sector storage, `key` is the page in one slot and `value` is when it
/// was last used. On mapped storage, `key` names a run of 32 pages and `value` has a bit for each
/// of them that has passed its check.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Tag {
    key: u32,
    value: u32,
}

const EMPTY: Tag = Tag { key: NO_PAGE, value: 0 };

pub(crate) struct Pages<'b, S> {
    pub(crate) storage: S,
    size: PageSize,
    build: BuildId,
    check: bool,
    tags: &'b mut [Tag],
    slots: &'b mut [u8],
    clock: u32,
    /// The page last handed out, and the byte of the image or of `slots` at which it starts.
    last: (u32, usize),
    pub(crate) reads: u32,
}

impl<'b, S: Storage> Pages<'b, S> {
    /// Takes about `bytes` from the front of `buffer`, and returns the rest.
    pub(crate) fn new(
        storage: S,
        (size, build): (PageSize, BuildId),
        check: bool,
        buffer: &'b mut [u32],
        bytes: usize,
    ) -> Option<(Self, &'b mut [u32])> {
        let (tags, slots) = if storage.mapped().is_some() {
            (1 << (bytes / size_of::<Tag>()).clamp(1, 1 << 16).ilog2(), 0)
        } else {
            let slots = (bytes / (size.payload() + 4)).clamp(1, MAX_SLOTS);
            (slots, slots)
        };
        let (tags, rest) = buffer.split_at_mut_checked(tags * size_of::<Tag>() / 4)?;
        let (slots, rest) = rest.split_at_mut_checked(slots * size.bytes() / 4)?;
        let tags = bytemuck::try_cast_slice_mut(tags).ok()?;
        let slots = bytemuck::try_cast_slice_mut(slots).ok()?;
        let last = (NO_PAGE, 0);
        let mut pages = Self { storage, size, build, check, tags, slots, clock: 0, last, reads: 0 };
        pages.forget();
        Some((pages, rest))
    }

    pub(crate) fn size(&self) -> PageSize {
        self.size
    }

    /// Empties the cache, so that every page is read and checked again.
    pub(crate) fn forget(&mut self) {
        self.tags.fill(EMPTY);
        self.last = (NO_PAGE, 0);
    }

    /// How many bytes of the cache hold data.
    pub(crate) fn bytes_in_use(&self) -> usize {
        let filled = || self.tags.iter().filter(|tag| tag.key != NO_PAGE).count();
        size_of_val(self.tags) + if self.is_mapped() { 0 } else { filled() * self.size.bytes() }
    }

    #[inline]
    pub(crate) fn is_mapped(&self) -> bool {
        self.storage.mapped().is_some()
    }

    /// Whether page `index` of `section` is available without a read.
    #[inline]
    pub(crate) fn is_cached(&self, section: Extent, index: u32) -> bool {
        let is_in_slot = |page| self.tags.iter().any(|tag| tag.key == page);
        self.is_mapped() || section.page(index).is_some_and(is_in_slot)
    }

    /// Page `index` of `section`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn get(&mut self, section: Extent, index: u32) -> Result<&[u8]> {
        let number = section.page(index).ok_or(Error::CorruptMap)?;
        if number != self.last.0 {
            let start = if self.is_mapped() { self.in_place(number)? } else { self.slot(number)? };
            self.last = (number, start);
        }
        self.page_at(self.last.1)
    }

    #[inline(always)]
    fn page_at(&self, start: usize) -> Result<&[u8]> {
        let bytes = self.storage.mapped().unwrap_or(self.slots);
        bytes.get(start..start.wrapping_add(self.size.bytes())).ok_or(Error::CorruptMap)
    }

    #[inline]
    fn in_place(&mut self, number: u32) -> Result<usize> {
        let start = (number as usize).checked_mul(self.size.bytes()).ok_or(Error::CorruptMap)?;
        let (run, bit) = (number / 32, 1 << (number % 32));
        let index = run as usize & self.tags.len().wrapping_sub(1);
        let known = self.tags.get(index).filter(|tag| tag.key == run).map_or(0, |tag| tag.value);
        if known & bit == 0 {
            self.admit(number, start, index, Tag { key: run, value: known | bit })?;
        }
        Ok(start)
    }

    #[inline(never)]
    fn slot(&mut self, number: u32) -> Result<usize> {
        // When the clock wraps round, a few evictions are poor choices. Nothing else depends on it.
        self.clock = self.clock.wrapping_add(1);
        let (bytes, fresh) = (self.size.bytes(), Tag { key: number, value: self.clock });
        if let Some((slot, tag)) = self.tags.iter_mut().enumerate().find(|t| t.1.key == number) {
            *tag = fresh;
            return Ok(slot * bytes);
        }
        let oldest = self.tags.iter_mut().enumerate().min_by_key(|(_, tag)| tag.value);
        let (slot, tag) = oldest.ok_or(Error::OutOfMemory)?;
        (*tag, self.last.0) = (EMPTY, NO_PAGE);
        let page =
            self.slots.get_mut(slot * bytes..(slot + 1) * bytes).ok_or(Error::OutOfMemory)?;
        self.reads = self.reads.wrapping_add(1);
        self.storage.read(u64::from(number) * (bytes / SECTOR) as u64, page)?;
        self.admit(number, slot * bytes, slot, fresh)?;
        Ok(slot * bytes)
    }

    /// Checks the page that starts at byte `start`, and only then sets tag `index`.
    #[inline(never)]
    fn admit(&mut self, number: u32, start: usize, index: usize, tag: Tag) -> Result<()> {
        let crc = |payload: &[u8]| self.storage.crc32(payload);
        if self.check && !page::is_valid(self.page_at(start)?, self.build, number, crc) {
            return Err(Error::CorruptMap);
        }
        *self.tags.get_mut(index).ok_or(Error::OutOfMemory)? = tag;
        Ok(())
    }

    /// Row `row` of the table `section`.
    pub(crate) fn row<T: FromBytes>(&mut self, section: Extent, row: u32) -> Result<T> {
        let (index, start) = table::locate::<T>(self.size, row);
        let bytes = self.get(section, index)?.get(start..).filter(|_| row < section.rows);
        bytes.and_then(|bytes| Some(T::read_from_prefix(bytes).ok()?.0)).ok_or(Error::CorruptMap)
    }

    /// Searches `rows` of the sorted table `section` by bisection, and returns the first row for
    /// which `is_before` is false.
    pub(crate) fn partition<T: FromBytes>(
        &mut self,
        section: Extent,
        mut rows: core::ops::Range<u32>,
        is_before: impl Fn(T) -> bool,
    ) -> Result<u32> {
        while !rows.is_empty() {
            let middle = rows.start.midpoint(rows.end);
            rows = if is_before(self.row(section, middle)?) {
                middle + 1..rows.end
            } else {
                rows.start..middle
            };
        }
        Ok(rows.start)
    }

    /// Reads `section` as a stream of bits, counted from the start of its page `page`.
    #[inline]
    pub(crate) fn stream(&mut self, section: Extent, page: u32) -> Stream<'_, 'b, S> {
        Stream { pages: self, section, page }
    }
}

pub(crate) struct Stream<'p, 'b, S> {
    pages: &'p mut Pages<'b, S>,
    section: Extent,
    page: u32,
}

impl<S: Storage> BitSource for Stream<'_, '_, S> {
    type Error = Error;

    fn bits(&mut self, at: u32, width: u32) -> Result<u32> {
        let page_bits = self.pages.size.payload_bits();
        let (page, at) = match at.checked_sub(page_bits) {
            None => (self.page, at),
            Some(_) => {
                let pages = at.checked_div(page_bits).unwrap_or(0);
                (self.page.saturating_add(pages), at - pages * page_bits)
            }
        };
        let here = width.min(page_bits - at);
        let mut value = bits::read(self.pages.get(self.section, page)?, at, here);
        if here < width {
            let next = self.pages.get(self.section, page.saturating_add(1))?;
            value |= bits::read(next, 0, width - here).wrapping_shl(here);
        }
        Ok(value)
    }
}
