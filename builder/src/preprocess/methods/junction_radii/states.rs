//! The graph on which radii are measured.

use std::sync::atomic::{AtomicU32, Ordering};

use cairnway_formats::methods::PlanePoint;
use cairnway_formats::search_tile::Radius;

use crate::preprocess::methods::graph::{Graph, NONE};
use crate::preprocess::methods::lanes::{Lane, Table};
use crate::preprocess::methods::{Input, plane};

/// The device's graph, and the radii found so far.
pub(super) struct RadiusGraph {
    pub(super) graph: Graph,
    /// For each state, its junction's row and position, and whether only one arc leads to it.
    pub(super) rows: Vec<u32>,
    pub(super) points: Vec<PlanePoint>,
    pub(super) has_one_arc_in: Vec<bool>,
    /// The radius of each row so far, already rounded up to a value that [`Radius`] can store.
    radii: Vec<AtomicU32>,
}

impl RadiusGraph {
    pub(super) fn new(input: &Input<'_>) -> Self {
        let turns = &input.prepared.states.turns;
        let roads = turns.roads;
        let is_free = |junction: u32| {
            let arms = roads.arms_at(junction);
            turns.u_turn == 0
                && turns.exceptions.range((arms.start, 0)..(arms.end, 0)).next().is_none()
        };
        let (mut states, mut rows) = (vec![NONE; roads.arm_count() as usize], Vec::new());
        for (row, &junction) in (0..).zip(input.junctions) {
            let (arms, is_free) = (roads.arms_at(junction), is_free(junction));
            rows.extend((is_free && arms.clone().any(|arm| turns.is_usable(arm))).then_some(row));
            for arm in arms.filter(|&arm| turns.is_usable(arm)) {
                rows.extend((!is_free && turns.can_enter(arm)).then_some(row));
                states[arm as usize] = (rows.len() as u32).wrapping_sub(1);
            }
        }
        let mut arcs = Vec::new();
        for junction in 0..roads.junction_count() {
            let is_free = is_free(junction);
            for exit in roads.arms_at(junction) {
                let Some(cost) = turns.cost(exit) else { continue };
                let head = states[roads.twin(exit) as usize];
                if is_free {
                    arcs.push([states[exit as usize], head, cost]);
                    continue;
                }
                for entry in roads.arms_at(junction).filter(|&entry| turns.can_enter(entry)) {
                    let weight = turns.between(entry, exit).map(|turn| cost.saturating_add(turn));
                    arcs.extend(weight.map(|weight| [states[entry as usize], head, weight]));
                }
            }
        }
        let graph = Graph::new(rows.len(), arcs.into_iter());
        let mut ways_in = vec![0u32; rows.len()];
        graph.all_arcs().for_each(|[_, head, _]| ways_in[head as usize] += 1);
        let points = plane::points(roads, &input.grid, &input.plane);
        Self {
            points: rows
                .iter()
                .map(|&row| points[input.junctions[row as usize] as usize])
                .collect(),
            has_one_arc_in: ways_in.into_iter().map(|count| count == 1).collect(),
            radii: input.junctions.iter().map(|_| AtomicU32::new(0)).collect(),
            graph,
            rows,
        }
    }

    #[inline]
    pub(super) fn radius(&self, state: u32) -> u32 {
        self.radii[self.rows[state as usize] as usize].load(Ordering::Relaxed)
    }

    pub(super) fn raise(&self, state: u32, distance: u32) {
        let radius = Radius::covering(distance).cost();
        self.radii[self.rows[state as usize] as usize].fetch_max(radius, Ordering::Relaxed);
    }

    pub(super) fn into_table(self) -> Table {
        let code = |radius: AtomicU32| Radius::covering(radius.into_inner()).code().into();
        Table(vec![Lane { labels: self.radii.into_iter().map(code).collect(), ..Lane::default() }])
    }
}

/// The distance whose square is `square`, rounded up.
pub(super) fn root(square: u64) -> u32 {
    let below = square.isqrt();
    u32::try_from(below + u64::from(below * below < square)).unwrap_or(u32::MAX)
}
