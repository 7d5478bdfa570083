//! For CH-Potentials: the cost from each junction inside a cell to each vertex on the cell's
//! boundary. Such a vertex and its cost are an *exit*.

use super::Input;
use super::graph::NONE;
use super::lanes::{Lane, Table};
use crate::preprocess::dijkstra::{Dijkstra, PerThread};
use crate::{Error, Result, parallel};

/// Two tables: the index, which gives each junction's first exit and its entry in `pockets`, and
/// the exits themselves.
pub(super) fn tables(input: &Input<'_>, pockets: &[u8]) -> Result<[Table; 2]> {
    let (states, cells) = (&input.prepared.states, &input.prepared.cells);
    let arms = states.turns.roads.arm_count() as usize;
    let mut vertices = vec![NONE; arms];
    for (&state, vertex) in input.prepared.hierarchy.states.iter().zip(input.vertices) {
        vertices[state as usize] = vertex.0;
    }
    let scratch = PerThread::new(|| Dijkstra::new(arms));
    // The search starts from all of the junction's states at once, so that its costs are lower
    // bounds whichever arm a route arrives by.
    let exits_of = |junction: u32, search: &mut Dijkstra| {
        let mut exits = Vec::new();
        search.clear();
        for state in states.at(junction).filter(|_| cells.of(junction).is_some()) {
            search.offer(state, 0);
        }
        while let Some((state, cost)) = search.settle() {
            if vertices[state as usize] != NONE {
                exits.push((vertices[state as usize], u32::try_from(cost).unwrap_or(u32::MAX)));
                continue;
            }
            for step in states.moves(state) {
                search.offer(step.head, cost + u64::from(step.cost));
            }
        }
        exits
    };

    let (mut index, mut exits) = (Lane::default(), Lane::default());
    for batch in input.junctions.chunks(1 << 14) {
        let lists = parallel::map(batch, |&junction| scratch.with(|s| exits_of(junction, s)));
        for list in lists {
            index.to.push(exits.to.len() as u32);
            exits.labels.extend(list.iter().map(|exit| exit.0));
            exits.to.extend(list.iter().map(|exit| exit.1));
        }
        Error::within(exits.to.len(), 0..=u32::MAX as usize, "exits from cells")?;
    }
    index.to.push(exits.to.len() as u32);
    index.labels = pockets.iter().map(|&pocket| pocket.into()).collect();
    Ok([index, exits].map(|lane| Table(vec![Lane { quantum: 1, ..lane }])))
}
