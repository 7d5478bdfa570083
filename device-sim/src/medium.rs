//! The kinds of storage that a desktop can stand in for.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cairnway_core::{ReadError, SECTOR, Scan, Storage};
use cairnway_formats::page::crc32;
use memmap2::Mmap;

/// A map image in a file.
pub struct MapFile {
    file: File,
    bytes: Mmap,
}

impl MapFile {
    /// Opens the file, without looking at its content.
    #[expect(unsafe_code, reason = "mapping a file")]
    pub fn open(path: &Path) -> io::Result<Self> {
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("not an ordinary file"));
        }
        let file = File::open(path)?;
        // SAFETY: the mapping is only read, and is sound while nobody writes to the file. Cairnway
        // never does: it replaces an image by renaming a new file over it.
        let bytes = unsafe { Mmap::map(&file)? };
        Ok(Self { file, bytes })
    }

    /// The whole file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file as execute-in-place flash.
    pub fn mapped(&self) -> Medium<'_> {
        Medium::Mapped(&self.bytes)
    }

    /// The file as a card.
    pub fn card(&self) -> Medium<'_> {
        Medium::File(&self.file, self.bytes.len() as u64)
    }
}

/// Storage whose kind is chosen at run time.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Medium<'a> {
    /// Bytes that the core reads in place.
    Mapped(&'a [u8]),
    /// Bytes that it can only copy out, by sector.
    Sectors(&'a [u8]),
    /// A file of this length, read by sector.
    File(&'a File, u64),
    /// Bytes whose use is recorded.
    Watched(&'a Watch<'a>),
}

/// An image, and a record of what the core does with it.
#[derive(Debug)]
pub struct Watch<'a> {
    bytes: &'a [u8],
    is_mapped: bool,
    log: Mutex<Log>,
}

/// What the core has done, in order.
#[derive(Debug, Default)]
pub(crate) struct Log {
    /// The first byte of each page that was read, or on mapped storage, checked.
    pub(crate) pages: Vec<u64>,
    pub(crate) scans: Vec<Scan>,
}

impl<'a> Watch<'a> {
    pub(crate) fn new(bytes: &'a [u8], is_mapped: bool) -> Self {
        Self { bytes, is_mapped, log: Mutex::default() }
    }

    pub(crate) fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Storage for Medium<'_> {
    fn size(&self) -> u64 {
        match *self {
            Self::Mapped(bytes) | Self::Sectors(bytes) => bytes.size(),
            Self::File(_, length) => length,
            Self::Watched(watch) => watch.bytes.size(),
        }
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        match self {
            Self::Mapped(bytes) | Self::Sectors(bytes) => Storage::read(bytes, first, buffer),
            Self::Watched(watch) => {
                watch.log().pages.push(first * SECTOR as u64);
                Storage::read(&mut { watch.bytes }, first, buffer)
            }
            Self::File(file, _) => {
                let start = SeekFrom::Start(first * SECTOR as u64);
                file.seek(start).and_then(|_| file.read_exact(buffer)).map_err(|_| ReadError)
            }
        }
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        match self {
            Self::Mapped(bytes) => Some(bytes),
            Self::Watched(watch) if watch.is_mapped => Some(watch.bytes),
            _ => None,
        }
    }

    fn crc32(&self, page: &[u8]) -> u32 {
        // Mapped pages are never read, but each is checked where it lies before its first use.
        if let Self::Watched(watch @ Watch { is_mapped: true, .. }) = self {
            watch.log().pages.push((page.as_ptr().addr() - watch.bytes.as_ptr().addr()) as u64);
        }
        crc32(page)
    }

    #[inline]
    fn observe(&mut self, scan: Scan) {
        if let Self::Watched(watch) = self {
            watch.log().scans.push(scan);
        }
    }
}
