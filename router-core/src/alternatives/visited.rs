//! The junctions that a walk has passed lately, by which it notices a loop or a U-turn.
//!
//! There are two hash tables. When the newer is half full, the older is emptied and takes its
//! place. A loop is therefore always noticed if it has no more junctions than a quarter of the
//! words.

use super::covered::{reduce, scramble};

const EMPTY: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub(super) struct Visited {
    /// How many junctions the newer table has.
    count: usize,
    is_second_newer: bool,
}

impl Visited {
    /// Forgets every junction. The other calls must be given the same `words`.
    pub(super) fn clear(&mut self, words: &mut [u32]) {
        *self = Self::default();
        words.fill(EMPTY);
    }

    /// Notes `junction`, and returns whether it has been passed before.
    pub(super) fn pass(&mut self, words: &mut [u32], junction: u32) -> bool {
        let (first, second) = words.split_at_mut_checked(words.len() / 2).unwrap_or_default();
        let (newer, older) = if self.is_second_newer { (second, first) } else { (first, second) };
        let was_in_older = slot(older, junction).is_some_and(|slot| *slot == junction);
        let was_in_newer = slot(newer, junction)
            .is_some_and(|slot| core::mem::replace(slot, junction) == junction);
        self.count += usize::from(!was_in_newer);
        if self.count >= newer.len() / 2 {
            older.fill(EMPTY);
            *self = Self { count: 0, is_second_newer: !self.is_second_newer };
        }
        was_in_older || was_in_newer
    }
}

/// The slot that has `junction`, or else the empty one that it would take.
fn slot(table: &mut [u32], junction: u32) -> Option<&mut u32> {
    let (before, after) = table.split_at_mut_checked(reduce(scramble(junction), table.len()))?;
    after.iter_mut().chain(before).find(|slot| **slot == junction || **slot == EMPTY)
}
