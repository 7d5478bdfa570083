//! The rules that decide which label is scanned next, and when the search stops.
//!
//! The bidirectional rules need consistent heuristics. Rounding leaves each heuristic below a
//! consistent one by at most an amount called the *slack*.
//!
//! Let Q be a best route. Until Q is found, each side has a queued label on Q with its true cost,
//! and the forward one comes first along Q. Every proof below looks at those two labels.

use core::cell::Cell;

use super::heap::Heaps;
use super::tuning::Queue;
use crate::error::Result;
use crate::map::Map;
use crate::search::frontier::{Frontier, Heuristic, Offer, Order};
use crate::search::labels::{Link, Side, Sides, Vertex};
use crate::storage::Storage;

/// How far the two sides have come.
#[derive(Default)]
pub(super) struct ScanState {
    /// The lower bound on the whole route that was known before the first scan.
    pub(super) opening: u32,
    pub(super) slack: u32,
    /// The key that each side popped last. No label in that side's queue has a lower one.
    keys: Sides<Cell<u32>>,
    side: Cell<Side>,
    heap_lengths: Sides<Cell<u32>>,
}

impl ScanState {
    /// The state for the same search after its queues have been emptied.
    pub(super) fn restarted(&self) -> Self {
        Self { opening: self.opening, slack: self.slack, ..Self::default() }
    }
}

/// A [`ScanRule`] combined with one kind of queue.
pub(super) struct Ordered<'a, R, Q> {
    pub(super) rule: R,
    pub(super) queue: Q,
    pub(super) heap: &'a [Cell<u32>],
    pub(super) scan_state: &'a ScanState,
}

pub(super) trait ScanRule: Copy {
    /// The sides that scan. A side that does not scan keeps its roots, and the other meets it
    /// there.
    const SIDES: &[Side] = &Side::BOTH;

    /// The key with which to queue `offer`, or `None` if it cannot lead to a better route.
    #[inline]
    fn key<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        offer: Offer<'_, '_>,
        _: &ScanState,
    ) -> Result<Option<u32>> {
        offer.key(map, heuristic)
    }

    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link>;

    /// The proven lower bound on the best route, once the search has ended with a route of `cost`.
    fn lower_bound(self, cost: u32) -> u32 {
        cost
    }
}

impl<R: ScanRule, Q: Queue> Order for Ordered<'_, R, Q> {
    const DEFERS_HEURISTIC: bool = false;

    #[inline]
    fn key<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        offer: Offer<'_, '_>,
    ) -> Result<Option<u32>> {
        self.rule.key(map, heuristic, offer, self.scan_state)
    }

    #[inline]
    fn push(&self, frontier: &mut Frontier<'_>, side: Side, link: Link, key: u32) {
        if self.queue.is_heap() {
            self.heaps().push(&mut frontier.labels, side, link, key);
        } else {
            frontier.queues[side].push(&mut frontier.labels, link, key);
        }
    }

    #[inline]
    fn pop(&self, frontier: &mut Frontier<'_>) -> Option<Link> {
        R::pop(self, frontier)
    }
}

impl<R: ScanRule, Q: Queue> Ordered<'_, R, Q> {
    fn heaps(&self) -> Heaps<'_> {
        Heaps { array: self.heap, lengths: &self.scan_state.heap_lengths }
    }

    #[inline]
    pub(super) fn take(&self, frontier: &mut Frontier<'_>, side: Side, limit: u32) -> Option<Link> {
        let link = if self.queue.is_heap() {
            self.heaps().pop_below(&mut frontier.labels, side, limit)
        } else {
            frontier.queues[side].pop_below(&mut frontier.labels, limit)
        }?;
        self.scan_state.keys[side].set(frontier.labels.label(link).key);
        Some(link)
    }

    #[inline]
    fn next_side(&self) -> Side {
        self.scan_state.side.replace(self.scan_state.side.get().other())
    }

    /// Pops from the sides in turn, until their two keys add up to `excess` more than the cost of
    /// the best route found.
    #[inline]
    fn take_until_sum(&self, frontier: &mut Frontier<'_>, excess: u64) -> Option<Link> {
        let link = self.take(frontier, self.next_side(), u32::MAX)?;
        let (Sides(forward, backward), best) = (&self.scan_state.keys, frontier.state.best);
        let sum = u64::from(forward.get()) + u64::from(backward.get());
        (sum < u64::from(best) + excess).then_some(link)
    }
}

/// Searches forward only, until the least key reaches the cost of the best route found.
#[derive(Clone, Copy)]
pub(super) struct OneWay;

impl ScanRule for OneWay {
    const SIDES: &[Side] = &[Side::Forward];

    #[inline]
    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        order.take(frontier, Side::Forward, frontier.state.best)
    }
}

/// [`OneWay`] with the heuristic multiplied by a factor w, given in hundredths. When it stops, the
/// key of the label on Q is at least the cost of the route found, and at most w times that of Q.
#[derive(Clone, Copy)]
pub(super) struct Weighted(pub(super) u32);

impl ScanRule for Weighted {
    const SIDES: &[Side] = &[Side::Forward];

    #[inline]
    fn key<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        Offer { vertex, cost, .. }: Offer<'_, '_>,
        _: &ScanState,
    ) -> Result<Option<u32>> {
        let ahead = u64::from(heuristic.at(map, vertex.side, vertex.id)?);
        Ok(Some(narrow(u64::from(cost) + ahead * u64::from(self.0) / 100)))
    }

    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        order.take(frontier, Side::Forward, frontier.state.best).or_else(|| {
            // A label on the route that has been improved since its scan is scanned again, whatever
            // its key. Otherwise the route would be cheaper than its reported cost.
            let (labels, last) = (&frontier.labels, frontier.state.meeting[Side::Forward]);
            let parent = |&link: &Link| labels.parent(link).get();
            let link =
                core::iter::successors(parent(&last), parent).find(|&l| labels.is_waiting(l))?;
            order.push(frontier, Side::Forward, link, 0);
            order.take(frontier, Side::Forward, u32::MAX)
        })
    }

    fn lower_bound(self, cost: u32) -> u32 {
        (u64::from(cost) * 100 / u64::from(self.0).max(100)) as u32
    }
}

/// Pohl's rule: each side has its own heuristic, and either side can end the search. It includes
/// the pruning of Goldberg and Harrelson, which skips a vertex whose label on the other side is
/// final.
#[derive(Clone, Copy)]
pub(super) struct Symmetric;

impl ScanRule for Symmetric {
    #[inline]
    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        let side = order.next_side();
        // This tests whether a label of the other side is final. A cheaper path to it would have a
        // queued label on it, whose key would be less than this label's key plus the slack.
        let is_final = |key: u32| {
            key.saturating_add(order.scan_state.slack) <= order.scan_state.keys[side.other()].get()
        };
        loop {
            let link = order.take(frontier, side, frontier.state.best)?;
            let labels = &frontier.labels;
            let other = labels.find(Vertex { side: side.other(), ..labels.vertex(link) });
            if !other.is_some_and(|other| is_final(labels.label(other).key)) {
                return Some(link);
            }
        }
    }
}

/// Ikeda's rule. The potential p is half of the estimate to the destination minus half of the
/// estimate from the start. Keys are cost + p forward and cost − p backward, so the two keys on Q
/// add up to at most the cost of Q plus the slack.
#[derive(Clone, Copy)]
pub(super) struct Average;

impl ScanRule for Average {
    #[inline]
    fn key<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        offer: Offer<'_, '_>,
        _: &ScanState,
    ) -> Result<Option<u32>> {
        two_sided(map, heuristic, offer, |cost, ahead, behind| (2 * cost + ahead - behind) / 2)
    }

    #[inline]
    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        order.take_until_sum(frontier, order.scan_state.slack.into())
    }
}

/// The potential p is the greater of the estimate to the destination and a constant C minus the
/// estimate from the start. Keys are cost + p forward and cost + C − p backward, so the two keys on
/// Q add up to at most the cost of Q, plus C, plus twice the slack.
#[derive(Clone, Copy)]
pub(super) struct Max;

impl Max {
    /// The constant C: the opening lower bound plus a sixteenth of it, which the paper calls β.
    fn shift(scan_state: &ScanState) -> u64 {
        u64::from(scan_state.opening) + u64::from(scan_state.opening / 16)
    }
}

impl ScanRule for Max {
    #[inline]
    fn key<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        offer: Offer<'_, '_>,
        scan_state: &ScanState,
    ) -> Result<Option<u32>> {
        let (side, shift) = (offer.vertex.side, Self::shift(scan_state) as i64);
        two_sided(map, heuristic, offer, |cost, ahead, behind| match side {
            Side::Forward => cost + ahead.max(shift - behind),
            Side::Backward => cost + ahead.min(shift - behind),
        })
    }

    #[inline]
    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        order.take_until_sum(
            frontier,
            Self::shift(order.scan_state) + 2 * u64::from(order.scan_state.slack),
        )
    }
}

/// Computes an offer's key with the function `key`, from its cost, the estimate ahead to the other
/// end, and the estimate back to its own end.
#[inline]
fn two_sided<S: Storage>(
    map: &mut Map<'_, S>,
    heuristic: &impl Heuristic,
    Offer { frontier, from, vertex, cost }: Offer<'_, '_>,
    key: impl Fn(i64, i64, i64) -> i64,
) -> Result<Option<u32>> {
    let ahead = heuristic.at(map, vertex.side, vertex.id)?;
    if cost.saturating_add(ahead) >= frontier.state.best {
        return Ok(None);
    }
    let behind = heuristic.at(map, vertex.side.other(), vertex.id)?;
    Ok(Some(narrow(key(cost.into(), ahead.into(), behind.into()).max(0) as u64).max(from.key)))
}

/// Clamps a key to 32 bits, below the value that means no route. That is safe, because a lower key
/// only makes a search stop later.
#[inline]
fn narrow(key: u64) -> u32 {
    key.min(u64::from(u32::MAX - 1)) as u32
}
