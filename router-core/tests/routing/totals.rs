//! The totals of a route, from those that the image has for its arcs. The tests of turns, methods and
//! conditions also compare them with a walk, for every route that they find.

use std::sync::LazyLock;
use std::task::Poll;

use cairnway_builder::network::Network;
use cairnway_builder::{Image, Options, SectionKind};
use cairnway_core::conditions::{Avoid, Conditions};
use cairnway_core::{Error, Measure, Router, Settings, Storage, Totals};
use cairnway_host::{Medium, Opened};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use crate::support::{RAM, build, town, walked_totals};

const SIDE: u32 = 40;

/// A town with turn restrictions, in which a route from corner to corner crosses many tiles.
fn large_town(seed: u64) -> Network {
    town::random_of_size(&mut Rng::with_seed(seed), [SIDE * SIDE, SIDE], 3)
}

fn options(totals: bool) -> Options {
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.region_junctions) = (512, 8, 4);
    (options.totals, options.long_arc_edges) = (totals, 4);
    options
}

/// Stores a route between two far junctions, by the overlay if `avoids`. Returns whether there is one.
fn route<S: Storage>(router: &mut Router<'_, S>, rng: &mut Rng, avoids: bool) -> bool {
    let ids = [rng.u32(..3 * SIDE), rng.u32(SIDE * (SIDE - 3)..SIDE * SIDE)];
    let [from, to] = ids.map(|id| router.find_id(id.into()).unwrap().unwrap());
    let mut conditions = Conditions::default();
    conditions.avoid = if avoids { Avoid::TOLL } else { Avoid::default() };
    router.search(conditions, from, &[], to).unwrap().finish(router).is_ok()
}

/// The sums over some routes of the reads that measuring takes with an empty cache, and the totals.
fn measure_cold(image: &Image, avoids: bool) -> (u32, Totals) {
    let (mut buffer, mut rng) = (vec![0; RAM], Rng::with_seed(1));
    let mut router = Router::open(Medium::Sectors(image.bytes()), &mut buffer).unwrap();
    let (mut reads, mut sum) = (0, Totals::default());
    for _ in 0..30 {
        if route(&mut router, &mut rng, avoids) {
            router.empty_cache();
            router.reset_usage();
            Measure::without_cost(&router).finish(&mut router).unwrap();
            reads += router.usage().reads;
            sum += walked_totals(&mut router);
        }
    }
    (reads, sum)
}

/// The images of one town with the totals of its arcs, and without.
static IMAGES: LazyLock<[Image; 2]> = LazyLock::new(|| {
    let network = connected_town();
    [true, false].map(|totals| build(&network, &options(totals)))
});

/// A town with toll roads, across which there are routes.
fn connected_town() -> Network {
    let is_connected = |network: &Network| {
        let is_open = |style: &cairnway_builder::network::Style| !style.rules[0].contains(&None);
        network.edges.len() > (SIDE * SIDE * 7 / 4) as usize && network.styles.iter().all(is_open)
    };
    let mut network = (0..).map(large_town).find(is_connected).unwrap();
    network.styles[0].kind.flags = cairnway_core::RoadFlags::TOLL;
    network
}

#[test]
fn stored_totals_save_reads_and_an_image_without_them_is_walked() {
    let [with, without] = &*IMAGES;
    for kind in [SectionKind::ShortcutTotals, SectionKind::OverlayTotals] {
        let pages = |image: &Image| Opened::new(image.bytes()).unwrap().extent(kind, Some(0)).pages;
        assert!(pages(with) > 0 && pages(without) == 0, "{kind:?}");
    }
    for avoids in [false, true] {
        let [(few, skipped), (many, walked)] = [with, without].map(|it| measure_cold(it, avoids));
        assert!(skipped.cost == walked.cost && walked.decimetres > 0);
        assert!(4 * few < 3 * many, "{few} reads against {many}");
    }
}

#[test]
fn a_dimacs_graph_has_no_totals_stored() {
    let image = build(&Graph::grid(&mut Rng::with_seed(1), 20).network(), &options(true));
    let opened = Opened::new(image.bytes()).unwrap();
    for kind in [SectionKind::ShortcutTotals, SectionKind::OverlayTotals] {
        assert_eq!(opened.extent(kind, Some(0)).pages, 0);
    }
}

#[test]
fn a_step_of_measuring_is_bounded_and_the_steps_add_up() {
    for (totals, avoids) in [(true, false), (true, true), (false, false), (false, true)] {
        let (image, mut buffer) = (&IMAGES[usize::from(!totals)], vec![0; RAM]);
        let mut router = Router::open(Medium::Sectors(image.bytes()), &mut buffer).unwrap();
        let mut rng = Rng::with_seed(2);
        while !route(&mut router, &mut rng, avoids) {}
        let expected = walked_totals(&mut router);

        router.empty_cache();
        let (mut measure, mut steps) = (Measure::without_cost(&router), 0);
        let measured = loop {
            router.reset_usage();
            let poll = measure.step(&mut router, 1).unwrap();
            assert!(router.usage().reads <= 12, "{} reads in one step", router.usage().reads);
            steps += 1;
            if let Poll::Ready(measured) = poll {
                break measured;
            }
        };
        assert_eq!(measured.decimetres, expected.decimetres);
        assert_eq!(measured.centiseconds, expected.centiseconds);
        assert!(steps > 10, "{steps} steps");

        router.clear_route();
        assert_eq!(measure.step(&mut router, 1), Err(Error::Stale));
    }
}

#[test]
fn damaged_totals_are_reported_and_without_checks_cause_no_panic() {
    let image = &IMAGES[0];
    let (mut bytes, mut rng) = (image.bytes().to_vec(), Rng::with_seed(3));
    for kind in [SectionKind::ShortcutTotals, SectionKind::OverlayTotals] {
        let extent = Opened::new(image.bytes()).unwrap().extent(kind, Some(0));
        let pages = bytes.chunks_mut(512).skip(extent.first as usize).take(extent.pages as usize);
        pages.for_each(|page| (0..40).for_each(|_| page[rng.usize(..512)] = rng.u8(..)));
    }
    for (check_pages, avoids) in [(true, false), (true, true), (false, false), (false, true)] {
        let (mut settings, mut buffer) = (Settings::default(), vec![0; RAM]);
        settings.check_pages = check_pages;
        let mut router = Router::open_with(&bytes[..], &mut buffer, &settings).unwrap();
        for _ in 0..20 {
            if route(&mut router, &mut rng, avoids) {
                let measured = Measure::without_cost(&router).finish(&mut router);
                assert!(measured == Err(Error::CorruptMap) || !check_pages && measured.is_ok());
                assert!(router.steps().all(|step| step.is_ok()), "the route can still be walked");
            }
        }
    }
}
