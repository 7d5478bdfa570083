//! `cairnway find`, and names in place of positions.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde_json::Value;

use crate::commands::run_in;

/// A folder that has the demo's map as `demo.cwm`.
fn folder() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("find");
        std::fs::create_dir_all(&folder).unwrap();
        assert_eq!(run_in(&folder, "demo -o demo.cwm").0, 0);
        folder
    })
}

#[track_caller]
fn json(line: &str, code: i32) -> Value {
    let (got, out, errors) = run_in(folder(), line);
    assert_eq!(got, code, "{line}: {errors}");
    serde_json::from_str(&out).unwrap()
}

#[test]
fn results_come_as_json_and_none_exit_with_3() {
    let found = json("find demo.cwm 10 mannerheimintie --near 60.17,24.94 --storage sd --json", 0);
    let first = &found["results"][0];
    assert_eq!(
        [&first["name"], &first["kind"], &first["town"]],
        ["10 Mannerheimintie", "address", "Helsinki"]
    );
    assert!((first["lat"].as_f64().unwrap() - 60.168).abs() < 0.001, "{first}");
    assert!((1..=12).contains(&found["stats"]["total_reads"].as_u64().unwrap()), "{found}");
    assert_eq!(json("find demo.cwm qqqqq --json", 3)["results"], serde_json::json!([]));

    let at = json(&format!("find demo.cwm --at {},{} --json", first["lat"], first["lon"]), 0);
    assert_eq!(at["results"][0]["name"], first["name"]);
    assert_eq!(json("find demo.cwm mannerheimin --next-letters --json", 0)["next_letters"], "at");
}

#[test]
fn kinds_are_listed_by_distance_from_a_point_and_along_a_route_or_a_course() {
    let numbers = |line: &str, field: &str| -> Vec<u64> {
        let found = json(&format!("find demo.cwm --kind food --json {line}"), 0);
        found["results"].as_array().unwrap().iter().map(|it| it[field].as_u64().unwrap()).collect()
    };
    let nearest = numbers("--near 60.17,24.94", "distance_m");
    assert!(nearest.len() == 10 && nearest.is_sorted(), "{nearest:?}");

    let ends = "--from 60.1652,24.9378 --to 60.1784,24.9505";
    std::fs::write(
        folder().join("r.gpx"),
        run_in(folder(), &format!("route demo.cwm {ends} --format gpx")).1,
    )
    .unwrap();
    let [route, course] = [ends, "--course r.gpx"]
        .map(|line| numbers(&format!("{line} --within 30m --passed 300m"), "ahead_m"));
    assert!(route.len() == 10 && route.is_sorted(), "{route:?}");
    assert!(route.iter().zip(&course).all(|(a, b)| a.abs_diff(*b) < 30), "{route:?} {course:?}");
}

#[test]
fn a_route_takes_names_and_says_what_it_chose() {
    let (code, out, _) = run_in(
        folder(),
        "route demo.cwm --from ateneum --via kaisaniemenkatu,stop --to 10+mannerheimintie",
    );
    let said: Vec<&str> = out.lines().take(3).map(|line| line.split(',').next().unwrap()).collect();
    assert_eq!(
        (code, said),
        (0, vec!["From Ateneum Bistro", "Via Kaisaniemenkatu", "To 10 Mannerheimintie"])
    );
    let route =
        json("route demo.cwm --from 60.1784,24.9505 --to 10+mannerheimintie --format json", 0);
    assert_eq!((&route["to_place"]["number"], route.get("from_place")), (&"10".into(), None));
    let (code, _, errors) =
        run_in(folder(), "drive demo.cwm --from 60.1784,24.9505 --to stokmann --json");
    assert!(code == 0 && errors.contains("one letter changed"), "{errors}");
}

#[test]
fn what_cannot_be_searched_for_is_refused_with_its_cause() {
    std::fs::write(folder().join("old.cwm"), cairnway_testkit::golden::V1.map).unwrap();
    for (line, code, cause) in [
        ("find demo.cwm ?!", 2, "no letter or digit"),
        (&format!("find demo.cwm {}", "a".repeat(129)), 2, "more than 128 letters"),
        (
            "find demo.cwm --kind petrol --near 60.17,24.94",
            2,
            "only town, street, address, postcode, fuel",
        ),
        ("find demo.cwm --kind fuel", 2, "--kind needs --near"),
        ("find old.cwm kamppi", 1, "the map has no places"),
        (
            "route old.cwm --from 60.168,24.94 --to kamppi",
            2,
            "is no LAT,LON, and the map has no places",
        ),
        ("route demo.cwm --from 60.168,24.94 --to qqqqq", 3, "no place on the map matches"),
    ] {
        let (got, _, errors) = run_in(folder(), line);
        assert!(got == code && errors.contains(cause), "{line}: {got} {errors}");
    }
}

#[test]
fn the_screen_shows_the_search_on_each_device() {
    for device in ["bike-computer", "watch", "car-unit"] {
        let pictures = ["man", "kais"].map(|text| {
            let line = format!("find demo.cwm {text} --screen {device}.png --device {device}");
            assert_eq!(run_in(folder(), &line).0, 0);
            std::fs::read(folder().join(format!("{device}.png"))).unwrap()
        });
        assert!(pictures[0].starts_with(b"\x89PNG") && pictures[0] != pictures[1]);
    }
}
