//! Why a build fails.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// The result of any step of a build.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a build failed, worded for the person who ran it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A file's content is unusable.
    #[error("{}: {cause}", path.display())]
    Input {
        /// The file.
        path: PathBuf,
        /// The place in the file, what is wrong there and, where known, what to do.
        cause: String,
    },
    /// The network or the options are beyond what an image can hold.
    #[error("{0}")]
    Limit(String),
}

impl Error {
    /// Refuses `count` of `what` unless an image can have that many.
    pub(crate) fn within(count: usize, range: RangeInclusive<usize>, what: &str) -> Result<()> {
        if range.contains(&count) {
            return Ok(());
        }
        Err(Self::Limit(format!(
            "{count} {what}: an image has {} to {}",
            range.start(),
            range.end()
        )))
    }

    pub(crate) fn io(path: &Path, cause: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }

    pub(crate) fn input(path: &Path, cause: impl Into<String>) -> Self {
        Self::Input { path: path.to_owned(), cause: cause.into() }
    }
}
