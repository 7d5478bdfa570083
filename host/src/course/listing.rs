//! Everything in a course file, read through the core.

use cairnway_core::course::{
    Course, CourseError, CoursePoint, CoursePoints, Direction, Outline, Turn, Turns, Waypoint,
    WaypointKind, Waypoints,
};
use cairnway_core::guidance::Maneuver;
use cairnway_core::{Error, Storage};
use serde::Serialize;

use super::plan::{Plan, PlanPoint};
use crate::medium::Medium;
use crate::wording::{self, plain};

/// Whether `bytes` start as a course file does.
pub fn is_course(bytes: &[u8]) -> bool {
    bytes.starts_with(&cairnway_formats::course::MAGIC)
}

/// Why a course file cannot be read.
#[derive(Debug, thiserror::Error)]
pub enum ListingError {
    /// It does not open.
    #[error(transparent)]
    Open(#[from] CourseError),
    /// A page fails its check.
    #[error("page {0} of the course file is damaged; make or copy it again")]
    Page(u32),
    /// Its pages pass their checks, but are malformed.
    #[error(transparent)]
    Content(#[from] Error),
}

/// A turn, with its names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedTurn {
    /// The instruction and its names.
    pub direction: wording::Direction,
    /// Whether the course leaves the map's roads here.
    pub leaves_roads: bool,
}

impl NamedTurn {
    /// Reads the names of `turn`.
    pub fn new<S: Storage>(course: &mut Course<'_, S>, turn: Turn) -> Result<Self, Error> {
        let label = turn.label.map(|id| course.label(id)).transpose()?.unwrap_or_default();
        let [street, number] = [label.name, label.number].map(plain);
        let direction = wording::Direction {
            instruction: turn.instruction,
            street,
            number,
            falls_short: false,
            signage: wording::Signage::default(),
        };
        Ok(Self { direction, leaves_roads: turn.leaves_roads })
    }

    /// The whole sentence.
    pub fn text(&self) -> String {
        match self.direction.instruction.maneuver {
            Maneuver::Arrive => "Finish the course".into(),
            _ if self.leaves_roads => format!("{}, off the map's roads", self.direction.text()),
            _ => self.direction.text(),
        }
    }
}

impl Serialize for NamedTurn {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            #[serde(flatten)]
            direction: &'a wording::Direction,
            along_m: f64,
            #[serde(skip_serializing_if = "std::ops::Not::not")]
            leaves_roads: bool,
        }
        let along_m = f64::from(self.direction.instruction.start.decimetres) / 10.0;
        Fields { direction: &self.direction, along_m, leaves_roads: self.leaves_roads }
            .serialize(serializer)
    }
}

/// A pass of a waypoint, with its name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedWaypoint {
    /// The pass.
    pub waypoint: Waypoint,
    /// The name, which may be empty.
    pub name: String,
}

impl NamedWaypoint {
    /// Reads the name of `waypoint`.
    pub fn new<S: Storage>(course: &mut Course<'_, S>, waypoint: Waypoint) -> Result<Self, Error> {
        Ok(Self { waypoint, name: plain(course.label(waypoint.label)?.name) })
    }

    /// The name of its kind for scripts, such as `first-aid`.
    pub fn kind(&self) -> &'static str {
        match self.waypoint.kind {
            WaypointKind::Summit => "summit",
            WaypointKind::Water => "water",
            WaypointKind::Food => "food",
            WaypointKind::Danger => "danger",
            WaypointKind::FirstAid => "first-aid",
            WaypointKind::Checkpoint => "checkpoint",
            WaypointKind::Shelter => "shelter",
            _ => "waypoint",
        }
    }

    /// Its name, or else its kind.
    pub fn label(&self) -> &str {
        if self.name.is_empty() { self.kind() } else { &self.name }
    }
}

impl Serialize for NamedWaypoint {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            name: &'a str,
            kind: &'a str,
            along_m: f64,
            aside_m: f64,
            location: [f64; 2],
        }
        let Waypoint { at, along, aside, .. } = self.waypoint;
        let [along_m, aside_m] = [along, aside].map(|it| f64::from(it) / 10.0);
        let location = [at.lon_degrees(), at.lat_degrees()];
        Fields { name: &self.name, kind: self.kind(), along_m, aside_m, location }
            .serialize(serializer)
    }
}

/// Everything in a course file, for a traveller in one direction.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Listing {
    /// Its figures.
    pub outline: Outline,
    /// Its name, which may be empty.
    pub name: String,
    /// The profile that it was matched for, if it was.
    pub profile: String,
    /// The credit of the map that it was matched to.
    pub attribution: String,
    /// Its line.
    pub points: Vec<CoursePoint>,
    /// Its turns.
    pub turns: Vec<NamedTurn>,
    /// Its waypoints.
    pub waypoints: Vec<NamedWaypoint>,
}

impl Listing {
    /// Checks every page of the course file in `bytes`, and reads it.
    pub fn read(bytes: &[u8], direction: Direction) -> Result<Self, ListingError> {
        let mut buffer = vec![0; 4096];
        let course = &mut Course::open(Medium::Mapped(bytes), &mut buffer)?;
        if let Some(page) = (0..course.pages()).find(|&page| course.check(page).is_err()) {
            return Err(ListingError::Page(page));
        }
        let mut listing = Self {
            outline: *course.outline(),
            name: plain(course.name()?),
            profile: plain(course.profile()?),
            attribution: plain(course.attribution()?),
            points: Vec::new(),
            turns: Vec::new(),
            waypoints: Vec::new(),
        };
        let mut points = CoursePoints::new(course, direction, 0);
        while let Some(point) = points.next(course)? {
            listing.points.push(point);
        }
        let mut turns = Turns::new(course, direction, 0);
        while let Some(turn) = turns.next(course)? {
            listing.turns.push(NamedTurn::new(course, turn)?);
        }
        let mut waypoints = Waypoints::new(course, direction, 0);
        while let Some(waypoint) = waypoints.next(course)? {
            listing.waypoints.push(NamedWaypoint::new(course, waypoint)?);
        }
        Ok(listing)
    }

    /// The course as a plan, to be matched to another map.
    pub fn plan(&self) -> Plan {
        let point = |it: &CoursePoint| PlanPoint {
            at: it.at,
            height: it.height,
            part: 1,
            begins_segment: false,
        };
        let mut seen = std::collections::HashSet::new();
        let first_passes =
            self.waypoints.iter().filter(|it| seen.insert((it.waypoint.at, &it.name)));
        let turns = self.turns.iter().filter(|turn| !turn.leaves_roads);
        Plan {
            unused: Vec::new(),
            name: self.name.clone(),
            points: self.points.iter().map(point).collect(),
            is_route: false,
            waypoints: first_passes
                .map(|it| (it.waypoint.at, it.waypoint.kind, it.name.clone()))
                .collect(),
            turns: turns
                .map(|it| &it.direction.instruction)
                .map(|it| (it.at, it.maneuver))
                .collect(),
        }
    }
}
