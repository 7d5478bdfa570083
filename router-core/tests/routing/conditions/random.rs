//! Random conditions on random networks.

use cairnway_builder::Options;
use cairnway_builder::network::{Directed, Network, TimedRestriction};
use cairnway_core::conditions::{Area, DrivingSide};
use cairnway_core::{Coordinate, Error, RoadClass, RoadFlags, Router, Settings};
use cairnway_formats::timed::Window;
use cairnway_host::Medium;
use cairnway_testkit::graph::Graph;
use cairnway_testkit::reference::{Position, WHOLE};
use fastrand::Rng;

use super::oracle::{Oracle, Scenario, random_delays};
use crate::support::{build, on_both, pick, random_options, town};

const MINUTE: u64 = 6000;

/// A town whose trips last for minutes or hours, with restrictions round `depart`. With `cost_is_time`, no
/// profile has a preference of its own.
fn town(rng: &mut Rng, depart: u64, cost_is_time: bool) -> Network {
    let (mut network, scale) = (town::random(rng, 3), pick(rng, &[1, 300]));
    network.edges.iter_mut().for_each(|edge| edge.length = edge.length * scale + rng.u32(..scale));
    for junction in &mut network.junctions {
        junction.at = Coordinate {
            lat: junction.at.lat + rng.i32(0..4000),
            lon: junction.at.lon + rng.i32(0..4000) + 90_000_000,
        };
        junction.at.lat += 450_000_000;
    }
    for style in &mut network.styles {
        style.kind.class = pick(rng, &[RoadClass::Motorway, RoadClass::Minor, RoadClass::Minor]);
        style.kind.flags = pick(rng, &[RoadFlags::TOLL, RoadFlags::BRIDGE, RoadFlags::LINK]);
        for rule in style.rules.iter_mut().flatten().flatten().filter(|_| cost_is_time) {
            (rule.time, rule.entry.time) = (rule.cost, rule.entry.cost);
        }
    }
    let ways: Vec<Directed> = town::ways(&network).collect();
    for _ in 0..pick(rng, &[3, ways.len()]) {
        let (onto, minute) = (pick(rng, &ways), (depart / MINUTE % 1440) as u16);
        let from = ways
            .iter()
            .copied()
            .find(|&way| network.head(way) == network.tail(onto))
            .filter(|_| rng.bool());
        let start = (minute + 1440 + rng.u16(..40) - 20) % 1440;
        let season =
            pick(rng, &[Window::ALL_YEAR, [11 * 32 + 15, 4 * 32 + 30], [5 * 32 + 1, 9 * 32 + 10]]);
        let window = Window {
            weekdays: rng.u8(1..128) | rng.u8(..128),
            season,
            minutes: [start, start + rng.u16(1..90)],
        };
        network.profiles[0].timed_restrictions.push(TimedRestriction {
            onto,
            from,
            timing: window.into(),
        });
    }
    if cost_is_time {
        network.profiles[0].u_turn.time = network.profiles[0].u_turn.cost;
    }
    network
}

/// One feature for most seeds, and all of them for the others.
fn scenario(rng: &mut Rng, network: &Network, depart: u64, feature: u64) -> Scenario {
    let (mut scenario, ways) = (Scenario::default(), town::ways(network).collect::<Vec<_>>());
    let has = |wanted: u64| feature == wanted || feature > 6;
    if has(0) {
        (scenario.motorways, scenario.tolls) = (rng.bool(), rng.bool());
    }
    if has(1) {
        let corner = pick(rng, &network.junctions).at;
        let shifted = |by: i32| Coordinate {
            lat: corner.lat / 100 * 100 + by,
            lon: corner.lon / 100 * 100 + by,
        };
        scenario.areas.push(Area {
            south_west: shifted(rng.i32(-60..30) * 100 + 37),
            north_east: shifted(rng.i32(31..150) * 100 + 41),
        });
    }
    if has(2) {
        scenario.closures = (0..rng.usize(1..=ways.len() / 5 + 1))
            .map(|_| (pick(rng, &ways), rng.u32(1..WHOLE), rng.bool()))
            .collect();
    }
    if has(3) {
        scenario.side = Some(pick(rng, &[DrivingSide::Left, DrivingSide::Right]));
    }
    if has(4) || has(5) {
        let most = pick(rng, &[50, 5000, 200_000]);
        scenario.traffic = (0..ways.len() / 2)
            .map(|_| (pick(rng, &ways), random_delays(rng, most, depart)))
            .collect();
    }
    scenario.depart = (has(5) || has(6)).then_some(depart);
    scenario
}

fn ends(rng: &mut Rng, network: &Network) -> [Position; 2] {
    let to = match town::position(rng, network) {
        Position::Edge { edge, fraction, .. } => Position::Edge { edge, fraction, backward: None },
        junction => junction,
    };
    [town::position(rng, network), to]
}

#[test]
fn each_feature_and_all_together_give_the_costs_of_a_time_dependent_dijkstra() {
    let mut changed = [0; 8];
    for seed in 0..320 {
        let (mut rng, feature) = (Rng::with_seed(seed), seed % 8);
        let (depart, cost_is_time) =
            (rng.u64(1440 * MINUTE..365 * 1440 * MINUTE), feature >= 5 && seed % 32 >= 8);
        let network = town(&mut rng, depart, cost_is_time);
        let (image, oracle) =
            (build(&network, &random_options(&mut rng)), Oracle::new(&network, 0));
        let scenario = scenario(&mut rng, &network, depart, feature);
        on_both(image.bytes(), 256 << 10, |router| {
            for _ in 0..8 {
                let ends = ends(&mut rng, &network);
                let (route, expected) = (
                    scenario.route(router, (&network, &image), "p0", ends),
                    oracle.cost(&scenario, ends),
                );
                let context = format!("seed {seed}, {ends:?}: {route:?} for {expected:?}");
                changed[feature as usize] +=
                    usize::from(expected != oracle.cost(&Scenario::default(), ends));
                let Some(expected) = expected else {
                    assert_eq!(route, Err(Error::NoRoute), "{context}");
                    continue;
                };
                let route = route.expect(&context);
                assert!(route.lower_bound.0 <= expected, "{context}");
                // Where cost is not time, the cheaper of two ways to a junction may be the worse later.
                let is_provable = scenario.depart.is_none() || cost_is_time && feature < 7;
                assert!(route.exact || !is_provable, "{context}");
                assert!(route.cost.0 == expected || !route.exact, "{context}");
                if route.cost.0 != expected {
                    // Then it is the Dijkstra that has missed the better route, which must be real.
                    let steps: Vec<_> = router.steps().map(Result::unwrap).collect();
                    let edges = town::travelled(&network, &image, &steps);
                    assert_eq!(
                        oracle.cost_along(&scenario, ends, &edges),
                        Some(route.cost.0),
                        "{context}"
                    );
                    assert!(route.cost.0 < expected, "{context}");
                }
            }
        });
    }
    assert!(changed.iter().all(|&count| count > 30), "{changed:?}");
}

#[test]
fn a_small_buffer_gives_an_open_route_and_a_true_lower_bound() {
    let mut rng = Rng::with_seed(1);
    let (network, mut options) = (Graph::grid(&mut rng, 60).network(), Options::default());
    // Without an overlay, it is A* that has to make do with the buffer.
    (options.cell_junctions, options.page_bytes, options.compact) = (12, 512, true);
    let (image, oracle, ways) = (
        build(&network, &options),
        Oracle::new(&network, 0),
        town::ways(&network).collect::<Vec<_>>(),
    );
    let closures = (0..200).map(|_| (pick(&mut rng, &ways), WHOLE / 2, true)).collect();
    let traffic =
        (0..5000).map(|_| (pick(&mut rng, &ways), (Some(rng.u32(..2000)), Vec::new()))).collect();
    let scenario = Scenario { closures, traffic, ..Scenario::default() };
    let (mut buffer, mut settings) = (vec![0; 22 << 10], Settings::default());
    settings.cache_bytes = Some(2048);
    let (mut inexact, mut excess) = (0, 0.0);
    for _ in 0..10 {
        let ends = [rng.u32(..600), rng.u32(3000..3600)].map(Position::Junction);
        let best = oracle.cost(&scenario, ends).unwrap();
        for medium in [Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes())] {
            let router = &mut Router::open_with(medium, &mut buffer, &settings).unwrap();
            let route = scenario.route(router, (&network, &image), "car", ends).unwrap();
            assert!(route.lower_bound.0 <= best && best <= route.cost.0, "{route:?} for {best}");
            inexact += u32::from(!route.exact);
            excess += (route.cost.0 as f64 / best as f64 - 1.0) / 20.0;
        }
    }
    assert!(inexact >= 15 && excess < 0.001, "{inexact} not proven, {excess} over the best");
}
