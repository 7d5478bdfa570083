//! Storage that can be written, behind callbacks.

use core::ffi::c_void;
use core::ops::Range;
use core::ptr::null;
use core::task::Poll;

use cairnway_core::update::{Flash, WriteError};
use cairnway_core::{ReadError, Storage};

use crate::status::Result;
use crate::storage::{Driver, Medium, cw_crc32_fn, cw_read_fn, cw_storage};

/// A callback that erases `size` bytes from `offset`, which are a whole number of blocks. It
/// returns zero on success.
pub type cw_erase_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, offset: u64, size: u64) -> i32>;

/// A callback that writes `size` bytes at `offset`. They are always whole sectors, each is written
/// at most once after it was erased, and `bytes` is aligned to 4. It returns zero once the bytes
/// would survive a power cut.
pub type cw_write_fn = Option<
    unsafe extern "C" fn(context: *mut c_void, offset: u64, bytes: *const u8, size: usize) -> i32,
>;

/// The part of a chip or a raw card that holds the maps. Offsets and sectors count from its start.
#[repr(C)]
pub struct cw_flash {
    /// Reads sectors. It is needed even if the flash is in the address space. On flash with ECC, it
    /// must fail for a word that a power cut has torn, and must not let the fault through.
    pub read: cw_read_fn,
    /// Erases blocks. It may be null for a card, which needs no erasing.
    pub erase: cw_erase_fn,
    /// Writes sectors. It may be null on a device that never updates itself.
    pub write: cw_write_fn,
    /// The size of this part, in bytes.
    pub size: u64,
    /// The size of the smallest block that can be erased, which must be a power of two.
    pub erase_size: u32,
    /// Computes checksums, as in `cw_storage`.
    pub crc32: cw_crc32_fn,
    /// This is passed to every callback, and may be null.
    pub context: *mut c_void,
}

pub(crate) struct Chip {
    driver: Driver,
    erase: cw_erase_fn,
    write: cw_write_fn,
    erase_size: u32,
}

impl Chip {
    /// The callbacks must stay usable for as long as this is used.
    pub(crate) unsafe fn new(flash: &cw_flash) -> Result<Self> {
        let &cw_flash { read, erase, write, size, erase_size, crc32, context } = flash;
        // SAFETY: the caller's contract.
        let medium =
            unsafe { Medium::new(&cw_storage { image: null(), read, size, crc32, context }) }?;
        Ok(Self { driver: medium.driver, erase, write, erase_size })
    }
}

impl Storage for Chip {
    fn size(&self) -> u64 {
        self.driver.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> core::result::Result<(), ReadError> {
        self.driver.read(first, buffer)
    }

    fn poll_read(
        &mut self,
        first: u64,
        buffer: &mut [u8],
    ) -> Poll<core::result::Result<(), ReadError>> {
        self.driver.poll_read(first, buffer)
    }

    fn cancel_read(&mut self) {
        self.driver.cancel_read();
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.driver.crc32(bytes)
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
            self.erase.map_or(0, |erase| unsafe { erase(self.driver.context, bytes.start, size) });
        if failure == 0 { Ok(()) } else { Err(WriteError) }
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> core::result::Result<(), WriteError> {
        let write = self.write.ok_or(WriteError)?;
        // SAFETY: the contract of `new`.
        let failure = unsafe { write(self.driver.context, offset, bytes.as_ptr(), bytes.len()) };
        if failure == 0 { Ok(()) } else { Err(WriteError) }
    }
}
