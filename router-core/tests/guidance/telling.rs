//! Routes on a drawn map, and what is said along them.

use cairnway_core::Router;
use cairnway_core::guidance::Maneuver;
use cairnway_host::wording::Direction;
use cairnway_host::{End, Found, Medium, Trip, Waypoint};
use cairnway_testkit::Drawing;
use cairnway_testkit::images::{build, drawn_options, read_drawing};

use crate::support::metres;

/// The trip through `marks`, of which one that `!` follows is a stop.
pub fn trip(map: &Drawing, marks: &str) -> Trip {
    let mut points: Vec<Waypoint> = Vec::new();
    for mark in marks.chars() {
        match mark {
            '!' => points.last_mut().unwrap().is_stop = true,
            _ => points.push(Waypoint { end: End::At(map.at(mark)), is_stop: false }),
        }
    }
    let mut trip = Trip::new(points[0].end, points[points.len() - 1].end);
    (trip.vias, trip.detailed) = (points[1..points.len() - 1].to_vec(), true);
    trip
}

/// The route of the first of `profiles`, which are separated by commas, on an image of them all.
/// Also checks what holds for every route.
pub fn found(map: &Drawing, profiles: &str, trip: &Trip) -> Found {
    let profiles: Vec<_> = profiles.split(',').collect();
    let (image, mut buffer) = (build(&read_drawing(map, &profiles), &drawn_options()), [0; 8192]);
    let mut router = Router::open(Medium::Mapped(image.bytes()), &mut buffer).unwrap();
    let found = trip.answer(&mut router).outcome.unwrap();
    let all: Vec<_> = found.instructions.iter().map(|it| it.instruction).collect();
    assert_eq!((all[0].maneuver, all[0].at), (Maneuver::Depart, found.points[0]));
    assert_eq!(
        all.last().map(|it| (it.maneuver, &it.at)),
        Some(Maneuver::Arrive).zip(found.points.last())
    );
    let length: u32 = all.iter().map(|it| it.length.decimetres).sum();
    let time: u32 = all.iter().map(|it| it.length.centiseconds).sum();
    assert_eq!((length.into(), time.into()), (found.totals.decimetres, found.totals.centiseconds));
    found
}

/// What lies between the departure and the arrival, each with the node that it is at.
pub fn told(map: &Drawing, found: &Found) -> String {
    let line = |direction: &Direction| {
        let node = map.nodes().find(|&(_, at)| metres(at, direction.instruction.at) < 2.0);
        let exit = match direction.instruction.maneuver {
            Maneuver::Roundabout { exit: Some(exit), .. } => format!(" {exit}"),
            _ => String::new(),
        };
        format!("{}{exit} at {}", direction.kind(), node.map_or('-', |(letter, _)| letter))
    };
    let between = &found.instructions[1..found.instructions.len() - 1];
    between.iter().map(line).collect::<Vec<_>>().join(", ")
}

pub fn said(map: &Drawing, marks: &str) -> String {
    told(map, &found(map, "car,foot", &trip(map, marks)))
}

pub fn texts(map: &Drawing, marks: &str) -> Vec<String> {
    found(map, "car,foot", &trip(map, marks)).instructions.iter().map(Direction::text).collect()
}

/// The sentences between the departure and the arrival.
pub fn words(map: &Drawing, profiles: &str, marks: &str) -> Vec<String> {
    let all = found(map, profiles, &trip(map, marks)).instructions;
    all[1..all.len() - 1].iter().map(Direction::text).collect()
}
