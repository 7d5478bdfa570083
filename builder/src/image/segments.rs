//! The table of segments, by which traffic reports name roads. A *segment* is a pair of consecutive
//! nodes of an OpenStreetMap way, and the table gives the edge that it lies on.

use cairnway_formats::Coordinate;
use cairnway_formats::RoadFlags;
use cairnway_formats::flat;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::table::SegmentRow;

use crate::network::{Directed, Network};

/// The sorted rows. `arm` gives the arm by which an edge leaves.
pub(super) fn rows(network: &Network, arm: impl Fn(Directed) -> ArmId) -> Vec<SegmentRow> {
    let mut rows = Vec::new();
    for (index, edge) in (0..).zip(&network.edges) {
        if network.styles[edge.style as usize].kind.flags.any(RoadFlags::COPY) {
            continue;
        }
        let [tail, head] = [edge.tail, edge.head]
            .map(|end| network.junctions[end as usize])
            .map(|end| (end.id, end.at));
        let ids = network.shape_ids.get(edge.shape.start as usize..).unwrap_or_default();
        let bends = ids.iter().copied().zip(network.shape(edge).iter().copied());
        let nodes: Vec<(i64, Coordinate)> = [tail].into_iter().chain(bends).chain([head]).collect();
        let lengths: Vec<f64> = nodes.windows(2).map(|pair| length(pair[0].1, pair[1].1)).collect();
        let scale = f64::from(edge.length) / lengths.iter().sum::<f64>();
        for (pair, length) in
            nodes.windows(2).zip(lengths).filter(|(pair, _)| pair[0].0 != pair[1].0)
        {
            let [from, to] = [pair[0].0, pair[1].0];
            rows.push(SegmentRow {
                ids: [from.min(to), from.max(to)].map(Into::into),
                arm: arm(Directed::new(index, from > to)).0.into(),
                decimetres: ((length * scale).round() as u32).into(),
            });
        }
    }
    rows.sort_by_key(SegmentRow::key);
    rows
}

/// In 10⁻⁷ degree of latitude, and never zero.
fn length(a: Coordinate, b: Coordinate) -> f64 {
    flat::distance(a, b).max(1.0)
}
