//! One profile's road graph, read straight from an image, for drawing pairs and making up traffic.

use std::collections::HashSet;

use cairnway_core::{ArmId, Coordinate};
use cairnway_formats::header::SectionKind;
use cairnway_formats::road_tile::{RoadLayout, RoadTile, TileId};
use cairnway_formats::table::{ComponentSize, StyleRow};

use crate::inspect::Opened;

pub(super) struct Roads<'a> {
    tiles: Vec<(RoadLayout, &'a [u8])>,
    styles: Vec<StyleRow>,
    /// The first arm and the position of each junction in the main connected component.
    pub(super) junctions: Vec<(ArmId, Coordinate)>,
}

impl<'a> Roads<'a> {
    pub(super) fn new(image: &Opened<'a>, profile: u8) -> Option<Self> {
        let extent = image.extent(SectionKind::RoadTiles, None);
        let tile = |index| {
            let page = image.page(extent.page(index)?)?;
            Some((RoadLayout::parse(page)?, page))
        };
        let mut roads = Self {
            tiles: (0..extent.pages).map(tile).collect::<Option<_>>()?,
            styles: image.rows(image.extent(SectionKind::Styles, Some(profile))).collect(),
            junctions: Vec::new(),
        };
        let mut junctions = Vec::new();
        for (id, (layout, page)) in (0..).map(TileId).zip(&roads.tiles) {
            let tile = layout.over(page);
            let arms = (0..tile.arms()).map(|slot| ArmId::new(id, slot));
            for arm in arms.filter(|&arm| tile.junction(arm).first == arm) {
                if roads.neighbours(arm).any(|(_, reach)| reach == ComponentSize::Mainland) {
                    junctions.push((arm, image.header.grid.coordinate(tile.position(arm))));
                }
            }
        }
        roads.junctions = junctions;
        Some(roads)
    }

    fn tile(&self, arm: ArmId) -> Option<RoadTile<'_>> {
        self.tiles.get(arm.tile().0 as usize).map(|(layout, page)| layout.over(page))
    }

    /// The first arm of each junction that is one edge on from `arm`'s, and that edge's reach.
    fn neighbours(&self, arm: ArmId) -> impl Iterator<Item = (ArmId, ComponentSize)> {
        let junction = self.tile(arm).map(|tile| tile.junction(arm)).unwrap_or_default();
        (0..junction.arms).map(move |number| junction.arm(number)).filter_map(|arm| {
            let twin = self.tile(arm)?.twin(arm);
            let owned = |owner| self.tile(owner).and_then(|t| Some(t.style(t.owned_edge(owner)?)));
            let style = self.styles.get(owned(arm).or_else(|| owned(twin))?.0 as usize)?;
            style.rules()[usize::from(owned(arm).is_none())]?;
            Some((self.tile(twin)?.junction(twin).first, style.component_size()))
        })
    }

    /// Each arm that owns an edge, its twin, and the edge's length and style.
    pub(super) fn edges(&self) -> impl Iterator<Item = ([ArmId; 2], u32, &StyleRow)> {
        (0..).map(TileId).zip(&self.tiles).flat_map(move |(id, (layout, page))| {
            let tile = layout.over(page);
            (0..tile.arms()).map(move |slot| ArmId::new(id, slot)).filter_map(move |arm| {
                let edge = tile.owned_edge(arm)?;
                Some((
                    [arm, tile.twin(arm)],
                    tile.length(edge),
                    self.styles.get(tile.style(edge).0 as usize)?,
                ))
            })
        })
    }

    /// The junctions whose fewest edges from `start` are `hops`.
    pub(super) fn at_hops(&self, start: ArmId, hops: u32) -> Vec<ArmId> {
        let (mut seen, mut ring) = (HashSet::from([start]), vec![start]);
        for _ in 0..hops {
            let next = ring.iter().flat_map(|&arm| self.neighbours(arm)).map(|(arm, _)| arm);
            ring = next.filter(|&arm| seen.insert(arm)).collect();
            if ring.is_empty() {
                break;
            }
        }
        ring
    }
}
