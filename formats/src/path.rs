//! Which roads each arc of the search tiles stands for.
//!
//! A short arc lists its turns. A long arc instead names the vertex at which it splits into two
//! arcs.
//!
//! A turn is stored as the exclusive or of the numbers of the two arms by which the path enters and
//! leaves a junction. At either end of the path, the missing arm counts as 0. This value is the
//! same in both directions, so one record serves an arc that can be travelled both ways.

use crate::bits::{BitSource, index_width};
use crate::search_tile::VertexId;

/// The most times that an arc has to be split before every part is a list of turns. This is also
/// the size of the stack that unpacks a route.
pub const MAX_DEPTH: usize = 16;

/// The most bits in a list of turns.
pub const MAX_TURN_BITS: u32 = (1 << LONG_BITS) - 1;

const CODE_BITS: u32 = 6;
const LONG_BITS: u32 = 24;
const SPLIT: u32 = 0;
const LONG: u32 = 1;

/// The bits in a turn at a junction with `arms` arms. It is never zero, so that a path ends exactly
/// where its bits do.
#[inline]
pub const fn turn_width(arms: u32) -> u32 {
    index_width(if arms < 2 { 2 } else { arms })
}

/// An arc's record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// The arc consists of two arcs, which are both stored with this less important vertex.
    Split(VertexId),
    /// The turns from the arc's lower vertex to its higher one fill these bits of the stream.
    Turns {
        /// The first bit.
        start: u32,
        /// The bit after the last.
        end: u32,
    },
}

impl Path {
    /// Reads the record of a vertex's arc number `arc`. The vertex's first record starts at bit
    /// `at`.
    pub fn read<B: BitSource>(
        stream: &mut B,
        mut at: u32,
        arc: u32,
        vertex_bits: u32,
    ) -> Result<Self, B::Error> {
        let mut to_skip = arc;
        loop {
            let code = stream.bits(at, CODE_BITS)?;
            let mut start = at.wrapping_add(CODE_BITS);
            let bits = match code {
                SPLIT => vertex_bits.min(32),
                LONG => {
                    start = start.wrapping_add(LONG_BITS);
                    stream.bits(at.wrapping_add(CODE_BITS), LONG_BITS)?
                }
                bits => bits,
            };
            at = start.wrapping_add(bits);
            match (to_skip, code) {
                (0, SPLIT) => return Ok(Self::Split(VertexId(stream.bits(start, bits)?))),
                (0, _) => return Ok(Self::Turns { start, end: at }),
                _ => to_skip -= 1,
            }
        }
    }
}

/// The bits in the record of an arc with `turn_bits` bits of turns, or of an arc that splits if
/// that is `None`.
pub fn record_bits(turn_bits: Option<u32>, vertex_bits: u32) -> u32 {
    let long = |bits: u32| if bits < 1 << CODE_BITS { 0 } else { LONG_BITS };
    CODE_BITS + turn_bits.map_or(vertex_bits, |bits| long(bits) + bits)
}

/// Appends the record of an arc that splits at `middle`.
#[cfg(feature = "alloc")]
pub fn encode_split(stream: &mut crate::bits::BitWriter, middle: VertexId, vertex_bits: u32) {
    stream.push(SPLIT, CODE_BITS);
    stream.push(middle.0, vertex_bits);
}

/// Appends the record of an arc with these turns: 2 to [`MAX_TURN_BITS`] bits.
#[cfg(feature = "alloc")]
pub fn encode_turns(stream: &mut crate::bits::BitWriter, turns: &crate::bits::BitWriter) {
    let bits = turns.position() as u32;
    if bits < 1 << CODE_BITS {
        stream.push(bits, CODE_BITS);
    } else {
        stream.push(LONG, CODE_BITS);
        stream.push(bits, LONG_BITS);
    }
    stream.append(turns);
}
