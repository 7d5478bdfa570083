//! Opening a map, and finding places on it.

use core::ffi::{c_char, c_void};
use core::ptr::null;

use cairnway_core::{Coordinate, Heading, Metres, Place, Router, Settings, Snap};

use crate::handle::{self, cw_router};
use crate::pointer::{self, BAD};
use crate::state::{Changes, Open, opened};
use crate::status::{CW_NO_ROAD_NEARBY, Result, Stop, call, cw_status};
use crate::storage::{Medium, cw_storage};

/// A heading, a speed or an accuracy that is not known.
pub const CW_UNKNOWN: i32 = -1;
/// One degree of a `cw_coordinate`.
pub const CW_DEGREE: i32 = 10_000_000;

/// A flag for `cw_open_with`: never check pages, as with `cw_open_verified`.
pub const CW_OPEN_VERIFIED: u32 = 1;
/// A flag for `cw_open_with`: roads will be closed or avoided, or other conditions set. A map that is
/// read by sector then gets a smaller cache, which leaves more of the buffer to such searches.
pub const CW_OPEN_FOR_CONDITIONS: u32 = 2;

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

/// Opens the map in `storage` with the profile named `profile`, or with the map's first profile if
/// that is null.
///
/// `buffer` must be aligned to 4 bytes, and is all the memory that searches will use. The buffer
/// and the image must outlast the router, but the struct `storage` need not.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_open(
    router: *mut cw_router,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
    profile: *const c_char,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { cw_open_with(router, storage, buffer, buffer_size, profile, 0) }
}

/// Opens a map as `cw_open` does, but never checks its pages. Use it for a map whose every page has
/// been checked since the device started. If the map is damaged after all, a route may be wrong,
/// but no call crashes or hangs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_open_verified(
    router: *mut cw_router,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
    profile: *const c_char,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { cw_open_with(router, storage, buffer, buffer_size, profile, CW_OPEN_VERIFIED) }
}

/// Opens a map as `cw_open` does. `flags` is a sum of CW_OPEN flags, or zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_open_with(
    router: *mut cw_router,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
    profile: *const c_char,
    flags: u32,
) -> cw_status {
    call(|| {
        let mut settings = Settings::default();
        settings.check_pages = flags & CW_OPEN_VERIFIED == 0;
        settings.expects_conditions = flags & CW_OPEN_FOR_CONDITIONS != 0;
        // SAFETY: the header's contract.
        let (blank, medium, buffer) = unsafe {
            let blank = handle::blank(router, null())?;
            if !buffer.cast::<u32>().is_aligned()
                || flags > CW_OPEN_VERIFIED | CW_OPEN_FOR_CONDITIONS
            {
                return Err(BAD);
            }
            settings.profile = pointer::profile(profile)?;
            let medium = Medium::new(pointer::input(storage)?)?;
            (blank, medium, pointer::zeroed(buffer.cast(), buffer_size)?)
        };
        let core = Router::open_with(medium, buffer, &settings)?;
        blank.fill(Open { core, changes: Changes::default() });
        // SAFETY: `blank` has checked the pointer.
        unsafe { handle::end_handles(router, 0) };
        Ok(())
    })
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
