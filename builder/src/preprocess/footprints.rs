//! Finds which vertices of the hierarchy a device reads together, by running sample searches.
//!
//! The *footprint* of one side of a search is the set of vertices whose tiles it has to read.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dijkstra::{Dijkstra, PerThread};
use super::{Arc, Prepared};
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
    /// footprints of their forward and backward sides.
    pub(crate) fn footprints(&self, pairs: usize) -> Lists {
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
                let boundaries = [boundary(2 * from), boundary(2 * to + 1)];
                scratch.with(|searches| self.sides(boundaries, searches))
            };
            parallel::map(batch, sides).iter().flatten().for_each(|side| all.push(side));
        }
        all
    }

    /// The footprints of the two sides of one search. A device reads the tile of every vertex that
    /// it labels.
    fn sides(&self, boundaries: [&[u32]; 2], searches: &mut [Dijkstra; 2]) -> [Vec<u32>; 2] {
        let Prepared { hierarchy, potentials, radii, .. } = self.profile;
        let (Some(&start), Some(&goal)) = (boundaries[0].first(), boundaries[1].first()) else {
            return Default::default();
        };
        let remaining = |side: usize, vertex: u32| {
            let [tail, head] = [[vertex, goal], [start, vertex]][side];
            let back = if hierarchy.symmetric { potentials.heuristic([head, tail]) } else { 0 };
            potentials.heuristic([tail, head]).max(back)
        };
        let (mut queue, mut best) = (BinaryHeap::new(), u64::MAX);
        for side in [0, 1] {
            searches[side].clear();
            for &vertex in boundaries[side] {
                searches[side].note(vertex, 0);
                queue.push(Reverse((remaining(side, vertex), 0, side, vertex)));
            }
        }
        while let Some(Reverse((key, cost, side, vertex))) =
            queue.pop().filter(|next| next.0.0 < best)
        {
            let [upward, downward] = hierarchy.arcs(side == 1).map(|arcs| &arcs[vertex as usize]);
            let is_cheaper =
                |arc: &Arc| searches[side].cost(arc.other).saturating_add(arc.weight.into()) < cost;
            if searches[side].cost(vertex) < cost || downward.iter().any(is_cheaper) {
                continue;
            }
            for (arc, &radius) in upward.iter().zip(radii.of_arcs(vertex, side == 1)) {
                // Rounding makes a stored radius about a sixth larger.
                let (is_needed, cost) =
                    (u64::from(radius) * 7 / 6 >= key - cost, cost + u64::from(arc.weight));
                if is_needed && cost < best && searches[side].note(arc.other, cost) {
                    best = best.min(cost.saturating_add(searches[1 - side].cost(arc.other)));
                    queue.push(Reverse((
                        key.max(cost + remaining(side, arc.other)),
                        cost,
                        side,
                        arc.other,
                    )));
                }
            }
        }
        searches.each_ref().map(|search| search.reached().to_vec())
    }
}
