//! The data of the methods that search the plain roads.
//!
//! Bounds are measured between junctions with every turn free, which can only make them lower.
//! Radii and pockets rule junctions out, so they heed the turns.

mod choice;
mod exits;
mod fastmap;
mod graph;
mod landmarks;
mod lanes;
mod local;
mod options;
mod plane;
mod pockets;
mod radii;
mod separators;

use cairnway_formats::grid::Grid;
use cairnway_formats::header::SectionKind;
use cairnway_formats::methods::Plane;
use cairnway_formats::search_tile::VertexId;
use graph::Junctions;
pub(crate) use lanes::Table;
pub use options::{MethodOptions, Selection, SeparatorSource};
pub(crate) use plane::plane;

use super::{Point, Prepared};
use crate::{Error, Progress, Result};

/// One profile, and the order in which the image has its junctions.
pub(crate) struct Site<'a> {
    pub(crate) name: &'a str,
    pub(crate) prepared: &'a Prepared<'a>,
    /// For each vertex of the hierarchy.
    pub(crate) vertices: &'a [VertexId],
    /// The junction of each row, and the row of each junction.
    pub(crate) junctions: &'a [u32],
    pub(crate) rows: &'a [u32],
    /// For each junction.
    pub(crate) places: &'a [Point],
    pub(crate) grid: Grid,
    pub(crate) plane: Plane,
}

/// Makes each table that `options` asks for, and hands it to `store`.
pub(crate) fn tables(
    site: &Site<'_>,
    options: &MethodOptions,
    progress: &dyn Progress,
    mut store: impl FnMut(SectionKind, Table),
) -> Result<()> {
    let mut kinds = options.sections.clone();
    kinds.sort_by_key(|&kind| kind as u16);
    kinds.dedup();
    if kinds.is_empty() {
        return Ok(());
    }
    let graph = Junctions::new(site);
    for kind in kinds {
        let stage = |steps: usize| {
            progress.stage(&format!("{}: {}", site.name, kind.name()), steps as u64);
        };
        stage(1);
        let table = match kind {
            SectionKind::Landmarks => landmarks::table(&graph, options),
            SectionKind::FastMap => fastmap::table(&graph, options),
            SectionKind::Separators => separators::chosen(site, &graph, options)?,
            SectionKind::GlobalSeparators => separators::global(&graph, options),
            SectionKind::LocalSeparators => local::table(&graph, options),
            SectionKind::Radii => radii::proven(site, options, stage, progress),
            SectionKind::SampledRadii => radii::sampled(site, &graph),
            SectionKind::Exits => {
                let [index, exits] = exits::tables(site, &pockets::pockets(site, &graph))?;
                store(SectionKind::ExitIndex, index);
                exits
            }
            _ => return Err(Error::Limit(format!("no method asks for {}", kind.name()))),
        };
        store(kind, table);
    }
    Ok(())
}
