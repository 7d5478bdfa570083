//! Writes the columns that the parent module reads.

use alloc::vec::Vec;

use super::{index_width, width_of};

/// Appends numbers of any width to a run of bytes.
#[derive(Clone, Debug, Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    pending_bits: u32,
}

impl BitWriter {
    /// A writer whose first bytes are `bytes`.
    pub fn after(bytes: &[u8]) -> Self {
        Self { bytes: bytes.to_vec(), ..Self::default() }
    }

    /// The number of bits written.
    pub fn position(&self) -> u64 {
        self.bytes.len() as u64 * 8 + u64::from(self.pending_bits)
    }

    /// Appends `value`, which fits `width` bits, at most 32.
    pub fn push(&mut self, value: u32, width: u32) {
        debug_assert!(width_of(value) <= width && width <= 32);
        self.pending |= u64::from(value) << self.pending_bits;
        self.pending_bits += width;
        if self.pending_bits >= 32 {
            self.bytes.extend((self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.pending_bits -= 32;
        }
    }

    /// Appends all of `other`.
    pub fn append(&mut self, other: &Self) {
        self.column(other.bytes.iter().map(|&byte| byte.into()), 8);
        self.push(other.pending as u32, other.pending_bits);
    }

    /// The bytes, the last one filled up with zeros.
    pub fn finish(mut self) -> Vec<u8> {
        let rest = self.pending.to_le_bytes().into_iter();
        self.bytes.extend(rest.take(self.pending_bits.div_ceil(8) as usize));
        self.bytes
    }

    pub(crate) fn column(&mut self, values: impl IntoIterator<Item = u32>, width: u8) {
        values.into_iter().for_each(|value| self.push(value, width.into()));
    }

    pub(crate) fn palette(&mut self, distinct: &[u32], rows: impl Iterator<Item = u32>) {
        self.column(distinct.iter().copied(), widest(distinct.iter().copied()));
        let indexes = rows.map(|value| distinct.partition_point(|&other| other < value) as u32);
        self.column(indexes, index_width(distinct.len() as u32) as u8);
    }

    pub(crate) fn marks(&mut self, marks: &[bool]) {
        let count = |marks: &[bool]| marks.iter().filter(|&&mark| mark).count() as u32;
        self.column(marks.iter().map(|&mark| mark.into()), 1);
        let (width, mut before) = (width_of(count(marks)), 0);
        for word in marks.chunks(32) {
            self.push(before, width);
            before += count(word);
        }
    }
}

/// The width that all of `values` fit.
pub(crate) fn widest(values: impl Iterator<Item = u32>) -> u8 {
    width_of(values.fold(0, |all, value| all | value)) as u8
}

/// Each of `values` once, in order.
pub(crate) fn palette_of(values: impl Iterator<Item = u32>) -> Vec<u32> {
    let mut distinct: Vec<u32> = values.collect();
    distinct.sort_unstable();
    distinct.dedup();
    distinct
}
