//! The commands as a user runs them, on the sample map and on files made here.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use cairnway_testkit::Drawing;
use serde_json::{Value, json};

pub const TRIP: &str = "--from 60.1652,24.9378 --to 60.1784,24.9505";

/// A folder that has `map.cwm`, built from the sample.
fn folder() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("commands");
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join("sample.pbf"), include_bytes!("../../sample/helsinki.osm.pbf"))
            .unwrap();
        assert_eq!(run_in(&folder, "build sample.pbf -o map.cwm --profiles car,foot").0, 0);
        folder
    })
}

/// The exit code, the output and the errors.
pub fn run_in(folder: &Path, line: &str) -> (i32, String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_cairnway"))
        .args(line.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    let [out, errors] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

#[track_caller]
pub fn text(line: &str) -> String {
    let (code, out, errors) = run_in(folder(), line);
    assert_eq!((code, &*errors), (0, ""), "{line}");
    out
}

#[track_caller]
pub fn rows(line: &str) -> Vec<Value> {
    text(line).lines().map(|row| serde_json::from_str(row).unwrap()).collect()
}

#[track_caller]
pub fn assert_fails(line: &str, code: i32, words: &str) {
    let (actual, _, errors) = run_in(folder(), line);
    assert!(actual == code && errors.contains(words), "{line}: exit code {actual}, {errors}");
}

pub fn write(name: &str, content: impl AsRef<[u8]>) {
    std::fs::write(folder().join(name), content).unwrap();
}

pub fn read(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap()
}

#[test]
fn the_demo_shows_a_route_its_ram_and_its_reads() {
    let out = text("demo");
    for words in
        ["Unioninkatu", "proven the best", " of 64 KiB", " to search", "OpenStreetMap contributors"]
    {
        assert!(out.contains(words), "{words} in {out}");
    }
}

#[test]
fn every_format_has_the_same_route_and_the_credit() {
    let route = &rows(&format!("route map.cwm {TRIP} --format json"))[0];
    assert_eq!(
        (&route["status"], &route["exact"], &route["lower_bound"]),
        (&json!("ok"), &json!(true), &route["cost"])
    );
    assert!((2050.0..2250.0).contains(&route["distance_m"].as_f64().unwrap()));
    let feature = &rows(&format!("route map.cwm {TRIP} --format geojson"))[0]["features"][0];
    assert_eq!(
        feature["geometry"],
        json!({"type": "LineString", "coordinates": route["geometry"]})
    );
    assert_eq!(
        text(&format!("route map.cwm {TRIP} --format gpx")).matches("<trkpt").count(),
        route["geometry"].as_array().unwrap().len()
    );
    for format in ["text", "json", "geojson", "gpx"] {
        assert!(
            text(&format!("route map.cwm {TRIP} --format {format}"))
                .contains("OpenStreetMap contributors")
        );
    }
}

#[test]
fn pairs_get_a_line_each_and_cold_reads_on_a_card() {
    let pair = "60.1652,24.9378,60.1784,24.9505\n";
    write("pairs.csv", format!("from_lat,from_lon,to_lat,to_lon\n{pair}{pair}0,0,60.17,24.94\n"));
    let (code, out, errors) = run_in(folder(), "route map.cwm --pairs pairs.csv --storage sd");
    let rows: Vec<Value> = out.lines().map(|row| serde_json::from_str(row).unwrap()).collect();
    assert_eq!(
        rows.iter().map(|row| &row["status"]).collect::<Vec<_>>(),
        ["ok", "ok", "no-road-nearby"]
    );
    assert!(
        code == 0
            && errors.contains("pairs.csv: line 4: no road")
            && rows[0].get("geometry").is_none()
    );
    assert!(
        rows[0]["stats"]["total_reads"] == rows[1]["stats"]["total_reads"]
            && rows[1]["stats"]["total_reads"] != 0
    );
}

#[test]
fn a_dimacs_graph_is_routed_by_its_ids_in_its_own_units() {
    write("tiny.gr", "p sp 4 4\na 1 2 5\na 2 3 0\na 1 3 9\na 4 1 1\n");
    write("ids.csv", "from_id,to_id,close_from_id,close_to_id\n1,3,,\n1,3,2,3\n3,1,,\n4,4,,\n");
    text("build tiny.gr -o tiny.cwm --keep-ids");
    let costs: Vec<Value> =
        rows("route tiny.cwm --pairs ids.csv").into_iter().map(|row| row["cost"].clone()).collect();
    assert_eq!(costs, [json!(5), json!(9), Value::Null, json!(0)]);
    assert_fails(&format!("route tiny.cwm {TRIP}"), 1, "--coords");
    assert_fails("route map.cwm --pairs ids.csv", 1, "--keep-ids");
}

#[test]
fn each_failure_has_its_exit_code_and_names_its_cause() {
    assert_fails(
        "route map.cwm --from 24.9378,60.1652 --to 60.1784,24.9505",
        3,
        "seem swapped: try 60.1652,24.9378",
    );
    assert_fails("route map.cwm --from -33.9,18.4 --to 60.1784,24.9505", 3, "outside the map");
    assert_fails("route map.cwm --from 60.16.52,24.9 --to 60.1784,24.9505", 2, "60.16.52");
    assert_fails(&format!("route map.cwm {TRIP} --ram 64KiX"), 2, "not a unit");
    assert_fails(&format!("route map.cwm {TRIP} --ram 1KiB"), 4, "out of memory");
    assert_fails(&format!("route map.cwm {TRIP} --ram 16 --storage sd"), 4, "out of memory");
    assert_fails(&format!("route map.cwm {TRIP} --profile bike"), 1, "only car, foot");
    assert_fails(&format!("route sample.pbf {TRIP}"), 1, "input for `cairnway build`");
    assert_fails(&format!("route absent.cwm {TRIP}"), 1, "absent.cwm");
    assert_fails("build sample.pbf -o sample.pbf", 2, "would replace an input");
    assert_fails("build sample.pbf -o nowhere/map.cwm", 1, "folder does not exist");
}

#[test]
fn a_failed_build_leaves_the_old_image() {
    write("cut.pbf", &read("sample.pbf")[..50_000]);
    write("kept.cwm", "the old image");
    assert_fails("build cut.pbf -o kept.cwm", 1, "cut.pbf");
    assert_eq!(read("kept.cwm"), b"the old image");
}

#[test]
fn verify_names_the_section_that_is_damaged_or_cut() {
    assert!(text("verify map.cwm").contains("valid"));
    let sections = rows("inspect map.cwm --json")[0]["sections"].clone();
    let roads = sections
        .as_array()
        .unwrap()
        .iter()
        .find(|section| section["name"] == "road tiles")
        .unwrap();
    let [start, length] = ["offset", "bytes"].map(|field| roads[field].as_u64().unwrap() as usize);
    let mut image = read("map.cwm");
    write("cut.cwm", &image[..start + 100]);
    assert_fails("verify cut.cwm", 1, "road tiles: the file is cut short");
    assert_fails(&format!("route cut.cwm {TRIP}"), 1, "cut short");
    image[start..start + length].iter_mut().step_by(512).for_each(|byte| *byte ^= 4);
    write("damaged.cwm", image);
    assert_fails("verify damaged.cwm", 1, &format!("road tiles: the page at byte {start}"));
    assert!(
        run_in(folder(), &format!("route damaged.cwm {TRIP} --format json"))
            .1
            .contains(r#""status":"corrupt-map""#)
    );
}

#[test]
fn conditions_change_the_route_without_a_rebuild() {
    let drawing = Drawing::new("\n a-b-1-c-d\n   |   |\n   e---f")
        .scale(200.0)
        .ways("ab cd befc", "highway=residential");
    let drawing = drawing.way("bc", "highway=primary, toll=yes, access:conditional=no @ (Su)");
    write("town.osm", drawing.xml());
    write("speeds.csv", "98,99,2\n99,98,500\n5,6,30\n");
    text("build town.osm -o town.cwm --keep-ids");
    let (code, tally, warning) = run_in(folder(), "traffic town.cwm speeds.csv -o town.cwt");
    assert!(code == 0 && warning.ends_with("1, the first on line 3\n"), "{warning}");
    assert!(
        ["2 speeds matched", "1 skipped", "1 clamped"].iter().all(|words| tally.contains(words)),
        "{tally}"
    );

    let [a, d, middle] = ['a', 'd', '1']
        .map(|mark| drawing.at(mark))
        .map(|at| format!("{},{}", at.lat_degrees(), at.lon_degrees()));
    let goes_round = |options: &str| {
        rows(&format!("route town.cwm --from {a} --to {d} --format json {options}"))[0]["distance_m"].as_f64().unwrap() > 2000.0
    };
    for options in [
        "--avoid ferry,toll",
        "--traffic town.cwt --storage sd",
        "--depart 2026-03-01T12:00",
        &format!("--close {middle}@E"),
    ] {
        assert!(goes_round(options), "{options}");
    }
    for options in [
        "--avoid ferry",
        "--turn-costs left",
        "--depart 2026-03-02T12:00",
        &format!("--close {middle}@270"),
    ] {
        assert!(!goes_round(options), "{options}");
    }
    assert_fails(
        &format!("route map.cwm {TRIP} --traffic town.cwt"),
        1,
        "town.cwt: the traffic file was made for another map",
    );
    assert_fails(
        &format!("route map.cwm {TRIP} --traffic speeds.csv"),
        1,
        "`cairnway traffic` makes one",
    );
    assert_fails(&format!("route map.cwm {TRIP} --avoid toll --method dijkstra"), 2, "--method");
    assert_fails("traffic map.cwm speeds.csv -o map.cwt", 1, "--keep-ids");
}

#[test]
fn every_command_has_an_example_and_is_completed_by_the_shells() {
    let help = text("--help");
    let listed =
        help.lines().skip_while(|&line| line != "Commands:").take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<&str> = names.filter(|name| !["", "help"].contains(name)).collect();
    assert_eq!(names.len(), 15);
    let scripts = ["bash", "zsh", "fish"].map(|shell| text(&format!("completions {shell}")));
    for name in names {
        let help = text(&format!("{name} --help"));
        assert!(
            help.split_once("Example").unwrap().1.contains(&format!("cairnway {name}")),
            "{name}"
        );
        assert!(scripts.iter().all(|script| script.contains(name)));
    }
}

#[test]
fn the_size_of_a_truck_is_set_when_the_map_is_built() {
    let drawing =
        Drawing::new("\na-b-c-d\n  e-f").scale(100.0).ways("ab cd befc", "highway=primary");
    let drawing = drawing.way("bc", "highway=primary, maxheight=3.2, maxweight:hgv=20");
    write("bridge.osm", drawing.xml());
    let [a, d] = ['a', 'd']
        .map(|mark| drawing.at(mark))
        .map(|at| format!("{},{}", at.lat_degrees(), at.lon_degrees()));
    let build = "build bridge.osm -o bridge.cwm --profiles";
    for (sizes, metres) in [
        ("--truck-height 3.2 --truck-weight 40000lbs", 600.0),
        ("--truck-height 3.2", 800.0),
        ("--truck-weight 18", 800.0),
    ] {
        text(&format!("{build} truck {sizes}"));
        let route = &rows(&format!("route bridge.cwm --from {a} --to {d} --format json"))[0];
        assert_eq!(route["distance_m"].as_f64().unwrap().round(), metres, "{sizes}");
    }
    assert_fails(&format!("{build} car --truck-height 3"), 2, "--profiles truck");
    assert_fails(&format!("{build} truck --truck-height tall"), 2, "--truck-height");
}
