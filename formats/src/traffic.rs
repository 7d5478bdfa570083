//! A traffic file. It says how much longer some edges of one map take than they do without traffic,
//! both now and over the week.
//!
//! Its pages are like an image's, and three tables follow its header. The *edges* are sorted by
//! arm. The *points* describe each edge's predicted delay over the week. The *fences*, which are
//! stored first, hold the first arm on each page of the edges, so that a look-up reads few pages.

use zerocopy::little_endian::{U16, U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::header::Extent;
use crate::page::PageSize;
use crate::table::rows_per_page;

/// The first bytes of every traffic file.
pub const MAGIC: [u8; 8] = *b"CWTRAFIC";
/// The format that this release reads and writes.
pub const VERSION: u16 = 1;
/// The size of its pages.
pub const PAGE: PageSize = PageSize::SMALLEST;

/// Hundredths of a second in a week.
pub const WEEK: u32 = 7 * 24 * 3600 * 100;
/// The longest delay on one edge: a day.
pub const MAX_DELAY: u32 = WEEK / 7;

/// The start of page 0.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Header {
    /// [`MAGIC`].
    pub magic: [u8; 8],
    /// [`VERSION`].
    pub version: U16,
    /// The index of the profile to whose travel times the delays are added.
    pub profile: U16,
    /// The id of this file, which its pages' checksums are mixed with.
    pub id: U64,
    /// The build id of its map.
    pub map: U64,
    /// How many rows the table of edges has.
    pub edges: U32,
    /// How many rows the table of points has.
    pub points: U32,
}

impl Header {
    /// Where the fences, the edges and the points lie.
    pub fn tables(&self) -> [Extent; 3] {
        let table =
            |first: u32, rows: u32, each: u32| Extent { first, pages: rows.div_ceil(each), rows };
        let edge_pages = self.edges.get().div_ceil(rows_per_page::<EdgeRow>(PAGE));
        let fences = table(1, edge_pages, rows_per_page::<Fence>(PAGE));
        let edges = table(1 + fences.pages, self.edges.get(), rows_per_page::<EdgeRow>(PAGE));
        [
            fences,
            edges,
            table(edges.first + edges.pages, self.points.get(), rows_per_page::<PointRow>(PAGE)),
        ]
    }
}

/// The first arm on a page of the edges.
pub type Fence = U32;

/// The traffic on the edge that leaves by one arm.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct EdgeRow {
    /// The arm.
    pub arm: U32,
    /// The live delay in hundredths of a second, or else [`Self::UNKNOWN`] or [`Self::CLOSED`].
    pub live: U32,
    /// The row of its first point.
    pub first_point: U32,
    /// How many points it has, which are in order of time. It has none if nothing is predicted.
    pub points: U16,
}

impl EdgeRow {
    /// There is no live report.
    pub const UNKNOWN: u32 = u32::MAX;
    /// Traffic has closed the edge.
    pub const CLOSED: u32 = u32::MAX - 1;
}

/// A predicted delay. Between two points it changes linearly, and the week wraps round.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned,
)]
#[repr(C)]
pub struct PointRow {
    /// Hundredths of a second since Monday began.
    pub moment: U32,
    /// The delay for a route that enters the edge then.
    pub delay: U32,
}

impl PointRow {
    /// The time from this point to `moment`, round the end of the week if need be.
    pub fn until(&self, moment: u32) -> u32 {
        (moment % WEEK + WEEK - self.moment.get() % WEEK) % WEEK
    }

    /// Whether a route that enters the edge at `next` leaves it no sooner than one that enters at
    /// this point.
    pub fn is_first_in_first_out(&self, next: &Self) -> bool {
        self.delay.get().saturating_sub(next.delay.get()) <= self.until(next.moment.get())
    }

    /// The delay at `moment`, rounded down. `moment` must lie between this point and `next`.
    pub fn delay_at(&self, next: &Self, moment: u32) -> u32 {
        let (span, gone) = (self.until(next.moment.get()), self.until(moment));
        let [from, to] = [self, next].map(|point| u64::from(point.delay.get()));
        let sum = from * u64::from(span.saturating_sub(gone)) + to * u64::from(gone.min(span));
        sum.checked_div(span.into()).unwrap_or(from) as u32
    }
}

/// Encodes the whole file. `edges` must be sorted by arm. Only the map and the profile are taken
/// from `header`.
#[cfg(feature = "alloc")]
pub fn encode(header: Header, edges: &[EdgeRow], points: &[PointRow]) -> alloc::vec::Vec<u8> {
    use alloc::vec::Vec;

    use crate::page::{self, BuildId};

    fn append<T: IntoBytes + Immutable>(file: &mut Vec<u8>, rows: &[T]) {
        for rows in rows.chunks(rows_per_page::<T>(PAGE) as usize) {
            let end = file.len() + PAGE.bytes();
            file.extend(rows.as_bytes());
            file.resize(end, 0);
        }
    }

    let sums = [edges.as_bytes(), points.as_bytes()].map(page::crc32);
    let id = header.map.get() ^ (u64::from(sums[0]) << 32 | u64::from(sums[1]));
    let [edge_rows, point_rows] = [edges.len(), points.len()].map(|rows| U32::new(rows as u32));
    let header = Header {
        magic: MAGIC,
        version: VERSION.into(),
        id: id.into(),
        edges: edge_rows,
        points: point_rows,
        ..header
    };
    let fences = edges.iter().step_by(rows_per_page::<EdgeRow>(PAGE) as usize).map(|edge| edge.arm);
    let mut file = Vec::new();
    append(&mut file, &[header]);
    append(&mut file, &fences.collect::<Vec<Fence>>());
    append(&mut file, edges);
    append(&mut file, points);
    (0..)
        .zip(file.chunks_mut(PAGE.bytes()))
        .for_each(|(number, bytes)| page::seal(bytes, BuildId(id), number));
    file
}
