//! Takes a new map in chunks, and writes it beside the current one.
//!
//! An interrupted transfer can be resumed, although its progress is never stored. Each page's
//! checksum is mixed with its build id and its number, so checking the pages in the slot shows how
//! far the transfer came.

use cairnway_formats::page::{self, BuildId, SECTOR};
use cairnway_formats::slots::{Slot, SlotId};

use super::error::{Result, UpdateError};
use super::image::{Image, identify};
use super::inspection::Check;
use super::installed::Installed;
use super::reader::{Halt, Reader};
use super::slots::{Slots, Task};
use super::transfer::{Target, Transfer};
use crate::adapters::aligned::{self, Sector};
use crate::storage::Flash;

/// The largest maps that a device can take, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Room {
    /// The largest map that fits beside the current one.
    pub beside: u64,
    /// The largest map that fits in place of the current one.
    pub alone: u64,
}

impl<F: Flash> Slots<'_, F> {
    /// The sizes of the largest maps that would fit. Unless [`current`](Self::current) has been
    /// called, this checks the whole of the current map first.
    pub fn room(&mut self) -> Result<Room> {
        self.begin_call();
        self.measure_room()
    }

    fn measure_room(&mut self) -> Result<Room> {
        let block = self.records.block(&self.storage)?;
        let (first, end) = (2 * u64::from(block), floor(self.storage.size(), block));
        let free = match self.kept()?.map(|id| (id, self.records.record.slot(id))) {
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
    /// save time by jumping to the offset that is wanted. After a [pause](UpdateError::is_pause),
    /// give the same chunk again. After that or any other error, it is also right to continue from
    /// the offset that is wanted.
    pub fn receive(&mut self, offset: u64, chunk: &[u8]) -> Result<Option<u64>> {
        self.begin_call();
        if offset == 0 && !self.is_resuming(chunk) {
            self.confirm_kept()?;
            self.give_up();
            self.transfer = Transfer::default();
        } else if self.transfer.wanted == 0 && self.transfer.target.is_none() {
            return Err(UpdateError::Resend);
        }
        let outcome = self.take_chunk(offset, chunk);
        if matches!(outcome, Err(Halt::Bad(error)) if error != UpdateError::Resend) {
            self.transfer = Transfer::default();
        }
        outcome?;
        Ok(self.wanted())
    }

    /// Whether `chunk` is the start of the map whose transfer has paused to find where to resume.
    fn is_resuming(&self, chunk: &[u8]) -> bool {
        let paused = self.transfer.target.filter(|_| self.transfer.valid != 0);
        let given = identify(chunk).ok().map(|(header, _)| header.build_id);
        paused.is_some_and(|target| Some(target.slot.build) == given)
    }

    fn take_chunk(&mut self, offset: u64, chunk: &[u8]) -> core::result::Result<(), Halt> {
        self.resume()?;
        while let Some(wanted) = self.wanted() {
            let passed = wanted.checked_sub(offset).ok_or(UpdateError::Resend)?;
            let rest = usize::try_from(passed).ok().and_then(|passed| chunk.get(passed..));
            let Some(rest) = rest.filter(|rest| !rest.is_empty()) else { break };
            self.take(rest)?;
            self.resume()?;
        }
        Ok(())
    }

    /// Reads the received map back, and makes it current if all of it is valid. After a
    /// [pause](UpdateError::is_pause), or a failed read or write, it can be called again.
    ///
    /// The next transfer replaces the old map, so open the router on the new one before that.
    pub fn commit(&mut self) -> Result<Installed> {
        let target = self.transfer.target.filter(|_| self.wanted().is_none());
        let Target { id, slot, .. } = target.ok_or(UpdateError::Incomplete)?;
        self.begin_call();
        if !self.has_paused(Task::Commit) {
            self.give_up();
            self.storage.sync()?;
            self.take_up(Task::Commit);
        }
        let mut record = self.records.record;
        let checked = match self.check_slot(slot, Check::Whole) {
            Ok(map) => {
                record.set_slot(id, Slot { state: Slot::WHOLE.into(), ..slot });
                self.switch_to(id, record)?;
                Ok(map)
            }
            // A forgery may have the build id of a genuine map. Emptying the slot keeps a later
            // transfer of that map from resuming on the forged pages.
            Err(Halt::Bad(UpdateError::Signature)) => {
                record.set_slot(id, Slot::default());
                self.records.write(&mut self.storage, record)?;
                Err(UpdateError::Signature)
            }
            Err(halt @ (Halt::Paused(_) | Halt::UNREADABLE)) => return Err(halt.into()),
            Err(Halt::Bad(error)) => Err(error),
        };
        self.give_up();
        self.transfer = Transfer::default();
        checked
    }

    /// Adds the start of `bytes` to the page in the buffer, and stores that once it is complete.
    fn take(&mut self, bytes: &[u8]) -> Result<()> {
        let Transfer { wanted, held, target, .. } = self.transfer;
        let held = usize::from(held);
        let needed = match target {
            Some(target) => target.size.bytes(),
            None if held < SECTOR => SECTOR,
            None => identify(self.buffer)?.1.bytes(),
        };
        let room = self.buffer.get_mut(held..needed).unwrap_or_default();
        let count = room.iter_mut().zip(bytes).map(|(to, &from)| *to = from).count();
        (self.transfer.wanted, self.transfer.held) = (wanted + count as u64, (held + count) as u16);
        if held + count < needed {
            return Ok(());
        }
        let (build, size) = match target {
            Some(target) => (BuildId(target.slot.build.get()), target.size),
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
        if self.transfer.valid == 0 {
            self.store(target, offset)?;
        }
        self.transfer.wanted += needed as u64;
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
        let page = self.buffer.get(..size.bytes()).unwrap_or_default();
        Ok(aligned::write(page, |at, part| self.storage.write(start + offset + at as u64, part))?)
    }

    /// Chooses a slot for the map whose first page is in the buffer, and records that the slot's
    /// old map is gone.
    fn begin(&mut self) -> Result<Target> {
        let (header, size) = identify(self.buffer)?;
        if self.key.is_some() && header.signature_page().is_none() {
            return Err(UpdateError::Signature);
        }
        let (bytes, room) = (header.image_bytes(), self.measure_room()?);
        let kept = match self.kept()? {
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
        self.keep(kept);
        let valid = u32::from(is_begun && self.has_first_page(target)?);
        self.transfer = Transfer { valid, target: Some(target), ..Transfer::default() };
        Ok(target)
    }

    /// Whether the slot starts with the page that is in the buffer. This waits for its few reads,
    /// since the buffer is not free for them.
    #[inline(never)]
    fn has_first_page(&mut self, Target { slot, size, .. }: Target) -> Result<bool> {
        let (mut reader, mut stored) = (Reader::waiting(), Sector([0; SECTOR]));
        let first = self.buffer.get(..size.bytes()).unwrap_or_default();
        for (index, sector) in (0..).zip(first.as_chunks::<SECTOR>().0) {
            let offset = slot.start.get() + index * SECTOR as u64;
            match reader.read(&mut self.storage, offset, &mut stored.0) {
                Ok(()) if stored.0 == *sector => {}
                Err(Halt::Paused(why)) => return Err(why),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Finds the offset from which to continue with a map that is already partly in its slot, if
    /// that is still to be done.
    fn resume(&mut self) -> core::result::Result<(), Halt> {
        let Self { storage, buffer, reader, transfer, .. } = self;
        let Some(target) = transfer.target.filter(|_| transfer.valid != 0) else { return Ok(()) };
        let Target { slot, size, block, .. } = target;
        let mut image = Image { storage, start: slot.start.get(), buffer: *buffer, reader };
        let identity = (size, BuildId(slot.build.get()));
        let bytes = |pages: u32| u64::from(pages) << size.power();
        while !transfer.is_scanned && bytes(transfer.valid) < slot.bytes.get() {
            match image.page(identity, transfer.valid) {
                Ok(_) => transfer.valid += 1,
                Err(Halt::Bad(_)) => transfer.is_scanned = true,
                Err(pause) => return Err(pause),
            }
        }
        // A write that a power cut interrupted can read as valid at first, and change later. So the
        // block with the last valid page is written again. The sender has gone past the first page,
        // so if that is in the block, it is read back from the slot before the block is erased.
        let from = floor(bytes(transfer.valid - 1), block);
        if from == 0 {
            image.page(identity, 0)?;
        }
        (transfer.wanted, transfer.erased, transfer.valid) = (from.max(bytes(1)), from, 0);
        if from == 0 { Ok(self.store(target, 0)?) } else { Ok(()) }
    }
}

fn floor(bytes: u64, block: u32) -> u64 {
    bytes & !u64::from(block.wrapping_sub(1))
}

fn ceiling(bytes: u64, block: u32) -> u64 {
    floor(bytes.saturating_add(block.wrapping_sub(1).into()), block)
}
