//! Turns restriction relations into forbidden sequences of segments.

use cairnway_formats::timed::Window;

use super::nodes::Nodes;
use super::segments::Graph;
use super::skipped::{Reason, Skipped};
use super::ways::Roads;
use crate::input::osm::{MemberKind, Relation, Tags};
use crate::network::{Directed, TimedBan};
use crate::profile::ProfileSpec;

/// The most members in one role; real restrictions have a handful.
const MAX_MEMBERS: usize = 64;

/// A restriction relation that binds some profile, or that cannot be understood.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Restriction {
    id: i64,
    from: Vec<i64>,
    via_nodes: Vec<i64>,
    via_ways: Vec<i64>,
    to: Vec<i64>,
    /// Each profile that it binds, how, and unless that is always, when.
    signs: Result<Vec<Binding>, Reason>,
}

type Binding = (usize, Sign, Option<Vec<Window>>);

/// Sequences of segments that one profile may not follow.
#[derive(Clone, Default)]
pub(super) struct Bans {
    pub always: Vec<Vec<Directed>>,
    pub timed: Vec<TimedBan>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Sign {
    /// Whether the turn is the only one allowed, and not the one forbidden.
    only: bool,
    /// `None` for `no_entry` and `no_exit`.
    turn: Option<Turn>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Turn {
    Left,
    Straight,
    Right,
    Back,
}

impl Sign {
    fn parse(value: &str) -> Result<Option<Self>, Reason> {
        if value.ends_with("_on_red") || value == "none" {
            return Ok(None);
        }
        let Some((kind @ ("no" | "only"), turn)) = value.split_once('_') else {
            return Err(Reason::RestrictionUnknown);
        };
        let turn = match turn {
            "left_turn" => Some(Turn::Left),
            "straight_on" => Some(Turn::Straight),
            "right_turn" => Some(Turn::Right),
            "u_turn" => Some(Turn::Back),
            "entry" | "exit" => None,
            _ => return Err(Reason::RestrictionUnknown),
        };
        Ok(Some(Self { only: kind == "only", turn }))
    }
}

impl Restriction {
    pub fn new(relation: &Relation<'_>, profiles: &[ProfileSpec]) -> Option<Self> {
        let tags = relation.tags;
        tags.get("type").filter(|kind| kind.split(':').next() == Some("restriction"))?;
        let mut signs = bindings(tags, profiles);
        if signs.as_ref().is_ok_and(Vec::is_empty) {
            if tags.0.iter().any(|tag| tag.0.starts_with("restriction")) {
                return None;
            }
            signs = Err(Reason::RestrictionUnknown);
        }
        let members = |role, kind| {
            let members = relation.members.iter().filter(|m| m.role == role && m.kind == kind);
            members.map(|member| member.id).collect()
        };
        Some(Self {
            id: relation.id,
            from: members("from", MemberKind::Way),
            via_nodes: members("via", MemberKind::Node),
            via_ways: members("via", MemberKind::Way),
            to: members("to", MemberKind::Way),
            signs,
        })
    }

    pub fn via_node(&self) -> Option<i64> {
        self.via_nodes.first().copied()
    }
}

fn bindings(tags: Tags<'_>, profiles: &[ProfileSpec]) -> Result<Vec<Binding>, Reason> {
    let (mut bindings, mut is_unread) = (Vec::new(), false);
    for (index, profile) in profiles.iter().enumerate() {
        if let Some(sign) = profile.restriction(tags).map_or(Ok(None), Sign::parse)? {
            bindings.push((index, sign, None));
            continue;
        }
        for (value, schedule) in profile.timed_restrictions(tags) {
            is_unread |= schedule.is_none();
            let timed = Sign::parse(value)?.zip(schedule);
            bindings.extend(timed.map(|(sign, windows)| (index, sign, Some(windows))));
        }
    }
    if is_unread && bindings.is_empty() { Err(Reason::RestrictionTimed) } else { Ok(bindings) }
}

/// For each profile, its bans.
pub(super) fn find(
    roads: &Roads,
    nodes: &Nodes,
    graph: &Graph<'_>,
    profiles: usize,
    skipped: &mut Skipped,
) -> Vec<Bans> {
    let mut restrictions: Vec<_> = roads.restrictions.iter().collect();
    restrictions.sort_unstable();
    restrictions.dedup();
    let finder = Finder { roads, nodes, graph };
    let mut bans = vec![Bans::default(); profiles];
    for restriction in restrictions {
        if let Err(reason) = finder.apply(restriction, &mut bans) {
            skipped.add(reason, 1);
        }
    }
    bans
}

struct Finder<'a> {
    roads: &'a Roads,
    nodes: &'a Nodes,
    graph: &'a Graph<'a>,
}

impl Finder<'_> {
    fn apply(&self, rule: &Restriction, bans: &mut [Bans]) -> Result<(), Reason> {
        let signs = rule.signs.as_ref().map_err(|&reason| reason)?;
        let paths = self.paths(rule)?;
        let mut outcome = Err(Reason::RestrictionMoot);
        for (profile, sign, windows) in signs {
            if windows.is_some() && !rule.via_ways.is_empty() {
                outcome = outcome.or(Err(Reason::RestrictionTimed));
                continue;
            }
            let meant = self.meant(&paths, *sign, *profile);
            if !meant.is_empty() {
                outcome = Ok(());
            }
            let banned = if sign.only {
                self.all_but(&meant, *profile)
            } else {
                meant.iter().map(|path| path.to_vec()).collect()
            };
            let Some(windows) = windows else {
                bans[*profile].always.extend(banned);
                continue;
            };
            for turn in banned {
                let ban = |&window| TimedBan { onto: turn[1], from: Some(turn[0]), window };
                bans[*profile].timed.extend(windows.iter().map(ban));
            }
        }
        outcome
    }

    /// Every way to leave the paths that are `meant`, once on one of them.
    fn all_but(&self, meant: &[&[Directed]], profile: usize) -> Vec<Vec<Directed>> {
        let mut others = Vec::new();
        for so_far in meant.iter().flat_map(|path| (1..path.len()).map(|length| &path[..length])) {
            let exits = self.graph.exits(self.graph.head(so_far[so_far.len() - 1]));
            let onward = exits
                .filter(|&exit| self.is_open(profile, exit))
                .map(|exit| [so_far, &[exit]].concat());
            others.extend(onward.filter(|other| !meant.iter().any(|path| path.starts_with(other))));
        }
        others
    }

    /// Every sequence of segments that leads from a `from` way through the via to a `to` way.
    fn paths(&self, rule: &Restriction) -> Result<Vec<Vec<Directed>>, Reason> {
        let Restriction { from, via_nodes, via_ways, to, .. } = rule;
        let proper = |members: &[i64]| (1..=MAX_MEMBERS).contains(&members.len());
        let has_via =
            via_nodes.len() == 1 && via_ways.is_empty() || via_nodes.is_empty() && proper(via_ways);
        if !(proper(from) && has_via && proper(to)) {
            return Err(Reason::RestrictionMalformed);
        }
        // Why a way might not be found where the relation says it is.
        let absent = |id: &i64| self.roads.with_id(*id).is_empty();
        let lost: Vec<_> = from.iter().chain(via_ways).chain(to).copied().filter(absent).collect();
        let mut failure = match lost.first() {
            None => Reason::RestrictionDetached,
            Some(_) if lost.iter().all(|&id| self.roads.is_closed(id)) => Reason::RestrictionMoot,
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

    /// The ways to travel all of `ways` end to end, whatever their order in the relation, each with
    /// its first and last node.
    fn chains(&self, ways: &[i64]) -> Vec<(u32, Vec<Directed>, u32)> {
        let lines: Option<Vec<_>> = ways.iter().map(|&id| self.whole_way(id)).collect();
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

    /// The segments of a way from its first node to its last, unless it is cut.
    fn whole_way(&self, id: i64) -> Option<Vec<Directed>> {
        let way = &self.roads.ways[self.roads.with_id(id).next()?];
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

    fn exits_along(&self, node: u32, ways: &[i64]) -> impl Iterator<Item = Directed> {
        self.graph.exits(node).filter(|&exit| ways.contains(&self.way_id(exit)))
    }

    fn way_id(&self, segment: Directed) -> i64 {
        self.roads.ways[self.graph.way(segment)].id
    }

    fn is_open(&self, profile: usize, segment: Directed) -> bool {
        let usage = &self.roads.usages[self.roads.ways[self.graph.way(segment)].label.usage];
        usage.passages[profile][usize::from(segment.is_backward())].is_some()
    }

    /// Those of `paths` that the sign means and the profile could take. There is a choice only
    /// where a way runs through the via instead of ending there; the kind of turn then decides.
    fn meant<'p>(
        &self,
        paths: &'p [Vec<Directed>],
        sign: Sign,
        profile: usize,
    ) -> Vec<&'p [Directed]> {
        let ways = |path: &[Directed]| [path[0], path[path.len() - 1]].map(|end| self.way_id(end));
        let mut open: Vec<&[Directed]> = paths.iter().map(Vec::as_slice).collect();
        if sign.turn == Some(Turn::Back) {
            open.retain(|path| match **path {
                [from, to] if self.way_id(from) == self.way_id(to) => to == from.reversed(),
                _ => true,
            });
        }
        open.retain(|path| path.iter().all(|&segment| self.is_open(profile, segment)));
        let is_meant = |path: &&[Directed]| {
            let is_alone = open.iter().filter(|other| ways(other) == ways(path)).count() == 1;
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

    /// The east and north parts of a segment's first step.
    fn leaving(&self, segment: Directed) -> (f64, f64) {
        let nodes = self.graph.nodes(segment);
        let second = nodes[if segment.is_backward() { nodes.len() - 2 } else { 1 }];
        let (a, b) = (self.nodes.at(self.graph.tail(segment)), self.nodes.at(second));
        let east = (b.lon_degrees() - a.lon_degrees() + 540.0) % 360.0 - 180.0;
        (east * libm::cos(a.lat_degrees().to_radians()), b.lat_degrees() - a.lat_degrees())
    }
}
