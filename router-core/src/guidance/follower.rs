//! Follows the traveller along the stored route from a receiver's fixes, and notices when the route
//! has been left.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use super::instruction::{Instruction, Maneuver, Span};
use super::instructions::Instructions;
use super::trace::{Ahead, Match, MatchWindow, Reach, Trace};
use super::vias::Approached;
use crate::error::{Error, Result};
use crate::geo;
use crate::geo::Metres;
use crate::place::Place;
use crate::router::Router;
use crate::snap::{Heading, Snap};
use crate::storage::Storage;
use crate::time::Time;

/// A fix can still be matched this many decimetres behind the farthest point reached, so that a
/// wrong match can be undone. Going back farther counts as leaving the route, even if the fixes
/// have no course.
const BEHIND: u32 = 400;
/// A match is sought this many decimetres ahead, plus twice the distance moved since the last
/// match, up to `MOST_AHEAD`.
const AHEAD: u32 = 1000;
const MOST_AHEAD: u32 = 50_000;
/// The follower collects *evidence* that the route has been left, and believes it once that reaches
/// `PROOF`. A fix that is farther from the route than its tolerance adds the excess, and a fix
/// within its tolerance subtracts the margin. Each second can add at most `EVIDENCE_A_SECOND`, so
/// two wild fixes prove nothing, while three clear ones do.
const EVIDENCE_A_SECOND: Metres = Metres(10);
const PROOF: Metres = Metres(24);
/// The destination counts as reached when this many decimetres are left.
const NEAR_END: u32 = 150;
/// Without a course from the receiver, the direction is taken from positions this far apart.
const BASELINE: Metres = Metres(20);

/// Where the traveller is, in relation to the route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// There is no route, or no fix has yet shown whether the traveller is on it.
    #[default]
    Waiting,
    /// The traveller is on the route.
    OnRoute,
    /// The traveller is away from the route, or is going against it.
    OffRoute,
    /// The traveller has reached the end of the route. This lasts until another route is stored.
    /// [`Status::short_by`] says if that is far from the destination.
    Arrived,
}

/// What a device shows. While the traveller is off the route, the figures are those of the last
/// point at which they were on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// Where the traveller is.
    pub stage: Stage,
    /// The position of the last fix, moved onto the route. Off the route it is moved onto the road
    /// that best fits it, and is `None` if no road is near.
    pub position: Option<Coordinate>,
    /// The direction of travel, if it is known.
    pub heading: Option<Heading>,
    /// The next maneuver, or the one under way.
    pub next: Option<Instruction>,
    /// The distance to that maneuver, in decimetres.
    pub to_next: u32,
    /// The route that lies behind.
    pub passed: Span,
    /// The route that lies ahead. Its time includes `delay`.
    pub remaining: Span,
    /// The hundredths of a second that traffic, turn costs and waits add to the route ahead. Only a
    /// navigator that searches under such conditions counts any.
    pub delay: u32,
    /// The expected time of arrival: the time of the last fix that had one, plus the time that
    /// remains.
    pub arrival: Option<Time>,
    /// How many of the route's via points lie behind.
    pub vias_passed: u16,
    /// How many of the trip's via points were left behind on earlier routes. Add it to the index in
    /// [`Maneuver::Via`] to get the point's index in the list that the navigator was given.
    pub earlier_vias: u16,
    /// How far from its destination a navigator's route ends, if that is more than [`Metres::FAR`].
    /// At [`Stage::Arrived`], the traveller has then only reached the end of the route, and must not
    /// be told that they have arrived.
    pub short_by: Option<Metres>,
}

/// Follows whichever route the router has stored. It borrows nothing, and never searches for a new
/// route. A [`Navigator`](super::Navigator) does that too.
#[derive(Clone)]
pub struct Follower {
    route: Followed,
    trail: Trail,
    pub(super) status: Status,
    /// Whether the traveller must come to each via point. Otherwise they may join the route
    /// anywhere, since nothing would lead them back to one that they have missed.
    pub(super) keeps_order: bool,
}

/// What is known of one stored route.
#[derive(Clone)]
struct Followed {
    generation: u32,
    /// The length and the duration of the route. While this is `None`, `instructions` is being used
    /// to measure them.
    total: Option<Span>,
    instructions: Instructions,
    /// A cursor that stays [`BEHIND`] the farthest point reached.
    trace: Trace,
    farthest: u32,
    /// The last point at which the traveller was on the route.
    last: Option<Coordinate>,
    evidence: u32,
    approached: Approached,
}

/// What is remembered of earlier fixes. It is kept when the route is replaced.
#[derive(Clone, Copy, Default)]
struct Trail {
    /// Two earlier positions that are at least [`BASELINE`] apart, with the later one last.
    marks: [Option<Coordinate>; 2],
    time: Option<Time>,
    /// The position of the last fix.
    last: Option<Coordinate>,
}

impl Follower {
    /// Makes a follower that has not yet seen a fix.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (route, trail, status) = (Followed::new(router), Trail::default(), Status::default());
        Self { route, trail, status, keeps_order: false }
    }

    /// What the last fix showed.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// A cursor on the points of the route that is being followed, from just behind the traveller.
    pub fn ahead(&self) -> Ahead {
        self.route.trace.ahead()
    }

    /// Takes one fix. While the receiver has no position, do not call this. Guidance resumes with
    /// the next fix.
    ///
    /// The first call for a route walks all of it, to measure it. After [`Error::Read`], give the
    /// same fix again or wait for the next.
    pub fn update<S: Storage>(&mut self, router: &mut Router<'_, S>, fix: &Fix) -> Result<&Status> {
        // Each of these is a separate call that is not inlined, so that their stack frames do not
        // add up.
        self.prepare(router)?;
        self.observe(router, fix)?;
        self.catch_up(router)?;
        Ok(&self.status)
    }

    /// The time of the last fix that had one.
    pub(super) fn now(&self) -> Option<Time> {
        self.trail.time
    }

    /// Matches `fix` to the route and updates the stage. It changes nothing unless every read
    /// succeeds.
    #[inline(never)]
    pub(super) fn observe<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        fix: &Fix,
    ) -> Result<()> {
        let mut trail = self.trail;
        let (heading, seconds) = trail.add(fix);
        let Status { passed, vias_passed, .. } = self.status;
        let mut approached = self.route.approached;
        approached.advance(router, (self.trail.last, fix), vias_passed)?;
        let reach = Reach { leg: approached.count, unseen: self.unseen(fix, seconds) };
        let mut found = self.route.trace.best(router, fix, self.route.near(fix, passed), reach)?;
        let (mut position, mut evidence) = (None, self.route.weigh(fix, found, seconds));
        if !found.is_some_and(|found| found.fits(fix)) {
            let nearest = found.take().filter(|found| !found.is_against);
            position = road_near(router, fix, heading)?;
            // If no other road is nearer to the fix than the route is, the fix is merely
            // inaccurate.
            let to_road = position.map(|road| geo::distance(road, fix.at) + Metres(1).units());
            found = nearest.filter(|nearest| Some(nearest.distance) <= to_road);

            let is_off = evidence >= PROOF.units();
            let is_due = match self.status.stage {
                Stage::Waiting => true,
                Stage::OnRoute => is_off || seconds > 3,
                Stage::OffRoute => trail.marks != self.trail.marks,
                Stage::Arrived => false,
            };
            if found.is_none() && is_due {
                let leg = if self.keeps_order { reach.leg } else { u16::MAX };
                found = self.route.rejoin(router, fix, Reach { leg, ..reach })?;
            }
            evidence = if found.is_some() { self.route.evidence / 2 } else { evidence };
            // Until the route is proven to have been left, it is the likelier road.
            position = nearest.filter(|_| !is_off).map(|nearest| nearest.at).or(position);
        }
        let position = found.map(|found| found.at).or(position);
        if let Some(found) = found {
            approached.review(router, fix, found.leg.max(vias_passed))?;
        }
        (self.trail, self.route.evidence, self.route.approached) = (trail, evidence, approached);
        (self.status.position, self.status.heading) = (position, heading);
        if self.status.stage != Stage::Arrived {
            self.take(found);
        }
        Ok(())
    }

    /// How far along the route the traveller can have come since the last fix, without being seen
    /// at the via points on the way. It is the start if the route had already been left.
    fn unseen(&self, fix: &Fix, seconds: u32) -> [Span; 2] {
        let is_on_route = self.status.stage == Stage::OnRoute;
        let Some(last) = self.trail.last.filter(|_| is_on_route) else { return Default::default() };
        // The traveller has covered up to twice the distance between the fixes, unless that would
        // be five times as fast as the profile.
        let covered = Span {
            decimetres: geo::decimetres(geo::distance(last, fix.at)).saturating_mul(2),
            centiseconds: if (1..60).contains(&seconds) { seconds * 500 } else { u32::MAX },
        };
        // Between fixes that are some seconds apart, the route may also have led there and back. A
        // longer silence is more likely a rest.
        let centiseconds = if (5..60).contains(&seconds) { seconds * 150 } else { 0 };
        [covered, Span { decimetres: u32::MAX, centiseconds }].map(|it| self.status.passed.plus(it))
    }

    /// Takes up the stored route if it is a new one, and measures it.
    #[inline(never)]
    pub(super) fn prepare<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        if self.route.generation != router.route_generation {
            self.route = Followed::new(router);
            let Status { position, heading, earlier_vias, .. } = self.status;
            self.status = Status { position, heading, earlier_vias, ..Status::default() };
        }
        if self.route.total.is_none() {
            self.route.total = Some(self.route.instructions.measure(router)?);
            self.route.instructions = Instructions::new(router);
        }
        Ok(())
    }

    fn take(&mut self, found: Option<Match>) {
        let (route, status) = (&mut self.route, &mut self.status);
        if let Some(found) = found {
            route.last = Some(found.at);
            route.farthest = route.farthest.max(found.passed.decimetres);
            status.passed = found.passed;
            status.vias_passed = status.vias_passed.max(found.leg);
            status.heading = Some(found.heading);
        }
        let left = route.total.unwrap_or_default().minus(status.passed).decimetres;
        let is_settled = status.stage != Stage::OffRoute || route.evidence == 0;
        status.stage = match found {
            Some(_) if is_settled && left <= NEAR_END => Stage::Arrived,
            Some(_) if is_settled => Stage::OnRoute,
            None if route.evidence >= PROOF.units() => Stage::OffRoute,
            _ => status.stage,
        };
        let is_at_via = |next: Instruction| {
            next.maneuver == Maneuver::Via(status.vias_passed)
                && next.start.decimetres <= status.passed.decimetres.saturating_add(NEAR_END)
        };
        if matches!(status.stage, Stage::OffRoute | Stage::Arrived) {
            status.vias_passed = status.vias_passed.max(route.approached.count);
        } else if found.is_some() && status.next.is_some_and(is_at_via) {
            status.vias_passed = status.vias_passed.saturating_add(1);
        }
    }

    /// Brings the cursors and the figures up to the point reached.
    pub(super) fn catch_up<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        let (route, status) = (&mut self.route, &mut self.status);
        let (passed, has_arrived) = (status.passed.decimetres, status.stage == Stage::Arrived);
        let is_done = |next: &Instruction| match next.maneuver {
            Maneuver::Depart => true,
            Maneuver::Arrive => false,
            _ => has_arrived || next.start.decimetres.saturating_add(next.within) < passed,
        };
        while status.next.as_ref().is_none_or(is_done) {
            let Some(next) = route.instructions.next(router)? else { break };
            status.next = Some(next);
        }
        let total = if has_arrived { status.passed } else { route.total.unwrap_or_default() };
        let next = status.next.map_or(0, |next| next.start.decimetres).min(total.decimetres);
        (status.to_next, status.remaining) =
            (next.saturating_sub(passed), total.minus(status.passed));
        status.delay = if has_arrived { 0 } else { status.delay };
        status.remaining.centiseconds = status.remaining.centiseconds.saturating_add(status.delay);
        let later = |now: Time| now.0.saturating_add(i64::from(status.remaining.centiseconds) * 10);
        status.arrival = self.trail.time.filter(|_| status.next.is_some()).map(later).map(Time);
        route.trace.skip_to(router, route.farthest.saturating_sub(BEHIND))
    }
}

impl Followed {
    fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (instructions, trace) = (Instructions::new(router), Trace::new(router));
        let generation = router.route_generation;
        Self {
            generation,
            total: None,
            instructions,
            trace,
            farthest: 0,
            last: None,
            evidence: 0,
            approached: Approached::default(),
        }
    }

    /// The part of the route in which to seek `fix`, after a last match at `passed`.
    fn near(&self, fix: &Fix, passed: Span) -> MatchWindow {
        let moved = self.last.map_or(0, |last| geo::decimetres(geo::distance(last, fix.at)));
        let (moved, passed) = (moved.min(MOST_AHEAD), passed.decimetres);
        MatchWindow {
            from: self.farthest.saturating_sub(BEHIND),
            to: passed.saturating_add((AHEAD + 2 * moved).min(MOST_AHEAD)),
            // A road that bends is longer than the straight line, though seldom by more than half.
            expected: Some([passed, passed.saturating_add(moved + moved / 2)]),
        }
    }

    /// The first point on the rest of the route that fits `fix`, however far ahead it is.
    fn rejoin<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        fix: &Fix,
        reach: Reach,
    ) -> Result<Option<Match>> {
        let window = MatchWindow { from: self.farthest, to: u32::MAX, expected: None };
        match self.trace.best(router, fix, window, reach) {
            // On a failing card, a long route may never be read to its end without an error. Giving
            // up here lets the navigator reroute, which can resume after a failed read.
            Err(Error::Read) => Ok(None),
            found => Ok(found?.filter(|found| found.fits(fix))),
        }
    }

    /// The evidence of having left the route, after a fix whose best match is `found`.
    fn weigh(&self, fix: &Fix, found: Option<Match>, seconds: u32) -> u32 {
        let (tolerance, most) = (fix.tolerance().units(), EVIDENCE_A_SECOND.units());
        let distance = found.filter(|found| !found.is_against).map(|found| found.distance);
        match distance {
            Some(distance) if distance <= tolerance => {
                self.evidence.saturating_sub((tolerance - distance).max(most / 2))
            }
            // The position of a receiver at rest wanders, so it is no evidence.
            Some(_) if fix.is_standing() => self.evidence,
            _ => {
                let excess = distance.map_or(u32::MAX, |distance| distance - tolerance);
                (self.evidence + excess.min(most * seconds.clamp(1, 3))).min(PROOF.units())
            }
        }
    }
}

impl Trail {
    /// Returns the direction of travel, and the whole seconds since the last fix.
    fn add(&mut self, fix: &Fix) -> (Option<Heading>, u32) {
        let gap = self.time.zip(fix.time).map_or(0, |(then, now)| now.0.saturating_sub(then.0));
        (self.time, self.last) = (fix.time.or(self.time), Some(fix.at));
        let is_far = |mark| geo::distance(mark, fix.at) >= BASELINE.units();
        if self.marks[1].is_none_or(is_far) {
            self.marks = [self.marks[1], Some(fix.at)];
        }
        let derived = self.marks[0].map(|mark| Heading::between(mark, fix.at));
        (fix.trusted_course().or(derived), gap.clamp(0, 60_000) as u32 / 1000)
    }
}

/// The place that best fits a traveller who may be on any road.
pub(super) fn snap<S: Storage>(
    router: &mut Router<'_, S>,
    at: Coordinate,
    how: Snap,
) -> Result<Option<Place>> {
    match router.snap(at, &how) {
        Err(Error::NoRoadNearby) => Ok(None),
        place => place.map(Some),
    }
}

/// How to find the road that `fix` was taken on.
pub(super) fn near(fix: &Fix, heading: Option<Heading>) -> Snap {
    Snap { radius: Metres(2 * fix.tolerance().0), heading }
}

fn road_near<S: Storage>(
    router: &mut Router<'_, S>,
    fix: &Fix,
    heading: Option<Heading>,
) -> Result<Option<Coordinate>> {
    snap(router, fix.at, near(fix, heading))?.map(|place| router.position(&place)).transpose()
}
