//! Reduces bans of any length to turns at single junctions.
//!
//! A route that has followed the first two or more edges of a longer ban travels the last of them
//! on a copy. The arm by which it arrives then tells its whole history, as the state of an
//! Aho–Corasick automaton would.

use std::collections::{BTreeMap, BTreeSet};

use cairnway_formats::RoadFlags;

use crate::network::{Directed, Edge, Network, Style};

/// One profile's bans.
#[derive(Default)]
struct Automaton {
    bans: BTreeSet<Vec<Directed>>,
    /// The copy that is travelled at the end of each beginning of a ban.
    beginnings: BTreeMap<Vec<Directed>, Directed>,
}

pub(super) struct Copies {
    real_edges: u32,
    /// For each copy, the real edges that a route on it has just followed, its original last.
    histories: Vec<Vec<Directed>>,
    automata: Vec<Automaton>,
}

impl Copies {
    /// Appends the copies to `network`.
    pub(super) fn add(network: &mut Network) -> Self {
        let real_edges = network.edges.len() as u32;
        let mut copies = Self { real_edges, histories: Vec::new(), automata: Vec::new() };
        for profile in 0..network.profiles.len() {
            let can_be_followed = |ban: &&Vec<Directed>| {
                ban.len() >= 2
                    && ban.iter().all(|&way| network.rule(profile, way).is_some())
                    && ban.windows(2).all(|pair| network.head(pair[0]) == network.tail(pair[1]))
            };
            let bans = network.profiles[profile].bans.iter().filter(can_be_followed);
            let mut automaton = Automaton { bans: bans.cloned().collect(), ..Automaton::default() };
            for ban in &automaton.bans {
                for history in (2..ban.len()).map(|length| &ban[..length]) {
                    // No route gets past a shorter ban inside this one.
                    if automaton.forbids(history) {
                        break;
                    }
                    automaton.beginnings.entry(history.to_vec()).or_insert_with(|| {
                        copies.histories.push(history.to_vec());
                        add_copy(network, profile, history[history.len() - 1])
                    });
                }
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

    fn history(&self, way: Directed) -> Option<&[Directed]> {
        Some(&self.histories[way.edge().checked_sub(self.real_edges as usize)?])
    }

    /// The real edge that `way` is, or is a copy of.
    pub(super) fn original(&self, way: Directed) -> Directed {
        let original = self.history(way).and_then(|history| history.last());
        original.map_or(way, |original| Directed::new(original.edge() as u32, way.is_backward()))
    }

    /// The bans that the profile can run into.
    pub(super) fn bans(&self, profile: usize) -> impl Iterator<Item = &Vec<Directed>> {
        self.automata[profile].bans.iter()
    }

    /// The edge or copy on which a route that has come by `entry` travels the real edge `exit`,
    /// unless that completes a ban.
    pub(super) fn onward(
        &self,
        profile: usize,
        entry: Directed,
        exit: Directed,
    ) -> Option<Directed> {
        let automaton = &self.automata[profile];
        let history = [self.history(entry).unwrap_or(&[entry]), &[exit]].concat();
        let copy = (0..history.len()).find_map(|start| automaton.beginnings.get(&history[start..]));
        (!automaton.forbids(&history)).then(|| copy.copied().unwrap_or(exit))
    }
}

impl Automaton {
    /// Whether a ban ends where `history` does.
    fn forbids(&self, history: &[Directed]) -> bool {
        (0..history.len()).any(|start| self.bans.contains(&history[start..]))
    }
}

/// A copy of `original` that only this profile can travel, and only in that direction.
fn add_copy(network: &mut Network, profile: usize, original: Directed) -> Directed {
    let edge = network.edges[original.edge()].clone();
    let mut kind = network.styles[edge.style as usize].kind;
    kind.flags = kind.flags | RoadFlags::COPY;
    let mut rules = vec![[None; 2]; network.profiles.len()];
    rules[profile][usize::from(original.is_backward())] = network.rule(profile, original);
    network.edges.push(Edge { style: network.styles.len() as u32, ..edge });
    network.styles.push(Style { kind, rules });
    Directed::new(network.edges.len() as u32 - 1, original.is_backward())
}
