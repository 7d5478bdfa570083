//! Why a target is not flashed.

use std::io;

use cairnway_core::update::UpdateError;

/// Why a target is not flashed, worded for the person who ran it. Unless it was being overwritten,
/// its current map is as it was.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FlashError {
    /// A call to the operating system failed.
    #[error("{0}")]
    Io(#[from] io::Error),
    /// The new map is unusable.
    #[error("{0}")]
    Source(UpdateError),
    /// The core's updater failed.
    #[error("{0}")]
    Update(#[from] UpdateError),
    /// The target does not exist.
    #[error(
        "there is no such folder, device or file; to make the image of a chip, give its --size"
    )]
    Missing,
    /// The target is a pipe, a terminal or the like.
    #[error("not a folder, a block device or an ordinary file")]
    WrongKind,
    /// The target, or a partition of it, is mounted at this path.
    #[error("it is mounted at {0}; flash to that folder, or unmount it first")]
    Mounted(String),
    /// Another program is using the target.
    #[error("it is in use: mounted, or being flashed")]
    Busy,
    /// The target holds data that is not Cairnway's.
    #[error("it does not hold a Cairnway layout; --init takes it over, and destroys what it holds")]
    Foreign,
    /// The sizes that were given do not suit the target.
    #[error("{0}")]
    Geometry(String),
    /// The map is larger than the target.
    #[error("the map has {bytes} bytes, and there is room for {room}")]
    TooLarge {
        /// The size of the map.
        bytes: u64,
        /// The most that fits.
        room: u64,
    },
    /// The map fits only in place of the current one.
    #[error(
        "there is room for one map only: this one has {bytes} bytes, and {room} are free beside \
         the current one. --overwrite replaces that, and leaves no map if it is interrupted"
    )]
    RoomForOne {
        /// The size of the map.
        bytes: u64,
        /// The most that fits beside the current one.
        room: u64,
    },
    /// What was written is not what was read.
    #[error("the new map did not read back as it was written; the medium may be worn out")]
    ReadBack,
    /// The other slot has no valid map.
    #[error("there is no previous map to return to: {0}")]
    NoPrevious(UpdateError),
}
