//! Reads GPX with the core's reader, so that a desktop and a device agree on every file.

use cairnway_core::course::{GpxReader, ImportError, PointKind};

use crate::course::plan::{Plan, PlanError, PlanPoint};
use crate::track::{BESIDE_TRACK, left_out};

/// The file's tracks, joined in order. In a file without a track, its routes.
pub(super) fn read(text: &str) -> Result<Plan, PlanError> {
    let failed = |error: ImportError| PlanError(error.to_string());
    let (mut reader, mut tracks) = (GpxReader::default(), Plan::default());
    let mut routes = Plan { is_route: true, ..Plan::default() };
    for byte in text.bytes() {
        let Some(point) = reader.push(byte).map_err(failed)? else { continue };
        let waypoint = || (point.at, point.symbol, reader.name().to_owned());
        if point.kind == PointKind::Waypoint {
            tracks.waypoints.push(waypoint());
            routes.waypoints.push(waypoint());
            continue;
        }
        let plan = if point.kind == PointKind::Track { &mut tracks } else { &mut routes };
        if plan.is_route && !reader.name().is_empty() {
            plan.waypoints.push(waypoint());
        }
        let part = plan.points.last().map_or(0, |last| last.part) + u32::from(point.begins_line);
        let (at, height, begins_segment) = (point.at, point.height, point.begins_segment);
        plan.points.push(PlanPoint { at, height, part, begins_segment });
    }
    reader.finish().map_err(failed)?;
    let has_track = tracks.points.windows(2).any(|two| two[0].at != two[1].at);
    tracks.unused.extend(left_out(routes.points.len(), BESIDE_TRACK));
    Ok(Plan { name: reader.title().into(), ..if has_track { tracks } else { routes } })
}
