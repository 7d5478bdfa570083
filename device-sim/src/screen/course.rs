//! The screen of a device that follows a course.

use cairnway_core::course::{Course, CoursePoints, CourseStage, CourseStatus, Turn};
use cairnway_core::guidance::{Ahead, Maneuver, SpeedLimit, Status};
use cairnway_core::{Error, Heading, Router, Storage};
use cairnway_host::course::{NamedTurn, NamedWaypoint};
use cairnway_host::wording::{Direction, Signage, Units};

use super::canvas::{Canvas, Panel, advice_or_street};
use super::chart::Chart;
use super::{Frame, Hills};
use crate::retry::retry;

/// What there is to show.
pub(crate) struct CourseScene<'a> {
    pub(crate) status: CourseStatus,
    pub(crate) ahead: CoursePoints,
    /// The route that leads to the course.
    pub(crate) lead: Option<(Status, Ahead)>,
    pub(crate) must_turn_round: bool,
    /// The signs of that route's next maneuver, and the limit where the traveller is.
    pub(crate) signage: Signage,
    pub(crate) speed_limit: Option<SpeedLimit>,
    pub(crate) has_fix: bool,
    /// The name of a waypoint that has just been reached.
    pub(crate) waypoint: Option<&'a str>,
    pub(crate) hills: Option<&'a Hills>,
    pub(crate) units: Units,
}

type Sources<'r, 'b, S> = (&'r mut Course<'b, S>, Option<&'r mut Router<'b, S>>);

pub(crate) fn draw<S: Storage>(
    (course, mut router): Sources<'_, '_, S>,
    panel: &Panel,
    scene: &CourseScene<'_>,
) -> Result<Frame, Error> {
    let (mut canvas, status) = (Canvas::new(panel, scene.hills.is_some()), &scene.status);
    if let Some(at) = status.position {
        let chart = Chart::new(&mut canvas, at, status.heading);
        draw_chart(chart, (course, router.as_deref_mut()), scene)?;
    }
    draw_banner(&mut canvas, (course, router.as_deref_mut()), scene)?;
    canvas.speed_limit(scene.speed_limit);

    let mut fields = vec![scene.units.distance(status.remaining.into())];
    fields.extend(status.height.map(|height| format!("alt {}", scene.units.height(height))));
    canvas.bar([status.passed, status.remaining], fields, scene.has_fix);
    let credit = match router {
        Some(router) => retry(|| router.attribution().map(str::to_owned))?,
        None => retry(|| course.attribution().map(str::to_owned))?,
    };
    Ok(canvas.finish(scene.hills.map(|hills| (hills, scene.units, status.passed)), &credit))
}

fn draw_chart<S: Storage>(
    mut chart: Chart<'_>,
    (course, mut router): Sources<'_, '_, S>,
    scene: &CourseScene<'_>,
) -> Result<(), Error> {
    let status = &scene.status;
    if let Some(router) = router.as_deref_mut() {
        chart.roads(router)?;
    }
    if status.stage != CourseStage::Finished {
        chart.line(chart.route_pens(), &scene.ahead, |ahead| {
            Ok(ahead.next(course)?.map(|it| it.at))
        })?;
    }
    let pens = chart.lead_pens();
    match (router.zip(scene.lead.as_ref()), status.position.zip(status.target)) {
        (Some((router, (_, ahead))), _) => chart.line(pens, ahead, |ahead| ahead.next(router))?,
        (None, Some((at, target))) => {
            chart.line(pens, &[at, target.at].into_iter(), |it| Ok(it.next()))?
        }
        (None, None) => {}
    }
    if let Some(waypoint) = status.waypoint {
        let named = retry(|| NamedWaypoint::new(course, waypoint))?;
        chart.pin(waypoint.at, named.label());
    }
    chart.traveller(scene.has_fix);
    Ok(())
}

fn draw_banner<S: Storage>(
    canvas: &mut Canvas<'_>,
    (course, router): Sources<'_, '_, S>,
    scene: &CourseScene<'_>,
) -> Result<(), Error> {
    let (status, units) = (&scene.status, scene.units);
    let Some(target) = status.target else {
        let Some(turn) = status.next.filter(|_| status.stage != CourseStage::Waiting) else {
            canvas.alert("No GPS");
            return Ok(());
        };
        let named = retry(|| NamedTurn::new(course, turn))?;
        let headline = match status.stage {
            CourseStage::Finished => "Finished".into(),
            _ => units.countdown(status.to_next.into()),
        };
        let caption = match (scene.waypoint, turn.instruction.maneuver) {
            (Some(name), _) => format!("At {name}"),
            (None, Maneuver::Arrive) => retry(|| course.name().map(str::to_owned))?,
            (None, _) if turn.leaves_roads => "Off the roads".into(),
            (None, _) => advice_or_street(&named.direction),
        };
        canvas.maneuver(Some(&turn.instruction), [&headline, &caption], false);
        return Ok(());
    };

    let is_off = status.stage == CourseStage::OffCourse;
    let state = match is_off {
        true if status.is_wrong_way => "Wrong way",
        true => "Off course",
        false => "To the start",
    };
    let lead = scene.lead.as_ref().and_then(|(lead, _)| Some((lead.next?, lead.to_next)));
    match router.zip(lead) {
        _ if scene.must_turn_round || status.is_wrong_way => {
            let turn = Turn::plain(Maneuver::UTurn, target.at, 0, Heading(0));
            canvas.maneuver(Some(&turn.instruction), ["Turn", state], is_off);
        }
        Some((router, (next, distance))) => {
            let direction = retry(|| Direction::new(router, next))?;
            let is_named = next.maneuver != Maneuver::Arrive && !direction.label().is_empty();
            let caption = if is_named { direction.label() } else { state };
            canvas.maneuver(Some(&next), [&units.countdown(distance.into()), caption], is_off);
            canvas.signage(&scene.signage, &next, distance);
        }
        None => canvas.maneuver(None, [&units.countdown(target.distance.into()), state], is_off),
    }
    Ok(())
}
