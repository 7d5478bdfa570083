//! The course points of TCX and FIT, each of which is either a turn or a waypoint.

use cairnway_core::Coordinate;
use cairnway_core::course::WaypointKind;
use cairnway_core::guidance::{Maneuver, Sharpness, Side};

use crate::course::plan::Plan;

/// Adds the course point whose type has the name `kind`, such as `Left` or `first_aid`.
pub(super) fn add(plan: &mut Plan, at: Coordinate, kind: &str, name: &str) {
    let word = kind.to_lowercase().replace(['_', ' '], "");
    let side = if word.contains("left") { Side::Left } else { Side::Right };
    let maneuver = match &*word.replace("left", "").replace("right", "") {
        _ if word.is_empty() => None,
        "" => Some(Maneuver::Turn(side, Sharpness::Normal)),
        "slight" => Some(Maneuver::Turn(side, Sharpness::Slight)),
        "sharp" => Some(Maneuver::Turn(side, Sharpness::Sharp)),
        "fork" => Some(Maneuver::Keep(side)),
        "straight" | "middlefork" => Some(Maneuver::Straight),
        "uturn" => Some(Maneuver::UTurn),
        _ => None,
    };
    match maneuver {
        Some(maneuver) => plan.turns.push((at, maneuver)),
        None => plan.waypoints.push((at, WaypointKind::from_symbol(kind), plain(name))),
    }
}

/// `text` on one line, without control characters.
pub(super) fn plain(text: &str) -> String {
    crate::wording::plain(text).split_whitespace().collect::<Vec<_>>().join(" ")
}
