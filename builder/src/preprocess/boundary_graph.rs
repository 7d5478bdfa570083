//! The boundary graph, which is the graph that is contracted.
//!
//! Its vertices are the [`States`] of the boundary junctions. An arc is the cheapest path from one
//! of them to another that passes no third, so it is a single edge or lies inside one cell. The
//! cheapest cost between two vertices is therefore the same as in the road graph.

use cairnway_formats::path::turn_width;

use super::dijkstra::{Dijkstra, PerThread};
use super::hierarchy::Walks;
use super::{Arc, Cells, Via};
use crate::parallel;
use crate::roads::States;

/// Searches run in batches of this many, which limits the memory for results that are not yet
/// stored.
const BATCH: usize = 1 << 14;

/// The boundary graph of one profile.
pub(super) struct BoundaryGraph {
    /// The state that each vertex is, in ascending order.
    pub(super) states: Vec<u32>,
    /// The arcs from each vertex.
    pub(super) arcs: Vec<Vec<Arc>>,
    pub(super) walks: Walks,
}

/// A path from the source of a search to the state `head` of a boundary junction.
struct Crossing {
    head: u32,
    cost: u64,
    turn_bits: u32,
    /// For each junction on the path, the number of the arm by which the path leaves it.
    exits: Vec<u8>,
}

pub(super) fn build(graph: &States<'_>, cells: &Cells) -> BoundaryGraph {
    let roads = graph.turns.roads;
    let between = (0..roads.junction_count()).filter(|&junction| cells.is_boundary(junction));
    let states: Vec<u32> = between.flat_map(|junction| graph.at(junction)).collect();
    let arms = roads.arm_count() as usize;
    let scratch = PerThread::new(|| (Dijkstra::new(arms), vec![[0; 2]; arms]));

    let (mut arcs, mut walks) = (Vec::with_capacity(states.len()), Walks::default());
    for batch in states.chunks(BATCH) {
        let search = |&source: &u32| {
            scratch.with(|(search, parents)| crossings(graph, cells, source, search, parents))
        };
        for crossings in parallel::map(batch, search) {
            let arc = |crossing: &Crossing| {
                let head = states.partition_point(|&state| state < crossing.head) as u32;
                Arc::new(
                    head,
                    crossing.cost,
                    crossing.turn_bits,
                    Via::Walk(walks.push(&crossing.exits)),
                )
            };
            arcs.push(crossings.iter().map(arc).collect());
        }
    }
    BoundaryGraph { states, arcs, walks }
}

/// The cheapest path from `source` to each other boundary state that it can reach without passing a
/// third. `parents` is working memory: the state before each state, and the arm taken from there.
fn crossings(
    graph: &States<'_>,
    cells: &Cells,
    source: u32,
    search: &mut Dijkstra,
    parents: &mut [[u32; 2]],
) -> Vec<Crossing> {
    let (roads, mut found) = (graph.turns.roads, Vec::new());
    search.start(source);
    while let Some((state, cost)) = search.settle() {
        if state == source || !cells.is_boundary(roads.junction(state)) {
            for step in graph.moves(state) {
                if search.offer(step.head, cost + u64::from(step.cost)) {
                    parents[step.head as usize] = [state, step.arm];
                }
            }
            continue;
        }
        let (mut crossing, mut at) =
            (Crossing { head: state, cost, turn_bits: 0, exits: Vec::new() }, state);
        while at != source {
            let [parent, arm] = parents[at as usize];
            crossing.exits.push(roads.number(arm) as u8);
            crossing.turn_bits += turn_width(roads.siblings(arm).len() as u32);
            at = parent;
        }
        crossing.exits.reverse();
        found.push(crossing);
    }
    found
}
