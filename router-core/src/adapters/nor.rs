//! A map in NOR flash that is read and updated through an `embedded-storage` driver.

use core::ops::Range;

use cairnway_formats::page::SECTOR;
use embedded_storage::nor_flash::{self, ReadNorFlash};

use super::aligned;
use crate::storage::{Flash, ReadError, Storage, WriteError};

/// A range of a flash chip that holds an image or [`Slots`](crate::update::Slots). If the flash is
/// in the address space, routing on it as a byte slice is faster.
///
/// The driver is only ever given buffers that are aligned to 4 bytes. On flash with ECC, its `read`
/// must return an error for a word that a power cut has torn, and must not let the fault through.
pub struct NorFlash<F> {
    flash: F,
    bytes: Range<u32>,
}

impl<F: ReadNorFlash> NorFlash<F> {
    /// Uses the range `bytes` of the chip. Returns `None` if the range reaches past the chip's end,
    /// or if the driver cannot read whole sectors from the range's start.
    pub fn new(flash: F, bytes: Range<u32>) -> Option<Self> {
        let is_aligned = [bytes.start as usize, SECTOR].map(|it| it.is_multiple_of(F::READ_SIZE));
        let is_inside = bytes.start <= bytes.end && bytes.end as usize <= flash.capacity();
        (is_aligned == [true; 2] && is_inside).then_some(Self { flash, bytes })
    }

    /// Gives access to the driver, for using the rest of the chip.
    pub fn flash(&mut self) -> &mut F {
        &mut self.flash
    }

    /// The chip's address for `length` bytes from `offset`, if they are inside the range.
    fn address(&self, offset: u64, length: u64) -> Option<u32> {
        (offset.saturating_add(length) <= self.size()).then(|| self.bytes.start + offset as u32)
    }
}

impl<F: ReadNorFlash> Storage for NorFlash<F> {
    fn size(&self) -> u64 {
        (self.bytes.end - self.bytes.start).into()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let address = self.address(first.saturating_mul(SECTOR as u64), buffer.len() as u64);
        let address = address.ok_or(ReadError)?;
        aligned::read(buffer, |at, part| self.flash.read(address + at as u32, part))
            .map_err(|_| ReadError)
    }
}

/// The range must start at an erase block, and the driver must be able to write one sector.
impl<F: nor_flash::NorFlash> Flash for NorFlash<F> {
    fn erase_bytes(&self) -> u32 {
        let is_aligned = (self.bytes.start as usize).is_multiple_of(F::ERASE_SIZE);
        if is_aligned && SECTOR.is_multiple_of(F::WRITE_SIZE) { F::ERASE_SIZE as u32 } else { 0 }
    }

    fn erase(&mut self, bytes: Range<u64>) -> Result<(), WriteError> {
        let length = bytes.end.saturating_sub(bytes.start);
        let start = self.address(bytes.start, length).ok_or(WriteError)?;
        self.flash.erase(start, start + length as u32).map_err(|_| WriteError)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        let address = self.address(offset, bytes.len() as u64).ok_or(WriteError)?;
        aligned::write(bytes, |at, part| self.flash.write(address + at as u32, part))
            .map_err(|_| WriteError)
    }
}
