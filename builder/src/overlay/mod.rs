//! The multi-level overlay, by which a device avoids kinds of road and gets round closures.
//!
//! 1. [`leaves`] gives each edge of the profile a leaf: its cell, or one for the edges between two
//!    boundary junctions.
//! 2. [`tree`] groups the leaves into nested regions, by the cuts of [`bisect`].
//! 3. [`blocks`] works out the cheapest paths across each leaf and region, for each variant,
//!    and [`hubs`] makes those fewer.
//! 4. [`streams`] encodes all that, with the [`totals`] of the long arcs.

mod bisect;
mod blocks;
mod hubs;
mod leaves;
mod streams;
mod totals;
mod tree;

use blocks::Blocks;
use cairnway_formats::page::PageSize;
use cairnway_formats::road_tile::ArmId;
use leaves::Leaves;
use streams::{Encoder, Streams};
use tree::Tree;

use crate::network::Profile;
use crate::preprocess::{Cells, Point};
use crate::roads::States;
use crate::{Options, Progress};

/// Every combination of motorway, toll and ferry is stored for every profile.
const ALWAYS_STORED: u8 = 0b111;

/// What the overlay of one profile is made from.
pub(crate) struct Input<'a> {
    pub(crate) profile: &'a Profile,
    pub(crate) states: &'a States<'a>,
    pub(crate) cells: &'a Cells,
    /// For each junction.
    pub(crate) positions: &'a [Point],
    /// For each arm.
    pub(crate) arm_ids: &'a [ArmId],
}

/// Builds the overlay. Returns `None` for a graph whose cuts are too large for the format. A device
/// then searches as it does on a compact image.
pub(crate) fn build(
    input: &Input<'_>,
    options: &Options,
    size: PageSize,
    progress: &dyn Progress,
) -> Option<Streams> {
    let &Input { profile, states, cells, positions, arm_ids } = input;
    progress.stage(&format!("{}: nesting the cells", profile.name), 1);
    let leaves = &Leaves::new(states, cells);
    let tree = &mut Tree::new(leaves, (positions, arm_ids), options.region_junctions)?;
    progress.stage(&format!("{}: crossing the regions", profile.name), tree.regions.len() as u64);
    let stored = ALWAYS_STORED | profile.stored_kinds;
    let blocks = &Blocks::new((states, leaves), tree, stored, progress)?;
    let has_totals = options.stores_totals(&states.turns.roads.network);
    let long_arc_edges = has_totals.then_some(options.long_arc_edges);
    Encoder { states, leaves, tree, blocks, arm_ids, size, long_arc_edges }.encode()
}
