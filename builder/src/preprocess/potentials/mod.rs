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

mod choice;
mod source;

use source::NO_PATH;

use super::{Hierarchy, Point};
use crate::{Options, parallel};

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
        let chosen = choice::choose(graph, positions, [options.landmarks, options.separators]);
        let [mut lanes, of_separators] = chosen.map(|sources| {
            parallel::map(&sources, |source| source.lanes(graph, positions)).concat()
        });
        let landmark_lanes = lanes.len() as u8;
        lanes.extend(of_separators);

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

/// The range of `lane` without its outliers, which would make the quantum coarse for all.
fn usual_range(lane: &[i64]) -> (i64, i64) {
    let mut values: Vec<i64> = lane.iter().copied().filter(|value| value.abs() < NO_PATH).collect();
    values.sort_unstable();
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else { return (0, 0) };
    let (low, high) = (values[values.len() / 10], values[values.len() * 9 / 10]);
    (least.max(low - (high - low) / 2), most.min(high + (high - low) / 2))
}
