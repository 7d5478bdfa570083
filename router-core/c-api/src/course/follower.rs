//! Following a course without a map.

use cairnway_core::course::CourseFollower;

use super::file::{cw_course, opened};
use super::status::{cw_course_status, cw_course_waypoint, options};
use crate::handle::{self, Handle};
use crate::navigator::cw_fix;
use crate::pointer;
use crate::status::{CW_END, CW_PENDING, Stop, call, cw_status};

/// Follows the traveller along one course. It needs no map.
#[repr(C)]
pub struct cw_course_follower {
    opaque: [u64; 136],
}

impl Handle for cw_course_follower {
    type Content = CourseFollower;
    const KIND: usize = 0x6357_C235;
}

/// Begins following `course`. `flags` is a sum of CW_COURSE flags, or zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_follower_begin(
    course: *mut cw_course,
    follower: *mut cw_course_follower,
    flags: u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(course)?, handle::blank(follower, course.cast())?) };
        blank.fill(CourseFollower::new(open, options(flags)?));
        Ok(())
    })
}

/// Takes one fix. On the course it reads a page or two.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_follower_feed(
    course: *mut cw_course,
    follower: *mut cw_course_follower,
    fix: *const cw_fix,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, follower, fix) = unsafe {
            (opened(course)?, handle::content(follower, course.cast())?, pointer::input(fix)?)
        };
        follower.update(open, &fix.checked()?)?;
        Ok(())
    })
}

/// Reads about `pages` pages for the work that one fix has no time for, which is finding the
/// traveller on the whole course, and then the next climb. Returns CW_PENDING while there is more to
/// do, and otherwise CW_END.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_follower_step(
    course: *mut cw_course,
    follower: *mut cw_course_follower,
    pages: u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, follower) =
            unsafe { (opened(course)?, handle::content(follower, course.cast())?) };
        follower.step(open, pages)?;
        Err(Stop(if follower.is_busy() { CW_PENDING } else { CW_END }))
    })
}

/// Gives what the last fix showed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_follower_status(
    course: *mut cw_course,
    follower: *mut cw_course_follower,
    status: *mut cw_course_status,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, follower, status) = unsafe {
            (opened(course)?, handle::content(follower, course.cast())?, pointer::output(status)?)
        };
        status.write(follower.status().into());
        Ok(())
    })
}

/// Gives the next waypoint that the traveller has reached and that this has not yet given, or returns
/// CW_END. Call it after each fix until it does, and announce each waypoint.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_follower_reached(
    course: *mut cw_course,
    follower: *mut cw_course_follower,
    waypoint: *mut cw_course_waypoint,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, follower, waypoint) = unsafe {
            (opened(course)?, handle::content(follower, course.cast())?, pointer::output(waypoint)?)
        };
        waypoint.write(follower.reached(open)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}
