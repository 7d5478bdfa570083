//! Speed limits on drawn maps, along a route and away from it.

use std::task::Poll;

use cairnway_core::guidance::{Fix, Follower, SpeedLimit, SpeedLimits, Stage};
use cairnway_core::{Heading, Router};
use cairnway_host::Found;
use cairnway_testkit::Drawing;
use cairnway_testkit::images::{build, drawn_options, read_drawing};

use crate::telling::{found, trip};

const ROAD: &str = "highway=primary";

/// Each stretch with a limit, in whole metres.
pub fn zones(found: &Found) -> Vec<String> {
    let all = found.speed_limits.iter().map(|zone| {
        let speed = zone.limit.value.map_or_else(String::new, |speed| format!("{speed} "));
        format!("{:.0}-{:.0} {speed}{}", zone.start_m, zone.end_m, zone.limit.unit)
    });
    all.collect()
}

fn along(map: &Drawing, profiles: &str, marks: &str) -> Vec<String> {
    zones(&found(map, profiles, &trip(map, marks)))
}

fn stated(tags: &str, profiles: &str) -> String {
    let map = Drawing::new("a---b").way("ab", &format!("{ROAD}, {tags}"));
    along(&map, profiles, "ab").concat().replace("0-100 ", "")
}

#[test]
fn a_limit_is_given_in_its_own_unit_and_only_where_it_is_stated() {
    for (tags, limit) in [
        ("maxspeed=50", "50 km/h"),
        ("maxspeed=30 mph", "30 mph"),
        ("maxspeed=30mph", "30 mph"),
        ("maxspeed=5 knots", "5 knots"),
        ("maxspeed=none", "none"),
        ("maxspeed=walk", "walk"),
        ("maxspeed=signals", "signals"),
        ("maxspeed=DE:urban", "50 km/h"),
        ("maxspeed=DE:motorway", "none"),
        ("maxspeed=DE:zone:30", "30 km/h"),
        ("maxspeed=GB:nsl_single", "60 mph"),
        ("maxspeed=GB:zone20", "20 mph"),
        ("maxspeed=BE-VLG:rural", "70 km/h"),
        ("maxspeed:type=IT:urban", "50 km/h"),
        ("maxspeed=70, maxspeed:type=IT:urban", "70 km/h"),
        ("maxspeed=70, maxspeed:forward=90, maxspeed:backward=30", "90 km/h"),
        ("maxspeed=70, maxspeed:conditional=30 @ wet, maxspeed:hgv=60", "70 km/h"),
        ("", ""),
        ("maxspeed:backward=30", ""),
        ("maxspeed=XX:urban", ""),
        ("maxspeed=ES:urban", ""),
        ("maxspeed=urban", ""),
        ("maxspeed=50;80", ""),
        ("maxspeed=0", ""),
        ("maxspeed=5000", ""),
        ("maxspeed:advisory=40, maxspeed:practical=20", ""),
    ] {
        assert_eq!(stated(tags, "car"), limit, "{tags}");
    }
}

#[test]
fn a_truck_has_its_own_limits() {
    assert_eq!(stated("maxspeed=100, maxspeed:hgv=60", "truck,car"), "60 km/h");
    assert_eq!(stated("maxspeed=100, maxspeed:hgv=60", "car,truck"), "100 km/h");
    assert_eq!(stated("maxspeed=50", "truck,car"), "50 km/h");
    assert_eq!(stated("maxspeed=DE:rural", "truck,car"), "");
}

/// A road whose limits are all too high to slow a bike, so that for a bike it is one edge.
fn folded() -> Drawing {
    Drawing::new("a-1-b---c-2-d---e")
        .way("ab", &format!("{ROAD}, maxspeed=50"))
        .way("cb", &format!("{ROAD}, maxspeed:forward=45, maxspeed:backward=48"))
        .way("cd", ROAD)
        .way("de", &format!("{ROAD}, maxspeed=30 mph"))
}

#[test]
fn a_limit_changes_inside_an_edge_in_both_directions() {
    let map = folded();
    assert_eq!(read_drawing(&map, &["bike"]).edges.len(), 1);
    for profiles in ["bike", "car"] {
        assert_eq!(
            along(&map, profiles, "ae"),
            ["0-100 50 km/h", "100-200 48 km/h", "300-400 30 mph"]
        );
        assert_eq!(
            along(&map, profiles, "ea"),
            ["0-100 30 mph", "200-300 45 km/h", "300-400 50 km/h"]
        );
        assert_eq!(along(&map, profiles, "21"), ["50-150 45 km/h", "150-200 50 km/h"]);
    }
}

fn ready(mut step: impl FnMut() -> Poll<Option<SpeedLimit>>) -> Option<SpeedLimit> {
    (0..100).find_map(|_| if let Poll::Ready(limit) = step() { Some(limit) } else { None }).unwrap()
}

#[test]
fn away_from_a_route_the_limit_is_that_of_the_road_that_runs_the_same_way() {
    let (map, mut buffer) = (folded(), [0; 8192]);
    let image = build(&read_drawing(&map, &["bike"]), &drawn_options());
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let mut limits = SpeedLimits::new(&router);
    let mut at = map.at('b');
    at.lon += 5000;
    let beside = cairnway_core::Coordinate { lat: at.lat + 2000, ..at };
    for (at, heading, speed) in
        [(at, 90, Some(48)), (at, 265, Some(45)), (at, 0, None), (beside, 90, None)]
    {
        let limit = ready(|| limits.step_near(&mut router, at, Heading(heading), 1).unwrap());
        assert_eq!(limit, speed.map(SpeedLimit::KilometresPerHour), "{heading}");
    }
}

#[test]
fn the_cursor_follows_the_traveller_and_takes_up_a_new_route() {
    let (map, mut buffer) = (folded(), [0; 8192]);
    let image = build(&read_drawing(&map, &["car"]), &drawn_options());
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let mut limits = SpeedLimits::new(&router);
    let [fifty, thirty] =
        [SpeedLimit::KilometresPerHour(50), SpeedLimit::MilesPerHour(30)].map(Some);
    for (ends, first, last) in [(['a', 'e'], fifty, thirty), (['e', 'a'], thirty, fifty)] {
        router.route(map.at(ends[0]), map.at(ends[1])).unwrap();
        for (decimetres, limit) in [(10, first), (3500, last), (10, first), (9000, None)] {
            assert_eq!(ready(|| limits.step_along(&mut router, decimetres, 1).unwrap()), limit);
        }
        let mut follower = Follower::new(&router);
        let status = *follower.update(&mut router, &Fix::new(map.at('1'))).unwrap();
        assert_eq!(status.stage, Stage::OnRoute);
        assert_eq!(ready(|| limits.step(&mut router, &status, 1).unwrap()), fifty);
    }
}
