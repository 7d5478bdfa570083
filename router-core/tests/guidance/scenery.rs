//! The roads in a rectangle.

use cairnway_core::{Coordinate, RoadClass, Router, Scenery, Storage};
use cairnway_testkit::Drawing;

use crate::support::{Flaky, STREET, image, retry};

fn town(lat: f64, lon: f64) -> Drawing {
    let picture = "
        a-----------------b--c--d
        |        2        |  |
        |      1          |  e
        |                 |     4
        f---------g-------h   p
                  |          3
                  i";
    let map = Drawing::new(picture).origin(lat, lon).ways("ab bc cd ce afg gh hb gi", STREET);
    map.way("hp", "highway=footway").restriction("ab", "bc", "ce", "restriction=no_right_turn")
}

/// The nodes of each road between two corners, in alphabetical order.
fn roads<S: Storage>(map: &Drawing, router: &mut Router<'_, S>, mut scenery: Scenery) -> String {
    let letter = |at: Coordinate| {
        let is_near = |other: Coordinate| {
            at.lat.abs_diff(other.lat) < 200 && at.lon.abs_diff(other.lon) < 200
        };
        map.nodes().find(|node| is_near(node.1)).unwrap().0
    };
    let mut roads = Vec::new();
    while retry(|| scenery.next_road(router)).is_some() {
        let points = std::iter::from_fn(|| retry(|| scenery.next_point(router)));
        let mut letters: Vec<_> = points.map(letter).collect();
        letters.sort_unstable();
        roads.push(String::from_iter(letters));
    }
    roads.sort();
    roads.join(" ")
}

#[test]
fn each_road_that_reaches_the_rectangle_is_listed_once_without_its_copies() {
    for (lat, lon, period) in [(45.0, 9.0, 0), (45.0, 9.0, 2), (-75.0, 179.99, 3)] {
        let (map, mut buffer) = (town(lat, lon), [0; 16 << 10]);
        let image = image(&map);
        let mut router =
            Router::open(Flaky { image: image.bytes(), period: 0, reads: 0 }, &mut buffer).unwrap();
        router.storage().period = period;
        let mut within = |corners, hidden: &[RoadClass]| {
            let scenery = Scenery::new(&router, corners).without(hidden);
            roads(&map, &mut router, scenery)
        };
        let globe =
            [-1, 1].map(|sign| Coordinate { lat: sign * 900_000_000, lon: sign * 1_800_000_000 });
        assert_eq!(within(globe, &[]), "abfg bc bh cd ce gh gi hp");
        assert_eq!(within(globe, &[RoadClass::Residential]), "hp");
        assert_eq!(within([map.at('1'), map.at('2')], &[]), "");
        assert_eq!(within([map.at('3'), map.at('4')], &[]), "hp");
        // Both ends of this road lie far outside.
        let north = Coordinate { lat: map.at('a').lat + 1000, ..map.at('2') };
        assert_eq!(within([map.at('1'), north], &[]), "abfg");
        assert_eq!(within([Coordinate::default(); 2], &[]), "");
    }
}
