//! Reads GPX with the core's reader, so that a desktop and a device agree on every file.

use cairnway_core::course::{GpxReader, ImportError, PointKind};
use quick_xml::events::BytesStart;

use crate::course::plan::{Plan, PlanError, PlanPoint};
use crate::track::{WITHOUT_FIX, left_out, routes_left_out};
use crate::xml::{self, Element, Visitor};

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
    // The core's reader passes over the points without a fix, and does not count them.
    let mut written = TrackPoints(0);
    if xml::visit(text, &mut written).is_ok() {
        tracks.unused.extend(left_out(written.0.saturating_sub(tracks.points.len()), WITHOUT_FIX));
    }
    let [planned, recorded] = [&routes, &tracks].map(|it| it.points.iter().map(|point| point.at));
    tracks.unused.extend(routes_left_out(planned, recorded));
    Ok(Plan { name: reader.title().into(), ..if has_track { tracks } else { routes } })
}

/// Counts the points of tracks.
struct TrackPoints(usize);

impl Visitor for TrackPoints {
    fn start(&mut self, element: Element<'_>, _: &BytesStart<'_>) -> Result<(), String> {
        self.0 += usize::from(element.name == "trkpt");
        Ok(())
    }

    fn end(&mut self, _: Element<'_>, _: &str) -> Result<(), String> {
        Ok(())
    }
}
