//! The search loop that every method uses. A method chooses the loop's four parts: a [`Graph`], a
//! [`Heuristic`], a [`Prune`] rule and an [`Order`].
//!
//! Each side runs A* towards the other's end, and stops when the least key in its queue reaches the
//! cost of the best route found. For that to be exact, the heuristic only has to be admissible,
//! which means that it never overestimates. If a cheaper route existed, each side would have a
//! queued label on it with its true cost, and that label's key would be below the best cost.
//!
//! The stored heuristics are rounded, which makes them inconsistent. A label can therefore be
//! improved after its scan, and it is then scanned again. A label's key is raised to at least its
//! parent's key, which is also a lower bound on every route through the label. As a result, no key
//! ever falls below the queue's cursor.

use super::labels::{Labels, Layer, Link, Side, Sides, Vertex};
use super::queue::Buckets;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// A search that makes this many scans for each slot of its table is looping in a malformed map.
const MAX_SCANS_PER_SLOT: u32 = 64;

/// A graph that the loop can search.
pub(crate) trait Graph {
    /// The layer whose labels are queued and scanned. A label that the search makes in the other
    /// layer is not queued, but is added to its side's list of entrances.
    const LAYER: Layer;

    /// Whether the heuristic and the radius of vertex `id` are available without reading storage.
    fn is_cached<S: Storage>(map: &Map<'_, S>, id: u32) -> bool;

    /// Relaxes the arcs of the vertex that `scan` is at. If a read fails, it is called again for
    /// the same vertex.
    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()>;
}

/// The heuristic of A*: an estimate, never too high, of the cost between a vertex and the other
/// side's end.
pub(crate) trait Heuristic {
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, side: Side, id: u32) -> Result<u32>;
}

/// A pruning rule. It rejects a vertex if it can prove that no best route reaches it at that cost.
pub(crate) trait Prune {
    fn rejects<S: Storage>(&self, map: &mut Map<'_, S>, vertex: Vertex, cost: u32) -> Result<bool>;
}

/// Decides which label is scanned next, and when the search is over. The default methods do what
/// this module's documentation describes.
pub(crate) trait Order {
    /// Whether a label may be queued before its heuristic is known. The heuristic is then applied
    /// when the label is scanned.
    const DEFERS_HEURISTIC: bool = true;

    /// Whether a vertex that both sides reach lowers the cost of the best route. If not, that cost
    /// is a fixed limit, and the search labels everything below it.
    const MEETS: bool = true;

    /// The key with which to queue `offer`, or `None` if it cannot lead to a better route.
    #[inline]
    fn key<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        offer: Offer<'_, '_>,
    ) -> Result<Option<u32>> {
        offer.key(map, heuristic)
    }

    #[inline]
    fn push(&self, frontier: &mut Frontier<'_>, side: Side, link: Link, key: u32) {
        frontier.queues[side].push(&mut frontier.labels, link, key);
    }

    #[inline]
    fn pop(&self, frontier: &mut Frontier<'_>) -> Option<Link> {
        frontier.pop()
    }
}

/// The default order: the two sides take turns until both have stopped.
struct BothSides;

impl Order for BothSides {}

/// A path to `vertex` that is cheaper than any found so far.
pub(crate) struct Offer<'a, 'w> {
    pub(crate) frontier: &'a Frontier<'w>,
    pub(crate) from: &'a Scanned,
    pub(crate) vertex: Vertex,
    pub(crate) cost: u32,
}

impl Offer<'_, '_> {
    /// The offer's A* key, or `None` if that is not below the cost of the best route found.
    #[inline]
    pub(crate) fn key<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
    ) -> Result<Option<u32>> {
        let ahead = heuristic.at(map, self.vertex.side, self.vertex.id)?;
        let key = self.cost.saturating_add(ahead).max(self.from.key);
        Ok((key < self.frontier.state.best).then_some(key))
    }
}

/// The heuristic that is always zero, which turns A* into Dijkstra's algorithm.
#[derive(Clone, Copy)]
pub(crate) struct ZeroHeuristic;

impl Heuristic for ZeroHeuristic {
    #[inline]
    fn at<S: Storage>(&self, _: &mut Map<'_, S>, _: Side, _: u32) -> Result<u32> {
        Ok(0)
    }
}

/// The pruning rule that rejects nothing.
#[derive(Clone, Copy)]
pub(crate) struct NoPruning;

impl Prune for NoPruning {
    #[inline]
    fn rejects<S: Storage>(&self, _: &mut Map<'_, S>, _: Vertex, _: u32) -> Result<bool> {
        Ok(false)
    }
}

/// What a [`Graph`] can do while one label is being scanned.
pub(crate) trait Relax {
    fn from(&self) -> &Scanned;

    fn labels(&self) -> &Labels<'_>;

    /// Relaxes an arc of `weight` from the scanned vertex to `head`, which is a layer and an id. On
    /// the roads, `arm` is the number of the arm by which the arc reaches the head's junction.
    fn relax<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        head: (Layer, u32),
        weight: u32,
        arm: Option<u32>,
    ) -> Result<()>;
}

#[derive(Clone, Copy)]
pub(crate) struct Scanned {
    pub(crate) link: Link,
    pub(crate) side: Side,
    pub(crate) id: u32,
    pub(crate) cost: u32,
    pub(crate) key: u32,
}

/// What a search keeps outside the buffer between steps.
#[derive(Clone, Copy, Default)]
pub(crate) struct State {
    /// The cost of the best route found so far, or `u32::MAX` if there is none.
    pub(crate) best: u32,
    /// The labels at which the two halves of that route meet. There are none if the route was found
    /// without searching.
    pub(crate) meeting: Sides<Link>,
    /// For each side, the first in its list of labels in the layer that is not being searched.
    pub(crate) entrances: Sides<Link>,
    pub(crate) labels: u32,
    pub(crate) scans: u32,
    /// Whether a full table drops new labels, instead of ending the search.
    pub(crate) may_drop: bool,
    /// The least key of the labels that were dropped, or `u32::MAX`. A route that is cheaper than
    /// the best one found has to pass one of them, so it costs at least this.
    pub(crate) least_dropped: u32,
    /// The label whose scan was interrupted by a failed read, and has to be repeated.
    unfinished: Link,
    side: Side,
    /// Whether the backward side has to wait until the forward side has stopped.
    pub(crate) is_forward_only: bool,
    /// One less than the turn length: the number of scans, a power of two, that a side makes before
    /// the other takes over.
    pub(crate) turn_length_mask: u8,
}

/// The labels and the queues of a search, which borrow their memory from the buffer.
pub struct Frontier<'w> {
    pub(crate) labels: Labels<'w>,
    pub(crate) queues: Sides<&'w mut Buckets>,
    pub(crate) state: &'w mut State,
}

impl<'w> Frontier<'w> {
    const QUEUE_WORDS: usize = 2 * size_of::<Buckets>() / 4;

    #[inline]
    pub(crate) fn over(words: &'w mut [u32], state: &'w mut State) -> Option<Self> {
        Self::with_loan(words, &mut [], state)
    }

    /// The same, with more slots in the memory that the page cache has lent.
    pub(crate) fn with_loan(
        words: &'w mut [u32],
        loan: &'w mut [u8],
        state: &'w mut State,
    ) -> Option<Self> {
        let (table, queues) =
            words.split_at_mut_checked(words.len().checked_sub(Self::QUEUE_WORDS)?)?;
        let [forward, backward] = bytemuck::try_cast_slice_mut(queues).ok()? else { return None };
        Some(Self { labels: Labels::over(table, loan)?, queues: Sides(forward, backward), state })
    }

    pub(crate) fn clear(&mut self) {
        *self.state = State { best: u32::MAX, least_dropped: u32::MAX, ..State::default() };
        self.labels.clear();
        self.clear_queues();
    }

    pub(crate) fn clear_queues(&mut self) {
        Side::BOTH.into_iter().for_each(|side| self.queues[side].clear());
    }

    /// The fewest bytes in which this search could have come so far.
    pub(crate) fn bytes_in_use(&self) -> usize {
        Self::QUEUE_WORDS * 4 + self.labels.bytes_for(self.state.labels)
    }

    /// Returns a scan of one side's end of the route. Relaxing arcs from it makes that side's
    /// roots.
    pub(crate) fn root<G: Graph>(&mut self, side: Side) -> impl Relax + use<'_, 'w, G> {
        let from = Scanned { link: Link::NONE, side, id: 0, cost: 0, key: 0 };
        Scanner::<G, _, _, _> {
            frontier: self,
            order: &BothSides,
            heuristic: &ZeroHeuristic,
            prune: &NoPruning,
            from,
            graph: Default::default(),
        }
    }

    /// The entrances that one side has found.
    pub(crate) fn entrances(&self, side: Side) -> impl Iterator<Item = Link> {
        core::iter::successors(self.state.entrances[side].get(), |&link| {
            self.labels.next(link).get()
        })
    }

    /// Removes one side's first entrance from its list. It rejoins the list if its cost falls.
    pub(crate) fn take_entrance(&mut self, side: Side) -> Option<Link> {
        let link = self.state.entrances[side].get()?;
        self.state.entrances[side] = self.labels.next(link);
        self.labels.set_waiting(link, false);
        Some(link)
    }

    /// Frees the labels that lie on no path to an entrance or to the meeting. Those that
    /// wait in a queue stay. A look-up may afterwards miss any label of the roads.
    #[inline(never)]
    pub(crate) fn free_dead_ends(&mut self) -> Result<()> {
        let Self { labels, state, .. } = self;
        // Entrances are marked as waiting already. The same mark now says what is kept.
        let keep = |labels: &mut Labels<'_>, mut link: Link| {
            while link != Link::NONE {
                labels.set_waiting(link, true);
                link = labels.parent(link);
            }
        };
        for side in Side::BOTH {
            keep(labels, state.meeting[side]);
            let mut next = state.entrances[side];
            while let Some(link) = next.get() {
                keep(labels, link);
                next = labels.next(link);
            }
        }
        state.labels = labels.keep_waiting();
        // An entrance that a look-up would now miss gets a copy in the slot where the look-up ends.
        for side in Side::BOTH {
            let mut next = core::mem::take(&mut state.entrances[side]);
            while let Some(old) = next.get() {
                let vertex = labels.vertex(old);
                let (link, is_found) = labels.probe(vertex);
                state.labels += u32::from(!is_found);
                if state.labels > labels.capacity() {
                    return Err(Error::OutOfMemory);
                }
                next = labels.next(old);
                labels.write(link, vertex, labels.label(old).cost, (labels.parent(old), None))?;
                labels.set_waiting(link, true);
                labels.set_next(link, core::mem::replace(&mut state.entrances[side], link));
            }
        }
        Ok(())
    }

    /// Moves all the entrances into the queues, so that their layer can be searched next.
    pub(crate) fn enter<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
    ) -> Result<()> {
        for side in Side::BOTH {
            while let Some(link) = self.state.entrances[side].get() {
                let label = self.labels.label(link);
                let key = label.cost.saturating_add(heuristic.at(map, side, label.id)?);
                self.take_entrance(side);
                self.queues[side].push(&mut self.labels, link, key);
            }
        }
        Ok(())
    }

    /// Scans labels from the two sides in turn while `budget` lasts. Returns true once both sides
    /// have stopped.
    #[inline]
    pub(crate) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        parts: (&impl Graph, &impl Heuristic, &impl Prune),
        budget: &mut u32,
    ) -> Result<bool> {
        self.run_in(&BothSides, map, parts, budget)
    }

    /// Scans labels in `order` while `budget` lasts. Returns true once `order` has no label left.
    pub(crate) fn run_in<S: Storage, G: Graph, O: Order>(
        &mut self,
        order: &O,
        map: &mut Map<'_, S>,
        (graph, heuristic, prune): (&G, &impl Heuristic, &impl Prune),
        budget: &mut u32,
    ) -> Result<bool> {
        let max_scans = self.labels.capacity().saturating_mul(MAX_SCANS_PER_SLOT);
        while *budget > 0 {
            let Some(link) = self.state.unfinished.get().or_else(|| order.pop(self)) else {
                return Ok(true);
            };
            if self.state.scans >= max_scans {
                return Err(Error::CorruptMap);
            }
            debug_assert!(self.labels.is_used(link), "a queue holds only labels of the table");
            self.state.unfinished = link;
            let (vertex, label) = (self.labels.vertex(link), self.labels.label(link));
            let (side, id, cost, key) = (vertex.side, vertex.id, label.cost, label.key);
            let from = Scanned { link, side, id, cost, key };
            let mut scan = Scanner::<G, _, _, _> {
                frontier: self,
                order,
                heuristic,
                prune,
                from,
                graph: Default::default(),
            };
            // On sector storage the label may have been queued before its tile was read, and so
            // without its heuristic.
            let has_final_key = map.pages.is_mapped() || !O::DEFERS_HEURISTIC;
            let key = if has_final_key { Some(key) } else { scan.key(map, vertex, cost)? };
            if let Some(key) = key {
                scan.from.key = key;
                graph.expand(map, &mut scan)?;
                self.state.scans += 1;
                let (is_shortcut, is_backward) =
                    (vertex.layer == Layer::Shortcuts, side == Side::Backward);
                map.pages.storage.observe(crate::storage::Scan { id, is_shortcut, is_backward });
            }
            self.state.unfinished = Link::NONE;
            *budget -= 1;
        }
        Ok(false)
    }

    #[inline]
    fn pop(&mut self) -> Option<Link> {
        let mut is_over = self.state.scans & u32::from(self.state.turn_length_mask) == 0;
        for _ in Side::BOTH {
            if core::mem::replace(&mut is_over, true) {
                self.state.side = self.state.side.other();
            }
            if self.state.is_forward_only {
                self.state.side = Side::Forward;
            }
            let popped = self.queues[self.state.side].pop_below(&mut self.labels, self.state.best);
            if popped.is_some() {
                return popped;
            }
        }
        None
    }
}

struct Scanner<'a, 'w, G, B, P, O> {
    frontier: &'a mut Frontier<'w>,
    order: &'a O,
    heuristic: &'a B,
    prune: &'a P,
    from: Scanned,
    graph: core::marker::PhantomData<G>,
}

impl<G: Graph, B: Heuristic, P: Prune, O: Order> Scanner<'_, '_, G, B, P, O> {
    /// The key of `vertex` at `cost`, or `None` if it cannot lead to a better route.
    #[inline]
    fn key<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        vertex: Vertex,
        cost: u32,
    ) -> Result<Option<u32>> {
        if self.prune.rejects(map, vertex, cost)? {
            return Ok(None);
        }
        let offer = Offer { frontier: self.frontier, from: &self.from, vertex, cost };
        self.order.key(map, self.heuristic, offer)
    }
}

impl<G: Graph, B: Heuristic, P: Prune, O: Order> Relax for Scanner<'_, '_, G, B, P, O> {
    #[inline]
    fn from(&self) -> &Scanned {
        &self.from
    }

    #[inline]
    fn labels(&self) -> &Labels<'_> {
        &self.frontier.labels
    }

    #[inline]
    fn relax<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (layer, id): (Layer, u32),
        weight: u32,
        arm: Option<u32>,
    ) -> Result<()> {
        let (side, cost) = (self.from.side, self.from.cost.saturating_add(weight));
        if cost >= self.frontier.state.best {
            return Ok(());
        }
        debug_assert!(
            self.frontier.state.labels <= self.frontier.labels.capacity(),
            "probing ends only because some slots stay empty"
        );
        let vertex = Vertex { side, layer, id };
        let (link, known) = self.frontier.labels.probe(vertex);
        if known && self.frontier.labels.label(link).cost <= cost {
            return Ok(());
        }
        // Reading a tile only to learn a heuristic costs more than the heuristic saves. If the tile
        // is not cached, the label takes its parent's key for now.
        let key = if layer == G::LAYER && G::is_cached(map, id) {
            let Some(key) = self.key(map, vertex, cost)? else { return Ok(()) };
            key
        } else {
            cost.max(self.from.key)
        };

        let Frontier { labels, state, .. } = &mut *self.frontier;
        if !known {
            if state.labels >= labels.capacity() {
                state.least_dropped = state.least_dropped.min(key);
                return if state.may_drop { Ok(()) } else { Err(Error::OutOfMemory) };
            }
            state.labels += 1;
        }
        labels.write(link, vertex, cost, (self.from.link, arm))?;
        if layer == G::LAYER {
            self.order.push(self.frontier, side, link, key);
        } else if !labels.is_waiting(link) {
            labels.set_waiting(link, true);
            labels.set_next(link, state.entrances[side]);
            state.entrances[side] = link;
        }

        let Frontier { labels, state, .. } = &mut *self.frontier;
        if O::MEETS
            && let Some(other) = labels.find(Vertex { side: side.other(), ..vertex })
        {
            let total = cost.saturating_add(labels.label(other).cost);
            if total < state.best {
                state.best = total;
                (state.meeting[side], state.meeting[side.other()]) = (link, other);
            }
        }
        Ok(())
    }
}
