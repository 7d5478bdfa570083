//! The buffer that C gives to a router, which may be the one that the router is already using.

use core::ffi::c_void;
use core::ops::Range;

use crate::pointer;
use crate::status::Result;

/// A buffer that is aligned to 4 bytes, and whose every byte has been written.
#[derive(Clone, Copy)]
pub(crate) struct Buffer {
    start: *mut u8,
    size: usize,
}

impl Buffer {
    /// Zeroes the `size` bytes at `start`, except for those that belong to `in_use`. The pointer
    /// must meet the header's contract.
    pub(crate) unsafe fn new(
        start: *mut c_void,
        size: usize,
        in_use: Option<Self>,
    ) -> Result<Self> {
        pointer::check(start.cast::<u32>(), size.div_ceil(4))?;
        let buffer = Self { start: start.cast(), size };
        let kept = in_use.map_or(0..0, Self::addresses);
        for addresses in [0..kept.start, kept.end..usize::MAX] {
            let Self { start, size } = buffer.within(addresses);
            // SAFETY: the caller's contract.
            unsafe { start.write_bytes(0, size) };
        }
        Ok(buffer)
    }

    fn addresses(self) -> Range<usize> {
        self.start.addr()..self.start.addr() + self.size
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.within(other.addresses()).size != 0
    }

    /// The part of it that has these addresses.
    pub(crate) fn within(self, addresses: Range<usize>) -> Self {
        let offset = |address: usize| address.saturating_sub(self.start.addr()).min(self.size);
        let (start, end) = (offset(addresses.start), offset(addresses.end));
        Self { start: self.start.wrapping_add(start), size: end.saturating_sub(start) }
    }

    /// Its first `size` bytes, or none if it has fewer.
    pub(crate) fn first(self, size: usize) -> Self {
        Self { size: if size <= self.size { size } else { 0 }, ..self }
    }

    /// Its bytes. Nothing else may use them for as long as the result is used.
    pub(crate) unsafe fn bytes(self) -> &'static mut [u8] {
        // SAFETY: the contract of `new`, and the caller's.
        unsafe { core::slice::from_raw_parts_mut(self.start, self.size) }
    }
}
