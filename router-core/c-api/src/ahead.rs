//! The route that lies ahead of a navigator's traveller, for drawing it.

use cairnway_core::guidance::Ahead;

use crate::handle::{self, Handle, cw_router};
use crate::navigator::cw_navigator;
use crate::pointer;
use crate::road::cw_road;
use crate::router::cw_coordinate;
use crate::state::opened;
use crate::status::{CW_END, Stop, call, cw_status};

/// A cursor on the points of the route that lies ahead.
#[repr(C)]
pub struct cw_ahead {
    opaque: [u64; 48],
}

impl Handle for cw_ahead {
    type Content = Ahead;
    const KIND: usize = 0x6357_A417;
}

/// Puts `ahead` on the route that `navigator` follows, just behind the traveller. Unlike
/// `cw_points_begin`, it does not walk the part of the route that lies farther back. It reads
/// nothing, so begin it again for each frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_ahead_begin(
    router: *mut cw_router,
    ahead: *mut cw_ahead,
    navigator: *mut cw_navigator,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, blank, guide) = unsafe {
            (opened(router)?, handle::blank(ahead, router)?, handle::content(navigator, router)?)
        };
        blank.fill(guide.navigator.ahead());
        Ok(())
    })
}

/// Gives the next point, or returns CW_END after the destination. It returns CW_STALE if a new
/// route has been stored since the navigator last took one up. Draw no route in that frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_ahead_next(
    router: *mut cw_router,
    ahead: *mut cw_ahead,
    point: *mut cw_coordinate,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, ahead, point) =
            unsafe { (opened(router)?, handle::content(ahead, router)?, pointer::output(point)?) };
        point.write(ahead.next(&mut open.core)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}

/// Gives the road that the navigator's next maneuver leads onto, or returns CW_END if it has no
/// next maneuver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_navigator_next_road(
    router: *mut cw_router,
    navigator: *mut cw_navigator,
    road: *mut cw_road,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, guide, road) = unsafe {
            (opened(router)?, handle::content(navigator, router)?, pointer::output(road)?)
        };
        let next = guide.navigator.status().next.as_ref().ok_or(Stop(CW_END))?;
        road.write(cw_road::travelled(next.road, next.name));
        Ok(())
    })
}
