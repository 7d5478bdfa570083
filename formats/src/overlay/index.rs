//! From the roads to the overlay. Each road tile has a record with two lists, both in the order of
//! the tile's arms. An arm belongs to the last entry at or before it.

use super::{Address, Reader, VERTEX_BITS};
use crate::bits::BitSource;
use crate::road_tile::ArmId;

const SLOT_BITS: u32 = ArmId::PER_TILE.ilog2();
const COUNT_BITS: u32 = SLOT_BITS + 1;

/// One of the two lists of a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum List {
    /// For an arm at a boundary junction: the highest region that has its vertex, and the
    /// number of that vertex.
    Vertices,
    /// For an arm at any other junction, or the tail of an edge between two boundary junctions: the
    /// parent of the edge's leaf, and the leaf's number among that region's children.
    Leaves,
}

/// An entry of a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The first arm that it is for.
    pub arm: ArmId,
    /// The number of a region.
    pub region: u32,
    /// The number of one of its vertices or children.
    pub number: u32,
}

/// The entry that `arm` belongs to, if it has one, in the record at `record`. The source is at that
/// page.
pub fn find<B: BitSource>(
    source: &mut B,
    (record, region_bits): (Address, u32),
    list: List,
    arm: ArmId,
) -> Result<Option<Entry>, B::Error> {
    let mut reader = Reader { source, at: record.place().bit };
    let (vertices, leaves) = (reader.take(COUNT_BITS)?, reader.take(COUNT_BITS)?);
    let (start, entry_bits) = (reader.at, SLOT_BITS + region_bits + VERTEX_BITS);
    let first = if list == List::Vertices { 0 } else { vertices };
    let (mut low, mut high) =
        (first, if list == List::Vertices { vertices } else { vertices + leaves });
    while low < high {
        let middle = (low + high) / 2;
        reader.at = start + middle * entry_bits;
        let is_before = reader.take(SLOT_BITS)? <= arm.slot();
        (low, high) = if is_before { (middle + 1, high) } else { (low, middle) };
    }
    if low == first {
        return Ok(None);
    }
    reader.at = start + (low - 1) * entry_bits;
    Ok(Some(Entry {
        arm: ArmId::new(arm.tile(), reader.take(SLOT_BITS)?),
        region: reader.take(region_bits)?,
        number: reader.take(VERTEX_BITS)?,
    }))
}

/// Appends the record of one road tile.
#[cfg(feature = "alloc")]
pub fn encode(
    out: &mut crate::bits::BitWriter,
    [vertices, leaves]: [&[Entry]; 2],
    region_bits: u32,
) {
    out.column([vertices.len() as u32, leaves.len() as u32], COUNT_BITS as u8);
    for entry in vertices.iter().chain(leaves) {
        out.push(entry.arm.slot(), SLOT_BITS);
        out.push(entry.region, region_bits);
        out.push(entry.number, VERTEX_BITS);
    }
}
