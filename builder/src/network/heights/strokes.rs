//! Smooths the heights along the roads.
//!
//! A road is built to a steady grade, but the raster under it has the noise of its measurement and
//! of the slopes beside the road. Left in, that noise would be paid for as climbs. The edges are
//! joined into *strokes*, each of which follows one road through its junctions. Each height of a
//! stroke is replaced by that of the straight line which best fits the heights around it. Unlike a
//! mean, this leaves a steady grade as it is, right up to the stroke's ends.
//!
//! The most important strokes go first. A later one is bent to meet the junctions that those have
//! fixed, so a path that leaves a main road puts no bump in it.

use std::cmp::Reverse;

use cairnway_formats::{RoadClass, flat};

use super::ground::{COARSE_POST, Lines};
use crate::network::{Directed, Network};

/// For main roads, streets and paths: the metres on each side of a point within which heights are
/// fitted, on a raster with posts [`COARSE_POST`] apart. A finer raster needs less.
const REACH: [f32; 3] = [260.0, 180.0, 110.0];

/// The metres over which a stroke returns to its own heights, after it was bent to meet a junction.
const BEND: f32 = 200.0;

/// An index into [`REACH`]. A ferry is in no stroke.
fn rank(network: &Network, edge: usize) -> Option<usize> {
    use RoadClass::*;
    match network.styles[network.edges[edge].style as usize].kind.class {
        Ferry => None,
        Motorway | Trunk | Primary | Secondary | Tertiary => Some(0),
        Path | Steps => Some(2),
        _ => Some(1),
    }
}

/// Where a height of a stroke is kept in the [`Lines`].
#[derive(Clone, Copy)]
enum Slot {
    Junction(usize),
    Sample(usize),
}

#[derive(Clone, Copy)]
struct Point {
    slot: Slot,
    /// The metres from the start of the stroke, and the metres of road that the point stands for.
    along: f64,
    weight: f64,
    height: f32,
    reach: f64,
}

/// Every edge but the ferries, joined into strokes.
pub(super) struct Strokes {
    onward: Vec<Option<Directed>>,
    /// The rank, the length and the first edge of each stroke, the most important first.
    list: Vec<(usize, Reverse<u64>, Directed)>,
}

impl Strokes {
    pub fn new(network: &Network) -> Self {
        let mut strokes = Self { onward: continuations(network), list: Vec::new() };
        let mut is_taken = vec![false; network.edges.len()];
        for edge in 0..network.edges.len() {
            let Some(rank) = rank(network, edge).filter(|_| !is_taken[edge]) else { continue };
            let back = Directed::new(edge as u32, true);
            let first = strokes.follow(back).last().unwrap_or(back).reversed();
            let mut length = 0;
            for directed in strokes.follow(first) {
                is_taken[directed.edge()] = true;
                length += u64::from(network.edges[directed.edge()].length);
            }
            strokes.list.push((rank, Reverse(length), first));
        }
        strokes.list.sort_unstable();
        strokes
    }

    /// The rank and the edges of each stroke, the most important first.
    pub fn iter(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = Directed>)> {
        self.list.iter().map(|&(rank, _, first)| (rank, self.follow(first)))
    }

    fn follow(&self, first: Directed) -> impl Iterator<Item = Directed> {
        let next = move |edge: &Directed| self.onward[edge.index()].filter(|&it| it != first);
        std::iter::successors(Some(first), next)
    }
}

pub(super) fn smooth(network: &Network, lines: &mut Lines) {
    let strokes = Strokes::new(network);
    let (ground, mut is_fixed) = (lines.junctions.clone(), vec![false; network.junctions.len()]);
    for (rank, stroke) in strokes.iter() {
        let points = points(network, (lines, &ground), stroke, rank);
        let heights: Vec<f32> = (0..points.len()).map(|index| fit(&points, index)).collect();
        // For each junction that is fixed: how far along it is, and how far above the stroke.
        let gap = |(point, height): (&Point, &f32)| match point.slot {
            Slot::Junction(junction) if is_fixed[junction] && !height.is_nan() => {
                Some((point.along, lines.junctions[junction] - height))
            }
            _ => None,
        };
        let gaps: Vec<_> = points.iter().zip(&heights).filter_map(gap).collect();
        for (point, height) in points.iter().zip(heights) {
            let height = height + bend(&gaps, point.along);
            match point.slot {
                Slot::Sample(sample) => lines.samples[sample] = height,
                Slot::Junction(junction) if is_fixed[junction] => {}
                Slot::Junction(junction) => {
                    (lines.junctions[junction], is_fixed[junction]) = (height, true);
                }
            }
        }
    }
}

/// For each [`Directed::index`], the edge with which its stroke goes on. Two edges of one rank are
/// joined if they are the only two at their junction, or else if they are the straightest pair.
fn continuations(network: &Network) -> Vec<Option<Directed>> {
    let mut arms = Vec::new();
    for edge in 0..network.edges.len() {
        let Some(rank) = rank(network, edge) else { continue };
        let both = [false, true].map(|backward| Directed::new(edge as u32, backward));
        arms.extend(both.map(|leaving| (network.tail(leaving), rank as u8, leaving)));
    }
    arms.sort_unstable();
    let mut onward = vec![None; 2 * network.edges.len()];
    for group in arms.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)).filter(|group| group.len() > 1) {
        let headings: Vec<_> = group.iter().map(|arm| (arm.2, heading(network, arm.2))).collect();
        let mut pairs = Vec::new();
        for (index, &(a, [ax, ay])) in headings.iter().enumerate() {
            pairs.extend(headings[..index].iter().map(|&(b, [bx, by])| (ax * bx + ay * by, a, b)));
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, a, b) in pairs.into_iter().filter(|pair| pair.0 < -0.5 || group.len() == 2) {
            let [into_a, into_b] = [a, b].map(|arm| arm.reversed().index());
            if onward[into_a].is_none() && onward[into_b].is_none() {
                (onward[into_a], onward[into_b]) = (Some(b), Some(a));
            }
        }
    }
    onward
}

/// The unit vector in which `leaving` sets off.
fn heading(network: &Network, leaving: Directed) -> [f64; 2] {
    let [from, to] = [network.tail(leaving), network.head(leaving)]
        .map(|junction| network.junctions[junction as usize].at);
    let shape = network.shape(&network.edges[leaving.edge()]);
    let bend = if leaving.is_backward() { shape.last() } else { shape.first() };
    let [east, north] = flat::offset(from, bend.copied().unwrap_or(to));
    let length = libm::hypot(east, north).max(1.0);
    [east / length, north / length]
}

/// The heights along `stroke`. Those of its junctions are taken from `ground`.
fn points(
    network: &Network,
    (lines, ground): (&Lines, &[f32]),
    stroke: impl Iterator<Item = Directed>,
    rank: usize,
) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for directed in stroke {
        let inside = lines.inside(directed.edge());
        let metres = f64::from(network.edges[directed.edge()].length) / 10.0;
        let part = metres / (inside.len() + 1) as f64;
        let reach = REACH[rank] * (lines.posts[directed.edge()] / COARSE_POST).min(1.0).sqrt();
        let point = |slot, along, weight| {
            let height = match slot {
                Slot::Junction(junction) => ground[junction],
                Slot::Sample(sample) => lines.samples[sample],
            };
            Point { slot, along, weight, height, reach: reach.into() }
        };
        let tail = Slot::Junction(network.tail(directed) as usize);
        let mut start = points.pop().unwrap_or(point(tail, 0.0, 0.0));
        start.weight += part / 2.0;
        points.push(start);
        for step in 1..=inside.len() {
            let sample =
                if directed.is_backward() { inside.end - step } else { inside.start + step - 1 };
            points.push(point(Slot::Sample(sample), start.along + part * step as f64, part));
        }
        let head = Slot::Junction(network.head(directed) as usize);
        points.push(point(head, start.along + metres, part / 2.0));
    }
    points
}

/// The height at point number `index` of the line that fits the known heights within its reach, by
/// least squares. Near points count most.
fn fit(points: &[Point], index: usize) -> f32 {
    let centre = points[index];
    let is_near = |point: &&Point| {
        (point.along - centre.along).abs() < centre.reach && !point.height.is_nan()
    };
    let near = points[..index].iter().rev().take_while(is_near);
    let [mut w, mut wx, mut wxx, mut wy, mut wxy] = [0.0; 5];
    for point in near.chain(points[index..].iter().take_while(is_near)) {
        let (x, y) = ((point.along - centre.along) / centre.reach, point.height - centre.height);
        let weight = point.weight * (1.0 - x * x) * (1.0 - x * x);
        (w, wx, wxx) = (w + weight, wx + weight * x, wxx + weight * x * x);
        (wy, wxy) = (wy + weight * f64::from(y), wxy + weight * x * f64::from(y));
    }
    let determinant = w * wxx - wx * wx;
    let shift = if determinant > 1e-9 * w * w { (wy * wxx - wxy * wx) / determinant } else { 0.0 };
    centre.height + shift as f32
}

/// How much to add at `along`, for the stroke to close its `gaps`.
fn bend(gaps: &[(f64, f32)], along: f64) -> f32 {
    let next = gaps.partition_point(|gap| gap.0 <= along);
    let (before, after) = (gaps[..next].last(), gaps.get(next));
    let length = before.zip(after).map_or(BEND, |(a, b)| BEND.min((b.0 - a.0) as f32));
    let part = |&(at, gap): &(f64, f32)| gap * (1.0 - (at - along).abs() as f32 / length).max(0.0);
    before.into_iter().chain(after).map(part).sum()
}
