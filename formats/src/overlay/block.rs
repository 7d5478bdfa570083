//! The graph of one region for one variant.
//!
//! Each vertex has a *row*. A row has a *group* for each child of the region that the vertex touches,
//! and a group has the arcs from the vertex across that child. No arc passes a third vertex on the
//! child's boundary, since the two arcs to and from that vertex say the same.

use super::{Address, Reader, VERTEX_BITS, Weight};
use crate::bits::{BitSource, index_width, mask};
use crate::road_tile::ArmId;

const WIDTH_BITS: u32 = 5;
const WEIGHT_WIDTH_BITS: u32 = 6;
const HEADER_BITS: u32 = 64 + 1 + 7 + 5 * WIDTH_BITS;

/// The header of a block. Its methods read from a source at the page of the block's address.
#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    /// The table of its rows' paths, in the path stream.
    pub paths: Address,
    /// If its children are leaves, the table of its vertices' [`State`]s. Otherwise 0.
    pub states: Address,
    /// How many consecutive rows take about a page.
    pub chunk_rows: u32,
    /// 1 if no arc uses an avoided road, so that the stored weights leave out the bit for that.
    weight_shift: u32,
    head_bits: u32,
    up_bits: u32,
    child_bits: u32,
    link_bits: u32,
    count_bits: u32,
    offset_bits: u32,
    offsets: u32,
    rows: u32,
}

/// A cursor on the groups and arcs of one vertex.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Its number in the block of the parent, if that has it too.
    pub up: Option<u32>,
    at: u32,
    end: u32,
}

/// The start of a group.
#[derive(Clone, Copy, Debug)]
pub struct Group {
    /// The number of the child.
    pub child: u32,
    /// If the child is a region, the number of the same vertex in its block. If it is a leaf, a bit for
    /// each arm of the vertex's junction that leads into the leaf.
    pub link: u32,
    /// How many arcs follow.
    pub arcs: u32,
    weight_bits: u32,
}

/// What a vertex of a lowest region is on the roads.
#[derive(Clone, Copy, Debug)]
pub struct State {
    /// An arm of its junction.
    pub arm: ArmId,
    /// Whether the vertex is only for routes that came in by `arm`. Otherwise `arm` is the first of
    /// the junction, and the vertex is for all routes.
    pub is_entry: bool,
}

impl State {
    /// Entry `vertex` of the table at `table`, from a source at that page.
    pub fn read<B: BitSource>(
        source: &mut B,
        table: Address,
        vertex: u32,
    ) -> Result<Self, B::Error> {
        let mut reader =
            Reader { source, at: table.place().bit + vertex % (1 << VERTEX_BITS) * 33 };
        Ok(Self { arm: ArmId(reader.take(32)?), is_entry: reader.take(1)? == 1 })
    }

    /// Appends it to a table. The table must ascend by arm.
    #[cfg(feature = "alloc")]
    pub fn encode(self, out: &mut crate::bits::BitWriter) {
        out.push(self.arm.0, 32);
        out.push(self.is_entry.into(), 1);
    }
}

impl Block {
    /// Reads the header of the block at `address`, which has `vertices` vertices.
    pub fn read<B: BitSource>(
        source: &mut B,
        address: Address,
        vertices: u32,
    ) -> Result<Self, B::Error> {
        let (start, vertices) = (address.place().bit, vertices % (1 << VERTEX_BITS));
        let mut reader = Reader { source, at: start };
        let (paths, states) = (Address(reader.take(32)?), Address(reader.take(32)?));
        let (first, widths) = (reader.take(8)?, reader.take(5 * WIDTH_BITS)?);
        let width = |number: u32| widths >> (number * WIDTH_BITS) & mask(WIDTH_BITS);
        let offsets = start + HEADER_BITS;
        Ok(Self {
            paths,
            states,
            chunk_rows: (first >> 1) + 1,
            weight_shift: first & 1,
            head_bits: index_width(vertices),
            up_bits: width(0),
            child_bits: width(1),
            link_bits: width(2),
            count_bits: width(3),
            offset_bits: width(4),
            offsets,
            rows: offsets + (vertices + 1) * width(4),
        })
    }

    /// Whether the region's children are leaves.
    #[inline]
    pub fn is_lowest(&self) -> bool {
        self.states != Address(0)
    }

    /// The cursor at the start of the row of `vertex`.
    pub fn row<B: BitSource>(&self, source: &mut B, vertex: u32) -> Result<Row, B::Error> {
        let at = self.offsets + vertex % (1 << VERTEX_BITS) * self.offset_bits;
        let mut reader = Reader { source, at };
        let (start, end) = (reader.take(self.offset_bits)?, reader.take(self.offset_bits)?);
        reader.at = self.rows + start;
        let up = reader.take(self.up_bits)?.checked_sub(1);
        Ok(Row { up, at: reader.at, end: self.rows + end })
    }

    /// The next group of `row`. The arcs of the group before must have been read or skipped.
    pub fn group<B: BitSource>(
        &self,
        source: &mut B,
        row: &mut Row,
    ) -> Result<Option<Group>, B::Error> {
        if row.at >= row.end {
            return Ok(None);
        }
        let mut reader = Reader { source, at: row.at };
        let (child, link) = (reader.take(self.child_bits)?, reader.take(self.link_bits)?);
        let sizes = reader.take(self.count_bits + WEIGHT_WIDTH_BITS)?;
        row.at = reader.at;
        let weight_bits = (sizes & mask(WEIGHT_WIDTH_BITS)).min(Weight::BITS);
        Ok(Some(Group { child, link, arcs: sizes >> WEIGHT_WIDTH_BITS, weight_bits }))
    }

    /// The head and the weight of the next arc of `group`.
    #[inline]
    pub fn arc<B: BitSource>(
        &self,
        source: &mut B,
        row: &mut Row,
        group: &Group,
    ) -> Result<(u32, Weight), B::Error> {
        let (bits, mut reader) =
            (self.head_bits + group.weight_bits, Reader { source, at: row.at });
        let mut all = u64::from(reader.take(bits)?);
        if bits > 32 {
            all |= u64::from(reader.take(bits - 32)?) << 32;
        }
        row.at = reader.at;
        let weight = Weight::from_bits(all >> self.head_bits << self.weight_shift);
        Ok((all as u32 & mask(self.head_bits), weight))
    }

    /// Moves `row` past all the arcs of `group`.
    pub fn skip(&self, row: &mut Row, group: &Group) {
        let bits = group.arcs.saturating_mul(self.head_bits + group.weight_bits);
        row.at = row.at.saturating_add(bits);
    }
}

#[cfg(feature = "alloc")]
pub use write::{DraftGroup, DraftRow, encode};

#[cfg(feature = "alloc")]
mod write {
    use alloc::vec::Vec;

    use super::*;
    use crate::bits::{BitWriter, widest, width_of};
    use crate::page::PageSize;

    /// A row to be stored.
    #[derive(Clone, Debug, Default)]
    pub struct DraftRow {
        /// See [`Row::up`].
        pub up: Option<u32>,
        /// Its groups.
        pub groups: Vec<DraftGroup>,
    }

    /// A group to be stored.
    #[derive(Clone, Debug, Default)]
    pub struct DraftGroup {
        /// See [`Group::child`].
        pub child: u32,
        /// See [`Group::link`].
        pub link: u32,
        /// The head and the weight of each arc.
        pub arcs: Vec<(u32, Weight)>,
    }

    /// Appends the block of `rows` to `out`.
    pub fn encode(
        out: &mut BitWriter,
        rows: &[DraftRow],
        [paths, states]: [Address; 2],
        size: PageSize,
    ) {
        let groups = || rows.iter().flat_map(|row| &row.groups);
        let up = |row: &DraftRow| row.up.map_or(0, |up| up + 1);
        let [up_bits, child_bits, link_bits, count_bits] = [
            widest(rows.iter().map(up)),
            widest(groups().map(|group| group.child)),
            widest(groups().map(|group| group.link)),
            widest(groups().map(|group| group.arcs.len() as u32)),
        ]
        .map(u32::from);
        let is_plain = groups().flat_map(|group| &group.arcs).all(|arc| !arc.1.is_avoided());
        let (shift, head_bits) = (u32::from(is_plain), index_width(rows.len() as u32));

        let (mut body, mut offsets) = (BitWriter::default(), alloc::vec![0]);
        for row in rows {
            body.push(up(row), up_bits);
            for group in &row.groups {
                let all = group.arcs.iter().fold(0, |all, arc| all | arc.1.bits() >> shift);
                let weight_bits = u64::BITS - all.leading_zeros();
                body.push(group.child, child_bits);
                body.push(group.link, link_bits);
                body.push(weight_bits, WEIGHT_WIDTH_BITS);
                body.push(group.arcs.len() as u32, count_bits);
                for &(head, weight) in &group.arcs {
                    let stored = weight.bits() >> shift;
                    body.push(head, head_bits);
                    body.push(stored as u32, weight_bits.min(32));
                    body.push((stored >> 32) as u32, weight_bits.saturating_sub(32));
                }
            }
            offsets.push(body.position() as u32);
        }

        let chunk_rows = rows.len() as u64 * u64::from(size.payload_bits()) / (body.position() + 1);
        let offset_bits = width_of(body.position() as u32);
        out.column([paths.0, states.0], 32);
        out.push((chunk_rows.clamp(8, 64) as u32 - 1) << 1 | shift, 8);
        out.column([up_bits, child_bits, link_bits, count_bits, offset_bits], WIDTH_BITS as u8);
        out.column(offsets, offset_bits as u8);
        out.append(&body);
    }
}
