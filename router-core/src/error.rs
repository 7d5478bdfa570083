//! Why a map does not open, and why a query has no answer.

use core::fmt;

use crate::storage::ReadError;

pub(crate) type Result<T> = core::result::Result<T, Error>;

/// Why a query has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// No roads that the profile may use lead from the start to the destination.
    NoRoute,
    /// The profile has no road within the snapping radius.
    NoRoadNearby,
    /// The buffer is too small for this search.
    OutOfMemory,
    /// A page that the query needs is damaged. The rest of the map still works.
    CorruptMap,
    /// The storage failed. The same call can be made again, and goes on where it stopped.
    Read,
    /// The search has ended or another has begun, the route being walked was replaced, or the
    /// traffic was opened for another profile.
    Stale,
    /// The image was built without the data that this method needs.
    MissingData,
    /// A [late read](crate::Storage::poll_read) is under way. Make the same call again later, and
    /// it goes on where it stopped.
    WouldBlock,
    /// A [`Place`](crate::Place) is from another build of the map. Snap its coordinate again.
    OtherMap,
    /// A page of a course file that the call needs is damaged.
    CorruptCourse,
}

impl Error {
    /// Whether a read was late or has failed. The same call can then be made again, and goes on
    /// where it stopped.
    #[inline]
    pub fn is_retryable(self) -> bool {
        matches!(self, Self::Read | Self::WouldBlock)
    }
}

impl From<ReadError> for Error {
    fn from(_: ReadError) -> Self {
        Self::Read
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoRoute => "no route joins these places",
            Self::NoRoadNearby => "there is no road nearby",
            Self::OutOfMemory => "the buffer is too small for this search",
            Self::CorruptMap => "the map is damaged",
            Self::Read => "the storage could not be read",
            Self::Stale => "the search or the route was replaced",
            Self::MissingData => "the map has no data for this method",
            Self::WouldBlock => "a read is under way",
            Self::OtherMap => "the place is from another build of the map",
            Self::CorruptCourse => "the course file is damaged",
        })
    }
}

impl core::error::Error for Error {}

/// Why a map does not open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum OpenError {
    /// The storage does not start with a map image.
    NotAMap,
    /// The image has this format version, which a later release wrote.
    Version(u16),
    /// The image cannot be used without a section of this kind, which a later release wrote.
    UnknownSection(u16),
    /// The storage ends before the image does.
    Truncated,
    /// The image has no profile of that name.
    NoSuchProfile,
    /// The buffer is too small even to read the map.
    OutOfMemory,
    /// The header or the directory is damaged.
    CorruptMap,
    /// The storage failed.
    Read,
    /// A [late read](crate::Storage::poll_read) is under way.
    WouldBlock,
    /// The map did open, and a query on it has no answer. Only `?` makes this, in a function that
    /// returns an `OpenError`. [`AnyError`](crate::AnyError) suits such a function better.
    Query(Error),
}

impl OpenError {
    /// Whether a read was late or has failed, so that another attempt may succeed.
    pub fn is_retryable(self) -> bool {
        matches!(self, Self::Read | Self::WouldBlock)
    }
}

impl From<Error> for OpenError {
    fn from(error: Error) -> Self {
        match error {
            Error::Read => Self::Read,
            Error::OutOfMemory => Self::OutOfMemory,
            Error::CorruptMap => Self::CorruptMap,
            Error::WouldBlock => Self::WouldBlock,
            _ => Self::Query(error),
        }
    }
}

impl fmt::Display for OpenError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAMap => f.write_str("not a Cairnway map image"),
            Self::Version(version) => write!(f, "format version {version} needs a later release"),
            Self::UnknownSection(kind) => write!(f, "section kind {kind} needs a later release"),
            Self::Truncated => f.write_str("the image is cut short"),
            Self::NoSuchProfile => f.write_str("the image has no such profile"),
            Self::OutOfMemory => f.write_str("the buffer is too small to open the map"),
            Self::CorruptMap => f.write_str("the header or the directory is damaged"),
            Self::Read => Error::Read.fmt(f),
            Self::WouldBlock => Error::WouldBlock.fmt(f),
            Self::Query(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for OpenError {}
