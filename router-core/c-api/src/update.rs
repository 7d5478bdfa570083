//! The two maps on a device, and replacing one.

use core::ffi::c_void;
use core::ptr::null;

use cairnway_core::update::{BUFFER_BYTES, Check, Digest, Installed, Key, Slots, UpdateError};

use crate::flash::{Chip, cw_flash};
use crate::handle::{self, Handle};
use crate::pointer::{self, BAD};
use crate::status::{CW_END, CW_PENDING, Result, Stop, call, cw_status};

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

/// How far the check of a map has come. Both figures are zero for its first few reads.
#[repr(C)]
pub struct cw_progress {
    /// How many pages have passed.
    pub done: u32,
    /// How many pages the map has.
    pub pages: u32,
}

impl From<(u32, u32)> for cw_progress {
    fn from((done, pages): (u32, u32)) -> Self {
        Self { done, pages }
    }
}

/// The largest maps that a device can take, in bytes.
#[repr(C)]
pub struct cw_room {
    /// The largest map that fits beside the current one.
    pub beside: u64,
    /// The largest map that fits in place of the current one.
    pub alone: u64,
}

/// The memory in which the check of a signature is kept while it pauses.
#[repr(C)]
pub struct cw_digest {
    opaque: [u64; 76],
}

impl Handle for cw_digest {
    type Content = Digest;
    const KIND: usize = 0x6357_D623;
}

/// Converts the buffer and the key of a call. Both pointers must meet the header's contract.
pub(crate) unsafe fn tools(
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

pub(crate) fn depth(whole: bool) -> Check {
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

/// Reads the commit record of `flash`, and waits for those few sectors. Flash without a record
/// counts as having no map, whatever else is on it.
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
            handle::content_if_any(slots)?.into_iter().for_each(Slots::cancel_read);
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
/// transfer under way. It does not pass over the newer map because the flash is out of order for a
/// while, but returns CW_READ_ERROR.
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
/// stopped. Any bytes before that offset are skipped. A call that pauses may leave `wanted` inside
/// the chunk, so a sender that cannot seek keeps each chunk until `wanted` has passed it.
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
/// replaces the old map, so open the router on the new one before that. After CW_READ_ERROR or
/// CW_WRITE_ERROR it can be called again.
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

/// Checks the map in the other slot, to which `cw_slots_rollback` would return. `whole` is as for
/// `cw_slots_current`. This call ends any transfer under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_previous(
    slots: *mut cw_slots,
    whole: bool,
    map: *mut cw_installed,
) -> cw_status {
    // SAFETY: the header's contract.
    unsafe { found(slots, map, |slots| slots.previous(depth(whole))) }
}

/// Gives the sizes of the largest maps that would fit, so that a transfer can be refused before it
/// begins. Unless `cw_slots_current` has been called, this checks the whole current map first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_room(slots: *mut cw_slots, room: *mut cw_room) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (slots, room) = unsafe { (handle::content(slots, null())?, pointer::output(room)?) };
        let found = slots.room()?;
        room.write(cw_room { beside: found.beside, alone: found.alone });
        Ok(())
    })
}

/// Gives the offset in the new map of the next byte that is needed, or returns CW_END once all have
/// been received.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_wanted(slots: *const cw_slots, wanted: *mut u64) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (slots, wanted) = unsafe { (handle::view(slots)?, pointer::output(wanted)?) };
        wanted.write(slots.wanted().ok_or(Stop(CW_END))?);
        Ok(())
    })
}

/// Gives the size in bytes of the layout's blocks, or zero if the flash has no layout yet.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_block_size(slots: *const cw_slots, size: *mut u32) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (slots, size) = unsafe { (handle::view(slots)?, pointer::output(size)?) };
        size.write(slots.block_bytes().unwrap_or(0));
        Ok(())
    })
}

/// Makes each later call on `slots` return CW_PENDING once it has read `pages` pages of a map, or at
/// least one. Make the same call again, and it goes on. UINT32_MAX takes the limit away.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_limit_pages(slots: *mut cw_slots, pages: u32) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(slots, null()) }.map(|slots| slots.limit_pages(pages)))
}

/// Lets the check of a signature pause as every other check does. Without a `digest` to keep its hash
/// in, it reads the whole map in one call and waits for each read. `digest` must outlast `slots`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_lend_digest(
    slots: *mut cw_slots,
    digest: *mut cw_digest,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (slots, blank) =
            unsafe { (handle::content(slots, null())?, handle::blank(digest, null())?) };
        slots.lend_digest(blank.fill(Digest::new()));
        Ok(())
    })
}

/// Gives how far a call that has paused has come with the map that it is checking.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_progress(
    slots: *const cw_slots,
    progress: *mut cw_progress,
) -> cw_status {
    call(|| {
        // SAFETY: the header's contract.
        let (slots, progress) = unsafe { (handle::view(slots)?, pointer::output(progress)?) };
        progress.write(slots.progress().into());
        Ok(())
    })
}

/// Stops the late read that is under way, if there is one. The call that needed it begins the read
/// again when it is repeated.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_slots_cancel_read(slots: *mut cw_slots) -> cw_status {
    // SAFETY: the header's contract.
    call(|| unsafe { handle::content(slots, null()) }.map(Slots::cancel_read))
}
