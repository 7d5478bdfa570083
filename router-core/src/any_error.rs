//! One error type for firmware, into which `?` turns every error of this crate.

use core::fmt;

use crate::conditions::TrafficError;
use crate::course::{CourseError, ImportError};
use crate::error::{Error, OpenError};
use crate::opening::Unopened;
use crate::places::QueryError;
use crate::saved::SavedError;
use crate::storage::{ReadError, Storage, WriteError};
use crate::update::UpdateError;

/// Any error of this crate, with nothing lost. Return it from a function that makes several kinds
/// of call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum AnyError {
    /// A query has no answer.
    Query(Error),
    /// A map does not open.
    Open(OpenError),
    /// A traffic file does not open.
    Traffic(TrafficError),
    /// There is no map, or a new one is refused.
    Update(UpdateError),
    /// Something cannot be saved, or read back.
    Saved(SavedError),
    /// A course file does not open.
    Course(CourseError),
    /// A GPX file gives no course.
    Import(ImportError),
    /// A text cannot be searched for.
    Text(QueryError),
}

impl AnyError {
    /// Whether a read is under way, so that the same call should be made again later.
    pub fn would_block(self) -> bool {
        matches!(
            self,
            Self::Query(Error::WouldBlock)
                | Self::Open(OpenError::WouldBlock)
                | Self::Traffic(TrafficError::WouldBlock)
                | Self::Update(UpdateError::WouldBlock)
        )
    }

    /// Whether a read was late or has failed, so that the same call may yet succeed.
    pub fn is_retryable(self) -> bool {
        match self {
            Self::Query(error) => error.is_retryable(),
            Self::Open(error) => error.is_retryable(),
            Self::Traffic(error) => matches!(error, TrafficError::Read | TrafficError::WouldBlock),
            Self::Update(error) => error == UpdateError::Read || error.is_pause(),
            Self::Saved(_) => false,
            Self::Course(error) => error == CourseError::Read,
            Self::Import(_) | Self::Text(_) => false,
        }
    }
}

impl From<Error> for AnyError {
    fn from(error: Error) -> Self {
        Self::Query(error)
    }
}

impl From<OpenError> for AnyError {
    fn from(error: OpenError) -> Self {
        if let OpenError::Query(error) = error { Self::Query(error) } else { Self::Open(error) }
    }
}

impl<S: Storage> From<Unopened<'_, '_, S>> for AnyError {
    fn from(unopened: Unopened<'_, '_, S>) -> Self {
        Self::Open(unopened.into())
    }
}

impl From<TrafficError> for AnyError {
    fn from(error: TrafficError) -> Self {
        Self::Traffic(error)
    }
}

impl From<UpdateError> for AnyError {
    fn from(error: UpdateError) -> Self {
        Self::Update(error)
    }
}

impl From<SavedError> for AnyError {
    fn from(error: SavedError) -> Self {
        Self::Saved(error)
    }
}

impl From<CourseError> for AnyError {
    fn from(error: CourseError) -> Self {
        Self::Course(error)
    }
}

impl From<ImportError> for AnyError {
    fn from(error: ImportError) -> Self {
        Self::Import(error)
    }
}

impl From<QueryError> for AnyError {
    fn from(error: QueryError) -> Self {
        Self::Text(error)
    }
}

impl From<ReadError> for AnyError {
    fn from(error: ReadError) -> Self {
        Self::Query(error.into())
    }
}

impl From<WriteError> for AnyError {
    fn from(error: WriteError) -> Self {
        Self::Update(error.into())
    }
}

impl fmt::Display for AnyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Query(error) => error.fmt(f),
            Self::Open(error) => error.fmt(f),
            Self::Traffic(error) => error.fmt(f),
            Self::Update(error) => error.fmt(f),
            Self::Saved(error) => error.fmt(f),
            Self::Course(error) => error.fmt(f),
            Self::Import(error) => error.fmt(f),
            Self::Text(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for AnyError {}
