//! `cairnway course` and `cairnway drive --course`, as a user runs them.

use std::fs;
use std::io::Write;

use serde_json::Value;
use tempfile::TempDir;

use crate::commands::{TRIP, run_in};

/// A folder that has the demo's map, and a route on it as `trip.gpx`.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        desk.output("demo -o map.cwm");
        desk.save("trip.gpx", desk.output(&format!("route map.cwm {TRIP} --format gpx")));
        desk
    }

    fn output(&self, words: &str) -> String {
        let (code, out, errors) = run_in(self.0.path(), words);
        assert_eq!(code, 0, "{errors}");
        out
    }

    fn last_line(&self, words: &str) -> Value {
        serde_json::from_str(self.output(words).lines().last().unwrap()).unwrap()
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }
}

#[test]
fn a_course_has_the_turns_of_the_route_that_it_was_drawn_along() {
    let desk = Desk::new();
    let route = desk.last_line(&format!("route map.cwm {TRIP} --format json"));
    let course = desk.last_line("course trip.gpx -o trip.cwc --map map.cwm --profile car --json");
    let texts = |it: &Value| -> Vec<Value> {
        // A course has no lanes, which a route's sentence gives after a semicolon.
        let turn = |it: &Value| it["text"].as_str().unwrap().split(';').next().into();
        it["instructions"].as_array().unwrap().iter().map(turn).collect()
    };
    let wanted = texts(&route);
    assert_eq!(
        (&*texts(&course), &course["matched_share"]),
        (&wanted[1..wanted.len() - 1], &1.0.into())
    );
    assert_eq!(desk.last_line("course trip.cwc --json"), course);
    assert!(desk.output("course trip.cwc --turns").contains(wanted[1].as_str().unwrap()));
}

#[test]
fn gzip_and_utf_16_give_the_same_file() {
    let desk = Desk::new();
    let text = String::from_utf8(desk.read("trip.gpx")).unwrap();
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>()).unwrap();
    desk.save("trip.gz", packed.finish().unwrap());
    desk.output("course trip.gpx -o clean.cwc");
    desk.output("course trip.gz -o packed.cwc");
    assert!(desk.read("clean.cwc") == desk.read("packed.cwc"));
}

#[test]
fn a_course_is_driven_with_and_without_a_map() {
    let desk = Desk::new();
    desk.output("course trip.gpx -o trip.cwc --map map.cwm --profile car");
    for (words, alarms) in [
        ("map.cwm --course trip.gpx --track trip.gpx", 0),
        ("map.cwm --course trip.cwc --wrong-turns 1 --animation ride.png --every 50", 1),
        ("--course trip.cwc --reverse --wrong-turns 1 --frames frames --every 50", 1),
    ] {
        let totals = desk.last_line(&format!("drive {words} --json"));
        assert_eq!(
            (&totals["arrived"], &totals["off_course_alarms"]),
            (&true.into(), &alarms.into()),
            "{totals}"
        );
        assert!(totals["course_share"].as_f64().unwrap() > 0.9, "{totals}");
    }
    let (_, _, errors) = run_in(desk.0.path(), "drive map.cwm --track trip.gpx");
    assert!(errors.contains("--course follows it"), "{errors}");
}

#[test]
fn bad_input_is_named_and_leaves_the_old_file() {
    let desk = Desk::new();
    desk.output("course trip.gpx -o trip.cwc");
    let (gpx, old) = (desk.read("trip.gpx"), desk.read("trip.cwc"));
    desk.save("short.gpx", &gpx[..gpx.len() / 2]);
    desk.save("short.cwc", &old[..1024]);
    desk.save("trip.kml", "<kml/>");
    for (words, cause) in [
        ("short.gpx", "short.gpx: the file is cut short"),
        ("short.cwc", "short.cwc: the course file is cut short"),
        ("trip.kml", "this is KML"),
        ("map.cwm", "a map image, not a course"),
        ("trip.gpx --part 2", "no part 2"),
        ("trip.gpx --map map.cwm --profile boat", "no profile `boat`"),
        ("trip.gpx --map map.cwm --map-heights", "it has no heights"),
    ] {
        let (code, _, errors) = run_in(desk.0.path(), &format!("course {words} -o trip.cwc"));
        assert!(code == 1 && errors.contains(cause), "{words}: {errors}");
    }
    assert!(desk.read("trip.cwc") == old);
}
