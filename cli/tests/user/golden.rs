//! What earlier releases wrote still opens, whole.

use std::fs;
use std::path::Path;

use cairnway_formats::header::VERSION;
use cairnway_host::Algorithm;
use cairnway_testkit::golden;
use serde_json::Value;

use crate::commands::run_in;

#[track_caller]
fn lines(folder: &Path, line: &str) -> Vec<Value> {
    let (code, out, errors) = run_in(folder, line);
    assert_eq!(code, 0, "{line}: {errors}");
    out.lines().filter_map(|line| serde_json::from_str(line).ok()).collect()
}

#[test]
fn the_map_of_every_format_gives_its_recorded_routes() {
    for folder in (1..=VERSION).map(golden::folder) {
        lines(&folder, "verify map.cwm --key key.pub.pem");
        let answers = fs::read_to_string(folder.join("answers.jsonl")).unwrap();
        // Some are plain searches, which every method must match, and some have conditions.
        let plain = answers.matches("\"--profile").count();
        assert!(0 < plain && plain < answers.lines().count(), "{answers}");
        for recorded in answers.lines() {
            let recorded: Value = serde_json::from_str(recorded).unwrap();
            let (flags, routes) =
                (recorded["flags"].as_str().unwrap(), recorded["routes"].as_array().unwrap());
            let ask = |more: &str| {
                lines(&folder, &format!("route map.cwm --pairs pairs.csv {flags} {more}"))
            };
            let found = ask("--geometry --storage sd");
            assert!(!routes.is_empty() && found.len() == routes.len(), "{flags}");
            for (found, route) in found.iter().zip(routes) {
                route
                    .as_object()
                    .unwrap()
                    .iter()
                    .for_each(|(field, value)| assert_eq!(&found[field], value, "{flags}"));
            }
            let costs = |routes: &[Value]| {
                routes.iter().map(|route| route["cost"].clone()).collect::<Vec<_>>()
            };
            for method in Algorithm::all()
                .filter(|method| method.is_exact() && flags.starts_with("--profile"))
            {
                assert_eq!(
                    costs(&ask(&format!("--method {}", method.name()))),
                    costs(routes),
                    "{method:?}"
                );
            }
        }
        let first = &lines(&folder, "route map.cwm --pairs pairs.csv --geometry")[0];
        assert!(
            first["instructions"]
                .as_array()
                .unwrap()
                .iter()
                .any(|it| it["street"] == "Mannerheimintie")
        );
    }
}

#[test]
fn the_golden_overlay_gives_the_costs_that_a_search_of_the_roads_gave() {
    for (flags, costs) in [
        ("--avoid ferry", [4885, 7615, 7517, 4078, 1524, 4924]),
        ("--avoid toll", [8100, 10072, 7779, 8764, 1524, 4924]),
        ("--avoid motorway", [7591, 10076, 9852, 4078, 8874, 4924]),
        ("--avoid toll,motorway", [8113, 10830, 10498, 9132, 8874, 4924]),
        ("--avoid tunnel", [4885, 8058, 9852, 4078, 1524, 4924]),
        ("--close 60.16757,24.94256", [6750, 9480, 7517, 5943, 1524, 4924]),
    ] {
        let line = format!("route overlay.cwm --pairs overlay-pairs.csv --storage sd {flags}");
        let routes = lines(&golden::folder(1), &line);
        assert_eq!(
            routes.iter().map(|route| &route["cost"]).collect::<Vec<_>>(),
            costs.map(Value::from).each_ref()
        );
        assert!(routes.iter().all(|route| route["exact"] == true), "{flags}");
    }
}

#[test]
fn the_devices_of_every_format_start_roll_back_and_take_a_new_map() {
    for source in (1..=VERSION).map(golden::folder) {
        let copy = tempfile::tempdir().unwrap();
        let folder = copy.path();
        fs::create_dir(folder.join("card")).unwrap();
        for name in ["chip.img", "key.pub.pem", "card/maps.rec", "card/map-a.cwm", "card/map-b.cwm"]
        {
            fs::write(folder.join(name), fs::read(source.join(name)).unwrap()).unwrap();
        }
        fs::write(folder.join("new.gr"), "p sp 2 1\na 1 2 3\n").unwrap();
        lines(folder, "build new.gr -o new.cwm");
        let [older, newer, new] = ["card/map-a.cwm", "card/map-b.cwm", "new.cwm"]
            .map(|map| lines(folder, &format!("inspect {map} --json"))[0]["build_id"].clone());
        for target in ["chip.img", "card"] {
            for (action, expected) in [
                ("--status --key key.pub.pem", [&newer, &older]),
                ("--rollback", [&older, &newer]),
                ("new.cwm", [&new, &older]),
            ] {
                let status = &lines(folder, &format!("flash {action} --to {target} --json"))[0];
                assert_eq!(["current", "previous"].map(|slot| &status[slot]["build_id"]), expected);
                assert_eq!(
                    ["current", "previous"].map(|slot| &status[slot]["state"]),
                    ["sound"; 2]
                );
            }
        }
    }
}
