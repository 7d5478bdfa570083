//! The one search loop. A method is a choice of its parts: a [`Graph`], a [`Heuristic`], a
//! [`Prune`] rule and an [`Order`].
//!
//! Both sides run A* towards the other's end, and each stops when its least key reaches the cost
//! of the best route found. That needs the bound only to be admissible: a cheaper route would have,
//! on each side, a waiting label with its true cost and so with a key below the best.
//!
//! Rounded bounds are not consistent, so a label can be improved after its scan and is then
//! scanned again. A label's key is raised to its parent's, which also bounds every route through
//! it; keys therefore never fall below the queue's cursor.

use super::labels::{Labels, Layer, Link, Side, Sides, Vertex};
use super::queue::Buckets;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::storage::Storage;

/// A search that scans each slot of its table this often is lost in a senseless map.
const MAX_SCANS_PER_SLOT: u32 = 64;

/// What is searched.
pub(crate) trait Graph {
    /// The layer that it scans. Labels that it makes in the other are set aside as entrances.
    const LAYER: Layer;

    /// Whether the bound and the radius of vertex `id` can be had without a read.
    fn is_cached<S: Storage>(map: &Map<'_, S>, id: u32) -> bool;

    /// Relaxes the arcs of `scan`'s vertex. It is called again if a read fails.
    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()>;
}

/// A lower bound on the cost between a vertex and the other side's end.
pub(crate) trait Heuristic {
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, side: Side, id: u32) -> Result<u32>;
}

/// A proof that no best route reaches a vertex at some cost.
pub(crate) trait Prune {
    fn rejects<S: Storage>(&self, map: &mut Map<'_, S>, vertex: Vertex, cost: u32) -> Result<bool>;
}

/// Which label is scanned next, and when the search is over. The defaults are as described above.
pub(crate) trait Order {
    /// Whether a label may be queued before its bound is known, and be bounded when it is scanned.
    const DEFERS_HEURISTIC: bool = true;

    /// The key of an offer, unless no better route can pass it.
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

/// Both sides in turn, until each has stopped.
struct BothSides;

impl Order for BothSides {}

/// A way to `vertex` that would improve its label.
pub(crate) struct Offer<'a, 'w> {
    pub(crate) frontier: &'a Frontier<'w>,
    pub(crate) from: &'a Scanned,
    pub(crate) vertex: Vertex,
    pub(crate) cost: u32,
}

impl Offer<'_, '_> {
    /// Its key for A*, unless that reaches the best route.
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

/// No bound, and no pruning.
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

/// The label being scanned, as a [`Graph`] sees it.
pub(crate) trait Relax {
    fn from(&self) -> &Scanned;

    fn labels(&self) -> &Labels<'_>;

    /// Offers the way over an arc of `weight` to vertex `id` of `layer`, which reaches its junction
    /// by arm number `arm`.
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
    /// The cost of the best route found, or `u32::MAX`.
    pub(crate) best: u32,
    /// The labels at which its two halves meet; none if it needed no search.
    pub(crate) meeting: Sides<Link>,
    /// The lists of labels in the layer that is not being searched.
    pub(crate) entrances: Sides<Link>,
    pub(crate) labels: u32,
    pub(crate) scans: u32,
    /// The label whose scan a failed read cut short.
    unfinished: Link,
    side: Side,
    /// A side keeps its turn while the count of scans has any of these bits.
    pub(crate) turn_length_mask: u8,
}

/// A search, laid over its part of the buffer.
pub struct Frontier<'w> {
    pub(crate) labels: Labels<'w>,
    pub(crate) queues: Sides<&'w mut Buckets>,
    pub(crate) state: &'w mut State,
}

impl<'w> Frontier<'w> {
    const QUEUE_WORDS: usize = 2 * size_of::<Buckets>() / 4;

    pub(crate) fn over(words: &'w mut [u32], state: &'w mut State) -> Option<Self> {
        let (table, queues) =
            words.split_at_mut_checked(words.len().checked_sub(Self::QUEUE_WORDS)?)?;
        let [forward, backward] = bytemuck::try_cast_slice_mut(queues).ok()? else { return None };
        Some(Self { labels: Labels::over(table)?, queues: Sides(forward, backward), state })
    }

    pub(crate) fn clear(&mut self) {
        *self.state = State { best: u32::MAX, ..State::default() };
        self.labels.clear();
        self.clear_queues();
    }

    pub(crate) fn clear_queues(&mut self) {
        Side::BOTH.into_iter().for_each(|side| self.queues[side].clear());
    }

    /// The least bytes that would have held this search so far.
    pub(crate) fn bytes_in_use(&self) -> usize {
        Self::QUEUE_WORDS * 4 + self.labels.bytes_for(self.state.labels)
    }

    /// Takes the arcs from one side's end of the route into the roads.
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

    /// Takes the first of them off the list, which it rejoins if its cost falls.
    pub(crate) fn take_entrance(&mut self, side: Side) -> Option<Link> {
        let link = self.state.entrances[side].get()?;
        self.state.entrances[side] = self.labels.next(link);
        self.labels.set_waiting(link, false);
        Some(link)
    }

    /// Moves all the entrances into the queues, to search their layer next.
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

    /// Scans labels, the two sides in turn, while `budget` lasts. True once both have stopped.
    #[inline]
    pub(crate) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        parts: (&impl Graph, &impl Heuristic, &impl Prune),
        budget: &mut u32,
    ) -> Result<bool> {
        self.run_in(&BothSides, map, parts, budget)
    }

    /// Scans labels in `order` while `budget` lasts. True once that has none left.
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
            // On sector storage the label may have been queued before its tile was read.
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
    /// The key of `vertex` at `cost`, unless no better route can pass it so.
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
        // A read to learn a bound costs more than the bound saves: the parent's key serves instead.
        let key = if layer == G::LAYER && G::is_cached(map, id) {
            let Some(key) = self.key(map, vertex, cost)? else { return Ok(()) };
            key
        } else {
            cost.max(self.from.key)
        };

        let Frontier { labels, state, .. } = &mut *self.frontier;
        if !known {
            if state.labels >= labels.capacity() {
                return Err(Error::OutOfMemory);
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
        if let Some(other) = labels.find(Vertex { side: side.other(), ..vertex }) {
            let total = cost.saturating_add(labels.label(other).cost);
            if total < state.best {
                state.best = total;
                (state.meeting[side], state.meeting[side.other()]) = (link, other);
            }
        }
        Ok(())
    }
}
