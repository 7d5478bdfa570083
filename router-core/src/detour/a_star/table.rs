//! How a detour divides the buffer, and labels that carry a time beside their cost.

use core::cell::Cell;

use cairnway_formats::Penalty;

use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::search::frontier::{Frontier, Relax, State};
use crate::search::labels::{Layer, Link, Side, Vertex};
use crate::storage::Storage;

/// The sizes, in words, at which the CH potential and the search inside a cell work well on a real
/// map.
const POTENTIAL_WORDS: usize = 2300;
const INNER_WORDS: usize = 2800;
/// Neither gains from more words than this, and clearing them would only take time.
const MOST_WORDS: usize = 1 << 18;

/// The parts of the buffer: `| items so far | outer | potential | inner |`. Only the border between
/// the items and the outer table ever moves.
pub(super) struct Layout<'w> {
    pub(super) outer: &'w mut [u32],
    pub(super) potential: &'w mut [u32],
    pub(super) inner: &'w mut [u32],
}

impl<'w> Layout<'w> {
    pub(super) fn of(words: &'w mut [u32], written: usize) -> Result<Self> {
        let share = |wanted: usize, [least, most]: [usize; 2]| {
            wanted.min(words.len() / most).max(words.len() / least).min(MOST_WORDS)
        };
        let (potential, inner) = (share(POTENTIAL_WORDS, [8, 4]), share(INNER_WORDS, [4, 3]));
        let front = words.len() - potential - inner;
        let split = |words: &'w mut [u32], at: usize| {
            words.split_at_mut_checked(at).ok_or(Error::OutOfMemory)
        };
        let (front, back) = split(words, front)?;
        let ((_, outer), (potential, inner)) = (split(front, written)?, split(back, potential)?);
        Ok(Self { outer, potential, inner })
    }
}

/// A search that records the time at which each label is reached.
pub(super) struct TimedFrontier<'w> {
    pub(super) frontier: Frontier<'w>,
    pub(super) clock: Clock<'w>,
}

impl<'w> TimedFrontier<'w> {
    pub(super) fn over(
        words: &'w mut [u32],
        cost_model: &CostModel<'_>,
        state: &'w mut State,
    ) -> Result<Self> {
        // A slot takes at least 17 bytes and its time takes 4, so the times need 4 words in 21.
        let times = if cost_model.keeps_time() { (words.len() * 4).div_ceil(21) } else { 0 };
        let (table, times) =
            words.split_at_mut_checked(words.len() - times).ok_or(Error::OutOfMemory)?;
        let clock = Clock {
            times: Cell::from_mut(times).as_slice_of_cells(),
            dominance_unproven: Cell::new(false),
        };
        Ok(Self { frontier: Frontier::over(table, state).ok_or(Error::OutOfMemory)?, clock })
    }

    pub(super) fn bytes_in_use(&self) -> usize {
        let times = self.clock.times.len().min(self.frontier.state.labels as usize);
        self.frontier.bytes_in_use() + times * 4
    }
}

/// The time of arrival for each slot of a table. It is empty if there is no departure time.
#[derive(Clone)]
pub(super) struct Clock<'w> {
    times: &'w [Cell<u32>],
    /// Whether a path was dropped although the path that was kept is not proven to dominate it.
    pub(super) dominance_unproven: Cell<bool>,
}

impl Clock<'_> {
    fn slot(&self, link: Link) -> Option<&Cell<u32>> {
        self.times.get((link.0 as usize).wrapping_sub(1))
    }

    /// The cost and the time of the path to the label `link`, whose cost is `cost`.
    pub(super) fn so_far(&self, link: Link, cost: u32) -> Penalty {
        Penalty { cost, time: self.slot(link).map_or(0, Cell::get) }
    }

    /// Relaxes an arc by which a path reaches `head` with the cost and the time in `total`.
    ///
    /// One path dominates another, whatever happens later, if it arrives no later and is no more
    /// expensive even after waiting for the other. Where cost equals time, the cheaper path always
    /// does.
    pub(super) fn offer<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        scan: &mut impl Relax,
        head: (Layer, u32),
        total: Penalty,
        arm: Option<u32>,
    ) -> Result<()> {
        let weight = total.cost.saturating_sub(scan.from().cost);
        if self.times.is_empty() {
            return scan.relax(map, head, weight, arm);
        }
        let vertex = Vertex { side: Side::Forward, layer: head.0, id: head.1 };
        let known = scan
            .labels()
            .find(vertex)
            .map(|link| self.so_far(link, scan.labels().label(link).cost));
        if let Some(old) = known {
            let (kept, dropped) = if total.cost < old.cost { (total, old) } else { (old, total) };
            let wait = dropped.time.checked_sub(kept.time);
            self.dominance_unproven.set(
                self.dominance_unproven.get()
                    || wait.is_none_or(|wait| wait > dropped.cost - kept.cost),
            );
        }
        scan.relax(map, head, weight, arm)?;
        let written =
            scan.labels().find(vertex).filter(|&link| scan.labels().label(link).cost == total.cost);
        if let Some(time) = written
            .and_then(|link| self.slot(link))
            .filter(|_| known.is_none_or(|old| total.cost < old.cost))
        {
            time.set(total.time);
        }
        Ok(())
    }
}
