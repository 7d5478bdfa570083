//! Contraction hierarchies (Geisberger, Sanders, Schultes and Delling), built in parallel rounds.
//!
//! Vertices are removed from the graph from the least important to the most. Wherever the cheapest
//! path between two remaining vertices led through the removed one, a shortcut replaces it. A
//! *witness* is another path that costs no more, and so makes the shortcut unnecessary.
//!
//! Each round removes a set of vertices of which no two are neighbours. The graph does not change
//! while a round reads it, so the result is the same on any number of threads.

use super::boundary_graph::BoundaryGraph;
use super::dijkstra::{Dijkstra, PerThread};
use super::{Arc, Hierarchy, Via};
use crate::{Progress, parallel};

/// A round chooses its vertices from the least important sixth of those that remain.
const ROUND_SHARE: usize = 6;
/// A witness search gives up after settling this many vertices. At worst that adds a shortcut that
/// is not needed.
const WITNESS_SETTLES: usize = 150;
/// A priority is estimated from at most this many incoming arcs, which limits the work where the
/// graph is dense.
const PRIORITY_SAMPLES: usize = 12;

struct Graph {
    /// The arcs from each vertex and the arcs to it. A removed vertex keeps those that it had.
    arcs: [Vec<Vec<Arc>>; 2],
    symmetric: bool,
    /// The vertices that this round removes.
    leaving: Vec<bool>,
}

const OUT: usize = 0;
const IN: usize = 1;

/// What removing one vertex does.
struct Removal {
    /// Its outgoing and incoming arcs, without those for which a cheaper path was found.
    kept: [Vec<Arc>; 2],
    /// The tail of each shortcut, and the shortcut.
    shortcuts: Vec<(u32, Arc)>,
}

pub(super) fn contract(boundary: BoundaryGraph, progress: &dyn Progress) -> Hierarchy {
    let count = boundary.states.len();
    let scratch = PerThread::new(|| Dijkstra::new(count));
    let mut graph = Graph::new(boundary.arcs);
    let best = |vertex| scratch.with(|search| graph.best_arcs(vertex, OUT, search));
    let mut arcs = parallel::make(count, |vertex| best(vertex as u32));
    if graph.symmetric {
        // A search that gives up may keep an arc whose reverse another search drops.
        let has =
            |tail: u32, head: usize| arcs[tail as usize].iter().any(|arc| arc.other == head as u32);
        arcs = parallel::make(count, |tail| {
            arcs[tail].iter().filter(|arc| has(arc.other, tail)).copied().collect()
        });
    }
    graph = Graph::new(arcs);

    let (mut priorities, mut levels, mut stale) =
        (vec![0; count], vec![0; count], vec![true; count]);
    let mut remaining: Vec<u32> = (0..count as u32).collect();
    let (mut order, mut rounds) = (Vec::with_capacity(count), Vec::new());
    while !remaining.is_empty() {
        // Removing a vertex seldom makes a neighbour less important. So an outdated priority is
        // computed again only when it is low enough for the vertex to be chosen.
        let mut sorted: Vec<u64> =
            remaining.iter().map(|&vertex| priorities[vertex as usize]).collect();
        let threshold = *sorted.select_nth_unstable(remaining.len() / ROUND_SHARE).1;
        let mut due = remaining.clone();
        due.retain(|&vertex| stale[vertex as usize] && priorities[vertex as usize] <= threshold);
        let priority = |&vertex: &u32| {
            scratch.with(|search| graph.priority(vertex, levels[vertex as usize], search))
        };
        for (&vertex, priority) in due.iter().zip(parallel::map(&due, priority)) {
            (priorities[vertex as usize], stale[vertex as usize]) = (priority, false);
        }

        let is_least = |&vertex: &u32| {
            let own = priorities[vertex as usize];
            own <= threshold
                && graph.neighbours(vertex).all(|other| own < priorities[other as usize])
        };
        let round: Vec<u32> = parallel::map(&remaining, |&vertex| Some(vertex).filter(is_least))
            .into_iter()
            .flatten()
            .collect();
        round.iter().for_each(|&vertex| graph.leaving[vertex as usize] = true);
        let removal = |&vertex: &u32| scratch.with(|search| graph.removal(vertex, search));
        let removals = parallel::map(&round, removal);
        for (&vertex, removal) in round.iter().zip(removals) {
            for other in graph.neighbours(vertex).map(|other| other as usize) {
                (levels[other], stale[other]) =
                    (levels[other].max(levels[vertex as usize] + 1), true);
            }
            graph.remove(vertex, removal);
        }
        remaining.retain(|&vertex| !graph.leaving[vertex as usize]);
        progress.advance(round.len() as u64);
        order.extend(round);
        rounds.push(order.len() as u32);
    }

    let mut ranks = vec![0; count];
    (0..).zip(&order).for_each(|(rank, &vertex)| ranks[vertex as usize] = rank);
    let [up, down] = graph.arcs.map(|mut lists| {
        parallel::update(&mut lists, |_, arcs| rank_arcs(arcs, &ranks));
        order.iter().map(|&vertex| std::mem::take(&mut lists[vertex as usize])).collect()
    });
    let states = order.iter().map(|&vertex| boundary.states[vertex as usize]).collect();
    Hierarchy { states, up, down, rounds, symmetric: graph.symmetric, walks: boundary.walks }
}

/// Replaces the vertex numbers in `arcs` by ranks, and sorts the arcs by their other end.
fn rank_arcs(arcs: &mut [Arc], ranks: &[u32]) {
    for arc in arcs.iter_mut() {
        let via = match arc.via() {
            Via::Middle(middle) => Via::Middle(ranks[middle as usize]),
            walk => walk,
        };
        *arc = Arc::new(ranks[arc.other as usize], arc.weight.into(), arc.turn_bits, via);
    }
    arcs.sort_unstable_by_key(|arc| arc.other);
}

impl Graph {
    fn new(mut out: Vec<Vec<Arc>>) -> Self {
        parallel::update(&mut out, |_, arcs| arcs.sort_unstable_by_key(|arc| arc.other));
        let mut into = vec![Vec::new(); out.len()];
        for (tail, arcs) in (0..).zip(&out) {
            arcs.iter().for_each(|arc| into[arc.other as usize].push(arc.towards(tail)));
        }
        let ends = |arc: &Arc| (arc.other, arc.weight);
        let symmetric =
            out.iter().zip(&into).all(|(a, b)| a.iter().map(ends).eq(b.iter().map(ends)));
        Self { leaving: vec![false; out.len()], arcs: [out, into], symmetric }
    }

    #[inline]
    fn list(&self, direction: usize, vertex: u32) -> &[Arc] {
        &self.arcs[direction][vertex as usize]
    }

    fn neighbours(&self, vertex: u32) -> impl Iterator<Item = u32> {
        self.list(OUT, vertex).iter().chain(self.list(IN, vertex)).map(|arc| arc.other)
    }

    /// Whether the path from `tail` to `head` needs a witness search. In a symmetric graph one
    /// search serves both directions.
    #[inline]
    fn is_searched(&self, tail: u32, head: u32) -> bool {
        if self.symmetric { tail < head } else { tail != head }
    }

    /// The importance of `vertex`; the lowest is removed first. It grows with the shortcuts that
    /// removing the vertex would add, estimated from witnesses of one or two arcs, and with
    /// `level`, the depth of the hierarchy below it. A hash in the low bits makes all priorities
    /// different.
    fn priority(&self, vertex: u32, level: u64, search: &mut Dijkstra) -> u64 {
        let (into, out) = (self.list(IN, vertex), self.list(OUT, vertex));
        let (mut added, mut added_bits) = (0, 0);
        let stride = into.len().div_ceil(PRIORITY_SAMPLES).max(1);
        for first in into.iter().step_by(stride) {
            let onward = || out.iter().filter(|second| self.is_searched(first.other, second.other));
            let Some(farthest) = onward().map(|second| u64::from(second.weight)).max() else {
                continue;
            };
            search.clear();
            for near in self.list(OUT, first.other).iter().filter(|near| near.other != vertex) {
                search.note(near.other, near.weight.into());
                if u64::from(near.weight) <= u64::from(first.weight) + farthest {
                    for far in self.list(OUT, near.other) {
                        search.note(far.other, u64::from(near.weight) + u64::from(far.weight));
                    }
                }
            }
            for second in onward().filter(|second| search.cost(second.other) > sum(first, second)) {
                added += 1;
                added_bits += u64::from(first.turn_bits) + u64::from(second.turn_bits);
            }
        }
        let scale = stride as u64 * if self.symmetric { 2000 } else { 1000 };
        let removed_bits: u64 = into.iter().chain(out).map(|arc| u64::from(arc.turn_bits)).sum();
        let growth = 2 * scale * added / (into.len() + out.len()).max(1) as u64;
        let score = 1000 * level + growth + scale * added_bits / removed_bits.max(1);
        score.min(u32::MAX.into()) << 32 | u64::from(vertex.wrapping_mul(0x9E37_79B1))
    }

    /// The arcs of `vertex` in one direction, without those for which a cheaper path is found.
    fn best_arcs(&self, vertex: u32, direction: usize, search: &mut Dijkstra) -> Vec<Arc> {
        let arcs = self.list(direction, vertex);
        let is_best = |search: &Dijkstra, arc: &Arc| search.cost(arc.other) >= arc.weight.into();
        search.start(vertex);
        for _ in 0..WITNESS_SETTLES {
            let open = arcs.iter().filter(|arc| is_best(search, arc));
            let limit = open.map(|arc| u64::from(arc.weight)).max().unwrap_or(0);
            let Some((near, cost)) = search.settle().filter(|&(_, cost)| cost < limit) else {
                break;
            };
            for arc in
                self.list(direction, near).iter().filter(|arc| cost + u64::from(arc.weight) < limit)
            {
                search.offer(arc.other, cost + u64::from(arc.weight));
            }
        }
        arcs.iter().filter(|arc| is_best(search, arc)).copied().collect()
    }

    fn removal(&self, vertex: u32, search: &mut Dijkstra) -> Removal {
        let out = self.best_arcs(vertex, OUT, search);
        let into = if self.symmetric {
            let is_kept = |arc: &&Arc| out.iter().any(|kept| kept.other == arc.other);
            self.list(IN, vertex).iter().filter(is_kept).copied().collect()
        } else {
            self.best_arcs(vertex, IN, search)
        };
        let shortcut = |first: &Arc, second: &Arc| {
            let bits = first.turn_bits.saturating_add(second.turn_bits);
            (first.other, Arc::new(second.other, sum(first, second), bits, Via::Middle(vertex)))
        };
        let mut shortcuts = Vec::new();
        for first in &into {
            for second in self.without_witness(vertex, first, &out, search) {
                shortcuts.push(shortcut(first, second));
                if self.symmetric {
                    let back = into.iter().find(|arc| arc.other == second.other);
                    let mirror = back.zip(out.iter().find(|arc| arc.other == first.other));
                    shortcuts.extend(mirror.map(|(first, second)| shortcut(first, second)));
                }
            }
        }
        Removal { kept: [out, into], shortcuts }
    }

    /// The arcs of `out` that need a shortcut together with `first`, because no witness avoids
    /// `vertex`.
    ///
    /// A witness through another vertex of this round must be strictly cheaper. Otherwise two equal
    /// paths could each be the witness for the other, and both would be lost. To test that, costs
    /// are doubled here, and a path through such a vertex has its lowest bit set.
    fn without_witness<'a>(
        &self,
        vertex: u32,
        first: &Arc,
        out: &'a [Arc],
        search: &mut Dijkstra,
    ) -> Vec<&'a Arc> {
        let mut open: Vec<&Arc> =
            out.iter().filter(|arc| self.is_searched(first.other, arc.other)).collect();
        search.start(first.other);
        for _ in 0..WITNESS_SETTLES {
            let Some((near, cost)) = search.settle() else { break };
            let limit = open.iter().map(|second| 2 * sum(first, second)).max();
            let Some(limit) = limit.filter(|&limit| cost <= limit) else { break };
            let cost = cost | u64::from(self.leaving[near as usize]);
            for arc in self.list(OUT, near).iter().filter(|arc| arc.other != vertex) {
                if cost + 2 * u64::from(arc.weight) <= limit {
                    search.offer(arc.other, cost + 2 * u64::from(arc.weight));
                }
            }
            open.retain(|second| search.cost(second.other) > 2 * sum(first, second));
        }
        open
    }

    fn remove(&mut self, vertex: u32, removal: Removal) {
        for (direction, kept) in removal.kept.into_iter().enumerate() {
            for arc in std::mem::replace(&mut self.arcs[direction][vertex as usize], kept) {
                self.arcs[1 - direction][arc.other as usize].retain(|back| back.other != vertex);
            }
        }
        for (tail, shortcut) in removal.shortcuts {
            for (direction, end, arc) in
                [(OUT, tail, shortcut), (IN, shortcut.other, shortcut.towards(tail))]
            {
                let arcs = &mut self.arcs[direction][end as usize];
                match arcs.iter_mut().find(|old| old.other == arc.other) {
                    Some(old) if old.weight > arc.weight => *old = arc,
                    Some(_) => {}
                    None => arcs.push(arc),
                }
            }
        }
    }
}

#[inline]
fn sum(first: &Arc, second: &Arc) -> u64 {
    u64::from(first.weight) + u64::from(second.weight)
}
