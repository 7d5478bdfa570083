//! Areas to avoid.

use cairnway_core::Coordinate;
use cairnway_core::conditions::Area;

use crate::handle::{self, Handle, cw_router};
use crate::pointer::{self, BAD};
use crate::scenery::cw_area;
use crate::state::opened;
use crate::status::{CW_TOO_MANY, Result, Stop, call, cw_status};

/// The most areas that can be avoided at once.
pub const CW_MAX_AREAS: usize = 8;

/// Holds the areas that a router avoids.
#[repr(C)]
pub struct cw_areas {
    opaque: [u64; 17],
}

impl Handle for cw_areas {
    type Content = [Area; CW_MAX_AREAS];
    const KIND: usize = 0x6357_AE1B;
}

fn converted(area: &cw_area) -> Result<Area> {
    const HALF_TURN: u32 = 180 * Coordinate::DEGREE as u32;
    let [south_west, north_east] = area.checked()?;
    let apart = south_west.lon.abs_diff(north_east.lon);
    let width = if south_west.lon <= north_east.lon { apart } else { 2 * HALF_TURN - apart };
    if width < HALF_TURN { Ok(Area { south_west, north_east }) } else { Err(BAD) }
}

/// Avoids every road that touches one of the `count` areas in `list`, in the way that `cw_avoid`
/// avoids a kind of road. They take the place of any earlier areas, and a `count` of zero leaves
/// none. Each must be less than 180 degrees wide. If the call fails, the earlier areas stay.
///
/// The list is copied into `areas`, which must stay where it is for as long as the router is open.
/// After changing the areas, begin any search again. A navigator reroutes at its next fix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_avoid_areas(
    router: *mut cw_router,
    areas: *mut cw_areas,
    list: *const cw_area,
    count: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, list) = unsafe { (opened(router)?, pointer::inputs(list, count)?) };
        // Every element is set, since a search that began earlier may still look at all of them.
        let corner = Coordinate::default();
        let mut all = [Area { south_west: corner, north_east: corner }; CW_MAX_AREAS];
        for (area, given) in all.get_mut(..count).ok_or(Stop(CW_TOO_MANY))?.iter_mut().zip(list) {
            *area = converted(given)?;
        }
        // SAFETY: the header's contract.
        let kept = unsafe { handle::blank(areas, router) }?.fill(all);
        open.changes.owned.others.areas = kept.get(..count).unwrap_or_default();
        open.changes.note();
        Ok(())
    })
}
