//! Finds *pockets*: parts of the graph that are joined to its largest biconnected component, the
//! *core*, at one junction only. A search can skip a pocket that holds neither end of its route.
//!
//! A route that enters such a pocket must come back to the same junction. Leaving the excursion out
//! costs no more, unless it serves to turn round or to avoid a turn restriction. It cannot serve
//! that purpose if the junction has no listed turns and one of these holds:
//!
//! - U-turns are free.
//! - The pocket is a tree. The excursion then pays for a U-turn inside it, and the junction, being
//!   a fork, offers one at the same charge.
//!
//! All other pockets count as part of the core.

use super::Input;
use super::graph::{Graph, Junctions, NONE};

/// For each junction, 0 if it is in the core, and otherwise the number of its pocket. Numbers have
/// only 8 bits, so pockets may share one; a search then enters all of those, which is harmless.
pub(super) fn pockets(input: &Input<'_>, graph: &Junctions) -> Vec<u8> {
    let (turns, edges) = (&input.prepared.states.turns, &graph.undirected);
    let mut is_outside = vec![true; graph.len()];
    largest_block(edges).into_iter().for_each(|row| is_outside[row as usize] = false);
    let (pockets, sizes) = edges.parts(0..graph.len() as u32, is_outside);

    let mut is_listed = vec![false; graph.len()];
    for &(arm, _) in turns.exceptions.keys() {
        is_listed[input.rows[turns.roads.junction(arm) as usize] as usize] = true;
    }
    let degree = |row: u32| {
        let arms = turns.roads.arms_at(input.junctions[row as usize]);
        arms.filter(|&arm| turns.is_usable(arm)).count() as u32
    };
    let (mut arms, mut serves) = (vec![0; sizes.len()], vec![false; sizes.len()]);
    for (row, &pocket) in (0..).zip(&pockets).filter(|&(_, &pocket)| pocket != NONE) {
        let mut mouths = edges.heads(row).filter(|&other| pockets[other as usize] == NONE);
        arms[pocket as usize] += degree(row);
        serves[pocket as usize] |= turns.u_turn != 0 && is_listed[row as usize]
            || mouths.any(|at| is_listed[at as usize] || turns.u_turn != 0 && degree(at) < 3);
    }
    let number = |pocket: u32| {
        let index = pocket as usize;
        let is_tree = || arms[index] == 2 * sizes[index] - 1;
        let is_skipped = pocket != NONE && !serves[index] && (turns.u_turn == 0 || is_tree());
        if is_skipped { (pocket % 255) as u8 + 1 } else { 0 }
    };
    pockets.into_iter().map(number).collect()
}

/// The vertices of the largest biconnected component, by Hopcroft and Tarjan's algorithm.
fn largest_block(graph: &Graph) -> Vec<u32> {
    // `open` is the stack of vertices that are not yet in a finished component, and `indexes` gives
    // each one's index in it.
    let (mut indexes, mut open, mut largest) = (vec![NONE; graph.len()], Vec::new(), Vec::new());
    // The depth-first path, each vertex with the lowest index that its subtree has an edge to.
    let mut path = Vec::new();
    for root in 0..graph.len() as u32 {
        let mut found = Some(root).filter(|&root| indexes[root as usize] == NONE);
        loop {
            if let Some(vertex) = found.take() {
                indexes[vertex as usize] = open.len() as u32;
                path.push((vertex, open.len() as u32, graph.heads(vertex)));
                open.push(vertex);
            }
            let Some((vertex, low, heads)) = path.last_mut() else { break };
            match heads.next() {
                Some(head) if indexes[head as usize] == NONE => found = Some(head),
                Some(head) => *low = indexes[head as usize].min(*low),
                None => {
                    let (first, low) = (indexes[*vertex as usize] as usize, *low);
                    path.pop();
                    let Some((parent, parent_low, _)) = path.last_mut() else { break };
                    *parent_low = low.min(*parent_low);
                    if low >= indexes[*parent as usize] {
                        if open.len() - first >= largest.len() {
                            largest = [&open[first..], &[*parent]].concat();
                        }
                        // The component is finished. A high index keeps its members from lowering
                        // the parent's lowest index.
                        open.drain(first..).for_each(|member| indexes[member as usize] = NONE - 1);
                    }
                }
            }
        }
    }
    largest
}
