//! Finds the exit numbers and the destinations that are signposted for each turn.

use std::collections::BTreeMap;

use cairnway_formats::RoadFlags;

use super::roads::{MOST_PARTS, Roads};
use super::tags::{self, distinct};
use crate::input::osm::{MemberKind, Relation, Tags};
use crate::network::Directed;
use crate::network::signage::Signpost;

/// The tags may start some way after the junction at which the sign stands: up to this many metres
/// along a ramp, and along any other road.
const ALONG_RAMP: f64 = 1000.0;
const ALONG_ROAD: f64 = 50.0;

/// The signposts that are mapped as nodes and as relations.
#[derive(Default)]
pub(in crate::network::osm) struct Posts {
    /// By the id of their node.
    exits: BTreeMap<i64, ExitNode>,
    relations: Vec<SignRelation>,
}

/// A `motorway_junction`.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct ExitNode {
    /// For every exit there, for the left branch, and for the right one.
    signposts: [Signpost; 3],
}

/// A `destination_sign`, by the ids of its members.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SignRelation {
    toward: Vec<String>,
    from: Vec<i64>,
    junction: Option<i64>,
    to: i64,
}

/// The signposts by the road that they point into, and the road from which they are seen if it is
/// only one.
pub(super) type Found = BTreeMap<(Directed, Option<Directed>), Signpost>;

impl Posts {
    pub fn note_node(&mut self, id: i64, tags: Tags<'_>) {
        if tags.get("highway") == Some("motorway_junction") {
            let signposts = ["", ":left", ":right"].map(|side| {
                let value = |key: &str| tags.get(&format!("{key}{side}"));
                let number = value("ref").or_else(|| value("junction:ref"));
                Signpost {
                    exit_number: number.map(tags::exit_number).unwrap_or_default(),
                    toward: distinct(value("exit_to").into_iter().flat_map(tags::items)),
                }
            });
            // Extracts of different dates may disagree, and their order must not matter.
            let known = self.exits.entry(id).or_default();
            *known = ExitNode { signposts }.max(known.clone());
        }
    }

    pub fn note_relation(&mut self, relation: &Relation<'_>, language: Option<&str>) {
        let tags = relation.tags;
        let is_for = |mode: &&str| matches!(tags.get(mode), Some("yes" | "designated"));
        let is_guidepost = ["foot", "hiking", "bicycle", "mtb", "horse", "ski"].iter().any(is_for)
            && !["motorcar", "motor_vehicle"].iter().any(is_for);
        if tags.get("type") != Some("destination_sign") || is_guidepost {
            return;
        }
        let members = |role: &'static str, kind| {
            let own = relation.members.iter().filter(move |it| it.role == role && it.kind == kind);
            own.map(|member| member.id)
        };
        if let Some(to) = members("to", MemberKind::Way).next() {
            self.relations.push(SignRelation {
                toward: tags::destinations(tags, language),
                from: members("from", MemberKind::Way).collect(),
                junction: members("intersection", MemberKind::Node).next(),
                to,
            });
        }
    }

    /// The signposts of the ways, the nodes and the relations.
    pub(super) fn find(&self, roads: Roads<'_>) -> Found {
        let mut found = Found::new();
        for part in roads.all() {
            let signs = roads.signs(part);
            if signs.toward.is_empty() && signs.exit_number.is_empty() {
                continue;
            }
            if let Some(exit) = start_of(roads, part) {
                // A number on the motorway itself is that of the exit ahead, and not of a turn.
                let stays = |other: Directed| {
                    roads.signs(other.reversed()).exit_number == signs.exit_number
                };
                let is_exit = !roads.onward(exit.reversed()).any(stays)
                    && roads.onward(exit.reversed()).any(|other| roads.flows(other));
                let exit_number = if is_exit { signs.exit_number.clone() } else { String::new() };
                let known = found.entry((exit, None)).or_default();
                known.fill(&Signpost { exit_number, toward: signs.toward.clone() });
            }
        }
        for (&id, node) in &self.exits {
            roads.nodes.number(id).into_iter().for_each(|at| node.add(roads, at, &mut found));
        }
        let mut relations: Vec<_> = self.relations.iter().collect();
        relations.sort();
        for relation in relations {
            for turn in relation.turns(roads) {
                let known = &mut found.entry(turn).or_default().toward;
                *known = distinct(known.iter().chain(&relation.toward).cloned());
            }
        }
        found
    }
}

impl Signpost {
    /// Takes from `other` whichever of the number and the destinations this lacks.
    pub(super) fn fill(&mut self, other: &Self) {
        if self.exit_number.is_empty() {
            self.exit_number.clone_from(&other.exit_number);
        }
        if self.toward.is_empty() {
            self.toward.clone_from(&other.toward);
        }
    }
}

/// The part that leaves the junction at which the signpost for `part` stands, if one is near.
fn start_of(roads: Roads<'_>, mut part: Directed) -> Option<Directed> {
    // A path has its signposts where it meets other paths too.
    if roads.markings(part).flows == [false; 2] {
        return Some(part);
    }
    let (own, mut passed) = (roads.signs(part), 0.0);
    for _ in 0..MOST_PARTS {
        let Some(before) = roads.only_onward(part.reversed()).map(Directed::reversed) else {
            return Some(part);
        };
        let signs = roads.signs(before);
        let is_covered = (own.toward.is_empty() || !signs.toward.is_empty())
            && (own.exit_number.is_empty() || !signs.exit_number.is_empty());
        let reach = if roads.is(before, RoadFlags::LINK) { ALONG_RAMP } else { ALONG_ROAD };
        passed += roads.metres(before);
        if is_covered || passed > reach {
            return None;
        }
        part = before;
    }
    None
}

impl ExitNode {
    /// Gives the node's words to the roads that leave the motorway at `node`.
    fn add(&self, roads: Roads<'_>, node: u32, found: &mut Found) {
        let entries = roads.graph.exits(node).map(Directed::reversed).filter(|&it| roads.flows(it));
        let rank = |&entry: &Directed| (roads.is(entry, RoadFlags::LINK), roads.kind(entry).class);
        let entries: Vec<_> = entries.collect();
        let best = entries.iter().map(rank).min();
        // A two-way road is come along from both sides, and left and right differ for the two.
        for &entry in entries.iter().filter(|entry| Some(rank(entry)) == best) {
            let exits = roads.onward(entry).filter(|&exit| roads.flows(exit));
            let mut exits: Vec<_> = exits.map(|exit| (roads.angle(entry, exit), exit)).collect();
            exits.sort_by(|a, b| a.0.total_cmp(&b.0));
            let is_ramp = |exit: Directed| roads.is(exit, RoadFlags::LINK);
            let has_ramp = exits.iter().any(|exit| is_ramp(exit.1));
            let [all, left, right] = &self.signposts;
            for (index, &(_, exit)) in exits.iter().enumerate().filter(|_| exits.len() > 1) {
                let leaves = if has_ramp { is_ramp(exit) } else { !roads.goes_on(entry, exit) };
                let sides = [(index == 0, left), (index + 1 == exits.len(), right), (leaves, all)];
                for (_, words) in sides.into_iter().filter(|side| side.0) {
                    let from = Some(entry).filter(|_| entries.len() > 1);
                    found.entry((exit, from)).or_default().fill(words);
                }
            }
            // The tags of the ramp itself say more exactly which road they mean.
            for &(_, exit) in &exits {
                if let Some(mut own) = found.get(&(exit, None)).cloned()
                    && let Some(known) = found.get_mut(&(exit, Some(entry)))
                {
                    own.fill(known);
                    *known = own;
                }
            }
        }
    }
}

impl SignRelation {
    /// The turns that the sign is for. There are none if its members leave the direction open.
    fn turns(&self, roads: Roads<'_>) -> Vec<(Directed, Option<Directed>)> {
        let ways = roads.ways.with_id(self.to).map(|way| &roads.ways.list[way]);
        let nodes = ways.flat_map(|way| &roads.nodes.of_ways[way.span()]);
        let is_meant = |&&node: &&u32| match self.junction {
            Some(id) => roads.nodes.ids[node as usize] == id,
            None => !self.from.is_empty(),
        };
        let mut turns = Vec::new();
        for &node in nodes.filter(is_meant) {
            let is_to = |&exit: &Directed| roads.way_id(exit) == self.to && roads.flows(exit);
            let [exit] = roads.graph.exits(node).filter(is_to).collect::<Vec<_>>()[..] else {
                continue;
            };
            let others = roads.onward(exit.reversed()).map(Directed::reversed);
            let entries = others.filter(|&entry| self.from.contains(&roads.way_id(entry)));
            turns.extend(entries.map(|entry| (exit, Some(entry))));
            turns.extend(self.from.is_empty().then_some((exit, None)));
        }
        turns
    }
}
