//! Conditional tags on ways, nodes and turn restrictions.

use super::support::*;
use cairnway_core::conditions::Hours;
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
        ("maxwidth:forward:conditional=0.3 @ (06:00-12:00)", &[3, 15, 23]),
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
        "motor_vehicle=destination, motor_vehicle:conditional=yes @ (10:00-12:00)",
    ] {
        assert_eq!(open_hours(&street(tags), "car"), [11], "{tags}");
        assert_eq!(untimed(&street(tags), "car", "ad"), (ROUND.into(), Hours::Always), "{tags}");
    }
    let node = with_node("access=no, access:conditional=yes @ (10:00-12:00)");
    let contraflow = street("oneway=-1, oneway:bicycle:conditional=no @ (10:00-12:00)");
    for (map, profile) in [(&node, "car"), (&node, "foot"), (&contraflow, "bike")] {
        assert_eq!(open_hours(map, profile), [11], "{profile}");
        assert_eq!(untimed(map, profile, "ad").0, ROUND, "{profile}");
    }
}

#[test]
fn a_route_without_a_time_says_that_it_uses_a_road_that_is_closed_at_times() {
    let map = street("oneway:conditional=yes @ (06:00-12:00)");
    assert_eq!(untimed(&map, "car", "da"), ("dcmba".into(), Hours::ClosedAtTimes));
    assert_eq!(untimed(&map, "car", "ad"), (SHORT.into(), Hours::Always));
    assert_eq!(untimed(&map, "foot", "da"), ("dcmba".into(), Hours::Always));
}

#[test]
fn a_route_without_a_time_ends_where_the_plain_tags_let_it() {
    let picture = "
        a-------------------b---c
                            |
                            1
                            |
                            d-2-e";
    let spur = |access: &str| {
        let tags = format!("{STREET}, access={access}, access:conditional=yes @ (10:00-12:00)");
        Drawing::new(picture).ways("ab bc de", STREET).way("bd", &tags)
    };
    let ends = |map: &Drawing, ends, time| route_between_points(map, "car", ends, time);
    assert_eq!(ends(&spur("no"), "ad", Some("03-02T11:00")), "abd");
    assert_eq!(ends(&spur("no"), "a1", None), "ab");
    assert_eq!(ends(&spur("no"), "1a", None), "ba");
    assert_eq!(ends(&spur("no"), "ae", None), "abc");
    assert_eq!(ends(&spur("private"), "ae", None), "abde");
    assert_eq!(ends(&spur("private"), "ae", Some("03-02T20:00")), "abde");
}

#[test]
fn a_start_on_a_one_way_street_goes_against_it_only_in_its_two_way_hours() {
    let map = street("oneway=yes, oneway:conditional=no @ (10:00-12:00)");
    assert_eq!(route_between_points(&map, "car", "ma", Some("03-02T11:00")), "mba");
    assert_eq!(route_between_points(&map, "car", "ma", Some("03-02T20:00")), "mcfeba");
    assert_eq!(route_between_points(&map, "car", "ma", None), "mcfeba");
}

#[test]
fn a_road_for_destinations_at_some_hours_serves_the_ends_of_a_route_without_a_wait() {
    let tags = "motor_vehicle:conditional=destination @ (06:00-12:00)";
    assert_eq!(open_hours(&with_node(tags), "car"), [3, 15, 23]);
    let map = street(tags).node('m', "highway=traffic_signals");
    assert_eq!(open_hours(&map, "car"), [3, 15, 23]);
    assert_eq!(report(&map, "car"), []);
    let [free, charged] =
        ["03-02T03:00", "03-02T11:00"].map(|time| totals_at(&map, "car", "am", time));
    assert_eq!(charged.centiseconds, free.centiseconds);
    assert_eq!(charged.cost.0, free.cost.0 + 3 * 360_000);
}

#[test]
fn a_condition_may_name_years() {
    let days = ["01-15", "03-02", "06-30", "07-01", "12-31"];
    let cases: &[(&str, &[&str])] = &[
        ("2026 Mar 02-2026 Jun 30", &["03-02", "06-30"]),
        ("2026 Mar 02-Jun 30", &["03-02", "06-30"]),
        ("2025 Dec 01-2026 Feb 01", &["01-15"]),
        ("2024 Aug 01 - 2026 Mar 02", &["01-15", "03-02"]),
        ("2026 Jul 01-2028 Jan 31", &["07-01", "12-31"]),
        ("2026 Mar-Jun Mo 08:00-18:00", &["03-02"]),
        ("2025-2027", &days),
        ("2026", &days),
        ("2025 Mar 02-2025 Jun 30", &[]),
        ("2027", &[]),
    ];
    for (dates, expected) in cases {
        let map = street(&format!("access:conditional=no @ ({dates})"));
        let is_closed = |day: &&str| route_at(&map, "car", "ad", &format!("{day}T11:00")) == ROUND;
        assert_eq!(days.into_iter().filter(is_closed).collect::<Vec<_>>(), *expected, "{dates}");
        assert_eq!(report(&map, "car"), [], "{dates}");
    }
}

#[test]
fn times_are_read_as_mappers_write_them() {
    for condition in [
        "Mo-Fr 06:00-12:00",
        "(Mo-Fr 6:00-12:00)",
        "(Mo - Fr 06:00 - 12:00)",
        "(mo-fr 06:00-12:00)",
        "(Mon-Fri 06:00-12:00)",
        "(Mo-Fr 06:00–12:00)",
        "(Mo-Fr 06.00-12.00)",
        "(Mo,We 06:00-08:00,10:00-12:00)",
        "(Mo-Fr 06:00-12:00; PH off)",
        "(Mo-Fr 06:00-12:00);",
        "(Mo-Fr) AND (06:00-12:00)",
        "(06:00-12:00 And Weight ≥ 1 t)",
        "(Oct 15-Apr 15 06:00-12:00)",
        "(March 06:00-12:00)",
        "(Mo-Fr: 06:00-12:00)",
        "(Mo-Fr 06:00-12:00 Sa 14:00-16:00)",
    ] {
        let map = street(&format!("motor_vehicle:conditional=no @ {condition}"));
        assert_eq!(open_hours(&map, "car"), [3, 15, 23], "{condition}");
    }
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
            "ways and nodes with a timed change of speed, or another that cannot be stored",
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
    assert_eq!(untimed(&map, "car", "af").0, "abcgef");
    assert_eq!(untimed(&map, "car", "sf"), ("sbmef".into(), Hours::Always));
    let map = divided_road("restriction:conditional=no_u_turn @ (length>6)");
    assert_eq!(["car", "truck"].map(|own| route(&map, own, "af")), ["abmef", "abcgef"]);
    let map = divided_road("restriction:conditional=no_u_turn @ wet");
    assert_eq!(
        report(&map, "car"),
        [("turn restrictions with a condition that is not understood", 1)]
    );
}
