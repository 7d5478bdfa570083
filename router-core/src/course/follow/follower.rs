//! The follower's calls, each of which goes on where a failed read stopped it.

use cairnway_formats::Coordinate;

use super::fit::{Fit, Spot};
use super::lookahead::Lookahead;
use super::progress::{LONG_TRIAL, Progress};
use super::status::{CourseStage, CourseStatus, Options, Target};
use super::tracker::{Observation, Scan};
use crate::course::file::Course;
use crate::course::points::CoursePoints;
use crate::course::waypoint::Waypoint;
use crate::error::Result;
use crate::geo;
use crate::guidance::Fix;
use crate::snap::Heading;
use crate::storage::Storage;

/// How far the work on the last fix has come.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
enum Work {
    /// The windows of the tracker and of the rival are being searched.
    Scanning([Scan; 2]),
    CatchingUp,
    Done,
}

/// Follows the traveller along one course. It borrows nothing and needs no map.
///
/// It keeps to the planned line, and never swaps it for a better route. While the traveller is away
/// from the line, it gives the direction and the distance to it. A
/// [`CourseNavigator`](crate::course::CourseNavigator) leads there along the roads.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct CourseFollower {
    progress: Progress,
    seen: Option<Observation>,
    work: Work,
    /// The direction of the line at the last fix, if that was on it.
    line_heading: Option<Heading>,
    lookahead: Lookahead,
    /// The count of leaps for which `lookahead` was made.
    leaps: u16,
    status: CourseStatus,
}

impl CourseFollower {
    /// Makes a follower for `course` that has not yet seen a fix. With any other course, its calls
    /// fail with [`Error::Stale`](crate::Error::Stale).
    #[inline(never)]
    pub fn new<S: Storage>(course: &Course<'_, S>, options: Options) -> Self {
        let progress = Progress::new(*course.outline(), course.layout.line, options);
        let spot = progress.tracker.spot;
        let (direction, remaining) = (spot.direction, course.outline().length);
        Self {
            progress,
            seen: None,
            work: Work::Done,
            line_heading: None,
            lookahead: Lookahead::new(course, &spot, 0),
            leaps: 0,
            status: CourseStatus { direction, remaining, ..CourseStatus::default() },
        }
    }

    /// What the last fix showed.
    pub fn status(&self) -> &CourseStatus {
        &self.status
    }

    /// A cursor on the course's points, from just behind the traveller, for drawing.
    pub fn ahead<S: Storage>(&self, course: &Course<'_, S>) -> CoursePoints {
        let Spot { direction, along, page, .. } = self.progress.tracker.spot;
        let nth = course.nth_page(direction, page);
        CoursePoints::within(self.progress.outline.id, direction, along, nth..nth)
    }

    /// Takes one fix. While the receiver has no position, do not call this.
    ///
    /// On the course it reads a page or two, and it never reads more than 64 for each tracker. After
    /// a read that failed or was late, give the same fix again or wait for the next.
    pub fn update<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
        fix: &Fix,
    ) -> Result<&CourseStatus> {
        course.is(self.progress.outline.id)?;
        if matches!(self.work, Work::Done) || self.seen.is_none_or(|seen| seen.fix != *fix) {
            self.seen = Some(Observation::new(fix, self.seen.as_ref()));
            self.work = Work::Scanning(Default::default());
        }
        if let (Work::Scanning([own, rival]), Some(seen)) = (&mut self.work, &self.seen) {
            let progress = &mut self.progress;
            if progress.stage == CourseStage::OnCourse {
                own.run(course, &progress.tracker, seen)?;
            }
            if let Some(tracker) = &progress.rival {
                rival.run(course, tracker, seen)?;
            }
            progress.observe(seen, own.best(), rival.best());
            let is_on = |fit: &Fit| fit.spot.at == progress.tracker.spot.at;
            self.line_heading = own.best().filter(is_on).map(|fit| fit.heading);
            self.work = Work::CatchingUp;
        }
        self.catch_up(course)?;
        Ok(&self.status)
    }

    /// Whether [`step`](Self::step) has work to do.
    pub fn is_busy(&self) -> bool {
        self.is_searching() || self.lookahead.seeks_climb
    }

    /// Reads about `pages` pages for the work that one fix has no time for, which is finding the
    /// traveller on the whole course, and then the next climb. Call it until the follower is no
    /// longer [busy](Self::is_busy). After a read that failed or was late it can be called again.
    pub fn step<S: Storage>(&mut self, course: &mut Course<'_, S>, pages: u32) -> Result<()> {
        course.is(self.progress.outline.id)?;
        if let Some(search) = &mut self.progress.search {
            if !search.step(course, pages.max(1))? {
                return Ok(());
            }
            self.progress.end_search();
            // A scan that was cut short belongs to the trackers as they were.
            self.work = match self.work {
                Work::Scanning(_) => Work::Scanning(Default::default()),
                _ => Work::CatchingUp,
            };
        } else if !matches!(self.work, Work::CatchingUp) && self.lookahead.seeks_climb {
            return self.lookahead.seek_climb(course, pages.max(1), &mut self.status);
        }
        if matches!(self.work, Work::CatchingUp) { self.catch_up(course) } else { Ok(()) }
    }

    /// The next waypoint that the traveller has reached and that this has not yet given. Call it
    /// after each fix until it gives `None`, and announce each one.
    pub fn reached<S: Storage>(&mut self, course: &mut Course<'_, S>) -> Result<Option<Waypoint>> {
        let is_on = matches!(self.status.stage, CourseStage::OnCourse | CourseStage::Finished);
        if !is_on {
            return Ok(None);
        }
        self.lookahead.reached(course, self.progress.tracker.farthest)
    }

    /// Whether the status may yet change without another fix.
    pub(in crate::course) fn is_searching(&self) -> bool {
        self.progress.search.is_some() || matches!(self.work, Work::CatchingUp)
    }

    /// Whether the traveller seems to be on the course already, though that is not yet proven.
    pub(in crate::course) fn has_rival(&self) -> bool {
        self.progress.rival.is_some()
    }

    pub(in crate::course) fn options(&self) -> &Options {
        &self.progress.options
    }

    /// The point of leaving, and the length of the traveller's way since.
    pub(in crate::course) fn left(&self) -> (Coordinate, u32) {
        (self.progress.left.at, self.progress.strayed)
    }

    /// Keeps the traveller from joining the course beyond this distance along it.
    pub(in crate::course) fn set_limit(&mut self, limit: Option<u32>) {
        self.progress.limit = limit;
    }

    /// Brings the status up to what is known.
    #[inline(never)]
    fn catch_up<S: Storage>(&mut self, course: &mut Course<'_, S>) -> Result<()> {
        let (progress, status) = (&self.progress, &mut self.status);
        let (spot, since) = (progress.tracker.spot, progress.tracker.since);
        if self.leaps != progress.leaps {
            // The waypoints that were passed while the rival was on trial are still announced.
            let from = since.max(spot.along.saturating_sub(LONG_TRIAL * 2));
            (self.lookahead, self.leaps) = (Lookahead::new(course, &spot, from), progress.leaps);
            (status.next, status.waypoint, status.climb) = (None, None, None);
        }
        let is_on = progress.stage == CourseStage::OnCourse;
        let at = self.seen.map(|seen| seen.fix.at);
        status.position = if is_on { Some(spot.at) } else { at };
        let heading = self.seen.and_then(|seen| seen.heading);
        status.heading = self.line_heading.filter(|_| is_on).or(heading);
        status.target = progress.target.zip(at).map(|(target, at)| Target {
            at: target.at,
            along: target.along,
            distance: geo::decimetres(geo::distance(at, target.at)),
            bearing: Heading::between(at, target.at),
        });
        (status.stage, status.direction) = (progress.stage, spot.direction);
        (status.passed, status.joined_at) = (spot.along, since.min(spot.along));
        status.remaining = progress.outline.length.saturating_sub(spot.along);
        (status.is_wrong_way, status.laps) = (progress.is_wrong_way, progress.laps);
        self.lookahead.catch_up(course, &spot, status)?;
        self.work = Work::Done;
        Ok(())
    }
}
