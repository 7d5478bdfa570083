//! Storage that counts its reads, and fails some on request.

use cairnway_core::{ReadError, Storage};
use serde::Serialize;

use super::StorageModel;

/// Reads, and their modelled time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Reads {
    /// The calls of [`Storage::read`], failed ones included.
    pub reads: u64,
    /// The bytes that they asked for.
    pub bytes: u64,
    /// Their latency and transfer time. The processor's time is not modelled.
    pub modelled_ms: f64,
}

impl Reads {
    pub(super) fn add(&mut self, other: Self) {
        (self.reads, self.bytes) = (self.reads + other.reads, self.bytes + other.bytes);
        self.modelled_ms = ((self.modelled_ms + other.modelled_ms) * 1e3).round() / 1e3;
    }
}

/// The storage of a modelled device.
pub(super) struct Card<'a> {
    image: &'a [u8],
    model: StorageModel,
    /// The share of reads that fail.
    pub(super) error_rate: f64,
    pub(super) errors: u64,
    random: fastrand::Rng,
    pending: (u64, u64),
}

impl<'a> Card<'a> {
    pub(super) fn new(image: &'a [u8], model: StorageModel, seed: u64) -> Self {
        let random = fastrand::Rng::with_seed(seed);
        Self { image, model, error_rate: 0.0, errors: 0, random, pending: (0, 0) }
    }

    /// The reads since the last call.
    pub(super) fn take_reads(&mut self) -> Reads {
        let (reads, bytes) = std::mem::take(&mut self.pending);
        Reads { reads, bytes, modelled_ms: self.model.milliseconds(reads, bytes) }
    }
}

impl Storage for Card<'_> {
    fn size(&self) -> u64 {
        self.image.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        self.pending = (self.pending.0 + 1, self.pending.1 + buffer.len() as u64);
        if self.error_rate > 0.0 && self.random.f64() < self.error_rate {
            self.errors += 1;
            // A real card may leave garbage in the buffer after a failed read.
            buffer.fill(0xA5);
            return Err(ReadError);
        }
        Storage::read(&mut self.image, first, buffer)
    }

    #[inline]
    fn mapped(&self) -> Option<&[u8]> {
        self.model.mapped.then_some(self.image)
    }
}
