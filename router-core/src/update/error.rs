//! Why there is no map, or why a new one is refused.

use core::fmt;

use crate::storage::{ReadError, WriteError};

pub(super) type Result<T> = core::result::Result<T, UpdateError>;

/// Why there is no map, or why a new one is refused. None of these harms the current map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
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
    /// A [late read](crate::Storage::poll_read) is under way. Make the same call again later.
    WouldBlock,
    /// The call has read as many pages as its [limit](super::Slots::limit_pages) allows. Make it
    /// again.
    Unfinished,
    /// The map in use was chosen while the other could not be read. That one now proves better, and
    /// an update would overwrite it. Call [`current`](super::Slots::current) again, and change to the
    /// map that it gives.
    BetterMap,
}

impl UpdateError {
    /// Whether the call has only paused, and goes on when it is made again.
    pub fn is_pause(self) -> bool {
        matches!(self, Self::WouldBlock | Self::Unfinished)
    }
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
            Self::WouldBlock => "a read is under way",
            Self::Unfinished => "the call has more pages to read",
            Self::BetterMap => "the other map can be read again, and should be used",
        })
    }
}

impl core::error::Error for UpdateError {}
