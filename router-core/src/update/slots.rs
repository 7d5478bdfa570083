//! The two slots on raw storage: finding the current map, and rolling back to the previous one.

use cairnway_formats::slots::{Record, Slot, SlotId};

use super::check::{Check, check_at};
use super::choice::{NoChoice, choose};
use super::error::{Result, UpdateError};
use super::image::BUFFER_BYTES;
use super::installed::Installed;
use super::record::RecordStore;
use super::signature::Key;
use super::transfer::Transfer;
use crate::storage::{Flash, Storage};

/// The two maps on a device's raw storage.
///
/// A call that checks a whole map reads all of it, which can take a long time. Feed the watchdog in
/// the storage driver.
pub struct Slots<'b, S> {
    pub(super) storage: S,
    pub(super) buffer: &'b mut [u8; BUFFER_BYTES],
    pub(super) key: Option<Key>,
    pub(super) records: RecordStore,
    /// The slot of the map in use, which no update may touch. The outer `None` means that the slots
    /// have not been examined yet.
    pub(super) kept: Option<Option<SlotId>>,
    pub(super) may_overwrite: bool,
    pub(super) transfer: Transfer,
}

impl<'b, S: Storage> Slots<'b, S> {
    /// Reads the commit record. Storage without a record counts as having no map, whatever else is
    /// on it.
    ///
    /// With a `key`, only maps that were signed for it are accepted.
    pub fn open(
        mut storage: S,
        buffer: &'b mut [u8; BUFFER_BYTES],
        key: Option<Key>,
    ) -> Result<Self> {
        let (records, transfer) = (RecordStore::read(&mut storage)?, Transfer::default());
        Ok(Self { storage, buffer, key, records, kept: None, may_overwrite: false, transfer })
    }

    /// The size in bytes of the layout's blocks, or `None` if the storage has no layout yet.
    pub fn block_bytes(&self) -> Option<u32> {
        Some(self.records.record.block.get()).filter(|&block| block != 0)
    }

    /// Finds the map to use, which is the newer one unless that fails `check`. No update will touch
    /// this map.
    ///
    /// If both maps fail a whole check and there is no key, it chooses the first that still opens,
    /// since damage spoils only the routes that touch it. This call ends any transfer under way.
    pub fn current(&mut self, check: Check) -> Result<Installed> {
        let (first, has_key) = (self.records.record.current(), self.key.is_some());
        match choose(first, check, has_key, |id, check| self.examine(id, check)) {
            Ok((id, map)) => {
                self.kept = Some(Some(id));
                Ok(map)
            }
            Err(NoChoice { slot, error }) => {
                // A map that could not be read may still be valid, so no update may replace it.
                self.kept = Some(slot.filter(|_| error == UpdateError::Read));
                Err(error)
            }
        }
    }

    /// The map in the other slot, to which [`rollback`](Self::rollback) would return. This ends any
    /// transfer under way.
    pub fn previous(&mut self, check: Check) -> Result<Installed> {
        let id = self.kept().map_or(SlotId::A, SlotId::other);
        self.examine(id, check)
    }

    /// Gives access to the storage, for the firmware's own purposes.
    pub fn storage(&mut self) -> &mut S {
        &mut self.storage
    }

    /// Gives the storage back.
    pub fn into_storage(self) -> S {
        self.storage
    }

    pub(super) fn kept(&mut self) -> Option<SlotId> {
        if self.kept.is_none() {
            // This sets `kept` even when it fails.
            let _ = self.current(Check::Whole);
        }
        self.kept.flatten()
    }

    fn examine(&mut self, id: SlotId, check: Check) -> Result<Installed> {
        let slot = self.records.record.slot(id);
        match slot.state.get() {
            Slot::WHOLE => self.check_slot(slot, check),
            Slot::RECEIVING => Err(UpdateError::Incomplete),
            _ => Err(UpdateError::NoMap),
        }
    }

    pub(super) fn check_slot(&mut self, slot: Slot, how: Check) -> Result<Installed> {
        self.transfer = Transfer::default();
        let map = check_at(&mut self.storage, slot.start.get(), self.buffer, how, self.key);
        let is_it = |map: &Installed| {
            (map.build, map.bytes.end - map.bytes.start) == (slot.build.get(), slot.bytes.get())
        };
        match map {
            Ok(map) if is_it(&map) => Ok(map),
            Ok(_) | Err(UpdateError::NotAMap) => Err(UpdateError::Damaged),
            error => error,
        }
    }
}

impl<F: Flash> Slots<'_, F> {
    /// Makes the [`previous`](Self::previous) map current, if all of it is valid. The map that was
    /// current becomes the previous one.
    pub fn rollback(&mut self) -> Result<Installed> {
        let map = self.previous(Check::Whole)?;
        let id = self.kept().map_or(SlotId::A, SlotId::other);
        self.switch_to(id, self.records.record)?;
        Ok(map)
    }

    pub(super) fn switch_to(&mut self, id: SlotId, mut record: Record) -> Result<()> {
        record.set_current(id);
        self.records.write(&mut self.storage, record)?;
        self.kept = Some(Some(id));
        Ok(())
    }
}
