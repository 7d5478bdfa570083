//! The points that a trip joins.

use cairnway_core::{ArmId, Coordinate};

/// Where a trip starts, passes or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// On the road that best fits this position.
    At(Coordinate),
    /// At the junction with this id in the map's input.
    Id(i64),
    /// At the junction that has this arm.
    Junction(ArmId),
}

/// A point between a trip's start and its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Waypoint {
    /// Where it is.
    pub end: End,
    /// Whether the route may leave it in any direction.
    pub is_stop: bool,
}
