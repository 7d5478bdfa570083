//! A map in NOR flash that is read through an `embedded-storage` driver.

use core::ops::Range;

use embedded_storage::nor_flash::ReadNorFlash;

use crate::{ReadError, SECTOR, Storage};

/// The image in a range of a flash chip. Flash in the address space is quicker as a byte slice.
pub struct NorFlash<F> {
    flash: F,
    bytes: Range<u32>,
}

impl<F: ReadNorFlash> NorFlash<F> {
    /// The image that starts with `bytes`, and may end before they do. `None` if they reach past
    /// the chip, or if the driver cannot read whole sectors from their start.
    pub fn new(flash: F, bytes: Range<u32>) -> Option<Self> {
        let is_aligned = [bytes.start as usize, SECTOR].map(|it| it.is_multiple_of(F::READ_SIZE));
        let is_inside = bytes.start <= bytes.end && bytes.end as usize <= flash.capacity();
        (is_aligned == [true; 2] && is_inside).then_some(Self { flash, bytes })
    }

    /// The driver, for the rest of the chip.
    pub fn flash(&mut self) -> &mut F {
        &mut self.flash
    }
}

impl<F: ReadNorFlash> Storage for NorFlash<F> {
    fn size(&self) -> u64 {
        (self.bytes.end - self.bytes.start).into()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let offset = first.saturating_mul(SECTOR as u64);
        if offset.saturating_add(buffer.len() as u64) > self.size() {
            return Err(ReadError);
        }
        self.flash.read(self.bytes.start + offset as u32, buffer).map_err(|_| ReadError)
    }
}
