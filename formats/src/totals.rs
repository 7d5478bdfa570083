//! The length and the time of each arc of the hierarchy, and of the long arcs of the overlay. With
//! them, the totals of a route need no walk along it.
//!
//! A search tile or a block of the overlay has one *record*. The record has a *row* for each
//! vertex, and the row has an *entry* for each of the vertex's arcs. Every row has its own widths,
//! since the arcs of one vertex are of much the same size.

use crate::bits::BitSource;
use crate::overlay::Address;
use crate::road_tile::ArmId;
use crate::search_tile::VertexId;

/// The bytes at the end of a search tile's payload that hold the address of its record.
pub const ADDRESS_BYTES: usize = 4;

const FLAG_BITS: u32 = 3;
const WIDTH_BITS: u32 = 6;
/// The flags of a row of shortcuts: its lengths or its times are stored as the arc's weight less
/// the amount, and each arc has an entry for either direction.
const FROM_WEIGHT: [u32; 2] = [1, 2];
const PAIRED: u32 = 4;
/// The bits of a row of the list of blocks: the address of a block's table, and that of its record.
const LISTED_BITS: u32 = 64;

/// The length and the time of an arc.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ArcTotals {
    /// The sum of the lengths of its edges.
    pub decimetres: u32,
    /// The time that its edges and its turns take.
    pub centiseconds: u32,
}

/// A row whose entries have `N` numbers.
struct Row<const N: usize> {
    flags: u32,
    widths: [u32; N],
    entries: u32,
}

impl<const N: usize> Row<N> {
    /// Row `number` of the record that starts at bit `record`.
    fn read<B: BitSource>(source: &mut B, record: u32, number: u32) -> Result<Self, B::Error> {
        let width = source.bits(record, WIDTH_BITS)?.min(32);
        let offset = record.wrapping_add(WIDTH_BITS).wrapping_add(number.wrapping_mul(width));
        let start = record.wrapping_add(source.bits(offset, width)?);
        let head_bits = FLAG_BITS + N as u32 * WIDTH_BITS;
        let head = source.bits(start, head_bits)?;
        let width = |field| (head >> (FLAG_BITS + field as u32 * WIDTH_BITS)) % (1 << WIDTH_BITS);
        Ok(Self {
            flags: head % (1 << FLAG_BITS),
            widths: core::array::from_fn(|field| width(field).min(32)),
            entries: start.wrapping_add(head_bits),
        })
    }

    fn entry<B: BitSource>(&self, source: &mut B, number: u32) -> Result<[u32; N], B::Error> {
        let mut at = self.entries.wrapping_add(number.wrapping_mul(self.widths.iter().sum()));
        let mut entry = [0; N];
        for (value, width) in entry.iter_mut().zip(self.widths).filter(|field| field.1 > 0) {
            *value = source.bits(at, width)?;
            at = at.wrapping_add(width);
        }
        Ok(entry)
    }
}

/// Where the record of the search tile on `page` is. Only an image with the section of shortcut
/// totals has this address.
pub fn address_in_tile(page: &[u8]) -> Address {
    let tail = page.last_chunk::<{ ADDRESS_BYTES + 4 }>().and_then(|tail| tail.first_chunk());
    Address(tail.map_or(0, |bytes| u32::from_le_bytes(*bytes)))
}

/// A shortcut, as its search tile describes it.
#[derive(Clone, Copy, Debug)]
pub struct StoredShortcut {
    /// The vertex that stores it.
    pub vertex: VertexId,
    /// Its number among the arcs that the vertex has in this tile.
    pub number: u32,
    /// Its cost.
    pub weight: u32,
    /// Whether it is travelled towards its head.
    pub up: bool,
}

impl StoredShortcut {
    /// Reads its totals from the tile's record, which starts at bit `record`.
    pub fn totals<B: BitSource>(&self, source: &mut B, record: u32) -> Result<ArcTotals, B::Error> {
        let row = Row::<2>::read(source, record, self.vertex.0 % VertexId::PER_TILE)?;
        let paired = self.number.wrapping_mul(2).wrapping_add((!self.up).into());
        let [length, time] =
            row.entry(source, if row.flags & PAIRED == 0 { self.number } else { paired })?;
        let amount = |stored: u32, flag: u32| {
            if row.flags & flag == 0 { stored } else { self.weight.wrapping_sub(stored) }
        };
        let [of_length, of_time] = FROM_WEIGHT;
        Ok(ArcTotals { decimetres: amount(length, of_length), centiseconds: amount(time, of_time) })
    }
}

/// Row `index` of the list that starts the section of overlay totals: the address of a block's
/// table in the overlay paths, and the address of the block's record. The rows ascend.
pub fn listed_block<B: BitSource>(source: &mut B, index: u32) -> Result<[Address; 2], B::Error> {
    let at = index.wrapping_mul(LISTED_BITS);
    Ok([Address(source.bits(at, 32)?), Address(source.bits(at.wrapping_add(32), 32)?)])
}

/// The totals of arc `number` from `vertex`, in the block whose record starts at bit `record`. The
/// second value names the arm by which the arc arrives, for [`arrival`].
pub fn of_overlay_arc<B: BitSource>(
    source: &mut B,
    record: u32,
    [vertex, number]: [u32; 2],
) -> Result<(ArcTotals, u32), B::Error> {
    let row = Row::<3>::read(source, record, vertex.wrapping_add(1))?;
    let [decimetres, centiseconds, arrival] = row.entry(source, number)?;
    Ok((ArcTotals { decimetres, centiseconds }, arrival))
}

/// The arm that [`of_overlay_arc`] has named by `index`.
pub fn arrival<B: BitSource>(source: &mut B, record: u32, index: u32) -> Result<ArmId, B::Error> {
    let [arm, ..] = Row::<3>::read(source, record, 0)?.entry(source, index)?;
    Ok(ArmId(arm))
}

#[cfg(feature = "alloc")]
pub use write::{DraftShortcut, Shelves, encode_block, encode_overlay, encode_tile, set_address};

#[cfg(feature = "alloc")]
mod write {
    use alloc::vec::Vec;

    use super::*;
    use crate::bits::{BitWriter, palette_of, widest, width_of};
    use crate::page::PageSize;

    /// A record is put on one of this many last pages, if it fits there.
    const OPEN_PAGES: usize = 8;
    /// Otherwise it starts a new page, unless that would leave more than one part in this many of
    /// the last page empty.
    const LARGEST_GAP: usize = 4;

    /// A shortcut to be stored.
    #[derive(Clone, Copy, Debug)]
    pub struct DraftShortcut {
        /// Its cost.
        pub weight: u32,
        /// Its totals towards its head, and from its head. A one-way arc has the same for both.
        pub totals: [ArcTotals; 2],
    }

    fn row<const N: usize>(flags: u32, entries: &[[u32; N]]) -> BitWriter {
        let widths: [u32; N] = core::array::from_fn(|field| {
            widest(entries.iter().filter_map(|entry| entry.get(field).copied())).into()
        });
        let mut out = BitWriter::default();
        out.push(flags, FLAG_BITS);
        widths.iter().for_each(|&width| out.push(width, WIDTH_BITS));
        for entry in entries {
            entry.iter().zip(widths).for_each(|(&value, width)| out.push(value, width));
        }
        out
    }

    fn record(rows: &[BitWriter]) -> Vec<u8> {
        let body: u32 = rows.iter().map(|row| row.position() as u32).sum();
        let front = |width: u32| WIDTH_BITS + width * rows.len() as u32;
        let width = (1..32).find(|&width| width_of(front(width) + body) <= width).unwrap_or(32);
        let (mut out, mut offset) = (BitWriter::default(), front(width));
        out.push(width, WIDTH_BITS);
        for row in rows {
            out.push(offset, width);
            offset += row.position() as u32;
        }
        rows.iter().for_each(|row| out.append(row));
        out.finish()
    }

    fn shortcut_row(arcs: &[DraftShortcut]) -> BitWriter {
        let is_paired = arcs.iter().any(|&DraftShortcut { totals: [up, down], .. }| up != down);
        let directions = || {
            arcs.iter().flat_map(|arc| {
                let stored = arc.totals.into_iter().take(1 + usize::from(is_paired));
                stored.map(|totals| (arc.weight, totals))
            })
        };
        let mut flags = if is_paired { PAIRED } else { 0 };
        let mut column = |flag: u32, amount: fn(ArcTotals) -> u32| -> Vec<u32> {
            let plain = directions().map(|(_, totals)| amount(totals));
            let rest = directions().map(|(weight, totals)| weight.wrapping_sub(amount(totals)));
            if widest(plain.clone()) <= widest(rest.clone()) {
                return plain.collect();
            }
            flags |= flag;
            rest.collect()
        };
        let [of_length, of_time] = FROM_WEIGHT;
        let lengths = column(of_length, |totals| totals.decimetres);
        let times = column(of_time, |totals| totals.centiseconds);
        row(flags, &lengths.into_iter().zip(times).map(<[u32; 2]>::from).collect::<Vec<_>>())
    }

    /// The record of a search tile whose vertices have these arcs.
    pub fn encode_tile(vertices: &[Vec<DraftShortcut>]) -> Vec<u8> {
        record(&vertices.iter().map(|arcs| shortcut_row(arcs)).collect::<Vec<_>>())
    }

    /// Puts the address of its record at the end of a search tile. Returns `None` if the tile has no
    /// room for it.
    pub fn set_address(payload: &mut Vec<u8>, record: Address, size: PageSize) -> Option<()> {
        let start = Some(size.payload() - ADDRESS_BYTES).filter(|&start| payload.len() <= start)?;
        payload.resize(start, 0);
        payload.extend(record.0.to_le_bytes());
        Some(())
    }

    /// The record of a block whose vertices have these arcs, each with the arm by which it arrives.
    pub fn encode_block(vertices: &[Vec<(ArcTotals, ArmId)>]) -> Vec<u8> {
        let arms = palette_of(vertices.iter().flatten().map(|(_, arm)| arm.0));
        let entry = |&(ArcTotals { decimetres, centiseconds }, arm): &(_, ArmId)| {
            [decimetres, centiseconds, arms.partition_point(|&other| other < arm.0) as u32]
        };
        let first = row(0, &arms.iter().map(|&arm| [arm, 0, 0]).collect::<Vec<_>>());
        let rest = vertices.iter().map(|arcs| row(0, &arcs.iter().map(entry).collect::<Vec<_>>()));
        record(&[first].into_iter().chain(rest).collect::<Vec<_>>())
    }

    /// The payloads of the section of overlay totals. `blocks` has the address of each block's table
    /// in ascending order, and its record. Returns `None` if they are too long to be addressed.
    pub fn encode_overlay(blocks: &[(Address, Vec<u8>)], size: PageSize) -> Option<Vec<Vec<u8>>> {
        let mut shelves = Shelves::new(size);
        shelves.put(&alloc::vec![0; blocks.len() * LISTED_BITS as usize / 8])?;
        let mut list = Vec::new();
        for (table, record) in blocks {
            list.extend([table.0, shelves.put(record)?.0].map(u32::to_le_bytes).as_flattened());
        }
        let mut pages = shelves.finish();
        pages.iter_mut().flatten().zip(list).for_each(|(byte, listed)| *byte = listed);
        Some(pages)
    }

    /// Lays records out so that few of them cross from one page to the next.
    pub struct Shelves {
        size: PageSize,
        pages: Vec<Vec<u8>>,
    }

    impl Shelves {
        /// An empty section.
        pub fn new(size: PageSize) -> Self {
            Self { size, pages: Vec::new() }
        }

        /// Adds `record`, and returns its address if it has one.
        pub fn put(&mut self, record: &[u8]) -> Option<Address> {
            let (payload, count) = (self.size.payload(), self.pages.len());
            let open = self.pages.iter_mut().enumerate().skip(count.saturating_sub(OPEN_PAGES));
            for (number, page) in open {
                let start = page.len().next_multiple_of(4);
                if start + record.len() <= payload {
                    page.resize(start, 0);
                    page.extend(record);
                    return Address::new(number, start / 4);
                }
            }
            let has_room = |page: &&mut Vec<u8>| page.len() + payload / LARGEST_GAP < payload;
            let (address, rest) = match self.pages.last_mut().filter(has_room) {
                Some(page) => {
                    page.resize(page.len().next_multiple_of(4), 0);
                    let address = Address::new(count - 1, page.len() / 4);
                    let (front, rest) = record.split_at_checked(payload - page.len())?;
                    page.extend(front);
                    (address, rest)
                }
                None => (Address::new(count, 0), record),
            };
            self.pages.extend(rest.chunks(payload).map(<[u8]>::to_vec));
            address
        }

        /// The payloads.
        pub fn finish(self) -> Vec<Vec<u8>> {
            self.pages
        }
    }
}
