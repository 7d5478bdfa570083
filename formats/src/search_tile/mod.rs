//! A page of one profile's contraction hierarchy. For each of its search vertices it has the
//! radius, the potentials, and the arcs to more important vertices.
//!
//! A *potential* φ is any function with φ(u) − φ(v) ≤ cost(u → v) for all u and v, so the
//! difference of two potentials is a heuristic for A*. The cost to a landmark is a potential. So
//! are the negated cost from a landmark, and the signed cost to a separator. The search therefore
//! treats them all alike. Each is stored in one byte, called a *lane*.

#[cfg(feature = "alloc")]
mod write;

#[cfg(feature = "alloc")]
pub use write::{DraftVertex, Tally, encode};
use zerocopy::little_endian::U16;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::bits::{Column, Cursor, index_width, mask, width_of};
use crate::page::{StreamBase, StreamPlace};

/// The most potentials of a vertex.
pub const MAX_LANES: usize = 16;

const SLOT_BITS: u32 = 7;

/// A search vertex: a tile of its profile, and a slot in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct VertexId(pub u32);

impl VertexId {
    /// The most vertices in a tile.
    pub const PER_TILE: u32 = 1 << SLOT_BITS;

    /// Vertex `slot` of the tile on page `tile` of the section.
    #[inline]
    pub fn new(tile: u32, slot: u32) -> Self {
        Self(tile << SLOT_BITS | slot)
    }

    /// Its page of the section.
    #[inline]
    pub fn tile(self) -> u32 {
        self.0 >> SLOT_BITS
    }

    #[inline]
    fn slot(self) -> u32 {
        self.0 % Self::PER_TILE
    }
}

/// A vertex's radius, which the literature also calls its reach. Take any best route that goes up
/// the hierarchy to this vertex, or down from it: that part of the route costs no more than the
/// radius. A search that reaches the vertex at a higher cost can therefore skip it.
///
/// It is stored in one byte, as a floating-point number with three bits of mantissa.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Radius(u8);

impl Radius {
    /// The least radius that is at least `cost`.
    pub fn covering(cost: u32) -> Self {
        let below = width_of(cost).saturating_sub(1) as u8 * 8;
        let mut codes = (below..u8::MAX).map(Self);
        codes.find(|radius| radius.cost() >= cost).unwrap_or(Self(u8::MAX))
    }

    /// The radius that is stored as `code`.
    #[inline]
    pub fn from_code(code: u8) -> Self {
        Self(code)
    }

    /// Its stored byte.
    pub fn code(self) -> u8 {
        self.0
    }

    /// The radius as a cost.
    #[inline]
    pub fn cost(self) -> u32 {
        match self.0 {
            u8::MAX => u32::MAX,
            code => ((8 + u64::from(code % 8)) << (code / 8) >> 3) as u32,
        }
    }
}

/// An arc's radius: the most that remains of a best route when it climbs by this arc, or that lies
/// behind a best route when it has descended by it. A side of a search can skip the arc if the other
/// side's end is farther away than that.
///
/// It is stored in four bits, and counts the steps in which potentials are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArcRadius(u8);

impl ArcRadius {
    const BITS: u32 = 4;
    /// The steps that each code stands for. The last means no limit.
    const STEPS: [u8; 16] = [1, 2, 4, 6, 9, 13, 18, 25, 34, 45, 60, 80, 105, 140, 185, u8::MAX];

    /// The least radius that is at least `cost`, where a step is `quantum`.
    pub fn covering(cost: u32, quantum: u32) -> Self {
        let steps = cost.div_ceil(quantum.max(1)).min(u8::MAX.into());
        Self(Self::STEPS.partition_point(|&radius| u32::from(radius) < steps) as u8)
    }

    /// Whether the arc may be needed when the other end is at least `steps` away.
    #[inline]
    pub fn reaches(self, steps: u8) -> bool {
        Self::STEPS.get(usize::from(self.0 % 16)).is_none_or(|&radius| radius >= steps)
    }
}

/// A connection between a vertex and a more important one, its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    /// The more important vertex.
    pub head: VertexId,
    /// The cost of travelling it.
    pub weight: u32,
    /// Whether it can be travelled towards the head.
    pub up: bool,
    /// Whether it can be travelled from the head.
    pub down: bool,
}

#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
struct Head {
    paths: StreamBase,
    arcs: U16,
    heads: U16,
    vertices: u8,
    spills: u8,
    path_bits: u8,
    head_bits: u8,
    weight_bits: u8,
}

/// The radius of `vertex` from its page, and the bytes that start with its `lanes` potentials. They
/// lie at a fixed place, so that computing a vertex's heuristic needs no parsing of the tile.
#[inline]
pub fn radius_and_potentials(
    page: &[u8],
    vertex: VertexId,
    lanes: usize,
) -> Option<(Radius, &[u8])> {
    let start = size_of::<Head>() + vertex.slot() as usize * (1 + lanes.min(MAX_LANES));
    page.get(start..)?.split_first().map(|(&radius, rest)| (Radius(radius), rest))
}

/// One vertex's arcs in a search tile, read in place.
#[derive(Clone, Copy)]
pub struct Arcs<'a> {
    page: &'a [u8],
    head: &'a Head,
    vertex: VertexId,
    paths: Column,
    heads: Column,
    rows: Column,
    radii: Column,
    index_bits: u32,
    first: u32,
    count: u32,
}

impl<'a> Arcs<'a> {
    /// The arcs of `vertex`, or `None` unless `page` is a tile that has it. `lanes` is the number
    /// of potentials that each vertex has.
    #[inline]
    pub fn parse(page: &'a [u8], vertex: VertexId, lanes: usize) -> Option<Self> {
        let (head, _) = Head::ref_from_prefix(page).ok()?;
        let (vertices, arcs) = (u32::from(head.vertices), u32::from(head.arcs.get()));
        let index_bits = index_width(head.heads.get().into());
        let records = usize::from(head.vertices) * (1 + lanes.min(MAX_LANES));
        let mut at = Cursor::at_byte(size_of::<Head>() + records);
        let firsts = at.column(vertices + 1, width_of(arcs));
        let paths = at.column(vertices, head.path_bits.into());
        let heads = at.column(head.heads.get().into(), head.head_bits.into());
        let rows = at.column(arcs, 2 + index_bits + u32::from(head.weight_bits));
        let is_whole = at.is_within(page);
        let radii = at.column(arcs, ArcRadius::BITS);
        let (first, end) = (firsts.get(page, vertex.slot()), firsts.get(page, vertex.slot() + 1));
        let count = end.checked_sub(first)?;
        (is_whole && vertex.slot() < vertices && end <= arcs).then_some(Self {
            page,
            head,
            vertex,
            paths,
            heads,
            rows,
            radii,
            index_bits,
            first,
            count,
        })
    }

    /// How many of the vertex's arcs are in this tile.
    #[inline]
    pub fn count(&self) -> u32 {
        self.count
    }

    /// Arc number `number`.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn get(&self, number: u32) -> Arc {
        let row = self.rows.window(self.page, self.first.wrapping_add(number));
        let index = (row >> 2) as u32 & mask(self.index_bits);
        Arc {
            head: VertexId(self.heads.get(self.page, index)),
            weight: (row >> (2 + self.index_bits)) as u32 & mask(self.head.weight_bits.into()),
            up: row & 1 != 0,
            down: row & 2 != 0,
        }
    }

    /// The radius of arc number `number`. It is meaningless unless the profile has the flag
    /// [`ARC_RADII`](crate::table::ProfileRow::ARC_RADII).
    #[inline]
    pub fn radius(&self, number: u32) -> ArcRadius {
        ArcRadius(self.radii.get(self.page, self.first.wrapping_add(number)) as u8)
    }

    /// Where the record of the first of these arcs is in the path stream.
    #[inline]
    pub fn paths(&self) -> StreamPlace {
        self.head.paths.plus(self.paths.get(self.page, self.vertex.slot()))
    }

    /// The vertex of the next tile that has the rest of the arcs, if they are too many for one
    /// page.
    #[inline]
    pub fn continuation(&self) -> Option<VertexId> {
        let next = (self.vertex.0 | (VertexId::PER_TILE - 1)).checked_add(1);
        next.filter(|_| self.head.spills != 0).map(VertexId)
    }
}
