//! The traits through which the core reads an image, and writes a new one.

use core::ops::Range;
use core::task::Poll;

use cairnway_formats::page::{SECTOR, crc32};

/// A read failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct ReadError;

/// A vertex whose arcs a search has looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Scan {
    /// For a vertex of the roads, an [`ArmId`](crate::ArmId) at its junction. Otherwise its id in
    /// the search tiles.
    pub id: u32,
    /// Whether it is a vertex of the contraction hierarchy, and not of the roads.
    pub is_shortcut: bool,
    /// Whether the search came to it from the destination.
    pub is_backward: bool,
}

/// Something that holds a map image. A byte slice implements this. For a card, implement
/// [`size`](Self::size) and [`read`](Self::read). For one that is read by DMA, also implement
/// [`poll_read`](Self::poll_read) and [`cancel_read`](Self::cancel_read).
pub trait Storage {
    /// How many bytes can be read. This may be more than the image has.
    fn size(&self) -> u64;

    /// Fills `buffer`, whose length is a whole number of [`SECTOR`]s, starting at sector `first` of
    /// the image. It waits until the data is there.
    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError>;

    /// Does what [`read`](Self::read) does, but may answer "not yet" with [`Poll::Pending`]. The
    /// call that needed the data then fails with [`Error::WouldBlock`](crate::Error::WouldBlock).
    ///
    /// Such a *late read* is under way until this function returns [`Poll::Ready`], or until
    /// [`cancel_read`](Self::cancel_read) is called. Meanwhile the core neither moves, reads nor
    /// writes `buffer`. It begins no other read or write, and calls this function only with the
    /// same arguments. So DMA can write straight into `buffer`, which is a page of the cache.
    ///
    /// The core still uses `read` in [`Router::open`](crate::Router::open) and
    /// [`Router::swap_map`](crate::Router::swap_map), and where the cache is too small for the
    /// pages that one piece of work needs together.
    ///
    /// # Soundness of a DMA driver
    ///
    /// A router that is dropped or forgotten cannot cancel its read. So a driver that lets DMA go
    /// on after this function has returned must require one of two things, as the condition of an
    /// `unsafe` constructor: the router's buffer is `'static`, or the router is ended with
    /// [`Router::close`](crate::Router::close). Before it returns `Ready`, the driver must tell
    /// the compiler and any data cache that the `buffer` of that last call has been written.
    #[inline]
    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
        Poll::Ready(self.read(first, buffer))
    }

    /// Stops the late read that is under way, or waits for its end. Nothing may write to its buffer
    /// after this returns.
    #[inline]
    fn cancel_read(&mut self) {}

    /// The whole image, if it is in the address space. It is then read in place, with no cache.
    fn mapped(&self) -> Option<&[u8]> {
        None
    }

    /// Computes the CRC-32 of zlib and Ethernet. Override this to use the chip's CRC unit, which
    /// keeps the software's tables out of flash.
    fn crc32(&self, bytes: &[u8]) -> u32 {
        crc32(bytes)
    }

    /// Is called for each vertex that a search scans, so that a simulator can show the search. The
    /// default compiles to nothing.
    #[inline(always)]
    fn observe(&mut self, _scan: Scan) {}
}

impl Storage for &[u8] {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let start = usize::try_from(first).ok().and_then(|first| first.checked_mul(SECTOR));
        let sectors = start.and_then(|start| self.get(start..)?.get(..buffer.len()));
        buffer.copy_from_slice(sectors.ok_or(ReadError)?);
        Ok(())
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        Some(self)
    }
}

/// An erase or a write failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct WriteError;

/// Storage that can be written. `adapters::NorFlash` implements this over an `embedded-storage`
/// driver.
pub trait Flash: Storage {
    /// The size of the smallest block that can be erased. It must be a power of two, up to 64 MiB.
    fn erase_bytes(&self) -> u32;

    /// Makes `bytes`, a whole number of erase blocks, ready to be written. On a card this need not
    /// do anything.
    fn erase(&mut self, bytes: Range<u64>) -> Result<(), WriteError>;

    /// Writes whole sectors. The updater writes each sector at most once after erasing it.
    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError>;

    /// Returns once everything that was written would survive a power cut.
    fn sync(&mut self) -> Result<(), WriteError> {
        Ok(())
    }
}
