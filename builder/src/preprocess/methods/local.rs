//! Local separators: along each axis, a binary tree of lines that halve ever narrower strips.
//!
//! A line's separator takes in every edge of the whole map that crosses it, and costs are measured
//! in the whole map, but are kept only for the line's own strip. So each search stops once the
//! strip is settled, and the work follows the strip's surroundings and not the size of the map.

use super::MethodOptions;
use super::graph::{Graph, Junctions, NO_PATH};
use super::lanes::{LaneCosts, Table};
use crate::parallel;
use crate::preprocess::dijkstra::{Dijkstra, PerThread};

/// One axis, cut into the narrowest strips.
struct Axis {
    /// The strip of each junction. Its bits, from the highest, are the sides at each level.
    codes: Vec<u32>,
    /// The junctions in order of their codes.
    sorted: Vec<u32>,
    /// For each code, the separator between it and the one before.
    separators: Vec<Vec<u32>>,
}

pub(super) fn table(graph: &Junctions, options: &MethodOptions) -> Table {
    let mut is_main = vec![false; graph.len()];
    graph.main.iter().for_each(|&junction| is_main[junction as usize] = true);
    let (scratch, mut lanes) = (PerThread::new(|| Dijkstra::new(graph.len())), Vec::new());
    for axis in [0, 1].map(|axis| Axis::new(graph, axis, options.depth)) {
        for bit in (0..options.depth as u32).rev() {
            let costs = |arcs: &Graph| axis.costs(arcs, bit, &is_main, &scratch);
            let lane_costs = LaneCosts {
                labels: axis.codes.iter().map(|code| (code >> bit & 1) as u8).collect(),
                to: costs(graph.backward.as_ref().unwrap_or(&graph.forward)),
                from: graph.backward.as_ref().map_or(Vec::new(), |_| costs(&graph.forward)),
            };
            lanes.push(lane_costs.round(options.cost_bits));
        }
    }
    Table(lanes)
}

impl Axis {
    fn new(graph: &Junctions, axis: usize, depth: usize) -> Self {
        let [least, most] = graph.extent(axis);
        let code = |along: i32| (((i64::from(along) - least) << depth) / (most - least + 1)) as u32;
        let codes: Vec<u32> = graph.positions.iter().map(|position| code(position[axis])).collect();
        let mut sorted: Vec<u32> = (0..graph.len() as u32).collect();
        sorted.sort_by_key(|&junction| codes[junction as usize]);
        let mut separators = vec![Vec::new(); 1 << depth];
        for (junction, &own) in (0..).zip(&codes) {
            let lowest = graph.undirected.heads(junction).map(|other| codes[other as usize]).min();
            for line in lowest.unwrap_or(own) + 1..=own {
                separators[line as usize].push(junction);
            }
        }
        Self { codes, sorted, separators }
    }

    /// For each junction, its cost from the line that decides `bit` of its code.
    fn costs(
        &self,
        arcs: &Graph,
        bit: u32,
        is_main: &[bool],
        scratch: &PerThread<Dijkstra>,
    ) -> Vec<u64> {
        let strip_of = |junction: u32| self.codes[junction as usize] >> (bit + 1);
        let strips: Vec<&[u32]> =
            self.sorted.chunk_by(|&a, &b| strip_of(a) == strip_of(b)).collect();
        let search_strip = |members: &&[u32]| {
            let strip = strip_of(members[0]);
            let separator = &self.separators[((2 * strip + 1) << bit) as usize];
            // The search waits only for junctions of the main component, since waiting for an
            // unreachable one would search the whole map. Junctions that are left unsettled get the
            // cost at which the search stopped. That caps all costs at one ceiling, which keeps the
            // heuristic valid.
            let mut awaited = members.iter().filter(|&&member| is_main[member as usize]).count();
            let mut ceiling = 0;
            scratch.with(|search| {
                let ran_out = arcs.search(search, separator, |junction, cost| {
                    awaited -=
                        usize::from(is_main[junction as usize] && strip_of(junction) == strip);
                    ceiling = cost;
                    awaited > 0
                });
                let ceiling = if ran_out { NO_PATH } else { ceiling };
                members.iter().map(|&member| search.cost(member).min(ceiling)).collect::<Vec<_>>()
            })
        };
        let found = parallel::map(&strips, search_strip).concat();
        let mut costs = vec![0; found.len()];
        self.sorted.iter().zip(found).for_each(|(&junction, cost)| costs[junction as usize] = cost);
        costs
    }
}
