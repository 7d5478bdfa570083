//! Each method saves the work that it is meant to.

use cairnway_builder::Options;
use cairnway_formats::methods::Records;
use cairnway_formats::page::PageSize;
use cairnway_formats::search_tile::Radius;
use cairnway_host::bench::{Bench, Draw};
use cairnway_host::{Algorithm, inspect};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;
use zerocopy::FromBytes;

use super::with_all_data;
use crate::support::build;

#[test]
fn each_method_scans_less_than_the_one_that_it_builds_on() {
    use Algorithm::*;
    let graph = Graph::grid(&mut Rng::with_seed(1), 40);
    let image = build(&graph.network(), &with_all_data(Options::default()));
    let bench = Bench::new(image.bytes(), None).unwrap();
    let pairs = bench.draw(Draw::Random, 100, 1).unwrap();
    let scans = |algorithm: Algorithm| bench.measure(algorithm.into(), &pairs).unwrap().scans;
    for (better, worse) in [
        (Bidijkstra, Dijkstra),
        (Astar, Dijkstra),
        (WeightedAstar, Astar),
        (Alt, Astar),
        (Fastmap, Astar),
        (Separator, Astar),
        (GlobalSeparator, Astar),
        (LocalSeparator, Astar),
        (BialtSymmetric, Bidijkstra),
        (BialtMax, Bidijkstra),
        (BialtAverage, Alt),
        (Radius, Bidijkstra),
        (RadiusSampled, Radius),
        (RadiusBialt, BialtAverage),
        (ChPotentials, Astar),
    ] {
        assert!(scans(better) < scans(worse), "{better:?} against {worse:?}");
    }
}

#[test]
fn ch_potentials_keeps_out_of_dead_ends_only_when_told_to() {
    let mut graph = Graph::grid(&mut Rng::with_seed(1), 20);
    graph.arcs.extend((1..=400).flat_map(|id| [(id, id + 400, 1), (id + 400, id, 1)]));
    graph.places.extend_from_within(..);
    graph.vertices = 800;
    let image = build(&graph.network(), &with_all_data(Options::default()));
    let bench = Bench::new(image.bytes(), None).unwrap();
    let pairs = bench.draw(Draw::Random, 50, 1).unwrap();
    let [inside, everywhere] = [true, false].map(|stay_in_core| {
        let mut method = cairnway_host::Method::from(Algorithm::ChPotentials);
        (method.tuning.raised, method.tuning.stay_in_core) = (50, stay_in_core);
        bench.measure(method, &pairs).unwrap()
    });
    assert_eq!([inside.best, everywhere.best], [50; 2]);
    assert!(inside.scans < 0.8 * everywhere.scans, "{inside:?}, {everywhere:?}");
}

/// The radii in the order of the junctions.
fn radii(graph: &Graph, exact_radii: usize) -> Vec<u32> {
    let mut options = Options::default();
    options.methods.sections = Algorithm::Radius.sections().to_vec();
    options.methods.exact_radii = exact_radii;
    let image = build(&graph.network(), &options);
    let contents = inspect(image.bytes()).unwrap();
    let section = contents.sections.iter().find(|section| section.name == "radii").unwrap();
    let pages = &image.bytes()[section.offset as usize..];
    let layout = Records::read_from_prefix(pages).unwrap().0.layout;
    let radius = |row| {
        let (page, start) = layout.locate(PageSize::new(contents.page_bytes).unwrap(), row);
        let entry = layout.entry(&pages[page as usize * contents.page_bytes..], start, 0);
        Radius::from_code(entry.label as u8).cost()
    };
    (0..contents.junctions).map(radius).collect()
}

#[test]
fn on_one_road_a_radius_is_the_distance_to_the_nearer_end() {
    let arcs = (1..21).flat_map(|id| [(id, id + 1, 5), (id + 1, id, 5)]).collect();
    let graph = Graph { vertices: 21, arcs, places: (0..21).map(|step| (0, step * 900)).collect() };
    let mut radii = radii(&graph, usize::MAX);
    radii.sort_unstable();
    let expected = (0..21).map(|index| Radius::covering(index / 2 * 900).cost());
    assert_eq!(radii, expected.collect::<Vec<_>>());
}

/// Weights so wide that no two ways tie, since each tree may break a tie its own way.
#[test]
fn bounded_radii_are_never_below_the_exact_ones() {
    let (mut rng, mut graph) = (Rng::with_seed(2), Graph::grid(&mut Rng::with_seed(2), 50));
    graph.arcs.iter_mut().for_each(|arc| arc.2 = rng.u64(1..100_000) + rng.u64(..100).pow(3));
    let [exact, bounded] = [usize::MAX, 0].map(|limit| radii(&graph, limit));
    assert!(exact.iter().zip(&bounded).all(|(exact, bounded)| exact <= bounded));
    let [exact, bounded] = [exact, bounded].map(|radii| radii.iter().sum::<u32>());
    assert!(exact < bounded && bounded < 2 * exact, "{exact} against {bounded}");
}
