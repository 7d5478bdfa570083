//! `build --elevation`, and the heights in what the commands print.

use std::fs;
use std::path::Path;

use cairnway_core::Coordinate;
use cairnway_testkit::terrain::{self, GeoTiff};
use cairnway_testkit::{Drawing, data_dir, golden};
use serde_json::{Value, json};

use crate::commands::run_in;

#[track_caller]
fn text(folder: &Path, line: &str) -> String {
    let (code, out, errors) = run_in(folder, line);
    assert_eq!(code, 0, "{line}: {errors}");
    out
}

#[track_caller]
fn object(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&text(folder, line)).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// The text between each `before` and the next `after`.
fn between<'a>(text: &'a str, before: &str, after: char) -> Vec<&'a str> {
    text.split(before).skip(1).filter_map(|rest| rest.split(after).next()).collect()
}

/// A folder with `roads.osm` and a tile. The road from `a` to `c` rises north at 6%, and beyond `c`
/// it leaves the tile. Returns the options for routes between its marks too.
fn hill() -> (tempfile::TempDir, impl Fn(&str) -> String) {
    let map = Drawing::new("d\nc\n\nb\n\na").scale(500.0).origin(46.002, 9.5);
    let map = map.way("abc", "highway=residential").way("cd", "highway=track");
    let foot = map.at('a').lat_degrees();
    let ground = |at: Coordinate| 400.0 + (at.lat_degrees() - foot).max(-0.01) * 111_195.0 * 0.06;
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("roads.osm"), map.xml()).unwrap();
    fs::write(folder.path().join("N45E009.hgt"), terrain::hgt(&ground, [9, 45], 1201)).unwrap();
    let trip = move |ends: &str| {
        let mut ends = ends.chars().map(|end| map.at(end).lat_degrees());
        format!("--from {},9.5 --to {},9.5", ends.next().unwrap(), ends.next().unwrap())
    };
    (folder, trip)
}

#[test]
fn a_route_has_its_heights_in_every_format_and_says_where_it_has_none() {
    let (folder, trip) = hill();
    let folder = folder.path();
    let report = text(folder, "build roads.osm -o hill.cwm --profiles bike --elevation .");
    assert!(report.contains("80% of the roads' length is covered"), "{report}");
    assert!(report.contains("missing tiles: N46E009\n"), "{report}");
    let heights = &object(folder, "inspect hill.cwm --json")["heights"];
    assert_eq!(heights, &json!({ "junctions": 2, "range_m": [400.0, 520.0] }));

    let route = |ends, more| text(folder, &format!("route hill.cwm {} {more}", trip(ends)));
    let up: Value = serde_json::from_str(&route("ac", "--format json --storage sd")).unwrap();
    assert_eq!([&up["ascent_m"], &up["descent_m"], &up["unknown_height_m"]], [120.0, 0.0, 0.0]);
    assert_eq!(up["elevation"], json!([[0.0, 400.0], [up["distance_m"], 520.0]]));
    assert_eq!(up["climbs"][0]["grade_percent"], 6.0);
    assert_eq!(between(&route("ac", "--format gpx"), "<ele>", '<'), ["400", "460", "520"]);
    assert!(route("ca", "--units=imperial").contains("0 ft up, 394 ft down"));
    assert!(route("ac", "--units=metric").contains("after 0 m: 120 m in 2.0 km, 6.0%"));

    let beyond: Value = serde_json::from_str(&route("ad", "--format json")).unwrap();
    assert_eq!((&beyond["ascent_m"], &beyond["elevation"][2][1]), (&json!(120.0), &Value::Null));
    assert!(beyond["notices"][0].as_str().unwrap().contains("no heights for 500 m of the route"));
    let gpx = route("ad", "--format gpx");
    assert_eq!((gpx.matches("<trkpt").count(), gpx.matches("<ele>").count()), (4, 3));

    text(folder, "build roads.osm -o flat.cwm --profiles bike");
    let flat = object(folder, &format!("route flat.cwm {} --format json", trip("ac")));
    let fields = ["ascent_m", "descent_m", "elevation"].map(|field| flat.get(field));
    assert_eq!(fields, [Some(&Value::Null), Some(&Value::Null), None]);

    let mut damaged = fs::read(folder.join("hill.cwm")).unwrap();
    let sections = object(folder, "inspect hill.cwm --json")["sections"].take();
    let stream = sections.as_array().unwrap().iter().find(|it| it["name"] == "heights").unwrap();
    damaged[number(&stream["offset"]) as usize + 9] ^= 1;
    fs::write(folder.join("damaged.cwm"), damaged).unwrap();
    let (code, _, errors) = run_in(folder, "verify damaged.cwm");
    assert!(code == 1 && errors.contains("heights: the page at byte"), "{errors}");
}

#[test]
fn rasters_that_miss_the_map_warn_and_unusable_ones_write_nothing() {
    let (folder, trip) = hill();
    let folder = folder.path();
    let mut raster = GeoTiff { side: 4, ..GeoTiff::round_drawing() };
    fs::write(folder.join("far.tif"), raster.bytes(&|_| 9.0)).unwrap();
    let (code, report, errors) = run_in(folder, "build roads.osm -o far.cwm --elevation far.tif");
    assert!(code == 0 && errors.contains("no road has a height"), "{errors}");
    assert!(report.contains("missing tiles: N45E009 N46E009"), "{report}");
    let route = object(folder, &format!("route far.cwm {} --format json", trip("ac")));
    assert!(route["ascent_m"].is_null() && route.get("elevation").is_none(), "{route}");

    raster.keys = vec![[1024, 1], [3072, 3857]];
    fs::write(folder.join("web.tif"), raster.bytes(&|_| 9.0)).unwrap();
    fs::write(folder.join("one.gr"), "p sp 2 1\na 1 2 3\n").unwrap();
    for (inputs, expected, words) in [
        ("roads.osm --elevation N45E009.hgt --elevation web.tif", 1, "web.tif: the raster is in"),
        ("roads.osm --elevation N44E009.hgt", 1, "N44E009.hgt: "),
        ("one.gr --elevation N45E009.hgt", 2, "--elevation is for OpenStreetMap"),
    ] {
        let (code, _, errors) = run_in(folder, &format!("build {inputs} -o none.cwm"));
        assert!(code == expected && errors.contains(words), "{errors}");
        assert!(!folder.join("none.cwm").exists());
    }
}

#[test]
fn the_golden_heights_give_their_recorded_profile() {
    let folder = golden::folder(1);
    let recorded = fs::read_to_string(folder.join("heights.json")).unwrap();
    let recorded: Value = serde_json::from_str(&recorded).unwrap();
    text(&folder, "verify heights.cwm");
    let line = format!("route heights.cwm {} --format json", recorded["flags"].as_str().unwrap());
    let route = object(&folder, &line);
    assert!(recorded["elevation"].as_array().unwrap().iter().any(|sample| sample[1].is_null()));
    assert_eq!([&route["cost"], &route["elevation"]], [&recorded["cost"], &recorded["elevation"]]);
}

/// Builds the real map `name` for car, bike and foot, with and without heights, in `folder`. Returns
/// the report, and the share by which heights have made the image larger.
fn build_real(folder: &Path, name: &str) -> (String, f64) {
    let [roads, rasters] = [format!("osm/{name}.osm.pbf"), "elevation".into()];
    let [roads, rasters] = [roads, rasters].map(|path| data_dir().join(path).display().to_string());
    let build = format!("build {roads} --profiles car,bike,foot");
    text(folder, &format!("{build} -o flat.cwm"));
    let report = text(folder, &format!("{build} -o map.cwm --elevation {rasters}"));
    let [flat, hilly] = ["flat.cwm", "map.cwm"].map(|map| fs::metadata(folder.join(map)).unwrap());
    (report, hilly.len() as f64 / flat.len() as f64 - 1.0)
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn the_andorran_climb_has_its_own_ascent_and_takes_twice_as_long_as_the_descent() {
    let folder = tempfile::tempdir().unwrap();
    let (_, growth) = build_real(folder.path(), "andorra");
    assert!(growth <= 0.15, "{growth}");

    let gpx = fs::read_to_string(data_dir().join("courses/andorra-climb.gpx")).unwrap();
    let points = between(&gpx, " lat=\"", '"').into_iter().zip(between(&gpx, " lon=\"", '"'));
    let points: Vec<_> = points.map(|(lat, lon)| format!("{lat},{lon}")).collect();
    let (foot, top) = (&points[0], &points[points.len() - 1]);
    let vias: String =
        points.iter().step_by(25).skip(1).map(|it| format!(" --via {it},stop")).collect();
    let [along, up, down] =
        [(foot, top, &*vias), (foot, top, ""), (top, foot, "")].map(|(from, to, vias)| {
            let line = format!("route map.cwm --profile bike --from {from} --to {to}{vias}");
            object(folder.path(), &format!("{line} --storage sd --format json"))
        });
    for ascent in [&along["ascent_m"], &up["ascent_m"], &down["descent_m"]] {
        assert!((number(ascent) / 674.0 - 1.0).abs() < 0.1, "{ascent}");
    }
    assert!(number(&up["duration_s"]) >= 2.0 * number(&down["duration_s"]));
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn real_rasters_cover_their_maps_and_add_at_most_15_percent() {
    let folder = tempfile::tempdir().unwrap();
    for (name, covered) in [("liechtenstein", 100.0), ("monaco", 100.0), ("portland-small", 37.0)] {
        let (report, growth) = build_real(folder.path(), name);
        let percent: f64 = between(&report, "Elevation  ", '%')[0].parse().unwrap();
        assert!((percent - covered).abs() < 3.0 && growth <= 0.15, "{growth}\n{report}");
        assert_eq!(report.contains("missing tiles: N45W123"), covered < 100.0, "{report}");
    }
}
