//! Reads a stored image one page at a time, and checks each page.

use core::ops::{Deref, DerefMut};

use cairnway_formats::header::{Header, HeaderError};
use cairnway_formats::page::{self, BuildId, PageSize};

use super::error::{Result, UpdateError};
use super::reader::{Halt, Reader};
use crate::storage::Storage;

/// The size of the buffer that checking and receiving a map need, which is that of the largest
/// page.
pub const BUFFER_BYTES: usize = 4096;

/// A buffer for checking and receiving maps, aligned for DMA and for a data cache with lines of 32
/// bytes.
///
/// A plain array serves too. If that is not aligned to 4 bytes, the updater copies each sector
/// through the stack, and waits for every read.
#[repr(align(32))]
pub struct Buffer([u8; BUFFER_BYTES]);

impl Buffer {
    /// A buffer of zeros.
    pub const fn new() -> Self {
        Self([0; BUFFER_BYTES])
    }
}

impl Default for Buffer {
    fn default() -> Self {
        Self::new()
    }
}

impl Deref for Buffer {
    type Target = [u8; BUFFER_BYTES];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Parses the header at the start of `sector`. Its checksum is not tested, because only the header
/// says how large the first page is.
pub(super) fn identify(sector: &[u8]) -> Result<(Header, PageSize)> {
    let header = Header::parse(sector).map_err(|error| match error {
        HeaderError::NotAMap | HeaderError::Truncated => UpdateError::NotAMap,
        HeaderError::Version(_) => UpdateError::Unsupported,
    })?;
    let size = header.page_size().filter(|_| header.pages != 0);
    Ok((header, size.ok_or(UpdateError::NotAMap)?))
}

/// The image that starts at byte `start` of `storage`, and the means to read it.
pub(super) struct Image<'a> {
    pub(super) storage: &'a mut dyn Storage,
    pub(super) start: u64,
    pub(super) buffer: &'a mut [u8],
    pub(super) reader: &'a mut Reader,
}

impl Image<'_> {
    /// Reads `length` bytes from `offset` of the image, without checking them.
    pub(super) fn read(&mut self, offset: u64, length: usize) -> core::result::Result<&[u8], Halt> {
        let bytes = self.buffer.get_mut(..length).ok_or(UpdateError::Read)?;
        self.reader.read(self.storage, self.start.saturating_add(offset), bytes)?;
        Ok(bytes)
    }

    /// Reads page `number`, and fails unless it passes its check as a page of `build`.
    pub(super) fn page(
        &mut self,
        (size, build): (PageSize, BuildId),
        number: u32,
    ) -> core::result::Result<&[u8], Halt> {
        self.read(u64::from(number) * size.bytes() as u64, size.bytes())?;
        let page = self.buffer.get(..size.bytes()).unwrap_or_default();
        let is_valid = page::is_valid(page, build, number, |payload| self.storage.crc32(payload));
        if is_valid { Ok(page) } else { Err(UpdateError::Damaged.into()) }
    }
}
