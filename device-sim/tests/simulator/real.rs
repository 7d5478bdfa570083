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

fn check_drives(name: &str, image: &Image) {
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
    assert!(calm.arrived && calm.reroutes * 100 <= calm.drives, "{calm:?}");
    let rough = run(1);
    assert!(rough.arrived && rough.wrong_turns * 10 >= rough.drives * 9, "{rough:?}");
    assert!(rough.most_fixes_to_reroute <= 5 && rough.ram_bytes <= 64 << 10, "{rough:?}");
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn noisy_drives_across_porto_arrive_and_reroute_only_when_they_must() {
    check_drives("porto", &PORTO);
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn noisy_drives_across_milan_arrive_and_reroute_only_when_they_must() {
    check_drives("milan", &city("milan"));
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
            profile: None,
            device: &device,
            trip: &trip,
            track: Some(fixes),
            mishaps,
        })
    };
    let all = total(tracks.par_iter().map(replay).collect());
    assert_eq!(all.fixes as usize, text.matches("<trkpt").count());
    assert!(all.matched_fixes * 100 >= all.fixes * 95, "{all:?}");
}
