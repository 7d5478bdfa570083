//! Routes that are lawful and that a traveller would also choose.

use super::support::*;
use cairnway_formats::RoadFlags;
use cairnway_testkit::Drawing;

/// A direct road `bc`, and a slightly longer one beside it.
fn side_by_side(direct: &str, beside: &str) -> Drawing {
    let picture = "
        a-b----------------------------------------c-d
           e--------------------------------------f";
    Drawing::new(picture).ways("ab cd", STREET).way("bc", direct).way("befc", beside)
}

#[test]
fn a_cyclist_prefers_a_cycle_path_to_a_fast_road() {
    for beside in [
        "highway=cycleway",
        "highway=path, bicycle=designated, surface=asphalt",
        "highway=footway, bicycle=designated",
        "highway=track, bicycle=designated",
        "highway=path, bicycle=yes",
    ] {
        let map = side_by_side("highway=primary, maxspeed=100", beside);
        assert_eq!(route(&map, "bike", "ad"), "abefcd", "{beside}");
    }
    let muddy = side_by_side(STREET, "highway=path, bicycle=designated, surface=mud");
    assert_eq!(route(&muddy, "bike", "ad"), "abcd");
}

#[test]
fn a_cyclist_prefers_a_signed_cycle_route() {
    let member = |tags| side_by_side(STREET, STREET).relation(&[("", "befc")], tags);
    assert_eq!(route(&member("type=route, route=bicycle"), "bike", "ad"), "abefcd");
    assert_eq!(route(&member("type=route, route=bicycle"), "car", "ad"), "abcd");
    assert_eq!(route(&member("type=route, route=bicycle, state=proposed"), "bike", "ad"), "abcd");
    assert_eq!(route(&member("type=route, route=bus"), "bike", "ad"), "abcd");
    assert_eq!(
        route(&side_by_side(STREET, "highway=residential, lcn=yes"), "bike", "ad"),
        "abefcd"
    );
}

/// A one-way street of 50 m from `c` to `b`, and 550 m round.
fn one_way_block(tags: &str) -> Drawing {
    let picture = format!("\na-b-c-d{}\n  e-f", "\n".repeat(9));
    Drawing::new(&picture).ways("ab cd befc", STREET).way("cb", tags)
}

#[test]
fn a_cyclist_pushes_a_short_way_against_a_one_way_street() {
    let map = one_way_block("highway=residential, oneway=yes");
    let pushed = trip(&map, "bike", 'b', 'c').unwrap();
    assert_eq!(pushed.nodes, "bc");
    assert_near(pushed.seconds, 50.0 * 3.6 / 4.5);
    for profile in ["car", "bike-shortest"] {
        assert_eq!(route(&map, profile, "bc"), "befc", "{profile}");
    }
    for tags in [
        "highway=residential, oneway=yes, foot=no",
        "highway=residential, oneway=yes, bicycle=no",
        "highway=trunk, oneway=yes",
        "highway=residential, junction=roundabout",
    ] {
        assert_eq!(route(&one_way_block(tags), "bike", "bc"), "befc", "{tags}");
    }
}

#[test]
fn a_pushed_stretch_is_flagged_by_profile_and_direction() {
    let pushed = |tags: &str, profile| {
        let flags: RoadFlags = network(&kilometre(tags)).styles[0].kind_for(profile).flags;
        [false, true].map(|backward| flags.is_pushed(backward))
    };
    assert_eq!(pushed("highway=residential, oneway=yes", 1), [false, true]);
    assert_eq!(pushed("highway=footway", 1), [true, true]);
    assert_eq!(pushed("highway=footway", 2), [false, false]);
    assert_eq!(pushed("highway=cycleway", 1), [false, false]);
}

#[test]
fn a_walker_takes_a_lift_after_a_short_wait() {
    let map = one_way_block("highway=elevator");
    let by_lift = trip(&map, "foot", 'a', 'd').unwrap();
    assert_eq!(by_lift.nodes, "abcd");
    assert_near(by_lift.seconds, 150.0 * 3.6 / 5.0 + 30.0);
    assert_eq!(route(&map, "car", "ad"), "abefcd");
    let seconds = |tags| trip(&with_node(tags), "foot", 'a', 'd').unwrap().seconds;
    assert_near(seconds("highway=elevator") - seconds(""), 30.0);
}

#[test]
fn a_driver_does_not_leave_a_slow_motorway_to_rejoin_it() {
    let picture = "
        a----b----------------------c----d
              e---------x----------f
                        |
                        y";
    for (class, limit) in [("motorway", 80), ("motorway", 50), ("motorway", 30), ("trunk", 60)] {
        let map = Drawing::new(picture)
            .way("abcd", &format!("highway={class}, oneway=yes, maxspeed={limit}"))
            .ways("bex xfc", &format!("highway={class}_link, oneway=yes, maxspeed=100"))
            .way("xy", "highway=secondary");
        assert_eq!(route(&map, "car", "ad"), "abcd");
        assert_eq!(route(&map, "car", "ay"), "abexy");
        let careless = "base = 'car'\npenalties.leave_motorway = 0";
        assert_eq!(route(&map, careless, "ad"), "abexfcd");
    }
}

#[test]
fn a_restriction_is_not_dodged_by_shuttling_along_its_via_ways() {
    let picture = format!("\n      t\na-b-m-c\n    p{}\n  e---f", "\n".repeat(25));
    let streets = Drawing::new(&picture).ways("ab bm mc ct befc", STREET);
    // With a side road at m there is one more place to turn round.
    let with_fork = streets.clone().way("mp", "highway=residential, oneway=yes");
    for map in [streets, with_fork] {
        let map = map.restriction("ab", "bm mc", "ct", "restriction=no_left_turn");
        assert_eq!(route(&map, "car", "at"), "abefct");
        assert_eq!(route(&map, "car", "bt"), "bmct");
    }
}

#[test]
fn no_route_turns_against_the_flow_of_a_roundabout() {
    let picture = "
          n
        w   e
          s
         p q
         x y";
    // Traffic keeps right and then left; each time it enters downstream of the exit.
    for (ring, entry, exit, round) in
        [("senws", "yqs", "spx", "yqsenwspx"), ("swnes", "xps", "sqy", "xpswnesqy")]
    {
        let ends = format!("{}{}", &entry[..1], &exit[2..]);
        let map = |ring: &str| {
            let ring = Drawing::new(picture).way(ring, "highway=secondary, junction=roundabout");
            ring.way(entry, "highway=secondary, oneway=yes")
                .way(exit, "highway=secondary, oneway=yes")
        };
        assert_eq!(route(&map(ring), "car", &ends), round);
        assert_eq!(route(&map(ring), "foot", &ends).len(), 5);
        let reversed: String = ring.chars().rev().collect();
        assert_eq!(route(&map(&reversed), "car", &ends).len(), 5, "the first exit is a plain turn");
    }
}

#[test]
fn a_street_that_goes_on_only_as_a_trap_or_a_private_road_is_a_place_to_turn() {
    let picture = "
            n
        w---x---e
            m
            p";
    for onward in ["oneway=yes", "access=private"] {
        let map = Drawing::new(picture)
            .ways("wx nx xm", STREET)
            .way("mp", &format!("highway=service, {onward}"))
            .restriction("wx", "x", "nx", "restriction=no_left_turn");
        assert_eq!(route(&map, "car", "wn"), "wxmxn", "{onward}");
        assert_eq!(route(&map, "car", "wp"), "wxmp", "{onward}");
    }
}

#[test]
fn a_route_goes_round_a_roundabout_instead_of_turning_in_its_mouth() {
    let picture = "
          n
        w   e
          s
        a-x-b";
    // The small ring is cheaper than a U-turn in any case, and the large one is not.
    for scale in [5.0, 100.0] {
        let map = Drawing::new(picture)
            .scale(scale)
            .way("senws", "highway=residential, junction=roundabout")
            .ways("ax xb", "highway=residential, oneway=yes")
            .way("xs", STREET)
            .restriction("ax", "x", "xb", "restriction=no_straight_on");
        assert_eq!(route(&map, "car", "ab"), "axsenwsxb");
    }
}
