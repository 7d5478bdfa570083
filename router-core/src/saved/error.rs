//! Why something cannot be saved, or read back.

use core::fmt;

use cairnway_formats::saved::RecordError;

/// Why something cannot be saved, or read back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SavedError {
    /// The bytes are not such a record. That is so for memory that was never written.
    Absent,
    /// The record is damaged or cut short, as after a power cut while it was being written.
    Damaged,
    /// The record has this version, which a later release wrote.
    Version(u16),
    /// The name has too many bytes, or the trip has too many via points.
    TooLong,
}

impl From<RecordError> for SavedError {
    fn from(error: RecordError) -> Self {
        match error {
            RecordError::Absent => Self::Absent,
            RecordError::Damaged => Self::Damaged,
            RecordError::Version(version) => Self::Version(version),
        }
    }
}

impl fmt::Display for SavedError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absent => f.write_str("nothing is saved here"),
            Self::Damaged => f.write_str("the saved record is damaged or cut short"),
            Self::Version(version) => write!(f, "record version {version} needs a later release"),
            Self::TooLong => f.write_str("the name or the list of via points is too long to save"),
        }
    }
}

impl core::error::Error for SavedError {}
