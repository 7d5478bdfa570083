//! [`Storage`] over the usual drivers.
//!
//! | Type | Feature | For |
//! |---|---|---|
//! | `NorFlash` | `embedded-storage` | Flash that is not in the address space |
//! | `FatFile` | `embedded-sdmmc` | A file on a FAT16 or FAT32 card |
//! | [`WithCrc`] | | Any storage, checked by the chip's CRC unit |
//! | [`Lent`] | | Any storage that the firmware wants back |
//! | [`Shared`] | | One chip that a router reads while the updater writes it |

pub(crate) mod aligned;
#[cfg(feature = "embedded-sdmmc")]
mod fat;
mod lent;
#[cfg(feature = "embedded-storage")]
mod nor;
mod shared;

use core::ops::Range;
use core::task::Poll;

#[cfg(feature = "embedded-sdmmc")]
pub use fat::{FatFile, MAX_FRAGMENTS};
pub use lent::Lent;
#[cfg(feature = "embedded-storage")]
pub use nor::NorFlash;
pub use shared::{Share, Shared};

use crate::storage::{Flash, ReadError, Scan, Storage, WriteError};

/// Whether `crc` computes the CRC-32 of zlib and Ethernet. Many CRC units compute a different one
/// by default, with which every page would seem damaged.
pub fn is_crc32(crc: impl FnOnce(&[u8]) -> u32) -> bool {
    crc(b"12345678") == 0x9AE0_DAAF
}

/// Storage whose pages are checked by the firmware's own function. The software CRC and its 4 KiB
/// of tables are then not linked.
pub struct WithCrc<S, F> {
    storage: S,
    crc32: F,
}

impl<S: Storage, F: Fn(&[u8]) -> u32> WithCrc<S, F> {
    /// Wraps `storage`. Returns `None` unless `crc32` passes [`is_crc32`].
    ///
    /// `crc32` is always given a whole number of 32-bit words, though they are not always aligned.
    pub fn new(storage: S, crc32: F) -> Option<Self> {
        is_crc32(&crc32).then_some(Self { storage, crc32 })
    }

    /// The storage inside.
    pub fn inner(&mut self) -> &mut S {
        &mut self.storage
    }
}

impl<S: Storage, F: Fn(&[u8]) -> u32> Storage for WithCrc<S, F> {
    fn size(&self) -> u64 {
        self.storage.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.storage.read(first, buffer)
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
        self.storage.poll_read(first, buffer)
    }

    fn cancel_read(&mut self) {
        self.storage.cancel_read();
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        self.storage.mapped()
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        (self.crc32)(bytes)
    }

    #[inline]
    fn observe(&mut self, scan: Scan) {
        self.storage.observe(scan);
    }
}

impl<S: Flash, F: Fn(&[u8]) -> u32> Flash for WithCrc<S, F> {
    fn erase_bytes(&self) -> u32 {
        self.storage.erase_bytes()
    }

    fn erase(&mut self, bytes: Range<u64>) -> Result<(), WriteError> {
        self.storage.erase(bytes)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        self.storage.write(offset, bytes)
    }

    fn sync(&mut self) -> Result<(), WriteError> {
        self.storage.sync()
    }
}
