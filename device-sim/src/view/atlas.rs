//! Where one profile's vertices and tiles lie. An image stores no positions for its search
//! vertices, as a device has no use for them, so they are found from the junctions that link there.

use std::collections::HashMap;

use cairnway_core::{Coordinate, Scan};
use cairnway_formats::grid::{GridPoint, Rect};
use cairnway_formats::header::{Extent, SectionKind};
use cairnway_formats::road_tile::{ArmId, RoadLayout, RoadTile, TileId};
use cairnway_formats::search_tile::VertexId;
use cairnway_host::Opened;

pub(super) struct Atlas {
    roads: Extent,
    search: Extent,
    /// In the order of their ids.
    vertices: Vec<(VertexId, GridPoint)>,
    /// The bounds of each road tile, and of the vertices of each search tile.
    road_tiles: Vec<Rect>,
    search_tiles: HashMap<u32, Rect>,
}

impl Atlas {
    pub(super) fn new(image: &Opened<'_>, profile: u8) -> Self {
        let roads = image.extent(SectionKind::RoadTiles, None);
        let search = image.extent(SectionKind::SearchTiles, Some(profile));
        let index = image.rows(image.extent(SectionKind::Index, None));
        let road_tiles = index.take(roads.pages as usize).collect();
        let (mut vertices, mut search_tiles) = (Vec::new(), HashMap::<_, Rect>::new());
        for id in (0..roads.pages).map(TileId) {
            with_tile(image, roads, id, |tile| {
                let mut slot = 0;
                while slot < tile.arms() {
                    let junction = tile.junction(ArmId::new(id, slot));
                    slot += junction.arms;
                    // A link holds from its arm on, so a junction that has any has one for its last.
                    let arms = (0..junction.arms).rev().map(|number| junction.arm(number));
                    let linked = arms.map_while(|arm| tile.link(profile, junction, arm));
                    for vertex in linked {
                        if vertices.last().is_none_or(|&(last, _)| last != vertex) {
                            vertices.push((vertex, tile.position(junction.first)));
                        }
                    }
                }
            });
        }
        vertices.sort_unstable_by_key(|(vertex, _)| vertex.0);
        for &(vertex, point) in &vertices {
            let bounds = search_tiles.entry(vertex.tile()).or_insert(Rect::at(point));
            *bounds = bounds.union(Rect::at(point));
        }
        Self { roads, search, vertices, road_tiles, search_tiles }
    }

    pub(super) fn position(&self, image: &Opened<'_>, scan: Scan) -> Option<Coordinate> {
        let arm = ArmId(scan.id);
        let point = match scan.is_shortcut {
            true => {
                let row = self.vertices.binary_search_by_key(&scan.id, |(vertex, _)| vertex.0);
                row.ok().map(|row| self.vertices[row].1)
            }
            false => with_tile(image, self.roads, arm.tile(), |tile| tile.position(arm)),
        };
        Some(image.header.grid.coordinate(point?))
    }

    /// What kind of page `number` is, and the corners of its part of the map if it has one.
    pub(super) fn page(
        &self,
        image: &Opened<'_>,
        number: u32,
    ) -> (&'static str, Option<[Coordinate; 2]>) {
        let within =
            |section: Extent| number.checked_sub(section.first).filter(|&it| it < section.pages);
        let (kind, bounds) = match (within(self.roads), within(self.search)) {
            (Some(tile), _) => ("road-tile", self.road_tiles.get(tile as usize)),
            (_, Some(tile)) => ("search-tile", self.search_tiles.get(&tile)),
            _ => ("other", None),
        };
        (kind, bounds.map(|it| it.corners().map(|corner| image.header.grid.coordinate(corner))))
    }
}

pub(super) fn with_tile<T>(
    image: &Opened<'_>,
    roads: Extent,
    id: TileId,
    read: impl FnOnce(RoadTile<'_>) -> T,
) -> Option<T> {
    let page = image.page(roads.page(id.0)?)?;
    Some(read(RoadLayout::parse(page)?.over(page)))
}
