//! The heights of the roads, in half metres above sea level.
//!
//! A table has one [`HeightRow`] for each road tile, which leads to the tile's record in a stream.
//! The record has the height of each junction. An edge runs straight from one junction's height to
//! the other's, unless it has *samples*: heights at equal distances along it. A sample is stored as
//! its difference from the straight line, so any one of them can be read without the others.

use zerocopy::little_endian::{I16, U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::bits::{BitSource, mask, width_of};
use crate::page::StreamBase;

/// The decimetres in one unit of a stored height.
pub const DECIMETRES: i32 = 5;

/// The most samples on one edge.
pub const MAX_SAMPLES: u32 = 4095;

const WIDTH_BITS: u32 = 4;

/// The start of the stream, which only reports read.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Summary {
    /// How many junctions have a height.
    pub known_junctions: U32,
    /// The lowest and the highest of them.
    pub range: [I16; 2],
}

/// Where the heights of one road tile are, and the sizes of their columns.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct HeightRow {
    start: StreamBase,
    lowest: I16,
    junctions: U16,
    edges: U16,
    sampled: U16,
    height_bits: u8,
    offset_bits: u8,
}

impl HeightRow {
    /// The page from which the `stream` that the other methods take must count its bits.
    pub fn page(&self) -> u32 {
        self.start.plus(0).page
    }

    /// The height of the tile's junction number `slot`, if it is known.
    pub fn junction<B: BitSource>(
        &self,
        stream: &mut B,
        slot: u32,
    ) -> Result<Option<i32>, B::Error> {
        let width = u32::from(self.height_bits).min(u16::BITS);
        let code = stream.bits(self.start.plus(slot.wrapping_mul(width)).bit, width)?;
        Ok(code.checked_sub(1).map(|above| i32::from(self.lowest.get()) + above as i32))
    }

    /// The samples of the tile's edge number `slot`.
    pub fn samples<B: BitSource>(&self, stream: &mut B, slot: u32) -> Result<Samples, B::Error> {
        let [junctions, edges, sampled] =
            [self.junctions, self.edges, self.sampled].map(|count| u32::from(count.get()));
        if slot >= edges {
            return Ok(Samples::default());
        }
        let (rank_bits, offset_bits) = (width_of(sampled), u32::from(self.offset_bits).min(32));
        let marks = self.start.plus(junctions * u32::from(self.height_bits)).bit;
        let ranks = marks + edges;
        let offsets = ranks + edges.div_ceil(32) * rank_bits;
        let bodies = offsets + (sampled + 1) * offset_bits;

        let word = stream.bits(marks + (slot & !31), slot % 32 + 1)?;
        if word >> (slot % 32) == 0 {
            return Ok(Samples::default());
        }
        let before = stream.bits(ranks + slot / 32 * rank_bits, rank_bits)?;
        let offset = offsets + (before + (word & mask(slot % 32)).count_ones()) * offset_bits;
        let start = stream.bits(offset, offset_bits)?;
        let end = stream.bits(offset + offset_bits, offset_bits)?;
        let width = stream.bits(bodies.wrapping_add(start), WIDTH_BITS)?;
        let bits = end.saturating_sub(start).saturating_sub(WIDTH_BITS);
        Ok(Samples {
            at: bodies.wrapping_add(start).wrapping_add(WIDTH_BITS),
            count: bits.checked_div(width).unwrap_or(1).min(MAX_SAMPLES) as u16,
            width: width as u8,
        })
    }
}

/// The samples of one edge. The default has none.
#[derive(Clone, Copy, Debug, Default)]
pub struct Samples {
    at: u32,
    count: u16,
    /// Zero for an edge whose inside is unknown, which counts as one sample.
    width: u8,
}

impl Samples {
    /// The number of equal parts into which the samples divide their edge.
    pub fn parts(&self) -> u32 {
        u32::from(self.count) + 1
    }

    /// The height after `index` parts from the tail, given the heights of the tail and the head.
    pub fn height<B: BitSource>(
        &self,
        stream: &mut B,
        ends: [Option<i32>; 2],
        index: u32,
    ) -> Result<Option<i32>, B::Error> {
        let width = u32::from(self.width);
        Ok(match ends {
            [tail, _] if index == 0 => tail,
            [_, head] if index >= self.parts() => head,
            [Some(tail), Some(head)] if width != 0 => {
                let code = stream.bits(self.at.wrapping_add((index - 1) * width), width)?;
                let difference = (code >> 1) as i32 ^ -((code & 1) as i32);
                Some(straight([tail, head], index, self.parts()) + difference)
            }
            _ => None,
        })
    }
}

/// The height after `index` of the `parts` equal parts of a straight line.
fn straight([tail, head]: [i32; 2], index: u32, parts: u32) -> i32 {
    tail + (head - tail) * index as i32 / parts.max(1) as i32
}

/// An edge to encode.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy, Debug)]
pub struct DraftEdge<'a> {
    /// The heights of its tail and of its head.
    pub ends: [Option<i16>; 2],
    /// Its samples from tail to head, at most [`MAX_SAMPLES`], or `None` if its inside is unknown.
    pub samples: Option<&'a [i16]>,
}

/// Appends the record of a road tile that has these junctions and owns these edges, and returns its
/// row. No sample may be more than 8 km from the straight line.
#[cfg(feature = "alloc")]
pub fn encode(
    stream: &mut crate::bits::BitWriter,
    size: crate::page::PageSize,
    junctions: &[Option<i16>],
    edges: &[DraftEdge<'_>],
) -> HeightRow {
    use alloc::vec::Vec;

    use crate::bits::{BitWriter, widest};

    let (mut bodies, mut offsets, mut marks) = (BitWriter::default(), Vec::from([0]), Vec::new());
    for edge in edges {
        let [Some(tail), Some(head)] = edge.ends.map(|end| end.map(i32::from)) else {
            marks.push(false);
            continue;
        };
        marks.push(edge.samples.is_none_or(|samples| !samples.is_empty()));
        match edge.samples {
            Some([]) => continue,
            None => bodies.push(0, WIDTH_BITS),
            Some(samples) => {
                let codes = (1..).zip(samples).map(|(index, &sample)| {
                    let line = straight([tail, head], index, samples.len() as u32 + 1);
                    let difference = (i32::from(sample) - line).clamp(-(1 << 14), (1 << 14) - 1);
                    (difference << 1 ^ difference >> 31) as u32
                });
                let width = widest(codes.clone()).max(1);
                bodies.push(width.into(), WIDTH_BITS);
                bodies.column(codes, width);
            }
        }
        offsets.push(bodies.position() as u32);
    }

    let lowest = junctions.iter().flatten().copied().min().unwrap_or(0);
    let codes =
        junctions.iter().map(|height| height.map_or(0, |it| u32::from(it.abs_diff(lowest)) + 1));
    let row = HeightRow {
        start: StreamBase::new(stream.position(), size),
        lowest: lowest.into(),
        junctions: (junctions.len() as u16).into(),
        edges: (edges.len() as u16).into(),
        sampled: (offsets.len() as u16 - 1).into(),
        height_bits: widest(codes.clone()),
        offset_bits: widest(offsets.iter().copied()),
    };
    stream.column(codes, row.height_bits);
    stream.marks(&marks);
    stream.column(offsets, row.offset_bits);
    stream.append(&bodies);
    // A column whose width is zero must still start inside the stream.
    stream.push(0, 1);
    row
}
