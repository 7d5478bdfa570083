//! The multi-level overlay of one profile: what a search needs to route round a change anywhere in
//! a country.
//!
//! The road graph's cells are the *leaves* of a tree of *regions*. Each region has a [`block`]: a
//! small graph whose vertices are those on the boundaries of the region's children, and whose
//! arcs are the cheapest paths across each child. A region has one block for each *variant*, which
//! is a set of kinds of road to avoid, and variants that cost the same there share a block.
//!
//! The overlay is two streams. The first has the [`Head`], the table of [`Region`]s, the [`index`]
//! and the blocks. The second has the [`path`]s of the arcs.

pub mod block;
pub mod index;
pub mod path;

use crate::bits::{BitSource, index_width};
use crate::page::StreamPlace;
use crate::{RoadClass, RoadFlags, RoadKind};

/// The factor by which the cost of an avoided road is multiplied.
pub const AVOID_FACTOR: u32 = 256;

/// The kinds of road that can be avoided. Kind number `n` is bit `n` of a set of kinds.
pub const KINDS: [&str; 5] = ["motorway", "toll", "ferry", "tunnel", "unpaved"];

/// How many sets of kinds there are.
pub const KIND_SETS: usize = 1 << KINDS.len();

/// The most vertices in a block.
pub const MAX_VERTICES: u32 = (1 << VERTEX_BITS) - 1;
/// The most children of a region, and the most arcs from one vertex of a block.
pub const MAX_DEGREE: u32 = (1 << DEGREE_BITS) - 1;
/// The most regions, so that a region and one of its children can be named in one word.
pub const MAX_REGIONS: u32 = (1 << (32 - DEGREE_BITS)) - 1;
/// The most regions between the root and a leaf, the root included.
pub const MAX_HEIGHT: usize = crate::path::MAX_DEPTH;

/// The bits that the number of a vertex needs.
pub const VERTEX_BITS: u32 = 12;
/// The bits that the number of a child, or of one of a vertex's arcs, needs.
pub const DEGREE_BITS: u32 = 10;

const WORD_BITS: u32 = 10;
const FIRST_REGION: u32 = 512;

/// The set of kinds that a road is of.
#[inline]
pub fn kinds_of(road: RoadKind) -> u8 {
    u8::from(road.class == RoadClass::Motorway)
        | u8::from(road.flags.any(RoadFlags::TOLL)) << 1
        | u8::from(road.class == RoadClass::Ferry) << 2
        | u8::from(road.flags.any(RoadFlags::TUNNEL)) << 3
        | u8::from(road.flags.any(RoadFlags::UNPAVED)) << 4
}

/// The cost of a path, and whether it uses an avoided road. Weights compare by their cost first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight(u64);

impl Weight {
    /// The bits that any weight fits.
    pub const BITS: u32 = 38;
    /// The weight of the empty path.
    pub const ZERO: Self = Self(0);
    /// Stands for no path. Sums stop here.
    pub const INFINITE: Self = Self((1 << Self::BITS) - 1);

    /// The weight with this cost.
    #[inline]
    pub fn new(cost: u64, is_avoided: bool) -> Self {
        Self::from_bits(cost.saturating_mul(2) | u64::from(is_avoided))
    }

    /// The weight that gave these [`bits`](Self::bits).
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits).min(Self::INFINITE)
    }

    /// Twice the cost, plus one if the path uses an avoided road.
    #[inline]
    pub fn bits(self) -> u64 {
        self.0
    }

    /// The cost.
    #[inline]
    pub fn cost(self) -> u64 {
        self.0 >> 1
    }

    /// Whether the path uses an avoided road.
    #[inline]
    pub fn is_avoided(self) -> bool {
        self.0 & 1 == 1
    }

    /// The weight of this path followed by `other`.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self::from_bits((self.0 + (other.0 & !1)) | other.0 & 1)
    }
}

/// A 32-bit word of a stream: its page of the section × 1024, plus its number in that page.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Address(pub u32);

impl Address {
    /// The address of word number `word` of `page`, if it has one.
    pub fn new(page: usize, word: usize) -> Option<Self> {
        u32::try_from((page as u64) << WORD_BITS | word as u64).ok().map(Self)
    }

    /// Where its first bit is.
    #[inline]
    pub fn place(self) -> StreamPlace {
        StreamPlace { page: self.0 >> WORD_BITS, bit: self.0 % (1 << WORD_BITS) * 32 }
    }

    /// Fills `stream` up to a whole word, and returns the address of the next one if it has one.
    /// The stream will start at bit `start` of its section.
    #[cfg(feature = "alloc")]
    pub fn of_next_word(
        stream: &mut crate::bits::BitWriter,
        start: u64,
        size: crate::page::PageSize,
    ) -> Option<Self> {
        stream.push(0, (stream.position().wrapping_neg() % 32) as u32);
        let (bit, page_bits) = (start + stream.position(), u64::from(size.payload_bits()));
        u32::try_from((bit / page_bits) << WORD_BITS | (bit % page_bits / 32)).ok().map(Self)
    }
}

/// Reads consecutive numbers from a stream.
struct Reader<'s, B> {
    source: &'s mut B,
    at: u32,
}

impl<B: BitSource> Reader<'_, B> {
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    fn take(&mut self, width: u32) -> Result<u32, B::Error> {
        let (at, width) = (self.at, width.min(32));
        self.at = at.wrapping_add(width);
        if width == 0 { Ok(0) } else { self.source.bits(at, width) }
    }
}

/// The start of the overlay's first stream. Its methods read from a source at page 0.
#[derive(Clone, Copy, Debug, Default)]
pub struct Head {
    /// The kinds whose avoidance the variants cover, with those that the profile never meets.
    pub kinds: u8,
    /// How many variants there are. Variant 0 avoids nothing.
    pub variants: u8,
    /// How many regions there are. Region 0 is the root, and a parent comes before its children.
    pub regions: u32,
}

/// A row of the table of regions, with the block of one variant.
#[derive(Clone, Copy, Debug, Default)]
pub struct Region {
    /// The number of its parent. The root has 0.
    pub parent: u32,
    /// Its number among the parent's children.
    pub child: u32,
    /// How many vertices its blocks have.
    pub vertices: u32,
    /// Where the block starts.
    pub block: Address,
}

impl Head {
    /// Reads the head.
    pub fn read<B: BitSource>(source: &mut B) -> Result<Self, B::Error> {
        let mut reader = Reader { source, at: 0 };
        Ok(Self {
            kinds: reader.take(8)? as u8,
            variants: reader.take(8)? as u8,
            regions: reader.take(32)?.min(MAX_REGIONS),
        })
    }

    /// The variant that avoids those of `kinds` that the overlay covers.
    pub fn variant<B: BitSource>(source: &mut B, kinds: u8) -> Result<u8, B::Error> {
        Ok(source.bits(48 + 8 * u32::from(kinds % KIND_SETS as u8), 8)? as u8)
    }

    /// The region with this number.
    pub fn region<B: BitSource>(
        &self,
        source: &mut B,
        number: u32,
        variant: u8,
    ) -> Result<Region, B::Error> {
        let at = self.row(number);
        let (link, vertices) =
            (source.bits(at, 32)?, source.bits(at.wrapping_add(32), VERTEX_BITS)?);
        let block = source.bits(at.wrapping_add(32 + VERTEX_BITS + 32 * u32::from(variant)), 32)?;
        let (parent, child) = (link >> DEGREE_BITS, link % (1 << DEGREE_BITS));
        Ok(Region { parent, child, vertices, block: Address(block) })
    }

    /// Where the [`index`] record of the road tile with this number starts.
    pub fn index<B: BitSource>(&self, source: &mut B, tile: u32) -> Result<Address, B::Error> {
        source.bits(self.row(self.regions).wrapping_add(tile.wrapping_mul(32)), 32).map(Address)
    }

    /// The width of a region's number in the index.
    pub fn region_bits(&self) -> u32 {
        index_width(self.regions)
    }

    fn row_bits(&self) -> u32 {
        32 + VERTEX_BITS + 32 * u32::from(self.variants)
    }

    fn row(&self, number: u32) -> u32 {
        FIRST_REGION.wrapping_add(number.wrapping_mul(self.row_bits()))
    }

    /// The bits of the head and its two tables, filled up to a whole word.
    pub fn bits(&self, road_tiles: u32) -> u64 {
        let tables =
            u64::from(self.regions) * u64::from(self.row_bits()) + 32 * u64::from(road_tiles);
        (u64::from(FIRST_REGION) + tables).next_multiple_of(32)
    }

    /// The head and its two tables. `region` gives a region's row for a variant.
    #[cfg(feature = "alloc")]
    pub fn encode(
        &self,
        variant_of: [u8; KIND_SETS],
        region: impl Fn(u32, u8) -> Region,
        index: &[Address],
    ) -> crate::bits::BitWriter {
        let mut out = crate::bits::BitWriter::after(&[self.kinds, self.variants]);
        out.push(self.regions, 32);
        out.column(variant_of.map(u32::from), 8);
        out.column((out.position()..FIRST_REGION.into()).map(|_| 0), 1);
        for number in 0..self.regions {
            let Region { parent, child, vertices, .. } = region(number, 0);
            out.push(parent << DEGREE_BITS | child, 32);
            out.push(vertices, VERTEX_BITS);
            out.column((0..self.variants).map(|variant| region(number, variant).block.0), 32);
        }
        out.column(index.iter().map(|address| address.0), 32);
        out.push(0, (out.position().wrapping_neg() % 32) as u32);
        out
    }
}
