//! The roads under the conditions, as two graphs for the search loop. [`InsideCell`] is the road
//! graph within one cell. [`BoundaryGraph`] has only the boundary junctions, and finds its arcs by
//! searching inside the cells.
//!
//! A vertex of either graph is one of the leg's two ends, or a junction together with the arm by
//! which a route has come into it.

use core::cell::{Cell, RefCell};

use cairnway_formats::Penalty;
use cairnway_formats::road_tile::{ArmId, Junction};

use super::table::{Clock, TimedFrontier};
use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::place::{Spot, SpotKind};
use crate::route::Step;
use crate::search::ch_potential::ChPotential;
use crate::search::ends::{self, Poses};
use crate::search::frontier::{Graph, Heuristic, NoPruning, Relax, State, ZeroHeuristic};
use crate::search::labels::{Layer, Side};
use crate::storage::Storage;

pub(super) const START: u32 = u32::MAX - 1;
pub(super) const DESTINATION: u32 = u32::MAX;

/// A search inside a cell puts the boundary junctions in this layer, so that they become entrances
/// and are not scanned.
pub(super) const BOUNDARY: Layer = Layer::Shortcuts;

/// The roads between the two ends of a leg.
pub(super) struct LegRoads<'a> {
    cost_model: &'a CostModel<'a>,
    pub(super) departures: Poses,
    starts_at_junction: bool,
    arrivals: Poses,
    /// The destination, if that is a junction.
    end: Option<Junction>,
}

impl<'a> LegRoads<'a> {
    /// Makes the value without its ends. It is large, so the caller first makes it in its final
    /// place on the stack, and then sets the ends with [`aim`](Self::aim).
    #[inline]
    pub(super) fn new(cost_model: &'a CostModel<'a>) -> Self {
        let (departures, arrivals) = (Poses::new(), Poses::new());
        Self { cost_model, departures, starts_at_junction: false, arrivals, end: None }
    }

    pub(super) fn aim<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        [from, to]: [Spot; 2],
    ) -> Result<()> {
        ends::poses(map, from, Side::Forward, &mut self.departures)?;
        ends::arrivals(map, to, &mut self.arrivals)?;
        self.starts_at_junction = from.kind() == SpotKind::Junction;
        if to.kind() == SpotKind::Junction {
            self.end = Some(map.junction(to.arm())?);
        }
        Ok(())
    }

    /// Searches from vertex `id` while `budget` lasts, and returns true once every path has reached
    /// the cell boundary. It leaves the boundary junctions in the list of entrances. A label's arm
    /// is the number of the arm, or of the departure, that led to it.
    pub(super) fn search_cell<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        (table, stage): (&mut TimedFrontier<'_>, &mut CellStage),
        (id, so_far): (u32, Penalty),
        budget: &mut u32,
    ) -> Result<bool> {
        let inside = InsideCell { roads: self, clock: &table.clock };
        if *stage == CellStage::Fresh {
            table.frontier.clear_queues();
            *stage = CellStage::Leaving;
        }
        if *stage == CellStage::Leaving {
            let root = &mut table.frontier.root::<InsideCell<'_>>(Side::Forward);
            inside.leave(map, root, id, so_far)?;
            *stage = CellStage::Searching;
        }
        table.frontier.run(map, (&inside, &ZeroHeuristic, &NoPruning), budget)
    }
}

/// How far the search inside a cell has come.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum CellStage {
    #[default]
    Fresh,
    /// The roads that leave its first vertex are being relaxed.
    Leaving,
    Searching,
}

struct InsideCell<'a> {
    roads: &'a LegRoads<'a>,
    clock: &'a Clock<'a>,
}

impl Graph for InsideCell<'_> {
    const LAYER: Layer = Layer::Roads;

    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let from = *scan.from();
        self.leave(map, scan, from.id, self.clock.so_far(from.link, from.cost))
    }
}

impl InsideCell<'_> {
    fn leave<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        scan: &mut impl Relax,
        id: u32,
        so_far: Penalty,
    ) -> Result<()> {
        if id == START {
            for (number, pose) in (0..).zip(&self.roads.departures) {
                let edge = map.edge(pose.arm)?;
                let step = Step {
                    from: pose.along,
                    enters: self.roads.starts_at_junction,
                    ..Step::whole(&edge, None)
                };
                self.travel(map, scan, (&edge, step), so_far, number)?;
            }
            return Ok(());
        }
        let entry = ArmId(id);
        let (junction, is_merged) = self.junction(map, entry)?;
        let crossing = map.crossing(junction)?;
        for exit in (0..junction.arms).filter(|exit| crossing.exits >> exit & 1 == 1) {
            if is_merged || map.turn(&crossing, junction.number(entry), exit)?.is_some() {
                let edge = map.edge(junction.arm(exit))?;
                self.travel(
                    map,
                    scan,
                    (&edge, Step::whole(&edge, (!is_merged).then_some(entry))),
                    so_far,
                    exit,
                )?;
            }
        }
        Ok(())
    }

    /// The junction of `arm`, and whether all its arms share one vertex.
    fn junction<S: Storage>(&self, map: &mut Map<'_, S>, arm: ArmId) -> Result<(Junction, bool)> {
        let (junction, is_free) = map.junction_and_freedom(arm)?;
        Ok((junction, is_free && !self.roads.cost_model.heeds_entries()))
    }

    /// Takes `step` to the end of its edge, and to the destination if that lies on it.
    fn travel<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        scan: &mut impl Relax,
        (edge, step): (&Edge, Step),
        so_far: Penalty,
        number: u32,
    ) -> Result<()> {
        let mut arrive = |map: &mut Map<'_, S>, head, step: &Step| match self
            .roads
            .cost_model
            .after(map, edge, step, so_far)?
        {
            Some(total) => self.clock.offer(map, scan, head, total, Some(number)),
            None => Ok(()),
        };
        for pose in self
            .roads
            .arrivals
            .iter()
            .filter(|pose| pose.arm == edge.arm && pose.along >= step.from)
        {
            arrive(map, (BOUNDARY, DESTINATION), &Step { to: pose.along, ..step })?;
        }
        let (junction, is_merged) = self.junction(map, edge.twin)?;
        let layer = if map.link(junction, edge.twin)?.is_some() { BOUNDARY } else { Layer::Roads };
        let head = (layer, if is_merged { junction.first.0 } else { edge.twin.0 });
        arrive(
            map,
            if self.roads.end == Some(junction) { (BOUNDARY, DESTINATION) } else { head },
            &step,
        )
    }
}

/// The boundary junctions, joined by the best paths across each cell under the conditions.
pub(super) struct BoundaryGraph<'a> {
    roads: &'a LegRoads<'a>,
    outer: Clock<'a>,
    /// The table for searches inside cells. It is cleared only when it is full. Until then, a path
    /// that is no cheaper than an earlier one to the same junction need not be followed again.
    inner: RefCell<TimedFrontier<'a>>,
    /// How far the search from the vertex that is being scanned has come, and the scans that it may
    /// still make in this step.
    pub(super) stage: Cell<CellStage>,
    pub(super) budget: Cell<u32>,
    /// Whether that search has already filled the table once, and started again.
    pub(super) has_cleared: Cell<bool>,
    /// Whether that budget has cut a scan short. The scan then fails as if a read were late.
    pub(super) is_paused: Cell<bool>,
    /// The cost of the best route so far. A path that costs this much is of no use.
    pub(super) limit: Cell<u32>,
    /// The key of the vertex that was scanned last. The fields after it count the work inside
    /// cells.
    pub(super) key: Cell<u32>,
    pub(super) scans: Cell<u32>,
    pub(super) labels: Cell<u32>,
    bytes: Cell<usize>,
}

impl<'a> BoundaryGraph<'a> {
    pub(super) fn new(roads: &'a LegRoads<'a>, outer: Clock<'a>, inner: TimedFrontier<'a>) -> Self {
        let [limit, budget, key, scans, labels] = [u32::MAX, 0, 0, 0, 0].map(Cell::new);
        Self {
            roads,
            outer,
            inner: RefCell::new(inner),
            stage: Cell::default(),
            budget,
            has_cleared: Cell::new(false),
            is_paused: Cell::new(false),
            limit,
            key,
            scans,
            labels,
            bytes: Cell::new(0),
        }
    }

    pub(super) fn dominance_unproven(&self) -> bool {
        self.outer.dominance_unproven.get()
            || self.inner.try_borrow().is_ok_and(|inner| inner.clock.dominance_unproven.get())
    }

    /// Ends the scan of a vertex. If it was cut short and then found needless, the search inside
    /// its cell is dropped.
    pub(super) fn end_scan(&self) {
        self.has_cleared.set(false);
        if self.stage.take() != CellStage::Fresh
            && let Ok(mut inner) = self.inner.try_borrow_mut()
        {
            inner.frontier.clear();
        }
    }

    /// The most bytes that the search inside cells has held.
    pub(super) fn bytes_in_use(&self) -> usize {
        self.bytes.get()
    }

    fn search_cell<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        inner: &mut TimedFrontier<'_>,
        id: u32,
        so_far: Penalty,
    ) -> Result<()> {
        let (mut stage, mut budget) = (self.stage.get(), self.budget.get());
        if stage == CellStage::Fresh {
            (inner.frontier.state.best, inner.frontier.state.scans) = (self.limit.get(), 0);
        }
        let State { scans, labels, .. } = *inner.frontier.state;
        let is_over = self.roads.search_cell(map, (inner, &mut stage), (id, so_far), &mut budget);
        self.scans.set(self.scans.get().saturating_add(inner.frontier.state.scans - scans));
        self.labels.set(self.labels.get().saturating_add(inner.frontier.state.labels - labels));
        self.bytes.set(self.bytes.get().max(inner.bytes_in_use()));
        if is_over == Err(Error::OutOfMemory) {
            inner.frontier.clear();
            stage = CellStage::Fresh;
        }
        self.stage.set(stage);
        self.budget.set(budget);
        self.is_paused.set(is_over == Ok(false));
        if is_over? { Ok(()) } else { Err(Error::WouldBlock) }
    }
}

impl Graph for BoundaryGraph<'_> {
    const LAYER: Layer = Layer::Roads;

    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let (from, inner) =
            (*scan.from(), &mut *self.inner.try_borrow_mut().map_err(|_| Error::Stale)?);
        if from.id == DESTINATION {
            return Ok(());
        }
        self.key.set(from.key);
        let so_far = self.outer.so_far(from.link, from.cost);
        match self.search_cell(map, inner, from.id, so_far) {
            // The table may only have been full of earlier searches.
            Err(Error::OutOfMemory) if !self.has_cleared.replace(true) => {
                self.search_cell(map, inner, from.id, so_far)?;
            }
            outcome => outcome?,
        }
        // An entrance leaves its list only after it has been relaxed, so a failed read loses none.
        while let Some(link) = inner.frontier.state.entrances[Side::Forward].get() {
            let label = inner.frontier.labels.label(link);
            self.outer.offer(
                map,
                scan,
                (Self::LAYER, label.id),
                inner.clock.so_far(link, label.cost),
                None,
            )?;
            inner.frontier.take_entrance(Side::Forward);
        }
        self.stage.set(CellStage::Fresh);
        Ok(())
    }
}

/// The heuristic of the search: the CH potential of a boundary junction, which is its cost to the
/// destination without the conditions.
pub(super) struct BoundaryPotential<'w> {
    potential: RefCell<ChPotential<'w>>,
    /// The first vertex that the current scan asked about, and its potential. A scan that is taken
    /// up again asks once more, and working that out could empty the memo of all that it has done.
    pub(super) first: Cell<Option<(u32, u32)>>,
}

impl<'w> BoundaryPotential<'w> {
    pub(super) fn over(words: &'w mut [u32], first: Option<(u32, u32)>) -> Result<Self> {
        let potential = RefCell::new(ChPotential::over(words).ok_or(Error::OutOfMemory)?);
        Ok(Self { potential, first: Cell::new(first) })
    }

    pub(super) fn bytes_in_use(&self) -> usize {
        self.potential.try_borrow().map_or(0, |potential| potential.bytes_in_use())
    }
}

impl Heuristic for BoundaryPotential<'_> {
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, _: Side, id: u32) -> Result<u32> {
        if id >= START {
            return Ok(0);
        }
        if let Some((_, cost)) = self.first.get().filter(|&(first, _)| first == id) {
            return Ok(cost);
        }
        let junction = map.junction(ArmId(id))?;
        let vertex = map.link(junction, ArmId(id))?.ok_or(Error::CorruptMap)?;
        let cost = self.potential.try_borrow_mut().map_err(|_| Error::Stale)?.cost(map, vertex)?;
        self.first.set(self.first.get().or(Some((id, cost))));
        Ok(cost)
    }
}
