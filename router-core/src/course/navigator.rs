//! Follows a course, and leads to it along the map's roads.

use core::task::Poll;

use cairnway_formats::Coordinate;

use super::file::Course;
use super::follow::{CourseFollower, CourseStage, CourseStatus, Options};
use super::waypoint::Waypoint;
use crate::error::{Error, Result};
use crate::geo::{self, Metres};
use crate::guidance::{Ahead, Fix, Follower, Stage, Status};
use crate::place::Place;
use crate::route::Points;
use crate::router::Router;
use crate::search::{Auto, Method, Progress, Route, Search};
use crate::snap::{Heading, Snap};
use crate::snapping::Snapping;
use crate::storage::Storage;

/// No route is sought within this distance of where the last one was.
const RETRY: Metres = Metres(40);
/// A traveller who follows a route may join the course up to this far beyond that route's end.
const BEYOND: u32 = 3000;
/// The pages of the course that take about as long as one scan of the search.
const SCANS_A_PAGE: u32 = 4;

/// The trip for which a route is sought or followed.
#[derive(Clone, Copy)]
struct Trip {
    /// Where it starts and ends, and the places on the roads for those, once they are known.
    ends: [Coordinate; 2],
    places: [Option<Place>; 2],
    /// How far each place is from its end, in units.
    moved: [Option<u32>; 2],
    /// The distance of its end along the course.
    along: u32,
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
enum Task<M: Method> {
    Idle,
    /// The places of the trip are being found, one after the other.
    Snapping(Option<Snapping>),
    Searching(Search<M>),
    /// The route is stored. Its first points are being read, to learn which way it sets off.
    Opening(Route, Points, Option<Coordinate>),
    Measuring(Route),
}

/// Follows a course as a [`CourseFollower`] does, and leads to it along the roads: to its start
/// from elsewhere, and back after it has been left. It borrows nothing.
///
/// The route that leads there is the router's stored route. Where the roads are of no use, there is
/// none, and [`CourseStatus::target`] still gives the direction. The navigator keeps nothing from
/// the map but that route, so it goes on after the map has been replaced.
pub struct CourseNavigator<M: Method = Auto> {
    follower: CourseFollower,
    /// Follows the route that leads to the course. It is made with the first such route.
    leader: Option<Follower>,
    method: M,
    task: Task<M>,
    trip: Option<Trip>,
    /// The generation of the stored route, while that leads to the course.
    leading: Option<u32>,
    /// The direction in which that route sets off, until the traveller has joined it.
    departs: Option<Heading>,
    /// Whether the traveller has ignored a route since they were last on the course.
    has_ignored: bool,
    /// The last fix.
    fix: Option<Fix>,
}

impl<M: Method + Clone> CourseNavigator<M> {
    /// Makes a navigator for `course`, which searches for its routes by `method`.
    // Inlining this builds the navigator where it is to stay, and not on the stack.
    #[inline(always)]
    pub fn new<C: Storage>(course: &Course<'_, C>, method: M, options: Options) -> Self {
        Self {
            follower: CourseFollower::new(course, options),
            leader: None,
            method,
            task: Task::Idle,
            trip: None,
            leading: None,
            departs: None,
            has_ignored: false,
            fix: None,
        }
    }

    /// The follower, for its status and its line.
    pub fn follower(&self) -> &CourseFollower {
        &self.follower
    }

    /// What the last fix showed of the course.
    pub fn status(&self) -> &CourseStatus {
        self.follower.status()
    }

    /// The status of the route that leads to the course, while there is one. Its names are the
    /// map's, and its arrival is the point at which it meets the course.
    pub fn lead(&self) -> Option<&Status> {
        self.active_leader().map(Follower::status)
    }

    /// A cursor on the points of that route, for drawing.
    pub fn lead_ahead(&self) -> Option<Ahead> {
        self.active_leader().map(Follower::ahead)
    }

    /// Whether that route sets off against the direction of travel, so that the traveller has to
    /// turn round first.
    pub fn must_turn_round(&self) -> bool {
        let headings = self.leading.and(self.departs).zip(self.status().heading);
        headings.is_some_and(|(departs, heading)| heading.turn_to(departs).abs() > 110)
    }

    /// Does what [`CourseFollower::reached`] does.
    pub fn reached<C: Storage>(&mut self, course: &mut Course<'_, C>) -> Result<Option<Waypoint>> {
        self.follower.reached(course)
    }

    /// Whether [`step`](Self::step) has work to do.
    pub fn is_busy(&self) -> bool {
        self.follower.is_busy() || self.is_searching() || self.is_leader_busy()
    }

    /// Whether a route is being sought.
    pub fn is_searching(&self) -> bool {
        !matches!(self.task, Task::Idle)
    }

    /// Takes one fix. It reads only the course, and leaves the map to [`step`](Self::step). After a
    /// read that failed or was late, give the same fix again or wait for the next.
    pub fn update<C: Storage, S: Storage>(
        &mut self,
        course: &mut Course<'_, C>,
        router: &mut Router<'_, S>,
        fix: &Fix,
    ) -> Result<&CourseStatus> {
        self.follower.update(course, fix)?;
        self.fix = Some(*fix);
        self.review(router);
        if let Some(leader) = self.leader.as_mut().filter(|_| self.leading.is_some()) {
            leader.post(fix);
        }
        self.plan();
        Ok(self.status())
    }

    /// Does a bounded piece of the follower's work, or scans at most `scans` vertices of the search
    /// under way. Returns a route once it has become the one that leads to the course.
    ///
    /// After a read that failed or was late it can be called again. After any other error the
    /// navigator goes on without a new route, and tries again farther on.
    pub fn step<C: Storage, S: Storage>(
        &mut self,
        course: &mut Course<'_, C>,
        router: &mut Router<'_, S>,
        scans: u32,
    ) -> Result<Option<Route>> {
        self.review(router);
        if self.is_leader_busy() {
            return self.follow_route(router, scans).map(|()| None);
        } else if self.follower.is_searching() || !self.is_searching() {
            self.follower.step(course, scans / SCANS_A_PAGE)?;
            self.review(router);
            self.plan();
            return Ok(None);
        }
        let outcome = self.advance(router, scans);
        if outcome.is_err_and(|error| !error.is_retryable()) {
            self.task = Task::Idle;
        }
        match outcome {
            Err(Error::NoRoute | Error::NoRoadNearby) if self.aim_at_point_of_leaving() => Ok(None),
            Err(Error::NoRoadNearby) => Ok(None),
            outcome => outcome,
        }
    }

    fn active_leader(&self) -> Option<&Follower> {
        self.leading.and(self.leader.as_ref())
    }

    fn is_leader_busy(&self) -> bool {
        self.active_leader().is_some_and(Follower::is_busy)
    }

    /// Works on the last fix along the route that leads to the course.
    #[inline(never)]
    fn follow_route<S: Storage>(&mut self, router: &mut Router<'_, S>, pieces: u32) -> Result<()> {
        let Some(leader) = &mut self.leader else { return Ok(()) };
        let outcome = leader.step(router, pieces);
        if outcome.is_err_and(|error| !error.is_retryable()) {
            self.leading = None;
        }
        let stage = leader.status().stage;
        self.departs = self.departs.filter(|_| stage != Stage::OnRoute);
        self.has_ignored |= stage == Stage::OffRoute && self.departs.is_none();
        self.plan();
        outcome
    }

    /// Drops the route once it is no longer needed, or no longer stored.
    fn review<S: Storage>(&mut self, router: &mut Router<'_, S>) {
        if self.leading.is_some_and(|generation| generation != router.route_generation) {
            (self.leading, self.trip) = (None, self.trip.filter(|_| self.is_searching()));
        }
        if self.status().target.is_none() {
            if self.leading.take().is_some() {
                router.clear_route();
            }
            (self.task, self.trip, self.has_ignored) = (Task::Idle, None, false);
        }
    }

    /// Begins to seek a route, if one is due.
    fn plan(&mut self) {
        let stage = self.lead().map(|lead| lead.stage);
        // A route to the course may run along a later part of it, which must not count as joining
        // it there. A traveller who has ignored a route is going where they mean to.
        let is_led = self.is_searching() || matches!(stage, Some(Stage::OnRoute | Stage::Waiting));
        let trip = self.trip.filter(|_| is_led && !self.has_ignored);
        self.follower.set_limit(trip.map(|trip| trip.along.saturating_add(BEYOND)));

        let Some((fix, target)) = self.fix.zip(self.status().target) else { return };
        let is_far = |from, to| geo::distance(from, to) >= RETRY.units();
        let is_due = self.trip.is_none_or(|Trip { ends: [from, to], .. }| match stage {
            None | Some(Stage::OffRoute) => is_far(from, fix.at),
            Some(Stage::Arrived) => is_far(to, target.at),
            Some(_) => false,
        });
        let is_known = !self.follower.is_searching() && !self.follower.has_rival();
        if is_due && is_known && !self.is_searching() && !self.is_leader_busy() {
            let (ends, along) = ([fix.at, target.at], target.along);
            self.trip = Some(Trip { ends, places: [None; 2], moved: [None; 2], along });
            self.task = Task::Snapping(None);
        }
    }

    /// Begins to seek a route to the point of leaving. Returns false if the last route was for that.
    fn aim_at_point_of_leaving(&mut self) -> bool {
        let ((left, _), status) = (self.follower.left(), self.follower.status());
        let is_other = |trip: &&mut Trip| trip.ends[1] != left;
        let trip = self.trip.as_mut().filter(|_| status.stage == CourseStage::OffCourse);
        let Some(trip) = trip.filter(is_other) else { return false };
        (trip.ends[1], trip.places[1], trip.moved[1], trip.along) =
            (left, None, None, status.passed);
        self.task = Task::Snapping(None);
        true
    }

    fn advance<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
    ) -> Result<Option<Route>> {
        match &mut self.task {
            Task::Idle => {}
            Task::Snapping(Some(snapping)) => {
                if let Poll::Ready(place) = snapping.step(router, scans)? {
                    let mut places = self.trip.iter_mut().flat_map(|trip| &mut trip.places);
                    places.find(|slot| slot.is_none()).into_iter().for_each(|it| *it = Some(place));
                    self.task = Task::Snapping(None);
                }
            }
            Task::Snapping(None) => self.begin_search(router)?,
            Task::Searching(search) => {
                if let Progress::Found(route) = search.step(router, scans)? {
                    (self.leading, self.departs) = (None, None);
                    self.task = Task::Opening(route, Points::new(router), None);
                }
            }
            Task::Opening(route, points, first) => {
                if first.is_none() {
                    *first = points.next(router)?;
                }
                let second = points.next(router)?;
                self.departs = first.zip(second).map(|(from, to)| Heading::between(from, to));
                self.task = Task::Measuring(*route);
                self.begin_leading(router);
            }
            &mut Task::Measuring(route) => match self.leader.as_mut().filter(|it| it.is_busy()) {
                Some(leader) => leader.step(router, scans)?,
                None => return Ok(self.take_up(router).then_some(route)),
            },
        }
        Ok(None)
    }

    /// Gives the last fix to the leader, which then measures the stored route. This is never inlined,
    /// so that a new leader is not on the stack during a search.
    #[inline(never)]
    fn begin_leading<S: Storage>(&mut self, router: &Router<'_, S>) {
        let leader = self.leader.get_or_insert_with(|| Follower::new(router));
        self.fix.iter().for_each(|fix| leader.post(fix));
    }

    /// Begins to snap the next end of the trip, or else begins the search.
    #[inline(never)]
    fn begin_search<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        let status = self.follower.status();
        let may_turn =
            self.follower.options().turns_on_the_spot && status.stage == CourseStage::OffCourse;
        let headings = [status.heading.filter(|_| !may_turn), None];
        let trip = self.trip.as_mut().ok_or(Error::NoRoadNearby)?;
        let slots = trip.places.iter_mut().zip(&mut trip.moved);
        for ((place, moved), (at, heading)) in slots.zip(trip.ends.into_iter().zip(headings)) {
            let Some(place) = place else {
                let snapping = Snapping::new(router, at, &Snap { heading, ..Snap::default() });
                self.task = Task::Snapping(Some(snapping));
                return Ok(());
            };
            if moved.is_none() {
                *moved = Some(geo::distance(router.position(place)?, at));
            }
        }
        // Roads are of no use if the ways to and from them are longer than the straight line.
        let across: u32 = trip.moved.into_iter().flatten().sum();
        match trip.places {
            [Some(from), Some(to)] if across < geo::distance(trip.ends[0], trip.ends[1]) => {
                self.task = Task::Searching(router.search(self.method.clone(), from, &[], to)?);
                Ok(())
            }
            _ => Err(Error::NoRoadNearby),
        }
    }

    /// Follows the stored route, which has been measured. Returns false if there is a plainly shorter
    /// way instead.
    fn take_up<S: Storage>(&mut self, router: &mut Router<'_, S>) -> bool {
        let length = self.leader.as_ref().map_or(0, |leader| leader.status().remaining.decimetres);
        self.task = Task::Idle;
        if self.status().stage == CourseStage::OffCourse {
            // The traveller can always go back the way that they came. The point ahead was chosen
            // as the crow flies, and may lie across a river.
            let (_, strayed) = self.follower.left();
            let is_longer =
                |times: u32| length > strayed.saturating_mul(times).saturating_add(1000);
            let may_turn = self.follower.options().turns_on_the_spot;
            if is_longer(2) && may_turn && (self.aim_at_point_of_leaving() || is_longer(8)) {
                router.clear_route();
                return false;
            }
        }
        self.leading = Some(router.route_generation);
        self.plan();
        true
    }
}
