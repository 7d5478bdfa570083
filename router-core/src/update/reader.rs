//! The updater's reads. They may be late, and a failed one is repeated.
//!
//! A read can fail for two reasons, and the updater must tell them apart. If the storage is out of
//! order for a while, a good map must not count as bad. But on flash with ECC, a word that a power
//! cut has torn fails every read until it is erased, and waiting for it would never end. So a place
//! counts as *unreadable* only if it fails both before and after some other place has been read. No
//! run of failures, however long, can look like that.

use core::task::Poll;

use cairnway_formats::page::SECTOR;

use super::error::UpdateError;
use crate::adapters::aligned;
use crate::storage::{ReadError, Storage};

/// How often a read is tried before the storage is tested, and again after that.
const ATTEMPTS: u8 = 3;

/// Why a piece of work has not succeeded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Halt {
    /// What it has found is bad, and trying again would not help.
    Bad(UpdateError),
    /// It has no result yet, and goes on when it is called again.
    Paused(UpdateError),
}

impl Halt {
    /// The place cannot be read, though the storage works.
    pub(super) const UNREADABLE: Self = Self::Bad(UpdateError::Read);
    /// The storage cannot be read at all.
    pub(super) const OUT_OF_ORDER: Self = Self::Paused(UpdateError::Read);
}

impl From<UpdateError> for Halt {
    fn from(error: UpdateError) -> Self {
        Self::Bad(error)
    }
}

impl From<Halt> for UpdateError {
    fn from(halt: Halt) -> Self {
        let (Halt::Bad(error) | Halt::Paused(error)) = halt;
        error
    }
}

/// The state of one read after another. After a pause, ask for the same read again or cancel it.
#[derive(Default)]
pub(super) struct Reader {
    /// How many more reads may begin before the next pause.
    pub(super) allowance: u32,
    /// Whether to wait for each read, and so never pause for a late one or for the allowance.
    pub(super) waits: bool,
    is_pending: bool,
    failures: u8,
}

impl Reader {
    pub(super) fn waiting() -> Self {
        Self { waits: true, ..Self::default() }
    }

    /// Fills `buffer` from byte `offset` on. A read past the end of the storage counts as damage.
    pub(super) fn read(
        &mut self,
        storage: &mut dyn Storage,
        offset: u64,
        buffer: &mut [u8],
    ) -> Result<(), Halt> {
        let is_inside = offset.saturating_add(buffer.len() as u64) <= storage.size();
        if !is_inside || !offset.is_multiple_of(SECTOR as u64) {
            return Err(UpdateError::Damaged.into());
        }
        let outcome = loop {
            if !self.waits && !self.is_pending {
                let left = self.allowance.checked_sub(1);
                self.allowance = left.ok_or(Halt::Paused(UpdateError::Unfinished))?;
            }
            let first = offset / SECTOR as u64;
            let outcome = if self.waits || !aligned::is_aligned(buffer) {
                Poll::Ready(wait_for(storage, first, buffer))
            } else {
                storage.poll_read(first, buffer)
            };
            self.is_pending = outcome.is_pending();
            match outcome {
                Poll::Pending => return Err(Halt::Paused(UpdateError::WouldBlock)),
                Poll::Ready(Ok(())) => break Ok(()),
                Poll::Ready(Err(ReadError)) => self.failures += 1,
            }
            if self.failures == ATTEMPTS && !is_working(storage, buffer) {
                break Err(Halt::OUT_OF_ORDER);
            } else if self.failures == 2 * ATTEMPTS {
                break Err(Halt::UNREADABLE);
            }
        };
        self.failures = 0;
        outcome
    }

    /// Gives up the read that has paused, if there is one.
    pub(super) fn cancel(&mut self, storage: &mut dyn Storage) {
        self.failures = 0;
        if core::mem::take(&mut self.is_pending) {
            storage.cancel_read();
        }
    }
}

fn wait_for(storage: &mut dyn Storage, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
    aligned::read(buffer, |at, part| storage.read(first + (at / SECTOR) as u64, part))
}

/// Whether the first, the middle or the last sector can be read. Any of them may be torn itself.
fn is_working(storage: &mut dyn Storage, scratch: &mut [u8]) -> bool {
    let last = (storage.size() / SECTOR as u64).saturating_sub(1);
    let sector = scratch.get_mut(..SECTOR).unwrap_or_default();
    (0..=2).any(|halves| wait_for(storage, last * halves / 2, sector).is_ok())
}
