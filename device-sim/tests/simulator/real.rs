//! Simulated drives on real maps, and real taxi tracks.

use std::fs;
use std::sync::LazyLock;

use cairnway_builder::{Image, Options, Silent};
use cairnway_core::Coordinate;
use cairnway_host::{End, Trip, track};
use cairnway_sim::drive::{Device, Mishaps, Setup, Summary};
use cairnway_testkit::data_dir;
use cairnway_testkit::images::read_map;
use rayon::prelude::*;

use crate::support::{drive, finish};

static PORTO: LazyLock<Image> = LazyLock::new(|| city("porto"));

fn city(name: &str) -> Image {
    cairnway_builder::build(read_map(name, &["car"]), &Options::default(), &Silent).unwrap()
}

fn total(drives: Vec<Summary>) -> Summary {
    let mut total = Summary::default();
    drives.iter().for_each(|drive| total.add(drive));
    total
}

/// Checks the figures of docs/simulator.md. `most_kib` is about 5% over its peak RAM, without wrong
/// turns and with them.
fn check_drives(name: &str, image: &Image, most_kib: [usize; 2]) {
    let pairs = fs::read_to_string(data_dir().join(format!("expected/{name}-car.csv"))).unwrap();
    let ends = |line: &str| {
        let degrees: Vec<f64> = line.split(',').map(|it| it.parse().unwrap()).collect();
        [0, 2].map(|index| Coordinate::from_degrees(degrees[index], degrees[index + 1]).unwrap())
    };
    let pairs: Vec<_> = pairs.lines().skip(1).map(ends).collect();
    let run = |wrong_turns| {
        let one = |(seed, &ends): (usize, _)| {
            let mut mishaps = Mishaps::default();
            (mishaps.seed, mishaps.wrong_turns) = (seed as u64, wrong_turns);
            drive(image.bytes(), ends, mishaps)
        };
        total(pairs.par_iter().enumerate().map(one).collect())
    };
    let calm = run(0);
    assert_eq!((calm.drives, calm.arrivals, calm.reroutes), (200, 200, 0), "{calm:?}");
    let rough = run(2);
    assert_eq!((rough.arrivals, rough.needless_reroutes), (200, 0), "{rough:?}");
    assert!(rough.reroutes >= 380 && rough.most_fixes_to_reroute <= 4, "{rough:?}");
    for (summary, most_kib) in [calm, rough].into_iter().zip(most_kib) {
        assert!(summary.ram_bytes <= most_kib << 10, "{summary:?}");
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn noisy_drives_across_porto_arrive_and_reroute_only_when_they_must() {
    check_drives("porto", &PORTO, [44, 47]);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn noisy_drives_across_milan_arrive_and_reroute_only_when_they_must() {
    check_drives("milan", &city("milan"), [42, 44]);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn taxi_tracks_replay_to_their_end_on_the_roads() {
    let text = fs::read_to_string(data_dir().join("gps/porto-taxi-1000.gpx")).unwrap();
    let (tracks, device) =
        (track::read(&text, None).unwrap(), Device::preset("bike-computer").unwrap());
    let image = PORTO.bytes();
    let replay = |track: &track::Track| {
        let fixes = &track.fixes[..];
        let trip = Trip::new(End::At(fixes[0].at), End::At(fixes[fixes.len() - 1].at));
        let mishaps = Mishaps::default();
        finish(&Setup {
            image,
            traffic: None,
            profile: None,
            device: &device,
            trip: &trip,
            track: Some(fixes),
            mishaps,
        })
    };
    let all = total(tracks.par_iter().map(replay).collect());
    assert_eq!(all.fixes as usize, text.matches("<trkpt").count());
    assert_eq!((all.drives, all.fixes), (990, 47_319));
    // docs/simulator.md gives 99.0% matched, 936 arrivals and 10 searches without a route.
    assert!(all.matched_fixes * 1000 >= all.fixes * 988, "{all:?}");
    assert!(all.arrivals >= 930 && all.failed_searches <= 12, "{all:?}");
}
