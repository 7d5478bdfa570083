//! The leaves of the overlay's tree, which divide the profile's edges between them.
//!
//! An edge with an end inside a cell belongs to that cell's leaf. The edges between one pair of
//! boundary junctions form a *direct* leaf of their own, so that an edge and its copies stay
//! together.

use std::collections::BTreeMap;

use cairnway_formats::overlay::kinds_of;

use crate::preprocess::Cells;
use crate::roads::{Roads, States};

pub(super) struct Leaves<'a> {
    states: &'a States<'a>,
    cells: &'a Cells,
    /// The direct leaf of each pair of junctions, the lower first. They come after the cells.
    direct: BTreeMap<[u32; 2], u32>,
    /// For each leaf, its boundary junctions.
    pub(super) boundaries: Vec<Vec<u32>>,
    /// For each leaf, a bit for each set of kinds that one of its roads is of.
    pub(super) kind_sets: Vec<u32>,
    /// For each junction, how many leaves have it on their boundary.
    pub(super) degrees: Vec<u8>,
}

impl<'a> Leaves<'a> {
    pub(super) fn new(states: &'a States<'a>, cells: &'a Cells) -> Self {
        let (turns, roads) = (&states.turns, states.turns.roads);
        let mut leaves = Self {
            states,
            cells,
            direct: BTreeMap::new(),
            boundaries: vec![Vec::new(); cells.count()],
            kind_sets: vec![0; cells.count()],
            degrees: vec![0; roads.junction_count() as usize],
        };
        for arm in (0..roads.arm_count()).filter(|&arm| turns.is_usable(arm)) {
            let leaf = leaves.of(arm).unwrap_or_else(|| {
                leaves.direct.insert(ends(roads, arm), leaves.boundaries.len() as u32);
                leaves.boundaries.push(Vec::new());
                leaves.kind_sets.push(0);
                leaves.boundaries.len() as u32 - 1
            }) as usize;
            leaves.kind_sets[leaf] |= 1 << kinds_of(turns.road(arm));
            let junction = roads.junction(arm);
            if cells.is_boundary(junction) && leaves.boundaries[leaf].last() != Some(&junction) {
                leaves.boundaries[leaf].push(junction);
                leaves.degrees[junction as usize] += 1;
            }
        }
        leaves
    }

    /// The leaf of the edge at `arm`, if the profile can use that edge.
    pub(super) fn of(&self, arm: u32) -> Option<u32> {
        let ends = self.states.turns.is_usable(arm).then(|| ends(self.states.turns.roads, arm))?;
        ends.iter().find_map(|&end| self.cells.of(end)).or_else(|| self.direct.get(&ends).copied())
    }

    pub(super) fn is_direct(&self, leaf: u32) -> bool {
        leaf as usize >= self.cells.count()
    }

    pub(super) fn is_boundary(&self, junction: u32) -> bool {
        self.cells.is_boundary(junction)
    }
}

fn ends(roads: &Roads, arm: u32) -> [u32; 2] {
    let (here, there) = (roads.junction(arm), roads.junction(roads.twin(arm)));
    [here.min(there), here.max(there)]
}
