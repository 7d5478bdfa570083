//! Keeps the alternatives in the buffer, behind the stored route.
//!
//! The routes always lie in the order of their numbers, going round from the stored one. Another
//! becomes the stored route when all of them are rotated.

use super::hierarchy::MOST_DOUBTFUL;
use super::limits::MAX_ALTERNATIVES;
use crate::detour::words::shift;
use crate::error::{Error, Result};
use crate::router::Router;

/// The most alternatives and candidates together. Doubtful ones come only beside a single other.
pub(super) const MOST_CANDIDATES: usize = 1 + MOST_DOUBTFUL;
const _: () = assert!(MOST_CANDIDATES >= MAX_ALTERNATIVES);

#[derive(Clone, Copy)]
pub(super) struct Shelf {
    /// The words of each route, from the best one on. They are zero after the last.
    lengths: [usize; 1 + MOST_CANDIDATES],
    /// The number of the stored route.
    pub(super) selected: usize,
}

impl Shelf {
    pub(super) fn new(best: usize) -> Self {
        let mut shelf = Self { lengths: Default::default(), selected: 0 };
        shelf.push(best);
        shelf
    }

    /// How many words the routes before the one of this `number` take.
    pub(super) fn before(&self, number: usize) -> usize {
        self.lengths.iter().take(number).sum()
    }

    /// How many words all the routes take.
    pub(super) fn words(&self) -> usize {
        self.before(usize::MAX)
    }

    /// Adds the route that lies in the `words` behind the last.
    pub(super) fn push(&mut self, words: usize) {
        if let Some(length) = self.lengths.iter_mut().find(|length| **length == 0) {
            *length = words;
        }
    }

    /// Drops the route of this `number`, while the best is the stored one.
    pub(super) fn remove(&mut self, words: &mut [u32], number: usize) -> Result<()> {
        shift(words, self.before(number + 1)..self.words(), self.before(number))?;
        self.lengths.iter_mut().skip(number).rev().fold(0, |next, it| core::mem::replace(it, next));
        Ok(())
    }

    /// Makes the route of this `number` the stored one.
    pub(super) fn select<S>(&mut self, router: &mut Router<'_, S>, number: usize) -> Result<()> {
        let length = self.lengths.get(number).copied().ok_or(Error::NoRoute)?;
        if number == self.selected {
            return Ok(());
        }
        let all = router.words.get_mut(..self.words()).ok_or(Error::Stale)?;
        let (old, new) = (self.before(self.selected), self.before(number));
        let start = if new >= old { new - old } else { all.len() + new - old };
        // Three reversals rotate a slice, and take less flash than `rotate_left`.
        let (front, back) = all.split_at_mut_checked(start).ok_or(Error::Stale)?;
        front.reverse();
        back.reverse();
        all.reverse();
        (self.selected, router.route_words) = (number, length);
        router.route_generation = router.route_generation.wrapping_add(1);
        Ok(())
    }
}
