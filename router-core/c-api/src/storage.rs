//! The image, behind a pointer or a callback.

use core::ffi::c_void;
use core::ptr::null_mut;
use core::task::Poll;

use cairnway_core::{ReadError, SECTOR, Storage};

use crate::pointer::{self, BAD};
use crate::status::{CW_WOULD_BLOCK, CW_WRONG_CRC, Result, Stop};

/// The bytes in a sector.
pub const CW_SECTOR: usize = 512;
const _: () = assert!(CW_SECTOR == SECTOR);

/// A callback that fills `buffer` with `count` sectors of the image, starting at sector `first`.
/// `buffer` is aligned to 4 bytes. It returns zero on success.
///
/// It may instead start the read, let DMA write into `buffer`, and return CW_WOULD_BLOCK. It is then
/// called with the same arguments until it returns something else. Some calls of the library do that
/// in a loop, so the read must be able to end without the firmware's main loop. If the library gives
/// such a read up, it makes one call with a `count` of zero. The callback must then stop the read, or
/// wait for its end, before it returns.
pub type cw_read_fn = Option<
    unsafe extern "C" fn(context: *mut c_void, first: u64, buffer: *mut u8, count: usize) -> i32,
>;

/// A callback that returns the CRC-32 of zlib and Ethernet over `size` bytes. `size` is always a
/// multiple of 4.
pub type cw_crc32_fn =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, size: usize) -> u32>;

/// Where the image is. Set either `image` or `read`. The image must not change while it is open.
#[repr(C)]
pub struct cw_storage {
    /// The image, if it is in the address space. It is read in place, at any alignment.
    pub image: *const c_void,
    /// The callback that reads the image, if it is not in the address space.
    pub read: cw_read_fn,
    /// How many bytes can be read. This may be more than the image has.
    pub size: u64,
    /// Computes checksums. Give `cw_software_crc32`, or a function that uses the chip's CRC unit.
    pub crc32: cw_crc32_fn,
    /// This is passed to both callbacks, and may be null.
    pub context: *mut c_void,
}

/// A `cw_crc32_fn` in software. Its 4 KiB of tables are linked only if the program refers to it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cw_software_crc32(
    _context: *mut c_void,
    bytes: *const u8,
    size: usize,
) -> u32 {
    // SAFETY: the header's contract.
    cairnway_formats::page::crc32(unsafe { pointer::inputs(bytes, size) }.unwrap_or_default())
}

/// The callbacks of some storage, and its size.
#[derive(Clone)]
pub(crate) struct Driver {
    read: cw_read_fn,
    size: u64,
    crc32: unsafe extern "C" fn(*mut c_void, *const u8, usize) -> u32,
    pub(crate) context: *mut c_void,
}

/// An image that is in the address space, or else behind the driver.
#[derive(Clone)]
pub(crate) struct Medium {
    image: Option<&'static [u8]>,
    pub(crate) driver: Driver,
}

type Outcome = core::result::Result<(), ReadError>;

impl Medium {
    /// The image and the callbacks must stay usable for as long as this is used.
    pub(crate) unsafe fn new(storage: &cw_storage) -> Result<Self> {
        let &cw_storage { image, read, size, crc32, context } = storage;
        let image = match (image.is_null(), read) {
            (true, Some(_)) => None,
            (false, None) => {
                let size = usize::try_from(size).map_err(|_| BAD)?;
                // SAFETY: the caller's contract.
                Some(unsafe { pointer::inputs(image.cast(), size) }?)
            }
            _ => return Err(BAD),
        };
        let driver = Driver { read, size, crc32: crc32.ok_or(BAD)?, context };
        let is_right = cairnway_core::adapters::is_crc32(|bytes| driver.crc32(bytes));
        if is_right { Ok(Self { image, driver }) } else { Err(Stop(CW_WRONG_CRC)) }
    }
}

impl Storage for Driver {
    fn size(&self) -> u64 {
        self.size
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Outcome {
        loop {
            if let Poll::Ready(outcome) = self.poll_read(first, buffer) {
                return outcome;
            }
        }
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Outcome> {
        let (read, count) = (self.read.ok_or(ReadError)?, buffer.len() / SECTOR);
        // SAFETY: the contract of `Medium::new`; the buffer has that many sectors. The core leaves it
        // alone for as long as the read is under way.
        match unsafe { read(self.context, first, buffer.as_mut_ptr(), count) } {
            0 => Poll::Ready(Ok(())),
            CW_WOULD_BLOCK => Poll::Pending,
            _ => Poll::Ready(Err(ReadError)),
        }
    }

    fn cancel_read(&mut self) {
        if let Some(read) = self.read {
            // SAFETY: the contract of `Medium::new`.
            unsafe { read(self.context, 0, null_mut(), 0) };
        }
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        // SAFETY: the contract of `Medium::new`.
        unsafe { (self.crc32)(self.context, bytes.as_ptr(), bytes.len()) }
    }
}

impl Storage for Medium {
    fn size(&self) -> u64 {
        self.driver.size
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Outcome {
        match self.image {
            Some(mut image) => Storage::read(&mut image, first, buffer),
            None => self.driver.read(first, buffer),
        }
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Outcome> {
        match self.image {
            Some(_) => Poll::Ready(self.read(first, buffer)),
            None => self.driver.poll_read(first, buffer),
        }
    }

    fn cancel_read(&mut self) {
        self.driver.cancel_read();
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        self.image
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.driver.crc32(bytes)
    }
}
