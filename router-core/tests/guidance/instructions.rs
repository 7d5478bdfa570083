//! What is said at junctions drawn in text.

use cairnway_core::guidance::{Instructions, Maneuver};
use cairnway_core::{Auto, Error, Heading, Router, Snap, Via};
use cairnway_host::wording::Direction;
use cairnway_testkit::Drawing;

use crate::support::{Flaky, STREET, grid, image, retry};
use crate::telling::{found, said, texts, told, trip};

const RING: &str = "highway=residential, junction=roundabout";

#[test]
fn a_turn_is_named_by_its_sharpness() {
    let map = Drawing::new(
        "
        h--a--b

           x

        g--s--c",
    );
    let map = map.ways("sxa", "highway=residential, name=Main").ways("xb xc xg xh", STREET);
    assert_eq!(said(&map, "sa"), "");
    assert_eq!(said(&map, "sb"), "turn-right at x");
    assert_eq!(said(&map, "sh"), "turn-left at x");
    let map = Drawing::new(
        "
        h-a-b

          x


        g-s-c",
    );
    let map = map.ways("sxa", "highway=residential, name=Main").ways("xb xc xg xh", STREET);
    assert_eq!(said(&map, "sc"), "turn-sharp-right at x");
    assert_eq!(said(&map, "sg"), "turn-sharp-left at x");
    let map = Drawing::new("    b\n\nd-x\n\n  s")
        .way("sxd", STREET)
        .way("xb", "highway=residential, name=B");
    assert_eq!(said(&map, "sb"), "turn-slight-right at x");
}

#[test]
fn a_bend_or_a_new_name_is_silent() {
    let map = Drawing::new(
        "
        a---b---p
            |
            c--d--e",
    );
    let road =
        map.way("abc", "highway=secondary, name=Old").way("cde", "highway=secondary, name=New");
    assert_eq!(said(&road, "ae"), "");
    assert_eq!(said(&road.clone().way("bp", "highway=footway"), "ae"), "");
    assert_eq!(said(&road.clone().way("bp", "highway=service"), "ae"), "");
    assert_eq!(said(&road.clone().way("bp", "highway=service"), "ap"), "straight at b");
    let with_street = road.way("bp", "highway=residential, name=Side");
    assert_eq!(said(&with_street, "ae"), "turn-right at b");
    assert_eq!(said(&with_street, "ap"), "straight at b");
}

#[test]
fn the_only_way_out_of_a_t_junction_is_still_a_turn() {
    let map = Drawing::new("a--b--c\n\n   s").way("sb", "highway=residential, name=Stem");
    let map = map.way("abc", "highway=residential, oneway=yes, name=Bar");
    assert_eq!(said(&map, "sc"), "turn-right at b");
}

#[test]
fn a_turn_across_a_divided_road_is_told_though_each_part_of_it_is_slight() {
    let map = Drawing::new(
        "
                  n     N




                        c
                       q
        a---------b--r
                  s     S",
    );
    let map = map.scale(4.0).way("ab", "highway=tertiary, oneway=yes, name=Side");
    let map = map.way("brqc", "highway=tertiary_link, oneway=yes, name=Side");
    let map = map.ways("nbs ScN", "highway=primary, oneway=yes, name=Main");
    assert_eq!(said(&map, "aN"), "turn-left at c");
}

#[test]
fn a_path_is_a_choice_for_a_walker_only() {
    let map = Drawing::new("a--b--p\n\n   c").way("abc", STREET).way("bp", "highway=footway");
    assert_eq!(said(&map, "ac"), "");
    assert_eq!(told(&map, &found(&map, "foot", &trip(&map, "ac"))), "turn-right at b");
}

#[test]
fn a_fork_says_which_side_to_keep() {
    let map = Drawing::new(
        "
                l
        a---b---m
                r",
    );
    let fork = map.ways("ab bl br", "highway=primary");
    assert_eq!(said(&fork, "al"), "keep-left at b");
    assert_eq!(said(&fork, "ar"), "keep-right at b");
    assert_eq!(said(&fork.way("bm", "highway=primary"), "am"), "straight at b");
}

#[test]
fn ramps_name_the_road_that_they_lead_to_and_passing_one_is_silent() {
    let map = Drawing::new(
        "
        a--b------c--d
              e f
               x
               y
               s",
    )
    .way("abcd", "highway=motorway, ref=A1")
    .ways("bex xfc", "highway=motorway_link, oneway=yes")
    .way("syx", "highway=primary, name=Low Road");
    assert_eq!(said(&map, "ad"), "");
    assert_eq!(texts(&map, "as")[1], "Take the exit on the right to Low Road");
    let map = Drawing::new("a---b--c\n  e\ns-x-----t")
        .way("abc", "highway=motorway, ref=A1, name=Ring")
        .way("xeb", "highway=motorway_link, oneway=yes")
        .way("sxt", "highway=primary");
    assert_eq!(
        texts(&map, "sc"),
        [
            "Head east",
            "Take the ramp on the left to Ring (A1)",
            "Arrive at the destination on Ring (A1)"
        ]
    );
}

fn roundabout(ring: &str) -> Drawing {
    let map = Drawing::new(
        "
             N

             n
        W--w   e--E
             s

             S",
    );
    map.scale(15.0).way(ring, RING).ways("Ss", STREET)
}

#[test]
fn roundabout_exits_are_counted_in_the_direction_of_traffic() {
    let map =
        roundabout("senws").ways("eE wW", STREET).way("nN", "highway=residential, name=North");
    assert_eq!(
        ["SE", "SN", "SW"].map(|marks| said(&map, marks)),
        [1, 2, 3].map(|n| format!("roundabout {n} at s"))
    );
    assert_eq!(texts(&map, "SN")[1], "At the roundabout, take the 2nd exit onto North");
    let left_hand = roundabout("swnes").ways("eE wW nN", STREET);
    for (map, exit, clockwise) in [(&map, 3, false), (&left_hand, 1, true)] {
        let it = found(map, "car", &trip(map, "SW")).instructions[1].instruction;
        assert_eq!(
            (it.maneuver, it.angle),
            (Maneuver::Roundabout { exit: Some(exit), clockwise }, -90)
        );
        assert!(it.within.abs_diff(u32::from(exit) * 335) < 30, "{it:?}");
    }
}

#[test]
fn only_arms_that_can_be_left_by_are_exits() {
    let map = roundabout("senws").way("nN", STREET);
    for (east, exit) in
        [("highway=residential, oneway=-1", 1), ("highway=footway", 1), ("highway=service", 2)]
    {
        assert_eq!(said(&map.clone().way("eE", east), "SN"), format!("roundabout {exit} at s"));
    }
    let restricted = Drawing::new("     N\n\n     n\n   w   e--E\n     s\n\n     S")
        .ways("se enws", RING)
        .ways("Ss eE nN", STREET)
        .restriction("se", "e", "eE", "restriction=no_right_turn");
    assert_eq!(said(&restricted, "SN"), "roundabout 1 at s");
}

#[test]
fn no_two_exits_share_a_number() {
    let map = Drawing::new(
        "
             N
                  F
             n
           w   e--E
             s
                G
             S",
    );
    let map = map.scale(15.0).way("senws", RING).ways("Ss sG eE eF nN", STREET);
    let exits = ["SG", "SE", "SF", "SN"].map(|marks| said(&map, marks));
    assert_eq!(exits, [1, 2, 3, 4].map(|n| format!("roundabout {n} at s")));
}

#[test]
fn a_route_may_start_or_end_on_a_roundabout() {
    let map = roundabout("senws").ways("eE wW nN", STREET);
    assert_eq!(said(&map, "Sn"), "roundabout at s");
    assert_eq!(said(&map, "eW"), "roundabout 2 at e");
}

#[test]
fn a_ferry_is_boarded_and_left_once() {
    let map = Drawing::new("a--b----c--d\n\n     x  e--f").ways("ab ef", STREET);
    let map = map.ways("bce cd", "route=ferry, motorcar=yes, name=Blue Line");
    assert_eq!(said(&map, "af"), "ferry at b, leave-ferry at e");
    assert_eq!(texts(&map, "af")[1], "Take the ferry: Blue Line");
}

#[test]
fn turning_round_is_a_u_turn_at_a_dead_end_and_across_a_median() {
    let map = Drawing::new("a-1-2---b").way("ab", STREET);
    let mut away = trip(&map, "21");
    away.heading = Some(Heading(90));
    assert_eq!(told(&map, &found(&map, "car", &away)), "u-turn at b");

    let map = Drawing::new("d-2----c---e\na-1----b---f").scale(15.0).way("bc", STREET);
    let map = map.ways("abf ecd", "highway=primary, oneway=yes, name=Avenue");
    assert_eq!(said(&map, "12"), "u-turn at b");
}

#[test]
fn via_points_are_announced_and_a_stop_may_turn_round() {
    let map = Drawing::new("a-1-2-3-b").way("ab", STREET);
    assert_eq!(said(&map, "123"), "via at -");
    assert_eq!(said(&map, "23!1"), "via at -, u-turn at -");
    assert_eq!(said(&map, "abb"), "via at b");
    assert_eq!(said(&map, "11"), "");
}

#[test]
fn the_copy_of_an_edge_in_a_long_restriction_is_no_fork() {
    let map = Drawing::new("a--b--c--d\n\n      e").ways("ab bc cd ce", STREET);
    let map = map.restriction("ab", "bc", "ce", "restriction=no_right_turn");
    assert_eq!(said(&map, "ad"), "");
    assert_eq!(said(&map, "da"), "");
}

#[test]
fn directions_are_right_across_longitude_180() {
    let map = Drawing::new("a--b--c\n\n   d").origin(70.0, 179.999).ways("abc bd", STREET);
    assert_eq!(texts(&map, "ad")[..2], ["Head east", "Turn right"]);
}

#[test]
fn failed_reads_change_no_instruction_and_a_new_route_makes_the_cursor_stale() {
    let (map, mut buffer) = (grid(), [0; 16 << 10]);
    let image = image(&map);
    let mut router =
        Router::open(Flaky { image: image.bytes(), period: 0, reads: 0 }, &mut buffer).unwrap();
    let [a, q, d, y] =
        ['a', 'q', 'd', 'y'].map(|it| router.snap(map.at(it), &Snap::default()).unwrap());
    let mut search = router.search(Auto::default(), a, &[q, d].map(Via::Through), y).unwrap();
    search.finish(&mut router).unwrap();
    let expected = Direction::all(&mut router).unwrap();
    assert!(expected.len() > 6);
    for period in 2..7 {
        router.storage().period = period;
        let mut cursor = Instructions::new(&router);
        for direction in &expected {
            router.empty_cache();
            assert_eq!(retry(|| cursor.next(&mut router)), Some(direction.instruction));
        }
        assert_eq!(retry(|| cursor.next(&mut router)), None);
    }
    let mut cursor = Instructions::new(&router);
    router.clear_route();
    assert_eq!(cursor.next(&mut router), Err(Error::Stale));
    assert_eq!(Instructions::new(&router).next(&mut router), Ok(None));
}
