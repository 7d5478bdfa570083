//! Tags that hold for one lane or one direction.

use super::support::*;
use cairnway_core::conditions::Avoid;
use cairnway_host::Changes;

const ALL: &str = "car bike foot";
const NO_CARS: &str = "bike foot";

#[test]
fn a_road_whose_lanes_are_all_reserved_is_closed_to_cars() {
    let table = [
        ("bus:lanes=designated|designated", NO_CARS),
        ("psv:lanes:forward=designated", NO_CARS),
        ("oneway=yes, hov:lanes=designated|designated", NO_CARS),
        ("oneway=yes, bus:lanes=|designated, access:lanes=no|", NO_CARS),
        ("oneway=yes, bus:lanes=designated|, taxi:lanes=|designated", NO_CARS),
        ("oneway=yes, lanes=1, lanes:psv=1", NO_CARS),
        ("lanes=2, lanes:bus=2", NO_CARS),
        ("lanes=2, lanes:bus:forward=1", NO_CARS),
        ("lanes=3, lanes:backward=2, lanes:psv:forward=1", NO_CARS),
        ("hov=designated", NO_CARS),
        ("psv:lanes:backward=designated", ALL),
        ("bus:lanes=yes|yes", ALL),
        ("oneway=yes, bus:lanes=|designated", ALL),
        ("oneway=yes, lanes=3, bus:lanes=designated", ALL),
        ("oneway=yes, bus:lanes=designated|designated, access:lanes=yes|no", ALL),
        ("bus:lanes=designated|designated, motor_vehicle=yes", ALL),
        ("oneway=yes, lanes=2, lanes:psv=1", ALL),
        ("oneway=yes, oneway:psv=no, lanes=1, lanes:psv=1", ALL),
        ("lanes=3, lanes:forward=2, lanes:psv:forward=1", ALL),
        ("lanes:psv=1", ALL),
    ];
    assert_users(street, "ad", &table);
    let bus = "base = 'car'\naccess.keys = ['bus', 'psv', 'motor_vehicle', 'vehicle', 'access']";
    assert_eq!(route(&street("lanes=2, lanes:psv=2"), bus, "ad"), "abmcd");
}

#[test]
fn a_lane_can_be_reserved_at_some_hours() {
    let map = street("oneway=yes, bus:lanes:conditional=designated @ (07:00-10:00)");
    let routes = ["03-02T08:00", "03-02T11:00"].map(|time| route_at(&map, "car", "ad", time));
    assert_eq!(routes, ["abefcd", "abmcd"]);
}

#[test]
fn a_toll_is_avoided_only_in_its_direction_and_by_its_vehicles() {
    for (tags, profile, expected) in [
        ("toll:forward=yes", "car", [true, false]),
        ("toll:backward=yes", "car", [false, true]),
        ("toll=yes, toll:forward=no", "car", [false, true]),
        ("toll=yes, toll:hgv:backward=no", "truck", [true, false]),
        ("toll=yes, toll:hgv:backward=no", "car", [true, true]),
        ("toll:N3=yes", "truck", [true, true]),
        ("toll:N2=yes", "truck", [false, false]),
        ("toll:N3=yes", "car", [false, false]),
    ] {
        let goes_round = |ends| {
            let mut changes = Changes::default();
            changes.avoid = Avoid::TOLL;
            route_under(&street(tags), profile, ends, changes).contains('e')
        };
        assert_eq!(["ad", "da"].map(goes_round), expected, "{tags} for {profile}");
    }
}

#[test]
fn nobody_walks_against_an_escalator() {
    let map = short_cut("highway=steps, conveying=forward");
    assert_eq!(["ad", "da"].map(|ends| route(&map, "foot", ends)), ["abmcd", "dcfeba"]);
}
