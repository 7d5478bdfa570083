//! The stored route: its totals and its geometry.

use cairnway_core::{Metres, Points, Totals};

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::router::cw_coordinate;
use crate::state::opened;
use crate::status::{CW_END, Stop, call, cw_status};

/// A route that ends more than this many metres from its destination does not arrive there.
pub const CW_FAR_M: u32 = 100;
const _: () = assert!(CW_FAR_M == Metres::FAR.0);

/// A cursor on the stored route's geometry.
#[repr(C)]
pub struct cw_points {
    opaque: [u64; 44],
}

impl Handle for cw_points {
    type Content = Points;
    const KIND: usize = 0x6357_C505;
}

/// A length of route, and the time that it takes.
#[derive(Default)]
#[repr(C)]
pub struct cw_span {
    /// The length.
    pub decimetres: u32,
    /// The time. It is at the profile's speeds, unless the call says that it counts delays.
    pub centiseconds: u32,
}

impl From<Totals> for cw_span {
    fn from(sums: Totals) -> Self {
        let [decimetres, centiseconds] =
            [sums.decimetres, sums.centiseconds].map(|sum| sum.try_into().unwrap_or(u32::MAX));
        Self { decimetres, centiseconds }
    }
}

/// Measures the stored route in one call. With no route, both figures are zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_totals(router: *mut cw_router, totals: *mut cw_span) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, totals) = unsafe { (opened(router)?, pointer::output(totals)?) };
        totals.write(open.core.totals()?.into());
        Ok(())
    })
}

/// Measures how far a waypoint of the stored route is from the point `given` for it. The start has
/// the `index` 0, the via points follow, and the destination is the last. Returns CW_END if there is
/// no such waypoint. Tell the traveller if the distance is more than CW_FAR_M.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_moved(
    router: *mut cw_router,
    index: usize,
    given: cw_coordinate,
    metres: *mut u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, metres) = unsafe { (opened(router)?, pointer::output(metres)?) };
        metres.write(open.core.moved(index, given.checked()?)?.ok_or(Stop(CW_END))?.0);
        Ok(())
    })
}

/// Drops the stored route, so that the next search has its room. Ends any search under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_clear_route(router: *mut cw_router) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { opened(router) }.map(|open| open.core.clear_route()))
}

/// Puts `points` at the start of the stored route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_points_begin(
    router: *mut cw_router,
    points: *mut cw_points,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(points, router)?) };
        blank.fill(Points::new(&open.core));
        Ok(())
    })
}

/// Gives the next point, or returns CW_END after the destination.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_points_next(
    router: *mut cw_router,
    points: *mut cw_points,
    point: *mut cw_coordinate,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, points, point) =
            unsafe { (opened(router)?, handle::content(points, router)?, pointer::output(point)?) };
        point.write(points.next(&mut open.core)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}
