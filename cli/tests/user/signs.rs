//! Signs in each output, and the language of names.

use cairnway_testkit::golden::V1;
use serde_json::json;

use crate::commands::{TRIP, assert_fails, rows, text, write};

#[test]
fn every_output_has_the_signs() {
    write("signs.cwm", V1.signs);
    let trip = "signs.cwm --from 60.1698,24.9388 --to 60.1675,24.9472";
    let route = &rows(&format!("route {trip} --format json"))[0];
    let [depart, exit] = [0, 1].map(|index| &route["instructions"][index]);
    assert!(["exit_number", "toward", "lanes"].iter().all(|field| depart.get(field).is_none()));
    assert_eq!(exit["exit_number"], "12A");
    assert_eq!(exit["toward"], json!(["Töölö", "Kallio", "E 12"]));
    assert_eq!(exit["lanes"][0], json!({ "turns": ["none"], "use": false }));
    let shared =
        json!({ "turns": ["through", "slight_right"], "use": true, "follow": "slight_right" });
    assert_eq!(exit["lanes"][1], shared);
    let ramp = json!({ "start_m": 177.0, "end_m": 416.7, "value": 40, "unit": "mph" });
    assert_eq!(route["speed_limits"][2], ramp);

    let words =
        "exit 12A on the right to Main Street toward Töölö / Kallio / E 12; use the 2 right lanes";
    for command in ["route {}", "route {} --format gpx", "route {} --format geojson", "drive {}"] {
        assert!(text(&command.replace("{}", trip)).contains(words), "{command}");
    }
    let events = rows(&format!("drive {trip} --json"));
    let mph = json!({ "value": 40, "unit": "mph" });
    assert!(events.iter().any(|it| it["event"] == "speed-limit" && it["speed_limit"] == mph));
}

#[test]
fn inspect_says_whether_an_image_has_signs() {
    write("signs-new.cwm", V1.signs);
    write("signs-old.cwm", V1.map);
    let contents = &rows("inspect signs-new.cwm --json")[0];
    assert_eq!((&contents["has_signs"], &contents["signposts"]), (&json!(true), &json!(3)));
    assert!(text("inspect signs-old.cwm").contains("Signs      none"));
}

#[test]
fn the_language_changes_the_names_of_a_route_and_nothing_else() {
    text("build sample.pbf -o swedish.cwm --profiles car,foot --language sv");
    let [local, swedish] = ["map", "swedish"].map(|map| format!("route {map}.cwm {TRIP}"));
    assert!(text(&local).contains("katu") && !text(&local).contains("gatan"));
    assert!(text(&swedish).contains("gatan"), "{}", text(&swedish));
    let [local, swedish] =
        [local, swedish].map(|it| rows(&format!("{it} --format json")).remove(0));
    assert_eq!((&local["cost"], &local["geometry"]), (&swedish["cost"], &swedish["geometry"]));
    assert_fails("build sample.pbf -o swedish.cwm --language Swedish", 2, "a code such as en");
}
