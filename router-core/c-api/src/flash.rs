//! Storage that can be written, behind callbacks.

use core::ffi::c_void;
use core::ops::Range;
use core::ptr::null;

use cairnway_core::update::{Flash, WriteError};
use cairnway_core::{ReadError, Storage};

use crate::status::Result;
use crate::storage::{Medium, cw_crc32_fn, cw_read_fn, cw_storage};

/// Erases `size` bytes from `offset`, a whole number of blocks. Returns zero if it did.
pub type cw_erase_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, offset: u64, size: u64) -> i32>;

/// Writes `size` bytes at `offset`: whole sectors, each once after its erase, from memory that is
/// aligned to 4 bytes. Returns zero once they would survive a power cut.
pub type cw_write_fn = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, bytes: *const u8, size: usize) -> i32,
>;

/// The part of a chip or a raw card that holds the maps. Offsets and sectors count from its start.
#[repr(C)]
pub struct cw_flash {
    /// Needed even if the flash is in the address space.
    pub read: cw_read_fn,
    /// Null for a card, which needs no erasing.
    pub erase: cw_erase_fn,
    /// Null on a device that never updates itself.
    pub write: cw_write_fn,
    /// Its bytes.
    pub size: u64,
    /// The least that can be erased: a power of two.
    pub erase_size: u32,
    /// As in `cw_storage`.
    pub crc32: cw_crc32_fn,
    /// Passed to every callback. May be null.
    pub context: *mut c_void,
}

pub(crate) struct Chip {
    medium: Medium,
    erase: cw_erase_fn,
    write: cw_write_fn,
    erase_size: u32,
    context: *mut c_void,
}

impl Chip {
    /// The callbacks must stay usable for as long as this is used.
    pub(crate) unsafe fn new(flash: &cw_flash) -> Result<Self> {
        let &cw_flash { read, erase, write, size, erase_size, crc32, context } = flash;
        // SAFETY: the caller's contract.
        let medium =
            unsafe { Medium::new(&cw_storage { image: null(), read, size, crc32, context }) }?;
        Ok(Self { medium, erase, write, erase_size, context })
    }
}

impl Storage for Chip {
    fn size(&self) -> u64 {
        self.medium.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> core::result::Result<(), ReadError> {
        self.medium.read(first, buffer)
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.medium.crc32(bytes)
    }
}

impl Flash for Chip {
    fn erase_bytes(&self) -> u32 {
        self.erase_size
    }

    fn erase(&mut self, bytes: Range<u64>) -> core::result::Result<(), WriteError> {
        let size = bytes.end.saturating_sub(bytes.start);
        // SAFETY: the contract of `new`.
        let failure =
            self.erase.map_or(0, |erase| unsafe { erase(self.context, bytes.start, size) });
        if failure == 0 { Ok(()) } else { Err(WriteError) }
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> core::result::Result<(), WriteError> {
        let write = self.write.ok_or(WriteError)?;
        // SAFETY: the contract of `new`.
        let failure = unsafe { write(self.context, offset, bytes.as_ptr(), bytes.len()) };
        if failure == 0 { Ok(()) } else { Err(WriteError) }
    }
}
