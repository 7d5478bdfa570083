//! Chooses which search vertices share a tile: those that the same searches need.
//!
//! A tile is read by every search that needs any of its vertices. So each tile starts from the most
//! needed vertex that is left, and grows by whichever serves the tile's searches best and brings in
//! the fewest others.

use std::cmp::Reverse;
use std::ops::Range;

use crate::preprocess::{Lists, Sampler};

/// So many vertices are sampled by whole searches. Those below need many more searches, which can
/// stop short of the top.
const TOP_TIER: u32 = 1 << 15;
/// The vertices for each sampled pair of searches, in the top tier and below it.
const SAMPLE_SHARES: [usize; 2] = [2, 6];
/// A tile is closed once this many vertices in a row have not fitted it.
const MISFITS: usize = 4;

/// A tile that is being filled.
pub(super) trait Tile {
    /// Adds `vertex` if it fits. An empty tile takes any.
    fn take(&mut self, vertex: u32) -> bool;
    /// Ends it, and begins the next.
    fn close(&mut self);
}

/// A run of ranks, and the searches that need each of its vertices.
pub(super) struct Tier {
    ranks: Range<u32>,
    footprints: Lists,
    searches: Lists,
    /// The most needed first; then by place.
    seeds: Vec<u32>,
}

/// The tiers of `count` vertices, from the top. `place` orders vertices along the road tiles.
pub(super) fn tiers(sampler: &Sampler<'_>, count: u32, place: impl Fn(u32) -> u32) -> Vec<Tier> {
    let split = count.saturating_sub(TOP_TIER);
    let tier = |ranks: Range<u32>| {
        let pairs = ranks.len().div_ceil(SAMPLE_SHARES[usize::from(ranks.end != count)]);
        let footprints = sampler.footprints(&ranks, pairs);
        let searches = footprints.inverse(ranks.len());
        let mut seeds: Vec<u32> = (0..ranks.len() as u32).collect();
        seeds.sort_by_cached_key(|&vertex| {
            (Reverse(searches.get(vertex).len()), place(ranks.start + vertex))
        });
        Tier { ranks, footprints, searches, seeds }
    };
    [split..count, 0..split].into_iter().filter(|ranks| !ranks.is_empty()).map(tier).collect()
}

/// What is known of one vertex while a tile grows.
#[derive(Clone, Copy, Default)]
struct Standing {
    /// The searches that need it, and those of them that read the tile.
    needed: u32,
    shared: u32,
    is_placed: bool,
}

impl Tier {
    /// Hands every vertex to `tile`.
    pub(super) fn gather(&self, tile: &mut impl Tile) {
        let standing = |vertex| Standing {
            needed: self.searches.get(vertex).len() as u32,
            ..Standing::default()
        };
        let mut standings: Vec<Standing> = (0..self.ranks.len() as u32).map(standing).collect();
        // For each search, the seed of the last tile that it reads.
        let mut reads = vec![u32::MAX; self.footprints.len()];
        let (mut seeds, mut near, mut misfits) =
            (self.seeds.iter().copied().peekable(), Vec::new(), Vec::new());
        let mut unplaced = |standings: &[Standing]| {
            while seeds.next_if(|&seed| standings[seed as usize].is_placed).is_some() {}
            seeds.peek().copied()
        };
        while let Some(seed) = unplaced(&standings) {
            while misfits.len() < MISFITS {
                let merit = |&index: &usize| {
                    let Standing { needed, shared, .. } = standings[near[index] as usize];
                    // Of the weights that were measured, these give the fewest reads.
                    4 * i64::from(shared) - 5 * i64::from(needed - shared)
                };
                let best = (0..near.len()).max_by_key(merit).map(|index| near.swap_remove(index));
                let Some(vertex) =
                    best.or_else(|| unplaced(&standings).filter(|_| misfits.is_empty()))
                else {
                    break;
                };
                if !tile.take(self.ranks.start + vertex) {
                    misfits.push(vertex);
                    continue;
                }
                standings[vertex as usize].is_placed = true;
                for &search in self.searches.get(vertex) {
                    if std::mem::replace(&mut reads[search as usize], seed) == seed {
                        continue;
                    }
                    for &other in self.footprints.get(search) {
                        let standing = &mut standings[other as usize];
                        near.extend((standing.shared == 0 && !standing.is_placed).then_some(other));
                        standing.shared += 1;
                    }
                }
            }
            near.drain(..)
                .chain(misfits.drain(..))
                .for_each(|vertex| standings[vertex as usize].shared = 0);
            tile.close();
        }
    }
}
