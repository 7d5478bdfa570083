//! Checks a stored image: either the few pages that opening it needs, or all of it.

use cairnway_formats::page::SECTOR;

use super::error::{Result, UpdateError};
use super::image::{BUFFER_BYTES, Image, identify, read};
use super::installed::Installed;
use super::signature::Key;
use crate::storage::Storage;
use crate::time::Time;

/// How much of a map to check.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    /// Checks only the few pages that opening the map needs. The router checks every other page
    /// when it first uses it.
    Quick,
    /// Checks every page. If there is a key, it checks the signature too.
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
