//! Which search vertices a device looks at together, from a sample of searches.

use std::ops::Range;

use super::Prepared;
use super::dijkstra::{Dijkstra, PerThread};
use crate::parallel;

/// Pairs are searched this many at a time, so that few results wait to be packed.
const BATCH: usize = 1 << 12;

/// Lists of numbers, end to end.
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

    /// For each number below `count`, the lists that have it.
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

pub(crate) struct Sampler<'a> {
    profile: &'a Prepared<'a>,
    /// For each cell, the vertices round it.
    rims: Lists,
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
        Self { profile, rims: beside.inverse(cells.count()), starts }
    }

    /// For each side of `pairs` searches, the vertices of `tier` whose tiles it needs, counted from
    /// the tier's first. The starts are spread evenly over the junctions.
    pub(crate) fn footprints(&self, tier: &Range<u32>, pairs: usize) -> Lists {
        let scratch =
            PerThread::new(|| [(); 2].map(|()| Dijkstra::new(self.profile.hierarchy.len())));
        let rim = |end: usize| self.rims.get(self.starts[end * self.starts.len() / (2 * pairs)]);
        let mut targets: Vec<usize> = (0..if self.starts.is_empty() { 0 } else { pairs }).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut targets);
        let (ends, mut all) =
            (targets.into_iter().enumerate().collect::<Vec<_>>(), Lists::default());
        for batch in ends.chunks(BATCH) {
            let sides = |&(from, to): &(usize, usize)| {
                scratch
                    .with(|searches| self.sides([rim(2 * from), rim(2 * to + 1)], tier, searches))
            };
            parallel::map(batch, sides).iter().flatten().for_each(|side| all.push(side));
        }
        all
    }

    /// A device reads the tile of each vertex that it scans, and of each of its heads to bound them.
    /// It scans those whose bound does not rule them out.
    fn sides(
        &self,
        rims: [&[u32]; 2],
        tier: &Range<u32>,
        searches: &mut [Dijkstra; 2],
    ) -> [Vec<u32>; 2] {
        let Prepared { hierarchy, potentials, .. } = self.profile;
        let climbs =
            [0, 1].map(|side| self.climb(rims[side], side == 1, tier.end, &mut searches[side]));
        // Below the top tier, a search is far from its goal and has no route to beat.
        let meetings = climbs[0].iter().filter(|_| tier.end as usize == hierarchy.len());
        let best =
            meetings.map(|&(vertex, cost)| cost.saturating_add(searches[1].cost(vertex))).min();
        let best = best.unwrap_or(u64::MAX);
        [0, 1].map(|side| {
            let bound = |vertex: u32| {
                let between = |&goal: &u32| {
                    let [ahead, behind] =
                        [[vertex, goal], [goal, vertex]].map(|ends| potentials.bound(ends));
                    if hierarchy.symmetric { ahead.max(behind) } else { [ahead, behind][side] }
                };
                rims[1 - side].first().filter(|_| best != u64::MAX).map_or(0, between)
            };
            let mut needed = rims[side].to_vec();
            for &(vertex, cost) in
                climbs[side].iter().filter(|&&(vertex, cost)| cost + bound(vertex) < best)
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

    /// The vertices below `ceiling` that a search from `rim` does not stall at, with their costs.
    fn climb(
        &self,
        rim: &[u32],
        backward: bool,
        ceiling: u32,
        search: &mut Dijkstra,
    ) -> Vec<(u32, u64)> {
        let mut scanned = Vec::new();
        search.clear();
        rim.iter().for_each(|&vertex| _ = search.offer(vertex, 0));
        self.profile
            .hierarchy
            .climb(search, backward, ceiling, |vertex, cost| scanned.push((vertex, cost)));
        scanned
    }
}
