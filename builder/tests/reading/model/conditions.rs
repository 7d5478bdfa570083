//! Conditional tags on ways, nodes and turn restrictions.

use super::support::*;
use cairnway_testkit::Drawing;

const SHORT: &str = "abmcd";
const ROUND: &str = "abefcd";

/// Those of the hours 3, 7, 11, 15 and 23 of a Monday at which a route takes the short cut.
fn open_hours(map: &Drawing, profile: &str) -> Vec<u8> {
    let is_open = |hour: &u8| {
        let route = route_at(map, profile, "ad", &format!("03-02T{hour:02}:00"));
        assert!(route == SHORT || route == ROUND, "{route}");
        route == SHORT
    };
    [3, 7, 11, 15, 23].into_iter().filter(is_open).collect()
}

#[test]
fn the_last_clause_and_the_most_specific_key_decide_on_ways_and_nodes() {
    let cases: &[(&str, &[u8])] = &[
        ("motor_vehicle:conditional=no @ (06:00-22:00); yes @ (10:00-12:00)", &[3, 11, 23]),
        ("motor_vehicle:conditional=yes @ (10:00-12:00); no @ (06:00-22:00)", &[3, 23]),
        (
            "access:conditional=no @ (06:00-22:00), motorcar:conditional=yes @ 10:00-12:00",
            &[3, 11, 23],
        ),
        ("access:conditional=no @ (06:00-22:00), motorcar=yes", &[3, 7, 11, 15, 23]),
        ("access=yes, vehicle:conditional=private @ (22:00-06:00)", &[7, 11, 15]),
        ("access:conditional=no @ (Mo-Fr 06:00-22:00; 10:00-12:00 off)", &[3, 11, 23]),
        ("access:conditional=no @ (Mar AND 10:00-16:00)", &[3, 7, 23]),
        ("access:conditional=no @ (Apr AND 10:00-16:00)", &[3, 7, 11, 15, 23]),
        ("access:conditional=no @ (Su 22:00-05:00)", &[7, 11, 15, 23]),
        ("opening_hours=Mo-Fr 09:00-17:00", &[11, 15]),
    ];
    for (tags, expected) in cases {
        assert_eq!(open_hours(&street(tags), "car"), *expected, "{tags}");
        assert_eq!(open_hours(&with_node(tags), "car"), *expected, "node with {tags}");
    }
}

#[test]
fn conditions_apply_by_direction_and_by_lane() {
    let cases: &[(&str, &[u8])] = &[
        ("vehicle:backward:conditional=no @ (06:00-12:00)", &[3, 7, 11, 15, 23]),
        ("vehicle:conditional=no @ (06:00-12:00), vehicle:forward=yes", &[3, 7, 11, 15, 23]),
        ("vehicle:forward:conditional=no @ (06:00-12:00), vehicle=yes", &[3, 15, 23]),
        ("vehicle:lanes=no|yes, vehicle:lanes:conditional=|no @ (06:00-12:00)", &[3, 15, 23]),
        ("oneway:conditional=-1 @ (06:00-12:00)", &[3, 15, 23]),
        ("oneway=yes, oneway:conditional=-1 @ (14:00-20:00)", &[3, 7, 11, 23]),
    ];
    for (tags, expected) in cases {
        assert_eq!(open_hours(&street(tags), "car"), *expected, "{tags}");
        assert_eq!(open_hours(&street(tags), "bike"), *expected, "{tags}");
    }
}

#[test]
fn a_condition_opens_a_road_for_its_hours_alone() {
    for tags in [
        "motor_vehicle=no, motor_vehicle:conditional=yes @ (10:00-12:00)",
        "access=private, motorcar:conditional=yes @ (10:00-12:00)",
        "oneway=reversible, oneway:conditional=yes @ (10:00-12:00); -1 @ (14:00-16:00)",
        "oneway=-1, oneway:conditional=no @ (10:00-12:00)",
        "maxweight=1, maxweight:conditional=none @ (10:00-12:00)",
    ] {
        assert_eq!(open_hours(&street(tags), "car"), [11], "{tags}");
    }
    let node = with_node("access=no, access:conditional=yes @ (10:00-12:00)");
    assert_eq!(open_hours(&node, "car"), [11]);
}

#[test]
fn a_profile_can_keep_roads_closed_that_only_a_condition_opens() {
    let plain = "base = 'car'\naccess.timed_openings = false";
    let map = street("access=no, access:conditional=yes @ (10:00-12:00)");
    assert_eq!(open_hours(&map, plain), [0u8; 0]);
    assert_eq!(route(&map, plain, "ad"), ROUND);
}

#[test]
fn a_condition_on_the_vehicle_needs_no_departure_time() {
    for (tags, car, truck) in [
        ("access:conditional=no @ (weight>7.5)", SHORT, ROUND),
        ("vehicle:conditional=destination @ (length >= 12 m)", SHORT, ROUND),
        ("vehicle=no, vehicle:conditional=yes @ (weight<=3.5)", SHORT, ROUND),
        ("access:conditional=no @ (height>3 AND weight>50)", SHORT, SHORT),
        ("access:conditional=no @ hgv", SHORT, ROUND),
        ("access:conditional=no @ (24/7)", ROUND, ROUND),
    ] {
        assert_eq!(
            ["car", "truck"].map(|own| route(&street(tags), own, "ad")),
            [car, truck],
            "{tags}"
        );
    }
    let map = street("vehicle:conditional=no @ (22:00-06:00 AND weight>7.5)");
    assert_eq!(open_hours(&map, "truck"), [7, 11, 15]);
    assert_eq!(open_hours(&map, "car"), [3, 7, 11, 15, 23]);
}

#[test]
fn an_exception_for_a_purpose_serves_the_ends_of_a_route() {
    for tags in [
        "maxweight=7.5, maxweight:conditional=none @ destination",
        "hgv=no, hgv:conditional=yes @ delivery",
    ] {
        let map = street(tags).node('m', "highway=traffic_signals");
        assert_eq!(route(&map, "truck", "ad"), ROUND, "{tags}");
        assert_eq!(route(&map, "truck", "am"), "abm", "{tags}");
    }
    let low = "maxheight:physical=3, maxheight:conditional=none @ destination";
    assert_eq!(route(&kilometre(&format!("{STREET}, {low}")), "truck", "ab"), "none");
}

#[test]
fn a_condition_that_is_not_understood_is_counted_and_changes_nothing() {
    let counted = [("ways and nodes with a condition that is not understood", 1)];
    for condition in ["\"when flooded\"", "wet", "(Mo-Su AND snow)", "(sunset-sunrise)", ""] {
        let tags = format!("motor_vehicle:conditional=no @ {condition}");
        for map in [street(&tags), with_node(&tags)] {
            assert_eq!(route_at(&map, "car", "ad", "03-02T23:00"), SHORT, "{tags}");
            assert_eq!(report(&map, "car"), counted, "{tags}");
        }
    }
    assert_eq!(route(&street("access=no, access:conditional=yes @ dry"), "car", "ad"), ROUND);
    for (tags, reason) in [
        ("access:conditional=no @ (Su,PH)", "conditions whose holidays count as ordinary days"),
        (
            "maxspeed:conditional=30 @ (22:00-06:00)",
            "ways and nodes with a timed change that is not a closure",
        ),
    ] {
        assert_eq!(report(&street(tags), "car"), [(reason, 1)], "{tags}");
    }
}

/// A divided road with a gap `bme`, which a side road from `s` also uses.
fn divided_road(restriction: &str) -> Drawing {
    let picture = "
        f--e-------g
           |       |
           m       |
           |       |
        a--b-------c
           |
           +---------------------s";
    let map = Drawing::new(picture).ways("ab bcge ef", "highway=residential, oneway=yes");
    map.ways("bm me sb", STREET).restriction("ab", "bm me", "ef", restriction)
}

#[test]
fn a_timed_restriction_with_via_ways_holds_for_that_sequence_at_those_times() {
    let map = divided_road("restriction:conditional=no_u_turn @ (Mo-Sa 08:00-19:00)");
    assert_eq!(route_at(&map, "car", "af", "03-02T12:00"), "abcgef");
    assert_eq!(route_at(&map, "car", "sf", "03-02T12:00"), "sbmef");
    assert_eq!(route_at(&map, "car", "af", "03-02T20:00"), "abmef");
    assert_eq!(route(&map, "car", "af"), "abmef");
    assert_eq!(report(&map, "car"), []);

    let map = divided_road("restriction:conditional=only_u_turn @ (08:00-19:00)");
    assert_eq!(route_at(&map, "car", "as", "03-02T20:00"), "abs");
    assert_eq!(route_at(&map, "car", "af", "03-02T12:00"), "abmef");
}

#[test]
fn a_turn_restriction_has_exceptions_by_time_and_by_vehicle() {
    let map = divided_road("restriction=no_u_turn, restriction:conditional=none @ (22:00-06:00)");
    assert_eq!(route_at(&map, "car", "af", "03-02T12:00"), "abcgef");
    assert_eq!(route_at(&map, "car", "af", "03-02T23:00"), "abmef");
    let map = divided_road("restriction:conditional=no_u_turn @ (length>6)");
    assert_eq!(["car", "truck"].map(|own| route(&map, own, "af")), ["abmef", "abcgef"]);
    let map = divided_road("restriction:conditional=no_u_turn @ wet");
    assert_eq!(
        report(&map, "car"),
        [("turn restrictions with a condition that is not understood", 1)]
    );
}
