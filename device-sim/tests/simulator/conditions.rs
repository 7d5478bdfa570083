//! Drives under conditions: new routes keep to them, and the arrival time counts their delays.

use cairnway_core::conditions::Avoid;
use cairnway_core::guidance::Time;
use cairnway_core::{Auto, Router, Snap};
use cairnway_host::{Closing, End, TrafficFile, Trip};
use cairnway_sim::drive::{Device, Drive, Event, Memory, Mishaps, Setup, Tick};
use cairnway_testkit::images::image;
use cairnway_testkit::{Drawing, grid};

/// 10:00 on Sunday, 1 March 2026.
const SUNDAY: Time = Time(1_772_359_200_000);

fn trip(map: &Drawing, from: char, to: char) -> Trip {
    Trip::new(End::At(map.at(from)), End::At(map.at(to)))
}

/// Every tick of a drive from a card, which must arrive.
fn ticks(image: &[u8], traffic: Option<&[u8]>, trip: &Trip, mishaps: Mishaps) -> Vec<Tick> {
    let device = &Device::preset("bike-computer").unwrap();
    let setup = Setup { image, traffic, profile: None, device, trip, track: None, mishaps };
    let mut memory = Memory::default();
    let mut drive = Drive::start(&setup, &mut memory).unwrap();
    let ticks = std::iter::from_fn(|| drive.tick().unwrap()).collect();
    assert!(drive.summary().arrived, "{:?}", drive.summary());
    ticks
}

/// The `delay_s` and the `avoided_m` of each route.
fn routes(ticks: &[Tick]) -> Vec<[f64; 2]> {
    let figures = |event: &Event| match *event {
        Event::Route { delay_s, avoided_m, .. } => Some([delay_s, avoided_m]),
        _ => None,
    };
    ticks.iter().flat_map(|tick| &tick.events).filter_map(figures).collect()
}

/// The most seconds by which an expected arrival differs from the time of the last fix.
fn worst_error(ticks: &[Tick]) -> i64 {
    let end = ticks.last().unwrap().fix.unwrap().time.unwrap();
    ticks.iter().map(|tick| (tick.status.arrival.unwrap().0 - end.0).abs() / 1000).max().unwrap()
}

#[test]
fn the_arrival_time_counts_the_traffic_ahead_all_the_way() {
    let map = Drawing::new("a-b-c-d").scale(200.0).ways("ab cd", "highway=primary");
    let map = map.way("bc", "highway=secondary");
    let (image, mut buffer) = (image(&map), [0; 8192]);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let [from, to] = ['b', 'c'].map(|mark| router.snap(map.at(mark), &Snap::default()).unwrap());
    router.search(Auto::default(), from, &[], to).unwrap().finish(&mut router).unwrap();
    let mut traffic = TrafficFile::new(image.bytes(), None).unwrap();
    router.steps().for_each(|step| traffic.set(step.unwrap().leaves, Some(10_000), []));

    let mut mishaps = Mishaps::default();
    (mishaps.noise_m, mishaps.read_errors) = (1.0, 0.2);
    let free = ticks(image.bytes(), None, &trip(&map, 'a', 'd'), mishaps);
    let slow = ticks(image.bytes(), Some(&traffic.finish().0), &trip(&map, 'a', 'd'), mishaps);
    assert_eq!((routes(&free), routes(&slow)), (vec![[0.0, 0.0]], vec![[100.0, 0.0]]));
    assert!((99..=101).contains(&(slow.len() - free.len())), "{} fixes", slow.len());
    assert_eq!([slow[0].status.delay, slow[slow.len() - 10].status.delay], [10_000, 0]);
    assert!(worst_error(&slow) <= 3, "{} s", worst_error(&slow));
}

#[test]
fn a_wait_counts_down_and_a_new_route_departs_at_the_time_of_its_fix() {
    let map = Drawing::new("a-b-c-d-e-f\n  |   |\n  g---h").scale(200.0);
    let map = map.ways("abcde bghd", "highway=primary");
    let map = map.way("ef", "highway=primary, access:conditional=no @ (Su 00:00-10:20)");
    let (image, mut trip) = (image(&map), trip(&map, 'a', 'f'));
    trip.changes.depart = Some(SUNDAY);
    let mut reroutes = 0;
    for seed in 0..10 {
        let mut mishaps = Mishaps::default();
        (mishaps.seed, mishaps.wrong_turns, mishaps.noise_m) = (seed, 1, 1.0);
        let ticks = ticks(image.bytes(), None, &trip, mishaps);
        // However the driver comes to the gate, it opens after 20 minutes.
        assert!((1200..1240).contains(&ticks.len()), "{seed}: {} fixes", ticks.len());
        assert!(worst_error(&ticks) <= 3, "{seed}: {} s", worst_error(&ticks));
        reroutes += routes(&ticks).len() - 1;
    }
    assert!(reroutes > 0);
}

#[test]
fn every_new_route_keeps_to_the_closures_and_avoids_the_tolls() {
    let map = grid().way("gm", "highway=primary, toll=yes").way("ms", "highway=primary, toll=yes");
    let (image, mut trip) = (image(&map), trip(&map, 'a', 'y'));
    let [t, y] = ['t', 'y'].map(|mark| map.at(mark));
    let closed = cairnway_core::Coordinate { lat: t.lat.midpoint(y.lat), ..t };
    (trip.changes.avoid, trip.changes.closings) = (Avoid::TOLL, vec![Closing::At(closed, None)]);
    let mut clean_reroutes = 0;
    for seed in 0..20 {
        let mut mishaps = Mishaps::default();
        (mishaps.seed, mishaps.wrong_turns, mishaps.read_errors) = (seed, 1, 0.1);
        // A route through the closure has no totals, which would end the drive with an error.
        let routes = routes(&ticks(image.bytes(), None, &trip, mishaps));
        // A wrong turn may lead onto a toll road, which the new route then only has to leave.
        assert!(routes[0][1] == 0.0 && routes.iter().all(|it| it[1] < 142.0), "{seed}: {routes:?}");
        clean_reroutes += routes[1..].iter().filter(|it| it[1] == 0.0).count();
    }
    assert!(clean_reroutes > 5, "{clean_reroutes}");
}
