//! Takes a new map in chunks, and writes it beside the current one.
//!
//! An interrupted transfer can be resumed, although its progress is never stored. Each page's
//! checksum is mixed with its build id and its number, so checking the pages in the slot shows how
//! far the transfer came.

use cairnway_formats::header::Header;
use cairnway_formats::page::{self, SECTOR};
use cairnway_formats::slots::{Slot, SlotId};

use super::check::Check;
use super::error::{Result, UpdateError};
use super::image::{Image, identify, read};
use super::installed::Installed;
use super::record::Sector;
use super::slots::Slots;
use super::transfer::{Target, Transfer};
use crate::storage::Flash;

/// The largest maps that a device can take, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Room {
    /// The largest map that fits beside the current one.
    pub beside: u64,
    /// The largest map that fits in place of the current one.
    pub alone: u64,
}

impl<F: Flash> Slots<'_, F> {
    /// The sizes of the largest maps that would fit.
    pub fn room(&mut self) -> Result<Room> {
        let block = self.records.block(&self.storage)?;
        let (first, end) = (2 * u64::from(block), floor(self.storage.size(), block));
        let free = match self.kept().map(|id| (id, self.records.record.slot(id))) {
            None => first..end,
            Some((SlotId::A, slot)) => {
                ceiling(slot.start.get().saturating_add(slot.bytes.get()), block).max(first)..end
            }
            Some((SlotId::B, slot)) => first..floor(slot.start.get(), block).min(end),
        };
        Ok(Room { beside: free.end.saturating_sub(free.start), alone: end.saturating_sub(first) })
    }

    /// Sets whether a map that does not fit beside the current one may replace it. If it does, the
    /// device has no map from the first page received until the commit, and must not route in the
    /// meantime.
    pub fn overwrite(&mut self, allowed: bool) {
        self.may_overwrite = allowed;
    }

    /// The offset in the image of the next byte that is needed, or `None` once all have been
    /// received.
    pub fn wanted(&self) -> Option<u64> {
        let Transfer { wanted, target, .. } = self.transfer;
        target.is_none_or(|target| wanted < target.slot.bytes.get()).then_some(wanted)
    }

    /// Takes a `chunk` of any length that starts at `offset` of the new image, and returns the
    /// offset that is [`wanted`](Self::wanted) next. Offset 0 begins a transfer.
    ///
    /// Bytes that are not needed are skipped. A sender may therefore send everything in order, or
    /// save time by jumping to the offset that is wanted. After any error, continue from that
    /// offset.
    pub fn receive(&mut self, offset: u64, chunk: &[u8]) -> Result<Option<u64>> {
        if offset == 0 {
            self.kept();
            self.transfer = Transfer::default();
        }
        while let Some(wanted) = self.wanted() {
            let passed = wanted.checked_sub(offset).ok_or(UpdateError::Resend)?;
            let rest = usize::try_from(passed).ok().and_then(|passed| chunk.get(passed..));
            let Some(rest) = rest.filter(|rest| !rest.is_empty()) else { break };
            match self.take(rest) {
                Ok(()) => {}
                Err(UpdateError::Resend) => return Err(UpdateError::Resend),
                Err(error) => {
                    self.transfer = Transfer::default();
                    return Err(error);
                }
            }
        }
        Ok(self.wanted())
    }

    /// Reads the received map back, and makes it current if all of it is valid.
    ///
    /// The next transfer replaces the old map, so open the router on the new one before that.
    pub fn commit(&mut self) -> Result<Installed> {
        let target = self.transfer.target.filter(|_| self.wanted().is_none());
        let Target { id, slot, .. } = target.ok_or(UpdateError::Incomplete)?;
        self.storage.sync()?;
        let (checked, mut record) = (self.check_slot(slot, Check::Whole), self.records.record);
        if checked == Err(UpdateError::Signature) {
            // A forgery may have the build id of a genuine map. Emptying the slot keeps a later
            // transfer of that map from resuming on the forged pages.
            record.set_slot(id, Slot::default());
            self.records.write(&mut self.storage, record)?;
        }
        let map = checked?;
        record.set_slot(id, Slot { state: Slot::WHOLE.into(), ..slot });
        self.switch_to(id, record)?;
        Ok(map)
    }

    /// Adds the start of `bytes` to the page in the buffer, and stores that once it is complete.
    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        let Transfer { wanted, held, target, .. } = self.transfer;
        let needed = match target {
            Some(target) => target.size.bytes(),
            None if held < SECTOR => SECTOR,
            None => identify(self.buffer)?.1.bytes(),
        };
        let room = self.buffer.get_mut(held..needed).unwrap_or_default();
        let count = room.iter_mut().zip(bytes).map(|(to, &from)| *to = from).count();
        (self.transfer.wanted, self.transfer.held) = (wanted + count as u64, held + count);
        if held + count < needed {
            return Ok(());
        }
        let (build, size) = match target {
            Some(target) => (page::BuildId(target.slot.build.get()), target.size),
            None => identify(self.buffer).map(|(header, size)| (header.build(), size))?,
        };
        if size.bytes() > needed {
            return Ok(());
        }

        let offset = self.transfer.wanted - needed as u64;
        (self.transfer.wanted, self.transfer.held) = (offset, 0);
        let (page, number) = (self.buffer.get(..needed), (offset >> size.power()) as u32);
        let crc = |payload: &[u8]| self.storage.crc32(payload);
        if !page::is_valid(page.unwrap_or_default(), build, number, crc) {
            return Err(UpdateError::Resend);
        }
        let target = match target {
            Some(target) => target,
            None => self.begin()?,
        };
        if self.transfer.wanted == offset {
            self.store(target, offset)?;
            self.transfer.wanted += needed as u64;
        }
        Ok(())
    }

    /// Writes the page in the buffer at `offset` of the image.
    ///
    /// Erasing stays one block ahead of writing. The run of valid pages then ends where writing
    /// stopped, even if the slot has held the same map before.
    fn store(&mut self, Target { slot, size, block, .. }: Target, offset: u64) -> Result<()> {
        let (start, block) = (slot.start.get(), u64::from(block));
        while self.transfer.erased < slot.bytes.get().min(offset + block + 1) {
            let at = start + self.transfer.erased;
            self.storage.erase(at..at + block)?;
            self.transfer.erased += block;
        }
        Ok(self
            .storage
            .write(start + offset, self.buffer.get(..size.bytes()).unwrap_or_default())?)
    }

    /// Chooses a slot for the map whose first page is in the buffer, and records that the slot's
    /// old map is gone.
    fn begin(&mut self) -> Result<Target> {
        let (header, size) = identify(self.buffer)?;
        if self.key.is_some() && header.signature_page().is_none() {
            return Err(UpdateError::Signature);
        }
        let (bytes, room) = (header.image_bytes(), self.room()?);
        let kept = match self.kept() {
            _ if bytes > room.alone => return Err(UpdateError::TooLarge),
            kept if bytes <= room.beside => kept,
            _ if self.may_overwrite => None,
            _ => return Err(UpdateError::RoomForOne),
        };
        let (id, block) =
            (kept.map_or(SlotId::A, SlotId::other), self.records.block(&self.storage)?);
        let spare = if id == SlotId::A { 0 } else { room.alone - ceiling(bytes, block) };
        let slot = Slot {
            start: (2 * u64::from(block) + spare).into(),
            bytes: bytes.into(),
            build: header.build_id,
            state: Slot::RECEIVING.into(),
        };
        let (target, mut record) = (Target { id, slot, size, block }, self.records.record);
        let old = record.slot(id);
        let is_begun = (old.start, old.bytes, old.build) == (slot.start, slot.bytes, slot.build);

        record.set_current(kept.unwrap_or(id));
        record.set_slot(id, slot);
        if kept.is_none() {
            record.set_slot(id.other(), Slot::default());
        }
        self.records.write(&mut self.storage, record)?;
        self.kept = Some(kept);
        let wanted = if is_begun { self.resume(target, header)? } else { 0 };
        self.transfer = Transfer { wanted, held: 0, erased: wanted, target: Some(target) };
        Ok(target)
    }

    /// The offset from which to continue with a map that is already partly in its slot. If that is
    /// zero, the buffer still holds the first page afterwards.
    fn resume(&mut self, Target { slot, size, block, .. }: Target, header: Header) -> Result<u64> {
        let (start, mut stored) = (slot.start.get(), Sector([0; SECTOR]));
        let first = self.buffer.get(..size.bytes()).unwrap_or_default();
        for (index, sector) in (0..).zip(first.as_chunks::<SECTOR>().0) {
            let has_read = read(&mut self.storage, start + index * SECTOR as u64, &mut stored.0);
            if has_read.is_err() || stored.0 != *sector {
                return Ok(0);
            }
        }
        let mut image =
            Image { storage: &mut self.storage, start, buffer: self.buffer, header, size };
        let valid = (1..header.pages.get()).take_while(|&number| image.page(number).is_ok());
        // A write that a power cut interrupted can read as valid at first, and change later. So the
        // block with the last valid page is written again.
        let wanted = floor((valid.count() as u64) << size.power(), block);
        if wanted == 0 {
            image.page(0)?;
        }
        Ok(wanted)
    }
}

fn floor(bytes: u64, block: u32) -> u64 {
    bytes & !u64::from(block.wrapping_sub(1))
}

fn ceiling(bytes: u64, block: u32) -> u64 {
    floor(bytes.saturating_add(block.wrapping_sub(1).into()), block)
}
