//! Drives on real maps, real taxi tracks, and real receivers against gpsd.

use std::fs;
use std::sync::LazyLock;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::{Image, Options};
use cairnway_core::Coordinate;
use cairnway_sim::drive::{Device, Mishaps, Setup, Summary};
use cairnway_sim::{End, Trip, track};
use cairnway_testkit::data_dir;
use rayon::prelude::*;

use crate::nmea;
use crate::support::{build, drive, finish};

static PORTO: LazyLock<Image> = LazyLock::new(|| city("porto"));

fn city(name: &str) -> Image {
    let file = OsmFile::open(&data_dir().join(format!("osm/{name}.osm.pbf"))).unwrap();
    build(file, &["car"], &Options::default())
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

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn positions_agree_with_gpsd() {
    let mut logs = 0;
    for path in fs::read_dir(data_dir().join("gps/nmea")).unwrap().map(|it| it.unwrap().path()) {
        let Ok(decoded) = fs::read(path.with_extension("log.chk")) else { continue };
        // gpsd reports again after each sentence, and marks a simulator's positions with status 8.
        let report = |line: &str| {
            let report: serde_json::Value = serde_json::from_str(line).ok()?;
            let at = Coordinate::from_degrees(report["lat"].as_f64()?, report["lon"].as_f64()?);
            at.filter(|_| report["class"] == "TPV" && report["status"] != 8)
        };
        let theirs: Vec<_> = String::from_utf8_lossy(&decoded).lines().filter_map(report).collect();
        let ours: Vec<_> =
            nmea::read(&fs::read(&path).unwrap(), None).iter().map(|fix| fix.at).collect();
        let is_same =
            |a: &Coordinate, b: &Coordinate| a.lat.abs_diff(b.lat).max(a.lon.abs_diff(b.lon)) <= 1;
        let only = |some: &[Coordinate], others: &[Coordinate]| {
            some.iter().filter(|a| !others.iter().any(|b| is_same(a, b))).count()
        };
        let expected = match path.file_stem().unwrap().to_str().unwrap() {
            // gpsd waits for the last sentence of an instant, and these logs break off before it.
            "bt451" => (2, 0),
            "neo-m8n" => (1, 0),
            // gpsd reports one position that the receiver itself marks as no fix.
            "mtk-3301" => (0, 1),
            _ => (0, 0),
        };
        assert_eq!((only(&ours, &theirs), only(&theirs, &ours)), expected, "{path:?}");
        logs += 1;
    }
    assert!(logs >= 25);
}
