//! Which label is scanned next, and when to stop.
//!
//! The rules from both ends need bounds that are consistent but for rounding, which leaves each at
//! most a *slack* below a consistent one. Until a best route Q is found, each side has a waiting
//! label on Q with its true cost, the forward one first; every proof below looks at those two.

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
    /// The bound on the whole route, before the first scan.
    pub(super) opening: u32,
    pub(super) slack: u32,
    /// The key last popped, which no waiting label's is below.
    keys: Sides<Cell<u32>>,
    side: Cell<Side>,
    heap_lengths: Sides<Cell<u32>>,
}

impl ScanState {
    /// The same search with empty queues.
    pub(super) fn restarted(&self) -> Self {
        Self { opening: self.opening, slack: self.slack, ..Self::default() }
    }
}

/// A rule at work on one kind of queue.
pub(super) struct Ordered<'a, R, Q> {
    pub(super) rule: R,
    pub(super) queue: Q,
    pub(super) heap: &'a [Cell<u32>],
    pub(super) scan_state: &'a ScanState,
}

pub(super) trait ScanRule: Copy {
    /// The sides that scan. Another keeps its roots, at which the first meets it.
    const SIDES: &[Side] = &Side::BOTH;

    /// The key of an offer, unless no better route can pass it.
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

    /// What is proven of the best route, once the search has found one of `cost`.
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

    /// Takes from the sides in turn, until their keys add up to `excess` more than the best route.
    #[inline]
    fn take_until_sum(&self, frontier: &mut Frontier<'_>, excess: u64) -> Option<Link> {
        let link = self.take(frontier, self.next_side(), u32::MAX)?;
        let (Sides(forward, backward), best) = (&self.scan_state.keys, frontier.state.best);
        let sum = u64::from(forward.get()) + u64::from(backward.get());
        (sum < u64::from(best) + excess).then_some(link)
    }
}

/// Forward only, until the least key reaches the best route.
#[derive(Clone, Copy)]
pub(super) struct OneWay;

impl ScanRule for OneWay {
    const SIDES: &[Side] = &[Side::Forward];

    #[inline]
    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        order.take(frontier, Side::Forward, frontier.state.best)
    }
}

/// [`OneWay`] with the bound times this many hundredths, w. When it stops, the label on Q has a key
/// of at least the best route and at most w·Q.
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
            // A label on the route that was improved since its scan is scanned again, whatever its
            // key, or the route would be cheaper than its reported cost.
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

/// Pohl's rule: each side has its own bound, and either can end the search. With the pruning of
/// Goldberg and Harrelson: a vertex whose cost the other side knows for good is not scanned.
#[derive(Clone, Copy)]
pub(super) struct Symmetric;

impl ScanRule for Symmetric {
    #[inline]
    fn pop<Q: Queue>(order: &Ordered<'_, Self, Q>, frontier: &mut Frontier<'_>) -> Option<Link> {
        let side = order.next_side();
        // A cheaper way to a label would have a waiting one on it, with a key less than the slack
        // above its own.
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

/// Ikeda's potential p = (to the destination − from the start) / 2, with keys cost + p forward and
/// cost − p backward. The two keys on Q add up to at most Q and the slack.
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

/// The potential p = max(to the destination, C − from the start), with keys cost + p forward and
/// cost + C − p backward. The two keys on Q add up to at most Q, C and twice the slack.
#[derive(Clone, Copy)]
pub(super) struct Max;

impl Max {
    /// C: the opening bound, and a share of it, the paper's β.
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

/// The key that `key` makes of an offer's cost, its bound ahead, and its bound back to its own end.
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

/// A lower key only stops a search later. The highest stands for no route.
#[inline]
fn narrow(key: u64) -> u32 {
    key.min(u64::from(u32::MAX - 1)) as u32
}
