//! The places of a kind along the route or the course ahead.

use cairnway_core::places::{Corridor, Kind, LineSearch, Places};
use cairnway_core::{Coordinate, Error, Metres};

use super::kinds::cw_places;
use super::search::{Question, begin, checked_count, cw_find, status};
use crate::ahead::cw_ahead;
use crate::course::{self, cw_course, cw_course_cursor};
use crate::handle::{self, cw_router};
use crate::pointer::BAD;
use crate::route::cw_points;
use crate::state::{Core, opened};
use crate::status::{Result, call, cw_status};

/// The strip of land along a line in which to look.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct cw_corridor {
    /// How far from the line a place may be, up to 20,000.
    pub width_m: u32,
    /// How far ahead to look.
    pub length_m: u32,
    /// How much of the line's start lies behind the traveller.
    pub behind_m: u32,
}

/// Begins to look for the next `count` places of `kind` beside a line. One of the three calls below
/// runs it, with a cursor that has just been begun and serves nothing else meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_along_begin(
    router: *mut cw_router,
    find: *mut cw_find,
    places: *mut cw_places,
    kind: u8,
    corridor: cw_corridor,
    count: usize,
) -> cw_status {
    let mut strip = Corridor::default();
    (strip.width, strip.length) = (Metres(corridor.width_m), Metres(corridor.length_m));
    strip.behind = Metres(corridor.behind_m);
    let make =
        |places: &Places| Question::Along(LineSearch::new(places, Kind(kind), &strip, count));
    let check = |_: &mut Question| {
        checked_count(count).and((strip.width <= Corridor::MAX_WIDTH).then_some(()).ok_or(BAD))
    };
    // SAFETY: the header's contract.
    unsafe { begin((router, find, places), |_, _, _| None, make, check) }
}

/// The pointers must meet the header's contract.
unsafe fn step(
    (router, find): (*mut cw_router, *mut cw_find),
    pieces: u32,
    line: &mut dyn FnMut(&mut Core) -> core::result::Result<Option<Coordinate>, Error>,
) -> Result {
    // SAFETY: the caller's contract.
    let (open, find) = unsafe { (opened(router)?, handle::content(find, router)?) };
    let Question::Along(search) = &mut find.question else { return Err(BAD) };
    status(search.step(&mut open.core, pieces, line)?)
}

/// Does what `cw_find_step` does, along the whole stored route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_step_on_route(
    router: *mut cw_router,
    find: *mut cw_find,
    points: *mut cw_points,
    pieces: u32,
) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let points = opened(router).and_then(|_| handle::content(points, router))?;
        step((router, find), pieces, &mut |core| points.next(core))
    })
}

/// Does what `cw_find_step` does, along the route that lies ahead of a navigator's traveller.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_step_ahead(
    router: *mut cw_router,
    find: *mut cw_find,
    ahead: *mut cw_ahead,
    pieces: u32,
) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let ahead = opened(router).and_then(|_| handle::content(ahead, router))?;
        step((router, find), pieces, &mut |core| ahead.next(core))
    })
}

/// Does what `cw_find_step` does, along a course from where `cursor` is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_step_on_course(
    router: *mut cw_router,
    find: *mut cw_find,
    course: *mut cw_course,
    cursor: *mut cw_course_cursor,
    pieces: u32,
) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe {
        let (open, (points, ..)) =
            (course::opened(course)?, handle::content(cursor, course.cast())?);
        step((router, find), pieces, &mut |_| Ok(points.next(open)?.map(|point| point.at)))
    })
}
