//! Engineer's radii: how far a junction can be from both ends of a best route through it.
//!
//! They are measured on the very graph that the device searches, which has a state for each arm of
//! arrival wherever the turn matters. A route from any heading is then a best path like any other.

mod outline;
mod sampled;
mod tree;

use std::sync::atomic::{AtomicU32, Ordering};

use cairnway_formats::methods::PlanePoint;
use cairnway_formats::search_tile::Radius;
pub(super) use sampled::sampled;
use tree::Tree;

use super::graph::{Graph, NONE};
use super::lanes::{Lane, Table};
use super::{MethodOptions, Site};
use crate::preprocess::dijkstra::PerThread;
use crate::{Progress, parallel};

/// The states in each tree of the first round of upper bounds, and the factor to the next round.
const FIRST_TREE: usize = 256;
const GROWTH: usize = 4;

/// The device's graph, and the radii found so far.
struct Survey {
    graph: Graph,
    /// For each state, its junction's row and position, and whether only one arc leads to it.
    rows: Vec<u32>,
    points: Vec<PlanePoint>,
    has_one_way_in: Vec<bool>,
    /// For each row; always the cost of some [`Radius`].
    radii: Vec<AtomicU32>,
}

impl Survey {
    fn new(site: &Site<'_>) -> Self {
        let turns = &site.prepared.states.turns;
        let roads = turns.roads;
        let is_free = |junction: u32| {
            let arms = roads.arms_at(junction);
            turns.u_turn == 0
                && turns.exceptions.range((arms.start, 0)..(arms.end, 0)).next().is_none()
        };
        let (mut states, mut rows) = (vec![NONE; roads.arm_count() as usize], Vec::new());
        for (row, &junction) in (0..).zip(site.junctions) {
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
        let points = super::plane::points(roads, &site.grid, &site.plane);
        Self {
            points: rows.iter().map(|&row| points[site.junctions[row as usize] as usize]).collect(),
            has_one_way_in: ways_in.into_iter().map(|count| count == 1).collect(),
            radii: site.junctions.iter().map(|_| AtomicU32::new(0)).collect(),
            graph,
            rows,
        }
    }

    #[inline]
    fn radius(&self, state: u32) -> u32 {
        self.radii[self.rows[state as usize] as usize].load(Ordering::Relaxed)
    }

    fn raise(&self, state: u32, distance: u32) {
        let radius = Radius::covering(distance).cost();
        self.radii[self.rows[state as usize] as usize].fetch_max(radius, Ordering::Relaxed);
    }

    fn into_table(self) -> Table {
        let code = |radius: AtomicU32| Radius::covering(radius.into_inner()).code().into();
        Table(vec![Lane { labels: self.radii.into_iter().map(code).collect(), ..Lane::default() }])
    }
}

/// The distance whose square is `square`, rounded up.
fn root(square: u64) -> u32 {
    let below = square.isqrt();
    u32::try_from(below + u64::from(below * below < square)).unwrap_or(u32::MAX)
}

/// Radii that lose no best route: the least such from a whole tree of every state, or on a large
/// map, upper bounds from rounds of ever fewer and larger trees.
///
/// A tree that is cut short hands each unfinished branch on to the branch's most important state
/// near the root. That state is a root in the next round, and stands there for all that were handed
/// to it, as if they lay in the worst direction. A best route to a far state is thus a chain of tree
/// paths, and every state on it is measured from at least as far as the route's start.
pub(super) fn proven(
    site: &Site<'_>,
    options: &MethodOptions,
    stage: impl Fn(usize),
    progress: &dyn Progress,
) -> Table {
    let survey = Survey::new(site);
    let count = survey.graph.len();
    let mut ranks = vec![0; site.junctions.len()];
    for (rank, &state) in (1..).zip(&site.prepared.hierarchy.states) {
        ranks[site.rows[site.prepared.states.turns.roads.junction(state) as usize] as usize] = rank;
    }
    let importance = |state: u32| -> (u32, u32) {
        (ranks[survey.rows[state as usize] as usize], state.wrapping_mul(0x9E37_79B1))
    };

    let scratch = PerThread::new(|| Tree::new(count));
    // Each root, and how far from it the starts that it stands for can be.
    let mut roots: Vec<(u32, u32)> = (0..count as u32).map(|state| (state, 0)).collect();
    let mut size = if count <= options.exact_radii { usize::MAX } else { FIRST_TREE };
    while !roots.is_empty() {
        stage(roots.len());
        let round = |&(source, spread): &(u32, u32)| {
            progress.advance(1);
            scratch.with(|tree| {
                tree.grow(&survey, source, |_| true, |settled, _| settled < size);
                let heirs = tree.hand_on(size / GROWTH, importance);
                tree.measure(&survey, spread, |_| true);
                let origin = survey.points[source as usize];
                let spread = |heir: u32| {
                    spread.saturating_add(root(origin.square_to(survey.points[heir as usize])))
                };
                heirs.into_iter().map(|heir| (heir, spread(heir))).collect::<Vec<_>>()
            })
        };
        // In any order they give the same radii; in a random one, most trees soon raise none.
        fastrand::Rng::with_seed(1).shuffle(&mut roots);
        roots = parallel::map(&roots, round).concat();
        roots.sort_unstable_by_key(|&(state, spread)| (state, !spread));
        roots.dedup_by_key(|&mut (state, _)| state);
        size = size.saturating_mul(GROWTH);
    }
    survey.into_table()
}
