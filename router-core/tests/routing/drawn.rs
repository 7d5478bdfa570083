//! Routes between the marks of a map drawn in a test.

use cairnway_builder::Image;
use cairnway_core::{Coordinate, Error, Heading};
use cairnway_host::{End, Found, Trip, Waypoint};
use cairnway_testkit::Drawing;
use cairnway_testkit::images::read_drawing;

use crate::support::{RAM, build, drawn_options, on_both};

pub struct Drawn {
    pub drawing: Drawing,
    pub image: Image,
}

impl Drawn {
    pub fn new(drawing: Drawing, profile: &str) -> Self {
        let network = read_drawing(&drawing, &[profile]);
        Self { drawing, image: build(&network, &drawn_options()) }
    }

    /// The trip through `marks`; one that `!` follows is a stop.
    pub fn trip(&self, marks: &str) -> Trip {
        let mut points: Vec<Waypoint> = Vec::new();
        for mark in marks.chars() {
            match (mark, points.last_mut()) {
                ('!', Some(last)) => last.is_stop = true,
                _ => points.push(Waypoint { end: End::At(self.drawing.at(mark)), is_stop: false }),
            }
        }
        let mut trip = Trip::new(points[0].end, points[points.len() - 1].end);
        (trip.vias, trip.detailed) = (points[1..points.len() - 1].to_vec(), true);
        trip
    }

    pub fn answer(&self, trip: &Trip) -> Result<Found, Error> {
        let mut outcomes = Vec::new();
        on_both(self.image.bytes(), RAM, |router| {
            outcomes.push(trip.answer(router).outcome.map_err(|failure| failure.error))
        });
        let points = |index: usize| outcomes[index].as_ref().map(|found| &found.points);
        assert_eq!(points(0), points(1));
        outcomes.remove(0)
    }

    /// The letters of the nodes that the route through `marks` passes, or why there is none.
    pub fn route(&self, marks: &str) -> String {
        self.letters(&self.trip(marks))
    }

    /// The same for a start that moves towards `degrees`.
    pub fn heading(&self, marks: &str, degrees: u16) -> String {
        let mut trip = self.trip(marks);
        trip.heading = Some(Heading(degrees));
        self.letters(&trip)
    }

    pub fn letters(&self, trip: &Trip) -> String {
        let letter = |&point: &Coordinate| {
            self.drawing.nodes().find(|&(_, at)| is_near(at, point)).map(|(letter, _)| letter)
        };
        match self.answer(trip) {
            Ok(found) => {
                // A route that ends at a bend has the bend, and its end a hand's breadth away.
                let mut points = found.points;
                points.dedup_by(|a, b| is_near(*a, *b));
                points.iter().filter_map(letter).collect()
            }
            Err(error) => format!("{error:?}"),
        }
    }
}

/// Within the rounding of an image.
pub fn is_near(a: Coordinate, b: Coordinate) -> bool {
    a.lat.abs_diff(b.lat) <= 100 && a.lon.abs_diff(b.lon) <= 100
}
