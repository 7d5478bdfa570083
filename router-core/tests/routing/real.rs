//! Real graphs against SciPy's answers, and real maps against the reference router.

use std::io::Read;
use std::path::PathBuf;
use std::sync::OnceLock;

use cairnway_builder::input::dimacs;
use cairnway_builder::{Image, Options, Silent};
use cairnway_core::{Auto, Router};
use cairnway_host::{End, Medium, Stats, Trip, inspect};
use cairnway_testkit::data_dir;
use cairnway_testkit::graph::Graph;
use cairnway_testkit::reference::{Position, Reference};
use fastrand::Rng;

use crate::support::{RAM, build, on_both, read_map, town};
use crate::turns::cost;

/// The numbers on each line of `text` that starts with `tag`.
pub fn rows<const N: usize>(text: &str, tag: fn(char) -> bool) -> impl Iterator<Item = [i64; N]> {
    let numbers = |line: &str| {
        line.split([' ', ',']).filter_map(|word| word.parse().ok()).collect::<Vec<_>>()
    };
    text.lines()
        .filter(move |line| line.starts_with(tag))
        .map(move |line| numbers(line).try_into().unwrap())
}

pub fn dimacs_file(name: &str, kind: &str) -> PathBuf {
    data_dir().join(format!("dimacs/{name}.{kind}.gz"))
}

fn graph_image(name: &str, coordinates: &str) -> Image {
    let network =
        dimacs::read(&dimacs_file(name, "gr"), Some(&dimacs_file(coordinates, "co")), &Silent);
    build(&network.unwrap(), &Options::default())
}

/// New York by travel time, built once for all the tests.
pub fn new_york() -> &'static Image {
    static IMAGE: OnceLock<Image> = OnceLock::new();
    IMAGE.get_or_init(|| graph_image("USA-road-t.NY", "USA-road-d.NY"))
}

/// What a graph may take before it counts as a regression: about 5% over the current figures.
struct Limits {
    /// Of the image without its ids and its overlay, and of the overlay.
    bytes: [u64; 2],
    /// The mean of the labels, and of the cold reads of a search, on sectors.
    labels: f64,
    reads: f64,
    /// The KiB that answer every pair on mapped storage.
    ram: usize,
}

/// Checks every expected pair on both kinds of storage, and the work that they take.
fn check_graph(name: &str, image: &Image, limits: Limits) {
    let file = dimacs_file(name, "gr");
    let mut text = String::new();
    flate2::read::GzDecoder::new(std::fs::File::open(file).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    let arcs = rows(&text, |tag| tag == 'a')
        .map(|[tail, head, weight]| (tail, head, weight as u64))
        .collect();
    let chain_cost = Graph { vertices: 0, arcs, places: Vec::new() }.chain_cost();

    let expected =
        std::fs::read_to_string(data_dir().join(format!("expected/{name}.csv"))).unwrap();
    let mut work = Vec::new();
    on_both(image.bytes(), RAM, |router| {
        work.clear();
        for [from, to, cost] in rows(&expected, char::is_numeric) {
            let mut trip = Trip::new(End::Id(from), End::Id(to));
            trip.detailed = true;
            let answer = trip.answer(router);
            let found = answer.outcome.unwrap();
            assert_eq!(
                [Some(found.route.cost.0), chain_cost(&found.ids)],
                [Some(cost as u64); 2],
                "{from} to {to}"
            );
            assert_eq!((found.ids[0], found.ids[found.ids.len() - 1]), (from, to));
            work.push(answer.stats);
        }
        assert_eq!(work.len(), 1000);
    });

    let mean = |count: fn(&Stats) -> u32| f64::from(work.iter().map(count).sum::<u32>()) / 1000.0;
    let (labels, reads) = (mean(|stats| stats.labels), mean(|stats| stats.search_reads));
    let mut bytes = [0; 2];
    for section in
        inspect(image.bytes()).unwrap().sections.iter().filter(|it| !it.name.starts_with("id"))
    {
        bytes[usize::from(section.name.starts_with("overlay"))] += section.bytes;
    }
    let is_small = bytes[0] <= limits.bytes[0] && (1..=limits.bytes[1]).contains(&bytes[1]);
    let is_within = is_small && labels <= limits.labels && reads <= limits.reads;
    assert!(is_within, "{name}: {bytes:?} bytes, {labels} labels, {reads} reads");

    let mut buffer = vec![0; limits.ram << 10];
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    for [from, to, cost] in rows(&expected, char::is_numeric) {
        let found = Trip::new(End::Id(from), End::Id(to)).answer(&mut router).outcome;
        assert_eq!(found.map(|found| found.route.cost.0), Ok(cost as u64), "{from} to {to}");
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn new_york_by_time_is_exact_and_within_its_limits() {
    let limits = Limits { bytes: [4_780_000, 3_390_000], labels: 173.0, reads: 17.9, ram: 7 };
    check_graph("USA-road-t.NY", new_york(), limits);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn new_york_by_distance_is_exact_and_within_its_limits() {
    let limits = Limits { bytes: [5_230_000, 3_690_000], labels: 208.0, reads: 23.1, ram: 8 };
    check_graph("USA-road-d.NY", &graph_image("USA-road-d.NY", "USA-road-d.NY"), limits);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn nanjing_is_exact_and_within_its_limits() {
    let limits = Limits { bytes: [2_040_000, 980_000], labels: 171.0, reads: 17.6, ram: 6 };
    check_graph("nanjing-t", &graph_image("nanjing-t", "nanjing"), limits);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn hong_kong_is_exact_and_within_its_limits() {
    let limits = Limits { bytes: [500_000, 140_000], labels: 125.0, reads: 10.4, ram: 5 };
    check_graph("hongkong-t", &graph_image("hongkong-t", "hongkong"), limits);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn real_maps_give_the_costs_of_a_turn_aware_dijkstra_from_mid_edge_to_mid_edge() {
    // Each map, and about 5% fewer routes than its pairs have, over all three profiles.
    for (name, least) in [
        ("milan", 650),
        ("portland-small", 650),
        ("newport", 260),
        ("liechtenstein", 245),
        ("malta", 170),
        ("kiribati", 23),
    ] {
        let mut routed = 0;
        let network = read_map(name, &["car", "bike", "foot"]);
        let (image, mut rng) = (build(&network, &Options::default()), Rng::with_seed(1));
        for (profile, rules) in network.profiles.iter().enumerate() {
            let reference = Reference::new(&network, profile);
            let open: Vec<_> =
                town::ways(&network).filter(|&way| network.rule(profile, way).is_some()).collect();
            let mut point =
                |way: cairnway_builder::network::Directed, moving: bool| Position::Edge {
                    edge: way.edge() as u32,
                    fraction: rng.u32(1..1 << 24),
                    backward: moving.then_some(way.is_backward()),
                };
            // Pairs across the map, and pairs from each restriction's first edge to its last.
            let across = (0..30).map(|pair| {
                (open[pair * 7919 % open.len()], open[(pair + 30) * 104_729 % open.len()])
            });
            let restricted = rules
                .turn_restrictions
                .iter()
                .take(300)
                .map(|restriction| (restriction[0], restriction[restriction.len() - 1]));
            let pairs = across
                .chain(restricted)
                .enumerate()
                .map(|(pair, (from, to))| [point(from, pair % 2 == 0), point(to, false)]);
            let pairs: Vec<_> = pairs
                .map(|ends| (ends, reference.cheapest(ends[0], ends[1]).map(|path| path.cost)))
                .collect();
            routed += pairs.iter().filter(|(_, cost)| cost.is_some()).count();
            on_both(image.bytes(), RAM, |router| {
                router.select_profile(&rules.name).unwrap();
                for (ends, expected) in &pairs {
                    let [from, to] = ends.map(|end| town::place(router, &network, &image, end));
                    assert_eq!(
                        cost(router, Auto::default(), from, &[], to),
                        *expected,
                        "{name}, {}: {ends:?}",
                        rules.name
                    );
                }
            });
        }
        assert!(routed >= least, "{name}: only {routed} pairs had a route");
    }
}
