//! Checks an image that is not in a slot, in one call or in steps.

use super::error::{Result, UpdateError};
use super::image::{BUFFER_BYTES, Image};
use super::inspection::{Check, Inspection};
use super::installed::Installed;
use super::reader::{Halt, Reader};
use super::signature::{Digest, Key};
use crate::storage::Storage;

/// Checks the image that `storage` starts with, such as a file on a card. It waits for its reads,
/// and a [`Checker`] does not.
pub fn check(
    storage: &mut impl Storage,
    buffer: &mut [u8; BUFFER_BYTES],
    check: Check,
    key: Option<Key>,
) -> Result<Installed> {
    let mut image = Image { storage, start: 0, buffer, reader: &mut Reader::waiting() };
    Ok(Inspection::new().run(&mut image, check, (key, None))?)
}

/// Does what [`check`] does in bounded steps, and lets reads be late.
///
/// ```no_run
/// use cairnway_core::update::{Buffer, Check, Checker, Installed, UpdateError};
///
/// # fn verify(card: impl cairnway_core::Storage) -> Result<Installed, UpdateError> {
/// let mut buffer = Buffer::new();
/// let mut checker = Checker::new(card, &mut buffer, Check::Whole, None);
/// loop {
///     match checker.step(16) {
///         Ok(Some(map)) => return Ok(map),
///         Ok(None) | Err(UpdateError::WouldBlock) => {} // Feed the watchdog.
///         Err(error) => return Err(error),
///     }
/// }
/// # }
/// ```
pub struct Checker<'b, S> {
    storage: S,
    buffer: &'b mut [u8; BUFFER_BYTES],
    check: Check,
    key: Option<Key>,
    reader: Reader,
    inspection: Inspection,
    digest: Digest,
}

impl<'b, S: Storage> Checker<'b, S> {
    /// Begins the check. This reads nothing.
    pub fn new(
        storage: S,
        buffer: &'b mut [u8; BUFFER_BYTES],
        check: Check,
        key: Option<Key>,
    ) -> Self {
        let (reader, inspection, digest) = (Reader::default(), Inspection::new(), Digest::new());
        Self { storage, buffer, check, key, reader, inspection, digest }
    }

    /// Reads at most `pages` pages, and at least one. Returns the map once all of it has passed.
    ///
    /// After [`UpdateError::WouldBlock`] or [`UpdateError::Read`], the next step goes on with the
    /// same page.
    pub fn step(&mut self, pages: u32) -> Result<Option<Installed>> {
        self.reader.allowance = pages.max(1);
        let Self { storage, buffer, reader, .. } = self;
        let mut image = Image { storage, start: 0, buffer: *buffer, reader };
        match self.inspection.run(&mut image, self.check, (self.key, Some(&mut self.digest))) {
            Err(Halt::Paused(UpdateError::Unfinished)) => Ok(None),
            outcome => Ok(Some(outcome?)),
        }
    }

    /// How many pages have passed, and how many the image has. Both are zero for the first few
    /// reads.
    pub fn progress(&self) -> (u32, u32) {
        self.inspection.progress()
    }

    /// Stops the late read that is under way, if there is one. The next step begins it again.
    pub fn cancel_read(&mut self) {
        self.reader.cancel(&mut self.storage);
    }

    /// Stops any late read, and gives the storage back.
    pub fn into_storage(mut self) -> S {
        self.cancel_read();
        self.storage
    }
}
