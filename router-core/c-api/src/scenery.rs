//! The roads in a rectangle, for drawing the map.

use cairnway_core::{Coordinate, RoadClass, Scenery};

use crate::handle::{self, Handle, cw_router};
use crate::pointer::{self, BAD};
use crate::road::cw_road;
use crate::router::cw_coordinate;
use crate::state::opened;
use crate::status::{CW_END, Result, Stop, call, cw_status};

/// The `classes` of `cw_scenery_begin` that leave no road out.
#[allow(dead_code, reason = "it is for the header")]
pub const CW_ALL_CLASSES: u32 = 0xFFFF_FFFF;

/// A rectangle of latitude and longitude. If it crosses longitude 180, its first corner has the
/// greater longitude.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct cw_area {
    /// Its south-west corner.
    pub south_west: cw_coordinate,
    /// Its north-east corner.
    pub north_east: cw_coordinate,
}

impl cw_area {
    pub(crate) fn checked(&self) -> Result<[Coordinate; 2]> {
        let [low, high] = [self.south_west.checked()?, self.north_east.checked()?];
        if low.lat <= high.lat { Ok([low, high]) } else { Err(BAD) }
    }
}

/// A cursor on the roads in a rectangle.
#[repr(C)]
pub struct cw_scenery {
    opaque: [u64; 40],
}

impl Handle for cw_scenery {
    type Content = Scenery;
    const KIND: usize = 0x6357_5C15;
}

/// Puts `scenery` before the first of the roads that cross `area`, whether or not the profile may
/// use them. Each is listed once, with all its points, so some points lie outside `area`.
///
/// `classes` has the bit `1u << road_class` for each class to list, or is CW_ALL_CLASSES. Leaving
/// a class out saves reading the shapes of its roads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_scenery_begin(
    router: *mut cw_router,
    scenery: *mut cw_scenery,
    area: *const cw_area,
    classes: u32,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank, area) =
            unsafe { (opened(router)?, handle::blank(scenery, router)?, pointer::input(area)?) };
        let known = (0..32).map(RoadClass::from_code);
        let hidden = known.filter(|&class| classes >> (class as u32 % 32) & 1 == 0);
        let all = Scenery::new(&open.core, area.checked()?);
        blank.fill(hidden.fold(all, |scenery, class| scenery.without(&[class])));
        Ok(())
    })
}

/// Gives the next road, or returns CW_END after the last. Its points need not be read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_scenery_next_road(
    router: *mut cw_router,
    scenery: *mut cw_scenery,
    road: *mut cw_road,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, scenery, road) =
            unsafe { (opened(router)?, handle::content(scenery, router)?, pointer::output(road)?) };
        let next = scenery.next_road(&mut open.core)?.ok_or(Stop(CW_END))?;
        road.write(cw_road::new(next.kind, next.name, next.open));
        Ok(())
    })
}

/// Gives the next point of the road that was listed last, or returns CW_END after its last point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_scenery_next_point(
    router: *mut cw_router,
    scenery: *mut cw_scenery,
    point: *mut cw_coordinate,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, scenery, point) = unsafe {
            (opened(router)?, handle::content(scenery, router)?, pointer::output(point)?)
        };
        point.write(scenery.next_point(&mut open.core)?.ok_or(Stop(CW_END))?.into());
        Ok(())
    })
}
