//! A map in NOR flash that is read through an `embedded-storage-async` driver.

use core::ops::Range;

use cairnway_formats::page::SECTOR;
use embedded_storage_async::nor_flash::ReadNorFlash;

use super::storage::AsyncStorage;
use crate::storage::ReadError;

/// The range of a flash chip that holds an image.
pub struct AsyncNorFlash<F> {
    flash: F,
    bytes: Range<u32>,
}

impl<F: ReadNorFlash> AsyncNorFlash<F> {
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

    /// Gives the driver back.
    pub fn into_inner(self) -> F {
        self.flash
    }
}

impl<F: ReadNorFlash> AsyncStorage for AsyncNorFlash<F> {
    fn size(&self) -> u64 {
        (self.bytes.end - self.bytes.start).into()
    }

    async fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let offset = first.saturating_mul(SECTOR as u64);
        if offset.saturating_add(buffer.len() as u64) > self.size() {
            return Err(ReadError);
        }
        self.flash.read(self.bytes.start + offset as u32, buffer).await.or(Err(ReadError))
    }
}
