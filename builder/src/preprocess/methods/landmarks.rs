//! Landmarks, by the rules of Goldberg and Harrelson and the *avoid* rule of Goldberg and Werneck.

use fastrand::Rng;

use super::choice::{Estimates, Sample, choose};
use super::graph::{Junctions, NONE};
use super::lanes::{LaneCosts, Table};
use super::{MethodOptions, Selection};
use crate::parallel;
use crate::preprocess::dijkstra::Dijkstra;

/// The optimized rules compare about this many candidates, and at least two for each landmark.
const CANDIDATES: usize = 64;

pub(super) fn table(graph: &Junctions, options: &MethodOptions) -> Table {
    let (count, random) = (options.landmarks.min(graph.main.len()), &mut Rng::with_seed(1));
    let each = (CANDIDATES / count).max(2);
    let landmarks = match options.selection {
        Selection::Random => shuffled(graph, count, random),
        Selection::Farthest => farthest(graph, count, random),
        Selection::Planar => planar(graph, count),
        Selection::OptimizedRandom => {
            let candidates = shuffled(graph, count * each, random);
            best_of(graph, &candidates, count, random, |_| (0..candidates.len()).collect())
        }
        Selection::OptimizedPlanar => {
            let (ring, from_centre) = ring(graph);
            let candidates: Vec<u32> =
                sectors(&ring, count * each).filter_map(|s| farthest_of(s, &from_centre)).collect();
            let first = |sector: usize| sector * candidates.len() / count;
            best_of(graph, &candidates, count, random, |s| (first(s)..first(s + 1)).collect())
        }
        Selection::Avoid => avoid(graph, count, random),
    };
    let lane = |&landmark: &u32| lane_costs(graph, landmark).round(options.cost_bits);
    Table(parallel::map(&landmarks, lane))
}

fn lane_costs(graph: &Junctions, landmark: u32) -> LaneCosts {
    LaneCosts::new(graph, &[landmark], Vec::new())
}

/// Different junctions, at random.
fn shuffled(graph: &Junctions, count: usize, random: &mut Rng) -> Vec<u32> {
    let mut all = graph.main.clone();
    let take = |_| all.swap_remove(random.u32(..all.len() as u32) as usize);
    (0..count.min(graph.main.len())).map(take).collect()
}

fn best_of(
    graph: &Junctions,
    candidates: &[u32],
    count: usize,
    random: &mut Rng,
    allowed: impl Fn(usize) -> Vec<usize>,
) -> Vec<u32> {
    let sample = Sample::new(graph, random);
    let estimates: Vec<Estimates> =
        parallel::map(candidates, |&landmark| sample.estimates(&lane_costs(graph, landmark)));
    choose(&estimates, count, allowed).into_iter().map(|index| candidates[index]).collect()
}

pub(super) fn farthest_of(junctions: &[u32], costs: &[u64]) -> Option<u32> {
    junctions.iter().copied().max_by_key(|&junction| costs[junction as usize])
}

/// Chooses each landmark as far as possible from those before it. Each edge counts at the cost of
/// its cheaper direction, which leaves out the penalty for entering a private road.
fn farthest(graph: &Junctions, count: usize, random: &mut Rng) -> Vec<u32> {
    let (start, mut landmarks) = ([graph.any(random)], Vec::new());
    for _ in 0..count {
        let costs = graph.undirected.costs(if landmarks.is_empty() { &start } else { &landmarks });
        landmarks.extend(farthest_of(&graph.main, &costs));
    }
    landmarks
}

/// The junctions of the main component, sorted by angle round its central junction; and the cost
/// from that junction to every other.
pub(super) fn ring(graph: &Junctions) -> (Vec<u32>, Vec<u64>) {
    let mut ring = graph.main.clone();
    let position = |junction: u32| graph.positions[junction as usize].map(f64::from);
    let [x, y] = [0, 1].map(|axis| {
        let by_axis = |&junction: &u32| (graph.positions[junction as usize][axis], junction);
        position(*ring.select_nth_unstable_by_key(graph.main.len() / 2, by_axis).1)[axis]
    });
    let offset = |junction: u32| [position(junction)[0] - x, position(junction)[1] - y];
    let centre = graph.main.iter().copied().min_by_key(|&junction| {
        offset(junction).iter().map(|side| side * side).sum::<f64>() as u64
    });
    ring.sort_by_cached_key(|&junction| {
        let [east, north] = offset(junction);
        ((libm::atan2(north, east) * 1e9) as i64, junction)
    });
    (ring, graph.undirected.costs(centre.as_slice()))
}

/// Divides `ring` into `count` runs of nearly equal length.
pub(super) fn sectors(ring: &[u32], count: usize) -> impl Iterator<Item = &[u32]> {
    let first = move |sector: usize| (sector as u64 * ring.len() as u64 / count as u64) as usize;
    (0..count).map(move |sector| &ring[first(sector)..first(sector + 1)])
}

fn planar(graph: &Junctions, count: usize) -> Vec<u32> {
    let (ring, from_centre) = ring(graph);
    let mut is_near_border = false;
    let landmark = |sector: &[u32]| {
        // After a landmark in the last quarter of its sector, the next one is not taken from the
        // first quarter of the following sector, so that the two are not close together.
        let quarter = sector.len() / 4;
        let landmark =
            farthest_of(&sector[if is_near_border { quarter } else { 0 }..], &from_centre)?;
        is_near_border = sector[sector.len() - quarter..].contains(&landmark);
        Some(landmark)
    };
    sectors(&ring, count).filter_map(landmark).collect()
}

fn avoid(graph: &Junctions, count: usize, random: &mut Rng) -> Vec<u32> {
    let (mut landmarks, mut lanes) = (Vec::new(), Vec::<LaneCosts>::new());
    let mut search = Dijkstra::new(graph.len());
    for _ in 0..count {
        let (root, mut order, mut parents) =
            (graph.any(random), Vec::new(), vec![NONE; graph.len()]);
        search.start(root);
        while let Some((junction, cost)) = search.settle() {
            order.push(junction);
            for &(head, weight) in graph.forward.arcs(junction) {
                if search.offer(head, cost + u64::from(weight)) {
                    parents[head as usize] = junction;
                }
            }
        }
        order.retain(|junction| graph.main.binary_search(junction).is_ok());

        // A subtree's size is the sum, over its junctions, of how far the heuristic from the root
        // falls short of the true cost. It is `None` if the subtree has a landmark.
        let (mut sizes, mut largest_children) =
            (vec![Some(0); graph.len()], vec![NONE; graph.len()]);
        landmarks.iter().for_each(|&landmark| sizes[landmark as usize] = None);
        for &junction in order.iter().rev() {
            let heuristic = lanes
                .iter()
                .map(|lane_costs| lane_costs.heuristic(root, junction))
                .max()
                .unwrap_or(0);
            let size =
                sizes[junction as usize].map(|size| size + search.cost(junction) - heuristic);
            sizes[junction as usize] = size;
            let parent = parents[junction as usize] as usize;
            if let Some(largest_child) = largest_children.get_mut(parent) {
                if sizes.get(*largest_child as usize).is_none_or(|&other| other < size) {
                    *largest_child = junction;
                }
                sizes[parent] = sizes[parent].zip(size).map(|(own, child)| own + child);
            }
        }
        let largest = order.iter().copied().max_by_key(|&junction| sizes[junction as usize]);
        let largest_child = |&junction: &u32| {
            Some(largest_children[junction as usize]).filter(|&largest_child| largest_child != NONE)
        };
        let leaf = std::iter::successors(largest, largest_child).last().unwrap_or(root);
        landmarks.push(leaf);
        lanes.push(lane_costs(graph, leaf));
    }
    landmarks
}
