//! What a user is told about avoiding, closures and the overlay.

use cairnway_testkit::Drawing;
use serde_json::{Value, json};

use crate::commands::{TRIP, assert_fails, read, rows, text, write};

/// Builds NAME.cwm: a toll road from a to b, and then two ways to d.
fn town(name: &str, options: &str) -> impl Fn(char) -> String + use<> {
    let drawing = Drawing::new("\n a-b-1-c-d\n   |   |\n   e---f").scale(200.0);
    let drawing =
        drawing.ways("bcd befc", "highway=residential").way("ab", "highway=primary, toll=yes");
    write(&format!("{name}.osm"), drawing.xml());
    text(&format!("build {name}.osm -o {name}.cwm {options}"));
    move |mark| format!("{},{}", drawing.at(mark).lat_degrees(), drawing.at(mark).lon_degrees())
}

#[test]
fn every_format_says_that_a_toll_was_not_avoided() {
    let at = town("toll", "--keep-ids");
    let trip = format!("toll.cwm --from {} --to {}", at('a'), at('d'));
    let plain = &rows(&format!("route {trip} --format json"))[0];
    assert_eq!((&plain["avoided_m"], plain.get("caveat")), (&json!(0.0), None));

    let words = "because there is no sensible way without them. It follows them for 400 m.";
    let check = |route: &Value| {
        assert!((route["avoided_m"].as_f64().unwrap() - 400.0).abs() < 3.0, "{route}");
        assert_eq!(route["caveat"]["kind"], "unavoidable");
        assert!(route["caveat"]["text"].as_str().unwrap().ends_with(words), "{route}");
    };
    let trip = format!("{trip} --avoid toll");
    check(&rows(&format!("route {trip} --format json --method ch-potentials"))[0]);
    check(&rows(&format!("route {trip} --format geojson"))[0]["features"][0]["properties"]);
    check(&rows(&format!("drive {trip} --json"))[0]);
    for command in ["route", "drive"] {
        assert!(text(&format!("{command} {trip}")).contains(words), "{command}");
    }
    assert_fails(&format!("route {trip} --format gpx"), 0, words);
}

#[test]
fn a_row_closes_a_point_for_itself_alone() {
    let at = town("closed", "--compact");
    let (trip, point) = (format!("{},{}", at('a'), at('d')), at('1'));
    let header = "from_lat,from_lon,to_lat,to_lon,close_lat,close_lon";
    write("closed.csv", format!("{header}\n{trip},{point}\n{trip},,\n"));
    let lengths = |line: &str, field: &str| -> Vec<bool> {
        rows(line).iter().take(2).map(|row| row[field].as_f64().unwrap() > 2000.0).collect()
    };
    assert_eq!(lengths("route closed.cwm --pairs closed.csv", "distance_m"), [true, false]);
    let drives = rows("drive closed.cwm --pairs closed.csv --json");
    assert!(drives[0]["fixes"].as_u64() > drives[1]["fixes"].as_u64(), "{drives:?}");
    assert_fails("route closed.cwm --pairs closed.csv --method ch-potentials", 1, "--methods");

    write("closed.csv", format!("{header}\n{trip},1,1\n"));
    assert_fails(
        "route closed.cwm --pairs closed.csv",
        0,
        "line 2: there is no road to close at 1,1",
    );
}

#[test]
fn a_route_takes_more_than_sixteen_closures() {
    let open = &rows(&format!("route map.cwm {TRIP} --profile foot --format json"))[0];
    let points = open["geometry"].as_array().unwrap();
    let closed = points[points.len() / 2..]
        .iter()
        .take(20)
        .map(|it| format!(" --close {},{}", it[1], it[0]));
    let closed: String = closed.collect();
    assert_eq!(closed.matches("--close").count(), 20);
    let round = &rows(&format!("route map.cwm {TRIP} --profile foot --format json{closed}"))[0];
    assert!(round["cost"].as_u64() > open["cost"].as_u64(), "{round}");
}

#[test]
fn a_drive_takes_traffic_and_refuses_that_of_another_map() {
    let at = town("slow", "--keep-ids");
    write("slow.csv", "97,98,4\n");
    text("traffic slow.cwm slow.csv -o slow.cwt");
    let trip =
        format!("--from {} --to {} --traffic slow.cwt --depart 2026-03-02T08:00", at('a'), at('d'));
    let route = &rows(&format!("route slow.cwm {trip} --format json"))[0];
    let drive = &rows(&format!("drive slow.cwm {trip} --json"))[0];
    assert!(drive["delay_s"].as_f64() > Some(300.0), "{drive}");
    assert_eq!(drive["duration_s"], route["duration_s"]);
    assert_fails(
        &format!("drive map.cwm {trip}"),
        1,
        "slow.cwt: the traffic file was made for another map",
    );
}

#[test]
fn inspect_describes_the_overlay_and_verify_checks_it() {
    text("build sample.pbf -o compact.cwm --compact");
    assert_eq!(rows("inspect compact.cwm --json")[0]["profiles"][0]["overlay"], Value::Null);
    assert!(text("inspect compact.cwm").contains("no overlay"));
    assert!(text("inspect map.cwm").contains("which can avoid motorway, toll, ferry"));
    let map = &rows("inspect map.cwm --json")[0];
    assert_eq!(map["profiles"][0]["overlay"]["stored_kinds"][1], "toll");
    for name in ["overlay", "overlay paths"] {
        let section = map["sections"].as_array().unwrap().iter().find(|it| it["name"] == name);
        let mut image = read("map.cwm");
        image[section.unwrap()["offset"].as_u64().unwrap() as usize + 40] ^= 1;
        write("overlay.cwm", image);
        assert_fails("verify overlay.cwm", 1, &format!("{name} of car: the page at byte"));
    }
}
