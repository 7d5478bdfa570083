//! Times a search and the unpacking of its route, beside the `fast_paths` crate on the same pairs.
//!
//! Needs `CAIRNWAY_DATA`. One iteration routes all the pairs of a graph's expected file.

use std::hint::black_box;

use cairnway_builder::input::dimacs;
use cairnway_builder::network::{Directed, Network};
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

fn compare(criterion: &mut Criterion, name: &str, coordinates: &str) {
    let [graph, coordinates] = [format!("{name}.gr"), format!("{coordinates}.co")]
        .map(|file| data_dir().join(format!("dimacs/{file}.gz")));
    let (network, pairs) =
        (dimacs::read(&graph, Some(&coordinates), &Silent).unwrap(), expected(name));
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(pairs.len() as u64)).sample_size(20);

    let peer = peer(&network);
    let mut calculator = fast_paths::create_calculator(&peer);
    group.bench_function("fast_paths", |bencher| {
        bencher.iter(|| {
            pairs.iter().for_each(|&[from, to, _]| {
                drop(black_box(calculator.calc_path(&peer, from - 1, to - 1)))
            })
        });
    });

    let mut options = Options::default();
    options.keep_ids = true;
    let image = cairnway_builder::build(network, &options, &Silent).unwrap();
    for (label, check_pages) in [("cairnway", true), ("cairnway, pages unchecked", false)] {
        let (mut buffer, mut settings) = (vec![0; 64 << 10], Settings::default());
        settings.check_pages = check_pages;
        let mut router = Router::open_with(image.bytes(), &mut buffer, &settings).unwrap();
        let mut place = |id: usize| router.find_id(id as i64).unwrap().unwrap();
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
    compare(criterion, "USA-road-t.NY", "USA-road-d.NY");
}

fn nanjing(criterion: &mut Criterion) {
    compare(criterion, "nanjing-t", "nanjing");
}

criterion_group!(benches, new_york, nanjing);
criterion_main!(benches);
