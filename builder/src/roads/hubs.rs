//! Gives every junction a number of arms that a road tile can hold.

use std::collections::HashMap;

use cairnway_formats::road_tile::MAX_ARMS;
use cairnway_formats::{Rate, Rule};

use crate::network::{Edge, Network, Style};

/// Replaces each junction that has too many arms by a chain of junctions, which share its id and
/// are joined by edges that cost nothing. Also gives a junction without edges a loop that no
/// profile can use, because a junction is stored only through its arms.
pub(super) fn fit_junctions(network: &mut Network) {
    let mut degrees = vec![0usize; network.junctions.len()];
    for edge in &network.edges {
        degrees[edge.tail as usize] += 1;
        degrees[edge.head as usize] += 1;
    }
    let mut joints = Vec::new();
    // For each crowded junction: the last junction of its chain, and how many edges that has taken.
    let mut chains: HashMap<u32, (u32, usize)> = HashMap::new();
    for end in network.edges.iter_mut().flat_map(|edge| [&mut edge.tail, &mut edge.head]) {
        if degrees[*end as usize] > MAX_ARMS {
            let (last, taken) = chains.entry(*end).or_insert((*end, 0));
            if *taken == MAX_ARMS - 2 {
                let added = network.junctions.len() as u32;
                network.junctions.push(network.junctions[*end as usize]);
                if let Some(heights) = &mut network.heights {
                    heights.junctions.push(heights.junctions[*end as usize]);
                }
                joints.push((*last, added));
                (*last, *taken) = (added, 0);
            }
            (*end, *taken) = (*last, *taken + 1);
        }
    }
    add_edges(network, &joints, Some(Rule { cost: Rate::ONE, ..Rule::default() }));

    let bare = (0..).zip(&degrees).filter(|&(_, &degree)| degree == 0);
    add_edges(network, &bare.map(|(junction, _)| (junction, junction)).collect::<Vec<_>>(), None);
}

fn add_edges(network: &mut Network, ends: &[(u32, u32)], rule: Option<Rule>) {
    let style = network.styles.len() as u32;
    let rules = vec![[rule; 2]; network.profiles.len()];
    network.styles.push(Style { rules, ..Style::default() });
    let edge = |&(tail, head): &_| Edge { tail, head, length: 0, style, name: None, shape: 0..0 };
    network.edges.extend(ends.iter().map(edge));
}
