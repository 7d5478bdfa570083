//! How to snap.

use cairnway_formats::Coordinate;

use crate::geo::{self, Metres, Offset};

/// A direction of travel, in degrees clockwise from north.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Heading(pub u16);

impl Heading {
    /// The unit vector in this direction, with [`geo::PLACES`] binary places.
    pub(crate) fn unit(self) -> Offset {
        let cos = |degrees: i32| geo::cos(((degrees + 540) % 360 - 180) * Coordinate::DEGREE);
        let degrees = i32::from(self.0 % 360);
        Offset { east: cos(degrees - 90), north: cos(degrees) }
    }
}

/// How to choose the road for a coordinate.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Snap {
    /// No road farther away than this is chosen. The default is 1,000 m, and the most is
    /// [`Snap::MAX_RADIUS`].
    pub radius: Metres,
    /// The direction of travel, for a start that is moving. The place may then be in a tunnel, on a
    /// motorway or on a ferry, and a route from it begins in this direction.
    pub heading: Option<Heading>,
}

impl Snap {
    /// The largest radius.
    pub const MAX_RADIUS: Metres = Metres(100_000);
}

impl Default for Snap {
    fn default() -> Self {
        Self { radius: Metres(1000), heading: None }
    }
}
