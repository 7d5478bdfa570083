//! The road tiles as a graph, with their turns.
//!
//! On both sides of the search, a vertex is a junction together with the arm by which a route has
//! come into it. A junction is *free* if that arm makes no difference to how the route may leave.
//! All the arms of a free junction share one vertex.

use cairnway_formats::road_tile::{ArmId, Junction};

use super::frontier::{Graph, Relax};
use super::labels::{Labels, Layer, Link, Side, Sides};
use crate::error::Result;
use crate::map::Map;
use crate::storage::Storage;

/// The road graph as far as the boundary junctions, where the search enters the hierarchy.
pub(crate) struct Roads {
    /// For each end, whether it has a direction of travel that a free U-turn could evade.
    pub(crate) directed: Sides<bool>,
}

impl Graph for Roads {
    const LAYER: Layer = Layer::Roads;

    #[inline]
    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let (from, entry) = (*scan.from(), ArmId(scan.from().id));
        let (junction, is_free) = map.junction_and_freedom(entry)?;
        if let Some(vertex) = map.link(junction, entry)?
            && (!self.directed[from.side] || is_committed(map, scan.labels(), from.link)?)
        {
            return scan.relax(map, (Layer::Shortcuts, vertex.0), 0, None);
        }
        cross(map, scan, junction, is_free)
    }
}

/// Relaxes the roads that lead on from the scanned vertex, which is at `junction`.
#[inline]
pub(crate) fn cross<S: Storage>(
    map: &mut Map<'_, S>,
    scan: &mut impl Relax,
    junction: Junction,
    is_free: bool,
) -> Result<()> {
    let (from, entry) = (*scan.from(), ArmId(scan.from().id));
    match (from.side, is_free) {
        (side, true) => {
            // If the profile has no turn rules, going back to the parent can never gain anything.
            let is_futile = map.has_no_turns() && scan.labels().parent(from.link) != Link::NONE;
            let back = scan.labels().arm(from.link).filter(|_| is_futile);
            for number in (0..junction.arms).filter(|&number| Some(number) != back) {
                travel(map, scan, side, junction.arm(number), 0)?;
            }
            Ok(())
        }
        (Side::Forward, false) => {
            let crossing = map.crossing(junction)?;
            for exit in 0..junction.arms {
                if let Some(turn) = map.turn(&crossing, junction.number(entry), exit)? {
                    travel(map, scan, Side::Forward, junction.arm(exit), turn)?;
                }
            }
            Ok(())
        }
        (Side::Backward, false) => travel(map, scan, Side::Backward, entry, 0),
    }
}

/// Follows the edge at `arm` away from the scanned junction, after paying `turn`.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
fn travel<S: Storage>(
    map: &mut Map<'_, S>,
    scan: &mut impl Relax,
    side: Side,
    arm: ArmId,
    turn: u32,
) -> Result<()> {
    let edge = map.edge(arm)?;
    match map.cost(&if side == Side::Forward { edge } else { edge.reversed() })? {
        Some(cost) => arrive(map, scan, edge.twin, cost.saturating_add(turn)),
        None => Ok(()),
    }
}

/// Relaxes an arc of `weight` that reaches the junction of `arm` by that arm. For the backward
/// side, this labels every arm of the junction from which a route may turn into `arm`.
pub(crate) fn arrive<S: Storage>(
    map: &mut Map<'_, S>,
    scan: &mut impl Relax,
    arm: ArmId,
    weight: u32,
) -> Result<()> {
    let (junction, is_free) = map.junction_and_freedom(arm)?;
    let number = junction.number(arm);
    if is_free || scan.from().side == Side::Forward {
        let id = if is_free { junction.first } else { arm };
        return scan.relax(map, (Layer::Roads, id.0), weight, Some(number));
    }
    arrive_by_entries(map, scan, junction, number, weight)
}

#[inline(never)]
fn arrive_by_entries<S: Storage>(
    map: &mut Map<'_, S>,
    scan: &mut impl Relax,
    junction: Junction,
    exit: u32,
    weight: u32,
) -> Result<()> {
    let crossing = map.crossing(junction)?;
    for entry in 0..junction.arms {
        if let Some(turn) = map.turn(&crossing, entry, exit)? {
            let head = (Layer::Roads, junction.arm(entry).0);
            scan.relax(map, head, weight.saturating_add(turn), Some(exit))?;
        }
    }
    Ok(())
}

/// Whether the path from a directed end to the label `from` is so long that a free U-turn, at that
/// junction or beyond it, can no longer gain anything. Only then may the path enter the hierarchy,
/// because most vertices there do not record the arm of arrival and so allow free U-turns.
///
/// A free U-turn gains something only if the route then retraces this path to its root. Otherwise
/// it is cheaper to leave the loop out. Any of three things rules that out. The path may have a
/// one-way edge, which cannot be retraced. It may have an earlier place for a real U-turn, whose
/// charge is less than the round trip from there. Or it may pass a junction with listed turns,
/// around which the builder has already applied the same argument.
#[inline(never)]
pub(crate) fn is_committed<S: Storage>(
    map: &mut Map<'_, S>,
    labels: &Labels<'_>,
    from: Link,
) -> Result<bool> {
    let (mut next, mut round_trip) = (from, 0u32);
    while let Some((link, number)) = next.get().zip(labels.arm(next)) {
        let junction = map.junction(ArmId(labels.label(link).id))?;
        let crossing = map.crossing(junction)?;
        let charge = map.turn(&crossing, number, number)?;
        if crossing.has_exceptions || charge.is_some_and(|charge| round_trip > charge) {
            return Ok(true);
        }
        let edge = map.edge(junction.arm(number))?;
        let Some((there, back)) = map.cost(&edge)?.zip(map.cost(&edge.reversed())?) else {
            return Ok(true);
        };
        round_trip = round_trip.saturating_add(there).saturating_add(back);
        next = labels.parent(link);
    }
    Ok(false)
}
