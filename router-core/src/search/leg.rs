//! One leg of a route: what a [`Search`](super::Search) asks of its method, and how a method that
//! only drives the search loop answers.

use crate::error::Result;
use crate::map::Map;
use crate::place::Spot;
use crate::router::Counts;
use crate::storage::Storage;

/// A way to search. Firmware links only the methods that it names.
pub trait Method: Solve {}

/// One step's work on a leg.
pub struct Job<'a, 'b, S> {
    pub(crate) map: &'a mut Map<'b, S>,
    /// The free part of the buffer. The leg's items go at its start.
    pub(crate) words: &'a mut [u32],
    /// The words of the buffer before that.
    pub(crate) held: usize,
    pub(crate) counts: &'a mut Counts,
    pub(crate) spots: [Spot; 2],
    /// The scans that this step may make.
    pub(crate) budget: u32,
    pub(crate) position: LegPosition,
}

/// Where a leg stands in its route.
#[derive(Clone, Copy)]
pub(crate) struct LegPosition {
    pub(crate) is_first: bool,
    pub(crate) is_only: bool,
    /// The hundredths of a second since the departure, if the method keeps time.
    pub(crate) elapsed: u32,
}

/// How far a leg has come.
pub enum LegStatus {
    Searching,
    NoRoute,
    Found(FoundLeg),
}

#[derive(Clone, Copy)]
pub struct FoundLeg {
    pub(crate) cost: u32,
    /// Unless it is proven the best, a lower bound on that.
    pub(crate) lower_bound: Option<u32>,
    /// The words of its items.
    pub(crate) words: usize,
    /// [`LegPosition::elapsed`] at its end.
    pub(crate) elapsed: u32,
}

/// The part of [`Method`] that only this crate can name.
pub trait Solve {
    /// What it keeps between the steps of one leg.
    type Progress: Default;

    fn solve<S: Storage>(
        &self,
        progress: &mut Self::Progress,
        job: Job<'_, '_, S>,
    ) -> Result<LegStatus>;

    /// Its bound on the leg before the first scan, if it has one.
    fn opening_bound(_: &Self::Progress) -> Option<u32> {
        None
    }
}
