//! The stored route, segment by segment, and the point of it that best fits a fix.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use super::instruction::Span;
use crate::error::Result;
use crate::geo::{self, Metres, Plane};
use crate::route::{Budget, Mark, Points, Step};
use crate::router::Router;
use crate::snap::{Heading, SHARE_PLACES, nearest_on};
use crate::storage::Storage;

/// A course that differs from the route's direction by more degrees than this runs against it.
const AGAINST: u32 = 120;
/// Each degree between the course and the route's direction adds this many units to a match's
/// score. That makes 8 m at right angles.
const UNITS_PER_DEGREE: u32 = 8;
/// When any part of the route may fit, a better match is sought for this many decimetres past the
/// first one that fits.
const SETTLE: u32 = 1000;
/// Up to this distance, a flat map is true to within an eighth wherever there are roads.
const FLAT: Metres = Metres(2_000_000);

/// A cursor on the route's segments. A failed read loses none.
#[derive(Clone)]
pub(super) struct Trace {
    points: Points,
    /// A step whose road is not yet read.
    unread: Option<Step>,
    /// The segment at the cursor, and the decimetres of route before each of its ends.
    ends: Option<[Coordinate; 2]>,
    offsets: [u32; 2],
    /// The route before the step that the segment belongs to. The fields after it are that step's
    /// length and its leg.
    before: Span,
    step: Span,
    leg: u16,
}

/// A point of the route.
#[derive(Clone, Copy)]
pub(super) struct Match {
    pub(super) at: Coordinate,
    pub(super) heading: Heading,
    pub(super) passed: Span,
    pub(super) leg: u16,
    /// The distance from the fix, in units.
    pub(super) distance: u32,
    pub(super) is_against: bool,
    score: u32,
}

impl Match {
    pub(super) fn fits(&self, fix: &Fix) -> bool {
        !self.is_against && self.distance <= fix.tolerance().units()
    }
}

/// The part of the route to look at, in decimetres from its start.
#[derive(Clone, Copy)]
pub(super) struct MatchWindow {
    pub(super) from: u32,
    pub(super) to: u32,
    /// The range in which the traveller is expected. Without it, the earliest part that fits is
    /// taken.
    pub(super) expected: Option<[u32; 2]>,
}

/// How far along the route the traveller can have come, given the order of its via points.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The leg after the last via point that was approached.
    pub(super) leg: u16,
    /// On a later leg, the traveller can only have come as far as one of these.
    pub(super) unseen: [Span; 2],
}

impl Reach {
    fn includes(&self, leg: u16, passed: Span) -> bool {
        leg <= self.leg || self.unseen.iter().any(|&limit| passed.minus(limit) == Span::default())
    }
}

/// A cursor on the route's points, starting just behind the traveller. Use it to draw the route
/// without walking the part that lies farther back. It borrows nothing, and after a late or failed
/// read the same call can be made again.
#[derive(Clone)]
pub struct Ahead {
    first: [Option<Coordinate>; 2],
    points: Points,
}

impl Ahead {
    /// The next point, or `None` after the destination.
    pub fn next<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Option<Coordinate>> {
        match self.first.iter_mut().find_map(Option::take) {
            None => self.points.next(router),
            point => Ok(point),
        }
    }
}

impl Trace {
    pub(super) fn ahead(&self) -> Ahead {
        let first = self.ends.map_or([None; 2], |ends| ends.map(Some));
        Ahead { first, points: self.points.clone() }
    }

    pub(super) fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (points, none) = (Points::new(router), Span::default());
        Self { points, unread: None, ends: None, offsets: [0; 2], before: none, step: none, leg: 0 }
    }

    /// Moves to the next segment, or returns false if there is none. The first segment is the start
    /// alone, and has no length.
    fn advance<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<bool> {
        loop {
            if let Some(step) = self.unread {
                let length = Span::of(router.road(&step)?.totals);
                (self.before, self.step) = (self.before.plus(self.step), length);
                (self.unread, self.leg) = (None, step.leg);
            }
            match self.points.next_mark(router)? {
                None => return Ok(false),
                Some(Mark::Step(step)) => self.unread = Some(step),
                Some(Mark::Point(point)) => {
                    let last = self.ends.map_or(point, |[_, last]| last);
                    // Instructions count in the edges' stored lengths, which differ slightly from
                    // measured ones. So the offsets are set back to the stored lengths at each
                    // step.
                    let start = self.offsets[1].max(self.before.decimetres);
                    let end = start.saturating_add(geo::decimetres(geo::distance(last, point)));
                    self.offsets = [start, end.min(self.before.plus(self.step).decimetres)];
                    self.ends = Some([last, point]);
                    return Ok(true);
                }
            }
        }
    }

    /// Moves on to the first segment that reaches `offset` decimetres.
    pub(super) fn skip_to<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        offset: u32,
        budget: &mut Budget,
    ) -> Result<()> {
        while self.offsets[1] < offset {
            budget.spend()?;
            if !self.advance(router)? {
                break;
            }
        }
        Ok(())
    }

    fn fit(&self, plane: &Plane, fix: &Fix, window: &MatchWindow) -> Option<Match> {
        let ([mut a, b], [mut start, end]) = (self.ends?, self.offsets);
        let segment = plane.offset(b).minus(plane.offset(a));
        if end < window.from {
            return None;
        } else if start < window.from {
            (a, start) = (geo::between(a, b, window.from - start, end - start), window.from);
        }
        let tolerance = fix.tolerance().units();
        let (distance, share) = nearest_on(plane.offset(a), plane.offset(b), 2 * tolerance)?;
        let part = (u64::from(end.saturating_sub(start)) * u64::from(share)) >> SHARE_PLACES;
        let offset = start.saturating_add(part as u32);

        let heading = Heading::of(segment);
        let course = fix.trusted_course().filter(|_| self.step.decimetres > 0);
        let astray = course.map_or(0, |course| course.turn_to(heading).unsigned_abs().into());
        let is_against = astray > AGAINST;
        // Where the route passes one place twice, the pass that needs no leap along the route is
        // the likelier. A leap of 5 m counts as much as 1 m of distance from the route.
        let leap = window.expected.map_or(0, |[low, high]| {
            low.saturating_sub(offset).max(offset.saturating_sub(high)).min(1 << 20)
        });
        let misfit = if is_against { tolerance + Metres(10).units() } else { 0 };
        // The start has no direction of its own, so it is scored worse than the first real segment.
        let no_length = if self.step.decimetres == 0 { 4 * tolerance } else { 0 };
        let score = distance + astray * UNITS_PER_DEGREE + misfit + leap * 9 / 5 + no_length;

        let within = u64::from(offset.saturating_sub(self.before.decimetres));
        let time = u64::from(self.step.centiseconds) * within;
        let time = (time / u64::from(self.step.decimetres.max(1))) as u32;
        let passed = Span {
            decimetres: offset,
            centiseconds: self.before.centiseconds.saturating_add(time),
        };
        let at = geo::between(a, b, share, 1 << SHARE_PLACES);
        Some(Match { at, heading, passed, leg: self.leg, distance, is_against, score })
    }
}

/// A search for the point in a window of the route that best fits a fix.
#[derive(Clone)]
pub(super) struct Scan {
    trace: Trace,
    window: MatchWindow,
    /// The best point so far.
    pub(super) best: Option<Match>,
}

impl Scan {
    /// Begins a search at the cursor `from`.
    pub(super) fn new(from: &Trace, window: MatchWindow) -> Self {
        Self { trace: from.clone(), window, best: None }
    }

    #[inline(never)]
    pub(super) fn restart(&mut self, from: &Trace, window: MatchWindow) {
        *self = Self::new(from, window);
    }

    /// Completes the search. Returns `None` if every point is far from the fix.
    #[inline(never)]
    pub(super) fn run<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        fix: &Fix,
        reach: Reach,
        budget: &mut Budget,
    ) -> Result<Option<Match>> {
        let (Self { trace, window, best }, plane) = (self, Plane::at(fix.at));
        loop {
            let found =
                trace.fit(&plane, fix, window).filter(|it| reach.includes(it.leg, it.passed));
            if let Some(found) = found.filter(|it| best.is_none_or(|best| it.score < best.score)) {
                if window.expected.is_none() && found.fits(fix) {
                    window.to = window.to.min(found.passed.decimetres.saturating_add(SETTLE));
                }
                *best = Some(found);
            }
            // No point that fits comes sooner than the route can get back to the fix from here.
            let here = trace.ends.filter(|_| window.expected.is_none());
            let back = here.map_or(0, |[_, here]| least_route(fix, here));
            if trace.offsets[1].saturating_add(back) > window.to {
                return Ok(*best);
            }
            budget.spend()?;
            if !trace.advance(router)? || !reach.includes(trace.leg, trace.before) {
                return Ok(*best);
            }
        }
    }
}

/// The fewest decimetres that a route can have between `point` and any point that fits `fix`.
///
/// That is the straight line, less the fix's tolerance. An eighth and a few metres more are taken
/// off, because a distance on a flat map can exceed the true one, and stored lengths are rounded.
pub(super) fn least_route(fix: &Fix, point: Coordinate) -> u32 {
    let straight = geo::distance(fix.at, point).min(FLAT.units());
    let margin = straight / 8 + fix.tolerance().units() + Metres(10).units();
    geo::decimetres(straight.saturating_sub(margin))
}
