//! Makes each edge's slope part of its style, so that every search pays for it without reading a
//! height, and stays exact.
//!
//! Each different slope multiplies the styles, which an image has to store and a device to read. So
//! an edge's ascent and descent are rounded to a few grades, and to fewer still on a short edge,
//! where little depends on them. Then `variants` chooses which of those slopes each style gets.
//!
//! Rounding errors would add up along a steady climb. So what one edge's slope misses is made up by
//! the next edges of its stroke, as in the error diffusion of pictures.

use std::collections::HashMap;

use cairnway_formats::table::StyleRow;

use super::stored::{Heights, METRES};
use super::strokes::Strokes;
use super::variants::{self, Demand};
use crate::network::{Edge, Network, Style};
use crate::profile::{ProfileSpec, Slope};

/// The grades in percent to which a slope is rounded, those to be preferred first.
const GRADES: [u8; 13] = [0, 8, 4, 20, 2, 11, 6, 36, 15, 3, 1, 27, 50];

/// The same for the lesser of the ascent and the descent, on an edge that has both.
const LESSER_GRADES: [u8; 5] = [0, 2, 1, 4, 8];

/// The metres of ascent or descent by which an edge may be wrong for the sake of a preferred grade.
const TOLERANCE: f32 = 1.0;

/// The most metres of height that are carried on to later edges.
const MOST_OWED: f32 = 15.0;

/// How much an error counts on a main road, a street and a path, since more routes use the first.
const IMPORTANCE: [u64; 3] = [6, 3, 1];

/// Slopes may add one style for this many edges, within [`ADDED_STYLES`].
const EDGES_PER_STYLE: usize = 48;

/// A style has two rules, so the upper limit leaves half of a profile's rules to the flat styles.
const ADDED_STYLES: [usize; 2] = [64, StyleRow::MAX_RULES / 4];

/// For each style, whether a slope changes what some profile pays on it.
pub(super) fn minded_styles(network: &Network, profiles: &[ProfileSpec]) -> Vec<bool> {
    let minds = |style: &Style| sloped(style, Slope { up: 50, down: 8 }, profiles) != *style;
    network.styles.iter().map(minds).collect()
}

pub(super) fn price(network: &mut Network, heights: &Heights, profiles: &[ProfileSpec]) {
    // Edges that were cut or turned may have equal styles under two numbers, which share variants.
    let mut numbers = HashMap::new();
    let first = |(number, style)| *numbers.entry(style).or_insert(number);
    let firsts: Vec<u32> = (0..).zip(&network.styles).map(first).collect();
    network.edges.iter_mut().for_each(|edge| edge.style = firsts[edge.style as usize]);

    let (is_minded, strokes) = (minded_styles(network, profiles), Strokes::new(network));
    let climbed = |edge: usize| {
        let own = &network.edges[edge];
        climbed(heights, edge, own).filter(|_| is_minded[own.style as usize])
    };
    let mut demands = vec![Demand::new(); network.styles.len()];
    for (rank, stroke) in strokes.iter() {
        for (index, metres) in stroke.filter_map(|it| Some((it.edge(), climbed(it.edge())?))) {
            let edge = &network.edges[index];
            let demand = demands[edge.style as usize].entry(rounded(metres, edge.length));
            *demand.or_default() += u64::from(edge.length) * IMPORTANCE[rank];
        }
    }
    let most = (network.edges.len() / EDGES_PER_STYLE).clamp(ADDED_STYLES[0], ADDED_STYLES[1]);
    let variants = variants::choose(&demands, most);

    let mut slopes = vec![Slope::default(); network.edges.len()];
    for (_, stroke) in strokes.iter() {
        // The metres by which the stroke has risen more than its slopes so far say.
        let mut owed = 0.0;
        for directed in stroke {
            let Some([up, down]) = climbed(directed.edge()) else { continue };
            let edge = &network.edges[directed.edge()];
            let sign = if directed.is_backward() { -1.0 } else { 1.0 };
            let (rise, lesser) = (up - down + sign * owed, up.min(down));
            let wanted = [lesser + rise.max(0.0), lesser + (-rise).max(0.0)];
            let slope = nearest(&variants[edge.style as usize], wanted, edge.length);
            let [up, down] = metres(slope, edge.length);
            owed = (sign * (rise - (up - down))).clamp(-MOST_OWED, MOST_OWED);
            slopes[directed.edge()] = slope;
        }
    }

    let (mut styles, mut by_style, mut by_slope) = (Vec::new(), HashMap::new(), HashMap::new());
    for (edge, slope) in network.edges.iter_mut().zip(slopes) {
        edge.style = *by_slope.entry((edge.style, slope)).or_insert_with(|| {
            let style = sloped(&network.styles[edge.style as usize], slope, profiles);
            *by_style.entry(style.clone()).or_insert_with(|| {
                styles.push(style);
                styles.len() as u32 - 1
            })
        });
    }
    network.styles = styles;
}

/// The ascent and the descent of an edge of this length on `slope`.
fn metres(slope: Slope, decimetres: u32) -> [f32; 2] {
    [slope.up, slope.down].map(|percent| f32::from(percent) * decimetres as f32 / 1000.0)
}

/// The first of `variants` that gives an edge of this length about the `wanted` ascent and descent,
/// or else the one that comes nearest. The first are the most common, and so the quickest to read.
fn nearest(variants: &[Slope], wanted: [f32; 2], decimetres: u32) -> Slope {
    let error = |slope: &Slope| {
        let [up, down] = metres(*slope, decimetres);
        ((up - wanted[0]).abs() + (down - wanted[1]).abs()).max(TOLERANCE)
    };
    variants.iter().copied().min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or_default()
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

/// The ascent and the descent of `edge`, which has this index, from its tail to its head.
fn climbed(heights: &Heights, index: usize, edge: &Edge) -> Option<[f32; 2]> {
    let [tail, head] = [edge.tail, edge.head].map(|end| heights.junctions[end as usize]);
    let (mut last, mut sums) = (tail?, [0.0; 2]);
    for &height in heights.samples(index)?.iter().chain([&head?]) {
        sums[usize::from(height < last)] += f32::from(height.abs_diff(last)) * METRES;
        last = height;
    }
    Some(sums)
}

/// The slope that an edge of this length asks for, if it has this ascent and this descent.
fn rounded([up, down]: [f32; 2], decimetres: u32) -> Slope {
    let percent = decimetres as f32 / 1000.0;
    let lesser = round(&LESSER_GRADES, up.min(down), percent, 2.0 * TOLERANCE);
    let greater = (up - down).abs() + f32::from(lesser) * percent;
    let slope = Slope { up: round(&GRADES, greater, percent, TOLERANCE), down: lesser };
    if up >= down { slope } else { slope.reversed() }
}

/// The first of `grades` that rises by `metres` to within `tolerance`, or else the nearest. A grade
/// of 1 rises by `percent` metres.
fn round(grades: &[u8], metres: f32, percent: f32, tolerance: f32) -> u8 {
    let error = |grade: &u8| (f32::from(*grade) * percent - metres).abs();
    let nearest = || grades.iter().copied().min_by(|a, b| error(a).total_cmp(&error(b)));
    grades.iter().copied().find(|grade| error(grade) < tolerance).or_else(nearest).unwrap_or(0)
}
