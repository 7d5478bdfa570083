//! What the tags of ways and nodes mean to each profile.

use super::support::*;
use cairnway_core::conditions::Avoid;
use cairnway_formats::{RoadClass, RoadFlags};
use cairnway_host::Changes;
use cairnway_testkit::Drawing;

fn speed(map: &Drawing, from: char, to: char) -> f64 {
    let trip = trip(map, "car", from, to).unwrap();
    trip.metres / trip.seconds * 3.6
}

#[test]
fn the_most_specific_access_key_wins_on_ways_and_nodes() {
    let table = [
        ("access=no", ""),
        ("access=no, motorcar=yes", "car"),
        ("access=no, vehicle=yes, motor_vehicle=no", "bike"),
        ("access=yes, vehicle=no", "foot"),
        ("vehicle=no, motorcar=unheard_of", "foot"),
        ("access=private, foot=yes", "foot"),
    ];
    assert_users(street, "ad", &table);
    assert_users(with_node, "ad", &table);
}

#[test]
fn general_access_does_not_open_footpaths_or_steps_to_cars() {
    for kind in ["footway", "path", "steps", "cycleway", "pedestrian"] {
        let map = Drawing::new("a-b-c-d").ways("ab cd", STREET);
        let map = map.way("bc", &format!("highway={kind}, access=permissive"));
        assert_eq!(route(&map, "car", "ad"), "none", "{kind}");
        assert_eq!(route(&map, "foot", "ad"), "abcd", "{kind}");
    }
    assert_eq!(route(&kilometre("highway=pedestrian, motor_vehicle=yes"), "car", "ab"), "ab");
}

#[test]
fn a_list_of_access_values_is_split() {
    let tags = "motor_vehicle=destination;agricultural";
    assert_eq!(users(&street(tags), "ad"), "bike foot");
    assert_eq!(route(&kilometre(&format!("{STREET}, {tags}")), "car", "ab"), "ab");
    let closed = kilometre("highway=residential, motor_vehicle=forestry; agricultural");
    assert_eq!(route(&closed, "car", "ab"), "none");
}

#[test]
fn private_and_destination_roads_serve_the_ends_of_a_route_but_not_its_middle() {
    for access in ["private", "destination"] {
        let picture = "
            a-b-m-c-d
              | h |
              |   |
              e---f";
        let map = Drawing::new(picture).scale(500.0).ways("ab cd befc", STREET);
        let map = map.ways("bmc mh", &format!("{STREET}, access={access}"));
        for profile in ["car", "bike", "foot", "car-shortest"] {
            assert_eq!(route(&map, profile, "ad"), "abefcd");
            assert_eq!(route(&map, profile, "ah"), "abmh");
            assert_eq!(route(&map, profile, "hd"), "hmcd");
        }
        assert_near(trip(&map, "foot", 'a', 'h').unwrap().seconds, 2500.0 * 3.6 / 5.0);
    }
}

#[test]
fn a_destination_zone_gives_no_right_to_private_roads() {
    let picture = "
        a-b-c-m-d-h
            |   |
            e---f";
    let map = Drawing::new(picture)
        .way("ab", STREET)
        .ways("bc cefd dh", "highway=residential, access=destination")
        .way("cmd", "highway=residential, access=private");
    assert_eq!(route(&map, "car", "ah"), "abcefdh");
    assert_eq!(route(&map, "car", "ha"), "hdfecba");
}

#[test]
fn an_untagged_car_park_inside_an_estate_is_no_reason_for_a_detour() {
    let picture = "
                    p
        a-----b-c---m---d-h
                |       |
                e-------f";
    let map = Drawing::new(picture)
        .ways("ab mp", STREET)
        .ways("bc cmd cefd dh", "highway=residential, access=private");
    assert_eq!(route(&map, "car", "ah"), "abcmdh");
}

#[test]
fn a_private_gate_bars_through_traffic_but_not_those_who_live_behind_it() {
    assert_eq!(users(&with_node("barrier=gate, access=private"), "ad"), "");
    let map = Drawing::new("a---g-h").way("agh", STREET).node('g', "barrier=gate, access=private");
    assert_eq!(route(&map, "car", "ah"), "agh");
    let leaving = trip(&map, "foot", 'h', 'a').unwrap();
    assert_near(leaving.cost as f64 / 100.0, leaving.seconds);
}

#[test]
fn one_way_values_open_the_right_directions() {
    let all = "car bike foot";
    for (tags, along, against) in [
        ("oneway=yes", all, "foot"),
        ("oneway=-1", "foot", all),
        ("oneway=reversible", "foot", "foot"),
        ("oneway=alternating", all, all),
        ("junction=roundabout", all, "foot"),
        ("junction=roundabout, oneway=no", all, all),
        ("oneway:foot=yes", all, "car bike"),
        ("motor_vehicle:backward=no", all, "bike foot"),
    ] {
        assert_eq!(users(&street(tags), "ad"), along, "{tags}");
        assert_eq!(users(&street(tags), "da"), against, "{tags}");
    }
    assert_eq!(users(&short_cut("highway=motorway"), "ad"), "car");
    assert_eq!(users(&short_cut("highway=motorway"), "da"), "");
}

#[test]
fn an_alternating_road_has_a_delay() {
    let seconds = |tags| trip(&street(tags), "car", 'a', 'd').unwrap().seconds;
    assert_near(seconds("oneway=alternating") - seconds("oneway=no"), 60.0);
}

#[test]
fn contraflow_cycling_must_be_tagged() {
    let table = [
        ("oneway=yes, cycleway:left=track", "foot"),
        ("oneway=yes, oneway:bicycle=no", "bike foot"),
        ("oneway=yes, cycleway=opposite", "bike foot"),
        ("oneway=yes, cycleway:left=opposite_lane", "bike foot"),
        ("oneway=yes, bicycle:backward=yes", "bike foot"),
        ("oneway=yes, cycleway:left=lane, cycleway:left:oneway=-1", "bike foot"),
        ("oneway=yes, cycleway:right=track, cycleway:right:oneway=no", "bike foot"),
        ("oneway=yes, cycleway=track, cycleway:oneway=no", "bike foot"),
        ("oneway=yes, cycleway:backward=lane", "bike foot"),
        ("oneway=yes, bicycle:lanes:backward=designated", "bike foot"),
        ("oneway=yes, cycleway:right=lane, cycleway:right:oneway=yes", "foot"),
        ("oneway=yes, cycleway:left=separate, cycleway:left:oneway=-1", "foot"),
        ("oneway=yes, cycleway=opposite, oneway:bicycle=yes", "foot"),
    ];
    assert_users(street, "da", &table);
    let reversed = street("oneway=-1, cycleway:right=lane, cycleway:right:oneway=yes");
    assert_eq!(users(&reversed, "ad"), "bike foot");
}

#[test]
fn a_bollard_blocks_by_mode_and_both_sides_stay_reachable() {
    let map = with_node("barrier=bollard");
    assert_eq!(users(&map, "ad"), "bike foot");
    assert_eq!(route(&map, "car", "am"), "abm");
    assert_eq!(route(&map, "car", "dm"), "dcm");
}

#[test]
fn each_barrier_has_a_default_that_access_tags_override() {
    let line = |tags: &str| Drawing::new("a-m-d").way("amd", STREET).node('m', tags);
    let all = "car bike foot";
    let table = [
        ("barrier=gate", all),
        ("barrier=gate, access=no, motorcar=yes", "car"),
        ("barrier=bollard, motorcar=yes", all),
        ("barrier=bollard, access=destination", "bike foot"),
        ("barrier=kerb, kerb=lowered", all),
        ("barrier=kerb, kerb=raised", "bike foot"),
        ("barrier=toll_booth", all),
        ("barrier=turnstile", "foot"),
        ("barrier=wall", ""),
        ("barrier=fence, sensory=audible", all),
        ("barrier=gate;bollard", "bike foot"),
        ("barrier=height_restrictor, maxheight=1.5", "bike foot"),
        ("highway=crossing, bicycle=no", all),
    ];
    assert_users(line, "ad", &table);
}

#[test]
fn speed_limits_are_parsed_and_capped_by_road_class() {
    for (tags, expected) in [
        ("highway=primary", 60.0),
        ("highway=primary, maxspeed=50", 40.0),
        ("highway=primary, maxspeed=none", 85.0),
        ("highway=residential, maxspeed=100", 40.0),
        ("highway=primary, maxspeed=walk", 5.6),
        ("highway=primary, maxspeed=15 mph", 19.0),
        ("highway=primary, maxspeed=DE:urban", 40.0),
        ("highway=primary, maxspeed=DE:zone:30", 24.0),
        ("highway=primary, maxspeed=50;80", 40.0),
        ("highway=primary, maxspeed=signals", 60.0),
        ("highway=primary, maxspeed=0", 60.0),
        ("highway=primary, maxspeed=90, surface=cobblestone", 30.0),
    ] {
        assert_near(speed(&kilometre(tags), 'a', 'b'), expected);
    }
    let map = kilometre("highway=primary, maxspeed=80, maxspeed:backward=30");
    assert_near(speed(&map, 'a', 'b'), 64.0);
    assert_near(speed(&map, 'b', 'a'), 24.0);
}

#[test]
fn a_ferry_takes_its_tagged_duration_however_it_is_written() {
    for (duration, seconds) in [
        ("25", 1500.0),
        ("01:30", 5400.0),
        ("00:10:30", 630.0),
        ("PT1H15M", 4500.0),
        ("P1DT2H", 93_600.0),
        ("a while", 240.0),
    ] {
        let map = kilometre(&format!("route=ferry, duration={duration}"));
        for profile in ["car", "foot"] {
            assert_near(trip(&map, profile, 'a', 'b').unwrap().seconds, seconds);
        }
    }
}

#[test]
fn a_ferry_shares_its_duration_among_its_edges_and_is_boarded_once() {
    let picture = "
        q-a-b-----c
            d";
    let map = Drawing::new(picture).way("qa", STREET).way("bd", "route=ferry");
    let map = map.way("abc", "route=ferry, duration=40");
    assert_near(trip(&map, "foot", 'b', 'c').unwrap().seconds, 1800.0);
    assert_near(trip(&map, "foot", 'q', 'c').unwrap().seconds, 36.0 + 600.0 + 2400.0);
}

#[test]
fn a_passenger_ferry_takes_no_cars() {
    assert_eq!(route(&kilometre("route=ferry, foot=yes"), "car", "ab"), "none");
    assert_eq!(route(&kilometre("route=ferry, foot=yes, motorcar=yes"), "car", "ab"), "ab");
}

#[test]
fn timed_and_seasonal_tags_close_nothing_for_good() {
    let plain = network(&short_cut(STREET));
    for tags in ["access:conditional=no @ (Jan-Jun)", "access:conditional=no @ (Jul-Dec)"] {
        assert_eq!(users(&street(tags), "ad"), "car bike foot");
    }
    assert_eq!(network(&street("seasonal=yes")), plain);
}

#[test]
fn a_square_is_walkable_along_its_outline() {
    let picture = "
        a-b-c-d
          |  /
          e-f";
    let streets = Drawing::new(picture).ways("ab cd", STREET);
    let area = streets.clone().way("bcfeb", "highway=pedestrian, area=yes");
    let multipolygon = streets
        .ways("bcf feb", "")
        .relation(&[("outer", "bcf feb")], "type=multipolygon, highway=pedestrian");
    for map in [area, multipolygon] {
        assert_eq!(route(&map, "foot", "ad"), "abcd");
        assert_eq!(route(&map, "car", "ad"), "none");
    }
}

#[test]
fn signals_delay_only_the_traffic_that_they_face() {
    let seconds = |tags, from, to| trip(&with_node(tags), "car", from, to).unwrap().seconds;
    let (free, signals) = (seconds("", 'a', 'd'), "highway=traffic_signals");
    assert_near(seconds(signals, 'd', 'a') - free, 3.0);
    let facing = "highway=traffic_signals, traffic_signals:direction=forward";
    assert_eq!(seconds(facing, 'a', 'd'), seconds(signals, 'a', 'd'));
    assert!(seconds(facing, 'd', 'a') < free + 0.1);
}

#[test]
fn a_cyclist_pushes_at_walking_pace() {
    let seconds = |tags| trip(&kilometre(tags), "bike", 'a', 'b').unwrap().seconds;
    assert_near(seconds("highway=footway"), 800.0);
    assert_near(seconds("highway=cycleway, bicycle=dismount"), 800.0);
    assert_near(seconds("highway=footway, bicycle=yes"), 3600.0 / 13.0);
}

#[test]
fn a_profile_never_uses_what_it_avoids() {
    for (avoided, tags) in [
        ("toll", "highway=primary, toll=yes"),
        ("tunnel", "highway=primary, tunnel=yes"),
        ("unpaved", "highway=primary, surface=gravel"),
        ("motorway", "highway=motorway_link"),
        ("ferry", "route=ferry, duration=00:00:10"),
    ] {
        let avoiding = format!("base = 'car-shortest'\navoid = ['{avoided}']");
        assert_eq!(route(&short_cut(tags), &avoiding, "ad"), "abefcd");
        assert_eq!(route(&short_cut(tags), "car-shortest", "ad"), "abmcd");
    }
}

#[test]
fn a_shortest_route_costs_its_length_in_decimetres() {
    let map = short_cut_by("cmb", "highway=living_street, maxspeed=2");
    assert_eq!(route(&map, "car", "ad"), "abefcd");
    let shortest = trip(&map, "car-shortest", 'a', 'd').unwrap();
    assert_eq!((shortest.nodes.as_str(), shortest.cost), ("abmcd", 16_000));
}

#[test]
fn an_edge_has_its_class_flags_and_name() {
    let network = network(&kilometre("highway=trunk_link, bridge=yes, name=A & B, ref=N 1"));
    let kind = network.styles[0].kind;
    assert_eq!((kind.class, kind.flags), (RoadClass::Trunk, RoadFlags::LINK | RoadFlags::BRIDGE));
    assert_eq!((&*network.names[0].street, &*network.names[0].number), ("A & B", "N 1"));
}

#[test]
fn a_value_that_names_a_mode_admits_that_mode_alone() {
    let table = [
        ("access=taxi", ""),
        ("access=share_taxi;minibus", ""),
        ("access=foot", "foot"),
        ("vehicle=bicycle", "bike foot"),
        ("motor_vehicle=emergency_vehicle", "bike foot"),
        ("motor_vehicle=bus,motorcar", "car bike foot"),
        ("access:motorcar=No", "bike foot"),
    ];
    assert_users(street, "ad", &table);
}

#[test]
fn a_road_is_as_open_as_its_best_lane() {
    let all = "car bike foot";
    let table = [
        ("motor_vehicle:lanes=no|no, bus:lanes=designated|designated", "bike foot"),
        ("motor_vehicle:lanes=no|yes", all),
        ("motor_vehicle:lanes=no|", all),
        ("access:lanes=no|no", "foot"),
        ("access:lanes=no|yes, motor_vehicle:lanes=|no", "bike foot"),
        ("access:lanes=no|no, motorcar=yes", "car foot"),
        ("vehicle:lanes:forward=no", "foot"),
        ("vehicle:lanes:backward=no", all),
    ];
    assert_users(street, "ad", &table);
}

#[test]
fn a_car_train_takes_cars_whoever_else_it_names() {
    let train = kilometre("route=shuttle_train, bicycle=yes, foot=yes");
    assert_eq!(route(&train, "car", "ab"), "ab");
    assert_eq!(route(&kilometre("route=ferry, foot=yes, motorcar=yes"), "truck", "ab"), "ab");
    assert_eq!(route(&kilometre("route=ferry, motorcar=yes, hgv=no"), "truck", "ab"), "none");
}

#[test]
fn speed_limits_go_by_mode_then_direction_then_condition() {
    let speed_of = |profile, tags: &str| {
        let map = kilometre(&format!("highway=primary, maxspeed=100, {tags}"));
        3600.0 / trip(&map, profile, 'a', 'b').unwrap().seconds
    };
    assert_near(speed_of("truck", "maxspeed:hgv=50, maxspeed:forward=70"), 40.0);
    assert_near(speed_of("truck", "maxspeed:hgv=50, maxspeed:hgv:forward=30"), 24.0);
    assert_near(speed_of("truck", "maxspeed:conditional=60 @ (weight>7.5)"), 48.0);
    assert_near(speed_of("car", "maxspeed:conditional=60 @ (weight>7.5)"), 80.0);
    assert_near(speed_of("car", "maxspeed:lanes=50|70"), 56.0);
}

#[test]
fn a_toll_is_avoided_by_those_who_would_pay_it() {
    let payers = |map: &Drawing| {
        let pays = |profile: &&str| {
            assert_eq!(route(map, profile, "ad"), "abmcd");
            let mut changes = Changes::default();
            changes.avoid = Avoid::TOLL;
            route_under(map, profile, "ad", changes) == "abefcd"
        };
        ["car", "truck", "bike"].into_iter().filter(pays).collect::<Vec<_>>().join(" ")
    };
    for (tags, expected) in [
        ("toll=yes", "car truck bike"),
        ("toll=yes, toll:bicycle=no", "car truck"),
        ("toll:hgv=yes", "truck"),
        ("toll:conditional=yes @ (weight>7.5)", "truck"),
        ("toll:motor_vehicle:conditional=yes @ (Mo-Fr 07:00-18:00)", "car truck"),
    ] {
        assert_eq!(payers(&street(tags)), expected, "{tags}");
    }
    for (tags, expected) in [
        ("barrier=toll_booth", "car truck bike"),
        ("highway=toll_gantry, toll=no, toll:hgv=yes", "truck"),
        ("barrier=toll_booth, toll=no", ""),
    ] {
        assert_eq!(payers(&with_node(tags)), expected, "{tags}");
    }
}

#[test]
fn a_value_that_is_not_understood_is_counted() {
    let counted =
        [("ways and nodes with an access, one-way or limit value that is not understood", 1)];
    for tags in
        ["access=maybe", "oneway=perhaps", "maxheight=low", "maxweight=7500", "maxspeed=fast"]
    {
        assert_eq!(report(&street(tags), "truck"), counted, "{tags}");
    }
    assert_eq!(report(&with_node("barrier=gate, maxheight=low"), "truck"), counted);
    assert_eq!(report(&street("maxheight=default, maxspeed=signals, horse=maybe"), "truck"), []);
}
