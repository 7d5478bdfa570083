//! Turns restriction relations into forbidden sequences of parts.

use cairnway_formats::timed::Timing;

use super::nodes::Nodes;
use super::parts::Graph;
use super::relation::{Restriction, Sign, Turn};
use super::skipped::{Reason, Skipped};
use super::ways::Ways;
use crate::network::Directed;
use crate::profile::{Manner, Passage};

/// The most members in one role; real restrictions have a handful.
const MAX_MEMBERS: usize = 64;
/// The most forks along a restriction for which only a second U-turn is forbidden. That takes a
/// copy of the edges for each fork, so along a longer restriction the first U-turn is forbidden.
const MAX_SHUTTLE_FORKS: usize = 3;

/// Sequences of parts that one profile may not follow.
#[derive(Clone, Default)]
pub(super) struct Forbidden {
    pub always: Vec<Vec<Directed>>,
    pub timed: Vec<(Vec<Directed>, Timing)>,
}

/// For each profile, the sequences of parts that its turn restrictions forbid.
pub(super) fn find(
    ways: &Ways,
    nodes: &Nodes,
    graph: &Graph<'_>,
    profiles: usize,
    skipped: &mut Skipped,
) -> Vec<Forbidden> {
    let mut restrictions: Vec<_> = ways.restrictions.iter().collect();
    restrictions.sort_unstable();
    restrictions.dedup();
    let finder = Finder { ways, nodes, graph };
    let mut forbidden = vec![Forbidden::default(); profiles];
    for restriction in restrictions {
        if let Err(reason) = finder.apply(restriction, &mut forbidden) {
            skipped.add(reason, 1);
        }
    }
    forbidden
}

struct Finder<'a> {
    ways: &'a Ways,
    nodes: &'a Nodes,
    graph: &'a Graph<'a>,
}

impl Finder<'_> {
    fn apply(&self, rule: &Restriction, forbidden: &mut [Forbidden]) -> Result<(), Reason> {
        let signs = rule.signs.as_ref().map_err(|&reason| reason)?;
        let paths = self.paths(rule)?;
        let mut outcome = Err(Reason::RestrictionRedundant);
        for (profile, sign, timings) in signs {
            let meant = self.meant(&paths, *sign, *profile);
            if !meant.is_empty() {
                outcome = Ok(());
            }
            if !sign.only {
                let shuttles =
                    meant.iter().flat_map(|path| self.shuttles(path, *profile, timings.is_none()));
                forbidden[*profile].always.extend(shuttles);
            }
            let sequences = if sign.only {
                self.all_but(&meant, *profile)
            } else {
                meant.iter().map(|path| path.to_vec()).collect()
            };
            let Some(timings) = timings else {
                forbidden[*profile].always.extend(sequences);
                continue;
            };
            for sequence in sequences {
                let timed = timings.iter().map(|&timing| (sequence.clone(), timing));
                forbidden[*profile].timed.extend(timed);
            }
        }
        outcome
    }

    /// The sequences by which a route could dodge a restriction on `path` without leaving its via
    /// ways: turning round, and turning round again, after which it has not come by the from way.
    fn shuttles(
        &self,
        path: &[Directed],
        profile: usize,
        is_permanent: bool,
    ) -> Vec<Vec<Directed>> {
        // The indexes of the parts at whose start a route might turn round.
        let may_turn = |&index: &usize| {
            let node = self.graph.tail(path[index]);
            let is_used = |&exit: &Directed| {
                self.passage(profile, exit).or(self.passage(profile, exit.reversed())).is_some()
            };
            self.graph.exits(node).filter(is_used).count() != 2
        };
        let forks: Vec<usize> = (1..path.len()).filter(may_turn).collect();
        let mut shuttles = Vec::new();
        for (count, &far) in forks.iter().enumerate() {
            for &near in &forks[..count] {
                let back = path[near..far].iter().rev().map(|part| part.reversed());
                if back.clone().any(|part| self.passage(profile, part).is_none()) {
                    continue;
                }
                let there = path[..far].iter().copied();
                if forks.len() <= MAX_SHUTTLE_FORKS {
                    shuttles.push(there.chain(back).chain([path[near]]).collect());
                } else if is_permanent {
                    shuttles.push(there.chain(back.take(1)).collect());
                }
            }
        }
        shuttles
    }

    /// For an `only_*` restriction: every sequence that begins like one of the `meant` paths and
    /// then leaves it.
    fn all_but(&self, meant: &[&[Directed]], profile: usize) -> Vec<Vec<Directed>> {
        let mut others = Vec::new();
        for so_far in meant.iter().flat_map(|path| (1..path.len()).map(|length| &path[..length])) {
            let exits = self.graph.exits(self.graph.head(so_far[so_far.len() - 1]));
            let onward = exits
                .filter(|&exit| self.passage(profile, exit).is_some())
                .map(|exit| [so_far, &[exit]].concat());
            others.extend(onward.filter(|other| !meant.iter().any(|path| path.starts_with(other))));
        }
        others
    }

    /// Every sequence of parts that leads from a `from` way through the via to a `to` way.
    fn paths(&self, rule: &Restriction) -> Result<Vec<Vec<Directed>>, Reason> {
        let Restriction { from, via_nodes, via_ways, to, .. } = rule;
        let proper = |members: &[i64]| (1..=MAX_MEMBERS).contains(&members.len());
        let has_via =
            via_nodes.len() == 1 && via_ways.is_empty() || via_nodes.is_empty() && proper(via_ways);
        if !(proper(from) && has_via && proper(to)) {
            return Err(Reason::RestrictionMalformed);
        }
        // The reason to report if no path is found.
        let absent = |id: &i64| self.ways.with_id(*id).is_empty();
        let lost: Vec<_> = from.iter().chain(via_ways).chain(to).copied().filter(absent).collect();
        let mut failure = match lost.first() {
            None => Reason::RestrictionDetached,
            Some(_) if lost.iter().all(|&id| self.ways.is_closed(id)) => {
                Reason::RestrictionRedundant
            }
            Some(_) => Reason::RestrictionMissingMember,
        };

        let middles: Vec<(u32, Vec<Directed>, u32)> = match rule.via_node() {
            Some(id) => self.nodes.number(id).map(|via| (via, vec![], via)).into_iter().collect(),
            None => self.chains(via_ways),
        };
        let clipped = |via: u32| self.graph.exits(via).next().is_none();
        if rule.via_node().and_then(|id| self.nodes.number(id)).is_some_and(clipped) {
            failure = Reason::RestrictionMissingMember;
        }
        let mut paths = Vec::new();
        for (start, middle, end) in &middles {
            for first in self.exits_along(*start, from).map(Directed::reversed) {
                for last in self.exits_along(*end, to) {
                    paths.push([&[first], &middle[..], &[last]].concat());
                }
            }
        }
        if paths.is_empty() { Err(failure) } else { Ok(paths) }
    }

    /// Each path that travels all of `ids` end to end, whatever their order in the relation, with
    /// its first and last node.
    fn chains(&self, ids: &[i64]) -> Vec<(u32, Vec<Directed>, u32)> {
        let lines: Option<Vec<_>> = ids.iter().map(|&id| self.whole_way(id)).collect();
        let lines = lines.unwrap_or_default();
        let reversed = |line: &[Directed]| line.iter().rev().map(|part| part.reversed()).collect();
        let both = |index: usize| [lines[index].clone(), reversed(&lines[index])];
        let mut chains = Vec::new();
        for (first, mut chain) in (0..lines.len()).flat_map(|i| both(i).map(|line| (i, line))) {
            let mut rest: Vec<usize> = (0..lines.len()).filter(|&index| index != first).collect();
            let end = |chain: &[Directed]| self.graph.head(chain[chain.len() - 1]);
            while let Some((place, next)) = (rest.iter().enumerate())
                .flat_map(|(place, &index)| both(index).map(|line| (place, line)))
                .find(|(_, line)| self.graph.tail(line[0]) == end(&chain))
            {
                rest.remove(place);
                chain.extend(next);
            }
            if rest.is_empty() {
                let ends = (self.graph.tail(chain[0]), end(&chain));
                chains.push((ends.0, chain, ends.1));
            }
        }
        chains
    }

    /// The parts of a way from its first node to its last, unless it is cut.
    fn whole_way(&self, id: i64) -> Option<Vec<Directed>> {
        let way = &self.ways.list[self.ways.with_id(id).next()?];
        let mut rest = &self.nodes.of_ways[way.span()];
        let mut line = Vec::new();
        while rest.len() > 1 {
            let next = (self.exits_along(rest[0], &[id]))
                .find(|&exit| !exit.is_backward() && rest.starts_with(self.graph.nodes(exit)))?;
            rest = &rest[self.graph.nodes(next).len() - 1..];
            line.push(next);
        }
        Some(line)
    }

    fn exits_along(&self, node: u32, ids: &[i64]) -> impl Iterator<Item = Directed> {
        self.graph.exits(node).filter(|&exit| ids.contains(&self.way_id(exit)))
    }

    fn way_id(&self, part: Directed) -> i64 {
        self.ways.list[self.graph.way(part)].id
    }

    fn passage(&self, profile: usize, part: Directed) -> Option<&Passage> {
        let usage = &self.ways.usages[self.ways.list[self.graph.way(part)].label.usage];
        usage.passages[profile][usize::from(part.is_backward())].as_ref()
    }

    /// Whether the profile's traffic uses `part`. No sign is meant for those who push against it.
    fn is_open(&self, profile: usize, part: Directed) -> bool {
        self.passage(profile, part).is_some_and(|own| own.manner != Manner::PushedAgainstOneWay)
    }

    /// Those of `paths` that the sign means and the profile could take. There is a choice only
    /// where a way runs through the via instead of ending there; the kind of turn then decides.
    fn meant<'p>(
        &self,
        paths: &'p [Vec<Directed>],
        sign: Sign,
        profile: usize,
    ) -> Vec<&'p [Directed]> {
        let ids = |path: &[Directed]| [path[0], path[path.len() - 1]].map(|end| self.way_id(end));
        let mut open: Vec<&[Directed]> = paths.iter().map(Vec::as_slice).collect();
        if sign.turn == Some(Turn::Back) {
            open.retain(|path| match **path {
                [from, to] if self.way_id(from) == self.way_id(to) => to == from.reversed(),
                _ => true,
            });
        }
        open.retain(|path| path.iter().all(|&part| self.is_open(profile, part)));
        let is_meant = |path: &&[Directed]| {
            let is_alone = open.iter().filter(|other| ids(other) == ids(path)).count() == 1;
            is_alone || sign.turn.is_none_or(|turn| self.looks_like(path, turn))
        };
        open.iter().copied().filter(is_meant).collect()
    }

    fn looks_like(&self, path: &[Directed], turn: Turn) -> bool {
        let (from_east, from_north) = self.leaving(path[0].reversed());
        let (east, north) = self.leaving(path[path.len() - 1]);
        let ahead = -(from_east * east + from_north * north);
        let left = from_north * east - from_east * north;
        match turn {
            Turn::Straight => ahead > left.abs(),
            Turn::Back => -ahead > left.abs(),
            // At least about 15° off the line, so that a slight bend is not a turn.
            Turn::Left => left > ahead.abs() / 4.0,
            Turn::Right => -left > ahead.abs() / 4.0,
        }
    }

    /// The east and north parts of a part's first step.
    fn leaving(&self, part: Directed) -> (f64, f64) {
        let nodes = self.graph.nodes(part);
        let second = nodes[if part.is_backward() { nodes.len() - 2 } else { 1 }];
        let (a, b) = (self.nodes.at(self.graph.tail(part)), self.nodes.at(second));
        let east = (b.lon_degrees() - a.lon_degrees() + 540.0) % 360.0 - 180.0;
        (east * libm::cos(a.lat_degrees().to_radians()), b.lat_degrees() - a.lat_degrees())
    }
}
