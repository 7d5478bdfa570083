//! Storage that its owner has only lent.

use core::ops::Range;
use core::task::Poll;

use crate::storage::{Flash, ReadError, Scan, Storage, WriteError};

/// A loan of some storage, to give to a router or to the updater. The owner has the storage back
/// when they are closed or dropped, and when they fail to open.
///
/// ```no_run
/// # use cairnway_core::{OpenError, Router, Storage, adapters::Lent};
/// # fn twice(mut card: impl Storage, buffer: &mut [u8]) -> Result<(), OpenError> {
/// Router::open(Lent(&mut card), buffer)?.close();
/// Router::open(Lent(&mut card), buffer)?.close();
/// # Ok(()) }
/// ```
pub struct Lent<'a, S: ?Sized>(pub &'a mut S);

impl<S: Storage + ?Sized> Storage for Lent<'_, S> {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.0.read(first, buffer)
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
        self.0.poll_read(first, buffer)
    }

    fn cancel_read(&mut self) {
        self.0.cancel_read();
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        self.0.mapped()
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.0.crc32(bytes)
    }

    #[inline]
    fn observe(&mut self, scan: Scan) {
        self.0.observe(scan);
    }
}

impl<S: Flash + ?Sized> Flash for Lent<'_, S> {
    fn erase_bytes(&self) -> u32 {
        self.0.erase_bytes()
    }

    fn erase(&mut self, bytes: Range<u64>) -> Result<(), WriteError> {
        self.0.erase(bytes)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        self.0.write(offset, bytes)
    }

    fn sync(&mut self) -> Result<(), WriteError> {
        self.0.sync()
    }
}
