//! Moves a via point onto the junction that it is next to.

use cairnway_formats::road_tile::ArmId;

use crate::error::Result;
use crate::map::{Edge, Map};
use crate::place::{Fraction, Spot, SpotKind, Via};
use crate::storage::Storage;

/// A via point this many decimetres from a junction means the junction. A stop is often an address,
/// so it has to be nearer.
const NEXT_TO_JUNCTION: u32 = 200;
const STOP_NEXT_TO_JUNCTION: u32 = 50;

/// Moves `via` onto the nearest junction along its road, if there is one next to it.
pub(crate) fn via_to_junction<S: Storage>(map: &mut Map<'_, S>, mut via: Via) -> Result<Via> {
    let (place, reach) = match &mut via {
        Via::Through(place) => (place, NEXT_TO_JUNCTION),
        Via::Stop(place) => (place, STOP_NEXT_TO_JUNCTION),
    };
    map.check(place)?;
    if map.lengths_are_weights() {
        return Ok(via);
    }
    for spot in &mut place.spots {
        let (edge, along, mut reach) = (map.edge(spot.arm())?, spot.fraction(), reach);
        let sides = match spot.kind() {
            SpotKind::Directed => continue,
            SpotKind::Edge => [(edge, along.reversed()), (edge.reversed(), along)],
            SpotKind::Junction => {
                let junction = map.junction(edge.arm)?;
                let other = map.edge(junction.arm(junction.arms.saturating_sub(1)))?;
                let first = map.edge(junction.first)?;
                [first, other].map(|edge| (edge.reversed(), Fraction::START))
            }
        };
        for (edge, share) in sides {
            if let Some((arm, distance)) = fork_ahead(map, edge, share.of(edge.length), reach)? {
                (*spot, reach) = (Spot::new(SpotKind::Junction, arm, Fraction::START), distance);
            }
        }
    }
    Ok(via)
}

/// The first junction from the end of `edge` on at which the profile has three roads or more, and
/// the decimetres to it, if those are at most `reach`. The end of `edge` is `distance` away.
fn fork_ahead<S: Storage>(
    map: &mut Map<'_, S>,
    mut edge: Edge,
    mut distance: u32,
    reach: u32,
) -> Result<Option<(ArmId, u32)>> {
    // A signal or a change of name ends an edge too, so the fork may be a few edges away.
    for _ in 0..4 {
        if distance > reach {
            break;
        }
        let junction = map.junction(edge.twin)?;
        let (came_by, mut roads) = (edge.twin, 0);
        for arm in (0..junction.arms).map(|number| junction.arm(number)) {
            let next = map.edge(arm)?;
            let is_usable = map.rule(&next)?.or(map.rule(&next.reversed())?).is_some();
            if is_usable && arm != came_by && !map.is_copy(&next)? {
                (edge, roads) = (next, roads + 1);
            }
        }
        match roads {
            0 => break,
            1 => distance = distance.saturating_add(edge.length),
            _ => return Ok(Some((junction.first, distance))),
        }
    }
    Ok(None)
}
