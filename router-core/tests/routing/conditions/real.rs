//! The conditions on real maps: exact with room to spare, and close to it in 64 KiB.

use cairnway_builder::Options;
use cairnway_builder::network::{Directed, Network};
use cairnway_core::conditions::{Area, DrivingSide};
use cairnway_core::{Coordinate, Error, RoadClass, Route, Router, Settings};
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

/// How good a set of routes is.
#[derive(Debug, Default)]
struct Quality {
    routes: u32,
    proven: u32,
    /// The sum of the percentages by which they cost more than the best.
    excess: f64,
}

impl Quality {
    /// Counts `route`, after checking its cost and its lower bound against the `best` cost.
    #[track_caller]
    fn add(&mut self, route: Route, best: u64) {
        assert!((route.lower_bound.0..=route.cost.0).contains(&best), "{route:?} for {best}");
        assert_eq!(route.exact, route.lower_bound == route.cost);
        self.routes += 1;
        self.proven += u32::from(route.exact);
        self.excess += 100.0 * (route.cost.0 as f64 / best as f64 - 1.0);
    }

    /// Checks the least number of routes proven the best, and the greatest mean excess in percent.
    #[track_caller]
    fn assert_within(&self, (proven, excess): (u32, f64), case: &str) {
        let mean = self.excess / f64::from(self.routes);
        assert!(self.proven >= proven && mean <= excess, "{case}: {self:?}, {mean}% on average");
    }
}

/// Opens `medium` as the commands do for a trip with conditions.
fn open<'a, 'm>(medium: Medium<'m>, buffer: &'a mut [u8]) -> Router<'a, Medium<'m>> {
    let mut settings = Settings::default();
    settings.expects_conditions = true;
    Router::open_with(medium, buffer, &settings).unwrap()
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn new_york_with_an_arc_closed_is_exact_in_64_kib() {
    let text =
        std::fs::read_to_string(data_dir().join("expected/USA-road-t.NY-closures.csv")).unwrap();
    let check = |router: &mut Router<'_, Medium<'_>>, limits, case| {
        let mut quality = Quality::default();
        for [from, to, tail, head, _, best] in rows(&text, char::is_numeric) {
            let mut trip = Trip::new(End::Id(from), End::Id(to));
            (trip.changes.closings, trip.detailed) = (vec![Closing::Arc([tail, head])], true);
            let found = trip.answer(router).outcome.unwrap();
            assert_eq!([found.ids[0], found.ids[found.ids.len() - 1]], [from, to]);
            assert!(found.ids.windows(2).all(|arc| arc != [tail, head]), "{from} to {to}");
            quality.add(found.route, best as u64);
        }
        assert_eq!(quality.routes, 200);
        quality.assert_within(limits, case);
    };
    let (image, buffer) = (new_york().bytes(), &mut vec![0xA5; RAM]);
    on_both(image, AMPLE, |router| check(router, (200, 0.0), "16 MiB"));
    // The figures of docs/conditions.md.
    check(&mut open(Medium::Mapped(image), buffer), (200, 0.0), "mapped");
    check(&mut open(Medium::Sectors(image), buffer), (200, 0.0), "card");
    let router = &mut Router::open(Medium::Sectors(image), buffer).unwrap();
    check(router, (200, 0.0), "card, with the default cache");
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
fn cities_are_routed_nearly_best_in_64_kib_and_exactly_in_16_mib() {
    // For avoiding motorways and then for traffic, each on mapped storage and then on a card: the
    // routes of 15 that are proven the best, and the mean excess in percent. These pairs are not
    // those of docs/conditions.md, so the limits are set just beyond their own current figures.
    for (name, limits) in [
        ("porto", [[(14, 0.0), (14, 0.0)], [(13, 0.01), (12, 0.01)]]),
        ("milan", [[(15, 0.0), (15, 0.0)], [(14, 0.0), (11, 0.08)]]),
    ] {
        let (network, mut rng) = (read_map(name, &["car"]), Rng::with_seed(1));
        let (image, oracle) = (build(&network, &Options::default()), Oracle::new(&network, 0));
        let scenarios = [
            ("motorways", Scenario { motorways: true, ..Scenario::default() }),
            ("traffic", traffic(&mut rng, &network, false)),
        ];
        for ((change, scenario), [mapped, card]) in scenarios.into_iter().zip(limits) {
            let pairs = pairs(&mut rng, &network, 15)
                .into_iter()
                .filter_map(|ends| Some((ends, oracle.cost(&scenario, ends)?)));
            let pairs: Vec<_> = pairs.collect();
            assert!(pairs.len() >= 14, "{name}, {change}: {} pairs have a route", pairs.len());
            for (case, medium, ram, limits) in [
                ("mapped", Medium::Mapped(image.bytes()), RAM, mapped),
                ("card", Medium::Sectors(image.bytes()), RAM, card),
                ("16 MiB", Medium::Mapped(image.bytes()), AMPLE, (pairs.len() as u32, 0.0)),
            ] {
                let (mut buffer, mut quality) = (vec![0; ram], Quality::default());
                let router = &mut open(medium, &mut buffer);
                for &(ends, best) in &pairs {
                    let route = scenario.route(router, (&network, &image), "car", ends);
                    quality.add(route.unwrap(), best);
                }
                quality.assert_within(limits, &format!("{name}, {change}, {case}"));
            }
        }
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn each_feature_and_all_together_equal_a_time_dependent_dijkstra_on_real_maps() {
    for name in ["newport", "portland-small"] {
        let (mut network, mut rng) = (read_map(name, &["car"]), Rng::with_seed(2));
        let mut routed = 0;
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
                    let route = scenario.route(&mut router, (&network, &image), "car", ends);
                    assert_eq!(
                        route.map(|route| route.cost.0),
                        oracle.cost(scenario, ends).ok_or(Error::NoRoute),
                        "{name}, scenario {number}, {ends:?}"
                    );
                    let is_provable = scenario.depart.is_none() || cost_is_time;
                    if let Ok(route) = route {
                        assert!(route.exact || !is_provable, "{route:?}");
                        routed += 1;
                    }
                }
            }
        }
        assert!(routed >= 64, "{name}: only {routed} of 70 pairs had a route");
    }
}
