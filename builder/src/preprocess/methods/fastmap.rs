//! FastMap (Cohen and others): coordinates for the junctions such that the L1 distance between two
//! is at most the cost between them.
//!
//! Each coordinate is half the difference of the costs from two junctions that lie far apart. The
//! ends of an edge differ in it by no more than the edge's weight. That difference is subtracted
//! from the weight, and the next coordinate is computed from the weights that remain. An edge's
//! differences in all coordinates thus never add up to more than its weight.

use super::MethodOptions;
use super::graph::{Graph, Junctions, NO_PATH};
use super::lanes::{LaneCosts, Table};

/// How often the two far junctions are each replaced by the farthest from the other.
const SWEEPS: usize = 3;

pub(super) fn table(graph: &Junctions, options: &MethodOptions) -> Table {
    let (mut random, mut left) = (fastrand::Rng::with_seed(1), None::<Graph>);
    let dimension = |_| {
        let weights = left.as_ref().unwrap_or(&graph.undirected);
        let (mut first, mut second) = (Vec::new(), weights.costs(&[graph.any(&mut random)]));
        for _ in 0..SWEEPS {
            let far = graph.main.iter().copied().max_by_key(|&junction| second[junction as usize]);
            first = std::mem::replace(&mut second, weights.costs(far.as_slice()));
        }
        // The shift keeps the coordinate from being negative. Junctions that are not connected to
        // the main component get 0.
        let gaps = || first.iter().zip(&second).map(|(&a, &b)| (a != NO_PATH).then_some((a, b)));
        let shift = gaps().flatten().map(|(a, b)| b.saturating_sub(a)).max().unwrap_or(0);
        let to: Vec<u64> = gaps().map(|gap| gap.map_or(0, |(a, b)| (a + shift - b) / 2)).collect();
        let shorten = |[tail, head, weight]: [u32; 3]| {
            [tail, head, weight - to[tail as usize].abs_diff(to[head as usize]) as u32]
        };
        left = Some(Graph::new(graph.len(), weights.all_arcs().map(shorten)));
        LaneCosts { to, ..LaneCosts::default() }.round(options.cost_bits)
    };
    Table((0..options.dimensions).map(dimension).collect())
}
