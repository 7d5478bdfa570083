//! The kinds of storage that a desktop can stand in for.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cairnway_core::{ReadError, SECTOR, Scan, Storage};
use cairnway_formats::page::crc32;
use memmap2::Mmap;

/// A map image in a file.
#[derive(Debug)]
pub struct MapFile {
    file: File,
    bytes: Mmap,
    /// Where the image lies in the file.
    part: Range<usize>,
}

impl MapFile {
    /// Opens the file, without looking at its content.
    #[expect(unsafe_code, reason = "mapping a file")]
    pub fn whole(path: &Path) -> io::Result<Self> {
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("not an ordinary file"));
        }
        let file = File::open(path)?;
        // SAFETY: the mapping is only read, which is safe while nobody writes to those bytes.
        // Cairnway replaces a map by renaming a new file over it, and flashes beside the current one.
        let bytes = unsafe { Mmap::map(&file)? };
        Ok(Self { file, part: 0..bytes.len(), bytes })
    }

    /// Keeps only `part` of the file, where the image lies.
    pub(crate) fn narrowed(self, part: Range<u64>) -> Self {
        Self { part: part.start as usize..part.end as usize, ..self }
    }

    /// The image.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes[self.part.clone()]
    }

    /// The image as memory-mapped storage, which the core reads in place.
    pub fn mapped(&self) -> Medium<'_> {
        Medium::Mapped(self.bytes())
    }

    /// The image as a card, which the core reads by sector.
    pub fn card(&self) -> Medium<'_> {
        Medium::File(self)
    }
}

/// Storage whose kind is chosen at run time.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Medium<'a> {
    /// Bytes that the core reads in place.
    Mapped(&'a [u8]),
    /// Bytes that the core can only copy out, by sector.
    Sectors(&'a [u8]),
    /// A file, read by sector.
    File(&'a MapFile),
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
#[non_exhaustive]
pub struct Log {
    /// The first byte of each page that was read, or on mapped storage, checked.
    pub pages: Vec<u64>,
    /// The vertices that the search scanned.
    pub scans: Vec<Scan>,
}

impl<'a> Watch<'a> {
    /// Watches `bytes`, which the core reads in place if `is_mapped`, and by sector otherwise.
    pub fn new(bytes: &'a [u8], is_mapped: bool) -> Self {
        Self { bytes, is_mapped, log: Mutex::default() }
    }

    /// The record so far.
    pub fn log(&self) -> MutexGuard<'_, Log> {
        self.log.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Storage for Medium<'_> {
    fn size(&self) -> u64 {
        match *self {
            Self::Mapped(bytes) | Self::Sectors(bytes) => bytes.size(),
            Self::File(file) => file.part.len() as u64,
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
            Self::File(map) => {
                let (mut file, start) =
                    (&map.file, SeekFrom::Start(map.part.start as u64 + first * SECTOR as u64));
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
