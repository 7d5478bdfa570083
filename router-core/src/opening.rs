//! Opens a map in a way that can be repeated, and that gives everything back if it fails.

#![allow(clippy::result_large_err, reason = "a router is larger still, and there is no heap")]

use core::fmt;

use cairnway_formats::header::Header;

use crate::error::OpenError;
use crate::map::{self, Map, Settings};
use crate::pages::Transit;
use crate::router::Router;
use crate::storage::Storage;

/// A map that has not opened, or not yet. It still has the storage and the buffer.
///
/// ```no_run
/// # use cairnway_core::{OpenError, Router, Settings, Storage};
/// # fn open<S: Storage>(card: S, buffer: &mut [u8]) -> Result<Router<'_, S>, OpenError> {
/// let mut attempt = Router::try_open(card, buffer, &Settings::default());
/// loop {
///     match attempt {
///         Ok(router) => return Ok(router),
///         Err(unopened) if unopened.error() == OpenError::WouldBlock => {
///             // Do something else while the read is under way.
///             attempt = unopened.retry();
///         }
///         Err(unopened) => {
///             let error = unopened.error();
///             let (_card, _buffer) = unopened.into_parts();
///             return Err(error);
///         }
///     }
/// }
/// # }
/// ```
#[must_use = "it has the storage and the buffer, and a read may be under way"]
pub struct Unopened<'b, 's, S> {
    storage: S,
    buffer: &'b mut [u8],
    settings: Settings<'s>,
    error: OpenError,
    /// Set once the first sector has been read. The buffer then holds a cache of pages.
    reading: Option<(Header, Transit)>,
}

impl<'b, S: Storage> Router<'b, S> {
    /// Does what [`open_with`](Self::open_with) does, but lets reads be late, and keeps the storage
    /// and the buffer if the map does not open.
    pub fn try_open<'s>(
        storage: S,
        buffer: &'b mut [u8],
        settings: &Settings<'s>,
    ) -> Result<Self, Unopened<'b, 's, S>> {
        Unopened::new(storage, buffer, settings).retry()
    }
}

impl<'b, 's, S: Storage> Unopened<'b, 's, S> {
    pub(crate) fn new(storage: S, buffer: &'b mut [u8], settings: &Settings<'s>) -> Self {
        Self { storage, buffer, settings: *settings, error: OpenError::Read, reading: None }
    }

    /// The storage, and the first sector and the destination of the read that would block.
    #[cfg(feature = "async")]
    pub(crate) fn pending(&mut self) -> Option<(&mut S, u64, &mut [u8])> {
        let (first, bytes) = match &self.reading {
            Some((header, transit)) => transit.pending(header.page_size()?)?,
            None => (0, 0..cairnway_formats::page::SECTOR),
        };
        Some((&mut self.storage, first, map::bytes_of(words(self.buffer)).get_mut(bytes)?))
    }

    /// Why the map has not opened.
    pub fn error(&self) -> OpenError {
        self.error
    }

    /// Tries again. After a late or a failed read it goes on where it stopped, and after any other
    /// error it starts from the beginning.
    pub fn retry(self) -> Result<Router<'b, S>, Self> {
        let Self { mut storage, buffer, settings, reading, .. } = self;
        let failed = |storage, buffer, error: OpenError, reading: Option<_>| {
            let reading = reading.filter(|_| error.is_retryable());
            Err(Self { storage, buffer, settings, error, reading })
        };
        let header = match reading {
            Some((header, _)) => header,
            None => {
                match map::read_header(&mut storage, map::bytes_of(words(buffer)), S::poll_read) {
                    Ok(header) => header,
                    Err(error) => return failed(storage, buffer, error, None),
                }
            }
        };
        // A buffer that has been divided cannot be joined again. So the map is opened on a loan of
        // the buffer, and only then laid over the buffer itself, in just the same way.
        let mut trial = match Map::lay_out(storage, header, words(buffer), &settings) {
            Ok((trial, _)) => trial,
            Err((storage, error)) => return failed(storage, buffer, error, None),
        };
        match reading {
            Some((_, transit)) => trial.pages.transit = transit,
            None => trial.forget(),
        }
        let outcome = trial.load(settings.profile);
        if outcome.is_err_and(|error| !error.is_retryable()) {
            trial.pages.cancel_read();
        }
        let (contents, transit, reads) = (trial.contents(), trial.pages.transit, trial.pages.reads);
        let storage = trial.pages.storage;
        if let Err(error) = outcome {
            return failed(storage, buffer, error, Some((header, transit)));
        }
        match Map::lay_out(storage, header, words(buffer), &settings) {
            Ok((mut map, words)) => {
                map.set_contents(contents);
                (map.pages.transit, map.pages.reads) = (transit, reads);
                Ok(Router::over(map, words))
            }
            // This cannot happen, since the same layout has just been made.
            Err((storage, error)) => failed(storage, &mut [], error, None),
        }
    }

    /// Gives access to the storage, for the firmware's own purposes.
    pub fn storage(&mut self) -> &mut S {
        &mut self.storage
    }

    /// Stops any read that is under way, and gives back the storage and the buffer.
    pub fn into_parts(mut self) -> (S, &'b mut [u8]) {
        if self.error == OpenError::WouldBlock {
            self.storage.cancel_read();
        }
        (self.storage, self.buffer)
    }
}

fn words(buffer: &mut [u8]) -> &mut [u32] {
    bytemuck::pod_align_to_mut(buffer).1
}

#[cfg(feature = "defmt")]
impl<S> defmt::Format for Unopened<'_, '_, S> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::Format::format(&self.error, f);
    }
}

impl<S> fmt::Debug for Unopened<'_, '_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl<S: Storage> From<Unopened<'_, '_, S>> for OpenError {
    fn from(unopened: Unopened<'_, '_, S>) -> Self {
        let error = unopened.error;
        unopened.into_parts();
        error
    }
}
