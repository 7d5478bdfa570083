//! Speed limits, signposts and lanes.
//!
//! The stream starts with the address of each road tile's *record*. A record is six small tables of
//! bit-packed rows. The words of the signposts are in a section of their own, in the form of
//! [names](crate::names).

mod values;
#[cfg(feature = "alloc")]
mod write;

pub use values::{Arrow, Arrows, SpeedLimit};
#[cfg(feature = "alloc")]
pub use write::{Draft, DraftLanes, Limits, encode};

use crate::bits::{BitSource, width_of};
use crate::names::NameId;
use crate::page::{PageSize, StreamPlace};

/// The most lanes in one direction of a road.
pub const MAX_LANES: usize = 16;
/// Separates the destinations of a signpost.
pub const SEPARATOR: char = ';';

const COLUMNS: usize = 4;
const WIDTH_BITS: u32 = 5;
/// A record starts with a bit for each profile, which is set for a heavy goods vehicle.
const HEAVY_BITS: u32 = 8;
const ENTRY_BITS: u32 = 5;

/// The tables of a record, in their stored order.
#[derive(Clone, Copy)]
enum Kind {
    Limits,
    Edges,
    Changes,
    Signposts,
    Approaches,
    Lanes,
}

/// A turn at a junction of one tile.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TurnKey(u32);

impl TurnKey {
    /// The turn into the arm with the slot `exit`. It comes in by the arm that has the number `entry`
    /// at the junction, or by any arm.
    pub fn new(exit: u32, entry: Option<u32>) -> Self {
        Self(exit << ENTRY_BITS | entry.map_or(0, |number| (number + 1) % (1 << ENTRY_BITS)))
    }
}

/// The lanes before a junction, and those that serve one turn there.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct StoredLanes {
    /// The arrows of each lane, from left to right.
    pub arrows: [Arrows; MAX_LANES],
    /// How many lanes there are.
    pub count: u8,
    /// A bit for each lane that serves the turn.
    pub usable: u16,
    /// The arrow that stands for the turn. At the entry of a roundabout there is none, since it
    /// depends on the exit; `usable` then has every lane that is not reserved for others.
    pub arrow: Option<Arrow>,
}

/// Where the address of the record of road tile number `tile` is.
pub fn address_place(tile: u32, size: PageSize) -> StreamPlace {
    place_of(tile.saturating_mul(4), size)
}

/// Where the byte with this `address` is in the stream.
pub fn place_of(address: u32, size: PageSize) -> StreamPlace {
    let payload = (size.payload() as u32).max(1);
    StreamPlace { page: address / payload, bit: address % payload * 8 }
}

/// Where the rows of a table are.
#[derive(Clone, Copy, Default)]
struct Table {
    start: u32,
    rows: u32,
    widths: [u8; COLUMNS],
}

impl Table {
    /// The bit at which `row` starts. On a malformed record it may wrap, which is harmless.
    fn row_start(&self, row: u32) -> u32 {
        let bits: u32 = self.widths.iter().map(|&width| u32::from(width)).sum();
        self.start.wrapping_add(row.wrapping_mul(bits))
    }
}

/// The record of one road tile.
pub struct Record<S> {
    source: S,
    start: u32,
}

impl<S: BitSource> Record<S> {
    /// The record that starts at bit `start` of `source`.
    pub fn new(source: S, start: u32) -> Self {
        Self { source, start }
    }

    fn take(&mut self, at: &mut u32, width: u32) -> Result<u32, S::Error> {
        // A column of no width may lie just past the last page of the stream.
        let value = if width == 0 { 0 } else { self.source.bits(*at, width)? };
        *at = at.wrapping_add(width);
        Ok(value)
    }

    fn table(&mut self, kind: Kind) -> Result<Table, S::Error> {
        let mut table = Table { start: self.start.wrapping_add(HEAVY_BITS), ..Table::default() };
        for _ in 0..=kind as u8 {
            let mut at = table.row_start(table.rows);
            let width = self.take(&mut at, WIDTH_BITS)?;
            table.rows = self.take(&mut at, width)?;
            for width in table.widths.iter_mut().filter(|_| width > 0) {
                *width = self.take(&mut at, WIDTH_BITS)? as u8;
            }
            table.start = at;
        }
        Ok(table)
    }

    fn row(&mut self, table: &Table, row: u32) -> Result<Option<[u32; COLUMNS]>, S::Error> {
        if row >= table.rows {
            return Ok(None);
        }
        let (mut at, mut values) = (table.row_start(row), [0; COLUMNS]);
        for (value, &width) in values.iter_mut().zip(&table.widths) {
            *value = self.take(&mut at, width.into())?;
        }
        Ok(Some(values))
    }

    /// How many rows of a sorted table have first two values of at most `key`.
    fn count_up_to(&mut self, table: &Table, key: (u32, u32)) -> Result<u32, S::Error> {
        let (mut low, mut high) = (0, table.rows);
        while low < high {
            let middle = low.midpoint(high);
            let is_before = self.row(table, middle)?.is_some_and(|[a, b, ..]| (a, b) <= key);
            (low, high) = if is_before { (middle + 1, high) } else { (low, middle) };
        }
        Ok(low)
    }

    fn find(&mut self, kind: Kind, turn: TurnKey) -> Result<Option<[u32; COLUMNS]>, S::Error> {
        let table = self.table(kind)?;
        let last = self.count_up_to(&table, (turn.0, u32::MAX))?.wrapping_sub(1);
        Ok(self.row(&table, last)?.filter(|&[key, ..]| key == turn.0))
    }

    /// The limit for the profile with index `profile`, at `along` decimetres from the tail of the
    /// tile's edge number `edge`. Also gives the decimetres from the tail at which that limit starts
    /// and ends; the end is `u32::MAX` if it holds as far as the head.
    pub fn limit(
        &mut self,
        (edge, along): (u32, u32),
        forward: bool,
        profile: u8,
    ) -> Result<(Option<SpeedLimit>, [u32; 2]), S::Error> {
        let is_heavy = self.source.bits(self.start, HEAVY_BITS)? >> (profile % 8) & 1 == 1;
        let (edges, changes) = (self.table(Kind::Edges)?, self.table(Kind::Changes)?);
        let passed = self.count_up_to(&changes, (edge, along))?;
        let is_own = |&[own, ..]: &[u32; COLUMNS]| own == edge;
        let next = self.row(&changes, passed)?.filter(is_own);
        let (start, row) = match self.row(&changes, passed.wrapping_sub(1))?.filter(is_own) {
            Some([_, start, row, _]) => (start, row),
            None => (0, self.row(&edges, edge)?.map_or(u32::MAX, |[row, ..]| row)),
        };
        let limits = self.table(Kind::Limits)?;
        let [on, back, heavy_on, heavy_back] = self.row(&limits, row)?.unwrap_or_default();
        let (code, heavy) = if forward { (on, heavy_on) } else { (back, heavy_back) };
        let limit = values::limit_of(if is_heavy { code ^ heavy } else { code });
        Ok((limit, [start, next.map_or(u32::MAX, |[_, end, ..]| end)]))
    }

    /// The id of the words on the signpost for `turn`, if it has one.
    pub fn signpost(&mut self, turn: TurnKey) -> Result<Option<NameId>, S::Error> {
        Ok(self.find(Kind::Signposts, turn)?.map(|[_, id, ..]| NameId(id)))
    }

    /// The lanes for `turn`, if they are marked.
    pub fn lanes(&mut self, turn: TurnKey) -> Result<Option<StoredLanes>, S::Error> {
        let Some([_, first, usable, arrow]) = self.find(Kind::Approaches, turn)? else {
            return Ok(None);
        };
        // The highest set bit lies just above those of the lanes.
        let count = width_of(usable >> 1).min(MAX_LANES as u32);
        let mut lanes = StoredLanes {
            count: count as u8,
            usable: (usable % (1 << count)) as u16,
            arrow: Arrow::of_code(arrow),
            ..StoredLanes::default()
        };
        let table = self.table(Kind::Lanes)?;
        for (index, arrows) in (0..count).zip(&mut lanes.arrows) {
            let [bits, ..] = self.row(&table, first.wrapping_add(index))?.unwrap_or_default();
            *arrows = Arrows(bits as u16 & Arrows::ALL.0);
        }
        Ok(Some(lanes))
    }
}
