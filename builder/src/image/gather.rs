//! Chooses which vertices of the hierarchy share a search tile: those that the same searches need.
//!
//! A search must read a tile if it needs any of the tile's vertices. So each tile starts with the
//! most needed vertex that is left. It then grows by the vertex that is needed by the most searches
//! that already read the tile, and by the fewest that do not.

use std::cmp::Reverse;

use crate::preprocess::{Lists, Sampler};

/// One search is sampled for every so many vertices. More gives no fewer reads.
const SAMPLE_SHARE: usize = 3;
/// A tile is closed once this many vertices in a row have not fitted it.
const MISFITS: usize = 4;

/// A tile that is being filled.
pub(super) trait Tile {
    /// Adds `vertex` if it fits. An empty tile takes any.
    fn take(&mut self, vertex: u32) -> bool;
    /// Finishes the tile, and begins the next.
    fn close(&mut self);
}

/// The sampled searches, and the vertices that they need.
pub(super) struct Sample {
    /// For each search, the vertices that it needs.
    footprints: Lists,
    /// For each vertex, the searches that need it.
    searches: Lists,
    /// The vertices in the order in which they may start a tile: the most needed first, and those
    /// that are equally needed in the order of the road tiles.
    seeds: Vec<u32>,
}

/// What is known of one vertex while a tile grows.
#[derive(Clone, Copy, Default)]
struct Demand {
    /// How many searches need it.
    needed: u32,
    /// How many of those already read the growing tile.
    shared: u32,
    is_placed: bool,
}

impl Sample {
    /// Samples a hierarchy of `count` vertices. `row` gives the index of a vertex's junction in the
    /// order of the road tiles.
    pub(super) fn new(sampler: &Sampler<'_>, count: usize, row: impl Fn(u32) -> u32) -> Self {
        let footprints = sampler.footprints(count.div_ceil(SAMPLE_SHARE));
        let searches = footprints.inverse(count);
        let mut seeds: Vec<u32> = (0..count as u32).collect();
        seeds.sort_by_cached_key(|&vertex| (Reverse(searches.get(vertex).len()), row(vertex)));
        Self { footprints, searches, seeds }
    }

    /// Hands every vertex to `tile`.
    pub(super) fn gather(&self, tile: &mut impl Tile) {
        let demand =
            |vertex| Demand { needed: self.searches.get(vertex).len() as u32, ..Demand::default() };
        let mut demands: Vec<Demand> = (0..self.seeds.len() as u32).map(demand).collect();
        // For each search, the last tile that it reads, named by the tile's first vertex.
        let mut reads = vec![u32::MAX; self.footprints.len()];
        let (mut seeds, mut near, mut misfits) =
            (self.seeds.iter().copied().peekable(), Vec::new(), Vec::new());
        let mut unplaced = |demands: &[Demand]| {
            while seeds.next_if(|&seed| demands[seed as usize].is_placed).is_some() {}
            seeds.peek().copied()
        };
        while let Some(seed) = unplaced(&demands) {
            while misfits.len() < MISFITS {
                let merit = |&index: &usize| {
                    let Demand { needed, shared, .. } = demands[near[index] as usize];
                    // Of the weights that were measured, these give the fewest reads.
                    4 * i64::from(shared) - 5 * i64::from(needed - shared)
                };
                let best = (0..near.len()).max_by_key(merit).map(|index| near.swap_remove(index));
                let Some(vertex) =
                    best.or_else(|| unplaced(&demands).filter(|_| misfits.is_empty()))
                else {
                    break;
                };
                if !tile.take(vertex) {
                    misfits.push(vertex);
                    continue;
                }
                demands[vertex as usize].is_placed = true;
                for &search in self.searches.get(vertex) {
                    if std::mem::replace(&mut reads[search as usize], seed) == seed {
                        continue;
                    }
                    for &other in self.footprints.get(search) {
                        let demand = &mut demands[other as usize];
                        near.extend((demand.shared == 0 && !demand.is_placed).then_some(other));
                        demand.shared += 1;
                    }
                }
            }
            near.drain(..)
                .chain(misfits.drain(..))
                .for_each(|vertex| demands[vertex as usize].shared = 0);
            tile.close();
        }
    }
}
