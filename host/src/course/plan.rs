//! A course as its planner gave it.

use cairnway_core::Coordinate;
use cairnway_core::course::{Fingerprint, WaypointKind};
use cairnway_core::guidance::Maneuver;
use cairnway_formats::flat;

/// Why a file gives no course.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PlanError(pub(super) String);

/// A point of a planned line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanPoint {
    /// Where it is.
    pub at: Coordinate,
    /// Its height, in decimetres.
    pub height: Option<i32>,
    /// The number of its track or route, from 1.
    pub part: u32,
    /// Whether it begins a track or a segment, so that the planner drew no line to it.
    pub begins_segment: bool,
}

/// A course as its planner gave it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Its name, which may be empty.
    pub name: String,
    /// Its line.
    pub points: Vec<PlanPoint>,
    /// Whether the points are those of a GPX route, between which a device is meant to find roads.
    pub is_route: bool,
    /// Its waypoints.
    pub waypoints: Vec<(Coordinate, WaypointKind, String)>,
    /// The planner's own turns, in order.
    pub turns: Vec<(Coordinate, Maneuver)>,
    /// A sentence for each kind of point in its file that was left out.
    pub unused: Vec<String>,
}

impl Plan {
    /// The plan of a line without heights.
    pub fn along(points: impl IntoIterator<Item = Coordinate>) -> Self {
        let point = |at| PlanPoint { at, height: None, part: 1, begins_segment: false };
        Self { points: points.into_iter().map(point).collect(), ..Self::default() }
    }

    /// How many tracks or routes are joined in its line.
    pub fn parts(&self) -> u32 {
        self.points.first().zip(self.points.last()).map_or(0, |(a, b)| b.part - a.part + 1)
    }

    /// The metres of the longest gap between two tracks or segments.
    pub fn longest_gap(&self) -> f64 {
        let gaps = self.points.windows(2).filter(|two| two[1].begins_segment);
        gaps.map(|two| flat::metres(two[0].at, two[1].at)).fold(0.0, f64::max)
    }

    /// Whether it has heights of its own.
    pub fn has_heights(&self) -> bool {
        self.points.iter().any(|point| point.height.is_some())
    }

    /// Forgets its heights.
    pub fn drop_heights(&mut self) {
        self.points.iter_mut().for_each(|point| point.height = None);
    }

    /// Drops repeated points, and heights that are all zero, which planners without heights write.
    pub(super) fn tidy(mut self) -> Result<Self, PlanError> {
        if self.points.iter().all(|point| point.height.unwrap_or(0) == 0) {
            self.drop_heights();
        }
        self.points.dedup_by_key(|point| point.at);
        if self.points.len() < 2 {
            return Err(PlanError(cairnway_core::course::ImportError::NoLine.to_string()));
        }
        Ok(self)
    }

    /// The id of its course file. It is the one that the core's import gives the same GPX file.
    pub(super) fn fingerprint(&self) -> Fingerprint {
        let (mut id, mut waypoints) = (Fingerprint::default(), Fingerprint::default());
        self.points.iter().for_each(|point| id.add_point(point.at, point.height));
        self.waypoints.iter().for_each(|(at, kind, name)| waypoints.add_waypoint(*at, *kind, name));
        id.add(&waypoints.get().to_le_bytes());
        id.add(self.name.as_bytes());
        id
    }
}
