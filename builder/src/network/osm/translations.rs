//! Gives the streets their names in the chosen language.
//!
//! Often only some of a street's ways have the translation. Taken way by way, the street would seem
//! to change its name, and guidance would announce that. So the edges are made from the local
//! names, and then each street as a whole takes the translation that most of its ways have. The
//! language therefore changes no edge and no cost.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::interner::Interner;
use crate::network::sets::DisjointSets;
use crate::network::{Name, Network};

/// Renames the edges of `network`. There is a vote for each part of a way that has a translation:
/// the index of its edge, and the translated name.
pub(super) fn apply(network: &mut Network, votes: &[(u32, &str)]) {
    if votes.is_empty() {
        return;
    }
    let streets = streets(network);
    let mut counts: BTreeMap<(u32, &str), u32> = BTreeMap::new();
    for &(edge, text) in votes {
        *counts.entry((streets[edge as usize], text)).or_default() += 1;
    }
    let mut winners: HashMap<u32, (u32, Reverse<&str>)> = HashMap::new();
    for ((street, text), count) in counts {
        let best = winners.entry(street).or_insert((count, Reverse(text)));
        *best = (count, Reverse(text)).max(*best);
    }
    let mut names = Interner::default();
    for (edge, street) in network.edges.iter_mut().zip(streets) {
        let mut name =
            edge.name.map_or_else(Name::default, |it| network.names[it as usize].clone());
        if let Some((_, Reverse(text))) = winners.get(&street) {
            name.street = (*text).to_owned();
        }
        edge.name = (name != Name::default()).then(|| names.number(&name));
    }
    network.names = names.into_values();
}

/// For each edge, the lowest edge that is joined to it by edges of the same street name.
fn streets(network: &Network) -> Vec<u32> {
    let mut ends = Vec::new();
    for (index, edge) in (0u32..).zip(&network.edges) {
        let street = edge.name.map(|name| &*network.names[name as usize].street);
        if let Some(street) = street.filter(|street| !street.is_empty()) {
            ends.extend([edge.tail, edge.head].map(|junction| ((junction, street), index)));
        }
    }
    ends.sort_unstable();
    let mut sets = DisjointSets::new(network.edges.len());
    for pair in ends.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
        sets.join(pair[0].1 as usize, pair[1].1 as usize);
    }
    sets.roots()
}
