//! The order of the junctions in the road tiles: cell by cell, along a Hilbert curve.
//!
//! Cells meet at few roads, so tiles that keep them whole have few edges that leave them.

use crate::parallel;
use crate::preprocess::{Cells, Point};
use crate::roads::Roads;

pub(super) struct Order {
    pub(super) junctions: Vec<u32>,
    /// The index of each junction in `junctions`.
    pub(super) rows: Vec<u32>,
}

impl Order {
    pub(super) fn new(roads: &Roads, points: &[Point], cells: &Cells) -> Self {
        let least = [0, 1].map(|axis| points.iter().map(|point| point[axis]).min().unwrap_or(0));
        let shifted = |junction: u32| {
            [0, 1].map(|axis| points[junction as usize][axis].abs_diff(least[axis]))
        };
        let mut sums = vec![([0u64; 2], 0u64); cells.count()];
        for junction in 0..roads.junction_count() {
            if let Some((sum, count)) = cells.of(junction).map(|cell| &mut sums[cell as usize]) {
                sum.iter_mut()
                    .zip(shifted(junction))
                    .for_each(|(sum, value)| *sum += u64::from(value));
                *count += 1;
            }
        }
        let centres =
            parallel::map(&sums, |(sum, count)| hilbert(sum.map(|sum| (sum / count) as u32)));

        let key = |junction: u32| {
            // A boundary junction is stored with the cell that most of its edges lead into.
            let around = || {
                roads.arms_at(junction).filter_map(|arm| cells.of(roads.junction(roads.twin(arm))))
            };
            let nearest =
                || around().max_by_key(|&cell| around().filter(|&other| other == cell).count());
            let (cell, own) = (cells.of(junction).or_else(nearest), hilbert(shifted(junction)));
            (cell.map_or(own, |cell| centres[cell as usize]), own, junction)
        };
        let mut keys = parallel::make(points.len(), |junction| key(junction as u32));
        keys.sort_unstable();
        let junctions: Vec<u32> = keys.into_iter().map(|(.., junction)| junction).collect();
        let mut rows = vec![0; junctions.len()];
        (0..).zip(&junctions).for_each(|(row, &junction)| rows[junction as usize] = row);
        Self { junctions, rows }
    }
}

fn hilbert([x, y]: [u32; 2]) -> u64 {
    fast_hilbert::xy2h(x, y, 32)
}
