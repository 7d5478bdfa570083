//! One chip or card with several users, such as a router and the updater.

use core::cell::{Cell, RefCell, RefMut};
use core::ops::Range;
use core::task::Poll;

use crate::storage::{Flash, ReadError, Storage, WriteError};

/// Storage that several users take turns with, each through its own [`Share`]. A router can then
/// read the current map while the updater writes the other slot. All the users must run in one
/// thread or task.
///
/// The chip does one thing at a time, so a user that needs it cancels another's late read. That
/// other user then waits for its next read, so that the two cannot cancel each other for ever.
pub struct Shared<S> {
    storage: RefCell<S>,
    /// The number of the late read that is under way, and how many there have been.
    reading: Cell<Option<u32>>,
    reads: Cell<u32>,
}

/// One user's access to [`Shared`] storage. It is always read by sector.
pub struct Share<'a, S> {
    shared: &'a Shared<S>,
    /// The number of the late read that this user has begun.
    reading: Option<u32>,
}

impl<S: Storage> Shared<S> {
    /// Shares `storage`.
    pub const fn new(storage: S) -> Self {
        Self { storage: RefCell::new(storage), reading: Cell::new(None), reads: Cell::new(0) }
    }

    /// The access for one more user.
    pub fn share(&self) -> Share<'_, S> {
        Share { shared: self, reading: None }
    }

    /// Runs `action` on the storage, for the firmware's own purposes, after cancelling any late
    /// read. Returns `None` if it is called from inside another such action.
    pub fn with<T>(&self, action: impl FnOnce(&mut S) -> T) -> Option<T> {
        Some(action(&mut *self.idle()?))
    }

    /// Cancels any late read, and gives the storage back.
    pub fn into_inner(self) -> S {
        self.idle();
        self.storage.into_inner()
    }

    fn idle(&self) -> Option<RefMut<'_, S>> {
        let mut storage = self.storage.try_borrow_mut().ok()?;
        if self.reading.take().is_some() {
            storage.cancel_read();
        }
        Some(storage)
    }
}

impl<S: Storage> Storage for Share<'_, S> {
    fn size(&self) -> u64 {
        self.shared.storage.try_borrow().map_or(0, |storage| storage.size())
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.shared.idle().ok_or(ReadError)?.read(first, buffer)
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
        let Shared { storage, reading, reads } = self.shared;
        let storage = match self.reading.take() {
            None => self.shared.idle(),
            own if own == reading.get() => storage.try_borrow_mut().ok(),
            Some(_) => return Poll::Ready(self.read(first, buffer)),
        };
        let outcome = storage.ok_or(ReadError)?.poll_read(first, buffer);
        reads.set(reads.get().wrapping_add(1));
        self.reading = outcome.is_pending().then(|| reads.get());
        reading.set(self.reading);
        outcome
    }

    fn cancel_read(&mut self) {
        if self.reading.take().is_some_and(|own| Some(own) == self.shared.reading.get()) {
            self.shared.idle();
        }
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.shared.storage.try_borrow().map_or(0, |storage| storage.crc32(bytes))
    }
}

impl<S: Flash> Flash for Share<'_, S> {
    fn erase_bytes(&self) -> u32 {
        self.shared.storage.try_borrow().map_or(0, |storage| storage.erase_bytes())
    }

    fn erase(&mut self, bytes: Range<u64>) -> Result<(), WriteError> {
        self.shared.idle().ok_or(WriteError)?.erase(bytes)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        self.shared.idle().ok_or(WriteError)?.write(offset, bytes)
    }

    fn sync(&mut self) -> Result<(), WriteError> {
        self.shared.idle().ok_or(WriteError)?.sync()
    }
}
