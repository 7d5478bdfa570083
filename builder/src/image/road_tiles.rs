//! The road tiles, and the shapes, names, heights and spatial index that go with them.

use std::collections::BTreeMap;
use std::ops::Range;

use cairnway_formats::bits::{BitWriter, mask};
use cairnway_formats::grid::{Grid, GridPoint, Rect};
use cairnway_formats::header::SectionKind;
use cairnway_formats::names::{self, NameId};
use cairnway_formats::road_tile::{
    ArmId, Draft, DraftArm, DraftEdge, DraftLink, DraftTurn, StyleId, TileId, Turn, Twin,
};
use cairnway_formats::search_tile::VertexId;
use cairnway_formats::{index, shape};

use super::order::Order;
use super::{Writer, heights, pack, signs};
use crate::network::Edge;
use crate::roads::Roads;
use crate::{Error, Options, Result, parallel};

/// What the road tiles store for one profile.
pub(super) struct ProfileData {
    /// The search vertex of each state that has one.
    pub(super) links: BTreeMap<u32, VertexId>,
    /// The listed turns, by entry arm and exit arm.
    pub(super) exceptions: BTreeMap<(u32, u32), Turn>,
}

/// Everything that goes into the road tiles.
pub(super) struct Content<'a> {
    pub(super) roads: &'a Roads,
    pub(super) grid: Grid,
    pub(super) order: &'a Order,
    /// For each edge.
    pub(super) styles: Vec<StyleId>,
    /// For each profile.
    pub(super) profiles: Vec<ProfileData>,
}

struct Tiles<'a> {
    content: &'a Content<'a>,
    /// For each junction in stored order, its position, and the number of arms stored before its
    /// first.
    positions: Vec<GridPoint>,
    arms_before: Vec<u32>,
    /// The stored id of each of the network's names, if it is used.
    names: Vec<Option<NameId>>,
    /// For each edge, where its shape starts in the stream; empty if none has one.
    shapes: Vec<Option<u64>>,
    /// Both lists are sorted by slot. Here a slot counts arms from the start of the first tile.
    links: Vec<DraftLink>,
    turns: Vec<DraftTurn>,
}

/// Writes the sections, and returns the id of each arm.
pub(super) fn write(
    writer: &mut Writer,
    content: &Content<'_>,
    options: &Options,
) -> Result<Vec<ArmId>> {
    let (roads, order, size) = (content.roads, content.order, writer.size());
    let tiles = Tiles::new(writer, content);

    let attempt = |bits: u32| {
        let fits = |range| tiles.draft(range, |_| ArmId(mask(bits))).encode(size).is_some();
        let ranges = pack::pack(order.junctions.len(), options.tile_items, fits).map_err(|row| {
            let id = roads.network.junctions[order.junctions[row] as usize].id;
            Error::Limit(format!(
                "node {id} has too many restrictions for one page; use larger pages"
            ))
        });
        ranges.map(|ranges| (ranges, ()))
    };
    let too_large = || {
        Error::Limit("the roads need more tiles than an image can number; use larger pages".into())
    };
    let least_tiles = roads.arm_count() as usize * 4 / size.bytes();
    let (ranges, ..) =
        pack::with_id_bits(least_tiles, ArmId::PER_TILE, attempt)?.ok_or_else(too_large)?;

    let mut ids = vec![ArmId::default(); roads.arm_count() as usize];
    for (tile, range) in (0..).map(TileId).zip(&ranges) {
        (0..)
            .zip(content.arms(range.clone()))
            .for_each(|(slot, arm)| ids[arm as usize] = ArmId::new(tile, slot));
    }
    let encode =
        |range: &Range<usize>| tiles.draft(range.clone(), |arm| ids[arm as usize]).encode(size);
    let pages: Option<Vec<_>> = parallel::map(&ranges, encode).into_iter().collect();
    writer.pages(SectionKind::RoadTiles, None, order.junctions.len(), pages.ok_or_else(too_large)?);
    if roads.network.source.has_coordinates {
        let rects = parallel::map(&ranges, |range| tiles.rect(range.clone()));
        writer.table(SectionKind::Index, None, &index::encode(rects));
    }
    heights::write(writer, roads, &order.junctions, &ranges);
    if options.signs {
        signs::write(writer, roads, (&order.junctions, &ranges), &ids)?;
    }
    Ok(ids)
}

impl Content<'_> {
    /// The arms of the junctions with these indexes in the stored order.
    fn arms(&self, rows: Range<usize>) -> impl Iterator<Item = u32> {
        self.order.junctions[rows].iter().flat_map(|&junction| self.roads.arms_at(junction))
    }

    /// The edges that start at those junctions, with their indexes. An edge is stored with the arm
    /// at its tail, which *owns* it.
    fn edges(&self, rows: Range<usize>) -> impl Iterator<Item = (usize, &Edge)> {
        let owned = self
            .arms(rows)
            .map(|arm| self.roads.directed(arm))
            .filter(|directed| !directed.is_backward());
        owned.map(|directed| (directed.edge(), &self.roads.network.edges[directed.edge()]))
    }

    fn position(&self, junction: u32) -> GridPoint {
        self.grid.point(self.roads.network.junctions[junction as usize].at)
    }

    /// The points at which `edge` bends, without those that rounding has merged.
    fn bends(&self, edge: &Edge) -> Vec<GridPoint> {
        let rounded = self.roads.network.shape(edge).iter().map(|&at| self.grid.point(at));
        let mut line: Vec<_> = [self.position(edge.tail)]
            .into_iter()
            .chain(rounded)
            .chain([self.position(edge.head)])
            .collect();
        line.dedup();
        line.get(1..line.len() - 1).unwrap_or_default().to_vec()
    }

    /// Writes the names in the order in which the tiles first use them, so that a route reads few
    /// pages of them.
    fn write_names(&self, writer: &mut Writer) -> Vec<Option<NameId>> {
        let all = &self.roads.network.names;
        let mut is_new = vec![true; all.len()];
        let used = self.edges(0..self.order.junctions.len()).filter_map(|(_, edge)| edge.name);
        let used: Vec<u32> =
            used.filter(|&name| std::mem::take(&mut is_new[name as usize])).collect();
        let texts =
            used.iter().map(|&name| (&*all[name as usize].street, &*all[name as usize].number));
        let (pages, stored) = names::encode(texts, writer.size());
        writer.pages(SectionKind::Names, None, used.len(), pages);
        let mut ids = vec![None; all.len()];
        used.iter().zip(stored).for_each(|(&name, id)| ids[name as usize] = Some(id));
        ids
    }

    fn write_shapes(&self, writer: &mut Writer) -> Vec<Option<u64>> {
        let (mut stream, mut starts) = (BitWriter::default(), Vec::new());
        for (index, edge) in
            self.edges(0..self.order.junctions.len()).filter(|(_, edge)| !edge.shape.is_empty())
        {
            let bends = self.bends(edge);
            if !bends.is_empty() {
                starts.resize(self.roads.network.edges.len(), None);
                starts[index] = Some(stream.position());
                shape::encode(&mut stream, self.position(edge.tail), &bends);
            }
        }
        writer.stream(SectionKind::Shapes, None, starts.iter().flatten().count(), stream);
        starts
    }
}

impl<'a> Tiles<'a> {
    fn new(writer: &mut Writer, content: &'a Content<'a>) -> Self {
        let (roads, junctions) = (content.roads, &content.order.junctions);
        let ends = junctions.iter().scan(0, |end, &junction| {
            *end += roads.arms_at(junction).len() as u32;
            Some(*end)
        });
        let mut tiles = Self {
            content,
            positions: parallel::map(junctions, |&junction| content.position(junction)),
            arms_before: [0].into_iter().chain(ends).collect(),
            names: content.write_names(writer),
            shapes: content.write_shapes(writer),
            links: Vec::new(),
            turns: Vec::new(),
        };
        for (profile, data) in (0..).zip(&content.profiles) {
            for (&arm, &vertex) in &data.links {
                tiles.links.push(DraftLink { profile, slot: tiles.slot(arm), vertex });
            }
            for (&(entry, exit), &turn) in &data.exceptions {
                tiles.turns.push(DraftTurn {
                    profile,
                    slot: tiles.slot(entry),
                    exit: roads.number(exit),
                    turn,
                });
            }
        }
        tiles.links.sort_by_key(|link| link.slot);
        tiles.turns.sort_by_key(|turn| turn.slot);
        tiles
    }

    /// How many arms come before `arm` in all the tiles.
    fn slot(&self, arm: u32) -> u32 {
        let (roads, order) = (self.content.roads, self.content.order);
        self.arms_before[order.rows[roads.junction(arm) as usize] as usize] + roads.number(arm)
    }

    /// The tile that holds the junctions in `rows`. `id` gives the id of an arm in another tile.
    fn draft(&self, rows: Range<usize>, id: impl Fn(u32) -> ArmId) -> Draft {
        let (content, roads) = (self.content, self.content.roads);
        let slots = self.arms_before[rows.start]..self.arms_before[rows.end];
        let arm = |arm: u32| {
            let (twin, slot) = (roads.twin(arm), self.slot(roads.twin(arm)));
            DraftArm {
                is_first: roads.number(arm) == 0,
                is_owner: !roads.directed(arm).is_backward(),
                twin: if slots.contains(&slot) {
                    Twin::Local(slot - slots.start)
                } else {
                    Twin::Foreign(id(twin))
                },
            }
        };
        let edge = |(index, edge): (usize, &Edge)| DraftEdge {
            length: edge.length,
            style: content.styles[index],
            name: edge.name.and_then(|name| self.names[name as usize]),
            shape: self.shapes.get(index).copied().flatten(),
        };
        let links = within(&self.links, &slots, |link| link.slot);
        let turns = within(&self.turns, &slots, |turn| turn.slot);
        Draft {
            first_junction: rows.start as u32,
            positions: self.positions[rows.clone()].to_vec(),
            arms: content.arms(rows.clone()).map(arm).collect(),
            edges: content.edges(rows).map(edge).collect(),
            links: links
                .iter()
                .map(|&link| DraftLink { slot: link.slot - slots.start, ..link })
                .collect(),
            turns: turns
                .iter()
                .map(|&turn| DraftTurn { slot: turn.slot - slots.start, ..turn })
                .collect(),
        }
    }

    /// The rectangle round the junctions in `rows` and the edges that they own.
    fn rect(&self, rows: Range<usize>) -> Rect {
        let content = self.content;
        let lines = content.edges(rows.clone()).flat_map(|(_, edge)| {
            let bends = content.roads.network.shape(edge).iter().map(|&at| content.grid.point(at));
            bends.chain([content.position(edge.head)])
        });
        let points = self.positions[rows].iter().copied().chain(lines);
        points.map(Rect::at).reduce(Rect::union).unwrap_or_default()
    }
}

/// Those of `sorted` whose slot is one of `slots`.
fn within<'a, T>(sorted: &'a [T], slots: &Range<u32>, slot: impl Fn(&T) -> u32) -> &'a [T] {
    let [start, end] =
        [slots.start, slots.end].map(|end| sorted.partition_point(|item| slot(item) < end));
    &sorted[start..end]
}
