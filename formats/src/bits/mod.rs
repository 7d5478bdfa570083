//! Bit-packed columns, read in place. Bit 0 is the lowest bit of the first byte.
//!
//! On a desktop, every read is inlined. Firmware has dozens of reads and little flash, so on a bare
//! target they are function calls.

#[cfg(feature = "alloc")]
mod write;

#[cfg(feature = "alloc")]
pub use write::BitWriter;
#[cfg(feature = "alloc")]
pub(crate) use write::{palette_of, widest};

/// A run of bits that may span pages, so that reading it can fail.
pub trait BitSource {
    /// Why a read failed.
    type Error;

    /// The `width` bits, at most 32, that start at bit `at`.
    fn bits(&mut self, at: u32, width: u32) -> Result<u32, Self::Error>;
}

/// The number of bits that `value` needs. Zero needs no bits.
#[inline]
pub const fn width_of(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

/// The number of bits that an index into `count` things needs.
#[inline]
pub(crate) const fn index_width(count: u32) -> u32 {
    width_of(count.saturating_sub(1))
}

/// At least 57 bits that start at bit `at`. Bits past the end read as zero.
#[inline(always)]
pub(crate) fn window(bytes: &[u8], at: u32) -> u64 {
    let start = (at >> 3) as usize;
    let word = match bytes.get(start..start + 8).and_then(|word| word.first_chunk()) {
        Some(word) => u64::from_le_bytes(*word),
        None => last_bytes(bytes, start),
    };
    word >> (at & 7)
}

/// The widest number that [`short_window`] reads.
pub(crate) const SHORT_WIDTH: u32 = 25;

/// At least 25 bits that start at bit `at`, or zero within a page's checksum. On a 32-bit processor
/// this takes a third of the instructions of [`window`].
#[inline(always)]
pub(crate) fn short_window(bytes: &[u8], at: u32) -> u32 {
    let start = (at >> 3) as usize;
    let word = bytes.get(start..start + 4).and_then(|word| word.first_chunk());
    word.map_or(0, |word| u32::from_le_bytes(*word) >> (at & 7))
}

#[cold]
#[cfg_attr(target_os = "none", inline(never))]
fn last_bytes(bytes: &[u8], start: usize) -> u64 {
    bytes.iter().skip(start).rev().fold(0, |word, &byte| word << 8 | u64::from(byte))
}

/// A word whose lowest `width` bits are set.
#[inline(always)]
pub const fn mask(width: u32) -> u32 {
    // Both branches give the same value. Each uses the shift that is cheap on its processors.
    if usize::BITS < 64 {
        !u32::MAX.unbounded_shl(width & 63)
    } else {
        (1u64 << (width & 63)).wrapping_sub(1) as u32
    }
}

/// The `width` bits, at most 32, that start at bit `at`. Bits past the end read as zero.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline(always))]
pub fn read(bytes: &[u8], at: u32, width: u32) -> u32 {
    window(bytes, at) as u32 & mask(width)
}

/// Where a row of equally wide numbers lies in a tile.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Column {
    start: u16,
    width: u16,
}

impl Column {
    #[inline(always)]
    pub(crate) fn window(self, bytes: &[u8], row: u32) -> u64 {
        window(bytes, row.wrapping_mul(self.width.into()).wrapping_add(self.start.into()))
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn get(self, bytes: &[u8], row: u32) -> u32 {
        self.window(bytes, row) as u32 & mask(self.width.into())
    }

    pub(crate) fn is_short(self) -> bool {
        u32::from(self.width) <= SHORT_WIDTH
    }

    /// Does what [`get`](Self::get) does, for a column that [`is_short`](Self::is_short).
    #[inline(always)]
    pub(crate) fn get_short(self, bytes: &[u8], row: u32) -> u32 {
        let width = u32::from(self.width);
        short_window(bytes, row.wrapping_mul(width).wrapping_add(self.start.into())) & mask(width)
    }

    /// How many of the first `rows` values, which are sorted, are below `value`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub(crate) fn count_below(self, bytes: &[u8], rows: u32, value: u32) -> u32 {
        let (mut low, mut high) = (0, rows);
        while low < high {
            let middle = (low + high) / 2;
            (low, high) =
                if self.get(bytes, middle) < value { (middle + 1, high) } else { (low, middle) };
        }
        low
    }
}

/// A column that holds each distinct value once, and an index into them for each row.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Palette {
    values: Column,
    indexes: Column,
}

impl Palette {
    #[inline(always)]
    pub(crate) fn get(self, bytes: &[u8], row: u32) -> u32 {
        self.values.get(bytes, self.indexes.get(bytes, row))
    }
}

/// A column of one bit for each row. It also stores running counts, so that the number of marked
/// rows before any row, its *rank*, is found in constant time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Marks {
    bits: u16,
    counts: Column,
}

impl Marks {
    /// The mark of `row`, and how many rows before it are marked.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub(crate) fn rank(self, bytes: &[u8], row: u32) -> (bool, u32) {
        let word = window(bytes, u32::from(self.bits).wrapping_add(row & !31)) as u32;
        let before = (word & mask(row & 31)).count_ones();
        (word >> (row & 31) & 1 == 1, self.counts.get(bytes, row >> 5).wrapping_add(before))
    }

    /// At least 25 marks, from that of `row` on.
    #[inline(always)]
    pub(crate) fn from(self, bytes: &[u8], row: u32) -> u32 {
        short_window(bytes, u32::from(self.bits).wrapping_add(row))
    }

    /// The marks that start `back` rows before `row`. Any bits for rows before row 0 are
    /// meaningless.
    #[inline(always)]
    pub(crate) fn around(self, bytes: &[u8], row: u32, back: u32) -> u64 {
        window(bytes, u32::from(self.bits).wrapping_add(row).wrapping_sub(back))
    }
}

/// Hands out a tile's columns in their stored order.
pub(crate) struct Cursor(u32);

impl Cursor {
    pub(crate) fn at_byte(byte: usize) -> Self {
        Self(byte as u32 * 8)
    }

    /// Hands out the next column. A count of rows fits in 17 bits and a width in 9, so the bits of
    /// a tile's columns cannot add up to more than a `u32` holds.
    #[inline]
    pub(crate) fn column(&mut self, rows: u32, width: u32) -> Column {
        let column = Column { start: self.0 as u16, width: width as u16 };
        self.0 += rows * width;
        column
    }

    #[inline]
    pub(crate) fn palette(&mut self, distinct: u32, width: u32, rows: u32) -> Palette {
        Palette {
            values: self.column(distinct, width),
            indexes: self.column(rows, index_width(distinct)),
        }
    }

    #[inline]
    pub(crate) fn marks(&mut self, rows: u32, marked: u32) -> Marks {
        Marks {
            bits: self.column(rows, 1).start,
            counts: self.column(rows.div_ceil(32), width_of(marked)),
        }
    }

    /// Whether all the columns so far lie inside `bytes`.
    pub(crate) fn is_within(&self, bytes: &[u8]) -> bool {
        self.0.div_ceil(8) as usize <= bytes.len()
    }
}
