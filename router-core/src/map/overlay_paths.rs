//! Unpacks an arc of the overlay into the edges that it stands for.
//!
//! A walk reaches this code only through [`Map::overlay_paths`], which a search under conditions
//! sets. Firmware without such searches therefore links none of it.

use core::num::NonZeroU32;

use cairnway_formats::bits::{BitSource, mask};
use cairnway_formats::header::Extent;
use cairnway_formats::overlay::path::{Parts, Record};
use cairnway_formats::overlay::{Address, DEGREE_BITS};
use cairnway_formats::path::turn_width;
use cairnway_formats::road_tile::ArmId;

use super::{Map, OverlayPaths, PathStack};
use crate::error::{Error, Result};
use crate::storage::Storage;

impl<S: Storage> OverlayPaths<S> {
    pub(crate) fn new(section: Extent) -> Self {
        Self { section, step }
    }
}

/// An entry of the stack.
#[derive(Clone, Copy)]
enum Frame {
    /// An arc that has not been opened, as its item names it: the address of its block's table, and
    /// its tail above its number in that row. It is stored as just those two words.
    Arc(Address, u32),
    /// The references that are left of a list, on this page.
    Parts(u32, Parts),
    /// The page and the bit of the next exit, and how many bits of exits are left.
    Exits(u32, u32, u32),
}

const PAGE_BITS: u32 = 22;
const BIT_BITS: u32 = 15;
const PARTS: u32 = 1;
const EXITS: u32 = 2;

impl Frame {
    /// Packs the page, the bit, 25 bits of rest and 2 bits of kind into 64.
    fn pack(self) -> [u32; 2] {
        let (kind, page, bit, rest) = match self {
            Self::Arc(table, arc) => return [table.0, arc],
            Self::Parts(page, parts) => {
                (PARTS, page, parts.start, parts.count << 5 | parts.page_bits)
            }
            Self::Exits(page, bit, left) => (EXITS, page, bit, left),
        };
        let first = page & mask(PAGE_BITS) | rest << PAGE_BITS;
        [first, bit & mask(BIT_BITS) | (rest >> 10 & mask(15)) << BIT_BITS | kind << 30]
    }

    fn unpack([first, second]: [u32; 2]) -> Self {
        let (page, bit) = (first & mask(PAGE_BITS), second & mask(BIT_BITS));
        let rest = first >> PAGE_BITS | (second >> BIT_BITS & mask(15)) << 10;
        match second >> 30 {
            PARTS => {
                Self::Parts(page, Parts { start: bit, count: rest >> 5, page_bits: rest % 32 })
            }
            EXITS => Self::Exits(page, bit, rest),
            _ => Self::Arc(Address(first), second),
        }
    }
}

/// The two arms of the next edge, for a route that has come into its junction by `at`. Returns
/// `None` once `stack` is empty. A failed read leaves the stack so that the call can be repeated.
fn step<S: Storage>(
    map: &mut Map<'_, S>,
    stack: &mut PathStack,
    at: ArmId,
) -> Result<Option<[ArmId; 2]>> {
    let (section, size) =
        (map.overlay_paths.as_ref().ok_or(Error::Stale)?.section, map.pages.size());
    let page_bits = NonZeroU32::new(size.payload_bits()).ok_or(Error::CorruptMap)?;
    let parts = |page: u32, parts: Parts| {
        let start = parts.start % page_bits;
        Frame::Parts(page.wrapping_add(parts.start / page_bits), Parts { start, ..parts }).pack()
    };
    let exits = |page: u32, bit: u32, left: u32| {
        Frame::Exits(page.wrapping_add(bit / page_bits), bit % page_bits, left).pack()
    };
    // A record is never empty, so every round leads on to an edge or to an error.
    let open = |map: &mut Map<'_, S>, page: u32, list: Parts, skipped: u32| {
        let place = list.first(&mut map.pages.stream(section, page), page, size)?;
        match Record::read(&mut map.pages.stream(section, place.page), place.bit, skipped, size)? {
            Record::Exits { start, end } if start < end => {
                Ok(exits(place.page, start, end - start))
            }
            Record::Parts(list) if list.count > 0 => Ok(parts(place.page, list)),
            _ => Err(Error::CorruptMap),
        }
    };
    while let Some(top) = stack.last_mut() {
        match Frame::unpack(*top) {
            Frame::Arc(table, arc) => {
                let (place, vertex) = (table.place(), arc >> DEGREE_BITS);
                let mut stream = map.pages.stream(section, place.page);
                let Record::Parts(rows) = Record::read(&mut stream, place.bit, 0, size)? else {
                    return Err(Error::CorruptMap);
                };
                *top = open(map, place.page, rows.after(vertex, size), arc & mask(DEGREE_BITS))?;
            }
            Frame::Parts(_, Parts { count: 0, .. }) | Frame::Exits(_, _, 0) => _ = stack.pop(),
            Frame::Parts(page, list) => {
                let first = open(map, page, list, 0)?;
                *top = parts(page, list.after(1, size));
                stack.push(first).map_err(|_| Error::CorruptMap)?;
            }
            Frame::Exits(page, bit, left) => {
                let code = map.pages.stream(section, page).bits(bit, left.min(5))?;
                let tile = map.tile_of(at)?;
                let junction = tile.junction(at);
                let width = turn_width(junction.arms);
                let exit = code & mask(width);
                if width > left || exit >= junction.arms {
                    return Err(Error::CorruptMap);
                }
                *top = exits(page, bit + width, left - width);
                return Ok(Some([junction.arm(exit), tile.twin(junction.arm(exit))]));
            }
        }
    }
    Ok(None)
}
