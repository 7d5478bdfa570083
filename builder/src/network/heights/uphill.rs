//! Turns edges round so that they run uphill from tail to head.
//!
//! The direction in which an edge is stored means nothing to a route. But with it fixed, a style needs
//! a variant for each grade only once, and not both up and down.

use std::collections::HashMap;

use cairnway_formats::RoadFlags;

use super::cuts::restricted_edges;
use super::ground::Lines;
use crate::network::{Network, Style};

/// Turns the edges that fall and whose style `is_minded`, unless something refers to their direction.
pub(super) fn turn(network: &mut Network, lines: &mut Lines, is_minded: &[bool]) {
    let restricted = restricted_edges(network);
    let mut numbers: HashMap<Style, u32> = network.styles.iter().cloned().zip(0..).collect();
    let mut mirrors = HashMap::new();
    for (index, edge) in network.edges.iter_mut().enumerate() {
        let falls = lines.junctions[edge.head as usize] < lines.junctions[edge.tail as usize];
        if !falls || !is_minded[edge.style as usize] || restricted.contains(&index) {
            continue;
        }
        let number = *mirrors.entry(edge.style).or_insert_with(|| {
            let mirror = mirrored(&network.styles[edge.style as usize])?;
            Some(*numbers.entry(mirror.clone()).or_insert_with(|| {
                network.styles.push(mirror);
                network.styles.len() as u32 - 1
            }))
        });
        let Some(style) = number else { continue };
        (edge.tail, edge.head, edge.style) = (edge.head, edge.tail, style);
        network.signage.turn_round(index);
        let (shape, inside) =
            (edge.shape.start as usize..edge.shape.end as usize, lines.inside(index));
        network.shapes[shape.clone()].reverse();
        network.shape_ids.get_mut(shape).unwrap_or_default().reverse();
        lines.samples[inside].reverse();
    }
}

/// The same style for an edge that is turned round. A roundabout and a one-way toll have none.
fn mirrored(style: &Style) -> Option<Style> {
    const PAIRS: [[RoadFlags; 2]; 3] = [
        [RoadFlags::PUSH_FORWARD, RoadFlags::PUSH_BACKWARD],
        [RoadFlags::MINI_ROUNDABOUT_AT_TAIL, RoadFlags::MINI_ROUNDABOUT_AT_HEAD],
        [RoadFlags::UNSTORED_AT_TAIL, RoadFlags::UNSTORED_AT_HEAD],
    ];
    let mut mirror = style.clone();
    mirror.rules.iter_mut().for_each(|rules| rules.reverse());
    for flags in mirror.flags.iter_mut().chain([&mut mirror.kind.flags]) {
        if flags.any(RoadFlags::ROUNDABOUT | RoadFlags::TOLL_ONE_WAY) {
            return None;
        }
        for [tail, head] in PAIRS {
            flags.0 ^= if flags.any(tail) == flags.any(head) { 0 } else { (tail | head).0 };
        }
    }
    Some(mirror)
}
