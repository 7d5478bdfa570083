//! Finds the junctions next to a route's ends. The stored heuristics hold between junctions, but a
//! route may start or end in the middle of an edge.

use cairnway_formats::road_tile::ArmId;

use crate::error::Result;
use crate::map::Map;
use crate::place::{Spot, SpotKind};
use crate::search::frontier::Frontier;
use crate::search::labels::Side;
use crate::storage::Storage;

/// A junction through which routes leave the start, or reach the destination.
#[derive(Clone, Copy, Default)]
pub(super) struct Anchor {
    pub(super) arm: ArmId,
    /// The least cost between this junction and the end.
    pub(super) cost: u32,
}

/// Every route passes one of an end's anchors, unless it stays on one edge.
pub(super) type Anchors = heapless::Vec<Anchor, 2, u8>;

/// The junction of `spot` twice, or the two junctions of its edge.
pub(super) fn junctions<S: Storage>(map: &mut Map<'_, S>, spot: Spot) -> Result<[ArmId; 2]> {
    let is_junction = spot.kind() == SpotKind::Junction;
    Ok([spot.arm(), if is_junction { spot.arm() } else { map.edge(spot.arm())?.twin }])
}

/// The anchors of `side`'s end. The side's roots must be in its list of entrances in `frontier`.
pub(super) fn anchors<S: Storage>(
    map: &mut Map<'_, S>,
    frontier: &Frontier<'_>,
    side: Side,
    spot: Spot,
) -> Result<Anchors> {
    if spot.kind() == SpotKind::Junction {
        return Ok(Anchors::from_array([Anchor { arm: spot.arm(), cost: 0 }]));
    }
    let mut anchors = Anchors::new();
    for arm in junctions(map, spot)? {
        let junction = map.junction(arm)?;
        let roots = frontier.entrances(side).map(|link| frontier.labels.label(link));
        let here = roots.filter(|root| junction.number(ArmId(root.id)) < junction.arms);
        if let Some(cost) = here.map(|root| root.cost).min() {
            // The list has room for both junctions, so this cannot fail.
            let _ = anchors.push(Anchor { arm, cost });
        }
    }
    Ok(anchors)
}
