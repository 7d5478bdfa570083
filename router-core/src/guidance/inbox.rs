//! The fixes that a follower has been given and has not finished with.

use super::fix::Fix;
use crate::error::{Error, Result};

/// How far the work on a fix has come.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Handling {
    #[default]
    New,
    Matching,
    Matched,
}

#[derive(Clone, Default)]
pub(super) struct Inbox {
    /// The fix that is being worked on.
    pub(super) current: Option<Fix>,
    pub(super) handling: Handling,
    /// The newest of the fixes that have come since.
    waiting: Option<Fix>,
    /// Whether the last fix was posted, so that steps do the work on it.
    pub(super) is_posted: bool,
    /// The error that ended the last call, unless that was only a late read.
    failure: Option<Error>,
}

impl Inbox {
    /// Takes a fix. One that is given again before it is finished with counts once.
    ///
    /// The work on the current fix goes on, because on a slow card no fix might ever be finished
    /// otherwise. After a failed read it is dropped instead, since that page may never be read.
    pub(super) fn put(&mut self, fix: &Fix, is_posted: bool) {
        self.is_posted = is_posted;
        if self.waiting.or(self.current) == Some(*fix) {
            return;
        }
        self.waiting = Some(*fix);
        if self.failure.take().is_some() || self.current.is_none() {
            self.take_next();
        }
    }

    /// Finishes with the current fix. Returns whether there is another.
    pub(super) fn take_next(&mut self) -> bool {
        (self.current, self.handling) = (self.waiting.take(), Handling::New);
        self.current.is_some()
    }

    /// Notes the `outcome` of a call. An error that repeating cannot cure ends the work on all fixes.
    pub(super) fn note<T>(&mut self, outcome: Result<T>) -> Result<T> {
        self.failure = outcome.as_ref().err().copied().filter(|&error| error != Error::WouldBlock);
        if self.has_given_up() {
            (self.current, self.waiting) = (None, None);
        }
        outcome
    }

    /// Whether nothing more is to be done before the next fix.
    pub(super) fn has_given_up(&self) -> bool {
        self.failure.is_some_and(|error| !error.is_retryable())
    }
}
