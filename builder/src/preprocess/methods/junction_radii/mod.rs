//! The radius of each junction (Engineer; often called *reach*), for the radius methods.
//!
//! For a cheapest route through a junction, take the straight-line distance from the junction to
//! the nearer end of the route. The radius is the greatest such distance over all cheapest routes.
//! A search can skip a junction that is farther than its radius from both ends.
//!
//! Radii are measured on the same graph that the device searches, which has a state for each arm of
//! arrival wherever the turn matters. They therefore also hold for a route that starts with a
//! heading.

mod outline;
mod sampled;
mod states;
mod tree;

pub(super) use sampled::sampled;
use states::{RadiusGraph, root};
use tree::Tree;

use super::lanes::Table;
use super::{Input, MethodOptions};
use crate::preprocess::dijkstra::PerThread;
use crate::{Progress, parallel};

/// The number of states in each tree of the first round of upper bounds.
const FIRST_TREE: usize = 256;
/// The factor by which the trees grow from one round to the next.
const GROWTH: usize = 4;

/// Radii with which a search never misses a cheapest route. On a small map they are exact, from a
/// complete shortest-path tree of every state. On a large map they are upper bounds, from rounds of
/// ever fewer and larger partial trees.
///
/// For each unfinished branch, a partial tree names a *successor*: the branch's most important
/// state near the root. The successor is a root in the next round. There it represents all the
/// starts that led to it, and its *spread* is how far away they can be. A cheapest route to a
/// distant state is thus a chain of tree paths, and each state on it is measured as if it were at
/// least as far from the start as it really is.
pub(super) fn proven(
    input: &Input<'_>,
    options: &MethodOptions,
    stage: impl Fn(usize),
    progress: &dyn Progress,
) -> Table {
    let states = RadiusGraph::new(input);
    let count = states.graph.len();
    let mut ranks = vec![0; input.junctions.len()];
    for (rank, &state) in (1..).zip(&input.prepared.hierarchy.states) {
        ranks[input.rows[input.prepared.states.turns.roads.junction(state) as usize] as usize] =
            rank;
    }
    let importance = |state: u32| -> (u32, u32) {
        (ranks[states.rows[state as usize] as usize], state.wrapping_mul(0x9E37_79B1))
    };

    let scratch = PerThread::new(|| Tree::new(count));
    // Each root, with its spread.
    let mut roots: Vec<(u32, u32)> = (0..count as u32).map(|state| (state, 0)).collect();
    let mut size = if count <= options.exact_radii { usize::MAX } else { FIRST_TREE };
    while !roots.is_empty() {
        stage(roots.len());
        let round = |&(source, spread): &(u32, u32)| {
            progress.advance(1);
            scratch.with(|tree| {
                tree.grow(&states, source, |_| true, |settled, _| settled < size);
                let successors = tree.successors(size / GROWTH, importance);
                tree.measure(&states, spread, |_| true);
                let origin = states.points[source as usize];
                let spread = |successor: u32| {
                    spread.saturating_add(root(origin.square_to(states.points[successor as usize])))
                };
                successors
                    .into_iter()
                    .map(|successor| (successor, spread(successor)))
                    .collect::<Vec<_>>()
            })
        };
        // The order does not change the radii. A random order is quickest, since most trees then
        // soon find every radius large enough already.
        fastrand::Rng::with_seed(1).shuffle(&mut roots);
        roots = parallel::map(&roots, round).concat();
        roots.sort_unstable_by_key(|&(state, spread)| (state, !spread));
        roots.dedup_by_key(|&mut (state, _)| state);
        size = size.saturating_mul(GROWTH);
    }
    states.into_table()
}
