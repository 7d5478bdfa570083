//! Turns points into the segments and the pages of a course's line.

use cairnway_formats::Coordinate;
use cairnway_formats::course::{
    GRID, Height, IndexRow, LineHead, LinePoint, MAX_LENGTH, SEGMENTS, SegmentRow,
};
use cairnway_formats::grid::wrap_longitude;
use zerocopy::IntoBytes;

use super::error::ImportError;
use crate::course::points::Bridge;
use crate::elevation::{Ascent, Sample};
use crate::geo::{self, Metres};

/// A point nearer than this to the one before it is dropped.
const APART: Metres = Metres(1);

/// The nearest point of the line's grid.
pub(super) fn on_grid(at: Coordinate) -> Coordinate {
    let round = |value: i32| value.saturating_add(GRID / 2).div_euclid(GRID).saturating_mul(GRID);
    Coordinate { lat: round(at.lat), lon: round(at.lon) }
}

#[derive(Default)]
pub(super) struct LineWriter {
    /// The last point that was written, and the exact length up to there, in units.
    pub(super) last: Option<LinePoint>,
    units: u64,
    /// The point that the line has to reach next. A distant one takes several segments.
    target: Option<(Coordinate, Option<i32>)>,
    head: LineHead,
    reach: u32,
    pub(super) ascent: Ascent,
    bridge: Bridge,
}

impl LineWriter {
    /// Sets the next point. Returns true if it is the first, which needs no segment.
    pub(super) fn aim(&mut self, at: Coordinate, height: Option<i32>) -> bool {
        let (at, height) = (on_grid(at), Height::new(height).get());
        let Some(last) = self.last else {
            self.reach_point(LinePoint { at, offset: 0, height });
            self.begin_page();
            return true;
        };
        self.target = Some((at, height)).filter(|_| geo::distance(last.at, at) >= APART.units());
        false
    }

    pub(super) fn has_segments(&self) -> bool {
        self.head.segments != 0
    }

    pub(super) fn is_full(&self) -> bool {
        usize::from(self.head.segments) == SEGMENTS
    }

    /// Adds a segment towards the next point to `page`, which must not be full. Returns its two
    /// ends, or `None` if the point has been reached.
    pub(super) fn advance(
        &mut self,
        page: &mut [u8],
    ) -> Result<Option<[LinePoint; 2]>, ImportError> {
        let Some((last, (at, height))) = self.last.zip(self.target) else { return Ok(None) };
        let east = wrap_longitude(i64::from(at.lon) - i64::from(last.at.lon)) / GRID;
        let north = at.lat.saturating_sub(last.at.lat) / GRID;
        let parts = north.unsigned_abs().max(east.unsigned_abs()).div_ceil(i16::MAX as u32).max(1);
        let height = Sample::new(0, last.height).height_towards(Sample::new(parts, height), 1);
        let [north, east] = [north, east].map(|steps| (steps / (parts as i32).max(1)) as i16);
        let (north, east, height) = (north.into(), east.into(), Height::new(height));
        let mut row = SegmentRow { north, east, length: 0.into(), height };

        // Each length is the difference of two rounded totals, so that rounding does not add up.
        self.units += u64::from(geo::distance(last.at, row.after(last).at));
        let offset = (self.units * 1_865_543 + (1 << 23)) >> 24;
        if offset > MAX_LENGTH.into() {
            return Err(ImportError::TooLong);
        }
        row.length = ((offset as u32).saturating_sub(last.offset) as u16).into();
        let start = size_of::<LineHead>() + usize::from(self.head.segments) * size_of_val(&row);
        put(page, start, row.as_bytes());
        let next = row.after(last);
        self.head.segments += 1;
        self.reach = self.reach.max(geo::distance(self.head.first.get(), next.at));
        self.target = self.target.filter(|_| parts > 1);
        self.reach_point(next);
        Ok(Some([last, next]))
    }

    /// Completes `page`, and returns its row of the index.
    pub(super) fn end_page(&mut self, page: &mut [u8]) -> IndexRow {
        self.head.climbed_after = self.climbed().map(Into::into);
        put(page, 0, self.head.as_bytes());
        let length = self.last.map_or(0, |last| last.offset).saturating_sub(self.head.start.get());
        let reach = geo::decimetres(self.reach).saturating_add(1).into();
        let row = IndexRow { first: self.head.first, reach, length: length.into() };
        self.begin_page();
        row
    }

    /// The ascent and the descent so far.
    pub(super) fn climbed(&self) -> [u32; 2] {
        [self.ascent.up(), self.ascent.down()]
    }

    fn begin_page(&mut self) {
        let first = self.last.unwrap_or_default();
        self.reach = 0;
        self.head = LineHead {
            start: first.offset.into(),
            first: first.at.into(),
            height: Height::new(first.height),
            climbed_before: self.climbed().map(Into::into),
            ..LineHead::default()
        };
    }

    fn reach_point(&mut self, point: LinePoint) {
        let sample = Sample::new(point.offset, point.height);
        if self.bridge.keeps(&sample) {
            self.ascent.add(sample);
        }
        self.last = Some(point);
    }
}

/// Copies `bytes` into `page` from byte `start` on.
pub(super) fn put(page: &mut [u8], start: usize, bytes: &[u8]) {
    page.iter_mut().skip(start).zip(bytes).for_each(|(to, from)| *to = *from);
}
