//! The heuristics as the device reads them, after rounding.

use cairnway_builder::Options;
use cairnway_core::{Coordinate, Router};
use cairnway_host::{Algorithm, Medium, Method};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use super::{RAM, SELECTIONS, random_data, with_all_data};
use crate::support::build;

const HEURISTICS: [Algorithm; 6] = [
    Algorithm::Astar,
    Algorithm::Alt,
    Algorithm::Fastmap,
    Algorithm::Separator,
    Algorithm::GlobalSeparator,
    Algorithm::LocalSeparator,
];

/// For each of `algorithms`, its estimate and the true cost from each of `starts` to all that it reaches.
fn estimates<const N: usize>(
    graph: &Graph,
    options: &Options,
    algorithms: [Algorithm; N],
    starts: impl Iterator<Item = i64>,
) -> [Vec<(u64, u64)>; N] {
    let (image, mut buffer) = (build(&graph.network(), options), vec![0; RAM / 16]);
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    let mut found = algorithms.map(|_| Vec::new());
    for from in starts {
        for (to, cost) in graph.costs(from) {
            let ends = [from, to].map(|id| router.find_id(id).unwrap().unwrap());
            for (list, algorithm) in found.iter_mut().zip(algorithms) {
                let estimate = Method::from(algorithm).initial_estimate(&mut router, ends).unwrap();
                list.push((estimate.unwrap().0, cost));
            }
        }
    }
    found
}

fn quality(pairs: &[(u64, u64)]) -> f64 {
    let (estimates, costs): (Vec<u64>, Vec<u64>) = pairs.iter().copied().unzip();
    estimates.iter().sum::<u64>() as f64 / costs.iter().sum::<u64>() as f64
}

/// All pairs, so also those on a separator, and those that cannot reach a separator or a landmark.
#[test]
fn no_estimate_exceeds_the_cost_at_any_width() {
    let mut useful = [0; HEURISTICS.len()];
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let graph = Graph::random(rng);
        let all = estimates(&graph, &random_data(rng), HEURISTICS, 1..=graph.vertices);
        for ((pairs, algorithm), useful) in all.iter().zip(HEURISTICS).zip(&mut useful) {
            assert!(
                pairs.iter().all(|(estimate, cost)| estimate <= cost),
                "seed {seed}, {algorithm:?}"
            );
            *useful += pairs.iter().filter(|(estimate, _)| *estimate > 0).count();
        }
    }
    assert!(useful.iter().all(|&count| count > 1000), "{useful:?}");
}

#[test]
fn more_bits_give_tighter_estimates() {
    let graph = Graph::grid(&mut Rng::with_seed(1), 20);
    let [coarse, fine] = [3, 16].map(|bits| {
        let mut options = with_all_data(Options::default());
        options.methods.cost_bits = bits;
        estimates(&graph, &options, HEURISTICS, [1, 150, 333].into_iter())
            .map(|pairs| quality(&pairs))
    });
    for (index, algorithm) in HEURISTICS.into_iter().enumerate().skip(1) {
        assert!(
            coarse[index] < fine[index] && fine[index] > 2.0 * fine[0],
            "{algorithm:?}: {fine:?}"
        );
    }
}

#[test]
fn a_landmark_at_every_vertex_gives_the_exact_cost() {
    let mut graph = Graph::grid(&mut Rng::with_seed(1), 5);
    graph.arcs.iter_mut().step_by(3).for_each(|arc| arc.2 *= 2);
    for selection in SELECTIONS {
        let mut options = with_all_data(Options::default());
        (options.methods.landmarks, options.methods.selection) = (32, selection);
        let [pairs] = estimates(&graph, &options, [Algorithm::Alt], 1..=25);
        let exact = pairs.iter().filter(|(estimate, cost)| estimate == cost).count();
        assert_eq!(exact, 25 * 25, "{selection:?}");
    }
}

#[test]
fn every_rule_of_selection_beats_chance() {
    let graph = Graph::grid(&mut Rng::with_seed(2), 30);
    let [random, others @ ..] = SELECTIONS.map(|selection| {
        let mut options = Options::default();
        options.methods.sections = Algorithm::Alt.sections().to_vec();
        (options.methods.landmarks, options.methods.selection) = (4, selection);
        quality(&estimates(&graph, &options, [Algorithm::Alt], (1..900).step_by(47))[0])
    });
    assert!(others.iter().all(|&quality| quality > random), "{random} against {others:?}");
}

#[test]
fn a_drawn_separator_through_the_only_bridge_is_exact_across_it() {
    let mut graph = Graph::grid(&mut Rng::with_seed(3), 10);
    let is_west = |id: i64| (id - 1) % 10 < 5;
    graph.arcs.retain(|&(tail, head, _)| is_west(tail) == is_west(head) || tail.min(head) == 45);
    let mut options = Options::default();
    options.methods.sections = Algorithm::Separator.sections().to_vec();
    let river = [-9000, 99_000].map(|lat| Coordinate { lat, lon: 40_500 });
    (options.methods.polylines, options.methods.separators) = (vec![river.to_vec()], 1);
    let [pairs] = estimates(&graph, &options, [Algorithm::Separator], [1].into_iter());
    let exact = pairs.iter().filter(|(estimate, cost)| estimate == cost).count();
    assert!((51..100).contains(&exact), "{exact}");

    options.methods.polylines[0].iter_mut().for_each(|at| at.lon = 900_000);
    let refused = cairnway_builder::build(graph.network(), &options, &cairnway_builder::Silent);
    assert!(refused.err().unwrap().to_string().contains("separator line 1 crosses no road"));
}
