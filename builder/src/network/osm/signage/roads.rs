//! The parts of the ways, as a driver sees them.

use cairnway_formats::{RoadClass, RoadFlags, RoadKind, flat};

use super::tags::{Direction, Markings};
use crate::network::Directed;
use crate::network::osm::nodes::Nodes;
use crate::network::osm::parts::Graph;
use crate::network::osm::ways::{Label, Ways};

/// A road's direction is taken over this many metres from a junction.
const SIGHT: f64 = 25.0;
/// A road is followed through at most this many parts, which ends a walk round a ring of no length.
pub(super) const MOST_PARTS: usize = 16;

#[derive(Clone, Copy)]
pub(in crate::network::osm) struct Roads<'a> {
    pub ways: &'a Ways,
    pub nodes: &'a Nodes,
    pub graph: &'a Graph<'a>,
}

impl<'a> Roads<'a> {
    /// Every part, in both directions.
    pub fn all(self) -> impl Iterator<Item = Directed> {
        let parts = 0..self.graph.parts.len() as u32;
        parts.flat_map(|part| [false, true].map(|backward| Directed::new(part, backward)))
    }

    fn label(self, part: Directed) -> Label {
        self.ways.list[self.graph.way(part)].label
    }

    pub fn way_id(self, part: Directed) -> i64 {
        self.ways.list[self.graph.way(part)].id
    }

    pub fn markings(self, part: Directed) -> &'a Markings {
        &self.ways.markings[self.label(part).markings]
    }

    pub fn signs(self, part: Directed) -> &'a Direction {
        &self.markings(part).directions[usize::from(part.is_backward())]
    }

    pub fn kind(self, part: Directed) -> RoadKind {
        self.ways.usages[self.label(part).usage].kind
    }

    pub fn is(self, part: Directed, flag: RoadFlags) -> bool {
        self.kind(part).flags.any(flag)
    }

    /// Whether it is a driveway or a track, for which no arrow is painted as a rule.
    pub fn is_minor(self, part: Directed) -> bool {
        matches!(self.kind(part).class, RoadClass::Service | RoadClass::Track)
    }

    /// Whether motor traffic flows in the direction of `part`.
    pub fn flows(self, part: Directed) -> bool {
        self.markings(part).flows[usize::from(part.is_backward())]
    }

    /// Whether `exit` is the same road as `entry`, by its name and its kind.
    pub fn goes_on(self, entry: Directed, exit: Directed) -> bool {
        let [a, b] = [entry, exit].map(|part| {
            (self.label(part).name, self.kind(part).class, self.is(part, RoadFlags::LINK))
        });
        a == b
    }

    /// The other roads at the head of `part`, whichever way their traffic flows. Paths do not count.
    pub fn onward(self, part: Directed) -> impl Iterator<Item = Directed> {
        let others = self.graph.exits(self.graph.head(part));
        others.filter(move |&it| it != part.reversed() && self.markings(it).flows != [false; 2])
    }

    /// The part after `part`, if no other road meets the two.
    pub fn only_onward(self, part: Directed) -> Option<Directed> {
        let mut others = self.onward(part);
        others.next().filter(|_| others.next().is_none())
    }

    /// Whether the head of `part` is the end of its way.
    pub fn ends_way(self, part: Directed) -> bool {
        let own = &self.graph.parts[part.edge()].nodes;
        let whole = &self.ways.list[self.graph.way(part)].nodes;
        if part.is_backward() { own.start == whole.start } else { own.end == whole.end }
    }

    pub fn metres(self, part: Directed) -> f64 {
        self.nodes.length(self.graph.nodes(part)) / 10.0
    }

    /// The nodes of `part`, in its direction.
    fn line(self, part: Directed) -> impl Iterator<Item = u32> {
        let nodes = self.graph.nodes(part);
        let last = nodes.len() - 1;
        (0..=last).map(move |index| nodes[if part.is_backward() { last - index } else { index }])
    }

    /// The input's ids of the first two nodes of `part`.
    pub fn first_ids(self, part: Directed) -> [i64; 2] {
        let mut ids = self.line(part).map(|node| self.nodes.ids[node as usize]);
        [(); 2].map(|()| ids.next().expect("a part has two nodes"))
    }

    /// The metres east and north from the tail of `part` to the point of its road that is [`SIGHT`]
    /// away, or to where the road ends.
    fn sight(self, part: Directed) -> [f64; 2] {
        let origin = self.nodes.at(self.graph.tail(part));
        let parts = std::iter::successors(Some(part), |&part| self.only_onward(part));
        let (mut seen, mut reach) = ([0.0; 2], 0.0);
        for node in parts.take(MOST_PARTS).flat_map(|part| self.line(part)) {
            let next =
                flat::offset(origin, self.nodes.at(node)).map(|it| it * flat::METRES_PER_UNIT);
            let distance = libm::hypot(next[0], next[1]);
            if distance >= SIGHT {
                let share = (SIGHT - reach) / (distance - reach);
                return [0, 1].map(|axis| seen[axis] + share * (next[axis] - seen[axis]));
            }
            (seen, reach) = (next, distance);
        }
        seen
    }

    /// The degrees to the right by which a driver turns from `entry` into `exit`.
    pub fn angle(self, entry: Directed, exit: Directed) -> f64 {
        let ([back_x, back_y], [x, y]) = (self.sight(entry.reversed()), self.sight(exit));
        libm::atan2(back_x * y - back_y * x, -(back_x * x + back_y * y)).to_degrees()
    }
}
