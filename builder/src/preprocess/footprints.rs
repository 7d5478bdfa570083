//! Finds which vertices of the hierarchy a device reads together, by running sample searches.
//!
//! The *footprint* of one side of a search is the set of vertices whose tiles it has to read.

use std::ops::Range;

use super::Prepared;
use super::dijkstra::{Dijkstra, PerThread};
use crate::parallel;

/// Searches run in batches of this many, which limits the memory for results that are not yet
/// stored.
const BATCH: usize = 1 << 12;

/// Many lists of numbers, stored one after another in one vector.
#[derive(Default)]
pub(crate) struct Lists {
    ends: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, list: u32) -> &[u32] {
        let start = list.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.items[start..self.ends[list as usize]]
    }

    fn push(&mut self, items: &[u32]) {
        self.items.extend(items);
        self.ends.push(self.items.len());
    }

    /// For each number below `count`, the indexes of the lists that contain it.
    pub(crate) fn inverse(&self, count: usize) -> Self {
        let mut ends = vec![0; count];
        self.items.iter().for_each(|&item| ends[item as usize] += 1);
        let mut total = 0;
        ends.iter_mut().for_each(|end| (*end, total) = (total, total + *end));
        let mut items = vec![0; total];
        for list in 0..self.len() as u32 {
            for &item in self.get(list) {
                items[ends[item as usize]] = list;
                ends[item as usize] += 1;
            }
        }
        Self { ends, items }
    }
}

/// Imitates a device's searches between cells.
pub(crate) struct Sampler<'a> {
    profile: &'a Prepared<'a>,
    /// For each cell, the vertices on its boundary.
    boundaries: Lists,
    /// The cell of each junction that is in one, in the order of the road tiles.
    starts: Vec<u32>,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(profile: &'a Prepared<'a>, junctions: &[u32]) -> Self {
        let (roads, cells, mut beside) =
            (profile.states.turns.roads, &profile.cells, Lists::default());
        for &state in &profile.hierarchy.states {
            let arms = roads.siblings(state).filter(|&arm| profile.states.turns.is_usable(arm));
            beside.push(
                &arms
                    .filter_map(|arm| cells.of(roads.junction(roads.twin(arm))))
                    .collect::<Vec<_>>(),
            );
        }
        let starts = junctions.iter().filter_map(|&junction| cells.of(junction)).collect();
        Self { profile, boundaries: beside.inverse(cells.count()), starts }
    }

    /// Runs `pairs` searches whose ends are spread evenly over the junctions, and returns the
    /// footprints of their forward and backward sides. A footprint has only the vertices whose rank
    /// is in `tier`, numbered from the start of the tier.
    pub(crate) fn footprints(&self, tier: &Range<u32>, pairs: usize) -> Lists {
        let scratch =
            PerThread::new(|| [(); 2].map(|()| Dijkstra::new(self.profile.hierarchy.len())));
        let boundary =
            |end: usize| self.boundaries.get(self.starts[end * self.starts.len() / (2 * pairs)]);
        let mut targets: Vec<usize> = (0..if self.starts.is_empty() { 0 } else { pairs }).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut targets);
        let (ends, mut all) =
            (targets.into_iter().enumerate().collect::<Vec<_>>(), Lists::default());
        for batch in ends.chunks(BATCH) {
            let sides = |&(from, to): &(usize, usize)| {
                scratch.with(|searches| {
                    self.sides([boundary(2 * from), boundary(2 * to + 1)], tier, searches)
                })
            };
            parallel::map(batch, sides).iter().flatten().for_each(|side| all.push(side));
        }
        all
    }

    /// The footprints of the two sides of one search. A device scans each vertex that its potential
    /// does not rule out. It reads that vertex's tile, and the tiles of its arcs' heads for their
    /// potentials.
    fn sides(
        &self,
        boundaries: [&[u32]; 2],
        tier: &Range<u32>,
        searches: &mut [Dijkstra; 2],
    ) -> [Vec<u32>; 2] {
        let Prepared { hierarchy, potentials, .. } = self.profile;
        let scanned = [0, 1].map(|side| {
            self.scanned_from(boundaries[side], side == 1, tier.end, &mut searches[side])
        });
        // In a lower tier the two sides have not met yet, so no known route limits them.
        let meetings = scanned[0].iter().filter(|_| tier.end as usize == hierarchy.len());
        let best =
            meetings.map(|&(vertex, cost)| cost.saturating_add(searches[1].cost(vertex))).min();
        let best = best.unwrap_or(u64::MAX);
        [0, 1].map(|side| {
            let heuristic = |vertex: u32| {
                let between = |&goal: &u32| {
                    let [ahead, behind] =
                        [[vertex, goal], [goal, vertex]].map(|ends| potentials.heuristic(ends));
                    if hierarchy.symmetric { ahead.max(behind) } else { [ahead, behind][side] }
                };
                boundaries[1 - side].first().filter(|_| best != u64::MAX).map_or(0, between)
            };
            let mut needed = boundaries[side].to_vec();
            for &(vertex, cost) in
                scanned[side].iter().filter(|&&(vertex, cost)| cost + heuristic(vertex) < best)
            {
                let arcs = hierarchy.arcs(side == 1)[0][vertex as usize].iter();
                needed.extend(
                    arcs.filter(|arc| cost + u64::from(arc.weight) < best).map(|arc| arc.other),
                );
            }
            needed.retain(|vertex| tier.contains(vertex));
            needed.sort_unstable();
            needed.dedup();
            needed.into_iter().map(|vertex| vertex - tier.start).collect()
        })
    }

    /// The vertices of rank below `ceiling` that an upward search from `boundary` scans, with their
    /// costs.
    fn scanned_from(
        &self,
        boundary: &[u32],
        backward: bool,
        ceiling: u32,
        search: &mut Dijkstra,
    ) -> Vec<(u32, u64)> {
        let mut scanned = Vec::new();
        search.clear();
        boundary.iter().for_each(|&vertex| _ = search.offer(vertex, 0));
        self.profile
            .hierarchy
            .search_upwards(search, backward, ceiling, |vertex, cost| scanned.push((vertex, cost)));
        scanned
    }
}
