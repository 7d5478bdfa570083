//! What a receiver reports.

use cairnway_formats::Coordinate;

use crate::geo::Metres;
use crate::snap::Heading;
use crate::time::Time;

/// A speed in centimetres a second.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Speed(pub u32);

/// One position from a receiver. Use `None` for whatever the receiver does not know. In particular,
/// a course of zero means north, and not that the course is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Fix {
    /// The position.
    pub at: Coordinate,
    /// The direction of travel. It is ignored at a speed below 1 m/s.
    pub course: Option<Heading>,
    /// The speed over the ground.
    pub speed: Option<Speed>,
    /// The standard error of the position. If it is unknown or less than 5 m, 5 m is used.
    pub accuracy: Option<Metres>,
    /// When the position was measured.
    pub time: Option<Time>,
}

impl Fix {
    /// The fix that has a position and nothing else.
    pub const fn new(at: Coordinate) -> Self {
        Self { at, course: None, speed: None, accuracy: None, time: None }
    }

    pub(crate) fn is_standing(&self) -> bool {
        self.speed.is_some_and(|speed| speed < Speed(100))
    }

    pub(crate) fn trusted_course(&self) -> Option<Heading> {
        self.course.filter(|_| !self.is_standing())
    }

    /// The farthest that the fix is likely to be from its road, which is three standard errors.
    pub(crate) fn tolerance(&self) -> Metres {
        Metres(3 * self.accuracy.map_or(5, |accuracy| accuracy.0.clamp(5, 100)))
    }
}
