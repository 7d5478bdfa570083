//! A method on the plain roads: a [`ScanRule`], an [`Estimate`], a [`Filter`] and a [`Queue`].

use core::cell::Cell;

use cairnway_formats::road_tile::ArmId;

use super::anchors::{Anchors, anchors};
use super::rules::{Ordered, ScanRule, ScanState};
use super::tuning::{Queue, Tuning};
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::Spot;
use crate::search::frontier::{
    Frontier, Graph, Heuristic, NoPruning, Offer, Order, Prune, Relax, Scanned, ZeroHeuristic,
};
use crate::search::labels::{Layer, Link, Side, Sides};
use crate::search::leg::Method;
use crate::search::loop_method::{LoopJob, LoopMethod, Scratch};
use crate::search::roads;
use crate::storage::Storage;

/// A heuristic that has not yet been aimed at a route's ends.
pub(super) trait Estimate: Copy {
    type Aim;

    /// How many words of the buffer it needs in addition to its `Aim`.
    fn words(self) -> usize {
        0
    }

    fn aim<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        anchors: &Sides<Anchors>,
        words: &mut [u32],
    ) -> Result<Self::Aim>;

    /// The estimated cost between `arm`'s junction and the end that `side` is heading for.
    fn at<S: Storage>(
        aim: &Self::Aim,
        words: &[u32],
        map: &mut Map<'_, S>,
        side: Side,
        arm: ArmId,
    ) -> Result<u32>;

    /// The most by which rounding can put it below a consistent heuristic. Only the bidirectional
    /// rules use this.
    fn slack(_: &Self::Aim) -> u32 {
        0
    }
}

/// A pruning rule that has not yet been aimed at a route's ends.
pub(super) trait Filter: Copy {
    type Aim: Prune;

    /// Aims the rule. Each side's roots must be in its list of entrances in `frontier`.
    fn aim<S: Storage>(
        self,
        map: &mut Map<'_, S>,
        frontier: &Frontier<'_>,
        spots: Sides<Spot>,
    ) -> Result<Self::Aim>;

    /// A lower bound on the cost of the best route, if the rule may prune that route away.
    fn lower_bound(_: &Self::Aim) -> Option<u32> {
        None
    }

    /// If the rule may have pruned every route away, makes it prune less and returns true.
    fn widen(_: &mut Self::Aim) -> bool {
        false
    }
}

impl Estimate for ZeroHeuristic {
    type Aim = ();

    fn aim<S: Storage>(self, _: &mut Map<'_, S>, _: &Sides<Anchors>, _: &mut [u32]) -> Result<()> {
        Ok(())
    }

    #[inline]
    fn at<S: Storage>((): &(), _: &[u32], _: &mut Map<'_, S>, _: Side, _: ArmId) -> Result<u32> {
        Ok(0)
    }
}

impl Filter for NoPruning {
    type Aim = Self;

    fn aim<S: Storage>(self, _: &mut Map<'_, S>, _: &Frontier<'_>, _: Sides<Spot>) -> Result<Self> {
        Ok(self)
    }
}

/// The whole road graph, from which the search never enters the hierarchy.
pub(super) struct AllRoads;

impl Graph for AllRoads {
    const LAYER: Layer = Layer::Roads;

    #[inline]
    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let (junction, is_free) = map.junction_and_freedom(ArmId(scan.from().id))?;
        roads::cross(map, scan, junction, is_free)
    }
}

/// The factor by which [`Tuning::raised`] lowers the heuristic, with 16 binary places.
#[derive(Clone, Copy)]
pub(super) struct Discount(u32);

impl Discount {
    pub(super) fn new(tuning: Tuning) -> Self {
        Self((100 << 16) / (100 + u32::from(tuning.raised)))
    }

    #[inline]
    pub(super) fn of(self, heuristic: u32) -> u32 {
        ((u64::from(heuristic) * u64::from(self.0)) >> 16) as u32
    }
}

struct Aimed<'a, E: Estimate>(&'a E::Aim, &'a [u32], Discount);

impl<E: Estimate> Heuristic for Aimed<'_, E> {
    #[inline]
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, side: Side, id: u32) -> Result<u32> {
        Ok(self.2.of(E::at(self.0, self.1, map, side, ArmId(id))?))
    }
}

pub(super) struct Plain<R, E, F, Q> {
    rule: R,
    estimate: E,
    filter: F,
    queue: Q,
    discount: Discount,
}

type Aims<E, F> = (<E as Estimate>::Aim, <F as Filter>::Aim);

pub(super) struct State<E: Estimate, F: Filter> {
    spots: Option<Sides<Spot>>,
    aims: Option<Aims<E, F>>,
    scan_state: ScanState,
}

impl<E: Estimate, F: Filter> Default for State<E, F> {
    fn default() -> Self {
        Self { spots: None, aims: None, scan_state: ScanState::default() }
    }
}

impl<R: ScanRule, E: Estimate, F: Filter, Q: Queue> Plain<R, E, F, Q> {
    pub(super) fn new(rule: R, estimate: E, filter: F, tuning: Tuning, queue: Q) -> Self {
        Self { rule, estimate, filter, queue, discount: Discount::new(tuning) }
    }

    fn aim<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        frontier: &Frontier<'_>,
        spots: Sides<Spot>,
        words: &mut [u32],
    ) -> Result<(Aims<E, F>, ScanState)> {
        let mut anchors_of = |side| anchors(map, frontier, side, spots[side]);
        let anchors = Sides(anchors_of(Side::Forward)?, anchors_of(Side::Backward)?);
        let (aim, mut scan_state) =
            (self.estimate.aim(map, &anchors, words)?, ScanState::default());
        (scan_state.opening, scan_state.slack) = (frontier.state.best, E::slack(&aim));
        for root in frontier.entrances(Side::Forward).map(|link| frontier.labels.label(link)) {
            let ahead = Aimed::<E>(&aim, words, self.discount).at(map, Side::Forward, root.id)?;
            scan_state.opening = scan_state.opening.min(root.cost.saturating_add(ahead));
        }
        Ok(((aim, self.filter.aim(map, frontier, spots)?), scan_state))
    }
}

impl<R: ScanRule, E: Estimate, F: Filter, Q: Queue> Method for Plain<R, E, F, Q> {}

impl<R: ScanRule, E: Estimate, F: Filter, Q: Queue> LoopMethod for Plain<R, E, F, Q> {
    type State = State<E, F>;

    fn scratch(&self) -> Scratch {
        // A label takes more than four words and needs at most one word of the heap, so a quarter
        // of the table's size is enough.
        Scratch { words: self.estimate.words(), quarters: self.queue.is_heap().into() }
    }

    fn run_loop<S: Storage>(
        &self,
        state: &mut Self::State,
        leg: LoopJob<'_, '_, '_, S>,
    ) -> Result<bool> {
        let LoopJob { map, frontier, budget, spots, scratch, .. } = leg;
        let (words, heap) =
            scratch.split_at_mut_checked(self.estimate.words()).ok_or(Error::OutOfMemory)?;
        if let Some([from, to]) = spots {
            state.spots = Some(Sides(from, to));
            Side::BOTH.into_iter().for_each(|side| set_aside(frontier, side));
        }
        let (aim, filter) = match &mut state.aims {
            Some(aims) => aims,
            unset => {
                let aims;
                (aims, state.scan_state) =
                    self.aim(map, frontier, state.spots.ok_or(Error::Stale)?, words)?;
                unset.insert(aims)
            }
        };
        let (heuristic, heap) = (Aimed::<E>(aim, words, self.discount), Cell::from_mut(heap));
        let (heap, scan_state) = (heap.as_slice_of_cells(), &state.scan_state);
        let order = Ordered { rule: self.rule, queue: self.queue, heap, scan_state };
        for &side in R::SIDES {
            queue_entrances(map, frontier, side, &order, &heuristic)?;
        }
        if !frontier.run_in(&order, map, (&AllRoads, &heuristic, &*filter), budget)? {
            return Ok(false);
        }
        if frontier.state.best != u32::MAX || !F::widen(filter) {
            return Ok(true);
        }
        // Any label may have had a neighbour rejected, so all of them are scanned again.
        frontier.clear_queues();
        for link in frontier.labels.slots() {
            if frontier.labels.is_used(link) {
                list(frontier, link);
            }
        }
        state.scan_state = state.scan_state.restarted();
        Ok(false)
    }

    fn lower_bound(&self, state: &Self::State, cost: u32) -> Option<u32> {
        let pruned = state.aims.as_ref().and_then(|(_, filter)| F::lower_bound(filter));
        let proven = self.rule.lower_bound(cost).max(state.scan_state.opening);
        pruned.or((proven < cost).then_some(proven))
    }

    fn opening(state: &Self::State) -> Option<u32> {
        state.aims.as_ref().map(|_| state.scan_state.opening)
    }
}

/// Adds a label to its side's list of entrances.
fn list(frontier: &mut Frontier<'_>, link: Link) {
    let first = &mut frontier.state.entrances[frontier.labels.vertex(link).side];
    frontier.labels.set_waiting(link, false);
    frontier.labels.set_next(link, core::mem::replace(first, link));
}

/// Moves one side's roots from its queue to its entrances. They wait there until the heuristic that
/// gives their keys has been aimed.
pub(super) fn set_aside(frontier: &mut Frontier<'_>, side: Side) {
    while let Some(link) = frontier.queues[side].pop_below(&mut frontier.labels, u32::MAX) {
        list(frontier, link);
    }
    frontier.queues[side].clear();
}

pub(super) fn queue_entrances<S: Storage>(
    map: &mut Map<'_, S>,
    frontier: &mut Frontier<'_>,
    side: Side,
    order: &impl Order,
    heuristic: &impl Heuristic,
) -> Result<()> {
    while let Some(link) = frontier.state.entrances[side].get() {
        let (vertex, cost) = (frontier.labels.vertex(link), frontier.labels.label(link).cost);
        let from = &Scanned { link: Link::NONE, side, id: 0, cost: 0, key: 0 };
        let key = order.key(map, heuristic, Offer { frontier, from, vertex, cost })?;
        frontier.take_entrance(side);
        match key {
            Some(key) => order.push(frontier, side, link, key),
            None => frontier.labels.set_key(link, u32::MAX),
        }
    }
    Ok(())
}
