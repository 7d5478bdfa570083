//! Limits of size and weight, and what is physically impassable.

use super::support::*;
use cairnway_builder::profile::Dimension;
use cairnway_testkit::Drawing;

/// Checks whether the truck, which is 4 m high and weighs 40 t, takes a short cut that a car does.
fn assert_fits(cases: &[(&str, bool)]) {
    for &(tags, fits) in cases {
        let expected = if fits { "abmcd" } else { "abefcd" };
        assert_eq!(route(&street(tags), "truck", "ad"), expected, "{tags}");
        assert_eq!(route(&with_node(tags), "truck", "ad"), expected, "node with {tags}");
        assert_eq!(route(&street(tags), "car", "ad"), "abmcd", "{tags}");
    }
}

#[test]
fn limits_are_read_as_mappers_write_them() {
    let low = [
        "3.2",
        "3,2 m",
        "3.2M",
        "320 cm",
        "3200mm",
        "12'6\"",
        "12' 6\"",
        "12’6”",
        "12'-6\"",
        "12 ft 6 in",
        "13 feet",
        "4.5;3.2",
        "3.2-4.5",
        "~3.5",
        "3m20",
        "3.2,4.5",
        "3.5 (11'6\")",
        "12´6´´",
    ];
    let high = ["4", "4.0 m", "13'2\"", "14'", "4.2;4.5", "default", "none"];
    let light = [
        "7.5",
        "7,5 t",
        "7.5T",
        "7500 kg",
        "7,500 kg",
        "7.500 kg",
        "10 000 lbs",
        "44 st",
        "39 lt",
        "10 short tons",
        "20000 pounds",
    ];
    let heavy = ["40", "40000 kg", "44.000 kg", "90,000 lbs", "45 st"];
    for (key, values, fits) in [
        ("maxheight", &low[..], false),
        ("maxheight", &high, true),
        ("maxweight", &light, false),
        ("maxweight", &heavy, true),
    ] {
        for value in values {
            let map = street(&format!("{key}={value}"));
            assert_eq!(route(&map, "truck", "ad") == "abmcd", fits, "{key}={value}");
            assert_eq!(route(&map, "car", "ad"), "abmcd", "{key}={value}");
            assert!(
                report(&map, "truck").iter().all(|own| own.0.contains("closed")),
                "{key}={value}"
            );
        }
    }
}

#[test]
fn every_limit_is_resolved_by_mode_direction_and_lane() {
    assert_fits(&[
        ("maxheight:forward=3.2", false),
        ("maxheight:physical=3.2, maxheight=4.5", false),
        ("maxheight:lanes=3.2|3.5", false),
        ("maxheight:lanes=3.2|4.5", true),
        ("maxwidth=2.2", false),
        ("maxlength:hgv=12", false),
        ("maxweight:hgv=7.5", false),
        ("maxweight:bus=7.5", true),
        ("maxweight=7.5, maxweight:hgv=none", true),
        ("maxweightrating:hgv=7.5", false),
        ("maxgcweight=30", false),
        ("maxaxleload=8", false),
        ("maxweight=7.5, hgv=designated", false),
        ("hgv=no", false),
        ("hgv=destination", false),
        ("maxheight=4.5, maxheight:legal=12'", false),
        ("maxheight:lanes=3.2|3.5, maxspeed:lanes=50|50|50", false),
        ("maxheight:physical=3.2, maxheight:hgv=none", false),
        ("maxweightrating:goods=3.5", false),
        ("maxweight:hgv_articulated=25 st", false),
        ("maxlength=40'", false),
        ("maxaxleload=20000 lbs", false),
        ("maxwidth:physical=8'", false),
        ("maxheight=below_default, hgv=designated", false),
        ("maxheight:forward=below_default", false),
        ("maxheight=default, maxweight=none", true),
    ]);
    let map = street("maxheight:backward=3.2");
    assert_eq!(["ad", "da"].map(|ends| route(&map, "truck", ends)), ["abmcd", "dcfeba"]);
}

#[test]
fn the_size_of_a_truck_can_be_set_with_or_without_a_unit() {
    let mut truck = profile("truck");
    truck.set_size(Dimension::Height, "320 cm").unwrap();
    truck.set_size(Dimension::Weight, "7.5").unwrap();
    assert_eq!(
        truck,
        profile("name = 'truck'\nbase = 'truck'\nvehicle = { height = 3.2, weight = 7.5 }")
    );
    for amount in ["tall", "0", "-4", "400", "4 kg"] {
        let message = truck.set_size(Dimension::Height, amount).unwrap_err().to_string();
        assert!(message.contains("is not a size or weight"), "{message}");
    }
    // No axle carries more than the whole truck.
    let light = "base = 'truck'\nvehicle.weight = 7.5";
    assert_eq!(route(&street("maxaxleload=8"), light, "ad"), "abmcd");
    let heavy = "base = 'car'\nvehicle.weight = 40";
    assert_eq!(route(&street("maxaxleload=8"), heavy, "ad"), "abefcd");
}

#[test]
fn no_permission_opens_what_is_impassable() {
    let permitted =
        |tags: &str| street(&format!("motor_vehicle=yes, bicycle=yes, foot=yes, {tags}"));
    let table = [
        ("sac_scale=hiking", "car bike foot"),
        ("sac_scale=difficult_alpine_hiking", ""),
        ("sac_scale=hiking;alpine_hiking", ""),
        ("via_ferrata_scale=2+", ""),
        ("mtb:scale=5-", "foot"),
        ("sac_scale=T5", ""),
        ("ladder=yes", "foot"),
        ("width=6, width:carriageway=1.5", "bike foot"),
        ("smoothness=impassable", "foot"),
        ("impassable=yes", ""),
        ("width=1.2", "bike foot"),
        ("est_width=1.2", "bike foot"),
        ("width=2.5, est_width=1.2", "car bike foot"),
        ("width=0.2", ""),
        ("maxwidth:physical=0.4", "foot"),
        ("ice_road=yes, seasonal=winter", ""),
        ("flooded=yes", ""),
        ("tidal=yes", ""),
        ("ford=boat", ""),
        ("surface=impassable", ""),
        ("surface=ice", "foot"),
    ];
    assert_users(permitted, "ad", &table);
    let permitted =
        |tags: &str| with_node(&format!("motor_vehicle=yes, bicycle=yes, foot=yes, {tags}"));
    let table = [
        ("barrier=stile", "bike foot"),
        ("barrier=bollard, maxwidth:physical=1.2", "bike foot"),
        ("barrier=gate, width=1.2", "bike foot"),
        ("barrier=arch, width=1.2", "bike foot"),
        ("impassable=yes", ""),
    ];
    assert_users(permitted, "ad", &table);
}

#[test]
fn a_limit_that_a_profile_cannot_judge_is_counted() {
    let counted =
        [("ways and nodes with an access, one-way or limit value that is not understood", 1)];
    for tags in ["maxheight=low", "maxweight=7500", "maxaxles=3", "maxbogieweight=12"] {
        assert_eq!(report(&street(tags), "truck"), counted, "{tags}");
    }
}

#[test]
fn a_profile_can_ask_for_ice_roads() {
    let winter = "base = 'car'\ntags.ice_road.yes.access = 'open'";
    assert_eq!(route(&street("ice_road=yes"), winter, "ad"), "abmcd");
}

#[test]
fn a_ford_has_a_penalty_as_a_node_and_as_a_way() {
    let cost = |map| trip(&map, "car", 'a', 'd').unwrap().cost;
    assert_eq!(cost(with_node("ford=yes")) / 100, cost(with_node("ford=no")) / 100 + 180);
    assert_eq!(cost(with_node("highway=ford")), cost(with_node("ford=yes")));
    let map = Drawing::new("\na-b-c-d\n  e-f").ways("ab cd befc", STREET);
    let map = map.way("bc", "highway=residential, ford=yes");
    for profile in ["car", "bike", "foot"] {
        assert_eq!(route(&map, profile, "ad"), "abefcd", "{profile}");
    }
}

#[test]
fn a_truck_keeps_away_from_a_low_clearance_of_unknown_height() {
    let van = "base = 'car'\nvehicle.height = 2.8";
    let maps = [
        street("maxheight=below_default"),
        with_node("maxheight=below_default"),
        with_node("barrier=height_restrictor"),
    ];
    for map in maps {
        assert_eq!(route(&map, "car", "ad"), "abmcd");
        for profile in ["truck", "truck-shortest", van] {
            assert_eq!(route(&map, profile, "ad"), "abefcd", "{profile}");
        }
    }
    let high_enough = with_node("barrier=height_restrictor, maxheight=4.5");
    assert_eq!(route(&high_enough, "truck", "ad"), "abmcd");
    let only_road = kilometre("highway=residential, maxheight=below_default");
    assert_eq!([van, "truck"].map(|own| route(&only_road, own, "ab")), ["ab", "none"]);
}
