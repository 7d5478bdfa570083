//! Snapping, and looking for the next road to draw, in steps of bounded work.

use core::task::Poll;

use cairnway_core::{Metres, Snap, Snapping};

use crate::handle::{self, Handle, cw_router};
use crate::pointer::{self, BAD};
use crate::road::cw_road;
use crate::router::{cw_coordinate, cw_place, known_heading};
use crate::scenery::cw_scenery;
use crate::state::opened;
use crate::status::{CW_END, CW_PENDING, Stop, call, cw_status};

/// The snapping of one coordinate, in steps.
#[repr(C)]
pub struct cw_snapping {
    opaque: [u64; 24],
}

impl Handle for cw_snapping {
    type Content = Snapping;
    const KIND: usize = 0x6357_5AA9;
}

/// Begins what `cw_snap` does, to be run by `cw_snapping_step`. This reads nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_snapping_begin(
    router: *mut cw_router,
    snapping: *mut cw_snapping,
    at: cw_coordinate,
    radius_m: u32,
    heading: i32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(snapping, router)?) };
        let mut how = Snap::default();
        how.radius = Some(Metres(radius_m)).filter(|&it| it <= Snap::MAX_RADIUS).ok_or(BAD)?;
        how.heading = known_heading(heading)?;
        blank.fill(Snapping::new(&open.core, at.checked()?, &how));
        Ok(())
    })
}

/// Does at most `pieces` pieces of work, and at least one. A piece looks through at most one road
/// tile, and follows at most one edge. It returns CW_PENDING until it gives the place.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_snapping_step(
    router: *mut cw_router,
    snapping: *mut cw_snapping,
    pieces: u32,
    place: *mut cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, snapping, place) = unsafe {
            (opened(router)?, handle::content(snapping, router)?, pointer::output(place)?)
        };
        let Poll::Ready(found) = snapping.step(&mut open.core, pieces)? else {
            return Err(Stop(CW_PENDING));
        };
        place.write(found.into());
        Ok(())
    })
}

/// Does what `cw_scenery_next_road` does, but returns CW_PENDING if it has found no road after
/// `pieces` pieces of work. The pieces are those of `cw_snapping_step`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_scenery_step(
    router: *mut cw_router,
    scenery: *mut cw_scenery,
    pieces: u32,
    road: *mut cw_road,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, scenery, road) =
            unsafe { (opened(router)?, handle::content(scenery, router)?, pointer::output(road)?) };
        let Poll::Ready(next) = scenery.step(&mut open.core, pieces)? else {
            return Err(Stop(CW_PENDING));
        };
        let next = next.ok_or(Stop(CW_END))?;
        road.write(cw_road::new(next.kind, next.name, next.open));
        Ok(())
    })
}
