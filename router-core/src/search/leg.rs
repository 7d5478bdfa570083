//! The interface between a [`Search`](super::Search) and its method. A leg is the part of a route
//! between two consecutive waypoints, and a method solves one leg at a time.

use core::task::Poll;

use super::outcome::Remedy;
use crate::error::Result;
use crate::map::Map;
use crate::place::Spot;
use crate::router::{Counts, Router};
use crate::storage::Storage;
use crate::time::Time;

/// A way to search. Firmware links only the methods that it names.
pub trait Method: Solve {}

/// Everything that a method needs for one step of work on a leg.
pub struct Job<'a, 'b, S> {
    pub(crate) map: &'a mut Map<'b, S>,
    /// The free part of the buffer. The method writes the leg's items at its start.
    pub(crate) words: &'a mut [u32],
    /// How many words of the buffer are in use before `words`.
    pub(crate) held: usize,
    pub(crate) counts: &'a mut Counts,
    pub(crate) spots: [Spot; 2],
    /// The most scans that this step may make.
    pub(crate) budget: u32,
    pub(crate) position: LegPosition,
    /// Whether a search that overflows the buffer may give a route that it has not proven. Such a
    /// route may turn round where the hierarchy charges nothing for it, so the caller has to walk it.
    pub(crate) takes_unproven: bool,
}

impl<'b, S> Job<'_, 'b, S> {
    /// The same job, without its first `words`.
    pub(crate) fn after(&mut self, words: usize) -> Job<'_, 'b, S> {
        Job {
            map: self.map,
            words: self.words.get_mut(words..).unwrap_or_default(),
            held: self.held + words,
            counts: self.counts,
            ..*self
        }
    }
}

/// Where a leg stands in its route.
#[derive(Clone, Copy)]
pub(crate) struct LegPosition {
    pub(crate) is_first: bool,
    pub(crate) legs_after: usize,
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
    pub(crate) cost: u64,
    /// A lower bound on the cost of the best leg, or `None` if this one is proven to be the best.
    pub(crate) lower_bound: Option<u64>,
    /// How many words its items take.
    pub(crate) words: usize,
    /// The value of [`LegPosition::elapsed`] at the end of the leg.
    pub(crate) elapsed: u32,
    pub(crate) uses_avoided: bool,
    pub(crate) remedy: Option<Remedy>,
}

/// How far a navigator has come along the stored route.
#[derive(Clone, Copy)]
pub struct Travelled {
    pub(crate) decimetres: u32,
    /// The time of the last fix that had one.
    pub(crate) now: Option<Time>,
    /// Whether the navigator's own search has just stored the route.
    pub(crate) is_found: bool,
    /// The most edges to walk in this call.
    pub(crate) edges: u32,
}

/// The part of [`Method`] that only this crate can name.
pub trait Solve {
    /// What the method keeps between the steps of one leg.
    type Progress: Default;
    /// What a navigator keeps in order to count the method's delays along the stored route.
    type Schedule: Default;

    fn solve<S: Storage>(
        &self,
        progress: &mut Self::Progress,
        job: Job<'_, '_, S>,
    ) -> Result<LegStatus>;

    /// The lower bound on the leg's cost that the method had before its first scan, if it had one.
    fn opening_bound(_: &Self::Progress) -> Option<u32> {
        None
    }

    /// Whether a leg may differ with the time at which it is begun.
    fn depends_on_time(&self) -> bool {
        false
    }

    /// Moves the method's departure on, for a search that a navigator begins at a fix of this time.
    fn depart_at(&mut self, _: &mut Self::Schedule, _: Option<Time>) {}

    /// The hundredths of a second that the method adds to the rest of the stored route.
    fn delay_ahead<S: Storage>(
        &self,
        _: &mut Self::Schedule,
        _: &mut Router<'_, S>,
        _: Travelled,
    ) -> Result<Poll<u32>> {
        Ok(Poll::Ready(0))
    }
}
