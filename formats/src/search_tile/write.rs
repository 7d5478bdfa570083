//! Encodes a search tile.

use alloc::vec::Vec;

use super::*;
use crate::bits::{BitWriter, palette_of, widest};
use crate::page::PageSize;

/// A vertex to be stored.
#[derive(Clone, Debug)]
pub struct DraftVertex<'a> {
    /// Its radius.
    pub radius: Radius,
    /// Its potentials. Every vertex must have the same number of them.
    pub lanes: &'a [u8],
    /// Its arcs, each with its radius.
    pub arcs: Vec<(Arc, ArcRadius)>,
    /// The bit of the path stream at which the records of its arcs start. It must be larger for
    /// each later vertex.
    pub paths: u64,
}

/// The counts that the size of a tile depends on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// How many vertices the tile has.
    pub vertices: u32,
    /// How many arcs those vertices have.
    pub arcs: u32,
    /// How many distinct heads those arcs have.
    pub heads: u32,
    /// The greatest weight.
    pub heaviest: u32,
    /// The bits of the arcs' paths.
    pub paths: u64,
    /// The bytes that have to stay free at the end of the payload.
    pub spare_bytes: usize,
}

impl Tally {
    /// Whether such a tile is sure to fit in a page, if each vertex has `lanes` potentials and a
    /// vertex id takes `id_bits` bits.
    pub fn fits(&self, lanes: usize, id_bits: u32, size: PageSize) -> bool {
        let Ok(paths) = u32::try_from(self.paths) else { return false };
        let columns = [
            (self.vertices, 8 * (1 + lanes as u32) + width_of(paths)),
            (self.vertices + 1, width_of(self.arcs)),
            (self.heads, id_bits),
            (self.arcs, 2 + index_width(self.heads) + width_of(self.heaviest) + ArcRadius::BITS),
        ];
        let bits: u64 =
            columns.iter().map(|&(rows, width)| u64::from(rows) * u64::from(width)).sum();
        self.vertices <= VertexId::PER_TILE
            && bits <= 8 * (size.payload() - size_of::<Head>() - self.spare_bytes) as u64
    }
}

/// The payload of a tile, or `None` if `vertices` are too much for one page. With `spills`, the
/// tile has one vertex, whose arcs go on in the first vertex of the next tile.
pub fn encode(vertices: &[DraftVertex<'_>], spills: bool, size: PageSize) -> Option<Vec<u8>> {
    let with_radii = || vertices.iter().flat_map(|vertex| &vertex.arcs);
    let arcs = || with_radii().map(|(arc, _)| arc);
    let heads = palette_of(arcs().map(|arc| arc.head.0));
    let first_path = vertices.first()?.paths;
    let paths = vertices.iter().map(|vertex| u32::try_from(vertex.paths - first_path).ok());
    let paths: Vec<u32> = paths.collect::<Option<_>>()?;
    let head = Head {
        paths: StreamBase::new(first_path, size),
        arcs: u16::try_from(arcs().count()).ok()?.into(),
        heads: u16::try_from(heads.len()).ok()?.into(),
        vertices: u8::try_from(vertices.len()).ok().filter(|&n| n <= VertexId::PER_TILE as u8)?,
        spills: spills.into(),
        path_bits: widest(paths.iter().copied()),
        head_bits: widest(heads.iter().copied()),
        weight_bits: widest(arcs().map(|arc| arc.weight)),
    };

    let mut out = BitWriter::after(head.as_bytes());
    for vertex in vertices {
        out.column([&vertex.radius.0].into_iter().chain(vertex.lanes).map(|&byte| byte.into()), 8);
    }
    let ends = vertices.iter().scan(0, |end, vertex| {
        *end += vertex.arcs.len() as u32;
        Some(*end)
    });
    out.column([0].into_iter().chain(ends), width_of(head.arcs.get().into()) as u8);
    out.column(paths, head.path_bits);
    out.column(heads.iter().copied(), head.head_bits);
    for arc in arcs() {
        out.push(u32::from(arc.up) | u32::from(arc.down) << 1, 2);
        let index = heads.partition_point(|&other| other < arc.head.0);
        out.push(index as u32, index_width(heads.len() as u32));
        out.push(arc.weight, head.weight_bits.into());
    }
    out.column(with_radii().map(|(_, radius)| radius.0.into()), ArcRadius::BITS as u8);
    Some(out.finish()).filter(|payload| payload.len() <= size.payload())
}
