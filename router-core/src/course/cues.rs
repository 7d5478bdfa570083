//! Cursors on a course's turns and waypoints.

use core::ops::Range;

use cairnway_formats::course::{Cue, CueRow, List};
use cairnway_formats::page::SECTOR;

use super::file::{Course, Direction, LabelId};
use super::turn::Turn;
use super::waypoint::Waypoint;
use crate::error::{Error, Result};
use crate::storage::Storage;

/// A cursor on one list of cues.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
struct Cues {
    course: u64,
    /// Cues before this distance are skipped.
    from: u32,
    /// The pages that may hold the next cue. They are bisected until one is left.
    pages: Range<u32>,
    end: u32,
    byte: u16,
}

impl Cues {
    fn new<S: Storage>(course: &Course<'_, S>, list: List, from: u32) -> Self {
        let Range { start, end } = course.layout.list(list);
        let pages = start..if from == 0 { start } else { end };
        Self { course: course.outline().id, from, pages, end, byte: 0 }
    }

    #[inline(never)]
    fn next<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
    ) -> Result<Option<(CueRow, LabelId)>> {
        course.is(self.course)?;
        while self.pages.len() > 1 {
            let middle = self.pages.start.midpoint(self.pages.end);
            let first = Cue::read(course.page(middle)?, 0).ok_or(Error::CorruptCourse)?;
            match first.row.along.get() < self.from {
                true => self.pages.start = middle,
                false => self.pages.end = middle,
            }
        }
        while self.pages.start < self.end {
            let (page, byte) = (self.pages.start, self.byte);
            let Some(cue) = Cue::read(course.page(page)?, byte.into()) else {
                (self.pages.start, self.byte) = (page + 1, 0);
                continue;
            };
            self.byte += cue.size() as u16;
            if cue.row.along.get().saturating_add(cue.row.within.into()) >= self.from {
                return Ok(Some((cue.row, LabelId(page * SECTOR as u32 + u32::from(byte)))));
            }
        }
        Ok(None)
    }
}

/// A cursor on a course's turns. It borrows nothing, and after a read that failed or was late the
/// same call can be made again.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Turns(Cues);

impl Turns {
    /// The cursor at the distance `from` along the course, for a traveller in `direction`.
    pub fn new<S: Storage>(course: &Course<'_, S>, direction: Direction, from: u32) -> Self {
        Self(Cues::new(course, List::Turns { is_reversed: direction.is_reversed() }, from))
    }

    /// The next turn, or `None` after the last. The start and the end are not turns.
    pub fn next<S: Storage>(&mut self, course: &mut Course<'_, S>) -> Result<Option<Turn>> {
        Ok(self.0.next(course)?.map(|(row, label)| Turn::decode(&row, label)))
    }
}

/// A cursor on a course's waypoints. It borrows nothing, and after a read that failed or was late
/// the same call can be made again.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Waypoints(Cues);

impl Waypoints {
    /// The cursor at the distance `from` along the course, for a traveller in `direction`.
    pub fn new<S: Storage>(course: &Course<'_, S>, direction: Direction, from: u32) -> Self {
        Self(Cues::new(course, List::Waypoints { is_reversed: direction.is_reversed() }, from))
    }

    /// The next waypoint, or `None` after the last.
    pub fn next<S: Storage>(&mut self, course: &mut Course<'_, S>) -> Result<Option<Waypoint>> {
        Ok(self.0.next(course)?.map(|(row, label)| Waypoint::decode(&row, label)))
    }
}
