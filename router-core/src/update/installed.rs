//! A map in its slot, and a view of the storage that shows only that map.

use core::ops::Range;
use core::task::Poll;

use cairnway_formats::page::SECTOR;

use crate::storage::{ReadError, Scan, Storage};
use crate::time::Time;

/// A map that has been found on a device.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Installed {
    /// Where it lies in the storage.
    pub bytes: Range<u64>,
    /// Its build id.
    pub build: u64,
    /// When its data was current, if that is known.
    pub data_date: Option<Time>,
    /// Whether it is in use only because the newer map is bad.
    pub is_fallback: bool,
    /// Whether some of its pages are damaged, and there is no better map.
    pub is_damaged: bool,
}

impl Installed {
    /// Narrows the whole `storage` to this map, so that it can be given to
    /// [`Router::open`](crate::Router::open).
    pub fn on<S: Storage>(&self, storage: S) -> Window<S> {
        Window { storage, bytes: self.bytes.clone() }
    }
}

/// The part of some storage that holds one map.
pub struct Window<S> {
    storage: S,
    bytes: Range<u64>,
}

impl<S> Window<S> {
    /// The whole storage.
    pub fn inner(&mut self) -> &mut S {
        &mut self.storage
    }

    /// Gives the whole storage back.
    pub fn into_inner(self) -> S {
        self.storage
    }
}

impl<S: Storage> Window<S> {
    /// The whole storage's number for sector `first`, if a read from there into `buffer` stays
    /// inside the map.
    fn sector(&self, first: u64, buffer: &[u8]) -> Result<u64, ReadError> {
        let end = first.saturating_mul(SECTOR as u64).saturating_add(buffer.len() as u64);
        if end > self.size() {
            Err(ReadError)
        } else {
            Ok(self.bytes.start / SECTOR as u64 + first)
        }
    }
}

impl<S: Storage> Storage for Window<S> {
    fn size(&self) -> u64 {
        self.bytes.end.min(self.storage.size()).saturating_sub(self.bytes.start)
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.storage.read(self.sector(first, buffer)?, buffer)
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
        self.storage.poll_read(self.sector(first, buffer)?, buffer)
    }

    fn cancel_read(&mut self) {
        self.storage.cancel_read();
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        let [start, end] = [self.bytes.start, self.bytes.end].map(usize::try_from);
        self.storage.mapped()?.get(start.ok()?..end.ok()?)
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.storage.crc32(bytes)
    }

    #[inline]
    fn observe(&mut self, scan: Scan) {
        self.storage.observe(scan);
    }
}
