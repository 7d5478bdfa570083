//! Follows the stored route from fixes, and notices leaving it.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use super::instruction::{Instruction, Maneuver, Span};
use super::instructions::Instructions;
use super::trace::{Ahead, Match, MatchWindow, Trace};
use crate::error::{Error, Result};
use crate::geo;
use crate::geo::Metres;
use crate::place::Place;
use crate::router::Router;
use crate::snap::{Heading, Snap};
use crate::storage::Storage;
use crate::time::Time;

/// How far back from the farthest point reached a fix can still match, in decimetres. This lets a
/// wrong match be undone. Going back farther is leaving the route, even with no course.
const BEHIND: u32 = 400;
/// How far ahead a match is sought: this, and twice the distance from the last, up to the most.
const AHEAD: u32 = 1000;
const MOST_AHEAD: u32 = 50_000;
/// A fix that is beyond its tolerance adds the excess to the evidence of having left the route,
/// and one within it takes the same away. The cap on what a second can add means that two wild
/// fixes prove nothing, while three clear ones do.
const EVIDENCE_A_SECOND: Metres = Metres(10);
const PROOF: Metres = Metres(24);
/// The destination is reached this many decimetres before it.
const NEAR_END: u32 = 150;
/// The distance over which a direction is taken from positions alone.
const BASELINE: Metres = Metres(20);

/// Where the traveller is, in relation to the route.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    /// There is no route, or no fix has yet shown whether the traveller is on it.
    #[default]
    Waiting,
    /// On it.
    OnRoute,
    /// Away from it, or going against it.
    OffRoute,
    /// At its end. This lasts until another route is stored.
    Arrived,
}

/// What a device shows. Off the route, the figures are those of the last point on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Status {
    /// Where the traveller is.
    pub stage: Stage,
    /// The last fix moved onto the route, or else onto the road that best fits it, if one is near.
    pub position: Option<Coordinate>,
    /// The direction of travel, if it is known.
    pub heading: Option<Heading>,
    /// The next maneuver, or the one under way.
    pub next: Option<Instruction>,
    /// The decimetres to it.
    pub to_next: u32,
    /// The route that lies behind.
    pub passed: Span,
    /// The route that lies ahead.
    pub remaining: Span,
    /// The time of the last fix that had one, plus the time that remains.
    pub arrival: Option<Time>,
    /// How many of the route's via points lie behind.
    pub vias_passed: u16,
}

/// Follows whichever route the router has stored, and never searches: see
/// [`Navigator`](super::Navigator) for that. It borrows nothing.
#[derive(Clone)]
pub struct Follower {
    route: Followed,
    trail: Trail,
    status: Status,
}

/// What is known of one stored route.
#[derive(Clone)]
struct Followed {
    generation: u32,
    /// Until this is known, `instructions` is measuring it.
    total: Option<Span>,
    instructions: Instructions,
    /// Stays [`BEHIND`] the farthest point reached.
    trace: Trace,
    farthest: u32,
    /// The last point at which the traveller was on it.
    last: Option<Coordinate>,
    evidence: u32,
}

/// Earlier fixes, which outlast a route.
#[derive(Clone, Copy, Default)]
struct Trail {
    /// Two positions, the later one last, that are [`BASELINE`] apart.
    marks: [Option<Coordinate>; 2],
    time: Option<Time>,
}

impl Follower {
    /// The follower that has seen no fix.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        Self { route: Followed::new(router), trail: Trail::default(), status: Status::default() }
    }

    /// What the last fix showed.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// The rest of the route that the status is of.
    pub fn ahead(&self) -> Ahead {
        self.route.trace.ahead()
    }

    /// Takes one fix. When the receiver has none, do not call it: guidance picks up at the next.
    ///
    /// The first call for a route walks all of it, to measure it. After [`Error::Read`], give the
    /// same fix again or wait for the next.
    pub fn update<S: Storage>(&mut self, router: &mut Router<'_, S>, fix: &Fix) -> Result<&Status> {
        // Each of these has a frame of its own, so that their stacks do not add up.
        self.prepare(router)?;
        self.observe(router, fix)?;
        self.catch_up(router)?;
        Ok(&self.status)
    }

    /// Changes nothing unless every read succeeds.
    #[inline(never)]
    fn observe<S: Storage>(&mut self, router: &mut Router<'_, S>, fix: &Fix) -> Result<()> {
        let mut trail = self.trail;
        let (heading, seconds) = trail.add(fix);
        let mut found = self.route.locate(router, fix, self.status.passed.decimetres)?;
        let (mut position, mut evidence) = (None, self.route.weigh(fix, found, seconds));
        if !found.is_some_and(|found| found.fits(fix)) {
            let nearest = found.take().filter(|found| !found.is_against);
            position = road_near(router, fix, heading)?;
            // A fix that is no nearer to any other road is only a poor one.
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
                found = self.route.rejoin(router, fix)?;
            }
            evidence = if found.is_some() { self.route.evidence / 2 } else { evidence };
            // Until it is proven to be left, the route is the likelier road.
            position = nearest.filter(|_| !is_off).map(|nearest| nearest.at).or(position);
        }
        let position = found.map(|found| found.at).or(position);
        (self.trail, self.route.evidence) = (trail, evidence);
        (self.status.position, self.status.heading) = (position, heading);
        if self.status.stage != Stage::Arrived {
            self.take(found);
        }
        Ok(())
    }

    /// Takes up the stored route if it is a new one, and measures it.
    #[inline(never)]
    pub(super) fn prepare<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<()> {
        if self.route.generation != router.route_generation {
            self.route = Followed::new(router);
            let Status { position, heading, .. } = self.status;
            self.status = Status { position, heading, ..Status::default() };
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
        let later = |now: Time| now.0.saturating_add(i64::from(status.remaining.centiseconds) * 10);
        status.arrival = self.trail.time.filter(|_| status.next.is_some()).map(later).map(Time);
        route.trace.skip_to(router, route.farthest.saturating_sub(BEHIND))
    }
}

impl Followed {
    fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (instructions, trace) = (Instructions::new(router), Trace::new(router));
        let generation = router.route_generation;
        Self { generation, total: None, instructions, trace, farthest: 0, last: None, evidence: 0 }
    }

    /// The best match near the last one.
    fn locate<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        fix: &Fix,
        passed: u32,
    ) -> Result<Option<Match>> {
        let moved = self.last.map_or(0, |last| geo::decimetres(geo::distance(last, fix.at)));
        let moved = moved.min(MOST_AHEAD);
        let window = MatchWindow {
            from: self.farthest.saturating_sub(BEHIND),
            to: passed.saturating_add((AHEAD + 2 * moved).min(MOST_AHEAD)),
            // A way that bends is longer than the straight line, though seldom by half.
            expected: Some([passed, passed.saturating_add(moved + moved / 2)]),
        };
        self.trace.best(router, fix, window)
    }

    /// The first part of the rest of the route that fits.
    fn rejoin<S: Storage>(&self, router: &mut Router<'_, S>, fix: &Fix) -> Result<Option<Match>> {
        let window = MatchWindow { from: self.farthest, to: u32::MAX, expected: None };
        match self.trace.best(router, fix, window) {
            // On a failing card a long route may never be read in one go, and a reroute can.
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
            // The position of a receiver at rest wanders.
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
        self.time = fix.time.or(self.time);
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
