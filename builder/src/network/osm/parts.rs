//! Cuts ways into parts wherever they meet, leave the extract, or have a barrier or another
//! obstacle.

use std::ops::Range;

use cairnway_formats::{Coordinate, Rate};

use super::nodes::Nodes;
use super::skipped::{Reason, Skipped};
use super::ways::Ways;
use crate::network::Directed;
use crate::network::inside;

/// The most steps from one node to the next along an edge. It keeps an edge's shape well within the
/// format's limit, and bounds the work that a device spends on one edge.
pub(super) const MAX_STEPS: usize = 3_990;
const _: () = assert!(MAX_STEPS <= cairnway_formats::shape::MAX_POINTS);

/// The part of a way between two nodes that might become junctions.
#[derive(Clone)]
pub(super) struct Part {
    /// Index into [`Ways::ways`].
    pub way: u32,
    /// Its part of [`Nodes::of_ways`], with both ends.
    pub nodes: Range<u32>,
}

/// Parts and how they meet. Here a [`Directed`] names a part.
pub(super) struct Graph<'a> {
    /// In an order that depends on their shapes and tags alone.
    pub parts: Vec<Part>,
    /// Each directed part, with the node that it leaves; sorted.
    exits: Vec<(u32, Directed)>,
    of_ways: &'a [u32],
}

impl<'a> Graph<'a> {
    /// The nodes of a part, in the direction of its way.
    pub fn nodes(&self, part: Directed) -> &'a [u32] {
        let nodes = &self.parts[part.edge()].nodes;
        &self.of_ways[nodes.start as usize..nodes.end as usize]
    }

    pub fn tail(&self, part: Directed) -> u32 {
        let nodes = self.nodes(part);
        nodes[if part.is_backward() { nodes.len() - 1 } else { 0 }]
    }

    pub fn head(&self, part: Directed) -> u32 {
        self.tail(part.reversed())
    }

    /// Index into [`Ways::ways`].
    pub fn way(&self, part: Directed) -> usize {
        self.parts[part.edge()].way as usize
    }

    /// The parts that leave `node`, whoever may use them.
    pub fn exits(&self, node: u32) -> impl Iterator<Item = Directed> {
        let first = self.exits.partition_point(|exit| exit.0 < node);
        self.exits[first..].iter().take_while(move |exit| exit.0 == node).map(|exit| exit.1)
    }
}

pub(super) fn cut<'a>(
    ways: &mut Ways,
    nodes: &'a Nodes,
    bbox: Option<[Coordinate; 2]>,
    skipped: &mut Skipped,
) -> Graph<'a> {
    time_ferries(ways, nodes);
    let kept = |node: u32| nodes.is_present(node) && bbox.is_none_or(|b| inside(b, nodes.at(node)));

    // Ways are cut at each node whose count reaches 2.
    let mut counts = vec![0u8; nodes.ids.len()];
    let vias =
        ways.restrictions.iter().filter_map(|restriction| nodes.number(restriction.via_node()?));
    nodes.obstacles().chain(vias).for_each(|node| counts[node as usize] = 2);
    for way in &ways.list {
        let own = &nodes.of_ways[way.span()];
        own.iter().for_each(|&node| counts[node as usize] = counts[node as usize].min(1) + 1);
        if !own.iter().all(|&node| nodes.is_present(node)) {
            skipped.add(Reason::WayMissingNodes, 1);
        } else if !own.iter().all(|&node| kept(node)) {
            skipped.add(Reason::WayOutsideBox, 1);
        }
    }

    let mut parts = Vec::new();
    for (way, own) in (0..).zip(&ways.list) {
        let node = |place: u32| nodes.of_ways[place as usize];
        let mut start = None;
        for place in own.nodes.clone().filter(|&place| kept(node(place))) {
            let is_last = place + 1 == own.nodes.end || !kept(node(place + 1));
            let first = *start.get_or_insert(place);
            let is_full = (place - first) as usize == MAX_STEPS;
            if is_last || is_full || counts[node(place) as usize] > 1 {
                if first < place {
                    parts.push(Part { way, nodes: first..place + 1 });
                }
                start = (!is_last).then_some(place);
            }
        }
    }

    let own = |part: &Part| &nodes.of_ways[part.nodes.start as usize..part.nodes.end as usize];
    let shape = |part| own(part).iter().map(|&node| nodes.at(node));
    let way = |part: &Part| &ways.list[part.way as usize];
    let mut order: Vec<&Part> = parts.iter().collect();
    order.sort_by(|a, b| {
        let tags = || ways.order(way(a).label).cmp(&ways.order(way(b).label));
        shape(a).cmp(shape(b)).then_with(tags)
    });
    // Differently clipped copies of one way share their common parts.
    order.dedup_by(|a, b| way(a).id == way(b).id && own(a) == own(b));
    let parts = order.into_iter().cloned().collect();

    let mut graph = Graph { parts, exits: Vec::new(), of_ways: &nodes.of_ways };
    let all = (0..graph.parts.len() as u32).map(|part| Directed::new(part, false));
    let directed = all.flat_map(|forward| [forward, forward.reversed()]);
    graph.exits = directed.map(|part| (graph.tail(part), part)).collect();
    graph.exits.sort_unstable();
    graph
}

/// Spreads each ferry's duration along its length. Where nodes are missing the length is unknown,
/// and the profile's speed stays.
fn time_ferries(ways: &mut Ways, nodes: &Nodes) {
    for way in &mut ways.list {
        let own = &nodes.of_ways[way.span()];
        if let Some(seconds) = way.label.duration
            && own.iter().all(|&node| nodes.is_present(node))
        {
            let rate = f64::from(seconds) * 100.0 / nodes.length(own).max(1.0);
            let time = Rate(((rate * f64::from(Rate::ONE.0)).round() as u32).max(1));
            let mut usage = ways.usages[way.label.usage].clone();
            usage.passages.iter_mut().flatten().flatten().for_each(|passage| passage.time = time);
            way.label.usage = ways.usages.number(&usage);
        }
    }
}
