//! What a map says about itself.

use core::ffi::c_char;

use crate::handle::cw_router;
use crate::pointer;
use crate::router::CW_UNKNOWN;
use crate::scenery::cw_area;
use crate::state::opened;
use crate::status::{CW_END, Stop, call, cw_status};

/// The size of an array that holds the name of any profile, including its terminating zero.
pub const CW_PROFILE_NAME_SIZE: usize = 25;
const _: () = assert!(CW_PROFILE_NAME_SIZE > cairnway_formats::table::MAX_PROFILE_NAME);

/// Gives the id of the map's build, which is a hash of its contents. A `cw_place` and a traffic file
/// are valid only for the build that they were made on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_build_id(router: *mut cw_router, build: *mut u64) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, build) = unsafe { (opened(router)?, pointer::output(build)?) };
        build.write(open.core.build_id());
        Ok(())
    })
}

/// Gives the rectangle that holds all of the map's roads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_bounds(router: *mut cw_router, bounds: *mut cw_area) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, bounds) = unsafe { (opened(router)?, pointer::output(bounds)?) };
        let [south_west, north_east] = open.core.bounds().map(Into::into);
        bounds.write(cw_area { south_west, north_east });
        Ok(())
    })
}

/// Gives the time at which the map's data was current, in milliseconds since 1970, or CW_UNKNOWN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_data_date(router: *mut cw_router, time_ms: *mut i64) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, time) = unsafe { (opened(router)?, pointer::output(time_ms)?) };
        time.write(open.core.data_date().map_or(CW_UNKNOWN.into(), |date| date.0));
        Ok(())
    })
}

/// Copies the name of the map's profile number `index`, counted from 0, into the `size` bytes at
/// `name`. Returns CW_END if the map has no such profile. If the name does not fit, this returns
/// CW_TOO_MANY and leaves `name` empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_profile_name(
    router: *mut cw_router,
    index: usize,
    name: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, name) = unsafe { (opened(router)?, pointer::zeroed(name.cast(), size)?) };
        pointer::copy_text(open.core.profile_name(index)?.ok_or(Stop(CW_END))?.as_str(), name)
    })
}

/// Gives the index of the profile in use.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_profile_index(router: *mut cw_router, index: *mut usize) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, index) = unsafe { (opened(router)?, pointer::output(index)?) };
        index.write(open.core.profile_index());
        Ok(())
    })
}
