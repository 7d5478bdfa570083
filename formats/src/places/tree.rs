//! A packed R-tree over the place pages. Each page of the section is one node. The root comes first,
//! and then each lower level in turn.

use core::ops::Range;

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use super::{Bounds, Point};
use crate::page::PageSize;

/// The sides of a rectangle are rounded outwards to this many steps, so that they fit three bytes.
const ROUNDING: u32 = 4;

/// What lies below one child of a node.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Branch {
    sides: [[u8; 3]; 4],
    kinds: U32,
    /// The highest importance of any place.
    pub importance: u8,
}

impl Branch {
    /// The branch for places within `bounds`. `kinds` has the [`kind_bit`] of each of their kinds.
    pub fn new(Bounds { low, high }: Bounds, kinds: u32, importance: u8) -> Self {
        let [west, south] = [low.x, low.y].map(|side| side / ROUNDING);
        let [east, north] = [high.x, high.y].map(|side| side.div_ceil(ROUNDING));
        let sides = [west, south, east, north].map(|side| {
            let [a, b, c, _] = side.to_le_bytes();
            [a, b, c]
        });
        Self { sides, kinds: kinds.into(), importance }
    }

    /// The branch for the places of both.
    pub fn union(self, other: Self) -> Self {
        let (bounds, kinds) = (self.bounds().union(other.bounds()), self.kinds | other.kinds);
        Self::new(bounds, kinds.get(), self.importance.max(other.importance))
    }

    /// A rectangle round the places, with all of each street and its houses.
    pub fn bounds(&self) -> Bounds {
        let [west, south, east, north] =
            self.sides.map(|[a, b, c]| u32::from_le_bytes([a, b, c, 0]) * ROUNDING);
        Bounds { low: Point { x: west, y: south }, high: Point { x: east, y: north } }
    }

    /// Whether any of the places may be of this kind.
    pub fn may_have(&self, kind: u8) -> bool {
        self.kinds.get() & kind_bit(kind) != 0
    }
}

/// The bit that stands for `kind` in a branch. Later kinds share the bits of the table's first ones.
pub fn kind_bit(kind: u8) -> u32 {
    1 << if kind < 32 { kind } else { 4 + (kind - 32) % 28 }
}

/// How many children a node has, unless it is the last of its level.
pub fn fan_out(size: PageSize) -> u32 {
    (size.payload() / size_of::<Branch>()) as u32
}

/// A node of the tree, or a place page, which counts as a node of height 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Node {
    /// How many levels lie below it.
    pub height: u8,
    /// Its number within its level.
    pub index: u32,
}

/// The shape of the tree, which follows from the number of place pages.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pages: u32,
    fan_out: u32,
}

impl Shape {
    /// The tree over `pages` place pages.
    pub fn new(pages: u32, size: PageSize) -> Self {
        Self { pages, fan_out: fan_out(size) }
    }

    /// How many place pages lie below a full node of this height.
    fn span(&self, height: u8) -> u32 {
        (0..height).fold(1, |span: u32, _| span.saturating_mul(self.fan_out.max(2)))
    }

    fn count(&self, height: u8) -> u32 {
        self.pages.div_ceil(self.span(height).max(1))
    }

    /// The root.
    pub fn root(&self) -> Node {
        Node { height: (1..32).find(|&height| self.count(height) <= 1).unwrap_or(1), index: 0 }
    }

    /// The page of the section that holds `node`.
    pub fn page(&self, node: Node) -> u32 {
        let above = (node.height..self.root().height).map(|height| self.count(height + 1));
        above.fold(node.index, u32::wrapping_add)
    }

    /// The child of `node` at `slot`.
    pub fn child(&self, node: Node, slot: u32) -> Node {
        let index = node.index.wrapping_mul(self.fan_out).wrapping_add(slot);
        Node { height: node.height.saturating_sub(1), index }
    }

    /// The branches of `node`, whose page is `page`.
    pub fn branches<'p>(&self, node: Node, page: &'p [u8]) -> &'p [Branch] {
        let first = self.child(node, 0);
        let count = self.count(first.height).saturating_sub(first.index).min(self.fan_out);
        <[Branch]>::ref_from_prefix_with_elems(page, count as usize).map_or(&[], |(rows, _)| rows)
    }

    /// The place pages below `node`.
    pub fn pages_below(&self, node: Node) -> Range<u32> {
        let span = self.span(node.height);
        let first = node.index.saturating_mul(span);
        first..first.saturating_add(span).min(self.pages)
    }
}
