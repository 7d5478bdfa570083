//! Avoiding and closures on the overlay, against the reference Dijkstra, in trees of many levels.

use cairnway_builder::network::{Directed, Network};
use cairnway_builder::{Image, Options, SectionKind};
use cairnway_core::conditions::{Avoid, Closure, Conditions};
use cairnway_core::{
    Caveat, Coordinate, Error, Fraction, Progress, Remedy, RoadClass, RoadFlags, Router, Settings,
    Storage,
};
use cairnway_formats::bits::{self, BitSource};
use cairnway_formats::overlay::Head;
use cairnway_formats::{Rate, RoadKind};
use cairnway_host::{Closing, End, Medium, Opened, Trip};
use cairnway_testkit::golden;
use cairnway_testkit::graph::Graph;
use cairnway_testkit::reference::{Position, WHOLE};
use fastrand::Rng;

use super::oracle::{Oracle, Scenario};
use crate::stepping::retry;
use crate::support::{RAM, build, on_both, pick, town};
use crate::turns::{assert_legal, destination};

/// A town of some hundred junctions with every kind of road, in which profile `p0` may store the
/// avoiding of tunnels too.
pub fn city(rng: &mut Rng, longest_restriction: usize) -> Network {
    let side = rng.u32(8..=16);
    let mut network = town::random_of_size(rng, [side * side, side], longest_restriction);
    for style in &mut network.styles {
        let class =
            pick(rng, &[RoadClass::Motorway, RoadClass::Ferry, RoadClass::Minor, RoadClass::Minor]);
        let flags = [RoadFlags::TOLL, RoadFlags::TUNNEL, RoadFlags::LINK, RoadFlags::LINK];
        style.kind = RoadKind { class, flags: pick(rng, &flags) };
    }
    // With few avoided roads, the variants share most of their blocks.
    if rng.bool() {
        network.styles[0].kind = RoadKind::default();
        network.edges.iter_mut().filter(|_| rng.u8(..20) != 0).for_each(|edge| edge.style = 0);
    }
    network.profiles[0].stored_kinds = pick(rng, &[0, 1 << 3]);
    network
}

pub fn small_regions(rng: &mut Rng) -> Options {
    let mut options = Options::default();
    options.page_bytes = pick(rng, &[512, 2048]);
    options.cell_junctions = pick(rng, &[0, 2, 4, 8]);
    options.region_junctions = pick(rng, &[1, 2, 3]);
    options.tile_items = pick(rng, &[3, usize::MAX]);
    options.long_arc_edges = [0, 2, 4][options.region_junctions - 1];
    options
}

/// The first profile's overlay, as a stream.
struct Stream(Vec<u8>);

impl BitSource for Stream {
    type Error = ();

    fn bits(&mut self, at: u32, width: u32) -> Result<u32, ()> {
        Ok(bits::read(&self.0, at, width))
    }
}

/// How many levels of regions the first profile's overlay has.
fn levels(image: &[u8]) -> usize {
    let opened = Opened::new(image).unwrap();
    let extent = opened.extent(SectionKind::Overlay, Some(0));
    let pages = (0..extent.pages).map(|index| opened.page(extent.first + index).unwrap());
    let stream = &mut Stream(pages.flat_map(|page| &page[..page.len() - 4]).copied().collect());
    let head = Head::read(stream).unwrap();
    let parent =
        |&number: &u32| (number != 0).then(|| head.region(stream, number, 0).unwrap().parent);
    std::iter::successors(Some(head.regions - 1), parent).count()
}

fn avoiding(kinds: u64) -> Scenario {
    let [motorways, tolls, ferries, tunnels] = [1, 2, 4, 8].map(|kind| kinds & kind != 0);
    Scenario { motorways, tolls, ferries, tunnels, ..Scenario::default() }
}

/// Closes up to 16 edges, most of them on the route that the closures before leave.
fn close(
    rng: &mut Rng,
    network: &Network,
    mut scenario: Scenario,
    on_route: impl Fn(&Scenario) -> Vec<Directed>,
) -> Scenario {
    let ways: Vec<Directed> = town::ways(network).collect();
    for _ in 0..pick(rng, &[0, 1, 1, 2, 4, 16]) {
        let route = on_route(&scenario);
        let way = pick(
            rng,
            if route.is_empty() || scenario.closures.len() % 4 == 3 { &ways } else { &route },
        );
        scenario.closures.push((way, rng.u32(1..WHOLE), rng.bool()));
    }
    scenario
}

#[test]
fn every_combination_with_closures_gives_the_cost_of_dijkstra_with_a_proof() {
    let (mut changed, mut deep, mut avoided) = ([0; 16], 0, 0);
    for seed in 0..96 {
        let (mut rng, longest_restriction) = (Rng::with_seed(seed), 2 + 2 * (seed as usize % 2));
        let network = city(&mut rng, longest_restriction);
        let (image, oracle) = (build(&network, &small_regions(&mut rng)), Oracle::new(&network, 0));
        deep += usize::from(levels(image.bytes()) >= 3);
        let cases = (0..16).map(|kinds| {
            let ends = [
                town::position(&mut rng, &network),
                destination(&mut rng, &network, longest_restriction),
            ];
            let scenario =
                close(&mut rng, &network, avoiding(kinds), |scenario| oracle.edges(scenario, ends));
            let expected = oracle.cost(&scenario, ends);
            changed[kinds as usize] +=
                usize::from(expected.is_some() && expected != oracle.cost(&avoiding(0), ends));
            (ends, scenario, expected)
        });
        let cases: Vec<_> = cases.collect();
        on_both(image.bytes(), 256 << 10, |router| {
            for (ends, scenario, expected) in &cases {
                let route = scenario.route(router, (&network, &image), "p0", *ends);
                let context = format!("seed {seed}, {ends:?}, {scenario:?}");
                assert_eq!(
                    route.map(|route| (route.cost.0, route.exact)),
                    expected.map(|cost| (cost, true)).ok_or(Error::NoRoute),
                    "{context}"
                );
                if let Ok(route) = route {
                    let steps: Vec<_> = router.steps().map(Result::unwrap).collect();
                    assert_legal(&network, 0, &town::travelled(&network, &image, &steps));
                    avoided += usize::from(route.caveat() == Some(Caveat::Unavoidable));
                }
            }
        });
    }
    assert!(deep >= 80 && avoided > 500, "{deep} trees of three levels, {avoided} caveats");
    assert!(changed.iter().all(|&count| count >= 15), "{changed:?}");
}

#[test]
fn via_points_are_passed_in_the_best_directions_round_closures() {
    let mut found = 0;
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let network = city(&mut rng, 2);
        let (image, oracle) = (build(&network, &small_regions(&mut rng)), Oracle::new(&network, 0));
        let points = [(); 3].map(|()| (rng.u32(..network.edges.len() as u32), rng.u32(1..WHOLE)));
        let at = |index: usize, backward| Position::Edge {
            edge: points[index].0,
            fraction: points[index].1,
            backward,
        };
        let on_route = |scenario: &Scenario| {
            let leg = scenario.closures.len() % 2;
            oracle.edges(scenario, [at(leg, None), at(leg + 1, None)])
        };
        let scenario = close(&mut rng, &network, avoiding(seed % 8), on_route);
        let total = |backward: bool| {
            let via = at(1, Some(backward).filter(|_| network.profiles[0].u_turn.cost != 0));
            let leg = |ends| oracle.path(&scenario, ends).map(|path| path.cost);
            Some(leg([at(0, None), via])? + leg([via, at(2, None)])?)
        };
        let expected = [false, true].into_iter().filter_map(total).min();
        found += usize::from(expected.is_some());
        on_both(image.bytes(), 256 << 10, |router| {
            let trip = (at(0, None), &[at(1, None)][..], at(2, None));
            let route = scenario.route_via(router, (&network, &image), "p0", trip);
            assert_eq!(
                route.map(|route| (route.cost.0, route.exact)),
                expected.map(|cost| (cost, true)).ok_or(Error::NoRoute),
                "seed {seed}"
            );
        });
    }
    assert!(found > 50, "only {found} trips had a route");
}

/// A grid of `side` × `side` junctions that are 200 km apart, all on ferries of 15 km/h.
fn archipelago(side: i64) -> Network {
    let mut rng = Rng::with_seed(1);
    let mut network = Graph::grid(&mut rng, side).network();
    network.edges.iter_mut().for_each(|edge| edge.length = 2_000_000 + rng.u32(..500_000));
    for style in &mut network.styles {
        style.kind.class = RoadClass::Ferry;
        style.rules.iter_mut().flatten().flatten().for_each(|rule| rule.cost = Rate(157_286));
    }
    network
}

#[test]
fn thousands_of_kilometres_of_avoided_road_do_not_overflow() {
    let (network, scenario) = (archipelago(8), avoiding(4));
    let oracle = Oracle::new(&network, 0);
    let [from, via, to] = [0, 7, 63].map(Position::Junction);
    let cost = |ends| oracle.cost(&scenario, ends).unwrap();
    assert!(cost([from, via]) > u32::MAX.into());
    // In one cell the roads alone are searched, and in small ones the overlay.
    for (cell_junctions, compact) in [(64, false), (2, false), (2, true)] {
        let mut options = Options::default();
        (options.cell_junctions, options.region_junctions, options.compact) =
            (cell_junctions, 2, compact);
        let image = build(&network, &options);
        on_both(image.bytes(), RAM, |router| {
            for (vias, best) in
                [(&[][..], cost([from, to])), (&[via], cost([from, via]) + cost([via, to]))]
            {
                let route = scenario
                    .route_via(router, (&network, &image), "car", (from, vias, to))
                    .unwrap();
                let caveat = if compact {
                    Caveat::NotAvoided(Some(Remedy::FullImage))
                } else {
                    Caveat::Unavoidable
                };
                assert_eq!((route.cost.0, route.caveat()), (best, Some(caveat)));
            }
        });
    }
}

/// A grid with a closure on each of `count` evenly spaced steps of the route across it.
pub fn grid_with_closures(
    options: &Options,
    count: usize,
) -> (Network, Image, Scenario, [Position; 2]) {
    let network = Graph::grid(&mut Rng::with_seed(1), 60).network();
    let ends = [0, 3599].map(Position::Junction);
    let route = Oracle::new(&network, 0).edges(&Scenario::default(), ends);
    let closures =
        (1..=count).map(|index| (route[route.len() * index / (count + 1)], WHOLE / 2, true));
    let scenario = Scenario { closures: closures.collect(), ..Scenario::default() };
    let image = build(&network, options);
    (network, image, scenario, ends)
}

/// Sectors of which every `period`th read fails.
struct Failing<'a> {
    medium: Medium<'a>,
    period: u32,
    reads: u32,
}

impl Storage for Failing<'_> {
    fn size(&self) -> u64 {
        self.medium.size()
    }

    fn read(&mut self, sector: u64, into: &mut [u8]) -> Result<(), cairnway_core::ReadError> {
        self.reads += 1;
        if self.reads.is_multiple_of(self.period) {
            into.fill(0xA5);
            return Err(cairnway_core::ReadError);
        }
        self.medium.read(sector, into)
    }
}

#[test]
fn small_steps_and_failed_reads_give_the_same_route() {
    // The buffers are for a proof, for repairs by the overlay, and for repairs without it.
    for (compact, ram) in [(false, RAM), (false, 20 << 10), (true, 20 << 10)] {
        let mut options = Options::default();
        (options.page_bytes, options.cell_junctions) = (512, 16);
        (options.region_junctions, options.compact) = (16, compact);
        let (network, image, scenario, ends) = grid_with_closures(&options, 4);
        let closure = |&(way, along, _): &(Directed, u32, bool)| {
            Closure::one_way(image.arm(way), Fraction::new(along))
        };
        let closures: Vec<Closure> = scenario.closures.iter().map(closure).collect();
        let mut conditions = Conditions::default();
        (conditions.avoid, conditions.closures) = (Avoid::TOLL, &closures);
        let run = |period: u32, scans: u32| {
            let mut buffer = vec![0; ram];
            let storage =
                Failing { medium: Medium::Sectors(image.bytes()), period: u32::MAX, reads: 0 };
            let router = &mut Router::open(storage, &mut buffer).unwrap();
            let [from, to] = ends.map(|end| town::place(router, &network, &image, end));
            let mut search = router.search(conditions, from, &[], to).unwrap();
            let route = loop {
                router.storage().period = period;
                let progress = retry(|| {
                    router.reset_usage();
                    search.step(router, scans)
                });
                assert!(router.usage().scans <= scans.saturating_add(1), "{:?}", router.usage());
                if let Progress::Found(route) = progress {
                    break route;
                }
            };
            let mut walk = cairnway_core::Walk::new(router);
            (route, std::iter::from_fn(|| retry(|| walk.next(router))).collect::<Vec<_>>())
        };
        let whole = run(u32::MAX, u32::MAX);
        assert_eq!(whole.0.exact, ram == RAM);
        assert_eq!(run(u32::MAX, 1), whole);
        assert_eq!(run(7, 5), whole);
    }
}

#[test]
fn a_malformed_overlay_is_survived_without_checksums() {
    let (mut settings, mut errors) = (Settings::default(), 0);
    settings.check_pages = false;
    let intact = golden::V1.overlay;
    let opened = Opened::new(intact).unwrap();
    let [blocks, paths] =
        [SectionKind::Overlay, SectionKind::OverlayPaths].map(|kind| opened.extent(kind, Some(0)));
    let bytes = blocks.first as usize * 512..(paths.first + paths.pages) as usize * 512;
    for seed in 0..4000 {
        let (mut rng, mut image) = (Rng::with_seed(seed), intact.to_vec());
        for _ in 0..rng.u8(1..40) {
            // The head and the tables are few of the bytes, but all else hangs on them.
            let end = if rng.u8(..16) == 0 { bytes.start + 1024 } else { bytes.end };
            image[rng.usize(bytes.start..end)] =
                pick(&mut rng, &[0, 1, 0x80, 0xFF]) ^ rng.u8(..) & rng.u8(..);
        }
        let mut buffer = vec![0xA5; pick(&mut rng, &[5, 8, 32]) << 10];
        let router =
            &mut Router::open_with(Medium::Mapped(&image), &mut buffer, &settings).unwrap();
        let [low, high] = golden::BOUNDS;
        let [from, to, closed] = [(); 3].map(|()| Coordinate {
            lat: rng.i32(low.lat..high.lat),
            lon: rng.i32(low.lon..high.lon),
        });
        let mut trip = Trip::new(End::At(from), End::At(to));
        trip.changes.avoid = pick(&mut rng, &[Avoid::TOLL, Avoid::MOTORWAY | Avoid::TUNNEL]);
        trip.changes.closings.push(Closing::At(closed, None));
        errors += u32::from(
            trip.answer(router).outcome.is_err_and(|failure| failure.error == Error::CorruptMap),
        );
    }
    assert!((200..3800).contains(&errors), "the damage was noticed {errors} times");
}
