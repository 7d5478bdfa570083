//! The arcs of every region's blocks, worked out from the leaves upwards.
//!
//! An arc is kept only if its path passes no third vertex of the boundary. Among paths of one weight
//! the one with the fewest hops counts, so the two arcs that stand in for a dropped one both have
//! fewer hops than it had, and by induction no weight is lost.

use std::ops::Range;

use cairnway_formats::overlay::path::SHORT_EXIT_BITS;
use cairnway_formats::overlay::{AVOID_FACTOR, KIND_SETS, MAX_DEGREE, Weight, kinds_of};
use cairnway_formats::path::turn_width;

use super::hubs;
use super::leaves::Leaves;
use super::tree::{Region, Tree};
use crate::preprocess::{Dijkstra, PerThread};
use crate::roads::States;
use crate::{Progress, parallel};

/// A label of the searches here is a weight above this many bits of hops.
const HOP_BITS: u32 = 20;

#[derive(Clone)]
pub(super) struct Arc {
    pub(super) tail: u16,
    pub(super) child: u16,
    pub(super) head: u16,
    pub(super) weight: Weight,
    /// Its exits and their bits, if those are few enough to be listed in the short form.
    pub(super) exits: Option<([u32; 3], u8)>,
    /// Its part of [`Graph::parts`].
    parts: Range<u32>,
}

/// Arcs between the vertices of one region.
#[derive(Default)]
pub(super) struct Graph {
    /// Sorted by tail, and then by child.
    pub(super) arcs: Vec<Arc>,
    /// Across a leaf, the arms that an arc leaves by. Across a region, the indexes of the arcs of
    /// its block.
    parts: Vec<u32>,
}

impl Graph {
    pub(super) fn parts(&self, arc: &Arc) -> &[u32] {
        &self.parts[arc.parts.start as usize..arc.parts.end as usize]
    }

    fn push(&mut self, arc: Arc, parts: &[u32]) {
        let start = self.parts.len() as u32;
        self.parts.extend(parts);
        self.arcs.push(Arc { parts: start..self.parts.len() as u32, ..arc });
    }

    /// Drops each arc that two cheaper ones across the same leaf make needless. The arcs must be
    /// sorted by tail.
    fn drop_detours(&mut self) {
        let across = |child: u16, vertex: u16| {
            self.arcs[self.row(vertex.into())].iter().filter(move |arc| arc.child == child)
        };
        let is_needed = |arc: &&Arc| {
            let is_cheaper = |part: &&Arc| part.weight.cost() < arc.weight.cost();
            !across(arc.child, arc.tail).filter(is_cheaper).any(|first| {
                let mut seconds = across(arc.child, first.head).filter(is_cheaper);
                seconds.any(|second| {
                    second.head == arc.head && first.weight.plus(second.weight) <= arc.weight
                })
            })
        };
        self.arcs = self.arcs.iter().filter(is_needed).cloned().collect();
    }

    /// The indexes of the arcs from `vertex`.
    pub(super) fn row(&self, vertex: u32) -> Range<usize> {
        let [start, end] = [vertex, vertex + 1]
            .map(|vertex| self.arcs.partition_point(|arc| u32::from(arc.tail) < vertex));
        start..end
    }
}

pub(super) struct Blocks {
    /// The kinds whose avoidance is covered.
    pub(super) kinds: u8,
    /// The kinds that each variant avoids, and the variant for each set of kinds.
    pub(super) variants: Vec<u8>,
    pub(super) variant_of: [u8; KIND_SETS],
    /// For each region, its distinct blocks, each with the first set of kinds that it is for.
    pub(super) of_regions: Vec<Vec<(u8, Graph)>>,
}

/// Which of a region's roads are avoided, as a bit for each set of kinds. Two sets of avoided kinds
/// with the same signature give the region the same costs.
fn signature(region: &Region, avoided: u8) -> u32 {
    let hit = (0..KIND_SETS as u8).filter(|kinds| kinds & avoided != 0);
    region.kind_sets & hit.map(|kinds| 1 << kinds).sum::<u32>()
}

/// Those of `sets` that differ in `region` from all before them.
fn distinct(region: &Region, sets: impl Iterator<Item = u8>) -> Vec<u8> {
    let mut distinct: Vec<u8> = Vec::new();
    for set in sets {
        if distinct.iter().all(|&other| signature(region, other) != signature(region, set)) {
            distinct.push(set);
        }
    }
    distinct
}

/// The place among a region's `blocks` of the one for routes that avoid `avoided`.
pub(super) fn block_for<T>(region: &Region, blocks: &[(u8, T)], avoided: u8) -> usize {
    let is_it = |block: &(u8, T)| signature(region, block.0) == signature(region, avoided);
    blocks.iter().position(is_it).expect("a region has a block for every variant")
}

impl Blocks {
    /// The blocks for every combination of the kinds in `stored`, or `None` if a vertex has more
    /// arcs than the format takes.
    pub(super) fn new(
        (states, leaves): (&States<'_>, &Leaves<'_>),
        tree: &mut Tree<'_>,
        stored: u8,
        progress: &dyn Progress,
    ) -> Option<Self> {
        let root = &tree.regions[0];
        let variants = distinct(root, (0..KIND_SETS as u8).map(|set| set & stored));
        let tagged: Vec<(u8, ())> = variants.iter().map(|&set| (set, ())).collect();
        let variant_of =
            std::array::from_fn(|set| block_for(root, &tagged, set as u8 & stored) as u8);
        let absent = (0..KIND_SETS.ilog2()).map(|kind| 1u8 << kind);
        let absent: u8 = absent.filter(|&kind| signature(root, kind) == 0).sum();

        let arms = states.turns.roads.arm_count() as usize;
        let scratch = PerThread::new(|| (Dijkstra::new(arms), vec![[0; 2]; arms]));
        let mut of_regions: Vec<Vec<(u8, Graph)>> = Vec::new();
        of_regions.resize_with(tree.regions.len(), Vec::new);
        // For each region of the level below, the arcs across it for each of its blocks.
        let mut below: Vec<Vec<(u8, Graph)>> = Vec::new();
        for level in tree.levels.clone().into_iter().rev() {
            level
                .clone()
                .all(|number| tree.find_vertices(number, (states, leaves)))
                .then_some(())?;
            let work = |index: usize| {
                scratch.with(|(search, parents)| {
                    let (number, mut search) = (level.start + index, Search { search, parents });
                    let region = &tree.regions[number];
                    let block = |avoided: u8| {
                        let mut block = if region.children.is_empty() {
                            search.across_leaves((states, leaves), tree, number as u32, avoided)
                        } else {
                            join_children(tree, region, (&below, level.end), avoided)
                        };
                        block.arcs.sort_by_key(|arc| (arc.tail, arc.child));
                        (avoided, block)
                    };
                    let sets = distinct(region, variants.iter().copied());
                    let blocks: Vec<(u8, Graph)> = sets.into_iter().map(block).collect();
                    let (is_shared, across) = search.across_with_hubs(region, &blocks);
                    (blocks, is_shared, across)
                })
            };
            let done = parallel::make(level.len(), work);
            below.clear();
            for (number, (blocks, is_shared, across)) in level.clone().zip(done) {
                let mut rows =
                    blocks.iter().flat_map(|block| block.1.arcs.chunk_by(|a, b| a.tail == b.tail));
                rows.all(|row| row.len() <= MAX_DEGREE as usize).then_some(())?;
                (of_regions[number], tree.regions[number].is_shared) = (blocks, is_shared);
                below.push(across);
            }
            progress.advance(level.len() as u64);
        }
        Some(Self { kinds: stored | absent, variants, variant_of, of_regions })
    }
}

/// The block of a region above the lowest. `below` has the arcs across each region from number
/// `first` on.
fn join_children(
    tree: &Tree<'_>,
    region: &Region,
    (below, first): (&[Vec<(u8, Graph)>], usize),
    avoided: u8,
) -> Graph {
    let mut block = Graph::default();
    for number in region.children.clone().map(|number| number as usize) {
        let (child, graphs) = (&tree.regions[number], &below[number - first]);
        let across = &graphs[block_for(child, graphs, avoided)].1;
        let up = |vertex: u16| {
            child.up[usize::from(vertex)].expect("arcs join boundary vertices") as u16
        };
        for arc in &across.arcs {
            let (tail, head, child) = (up(arc.tail), up(arc.head), child.child as u16);
            block.push(Arc { tail, child, head, ..arc.clone() }, across.parts(arc));
        }
    }
    block
}

/// A search, and for each vertex its parent and the arm or arc from there.
struct Search<'s> {
    search: &'s mut Dijkstra,
    parents: &'s mut [[u32; 2]],
}

impl Search<'_> {
    fn weight(label: u64) -> Weight {
        Weight::from_bits(label >> HOP_BITS)
    }

    /// Offers the path over `via` from `tail`, whose label is `label`. Returns true if it is taken.
    fn offer(&mut self, [tail, via, head]: [u32; 3], label: u64, weight: Weight) -> bool {
        let (total, hops) = (Self::weight(label).plus(weight), label % (1 << HOP_BITS) + 1);
        let is_taken =
            total < Weight::INFINITE && self.search.offer(head, total.bits() << HOP_BITS | hops);
        if is_taken {
            self.parents[head as usize] = [tail, via];
        }
        is_taken
    }

    /// The arms or arcs of the path from `source` to `target`.
    fn path(&self, source: u32, target: u32) -> Vec<u32> {
        let (mut path, mut at) = (Vec::new(), target);
        while at != source {
            path.push(self.parents[at as usize][1]);
            at = self.parents[at as usize][0];
        }
        path.reverse();
        path
    }

    /// The block of the lowest region `number`.
    fn across_leaves(
        &mut self,
        (states, leaves): (&States<'_>, &Leaves<'_>),
        tree: &Tree<'_>,
        number: u32,
        avoided: u8,
    ) -> Graph {
        let (region, roads) = (&tree.regions[number as usize], states.turns.roads);
        let mut block = Graph::default();
        for (tail, &source) in (0..).zip(&region.vertices) {
            for (child, exits) in leaf_links((states, leaves), tree, number, source) {
                self.search.start(source);
                while let Some((state, label)) = self.search.settle() {
                    if state != source && leaves.is_boundary(roads.junction(state)) {
                        let (path, head) =
                            (self.path(source, state), tree.vertex(region, state) as u16);
                        let width = |arm: u32| turn_width(roads.siblings(arm).len() as u32) as u8;
                        let exit = |&arm: &u32| Some(([roads.number(arm), 0, 0], width(arm)));
                        let (weight, exits) = (Self::weight(label), join(path.iter().map(exit)));
                        let child = child as u16;
                        block.push(Arc { tail, child, head, weight, exits, parts: 0..0 }, &path);
                        continue;
                    }
                    let is_inside =
                        |arm: u32| state != source || exits >> roads.number(arm) & 1 == 1;
                    for step in states.moves(state).filter(|step| is_inside(step.arm)) {
                        let is_avoided = kinds_of(states.turns.road(step.arm)) & avoided != 0;
                        let travel = if is_avoided { states.turns.travel(step.arm) } else { 0 };
                        let extra = u64::from(travel) * u64::from(AVOID_FACTOR - 1);
                        let weight = Weight::new(u64::from(step.cost) + extra, is_avoided);
                        self.offer([state, step.arm, step.head], label, weight);
                    }
                }
            }
        }
        block.drop_detours();
        block
    }

    /// Which vertices `region` shares with its parent once it has hubs, and the arcs between those for
    /// each of its `blocks`.
    fn across_with_hubs(
        &mut self,
        region: &Region,
        blocks: &[(u8, Graph)],
    ) -> (Vec<bool>, Vec<(u8, Graph)>) {
        let mut is_shared = region.is_shared.clone();
        let paths = |(_, block): &(u8, Graph)| {
            let across = self.across_region(&is_shared, block);
            let vertices = |arc: &Arc| {
                let heads = across.parts(arc).iter().map(|&part| block.arcs[part as usize].head);
                [arc.tail].into_iter().chain(heads).collect()
            };
            across.arcs.iter().map(vertices).collect()
        };
        for hub in hubs::choose(blocks.iter().map(paths).collect(), is_shared.len()) {
            is_shared[usize::from(hub)] = true;
        }
        let across =
            blocks.iter().map(|(avoided, block)| (*avoided, self.across_region(&is_shared, block)));
        let across = across.collect();
        (is_shared, across)
    }

    /// The arcs between the shared vertices of `block`.
    fn across_region(&mut self, is_shared: &[bool], block: &Graph) -> Graph {
        let count = is_shared.len();
        let rows: Vec<Range<usize>> = (0..count as u32).map(|vertex| block.row(vertex)).collect();
        let (mut across, mut is_wanted) = (Graph::default(), vec![false; count]);
        for source in (0..count as u32).filter(|&vertex| is_shared[vertex as usize]) {
            // A label is wanted until it is settled, if its path has passed no boundary vertex.
            let mut wanted = 1;
            is_wanted[source as usize] = true;
            self.search.start(source);
            while wanted > 0
                && let Some((vertex, label)) = self.search.settle()
            {
                let mut passes_on = std::mem::take(&mut is_wanted[vertex as usize]);
                wanted -= usize::from(passes_on);
                if passes_on && vertex != source && is_shared[vertex as usize] {
                    let path = self.path(source, vertex);
                    let exits = join(path.iter().map(|&arc| block.arcs[arc as usize].exits));
                    let (tail, head, weight) = (source as u16, vertex as u16, Self::weight(label));
                    across.push(Arc { tail, child: 0, head, weight, exits, parts: 0..0 }, &path);
                    passes_on = false;
                }
                for index in rows[vertex as usize].clone() {
                    let Arc { head, weight, .. } = block.arcs[index];
                    if self.offer([vertex, index as u32, head.into()], label, weight) {
                        let was_wanted =
                            std::mem::replace(&mut is_wanted[usize::from(head)], passes_on);
                        wanted = wanted + usize::from(passes_on) - usize::from(was_wanted);
                    }
                }
            }
        }
        across
    }
}

/// Each child of the lowest region `number` that the junction of `state` touches, with a bit for
/// each of the junction's arms that lead into that child.
pub(super) fn leaf_links(
    (states, leaves): (&States<'_>, &Leaves<'_>),
    tree: &Tree<'_>,
    number: u32,
    state: u32,
) -> Vec<(u32, u32)> {
    let mut links = std::collections::BTreeMap::new();
    for (bit, arm) in states.turns.roads.siblings(state).enumerate() {
        let place = leaves.of(arm).and_then(|leaf| tree.places[leaf as usize]);
        if let Some((_, child)) = place.filter(|place| place.0 == number) {
            *links.entry(child).or_insert(0) |= 1 << bit;
        }
    }
    links.into_iter().collect()
}

/// The exits of consecutive paths as one list, if they all have one and it is short enough.
fn join(paths: impl Iterator<Item = Option<([u32; 3], u8)>>) -> Option<([u32; 3], u8)> {
    let (mut all, mut length) = (0u128, 0);
    for path in paths {
        let (words, bits) = path.filter(|path| length + u32::from(path.1) <= SHORT_EXIT_BITS)?;
        all |= words.iter().rev().fold(0, |all, &word| all << 32 | u128::from(word)) << length;
        length += u32::from(bits);
    }
    Some(([0, 32, 64].map(|shift| (all >> shift) as u32), length as u8))
}
