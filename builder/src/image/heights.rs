//! The heights of the road tiles, and the index that leads to them.

use std::ops::Range;

use cairnway_formats::bits::BitWriter;
use cairnway_formats::header::SectionKind;
use cairnway_formats::heights::{self, DraftEdge, Summary};
use zerocopy::IntoBytes;

use super::Writer;
use crate::roads::Roads;

/// Writes both sections, if the roads have heights. `junctions` are in their stored order, and each
/// road tile has one range of them.
pub(super) fn write(writer: &mut Writer, roads: &Roads, junctions: &[u32], tiles: &[Range<usize>]) {
    let (network, Some(known)) = (&roads.network, &roads.network.heights) else { return };
    let height = |junction: u32| known.junctions[junction as usize];
    let all = known.junctions.iter().flatten().copied();
    let summary = Summary {
        known_junctions: (all.clone().count() as u32).into(),
        range: [all.clone().min(), all.max()].map(|height| height.unwrap_or(0).into()),
    };
    let (mut stream, mut rows) = (BitWriter::after(summary.as_bytes()), Vec::new());
    for junctions in tiles.iter().map(|tile| &junctions[tile.clone()]) {
        let arms = junctions.iter().flat_map(|&junction| roads.arms_at(junction));
        let owned = arms.map(|arm| roads.directed(arm)).filter(|edge| !edge.is_backward());
        let edges = owned.map(|edge| DraftEdge {
            ends: [network.tail(edge), network.head(edge)].map(height),
            samples: known.samples(roads.original(edge).edge()),
        });
        let edges: Vec<_> = edges.collect();
        let heights: Vec<_> = junctions.iter().copied().map(height).collect();
        rows.push(heights::encode(&mut stream, writer.size(), &heights, &edges));
    }
    writer.table(SectionKind::HeightIndex, None, &rows);
    writer.stream(SectionKind::Heights, None, rows.len(), stream);
}
