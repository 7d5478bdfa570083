//! The length and the time of the overlay's arcs. They are stored only for blocks with long arcs,
//! because most arcs are short and a device walks those in a read or two.

use cairnway_formats::road_tile::ArmId;
use cairnway_formats::totals;

use super::blocks::{Arc, Graph};
use super::tree::Region;
use crate::roads::{States, Travel};

/// What a walk along an arc finds.
#[derive(Clone, Copy, Default)]
pub(super) struct Measured {
    travel: Travel,
    edges: u32,
    /// The arm by which it comes into its last junction.
    arrives: u32,
}

/// Measures the arcs of one of `region`'s blocks. `below` has the arcs of that variant's block for
/// each child, unless the children are leaves.
pub(super) fn measure(
    states: &States<'_>,
    region: &Region,
    graph: &Graph,
    below: &[&[Measured]],
) -> Vec<Measured> {
    let measure = |arc: &Arc| {
        let parts = graph.parts(arc);
        let Some(arcs) = below.get(usize::from(arc.child)) else {
            return Measured {
                travel: Travel::along(states, region.vertices[usize::from(arc.tail)], parts),
                edges: parts.len() as u32,
                arrives: parts.last().map_or(0, |&arm| states.turns.roads.twin(arm)),
            };
        };
        let join = |before: Measured, part: Measured| Measured {
            travel: before.travel.plus(part.travel),
            edges: before.edges.saturating_add(part.edges),
            arrives: part.arrives,
        };
        parts.iter().map(|&part| arcs[part as usize]).fold(Measured::default(), join)
    };
    graph.arcs.iter().map(measure).collect()
}

/// The record of a block of `region`, if its `arcs` have at least `least_edges` edges on average and
/// none is too long to be stored.
pub(super) fn record(
    (region, graph): (&Region, &Graph),
    arcs: &[Measured],
    arm_ids: &[ArmId],
    least_edges: u32,
) -> Option<Vec<u8>> {
    let edges: u64 = arcs.iter().map(|arc| u64::from(arc.edges)).sum();
    if arcs.is_empty() || edges < u64::from(least_edges) * arcs.len() as u64 {
        return None;
    }
    let entry = |arc: &Measured| Some((arc.travel.stored()?, arm_ids[arc.arrives as usize]));
    let row = |vertex: usize| arcs[graph.row(vertex as u32)].iter().map(entry).collect();
    let rows: Option<Vec<_>> = (0..region.vertices.len()).map(row).collect();
    Some(totals::encode_block(&rows?))
}
