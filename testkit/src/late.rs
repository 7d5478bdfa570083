//! Storage whose every read is late, and which checks that the core keeps its side of the contract.

use std::task::Poll;

use cairnway_core::update::{Flash, WriteError};
use cairnway_core::{AnyError, ReadError, Router, Settings, Storage};

/// What a destination holds while its read is under way.
const IN_TRANSIT: u8 = 0xD7;

/// Makes every read of some storage late, as DMA would.
///
/// It panics if the core asks for something else while a read is under way, moves the destination
/// or writes to it. The destination holds rubbish until the read is over.
pub struct Late<S> {
    /// The storage that has the data.
    pub inner: S,
    /// How often each read answers "not yet". It is 1 at first.
    pub delay: u32,
    /// If this is not zero, one in so many late reads fails in the end.
    pub fails_every: u32,
    /// How many late reads have begun.
    pub reads: u32,
    /// How many reads the core has waited for. It does that in `Router::open`, and when the cache
    /// is too small for one piece of work.
    pub waits: u32,
    /// How many reads were cancelled.
    pub cancels: u32,
    /// The sector, address and length of the read under way, and how often it has been asked for.
    pending: Option<((u64, usize, usize), u32)>,
}

impl<S: Storage> Late<S> {
    /// Wraps `inner`, which is then read by sector even if it is mapped.
    pub fn new(inner: S) -> Self {
        Self { inner, delay: 1, fails_every: 0, reads: 0, waits: 0, cancels: 0, pending: None }
    }

    /// Whether a read is under way.
    pub fn is_reading(&self) -> bool {
        self.pending.is_some()
    }

    fn idle(&mut self) -> &mut S {
        assert!(!self.is_reading(), "the storage was used while a read was under way");
        &mut self.inner
    }
}

impl<S: Storage> Storage for Late<S> {
    fn size(&self) -> u64 {
        self.inner.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.waits += 1;
        self.idle().read(first, buffer)
    }

    fn poll_read(&mut self, first: u64, buffer: &mut [u8]) -> Poll<Result<(), ReadError>> {
        let request = (first, buffer.as_ptr().addr(), buffer.len());
        let (begun, asks) = self.pending.take().unwrap_or_else(|| {
            self.reads += 1;
            buffer.fill(IN_TRANSIT);
            (request, 0)
        });
        assert_eq!(request, begun, "another read was asked for while one was under way");
        assert!(*buffer == *vec![IN_TRANSIT; buffer.len()], "the destination was written to");
        if asks < self.delay {
            self.pending = Some((request, asks + 1));
            return Poll::Pending;
        }
        let fails = self.fails_every != 0 && self.reads.is_multiple_of(self.fails_every);
        Poll::Ready(if fails { Err(ReadError) } else { self.inner.read(first, buffer) })
    }

    fn cancel_read(&mut self) {
        assert!(self.pending.take().is_some(), "no read was under way");
        self.cancels += 1;
    }
}

impl<S: Flash> Flash for Late<S> {
    fn erase_bytes(&self) -> u32 {
        self.inner.erase_bytes()
    }

    fn erase(&mut self, bytes: std::ops::Range<u64>) -> Result<(), WriteError> {
        self.idle().erase(bytes)
    }

    fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<(), WriteError> {
        self.idle().write(offset, bytes)
    }

    fn sync(&mut self) -> Result<(), WriteError> {
        self.idle().sync()
    }
}

/// Repeats `call` after every late or failed read, and returns its first other result.
///
/// # Panics
/// If a million calls are not enough.
pub fn repeat<T, E: Copy + Into<AnyError>>(mut call: impl FnMut() -> Result<T, E>) -> Result<T, E> {
    let is_final = |result: &Result<T, E>| !matches!(result, Err(e) if (*e).into().is_retryable());
    (0..1_000_000).map(|_| call()).find(is_final).expect("the call makes no progress")
}

/// Opens `image` with every read late, and a cache of `cache_bytes`. Zero gives the smallest cache,
/// which is one page.
///
/// # Panics
/// If the map does not open.
pub fn open<'b, 'i>(
    image: &'i [u8],
    buffer: &'b mut [u8],
    cache_bytes: usize,
) -> Router<'b, Late<&'i [u8]>> {
    let mut settings = Settings::default();
    settings.cache_bytes = Some(cache_bytes);
    let mut attempt = Router::try_open(Late::new(image), buffer, &settings);
    for _ in 0..1000 {
        attempt = match attempt {
            Err(unopened) if unopened.error().is_retryable() => unopened.retry(),
            _ => break,
        };
    }
    attempt.expect("the map does not open")
}
