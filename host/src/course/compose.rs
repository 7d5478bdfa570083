//! Turns a plan into a course file.

use cairnway_core::course::{Direction, ImportError, Writer};
use cairnway_core::{Error, OpenError, Router, SECTOR, Settings};

use super::line::Line;
use super::matching::{self, Graph, Leg};
use super::plan::Plan;
use super::turns::{Placed, View};
use crate::inspect::{Contents, inspect};
use crate::medium::Medium;

/// The most waypoints in a course.
const MAX_WAYPOINTS: usize = 10_000;
/// The router's buffer, which holds the edges between two instructions.
const BUFFER_BYTES: usize = 4 << 20;

/// The map to match a course to.
#[derive(Clone, Copy, Debug)]
pub struct Roads<'a> {
    /// The image.
    pub image: &'a [u8],
    /// The profile for which to give the turns. Without one, it is the first of the
    /// [preferred ones](preferred_profiles) that may use about as much of the course as any.
    pub profile: Option<&'a str>,
}

/// Why a plan gives no course file.
#[derive(Debug, thiserror::Error)]
pub enum ComposeError {
    /// The line is unusable.
    #[error(transparent)]
    Line(#[from] ImportError),
    /// The plan has too many waypoints.
    #[error("a course has at most {MAX_WAYPOINTS} waypoints")]
    Waypoints,
    /// The map does not open.
    #[error(transparent)]
    Open(#[from] OpenError),
    /// The map is damaged.
    #[error(transparent)]
    Map(#[from] Error),
}

/// A course file, and what there is to say about it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Composed {
    /// The file.
    pub bytes: Vec<u8>,
    /// How many waypoints were left out for being far from the line.
    pub waypoints_far_away: u32,
    /// How many of the planner's turns were left out for the same reason.
    pub turns_far_away: u32,
    /// How many passes of waypoints were left out because the course has too many.
    pub passes_without_room: u32,
    /// The metres of matched road that are closed to the profile in the course's direction.
    pub closed_m: f64,
    /// That profile. It is empty if nothing was matched.
    pub profile: String,
}

/// The map's profiles, in the order in which they are likely to follow a course: bikes, walkers,
/// and then the others.
pub fn preferred_profiles(map: &Contents) -> Vec<&str> {
    let mut names: Vec<&str> = map.profiles.iter().map(|profile| &*profile.name).collect();
    names.sort_by_key(|name| ["bike", "foot", ""].iter().position(|kind| name.contains(kind)));
    names
}

/// Makes the course file of `plan`, matched to `roads` if there are any.
pub fn compose(plan: &Plan, roads: Option<Roads<'_>>) -> Result<Composed, ComposeError> {
    if plan.points.len() < 2 {
        return Err(ImportError::NoLine.into());
    } else if plan.waypoints.len() > MAX_WAYPOINTS {
        return Err(ComposeError::Waypoints);
    }
    // This refuses a line that is too long before any time goes into matching it.
    let plain = write(plan, &Line::plain(plan), Default::default(), ["", ""])?;
    let Some(Roads { image, profile }) = roads else { return Ok(plain) };

    let map = inspect(image)?;
    let profiles = profile.map_or_else(|| preferred_profiles(&map), |name| vec![name]);
    let (mut buffer, mut settings) = (vec![0; BUFFER_BYTES], Settings::default());
    settings.profile = profiles.first().copied();
    let mut router = Router::open_with(Medium::Mapped(image), &mut buffer, &settings)?;
    let mut graph = Graph::new(&mut router);
    let stretches = matching::stretches(&mut graph, plan)?;
    let line = Line::matched(&mut graph, plan, stretches)?;
    if line.roads.is_empty() {
        return Ok(plain);
    }

    let legs: Vec<Leg> = line.roads.iter().flat_map(|(_, legs)| legs).copied().collect();
    let closed = profiles.iter().map(|name| closed_metres(&mut graph, name, &legs));
    let closed = closed.collect::<Result<Vec<f64>, _>>()?;
    let enough = closed.iter().copied().fold(f64::INFINITY, f64::min)
        + 0.1 * legs.iter().map(Leg::length).sum::<f64>();
    let chosen = closed.iter().position(|&metres| metres <= enough).unwrap_or(0);
    graph.router.select_profile(profiles[chosen])?;

    let [forward, reverse] =
        [false, true].map(|it| View::new(&line, it).road_turns(&mut graph, &line));
    let composed = write(plan, &line, [forward?, reverse?], [profiles[chosen], &map.attribution])?;
    Ok(Composed { closed_m: closed[chosen], profile: profiles[chosen].into(), ..composed })
}

fn closed_metres(
    graph: &mut Graph<'_, '_>,
    profile: &str,
    legs: &[Leg],
) -> Result<f64, ComposeError> {
    graph.router.select_profile(profile)?;
    let mut closed = 0.0;
    for leg in legs {
        closed += graph.router.cost_a_kilometre(graph.arm(leg.way))?.map_or(leg.length(), |_| 0.0);
    }
    Ok(closed)
}

/// Writes `line` with its `turns` for each direction, and with the planner's own.
fn write(
    plan: &Plan,
    line: &Line,
    mut turns: [Vec<Placed>; 2],
    [profile, attribution]: [&str; 2],
) -> Result<Composed, ImportError> {
    let views = [false, true].map(|is_reversed| View::new(line, is_reversed));
    let (planned, turns_far_away) = views[0].planned_turns(&plan.turns);
    turns[1].extend(planned.iter().map(|turn| views[1].mirrored(turn)));
    turns[0].extend(planned);

    let mut id = plan.fingerprint();
    if !line.roads.is_empty() || !turns[0].is_empty() {
        line.points.iter().for_each(|point| id.add_point(point.at, point.height));
        for Placed { point, turn, texts } in turns.iter().flatten() {
            id.add(format!("{point} {:?} {texts:?}", turn.instruction.maneuver).as_bytes());
        }
    }
    let (mut buffer, mut file) = (vec![0; 200 * plan.waypoints.len() + (1 << 18)], Vec::new());
    let mut writer = Writer::new(&mut buffer);
    plan.waypoints.iter().for_each(|(at, kind, name)| writer.add_waypoint(*at, *kind, name));
    writer.set_id(id.get());
    let mut offsets = Vec::new();
    for point in &line.points {
        writer.add_point(point.at, point.height)?;
        drain(&mut writer, &mut file)?;
        offsets.push(writer.length());
    }
    writer.end_line()?;
    drain(&mut writer, &mut file)?;

    let length = writer.length();
    for ((direction, view), turns) in
        [Direction::Forward, Direction::Reverse].into_iter().zip(&views).zip(&mut turns)
    {
        turns.sort_by_key(|placed| placed.point);
        let along = |placed: &Placed| {
            let offset = offsets[view.stored(placed.point)];
            if direction == Direction::Reverse { length - offset } else { offset }
        };
        for (index, placed) in turns.iter().enumerate() {
            let (mut turn, end) = (placed.turn, turns.get(index + 1).map_or(length, along));
            turn.instruction.start.decimetres = along(placed);
            turn.instruction.length.decimetres = end - along(placed);
            turn.instruction.within = turn.instruction.within.min(end - along(placed));
            while !writer.add_turn(direction, &turn, placed.texts.each_ref().map(String::as_str))? {
                drain(&mut writer, &mut file)?;
            }
        }
    }
    let matched =
        line.roads.iter().map(|(points, _)| offsets[points.end - 1] - offsets[points.start]);
    writer.finish([&plan.name, profile, attribution], matched.sum())?;
    drain(&mut writer, &mut file)?;
    let [passes_without_room, waypoints_far_away] = writer.waypoints_left_out();
    Ok(Composed {
        bytes: file,
        waypoints_far_away,
        turns_far_away,
        passes_without_room,
        ..Composed::default()
    })
}

/// Puts every page that `writer` has finished into `file`.
fn drain(writer: &mut Writer<'_>, file: &mut Vec<u8>) -> Result<(), ImportError> {
    while let Some((number, page)) = writer.page() {
        let start = number as usize * SECTOR;
        file.resize(file.len().max(start + SECTOR), 0);
        file[start..start + SECTOR].copy_from_slice(page);
        writer.written()?;
    }
    Ok(())
}
