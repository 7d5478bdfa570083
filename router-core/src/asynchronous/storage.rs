//! Storage that is read by an `async` function, and the [`Storage`] that stands for it.

use core::future::poll_fn;
use core::pin::pin;
use core::task::{Context, Poll, Waker};

use crate::storage::{ReadError, Storage};

/// Something that holds a map image, and is read by an `async` function.
#[allow(async_fn_in_trait, reason = "the executors of firmware do not need futures to be `Send`")]
pub trait AsyncStorage {
    /// How many bytes can be read. This may be more than the image has.
    fn size(&self) -> u64;

    /// Fills `buffer`, whose length is a whole number of [`SECTOR`](crate::SECTOR)s, starting at
    /// sector `first` of the image.
    async fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError>;

    /// Computes the CRC-32 of zlib and Ethernet, as [`Storage::crc32`] does.
    fn crc32(&self, bytes: &[u8]) -> u32 {
        cairnway_formats::page::crc32(bytes)
    }
}

impl<A: AsyncStorage> AsyncStorage for &mut A {
    fn size(&self) -> u64 {
        A::size(self)
    }

    async fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        A::read(self, first, buffer).await
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        A::crc32(self, bytes)
    }
}

/// The [`Storage`] of an [`AsyncRouter`](super::AsyncRouter). It answers every read with "not yet",
/// and the router then awaits the read before it repeats the call.
///
/// Where the core [has to wait](Storage::poll_read) for a read, this polls the driver until it is
/// done, and no other task runs meanwhile. That never ends if another task of the same executor
/// holds the driver's bus, so give such a router a cache of at least 16 pages.
pub struct Deferred<A> {
    storage: A,
    /// The outcome of the read that is under way, once it has been awaited.
    outcome: Option<Result<(), ReadError>>,
    /// The waker of the task that read last. Some drivers accept only their executor's wakers.
    waker: Waker,
}

impl<A: AsyncStorage> Deferred<A> {
    /// Wraps `storage`.
    pub fn new(storage: A) -> Self {
        Self { storage, outcome: None, waker: Waker::noop().clone() }
    }

    /// The storage inside.
    pub fn inner(&mut self) -> &mut A {
        &mut self.storage
    }

    /// Gives the storage back.
    pub fn into_inner(self) -> A {
        self.storage
    }

    /// Makes the `pending` read, if there is one that has not been made. Returns whether there was.
    pub(super) async fn fulfil(pending: Option<(&mut Self, u64, &mut [u8])>) -> bool {
        let Some((this, first, buffer)) = pending.filter(|(this, ..)| this.outcome.is_none())
        else {
            return false;
        };
        poll_fn(|context| {
            this.waker.clone_from(context.waker());
            Poll::Ready(())
        })
        .await;
        this.outcome = Some(this.storage.read(first, buffer).await);
        true
    }
}

impl<A: AsyncStorage> Storage for Deferred<A> {
    fn size(&self) -> u64 {
        self.storage.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        let mut read = pin!(self.storage.read(first, buffer));
        loop {
            if let Poll::Ready(outcome) = read.as_mut().poll(&mut Context::from_waker(&self.waker))
            {
                return outcome;
            }
        }
    }

    fn poll_read(&mut self, _: u64, _: &mut [u8]) -> Poll<Result<(), ReadError>> {
        self.outcome.take().map_or(Poll::Pending, Poll::Ready)
    }

    fn cancel_read(&mut self) {
        self.outcome = None;
    }

    fn crc32(&self, bytes: &[u8]) -> u32 {
        self.storage.crc32(bytes)
    }
}

/// Lets the executor run its other tasks once.
pub(super) async fn yield_now() {
    let mut has_yielded = false;
    poll_fn(|context| {
        if core::mem::replace(&mut has_yielded, true) {
            return Poll::Ready(());
        }
        context.waker().wake_by_ref();
        Poll::Pending
    })
    .await;
}
