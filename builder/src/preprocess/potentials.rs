//! Chooses landmarks and separators, and rounds their costs to one byte a vertex.
//!
//! Both give *potentials*: functions φ with φ(u) − φ(v) ≤ cost(u → v), which A* uses as its
//! heuristic. Each stored potential is called a *lane*.
//!
//! - A landmark L (Goldberg and Harrelson) gives cost(v → L) and −cost(L → v).
//! - A separator S (Chen and Gotsman) gives cost(v → S) on one side of it and −cost(S → v) on the
//!   other, and the same with the sides swapped. Every path from one side to the other touches S,
//!   so across it the two costs add up.
//!
//! Clamping φ to a range never increases a positive difference, so the result is still a potential.
//! A vertex with no path to or from the landmark can therefore take the highest or the lowest code,
//! and the device needs no special case for it.

use super::{Hierarchy, Point, Via};
use crate::{Options, parallel};

/// The normals of the separators' lines, in the order in which they are used.
const NORMALS: [[i64; 2]; 8] = [[1, 0], [0, 1], [1, 1], [1, -1], [2, 1], [1, -2], [1, 2], [2, -1]];

/// The cost where there is no path. It is above every real cost, and adding to it cannot overflow.
const NO_PATH: i64 = 1 << 60;

pub(crate) struct Potentials {
    pub(crate) landmark_lanes: u8,
    pub(crate) separator_lanes: u8,
    /// The cost of one step of a code.
    pub(crate) quantum: u32,
    /// For each vertex, one byte for each lane: the landmarks' first, then the separators'.
    codes: Vec<u8>,
}

impl Potentials {
    pub(super) fn new(graph: &Hierarchy, positions: &[Point], options: &Options) -> Self {
        if graph.len() == 0 {
            return Self { landmark_lanes: 0, separator_lanes: 0, quantum: 1, codes: Vec::new() };
        }
        // In a symmetric graph the second potential of each is the first, negated.
        let variants: &[bool] = if graph.symmetric { &[false] } else { &[false, true] };
        let landmarks = landmarks(graph, positions, options.landmarks);
        let of_landmark = |&landmark: &u32| -> Vec<Vec<i64>> {
            variants.iter().map(|&from| signed(graph, &[landmark], from)).collect()
        };
        let of_separator = |&normal: &[i64; 2]| -> Vec<Vec<i64>> {
            let (beyond, separator) = separator(graph, positions, normal);
            let [to, from] = [false, true].map(|from| signed(graph, &separator, from));
            let side = |v: usize, swapped: bool| if beyond[v] == swapped { to[v] } else { from[v] };
            variants
                .iter()
                .map(|&swapped| (0..graph.len()).map(|v| side(v, swapped)).collect())
                .collect()
        };
        let mut lanes: Vec<Vec<i64>> =
            parallel::map(&landmarks, of_landmark).into_iter().flatten().collect();
        let landmark_lanes = lanes.len() as u8;
        lanes.extend(
            parallel::map(&NORMALS[..options.separators], of_separator).into_iter().flatten(),
        );

        let ranges = parallel::map(&lanes, |lane| usual_range(lane));
        let steps = i64::from(options.potential_steps);
        let widest = ranges.iter().map(|(low, high)| high - low).max().unwrap_or(0);
        let quantum = (widest / steps + 1).min(u32::MAX.into());
        let codes = (0..graph.len()).flat_map(|vertex| {
            let code = move |(lane, &(low, _)): (&Vec<i64>, &(i64, i64))| {
                ((lane[vertex] - low) / quantum).clamp(0, steps) as u8
            };
            lanes.iter().zip(&ranges).map(code)
        });
        let separator_lanes = lanes.len() as u8 - landmark_lanes;
        Self { landmark_lanes, separator_lanes, quantum: quantum as u32, codes: codes.collect() }
    }

    /// The heuristic: at most the cost from the first vertex to the second.
    pub(super) fn heuristic(&self, [tail, head]: [u32; 2]) -> u64 {
        let steps =
            self.of(tail).iter().zip(self.of(head)).map(|(tail, head)| tail.saturating_sub(*head));
        u64::from(steps.max().unwrap_or(0).saturating_sub(1)) * u64::from(self.quantum)
    }

    pub(crate) fn of(&self, vertex: u32) -> &[u8] {
        let lanes = usize::from(self.landmark_lanes + self.separator_lanes);
        &self.codes[vertex as usize * lanes..][..lanes]
    }
}

/// The cost of each vertex to `set`, or with `from`, the negated cost from it.
fn signed(graph: &Hierarchy, set: &[u32], from: bool) -> Vec<i64> {
    let sign = if from { -1 } else { 1 };
    graph.costs(set, !from).into_iter().map(|cost| sign * cost.min(NO_PATH as u64) as i64).collect()
}

/// Chooses `count` landmarks. The map is divided into sectors with equally many vertices, and each
/// gives the vertex that is farthest from the most important vertex of the hierarchy.
fn landmarks(graph: &Hierarchy, positions: &[Point], count: usize) -> Vec<u32> {
    let [there, back] =
        [false, true].map(|backward| graph.costs(&[graph.len() as u32 - 1], backward));
    let connected = (0..graph.len()).filter(|&vertex| there[vertex].max(back[vertex]) != u64::MAX);
    let mut ring: Vec<usize> = connected.collect();
    let centre =
        [0, 1].map(|axis| median(ring.iter().map(|&vertex| positions[vertex][axis].into())));
    // Sorts by angle round the centre. The position on the outline of a diamond grows with the
    // angle, and needs no trigonometry.
    ring.sort_by_cached_key(|&vertex| {
        let [x, y] = [0, 1].map(|axis| i64::from(positions[vertex][axis]) - centre[axis]);
        let turn = (x << 16) / (x.abs() + y.abs()).max(1);
        if y >= 0 { -turn } else { turn + (2 << 16) }
    });
    // The cheaper direction leaves out the penalty for entering a private road.
    let farthest = |sector: &[usize]| {
        sector.iter().copied().max_by_key(|&vertex| there[vertex].min(back[vertex]))
    };
    let sectors = ring.chunks(ring.len().div_ceil(count.max(1))).take(count);
    sectors.filter_map(farthest).map(|vertex| vertex as u32).collect()
}

/// Halves the map by a line with the given normal. Returns whether each vertex lies beyond the
/// line, and the separator: the vertices before the line that have an arc across it.
fn separator(
    graph: &Hierarchy,
    positions: &[Point],
    [east, north]: [i64; 2],
) -> (Vec<bool>, Vec<u32>) {
    let along = |&[x, y]: &Point| i64::from(x) * east + i64::from(y) * north;
    let line = median(positions.iter().map(along));
    let beyond: Vec<bool> = positions.iter().map(|position| along(position) > line).collect();
    let mut separator = Vec::new();
    for (vertex, (up, down)) in (0..).zip(graph.up.iter().zip(&graph.down)) {
        // Every shortcut is a chain of arcs of the boundary graph, so only those need checking.
        for arc in up.iter().chain(down).filter(|arc| matches!(arc.via(), Via::Walk(_))) {
            if beyond[vertex as usize] != beyond[arc.other as usize] {
                separator.push(if beyond[vertex as usize] { arc.other } else { vertex });
            }
        }
    }
    (beyond, separator)
}

fn median(values: impl Iterator<Item = i64>) -> i64 {
    let mut values: Vec<i64> = values.collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable(middle).1
}

/// The range of `lane` without its outliers, which would make the quantum coarse for all.
fn usual_range(lane: &[i64]) -> (i64, i64) {
    let mut values: Vec<i64> = lane.iter().copied().filter(|value| value.abs() < NO_PATH).collect();
    values.sort_unstable();
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else { return (0, 0) };
    let (low, high) = (values[values.len() / 10], values[values.len() * 9 / 10]);
    (least.max(low - (high - low) / 2), most.min(high + (high - low) / 2))
}
