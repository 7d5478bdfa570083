//! Reduces turn restrictions of any length to turns at single junctions.
//!
//! Take a restriction that forbids the edges A, B, C in a row. B gets a copy that can be entered
//! only from A, and a route from A must take the copy instead of B. The turn from the copy into C
//! can then be forbidden like any other. In general, a route that has followed the first two or
//! more edges of a longer restriction travels the last of them on a copy. The arm by which it
//! arrives thus tells all that matters of its history, like the state of an Aho–Corasick automaton.

use std::collections::{BTreeMap, BTreeSet};

use cairnway_formats::RoadFlags;

use crate::network::{Directed, Edge, Network, Style, TimedRestriction};

/// One profile's turn restrictions.
#[derive(Default)]
struct Automaton {
    restrictions: BTreeSet<Vec<Directed>>,
    /// For each proper prefix of a restriction with two or more edges, the copy of its last edge.
    prefixes: BTreeMap<Vec<Directed>, Directed>,
}

pub(super) struct Copies {
    real_edges: u32,
    /// For each copy, the real edges that a route on it has just followed, its original last.
    histories: Vec<Vec<Directed>>,
    automata: Vec<Automaton>,
}

impl Copies {
    /// Appends the copies to `network`, and replaces its timed sequences by timed restrictions on
    /// the turns from copies.
    pub(super) fn add(network: &mut Network) -> Self {
        let real_edges = network.edges.len() as u32;
        let mut copies = Self { real_edges, histories: Vec::new(), automata: Vec::new() };
        for profile in 0..network.profiles.len() {
            let can_be_followed = |restriction: &&Vec<Directed>| {
                restriction.len() >= 2
                    && restriction.iter().all(|&directed| network.rule(profile, directed).is_some())
                    && restriction
                        .windows(2)
                        .all(|pair| network.head(pair[0]) == network.tail(pair[1]))
            };
            let restrictions =
                network.profiles[profile].turn_restrictions.iter().filter(can_be_followed);
            let mut automaton =
                Automaton { restrictions: restrictions.cloned().collect(), ..Automaton::default() };
            let timed = std::mem::take(&mut network.profiles[profile].timed_sequences);
            for restriction in automaton.restrictions.iter().chain(timed.iter().map(|own| &own.0)) {
                for history in (2..restriction.len()).map(|length| &restriction[..length]) {
                    // A shorter restriction ends inside this one, so no route gets any farther.
                    if automaton.forbids(history) {
                        break;
                    }
                    automaton.prefixes.entry(history.to_vec()).or_insert_with(|| {
                        copies.histories.push(history.to_vec());
                        add_copy(network, profile, history[history.len() - 1])
                    });
                }
            }
            for (sequence, timing) in timed {
                let (&onto, before) = sequence.split_last().expect("a sequence has edges");
                let arrivals = automaton.prefixes.iter().filter(|own| own.0.ends_with(before));
                let turn = |(_, &copy)| TimedRestriction { onto, from: Some(copy), timing };
                network.profiles[profile].timed_restrictions.extend(arrivals.map(turn));
            }
            copies.automata.push(automaton);
        }
        copies
    }

    /// Every directed edge, each real one followed by its copies.
    pub(super) fn arm_order(&self) -> impl Iterator<Item = Directed> {
        let mut copies_of: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for copy in (self.real_edges..).take(self.histories.len()) {
            let original = self.original(Directed::new(copy, false)).edge() as u32;
            copies_of.entry(original).or_default().push(copy);
        }
        (0..self.real_edges).flat_map(move |edge| {
            let copies = copies_of.remove(&edge).unwrap_or_default();
            [(false, copies.clone()), (true, copies)].into_iter().flat_map(
                move |(backward, copies)| {
                    [edge].into_iter().chain(copies).map(move |edge| Directed::new(edge, backward))
                },
            )
        })
    }

    fn history(&self, directed: Directed) -> Option<&[Directed]> {
        Some(&self.histories[directed.edge().checked_sub(self.real_edges as usize)?])
    }

    /// The real edge that `directed` is, or is a copy of.
    pub(super) fn original(&self, directed: Directed) -> Directed {
        let original = self.history(directed).and_then(|history| history.last());
        original.map_or(directed, |original| {
            Directed::new(original.edge() as u32, directed.is_backward())
        })
    }

    /// The junctions at which the profile has a forbidden turn, or an arm of a copy.
    pub(super) fn junctions(&self, network: &Network, profile: usize) -> BTreeSet<u32> {
        let Automaton { restrictions, prefixes } = &self.automata[profile];
        let turns = restrictions.iter().flat_map(|restriction| &restriction[1..]).copied();
        let copies = prefixes.values().flat_map(|&copy| [copy, copy.reversed()]);
        turns.chain(copies).map(|directed| network.tail(directed)).collect()
    }

    /// The edge or copy that a route from `entry` must take to travel the real edge `exit`. It is
    /// `None` if a restriction forbids that turn.
    pub(super) fn onward(
        &self,
        profile: usize,
        entry: Directed,
        exit: Directed,
    ) -> Option<Directed> {
        let automaton = &self.automata[profile];
        let history = [self.history(entry).unwrap_or(&[entry]), &[exit]].concat();
        let copy = (0..history.len()).find_map(|start| automaton.prefixes.get(&history[start..]));
        (!automaton.forbids(&history)).then(|| copy.copied().unwrap_or(exit))
    }
}

impl Automaton {
    /// Whether `history` ends with all the edges of some restriction.
    fn forbids(&self, history: &[Directed]) -> bool {
        (0..history.len()).any(|start| self.restrictions.contains(&history[start..]))
    }
}

/// A copy of `original` that only this profile can travel, and only in that direction.
fn add_copy(network: &mut Network, profile: usize, original: Directed) -> Directed {
    let edge = network.edges[original.edge()].clone();
    let mut kind = network.styles[edge.style as usize].kind;
    kind.flags = kind.flags | RoadFlags::COPY;
    let flags = network.styles[edge.style as usize].flags.clone();
    let mut rules = vec![[None; 2]; network.profiles.len()];
    rules[profile][usize::from(original.is_backward())] = network.rule(profile, original);
    network.edges.push(Edge { style: network.styles.len() as u32, ..edge });
    network.styles.push(Style { kind, rules, flags });
    Directed::new(network.edges.len() as u32 - 1, original.is_backward())
}
