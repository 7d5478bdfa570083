//! Checking a map that is not in a slot, such as a file on a card.

use core::ffi::{c_char, c_void};
use core::ptr::null;

use cairnway_core::update::{self, Checker};

use crate::handle::{self, Handle};
use crate::pointer;
use crate::status::{CW_END, CW_PENDING, Stop, call, cw_status};
use crate::storage::{Medium, cw_storage};
use crate::update::{cw_installed, cw_key, cw_progress, depth, tools};

/// The check of one map, which is made in steps.
#[repr(C)]
pub struct cw_checker {
    opaque: [u64; 104],
}

impl Handle for cw_checker {
    type Content = Checker<'static, Medium>;
    const KIND: usize = 0x6357_C41F;
}

/// Finds the maps on a card with a file system. It copies the file name of the map to try first
/// (`index` 0) or second (`index` 1) into the `name_size` bytes at `name`, and returns CW_END if
/// there is no such map. `record` is the content of the folder's `maps.rec`. If that file cannot be
/// read, give a `record_size` of zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_map_file(
    record: *const c_void,
    record_size: usize,
    index: usize,
    name: *mut c_char,
    name_size: usize,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (record, name) = unsafe {
            (pointer::inputs(record.cast(), record_size)?, pointer::zeroed(name.cast(), name_size)?)
        };
        pointer::copy_text(update::files(record).nth(index).ok_or(Stop(CW_END))?, name)
    })
}

/// Checks the map in `storage`, such as a file that `cw_map_file` has named. `buffer` and `key` are
/// as for `cw_slots_open`, and `whole` is as for `cw_slots_current`. It waits for its reads.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_check(
    storage: *const cw_storage,
    buffer: *mut c_void,
    whole: bool,
    key: *const cw_key,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (mut medium, (buffer, key)) =
            unsafe { (Medium::new(pointer::input(storage)?)?, tools(buffer, key)?) };
        Ok(update::check(&mut medium, buffer, depth(whole), key).map(drop)?)
    })
}

/// Begins what `cw_check` does in one call. It reads nothing. `buffer` must outlast `checker`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checker_begin(
    checker: *mut cw_checker,
    storage: *const cw_storage,
    buffer: *mut c_void,
    whole: bool,
    key: *const cw_key,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (blank, medium, (buffer, key)) = unsafe {
            handle::content_if_any(checker)?.into_iter().for_each(Checker::cancel_read);
            let blank = handle::blank(checker, null())?;
            (blank, Medium::new(pointer::input(storage)?)?, tools(buffer, key)?)
        };
        blank.fill(Checker::new(medium, buffer, depth(whole), key));
        Ok(())
    })
}

/// Reads at most `pages` pages, and at least one. Returns CW_PENDING until the whole check has
/// passed, and then CW_OK with the `map`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checker_step(
    checker: *mut cw_checker,
    pages: u32,
    map: *mut cw_installed,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (checker, map) = unsafe { (handle::content(checker, null())?, pointer::output(map)?) };
        map.write(checker.step(pages)?.ok_or(Stop(CW_PENDING))?.into());
        Ok(())
    })
}

/// Gives how far the check has come.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checker_progress(
    checker: *const cw_checker,
    progress: *mut cw_progress,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (checker, progress) = unsafe { (handle::view(checker)?, pointer::output(progress)?) };
        progress.write(checker.progress().into());
        Ok(())
    })
}

/// Stops the late read that is under way, if there is one. The next step begins it again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_checker_cancel_read(checker: *mut cw_checker) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(checker, null()) }.map(Checker::cancel_read))
}
