//! Times a search and the unpacking of its route, beside the `fast_paths` crate on the same pairs.
//!
//! Needs `CAIRNWAY_DATA`. One iteration routes all the pairs of a graph's expected file. Japan
//! runs only if the argument `japan` is given.

use std::hint::black_box;

use cairnway_builder::input::dimacs;
use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::{Directed, Network};
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent};
use cairnway_core::{Auto, Place, Router, Settings};
use cairnway_testkit::data_dir;
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

/// The ids of the two ends, and the cost between them.
fn expected(name: &str) -> Vec<[usize; 3]> {
    let text = std::fs::read_to_string(data_dir().join(format!("expected/{name}.csv"))).unwrap();
    let row = |line: &str| {
        line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<_>>().try_into().unwrap()
    };
    text.lines().skip(1).map(row).collect()
}

/// `fast_paths` drops arcs of no weight, so it gets them with a weight of one.
fn peer(network: &Network) -> fast_paths::FastGraph {
    let mut input = fast_paths::InputGraph::new();
    for way in (0..network.edges.len() as u32)
        .flat_map(|edge| [false, true].map(|back| Directed::new(edge, back)))
    {
        if let Some(cost) = network.cost(0, way) {
            input.add_edge(
                network.tail(way) as usize,
                network.head(way) as usize,
                cost.max(1) as usize,
            );
        }
    }
    input.freeze();
    fast_paths::prepare(&input)
}

/// Reads a DIMACS graph, and compares the two on its expected pairs.
fn compare_on_graph(criterion: &mut Criterion, name: &str, coordinates: &str) {
    let [graph, coordinates] = [format!("{name}.gr"), format!("{coordinates}.co")]
        .map(|file| data_dir().join(format!("dimacs/{file}.gz")));
    let network = dimacs::read(&graph, Some(&coordinates), &Silent).unwrap();
    let peer = peer(&network);
    compare(criterion, name, (network, &peer), &expected(name));
}

/// `pairs` have the numbers of two junctions, counted from 1, and the cost between them.
fn compare(
    criterion: &mut Criterion,
    name: &str,
    (network, peer): (Network, &fast_paths::FastGraph),
    pairs: &[[usize; 3]],
) {
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(pairs.len() as u64)).sample_size(20);

    let mut calculator = fast_paths::create_calculator(peer);
    group.bench_function("fast_paths", |bencher| {
        bencher.iter(|| {
            pairs.iter().for_each(|&[from, to, _]| {
                drop(black_box(calculator.calc_path(peer, from - 1, to - 1)))
            })
        });
    });

    let mut options = Options::default();
    (options.keep_ids, options.compact) = (true, true);
    let ids: Vec<i64> = network.junctions.iter().map(|junction| junction.id).collect();
    let image = cairnway_builder::build(network, &options, &Silent).unwrap();
    for (label, check_pages) in [("cairnway", true), ("cairnway, pages unchecked", false)] {
        let (mut buffer, mut settings) = (vec![0; 64 << 10], Settings::default());
        settings.check_pages = check_pages;
        let mut router = Router::open_with(image.bytes(), &mut buffer, &settings).unwrap();
        let mut place = |number: usize| router.find_id(ids[number - 1]).unwrap().unwrap();
        let trips: Vec<(Place, Place, usize)> =
            pairs.iter().map(|&[from, to, cost]| (place(from), place(to), cost)).collect();
        group.bench_function(label, |bencher| {
            bencher.iter(|| {
                for &(from, to, cost) in &trips {
                    // Every route checks each page that it touches, as the first after a start does.
                    router.empty_cache();
                    let route = router
                        .search(Auto::default(), from, &[], to)
                        .unwrap()
                        .finish(&mut router)
                        .unwrap();
                    assert_eq!(route.cost.0, cost as u64);
                    black_box(router.steps().map(|step| step.unwrap().arrives).last());
                }
            });
        });
    }
}

fn new_york(criterion: &mut Criterion) {
    compare_on_graph(criterion, "USA-road-t.NY", "USA-road-d.NY");
}

fn nanjing(criterion: &mut Criterion) {
    compare_on_graph(criterion, "nanjing-t", "nanjing");
}

/// Japan has no turn restrictions, so its graph is one that `fast_paths` can take. The pairs are
/// random, and their costs are those of `fast_paths`.
fn japan(criterion: &mut Criterion) {
    // Preparing it takes many minutes, so it has to be asked for.
    if !std::env::args().any(|argument| argument == "japan") {
        return;
    }
    let folder = data_dir().join("countries");
    let file = OsmFile::open(&folder.join("japan.osm.pbf")).unwrap();
    let car = ProfileSpec::load(folder.join("fixed-car.toml").to_str().unwrap()).unwrap();
    let network = cairnway_builder::network::osm::read(&[file], &[car], None, &Silent).unwrap().0;
    let peer = peer(&network);
    let (mut calculator, mut rng) =
        (fast_paths::create_calculator(&peer), fastrand::Rng::with_seed(1));
    let pair = |_| {
        let [from, to] = [(); 2].map(|()| rng.usize(..peer.get_num_nodes()));
        Some([from + 1, to + 1, calculator.calc_path(&peer, from, to)?.get_weight()])
    };
    let pairs: Vec<[usize; 3]> = (0..2000).filter_map(pair).take(1000).collect();
    compare(criterion, "japan", (network, &peer), &pairs);
}

criterion_group!(benches, new_york, nanjing, japan);
criterion_main!(benches);
