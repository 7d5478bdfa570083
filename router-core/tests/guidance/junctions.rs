//! Junctions that a traveller sees otherwise than the map draws them.

use cairnway_testkit::Drawing;

use crate::support::STREET;
use crate::telling::{said, words};

#[test]
fn the_sides_of_a_fork_do_not_depend_on_where_its_nodes_are() {
    let map = Drawing::new(
        "
                            u

                                 l
                  p
        a-------b
                   q",
    );
    let fork = map.scale(5.0).ways("ab bpu", "highway=secondary");
    let fork = fork.way("bql", "highway=secondary");
    assert_eq!([said(&fork, "au"), said(&fork, "al")], ["keep-left at b", "keep-right at b"]);

    // The left branch is straight for 10 m, and its next node lies right of the other's first.
    let map = Drawing::new(
        "
        a------b-p
                  q

                                u


                           l",
    );
    let fork = map.scale(5.0).ways("ab bql bpu", "highway=secondary");
    assert_eq!([said(&fork, "au"), said(&fork, "al")], ["keep-left at b", "keep-right at b"]);
}

#[test]
fn branches_that_leave_together_are_told_apart_farther_on() {
    let map = Drawing::new("            l\na--b-p-q\n            r").way("ab", "highway=primary");
    for (left, right) in [("bpl", "bqr"), ("bql", "bpr")] {
        let fork = map.clone().way(left, "highway=primary").way(right, "highway=primary");
        assert_eq!([said(&fork, "al"), said(&fork, "ar")], ["keep-left at b", "keep-right at b"]);
    }
}

#[test]
fn straight_on_is_never_said_if_another_road_is_straighter() {
    let map = Drawing::new("a----b----c\n\n          d").way("ab", "highway=primary, name=Old");
    let map = map.way("bc", "highway=tertiary, name=Old").way("bd", "highway=primary, name=New");
    assert_eq!(said(&map, "ad"), "keep-right at b");

    let map = Drawing::new("a----b-----c\n\n           d\n\n           e");
    assert_eq!(said(&map.ways("ab bc bd be", STREET), "ad"), "turn-slight-right at b");
}

#[test]
fn ways_that_overlap_are_one_road() {
    let map = Drawing::new("a--b--c--d--e--f\n\n      s  t").ways("cs dt", STREET);
    for tags in ["highway=primary, oneway=yes, name=Grand", "highway=primary"] {
        for ways in ["abcde bcdef", "abcdef abcdef", "abcdef edcb"] {
            let map = map.clone().ways(ways, tags);
            assert_eq!([said(&map, "af"), said(&map, "at")], ["", "turn-right at d"], "{ways}");
        }
    }
    let skipping = map.ways("abcdef be", "highway=primary, name=Grand");
    assert_eq!(said(&skipping, "af"), "");
}

#[test]
fn a_road_that_is_closed_to_the_traveller_is_still_seen() {
    let map = Drawing::new("     n\n\n\na----b----c").way("ab", "highway=primary, name=Coast");
    for closed in [
        "highway=primary, name=Coast, motorroad=yes",
        "highway=primary, name=Coast, access=no",
        "highway=primary, name=Coast, oneway=-1",
        "highway=tertiary, name=Other, access=no",
    ] {
        for side in ["Chapel", "Coast"] {
            let map = map.clone().way("bc", closed);
            let map = map.way("bn", &format!("highway=residential, name={side}"));
            // The closed road is stored only if some profile of the image may use it.
            for profiles in ["bike", "bike,car,foot"] {
                assert_eq!(words(&map, profiles, "an"), [format!("Turn left onto {side}")]);
            }
        }
    }
    let mall = map.way("bc", "highway=pedestrian, name=Coast").way("bn", STREET);
    assert_eq!([words(&mall, "car", "an"), words(&mall, "car,foot", "an")], [["Turn left"]; 2]);
}

#[test]
fn passing_a_closed_road_or_the_other_carriageway_is_silent() {
    let map = Drawing::new("     n\n\na----b----c").way("abc", STREET);
    let map = map.way("bn", "highway=residential, motor_vehicle=no");
    assert!(words(&map, "car", "ac").is_empty() && said(&map, "ac").is_empty());

    let map = Drawing::new("        p---------q\na-----b\n        r---------s").scale(5.0);
    let map = map.way("ab", "highway=primary, name=Avenue");
    let map = map.ways("qpb brs", "highway=primary, oneway=yes, name=Avenue");
    assert_eq!([said(&map, "as"), said(&map, "qa")], ["", ""]);
}

#[test]
fn divided_roads_that_are_pinched_into_one_node_cross_at_right_angles() {
    let map = Drawing::new(
        "
                      N   n










                      A   a
        W            E     e            F
                        x
        w            G     g            f
                      B   b










                      S   s",
    );
    let map = map.scale(5.0).ways("sbxan NAxBS", "highway=primary, oneway=yes, name=Linden");
    let map = map.ways("wGxgf FexEW", "highway=primary, oneway=yes, name=Harbour");
    let expected = ["", "turn-right at x", "turn-left at x", "u-turn at x"];
    assert_eq!(["sn", "sf", "sW", "sS"].map(|marks| said(&map, marks)), expected);
}

#[test]
fn a_crossroads_that_is_offset_by_a_few_metres_is_one_junction() {
    let rows = ["            n", "", "", "", "", "", "", "", "w----------bc----------e"];
    let picture = [&rows[..], &[""; 7], &["           s"]].concat().join("\n");
    let told = |metres| {
        let map = Drawing::new(&picture).scale(metres).way("wbce", "highway=residential, name=Bar");
        words(&map.ways("sb cn", "highway=residential, name=Vine"), "car", "sn")
    };
    assert_eq!(told(3.0), ["Go straight on to Vine"]);
    assert_eq!(told(9.0), ["Go straight on to Vine, a little to the right"]);
    assert_eq!(told(20.0), ["Turn right onto Bar", "Turn left onto Vine"]);
}

#[test]
fn a_skewed_crossing_of_a_divided_road_is_one_junction() {
    let map = Drawing::new(
        "
                  n



        w---------c------e

        W-------b--------E



                s",
    );
    let map = map.scale(8.0).ways("WbE ecw", "highway=primary, oneway=yes, name=Avenue");
    let map = map.way("sb", "highway=tertiary, name=South").way("bc", "highway=tertiary");
    let map = map.way("cn", "highway=tertiary, name=North");
    assert_eq!([said(&map, "sn"), said(&map, "sw")], ["straight at b", "turn-left at b"]);
}

#[test]
fn a_gap_in_the_median_gives_a_u_turn_whatever_it_is_called() {
    let map = Drawing::new("d-2------c-----e\n          m\na-1------b-----f").scale(8.0);
    for name in [", name=Parade", ""] {
        let map = map.clone().ways("abf ecd", &format!("highway=trunk, oneway=yes{name}"));
        for gap in [&format!("highway=trunk{name}"), "highway=trunk_link", "highway=service"] {
            for nodes in ["bc", "bmc"] {
                assert_eq!(said(&map.clone().way(nodes, gap), "12"), "u-turn at b", "{gap}");
            }
        }
    }
}

#[test]
fn a_ferry_hides_no_turn() {
    let map = Drawing::new("w--b--e\n\n\n\np--c--q").way("wbe", "highway=secondary, name=Shore");
    let map = map.way("pcq", STREET).way("cb", "route=ferry, motorcar=yes, name=Sound");
    assert_eq!(
        words(&map, "car", "pw"),
        ["Turn left and take the ferry: Sound", "Leave the ferry and turn left onto Shore"]
    );
    assert_eq!(said(&map, "qe"), "ferry at c, leave-ferry at b");
}

#[test]
fn roads_that_curve_side_by_side_are_not_taken_for_a_pinched_road() {
    let map = Drawing::new(
        "
            n


            b---------------e


            c
                d-----------f",
    );
    let map = map.scale(6.0).ways("fdcb be", "highway=primary, oneway=yes, name=Port");
    assert_eq!(said(&map.way("bn", STREET), "fe"), "turn-right at b");

    // A small ring that is not tagged as a roundabout.
    let map = Drawing::new("          n\n\n\n          b\nw--------a c--------e\n          d");
    let map = map.scale(6.0).way("abcda", "highway=primary, oneway=yes, name=Ring");
    let told = said(&map.ways("wa ce bn", "highway=primary, name=Ring"), "we");
    assert!(!told.contains("u-turn"), "{told}");
}
