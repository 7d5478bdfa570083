//! Cuts the long edges whose slope is uneven.
//!
//! A route that starts or ends inside an edge pays a share of the edge's cost by length. On a road
//! that goes over a pass with no junction, the way up would then take as long as the way down. So an
//! edge is cut at one of its nodes wherever that share would be far from the truth.

use std::collections::{HashMap, HashSet};

use cairnway_formats::{Penalty, RoadFlags, flat};

use super::ground::{Lines, height_at, is_rough};
use crate::network::{Edge, Junction, Network, Style};

/// The metres by which the ascent or the descent up to a node may differ from its share, on a
/// road and on a track or a path. Mountains have so many of those that cutting them costs space.
const TOLERANCE: [f64; 2] = [20.0, 100.0];

/// A node of an edge: its share of the length, and the ascent and the descent from the tail to it.
#[derive(Clone, Copy)]
struct Node {
    share: f64,
    climbed: [f64; 2],
}

/// Cuts those edges whose style `is_minded`. The first piece keeps the edge's index.
pub(super) fn cut(network: &mut Network, lines: &mut Lines, is_minded: &[bool]) {
    let restricted = restricted_edges(network);
    let (mut firsts, mut others, mut styles) = (HashMap::new(), Vec::new(), HashMap::new());
    for index in 0..network.edges.len() {
        let edge = network.edges[index].clone();
        if !is_minded[edge.style as usize] || edge.shape.is_empty() || restricted.contains(&index) {
            continue;
        }
        let line = lines.line(index, &edge);
        let nodes = nodes(network, &edge, &line);
        let tolerance = TOLERANCE[usize::from(is_rough(network, &edge))];
        let ends = ends_of_pieces(&nodes, edge.length, tolerance);
        let mut tail = edge.tail;
        for pair in ends.windows(2).filter(|_| ends.len() > 2) {
            let (from, to) = (pair[0], pair[1]);
            let (is_first, is_last) = (from == 0, to + 1 == nodes.len());
            let shape = edge.shape.start + from as u32..edge.shape.start + to as u32 - 1;
            let head = if is_last { edge.head } else { network.junctions.len() as u32 };
            if !is_last {
                let id = network.shape_ids.get(shape.end as usize).copied().unwrap_or_default();
                network.junctions.push(Junction { id, at: network.shapes[shape.end as usize] });
                lines.junctions.push(height_at(&line, nodes[to].share as f32));
            }
            let style = *styles.entry((edge.style, is_first, is_last)).or_insert_with(|| {
                let whole = &network.styles[edge.style as usize];
                network.styles.push(piece_style(whole, [is_first, is_last]));
                network.styles.len() as u32 - 1
            });
            let length = along(nodes[to], edge.length) - along(nodes[from], edge.length);
            let piece = Edge { tail, head, length, style, shape, ..edge };
            let inside = samples_between(&line, [nodes[from].share, nodes[to].share]);
            if is_first {
                network.edges[index] = piece;
                firsts.insert(index, inside);
            } else {
                network.edges.push(piece);
                network.signage.add_piece(index, along(nodes[from], edge.length));
                others.push((inside, lines.posts[index]));
            }
            tail = head;
        }
    }
    lines.replace(&firsts, others);
}

/// The edges that a restriction names, which must stay as they are.
pub(super) fn restricted_edges(network: &Network) -> HashSet<usize> {
    let mut edges = HashSet::new();
    for profile in &network.profiles {
        let timed = profile.timed_sequences.iter().map(|own| &own.0);
        edges.extend(profile.turn_restrictions.iter().chain(timed).flatten().map(|it| it.edge()));
        let turns = profile.timed_restrictions.iter().flat_map(|own| [Some(own.onto), own.from]);
        edges.extend(turns.flatten().map(|it| it.edge()));
    }
    edges
}

/// The nodes of `edge` with its two ends, whose heights are `line`. Unknown heights give NaN.
fn nodes(network: &Network, edge: &Edge, line: &[f32]) -> Vec<Node> {
    let [up, down] = [1.0, -1.0].map(|sign: f32| {
        let sums = line.windows(2).scan(0.0, |sum, pair| {
            let change = sign * (pair[1] - pair[0]);
            *sum += (change + change.abs()) / 2.0;
            Some(*sum)
        });
        [0.0].into_iter().chain(sums).collect::<Vec<f32>>()
    });
    let [tail, head] = [edge.tail, edge.head].map(|end| network.junctions[end as usize].at);
    let (mut last, mut passed, mut distances) = (tail, 0.0, vec![0.0]);
    for &point in network.shape(edge).iter().chain([&head]) {
        passed += flat::distance(std::mem::replace(&mut last, point), point);
        distances.push(passed);
    }
    let node = |distance: f64| {
        let share = distance / passed.max(1.0);
        Node { share, climbed: [&up, &down].map(|sums| height_at(sums, share as f32).into()) }
    };
    distances.into_iter().map(node).collect()
}

/// The decimetres from the tail to `node`, on an edge of this length.
fn along(node: Node, length: u32) -> u32 {
    (node.share * f64::from(length)).round() as u32
}

/// The indexes of the first node, of those at which to cut, and of the last. The worst node of a
/// piece is cut first, as in the algorithm of Douglas and Peucker.
fn ends_of_pieces(nodes: &[Node], length: u32, tolerance: f64) -> Vec<usize> {
    let (mut ends, mut waiting) = (vec![0], vec![nodes.len() - 1]);
    while let (Some(&from), Some(&to)) = (ends.last(), waiting.last()) {
        let (first, last) = (nodes[from], nodes[to]);
        let error = |index: usize| {
            let share = (nodes[index].share - first.share) / (last.share - first.share);
            let [up, down] = [0, 1].map(|way| {
                let even = first.climbed[way] + share * (last.climbed[way] - first.climbed[way]);
                (nodes[index].climbed[way] - even).abs()
            });
            (up.max(down), index)
        };
        let inside = along(first, length) + 1..along(last, length);
        let candidates = (from + 1..to).filter(|&at| inside.contains(&along(nodes[at], length)));
        let wrong = candidates.map(error).filter(|own| own.0 > tolerance);
        match wrong.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((_, worst)) => waiting.push(worst),
            None => ends.extend(waiting.pop()),
        }
    }
    ends
}

/// The samples inside the part of `line` between two shares of its length.
fn samples_between(line: &[f32], [from, to]: [f64; 2]) -> Vec<f32> {
    let parts = ((to - from) * (line.len() - 1) as f64).ceil() as usize;
    let share = |index: usize| from + (to - from) * index as f64 / parts as f64;
    (1..parts).map(|index| height_at(line, share(index) as f32)).collect()
}

/// The style of a piece, which has the charges and the flags of only those ends that it keeps.
fn piece_style(whole: &Style, keeps: [bool; 2]) -> Style {
    let flags = [
        RoadFlags::MINI_ROUNDABOUT_AT_TAIL | RoadFlags::UNSTORED_AT_TAIL,
        RoadFlags::MINI_ROUNDABOUT_AT_HEAD | RoadFlags::UNSTORED_AT_HEAD,
    ];
    let mut style = whole.clone();
    for end in [0, 1].into_iter().filter(|&end| !keeps[end]) {
        style.kind.flags.0 &= !flags[end].0;
        for rule in style.rules.iter_mut().filter_map(|rules| rules[end].as_mut()) {
            rule.entry = Penalty::default();
        }
    }
    style
}
