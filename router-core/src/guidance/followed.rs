//! What is known of the route that is being followed, and how a fix is weighed against it.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use super::instruction::Span;
use super::instructions::Instructions;
use super::trace::{Match, MatchWindow, Trace, least_route};
use super::vias::Approached;
use crate::geo::{self, Metres};
use crate::router::Router;
use crate::storage::Storage;

/// A fix can still be matched this many decimetres behind the farthest point reached, so that a
/// wrong match can be undone. Going back farther counts as leaving the route, even if the fixes
/// have no course.
pub(super) const BEHIND: u32 = 400;
/// A match is sought this many decimetres ahead, plus twice the distance moved since the last
/// match, up to `MOST_AHEAD`.
const AHEAD: u32 = 1000;
const MOST_AHEAD: u32 = 50_000;
/// The follower collects *evidence* that the route has been left, and believes it once that reaches
/// `PROOF`. A fix that is farther from the route than its tolerance adds the excess, and a fix
/// within its tolerance subtracts the margin. Each second can add at most `EVIDENCE_A_SECOND`, so
/// two wild fixes prove nothing, while three clear ones do.
const EVIDENCE_A_SECOND: Metres = Metres(10);
pub(super) const PROOF: Metres = Metres(24);

/// What is known of one stored route.
#[derive(Clone)]
pub(super) struct Followed {
    pub(super) generation: u32,
    /// The length and the duration of the route, once it has been measured.
    pub(super) total: Option<Span>,
    pub(super) instructions: Instructions,
    /// A cursor that stays [`BEHIND`] the farthest point reached.
    pub(super) trace: Trace,
    pub(super) farthest: u32,
    /// The last point at which the traveller was on the route.
    pub(super) last: Option<Coordinate>,
    pub(super) evidence: u32,
    pub(super) approached: Approached,
}

impl Followed {
    pub(super) fn new<S: Storage>(router: &Router<'_, S>) -> Self {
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
    pub(super) fn near(&self, fix: &Fix, passed: Span) -> MatchWindow {
        let moved = self.last.map_or(0, |last| geo::decimetres(geo::distance(last, fix.at)));
        let (moved, passed) = (moved.min(MOST_AHEAD), passed.decimetres);
        MatchWindow {
            from: self.farthest.saturating_sub(BEHIND),
            to: passed.saturating_add((AHEAD + 2 * moved).min(MOST_AHEAD)),
            // A road that bends is longer than the straight line, though seldom by more than half.
            expected: Some([passed, passed.saturating_add(moved + moved / 2)]),
        }
    }

    /// All the rest of the route, for a traveller who may have joined it anywhere. It ends at `end`.
    pub(super) fn rest(&self, fix: &Fix, end: Coordinate) -> MatchWindow {
        let total = self.total.unwrap_or_default().decimetres;
        let last = total.saturating_sub(least_route(fix, end));
        MatchWindow { from: self.farthest, to: last, expected: None }
    }

    /// The evidence of having left the route, after a fix whose best match is `found`.
    pub(super) fn weigh(&self, fix: &Fix, found: Option<Match>, seconds: u32) -> u32 {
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
