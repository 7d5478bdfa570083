//! A landmark or a separator, and the potentials that it gives.

use crate::preprocess::{Hierarchy, Point, Via};

/// The cost where there is no path. It is above every real cost, and adding to it cannot overflow.
pub(super) const NO_PATH: i64 = 1 << 60;

#[derive(Clone, Copy)]
pub(super) enum Source {
    Landmark(u32),
    /// The vertices that lie before the line `normal` · position = `offset`, and have an arc across
    /// it.
    Separator {
        normal: [i64; 2],
        offset: i64,
    },
}

impl Source {
    /// Its potentials, for every vertex. It has two, except in a symmetric graph, where the second
    /// would be the first negated.
    pub(super) fn lanes(self, graph: &Hierarchy, positions: &[Point]) -> Vec<Vec<i64>> {
        let variants = [false, true].into_iter().take(if graph.symmetric { 1 } else { 2 });
        let (normal, offset) = match self {
            Self::Landmark(vertex) => {
                return variants.map(|from| signed(graph, &[vertex], from)).collect();
            }
            Self::Separator { normal, offset } => (normal, offset),
        };
        let beyond: Vec<bool> = positions.iter().map(|&at| along(normal, at) > offset).collect();
        let separator = separator(graph, &beyond);
        let [to, from] = [false, true].map(|from| signed(graph, &separator, from));
        let side = |v: usize, swapped: bool| if beyond[v] == swapped { to[v] } else { from[v] };
        variants.map(|swapped| (0..graph.len()).map(|v| side(v, swapped)).collect()).collect()
    }
}

pub(super) fn along([east, north]: [i64; 2], [x, y]: Point) -> i64 {
    i64::from(x) * east + i64::from(y) * north
}

/// The cost of each vertex to `set`, or with `from`, the negated cost from it.
fn signed(graph: &Hierarchy, set: &[u32], from: bool) -> Vec<i64> {
    let sign = if from { -1 } else { 1 };
    graph.costs(set, !from).into_iter().map(|cost| sign * cost.min(NO_PATH as u64) as i64).collect()
}

/// The vertices that are not `beyond`, but have an arc to or from one that is.
fn separator(graph: &Hierarchy, beyond: &[bool]) -> Vec<u32> {
    let mut separator = Vec::new();
    for (vertex, (up, down)) in (0..).zip(graph.up.iter().zip(&graph.down)) {
        // Every shortcut is a chain of arcs of the boundary graph, so only those need checking.
        for arc in up.iter().chain(down).filter(|arc| matches!(arc.via(), Via::Walk(_))) {
            if beyond[vertex as usize] != beyond[arc.other as usize] {
                separator.push(if beyond[vertex as usize] { arc.other } else { vertex });
            }
        }
    }
    separator
}
