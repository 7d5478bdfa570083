//! Where routes start, pass and end, on drawn maps. A cell of a drawing is 10 m unless it says.

use cairnway_core::{Coordinate, Metres};
use cairnway_host::End;
use cairnway_testkit::Drawing;

use crate::drawn::{Drawn, is_near};

const STREET: &str = "highway=residential";
const ONE_WAY: &str = "highway=residential, oneway=yes";

fn draw(picture: &str) -> Drawing {
    Drawing::new(picture).scale(10.0)
}

fn car(drawing: Drawing) -> Drawn {
    Drawn::new(drawing, "car")
}

const BLOCK: &str = "
    a--1---2--b
    |         |
    d---------c";

#[test]
fn a_target_behind_the_start_on_a_one_way_edge_is_reached_round_the_block_or_not_at_all() {
    let block = car(draw(BLOCK).way("ab", ONE_WAY).way("bcda", STREET));
    assert_eq!(block.route("12"), "");
    assert_eq!(block.route("21"), "bcda");
    assert_eq!(car(draw(BLOCK).way("ab", ONE_WAY)).route("21"), "NoRoute");
}

#[test]
fn a_start_that_is_the_end_gives_a_route_of_no_length() {
    let block = car(draw(BLOCK).way("ab", ONE_WAY).way("bcda", STREET));
    for marks in ["11", "aa", "cc", "111", "aaa"] {
        let found = block.answer(&block.trip(marks)).unwrap();
        assert_eq!((found.route.cost.0, found.totals.decimetres), (0, 0), "{marks}");
        assert!(found.points.len() == 2 && found.points[0] == found.points[1]);
    }
}

#[test]
fn part_of_an_edge_has_its_share_of_the_length_and_the_bends() {
    let bent = car(draw(
        "
        a-1-b   e-2-f
            |   |
            c---d",
    )
    .way("abcdef", STREET));
    assert_eq!((bent.route("12"), bent.route("21")), ("bcde".into(), "edcb".into()));
    let found = bent.answer(&bent.trip("21")).unwrap();
    assert!(found.totals.decimetres.abs_diff(1200) < 15, "{:?}", found.totals);
    assert!(
        is_near(found.points[0], bent.drawing.at('2'))
            && is_near(found.points[5], bent.drawing.at('1'))
    );
}

#[test]
fn a_point_on_a_junction_may_leave_by_any_arm() {
    let cross = car(draw(
        "
        a----b----c
             |
             d",
    )
    .ways("ab bd", STREET)
    .way("bc", ONE_WAY));
    assert_eq!([cross.route("ba"), cross.route("bd"), cross.route("bc")], ["ba", "bd", "bc"]);
}

#[test]
fn a_fragment_or_a_trap_is_skipped_but_serves_trips_within_itself() {
    let town = car(draw(
        "
        x-1---2-y

        a-----------b-----------c
        |           |           |
        d-----------e-----3-----f
                    |
                    t-----4-----u",
    )
    .ways("xy abc def ad be cf", STREET)
    .way("etu", ONE_WAY));
    assert_eq!(town.route("13"), "be");
    assert_eq!(town.route("12"), "");
    assert_eq!(town.route("34"), "et");
    assert_eq!(town.route("4a"), town.route("3a"));
}

#[test]
fn a_real_island_is_routable_within_itself_and_has_no_route_to_the_mainland() {
    let islands = car(Drawing::new(
        "
        a--b--c                    x-1-y
        |  |  |                        |
        d--e--f                    w-2-z",
    )
    .scale(100.0)
    .ways("abc def ad be cf xyzw", STREET));
    assert_eq!(islands.route("12"), "yz");
    assert_eq!(islands.route("1a"), "NoRoute");
}

const BESIDE: &str = "
    a---2-------------b
        1             |
                      |
    d-----------------c";

#[test]
fn a_destination_above_a_tunnel_snaps_to_an_ordinary_road_but_a_moving_start_does_not() {
    let town = car(draw(BESIDE).way("ab", "highway=primary, tunnel=yes").way("bcd", STREET));
    assert_eq!(town.route("c2"), "c");
    assert_eq!(town.heading("2c", 90), "bc");
}

#[test]
fn a_destination_beside_a_motorway_snaps_to_an_ordinary_road_but_one_on_it_does_not() {
    let town = car(draw(BESIDE).way("ab", "highway=motorway, oneway=no").way("bcd", STREET));
    assert_eq!(town.route("c1"), "c");
    assert_eq!(town.route("c2"), "cb");
    assert_eq!(town.heading("1c", 90), "bc");
}

#[test]
fn between_two_carriageways_the_heading_counts_as_well_as_the_distance() {
    let avenue = car(draw(
        "
        a---------------b
        |      1        |
        |               |
        d---------------c",
    )
    .way("abcda", "highway=primary, oneway=yes"));
    assert_eq!(avenue.heading("1a", 80), "bcda");
    assert_eq!(avenue.heading("1a", 280), "da");
}

#[test]
fn a_start_with_a_heading_turns_round_at_a_fork_and_never_in_the_middle_of_a_road() {
    let drawing = draw(
        "
        a----1--b--------c--------d
                         |
                         e",
    )
    .ways("bcd ce", STREET)
    .way("ab", "highway=residential, name=Other");
    assert_eq!(car(drawing.clone()).heading("1a", 90), "bcba");
    assert_eq!(car(drawing.clone()).heading("1a", 270), "a");
    assert_eq!(Drawn::new(drawing, "foot").heading("1a", 90), "a");
}

#[test]
fn a_forbidden_turn_is_not_dodged_by_a_free_u_turn_just_beyond_it() {
    let town = car(draw(
        "
             e----f
             |    |
        a-1--b-c--d
             | |
             2 h
             g",
    )
    .ways("ab bg bc ch cdfeb", STREET)
    .restriction("ab", "b", "bg", "restriction=no_right_turn"));
    assert!(["bcdfeb", "befdcb"].contains(&&*town.route("12")), "{}", town.route("12"));
}

#[test]
fn a_via_point_carries_the_direction_through_unless_it_is_a_stop() {
    let block = car(draw(
        "
        e-3-4-a-1-------b
              |         |
              d---------c",
    )
    .ways("ea abcda", STREET));
    assert_eq!(block.route("31!4"), "aa");
    assert!(["abcda", "adcba"].contains(&&*block.route("314")), "{}", block.route("314"));
}

#[test]
fn a_via_point_is_passed_in_the_direction_that_suits_the_whole_route() {
    let town = car(draw(
        "
        s--a----1-----b--------------x
           |          |
        t--d----------c",
    )
    .ways("sa ab bx dt", STREET)
    .ways("ad dcb", ONE_WAY));
    assert_eq!(town.route("s1t"), "sadcbadt");
}

#[test]
fn a_via_point_on_a_junction_is_passed_by_any_arms() {
    let cross = car(draw(
        "
        a----b----c
             |
             d",
    )
    .ways("ab bc bd", STREET));
    assert_eq!([cross.route("abc"), cross.route("abd"), cross.route("aba")], ["abc", "abd", "aba"]);
}

#[test]
fn a_via_point_inside_a_restriction_does_not_lift_it() {
    let town = car(draw(
        "
        a---b-1-c---d
                |   |
                e-2-f",
    )
    .ways("ab bc ce cdfe", STREET)
    .restriction("ab", "bc", "ce", "restriction=no_right_turn"));
    assert_eq!(town.route("a1e"), "abcdfe");
    assert_eq!(town.route("1e"), "ce");
}

#[test]
fn a_long_edge_is_found_far_from_both_its_ends() {
    let country = car(Drawing::new(
        "
        a-b------------1-------------c-d
        | |                          | |
        e-f                          g-h",
    )
    .scale(2000.0)
    .ways("ab ae ef bf bc cd cg gh dh", STREET));
    assert_eq!(country.route("1d"), "cd");
}

#[test]
fn loops_and_parallel_edges_are_ordinary_roads() {
    let town = car(draw(
        "
          p---1---q
          |       |
      s---a-------b---x
                  |   |
                  z-2-y",
    )
    .ways("sa ab apqb", STREET)
    .way("bxyzb", ONE_WAY));
    assert_eq!([town.route("s1"), town.route("s2"), town.route("2s")], ["sap", "sabxy", "zbas"]);
}

#[test]
fn distances_and_look_ups_are_right_across_longitude_180_and_far_north() {
    for (lat, lon) in [(-16.8, 179.9995), (82.5, -62.3), (0.0001, -0.0005)] {
        let block = car(draw(BLOCK).origin(lat, lon).way("ab", ONE_WAY).way("bcda", STREET));
        assert_eq!(block.route("21"), "bcda", "{lat},{lon}");
        let length = block.answer(&block.trip("21")).unwrap().totals.decimetres;
        assert!(length.abs_diff(2000) < 20, "{length} dm at {lat},{lon}");
    }
}

#[test]
fn no_road_beyond_the_radius_is_chosen() {
    let block = car(draw(BLOCK).way("abcda", STREET));
    let north = |metres: i32| {
        End::At(Coordinate {
            lat: block.drawing.at('1').lat + metres * 90,
            ..block.drawing.at('1')
        })
    };
    let mut trip = block.trip("1b");
    trip.from = north(990);
    assert_eq!(block.letters(&trip), "b");
    trip.from = north(1010);
    assert_eq!(block.letters(&trip), "NoRoadNearby");
    trip.snap_radius = Metres(1020);
    assert_eq!(block.letters(&trip), "b");
    trip.from = End::At(Coordinate { lat: -450_000_000, lon: -1_710_000_000 });
    assert_eq!(block.letters(&trip), "NoRoadNearby");
}
