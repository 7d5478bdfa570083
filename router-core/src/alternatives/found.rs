//! What is known about an alternative.

use cairnway_formats::RoadClass;
use cairnway_formats::names::NameId;

use super::choice::{Anchors, Choice};
use super::survey::{RouteSums, Survey};
use crate::geo::Offset;
use crate::route::Totals;
use crate::snap::Heading;

/// A route beside the best one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Alternative {
    /// Its cost, length and duration under the conditions, and the length that was to be avoided.
    pub totals: Totals,
    /// At most this much of its length is on the best route or on an earlier alternative.
    pub shared_decimetres: u64,
    /// The main road of the rest, which sets it apart. No two alternatives have the same one. Read
    /// it with [`Router::name`](crate::Router::name), and show its number if it has one. It is
    /// `None` if those roads have next to no names.
    pub road: Option<NameId>,
    /// The class of most of those roads.
    pub class: RoadClass,
    /// The direction in which it lies from the best route, to the nearest 45 degrees.
    pub side: Heading,
    /// What tells its road from those of the others.
    text: Option<u32>,
    anchors: Anchors,
}

impl Alternative {
    /// The alternative that `survey` has walked, beside the `best` route and the `earlier` ones.
    pub(super) fn new(
        survey: &Survey,
        best: &RouteSums,
        earlier: &[Self],
        anchors: Anchors,
    ) -> Self {
        let road = survey.roads.main_road(|text| earlier.iter().any(|it| it.text == Some(text)));
        Self {
            totals: survey.sums.totals,
            shared_decimetres: survey.sums.shared_decimetres,
            road: road.map(|road| road.name),
            class: survey.roads.main_class(),
            side: side(survey.sums.centre().minus(best.centre()), best.last),
            text: road.map(|road| road.text),
            anchors,
        }
    }

    pub(super) fn choice(&self) -> Choice {
        Choice::new(self.anchors)
    }
}

/// The compass point at right angles to the `line` from the start to the destination, on the side
/// to which `shift` points.
fn side(shift: Offset, line: Option<Offset>) -> Heading {
    let line = line.unwrap_or_default();
    let is_left = line.east.saturating_mul(shift.north) > line.north.saturating_mul(shift.east);
    let (east, north) = if is_left { (-line.north, line.east) } else { (line.north, -line.east) };
    // The tangent of 22.5 degrees is very nearly 5/12.
    let sign =
        |part: i64, other: i64| if part.abs() * 12 > other.abs() * 5 { part.signum() } else { 0 };
    Heading(match (sign(east, north), sign(north, east)) {
        (1, 1) => 45,
        (1, 0) => 90,
        (1, -1) => 135,
        (0, -1) => 180,
        (-1, -1) => 225,
        (-1, 0) => 270,
        (-1, 1) => 315,
        _ => 0,
    })
}
