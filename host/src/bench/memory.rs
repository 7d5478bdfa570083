//! How much RAM a method needs, found by running it in buffers of different sizes.

use cairnway_core::Error;

use super::{Bench, FIRST_BUFFER, Figures, LARGEST_BUFFER, Set, fits, mean};
use crate::{Answer, Medium, Method, Trip};

/// The first budget of a sweep.
const SMALLEST_BUDGET: usize = 4 << 10;

/// The results of a method from a card, in one size of buffer with the core's default cache.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The size of the buffer.
    pub ram_bytes: usize,
    /// The trips that it answered.
    pub answered: usize,
    /// The mean reads of their searches.
    pub reads: Option<f64>,
}

impl Bench<'_> {
    /// The least buffers, to within a hundredth, that answer 50%, 99% and all of `set` on mapped
    /// storage. `figures` are those of the same method and set.
    pub fn least_ram(
        &self,
        method: Method,
        set: &Set,
        figures: &Figures,
    ) -> Result<[Option<usize>; 3], Error> {
        let answered = figures.used.iter().zip(set.each());
        let mut trips: Vec<(usize, Trip)> =
            answered.filter_map(|(&used, trip)| Some((used?, Trip { method, ..trip }))).collect();
        trips.sort_by_key(|trip| trip.0);
        let (mut least, mut size, mut done) = ([None; 3], 0, 0);
        for (least, percent) in least.iter_mut().zip([50, 99, 100]) {
            let count = (set.trips.len() * percent).div_ceil(100);
            let Some(more) = trips.get(done..count) else { break };
            // The trip that used most goes first. Most others then fit its size at the first try.
            for (used, trip) in more.iter().rev() {
                size = self.least_for(trip, size, *used)?;
            }
            (*least, done) = (Some(size), count);
        }
        Ok(least)
    }

    /// The least buffer of at least `size` bytes that answers `trip`. The search for it starts
    /// at `guess`.
    fn least_for(&self, trip: &Trip, size: usize, guess: usize) -> Result<usize, Error> {
        let is_enough = |size| {
            let answer = self.within(Medium::Mapped(self.bytes), size, trip)?;
            Ok::<_, Error>(answer.is_some())
        };
        if is_enough(size)? {
            return Ok(size);
        }
        let (mut short, mut enough) = (size, guess.max(size + size / 16));
        while enough < LARGEST_BUFFER && !is_enough(enough)? {
            (short, enough) = (enough, enough + enough / 4);
        }
        while enough - short > (enough / 100).max(4) {
            let middle = short.midpoint(enough);
            *if is_enough(middle)? { &mut enough } else { &mut short } = middle;
        }
        Ok(enough)
    }

    /// Doubles the budget from 4 KiB, past the default 64 KiB and until every trip is answered.
    pub fn sweep(&self, method: Method, set: &Set) -> Result<Vec<SweepPoint>, Error> {
        let mut points = Vec::new();
        for ram_bytes in (0..).map(|round| SMALLEST_BUDGET << round) {
            let mut reads = Vec::new();
            for trip in set.each().map(|trip| Trip { method, ..trip }) {
                let answer = self.within(Medium::Sectors(self.bytes), ram_bytes, &trip)?;
                reads.extend(answer.map(|answer| answer.stats.search_reads));
            }
            points.push(SweepPoint { ram_bytes, answered: reads.len(), reads: mean(&reads) });
            let is_done = reads.len() == set.trips.len() && ram_bytes >= FIRST_BUFFER;
            if is_done || ram_bytes >= LARGEST_BUFFER {
                break;
            }
        }
        Ok(points)
    }

    /// The answer in a buffer of `size` bytes, unless that is too small.
    fn within(
        &self,
        medium: Medium<'_>,
        size: usize,
        trip: &Trip,
    ) -> Result<Option<Answer>, Error> {
        let mut buffer = crate::Buffer::new(size).map_err(|_| Error::OutOfMemory)?;
        let answer = match self.open(medium, &mut buffer, None) {
            Err(Error::OutOfMemory) => return Ok(None),
            opened => trip.answer(&mut opened?),
        };
        Ok(fits(&answer)?.then_some(answer))
    }
}
