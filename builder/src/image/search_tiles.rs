//! One profile's search tiles and paths.

use std::ops::Range;

use cairnway_formats::bits::{BitWriter, mask};
use cairnway_formats::header::SectionKind;
use cairnway_formats::page::PageSize;
use cairnway_formats::search_tile::{self, Arc, DraftVertex, Radius, VertexId};
use cairnway_formats::table::{MAX_PROFILE_NAME, ProfileRow};
use rayon::prelude::*;

use super::arcs::{StoredArc, StoredArcs};
use super::order::Order;
use super::{Writer, pack};
use crate::preprocess::Prepared;
use crate::{Error, Options, Result};

/// The vertices in the top band, and how many times more each band has than the one above.
const TOP_BAND: usize = 32;
const BAND_RATIO: usize = 4;

/// The most bytes that an arc can add to a tile, and that all else of a lone vertex takes.
const ARC_BYTES: usize = 10;
const VERTEX_BYTES: usize = 40;

/// A vertex with its arcs, or with as many of them as a page will take.
struct Piece<'a> {
    vertex: u32,
    arcs: &'a [StoredArc],
    /// Whether more of them follow in the next piece.
    spills: bool,
}

struct Tiles<'a> {
    profile: &'a Prepared<'a>,
    size: PageSize,
    pieces: Vec<Piece<'a>>,
}

/// Writes the sections of the profile with this index. Returns its row, and each vertex's id.
pub(super) fn write(
    writer: &mut Writer,
    index: u8,
    profile: &Prepared<'_>,
    order: &Order,
    options: &Options,
) -> Result<(ProfileRow, Vec<VertexId>)> {
    let (hierarchy, size) = (&profile.hierarchy, writer.size());
    let arcs = StoredArcs::new(profile, options.listed_turn_bits)?;
    let mut tiles = Tiles { profile, size, pieces: Vec::new() };
    banded(profile, order).into_iter().for_each(|vertex| tiles.add(vertex, arcs.of(vertex)));
    let arc_count: usize = tiles.pieces.iter().map(|piece| piece.arcs.len()).sum();

    // Until the tiles are cut, distinct stand-ins of the full width take the place of the ids.
    let attempt = |bits: u32| {
        let length = |piece: &Piece<'_>| {
            arcs.encode(piece.vertex, piece.arcs, |_| VertexId(0), bits).position()
        };
        let lengths: Vec<u64> = tiles.pieces.par_iter().map(length).collect();
        let starts: Vec<u64> = lengths
            .iter()
            .scan(0, |end, length| Some(std::mem::replace(end, *end + length)))
            .collect();
        let fits =
            |range| tiles.encode(range, &starts, |vertex| VertexId(mask(bits) - vertex)).is_some();
        let ranges = pack::pack(tiles.pieces.len(), options.tile_items, fits);
        ranges.map(|ranges| (ranges, starts)).map_err(|_| too_large())
    };
    let least_tiles =
        (arc_count * 3 / size.bytes()).max(hierarchy.len().div_ceil(VertexId::PER_TILE as usize));
    let (ranges, starts, bits) =
        pack::with_id_bits(least_tiles, VertexId::PER_TILE, attempt)?.ok_or_else(too_large)?;

    let mut ids = vec![VertexId::default(); hierarchy.len()];
    for (tile, range) in ranges.iter().enumerate().rev() {
        for (slot, piece) in (0..).zip(&tiles.pieces[range.clone()]) {
            ids[piece.vertex as usize] = VertexId::new(tile as u32, slot);
        }
    }
    let id = |vertex: u32| ids[vertex as usize];
    let pages: Option<Vec<_>> =
        ranges.into_par_iter().map(|range| tiles.encode(range, &starts, id)).collect();
    writer.pages(
        SectionKind::SearchTiles,
        Some(index),
        hierarchy.len(),
        pages.ok_or_else(too_large)?,
    );
    let mut stream = BitWriter::default();
    for batch in tiles.pieces.chunks(1 << 14) {
        let records = batch.par_iter().map(|piece| arcs.encode(piece.vertex, piece.arcs, id, bits));
        records.collect::<Vec<_>>().iter().for_each(|record| stream.append(record));
    }
    writer.stream(SectionKind::Paths, Some(index), arc_count, stream);

    let row = ProfileRow {
        arcs: (arc_count as u32).into(),
        vertex_bits: bits as u8,
        ..row(profile, index)?
    };
    Ok((row, ids))
}

fn too_large() -> Error {
    Error::Limit("the shortcuts need more tiles than an image can number; use larger pages".into())
}

fn row(profile: &Prepared<'_>, index: u8) -> Result<ProfileRow> {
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
        flags: flag(profile.hierarchy.symmetric, ProfileRow::SYMMETRIC)
            | flag(turns.u_turn == 0 && turns.exceptions.is_empty(), ProfileRow::NO_TURNS),
        ..ProfileRow::default()
    })
}

/// The vertices by band of importance, the top band first, and within a band by place. A search
/// stays near its end in the low bands and spreads out in the high ones, so it reads few tiles.
fn banded(profile: &Prepared<'_>, order: &Order) -> Vec<u32> {
    let (hierarchy, roads) = (&profile.hierarchy, profile.states.turns.roads);
    let mut vertices: Vec<u32> = (0..hierarchy.len() as u32).collect();
    vertices.par_sort_by_cached_key(|&vertex| {
        let above = (hierarchy.len() - 1 - vertex as usize) / TOP_BAND;
        let junction = roads.junction(hierarchy.states[vertex as usize]);
        (above.checked_ilog(BAND_RATIO), order.places[junction as usize])
    });
    vertices
}

impl<'a> Tiles<'a> {
    fn add(&mut self, vertex: u32, arcs: &'a [StoredArc]) {
        let certain = (self.size.payload() - VERTEX_BYTES) / ARC_BYTES;
        let whole = Piece { vertex, arcs, spills: false };
        let fits = || {
            let draft = self.draft(&whole, 0, |head| VertexId(u32::MAX - head));
            search_tile::encode(&[draft], false, self.size).is_some()
        };
        if arcs.len() <= certain || fits() {
            return self.pieces.push(whole);
        }
        let last = arcs.len().div_ceil(certain) - 1;
        let pieces = arcs.chunks(certain).enumerate();
        self.pieces.extend(pieces.map(|(number, arcs)| Piece {
            vertex,
            arcs,
            spills: number < last,
        }));
    }

    fn draft(
        &self,
        piece: &Piece<'_>,
        paths: u64,
        id: impl Fn(u32) -> VertexId,
    ) -> DraftVertex<'a> {
        let arc = |arc: &StoredArc| Arc {
            head: id(arc.head),
            weight: arc.weight,
            up: arc.up,
            down: arc.down,
        };
        DraftVertex {
            radius: Radius::covering(self.profile.radii[piece.vertex as usize]),
            lanes: self.profile.potentials.of(piece.vertex),
            arcs: piece.arcs.iter().map(arc).collect(),
            paths,
        }
    }

    fn encode(
        &self,
        range: Range<usize>,
        starts: &[u64],
        id: impl Fn(u32) -> VertexId,
    ) -> Option<Vec<u8>> {
        let spills = self.pieces[range.clone()].iter().any(|piece| piece.spills);
        if spills && range.len() > 1 {
            return None;
        }
        let drafts: Vec<_> =
            range.map(|index| self.draft(&self.pieces[index], starts[index], &id)).collect();
        search_tile::encode(&drafts, spills, self.size)
    }
}
