//! Keeps track of the traveller in a short window of the line.

use cairnway_formats::Coordinate;

use super::fit::{Fit, Query, Spot};
use crate::course::file::Course;
use crate::error::Result;
use crate::geo::{self, Metres, Plane};
use crate::guidance::Fix;
use crate::snap::Heading;
use crate::storage::Storage;

/// The window begins this far behind the farthest point reached. A traveller who goes back farther
/// moves away from the window, and so leaves the course.
pub(super) const BEHIND: u32 = 400;
/// The window ends this far ahead, plus what the traveller can have covered since the last fit.
const AHEAD: u32 = 1000;
/// The most pages that are read for one fix.
const MOST_PAGES: u8 = 64;
/// The fixes of a traveller who stands still wander this far back along the line.
const WANDER: u32 = 100;
/// Each degree between the receiver's course and the line adds this many units to a fit's score.
const UNITS_PER_DEGREE: u32 = 8;
/// Without a course from the receiver, the direction is taken from positions this far apart.
const BASELINE: Metres = Metres(20);

/// A fix, and what the earlier ones add to it.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Observation {
    pub(super) fix: Fix,
    /// The receiver's course, or else the direction from an earlier position.
    pub(super) heading: Option<Heading>,
    /// The position of the fix before, and the whole seconds since then.
    pub(super) before: Coordinate,
    pub(super) seconds: u32,
    /// Two earlier positions that are at least [`BASELINE`] apart, with the later one last.
    marks: [Option<Coordinate>; 2],
}

impl Observation {
    pub(super) fn new(fix: &Fix, last: Option<&Self>) -> Self {
        let mut marks = last.map_or([None; 2], |last| last.marks);
        if marks[1].is_none_or(|mark| geo::distance(mark, fix.at) >= BASELINE.units()) {
            marks = [marks[1], Some(fix.at)];
        }
        let times = last.and_then(|last| last.fix.time).zip(fix.time);
        let gap = times.map_or(0, |(then, now)| now.0.saturating_sub(then.0));
        Self {
            fix: *fix,
            heading: fix.trusted_course().or(marks[0].map(|mark| Heading::between(mark, fix.at))),
            before: last.map_or(fix.at, |last| last.fix.at),
            seconds: gap.clamp(0, 300_000) as u32 / 1000,
            marks,
        }
    }

    /// Within this many units of the line, the fix is plainly on it. It is 15 m for a good fix.
    pub(super) fn close(&self) -> u32 {
        self.fix.tolerance().units()
    }

    /// Beyond this many units, the fix counts towards having left the line. The 15 m that it adds
    /// are for the error of the line itself.
    pub(super) fn far(&self) -> u32 {
        self.close() + Metres(15).units()
    }

    /// The distance from the fix before.
    pub(super) fn stride(&self) -> u32 {
        geo::decimetres(geo::distance(self.before, self.fix.at))
    }
}

/// One guess at where on the course the traveller is.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Tracker {
    pub(super) spot: Spot,
    pub(super) farthest: u32,
    /// The distance along the course at which this guess began.
    pub(super) since: u32,
}

impl Tracker {
    pub(super) fn at(spot: Spot) -> Self {
        Self { spot, farthest: spot.along, since: spot.along }
    }

    /// Moves to `spot`, and returns how far that is beyond the farthest point so far.
    pub(super) fn advance(&mut self, spot: Spot) -> u32 {
        let gain = spot.along.saturating_sub(self.farthest);
        (self.spot, self.farthest) = (spot, self.farthest + gain);
        gain
    }

    /// How far it has gone back from the farthest point.
    pub(super) fn retreat(&self) -> u32 {
        self.farthest.saturating_sub(self.spot.along)
    }
}

/// The search of a tracker's window for one fix. A read that fails loses no page.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Scan {
    /// How many pages have been looked at behind the tracker's own, and from that one on.
    behind: u8,
    ahead: u8,
    /// Whether the window's start and its end have been seen.
    has_seen: [bool; 2],
    best: Option<(u32, Fit)>,
}

impl Scan {
    /// The point in the window of `tracker` that best fits the fix.
    pub(super) fn best(&self) -> Option<Fit> {
        self.best.map(|(_, fit)| fit)
    }

    #[inline(never)]
    pub(super) fn run<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
        tracker: &Tracker,
        seen: &Observation,
    ) -> Result<()> {
        let (fix, outline, direction) = (&seen.fix, *course.outline(), tracker.spot.direction);
        let moved = geo::decimetres(geo::distance(tracker.spot.at, fix.at));
        // A line that bends is longer than the straight way, though seldom by more than half. While
        // there was no fix, it may also have wound there and back.
        let speed = fix.speed.map_or(50, |speed| speed.0.min(10_000) / 10);
        let unseen = if seen.seconds > 3 { seen.seconds * speed.max(20) } else { 0 };
        let expected = tracker.farthest.saturating_add((moved + moved / 2).max(unseen));
        let end = expected.saturating_add(AHEAD + moved / 2 + unseen);
        let window = [tracker.farthest.saturating_sub(BEHIND), end];
        let query = Query { plane: Plane::at(fix.at), horizon: 2 * seen.far(), direction, window };
        let score = |fit: &Fit| {
            // Where the course passes one place twice, the pass that needs no leap is the likelier.
            // A leap of 5 m ahead counts as 1 m of distance from the line, and one back as 2 m.
            let along = fit.spot.along;
            let back = tracker.farthest.saturating_sub(along.saturating_add(WANDER));
            let leap = along.saturating_sub(expected).min(1 << 20) + 2 * back;
            let tie = along.saturating_sub(tracker.farthest) / 16;
            fit.distance + fit.astray(fix.trusted_course()) * UNITS_PER_DEGREE + leap * 9 / 5 + tie
        };

        let own = course.nth_page(direction, tracker.spot.page);
        while self.has_seen != [true; 2] && self.behind + self.ahead < MOST_PAGES {
            let is_back = self.ahead > 0 && !self.has_seen[0];
            let nth = match is_back {
                true => own.saturating_sub(u32::from(self.behind) + 1),
                false => own + u32::from(self.ahead),
            };
            let (index, best) = (course.nth_page(direction, nth), &mut self.best);
            let covered = query.fits((index, course.line(index)?), &outline, &mut |fit| {
                let score = score(&fit);
                if best.is_none_or(|(least, _)| score < least) {
                    *best = Some((score, fit));
                }
            });
            *(if is_back { &mut self.behind } else { &mut self.ahead }) += 1;
            self.has_seen[0] |= covered[0] <= window[0] || nth == 0;
            self.has_seen[1] |= covered[1] >= window[1] || nth + 1 >= course.layout.line;
        }
        Ok(())
    }
}
