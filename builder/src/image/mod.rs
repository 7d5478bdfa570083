//! Lays a prepared network out in pages.

mod arcs;
mod bounds;
mod gather;
mod heights;
mod order;
mod pack;
mod places;
mod road_tiles;
mod search_tiles;
mod segments;
mod signs;
mod styles;
mod totals;
mod writer;

use std::path::Path;

use cairnway_formats::header::SectionKind;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::table::{IdIndexRow, IdRow, ProfileRow};
use cairnway_formats::timed::TimedRestrictionRow;
use writer::Writer;

use crate::network::{Directed, Network, TimedRestriction};
use crate::preprocess::methods;
use crate::roads::{Roads, States, Turns};
use crate::{Options, Progress, Result, overlay, preprocess};

/// A finished map image.
pub struct Image {
    bytes: Vec<u8>,
    /// For each [`Directed::index`], the arm by which it leaves.
    arms: Vec<ArmId>,
}

impl Image {
    /// What a device stores.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The arm by which an edge of the network leaves its junction.
    ///
    /// # Panics
    ///
    /// If the network had no such edge.
    #[doc(hidden)]
    pub fn arm(&self, directed: Directed) -> ArmId {
        self.arms[directed.index()]
    }

    /// Writes the image to `path` atomically: after any failure the file is either unchanged or
    /// complete.
    pub fn save(&self, path: &Path) -> Result<()> {
        crate::save(path, &self.bytes)
    }
}

/// Prepares `network` for every profile, and lays it out. The same network and options give the
/// same bytes on any machine and any number of threads.
pub fn build(network: Network, options: &Options, progress: &dyn Progress) -> Result<Image> {
    let size = options.checked_page_size()?;
    let roads = Roads::new(network)?;
    let (network, grid) = (&roads.network, bounds::grid(&roads.network));
    let positions = preprocess::positions(&roads, &grid);

    let (mut prepared, mut component_sizes) = (Vec::new(), Vec::new());
    for (index, profile) in network.profiles.iter().enumerate() {
        progress.stage(&format!("{}: turns and islands", profile.name), 1);
        let states = States::new(Turns::new(&roads, index));
        component_sizes.push(crate::roads::component_sizes(&states));
        prepared.push(preprocess::prepare(states, &profile.name, &positions, options, progress)?);
    }

    progress.stage("writing tiles", prepared.len() as u64 + 1);
    let densest = prepared.iter().map(|profile| &profile.cells).max_by_key(|cells| cells.used());
    let order = order::Order::new(&roads, &positions, densest.expect("a network has a profile"));
    let mut writer = Writer::new(size);
    let styles = styles::write(&mut writer, network, &component_sizes)?;
    let (mut rows, mut profiles, mut overlaid) = (Vec::new(), Vec::new(), Vec::new());
    for (index, profile) in (0..).zip(prepared) {
        let (row, vertices) = search_tiles::write(&mut writer, index, &profile, &order, options)?;
        let plane = methods::plane(&profile.states.turns, &grid);
        let input = methods::Input {
            name: &network.profiles[usize::from(index)].name,
            prepared: &profile,
            vertices: &vertices,
            junctions: &order.junctions,
            rows: &order.rows,
            positions: &positions,
            grid,
            plane,
        };
        methods::tables(&input, &options.methods, progress, |kind, table| {
            writer.pages(kind, Some(index), table.rows(), table.encode(size));
        })?;
        let links = profile.hierarchy.states.iter().copied().zip(vertices).collect();
        let exceptions = profile.states.turns.exceptions.clone();
        profiles.push(road_tiles::ProfileData { links, exceptions });
        overlaid.extend((!options.compact).then_some((profile.states, profile.cells)));
        rows.push(ProfileRow { plane, ..row });
        progress.advance(1);
    }
    writer.table(SectionKind::Profiles, None, &rows);
    let content = road_tiles::Content { roads: &roads, grid, order: &order, styles, profiles };
    let arm_ids = road_tiles::write(&mut writer, &content, options)?;
    for (index, (profile, (states, cells))) in (0..).zip(network.profiles.iter().zip(&overlaid)) {
        let input =
            overlay::Input { profile, states, cells, positions: &positions, arm_ids: &arm_ids };
        if let Some(streams) = overlay::build(&input, options, size, progress) {
            writer.stream(SectionKind::Overlay, Some(index), streams.regions, streams.blocks);
            writer.stream(SectionKind::OverlayPaths, Some(index), streams.arcs, streams.paths);
            if let Some((blocks, pages)) = streams.totals {
                writer.pages(SectionKind::OverlayTotals, Some(index), blocks, pages);
            }
        }
    }
    drop(overlaid);

    let arm = |directed: Directed| arm_ids[roads.arm(directed) as usize];
    for (index, profile) in
        (0..).zip(&network.profiles).filter(|(_, profile)| !profile.timed_restrictions.is_empty())
    {
        let row = |restriction: &TimedRestriction| {
            TimedRestrictionRow::with_timing(
                restriction.from.map(|from| arm(from.reversed())),
                arm(restriction.onto),
                restriction.timing,
            )
        };
        let mut rows: Vec<TimedRestrictionRow> =
            profile.timed_restrictions.iter().map(row).collect();
        rows.sort_by_key(TimedRestrictionRow::exit);
        writer.table(SectionKind::TimedBans, Some(index), &rows);
    }
    if options.keep_ids && !network.source.lengths_are_weights {
        writer.table(SectionKind::Segments, None, &segments::rows(network, arm));
    }
    if options.keep_ids {
        let id = |junction: u32| network.junctions[junction as usize].id;
        let ids: Vec<IdRow> = order.junctions.iter().map(|&junction| id(junction).into()).collect();
        writer.table(SectionKind::Ids, None, &ids);
        let row = |junction| {
            IdIndexRow::new(id(junction), arm_ids[roads.arms_at(junction).start as usize])
        };
        let mut index: Vec<IdIndexRow> = (0..roads.junction_count()).map(row).collect();
        index.sort_by_key(IdIndexRow::id);
        index.dedup_by_key(|row| row.id());
        writer.table(SectionKind::IdIndex, None, &index);
    }
    if !options.compact {
        progress.stage("writing places", 1);
        places::write(&mut writer, &network.places)?;
    }
    let directed_edges = (0..network.edges.len() as u32)
        .flat_map(|edge| [false, true].map(|back| Directed::new(edge, back)));
    let arms = directed_edges.map(arm).collect();
    Ok(Image { bytes: writer.finish(network, grid, options.key.as_ref())?, arms })
}
