//! Following a course, and leading to it along the map's roads.

use cairnway_core::Auto;
use cairnway_core::course::CourseNavigator;

use super::file::{self, cw_course};
use super::status::{cw_course_status, cw_course_waypoint, options};
use crate::handle::{self, Handle, cw_router};
use crate::navigator::{cw_fix, cw_guidance};
use crate::pointer;
use crate::search::cw_route;
use crate::state::opened;
use crate::status::{CW_END, CW_PENDING, Stop, call, cw_status};

/// Follows a course, and leads to it along the roads: to its start from elsewhere, and back after it
/// has been left. Its routes are the router's stored route, and take no conditions into account.
#[repr(C)]
pub struct cw_course_navigator {
    opaque: [u64; 480],
}

impl Handle for cw_course_navigator {
    type Content = CourseNavigator;
    const KIND: usize = 0x6357_C337;
}

/// Begins following `course`. `flags` is a sum of CW_COURSE flags, or zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_navigator_begin(
    router: *mut cw_router,
    course: *mut cw_course,
    navigator: *mut cw_course_navigator,
    flags: u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, course, blank) =
            unsafe { (opened(router)?, file::opened(course)?, handle::blank(navigator, router)?) };
        blank.fill(CourseNavigator::new(course, Auto::default(), options(flags)?));
        Ok(())
    })
}

/// Takes one fix. It reads only the course, and leaves the map to `cw_course_navigator_step`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_navigator_feed(
    router: *mut cw_router,
    course: *mut cw_course,
    navigator: *mut cw_course_navigator,
    fix: *const cw_fix,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, course, navigator, fix) = unsafe {
            let (open, course) = (opened(router)?, file::opened(course)?);
            (open, course, handle::content(navigator, router)?, pointer::input(fix)?)
        };
        navigator.update(course, &mut open.core, &fix.checked()?)?;
        Ok(())
    })
}

/// Does a bounded piece of work, such as scanning at most `scans` vertices of a search. Returns CW_OK
/// once `route` leads to the course, CW_PENDING while there is more to do, and otherwise CW_END.
/// After an error the navigator goes on without a new route, and tries again farther on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_navigator_step(
    router: *mut cw_router,
    course: *mut cw_course,
    navigator: *mut cw_course_navigator,
    scans: u32,
    route: *mut cw_route,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, course, navigator, route) = unsafe {
            let (open, course) = (opened(router)?, file::opened(course)?);
            (open, course, handle::content(navigator, router)?, pointer::output(route)?)
        };
        let found = navigator.step(course, &mut open.core, scans)?;
        let otherwise = Stop(if navigator.is_busy() { CW_PENDING } else { CW_END });
        route.write(found.ok_or(otherwise)?.into());
        Ok(())
    })
}

/// Gives what the last fix showed of the course.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_navigator_status(
    router: *mut cw_router,
    navigator: *mut cw_course_navigator,
    status: *mut cw_course_status,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, navigator, status) = unsafe {
            (opened(router)?, handle::content(navigator, router)?, pointer::output(status)?)
        };
        status.write(navigator.status().into());
        Ok(())
    })
}

/// Gives the guidance along the route that leads to the course, or returns CW_END while there is
/// none. Read its names with `cw_road_name`. `must_turn_round` says whether that route sets off
/// against the direction of travel.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_navigator_lead(
    router: *mut cw_router,
    navigator: *mut cw_course_navigator,
    guidance: *mut cw_guidance,
    must_turn_round: *mut bool,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, navigator, guidance, must_turn_round) = unsafe {
            let (open, navigator) = (opened(router)?, handle::content(navigator, router)?);
            (open, navigator, pointer::output(guidance)?, pointer::output(must_turn_round)?)
        };
        guidance.write(navigator.lead().ok_or(Stop(CW_END))?.into());
        must_turn_round.write(navigator.must_turn_round());
        Ok(())
    })
}

/// Does what `cw_course_follower_reached` does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_course_navigator_reached(
    router: *mut cw_router,
    course: *mut cw_course,
    navigator: *mut cw_course_navigator,
    waypoint: *mut cw_course_waypoint,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, course, navigator, waypoint) = unsafe {
            let (open, course) = (opened(router)?, file::opened(course)?);
            (open, course, handle::content(navigator, router)?, pointer::output(waypoint)?)
        };
        waypoint.write(navigator.reached(course)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}
