//! Cuts ways into segments wherever they meet, break off or hold up a traveller.

use std::ops::Range;

use cairnway_formats::{Coordinate, Rate};

use super::nodes::Nodes;
use super::skipped::{Reason, Skipped};
use super::ways::Roads;
use crate::network::Directed;

/// The most steps from point to point along one edge.
pub(super) const MAX_STEPS: usize = 3_990;

/// A part of one way.
#[derive(Clone)]
pub(super) struct Segment {
    /// Index into [`Roads::ways`].
    pub way: u32,
    /// Its part of [`Nodes::of_ways`], with both ends.
    pub nodes: Range<u32>,
}

/// Segments and how they meet. Here a [`Directed`] names a segment.
pub(super) struct Graph<'a> {
    /// In an order that depends on their shapes and tags alone.
    pub segments: Vec<Segment>,
    /// Each directed segment, with the node that it leaves; sorted.
    exits: Vec<(u32, Directed)>,
    of_ways: &'a [u32],
}

impl<'a> Graph<'a> {
    /// The nodes of a segment, in the direction of its way.
    pub fn nodes(&self, segment: Directed) -> &'a [u32] {
        let nodes = &self.segments[segment.edge()].nodes;
        &self.of_ways[nodes.start as usize..nodes.end as usize]
    }

    pub fn tail(&self, segment: Directed) -> u32 {
        let nodes = self.nodes(segment);
        nodes[if segment.is_backward() { nodes.len() - 1 } else { 0 }]
    }

    pub fn head(&self, segment: Directed) -> u32 {
        self.tail(segment.reversed())
    }

    /// Index into [`Roads::ways`].
    pub fn way(&self, segment: Directed) -> usize {
        self.segments[segment.edge()].way as usize
    }

    /// The segments that leave `node`, whoever may use them.
    pub fn exits(&self, node: u32) -> impl Iterator<Item = Directed> {
        let first = self.exits.partition_point(|exit| exit.0 < node);
        self.exits[first..].iter().take_while(move |exit| exit.0 == node).map(|exit| exit.1)
    }
}

pub(super) fn cut<'a>(
    roads: &mut Roads,
    nodes: &'a Nodes,
    bbox: Option<[Coordinate; 2]>,
    skipped: &mut Skipped,
) -> Graph<'a> {
    time_ferries(roads, nodes);
    let kept = |node: u32| nodes.is_present(node) && bbox.is_none_or(|b| inside(b, nodes.at(node)));

    // A node is a cut once it has been counted twice.
    let mut counts = vec![0u8; nodes.ids.len()];
    let vias = roads.restrictions.iter().filter_map(|ban| nodes.number(ban.via_node()?));
    nodes.obstacles().chain(vias).for_each(|node| counts[node as usize] = 2);
    for way in &roads.ways {
        let own = &nodes.of_ways[way.span()];
        own.iter().for_each(|&node| counts[node as usize] = counts[node as usize].min(1) + 1);
        if !own.iter().all(|&node| nodes.is_present(node)) {
            skipped.add(Reason::WayMissingNodes, 1);
        } else if !own.iter().all(|&node| kept(node)) {
            skipped.add(Reason::WayOutsideBox, 1);
        }
    }

    let mut segments = Vec::new();
    for (way, own) in (0..).zip(&roads.ways) {
        let node = |place: u32| nodes.of_ways[place as usize];
        let mut start = None;
        for place in own.nodes.clone().filter(|&place| kept(node(place))) {
            let is_last = place + 1 == own.nodes.end || !kept(node(place + 1));
            let first = *start.get_or_insert(place);
            let is_full = (place - first) as usize == MAX_STEPS;
            if is_last || is_full || counts[node(place) as usize] > 1 {
                if first < place {
                    segments.push(Segment { way, nodes: first..place + 1 });
                }
                start = (!is_last).then_some(place);
            }
        }
    }

    let own = |segment: &Segment| {
        &nodes.of_ways[segment.nodes.start as usize..segment.nodes.end as usize]
    };
    let shape = |segment| own(segment).iter().map(|&node| nodes.at(node));
    let way = |segment: &Segment| &roads.ways[segment.way as usize];
    let mut order: Vec<&Segment> = segments.iter().collect();
    order.sort_by(|a, b| {
        let tags = || roads.order(way(a).label).cmp(&roads.order(way(b).label));
        shape(a).cmp(shape(b)).then_with(tags)
    });
    // Differently clipped copies of one way share their common segments.
    order.dedup_by(|a, b| way(a).id == way(b).id && own(a) == own(b));
    let segments = order.into_iter().cloned().collect();

    let mut graph = Graph { segments, exits: Vec::new(), of_ways: &nodes.of_ways };
    let all = (0..graph.segments.len() as u32).map(|segment| Directed::new(segment, false));
    let directed = all.flat_map(|forward| [forward, forward.reversed()]);
    graph.exits = directed.map(|segment| (graph.tail(segment), segment)).collect();
    graph.exits.sort_unstable();
    graph
}

fn inside([south_west, north_east]: [Coordinate; 2], at: Coordinate) -> bool {
    let (from_west, to_east) = (at.lon >= south_west.lon, at.lon <= north_east.lon);
    let crosses_180 = south_west.lon > north_east.lon;
    (south_west.lat..=north_east.lat).contains(&at.lat)
        && if crosses_180 { from_west || to_east } else { from_west && to_east }
}

/// Spreads each ferry's duration along its length. Where nodes are missing the length is unknown,
/// and the profile's speed stays.
fn time_ferries(roads: &mut Roads, nodes: &Nodes) {
    for way in &mut roads.ways {
        let own = &nodes.of_ways[way.span()];
        if let Some(seconds) = way.label.duration
            && own.iter().all(|&node| nodes.is_present(node))
        {
            let rate = f64::from(seconds) * 100.0 / nodes.length(own).max(1.0);
            let time = Rate(((rate * f64::from(Rate::ONE.0)).round() as u32).max(1));
            let mut usage = roads.usages[way.label.usage].clone();
            usage.passages.iter_mut().flatten().flatten().for_each(|passage| passage.time = time);
            way.label.usage = roads.usages.number(&usage);
        }
    }
}
