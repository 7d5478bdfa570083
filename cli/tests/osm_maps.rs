//! The road model on real maps, judged by other routers' answers and by the OSM data itself.

mod osm_support;

use cairnway_formats::Coordinate;
use osm_support::router::{PROFILES, Router, length, network};
use osm_support::survey::Survey;
use osm_support::{between, files_in, map_path, metres};

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_map_has_roads_for_all_three_profiles() {
    for path in files_in("osm") {
        let network = network(&path);
        for profile in 0..PROFILES.len() {
            let style = |edge: &&cairnway_builder::network::Edge| {
                network.styles[edge.style as usize].rules[profile] != [None, None]
            };
            assert!(network.edges.iter().filter(style).count() > 500, "{}", path.display());
        }
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_monaco_variant_gives_the_same_network() {
    let anonymous = |path: &std::path::Path| {
        let mut network = network(path);
        network.junctions.iter_mut().for_each(|junction| junction.id = 0);
        network.source.data_date = None;
        network
    };
    let original = anonymous(&map_path("monaco"));
    for path in files_in("formats/monaco-variants") {
        assert!(anonymous(&path) == original, "{}", path.display());
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn lengths_agree_with_other_routers() {
    let mut tables = 0;
    for path in files_in("expected") {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let Some((map, profile)) = stem.rsplit_once('-').filter(|(_, end)| PROFILES.contains(end))
        else {
            continue;
        };
        let network = network(&map_path(map));
        let router = Router::new(&network, profile);
        let (mut pairs, mut close) = (0, 0);
        for row in csv::Reader::from_path(&path).unwrap().records() {
            let row: Vec<f64> = row.unwrap().iter().map(|cell| cell.parse().unwrap()).collect();
            let [from, to] =
                [0, 2].map(|at| Coordinate::from_degrees(row[at], row[at + 1]).unwrap());
            let route =
                router.route(from, to).unwrap_or_else(|| panic!("{stem}: no route: {row:?}"));
            let expected = (row[4] + row[6]) / 2.0;
            pairs += 1;
            close += usize::from((length(&route) / expected - 1.0).abs() <= 0.1);
        }
        println!("{stem}: {close} of {pairs} within 10%");
        assert!(close * 100 >= pairs * if profile == "car" { 95 } else { 93 }, "{stem}");
        tables += 1;
    }
    assert!(tables > 0);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn every_well_formed_restriction_is_obeyed() {
    for map in ["milan", "portland-small", "newport"] {
        let (network, survey) = (network(&map_path(map)), Survey::read(&map_path(map)));
        let router = Router::new(&network, "car");
        let (mut driven, mut broken) = (0, Vec::new());
        for rule in &survey.restrictions {
            let &[before, first, ..] = &rule.nodes[..] else { unreachable!() };
            let &[.., last, after] = &rule.nodes[..] else { unreachable!() };
            // A command is put to the test by wanting to go anywhere else.
            let ends = if rule.only { survey.neighbours(last).collect() } else { vec![after] };
            let mut outcomes = Vec::new();
            for end in ends {
                let (from, to) = (between(before, first, 0.4), between(last, end, 0.4));
                let Some(mut route) = router.route(from, to) else { continue };
                let stop = route.len() - 1;
                // Either end snaps to another road where its own takes no cars.
                if metres(route[0], from) < 0.05 && metres(route[stop], to) < 0.05 {
                    route[0] = if route[1] == first { before } else { first };
                    route[stop] = if route[stop - 1] == last { end } else { last };
                    outcomes.push((end, stop > 1 && rule.is_broken_by(&route)));
                }
            }
            driven += usize::from(!outcomes.is_empty());
            // A command to take a road that no car can reach is void.
            let is_void = !outcomes.iter().any(|outcome| outcome.0 == after)
                && !survey.open.contains(&[last, after]);
            if !is_void && outcomes.iter().any(|outcome| outcome.1) {
                broken.push(rule.id);
            }
        }
        println!("{map}: {driven} of {} restrictions driven", survey.restrictions.len());
        assert_eq!(broken, [0; 0], "{map}");
        assert!(driven * 10 > survey.restrictions.len() * 8, "{map}");
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn no_route_goes_against_a_one_way_or_turns_round_in_the_middle_of_a_road() {
    for map in ["milan", "portland-small", "newport", "malta"] {
        let (network, survey) = (network(&map_path(map)), Survey::read(&map_path(map)));
        let router = Router::new(&network, "car");
        let steps: Vec<_> = survey.open.iter().collect();
        let mut random = fastrand::Rng::with_seed(1);
        let mut routes = 0;
        for _ in 0..100 {
            let [from, to] = [(); 2].map(|()| {
                let &[a, b] = steps[random.usize(..steps.len())];
                between(a, b, 0.5)
            });
            let Some(route) = router.route(from, to) else { continue };
            routes += 1;
            for points in route.windows(3) {
                let &[a, b, c] = points else { unreachable!() };
                assert!(!survey.is_against_a_one_way([a, b]), "{map}: wrong way at {a:?}");
                assert!(a != c || !survey.is_mid_road(a, b), "{map}: U-turn at {b:?}");
            }
        }
        assert!(routes >= 80, "{map}: {routes} routes");
    }
}
