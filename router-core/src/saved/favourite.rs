//! A point that the user has named.

use cairnway_formats::saved::{FavouriteRow, NAME_BYTES, Record};

use super::error::SavedError;
use super::pin::Pin;

/// A point that the user has named, such as their home.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Favourite {
    /// Where it is.
    pub pin: Pin,
    /// A number whose meaning the firmware chooses, such as that of an icon. It is zero at first.
    pub tag: u8,
    name: heapless::String<NAME_BYTES, u8>,
}

impl Favourite {
    /// The size of its record.
    pub const BYTES: usize = size_of::<Record<FavouriteRow>>();

    /// The most bytes of UTF-8 in its name.
    pub const MAX_NAME_BYTES: usize = NAME_BYTES;

    /// Names `pin`. A name of more than [`MAX_NAME_BYTES`](Self::MAX_NAME_BYTES) is refused.
    pub fn new(pin: Pin, name: &str) -> Result<Self, SavedError> {
        Ok(Self { pin, tag: 0, name: name.try_into().or(Err(SavedError::TooLong))? })
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its record.
    pub fn to_bytes(&self) -> [u8; Self::BYTES] {
        let mut name = [0; NAME_BYTES];
        name.iter_mut().zip(self.name.bytes()).for_each(|(to, from)| *to = from);
        let (point, name_bytes) = (self.pin.row(0), self.name.len() as u8);
        zerocopy::transmute!(Record::new(FavouriteRow { point, tag: self.tag, name_bytes, name }))
    }

    /// The favourite whose record `bytes` start with.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, SavedError> {
        let row = Record::<FavouriteRow>::read(bytes)?;
        let name = row.name.get(..row.name_bytes.into()).and_then(|it| str::from_utf8(it).ok());
        let favourite = Self::new(Pin::from_row(&row.point), name.ok_or(SavedError::Damaged)?)?;
        Ok(Self { tag: row.tag, ..favourite })
    }
}
