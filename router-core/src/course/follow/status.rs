//! How a course is to be followed, and what a device shows of it.

use cairnway_formats::Coordinate;

use crate::course::file::Direction;
use crate::course::turn::Turn;
use crate::course::waypoint::Waypoint;
use crate::elevation::Climb;
use crate::snap::Heading;

/// Where a traveller who has left the course is led.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Rejoin {
    /// To the best point ahead, which is near to the traveller and skips little of the course. The
    /// traveller may also join anywhere else.
    #[default]
    Ahead,
    /// To the point of leaving. The traveller is not back on the course at any later point, as the
    /// rules of some events demand.
    WhereLeft,
}

/// How to follow a course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Options {
    /// The direction to travel in. With `None`, which is the default, the way in which the
    /// traveller sets off decides.
    pub direction: Option<Direction>,
    /// Whether the traveller may start part of the way along, as they may by default. Otherwise
    /// they are led to the start.
    pub joins_anywhere: bool,
    /// Where a traveller who has left the course is led.
    pub rejoin: Rejoin,
    /// Whether a route back may begin by turning round on the spot, as it may by default. Clear this
    /// for a car.
    pub turns_on_the_spot: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            direction: None,
            joins_anywhere: true,
            rejoin: Rejoin::Ahead,
            turns_on_the_spot: true,
        }
    }
}

/// Where the traveller is, in relation to the course.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum CourseStage {
    /// No fix has yet been looked for on the course.
    #[default]
    Waiting,
    /// The traveller has not joined the course yet, and is led to its start.
    Approaching,
    /// The traveller is on the course.
    OnCourse,
    /// The traveller has left the course, or is going against it.
    OffCourse,
    /// The traveller has reached its end. Going on round a closed course begins another lap.
    Finished,
}

/// The point of the course to which the traveller is led.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Target {
    /// Where it is.
    pub at: Coordinate,
    /// Its distance along the course.
    pub along: u32,
    /// Its distance from the last fix, in a straight line.
    pub distance: u32,
    /// Its direction from there.
    pub bearing: Heading,
}

/// What a device shows. While the traveller is off the course, the figures are those of the point
/// of leaving.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct CourseStatus {
    /// Where the traveller is.
    pub stage: CourseStage,
    /// The direction in which the course is travelled. Every distance along it counts from the
    /// start in that direction.
    pub direction: Direction,
    /// The position of the last fix. On the course, it is moved onto the line.
    pub position: Option<Coordinate>,
    /// The direction of travel, if it is known.
    pub heading: Option<Heading>,
    /// The length of course that lies behind.
    pub passed: u32,
    /// The length that lies ahead.
    pub remaining: u32,
    /// The traveller has kept to the course from this distance along it up to `passed`.
    pub joined_at: u32,
    /// The ascent that lies ahead, unless the course has no heights.
    pub ascent_left: Option<u32>,
    /// The descent that lies ahead.
    pub descent_left: Option<u32>,
    /// The course's height here, if that is known.
    pub height: Option<i32>,
    /// The next maneuver, or the one under way. After the last turn it is the arrival.
    pub next: Option<Turn>,
    /// The distance to that maneuver.
    pub to_next: u32,
    /// The next waypoint.
    pub waypoint: Option<Waypoint>,
    /// The climb that the traveller is on, or comes to next.
    pub climb: Option<Climb>,
    /// Where the traveller is led, while approaching or off the course.
    pub target: Option<Target>,
    /// Whether the traveller is off the course only by going along it the wrong way.
    pub is_wrong_way: bool,
    /// How often the traveller has reached the end.
    pub laps: u16,
}
