//! One profile's search tiles and paths.

use std::ops::Range;

use cairnway_formats::bits::BitWriter;
use cairnway_formats::header::SectionKind;
use cairnway_formats::page::PageSize;
use cairnway_formats::search_tile::{self, Arc, ArcRadius, DraftVertex, Radius, Tally, VertexId};
use cairnway_formats::table::{MAX_PROFILE_NAME, ProfileRow};
use cairnway_formats::totals::ADDRESS_BYTES;

use super::arcs::{StoredArc, StoredArcs};
use super::gather::{Sample, Tile};
use super::order::Order;
use super::totals::ShortcutTotals;
use super::{Writer, pack};
use crate::preprocess::{Prepared, Sampler};
use crate::{Error, Options, Result, parallel};

/// The most bytes that one arc can add to a tile.
const ARC_BYTES: usize = 10;
/// The most bytes that a tile with a single vertex takes apart from its arcs.
const VERTEX_BYTES: usize = 40;

/// A vertex with its arcs, or with as many of them as a page will take.
struct Piece<'a> {
    vertex: u32,
    arcs: &'a [StoredArc],
    /// Whether more of them follow in the next piece.
    spills: bool,
}

/// The tiles so far, for ids of one width.
struct Tiles<'a> {
    profile: &'a Prepared<'a>,
    arcs: &'a StoredArcs<'a>,
    size: PageSize,
    id_bits: u32,
    most_vertices: usize,
    /// The bytes that each tile leaves free for the address of its totals.
    spare_bytes: usize,
    pieces: Vec<Piece<'a>>,
    /// The pieces of each closed tile.
    ranges: Vec<Range<usize>>,
    /// The contents so far of the tile that is being filled.
    tally: Tally,
    /// For each vertex, the number of the last tile that has an arc to it. A tile stores each
    /// distinct head once.
    last_tile_of_head: Vec<u32>,
}

/// Writes the sections of the profile with this index. Returns its row, and each vertex's id.
pub(super) fn write(
    writer: &mut Writer,
    index: u8,
    profile: &Prepared<'_>,
    order: &Order,
    options: &Options,
) -> Result<(ProfileRow, Vec<VertexId>)> {
    let (hierarchy, roads, size) = (&profile.hierarchy, profile.states.turns.roads, writer.size());
    let (arcs, count) = (&StoredArcs::new(profile, options.listed_turn_bits)?, hierarchy.len());
    let arc_count: usize = (0..count as u32).map(|vertex| arcs.of(vertex).len()).sum();
    let junction_row =
        |vertex: u32| order.rows[roads.junction(hierarchy.states[vertex as usize]) as usize];
    let sample = Sample::new(&Sampler::new(profile, &order.junctions), count, junction_row);

    let has_totals = options.stores_totals(&roads.network);

    let attempt = |id_bits: u32| -> Result<_> {
        let (pieces, ranges, tally) = Default::default();
        let (most_vertices, last_tile_of_head) = (options.tile_items, vec![u32::MAX; count]);
        let mut tiles = Tiles {
            profile,
            arcs,
            size,
            id_bits,
            most_vertices,
            spare_bytes: if has_totals { ADDRESS_BYTES } else { 0 },
            pieces,
            ranges,
            tally,
            last_tile_of_head,
        };
        sample.gather(&mut tiles);
        Ok((std::mem::take(&mut tiles.ranges), tiles))
    };
    let least_tiles = (arc_count * 4 + count * 12) / size.bytes();
    let (ranges, tiles, bits) =
        pack::with_id_bits(least_tiles, VertexId::PER_TILE, attempt)?.ok_or_else(too_large)?;
    drop(sample);

    let mut ids = vec![VertexId::default(); count];
    for (tile, range) in ranges.iter().enumerate().rev() {
        for (slot, piece) in (0..).zip(&tiles.pieces[range.clone()]) {
            ids[piece.vertex as usize] = VertexId::new(tile as u32, slot);
        }
    }
    let id = |vertex: u32| ids[vertex as usize];
    let (mut stream, mut starts) = (BitWriter::default(), Vec::with_capacity(tiles.pieces.len()));
    for batch in tiles.pieces.chunks(1 << 14) {
        let records = parallel::map(batch, |piece| arcs.encode(piece.vertex, piece.arcs, id, bits));
        for record in records {
            starts.push(stream.position());
            stream.append(&record);
        }
    }
    writer.stream(SectionKind::Paths, Some(index), arc_count, stream);
    let pages: Option<Vec<_>> =
        parallel::map(&ranges, |range| tiles.encode(range.clone(), &starts, id))
            .into_iter()
            .collect();
    let mut pages = pages.ok_or_else(too_large)?;
    let piece = |index: usize| (tiles.pieces[index].vertex, tiles.pieces[index].arcs);
    if has_totals
        && let Some(totals) =
            ShortcutTotals::new(profile, arcs).encode(piece, &ranges, &mut pages, size)
    {
        writer.pages(SectionKind::ShortcutTotals, Some(index), arc_count, totals);
    }
    writer.pages(SectionKind::SearchTiles, Some(index), count, pages);

    let row = ProfileRow {
        arcs: (arc_count as u32).into(),
        vertex_bits: bits as u8,
        ..profile_row(profile, index)?
    };
    Ok((row, ids))
}

fn too_large() -> Error {
    Error::Limit("the shortcuts need more tiles than an image can number; use larger pages".into())
}

fn profile_row(profile: &Prepared<'_>, index: u8) -> Result<ProfileRow> {
    let (turns, potentials) = (&profile.states.turns, &profile.potentials);
    let rules = &turns.roads.network.profiles[usize::from(index)];
    Error::within(rules.name.len(), 1..=MAX_PROFILE_NAME, "bytes in the name of a profile")?;
    let flag = |is_set: bool, flag: u8| if is_set { flag } else { 0 };
    Ok(ProfileRow {
        name: std::array::from_fn(|byte| rules.name.as_bytes().get(byte).copied().unwrap_or(0)),
        u_turn_cost: rules.u_turn.cost.into(),
        u_turn_time: rules.u_turn.time.into(),
        quantum: potentials.quantum.into(),
        landmark_lanes: potentials.landmark_lanes,
        separator_lanes: potentials.separator_lanes,
        flags: ProfileRow::ARC_RADII
            | flag(profile.hierarchy.symmetric, ProfileRow::SYMMETRIC)
            | flag(turns.u_turn == 0 && turns.exceptions.is_empty(), ProfileRow::NO_TURNS),
        ..ProfileRow::default()
    })
}

impl Tile for Tiles<'_> {
    fn take(&mut self, vertex: u32) -> bool {
        let (arcs, tile, mut tally) = (self.arcs.of(vertex), self.ranges.len() as u32, self.tally);
        let heads = || arcs.chunk_by(|a, b| a.head == b.head).map(|same| same[0].head as usize);
        tally.spare_bytes = self.spare_bytes;
        tally.vertices += 1;
        tally.arcs += arcs.len() as u32;
        tally.heads += heads().filter(|&head| self.last_tile_of_head[head] != tile).count() as u32;
        tally.heaviest = arcs.iter().map(|arc| arc.weight).fold(tally.heaviest, u32::max);
        tally.paths += arcs.iter().map(|arc| arc.record_bits(self.id_bits)).sum::<u64>();
        let lanes = self.profile.potentials.of(vertex).len();
        if tally.fits(lanes, self.id_bits, self.size)
            && tally.vertices as usize <= self.most_vertices
        {
            heads().for_each(|head| self.last_tile_of_head[head] = tile);
            self.pieces.push(Piece { vertex, arcs, spills: false });
            self.tally = tally;
        } else if tally.vertices == 1 {
            // The vertex is too large for an empty tile, so its arcs are spread over several. A new
            // empty tile follows them.
            let certain = (self.size.payload() - VERTEX_BYTES) / ARC_BYTES;
            let mut parts = arcs.chunks(certain).peekable();
            while let Some(arcs) = parts.next() {
                self.pieces.push(Piece { vertex, arcs, spills: parts.peek().is_some() });
                self.close();
            }
        } else {
            return false;
        }
        true
    }

    fn close(&mut self) {
        let range = self.ranges.last().map_or(0, |last| last.end)..self.pieces.len();
        self.ranges.extend((!range.is_empty()).then_some(range));
        self.tally = Tally::default();
    }
}

impl Tiles<'_> {
    /// The tile of the pieces in `range`, whose paths begin at `starts`.
    fn encode(
        &self,
        range: Range<usize>,
        starts: &[u64],
        id: impl Fn(u32) -> VertexId,
    ) -> Option<Vec<u8>> {
        let Prepared { hierarchy, radii, potentials, .. } = self.profile;
        let arc = |vertex: u32, &StoredArc { head, weight, up, down, .. }: &_| {
            let radius = |is_used: bool, backward: bool| {
                let arcs = &hierarchy.arcs(backward)[0][vertex as usize];
                let index = arcs.partition_point(|arc| arc.other < head);
                if is_used { radii.of_arcs(vertex, backward)[index] } else { 0 }
            };
            let radius = radius(up, false).max(radius(down, true));
            (
                Arc { head: id(head), weight, up, down },
                ArcRadius::covering(radius, potentials.quantum),
            )
        };
        let draft = |index: usize| {
            let Piece { vertex, arcs, .. } = self.pieces[index];
            DraftVertex {
                radius: Radius::covering(radii.vertices[vertex as usize]),
                lanes: potentials.of(vertex),
                arcs: arcs.iter().map(|stored| arc(vertex, stored)).collect(),
                paths: starts[index],
            }
        };
        let spills = self.pieces[range.start].spills;
        search_tile::encode(&range.map(draft).collect::<Vec<_>>(), spills, self.size)
    }
}
