//! The edges that may reach into an area, found through the spatial index.

use cairnway_formats::grid::{GridPoint, Rect};
use cairnway_formats::index;
use cairnway_formats::road_tile::{ArmId, TileId};

use super::{Edge, Map};
use crate::error::Result;
use crate::geo::Plane;
use crate::storage::Storage;

/// A decimetre is 9 units. Using 12 allows for the distortion of the flat map.
const UNITS_IN_A_DECIMETRE: u32 = 12;

/// Rounding to the grid can put an edge's end this many steps farther from an area than it is.
const ROUNDING_STEPS: u32 = 3;

/// The lengths of the grid's steps have this many binary places.
const PLACES: u32 = 8;

/// A step's length and a number of steps are cut to this, so that their product fits 32 bits. That
/// can only let more edges pass.
const MOST: u32 = u16::MAX as u32;

/// A cursor on the edges that may reach into an area.
#[derive(Clone, Copy, Default)]
pub(crate) struct Nearby {
    tile: TileId,
    /// The next arm to look at, once the index has said that the tile meets the area.
    slot: Option<u32>,
}

/// What a [`Nearby`] has come to.
pub(crate) enum Near {
    /// An edge, seen from its tail. The cursor stays before it until it is told to
    /// [`pass`](Nearby::pass) it, so that a failed read loses no edge.
    Edge(Edge),
    EndOfTile,
    End,
}

impl Nearby {
    /// The next edge that may reach into `area`, looking through one tile at the most. The area may
    /// shrink from one call to the next. `plane` must not overestimate any distance in it.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(crate) fn peek<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        area: &Rect,
        plane: &Plane,
    ) -> Result<Near> {
        let (tiles, rows) = (map.sections.roads.pages, map.sections.index);
        let meets = |row| map.pages.row_in_place(rows, row).map(|rect| area.meets(rect));
        if self.slot.is_none() && !index::next_tile(tiles, &mut self.tile, meets)? {
            return Ok(Near::End);
        }
        // Weights say nothing about distances, so on such a map every edge passes.
        let step = if map.lengths_are_weights() { 0 } else { map.header.grid.step() };
        let height = ((step << PLACES) / UNITS_IN_A_DECIMETRE).min(MOST);
        let (width, slack, area) = (plane.shrink(height), ROUNDING_STEPS * height, *area);
        let decimetres = |point: GridPoint| {
            let [across, up] = area.gaps(point).map(|steps| steps.min(MOST));
            (across * width).max(up * height).saturating_sub(slack) >> PLACES
        };
        let slot = self.slot.get_or_insert(0);
        match map.tile(self.tile)?.next_reaching(self.tile, *slot, decimetres) {
            Some(found) => {
                *slot = found;
                Ok(Near::Edge(map.edge(ArmId::new(self.tile, found))?))
            }
            None => {
                *self = Self { tile: TileId(self.tile.0 + 1), slot: None };
                Ok(Near::EndOfTile)
            }
        }
    }

    /// Moves past the edge that [`peek`](Self::peek) has returned.
    pub(crate) fn pass(&mut self) {
        self.slot = self.slot.map(|slot| slot + 1);
    }
}
