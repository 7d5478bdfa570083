//! Why there is no map, or why a new one is refused.

use core::fmt;

use crate::storage::{ReadError, WriteError};

pub(super) type Result<T> = core::result::Result<T, UpdateError>;

/// Why there is no map, or why a new one is refused. None of these harms the current map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum UpdateError {
    /// The slot, or the device, has no map.
    NoMap,
    /// The bytes are not those of a map image.
    NotAMap,
    /// The image or the layout needs a later release.
    Unsupported,
    /// The stored map fails its checksums.
    Damaged,
    /// The map was not signed for the key.
    Signature,
    /// The map is larger than the storage.
    TooLarge,
    /// The map fits only in place of the current one. [`overwrite`](super::Slots::overwrite) allows
    /// that.
    RoomForOne,
    /// A chunk starts after the [`wanted`](super::Slots::wanted) offset, or a page was garbled on
    /// its way. Send again from that offset.
    Resend,
    /// The map has not all been received.
    Incomplete,
    /// The flash cannot erase the layout's blocks, or cannot write single sectors.
    Geometry,
    /// A read failed.
    Read,
    /// An erase or a write failed, or the commit record did not read back as it was written.
    Write,
}

impl From<ReadError> for UpdateError {
    fn from(_: ReadError) -> Self {
        Self::Read
    }
}

impl From<WriteError> for UpdateError {
    fn from(_: WriteError) -> Self {
        Self::Write
    }
}

impl fmt::Display for UpdateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoMap => "there is no map",
            Self::NotAMap => "not a Cairnway map image",
            Self::Unsupported => "the map or the layout needs a later release",
            Self::Damaged => "the stored map is damaged",
            Self::Signature => "the map was not signed for this key",
            Self::TooLarge => "the map is larger than the storage",
            Self::RoomForOne => "there is room for one map only",
            Self::Resend => "a part of the map was lost or garbled on its way",
            Self::Incomplete => "the map has not all been received",
            Self::Geometry => "the flash cannot erase or write the layout's blocks",
            Self::Read => "the storage could not be read",
            Self::Write => "the storage could not be written",
        })
    }
}

impl core::error::Error for UpdateError {}
