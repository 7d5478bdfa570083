//! Lays bridges, tunnels and ferries straight between their ends.
//!
//! A span may have junctions inside it, and may fork. Each junction that is not on the ground gets
//! the mean of its neighbours' heights, weighted by the inverse of their distances. Along a single
//! line that is a constant grade. The equations are solved exactly, by eliminating one junction at a
//! time and joining its neighbours to each other.

use std::collections::{BTreeMap, BTreeSet};

use super::ground::{Lines, is_span};
use crate::network::Network;

/// For each junction, the weight of each of its neighbours.
type Links = BTreeMap<u32, BTreeMap<u32, f64>>;

pub(super) fn straighten(network: &Network, lines: &mut Lines) {
    let mut links = inner_junctions(network);
    let mut queue: BTreeSet<_> = links.iter().map(|(&own, others)| (others.len(), own)).collect();
    let mut eliminated = Vec::new();
    while let Some((_, junction)) = queue.pop_first() {
        let neighbours = links.remove(&junction).unwrap_or_default();
        let total: f64 = neighbours.values().sum();
        for (&neighbour, weight) in &neighbours {
            let Some(own) = links.get_mut(&neighbour) else { continue };
            queue.remove(&(own.len(), neighbour));
            own.remove(&junction);
            for (&other, onward) in neighbours.iter().filter(|other| *other.0 != neighbour) {
                *own.entry(other).or_default() += weight * onward / total;
            }
            queue.insert((own.len(), neighbour));
        }
        eliminated.push((junction, neighbours, total));
    }
    for (junction, neighbours, total) in eliminated.into_iter().rev().filter(|it| it.2 > 0.0) {
        let pull = |(other, weight)| f64::from(lines.junctions[other as usize]) * weight;
        lines.junctions[junction as usize] =
            (neighbours.into_iter().map(pull).sum::<f64>() / total) as f32;
    }

    for (index, edge) in network.edges.iter().enumerate().filter(|it| is_span(network, it.1)) {
        let [tail, head] = [edge.tail, edge.head].map(|end| lines.junctions[end as usize]);
        let inside = lines.inside(index);
        let rise = (head - tail) / (inside.len() + 1) as f32;
        (1..).zip(&mut lines.samples[inside]).for_each(|(at, it)| *it = tail + rise * at as f32);
    }
}

/// The junctions whose heights follow from the ends of their spans.
///
/// A dead end of a span may be deep under a mountain, so it is usually one of them. But where
/// connected spans touch the ground at fewer than two junctions, their dead ends are their ends.
fn inner_junctions(network: &Network) -> Links {
    let mut is_on_ground = vec![false; network.junctions.len()];
    let mut links = Links::new();
    for edge in &network.edges {
        for (own, other) in [(edge.tail, edge.head), (edge.head, edge.tail)] {
            if !is_span(network, edge) {
                is_on_ground[own as usize] = true;
            } else if own != other {
                let weight = 1.0 / f64::from(edge.length.max(1));
                *links.entry(own).or_default().entry(other).or_default() += weight;
            }
        }
    }
    links.retain(|&junction, _| !is_on_ground[junction as usize]);

    let mut unvisited: BTreeSet<u32> = links.keys().copied().collect();
    while let Some(first) = unvisited.pop_first() {
        let (mut stack, mut ends, mut dead_ends) = (vec![first], BTreeSet::new(), Vec::new());
        while let Some(junction) = stack.pop() {
            dead_ends.extend((links[&junction].len() == 1).then_some(junction));
            for &other in links[&junction].keys() {
                ends.extend(is_on_ground[other as usize].then_some(other));
                stack.extend(unvisited.take(&other));
            }
        }
        for junction in dead_ends.iter().filter(|_| ends.len() < 2) {
            links.remove(junction);
        }
    }
    links
}
