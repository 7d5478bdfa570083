//! Costs and paths on plain graphs.

use cairnway_builder::{Options, Silent};
use cairnway_core::{Auto, Error, Router};
use cairnway_formats::search_tile::{Arcs, VertexId};
use cairnway_host::{End, Medium, Trip, inspect};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use crate::support::{RAM, build, on_both, random_method, random_options};

/// Checks the routes from `from` to each of `targets`, and returns how many there are.
pub fn check(
    router: &mut Router<'_, Medium<'_>>,
    graph: &Graph,
    method: Auto,
    from: i64,
    targets: &[i64],
) -> usize {
    let (costs, chain_cost) = (graph.costs(from), graph.chain_cost());
    for &to in targets {
        let mut trip = Trip::new(End::Id(from), End::Id(to));
        (trip.method, trip.detailed) = (method.into(), true);
        let outcome = trip.answer(router).outcome.map_err(|failure| failure.error);
        let cost = outcome.as_ref().map(|found| found.route.cost.0).map_err(|&error| error);
        assert_eq!(
            cost,
            costs.get(&to).copied().ok_or(Error::NoRoute),
            "{from} to {to} by {method:?}"
        );
        if let Ok(found) = outcome {
            assert!(found.route.exact && found.route.lower_bound == found.route.cost);
            assert_eq!((found.ids[0], found.ids[found.ids.len() - 1]), (from, to));
            assert_eq!(chain_cost(&found.ids), cost.ok(), "{:?}", found.ids);
            assert_eq!(found.totals.cost, found.route.cost);
        }
    }
    targets.iter().filter(|&&to| to != from && costs.contains_key(&to)).count()
}

/// Checks the routes from about eight starts to every vertex of a strongly connected graph.
fn check_all_pairs(graph: &Graph, options: &Options, ram: usize) {
    let targets: Vec<i64> = (1..=graph.vertices).collect();
    on_both(build(&graph.network(), options).bytes(), ram, |router| {
        for &from in targets.iter().step_by(graph.vertices as usize / 8 + 1) {
            assert_eq!(check(router, graph, Auto::default(), from, &targets), targets.len() - 1);
        }
    });
}

#[test]
fn random_graphs_give_the_costs_of_plain_dijkstra() {
    let mut found = 0;
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let (graph, options) = (Graph::random(&mut rng), random_options(&mut rng));
        println!("seed {seed}: {options:?}");
        on_both(build(&graph.network(), &options).bytes(), RAM, |router| {
            for _ in 0..4 {
                let targets: Vec<i64> = (0..10).map(|_| rng.i64(1..=graph.vertices)).collect();
                found += check(
                    router,
                    &graph,
                    random_method(&mut rng),
                    rng.i64(1..=graph.vertices),
                    &targets,
                );
            }
        });
    }
    assert!(found > 22_000, "only {found} pairs had a route");
}

#[test]
fn a_vertex_with_more_shortcuts_than_a_page_holds_keeps_them_all() {
    let mut rng = Rng::with_seed(1);
    let pairs = (1..=64).flat_map(|tail| (1..=64).map(move |head| (tail, head)));
    let arcs = pairs.map(|(tail, head)| (tail, head, rng.u64(1_000_000..1_999_999))).collect();
    let graph = Graph { vertices: 64, arcs, places: Vec::new() };
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.listed_turn_bits) = (512, 2, 0);
    (options.landmarks, options.separators) = (0, 0);
    check_all_pairs(&graph, &options, RAM);

    let image = build(&graph.network(), &options);
    let sections = inspect(image.bytes()).unwrap().sections;
    let tiles = sections.iter().find(|section| section.name == "search tiles").unwrap();
    let mut pages = image.bytes()[tiles.offset as usize..][..tiles.bytes as usize].chunks(512);
    assert!(pages.any(|page| Arcs::parse(page, VertexId(0), 0).unwrap().continuation().is_some()));
}

#[test]
fn shortcuts_nested_deeper_than_the_stack_still_unpack() {
    let mut options = Options::default();
    (options.cell_junctions, options.listed_turn_bits) = (0, 0);
    let arcs = (1..150_000).map(|vertex| (vertex, vertex + 1, 3)).collect();
    let graph = Graph { vertices: 150_000, arcs, places: Vec::new() };
    on_both(build(&graph.network(), &options).bytes(), 4 << 10, |router| {
        check(router, &graph, Auto::default(), 1, &[150_000, 77_777]);
    });
}

#[test]
fn a_map_so_large_that_the_sides_take_long_turns_is_exact() {
    let (mut rng, mut options) = (Rng::with_seed(4), Options::default());
    (options.cell_junctions, options.tile_items, options.page_bytes) = (0, 1, 512);
    let graph = Graph::grid(&mut rng, 46);
    on_both(build(&graph.network(), &options).bytes(), RAM, |router| {
        for _ in 0..10 {
            let [from, targets @ ..] = [(); 21].map(|()| rng.i64(1..=graph.vertices));
            check(router, &graph, random_method(&mut rng), from, &targets);
        }
    });
}

#[test]
fn arc_radii_save_labels_and_lose_no_route_among_ties_free_arcs_and_one_way_streets() {
    let mut labels = [0; 2];
    for seed in 0..24 {
        let (mut rng, mut options) = (Rng::with_seed(seed), Options::default());
        (options.cell_junctions, options.compact) = ([0, 4][seed as usize % 2], true);
        let mut graph = Graph::grid(&mut rng, 24);
        let (coarseness, one_way) = ([1, 300, 600][seed as usize % 3], [0, 12][seed as usize / 12]);
        graph.arcs.retain(|_| rng.u8(..100) >= one_way);
        graph.arcs.iter_mut().for_each(|arc| arc.2 = arc.2 / coarseness * 50);
        let (image, mut buffer) = (build(&graph.network(), &options), vec![0; RAM]);
        let router = &mut Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
        for _ in 0..6 {
            let [from, targets @ ..] = [(); 21].map(|()| rng.i64(1..=graph.vertices));
            check(router, &graph, Auto::default(), from, &targets);
            for (labels, radii) in labels.iter_mut().zip([true, false]) {
                let mut trip = Trip::new(End::Id(from), End::Id(targets[0]));
                trip.method.parts.radii = radii;
                *labels += trip.answer(router).stats.labels;
            }
        }
    }
    assert!(labels[0] < labels[1] * 97 / 100, "{labels:?}");
}

#[test]
fn costs_up_to_the_limit_do_not_wrap() {
    let arcs = [(1, 2, 2_000_000_000), (2, 3, 2_000_000_000), (3, 4, 294_967_294)];
    let arcs =
        arcs.into_iter().flat_map(|(a, b, weight)| [(a, b, weight), (b, a, weight)]).collect();
    let graph = Graph { vertices: 4, arcs, places: Vec::new() };
    for cell in [0, 1, 64] {
        let mut options = Options::default();
        options.cell_junctions = cell;
        check_all_pairs(&graph, &options, RAM);
    }
}

#[test]
fn a_graph_whose_costs_could_wrap_is_refused() {
    let arcs = vec![(1, 2, 3_000_000_000), (2, 3, 3_000_000_000)];
    let network = Graph { vertices: 3, arcs, places: Vec::new() }.network();
    let error = cairnway_builder::build(network, &Options::default(), &Silent).err().unwrap();
    assert!(error.to_string().contains("scale the weights down"), "{error}");
}

#[test]
fn a_table_of_more_than_65535_labels_links_them_all() {
    let graph = Graph::grid(&mut Rng::with_seed(2), 12);
    check_all_pairs(&graph, &Options::default(), 8 << 20);
}

#[test]
fn each_part_of_the_default_method_saves_work() {
    let mut rng = Rng::with_seed(3);
    let mut options = Options::default();
    // On a grid, more separators would leave the landmarks nothing to add.
    (options.cell_junctions, options.landmarks, options.separators) = (8, 6, 2);
    let image = build(&Graph::grid(&mut rng, 50).network(), &options);
    let trips: Vec<Trip> = (0..200)
        .map(|_| Trip::new(End::Id(rng.i64(1..=2500)), End::Id(rng.i64(1..=2500))))
        .collect();
    on_both(image.bytes(), RAM, |router| {
        let mut labels = |switch_off: fn(&mut Auto)| -> u32 {
            let mut method = Auto::default();
            switch_off(&mut method);
            let labels = trips.iter().cloned().map(|mut trip| {
                trip.method = method.into();
                trip.answer(router).stats.labels
            });
            labels.sum()
        };
        let all = labels(|_| {});
        assert!(labels(|method| method.landmarks = false) > all);
        assert!(labels(|method| method.separators = false) > all);
        assert!(labels(|method| method.radii = false) > all);
        assert!(labels(|method| method.stalling = false) > all);
    });
}
