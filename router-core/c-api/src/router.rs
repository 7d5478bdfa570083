//! An open map's profile and credit, and finding places on it.

use core::ffi::c_char;

use cairnway_core::{Coordinate, Heading, Metres, Place, Snap};

use crate::handle::cw_router;
use crate::pointer::{self, BAD};
use crate::state::opened;
use crate::status::{CW_NO_ROAD_NEARBY, Result, Stop, call, cw_status};

/// A heading, a speed or an accuracy that is not known.
pub const CW_UNKNOWN: i32 = -1;
/// One degree of a `cw_coordinate`.
pub const CW_DEGREE: i32 = 10_000_000;

/// A WGS 84 position, in 1e-7 degree.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct cw_coordinate {
    /// The latitude, positive north of the equator, and at most 90 degrees either way.
    pub lat: i32,
    /// The longitude, positive east of Greenwich, and at most 180 degrees either way.
    pub lon: i32,
}

impl cw_coordinate {
    pub(crate) fn checked(self) -> Result<Coordinate> {
        let Self { lat, lon } = self;
        let is_within = |angle: i32, degrees| angle.unsigned_abs() <= degrees * CW_DEGREE as u32;
        (is_within(lat, 90) && is_within(lon, 180)).then_some(Coordinate { lat, lon }).ok_or(BAD)
    }
}

impl From<Coordinate> for cw_coordinate {
    fn from(Coordinate { lat, lon }: Coordinate) -> Self {
        Self { lat, lon }
    }
}

pub(crate) fn known(value: i32) -> Result<Option<u32>> {
    if value == CW_UNKNOWN { Ok(None) } else { u32::try_from(value).map(Some).map_err(|_| BAD) }
}

pub(crate) fn known_heading(degrees: i32) -> Result<Option<Heading>> {
    if degrees > 360 { Err(BAD) } else { Ok(known(degrees)?.map(|it| Heading(it as u16 % 360))) }
}

/// A point on the roads of one map. It is a plain value, which may be copied.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct cw_place {
    words: [u32; 6],
}

impl From<Place> for cw_place {
    fn from(place: Place) -> Self {
        Self { words: place.to_words() }
    }
}

impl From<cw_place> for Place {
    fn from(place: cw_place) -> Self {
        Self::from_words(place.words)
    }
}

/// Switches to another of the map's profiles, and drops the stored route.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_select_profile(
    router: *mut cw_router,
    profile: *const c_char,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, profile) = unsafe { (opened(router)?, pointer::profile(profile)?) };
        Ok(open.core.select_profile(profile.ok_or(BAD)?)?)
    })
}

/// Copies the credit that the map's licence asks a device to show into the `size` bytes at `text`,
/// as UTF-8. If it does not fit, this returns CW_TOO_MANY and leaves `text` empty.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_attribution(
    router: *mut cw_router,
    text: *mut c_char,
    size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, text) = unsafe { (opened(router)?, pointer::zeroed(text.cast(), size)?) };
        pointer::copy_text(open.core.attribution()?, text)
    })
}

/// Finds the place on the profile's roads that best fits `at`, within `radius_m` metres. The radius
/// may be at most 100,000.
///
/// For a start that is moving, give its `heading` in degrees clockwise from north. Otherwise give
/// CW_UNKNOWN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_snap(
    router: *mut cw_router,
    at: cw_coordinate,
    radius_m: u32,
    heading: i32,
    place: *mut cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, place) = unsafe { (opened(router)?, pointer::output(place)?) };
        let mut how = Snap::default();
        how.radius = Some(Metres(radius_m)).filter(|&it| it <= Snap::MAX_RADIUS).ok_or(BAD)?;
        how.heading = known_heading(heading)?;
        place.write(open.core.snap(at.checked()?, &how)?.into());
        Ok(())
    })
}

/// Finds the junction that had this id in the map's input. Returns CW_NO_ROAD_NEARBY if there is
/// none, or if the map was built without `--keep-ids`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_find_id(
    router: *mut cw_router,
    id: i64,
    place: *mut cw_place,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, place) = unsafe { (opened(router)?, pointer::output(place)?) };
        place.write(open.core.find_id(id)?.ok_or(Stop(CW_NO_ROAD_NEARBY))?.into());
        Ok(())
    })
}

/// Gives the position of `place`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_position(
    router: *mut cw_router,
    place: *const cw_place,
    at: *mut cw_coordinate,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, &place, at) =
            unsafe { (opened(router)?, pointer::input(place)?, pointer::output(at)?) };
        at.write(open.core.position(&place.into())?.into());
        Ok(())
    })
}
