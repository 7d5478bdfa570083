//! Reads a stored image one page at a time, and checks each page.

use cairnway_formats::header::{Extent, Header, HeaderError, Section, SectionKind};
use cairnway_formats::page::{self, PageSize, SECTOR};
use cairnway_formats::table;
use zerocopy::FromBytes;

use super::error::{Result, UpdateError};
use crate::storage::Storage;

/// The size of the buffer that checking and receiving a map need, which is that of the largest
/// page.
pub const BUFFER_BYTES: usize = 4096;

/// A read is tried this many times, so that one passing failure does not make a good map count as
/// bad.
const READ_ATTEMPTS: usize = 3;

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

/// Fills `buffer` from byte `offset` on. A read past the end of the storage counts as damage.
pub(super) fn read(storage: &mut dyn Storage, offset: u64, buffer: &mut [u8]) -> Result<()> {
    let is_inside = offset.saturating_add(buffer.len() as u64) <= storage.size();
    if !is_inside || !offset.is_multiple_of(SECTOR as u64) {
        return Err(UpdateError::Damaged);
    }
    let has_read = (0..READ_ATTEMPTS).any(|_| storage.read(offset / SECTOR as u64, buffer).is_ok());
    if has_read { Ok(()) } else { Err(UpdateError::Read) }
}

pub(super) struct Image<'a> {
    pub(super) storage: &'a mut dyn Storage,
    pub(super) start: u64,
    pub(super) buffer: &'a mut [u8],
    pub(super) header: Header,
    pub(super) size: PageSize,
}

impl Image<'_> {
    /// Reads page `number`, and fails unless it passes its check.
    pub(super) fn page(&mut self, number: u32) -> Result<&[u8]> {
        let page = self.buffer.get_mut(..self.size.bytes()).ok_or(UpdateError::Read)?;
        let offset = self.start.saturating_add(u64::from(number) * page.len() as u64);
        read(self.storage, offset, page)?;
        let crc = |payload: &[u8]| self.storage.crc32(payload);
        let is_valid = page::is_valid(page, self.header.build(), number, crc);
        if is_valid { Ok(page) } else { Err(UpdateError::Damaged) }
    }

    /// Checks the header, the directory and the first page of profiles, which shows whether this
    /// release could open the image.
    pub(super) fn check_front(&mut self) -> Result<()> {
        // The first read was not checked and may have been garbled, so the header is read again
        // from the checked page.
        let size = self.size;
        let header = identify(self.page(0)?).ok().filter(|second| second.1 == size);
        (self.header, _) = header.ok_or(UpdateError::Damaged)?;
        if self.start.saturating_add(self.header.image_bytes()) > self.storage.size() {
            return Err(UpdateError::Damaged);
        }
        let (directory, mut profiles) = (self.header.directory(size), Extent::default());
        let each = table::rows_per_page::<Section>(size);
        for index in 0..directory.pages {
            let rows = directory.rows.saturating_sub(index * each).min(each) as usize;
            let page = self.page(directory.first + index)?;
            let (sections, _) = <[Section]>::ref_from_prefix_with_elems(page, rows)
                .map_err(|_| UpdateError::Damaged)?;
            for section in sections {
                match section.kind() {
                    Some(SectionKind::Profiles) => profiles = section.extent(),
                    None if section.is_required() => return Err(UpdateError::Unsupported),
                    _ => {}
                }
            }
        }
        self.page(profiles.page(0).ok_or(UpdateError::Damaged)?).map(drop)
    }
}
