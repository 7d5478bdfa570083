//! Makes each edge's slope part of its style, so that every search pays for it without reading a
//! height, and stays exact.
//!
//! Each different slope multiplies the styles, which a device has to read. So an edge's ascent and
//! descent are rounded to a few grades, and to fewer still on a short edge, where little depends on
//! them.

use std::collections::{HashMap, HashSet};

use cairnway_formats::table::StyleRow;

use super::ground::is_ferry;
use super::stored::{Heights, METRES};
use crate::network::{Network, Style};
use crate::profile::{ProfileSpec, Slope};

/// The grades in percent to which a slope is rounded, those to be preferred first.
const GRADES: [u8; 13] = [0, 8, 4, 20, 2, 11, 6, 36, 15, 3, 1, 27, 50];

/// The same for the lesser of the ascent and the descent, on an edge that has both.
const LESSER_GRADES: [u8; 5] = [0, 2, 1, 4, 8];

/// The metres of ascent or descent by which an edge may be wrong for the sake of a preferred grade.
const TOLERANCE: f32 = 1.0;

/// The most rules that slopes may give a profile.
const MAX_RULES: usize = StyleRow::MAX_RULES;

pub(super) fn price(network: &mut Network, heights: &Heights, profiles: &[ProfileSpec]) {
    if !profiles.iter().any(ProfileSpec::minds_slopes) {
        return;
    }
    // A very large and varied map may need coarser slopes, to keep within the format's rules.
    let mut tolerance = TOLERANCE;
    let (styles, numbers) = loop {
        let (styles, numbers) = styles(network, heights, profiles, tolerance);
        let rules = |profile: usize| {
            styles.iter().flat_map(|style| style.rules[profile]).collect::<HashSet<_>>().len()
        };
        if tolerance >= 8.0 * TOLERANCE || (0..profiles.len()).all(|it| rules(it) < MAX_RULES) {
            break (styles, numbers);
        }
        tolerance *= 2.0;
    };
    network.styles = styles;
    network.edges.iter_mut().zip(numbers).for_each(|(edge, style)| edge.style = style);
}

/// The new styles, and the index of each edge's.
fn styles(
    network: &Network,
    heights: &Heights,
    profiles: &[ProfileSpec],
    tolerance: f32,
) -> (Vec<Style>, Vec<u32>) {
    let (mut styles, mut by_style, mut by_slope) = (Vec::new(), HashMap::new(), HashMap::new());
    let numbers = network.edges.iter().enumerate().map(|(index, edge)| {
        let slope = slope(network, heights, index, tolerance).unwrap_or_default();
        *by_slope.entry((edge.style, slope)).or_insert_with(|| {
            let style = sloped(&network.styles[edge.style as usize], slope, profiles);
            *by_style.entry(style.clone()).or_insert_with(|| {
                styles.push(style);
                styles.len() as u32 - 1
            })
        })
    });
    let numbers = numbers.collect();
    (styles, numbers)
}

fn sloped(flat: &Style, slope: Slope, profiles: &[ProfileSpec]) -> Style {
    let mut style = flat.clone();
    for (index, (rules, profile)) in style.rules.iter_mut().zip(profiles).enumerate() {
        for (rule, backward) in rules.iter_mut().zip([false, true]) {
            let is_pushed = flat.kind_for(index).flags.is_pushed(backward);
            let slope = if backward { slope.reversed() } else { slope };
            *rule = rule.map(|rule| profile.rule_on_slope(rule, slope, is_pushed));
        }
    }
    style
}

/// The rounded slope of edge number `index` from its tail to its head, if it has one.
fn slope(network: &Network, heights: &Heights, index: usize, tolerance: f32) -> Option<Slope> {
    let edge = Some(&network.edges[index]).filter(|edge| !is_ferry(network, edge))?;
    let (tail, head) =
        (heights.junctions[edge.tail as usize]?, heights.junctions[edge.head as usize]?);
    let (mut last, mut both) = (tail, 0.0);
    for &height in heights.samples(index)?.iter().chain([&head]) {
        both += f32::from(height.abs_diff(last)) * METRES;
        last = height;
    }
    let net = f32::from(head.abs_diff(tail)) * METRES;
    let percent = edge.length as f32 / 1000.0;
    let lesser = round(&LESSER_GRADES, (both - net) / 2.0, percent, 2.0 * tolerance);
    let greater = round(&GRADES, net + f32::from(lesser) * percent, percent, tolerance);
    let slope = Slope { up: greater, down: lesser };
    Some(if head >= tail { slope } else { slope.reversed() })
}

/// The first of `grades` that rises by `metres` to within `tolerance`, or else the nearest. A grade
/// of 1 rises by `percent` metres.
fn round(grades: &[u8], metres: f32, percent: f32, tolerance: f32) -> u8 {
    let error = |grade: &u8| (f32::from(*grade) * percent - metres).abs();
    let nearest = || grades.iter().copied().min_by(|a, b| error(a).total_cmp(&error(b)));
    grades.iter().copied().find(|grade| error(grade) < tolerance).or_else(nearest).unwrap_or(0)
}
