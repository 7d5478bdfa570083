//! Writes the stream that the parent module reads.

use alloc::vec::Vec;

use super::values::limit_code;
use super::{Arrow, Arrows, COLUMNS, HEAVY_BITS, SpeedLimit, TurnKey, WIDTH_BITS};
use crate::bits::{BitWriter, widest, width_of};
use crate::names::NameId;

/// The limits on a stretch of road. Each pair is for the forward and the backward direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Limits {
    /// For most vehicles.
    pub general: [Option<SpeedLimit>; 2],
    /// For heavy goods vehicles.
    pub heavy: [Option<SpeedLimit>; 2],
}

impl Limits {
    /// The same limits, for the stretch turned round.
    pub fn reversed(self) -> Self {
        let [general, heavy] = [self.general, self.heavy].map(|[on, back]| [back, on]);
        Self { general, heavy }
    }

    fn row(self) -> [u32; COLUMNS] {
        let [[on, back], [heavy_on, heavy_back]] =
            [self.general, self.heavy].map(|pair| pair.map(limit_code));
        [on, back, on ^ heavy_on, back ^ heavy_back]
    }
}

/// The lanes before a junction, and those that serve one turn there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct DraftLanes {
    /// From left to right; at most [`MAX_LANES`](super::MAX_LANES).
    pub arrows: Vec<Arrows>,
    /// See [`StoredLanes::usable`](super::StoredLanes::usable).
    pub usable: u16,
    /// See [`StoredLanes::arrow`](super::StoredLanes::arrow).
    pub arrow: Option<Arrow>,
}

/// The signs of one road tile.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// For each of the tile's edges, the limits at its tail.
    pub edges: Vec<Limits>,
    /// Where limits change: the edge's number, the decimetres from its tail, and the limits from
    /// there on. They are sorted.
    pub changes: Vec<(u32, u32, Limits)>,
    /// Sorted by turn.
    pub signposts: Vec<(TurnKey, NameId)>,
    /// Sorted by turn.
    pub lanes: Vec<(TurnKey, DraftLanes)>,
}

impl Draft {
    /// The bytes of the record, which are none if the tile has no signs. `heavy` has a bit for each
    /// profile that is for a heavy goods vehicle.
    pub fn encode(&self, heavy: u8) -> Vec<u8> {
        let changed = self.changes.iter().map(|change| change.2);
        let mut limits: Vec<Limits> = self.edges.iter().copied().chain(changed).collect();
        limits.sort_unstable();
        limits.dedup();
        if limits.iter().all(|&own| own == Limits::default()) {
            limits.clear();
        }
        let row_of = |own: &Limits| limits.partition_point(|other| other < own) as u32;
        let edges = self.edges.iter().filter(|_| !limits.is_empty());

        let mut lanes: Vec<Arrows> = Vec::new();
        let mut approach = |(turn, own): &(TurnKey, DraftLanes)| {
            let count = own.arrows.len();
            let first = lanes.windows(count.max(1)).position(|run| run == own.arrows);
            let first = first.unwrap_or_else(|| {
                lanes.extend(&own.arrows);
                lanes.len() - count
            });
            let arrow = own.arrow.map_or(0, |arrow| arrow as u32 + 1);
            [turn.0, first as u32, 1 << count | u32::from(own.usable), arrow]
        };
        let tables: [Vec<[u32; COLUMNS]>; 6] = [
            limits.iter().map(|own| own.row()).collect(),
            edges.map(|own| [row_of(own), 0, 0, 0]).collect(),
            self.changes.iter().map(|(edge, at, own)| [*edge, *at, row_of(own), 0]).collect(),
            self.signposts.iter().map(|(turn, id)| [turn.0, id.0, 0, 0]).collect(),
            self.lanes.iter().map(&mut approach).collect(),
            lanes.iter().map(|arrows| [arrows.0.into(), 0, 0, 0]).collect(),
        ];
        if tables.iter().all(Vec::is_empty) {
            return Vec::new();
        }
        let mut record = BitWriter::default();
        record.push(heavy.into(), HEAVY_BITS);
        tables.iter().for_each(|rows| write_table(&mut record, rows));
        record.finish()
    }
}

fn write_table(record: &mut BitWriter, rows: &[[u32; COLUMNS]]) {
    let count = rows.len() as u32;
    record.push(width_of(count), WIDTH_BITS);
    record.push(count, width_of(count));
    if count > 0 {
        let widths: [u8; COLUMNS] = core::array::from_fn(|column| {
            widest(rows.iter().filter_map(|row| row.get(column).copied()))
        });
        record.column(widths.map(u32::from), WIDTH_BITS as u8);
        for (&value, width) in rows.iter().flat_map(|row| row.iter().zip(widths)) {
            record.push(value, width.into());
        }
    }
}

/// The stream for these records, one for each road tile. It is `None` if it would pass 4 GiB.
pub fn encode(records: &[Vec<u8>]) -> Option<BitWriter> {
    let (mut bytes, mut next) = (Vec::new(), 4 * records.len());
    for record in records {
        let address = if record.is_empty() { 0 } else { u32::try_from(next).ok()? };
        bytes.extend(address.to_le_bytes());
        next += record.len();
    }
    bytes.extend(records.iter().flatten());
    Some(BitWriter::after(&bytes))
}
