//! FastMap (Cohen and others): an embedding in which the L1 distance bounds the cost.
//!
//! Each dimension is half the difference of the costs from two far junctions. No edge is shorter
//! than its span in that, so the span is taken off its weight, and the next dimension embeds what
//! is left. The spans of an edge thus never add up to more than its weight.

use super::MethodOptions;
use super::graph::{Graph, Junctions, NO_WAY};
use super::lanes::{Field, Table};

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
        // The shift keeps it from being negative. Parts that the main one does not touch lie at 0.
        let gaps = || first.iter().zip(&second).map(|(&a, &b)| (a != NO_WAY).then_some((a, b)));
        let shift = gaps().flatten().map(|(a, b)| b.saturating_sub(a)).max().unwrap_or(0);
        let to: Vec<u64> = gaps().map(|gap| gap.map_or(0, |(a, b)| (a + shift - b) / 2)).collect();
        let shorten = |[tail, head, weight]: [u32; 3]| {
            [tail, head, weight - to[tail as usize].abs_diff(to[head as usize]) as u32]
        };
        left = Some(Graph::new(graph.len(), weights.all_arcs().map(shorten)));
        Field { to, ..Field::default() }.round(options.cost_bits)
    };
    Table((0..options.dimensions).map(dimension).collect())
}
