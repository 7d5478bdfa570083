//! The pockets that hang off the largest biconnected component, each by one junction.
//!
//! A route with no end in a pocket can only go in and come back to that junction, and leaving the
//! trip out is no dearer, unless it serves to turn. It cannot serve where the junction lists no
//! turns and either turning round is free, or the pocket is a tree: the trip then pays for a U-turn
//! inside, which the junction, being a fork, offers at the same charge. Other pockets count as core.

use super::Site;
use super::graph::{Graph, Junctions, NONE};

/// For each junction 0 in the core, or else a number that all of its pocket shares. Pockets that
/// share a number are merely both searched.
pub(super) fn pockets(site: &Site<'_>, graph: &Junctions) -> Vec<u8> {
    let (turns, edges) = (&site.prepared.states.turns, &graph.undirected);
    let mut is_outside = vec![true; graph.len()];
    largest_block(edges).into_iter().for_each(|row| is_outside[row as usize] = false);
    let (pockets, sizes) = edges.parts(0..graph.len() as u32, is_outside);

    let mut is_listed = vec![false; graph.len()];
    for &(arm, _) in turns.exceptions.keys() {
        is_listed[site.rows[turns.roads.junction(arm) as usize] as usize] = true;
    }
    let degree = |row: u32| {
        let arms = turns.roads.arms_at(site.junctions[row as usize]);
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
    // Each vertex's place in `open`, which holds those that are not yet in a closed component.
    let (mut places, mut open, mut largest) = (vec![NONE; graph.len()], Vec::new(), Vec::new());
    // The vertices above the one being searched, each with the lowest place that its subtree reaches.
    let mut path = Vec::new();
    for root in 0..graph.len() as u32 {
        let mut found = Some(root).filter(|&root| places[root as usize] == NONE);
        loop {
            if let Some(vertex) = found.take() {
                places[vertex as usize] = open.len() as u32;
                path.push((vertex, open.len() as u32, graph.heads(vertex)));
                open.push(vertex);
            }
            let Some((vertex, low, heads)) = path.last_mut() else { break };
            match heads.next() {
                Some(head) if places[head as usize] == NONE => found = Some(head),
                Some(head) => *low = places[head as usize].min(*low),
                None => {
                    let (first, low) = (places[*vertex as usize] as usize, *low);
                    path.pop();
                    let Some((parent, parent_low, _)) = path.last_mut() else { break };
                    *parent_low = low.min(*parent_low);
                    if low >= places[*parent as usize] {
                        if open.len() - first >= largest.len() {
                            largest = [&open[first..], &[*parent]].concat();
                        }
                        // Its one neighbour above is the parent, which must not count it as low.
                        open.drain(first..).for_each(|member| places[member as usize] = NONE - 1);
                    }
                }
            }
        }
    }
    largest
}
