//! The places of a map, and their kinds.

use core::ffi::c_char;

use cairnway_core::Error;
use cairnway_core::places::{Kind, Places};

use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::state::opened;
use crate::status::{CW_END, CW_NO_PLACES, Stop, call, cw_status};

/// The kinds that every map with places has. `cw_places_kind` finds the others.
#[allow(dead_code, reason = "it is for the header")]
pub const CW_KIND_TOWN: u8 = 0;
/// A street, or a road that has only a number.
#[allow(dead_code, reason = "it is for the header")]
pub const CW_KIND_STREET: u8 = 1;
/// A house number on a street.
#[allow(dead_code, reason = "it is for the header")]
pub const CW_KIND_ADDRESS: u8 = 2;
/// A postcode.
#[allow(dead_code, reason = "it is for the header")]
pub const CW_KIND_POSTCODE: u8 = 3;

/// The places of a map.
#[repr(C)]
pub struct cw_places {
    opaque: [u64; 12],
}

impl Handle for cw_places {
    type Content = Places;
    const KIND: usize = 0x6357_F1A1;
}

/// Finds the places in the router's map, or returns CW_NO_PLACES, as it does for a compact image.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_places_open(
    router: *mut cw_router,
    places: *mut cw_places,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, blank) = unsafe { (opened(router)?, handle::blank(places, router)?) };
        match Places::open(&mut open.core) {
            Err(Error::MissingData) => return Err(Stop(CW_NO_PLACES)),
            found => blank.fill(found?),
        };
        Ok(())
    })
}

/// Gives the kind with this name, such as "water", or returns CW_END if the map has none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_places_kind(
    router: *mut cw_router,
    places: *mut cw_places,
    name: *const c_char,
    kind: *mut u8,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, places, name, kind) = unsafe {
            (
                opened(router)?,
                handle::content(places, router)?,
                pointer::text(name)?,
                pointer::output(kind)?,
            )
        };
        kind.write(places.kind(&mut open.core, name)?.ok_or(Stop(CW_END))?.0);
        Ok(())
    })
}

/// Writes the name of `kind` to `name`, for which 25 bytes are enough. Kinds are numbered from zero,
/// and it returns CW_END past the last.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_places_kind_name(
    router: *mut cw_router,
    places: *mut cw_places,
    kind: u8,
    name: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, places, name) = unsafe {
            (opened(router)?, handle::content(places, router)?, pointer::zeroed(name.cast(), size)?)
        };
        let own = places.kind_name(&mut open.core, Kind(kind))?.ok_or(Stop(CW_END))?;
        pointer::copy_text(own.as_str(), name)
    })
}
