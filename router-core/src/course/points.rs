//! A cursor on a course's line, and on its heights.

use core::ops::Range;

use cairnway_formats::Coordinate;

use super::file::{Course, Direction};
use crate::elevation::Sample;
use crate::error::Result;
use crate::storage::Storage;

/// Planners leave out the heights of some points. A profile runs straight past those for this
/// distance, and only then counts as unknown.
const BRIDGED: u32 = 10_000;

/// Leaves out the unknown heights that a profile runs straight past.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Bridge {
    known_at: Option<u32>,
}

impl Bridge {
    pub(super) fn keeps(&mut self, sample: &Sample) -> bool {
        self.known_at = sample.height.map(|_| sample.distance).or(self.known_at);
        sample.height.is_some()
            || self.known_at.is_none_or(|known| sample.distance.saturating_sub(known) > BRIDGED)
    }
}

/// A point of a course's line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct CoursePoint {
    /// Where it is.
    pub at: Coordinate,
    /// Its distance from the start, in the direction of travel.
    pub along: u32,
    /// Its height above sea level, if that is known.
    pub height: Option<i32>,
}

/// A cursor on a course's points. It borrows nothing, and after a read that failed or was late the
/// same call can be made again.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CoursePoints {
    course: u64,
    direction: Direction,
    from: u32,
    /// The pages that may hold the next point, counted in the direction of travel. They are
    /// bisected until one is left.
    pages: Range<u32>,
    /// How many segments of that page lie before the next point, once that is known.
    passed: Option<u8>,
    bridge: Bridge,
}

impl CoursePoints {
    /// The cursor for a traveller in `direction`. Its first point is the last one at or before the
    /// distance `from` along the course.
    pub fn new<S: Storage>(course: &Course<'_, S>, direction: Direction, from: u32) -> Self {
        let pages = 0..if from == 0 { 0 } else { course.layout.line };
        Self::within(course.outline().id, direction, from, pages)
    }

    pub(super) fn within(course: u64, direction: Direction, from: u32, pages: Range<u32>) -> Self {
        Self { course, direction, from, pages, passed: None, bridge: Bridge::default() }
    }

    /// The next point, or `None` after the end.
    pub fn next<S: Storage>(&mut self, course: &mut Course<'_, S>) -> Result<Option<CoursePoint>> {
        course.is(self.course)?;
        let (outline, direction) = (*course.outline(), self.direction);
        while self.pages.len() > 1 {
            let middle = self.pages.start.midpoint(self.pages.end);
            let page = course.line(course.nth_page(direction, middle))?;
            let first = page.point(if direction.is_reversed() { usize::MAX } else { 0 });
            match outline.along(direction, first.offset) <= self.from {
                true => self.pages.start = middle,
                false => self.pages.end = middle,
            }
        }
        if self.pages.start >= course.layout.line {
            return Ok(None);
        }
        let page = course.line(course.nth_page(direction, self.pages.start))?;
        let count = page.segments.len();
        let passed = self.passed.map(usize::from).unwrap_or_else(|| {
            let ends = page.ends().map(|ends| direction.order(ends)[1]);
            let is_behind = |along| along <= self.from && self.from > 0;
            ends.filter(|end| is_behind(outline.along(direction, end.offset))).count()
        });
        let point =
            page.point(if direction.is_reversed() { count.saturating_sub(passed) } else { passed });
        // A page's first point has been given as the last of the page before.
        (self.pages.start, self.passed) = match passed < count {
            true => (self.pages.start, Some(passed as u8 + 1)),
            false => (self.pages.start + 1, Some(1)),
        };
        let along = outline.along(direction, point.offset);
        Ok(Some(CoursePoint { at: point.at, along, height: point.height }))
    }

    /// The next sample of the course's elevation profile, for the functions of
    /// [`elevation`](crate::elevation). A course without heights gives none.
    pub fn next_sample<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
    ) -> Result<Option<Sample>> {
        while course.outline().ascent.is_some()
            && let Some(point) = self.next(course)?
        {
            let sample = Sample::new(point.along, point.height);
            if self.bridge.keeps(&sample) {
                return Ok(Some(sample));
            }
        }
        Ok(None)
    }
}
