//! Cursors on a course's line, turns and waypoints.

use cairnway_core::course::{CoursePoints, Direction, Turns, Waypoints};

use super::file::{cw_course, opened};
use super::status::{cw_course_turn, cw_course_waypoint};
use crate::handle::{self, Handle};
use crate::pointer;
use crate::router::cw_coordinate;
use crate::status::{CW_END, Stop, call, cw_status};

/// A cursor on a course. It goes through the points, the turns and the waypoints separately.
#[repr(C)]
pub struct cw_course_cursor {
    opaque: [u64; 16],
}

impl Handle for cw_course_cursor {
    type Content = (CoursePoints, Turns, Waypoints);
    const KIND: usize = 0x6357_C133;
}

/// A point of a course's line.
#[repr(C)]
pub struct cw_course_point {
    /// Where it is.
    pub at: cw_coordinate,
    /// Its distance from the start in decimetres, in the direction of travel.
    pub along_dm: u32,
    /// Its height above sea level, in decimetres.
    pub height_dm: i32,
    /// Whether `height_dm` is set.
    pub has_height: bool,
}

/// Puts `cursor` at `from_dm` decimetres along the course, in the direction that `is_reversed` says.
/// Its first point is the last one at or before there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_cursor_begin(
    course: *mut cw_course,
    cursor: *mut cw_course_cursor,
    is_reversed: bool,
    from_dm: u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(course)?, handle::blank(cursor, course.cast())?) };
        let direction = if is_reversed { Direction::Reverse } else { Direction::Forward };
        blank.fill((
            CoursePoints::new(open, direction, from_dm),
            Turns::new(open, direction, from_dm),
            Waypoints::new(open, direction, from_dm),
        ));
        Ok(())
    })
}

/// Gives the next point, or returns CW_END after the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_next_point(
    course: *mut cw_course,
    cursor: *mut cw_course_cursor,
    point: *mut cw_course_point,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, (points, ..), point) = unsafe {
            (opened(course)?, handle::content(cursor, course.cast())?, pointer::output(point)?)
        };
        let next = points.next(open)?.ok_or(Stop(CW_END))?;
        let (height_dm, has_height) = (next.height.unwrap_or(0), next.height.is_some());
        point.write(cw_course_point {
            at: next.at.into(),
            along_dm: next.along,
            height_dm,
            has_height,
        });
        Ok(())
    })
}

/// Gives the next turn, or returns CW_END after the last. The start and the end are not turns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_next_turn(
    course: *mut cw_course,
    cursor: *mut cw_course_cursor,
    turn: *mut cw_course_turn,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, (_, turns, _), turn) = unsafe {
            (opened(course)?, handle::content(cursor, course.cast())?, pointer::output(turn)?)
        };
        turn.write(turns.next(open)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}

/// Gives the next waypoint, or returns CW_END after the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_next_waypoint(
    course: *mut cw_course,
    cursor: *mut cw_course_cursor,
    waypoint: *mut cw_course_waypoint,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, (.., waypoints), waypoint) = unsafe {
            (opened(course)?, handle::content(cursor, course.cast())?, pointer::output(waypoint)?)
        };
        waypoint.write(waypoints.next(open)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}
