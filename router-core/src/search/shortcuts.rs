//! The contraction hierarchy as a graph. Each side follows only arcs that lead to more important
//! vertices.

use cairnway_formats::search_tile::{Arc, VertexId};
use cairnway_formats::table::ProfileRow;

use super::frontier::{Graph, Prune, Relax, Scanned};
use super::labels::{Layer, Side, Sides, Vertex};
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// Arcs are copied out of their page this many at a time, since relaxing one may evict the page.
const BATCH: usize = 32;

pub(crate) struct Shortcuts {
    /// Whether to use stall-on-demand, which skips a vertex that is reached more cheaply from a
    /// more important one. The vertex's label is then above its true cost, so no best route
    /// continues upwards from it.
    pub(crate) stalling: bool,
    /// Radii are measured between search vertices, so for each side this has the cost of its most
    /// expensive entrance. With `u32::MAX` no arc is skipped.
    pub(crate) margin: Sides<u32>,
    /// The cost of one step of the heuristic.
    pub(crate) quantum: u32,
}

impl Shortcuts {
    /// The hierarchy with all its arcs, for a search that has no one goal.
    pub(crate) fn whole(stalling: bool) -> Self {
        Self { stalling, margin: Sides(u32::MAX, u32::MAX), quantum: 0 }
    }

    /// How far it is at least from the scanned vertex to the other side's entrances, in the steps of
    /// an arc's radius. The key is a lower bound on the whole route, so this is what the key leaves
    /// after the cost so far and the cost from an entrance to the other end.
    #[inline]
    fn steps_ahead<S>(&self, map: &Map<'_, S>, from: &Scanned) -> u8 {
        let ahead =
            from.key.saturating_sub(from.cost).saturating_sub(self.margin[from.side.other()]);
        let has_radii = map.profile.flags & ProfileRow::ARC_RADII != 0;
        let steps = ahead.checked_div(self.quantum).filter(|_| has_radii);
        steps.unwrap_or(0).min(u8::MAX.into()) as u8
    }
}

impl Graph for Shortcuts {
    const LAYER: Layer = Layer::Shortcuts;

    #[inline]
    fn is_cached<S: Storage>(map: &Map<'_, S>, id: u32) -> bool {
        map.pages.is_cached(map.sections.search, VertexId(id).tile())
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let from = *scan.from();
        let ahead = self.steps_ahead(map, &from);
        let mut unread = Some((VertexId(from.id), 0));
        while let Some((vertex, first)) = unread {
            let arcs = map.arcs(vertex)?;
            let end = arcs.count().min(first + BATCH as u32);
            let mut batch = heapless::Vec::<(u32, u32), BATCH>::new();
            for number in first..end {
                let Arc { head, weight, up, down } = arcs.get(number);
                let (onward, back) =
                    if from.side == Side::Forward { (up, down) } else { (down, up) };
                if back && self.stalling && weight < from.cost {
                    let higher = Vertex { side: from.side, layer: Self::LAYER, id: head.0 };
                    let cost =
                        scan.labels().find(higher).map(|link| scan.labels().label(link).cost);
                    if cost.is_some_and(|cost| cost < from.cost - weight) {
                        return Ok(());
                    }
                }
                if onward && arcs.radius(number).reaches(ahead) {
                    batch.push((head.0, weight)).map_err(|_| Error::CorruptMap)?;
                }
            }
            let spilled = || arcs.continuation().map(|vertex| (vertex, 0));
            unread = if end < arcs.count() { Some((vertex, end)) } else { spilled() };
            for &(head, weight) in &batch {
                scan.relax(map, (Self::LAYER, head), weight, None)?;
            }
        }
        Ok(())
    }
}

/// Rejects a vertex that a side has reached at a cost above the vertex's radius.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RadiusPruning {
    /// Radii are measured between search vertices, so each side first subtracts the cost of its
    /// most expensive entrance. With `u32::MAX` nothing is rejected.
    pub(crate) margin: Sides<u32>,
}

impl Prune for RadiusPruning {
    #[inline]
    fn rejects<S: Storage>(&self, map: &mut Map<'_, S>, vertex: Vertex, cost: u32) -> Result<bool> {
        let climbed = cost.saturating_sub(self.margin[vertex.side]);
        Ok(climbed > 0 && climbed > map.radius_and_potentials(VertexId(vertex.id))?.0.cost())
    }
}
