//! The screen of a device that leads to a destination.

use std::sync::Arc;

use cairnway_core::guidance::{Ahead, Maneuver, SpeedLimit, Stage, Status};
use cairnway_core::{Coordinate, Error, Router, Storage};
use cairnway_host::wording::{self, Direction, Signage, Units};

use super::canvas::{Canvas, Panel, advice_or_street};
use super::chart::Chart;
use super::{Frame, Hills};
use crate::retry::retry;

/// What there is to show.
pub(crate) struct Scene {
    pub(crate) status: Status,
    pub(crate) ahead: Ahead,
    /// The last position that the receiver gave, and whether it still has a fix.
    pub(crate) fix: Option<Coordinate>,
    pub(crate) has_fix: bool,
    pub(crate) is_searching: bool,
    /// The signs of the next maneuver, and the limit where the traveller is.
    pub(crate) signage: Signage,
    pub(crate) speed_limit: Option<SpeedLimit>,
    pub(crate) units: Units,
    /// The elevation profile of the way that `status` measures, if it has heights.
    pub(crate) hills: Option<Arc<Hills>>,
}

pub(crate) fn draw<S: Storage>(
    router: &mut Router<'_, S>,
    panel: &Panel,
    scene: Scene,
) -> Result<Frame, Error> {
    let Status { stage, position, heading, remaining, arrival, passed, .. } = scene.status;
    let mut canvas = Canvas::new(panel, scene.hills.is_some());
    if let Some(at) = position.or(scene.fix) {
        let mut chart = Chart::new(&mut canvas, at, heading);
        chart.roads(router)?;
        if stage != Stage::Arrived {
            chart.line(chart.route_pens(), &scene.ahead, |ahead| ahead.next(router))?;
        }
        chart.traveller(scene.has_fix);
    }
    let next = scene.status.next.map(|next| retry(|| Direction::new(router, next))).transpose()?;
    let next = next.map(|next| Direction { signage: scene.signage.clone(), ..next });
    draw_banner(&mut canvas, &scene, next);
    canvas.speed_limit(scene.speed_limit);

    let minute = arrival.map(|time| (time.0 / 60_000).rem_euclid(24 * 60));
    let mut fields = vec![
        scene.units.distance(remaining.decimetres.into()),
        wording::duration(remaining.centiseconds.into()),
    ];
    fields.extend(minute.map(|minute| format!("{:02}:{:02}", minute / 60, minute % 60)));
    canvas.bar([passed.decimetres, remaining.decimetres], fields, scene.has_fix);
    let credit = retry(|| router.attribution().map(str::to_owned))?;
    let hills = scene.hills.as_deref().map(|hills| (hills, scene.units, passed.decimetres));
    Ok(canvas.finish(hills, &credit))
}

fn draw_banner(canvas: &mut Canvas<'_>, scene: &Scene, next: Option<Direction>) {
    let Status { stage, to_next, short_by, .. } = scene.status;
    let next = match next {
        _ if scene.is_searching => return canvas.alert("Rerouting"),
        _ if stage == Stage::OffRoute => return canvas.alert("Off route"),
        None => return canvas.alert("No route"),
        Some(next) => next,
    };
    let headline = match stage {
        Stage::Arrived if short_by.is_some() => "End".into(),
        Stage::Arrived => "Arrived".into(),
        _ => scene.units.countdown(to_next.into()),
    };
    let caption = match short_by.filter(|_| next.instruction.maneuver == Maneuver::Arrive) {
        Some(gap) => format!("{} short", scene.units.distance(u64::from(gap.0) * 10)),
        None => advice_or_street(&next),
    };
    canvas.maneuver(Some(&next.instruction), [&headline, &caption], false);
    canvas.signage(&next.signage, &next.instruction, to_next);
}
