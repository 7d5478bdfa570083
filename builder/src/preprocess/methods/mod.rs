//! The optional data for the methods that search the road graph itself, without the contraction
//! hierarchy.
//!
//! Heuristics are computed between junctions as if every turn were free, which can only lower them.
//! Radii and pockets let a search skip junctions, so they must take the turns into account.
//!
//! The tables have a *row* for each junction, in the order of the road tiles.

mod choice;
mod exits;
mod fastmap;
mod graph;
mod input;
mod junction_radii;
mod landmarks;
mod lanes;
mod local;
mod options;
mod plane;
mod pockets;
mod separators;

use cairnway_formats::header::SectionKind;
use graph::Junctions;
pub(crate) use input::Input;
pub(crate) use lanes::Table;
pub use options::{MethodOptions, Selection, SeparatorSource};
pub(crate) use plane::plane;

use crate::{Error, Progress, Result};

/// Makes each table that `options` asks for, and hands it to `store`.
pub(crate) fn tables(
    input: &Input<'_>,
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
    let graph = Junctions::new(input);
    for kind in kinds {
        let stage = |steps: usize| {
            progress.stage(&format!("{}: {}", input.name, kind.name()), steps as u64);
        };
        stage(1);
        let table = match kind {
            SectionKind::Landmarks => landmarks::table(&graph, options),
            SectionKind::FastMap => fastmap::table(&graph, options),
            SectionKind::Separators => separators::chosen(input, &graph, options)?,
            SectionKind::GlobalSeparators => separators::global(&graph, options),
            SectionKind::LocalSeparators => local::table(&graph, options),
            SectionKind::Radii => junction_radii::proven(input, options, stage, progress),
            SectionKind::SampledRadii => junction_radii::sampled(input, &graph),
            SectionKind::Exits => {
                let [index, exits] = exits::tables(input, &pockets::pockets(input, &graph))?;
                store(SectionKind::ExitIndex, index);
                exits
            }
            _ => return Err(Error::Limit(format!("no method asks for {}", kind.name()))),
        };
        store(kind, table);
    }
    Ok(())
}
