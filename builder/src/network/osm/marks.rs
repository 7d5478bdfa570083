//! Marks the junctions at which a traveller sees more than the stored roads: mini-roundabouts, and
//! roads that the image leaves out.
//!
//! The marks are flags on the edges that meet there. No edge is cut for one, so they change no cost.

use std::collections::HashMap;

use cairnway_formats::{Coordinate, RoadClass, RoadFlags, flat};

use super::interner::Interner;
use crate::input::osm::Tags;
use crate::network::{Edge, Network};

/// The side of the squares in which the roundabouts show which way traffic goes round, in 10⁻⁷
/// degree.
const SQUARE: i32 = Coordinate::DEGREE / 4;

/// What the tags say about the roads' nodes, by their ids.
#[derive(Default)]
pub(super) struct Marks {
    /// The nodes of the visible roads that no profile may use.
    unstored: Vec<i64>,
    /// For each mini-roundabout, whether it goes clockwise, if it is tagged with a direction.
    mini_roundabouts: HashMap<i64, Option<bool>>,
}

impl Marks {
    /// Notes a way that no profile may use, if a traveller would take it for a road.
    pub fn note_closed_way(&mut self, class: RoadClass, tags: Tags<'_>, nodes: &[i64]) {
        let is_street = (RoadClass::Motorway..=RoadClass::Residential).contains(&class);
        if is_street || matches!(tags.get("highway"), Some("pedestrian" | "busway")) {
            self.unstored.extend(nodes);
        }
    }

    pub fn note_node(&mut self, id: i64, tags: Tags<'_>) {
        if tags.get("highway") == Some("mini_roundabout") {
            let clockwise = match tags.get("direction") {
                Some("clockwise") => Some(true),
                Some("anticlockwise" | "counterclockwise") => Some(false),
                _ => None,
            };
            let known = self.mini_roundabouts.entry(id).or_default();
            *known = clockwise.max(*known);
        }
    }

    /// Ends the noting of ways.
    pub fn sort(&mut self) {
        self.unstored.sort_unstable();
    }

    /// Whether a road that the image leaves out passes the node `id`.
    pub fn has_unstored_road(&self, id: i64) -> bool {
        self.unstored.binary_search(&id).is_ok()
    }

    /// Adds the flags to the styles of `network`'s edges.
    pub fn mark(self, network: &mut Network) {
        if self.unstored.is_empty() && self.mini_roundabouts.is_empty() {
            return;
        }
        let votes = self.votes(network);
        let overall: i64 = votes.values().sum();
        let marks = |junction: u32, [mini, unstored]: [RoadFlags; 2]| {
            let junction = network.junctions[junction as usize];
            let mut flags = RoadFlags::default();
            if self.has_unstored_road(junction.id) {
                flags = flags | unstored;
            }
            if let Some(tagged) = self.mini_roundabouts.get(&junction.id) {
                let nearby = votes.get(&square(junction.at)).copied().filter(|&votes| votes != 0);
                let clockwise = tagged.unwrap_or(nearby.unwrap_or(overall) > 0);
                flags = flags | if clockwise { mini | RoadFlags::CLOCKWISE } else { mini };
            }
            flags
        };
        let (mut styles, mut numbers) = (Interner::default(), HashMap::new());
        for edge in &mut network.edges {
            let flags =
                marks(edge.tail, [RoadFlags::MINI_ROUNDABOUT_AT_TAIL, RoadFlags::UNSTORED_AT_TAIL])
                    | marks(
                        edge.head,
                        [RoadFlags::MINI_ROUNDABOUT_AT_HEAD, RoadFlags::UNSTORED_AT_HEAD],
                    );
            edge.style = *numbers.entry((edge.style, flags)).or_insert_with(|| {
                let mut style = network.styles[edge.style as usize].clone();
                style.kind.flags = style.kind.flags | flags;
                styles.number(&style)
            });
        }
        network.styles = styles.into_values();
    }

    /// For each square, by how many the clockwise pieces of roundabout outnumber the others. A
    /// mini-roundabout without a direction goes the way of the majority.
    fn votes(&self, network: &Network) -> HashMap<[i32; 2], i64> {
        let mut votes = HashMap::new();
        for junction in &network.junctions {
            if let Some(&Some(clockwise)) = self.mini_roundabouts.get(&junction.id) {
                *votes.entry(square(junction.at)).or_default() += if clockwise { 1 } else { -1 };
            }
        }
        for edge in &network.edges {
            let style = &network.styles[edge.style as usize];
            let one_way = style.rules.iter().find(|[on, back]| on.is_some() != back.is_some());
            if let Some([forward, _]) = one_way
                && style.kind.flags.any(RoadFlags::ROUNDABOUT)
            {
                let at = network.junctions[edge.tail as usize].at;
                *votes.entry(square(at)).or_default() +=
                    curve(network, edge) * if forward.is_some() { 1 } else { -1 };
            }
        }
        votes
    }
}

fn square(at: Coordinate) -> [i32; 2] {
    [at.lat, at.lon].map(|angle| angle.div_euclid(SQUARE))
}

/// 1 if `edge` curves to the right from its tail to its head, −1 if to the left, and otherwise 0.
fn curve(network: &Network, edge: &Edge) -> i64 {
    let [tail, head] = [edge.tail, edge.head].map(|end| network.junctions[end as usize].at);
    let bends = &network.shapes[edge.shape.start as usize..edge.shape.end as usize];
    let points: Vec<_> = bends.iter().chain([&head]).map(|&at| flat::offset(tail, at)).collect();
    // This is twice the area between the edge and its chord, by the shoelace formula.
    let area: f64 =
        points.windows(2).map(|two| two[0][1] * two[1][0] - two[0][0] * two[1][1]).sum();
    i64::from(area > 0.0) - i64::from(area < 0.0)
}
