//! The two maps on a device, and replacing one.

use core::ffi::{c_char, c_void};
use core::ptr::null;

use cairnway_core::update::{self, BUFFER_BYTES, Check, Installed, Key, Slots, UpdateError};

use crate::flash::{Chip, cw_flash};
use crate::handle::{self, Handle};
use crate::pointer::{self, BAD};
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};
use crate::storage::{Medium, cw_storage};

/// The bytes of the buffer that checking and receiving a map need.
pub const CW_UPDATE_BUFFER: usize = 4096;
const _: () = assert!(CW_UPDATE_BUFFER == BUFFER_BYTES);

/// The two maps on a chip or a raw card. A power cut at any moment leaves one of them whole.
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
    /// Its bytes.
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

/// The buffer and the key of a call, which must be as the header's contract says.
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

/// Gives the map that `find` does, where both pointers are as the header's contract says.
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

/// Sets `key` up from the 32 `bytes` that `cairnway keygen` prints. Only this call links Ed25519.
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

/// Reads the commit record of `flash`. Flash without one has no map yet, whatever else is on it.
///
/// `buffer` has CW_UPDATE_BUFFER bytes, is aligned to 4, and must outlast `slots`. Unless `key` is
/// null, only maps that were signed for it are taken.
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

/// Finds the map to use: the newer, or if that is bad, the older. No update touches it.
///
/// With `whole` every page is checked, and the signature; otherwise only what opening it needs. This
/// writes nothing, and ends any transfer under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_current(
    slots: *mut cw_slots,
    whole: bool,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, |slots| slots.current(depth(whole))) }
}

/// Sets whether a map that does not fit beside the current one may replace it. The device then has
/// no map from the first page received until the commit, and must not route meanwhile.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_overwrite(slots: *mut cw_slots, allowed: bool) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(slots, null()) }.map(|slots| slots.overwrite(allowed)))
}

/// Takes `size` bytes from `offset` of a new map; offset 0 begins a transfer. CW_PENDING until all
/// have come.
///
/// Unless the status is CW_OK or the arguments are bad, `wanted` is then the offset to go on from.
/// After an interruption it jumps to where the last attempt got. Bytes before it are passed over.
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

/// Reads the received map back, and if all of it is sound, makes it current. The next transfer
/// replaces the old map, so open the router on the new one before that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_commit(
    slots: *mut cw_slots,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, Slots::commit) }
}

/// Makes the previous map current, if all of it is sound.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_rollback(
    slots: *mut cw_slots,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, Slots::rollback) }
}

/// For a card with a file system: copies the name of the map to try first (`index` 0) or next (1)
/// into `name_size` bytes. `record` is the content of the folder's `maps.rec`, or nothing if that
/// cannot be read. CW_END if there is no such map.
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

/// Checks the map in `storage`, such as one of those files. The other arguments are as above.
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
