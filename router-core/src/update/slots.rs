//! The two slots on raw storage: finding the current map, and rolling back to the previous one.

use cairnway_formats::slots::{Record, Slot, SlotId};

use super::choice::choose;
use super::error::{Result, UpdateError};
use super::image::{BUFFER_BYTES, Image};
use super::inspection::{Check, Inspection};
use super::installed::Installed;
use super::reader::{Halt, Reader};
use super::record::RecordStore;
use super::signature::{Digest, Key};
use super::transfer::Transfer;
use crate::storage::{Flash, Storage};

/// The two maps on a device's raw storage.
///
/// A call that checks a whole map reads all of it, which can take a long time. It pauses with
/// [`UpdateError::WouldBlock`] at a late read, and with [`UpdateError::Unfinished`] at the
/// [limit](Self::limit_pages) that has been set. After either of those, or after
/// [`UpdateError::Read`], make the same call again and it goes on where it stopped. A different
/// call gives up the paused one.
pub struct Slots<'b, S> {
    pub(super) storage: S,
    pub(super) buffer: &'b mut [u8; BUFFER_BYTES],
    pub(super) key: Option<Key>,
    digest: Option<&'b mut Digest>,
    pub(super) records: RecordStore,
    /// The map that no update may touch, or `None` if the slots have not been examined yet.
    pub(super) kept: Option<Kept>,
    pub(super) may_overwrite: bool,
    pub(super) transfer: Transfer,
    pub(super) reader: Reader,
    pages_a_call: u32,
    /// The work that `inspection` and `failures` belong to.
    task: Option<Task>,
    inspection: Inspection,
    /// Why each attempt of a choice between the maps has failed, so far.
    failures: [Option<UpdateError>; 4],
}

/// Work that can pause.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    Choose(Check),
    Previous(Check),
    Commit,
}

#[derive(Clone, Copy)]
pub(super) struct Kept {
    /// Its slot, unless there is no map to keep.
    pub(super) id: Option<SlotId>,
    /// Whether the firmware has been given this map, and so may be routing on it.
    is_in_use: bool,
    /// Whether a map could not be read when this one was chosen. That map may be the better one, so
    /// the choice is made again before anything is overwritten.
    is_doubtful: bool,
}

impl<'b, S: Storage> Slots<'b, S> {
    /// Reads the commit record, and waits for those few sectors. Storage without a record counts as
    /// having no map, whatever else is on it.
    ///
    /// With a `key`, only maps that were signed for it are accepted.
    pub fn open(
        mut storage: S,
        buffer: &'b mut [u8; BUFFER_BYTES],
        key: Option<Key>,
    ) -> Result<Self> {
        Ok(Self {
            records: RecordStore::read(&mut storage)?,
            storage,
            buffer,
            key,
            digest: None,
            kept: None,
            may_overwrite: false,
            transfer: Transfer::default(),
            reader: Reader::default(),
            pages_a_call: u32::MAX,
            task: None,
            inspection: Inspection::new(),
            failures: [None; 4],
        })
    }

    /// Makes each later call pause with [`UpdateError::Unfinished`] once it has read `pages` pages
    /// of a map, or at least one. `u32::MAX` takes the limit away.
    pub fn limit_pages(&mut self, pages: u32) {
        self.pages_a_call = pages.max(1);
    }

    /// Lets the check of a signature pause as every other check does. Without a `digest` to keep its
    /// hash in, it reads the whole map in one call and waits for each read.
    pub fn lend_digest(&mut self, digest: &'b mut Digest) {
        self.give_up();
        self.digest = Some(digest);
    }

    /// How many pages of the map that a paused call is checking have passed, and how many it has.
    /// Both are zero for the first few reads, and when no check has paused.
    pub fn progress(&self) -> (u32, u32) {
        self.inspection.progress()
    }

    /// The size in bytes of the layout's blocks, or `None` if the storage has no layout yet.
    pub fn block_bytes(&self) -> Option<u32> {
        Some(self.records.record.block.get()).filter(|&block| block != 0)
    }

    /// Finds the map to use, which is the newer one unless that fails `check`. No update will touch
    /// this map.
    ///
    /// While the storage cannot be read at all, this fails with [`UpdateError::Read`]. It passes
    /// over the newer map only if a page of that goes on failing while other places can be read.
    /// Even then, no update overwrites that map before it has been tried again.
    ///
    /// If both maps fail a whole check and there is no key, it chooses the first that still opens,
    /// since damage spoils only the routes that touch it. This call ends any transfer under way.
    pub fn current(&mut self, check: Check) -> Result<Installed> {
        self.begin_call();
        let (chosen, map) = self.choose(check)?;
        self.kept = Some(match self.kept {
            _ if map.is_ok() => Kept { is_in_use: true, ..chosen },
            Some(kept) if kept.is_in_use && chosen.is_doubtful => {
                Kept { is_doubtful: true, ..kept }
            }
            _ => chosen,
        });
        map
    }

    /// The map in the other slot, to which [`rollback`](Self::rollback) would return. This ends any
    /// transfer under way.
    pub fn previous(&mut self, check: Check) -> Result<Installed> {
        self.begin_call();
        let id = self.spare()?;
        self.take_up(Task::Previous(check));
        self.transfer = Transfer::default();
        let outcome = self.examine(id, check);
        if !matches!(outcome, Err(Halt::Paused(_))) {
            self.give_up();
        }
        Ok(outcome?)
    }

    /// Stops the late read that is under way, if there is one. The call that needed it begins the
    /// read again when it is repeated.
    pub fn cancel_read(&mut self) {
        self.reader.cancel(&mut self.storage);
    }

    /// Stops any late read, and gives access to the storage for the firmware's own purposes.
    pub fn storage(&mut self) -> &mut S {
        self.cancel_read();
        &mut self.storage
    }

    /// Stops any late read, and gives the storage back.
    pub fn into_storage(mut self) -> S {
        self.cancel_read();
        self.storage
    }

    pub(super) fn begin_call(&mut self) {
        self.reader.allowance = self.pages_a_call;
    }

    pub(super) fn has_paused(&self, task: Task) -> bool {
        self.task == Some(task)
    }

    /// Goes on with `task` if that is what has paused, and otherwise begins it.
    pub(super) fn take_up(&mut self, task: Task) {
        if !self.has_paused(task) {
            self.give_up();
            self.task = Some(task);
        }
    }

    /// Ends any work that has paused, which frees the buffer and the storage.
    pub(super) fn give_up(&mut self) {
        self.cancel_read();
        (self.task, self.inspection, self.failures) = (None, Inspection::new(), [None; 4]);
    }

    /// Checks the maps in turn, and returns the one to keep together with the result of the choice.
    /// It fails only if it has to pause.
    fn choose(&mut self, check: Check) -> Result<(Kept, Result<Installed>)> {
        self.take_up(Task::Choose(check));
        self.transfer = Transfer::default();
        let (first, has_key) = (self.records.record.current(), self.key.is_some());
        let (mut attempt, mut pause, mut unreadable) = (0, None, None);
        // After a pause the choice is made from its start again, with the failures so far replayed.
        let choice = choose(first, check, has_key, |id, check| {
            let known = pause.or(self.failures.get(attempt).copied().flatten());
            let failure = match known.map_or_else(|| self.examine(id, check), |it| Err(it.into())) {
                Ok(map) => return Ok(map),
                Err(Halt::Paused(why)) => *pause.insert(why),
                Err(Halt::Bad(failure)) => failure,
            };
            if let Some(slot) = self.failures.get_mut(attempt).filter(|_| pause.is_none()) {
                *slot = Some(failure);
            }
            unreadable = unreadable.or(Some(id).filter(|_| failure == UpdateError::Read));
            attempt += 1;
            Err(failure)
        });
        pause.map_or(Ok(()), Err)?;
        self.give_up();
        let kept = |id| Kept { id, is_in_use: false, is_doubtful: unreadable.is_some() };
        Ok(match choice {
            Ok((id, map)) => (kept(Some(id)), Ok(map)),
            // A map that could not be read may still be valid, so no update may replace it.
            Err(_) if unreadable.is_some() => (kept(unreadable), Err(UpdateError::Read)),
            Err(none) => (kept(None), Err(none.error)),
        })
    }

    /// The slot that no update may touch. The maps are checked first if they have not been.
    pub(super) fn kept(&mut self) -> Result<Option<SlotId>> {
        let kept = match self.kept {
            Some(kept) => kept,
            None => self.choose(Check::Whole)?.0,
        };
        Ok(self.kept.insert(kept).id)
    }

    /// Makes sure that an update would not overwrite the better of the two maps.
    pub(super) fn confirm_kept(&mut self) -> Result<()> {
        if self.kept.is_some_and(|kept| !kept.is_doubtful) {
            return Ok(());
        }
        let (chosen, map) = self.choose(Check::Whole)?;
        match self.kept.filter(|kept| kept.is_in_use) {
            Some(kept) if map.is_ok() && kept.id != chosen.id => {
                return Err(UpdateError::BetterMap);
            }
            Some(_) => {}
            None => self.kept = Some(chosen),
        }
        Ok(())
    }

    /// Records that the map in slot `id` is the one to keep, beyond doubt.
    pub(super) fn keep(&mut self, id: Option<SlotId>) {
        self.kept = Some(Kept { id, is_in_use: id.is_some(), is_doubtful: false });
    }

    fn spare(&mut self) -> Result<SlotId> {
        Ok(self.kept()?.map_or(SlotId::A, SlotId::other))
    }

    fn examine(&mut self, id: SlotId, check: Check) -> core::result::Result<Installed, Halt> {
        let slot = self.records.record.slot(id);
        match slot.state.get() {
            Slot::WHOLE => self.check_slot(slot, check),
            Slot::RECEIVING => Err(UpdateError::Incomplete.into()),
            _ => Err(UpdateError::NoMap.into()),
        }
    }

    /// Goes on with the check of `slot`. If that finds the map bad, the next check starts afresh.
    pub(super) fn check_slot(
        &mut self,
        slot: Slot,
        check: Check,
    ) -> core::result::Result<Installed, Halt> {
        let Self { storage, buffer, reader, .. } = self;
        let mut image = Image { storage, start: slot.start.get(), buffer: *buffer, reader };
        let is_it = |map: &Installed| {
            (map.build, map.bytes.end - map.bytes.start) == (slot.build.get(), slot.bytes.get())
        };
        let signing = (self.key, self.digest.as_deref_mut());
        let failure = match self.inspection.run(&mut image, check, signing) {
            Ok(map) if is_it(&map) => return Ok(map),
            Ok(_) | Err(Halt::Bad(UpdateError::NotAMap)) => UpdateError::Damaged,
            Err(Halt::Bad(failure)) => failure,
            paused => return paused,
        };
        self.inspection = Inspection::new();
        Err(failure.into())
    }
}

impl<F: Flash> Slots<'_, F> {
    /// Makes the [`previous`](Self::previous) map current, if all of it is valid. The map that was
    /// current becomes the previous one.
    pub fn rollback(&mut self) -> Result<Installed> {
        let map = self.previous(Check::Whole)?;
        let id = self.spare()?;
        self.switch_to(id, self.records.record)?;
        Ok(map)
    }

    pub(super) fn switch_to(&mut self, id: SlotId, mut record: Record) -> Result<()> {
        record.set_current(id);
        self.records.write(&mut self.storage, record)?;
        self.keep(Some(id));
        Ok(())
    }
}
