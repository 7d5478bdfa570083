//! One map of a chip or a raw card, as storage for a router.

use core::ffi::c_void;
use core::ptr::null;

use crate::flash::cw_flash;
use crate::handle::{self, Handle};
use crate::pointer::{self, BAD};
use crate::status::{CW_READ_ERROR, call, cw_status};
use crate::storage::{CW_SECTOR, cw_storage};
use crate::update::cw_installed;

/// The part of some flash that holds one map.
#[repr(C)]
pub struct cw_window {
    opaque: [u64; 6],
}

impl Handle for cw_window {
    type Content = Window;
    const KIND: usize = 0x6357_3121;
}

pub(crate) struct Window {
    read: unsafe extern "C" fn(*mut c_void, u64, *mut u8, usize) -> i32,
    crc32: unsafe extern "C" fn(*mut c_void, *const u8, usize) -> u32,
    context: *mut c_void,
    /// The sector of the flash at which the map starts.
    first: u64,
}

unsafe extern "C" fn read(window: *mut c_void, first: u64, buffer: *mut u8, count: usize) -> i32 {
    // SAFETY: the contract of `cw_window_begin`, and that of a read callback.
    unsafe {
        handle::view(window.cast::<cw_window>()).map_or(CW_READ_ERROR, |window| {
            (window.read)(window.context, window.first.saturating_add(first), buffer, count)
        })
    }
}

unsafe extern "C" fn crc32(window: *mut c_void, bytes: *const u8, size: usize) -> u32 {
    // SAFETY: the contract of `cw_window_begin`, and that of a CRC callback.
    unsafe {
        handle::view(window.cast::<cw_window>())
            .map_or(0, |window| (window.crc32)(window.context, bytes, size))
    }
}

/// Sets `storage` to read the `map` that was found on `flash`, ready for `cw_open` or `cw_swap_map`.
/// If the flash is in the address space, it is faster to set `image` to the map's address instead.
///
/// `window` must stay as it is for as long as the map is open. So to change maps, take turns with
/// two windows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_window_begin(
    window: *mut cw_window,
    flash: *const cw_flash,
    map: *const cw_installed,
    storage: *mut cw_storage,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (flash, map, storage) =
            unsafe { (pointer::input(flash)?, pointer::input(map)?, pointer::output(storage)?) };
        let is_inside = map.offset.checked_add(map.size).is_some_and(|end| end <= flash.size);
        if !is_inside || !map.offset.is_multiple_of(CW_SECTOR as u64) {
            return Err(BAD);
        }
        let content = Window {
            read: flash.read.ok_or(BAD)?,
            crc32: flash.crc32.ok_or(BAD)?,
            context: flash.context,
            first: map.offset / CW_SECTOR as u64,
        };
        // SAFETY: the header's contract.
        unsafe { handle::blank(window, null()) }?.fill(content);
        let (size, context) = (map.size, window.cast());
        storage.write(cw_storage {
            image: null(),
            read: Some(read),
            size,
            crc32: Some(crc32),
            context,
        });
        Ok(())
    })
}
