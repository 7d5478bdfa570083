//! The radius of each vertex of the contraction hierarchy (after Engineer; often called *reach*).
//!
//! A cheapest route in the hierarchy goes up from its start to ever more important vertices, and
//! then down to its end. The radius of a vertex is an upper bound on the cost from the start to
//! that vertex, over all cheapest routes that pass it on their way up; and likewise on the cost to
//! the end, for those that pass it on their way down. A search that reaches a vertex at a higher
//! cost than its radius can therefore skip it.
//!
//! The bound comes from an upward search from every vertex. A cheapest route reaches each vertex of
//! its upward part at that vertex's true cost, so the search from the route's first vertex does not
//! stall there (see [`Hierarchy::search_upwards`]). The highest cost at which any of the searches
//! scans a vertex without stalling is thus a valid radius.

use std::sync::atomic::{AtomicU32, Ordering};

use super::Hierarchy;
use super::dijkstra::{Dijkstra, PerThread};
use crate::parallel;

/// Only this many vertices, the most important ones, get a search of their own. Each of the others
/// takes the cost of the most expensive upward path to it, which is a looser bound but takes only
/// one pass.
const MAX_SOURCES: usize = 200_000;

pub(super) fn radii(graph: &Hierarchy) -> Vec<u32> {
    let radii: Vec<AtomicU32> = (0..graph.len()).map(|_| AtomicU32::new(0)).collect();
    let raise = |vertex: usize, cost: u64| {
        let cost = u32::try_from(cost).unwrap_or(u32::MAX);
        // Most calls change nothing. Reading first keeps the threads from contending for the most
        // important vertices, which every search reaches.
        if radii[vertex].load(Ordering::Relaxed) < cost {
            radii[vertex].fetch_max(cost, Ordering::Relaxed);
        }
    };
    let scratch = PerThread::new(|| Dijkstra::new(graph.len()));
    let first_source = graph.len().saturating_sub(MAX_SOURCES);
    for backward in [false, true].into_iter().take(if graph.symmetric { 1 } else { 2 }) {
        let [upward, _] = graph.arcs(backward);
        let mut from_below = vec![0u64; graph.len()];
        for (vertex, arcs) in upward[..first_source].iter().enumerate() {
            raise(vertex, from_below[vertex]);
            for arc in arcs {
                let cost = from_below[vertex] + u64::from(arc.weight);
                from_below[arc.other as usize] = cost.max(from_below[arc.other as usize]);
            }
        }
        parallel::make(graph.len() - first_source, |index| {
            let source = first_source + index;
            scratch.with(|search| {
                search.start(source as u32);
                let scan = |vertex: u32, cost| raise(vertex as usize, from_below[source] + cost);
                graph.search_upwards(search, backward, u32::MAX, scan);
            });
        });
    }
    radii.into_iter().map(AtomicU32::into_inner).collect()
}
