//! Each vertex's radius (after Engineer), measured in cost and over the shortcuts: how far from its
//! end a best route can be, and still be climbing to this vertex.
//!
//! A best route reaches each vertex of its climb at that vertex's true cost, so a search from the
//! route's first vertex does not stall there. The dearest unstalled label of a vertex, over the
//! searches from all vertices, is therefore an upper bound.

use std::sync::atomic::{AtomicU32, Ordering};

use super::Hierarchy;
use super::dijkstra::{Dijkstra, PerThread};
use crate::parallel;

/// No more vertices than this, the most important, are searched from. Below them a radius is just
/// the dearest climb.
const MAX_SOURCES: usize = 200_000;

pub(super) fn radii(graph: &Hierarchy) -> Vec<u32> {
    let radii: Vec<AtomicU32> = (0..graph.len()).map(|_| AtomicU32::new(0)).collect();
    let raise = |vertex: usize, cost: u64| {
        let cost = u32::try_from(cost).unwrap_or(u32::MAX);
        // Most offers lose, and a plain load keeps them from contending for the top vertices.
        if radii[vertex].load(Ordering::Relaxed) < cost {
            radii[vertex].fetch_max(cost, Ordering::Relaxed);
        }
    };
    let scratch = PerThread::new(|| Dijkstra::new(graph.len()));
    let first_source = graph.len().saturating_sub(MAX_SOURCES);
    for backward in [false, true].into_iter().take(if graph.symmetric { 1 } else { 2 }) {
        let [climb, _] = graph.arcs(backward);
        let mut from_below = vec![0u64; graph.len()];
        for (vertex, arcs) in climb[..first_source].iter().enumerate() {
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
                graph.climb(search, backward, u32::MAX, scan);
            });
        });
    }
    radii.into_iter().map(AtomicU32::into_inner).collect()
}
