//! Turn restrictions and U-turns.

use super::support::{STREET, network, route, skipped, trip};
use cairnway_testkit::Drawing;
use cairnway_testkit::reference::{Position, WHOLE, cheapest};

/// The arms differ in length, so that no two detours tie.
const CROSS: &str = "
       n
       |
    w--x----e
       |
       |
       |
       s";

fn crossroads() -> Drawing {
    Drawing::new(CROSS).ways("wx xe nx xs", STREET)
}

/// The arms that can be reached straight from `from`, without turning round anywhere.
fn exits(map: &Drawing, profile: &str, from: char) -> String {
    let direct = |to: &char| *to != from && route(map, profile, &format!("{from}{to}")).len() == 3;
    "nesw".chars().filter(direct).collect()
}

/// Two carriageways, joined at `b`–`e` by two ways and further on by a loop.
fn dual_carriageway() -> Drawing {
    let picture = "
        f--e-------g
           |       |
           m-p     |
           |       |
        a--b-------c
           |
           +---------------------s";
    let map = Drawing::new(picture).ways("ab bcge ef", "highway=residential, oneway=yes");
    map.ways("bm em sb", STREET).way("mp", "highway=footway")
}

#[test]
fn a_no_restriction_forbids_one_turn_and_an_only_restriction_all_others() {
    let no_left = crossroads().restriction("wx", "x", "nx", "restriction=no_left_turn");
    assert_eq!(exits(&no_left, "car", 'w'), "es");
    assert_eq!(exits(&no_left, "car", 'n'), "esw");
    let only_straight = crossroads().restriction("wx", "x", "xe", "restriction=only_straight_on");
    assert_eq!(exits(&only_straight, "car", 'w'), "e");
    assert_eq!(
        network(&only_straight).profiles[0].turn_restrictions.len(),
        3,
        "the U-turn is forbidden too"
    );
}

#[test]
fn a_restriction_via_ways_forbids_that_sequence_and_nothing_else() {
    for via in ["bm em", "em bm"] {
        let map = dual_carriageway().restriction("ab", via, "ef", "restriction=no_u_turn");
        assert_eq!(route(&map, "car", "af"), "abcgef");
        assert_eq!(route(&map, "car", "sf"), "sbmef");
        assert_eq!(route(&map, "car", "ae"), "abme");
        assert_eq!(route(&map, "foot", "af"), "abmef");
    }
}

#[test]
fn an_only_restriction_via_ways_holds_at_every_step() {
    let map = dual_carriageway().restriction("ab", "bm em", "ef", "restriction=only_u_turn");
    assert_eq!(route(&map, "car", "af"), "abmef");
    assert_eq!(route(&map, "car", "as"), "none");
    assert_eq!(route(&map, "bike", "ap"), "abmefemp", "a cyclist can push back from f");
    assert_eq!(route(&map, "bike", "sp"), "sbmp");
}

#[test]
fn overlapping_and_duplicate_restrictions_all_hold_and_never_make_a_route_cheaper() {
    let costs = |map: &Drawing| {
        ["af", "as", "sf", "ae", "se"].map(|ends| {
            let [from, to] = [0, 1].map(|end| char::from(ends.as_bytes()[end]));
            trip(map, "car", from, to).unwrap().cost
        })
    };
    let mut map = dual_carriageway();
    for (from, via, to, sign) in [
        ("ab", "bm em", "ef", "no_u_turn"),
        ("ab", "bm em", "ef", "no_u_turn"),
        ("sb", "bm", "em", "no_straight_on"),
        ("ab", "b", "sb", "no_right_turn"),
    ] {
        let before = costs(&map);
        map = map.restriction(from, via, to, &format!("restriction={sign}"));
        assert!(before.iter().zip(costs(&map)).all(|(&before, after)| before <= after));
    }
    assert_eq!(route(&map, "car", "af"), "abcgef");
    assert_eq!(route(&map, "car", "sf"), "sbcgef");
    assert_eq!(route(&map, "car", "as"), "abmembs", "turning round at a fork is allowed");
}

#[test]
fn restrictions_apply_by_mode() {
    for (tags, bound) in [
        ("restriction=no_right_turn", "car bike"),
        ("restriction=no_right_turn, except=bicycle", "car"),
        ("restriction=no_right_turn, except=psv; motorcar", "bike"),
        ("restriction:bicycle=no_right_turn", "bike"),
        ("restriction:motor_vehicle=no_right_turn", "car"),
        ("restriction:foot=no_right_turn", "foot"),
        ("restriction:hgv=no_right_turn", ""),
        ("restriction=no_sharp_right_turn", "car bike"),
        ("restriction=no_through_traffic", "car bike"),
        ("restriction=no_right_turn_on_red", ""),
        ("restriction:conditional=no_right_turn @ (07:00-09:00)", ""),
    ] {
        let map = crossroads().restriction("wx", "x", "xs", tags);
        let is_bound = |profile: &&str| exits(&map, profile, 'w') == "ne";
        let found: Vec<_> = ["car", "bike", "foot"].into_iter().filter(is_bound).collect();
        assert_eq!(found.join(" "), bound, "{tags}");
    }
}

#[test]
fn no_entry_and_no_exit_take_several_members() {
    let map = crossroads().restriction("wx nx", "x", "xe", "restriction=no_entry");
    assert_eq!(['w', 'n', 's'].map(|from| exits(&map, "car", from)), ["ns", "sw", "new"]);
    let map = crossroads().restriction("wx", "x", "nx xs", "restriction=no_exit");
    assert_eq!(exits(&map, "car", 'w'), "e");
}

#[test]
fn no_u_turn_on_one_way_forbids_only_the_reversal() {
    let map = Drawing::new(CROSS).ways("wxe nxs", STREET);
    let map = map.restriction("wxe", "x", "wxe", "restriction=no_u_turn");
    assert_eq!(exits(&map, "car", 'w'), "nes");
    let restrictions = &network(&map).profiles[0].turn_restrictions;
    assert_eq!(restrictions.iter().filter(|edges| edges[1] == edges[0].reversed()).count(), 2);
}

#[test]
fn the_kind_of_turn_picks_the_arm_of_a_way_that_runs_through_the_via() {
    let map = Drawing::new(CROSS).ways("wxe nx xs", STREET);
    let map = map.restriction("wxe", "x", "nx", "restriction=no_left_turn");
    assert_eq!(exits(&map, "car", 'w'), "es");
    assert_eq!(exits(&map, "car", 'e'), "nsw");
}

#[test]
fn an_only_restriction_to_take_a_closed_road_does_not_trap_the_driver() {
    let map = Drawing::new(CROSS).ways("wx nx xs", STREET).way("xe", "highway=cycleway");
    let map = map.restriction("wx", "x", "xe", "restriction=only_straight_on");
    assert_eq!(exits(&map, "car", 'w'), "ns");
    assert_eq!(exits(&map, "bike", 'w'), "e");
}

#[test]
fn a_broken_relation_is_skipped_and_counted() {
    let map = crossroads()
        .restriction("wx", "x", "xq", "restriction=only_left_turn")
        .restriction("wx", "w", "nx", "restriction=only_left_turn")
        .restriction("wx", "", "nx", "restriction=only_left_turn")
        .restriction("wx", "x", "nx", "restriction=mind_the_gap");
    assert_eq!(exits(&map, "car", 'w'), "nes");
    let expected = [
        ("turn restrictions without a proper from, via and to", 1),
        ("turn restrictions of an unknown kind", 1),
        ("turn restrictions with a missing member", 1),
        ("turn restrictions whose members do not meet", 1),
    ];
    assert_eq!(skipped(&map), expected);
}

#[test]
fn a_restriction_is_not_dodged_by_turning_round_in_the_middle_of_a_road() {
    let picture = "
          n p
          | |
        w-x-m-o---e";
    let map = Drawing::new(picture)
        .ways("wx nx xmo", STREET)
        .way("oe", "highway=residential, name=Other Street")
        .way("mp", "highway=footway")
        .restriction("wx", "x", "nx", "restriction=no_left_turn");
    let round = trip(&map, "car", 'w', 'n').unwrap();
    assert_eq!(round.nodes, "wxmoeomxn");
    let legs = [('w', 'e'), ('e', 'n')].map(|(from, to)| trip(&map, "car", from, to).unwrap().cost);
    assert_eq!(round.cost, legs[0] + 4000 + legs[1]);
}

#[test]
fn the_reference_charges_for_the_part_of_an_edge_that_is_travelled() {
    let map = Drawing::new("a---b").way("ab", "highway=residential, oneway=yes");
    let network = network(&map);
    let at =
        |quarters, backward| Position::Edge { edge: 0, fraction: WHOLE / 4 * quarters, backward };
    let cost = |profile, from, to| cheapest(&network, profile, from, to).map(|path| path.cost);
    let whole = cost(2, Position::Junction(0), Position::Junction(1)).unwrap();
    assert_eq!(cost(2, at(3, None), at(1, None)), Some(whole * 3 / 4 - whole / 4));
    assert_eq!(cost(2, at(2, Some(false)), Position::Junction(0)), Some(2 * whole - whole / 2));
    assert_eq!(cost(0, at(1, None), at(1, None)), Some(0));
    assert_eq!(cost(0, at(3, None), at(1, None)), None);
}
