//! Hands out the image's pages, each checked before its first use.

use core::task::Poll;

use bytemuck::{Pod, Zeroable};
use cairnway_formats::bits::{self, BitSource};
use cairnway_formats::header::Extent;
use cairnway_formats::page::{self, BuildId, PageSize, SECTOR};
use cairnway_formats::table;
use zerocopy::{FromBytes, Immutable, KnownLayout};

use crate::error::{Error, Result};
use crate::stall::Stall;
use crate::storage::Storage;

const NO_PAGE: u32 = u32::MAX;

/// The cache's slots are searched one by one, so more of them than this would be slow.
const MAX_SLOTS: usize = 256;

/// The bytes of the slots that the cache never lends. They are a whole number of pages of any size.
const KEPT_BYTES: usize = 4096;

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

/// The state of the reads from sector storage.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transit {
    /// Counts the uses of slots. When it wraps round, a few evictions are poor choices.
    clock: u32,
    /// The clock when a read last ended a call.
    run_start: u32,
    /// The page and the slot of the late read that is under way. The storage may be writing to that
    /// slot, so nothing may touch it, move it or use it for anything else before
    /// [`Pages::cancel_read`]. Its tag is empty meanwhile.
    pending: Option<(u32, usize)>,
    stall: Stall,
}

#[cfg(feature = "async")]
impl Transit {
    /// The first sector of the late read that is under way, and the bytes of the buffer that it
    /// fills.
    pub(crate) fn pending(&self, size: PageSize) -> Option<(u64, core::ops::Range<usize>)> {
        let ((number, slot), bytes) = (self.pending?, size.bytes());
        Some((u64::from(number) * (bytes / SECTOR) as u64, slot * bytes..(slot + 1) * bytes))
    }
}

pub(crate) struct Pages<'b, S> {
    pub(crate) storage: S,
    size: PageSize,
    build: BuildId,
    check: bool,
    tags: &'b mut [Tag],
    /// The first slots, and the rest. A search may borrow the rest for its labels, and `is_lent`
    /// says that it has.
    slots: &'b mut [u8],
    spare: &'b mut [u8],
    is_lent: bool,
    pub(crate) transit: Transit,
    /// The page last handed out, and the byte of the image or of `slots` at which it starts.
    last: (u32, usize),
    pub(crate) reads: u32,
}

impl<'b, S: Storage> Pages<'b, S> {
    /// Takes about `bytes` from the front of `buffer`, and returns the rest. If there is no room,
    /// it gives the storage back. The cache is whatever the buffer holds, so call
    /// [`forget`](Self::forget) unless that is the cache of an earlier attempt.
    ///
    /// The slots come first, so that they are as well aligned for DMA as the buffer is.
    pub(crate) fn new(
        storage: S,
        (size, build): (PageSize, BuildId),
        check: bool,
        buffer: &'b mut [u32],
        bytes: usize,
    ) -> core::result::Result<(Self, &'b mut [u32]), S> {
        let (tags, slots) = if storage.mapped().is_some() {
            (1 << (bytes / size_of::<Tag>()).clamp(1, 1 << 16).ilog2(), 0)
        } else {
            let slots = (bytes / (size.payload() + 4)).clamp(1, MAX_SLOTS);
            (slots, slots)
        };
        let parts =
            buffer.split_at_mut_checked(slots * size.bytes() / 4).and_then(|(slots, rest)| {
                let (tags, rest) = rest.split_at_mut_checked(tags * size_of::<Tag>() / 4)?;
                let tags = bytemuck::try_cast_slice_mut(tags).ok()?;
                let slots: &mut [u8] = bytemuck::try_cast_slice_mut(slots).ok()?;
                Some((tags, slots.split_at_mut_checked(slots.len().min(KEPT_BYTES))?, rest))
            });
        let Some((tags, (slots, spare), rest)) = parts else { return Err(storage) };
        let (last, transit, is_lent) = ((NO_PAGE, 0), Transit::default(), false);
        Ok((
            Self {
                storage,
                size,
                build,
                check,
                tags,
                slots,
                spare,
                is_lent,
                transit,
                last,
                reads: 0,
            },
            rest,
        ))
    }

    pub(crate) fn size(&self) -> PageSize {
        self.size
    }

    /// Empties the cache, so that every page is read and checked again.
    pub(crate) fn forget(&mut self) {
        self.cancel_read();
        self.tags.fill(EMPTY);
        self.last = (NO_PAGE, 0);
    }

    /// Stops the late read that is under way, if there is one.
    pub(crate) fn cancel_read(&mut self) {
        if !self.is_mapped() && self.transit.pending.take().is_some() {
            self.storage.cancel_read();
        }
    }

    /// The storage, and the first sector and the destination of the late read that is under way.
    #[cfg(feature = "async")]
    pub(crate) fn pending(&mut self) -> Option<(&mut S, u64, &mut [u8])> {
        let (first, bytes) = self.transit.pending(self.size)?;
        let destination = match bytes.start.checked_sub(KEPT_BYTES) {
            None => self.slots.get_mut(bytes),
            Some(start) => self.spare.get_mut(start..start + bytes.len()),
        };
        Some((&mut self.storage, first, destination?))
    }

    /// Checks every page that is read from now on.
    pub(crate) fn begin_checking(&mut self) {
        self.check = true;
    }

    /// Makes every read wait for its data from now on, or lets reads be late again. No read may be
    /// under way.
    pub(crate) fn set_waiting(&mut self, is_waiting: bool) {
        if !self.is_mapped() {
            self.transit.stall.waits = if is_waiting { u32::MAX } else { 0 };
        }
    }

    /// Empties the cache, and returns the storage with the cache's memory as scratch space.
    pub(crate) fn vacate(&mut self) -> (&mut S, &mut [u8]) {
        self.forget();
        (&mut self.storage, self.slots)
    }

    /// Empties the cache, for the pages of another image.
    pub(crate) fn set_identity(&mut self, (size, build): (PageSize, BuildId)) {
        self.forget();
        (self.size, self.build) = (size, build);
    }

    /// Whether the cache has slots to lend, and has not lent them yet.
    pub(crate) fn can_lend(&self) -> bool {
        !self.is_mapped() && !self.is_lent && !self.spare.is_empty()
    }

    /// Stops using all but the first slots, until [`end_loan`](Self::end_loan). Returns false if
    /// there is nothing more to lend.
    pub(crate) fn lend(&mut self) -> bool {
        let can_lend = self.can_lend();
        if can_lend {
            self.forget();
            self.is_lent = true;
        }
        can_lend
    }

    /// Hands out the lent memory, if any, for one step. [`put_loan`](Self::put_loan) must follow.
    #[inline]
    pub(crate) fn take_loan(&mut self) -> &'b mut [u8] {
        if self.is_lent && !self.is_mapped() { core::mem::take(&mut self.spare) } else { &mut [] }
    }

    /// Keeps what [`take_loan`](Self::take_loan) gave, untouched, until the next step.
    #[inline]
    pub(crate) fn put_loan(&mut self, loan: &'b mut [u8]) {
        if self.is_lent && !self.is_mapped() {
            self.spare = loan;
        }
    }

    #[inline]
    pub(crate) fn end_loan(&mut self) {
        self.is_lent = false;
    }

    /// How many bytes of the buffer the cache has.
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(self.tags) + self.slots.len() + self.spare.len()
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

    /// Whether page `index` of `section` passes its check, even if pages are otherwise not checked.
    pub(crate) fn is_intact(&mut self, section: Extent, index: u32) -> Result<bool> {
        match self.get(section, index).map(drop) {
            Ok(()) if self.check => Ok(true),
            Ok(()) => self.is_valid(self.last.0, self.last.1),
            Err(Error::CorruptMap) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Whether what starts at byte `start` is an undamaged copy of page `number`.
    #[inline]
    fn is_valid(&self, number: u32, start: usize) -> Result<bool> {
        let crc = |payload: &[u8]| self.storage.crc32(payload);
        Ok(page::is_valid(self.page_at(start)?, self.build, number, crc))
    }

    #[inline(always)]
    fn page_at(&self, start: usize) -> Result<&[u8]> {
        let (bytes, start) = match (self.storage.mapped(), start.checked_sub(KEPT_BYTES)) {
            (Some(image), _) => (image, start),
            (None, None) => (&*self.slots, start),
            (None, Some(start)) => (&*self.spare, start),
        };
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

    /// The byte of `slots` at which page `number` starts, once it has been read.
    #[inline(never)]
    fn slot(&mut self, number: u32) -> Result<usize> {
        self.transit.clock = self.transit.clock.wrapping_add(1);
        self.transit.stall.note_use(number);
        if let Some((slot, tag)) = self.tags.iter_mut().enumerate().find(|t| t.1.key == number) {
            tag.value = self.transit.clock;
            return Ok(slot * self.size.bytes());
        }
        let start = self.miss(number);
        if start.is_err() {
            (self.transit.run_start, self.last.0) = (self.transit.clock, NO_PAGE);
            self.transit.stall.end_run();
        }
        start
    }

    fn miss(&mut self, number: u32) -> Result<usize> {
        // The storage does one read at a time, so one that another call began has to end first. If
        // it fails, that call finds out when it asks for the page again.
        if let Some((page, slot)) = self.transit.pending {
            let start = self.fill(page, slot, false);
            if page == number || start == Err(Error::WouldBlock) {
                return start;
            }
        }
        // There are more tags than slots after a change to an image with larger pages.
        let bytes = self.slots.len() + if self.is_lent { 0 } else { self.spare.len() };
        let slots = bytes.checked_div(self.size.bytes()).unwrap_or(0);
        let oldest = self.tags.iter_mut().take(slots).enumerate().min_by_key(|(_, tag)| tag.value);
        let (slot, tag) = oldest.ok_or(Error::OutOfMemory)?;
        let Transit { run_start, stall, .. } = &mut self.transit;
        let (is_filled, waits) = (tag.value > *run_start, stall.waits > 0);
        (*tag, self.last.0, stall.waits) = (EMPTY, NO_PAGE, stall.waits.saturating_sub(1));
        self.reads = self.reads.wrapping_add(1);
        let start = self.fill(number, slot, waits);
        if start == Err(Error::WouldBlock) {
            self.transit.stall.note_late_read(is_filled, slots);
        }
        start
    }

    /// Reads page `number` into `slot`, or asks again for the read that is under way.
    fn fill(&mut self, number: u32, slot: usize, waits: bool) -> Result<usize> {
        let (bytes, start) = (self.size.bytes(), slot * self.size.bytes());
        let part = match start.checked_sub(KEPT_BYTES) {
            None => self.slots.get_mut(start..),
            Some(start) => self.spare.get_mut(start..),
        };
        let page = part.and_then(|part| part.get_mut(..bytes)).ok_or(Error::OutOfMemory)?;
        let first = u64::from(number) * (bytes / SECTOR) as u64;
        let outcome = if waits {
            Poll::Ready(self.storage.read(first, page))
        } else {
            self.storage.poll_read(first, page)
        };
        self.transit.pending = outcome.is_pending().then_some((number, slot));
        let Poll::Ready(outcome) = outcome else { return Err(Error::WouldBlock) };
        outcome?;
        self.admit(number, start, slot, Tag { key: number, value: self.transit.clock })?;
        Ok(start)
    }

    /// Checks the page that starts at byte `start`, and only then sets tag `index`.
    #[inline(never)]
    fn admit(&mut self, number: u32, start: usize, index: usize, tag: Tag) -> Result<()> {
        if self.check && !self.is_valid(number, start)? {
            return Err(Error::CorruptMap);
        }
        *self.tags.get_mut(index).ok_or(Error::OutOfMemory)? = tag;
        Ok(())
    }

    /// Row `row` of the table `section`.
    pub(crate) fn row<T: FromBytes>(&mut self, section: Extent, row: u32) -> Result<T> {
        let bytes = self.row_bytes::<T>(section, row)?;
        Ok(T::read_from_prefix(bytes).or(Err(Error::CorruptMap))?.0)
    }

    /// The same in place, which saves copying it.
    pub(crate) fn row_in_place<T>(&mut self, section: Extent, row: u32) -> Result<&T>
    where
        T: FromBytes + KnownLayout + Immutable,
    {
        let bytes = self.row_bytes::<T>(section, row)?;
        Ok(T::ref_from_prefix(bytes).or(Err(Error::CorruptMap))?.0)
    }

    #[inline(always)]
    fn row_bytes<T>(&mut self, section: Extent, row: u32) -> Result<&[u8]> {
        let (index, start) = table::locate::<T>(self.size, row);
        let bytes = self.get(section, index)?.get(start..).filter(|_| row < section.rows);
        bytes.ok_or(Error::CorruptMap)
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
