//! Bounds the work of one call along a route.

use core::task::Poll;

use crate::error::{Error, Result};

/// How many more pieces of work a call may do. A piece is one edge, arc or segment of the route.
///
/// Running out stops the work just as a late read does, so one way of resuming serves both.
pub(crate) struct Budget {
    left: u32,
    has_run_out: bool,
}

impl Budget {
    /// Allows `pieces`, and at least one.
    pub(crate) fn new(pieces: u32) -> Self {
        Self { left: pieces.max(1), has_run_out: false }
    }

    pub(crate) fn unlimited() -> Self {
        Self::new(u32::MAX)
    }

    pub(crate) fn left(&self) -> u32 {
        self.left
    }

    /// Pays for the next piece. That piece must leave something done, or a call with a budget of one
    /// would never get on.
    pub(crate) fn spend(&mut self) -> Result<()> {
        match self.left {
            0 => return Err(self.run_out()),
            u32::MAX => {}
            _ => self.left -= 1,
        }
        Ok(())
    }

    /// Stops the work, for a part of it that has counted its own pieces.
    pub(crate) fn run_out(&mut self) -> Error {
        self.has_run_out = true;
        Error::WouldBlock
    }

    /// The `outcome` of the work, with running out as [`Poll::Pending`].
    pub(crate) fn poll<T>(self, outcome: Result<T>) -> Result<Poll<T>> {
        if self.has_run_out { Ok(Poll::Pending) } else { outcome.map(Poll::Ready) }
    }
}
