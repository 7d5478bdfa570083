//! A map on a card that is read through a `block-device-driver` driver.

use core::ops::Range;

use block_device_driver::{BlockDevice, slice_to_blocks_mut};
use cairnway_formats::page::SECTOR;

use super::storage::AsyncStorage;
use crate::storage::ReadError;

/// The blocks of a card that hold an image, such as a partition or a file that is in one piece.
///
/// The router's buffer must be aligned as the driver's blocks are. Otherwise every read fails.
pub struct AsyncBlocks<D> {
    device: D,
    blocks: Range<u32>,
}

impl<D: BlockDevice<SECTOR>> AsyncBlocks<D> {
    /// Uses the range `blocks` of the device, which are of 512 bytes each.
    pub fn new(device: D, blocks: Range<u32>) -> Self {
        Self { device, blocks }
    }

    /// Gives access to the driver, for using the rest of the card.
    pub fn device(&mut self) -> &mut D {
        &mut self.device
    }

    /// Gives the driver back.
    pub fn into_inner(self) -> D {
        self.device
    }
}

impl<D: BlockDevice<SECTOR>> AsyncStorage for AsyncBlocks<D> {
    fn size(&self) -> u64 {
        u64::from(self.blocks.end.saturating_sub(self.blocks.start)) * SECTOR as u64
    }

    async fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let end = first.saturating_mul(SECTOR as u64).saturating_add(buffer.len() as u64);
        let is_aligned = buffer.as_ptr().addr().is_multiple_of(align_of::<D::Align>());
        if end > self.size() || !is_aligned || !buffer.len().is_multiple_of(SECTOR) {
            return Err(ReadError);
        }
        let blocks = slice_to_blocks_mut(buffer);
        self.device.read(self.blocks.start + first as u32, blocks).await.or(Err(ReadError))
    }
}
