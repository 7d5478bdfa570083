//! What the core does with too little memory, and that it asks for no other.

use cairnway_builder::Options;
use cairnway_core::{Coordinate, Error, OpenError, Remedy, Route, Router, Settings};
use cairnway_host::{End, Medium, Trip};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use crate::support::{RAM, build, on_both};

#[test]
fn a_small_buffer_gives_the_right_cost_or_out_of_memory() {
    let mut rng = Rng::with_seed(1);
    let graph = Graph::grid(&mut rng, 30);
    let (image, costs) = (build(&graph.network(), &Options::default()), graph.costs(1));
    let (mut routed, mut refused, mut backing) = (0, 0, vec![0xFF; 16_003]);
    for ram in (0..16_000).step_by(13) {
        for medium in [Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes())] {
            let to = rng.i64(1..=900);
            match Router::open(medium, &mut backing[ram % 4..][..ram]) {
                Err(error) => assert_eq!(error, OpenError::OutOfMemory),
                Ok(mut router) => {
                    let answer = Trip::new(End::Id(1), End::Id(to)).answer(&mut router);
                    assert!(answer.stats.ram_bytes <= ram, "{} of {ram}", answer.stats.ram_bytes);
                    match answer.outcome {
                        Ok(found) => {
                            assert_eq!([found.route.cost.0, found.totals.cost.0], [costs[&to]; 2])
                        }
                        Err(failure) => assert_eq!(failure.error, Error::OutOfMemory),
                    }
                    *(if answer.stats.path_vertices > 0 { &mut routed } else { &mut refused }) += 1;
                }
            }
        }
    }
    assert!(routed > 500 && refused > 200, "{routed} routed, {refused} refused");
}

/// The least buffer, in steps of 256 bytes, in which `trip` is answered. Also returns the answer's
/// route.
fn least_ram(medium: Medium<'_>, settings: &Settings<'_>, trip: &Trip) -> (usize, Route) {
    let answer = |ram: usize| {
        let mut buffer = vec![0xFF; ram];
        let answer = trip.answer(&mut Router::open_with(medium, &mut buffer, settings).ok()?);
        assert!(answer.stats.ram_bytes <= ram, "{} of {ram}", answer.stats.ram_bytes);
        answer.outcome.ok().map(|found| (ram, found.route))
    };
    (0..RAM).step_by(256).find_map(answer).unwrap()
}

#[test]
fn labels_that_do_not_fit_take_room_from_the_cache() {
    let graph = Graph::grid(&mut Rng::with_seed(3), 40);
    let (image, costs) = (build(&graph.network(), &Options::default()), graph.costs(820));
    let mut settings = Settings::default();
    settings.cache_bytes = Some(16 << 10);
    for to in [1, 40, 333, 1561, 1600] {
        let trip = Trip::new(End::Id(820), End::Id(to));
        let (mapped, _) = least_ram(Medium::Mapped(image.bytes()), &Settings::default(), &trip);
        let (card, route) = least_ram(Medium::Sectors(image.bytes()), &settings, &trip);
        assert_eq!((route.cost.0, route.exact), (costs[&to], true));
        assert!(card - (16 << 10) < mapped - 256, "{card} from a card, {mapped} mapped");
    }
}

#[test]
fn the_cache_gets_its_room_back_when_the_search_is_over() {
    let image = build(&Graph::grid(&mut Rng::with_seed(3), 40).network(), &Options::default());
    let (mut settings, trip) = (Settings::default(), Trip::new(End::Id(820), End::Id(1600)));
    settings.cache_bytes = Some(16 << 10);
    let medium = Medium::Sectors(image.bytes());
    let reads = [least_ram(medium, &settings, &trip).0, RAM].map(|ram| {
        let mut buffer = vec![0; ram];
        let mut router = Router::open_with(medium, &mut buffer, &settings).unwrap();
        let search_reads = trip.answer(&mut router).stats.search_reads;
        router.empty_cache();
        router.reset_usage();
        assert!(router.steps().map(Result::unwrap).count() > 30);
        (search_reads, router.usage().reads)
    });
    assert!(reads[0].0 > reads[1].0 && reads[0].1 == reads[1].1, "{reads:?}");
}

#[test]
fn a_full_buffer_gives_an_unproven_route_only_to_a_caller_that_allows_it() {
    let graph = Graph::grid(&mut Rng::with_seed(4), 40);
    let (image, costs) = (build(&graph.network(), &Options::default()), graph.costs(615));
    let (mut rng, mut unproven) = (Rng::with_seed(5), 0);
    for ram in (2000..9000).step_by(23) {
        let medium = [Medium::Mapped, Medium::Sectors][ram % 2](image.bytes());
        let (mut buffer, to) = (vec![0xFF; ram], rng.i64(1..=1600));
        let Ok(mut router) = Router::open(medium, &mut buffer) else { continue };
        let mut trip = Trip::new(End::Id(615), End::Id(to));
        let exact = trip.answer(&mut router).outcome.map(|found| found.route);
        router.clear_route();
        trip.changes.allows_unproven = true;
        match (exact.map_err(|failure| failure.error), trip.answer(&mut router).outcome) {
            (Ok(exact), allowed) => assert_eq!(allowed.unwrap().route, exact),
            (Err(error), Ok(found)) => {
                let route = found.route;
                assert_eq!((error, found.totals.cost), (Error::OutOfMemory, route.cost));
                assert!((route.lower_bound.0..=route.cost.0).contains(&costs[&to]), "{route:?}");
                assert_eq!(route.remedy, (!route.exact).then_some(Remedy::MoreRam));
                assert_eq!(route.exact, route.lower_bound == route.cost);
                unproven += u32::from(!route.exact);
            }
            (Err(error), Err(failure)) => {
                assert_eq!([error, failure.error], [Error::OutOfMemory; 2])
            }
        }
    }
    assert!(unproven > 30, "{unproven} unproven routes");
}

#[test]
fn nothing_is_allocated_from_opening_a_map_to_the_last_point() {
    let image = build(&Graph::grid(&mut Rng::with_seed(2), 30).network(), &Options::default());
    let (mut buffer, to) = (vec![0; RAM], Coordinate { lat: 250_000, lon: 240_000 });
    assert_eq!(allocation_counter::measure(|| drop(std::hint::black_box(vec![1]))).count_total, 1);
    for medium in [Medium::Mapped(image.bytes()), Medium::Sectors(image.bytes())] {
        let counted = allocation_counter::measure(|| {
            let mut router = Router::open(medium, &mut buffer).unwrap();
            router.route(Coordinate { lat: 3000, lon: 100 }, to).unwrap();
            assert!(router.totals().unwrap().decimetres > 50_000);
            assert!(router.points().map(Result::unwrap).count() > 50);
        });
        assert_eq!(counted.count_total, 0);
    }
}

#[test]
fn a_stored_route_takes_far_less_room_than_its_edges() {
    let arcs = (1..20_000).map(|vertex| (vertex, vertex + 1, 1)).collect();
    let image =
        build(&Graph { vertices: 20_000, arcs, places: Vec::new() }.network(), &Options::default());
    on_both(image.bytes(), 12 << 10, |router| {
        assert_eq!(
            Trip::new(End::Id(1), End::Id(20_000)).answer(router).stats.path_vertices,
            20_000
        );
    });
}
