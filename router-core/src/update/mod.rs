//! Replaces a device's map so that a power cut at any moment leaves the old one or the new, whole.
//!
//! ```text
//! | record | record | slot A →          free          ← slot B |
//! ```
//!
//! A new map goes at the end of the storage that the current one is not at. It becomes current by a
//! change to the commit record, once it has been read back. Starting up writes nothing.
//!
//! ```no_run
//! use cairnway_core::update::{BUFFER_BYTES, Check, Flash, Slots, UpdateError};
//!
//! # fn update(flash: impl Flash, link: fn(u64) -> &'static [u8]) -> Result<(), UpdateError> {
//! let mut buffer = [0; BUFFER_BYTES];
//! let mut slots = Slots::open(flash, &mut buffer, None)?;
//! let mut wanted = Some(0);
//! while let Some(offset) = wanted {
//!     // After an interruption, the offset jumps to where the last attempt got.
//!     wanted = slots.receive(offset, link(offset))?;
//! }
//! let map = slots.commit()?;
//! let storage = map.on(slots.into_storage());
//! # Ok(()) }
//! ```
//!
//! On a card with a file system the slots are files: see [`files`].

mod error;
mod image;
mod installed;
mod receive;
mod record;
mod signature;

use core::ops::Range;

pub use cairnway_formats::slots::RECORD_FILE;
use cairnway_formats::slots::{Record, Slot, SlotId};
pub use error::UpdateError;
pub use image::{Check, check};
pub use installed::{Installed, Window};
pub use receive::Room;
use receive::Transfer;
use record::Ledger;
pub use signature::Key;

use crate::Storage;

type Result<T> = core::result::Result<T, UpdateError>;

/// The bytes of the buffer that checking and receiving need: the largest page.
pub const BUFFER_BYTES: usize = 4096;

/// An erase or a write failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteError;

/// Storage that can be written. `adapters::NorFlash` is, over an `embedded-storage` driver.
pub trait Flash: Storage {
    /// The least that can be erased: a power of two, up to 64 MiB.
    fn erase_bytes(&self) -> u32;

    /// Makes `bytes`, a whole number of erase blocks, ready to be written. A card can do nothing.
    fn erase(&mut self, bytes: Range<u64>) -> core::result::Result<(), WriteError>;

    /// Writes whole sectors, each once after its erase.
    fn write(&mut self, offset: u64, bytes: &[u8]) -> core::result::Result<(), WriteError>;

    /// Returns once all that was written would survive a power cut.
    fn sync(&mut self) -> core::result::Result<(), WriteError> {
        Ok(())
    }
}

/// The two maps on a device's raw storage.
///
/// A call that checks a whole map reads all of it, so feed the watchdog in the driver.
pub struct Slots<'b, S> {
    storage: S,
    buffer: &'b mut [u8; BUFFER_BYTES],
    key: Option<Key>,
    ledger: Ledger,
    /// The slot that no update may touch; the outer `None` until the slots have been examined.
    kept: Option<Option<SlotId>>,
    may_overwrite: bool,
    transfer: Transfer,
}

impl<'b, S: Storage> Slots<'b, S> {
    /// Reads the commit record. Storage without one has no map yet, whatever else is on it.
    ///
    /// With a `key`, only maps that were signed for it are taken.
    pub fn open(
        mut storage: S,
        buffer: &'b mut [u8; BUFFER_BYTES],
        key: Option<Key>,
    ) -> Result<Self> {
        let (ledger, transfer) = (Ledger::read(&mut storage)?, Transfer::default());
        Ok(Self { storage, buffer, key, ledger, kept: None, may_overwrite: false, transfer })
    }

    /// The bytes in a block of the layout, once there is one.
    pub fn block_bytes(&self) -> Option<u32> {
        Some(self.ledger.record.block.get()).filter(|&block| block != 0)
    }

    /// The map to use: the newer, or if that fails `check`, the older. No update touches it.
    ///
    /// If neither is sound and there is no key, it is the first that still opens, since damage
    /// spoils only the routes that touch it. This ends any transfer under way.
    pub fn current(&mut self, check: Check) -> Result<Installed> {
        let first = self.ledger.record.current();
        let last_resort = (check == Check::Whole && self.key.is_none()).then_some(Check::Quick);
        let mut failure = None;
        for attempt in [check].into_iter().chain(last_resort) {
            for id in [first, first.other()] {
                match self.examine(id, attempt) {
                    Ok(map) => {
                        self.kept = Some(Some(id));
                        let (is_damaged, is_fallback) = (attempt != check, id != first);
                        return Ok(Installed { is_damaged, is_fallback, ..map });
                    }
                    Err(UpdateError::NoMap | UpdateError::Incomplete) => {}
                    Err(error) => failure = failure.or(Some((id, error))),
                }
            }
        }
        // A map that could not be read may yet be sound.
        self.kept = Some(failure.filter(|it| it.1 == UpdateError::Read).map(|it| it.0));
        Err(failure.map_or(UpdateError::NoMap, |(_, error)| error))
    }

    /// The map in the other slot, to which [`rollback`](Self::rollback) would return. This ends any
    /// transfer under way.
    pub fn previous(&mut self, check: Check) -> Result<Installed> {
        let id = self.kept().map_or(SlotId::A, SlotId::other);
        self.examine(id, check)
    }

    /// The storage, for its owner's own purposes.
    pub fn storage(&mut self) -> &mut S {
        &mut self.storage
    }

    /// Gives the storage back.
    pub fn into_storage(self) -> S {
        self.storage
    }

    fn kept(&mut self) -> Option<SlotId> {
        if self.kept.is_none() {
            // It sets `kept`, whatever it finds.
            let _ = self.current(Check::Whole);
        }
        self.kept.flatten()
    }

    fn examine(&mut self, id: SlotId, check: Check) -> Result<Installed> {
        let slot = self.ledger.record.slot(id);
        match slot.state.get() {
            Slot::WHOLE => self.check_slot(slot, check),
            Slot::RECEIVING => Err(UpdateError::Incomplete),
            _ => Err(UpdateError::NoMap),
        }
    }

    fn check_slot(&mut self, slot: Slot, how: Check) -> Result<Installed> {
        self.transfer = Transfer::default();
        let map = image::check_at(&mut self.storage, slot.start.get(), self.buffer, how, self.key);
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
    /// Makes the [`previous`](Self::previous) map current, if all of it is sound. The map that was
    /// current becomes the previous one.
    pub fn rollback(&mut self) -> Result<Installed> {
        let map = self.previous(Check::Whole)?;
        let id = self.kept().map_or(SlotId::A, SlotId::other);
        self.switch_to(id, self.ledger.record)?;
        Ok(map)
    }

    fn switch_to(&mut self, id: SlotId, mut record: Record) -> Result<()> {
        record.set_current(id);
        self.ledger.write(&mut self.storage, record)?;
        self.kept = Some(Some(id));
        Ok(())
    }
}

/// The names of the maps in a folder that `cairnway flash` wrote, the current one first. Use the
/// first that opens and passes [`check`].
///
/// `record` is the content of the folder's [`RECORD_FILE`]. If that is missing or damaged, both
/// names are given: a file gets its name only when it is whole.
pub fn files(record: &[u8]) -> impl Iterator<Item = &'static str> + use<> {
    let record = Record::in_file(record).map(|(record, _)| record);
    let first = record.map_or(SlotId::A, |record| record.current());
    let is_whole = move |&id: &SlotId| record.is_none_or(|it| it.slot(id).state == Slot::WHOLE);
    [first, first.other()].into_iter().filter(is_whole).map(SlotId::file)
}
