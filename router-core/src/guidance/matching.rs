//! Matches one fix to the route, in pieces that are each done once however often the work stops.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use super::followed::{Followed, PROOF};
use super::instruction::Span;
use super::nearest::{Nearest, near};
use super::status::{Stage, Status};
use super::trace::{Match, Reach, Scan};
use super::trail::Trail;
use super::vias::Approached;
use crate::error::{Error, Result};
use crate::geo::{self, Metres};
use crate::place::Place;
use crate::route::Budget;
use crate::router::Router;
use crate::storage::Storage;

/// Everything that a fix is matched against. None of it changes until the match is complete.
pub(super) struct Context<'a> {
    pub(super) fix: &'a Fix,
    pub(super) route: &'a Followed,
    pub(super) trail: &'a Trail,
    pub(super) status: &'a Status,
    /// Whether the traveller must come to each via point.
    pub(super) keeps_order: bool,
    /// Whether to look along all the rest of the route if the fix does not fit nearby.
    pub(super) may_rejoin: bool,
}

/// The match of one fix, as far as it has come.
#[derive(Clone)]
pub(super) struct Matching {
    phase: Phase,
    scan: Scan,
    pub(super) outcome: Outcome,
}

/// What a fix has shown.
#[derive(Clone, Copy)]
pub(super) struct Outcome {
    /// The point of the route at which the traveller is.
    pub(super) found: Option<Match>,
    /// Where to show a traveller who is not found on the route.
    pub(super) position: Option<Coordinate>,
    pub(super) evidence: u32,
    pub(super) approached: Approached,
}

/// What has to be done next.
#[derive(Clone, Copy)]
enum Phase {
    /// Look at the route near the last match.
    Near,
    /// The fix does not fit there, so find the road that it is on.
    Snap,
    /// Find the position on that road.
    Locate(Option<Place>),
    /// Find where the route ends, which limits the next phase.
    Limit,
    /// Look at the rest of the route.
    Rejoin,
    /// See whether the route has led away from a via point.
    Review,
}

impl Matching {
    pub(super) fn new(Context { fix, route, status, .. }: &Context<'_>) -> Self {
        let Followed { evidence, approached, .. } = **route;
        Self {
            phase: Phase::Near,
            scan: Scan::new(&route.trace, route.near(fix, status.passed)),
            outcome: Outcome { found: None, position: None, evidence, approached },
        }
    }

    /// Completes the [`outcome`](Self::outcome).
    pub(super) fn run<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        context: &Context<'_>,
        nearest: &mut Nearest,
        budget: &mut Budget,
    ) -> Result<()> {
        let Context { fix, route, status, .. } = *context;
        let mut trail = *context.trail;
        let (heading, seconds) = trail.add(fix);
        let approached = &mut self.outcome.approached;
        if matches!(self.phase, Phase::Near) {
            approached.advance(router, (context.trail.last, fix), status.vias_passed)?;
        }
        let reach = Reach { leg: approached.count, unseen: context.unseen(seconds) };
        loop {
            self.phase = match self.phase {
                Phase::Near => {
                    let found = self.scan.run(router, fix, reach, budget)?;
                    self.outcome.found = found.filter(|found| found.fits(fix));
                    self.outcome.evidence = route.weigh(fix, found, seconds);
                    if self.outcome.found.is_some() { Phase::Review } else { Phase::Snap }
                }
                Phase::Snap => {
                    Phase::Locate(nearest.find(router, (fix.at, near(fix, heading)), budget)?)
                }
                Phase::Locate(place) => {
                    let road = place.map(|place| router.position(&place)).transpose()?;
                    self.compare(context, road, seconds, trail.marks != context.trail.marks)
                }
                Phase::Limit => match router.waypoint(router.legs()) {
                    Ok(Some(end)) => {
                        self.scan.restart(&route.trace, route.rest(fix, end));
                        Phase::Rejoin
                    }
                    Ok(None) | Err(Error::Read) => Phase::Review,
                    Err(error) => return Err(error),
                },
                Phase::Rejoin => {
                    // No leg of a loop touches the next, so a fix on that one is past the shaping
                    // point. But any later leg may cross this one, and the last passes the start.
                    let leg = match (router.is_loop(), context.keeps_order) {
                        (true, true) => reach.leg.saturating_add(1),
                        (false, true) => reach.leg,
                        (true, false) if status.stage == Stage::Waiting => {
                            reach.leg.saturating_add(1)
                        }
                        (_, false) => u16::MAX,
                    };
                    match self.scan.run(router, fix, Reach { leg, ..reach }, budget) {
                        Ok(Some(found)) if found.fits(fix) => self.outcome.accept(found, route),
                        // A page far ahead that cannot be read must not keep the navigator from
                        // finding a new route, so a failed read ends the search along the old one.
                        Ok(_) | Err(Error::Read) => {}
                        Err(error) => return Err(error),
                    }
                    Phase::Review
                }
                Phase::Review => {
                    let Some(found) = self.outcome.found else { return Ok(()) };
                    let via = found.leg.max(status.vias_passed);
                    return self.outcome.approached.review(router, fix, via);
                }
            };
        }
    }

    /// Compares the route with the nearest `road`, for a fix that does not fit the route.
    fn compare(
        &mut self,
        &Context { fix, route, status, may_rejoin, .. }: &Context<'_>,
        road: Option<Coordinate>,
        seconds: u32,
        has_moved: bool,
    ) -> Phase {
        let nearest = self.scan.best.filter(|found| !found.is_against);
        let is_off = self.outcome.evidence >= PROOF.units();
        // Until the route is proven to have been left, it is the likelier road.
        self.outcome.position = nearest.filter(|_| !is_off).map(|nearest| nearest.at).or(road);
        // If no other road is nearer to the fix than the route is, the fix is merely inaccurate.
        let to_road = road.map(|road| geo::distance(road, fix.at) + Metres(1).units());
        if let Some(nearest) = nearest.filter(|nearest| Some(nearest.distance) <= to_road) {
            self.outcome.accept(nearest, route);
            return Phase::Review;
        }
        let is_due = match status.stage {
            Stage::Waiting => true,
            Stage::OnRoute => is_off || seconds > 3,
            Stage::OffRoute => has_moved,
            Stage::Arrived => false,
        };
        if is_due && may_rejoin { Phase::Limit } else { Phase::Review }
    }
}

impl Outcome {
    /// Takes a match that was found only after the fix had failed to fit near the last one.
    fn accept(&mut self, found: Match, route: &Followed) {
        (self.found, self.evidence) = (Some(found), route.evidence / 2);
    }
}

impl Context<'_> {
    /// How far along the route the traveller can have come since the last fix, without being seen
    /// at the via points on the way. It is the start if the route had already been left.
    fn unseen(&self, seconds: u32) -> [Span; 2] {
        let is_on_route = self.status.stage == Stage::OnRoute;
        let Some(last) = self.trail.last.filter(|_| is_on_route) else { return Default::default() };
        // The traveller has covered up to twice the distance between the fixes, unless that would
        // be five times as fast as the profile.
        let covered = Span {
            decimetres: geo::decimetres(geo::distance(last, self.fix.at)).saturating_mul(2),
            centiseconds: if (1..60).contains(&seconds) { seconds * 500 } else { u32::MAX },
        };
        // Between fixes that are some seconds apart, the route may also have led there and back. A
        // longer silence is more likely a rest.
        let centiseconds = if (5..60).contains(&seconds) { seconds * 150 } else { 0 };
        [covered, Span { decimetres: u32::MAX, centiseconds }].map(|it| self.status.passed.plus(it))
    }
}
