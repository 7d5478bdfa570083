//! Stand-ins for the drivers of a CRC unit, and of a flash chip and a card in a host's file.

use cairnway_core::{Error, Storage};
use embedded_sdmmc::{Block, BlockCount, BlockDevice, BlockIdx, TimeSource, Timestamp};
use embedded_storage::nor_flash::{ErrorType, NorFlashErrorKind, ReadNorFlash};

use super::File;

/// Where a chip has a CRC unit, feed it here. This board has none, so it goes bit by bit.
pub fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| (crc >> 1) ^ ((crc & 1) * 0xEDB8_8320);
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

/// A flash chip that is not in the address space.
pub struct SpiFlash(pub File);

impl ErrorType for SpiFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for SpiFlash {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        self.0.read_at(offset.into(), bytes).map_err(|_| NorFlashErrorKind::Other)
    }

    fn capacity(&self) -> usize {
        self.0.size() as usize
    }
}

/// A write-protected card. On a real board it is an `embedded_sdmmc::SdCard`.
pub struct Card(pub File);

impl BlockDevice for Card {
    type Error = Error;

    fn read(&self, blocks: &mut [Block], first: BlockIdx) -> Result<(), Error> {
        for (block, index) in blocks.iter_mut().zip(first.0..) {
            self.0.read_at(BlockIdx(index).into_bytes(), &mut block.contents)?;
        }
        Ok(())
    }

    fn write(&self, _: &[Block], _: BlockIdx) -> Result<(), Error> {
        Err(Error::Read)
    }

    fn num_blocks(&self) -> Result<BlockCount, Error> {
        Ok(BlockCount((self.0.size() / Block::LEN as u64) as u32))
    }
}

/// The clock of a file system that writes nothing.
pub struct NoClock;

impl TimeSource for NoClock {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}
