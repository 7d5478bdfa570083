//! Traffic files: opening one at once or in steps, and ending its use.

use core::ffi::c_void;
use core::ptr::null;

use cairnway_core::conditions::{Traffic, UncheckedTraffic};

use crate::buffer::Buffer;
use crate::handle::{self, Handle, cw_router};
use crate::pointer;
use crate::state::{Changes, Open, opened};
use crate::status::{CW_NOT_READY, CW_PENDING, Result, Stop, call, cw_status};
use crate::storage::{Medium, cw_storage};

/// An open traffic file.
#[repr(C)]
pub struct cw_traffic {
    opaque: [u64; 56],
}

/// Neither handle here is sealed with its router, so that its late read can still be cancelled after
/// the router has been closed.
impl Handle for cw_traffic {
    type Content = Traffic<'static, Medium>;
    const KIND: usize = 0x6357_7D0F;
}

/// A traffic file that is being opened in steps.
#[repr(C)]
pub struct cw_traffic_opening {
    opaque: [u64; 64],
}

impl Handle for cw_traffic_opening {
    /// The file until it has opened, and the identity of its router.
    type Content = (Option<UncheckedTraffic<'static, Medium>>, usize);
    const KIND: usize = 0x6357_7E29;
}

/// Stops all use of the file in `traffic`, which is about to be overwritten.
unsafe fn vacate(changes: &mut Changes, traffic: *mut cw_traffic) -> Result {
    // SAFETY: the caller's contract.
    let Some(old) = unsafe { handle::content_if_any(traffic) }? else { return Ok(()) };
    old.cancel_read();
    if changes.owned.others.traffic.is_some_and(|in_use| core::ptr::addr_eq(in_use, old)) {
        changes.owned.others.traffic = None;
        changes.note();
    }
    Ok(())
}

/// Opens and checks the traffic file in `storage`, and uses it in place of any other. `buffer` must
/// be aligned to 4 bytes. 4 KiB is enough for it, or 256 bytes if the file is in the address space.
/// It waits for its reads. If it fails, the file in any other `cw_traffic` stays in use.
///
/// The file, `traffic` and `buffer` must stay as they are until the file has been replaced or ended,
/// and each search has been begun again and each navigator fed a fix since. So to replace a file
/// during a journey, take turns with two of each.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_traffic_begin(
    router: *mut cw_router,
    traffic: *mut cw_traffic,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (Open { core, changes, .. }, blank, medium, buffer) = unsafe {
            let (open, medium) = (opened(router)?, Medium::new(pointer::input(storage)?)?);
            vacate(&mut open.changes, traffic)?;
            let buffer = Buffer::new(buffer, buffer_size, None)?.bytes();
            (open, handle::blank(traffic, null())?, medium, buffer)
        };
        changes.owned.others.traffic = Some(&*blank.fill(Traffic::open(medium, buffer, core)?));
        changes.note();
        Ok(())
    })
}

/// Begins what `cw_traffic_begin` does in one call. It reads nothing, and the router goes on using
/// its old file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_traffic_opening_begin(
    router: *mut cw_router,
    opening: *mut cw_traffic_opening,
    storage: *const cw_storage,
    buffer: *mut c_void,
    buffer_size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (open, identity, blank, medium, buffer) = unsafe {
            let (open, medium) = (opened(router)?, Medium::new(pointer::input(storage)?)?);
            handle::content_if_any(opening)?.into_iter().for_each(|(file, _)| cancel(file));
            let buffer = Buffer::new(buffer, buffer_size, None)?.bytes();
            (open, handle::identity(router), handle::blank(opening, null())?, medium, buffer)
        };
        blank.fill((Some(UncheckedTraffic::new(medium, buffer, &open.core)?), identity));
        Ok(())
    })
}

/// Checks at most `edges` more of the file's edges, and at least one. Returns CW_PENDING until it has
/// checked the last. It then returns CW_OK, with the file in `traffic` and in use by the router.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_traffic_opening_step(
    router: *mut cw_router,
    opening: *mut cw_traffic_opening,
    edges: u32,
    traffic: *mut cw_traffic,
) -> cw_status {
    call(|| {
        pointer::check(traffic, 1)?;
        // SAFETY: the header's contract.
        let (Open { changes, .. }, (file, begun_with), identity) = unsafe {
            (opened(router)?, handle::content(opening, null())?, handle::identity(router))
        };
        let unchecked = file.as_mut().filter(|_| *begun_with == identity);
        if unchecked.ok_or(Stop(CW_NOT_READY))?.step(edges)?.is_pending() {
            return Err(Stop(CW_PENDING));
        }
        let checked = file.take().ok_or(Stop(CW_NOT_READY))?.finish()?;
        // SAFETY: the header's contract.
        let blank =
            unsafe { vacate(changes, traffic).and_then(|()| handle::blank(traffic, null())) };
        changes.owned.others.traffic = Some(&*blank?.fill(checked));
        changes.note();
        Ok(())
    })
}

/// Gives up opening a traffic file, and stops any late read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_traffic_opening_cancel(opening: *mut cw_traffic_opening) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(opening, null()) }.map(|(file, _)| cancel(file)))
}

fn cancel(file: &mut Option<UncheckedTraffic<'static, Medium>>) {
    file.take().map(UncheckedTraffic::close);
}

/// Stops using the traffic file, if there is one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_traffic_end(router: *mut cw_router) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let changes = &mut unsafe { opened(router) }?.changes;
        changes.owned.others.traffic = None;
        changes.note();
        Ok(())
    })
}

/// Stops the late read of a traffic file that is under way, if there is one. If its reads can be late,
/// call this once the file is no longer in use, and before its buffer is used for anything else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_traffic_cancel_read(traffic: *const cw_traffic) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::view(traffic) }.map(Traffic::cancel_read))
}
