//! The conditions on real maps: exact with room to spare, and close to it in 64 KiB.

use cairnway_builder::Options;
use cairnway_builder::network::{Directed, Network};
use cairnway_core::conditions::{Area, DrivingSide};
use cairnway_core::{Coordinate, RoadClass, Router, Settings};
use cairnway_host::{Closing, End, Medium, Trip};
use cairnway_testkit::data_dir;
use cairnway_testkit::reference::{Position, WHOLE};
use fastrand::Rng;

use super::oracle::{Oracle, Scenario, random_delays};
use crate::real::{new_york, rows};
use crate::support::{RAM, build, on_both, pick, read_map, town};

const AMPLE: usize = 16 << 20;
/// Eight in the morning of the second Tuesday of 2024.
const DEPART: u64 = (8 * 24 + 8) * 360_000;

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn new_york_with_an_arc_closed_is_exact_in_16_mib_and_all_but_exact_in_64_kib() {
    let text =
        std::fs::read_to_string(data_dir().join("expected/USA-road-t.NY-closures.csv")).unwrap();
    for ram in [AMPLE, RAM] {
        on_both(new_york().bytes(), ram, |router| {
            let mut excess = Vec::new();
            for [from, to, tail, head, _, best] in rows(&text, char::is_numeric) {
                let mut trip = Trip::new(End::Id(from), End::Id(to));
                (trip.changes.closings, trip.detailed) = (vec![Closing::Arc([tail, head])], true);
                let found = trip.answer(router).outcome.unwrap();
                assert!(found.ids.windows(2).all(|arc| arc != [tail, head]));
                assert!(
                    (found.route.lower_bound.0..=found.route.cost.0).contains(&(best as u64)),
                    "{from} to {to}"
                );
                assert!(found.route.exact || ram == RAM);
                excess.push(found.route.cost.0 as f64 / best as f64 - 1.0);
            }
            assert!(excess.len() == 200 && excess.iter().sum::<f64>() / 200.0 <= 0.005);
        });
    }
}

/// Live or predicted delays of up to three times the free time, on a fifth of the main roads.
fn traffic(rng: &mut Rng, network: &Network, is_predicted: bool) -> Scenario {
    let mut scenario = Scenario { depart: is_predicted.then_some(DEPART), ..Scenario::default() };
    for way in town::ways(network) {
        let edge = &network.edges[way.edge()];
        let is_main = (RoadClass::Motorway..=RoadClass::Secondary)
            .contains(&network.styles[edge.style as usize].kind.class);
        if let Some(rule) = network.rule(0, way).filter(|_| is_main && rng.u8(..5) == 0) {
            let most = 3 * rule.time.over(edge.length);
            let (live, mut week) = random_delays(rng, most, DEPART);
            (0..).zip(&mut week).for_each(|(hour, point)| {
                point.0 = (DEPART % (7 * 24 * 360_000)) as u32 + hour * 90_000.max(most)
            });
            scenario.traffic.insert(
                way,
                if is_predicted {
                    (live, week)
                } else {
                    (Some(rng.u32(most / 3..=most)), Vec::new())
                },
            );
        }
    }
    scenario
}

fn pairs(rng: &mut Rng, network: &Network, count: usize) -> Vec<[Position; 2]> {
    let open: Vec<Directed> =
        town::ways(network).filter(|&way| network.rule(0, way).is_some()).collect();
    let mut point = || Position::Edge {
        edge: pick(rng, &open).edge() as u32,
        fraction: rng.u32(1..WHOLE),
        backward: None,
    };
    (0..count).map(|_| [point(), point()]).collect()
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn cities_are_routed_within_3_percent_in_64_kib_and_exactly_in_16_mib() {
    for name in ["porto", "milan"] {
        let (network, mut rng) = (read_map(name, &["car"]), Rng::with_seed(1));
        let (image, oracle) = (build(&network, &Options::default()), Oracle::new(&network, 0));
        for scenario in [
            Scenario { motorways: true, ..Scenario::default() },
            traffic(&mut rng, &network, false),
        ] {
            let pairs = pairs(&mut rng, &network, 15)
                .into_iter()
                .filter_map(|ends| Some((ends, oracle.cost(&scenario, ends)?)));
            let pairs: Vec<_> = pairs.collect();
            let check = |router: &mut Router<'_, Medium<'_>>, is_ample: bool| {
                let mut excess = 0.0;
                for &(ends, best) in &pairs {
                    let route = scenario.route(router, (&network, &image), "car", ends).unwrap();
                    assert!(
                        (route.lower_bound.0..=route.cost.0).contains(&best),
                        "{name}, {ends:?}: {route:?} for {best}"
                    );
                    assert!(route.exact || !is_ample);
                    excess += (route.cost.0 as f64 / best as f64 - 1.0) / pairs.len() as f64;
                }
                assert!(pairs.len() >= 12 && excess <= 0.03, "{name}: {excess} over the best");
            };
            let mut settings = Settings::default();
            settings.expects_conditions = true;
            for medium in [Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes())] {
                check(&mut Router::open_with(medium, &mut vec![0; RAM], &settings).unwrap(), false);
            }
            check(
                &mut Router::open(Medium::Mapped(image.bytes()), &mut vec![0; AMPLE]).unwrap(),
                true,
            );
        }
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn each_feature_and_all_together_equal_a_time_dependent_dijkstra_on_real_maps() {
    for name in ["newport", "portland-small"] {
        let (mut network, mut rng) = (read_map(name, &["car"]), Rng::with_seed(2));
        for cost_is_time in [false, true] {
            for rule in network
                .styles
                .iter_mut()
                .flat_map(|style| style.rules[0].iter_mut().flatten())
                .filter(|_| cost_is_time)
            {
                (rule.cost, rule.entry.cost) = (rule.time, rule.entry.time);
            }
            if cost_is_time {
                network.profiles[0].u_turn.time = network.profiles[0].u_turn.cost;
            }
            let (image, oracle) = (build(&network, &Options::default()), Oracle::new(&network, 0));
            let (centre, ways) = (
                network.junctions[network.junctions.len() / 2].at,
                town::ways(&network).collect::<Vec<_>>(),
            );
            let corner = |by: i32| Coordinate {
                lat: centre.lat / 100 * 100 + by,
                lon: centre.lon / 100 * 100 + by,
            };
            let all = Scenario {
                motorways: true,
                areas: vec![Area { south_west: corner(-40_037), north_east: corner(40_041) }],
                closures: (0..60).map(|_| (pick(&mut rng, &ways), WHOLE / 3, true)).collect(),
                side: Some(DrivingSide::Left),
                ..traffic(&mut rng, &network, true)
            };
            let none = Scenario::default;
            let scenarios = if cost_is_time {
                vec![
                    Scenario { motorways: false, areas: Vec::new(), ..all.clone() },
                    traffic(&mut rng, &network, true),
                ]
            } else {
                let Scenario { areas, closures, side, .. } = all.clone();
                vec![
                    Scenario { areas, ..none() },
                    Scenario { closures, ..none() },
                    Scenario { side, ..none() },
                    Scenario { depart: None, ..all.clone() },
                    all,
                ]
            };
            let mut buffer = vec![0; AMPLE];
            let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
            for (number, scenario) in scenarios.iter().enumerate() {
                for ends in pairs(&mut rng, &network, 10) {
                    let route = scenario.route(&mut router, (&network, &image), "car", ends).ok();
                    assert_eq!(
                        route.map(|route| route.cost.0),
                        oracle.cost(scenario, ends),
                        "{name}, scenario {number}, {ends:?}"
                    );
                    assert!(
                        route.is_none_or(|route| route.exact)
                            || scenario.depart.is_some() && !cost_is_time
                    );
                }
            }
        }
    }
}
