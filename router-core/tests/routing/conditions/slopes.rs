//! Routes on slopes are those of a plain Dijkstra, with and without conditions.

use cairnway_builder::Options;
use cairnway_builder::network::Network;
use cairnway_core::conditions::DrivingSide;
use cairnway_core::{Coordinate, Error, Router};
use cairnway_host::Medium;
use cairnway_testkit::reference::{Position, WHOLE};
use cairnway_testkit::terrain::{self, GeoTiff};
use cairnway_testkit::{Drawing, data_dir, images};
use fastrand::Rng;

use super::oracle::{Oracle, Scenario};
use crate::support::{RAM, build, pick, random_options, read_map, town};

const PROFILES: [&str; 3] = ["bike", "bike-flat", "foot"];

/// Checks `pairs` routes for each profile, and returns how many cost more one way than the other.
/// Each is also found with an edge of it closed, and then with turn costs too.
fn check(rng: &mut Rng, network: &Network, options: &Options, pairs: usize, ram: usize) -> usize {
    let (image, buffer, mut uneven) = (build(network, options), &mut vec![0xA5; ram], 0);
    let router = &mut Router::open(Medium::Sectors(image.bytes()), buffer).unwrap();
    for (index, profile) in PROFILES.into_iter().enumerate() {
        let oracle = Oracle::new(network, index);
        let open: Vec<_> =
            town::ways(network).filter(|&way| network.rule(index, way).is_some()).collect();
        router.select_profile(profile).unwrap();
        for _ in 0..pairs {
            let ends = [(); 2].map(|()| Position::Junction(network.tail(pick(rng, &open))));
            let mut scenario = Scenario::default();
            let Some(path) = oracle.path(&scenario, ends).filter(|path| !path.edges.is_empty())
            else {
                continue;
            };
            let [from, to] = ends.map(|end| town::place(router, network, &image, end));
            let mut search = router.search(cairnway_core::Auto::default(), from, &[], to).unwrap();
            let route = search.finish(router).unwrap();
            assert_eq!((route.cost.0, route.exact), (path.cost, true), "{profile}, {ends:?}");
            uneven += usize::from(oracle.cost(&scenario, [ends[1], ends[0]]) != Some(path.cost));

            scenario.closures.push((pick(rng, &path.edges), WHOLE / 2, true));
            for side in [None, Some(DrivingSide::Right)].into_iter().take(ram / RAM) {
                scenario.side = side;
                let route = scenario.route(router, (network, &image), profile, ends);
                let expected = oracle.cost(&scenario, ends).map(|cost| (cost, true));
                let found = route.map(|route| (route.cost.0, route.exact));
                assert_eq!(found, expected.ok_or(Error::NoRoute), "{profile}, {ends:?}, {side:?}");
            }
        }
    }
    uneven
}

#[test]
fn routes_over_random_hills_are_exact() {
    let rows = ["abcdefg", "hijklmn", "opqrstu", "vwxyzAB", "CDEFGHI", "JKLMNOP"];
    let mut uneven = 0;
    for seed in 0..12 {
        let (mut rng, mut map) =
            (Rng::with_seed(seed), Drawing::new(&rows.join("\n")).scale(150.0));
        let nodes: Vec<char> = rows.concat().chars().collect();
        for (from, step) in (0..nodes.len()).flat_map(|from| [(from, 1), (from, 7)]) {
            let Some(to) = nodes.get(from + step).filter(|_| step == 7 || from % 7 < 6) else {
                continue;
            };
            let class = pick(&mut rng, &["primary", "residential", "track", "footway", "steps"]);
            let more = pick(&mut rng, &["", "", "", "oneway=yes", "bridge=yes", "tunnel=yes"]);
            map = map.way(&format!("{}{to}", nodes[from]), &format!("highway={class}, {more}"));
        }
        let [a, b, height] = [500.0, 500.0, 60.0].map(|most| most * (0.3 + rng.f64()));
        let ground = |at: Coordinate| {
            500.0 + height * (at.lat_degrees() * a).sin() * (at.lon_degrees() * b).cos()
        };
        let (mut network, mut raster) =
            (images::read_drawing(&map, &PROFILES), GeoTiff::round_drawing());
        (raster.step, raster.side) = (5e-4, 60);
        terrain::add(&mut network, &[("hills.tif", &raster.bytes(&ground))]).unwrap();
        let options = random_options(&mut rng);
        uneven += check(&mut rng, &network, &options, 6, 4 * RAM);
    }
    assert!(uneven > 150, "{uneven}");
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn routes_in_andorra_are_exact_from_a_card_in_64_kib() {
    let mut network = read_map("andorra", &PROFILES);
    terrain::add_from(&mut network, &data_dir().join("elevation")).unwrap();
    let uneven = check(&mut Rng::with_seed(1), &network, &Options::default(), 25, RAM);
    assert!(uneven > 50, "{uneven}");
}
