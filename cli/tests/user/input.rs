//! Input as people type, paste and save it: it is read as meant, or the commands say what is amiss.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use cairnway_testkit::terrain;
use flate2::write::GzEncoder;
use serde_json::Value;
use tempfile::TempDir;

use crate::commands::run_in;

const TRIP: &str = "--from 41.15,-8.6095 --to 41.155,-8.605";
const TOWN: &str = r#"<osm>
    <node id="1" lat="41.15" lon="-8.61"/><node id="2" lat="41.15" lon="-8.605"/>
    <node id="3" lat="41.155" lon="-8.605"/>
    <way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/>
      <tag k="name" v="Rua"/></way>
    <way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="residential"/></way></osm>"#;

/// A folder that has `m.cwm`, a map of two streets.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write("m.osm", TOWN);
        desk.warnings("build m.osm -o m.cwm --keep-ids");
        desk
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path().join(name), content).unwrap();
    }

    /// Writes `text` as a Windows program would, and compresses it.
    fn write_foreign(&self, name: &str, text: &str) {
        let text = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
        let mut packed = GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed
            .write_all(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>())
            .unwrap();
        self.write(name, packed.finish().unwrap());
    }

    /// The standard error of a command that succeeds.
    #[track_caller]
    fn warnings(&self, line: &str) -> String {
        let (code, _, errors) = run_in(self.path(), line);
        assert_eq!(code, 0, "{line}: {errors}");
        errors
    }

    #[track_caller]
    fn last_json(&self, line: &str) -> Value {
        let (code, out, errors) = run_in(self.path(), line);
        assert_eq!(code, 0, "{line}: {errors}");
        serde_json::from_str(out.lines().last().unwrap()).unwrap()
    }

    #[track_caller]
    fn assert_says(&self, line: &str, code: i32, words: &str) {
        let (actual, _, errors) = run_in(self.path(), line);
        assert!(actual == code && errors.contains(words), "{line}: exit code {actual}, {errors}");
    }
}

fn gpx(points: &[[f64; 2]]) -> String {
    let point = |[lat, lon]: &[f64; 2]| format!("<trkpt lat='{lat}' lon='{lon}'/>\n");
    format!(
        "<gpx><trk><trkseg>{}</trkseg></trk></gpx>",
        points.iter().map(point).collect::<String>()
    )
}

#[test]
fn every_text_file_may_be_compressed_and_in_utf_16() {
    let desk = Desk::new();
    desk.write_foreign("p.gz", "from_id,to_id\n1,3\n");
    assert_eq!(desk.last_json("route m.cwm --pairs p.gz")["status"], "ok");
    desk.write_foreign("s.gz", "1,2,20\n");
    assert_eq!(desk.warnings("traffic m.cwm s.gz -o t.cwt"), "");
    desk.write_foreign("t.gz", &gpx(&[[41.15, -8.609], [41.15, -8.608]]));
    assert_eq!(desk.last_json("drive m.cwm --track t.gz --json")["fixes"], 2);
    assert_eq!(desk.last_json("course t.gz --json")["geometry"][1][0], -8.608);

    desk.write_foreign("Van.toml.gz", "BASE = \"Car\"\n");
    desk.warnings("build m.osm -o van.cwm --profiles Van.toml.gz");
    assert_eq!(desk.last_json("inspect van.cwm --json")["profiles"][0]["name"], "Van");
    let device = "Name = \"Gerät\"\nRAM_KiB = 48\n[Storage]\nlatency_us = 5\nthroughput_kib_s = 900\n\
                  [screen]\nwidth = 99\nheight = 99\nmetres_per_pixel = 2\nround = True\ntheme = \"MONO\"";
    desk.write_foreign("d.gz", device);
    desk.write("ansi.toml", device.chars().map(|sign| sign as u8).collect::<Vec<_>>());
    for file in ["d.gz", "ansi.toml"] {
        let summary = desk.last_json(&format!("drive m.cwm --track t.gz --json --device {file}"));
        assert_eq!(summary["device"], "Gerät");
    }

    let line = |file| format!("drive m.cwm --track t.gz --device {file}");
    desk.assert_says(&line("ansi.toml"), 0, "is read as Windows-1252: `Gerät`");
    assert!(!desk.warnings(&line("d.gz")).contains("1252"));

    desk.warnings("keygen -o k.pem");
    desk.write_foreign("k.gz", &std::fs::read_to_string(desk.path().join("k.pem")).unwrap());
    desk.warnings("build m.osm -o signed.cwm --sign k.gz");
    desk.warnings("verify signed.cwm --key k.pub.pem");
}

#[test]
fn values_may_lack_their_quotes_and_lists_may_be_loose() {
    let desk = Desk::new();
    let cost = |options: &str| {
        desk.last_json(&format!("route --to 41.155,-8.605 {options} m.cwm --format json"))["cost"]
            .clone()
    };
    for options in [
        "--from 41.15, -8.6095",
        "--from=41.15 -8.6095 --ram 64 KiB --snap-radius 1 km",
        "--from @41.15,-8.6095,17z --avoid Toll, ferry,",
        "--from POINT(-8.6095 41.15) --avoid toll;ferries",
        "--from 41.15,-8.6095 --depart 2026/3/2 8:15 --method Auto",
    ] {
        assert_eq!(cost(options), cost("--from 41.15,-8.6095"), "{options}");
    }
    desk.assert_says("route m.cwm --from 41.15, -8.6095 --to 41.155,-8.605", 0, "quote a value");
    desk.assert_says(&format!("route m.cwm {TRIP} --ram 64 kilos"), 2, "put it in quotes");
    desk.warnings("build --profiles car, bike m.osm -o two.cwm");
    assert_eq!(desk.last_json("inspect two.cwm --json")["profiles"][1]["name"], "bike");
}

#[test]
fn a_place_outside_the_map_is_questioned_wherever_it_is_given() {
    let (desk, swapped) = (Desk::new(), "latitude and longitude seem swapped");
    desk.write("here.gpx", gpx(&[[41.15, -8.609], [41.15, -8.608]]));
    desk.write("there.gpx", gpx(&[[-8.609, 41.15], [-8.608, 41.15]]));
    desk.write(
        "p.csv",
        "lat1,lon1,lat2,lon2\n41.15,-8.61,41.155,-8.605\n-8.61,41.15,-8.605,41.155",
    );
    let area = "--avoid-area 41.152,-8.606,41.153,-8.604";
    for (line, code) in [
        (format!("route m.cwm {TRIP} {area}"), 0),
        (format!("drive m.cwm {TRIP} {area}"), 0),
        (format!("drive m.cwm --course here.gpx {area}"), 0),
        (format!("route m.cwm {TRIP} --via -8.605,41.15"), 3),
        (format!("route m.cwm {TRIP} --close -8.605,41.15"), 3),
        ("drive m.cwm --course here.gpx --close -8.605,41.15".into(), 3),
        ("drive m.cwm --track there.gpx".into(), 3),
        ("drive m.cwm --course here.gpx --track there.gpx".into(), 0),
        ("find m.cwm --kind water --course there.gpx".into(), 3),
        ("course there.gpx --map m.cwm".into(), 0),
        ("route m.cwm --pairs p.csv".into(), 0),
        ("bench m.cwm --pairs p.csv --quick".into(), 0),
        ("build m.osm -o x.cwm --bbox 41.1,-8.7,41.2,-8.5".into(), 1),
    ] {
        desk.assert_says(&line, code, swapped);
    }
    assert_eq!(desk.warnings(&format!("route m.cwm {TRIP} --avoid-area -9,41,-8,42")), "");
    desk.assert_says("route m.cwm --from 41.15,8.61 --to 41.15,-8.605", 3, "sign: try 41.15,-8.61");

    desk.write("l.json", r#"{"type": "LineString", "coordinates": [[41, -8], [42, -9]]}"#);
    let cut = "build m.osm -o x.cwm --methods separator --separator-file l.json";
    desk.assert_says(cut, 1, "its points are longitude, latitude");
    let tile = terrain::zip(&[("N41E008.hgt", &vec![0; 2 * 1201 * 1201])]);
    desk.write("far.zip", tile);
    desk.assert_says("build m.osm -o x.cwm --elevation far.zip", 0, "far.zip: its heights are all");
}

#[test]
fn what_is_not_used_is_reported() {
    let desk = Desk::new();
    desk.write("p.csv", "from_id,to_id,close_from_id,close_to_id,profile\n1,3,,,bike\n1,3,1,3,");
    for command in ["route", "drive"] {
        let warnings = desk.warnings(&format!("{command} m.cwm --pairs p.csv"));
        assert!(warnings.contains("the column `profile` is not used"), "{warnings}");
        assert!(warnings.contains("close nothing: 1, the first on line 3"), "{warnings}");
        let line = format!("{command} m.cwm {TRIP} --depart 2026-03-02T08:00Z");
        desk.assert_says(&line, 0, "time zone is ignored");
    }
    desk.write("t.gpx", gpx(&[[41.15, -8.609], [0.0, 0.0], [41.15, -8.608]]));
    desk.assert_says("course t.gpx", 0, "points that have no fix are left out: 1");
    let at = |lon| {
        format!(
            "<Position><LatitudeDegrees>41</LatitudeDegrees><LongitudeDegrees>{lon}</LongitudeDegrees></Position>"
        )
    };
    let line = [1.0, 1.01].map(|lon| format!("<Trackpoint>{}</Trackpoint>", at(lon))).concat();
    let turn = format!("<CoursePoint>{}<PointType>Left</PointType></CoursePoint>", at(2.0));
    desk.write(
        "t.tcx",
        format!("<TrainingCenterDatabase><Course>{line}{turn}</Course></TrainingCenterDatabase>"),
    );
    desk.assert_says("course t.tcx", 0, "turns that are not on the line");

    desk.write("a.csv", "1,2,20\n1,3,20\n");
    desk.write("b.csv", "2,3,20\n\n1,2,10\n");
    let warnings = desk.warnings("traffic m.cwm a.csv b.csv -o t.cwt");
    let ends = ["open direction: 1, the first on line 2", "the earlier: 1, the first on line 3"];
    assert_eq!(warnings.lines().count(), 2, "{warnings}");
    for ((line, file), end) in warnings.lines().zip(["a.csv", "b.csv"]).zip(ends) {
        assert!(line.contains(file) && line.ends_with(end), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_buffer_that_the_computer_cannot_give_is_refused() {
    let desk = Desk::new();
    for command in ["route", "drive"] {
        let line = format!("ulimit -v 2000000; \"$0\" {command} m.cwm {TRIP} --ram 4GiB");
        let mut shell = Command::new("sh");
        shell.args(["-c", &line, env!("CARGO_BIN_EXE_cairnway")]).current_dir(desk.path());
        let output = shell.output().unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), errors.lines().count()), (Some(4), 1), "{errors}");
        assert!(errors.contains("--ram asks for 4 GiB"), "{errors}");
    }
}

#[test]
fn a_refusal_names_the_real_cause() {
    let desk = Desk::new();
    desk.write_foreign("m.gz", "CAIRNWAY");
    desk.write("t.zip", terrain::zip(&[("t.gpx", b"<gpx/>")]));
    desk.write("N41W009.hgt", [1, 0, 0, 9, 9, 9]);
    for (line, code, words) in [
        ("inspect m.gz".into(), 1, "this is gzip"),
        ("drive m.cwm --track t.zip".into(), 1, "a zip archive"),
        ("build m.osm N41W009.hgt -o x.cwm".into(), 1, "needs its own --elevation"),
        (format!("route m.cwm {TRIP} --ram 10"), 4, "the map does not open in --ram 10 B"),
        (format!("drive m.cwm {TRIP} --ram 10"), 4, "the map does not open in --ram 10 B"),
    ] {
        desk.assert_says(&line, code, words);
    }
}

#[test]
fn the_report_starts_with_what_a_device_needs() {
    let desk = Desk::new();
    desk.warnings("bench m.cwm --count 2 --methods auto --html b.html");
    let page = std::fs::read_to_string(desk.path().join("b.html")).unwrap();
    assert!(page.contains("<th>Method</th><th>RAM all</th>"), "{page}");
}
