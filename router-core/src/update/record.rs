//! Reads and rewrites the two copies of the commit record.
//!
//! A write that a power cut interrupted can read as correct at first, and change later. So each
//! copy is followed by a *receipt*, which is the same sector written again. If the receipt is
//! there, the write of the copy was completed.

use cairnway_formats::page::SECTOR;
use cairnway_formats::slots::{MAX_BLOCK, MIN_BLOCK, Record, VERSION, rewrite_copies};
use zerocopy::IntoBytes;

use super::error::{Result, UpdateError};
use super::reader::{Halt, Reader};
use crate::adapters::aligned::Sector;
use crate::storage::{Flash, Storage};

pub(super) struct RecordStore {
    pub(super) record: Record,
    /// Whether the second copy is the one that is sure to last. The other is rewritten first.
    trusts_second: bool,
}

impl RecordStore {
    pub(super) fn read(storage: &mut dyn Storage) -> Result<Self> {
        // If the storage was out of order for a part of the first attempt, that may have missed the
        // newer copy.
        let mut was_out = false;
        let first = Self::attempt(storage, &mut was_out);
        if was_out { Self::attempt(storage, &mut false) } else { first }
    }

    /// An unreadable copy counts as a damaged one, since a power cut leaves such copies on flash
    /// with ECC. That holds for the very first copy too, so a chip is blank if it has no other.
    fn attempt(storage: &mut dyn Storage, was_out: &mut bool) -> Result<Self> {
        let (mut sector, mut reader) = (Sector([0; SECTOR]), Reader::waiting());
        let mut copy_at = |offset: u32| {
            let outcome = reader.read(storage, offset.into(), &mut sector.0);
            *was_out |= outcome == Err(Halt::OUT_OF_ORDER);
            outcome.ok().and_then(|()| Record::parse(&sector.0, |bytes| storage.crc32(bytes)))
        };
        let first = copy_at(0).filter(|record| is_block(record.block.get()));
        // If the first copy is damaged, the block size is unknown. The second copy is then sought
        // at every offset that is a possible block size.
        let mut blocks = (MIN_BLOCK.ilog2()..=MAX_BLOCK.ilog2())
            .map(|power| 1 << power)
            .filter(|&block: &u32| first.is_none_or(|first| first.block == block));
        let second = blocks.find_map(|block| copy_at(block).filter(|it| it.block == block));
        let Some((record, is_second)) = Record::newest([first, second]) else {
            let blank = Self { record: Record::default(), trusts_second: true };
            return if *was_out { Err(UpdateError::Read) } else { Ok(blank) };
        };
        if record.version != VERSION {
            return Err(UpdateError::Unsupported);
        }
        // If the newest copy has no receipt, it was the last thing written and cannot be trusted.
        // The other copy is then intact.
        let receipt = copy_at(record.block.get() * u32::from(is_second) + SECTOR as u32);
        let may_be_torn = first.and(second).is_some()
            && receipt.is_none_or(|receipt| receipt.as_bytes() != record.as_bytes());
        Ok(Self { record, trusts_second: is_second != may_be_torn })
    }

    /// The block size of the layout that `flash` has, or would get if it has none yet.
    pub(super) fn block(&self, flash: &impl Flash) -> Result<u32> {
        let least = flash.erase_bytes();
        let block =
            if self.record.block == 0 { least.max(MIN_BLOCK) } else { self.record.block.get() };
        let can_erase = least.is_power_of_two() && least <= block && is_block(block);
        if can_erase { Ok(block) } else { Err(UpdateError::Geometry) }
    }

    /// Replaces the record. The new record counts from the moment that one copy of it is complete,
    /// and until then the other copy is not touched.
    pub(super) fn write(&mut self, flash: &mut impl Flash, mut record: Record) -> Result<()> {
        let (block, mut sector) = (self.block(flash)?, Sector([0; SECTOR]));
        record.block = block.into();
        record.advance(&mut sector.0, |bytes| flash.crc32(bytes));
        let store = |is_second: bool| {
            let (start, mut back) = (u64::from(block) * u64::from(is_second), Sector([0; SECTOR]));
            flash.erase(start..start + u64::from(block))?;
            for offset in [start, start + SECTOR as u64] {
                flash.write(offset, &sector.0)?;
                flash.sync()?;
                Reader::waiting().read(flash, offset, &mut back.0)?;
                if back.0 != sector.0 {
                    return Err(UpdateError::Write);
                }
            }
            Ok(())
        };
        rewrite_copies(&mut self.trusts_second, store)?;
        self.record = record;
        Ok(())
    }
}

fn is_block(bytes: u32) -> bool {
    bytes.is_power_of_two() && (MIN_BLOCK..=MAX_BLOCK).contains(&bytes)
}
