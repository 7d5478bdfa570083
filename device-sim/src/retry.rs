//! Repeats a call of the core after a failed read, as firmware would.

use cairnway_core::Error;

/// The most times that one call is made while its reads keep failing.
pub(crate) const ATTEMPTS: u32 = 200;

/// The first outcome of `call` that is not [`Error::Read`], or that error after [`ATTEMPTS`] calls.
pub(crate) fn retry<T>(mut call: impl FnMut() -> Result<T, Error>) -> Result<T, Error> {
    let mut outcomes = (0..ATTEMPTS).map(|_| call());
    outcomes.find(|outcome| !matches!(outcome, Err(Error::Read))).unwrap_or(Err(Error::Read))
}
