//! Reads and rewrites the two copies of the commit record.

use cairnway_formats::slots::{MAX_BLOCK, MIN_BLOCK, Record, VERSION};

use super::image::read;
use super::{Flash, Result, UpdateError};
use crate::{SECTOR, Storage};

/// Aligned, for drivers that read and write words.
#[repr(align(4))]
pub(super) struct Sector(pub(super) [u8; SECTOR]);

pub(super) struct Ledger {
    pub(super) record: Record,
    /// Whether the second copy is known to hold it. The other is then the one that can be spared.
    is_in_second: bool,
}

impl Ledger {
    pub(super) fn read(storage: &mut dyn Storage) -> Result<Self> {
        let (mut sector, mut has_failed) = (Sector([0; SECTOR]), false);
        let mut copy_at = |offset: u32| {
            let outcome = read(storage, offset.into(), &mut sector.0);
            has_failed |= outcome == Err(UpdateError::Read);
            outcome.ok().and_then(|()| Record::parse(&sector.0, |bytes| storage.crc32(bytes)))
        };
        let first = copy_at(0).filter(|record| is_block(record.block.get()));
        // Without the first copy, the second lies at one of the sizes that a block can have.
        let mut blocks = (MIN_BLOCK.ilog2()..=MAX_BLOCK.ilog2())
            .map(|power| 1 << power)
            .filter(|&block: &u32| first.is_none_or(|first| first.block == block));
        let second = blocks.find_map(|block| copy_at(block).filter(|it| it.block == block));
        match Record::newest([first, second]) {
            Some((record, _)) if record.version != VERSION => Err(UpdateError::Unsupported),
            Some((record, is_in_second)) => Ok(Self { record, is_in_second }),
            None if has_failed => Err(UpdateError::Read),
            None => Ok(Self { record: Record::default(), is_in_second: true }),
        }
    }

    /// The block of the layout that `flash` has, or would get.
    pub(super) fn block(&self, flash: &impl Flash) -> Result<u32> {
        let least = flash.erase_bytes();
        let block =
            if self.record.block == 0 { least.max(MIN_BLOCK) } else { self.record.block.get() };
        let can_erase = least.is_power_of_two() && least <= block && is_block(block);
        if can_erase { Ok(block) } else { Err(UpdateError::Geometry) }
    }

    /// Replaces the record. It holds from the moment that its first copy is whole, and until then
    /// the other copy is not touched.
    pub(super) fn write(&mut self, flash: &mut impl Flash, mut record: Record) -> Result<()> {
        let (block, mut sector) = (self.block(flash)?, Sector([0; SECTOR]));
        record.block = block.into();
        record.advance(&mut sector.0, |bytes| flash.crc32(bytes));
        let mut store = |is_second: bool| {
            let (start, mut back) = (u64::from(block) * u64::from(is_second), Sector([0; SECTOR]));
            flash.erase(start..start + u64::from(block))?;
            flash.write(start, &sector.0)?;
            flash.sync()?;
            read(flash, start, &mut back.0)?;
            if back.0 == sector.0 { Ok(()) } else { Err(UpdateError::Write) }
        };
        store(!self.is_in_second)?;
        (self.record, self.is_in_second) = (record, !self.is_in_second);
        // The change is made. If the spare copy fails, it is the first to be rewritten next time.
        let _ = store(!self.is_in_second);
        Ok(())
    }
}

fn is_block(bytes: u32) -> bool {
    bytes.is_power_of_two() && (MIN_BLOCK..=MAX_BLOCK).contains(&bytes)
}
