//! How a course is to be followed, and what a device shows of it.

use cairnway_core::course::{
    CourseStage, CourseStatus, Direction, LabelId, Options, Rejoin, Turn, Waypoint, WaypointKind,
};

use super::file::or_unknown;
use crate::guidance::{cw_detail, cw_instruction};
use crate::pointer::BAD;
use crate::road::CW_NO_NAME;
use crate::router::{CW_UNKNOWN, cw_coordinate};
use crate::status::Result;

/// A flag for following a course: go from its first point to its last. Without this or
/// CW_COURSE_REVERSE, the way in which the traveller sets off decides.
pub const CW_COURSE_FORWARD: u32 = 1;
/// A flag for following a course: go from its last point to its first.
pub const CW_COURSE_REVERSE: u32 = 2;
/// A flag for following a course: lead to its start even from a place that is on it.
pub const CW_COURSE_WHOLE: u32 = 4;
/// A flag for following a course: lead a traveller who has left it to the exact point of leaving, and
/// not to the best point ahead.
pub const CW_COURSE_BACK_TO_WHERE_LEFT: u32 = 8;
/// A flag for following a course: a route back begins in the direction of travel, as a car needs.
pub const CW_COURSE_KEEP_HEADING: u32 = 16;

pub(super) fn options(flags: u32) -> Result<Options> {
    let mut options = Options::default();
    options.direction =
        match flags & !(CW_COURSE_WHOLE | CW_COURSE_BACK_TO_WHERE_LEFT | CW_COURSE_KEEP_HEADING) {
            0 => None,
            CW_COURSE_FORWARD => Some(Direction::Forward),
            CW_COURSE_REVERSE => Some(Direction::Reverse),
            _ => return Err(BAD),
        };
    options.joins_anywhere = flags & CW_COURSE_WHOLE == 0;
    options.turns_on_the_spot = flags & CW_COURSE_KEEP_HEADING == 0;
    if flags & CW_COURSE_BACK_TO_WHERE_LEFT != 0 {
        options.rejoin = Rejoin::WhereLeft;
    }
    Ok(options)
}

/// Where the traveller is, in relation to the course. Later releases may add values.
#[repr(u8)]
pub enum cw_course_stage {
    /// No fix has yet been looked for on the course.
    CW_COURSE_WAITING,
    /// The traveller has not joined the course yet, and is led to its start.
    CW_APPROACHING,
    /// The traveller is on the course.
    CW_ON_COURSE,
    /// The traveller has left the course, or is going against it.
    CW_OFF_COURSE,
    /// The traveller has reached its end. Going on round a closed course begins another lap.
    CW_FINISHED,
}

/// What there is at a waypoint. Later releases may add values.
#[derive(Default)]
#[repr(u8)]
pub enum cw_waypoint_kind {
    /// Anything else.
    #[default]
    CW_WAYPOINT_OTHER,
    /// A summit or a pass.
    CW_WAYPOINT_SUMMIT,
    /// Drinking water.
    CW_WAYPOINT_WATER,
    /// Food, or a shop.
    CW_WAYPOINT_FOOD,
    /// A danger.
    CW_WAYPOINT_DANGER,
    /// First aid.
    CW_WAYPOINT_FIRST_AID,
    /// A checkpoint of an event.
    CW_WAYPOINT_CHECKPOINT,
    /// A hut, a campsite or other lodging.
    CW_WAYPOINT_SHELTER,
}

/// One pass of a course's waypoint.
#[derive(Default)]
#[repr(C)]
pub struct cw_course_waypoint {
    /// What there is.
    pub kind: cw_waypoint_kind,
    /// Where it is.
    pub at: cw_coordinate,
    /// The decimetres along the course to where the course comes nearest to it.
    pub along_dm: u32,
    /// Its distance from the course there.
    pub aside_dm: u32,
    /// Its name. Read it with `cw_course_label`.
    pub name: u32,
}

fn name(label: Option<LabelId>) -> u32 {
    label.map_or(CW_NO_NAME, |label| label.0.wrapping_add(1))
}

impl From<Waypoint> for cw_course_waypoint {
    fn from(Waypoint { kind, at, along, aside, label, .. }: Waypoint) -> Self {
        use cw_waypoint_kind::*;
        let kind = match kind {
            WaypointKind::Summit => CW_WAYPOINT_SUMMIT,
            WaypointKind::Water => CW_WAYPOINT_WATER,
            WaypointKind::Food => CW_WAYPOINT_FOOD,
            WaypointKind::Danger => CW_WAYPOINT_DANGER,
            WaypointKind::FirstAid => CW_WAYPOINT_FIRST_AID,
            WaypointKind::Checkpoint => CW_WAYPOINT_CHECKPOINT,
            WaypointKind::Shelter => CW_WAYPOINT_SHELTER,
            _ => CW_WAYPOINT_OTHER,
        };
        Self { kind, at: at.into(), along_dm: along, aside_dm: aside, name: name(Some(label)) }
    }
}

/// A maneuver on a course.
#[derive(Default)]
#[repr(C)]
pub struct cw_course_turn {
    /// What to do, and where. Its times are zero. Read its name with `cw_course_label`.
    pub instruction: cw_instruction,
    /// What more there is to say about it.
    pub detail: cw_detail,
    /// Whether the course leaves the map's roads here, and goes on as a plain line.
    pub leaves_roads: bool,
}

impl From<Turn> for cw_course_turn {
    fn from(Turn { instruction, label, leaves_roads, .. }: Turn) -> Self {
        let named = cw_instruction { name: name(label), ..instruction.into() };
        Self { instruction: named, detail: instruction.into(), leaves_roads }
    }
}

/// What a device shows of a course. Distances and heights are in decimetres. While the traveller is
/// off the course, the figures are those of the point of leaving.
#[repr(C)]
pub struct cw_course_status {
    /// Where the traveller is.
    pub stage: cw_course_stage,
    /// Whether the course is travelled from its last point to its first. Every distance along it
    /// counts from the start in the direction of travel.
    pub is_reversed: bool,
    /// Whether the traveller is off the course only by going along it the wrong way.
    pub is_wrong_way: bool,
    /// Whether `position` is set.
    pub has_position: bool,
    /// Whether `height_dm` is set.
    pub has_height: bool,
    /// Whether `next` and `to_next_dm` are set.
    pub has_next: bool,
    /// Whether `waypoint` is set.
    pub has_waypoint: bool,
    /// Whether the fields of the climb are set.
    pub has_climb: bool,
    /// Whether the fields of the target are set. They are while approaching or off the course.
    pub has_target: bool,
    /// How often the traveller has reached the end.
    pub laps: u16,
    /// The position of the last fix. On the course, it is moved onto the line.
    pub position: cw_coordinate,
    /// The direction of travel in degrees, or CW_UNKNOWN.
    pub heading: i32,
    /// The length of course that lies behind.
    pub passed_dm: u32,
    /// The length that lies ahead.
    pub remaining_dm: u32,
    /// The traveller has kept to the course from this distance along it up to `passed_dm`.
    pub joined_at_dm: u32,
    /// The ascent that lies ahead, or CW_UNKNOWN if the course has no heights.
    pub ascent_left_dm: i32,
    /// The descent that lies ahead, or CW_UNKNOWN.
    pub descent_left_dm: i32,
    /// The course's height here.
    pub height_dm: i32,
    /// The next maneuver, or the one under way. After the last turn it is CW_ARRIVE.
    pub next: cw_course_turn,
    /// The distance to that maneuver.
    pub to_next_dm: u32,
    /// The next waypoint.
    pub waypoint: cw_course_waypoint,
    /// The distance along the course to the foot of the climb that the traveller is on or comes to
    /// next.
    pub climb_start_dm: u32,
    /// That climb's length.
    pub climb_length_dm: u32,
    /// How much higher its top is than its foot.
    pub climb_gain_dm: u32,
    /// The point of the course to which the traveller is led.
    pub target: cw_coordinate,
    /// Its distance along the course.
    pub target_along_dm: u32,
    /// Its distance from the last fix, in a straight line.
    pub to_target_dm: u32,
    /// Its direction from there, in degrees clockwise from north.
    pub target_bearing: u16,
}

impl From<&CourseStatus> for cw_course_status {
    fn from(status: &CourseStatus) -> Self {
        let (climb, target) = (status.climb.unwrap_or_default(), status.target);
        Self {
            stage: match status.stage {
                CourseStage::Approaching => cw_course_stage::CW_APPROACHING,
                CourseStage::OnCourse => cw_course_stage::CW_ON_COURSE,
                CourseStage::OffCourse => cw_course_stage::CW_OFF_COURSE,
                CourseStage::Finished => cw_course_stage::CW_FINISHED,
                _ => cw_course_stage::CW_COURSE_WAITING,
            },
            is_reversed: status.direction == Direction::Reverse,
            is_wrong_way: status.is_wrong_way,
            has_position: status.position.is_some(),
            has_height: status.height.is_some(),
            has_next: status.next.is_some(),
            has_waypoint: status.waypoint.is_some(),
            has_climb: status.climb.is_some(),
            has_target: target.is_some(),
            laps: status.laps,
            position: status.position.unwrap_or_default().into(),
            heading: status.heading.map_or(CW_UNKNOWN, |heading| heading.0.into()),
            passed_dm: status.passed,
            remaining_dm: status.remaining,
            joined_at_dm: status.joined_at,
            ascent_left_dm: or_unknown(status.ascent_left),
            descent_left_dm: or_unknown(status.descent_left),
            height_dm: status.height.unwrap_or(0),
            next: status.next.map(Into::into).unwrap_or_default(),
            to_next_dm: status.to_next,
            waypoint: status.waypoint.map(Into::into).unwrap_or_default(),
            climb_start_dm: climb.start,
            climb_length_dm: climb.length,
            climb_gain_dm: climb.gain,
            target: target.map(|target| target.at.into()).unwrap_or_default(),
            target_along_dm: target.map_or(0, |target| target.along),
            to_target_dm: target.map_or(0, |target| target.distance),
            target_bearing: target.map_or(0, |target| target.bearing.0),
        }
    }
}
