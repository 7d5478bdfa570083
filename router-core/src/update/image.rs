//! Checks a stored image, a page at a time.

use cairnway_formats::header::{Extent, Header, HeaderError, Section, SectionKind};
use cairnway_formats::page::{self, PageSize, SECTOR};
use cairnway_formats::table;
use zerocopy::FromBytes;

use super::error::{Result, UpdateError};
use crate::storage::Storage;

/// The bytes of the buffer that checking and receiving need: the largest page.
pub const BUFFER_BYTES: usize = 4096;

/// One bad read must not condemn a map.
const READ_ATTEMPTS: usize = 3;

/// The header that `sector` starts with, not yet checked: it says how large the first page is.
pub(super) fn identify(sector: &[u8]) -> Result<(Header, PageSize)> {
    let header = Header::parse(sector).map_err(|error| match error {
        HeaderError::NotAMap | HeaderError::Truncated => UpdateError::NotAMap,
        HeaderError::Version(_) => UpdateError::Unsupported,
    })?;
    let size = header.page_size().filter(|_| header.pages != 0);
    Ok((header, size.ok_or(UpdateError::NotAMap)?))
}

/// Fills `buffer` from byte `offset` on. Past the end of the storage, that is damage.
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
    /// Page `number`, if it is sound.
    pub(super) fn page(&mut self, number: u32) -> Result<&[u8]> {
        let page = self.buffer.get_mut(..self.size.bytes()).ok_or(UpdateError::Read)?;
        let offset = self.start.saturating_add(u64::from(number) * page.len() as u64);
        read(self.storage, offset, page)?;
        let crc = |payload: &[u8]| self.storage.crc32(payload);
        let is_valid = page::is_valid(page, self.header.build(), number, crc);
        if is_valid { Ok(page) } else { Err(UpdateError::Damaged) }
    }

    /// Whether this release could open it.
    pub(super) fn check_front(&mut self) -> Result<()> {
        // The first read may have been garbled in a way that the second, which is checked, is not.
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
