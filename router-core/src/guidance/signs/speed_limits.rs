//! Finds the speed limit where the traveller is.

use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::signs::SpeedLimit;

use super::odometer::Odometer;
use super::records::Records;
use crate::error::Result;
use crate::geo::{self, Metres};
use crate::guidance::followed::BEHIND;
use crate::guidance::nearest::Nearest;
use crate::guidance::status::{Stage, Status};
use crate::map::{Edge, Map};
use crate::place::{Fraction, Spot};
use crate::route::Budget;
use crate::router::Router;
use crate::snap::{Heading, Snap};
use crate::storage::Storage;

/// Away from the route, the traveller is taken to be on a road that is within this distance, and that
/// runs within this many degrees of the direction of travel.
const RADIUS: Metres = Metres(12);
const ASKEW: u16 = 45;
/// A position may lie this far behind the last one by the receiver's error alone.
const SLIP: Metres = Metres(20);
/// A road's direction is taken over this many decimetres to each side.
const SIGHT: u32 = 50;

/// A cursor that finds the speed limit where the traveller is. It borrows nothing, and after a late
/// or failed read the same call can be made again. When the router has a new route, the cursor takes
/// that up by itself.
///
/// It gives only a limit that the map states, and never a speed that the profile has assumed. A
/// walker is given none.
#[derive(Clone)]
pub struct SpeedLimits {
    odometer: Odometer,
    records: Records,
    /// The last limit found on the route, and the decimetres of route between which it holds.
    zone: Option<(Option<SpeedLimit>, [u32; 2])>,
    nearest: Nearest,
    /// The last position and heading that were snapped, and the point of a road that they gave.
    snapped: Option<((Coordinate, Heading), Option<Spot>)>,
}

impl SpeedLimits {
    /// The cursor at the start of the stored route, if there is one. This reads nothing.
    pub fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (records, zone, nearest, snapped) = Default::default();
        Self { odometer: Odometer::new(router), records, zone, nearest, snapped }
    }

    /// The limit for the `status` of a navigator or a follower: that of the route while the traveller
    /// is on it, and otherwise that of the road which fits the position and the heading.
    ///
    /// It does at most `pieces` pieces of work, and at least one. A piece is an edge of the route, or
    /// a piece of snapping. If those are not enough it gives [`Poll::Pending`], and the next call goes
    /// on from there.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        status: &Status,
        pieces: u32,
    ) -> Result<Poll<Option<SpeedLimit>>> {
        match (status.stage, status.position.zip(status.heading)) {
            (Stage::OnRoute, _) => self.step_along(router, status.passed.decimetres, pieces),
            (_, Some((at, heading))) => self.step_near(router, at, heading, pieces),
            _ => Ok(Poll::Ready(None)),
        }
    }

    /// The limit after so many `decimetres` of the stored route, in steps like [`step`](Self::step).
    /// Going back by up to 40 m keeps the last limit, and going back farther may make it walk the route
    /// again from the start.
    pub fn step_along<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        decimetres: u32,
        pieces: u32,
    ) -> Result<Poll<Option<SpeedLimit>>> {
        let mut budget = Budget::new(pieces);
        let limit = self.along(router, decimetres, &mut budget);
        budget.poll(limit)
    }

    /// The limit for a traveller who passes `at` in the direction `heading`, in steps like
    /// [`step`](Self::step). Use it while following a course, or with no route at all. There is none
    /// unless a road of the profile runs that way within 12 m.
    pub fn step_near<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        at: Coordinate,
        heading: Heading,
        pieces: u32,
    ) -> Result<Poll<Option<SpeedLimit>>> {
        let mut budget = Budget::new(pieces);
        let limit = self.near(router, (at, heading), &mut budget);
        budget.poll(limit)
    }

    /// After [`step_along`](Self::step_along) has answered, the decimetres of route up to which the
    /// answer is known to hold. It is `None` if the route has ended, or if the map has no limits.
    pub fn known_until(&self) -> Option<u32> {
        self.zone.map(|(_, [_, end])| end)
    }

    /// Whether there can be a limit. Starts afresh if the route, the profile or the map has changed.
    fn prepare<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<bool> {
        if !self.odometer.is_on(router) {
            *self = Self::new(router);
        }
        // Only a walker turns round for free.
        Ok(router.map.u_turn().cost != 0 && self.records.exist(&mut router.map)?)
    }

    #[inline(never)]
    fn along<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        decimetres: u32,
        budget: &mut Budget,
    ) -> Result<Option<SpeedLimit>> {
        if !self.prepare(router)? {
            return Ok(None);
        }
        if decimetres.saturating_add(BEHIND) < self.odometer.passed() {
            (self.odometer, self.zone) = (Odometer::new(router), None);
        }
        // A match that slips back a little keeps the limit that it has reached, so that no sign flickers.
        let reached = self.zone.map_or(0, |(_, [start, _])| start);
        let kept = if decimetres.saturating_add(BEHIND) < reached { 0 } else { reached };
        let at = decimetres.max(kept).max(self.odometer.passed());
        loop {
            self.zone = self.zone.filter(|&(_, [start, end])| (start..end).contains(&at));
            if let Some((limit, _)) = self.zone {
                return Ok(limit);
            }
            budget.spend()?;
            let Some(piece) = self.odometer.piece(router)? else { return Ok(None) };
            if piece.end <= at {
                self.odometer.pass(&piece);
                continue;
            }
            let along = piece.skipped.saturating_add(at.saturating_sub(piece.start));
            let (limit, [behind, ahead]) = self.on_edge(&mut router.map, &piece.edge, along)?;
            let end = at.saturating_add(ahead.max(1)).min(piece.end);
            self.zone = Some((limit, [at.saturating_sub(behind).max(piece.start), end]));
        }
    }

    #[inline(never)]
    fn near<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        (at, heading): (Coordinate, Heading),
        budget: &mut Budget,
    ) -> Result<Option<SpeedLimit>> {
        if !self.prepare(router)? {
            return Ok(None);
        }
        if self.snapped.is_none_or(|(last, _)| has_moved_on(last, (at, heading))) {
            let how = Snap { radius: RADIUS, heading: Some(heading) };
            let place = self.nearest.find(router, (at, how), budget)?;
            self.snapped = Some(((at, heading), place.map(|place| place.spots).map(|[it, ..]| it)));
        }
        let (map, Some((_, Some(spot)))) = (&mut router.map, self.snapped) else { return Ok(None) };
        let edge = map.edge(spot.arm())?;
        if direction(map, &edge, spot.fraction())?.turn_to(heading).unsigned_abs() > ASKEW {
            return Ok(None);
        }
        Ok(self.on_edge(map, &edge, spot.fraction().of(edge.length))?.0)
    }

    /// The limit after `along` decimetres of `edge`, and for how many decimetres behind and ahead it
    /// holds. Those may reach past the edge's ends.
    #[inline(never)]
    fn on_edge<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        along: u32,
    ) -> Result<(Option<SpeedLimit>, [u32; 2])> {
        let (last, profile) = (edge.length.saturating_sub(1), map.profile_index);
        let Some(mut record) = self.records.of(map, edge.owned().arm.tile())? else {
            return Ok((None, [u32::MAX; 2]));
        };
        let at = if edge.forward { along.min(last) } else { last.saturating_sub(along) };
        let (limit, [start, end]) =
            record.limit((edge.slot.number(), at), edge.forward, profile)?;
        let (before, after) = (at.saturating_sub(start), end.saturating_sub(at).saturating_sub(1));
        let [behind, ahead] = if edge.forward { [before, after] } else { [after, before] };
        Ok((limit, [behind, ahead.saturating_add(1)]))
    }
}

/// Whether the traveller is somewhere else than before. A position that has only slipped back a
/// little does not count, so that no sign flickers where a limit changes.
fn has_moved_on(before: (Coordinate, Heading), (at, heading): (Coordinate, Heading)) -> bool {
    let gap = |other: Heading| other.turn_to(heading).unsigned_abs();
    let is_near = geo::distance(before.0, at) <= SLIP.units() && gap(before.1) <= ASKEW;
    !(is_near && (before.0 == at || gap(Heading::between(at, before.0)) < ASKEW))
}

/// The direction of `edge` at the point `along` it.
fn direction<S: Storage>(map: &mut Map<'_, S>, edge: &Edge, along: Fraction) -> Result<Heading> {
    let sight = (Fraction::END.parts() / edge.length.max(1)).max(1).saturating_mul(SIGHT);
    let before = map.point_on(edge, Fraction::new(along.parts().saturating_sub(sight)))?;
    let after = map.point_on(edge, Fraction::new(along.parts().saturating_add(sight)))?;
    Ok(Heading::between(before, after))
}
