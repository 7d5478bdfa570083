//! The label of a vertex of a block: one 64-bit word, found by the vertex's number with no table.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::overlay::{DEGREE_BITS, MAX_DEGREE, MAX_VERTICES, VERTEX_BITS, Weight};

/// How the best path so far reaches a vertex.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// The vertex is the forward entrance with this number.
    Entrance(u32),
    /// By the arc with this number in the row of `vertex`.
    Arc { vertex: u32, arc: u32 },
    /// From `vertex`, along the roads of the open leaf `child`.
    Roads { vertex: u32, child: u32 },
    /// It is the same as `vertex` in the block of the region `child`.
    Child { vertex: u32, child: u32 },
    /// It is the same as this vertex of the parent's block.
    Parent(u32),
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Label([u32; 2]);

const DETAIL_SHIFT: u32 = VERTEX_BITS;
const KIND_SHIFT: u32 = VERTEX_BITS + DEGREE_BITS;
/// The row has to be scanned, because the weight has fallen since it last was.
const UNSCANNED: u32 = 1 << (KIND_SHIFT + 2);
/// The open leaves that the vertex touches have to be searched from it.
const UNFLOODED: u32 = UNSCANNED << 1;
/// The weight takes the second word, and the bits of the first from here on.
const WEIGHT_SHIFT: u32 = 64 - Weight::BITS;
const _: () = assert!(UNFLOODED < 1 << WEIGHT_SHIFT);

impl Label {
    pub(super) const WORDS: usize = 2;
    pub(super) const UNREACHED: Self = Self([u32::MAX << WEIGHT_SHIFT, u32::MAX]);

    /// A label that is still to be scanned.
    #[inline]
    pub(super) fn new(weight: Weight, origin: Origin) -> Self {
        // No child has the number `MAX_DEGREE`, and no vertex has `MAX_VERTICES`.
        let (kind, vertex, detail) = match origin {
            Origin::Arc { vertex, arc } => (0, vertex, arc),
            Origin::Roads { vertex, child } => (1, vertex, child),
            Origin::Child { vertex, child } => (2, vertex, child),
            Origin::Parent(vertex) => (3, vertex, 0),
            Origin::Entrance(number) => (3, MAX_VERTICES, number),
        };
        let rest = UNSCANNED | kind << KIND_SHIFT | (detail & MAX_DEGREE) << DETAIL_SHIFT;
        let all = weight.bits() << WEIGHT_SHIFT | u64::from(rest | vertex & MAX_VERTICES);
        Self([all as u32, (all >> 32) as u32])
    }

    #[inline]
    pub(super) fn weight(self) -> Weight {
        Weight::from_bits((u64::from(self.0[1]) << 32 | u64::from(self.0[0])) >> WEIGHT_SHIFT)
    }

    pub(super) fn origin(self) -> Origin {
        let (vertex, detail) = (self.0[0] & MAX_VERTICES, self.0[0] >> DETAIL_SHIFT & MAX_DEGREE);
        match self.0[0] >> KIND_SHIFT & 3 {
            0 => Origin::Arc { vertex, arc: detail },
            1 => Origin::Roads { vertex, child: detail },
            2 => Origin::Child { vertex, child: detail },
            _ if vertex == MAX_VERTICES => Origin::Entrance(detail),
            _ => Origin::Parent(vertex),
        }
    }

    #[inline]
    pub(super) fn is_unscanned(self) -> bool {
        self.0[0] & UNSCANNED != 0
    }

    pub(super) fn is_unflooded(self) -> bool {
        self.0[0] & UNFLOODED != 0
    }

    /// Marks the row as scanned, and says whether the vertex's open leaves are still to be searched.
    pub(super) fn set_scanned(&mut self, is_unflooded: bool) {
        self.0[0] = self.0[0] & !(UNSCANNED | UNFLOODED) | if is_unflooded { UNFLOODED } else { 0 };
    }

    pub(super) fn set_flooded(&mut self) {
        self.0[0] &= !UNFLOODED;
    }
}
