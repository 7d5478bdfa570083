//! Reads what lies ahead of the traveller: the next turn and waypoint, the ascent, and the next
//! climb. Each cursor keeps its place when a read fails.

use cairnway_formats::course::{LinePage, SEGMENTS};

use super::fit::Spot;
use super::status::CourseStatus;
use crate::course::cues::{Turns, Waypoints};
use crate::course::file::{Course, Outline};
use crate::course::points::CoursePoints;
use crate::course::turn::Turn;
use crate::course::waypoint::Waypoint;
use crate::elevation::{self, Climbs, Sample};
use crate::error::Result;
use crate::guidance::Maneuver;
use crate::snap::Heading;
use crate::storage::Storage;

/// A waypoint counts as reached this far before the course is nearest to it.
const AT_WAYPOINT: u32 = 150;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Lookahead {
    turns: Turns,
    waypoints: Waypoints,
    has_waypoints: bool,
    /// A second cursor on the waypoints, and the one that it gave last, which is not yet reached.
    unannounced: Waypoints,
    held: Option<Waypoint>,
    profile: CoursePoints,
    climbs: Climbs,
    /// Whether the next climb has yet to be found.
    pub(super) seeks_climb: bool,
    /// The distance along the course for which the status has the ascent.
    measured: Option<u32>,
}

impl Lookahead {
    /// The cursors for a traveller at `spot`, who has joined the course at `joined_at`.
    pub(super) fn new<S: Storage>(course: &Course<'_, S>, spot: &Spot, joined_at: u32) -> Self {
        let Spot { direction, along, .. } = *spot;
        Self {
            turns: Turns::new(course, direction, along),
            waypoints: Waypoints::new(course, direction, along),
            has_waypoints: true,
            unannounced: Waypoints::new(course, direction, joined_at.saturating_sub(AT_WAYPOINT)),
            held: None,
            profile: CoursePoints::new(course, direction, along),
            climbs: Climbs::new(),
            seeks_climb: course.outline().ascent.is_some(),
            measured: None,
        }
    }

    /// Brings `status` up to `spot`.
    #[inline(never)]
    pub(super) fn catch_up<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
        spot: &Spot,
        status: &mut CourseStatus,
    ) -> Result<()> {
        let (outline, along) = (*course.outline(), spot.along);
        if outline.ascent.is_some() && self.measured != Some(along) {
            measure(&course.line(spot.page)?, &outline, spot, status);
            self.measured = Some(along);
        }
        let is_done = |next: &Turn| {
            next.instruction.maneuver != Maneuver::Arrive
                && (next.end() < along || along >= outline.length)
        };
        while status.next.as_ref().is_none_or(is_done) {
            let [_, end] = spot.direction.order(outline.ends);
            let arrival = Turn::plain(Maneuver::Arrive, end, outline.length, Heading(0));
            status.next = Some(self.turns.next(course)?.unwrap_or(arrival));
        }
        let next = status.next.map_or(0, |next| next.instruction.start.decimetres);
        status.to_next = next.saturating_sub(along);
        while self.has_waypoints && status.waypoint.is_none_or(|next| next.along < along) {
            status.waypoint = self.waypoints.next(course)?;
            self.has_waypoints = status.waypoint.is_some();
        }
        if status.climb.is_some_and(|climb| climb.end() <= along) {
            (status.climb, self.seeks_climb) = (None, true);
        }
        Ok(())
    }

    /// Reads about `pages` pages in search of the next climb.
    #[inline(never)]
    pub(super) fn seek_climb<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
        pages: u32,
        status: &mut CourseStatus,
    ) -> Result<()> {
        let samples = pages.saturating_mul(SEGMENTS as u32);
        let found =
            self.climbs.step(status.passed, samples, || self.profile.next_sample(course))?;
        self.seeks_climb = found == elevation::Lookahead::Pending;
        if let elevation::Lookahead::Climb(climb) = found {
            status.climb = Some(climb);
        }
        Ok(())
    }

    /// The next waypoint that a traveller who has come as far as `farthest` has reached.
    pub(super) fn reached<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
        farthest: u32,
    ) -> Result<Option<Waypoint>> {
        if self.held.is_none() {
            self.held = self.unannounced.next(course)?;
        }
        Ok(self.held.take_if(|next| next.along <= farthest.saturating_add(AT_WAYPOINT)))
    }
}

/// Sets the height at `spot`, and the ascent and the descent that remain.
///
/// A page has the filtered totals only at its two ends. In between, they are shared out in
/// proportion to the rises and the falls of its segments.
fn measure(page: &LinePage<'_>, outline: &Outline, spot: &Spot, status: &mut CourseStatus) {
    let offset = outline.along(spot.direction, spot.along);
    let (mut before, mut whole) = ([0_u32; 2], [0_u32; 2]);
    let mut known = Sample::new(page.first().offset, page.first().height);
    status.height = known.height.filter(|_| offset == known.distance);
    for [_, point] in page.ends() {
        let (from, Some(height)) = (known, point.height) else { continue };
        known = Sample::new(point.offset, Some(height));
        let (Some(start), Some(here)) = (from.height, from.height_towards(known, offset)) else {
            continue;
        };
        if (from.distance..=known.distance).contains(&offset) {
            status.height = Some(here);
        }
        let add = |[up, down]: [u32; 2], to: i32| match to.abs_diff(start) {
            change if to > start => [up + change, down],
            change => [up, down + change],
        };
        (before, whole) = (add(before, here), add(whole, height));
    }
    let mut ends = page.head.climbed_before.into_iter().zip(page.head.climbed_after);
    let [up, down] = [(before[0], whole[0]), (before[1], whole[1])].map(|(before, whole)| {
        let (first, last) = ends.next().map_or((0, 0), |(first, last)| (first.get(), last.get()));
        let part = u64::from(last.saturating_sub(first)) * u64::from(before);
        first.saturating_add(part.checked_div(whole.into()).unwrap_or(0) as u32)
    });
    let left = |total: Option<u32>, done| total.map(|total| total.saturating_sub(done));
    (status.ascent_left, status.descent_left) = match spot.direction.is_reversed() {
        _ if spot.along >= outline.length => (Some(0), Some(0)),
        true => (Some(down), Some(up)),
        false => (left(outline.ascent, up), left(outline.descent, down)),
    };
}
