//! Choosing a method, and comparing them all.

use cairnway_host::Algorithm;

use crate::commands::{TRIP, assert_fails, read, rows, text, write};

#[test]
fn a_method_without_its_data_names_the_flag_that_adds_it() {
    assert_fails(&format!("route map.cwm {TRIP} --method bialt-max"), 1, "--methods bialt-max");
    assert_fails("bench map.cwm --methods ch,fastmap", 1, "--methods fastmap");
    assert_fails("build sample.pbf -o no.cwm --methods alt --alt-landmarks 33", 2, "1 to 32");
    assert_fails(&format!("route map.cwm {TRIP} --factor 0.9"), 2, "from 1 to 100");
    assert_fails("bench map.cwm --bins 5-1", 2, "the shorter first");
    assert_fails("bench map.cwm --csv map.cwm", 2, "would replace an input");
}

#[test]
fn an_image_with_all_the_data_routes_and_benches_by_every_method() {
    write("cut.geojson", r#"{"type": "LineString", "coordinates": [[24, 60.17], [26, 60.17]]}"#);
    text("build sample.pbf -o a&b.cwm --methods all --separator-file cut.geojson --exact-radii 0");
    let route = |method: &str| {
        rows(&format!("route a&b.cwm {TRIP} --format json --ram 1MiB --method {method}")).remove(0)
    };
    let best = route("auto")["cost"].as_u64().unwrap();
    for algorithm in Algorithm::all() {
        let found = route(algorithm.name());
        let [least, cost] = ["lower_bound", "cost"].map(|field| found[field].as_u64().unwrap());
        assert!(least <= best && best <= cost, "{algorithm:?}: {best} is not in {least}..={cost}");
        if algorithm.is_exact() {
            assert_eq!([least, cost], [best; 2], "{algorithm:?}");
        }
        assert_eq!(found["exact"], algorithm.is_exact(), "{algorithm:?}");
    }

    let printed =
        text("bench a&b.cwm --count 4 --bins 0.5-1 --ram-sweep --csv b.csv --html b.html");
    let [csv, html] = ["b.csv", "b.html"].map(|name| String::from_utf8(read(name)).unwrap());
    for name in Algorithm::all().map(Algorithm::name) {
        assert!(
            printed.contains(&format!("\n{name} ")) && html.contains(&format!("<td>{name}</td>"))
        );
        assert!(csv.contains(&format!("\n0.5 to 1 km,4,{name},,4,")), "{name} in {csv}");
        assert!(csv.contains(&format!("\n0.5 to 1 km,4,{name},4096,")), "{name} in {csv}");
    }
    assert!(html.contains("a&amp;b.cwm") && html.contains("OpenStreetMap contributors"));
    assert!(html.contains("<polyline") && !html.contains("NaN") && !html.contains("src="));
}
