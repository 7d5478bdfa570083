//! The traits through which the core reads an image, and writes a new one.

use core::ops::Range;

use cairnway_formats::page::{SECTOR, crc32};

/// A read failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadError;

/// A vertex whose arcs a search has looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
/// [`size`](Self::size) and [`read`](Self::read).
pub trait Storage {
    /// How many bytes can be read. This may be more than the image has.
    fn size(&self) -> u64;

    /// Fills `buffer`, whose length is a whole number of [`SECTOR`]s, starting at sector `first` of
    /// the image.
    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError>;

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
