//! Costs and paths where turns matter, against a Dijkstra that carries each route's history.

use cairnway_builder::network::{Directed, Network};
use cairnway_core::{Auto, Error, Place, Router, Storage, Via};
use cairnway_testkit::reference::{Position, Reference};
use fastrand::Rng;

use crate::support::{RAM, build, on_both, random_method, random_options, town, walked_totals};

/// The cost of the best route, checked against the sum of its steps.
pub fn cost<S: Storage>(
    router: &mut Router<'_, S>,
    method: Auto,
    from: Place,
    vias: &[Via],
    to: Place,
) -> Option<u64> {
    match router.search(method, from, vias, to).and_then(|mut search| search.finish(router)) {
        Ok(route) => {
            assert_eq!(walked_totals(router).cost, route.cost);
            Some(route.cost.0)
        }
        Err(Error::NoRoute) => None,
        Err(error) => panic!("{error}"),
    }
}

pub fn assert_legal(network: &Network, profile: usize, edges: &[Directed]) {
    let rules = &network.profiles[profile];
    assert!(edges.iter().all(|&way| network.rule(profile, way).is_some()));
    for pair in edges.windows(2) {
        assert_eq!(network.head(pair[0]), network.tail(pair[1]));
        assert!(pair[1] == pair[0].reversed() || !rules.barriers.contains(&network.head(pair[0])));
    }
    assert!(
        rules
            .turn_restrictions
            .iter()
            .all(|restriction| edges.windows(restriction.len()).all(|part| part != restriction))
    );
}

/// Without a direction, or with one on a plain edge: an arrival in a given direction names one
/// copy of its edge, which the reference has no word for.
pub fn destination(rng: &mut Rng, network: &Network, longest_restriction: usize) -> Position {
    match town::position(rng, network) {
        Position::Edge { edge, fraction, .. } if longest_restriction > 2 => {
            Position::Edge { edge, fraction, backward: None }
        }
        position => position,
    }
}

#[test]
fn random_towns_give_the_costs_of_a_turn_aware_dijkstra() {
    let mut found = 0;
    for seed in 0..900 {
        let (mut rng, longest_restriction) = (Rng::with_seed(seed), 2 + 2 * (seed as usize % 2));
        let (network, options) =
            (town::random(&mut rng, longest_restriction), random_options(&mut rng));
        let image = build(&network, &options);
        on_both(image.bytes(), RAM, |router| {
            for (profile, name) in ["p0", "p1"].into_iter().enumerate() {
                router.select_profile(name).unwrap();
                let reference = Reference::new(&network, profile);
                for _ in 0..15 {
                    let ends = [
                        town::position(&mut rng, &network),
                        destination(&mut rng, &network, longest_restriction),
                    ];
                    let [from, to] = ends.map(|end| town::place(router, &network, &image, end));
                    let cost = cost(router, random_method(&mut rng), from, &[], to);
                    let expected = reference.cheapest(ends[0], ends[1]).map(|path| path.cost);
                    assert_eq!(cost, expected, "seed {seed}, {name}, {ends:?}");
                    if cost.is_some() {
                        let steps: Vec<_> = router.steps().collect::<Result<_, _>>().unwrap();
                        assert_legal(&network, profile, &town::travelled(&network, &image, &steps));
                        found += 1;
                    }
                }
            }
        });
    }
    assert!(found > 20_000, "only {found} pairs had a route");
}

#[test]
fn via_points_are_passed_in_the_best_directions() {
    let mut found = 0;
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let (network, options) = (town::random(&mut rng, 2), random_options(&mut rng));
        let (image, reference) = (build(&network, &options), Reference::new(&network, 0));
        let turns_freely = network.profiles[0].u_turn.cost == 0;
        on_both(image.bytes(), RAM, |router| {
            let points =
                [(); 4].map(|()| (rng.u32(..network.edges.len() as u32), rng.u32(1..1 << 24)));
            let stops = [true, rng.u8(..4) == 0, rng.u8(..4) == 0, true];
            let position = |index: usize, backward: bool| {
                let backward = Some(backward).filter(|_| !stops[index] && !turns_freely);
                Position::Edge { edge: points[index].0, fraction: points[index].1, backward }
            };
            let total = |directions: [bool; 4]| -> Option<u64> {
                let leg = |leg: usize| {
                    reference.cheapest(
                        position(leg, directions[leg]),
                        position(leg + 1, directions[leg + 1]),
                    )
                };
                (0..3).map(|index| leg(index).map(|path| path.cost)).sum()
            };
            let expected =
                (0..4).filter_map(|bits| total([false, bits & 1 != 0, bits & 2 != 0, false])).min();

            let places = points.map(|(edge, fraction)| {
                town::place(
                    router,
                    &network,
                    &image,
                    Position::Edge { edge, fraction, backward: None },
                )
            });
            let vias = [1, 2].map(|index| {
                if stops[index] { Via::Stop(places[index]) } else { Via::Through(places[index]) }
            });
            assert_eq!(
                cost(router, Auto::default(), places[0], &vias, places[3]),
                expected,
                "seed {seed}"
            );
            found += usize::from(expected.is_some());
        });
    }
    assert!(found > 150, "only {found} trips had a route");
}
