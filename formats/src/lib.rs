//! Every stored byte of a Cairnway map image.

#![no_std]

mod style;
mod units;

pub use style::{Penalty, Rate, RoadClass, RoadFlags, RoadKind, Rule};
pub use units::{Coordinate, Cost};
