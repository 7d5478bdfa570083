//! What drivers, cyclists and walkers are each told at roundabouts, at steps and on pavements.

use cairnway_core::guidance::{Maneuver, Ring};
use cairnway_testkit::Drawing;

use crate::support::STREET;
use crate::telling::{found, trip, words};

/// Each of the four roads divides before it meets the ring.
fn split_roundabout(is_named: bool) -> Drawing {
    let map = Drawing::new(
        "
                      N

                      n



                     c b
                    d   a
        W-----w               e-----E
                    f   j
                     g h



                      s

                      S",
    );
    let map = map.scale(8.0).way("abcdfghja", "highway=tertiary, junction=roundabout");
    let roads = [("Ee", "ea je"), ("Nn", "nc bn"), ("Ww", "wf dw"), ("Ss", "sh gs")];
    roads.into_iter().fold(map, |map, (stem, halves)| {
        let name = if is_named { format!(", name={}", &stem[..1]) } else { String::new() };
        let map = map.way(stem, &format!("highway=tertiary{name}"));
        map.ways(halves, &format!("highway=tertiary, oneway=yes{name}"))
    })
}

fn roundabout(map: &Drawing, profile: &str, marks: &str) -> (u8, bool, Option<Ring>) {
    let all = found(map, profile, &trip(map, marks)).instructions;
    let exit = all.iter().find_map(|it| match it.instruction.maneuver {
        Maneuver::Roundabout { exit, clockwise } => Some((exit?, clockwise, it.instruction.ring)),
        _ => None,
    });
    exit.unwrap_or_else(|| panic!("{all:?}"))
}

#[test]
fn a_walker_counts_a_divided_road_once_and_is_told_which_way_to_go_round() {
    for map in [true, false].map(split_roundabout) {
        assert_eq!(roundabout(&map, "foot", "SE"), (1, false, Some(Ring::TwoWay)));
        assert_eq!(roundabout(&map, "foot", "SW"), (1, true, Some(Ring::TwoWay)));
        assert_eq!(roundabout(&map, "foot", "SN").0, 2);
        assert_eq!(roundabout(&map, "car", "SW"), (3, false, Some(Ring::OneWay)));
        assert_eq!(roundabout(&map, "bike", "SN"), (2, false, Some(Ring::OneWay)));
    }
    let text = "At the roundabout, go round to the left and take the 1st exit onto W";
    assert!(words(&split_roundabout(true), "foot", "SW").contains(&text.into()));
}

#[test]
fn each_traveller_counts_the_exits_that_are_open_to_them() {
    let map = Drawing::new("     N\n\n     n\nw      e--E\n     s\n\n     S").scale(15.0);
    let map = map.way("senws", "highway=residential, junction=roundabout").ways("Ss nN", STREET);
    for (east, exits) in [("highway=cycleway, foot=yes", [1, 2, 2]), ("highway=footway", [1, 1, 2])]
    {
        let map = map.clone().way("eE", east);
        assert_eq!(["car", "bike", "foot"].map(|it| roundabout(&map, it, "SN").0), exits);
    }
}

#[test]
fn a_mini_roundabout_is_announced_with_its_exit_but_not_to_a_walker() {
    let map = Drawing::new("   n\n\nw--x--e\n\n   s").ways("sxn wxe", STREET);
    let exits = |map: &Drawing| ["se", "sn", "sw"].map(|marks| roundabout(map, "car", marks).0);
    let plain = map.clone().node('x', "highway=mini_roundabout");
    assert_eq!(exits(&plain), [1, 2, 3]);
    assert_eq!(words(&plain, "bike", "sn"), ["At the mini-roundabout, take the 2nd exit"]);
    assert_eq!(words(&plain, "foot", "se"), ["Turn right"]);
    assert_eq!(exits(&map.node('x', "highway=mini_roundabout, direction=clockwise")), [3, 2, 1]);
}

#[test]
fn a_mini_roundabout_without_a_direction_goes_round_as_its_neighbours_do() {
    let map = Drawing::new("   n      p\n\nw--x--e-o   q\n\n   s      r").ways("sxn wxeo", STREET);
    let map = map.node('x', "highway=mini_roundabout");
    for (ring, exit) in [("opqro", (1, true)), ("orqpo", (3, false))] {
        let map = map.clone().way(ring, "highway=residential, junction=roundabout");
        assert_eq!(roundabout(&map, "car", "sw"), (exit.0, exit.1, Some(Ring::Mini)));
    }
}

#[test]
fn steps_are_announced_once_for_flights_that_follow_each_other() {
    let map = Drawing::new("a---b-cd-e-----f-g---h").scale(8.0).ways("bc de fg", "highway=steps");
    let map = map.ways("ab cd ef gh", "highway=footway");
    assert_eq!(words(&map, "foot", "ah"), ["Go straight on and take the steps"; 2]);
    let map = Drawing::new("a--b--c\n\n   d").way("abc", STREET).way("bd", "highway=steps");
    assert_eq!(words(&map, "foot", "ad"), ["Turn right and take the steps"]);
}

#[test]
fn a_cyclist_is_told_where_to_push_and_where_to_ride_again() {
    let map = Drawing::new("a--b-c--d\n\n     e").ways("ab cd", STREET);
    let against = map.clone().way("cb", "highway=residential, oneway=yes").way("ce", STREET);
    assert_eq!(
        words(&against, "bike", "ae"),
        ["Go straight on and push the bike", "Turn right and ride on"]
    );
    assert_eq!(words(&against, "bike", "ea"), ["Turn left"]);

    let steps = map.way("bc", "highway=steps").way("ce", "highway=footway");
    assert_eq!(words(&steps, "bike", "ae")[0], "Go straight on and carry the bike on the steps");
    let all = found(&steps, "bike", &trip(&steps, "ed")).instructions;
    let texts: Vec<_> = all.iter().map(|it| (it.text(), it.instruction.is_pushed)).collect();
    assert_eq!(texts[0], ("Head north and push the bike".into(), true));
    assert_eq!(texts[1], ("Turn right and ride on".into(), false));
}
