//! Which roads each arc of the overlay stands for.
//!
//! A short arc lists its *exits*: the number of the arm by which it leaves each junction. A long
//! one lists its *parts*, which are references to the records of arcs one level down. A block's
//! table has the form of such a list too, with a reference to the first record of each row. A walk
//! therefore reads only this stream, and never a block.

use super::{Reader, VERTEX_BITS};
use crate::bits::BitSource;
use crate::page::{PageSize, StreamPlace};

/// The most bits of exits that fit the short form of a record.
pub const SHORT_EXIT_BITS: u32 = 96;

const CODE_BITS: u32 = 7;
const LONG_EXITS: u32 = 0;
const LONG_PARTS: u32 = (1 << CODE_BITS) - 1;
const LONG_EXIT_BITS: u32 = 24;
const WIDTH_BITS: u32 = 5;

/// The bits of a reference that say where in its page a record starts.
fn bit_width(size: PageSize) -> u32 {
    size.power() + 3
}

/// The start of a record. Its bits are counted as in the source that it was read from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Record {
    /// The exits lie between these bits. Each is as wide as a
    /// [turn](crate::path::turn_width) at its junction.
    Exits {
        /// The first bit.
        start: u32,
        /// The bit after the last.
        end: u32,
    },
    /// References to other records.
    Parts(Parts),
}

/// Consecutive references.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts {
    /// The bit at which the first starts.
    pub start: u32,
    /// How many there are.
    pub count: u32,
    /// The width of the number of pages by which a reference points back.
    pub page_bits: u32,
}

impl Record {
    /// The record that is `skipped` records after the one at bit `at`.
    pub fn read<B: BitSource>(
        source: &mut B,
        at: u32,
        skipped: u32,
        size: PageSize,
    ) -> Result<Self, B::Error> {
        let (mut reader, mut left) = (Reader { source, at }, skipped);
        loop {
            let code = reader.take(CODE_BITS)?;
            let record = if code <= SHORT_EXIT_BITS {
                let bits = if code == LONG_EXITS { reader.take(LONG_EXIT_BITS)? } else { code };
                let start = reader.at;
                reader.at = start.saturating_add(bits);
                Self::Exits { start, end: reader.at }
            } else {
                let count = if code == LONG_PARTS {
                    reader.take(VERTEX_BITS)?
                } else {
                    code - SHORT_EXIT_BITS
                };
                let page_bits = reader.take(WIDTH_BITS)?;
                let parts = Parts { start: reader.at, count, page_bits };
                reader.at = parts.after(count, size).start;
                Self::Parts(parts)
            };
            match left.checked_sub(1) {
                Some(fewer) => left = fewer,
                None => return Ok(record),
            }
        }
    }
}

impl Parts {
    /// The list without its first `skipped` references.
    pub fn after(self, skipped: u32, size: PageSize) -> Self {
        let bits = skipped.saturating_mul(self.page_bits + bit_width(size));
        let (start, count) = (self.start.saturating_add(bits), self.count.saturating_sub(skipped));
        Self { start, count, ..self }
    }

    /// Where the first reference points to. `page` is the page of the section that `source` is at.
    pub fn first<B: BitSource>(
        self,
        source: &mut B,
        page: u32,
        size: PageSize,
    ) -> Result<StreamPlace, B::Error> {
        let mut reader = Reader { source, at: self.start };
        let own = page.wrapping_add(self.start.checked_div(size.payload_bits()).unwrap_or(0));
        let bit = reader.take(bit_width(size))?;
        Ok(StreamPlace { page: own.wrapping_sub(reader.take(self.page_bits)?), bit })
    }
}

#[cfg(feature = "alloc")]
pub use write::{encode_exits_length, encode_parts};

#[cfg(feature = "alloc")]
mod write {
    use super::*;
    use crate::bits::{BitWriter, width_of};

    /// Appends the start of a record whose exits have `bits` bits. The caller appends those.
    pub fn encode_exits_length(out: &mut BitWriter, bits: u32) {
        if (1..=SHORT_EXIT_BITS).contains(&bits) {
            out.push(bits, CODE_BITS);
        } else {
            out.push(LONG_EXITS, CODE_BITS);
            out.push(bits, LONG_EXIT_BITS);
        }
    }

    /// Appends a record that refers to the earlier records that start at these bits of `out`.
    pub fn encode_parts(out: &mut BitWriter, targets: &[u64], size: PageSize) {
        let (count, each) = (targets.len() as u32, u64::from(size.payload_bits()));
        if (1..LONG_PARTS - SHORT_EXIT_BITS).contains(&count) {
            out.push(SHORT_EXIT_BITS + count, CODE_BITS);
        } else {
            out.push(LONG_PARTS, CODE_BITS);
            out.push(count, VERTEX_BITS);
        }
        // No reference starts later than it would if all had the greatest width.
        let last_page = (out.position() + u64::from(WIDTH_BITS + count * 48)) / each;
        let first_page = targets.iter().min().map_or(last_page, |target| target / each);
        let page_bits = width_of((last_page - first_page) as u32);
        out.push(page_bits, WIDTH_BITS);
        for target in targets {
            let back = out.position() / each - target / each;
            out.push((target % each) as u32, bit_width(size));
            out.push(back as u32, page_bits);
        }
    }
}
