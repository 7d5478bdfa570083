//! A traffic file, which is read in place like the map.

use core::cell::RefCell;
use core::fmt;

use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::page::BuildId;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::table::{SegmentRow, rows_per_page};
use cairnway_formats::traffic::{EdgeRow, Fence, PAGE, PointRow, WEEK};

use crate::error::Error;
use crate::pages::Pages;
use crate::router::Router;
use crate::storage::Storage;

/// Live reports apply unchanged for this long after the departure, which is one hour.
const SOON: u32 = 360_000;

/// How many of the fences are kept in RAM.
const SAMPLES: usize = 32;

/// Why a traffic file does not open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TrafficError {
    /// The storage does not start with a traffic file that this release can read.
    NotAnOverlay,
    /// The file was made for another map, which has this build id.
    OtherMap(u64),
    /// The file was made for another profile, which has this index.
    OtherProfile(u16),
    /// The file is damaged or cut short.
    Corrupt,
    /// On some edge, a route that entered later would leave sooner.
    NotFirstInFirstOut,
    /// The buffer does not hold one page.
    OutOfMemory,
    /// The storage failed.
    Read,
    /// A [late read](crate::Storage::poll_read) is under way.
    WouldBlock,
}

impl From<Error> for TrafficError {
    fn from(error: Error) -> Self {
        match error {
            Error::Read => Self::Read,
            Error::WouldBlock => Self::WouldBlock,
            _ => Self::Corrupt,
        }
    }
}

impl fmt::Display for TrafficError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAnOverlay => f.write_str("not a Cairnway traffic file"),
            Self::OtherMap(build) => {
                write!(f, "the traffic file was made for another map, build {build:016x}")
            }
            Self::OtherProfile(_) => f.write_str("the traffic file was made for another profile"),
            Self::Corrupt => f.write_str("the traffic file is damaged or cut short"),
            Self::NotFirstInFirstOut => {
                f.write_str("the traffic file lets a later start arrive sooner")
            }
            Self::OutOfMemory => f.write_str("the buffer is too small to open the traffic file"),
            Self::Read => Error::Read.fmt(f),
            Self::WouldBlock => Error::WouldBlock.fmt(f),
        }
    }
}

impl core::error::Error for TrafficError {}

/// A source of delays. It lets [`Conditions`](super::Conditions) refer to a [`Traffic`] without
/// naming the type of its storage.
pub trait Delays: Lookup {}

/// The delay of one edge.
pub struct Delay {
    /// The delay in hundredths of a second, or `None` if traffic has closed the edge.
    pub(super) time: Option<u32>,
    /// Whether the delay would be different at another time.
    pub(super) varies: bool,
}

/// The part of [`Delays`] that only this crate can name.
pub trait Lookup {
    /// The map and the profile that it was opened for.
    fn serves(&self) -> (BuildId, u8);

    /// A hash of the file's contents.
    fn id(&self) -> u64;

    /// The delay on the edge that leaves by `arm`. `clock` holds the departure's moment in the
    /// week, and the time since the departure.
    fn delay(&self, arm: ArmId, clock: Option<(u32, u32)>) -> Result<Delay, Error>;
}

/// An open traffic file, with its live and predicted delays.
pub struct Traffic<'b, S> {
    pub(crate) pages: RefCell<Pages<'b, S>>,
    pub(super) serves: (BuildId, u8),
    pub(super) id: u64,
    pub(super) fences: Extent,
    pub(super) edges: Extent,
    pub(super) points: Extent,
    /// The first fence of each [`stride`](Self::stride). A country has a hundred pages of fences,
    /// and a binary search of them all would empty the cache at every edge.
    pub(super) samples: [u32; SAMPLES],
}

impl<'b, S: Storage> Traffic<'b, S> {
    /// A file that has no rows yet.
    pub(super) fn empty(pages: Pages<'b, S>, serves: (BuildId, u8)) -> Self {
        let [fences, edges, points] = [Extent::default(); 3];
        Self {
            pages: RefCell::new(pages),
            serves,
            id: 0,
            fences,
            edges,
            points,
            samples: [u32::MAX; SAMPLES],
        }
    }

    /// Stops any late read, and gives the storage back. The loan of the buffer ends too.
    pub fn close(self) -> S {
        let mut pages = self.pages.into_inner();
        pages.cancel_read();
        pages.storage
    }

    /// Stops the late read of the file that is under way, if there is one. Call this before the
    /// buffer is used for anything else.
    pub fn cancel_read(&self) {
        if let Ok(mut pages) = self.pages.try_borrow_mut() {
            pages.cancel_read();
        }
    }

    /// How many reads of its storage it has made so far. Each is of one sector.
    pub fn reads(&self) -> u32 {
        self.pages.try_borrow().map_or(0, |pages| pages.reads)
    }

    /// Whether the file has predicted delays, for which a departure time is needed.
    pub fn has_predictions(&self) -> bool {
        self.points.rows > 0
    }

    /// How many fences lie between two samples. It is a whole number of pages.
    pub(super) fn stride(&self) -> u32 {
        self.fences.pages.div_ceil(SAMPLES as u32).max(1) * rows_per_page::<Fence>(PAGE)
    }

    fn find(&self, pages: &mut Pages<'_, S>, arm: ArmId) -> Result<Option<EdgeRow>, Error> {
        let each = rows_per_page::<EdgeRow>(PAGE);
        let (stride, sampled) =
            (self.stride(), self.samples.partition_point(|&first| first <= arm.0));
        let fences = (sampled as u32).saturating_sub(1) * stride
            ..(sampled as u32 * stride).min(self.fences.rows);
        let page = pages.partition(self.fences, fences, |first: Fence| first <= arm.0)?;
        let rows = page.saturating_sub(1).saturating_mul(each)
            ..page.saturating_mul(each).min(self.edges.rows);
        match pages.partition(self.edges, rows.clone(), |edge: EdgeRow| edge.arm < arm.0)? {
            row if rows.contains(&row) => {
                Ok(Some(pages.row::<EdgeRow>(self.edges, row)?).filter(|edge| edge.arm == arm.0))
            }
            _ => Ok(None),
        }
    }

    fn predicted(
        &self,
        pages: &mut Pages<'_, S>,
        edge: &EdgeRow,
        moment: u32,
    ) -> Result<u32, Error> {
        let rows =
            edge.first_point.get()..edge.first_point.get().saturating_add(edge.points.get().into());
        if rows.is_empty() {
            return Ok(0);
        }
        let next =
            pages.partition(self.points, rows.clone(), |point: PointRow| point.moment <= moment)?;
        let last: PointRow =
            pages.row(self.points, if next == rows.start { rows.end } else { next } - 1)?;
        Ok(last.delay_at(
            &pages.row(self.points, if next == rows.end { rows.start } else { next })?,
            moment,
        ))
    }
}

impl<S: Storage> Delays for Traffic<'_, S> {}

impl<S: Storage> Lookup for Traffic<'_, S> {
    fn serves(&self) -> (BuildId, u8) {
        self.serves
    }

    fn id(&self) -> u64 {
        self.id
    }

    /// After the first hour, a live delay moves towards the predicted one. It changes no faster
    /// than time passes, so a route that enters the edge later still never leaves it sooner. This
    /// is the model of Strasser and Zeitz.
    fn delay(&self, arm: ArmId, clock: Option<(u32, u32)>) -> Result<Delay, Error> {
        let pages = &mut *self.pages.try_borrow_mut().map_err(|_| Error::Stale)?;
        let Some(edge) = self.find(pages, arm)? else {
            return Ok(Delay { time: Some(0), varies: false });
        };
        let live = Some(edge.live.get()).filter(|&live| live != EdgeRow::UNKNOWN);
        let (Some((start, elapsed)), false) = (clock, live == Some(EdgeRow::CLOSED)) else {
            return Ok(Delay {
                time: Some(live.unwrap_or(0)).filter(|&live| live != EdgeRow::CLOSED),
                varies: false,
            });
        };
        let mut predicted =
            |elapsed: u32| self.predicted(pages, &edge, (start + elapsed % WEEK) % WEEK);
        let time = match (live, elapsed.checked_sub(SOON)) {
            (None, _) => predicted(elapsed)?,
            (Some(live), None) => live,
            (Some(live), Some(late)) if predicted(SOON)? < live => {
                predicted(elapsed)?.max(live.saturating_sub(late))
            }
            (Some(live), Some(late)) => predicted(elapsed)?.min(live.saturating_add(late)),
        };
        Ok(Delay { time: Some(time), varies: true })
    }
}

/// The piece of an edge between two OpenStreetMap nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Segment {
    /// The arm by which its edge leaves in this direction.
    pub arm: ArmId,
    /// Its length.
    pub decimetres: u32,
    /// The time that the profile takes on it without traffic.
    pub centiseconds: u32,
}

impl<S: Storage> Router<'_, S> {
    /// Calls `found` for each segment that the profile can travel from the node with the id `from`
    /// straight to the one with the id `to`. An image without ids has none.
    pub fn segments(
        &mut self,
        [from, to]: [i64; 2],
        mut found: impl FnMut(Segment),
    ) -> Result<(), Error> {
        let (map, key) = (&mut self.map, [from.min(to), from.max(to)]);
        let table = map.optional_section(SectionKind::Segments)?.unwrap_or_default();
        for row in map.pages.partition(table, 0..table.rows, |row: SegmentRow| row.key() < key)?
            ..table.rows
        {
            let row: SegmentRow = map.pages.row(table, row)?;
            if row.key() != key {
                break;
            }
            let (edge, decimetres) = (map.edge(ArmId(row.arm.get()))?, row.decimetres.get());
            let edge = if from < to { edge } else { edge.reversed() };
            if let Some(rule) = map.rule(&edge)? {
                found(Segment {
                    arm: edge.arm,
                    decimetres,
                    centiseconds: rule.time.over(decimetres),
                });
            }
        }
        Ok(())
    }
}
