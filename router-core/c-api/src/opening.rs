//! Opening a map, changing to another, and closing it.

use core::ffi::{c_char, c_void};
use core::ptr::null;

use cairnway_core::{Examined, OpenError, Router, SECTOR, Settings, Unopened};

use crate::buffer::Buffer;
use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::settings::{CW_OPEN_VERIFIED, cw_settings};
use crate::state::{Changes, Core, Open, opened};
use crate::status::{CW_NOT_READY, CW_OUT_OF_MEMORY, Result, Stop, call, cw_status};
use crate::storage::{Medium, cw_storage};

/// Opens the map in `storage` with the profile named `profile`, or with the map's first profile if
/// that is null. It waits for its few reads, and `cw_opening_begin` does not.
///
/// `buffer` must be aligned to 4 bytes, and is all the memory that searches will use. The buffer
/// and the image must outlast the router, but the struct `storage` need not.
///
/// If `router` is open already, success ends its route, its conditions and its other handles. After
/// a failure it goes on working with its old map, even if both were given the same buffer. In that
/// case the new map is tried in the old one's cache. Only if that is too small for a page does a
/// failure end the search under way, and only in a buffer that is nearly full does it drop the
/// route.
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
    let settings = cw_settings { profile, cache_bytes: 0, flags };
    // SAFETY: the header's contract.
    unsafe { cw_open_with_settings(router, storage, buffer, buffer_size, &settings) }
}

/// Opens a map as `cw_open` does, with `settings` that also say how to divide the buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_open_with_settings(
    router: *mut cw_router,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
    settings: *const cw_settings,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (old, settings, medium, buffer) = unsafe {
            let (old, settings) = (if_open(router)?, pointer::input(settings)?.checked()?);
            let medium = Medium::new(pointer::input(storage)?)?;
            let buffer = Buffer::new(buffer, buffer_size, old.as_ref().map(|old| old.buffer))?;
            (old, settings, medium, buffer)
        };
        let rival = old.and_then(|old| {
            old.core.cancel_read();
            old.buffer.overlaps(buffer).then_some(&mut old.core)
        });
        // SAFETY: the header's contract.
        unsafe { open(router, rival, medium, buffer, &settings) }
    })
}

/// The content of `router`, or `None` if it is not open.
unsafe fn if_open<'a>(router: *mut cw_router) -> Result<Option<&'a mut Open>> {
    // SAFETY: the caller's contract.
    unsafe { handle::content_if_any(router) }
}

/// Opens a map in a part of `buffer`, and moves it into all of that only once it has opened. `rival`
/// is the router that has been using the buffer.
unsafe fn open(
    router: *mut cw_router,
    rival: Option<&mut Core>,
    medium: Medium,
    buffer: Buffer,
    settings: &Settings<'_>,
) -> Result {
    // Each of these parts costs the rival more than the one before: its cache, its search, and then
    // its route. The next is tried only if this one is too small.
    let [start, end] = rival.as_ref().map_or([usize::MAX; 2], |old| old.route_addresses());
    let (route, search) = (buffer.within(start..end), buffer.within(end..usize::MAX));
    let (mut error, mut loses_search, mut loses_route) = (Stop(CW_OUT_OF_MEMORY), false, false);
    for part in [buffer.within(0..start), search, buffer] {
        // SAFETY: the caller's contract. Below, the rival gives up what has been written over.
        let trial = Router::examine(medium.clone(), unsafe { part.bytes() }, settings);
        let is_too_small = matches!(trial, Err(OpenError::OutOfMemory));
        error = match &trial {
            // SAFETY: the caller's contract. The trial has finished with its part.
            Ok(map) => match unsafe { settle(router, medium.clone(), buffer, settings, map) } {
                Ok(()) => return Ok(()),
                Err(failure) => failure,
            },
            Err(failure) => (*failure).into(),
        };
        // A part that is too small for a page has at most been given the map's first sector.
        let written = if is_too_small { part.first(SECTOR) } else { part };
        loses_search |= written.overlaps(search);
        loses_route |= written.overlaps(route);
        if !is_too_small {
            break;
        }
    }
    if let Some(rival) = rival {
        rival.empty_cache();
        if loses_route {
            rival.clear_route();
        } else if loses_search {
            rival.end_search();
        }
    }
    Err(error)
}

/// Gives all of `buffer` to a `map` that has opened. This is never inlined, so that its copies of the
/// router are not on the stack while the map is read.
#[inline(never)]
unsafe fn settle(
    router: *mut cw_router,
    medium: Medium,
    buffer: Buffer,
    settings: &Settings<'_>,
    map: &Examined,
) -> Result {
    // SAFETY: the caller's contract.
    unsafe {
        let made = Router::on_examined(medium, buffer.bytes(), settings, map);
        install(router, made.as_ref().map_err(|error| *error)?, buffer)
    }
}

/// Moves `core` into `router`, in place of whatever that held. `core` must not be used again.
#[inline(never)]
unsafe fn install(router: *mut cw_router, core: &Core, buffer: Buffer) -> Result {
    let build = core.build_id();
    // SAFETY: the caller's contract, and every field is written.
    unsafe {
        if_open(router)?.into_iter().for_each(|old| old.core.cancel_read());
        handle::blank(router, null())?.fill_in_place(|open| {
            (&raw mut (*open).core).copy_from_nonoverlapping(core, 1);
            (&raw mut (*open).changes).write(Changes::default());
            (&raw mut (*open).buffer).write(buffer);
            Ok(())
        })?;
        handle::end_handles(router, build);
    }
    Ok(())
}

/// Changes to the map in `storage`, with the profile named `profile`, or with its first profile if
/// that is null. It waits for its few reads. If it fails, the old map and its route are still there.
///
/// Like `cw_open`, it ends the stored route and the router's other handles, and the places of the
/// old map mean nothing on the new one. Unlike `cw_open`, it keeps the conditions that do not
/// depend on the map, which are all but closed roads and traffic. It also keeps the division of the
/// buffer, so it returns CW_OUT_OF_MEMORY if the old cache cannot hold a page of the new map.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_swap_map(
    router: *mut cw_router,
    storage: *const cw_storage,
    profile: *const c_char,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (Open { core, changes, .. }, mut medium, profile) = unsafe {
            (opened(router)?, Medium::new(pointer::input(storage)?)?, pointer::profile(profile)?)
        };
        core.swap_map(&mut medium, profile)?;
        changes.leave_map();
        // SAFETY: `opened` has checked the pointer.
        unsafe { handle::end_handles(router, core.build_id()) };
        Ok(())
    })
}

/// Stops any late read, and ends `router` and its other handles. The buffer and the storage are then
/// the firmware's again. A router whose reads are never late needs no closing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_close(router: *mut cw_router) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        unsafe {
            opened(router)?.core.cancel_read();
            handle::blank(router, null()).map(drop)
        }
    })
}

/// Stops the late read of the map that is under way, if there is one, so that the firmware can use
/// the bus or go to sleep. The call that needed the page begins the read again when it is repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_cancel_read(router: *mut cw_router) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { opened(router) }.map(|open| open.core.cancel_read()))
}

/// A map that is being opened with late reads.
#[repr(C)]
pub struct cw_opening {
    opaque: [u64; 40],
}

impl Handle for cw_opening {
    type Content = (Option<Attempt>, Buffer);
    const KIND: usize = 0x6357_091D;
}

#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(crate) enum Attempt {
    First(Medium, Settings<'static>),
    Later(Unopened<'static, 'static, Medium>),
}

/// Begins to open a map as `cw_open_with_settings` does, but without waiting for any read. It closes
/// `router` if that is open. The name of the profile must last until the map has opened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_opening_begin(
    router: *mut cw_router,
    opening: *mut cw_opening,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
    settings: *const cw_settings,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (blank, first, buffer) = unsafe {
            let (old, earlier) = (if_open(router)?, handle::content_if_any(opening)?);
            let medium = Medium::new(pointer::input(storage)?)?;
            let first = Attempt::First(medium, pointer::input(settings)?.checked()?);
            old.into_iter().for_each(|old| old.core.cancel_read());
            earlier.into_iter().for_each(|(attempt, _)| cancel(attempt));
            let buffer = Buffer::new(buffer, buffer_size, None)?;
            handle::blank(router, null())?;
            (handle::blank(opening, null())?, first, buffer)
        };
        blank.fill((Some(first), buffer));
        Ok(())
    })
}

/// Goes on opening the map, and returns CW_OK once `router` is open on it. After any error it can be
/// called again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_opening_step(
    router: *mut cw_router,
    opening: *mut cw_opening,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (_, (attempt, buffer)) =
            unsafe { (pointer::output(router)?, handle::content(opening, null())?) };
        let outcome = match attempt.take().ok_or(Stop(CW_NOT_READY))? {
            Attempt::First(medium, settings) => {
                // SAFETY: the header's contract, and `cw_opening_begin` has closed the router.
                Router::try_open(medium, unsafe { buffer.bytes() }, &settings)
            }
            Attempt::Later(unopened) => unopened.retry(),
        };
        match outcome {
            // SAFETY: the header's contract.
            Ok(ref core) => unsafe { install(router, core, *buffer) },
            Err(unopened) => {
                let error = unopened.error();
                *attempt = Some(Attempt::Later(unopened));
                Err(error.into())
            }
        }
    })
}

/// Gives up opening a map, and stops any late read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_opening_cancel(opening: *mut cw_opening) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(opening, null()) }.map(|(attempt, _)| cancel(attempt)))
}

fn cancel(attempt: &mut Option<Attempt>) {
    if let Some(Attempt::Later(unopened)) = attempt.take() {
        unopened.into_parts();
    }
}
