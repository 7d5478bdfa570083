//! `--round-trip`, as a user gives it.

use std::fs;

use cairnway_core::Coordinate;
use cairnway_testkit::loops::Outline;
use serde_json::Value;
use tempfile::TempDir;

use crate::commands::{rows, run_in, text};

const ROUTE: &str = "route map.cwm --from 60.1699,24.9384 --profile foot";

fn outline(geometry: &Value) -> Outline {
    let point = |it: &Value| Coordinate::from_degrees(it[1].as_f64()?, it[0].as_f64()?);
    Outline::of(
        &geometry.as_array().unwrap().iter().map(|it| point(it).unwrap()).collect::<Vec<_>>(),
    )
}

#[test]
fn every_format_has_the_loop_and_none_calls_it_the_best() {
    let route = &rows(&format!("{ROUTE} --round-trip 2,5km --format json"))[0];
    let (line, report) = (outline(&route["geometry"]), &route["round_trip"]);
    assert!(
        line.fits(2500.0) && line.reversals == 0 && report["fits"] == true,
        "{line:?} {report}"
    );
    assert!((report["error_m"].as_f64().unwrap() + 2500.0 - line.length).abs() < 25.0, "{report}");
    assert!(route["exact"] == false && route["caveat"].is_null() && route["notices"].is_null());
    assert!(route["instructions"].as_array().unwrap().iter().all(|it| it["kind"] != "via"));
    let feature = &rows(&format!("{ROUTE} --round-trip 2500m --format geojson"))[0]["features"][0];
    assert_eq!(
        (&feature["geometry"]["coordinates"], &feature["properties"]["round_trip"]),
        (&route["geometry"], report)
    );
    assert_ne!(
        rows(&format!("{ROUTE} --round-trip 2.5km --seed 2 --format json"))[0]["geometry"],
        route["geometry"]
    );
    let points =
        text(&format!("{ROUTE} --round-trip 2.5km --format gpx")).matches("<trkpt").count();
    assert_eq!(points, route["geometry"].as_array().unwrap().len());
    let words = text(&format!("{ROUTE} --round-trip 1.5mi --units imperial"));
    assert!(
        words.contains("a round trip with seed 1")
            && words.contains(" than 1.5 mi, and covers")
            && !words.contains("best"),
        "{words}"
    );
}

#[test]
fn a_loop_that_the_map_has_no_room_for_says_how_far_off_it_is() {
    let route = &rows("route map.cwm --from 60.176,24.95 --round-trip 40km --format json")[0];
    let (report, notice) = (&route["round_trip"], route["notices"][0].as_str().unwrap());
    assert!(
        route["status"] == "ok"
            && report["fits"] == false
            && report["error_share"].as_f64() < Some(-0.5)
    );
    assert!(notice.contains("shorter than 40.0 km") && notice.ends_with("twice."), "{notice}");
}

#[test]
fn a_one_way_street_that_ends_at_a_turning_place_gives_a_loop_with_a_notice() {
    let route = &rows("route map.cwm --from 60.1699,24.9384 --round-trip 3km --format json")[0];
    assert!(
        route["round_trip"]["fits"] == false && route["notices"].to_string().contains("U-turn")
    );
    assert!((2700.0..3300.0).contains(&route["distance_m"].as_f64().unwrap()), "{route}");
}

#[test]
fn a_table_gives_a_loop_from_each_start_and_a_drive_rides_one() {
    let folder = TempDir::new().unwrap();
    let run = |line: &str| run_in(folder.path(), line);
    assert_eq!(run("demo -o map.cwm").0, 0);
    fs::write(
        folder.path().join("starts.csv"),
        "from_lat,from_lon,heading\n60.167,24.948,0\n60.176,24.95,225\n",
    )
    .unwrap();
    fs::write(
        folder.path().join("pairs.csv"),
        "from_lat,from_lon,to_lat,to_lon\n60.1699,24.9384,60.176,24.95\n",
    )
    .unwrap();
    let (code, out, errors) = run("route map.cwm --pairs starts.csv --round-trip 2km --geometry");
    assert_eq!((code, &*errors, out.lines().count()), (0, "", 2));
    for (line, degrees) in out.lines().zip([0.0, 225.0]) {
        let line = outline(&serde_json::from_str::<Value>(line).unwrap()["geometry"]);
        assert!(line.fits(2000.0) && (line.bearing - degrees).to_radians().cos() > 0.5, "{line:?}");
    }
    let (code, _, errors) = run("route map.cwm --pairs pairs.csv --round-trip 2km");
    assert!(code == 0 && errors.contains("to_lat"), "{errors}");

    let (code, out, _) = run("drive map.cwm --from 60.1699,24.9384 --round-trip 2km --json");
    let totals: Value = serde_json::from_str(out.lines().last().unwrap()).unwrap();
    assert!(
        code == 0 && totals["arrived"] == true && totals["fixes"].as_u64() > Some(100),
        "{totals}"
    );
    assert!(out.contains(r#""event":"round-trip""#) && !out.contains("via"), "{out}");

    for (words, cause) in [
        ("--round-trip 40", "write 40km"),
        ("--round-trip 3000km", "to 2000 km"),
        ("--round-trip 2km --to 60.176,24.95", "cannot be used with"),
        ("--round-trip 2km --method dijkstra", "needs --method auto"),
        ("--round-trip 2km --seed -1", "give a whole number"),
        ("--seed 2 --to 60.176,24.95", "needs --round-trip"),
    ] {
        let (code, _, errors) = run(&format!("route map.cwm --from 60.1699,24.9384 {words}"));
        assert!(code == 2 && errors.contains(cause), "{words}: {errors}");
    }
}
