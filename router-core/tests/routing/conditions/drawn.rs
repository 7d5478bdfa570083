//! Each condition on a drawn map. A cell is 100 m, and the direct road is always the quicker.

use cairnway_core::conditions::{Area, Avoid, DrivingSide, TurnCosts};
use cairnway_core::guidance::Time;
use cairnway_core::{Coordinate, Heading};
use cairnway_host::{Changes, Closing};
use cairnway_testkit::Drawing;

use crate::drawn::Drawn;

const STREET: &str = "highway=residential";

/// A direct road from b to c with `tags`, and a way round it.
pub fn bypass(tags: &str) -> Drawing {
    let picture = "
        a-3-b-1-x-2-c-4-d
            |       |
            |       |
            e-------f";
    Drawing::new(picture).scale(100.0).ways("ab cd befc", STREET).way("bxc", tags)
}

fn car(drawing: Drawing) -> Drawn {
    Drawn::new(drawing, "car")
}

impl Drawn {
    fn under(&self, marks: &str, change: impl Fn(&mut Changes)) -> String {
        let mut trip = self.trip(marks);
        change(&mut trip.changes);
        self.letters(&trip)
    }

    /// For a start on a day of March 2026, whose second is a Monday.
    fn leaving(&self, marks: &str, day: i64, hour: i64, minute: i64) -> String {
        self.under(marks, |changes| changes.depart = Some(march(day, hour, minute)))
    }
}

pub fn march(day: i64, hour: i64, minute: i64) -> Time {
    Time(1_772_323_200_000 + (((day - 1) * 24 + hour) * 60 + minute) * 60_000)
}

#[test]
fn each_kind_of_road_can_be_avoided_and_no_other_with_it() {
    let kinds = [
        (Avoid::MOTORWAY, "highway=motorway"),
        (Avoid::TOLL, "highway=primary, toll=yes"),
        (Avoid::TUNNEL, "highway=primary, tunnel=yes"),
        (Avoid::UNPAVED, "highway=primary, surface=compacted"),
    ];
    for (own, tags) in kinds {
        for (avoid, _) in kinds {
            let expected = if avoid == own { "abefcd" } else { "abxcd" };
            assert_eq!(
                car(bypass(tags)).under("ad", |changes| changes.avoid = avoid),
                expected,
                "{tags}"
            );
        }
    }
    let strait = car(bypass("route=ferry, motorcar=yes, duration=00:05").scale(2000.0));
    assert_eq!(
        [strait.route("ad"), strait.under("ad", |changes| changes.avoid = Avoid::FERRY)],
        ["abxcd", "abefcd"]
    );
}

#[test]
fn a_destination_on_an_avoided_road_is_reached_by_as_little_of_it_as_can_be() {
    let town = car(bypass("highway=primary, toll=yes"));
    assert_eq!(town.under("a2", |changes| changes.avoid = Avoid::TOLL), "abefc");
    assert_eq!(town.under("a1", |changes| changes.avoid = Avoid::TOLL), "ab");
}

#[test]
fn a_road_that_only_crosses_an_area_is_avoided() {
    let town = car(bypass(STREET));
    let corner = |by: i32| Coordinate {
        lat: town.drawing.at('1').lat + by,
        lon: town.drawing.at('1').lon + by,
    };
    let area = Area { south_west: corner(-2000), north_east: corner(2000) };
    assert_eq!(town.under("ad", |changes| changes.areas = vec![area]), "abefcd");
}

#[test]
fn a_closure_blocks_its_point_in_its_direction_and_no_more() {
    let town = car(bypass(STREET));
    let close = |heading: Option<u16>| {
        move |changes: &mut Changes| {
            changes.closings = vec![Closing::At(bypass(STREET).at('x'), heading.map(Heading))]
        }
    };
    assert_eq!(
        [town.under("ad", close(Some(90))), town.under("da", close(Some(90)))],
        ["abefcd", "dcxba"]
    );
    assert_eq!(town.under("da", close(None)), "dcfeba");
    assert_eq!([town.under("a1", close(None)), town.under("2d", close(None))], ["ab", "cd"]);
    assert_eq!(town.under("12", close(None)), "befc");
    assert_eq!(
        town.under("ad", |changes| changes.closings =
            vec![Closing::At(town.drawing.at('4'), None)]),
        "NoRoute"
    );
}

#[test]
fn a_driver_facing_a_blocked_road_turns_round_on_the_spot() {
    let town = car(bypass(STREET));
    let mut trip = town.trip("1d");
    (trip.heading, trip.changes.closings) =
        (Some(Heading(90)), vec![Closing::At(town.drawing.at('x'), Some(Heading(90)))]);
    assert_eq!(town.letters(&trip), "befcd");
}

#[test]
fn turn_costs_prefer_the_turns_that_cross_no_traffic() {
    let block = car(Drawing::new(
        "
          p   q
          |   |
        r-b---c-t
          |   |
        s-a---d-u
          |   |
          v   w",
    )
    .scale(100.0)
    .ways("pb qc rb bc ct ba cd sa ad du av dw", STREET));
    // From the south to the east, one way has a right turn and the other a left and two rights.
    let cost = |side: Option<DrivingSide>| {
        let mut trip = block.trip("vt");
        trip.changes.turn_costs = side.map(TurnCosts::new);
        block.answer(&trip).unwrap().route.cost.0
    };
    assert_eq!(
        [cost(Some(DrivingSide::Right)), cost(Some(DrivingSide::Left))],
        [cost(None) + 400, cost(None) + 1000]
    );
}

#[test]
fn a_timed_restriction_binds_at_the_time_of_arrival_and_by_mode() {
    let drawing = bypass("highway=residential, motor_vehicle:conditional=no @ (Mo-Fr 08:00-10:00)")
        .scale(1000.0);
    let town = car(drawing.clone());
    assert_eq!(town.route("ad"), "abxcd");
    assert_eq!([town.leaving("ad", 2, 7, 30), town.leaving("ad", 2, 7, 58)], ["abxcd", "abefcd"]);
    assert_eq!([town.leaving("ad", 7, 8, 30), town.leaving("1d", 2, 8, 30)], ["abxcd", "xcd"]);
    assert_eq!(Drawn::new(drawing, "bike").leaving("ad", 2, 8, 0), "abxcd");
}

#[test]
fn a_route_waits_for_a_restriction_to_end_where_that_is_quicker() {
    let town =
        car(bypass("highway=residential, access:conditional=no @ (22:00-06:00)").scale(1000.0));
    let mut trip = town.trip("bc");
    let free = town.answer(&trip).unwrap().totals.centiseconds;
    trip.changes.depart = Some(march(3, 5, 58));
    assert_eq!(
        (town.letters(&trip), town.answer(&trip).unwrap().totals.centiseconds),
        ("bxc".into(), free + 12_000)
    );
    assert_eq!(town.leaving("bc", 3, 4, 0), "befc");
}

#[test]
fn seasons_timed_turns_and_timed_one_ways_are_obeyed() {
    let pass = car(bypass("highway=residential, access:conditional=no @ (Nov 01-Mar 15)"));
    assert_eq!([pass.leaving("ad", 15, 12, 0), pass.leaving("ad", 16, 12, 0)], ["abefcd", "abxcd"]);
    let turn = car(bypass(STREET).restriction(
        "ab",
        "b",
        "bxc",
        "restriction:conditional=no_straight_on @ (07:00-09:00)",
    ));
    assert_eq!(
        [turn.leaving("ad", 2, 8, 0), turn.leaving("ad", 2, 9, 0), turn.leaving("da", 2, 8, 0)],
        ["abefcd", "abxcd", "dcxba"]
    );
    let one_way = car(bypass("highway=residential, oneway:conditional=yes @ (Su)"));
    assert_eq!(
        [one_way.leaving("da", 1, 8, 0), one_way.leaving("ad", 1, 8, 0)],
        ["dcfeba", "abxcd"]
    );
}

#[test]
fn each_leg_starts_when_the_one_before_has_ended() {
    let town =
        car(bypass("highway=residential, access:conditional=no @ (08:00-12:00)").scale(1000.0));
    assert_eq!([town.leaving("3d", 2, 7, 52), town.leaving("3a!d", 2, 7, 52)], ["bxcd", "abefcd"]);
}
