//! The roads under the conditions, as two graphs for the search loop: the [`Passage`] inside a cell,
//! and the [`Cells`], whose arcs are found by searching that.
//!
//! A vertex of either is a junction and the arm by which a route has come in, or one of the leg's
//! two ends.

use core::cell::{Cell, RefCell};

use cairnway_formats::Penalty;
use cairnway_formats::road_tile::{ArmId, Junction};

use super::table::{Clock, Table};
use crate::conditions::Scales;
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::place::{Spot, SpotKind};
use crate::search::ends::{self, Poses};
use crate::search::frontier::{Blind, Bound, Graph, Relax};
use crate::search::labels::{Layer, Side};
use crate::search::remainder::Remainder;
use crate::{Step, Storage};

pub(super) const START: u32 = u32::MAX - 1;
pub(super) const DESTINATION: u32 = u32::MAX;

/// In a search inside a cell, the layer of the vertices at which it ends.
pub(super) const RIM: Layer = Layer::Shortcuts;

/// The roads between the two ends of a leg.
pub(super) struct Passage<'a> {
    scales: &'a Scales<'a>,
    pub(super) departures: Poses,
    starts_at_junction: bool,
    arrivals: Poses,
    /// The destination, if that is a junction.
    end: Option<Junction>,
}

impl<'a> Passage<'a> {
    /// The passage with no ends yet. It is large, so it is made where it will lie and then aimed.
    #[inline]
    pub(super) fn new(scales: &'a Scales<'a>) -> Self {
        let (departures, arrivals) = (Poses::new(), Poses::new());
        Self { scales, departures, starts_at_junction: false, arrivals, end: None }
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

    /// Searches from vertex `id` until every way has reached the rim of its cell, which is left in
    /// the entrances. A label's arm is the number of the arm, or of the departure, that led to it.
    pub(super) fn flood<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        table: &mut Table<'_>,
        id: u32,
        so_far: Penalty,
    ) -> Result<()> {
        let inside = Inside { passage: self, clock: &table.clock };
        table.frontier.clear_queues();
        inside.leave(map, &mut table.frontier.root::<Inside<'_>>(Side::Forward), id, so_far)?;
        table.frontier.run(map, (&inside, &Blind, &Blind), &mut { u32::MAX }).map(drop)
    }
}

struct Inside<'a> {
    passage: &'a Passage<'a>,
    clock: &'a Clock<'a>,
}

impl Graph for Inside<'_> {
    const LAYER: Layer = Layer::Roads;

    fn is_at_hand<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let from = *scan.from();
        self.leave(map, scan, from.id, self.clock.so_far(from.link, from.cost))
    }
}

impl Inside<'_> {
    fn leave<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        scan: &mut impl Relax,
        id: u32,
        so_far: Penalty,
    ) -> Result<()> {
        if id == START {
            for (number, pose) in (0..).zip(&self.passage.departures) {
                let edge = map.edge(pose.arm)?;
                let step = Step {
                    from: pose.along,
                    enters: self.passage.starts_at_junction,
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
        Ok((junction, is_free && !self.passage.scales.heeds_entries()))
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
        let mut reach = |map: &mut Map<'_, S>, head, step: &Step| match self
            .passage
            .scales
            .after(map, edge, step, so_far)?
        {
            Some(total) => self.clock.offer(map, scan, head, total, Some(number)),
            None => Ok(()),
        };
        for pose in self
            .passage
            .arrivals
            .iter()
            .filter(|pose| pose.arm == edge.arm && pose.along >= step.from)
        {
            reach(map, (RIM, DESTINATION), &Step { to: pose.along, ..step })?;
        }
        let (junction, is_merged) = self.junction(map, edge.twin)?;
        let layer = if map.link(junction, edge.twin)?.is_some() { RIM } else { Layer::Roads };
        let head = (layer, if is_merged { junction.first.0 } else { edge.twin.0 });
        reach(
            map,
            if self.passage.end == Some(junction) { (RIM, DESTINATION) } else { head },
            &step,
        )
    }
}

/// The junctions between cells, and the best ways across each cell under the conditions.
pub(super) struct Cells<'a> {
    passage: &'a Passage<'a>,
    outer: Clock<'a>,
    /// It is cleared only when full: until then, a way that is no cheaper than an earlier one to the
    /// same junction need not be followed again.
    inner: RefCell<Table<'a>>,
    /// No way that costs this much is of any use.
    pub(super) limit: Cell<u32>,
    /// The key of the vertex last scanned, and the work inside cells so far.
    pub(super) key: Cell<u32>,
    pub(super) scans: Cell<u32>,
    pub(super) labels: Cell<u32>,
    bytes: Cell<usize>,
}

impl<'a> Cells<'a> {
    pub(super) fn new(passage: &'a Passage<'a>, outer: Clock<'a>, inner: Table<'a>) -> Self {
        let [limit, key, scans, labels] = [u32::MAX, 0, 0, 0].map(Cell::new);
        Self {
            passage,
            outer,
            inner: RefCell::new(inner),
            limit,
            key,
            scans,
            labels,
            bytes: Cell::new(0),
        }
    }

    pub(super) fn is_shaky(&self) -> bool {
        self.outer.is_shaky.get()
            || self.inner.try_borrow().is_ok_and(|inner| inner.clock.is_shaky.get())
    }

    /// The most bytes that the search inside cells has held.
    pub(super) fn bytes_in_use(&self) -> usize {
        self.bytes.get()
    }

    fn flood<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        inner: &mut Table<'_>,
        id: u32,
        so_far: Penalty,
    ) -> Result<()> {
        let labels = inner.frontier.state.labels;
        (inner.frontier.state.best, inner.frontier.state.scans) = (self.limit.get(), 0);
        let outcome = self.passage.flood(map, inner, id, so_far);
        self.scans.set(self.scans.get().saturating_add(inner.frontier.state.scans));
        self.labels.set(self.labels.get().saturating_add(inner.frontier.state.labels - labels));
        self.bytes.set(self.bytes.get().max(inner.bytes_in_use()));
        if outcome.is_err() {
            inner.frontier.clear();
        }
        outcome
    }
}

impl Graph for Cells<'_> {
    const LAYER: Layer = Layer::Roads;

    fn is_at_hand<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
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
        match self.flood(map, inner, from.id, so_far) {
            Err(Error::OutOfMemory) => self.flood(map, inner, from.id, so_far)?,
            outcome => outcome?,
        }
        // An entrance leaves its list only once it is dealt with, so a failed read loses none.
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
        Ok(())
    }
}

/// The stored cost from a junction between cells to the destination.
pub(super) struct Onward<'w>(RefCell<Remainder<'w>>);

impl<'w> Onward<'w> {
    pub(super) fn over(words: &'w mut [u32]) -> Result<Self> {
        Remainder::over(words)
            .map(|remainder| Self(RefCell::new(remainder)))
            .ok_or(Error::OutOfMemory)
    }

    pub(super) fn bytes_in_use(&self) -> usize {
        self.0.try_borrow().map_or(0, |remainder| remainder.bytes_in_use())
    }
}

impl Bound for Onward<'_> {
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, _: Side, id: u32) -> Result<u32> {
        if id >= START {
            return Ok(0);
        }
        let junction = map.junction(ArmId(id))?;
        let vertex = map.link(junction, ArmId(id))?.ok_or(Error::CorruptMap)?;
        self.0.try_borrow_mut().map_err(|_| Error::Stale)?.cost(map, vertex)
    }
}
