//! Every method's routes, on random graphs and towns.

use cairnway_core::{Auto, Router, Via};
use cairnway_host::{Algorithm, Medium};
use cairnway_testkit::graph::Graph;
use cairnway_testkit::reference::{Position, Reference};
use fastrand::Rng;

use super::{RAM, check, random_data, random_settings};
use crate::support::{build, on_both, pick, town};
use crate::turns::{assert_legal, cost, destination};

/// Checks every method on random pairs, and returns how many of those had a route.
fn check_graph(rng: &mut Rng, graph: &Graph, pairs: usize, seed: u64) -> usize {
    let mut found = 0;
    on_both(build(&graph.network(), &random_data(rng)).bytes(), RAM, |router| {
        for _ in 0..pairs {
            let ids = [(); 2].map(|()| rng.i64(1..=graph.vertices));
            let [from, to] = ids.map(|id| router.find_id(id).unwrap().unwrap());
            let expected = (graph.costs(ids[0]).get(&ids[1]).copied(), &*format!("seed {seed}"));
            for algorithm in Algorithm::all() {
                let (method, scans) = (random_settings(rng, algorithm), pick(rng, &[1, 7, 1000]));
                check(router, method, (from, &[], to), scans, expected);
            }
            found += usize::from(expected.0.is_some());
        }
    });
    found
}

#[test]
fn every_method_meets_its_guarantee_on_random_graphs() {
    let mut found = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let graph = Graph::random(rng);
        found += check_graph(rng, &graph, 8, seed);
    }
    assert!(found > 2400, "only {found} pairs had a route");
}

/// Large enough for several rounds of bounded radii, and for pruning to lose routes if it can.
#[test]
fn every_method_meets_its_guarantee_on_grids_with_gaps_and_one_way_streets() {
    let mut found = 0;
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let mut graph = Graph::grid(rng, 40);
        graph.arcs.retain(|_| rng.u8(..100) >= 4 * seed as u8);
        graph.arcs.iter_mut().for_each(|arc| arc.2 /= pick(rng, &[1, 1, 1, 10, 1000]));
        found += check_graph(rng, &graph, 25, seed);
    }
    assert!(found > 380, "only {found} pairs had a route");
}

#[test]
fn every_method_obeys_turns_from_mid_edge_and_with_a_heading() {
    let mut found = 0;
    for seed in 0..300 {
        let (rng, longest_restriction) = (&mut Rng::with_seed(seed), 2 + 2 * (seed as usize % 2));
        let network = town::random(rng, longest_restriction);
        let image = build(&network, &random_data(rng));
        on_both(image.bytes(), RAM, |router| {
            for (profile, name) in ["p0", "p1"].into_iter().enumerate() {
                router.select_profile(name).unwrap();
                let reference = Reference::new(&network, profile);
                for _ in 0..5 {
                    let ends = [
                        town::position(rng, &network),
                        destination(rng, &network, longest_restriction),
                    ];
                    let [from, to] = ends.map(|end| town::place(router, &network, &image, end));
                    let best = reference.cheapest(ends[0], ends[1]).map(|path| path.cost);
                    let case = format!("seed {seed}, {name}, {ends:?}");
                    for algorithm in Algorithm::all() {
                        let method = random_settings(rng, algorithm);
                        check(router, method, (from, &[], to), 20, (best, &case));
                    }
                    let last = pick(rng, &Algorithm::all().collect::<Vec<_>>());
                    let last = random_settings(rng, last);
                    if last.search(router, (from, &[], to), 20).is_ok() {
                        let steps: Vec<_> = router.steps().collect::<Result<_, _>>().unwrap();
                        assert_legal(&network, profile, &town::travelled(&network, &image, &steps));
                        found += 1;
                    }
                }
            }
        });
    }
    assert!(found > 2000, "only {found} pairs had a route");
}

/// The default method's via points are tested against the reference.
#[test]
fn every_method_passes_via_points_as_the_default_does() {
    let (mut found, mut buffer) = (0, vec![0; RAM]);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let network = town::random(rng, 2);
        let image = build(&network, &random_data(rng));
        let router = &mut Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
        let [from, first, second, to] = [(); 4].map(|()| {
            let position = match town::position(rng, &network) {
                Position::Edge { edge, fraction, .. } => {
                    Position::Edge { edge, fraction, backward: None }
                }
                junction => junction,
            };
            town::place(router, &network, &image, position)
        });
        let vias = [first, second].map(|via| pick(rng, &[Via::Stop(via), Via::Through(via)]));
        let best = cost(router, Auto::default(), from, &vias, to);
        for algorithm in Algorithm::all() {
            let (method, case) = (random_settings(rng, algorithm), format!("seed {seed}"));
            check(router, method, (from, &vias, to), 50, (best, &case));
        }
        found += usize::from(best.is_some());
    }
    assert!(found > 30, "only {found} trips had a route");
}
