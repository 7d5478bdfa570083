//! The edges that may reach into an area, found through the spatial index.

use cairnway_formats::grid::Rect;
use cairnway_formats::road_tile::{ArmId, TileId};
use cairnway_formats::{Coordinate, index};

use super::{Edge, Map};
use crate::error::Result;
use crate::storage::Storage;

/// A cursor on the edges of the tiles that meet an area. A failed read loses no edge.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nearby {
    tile: TileId,
    /// The next arm to look at, once the index has said that the tile meets the area.
    slot: Option<u32>,
}

impl Nearby {
    /// The next edge that may reach into `area`, seen from its tail.
    ///
    /// `may_reach` filters the edges cheaply. It is given an edge's tail, and a distance in units
    /// that no point of the edge exceeds from there. On a map whose lengths are weights, that
    /// distance is unknown and every edge passes.
    pub(crate) fn next<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        area: &Rect,
        may_reach: impl Fn(Coordinate, i64) -> bool,
    ) -> Result<Option<Edge>> {
        let (grid, unmeasured) = (map.header.grid, map.lengths_are_weights());
        loop {
            let Some(first) = self.slot else {
                let (tiles, rows) = (map.sections.roads.pages, map.sections.index);
                let found =
                    index::next_tile(tiles, self.tile, area, |row| map.pages.row(rows, row));
                let Some(tile) = found? else { return Ok(None) };
                *self = Self { tile, slot: Some(0) };
                continue;
            };
            let tile = map.tile(self.tile)?;
            let is_wanted = |&arm: &ArmId| {
                tile.owned_edge(arm).is_some_and(|edge| {
                    // A decimetre is 9 units. Using 12 allows for rounding and for the distortion
                    // of the flat map.
                    let range = i64::from(tile.length(edge)) * 12 + i64::from(2 * grid.step());
                    unmeasured || may_reach(grid.coordinate(tile.position(arm)), range)
                })
            };
            match (first..tile.arms()).map(|slot| ArmId::new(self.tile, slot)).find(is_wanted) {
                Some(arm) => {
                    let edge = map.edge(arm)?;
                    self.slot = Some(arm.slot() + 1);
                    return Ok(Some(edge));
                }
                None => *self = Self { tile: TileId(self.tile.0 + 1), slot: None },
            }
        }
    }
}
