//! Checks a stored image, a page at a time.

use cairnway_formats::header::{Extent, Header, HeaderError, Section, SectionKind};
use cairnway_formats::page::{self, PageSize, SECTOR};
use cairnway_formats::table;
use zerocopy::FromBytes;

use super::{BUFFER_BYTES, Installed, Key, Result, UpdateError};
use crate::Storage;
use crate::guidance::Time;

/// One bad read must not condemn a map.
const READ_ATTEMPTS: usize = 3;

/// How much of a map to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// The few pages that opening it needs. The router checks each other page when it first uses it.
    Quick,
    /// Every page, and with a key, the signature.
    Whole,
}

/// Checks the image that `storage` starts with, such as a file on a card.
pub fn check(
    storage: &mut impl Storage,
    buffer: &mut [u8; BUFFER_BYTES],
    check: Check,
    key: Option<Key>,
) -> Result<Installed> {
    check_at(storage, 0, buffer, check, key)
}

pub(super) fn check_at(
    storage: &mut dyn Storage,
    start: u64,
    buffer: &mut [u8; BUFFER_BYTES],
    check: Check,
    key: Option<Key>,
) -> Result<Installed> {
    read(storage, start, buffer.first_chunk_mut::<SECTOR>().ok_or(UpdateError::Read)?)?;
    let (header, size) = identify(buffer)?;
    let mut image = Image { storage, start, buffer, header, size };
    image.check_front()?;
    match (check, key) {
        (Check::Quick, _) => {}
        (Check::Whole, Some(key)) => key.check(&mut image)?,
        (Check::Whole, None) => {
            (0..image.header.pages.get()).try_for_each(|number| image.page(number).map(drop))?;
        }
    }
    let seconds = image.header.data_date.get();
    Ok(Installed {
        bytes: start..start + image.header.image_bytes(),
        build: image.header.build().0,
        data_date: (seconds != 0).then_some(Time(seconds.saturating_mul(1000))),
        is_fallback: false,
        is_damaged: false,
    })
}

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
    fn check_front(&mut self) -> Result<()> {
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
