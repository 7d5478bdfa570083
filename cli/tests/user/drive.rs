//! `cairnway drive`, as a user runs it.

use std::fs;

use cairnway_testkit::Drawing;
use serde_json::Value;
use tempfile::TempDir;

use crate::commands::{TRIP, run_in};

/// A folder that has the demo's map.
struct Desk(TempDir);

impl Desk {
    fn new() -> Self {
        let desk = Self(TempDir::new().unwrap());
        assert_eq!(desk.run("demo -o map.cwm").0, 0);
        desk
    }

    /// The exit code, standard output and standard error.
    fn run(&self, words: &str) -> (i32, String, String) {
        run_in(self.0.path(), words)
    }

    fn totals(&self, words: &str) -> Value {
        let (code, out, errors) = self.run(&format!("drive map.cwm --json {words}"));
        assert_eq!(code, 0, "{errors}");
        serde_json::from_str(out.lines().last().unwrap()).unwrap()
    }

    fn save(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }
}

#[test]
fn a_drive_ends_with_its_totals_and_leaves_its_pictures() {
    let desk = Desk::new();
    let totals =
        desk.totals(&format!("{TRIP} --wrong-turns 1 --frames f --animation a.png --every 100"));
    assert_eq!((&totals["arrived"], &totals["wrong_turns"]), (&true.into(), &1.into()));
    assert!(totals["reroutes"].as_u64() >= Some(1) && totals["fixes"].as_u64() > Some(300));
    // Within about 5% of the current figure. Half of the 64 KiB buffer is cache.
    assert!((36_000..=39_600).contains(&totals["ram_bytes"].as_u64().unwrap()), "{totals}");
    // The drive reads more than its start does, since the driver makes a wrong turn.
    let start = totals["first_instruction_reads"].as_f64().unwrap();
    assert!(5.0 < start && start < 30.0 && totals["reads"].as_f64() > Some(start), "{totals}");
    assert_eq!(totals["frames"], fs::read_dir(desk.0.path().join("f")).unwrap().count());
    assert!(fs::read(desk.0.path().join("a.png")).unwrap().starts_with(b"\x89PNG"));
    let (_, text, _) = desk.run(&format!("drive map.cwm {TRIP} --units imperial"));
    assert!(text.contains(" mi, ") && text.contains("of modelled storage time"), "{text}");
}

#[test]
fn a_track_replays_alike_in_any_encoding_and_with_any_line_ends() {
    let desk = Desk::new();
    let gpx = desk.run(&format!("route map.cwm {TRIP} --format gpx")).1.replace("Route,", "Töölö,");
    let declared = |encoding| gpx.replace("UTF-8", encoding);
    let wide = format!("\u{FEFF}{}", declared("UTF-16").replace('\n', "\r\n"));
    desk.save("plain.gpx", &gpx);
    desk.save("wide.gpx", wide.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    desk.save(
        "old.gpx",
        declared("ISO-8859-1").replace('\n', "\r").chars().map(|it| it as u8).collect::<Vec<_>>(),
    );
    let plain = desk.totals("--track plain.gpx");
    assert_eq!((&plain["arrived"], &plain["reroutes"]), (&true.into(), &0.into()));
    assert_eq!(plain["fixes"], gpx.matches("<trkpt").count());
    assert_eq!(
        [desk.totals("--track wide.gpx"), desk.totals("--track old.gpx")],
        [plain.clone(), plain]
    );

    desk.save("far.gpx", gpx.replace("<trkseg>", "<trkseg><trkpt lat='61' lon='25'/>"));
    assert_eq!(desk.totals("--track far.gpx")["arrived"], true);

    // This noise starts as a file in UTF-16 would.
    desk.save("log", b"\xFF\xFE\xB5b\0$GPGLL,6009.9,N,02456.3,E,120000,A*29\r");
    assert_eq!(desk.totals("--track log")["fixes"], 1);
}

#[test]
fn what_cannot_be_driven_is_explained_with_its_exit_code() {
    let desk = Desk::new();
    desk.save("mine.toml", "name = 'Mine'\nram = 64\n");
    for (words, code, message) in [
        ("--device mine.toml", 1, "mine.toml: line 2: unknown field `ram`"),
        ("--device phone", 1, "the built-in devices are bike-computer, watch, car-unit"),
        ("--track mine.toml", 1, "mine.toml: this is neither a GPX file nor an NMEA log"),
        ("--read-errors 100", 1, "the storage could not be read"),
        ("--animation a.gif", 2, "animated PNG"),
        ("--via 1,1", 3, "no road within 1,000 m of 1,1"),
        ("--ram 1KiB", 4, "out of memory"),
    ] {
        let outcome = desk.run(&format!("drive map.cwm {TRIP} {words}"));
        assert!(outcome.0 == code && outcome.2.contains(message), "{words}: {outcome:?}");
    }
}

/// A desk whose map has a ring of 1.4 km, and an island 300 m east of it.
fn park() -> (Desk, impl Fn(char) -> String) {
    let map = Drawing::new("a---b--c-d\n\n\nf---e").scale(100.0);
    let (map, desk) = (map.ways("abefa cd", "highway=residential"), Desk(TempDir::new().unwrap()));
    desk.save("park.osm", map.xml());
    assert_eq!(desk.run("build park.osm -o map.cwm").0, 0);
    (desk, move |mark| format!("{},{}", map.at(mark).lat_degrees(), map.at(mark).lon_degrees()))
}

#[test]
fn a_destination_that_no_road_joins_is_reported_and_is_no_arrival() {
    let (desk, at) = park();
    let trip = format!("--from {} --to {}", at('a'), at('d'));
    let text = desk.run(&format!("route map.cwm {trip}")).1;
    assert!(text.contains(" m from the destination.") && !text.contains("Arrive"), "{text}");
    let json = desk.run(&format!("route map.cwm {trip} --format json")).1;
    let route: Value = serde_json::from_str(&json).unwrap();
    let moved = ["from_moved_m", "to_moved_m"].map(|field| route[field].as_u64().unwrap());
    assert!(moved[0] <= 1 && moved[1].abs_diff(500) <= 2, "{route}");
    assert_eq!(desk.totals(&trip)["arrived"], false);
}

#[test]
fn a_track_that_is_a_loop_is_guided_to_its_end_and_a_via_point_can_be_skipped() {
    let (desk, at) = park();
    let point = |mark| format!(r#"<rtept lat="{}"/>"#, at(mark).replace(',', r#"" lon=""#));
    desk.save(
        "tour.gpx",
        format!("<gpx><rte>{}</rte></gpx>", "abefa".chars().map(point).collect::<String>()),
    );
    let (_, text, warning) = desk.run("drive map.cwm --track tour.gpx");
    assert!(text.contains("Route: 1.4 km") && text.contains("0:04  Arrived"), "{text}");
    assert!(warning.contains("ends where it starts"), "{warning}");

    let trip = format!("--from {} --via {} --to {}", at('a'), at('e'), at('b'));
    let text = desk.run(&format!("drive map.cwm {trip} --skip-via 5")).1;
    assert!(text.contains("Skipped via point 1") && !text.contains("Reached"), "{text}");
    assert!(text.contains("Arrived    1 of 1"), "{text}");
}
