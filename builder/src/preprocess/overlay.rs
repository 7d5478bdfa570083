//! Joins the states between the cells by the best ways through them.

use cairnway_formats::path::turn_width;

use super::dijkstra::{Dijkstra, PerThread};
use super::hierarchy::Walks;
use super::{Arc, Cells, Via};
use crate::parallel;
use crate::roads::States;

/// Sources are searched this many at a time, so that few results wait to be packed.
const BATCH: usize = 1 << 14;

/// A graph with the costs of the roads between all the states that lie between cells.
pub(super) struct Overlay {
    /// The state that each vertex is, in ascending order.
    pub(super) states: Vec<u32>,
    /// The arcs from each vertex.
    pub(super) arcs: Vec<Vec<Arc>>,
    pub(super) walks: Walks,
}

struct Crossing {
    head: u32,
    cost: u64,
    turn_bits: u32,
    exits: Vec<u8>,
}

pub(super) fn across(graph: &States<'_>, cells: &Cells) -> Overlay {
    let roads = graph.turns.roads;
    let between = (0..roads.junction_count()).filter(|&junction| cells.is_between(junction));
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
    Overlay { states, arcs, walks }
}

/// The best way from `source` to each other state between cells that passes no third.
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
        if state == source || !cells.is_between(roads.junction(state)) {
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
