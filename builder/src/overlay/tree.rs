//! The nested regions, and the vertices of each.

use std::ops::Range;

use cairnway_formats::overlay::{MAX_DEGREE, MAX_HEIGHT, MAX_REGIONS, MAX_VERTICES};
use cairnway_formats::road_tile::ArmId;

use super::bisect::LeafSet;
use super::leaves::Leaves;
use crate::parallel;
use crate::preprocess::Point;
use crate::roads::States;

/// A region is about this many times as large as its children.
const GROWTH: usize = 4;

#[derive(Default)]
pub(super) struct Region {
    pub(super) parent: u32,
    /// Its number among the parent's children.
    pub(super) child: u32,
    /// The regions that are its children. A lowest region has none.
    pub(super) children: Range<u32>,
    /// For a lowest region, its leaves.
    pub(super) leaves: Vec<u32>,
    /// The state that each vertex is, in the order of their arm ids.
    pub(super) vertices: Vec<u32>,
    /// For each vertex, whether the parent has it too: because it is on the region's boundary, or is
    /// a [hub](super::hubs).
    pub(super) is_shared: Vec<bool>,
    /// Each junction on its boundary, and how many of its leaves touch that.
    boundary: Vec<(u32, u8)>,
    /// For each shared vertex, the same state as a vertex of the parent.
    pub(super) up: Vec<Option<u32>>,
    /// A bit for each set of kinds that one of its roads is of.
    pub(super) kind_sets: u32,
}

pub(super) struct Tree<'a> {
    /// Level by level from the root.
    pub(super) regions: Vec<Region>,
    pub(super) levels: Vec<Range<usize>>,
    /// For each leaf that has a boundary, its region and its number among that region's children.
    /// A region's direct leaves are all its child 0.
    pub(super) places: Vec<Option<(u32, u32)>>,
    arm_ids: &'a [ArmId],
}

impl<'a> Tree<'a> {
    /// The tree whose lowest regions have at most `most` boundary junctions inside them, or `None`
    /// if that does not fit the format.
    pub(super) fn new(
        leaves: &Leaves<'_>,
        (positions, arm_ids): (&[Point], &'a [ArmId]),
        most: usize,
    ) -> Option<Self> {
        let count = leaves.boundaries.len();
        let (regions, levels, places) = (Vec::new(), Vec::new(), vec![None; count]);
        let mut tree = Self { regions, levels, places, arm_ids };
        let linked = (0..count as u32).filter(|&leaf| !leaves.boundaries[leaf as usize].is_empty());
        let mut level = vec![LeafSet::new(linked.collect(), leaves)];
        tree.regions.push(Region::default());
        while !level.is_empty() {
            let first = tree.regions.len() - level.len();
            tree.levels.push(first..tree.regions.len());
            let divided = parallel::map(&level, |set| divide(set, leaves, positions, most));
            for (parent, (set, children)) in (first..).zip(level.drain(..).zip(&divided)) {
                let start = tree.regions.len() as u32;
                let region = |child| Region { parent: parent as u32, child, ..Region::default() };
                tree.regions.extend((0..children.len() as u32).map(region));
                tree.regions[parent].children = start..start + children.len() as u32;
                if children.is_empty() {
                    tree.adopt(parent, set.leaves, leaves);
                }
            }
            level = divided.into_iter().flatten().collect();
        }
        for number in (1..tree.regions.len()).rev() {
            let (parent, kind_sets) = (tree.regions[number].parent, tree.regions[number].kind_sets);
            tree.regions[parent as usize].kind_sets |= kind_sets;
        }
        tree.fits_the_format().then_some(tree)
    }

    /// The number of `state` among the vertices of `region`, which has it.
    pub(super) fn vertex(&self, region: &Region, state: u32) -> u32 {
        let id = |state: u32| self.arm_ids[state as usize];
        region.vertices.partition_point(|&other| id(other) < id(state)) as u32
    }

    fn adopt(&mut self, region: usize, own: Vec<u32>, leaves: &Leaves<'_>) {
        let mut children = 1..;
        for &leaf in &own {
            let child = if leaves.is_direct(leaf) { Some(0) } else { children.next() };
            self.places[leaf as usize] = child.map(|child| (region as u32, child));
            self.regions[region].kind_sets |= leaves.kind_sets[leaf as usize];
        }
        self.regions[region].leaves = own;
    }

    /// Finds the vertices of region `number`, whose children have theirs and their hubs. Returns false
    /// if they are too many. A junction is on the boundary if some of its leaves are outside.
    pub(super) fn find_vertices(
        &mut self,
        number: usize,
        (states, leaves): (&States<'_>, &Leaves<'_>),
    ) -> bool {
        let region = &self.regions[number];
        let children = region.children.start as usize..region.children.end as usize;
        let of_leaves = region.leaves.iter().flat_map(|&leaf| &leaves.boundaries[leaf as usize]);
        let mut touched: Vec<(u32, u8)> = of_leaves.map(|&junction| (junction, 1)).collect();
        let mut vertices: Vec<u32> =
            touched.iter().flat_map(|touched| states.at(touched.0)).collect();
        for child in &self.regions[children.clone()] {
            touched.extend(&child.boundary);
            vertices.extend(
                child
                    .vertices
                    .iter()
                    .zip(&child.is_shared)
                    .filter(|vertex| *vertex.1)
                    .map(|vertex| vertex.0),
            );
        }
        vertices.sort_unstable_by_key(|&state| self.arm_ids[state as usize]);
        vertices.dedup();
        touched.sort_unstable();
        let boundary = touched
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()));
        let boundary: Vec<(u32, u8)> = boundary
            .filter(|&(junction, inside)| inside < leaves.degrees[junction as usize])
            .collect();
        let is_on_it = |&state: &u32| {
            boundary
                .binary_search_by_key(&states.turns.roads.junction(state), |entry| entry.0)
                .is_ok()
        };
        let region = &mut self.regions[number];
        (region.is_shared, region.up) =
            (vertices.iter().map(is_on_it).collect(), vec![None; vertices.len()]);
        (region.vertices, region.boundary) = (vertices, boundary);
        for child in children {
            let up = |(&state, &is_shared): (&u32, &bool)| {
                is_shared.then(|| self.vertex(&self.regions[number], state))
            };
            let Region { vertices, is_shared, .. } = &self.regions[child];
            self.regions[child].up = vertices.iter().zip(is_shared).map(up).collect();
        }
        self.regions[number].vertices.len() <= MAX_VERTICES as usize
    }

    fn fits_the_format(&self) -> bool {
        let children = self.regions.iter().map(|region| region.child);
        let leaves = self.places.iter().flatten().map(|place| place.1);
        self.regions.len() <= MAX_REGIONS as usize
            && self.levels.len() <= MAX_HEIGHT
            && children.chain(leaves).all(|child| child < MAX_DEGREE)
    }
}

/// The children of the region of `set`, or none if it is small enough to be a lowest one.
fn divide(set: &LeafSet, leaves: &Leaves<'_>, positions: &[Point], most: usize) -> Vec<LeafSet> {
    let is_over = |set: &LeafSet, limit: usize| set.size > limit && set.leaves.len() > 1;
    if !is_over(set, most) {
        return Vec::new();
    }
    let limits = std::iter::successors(Some(most), |limit| Some(limit * GROWTH));
    let limit = limits.take_while(|&limit| limit < set.size).last().unwrap_or(most);
    let (mut open, mut children) = (Vec::from(set.bisect(leaves, positions)), Vec::new());
    while let Some(set) = open.pop() {
        if is_over(&set, limit) {
            open.extend(set.bisect(leaves, positions));
        } else {
            children.push(set);
        }
    }
    children
}
