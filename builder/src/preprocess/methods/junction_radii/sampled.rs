//! Engineer's radii from a sample of best routes, in three phases. They are lower bounds, so a
//! search with them can miss the best route.

use std::collections::VecDeque;

use fastrand::Rng;

use super::states::RadiusGraph;
use super::tree::Tree;
use crate::parallel;
use crate::preprocess::dijkstra::PerThread;
use crate::preprocess::methods::graph::Junctions;
use crate::preprocess::methods::landmarks::{farthest_of, ring, sectors};
use crate::preprocess::methods::{Input, Table};

/// The junctions in one square of the map. The paper's *grid* is a block of two by two squares, so
/// grids have about 2,000 junctions and overlap.
const SQUARE: usize = 500;
/// One search gives the routes to this many targets. In all there are two routes a junction, as in
/// the paper's run.
const TARGETS: usize = 64;
const JUNCTIONS_PER_SEARCH: usize = TARGETS / 2;
/// A target that cannot be reached must not make a search cover the whole map.
const MAX_SETTLED: usize = 100 * SQUARE;
/// The size of the subgraph round a junction that no route has passed.
const NEIGHBOURHOOD: usize = 200;
/// The junctions on the map's circumference between which all routes are taken.
const EXTREMES: usize = 50;

struct Sampler<'a> {
    states: RadiusGraph,
    graph: &'a Junctions,
    trees: PerThread<Tree>,
}

pub(in super::super) fn sampled(input: &Input<'_>, graph: &Junctions) -> Table {
    let states = RadiusGraph::new(input);
    let sampler =
        Sampler { trees: PerThread::new(|| Tree::new(states.graph.len())), states, graph };
    sampler.within_grids();
    sampler.round_the_unused();
    sampler.between_extremes();
    sampler.states.into_table()
}

impl Sampler<'_> {
    /// The first state of the junction in `row`.
    fn state(&self, row: u32) -> Option<u32> {
        let state = self.states.rows.partition_point(|&other| other < row);
        (self.states.rows.get(state) == Some(&row)).then_some(state as u32)
    }

    /// Measures the routes from one junction to `targets`.
    fn routes(&self, from: u32, targets: &[u32], max_settled: usize) {
        let Some(source) = self.state(from) else { return };
        let (mut awaited, mut ends) = (targets.to_vec(), Vec::new());
        awaited.sort_unstable();
        awaited.dedup();
        self.trees.with(|tree| {
            let go_on = |settled, state: u32| {
                if let Ok(index) = awaited.binary_search(&self.states.rows[state as usize]) {
                    awaited.remove(index);
                    ends.push(state);
                }
                !awaited.is_empty() && settled < max_settled
            };
            tree.grow(&self.states, source, |_| true, go_on);
            ends.sort_unstable();
            tree.measure(&self.states, 0, |state| ends.binary_search(&state).is_ok());
        });
    }

    /// Phase 1: random routes inside each grid.
    fn within_grids(&self) {
        let (mut all, positions) = (self.graph.main.clone(), &self.graph.positions);
        let side = (all.len() / SQUARE).isqrt().max(2);
        all.sort_by_key(|&row| positions[row as usize][0]);
        let strips: Vec<&[u32]> = sectors(&all, side).collect();
        let mut grids = Vec::new();
        for mut column in strips.windows(2).map(<[_]>::concat) {
            column.sort_by_key(|&row| positions[row as usize][1]);
            let squares: Vec<&[u32]> = sectors(&column, side).collect();
            grids.extend(squares.windows(2).map(<[_]>::concat).filter(|grid| !grid.is_empty()));
        }
        let searches = all.len().div_ceil(JUNCTIONS_PER_SEARCH).max(grids.len());
        parallel::make(searches, |search| {
            let (grid, mut random) = (&grids[search % grids.len()], Rng::with_seed(search as u64));
            let mut any = || grid[random.u32(..grid.len() as u32) as usize];
            self.routes(any(), &[(); TARGETS].map(|()| any()), MAX_SETTLED);
        });
    }

    /// Phase 2: all routes in the neighbourhood of each junction that has no radius, and is not a
    /// dead end. One neighbourhood serves all such junctions in its inner quarter.
    fn round_the_unused(&self) {
        let states = &self.states;
        let (mut is_served, mut neighbourhoods) = (vec![false; self.graph.len()], Vec::new());
        for (state, &row) in (0..).zip(&states.rows) {
            let is_closed = self.graph.undirected.arcs(row).len() < 2;
            if states.radius(state) > 0 || is_closed || is_served[row as usize] {
                continue;
            }
            let mut near = VecDeque::from([row]);
            let mut rows = vec![row];
            while let Some(row) = near.pop_front().filter(|_| rows.len() < NEIGHBOURHOOD) {
                for other in self.graph.undirected.heads(row) {
                    if !rows.contains(&other) {
                        rows.push(other);
                        near.push_back(other);
                    }
                }
            }
            rows.iter().take(NEIGHBOURHOOD / 4).for_each(|&row| is_served[row as usize] = true);
            rows.sort_unstable();
            neighbourhoods.push(rows);
        }
        parallel::map(&neighbourhoods, |rows| {
            let is_inside = |state: u32| rows.binary_search(&states.rows[state as usize]).is_ok();
            self.trees.with(|tree| {
                for source in rows.iter().filter_map(|&row| self.state(row)) {
                    tree.grow(states, source, is_inside, |_, _| true);
                    tree.measure(states, 0, |_| true);
                }
            });
        });
    }

    /// Phase 3: all routes between the outermost junctions of equal sectors.
    fn between_extremes(&self) {
        let (ring, from_centre) = ring(self.graph);
        let outermost = |sector| farthest_of(sector, &from_centre);
        let extremes: Vec<u32> = sectors(&ring, EXTREMES).filter_map(outermost).collect();
        parallel::map(&extremes, |&from| self.routes(from, &extremes, usize::MAX));
    }
}
