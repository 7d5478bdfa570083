//! The kinds of storage that a desktop can stand in for.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use cairnway_core::{ReadError, SECTOR, Storage};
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
}

impl Storage for Medium<'_> {
    fn size(&self) -> u64 {
        match *self {
            Self::Mapped(bytes) | Self::Sectors(bytes) => bytes.size(),
            Self::File(_, length) => length,
        }
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        match self {
            Self::Mapped(bytes) | Self::Sectors(bytes) => Storage::read(bytes, first, buffer),
            Self::File(file, _) => {
                let start = SeekFrom::Start(first * SECTOR as u64);
                file.seek(start).and_then(|_| file.read_exact(buffer)).map_err(|_| ReadError)
            }
        }
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        if let Self::Mapped(bytes) = self { Some(bytes) } else { None }
    }
}
