//! Alternatives in every format, and driving one.

use cairnway_testkit::Drawing;

use crate::commands::{assert_fails, rows, text, write};

/// Builds NAME.cwm, with a numbered road and a nameless one beside the best. Returns the arguments
/// for a trip along them.
fn three_roads(name: &str) -> String {
    let picture = "
          a-----------------------c
        s-d-----------------------e-t

          f-----------------------h";
    let drawing = Drawing::new(picture).scale(50.0).ways("sdet dfhe", "highway=primary");
    let drawing = drawing.way("dace", "highway=primary, ref=N <2>");
    write(&format!("{name}.osm"), drawing.xml());
    text(&format!("build {name}.osm -o {name}.cwm"));
    let [from, to] = ['s', 't'].map(|mark| drawing.at(mark));
    let [from, to] = [from, to].map(|at| format!("{},{}", at.lat_degrees(), at.lon_degrees()));
    write(&format!("{name}.csv"), format!("from_lat,from_lon,to_lat,to_lon\n{from},{to}\n"));
    format!("{name}.cwm --from {from} --to {to}")
}

#[test]
fn every_format_has_the_alternatives_and_says_if_there_are_too_few() {
    let trip = format!("route {}", three_roads("others"));
    let plain = &rows(&format!("{trip} --format json --storage sd"))[0];
    let route = &rows(&format!("{trip} --format json --storage sd --alternatives 3"))[0];
    assert!(plain.get("alternatives").is_none() && plain["geometry"] == route["geometry"]);
    assert!(route["stats"]["scans"].as_u64() > plain["stats"]["scans"].as_u64());
    let others = route["alternatives"].as_array().unwrap();
    let names: Vec<_> = others.iter().map(|other| other["name"].as_str().unwrap()).collect();
    assert_eq!(names, ["N <2>", "primary roads to the south"]);
    for (other, metres) in others.iter().zip([1500.0, 1600.0]) {
        assert!((other["distance_m"].as_f64().unwrap() - metres).abs() < 5.0, "{other}");
        assert_eq!(other["geometry"].as_array().unwrap().len(), 6);
        assert_eq!(other["instructions"].as_array().unwrap().last().unwrap()["kind"], "arrive");
    }
    let note = "Only 2 of 3 alternatives were found";
    assert!(route["notices"][0].as_str().unwrap().starts_with(note));

    let row = &rows("route others.cwm --pairs others.csv --alternatives 1")[0];
    assert_eq!(row["alternatives"].as_array().unwrap().len(), 1);
    assert!(row["alternatives"][0]["cost"] == others[0]["cost"] && row.get("notices").is_none());
    let features = &rows(&format!("{trip} --format geojson --alternatives 2"))[0]["features"];
    assert_eq!(features[2]["geometry"]["coordinates"], others[1]["geometry"]);
    assert_eq!(features[1]["properties"]["name"], "N <2>");
    let gpx = text(&format!("{trip} --format gpx --alternatives 2"));
    assert!(gpx.matches("<trk>").count() == 3 && gpx.rfind("<rte>") < gpx.find("<trk>"));
    assert!(gpx.contains("<name>Alternative 1, via N &lt;2&gt;: 1.5 km"), "{gpx}");
    let words = text(&format!("{trip} --alternatives 3"));
    assert!(
        words.contains("Alternative 2, via primary roads to the south") && words.contains(note)
    );
    assert_fails(&format!("{trip} --alternatives 4"), 2, "at most 3 alternatives");
}

#[test]
fn a_drive_takes_the_chosen_alternative_or_says_that_there_is_none() {
    let trip = format!("drive {}", three_roads("chosen"));
    let events = rows(&format!("{trip} --choose 2 --json"));
    let route = events.iter().find(|event| event["event"] == "route").unwrap();
    assert!((route["distance_m"].as_f64().unwrap() - 1600.0).abs() < 5.0, "{route}");
    assert_eq!(events.last().unwrap()["arrived"], true);
    let words = text(&format!("{trip} --choose 3"));
    assert!(words.contains("There is no alternative 3, so the best route is driven."), "{words}");
}
