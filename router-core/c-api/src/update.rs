//! The two maps on a device, and replacing one.

use core::ffi::{c_char, c_void};
use core::ptr::null;

use cairnway_core::update::{self, BUFFER_BYTES, Check, Installed, Key, Slots, UpdateError};

use crate::flash::{Chip, cw_flash};
use crate::handle::{self, Handle};
use crate::pointer::{self, BAD};
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};
use crate::storage::{Medium, cw_storage};

/// The size in bytes of the buffer that checking and receiving a map need.
pub const CW_UPDATE_BUFFER: usize = 4096;
const _: () = assert!(CW_UPDATE_BUFFER == BUFFER_BYTES);

/// The two maps on a chip or a raw card. A power cut at any moment leaves one of them complete.
#[repr(C)]
pub struct cw_slots {
    opaque: [u64; 48],
}

impl Handle for cw_slots {
    type Content = Slots<'static, Chip>;
    const KIND: usize = 0x6357_A111;
}

/// The public key of a maker who signs maps.
#[repr(C)]
pub struct cw_key {
    opaque: [u64; 8],
}

impl Handle for cw_key {
    type Content = Key;
    const KIND: usize = 0x6357_A113;
}

/// A map that has been found on a device.
#[repr(C)]
pub struct cw_installed {
    /// The byte of the flash at which it starts.
    pub offset: u64,
    /// Its size in bytes.
    pub size: u64,
    /// Its build id.
    pub build: u64,
    /// Whether it is in use only because the newer map is bad.
    pub is_fallback: bool,
    /// Whether some of its pages are damaged, and there is no better map.
    pub is_damaged: bool,
}

impl From<Installed> for cw_installed {
    fn from(map: Installed) -> Self {
        let Installed { bytes, build, is_fallback, is_damaged, .. } = map;
        let size = bytes.end.saturating_sub(bytes.start);
        Self { offset: bytes.start, size, build, is_fallback, is_damaged }
    }
}

/// Converts the buffer and the key of a call. Both pointers must meet the header's contract.
unsafe fn tools(
    buffer: *mut c_void,
    key: *const cw_key,
) -> Result<(&'static mut [u8; BUFFER_BYTES], Option<Key>)> {
    if !buffer.cast::<u32>().is_aligned() {
        return Err(BAD);
    }
    // SAFETY: the caller's contract. A key is only ever read.
    unsafe {
        let key = if key.is_null() { None } else { Some(*handle::view(key)?) };
        Ok((pointer::zeroed(buffer.cast(), BUFFER_BYTES)?.first_chunk_mut().ok_or(BAD)?, key))
    }
}

fn depth(whole: bool) -> Check {
    if whole { Check::Whole } else { Check::Quick }
}

/// Calls `find`, and writes the map that it returns to `map`. Both pointers must meet the header's
/// contract.
unsafe fn found(
    slots: *mut cw_slots,
    map: *mut cw_installed,
    find: impl FnOnce(&mut Slots<'static, Chip>) -> core::result::Result<Installed, UpdateError>,
) -> cw_status {
    call(|| {
        // SAFETY: the caller's contract.
        let (slots, map) = unsafe { (handle::content(slots, null())?, pointer::output(map)?) };
        map.write(find(slots)?.into());
        Ok(())
    })
}

/// Sets up `key` from the 32 `bytes` that `cairnway keygen` prints. The code for Ed25519 is linked
/// only if the program makes this call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_key_begin(key: *mut cw_key, bytes: *const u8) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (blank, &bytes) =
            unsafe { (handle::blank(key, null())?, pointer::input(bytes.cast())?) };
        blank.fill(Key::new(bytes));
        Ok(())
    })
}

/// Reads the commit record of `flash`. Flash without a record counts as having no map, whatever
/// else is on it.
///
/// `buffer` must have CW_UPDATE_BUFFER bytes, be aligned to 4, and outlast `slots`. Unless `key` is
/// null, only maps that were signed for it are accepted.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_open(
    slots: *mut cw_slots,
    flash: *const cw_flash,
    buffer: *mut c_void,
    key: *const cw_key,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (blank, chip, (buffer, key)) = unsafe {
            (handle::blank(slots, null())?, Chip::new(pointer::input(flash)?)?, tools(buffer, key)?)
        };
        blank.fill(Slots::open(chip, buffer, key)?);
        Ok(())
    })
}

/// Finds the map to use, which is the newer one unless that fails its check. No update will touch
/// this map.
///
/// If `whole` is true, every page is checked, and so is the signature if there is a key. Otherwise
/// only the pages that opening the map needs are checked. This call writes nothing, and ends any
/// transfer under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_current(
    slots: *mut cw_slots,
    whole: bool,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, |slots| slots.current(depth(whole))) }
}

/// Sets whether a map that does not fit beside the current one may replace it. If it does, the
/// device has no map from the first page received until the commit, and must not route in the
/// meantime.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_overwrite(slots: *mut cw_slots, allowed: bool) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(slots, null()) }.map(|slots| slots.overwrite(allowed)))
}

/// Takes a `chunk` of `size` bytes that starts at `offset` of a new map. Offset 0 begins a
/// transfer. Returns CW_PENDING until the whole map has been received.
///
/// Unless the status is CW_OK or the arguments are bad, `wanted` is set to the offset from which to
/// continue. When an interrupted transfer is begun again, it jumps to where the last attempt
/// stopped. Any bytes before that offset are skipped.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_receive(
    slots: *mut cw_slots,
    offset: u64,
    chunk: *const c_void,
    size: usize,
    wanted: *mut u64,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (slots, chunk, wanted) = unsafe {
            (
                handle::content(slots, null())?,
                pointer::inputs(chunk.cast(), size)?,
                pointer::output(wanted)?,
            )
        };
        let outcome = slots.receive(offset, chunk);
        if let Some(next) = slots.wanted() {
            wanted.write(next);
        }
        outcome?.map_or(Ok(()), |_| Err(Stop(CW_PENDING)))
    })
}

/// Reads the received map back, and makes it current if all of it is valid. The next transfer
/// replaces the old map, so open the router on the new one before that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_commit(
    slots: *mut cw_slots,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, Slots::commit) }
}

/// Makes the previous map current, if all of it is valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_rollback(
    slots: *mut cw_slots,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, Slots::rollback) }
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
/// as for `cw_slots_open`, and `whole` is as for `cw_slots_current`.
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
