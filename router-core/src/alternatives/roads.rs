//! The penalty method on the roads: Dijkstra's algorithm, with a markup on the edges of the earlier
//! routes. It suggests where an alternative might run on a trip that is too short for the stored
//! graphs to show one.

use core::marker::PhantomData;

use cairnway_formats::overlay::AVOID_FACTOR;
use cairnway_formats::road_tile::ArmId;

use super::covered::EdgeKey;
use super::method::AlternativeMethod;
use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::item::Item;
use crate::map::Map;
use crate::route::Step;
use crate::search::ends;
use crate::search::frontier::{Frontier, Graph, NoPruning, Relax, Scanned, State, ZeroHeuristic};
use crate::search::labels::{Labels, Layer, Link, Side};
use crate::search::leg::Job;
use crate::search::roads::cross;
use crate::search::trace::trace;
use crate::storage::Storage;

/// The largest table. A trip that needs more is long enough for the stored graphs.
const MOST_WORDS: usize = 1 << 14;

#[derive(Default)]
pub(super) struct RoadPenaltySearch {
    is_seeded: bool,
    state: State,
}

/// The roads, with their costs marked up.
pub(super) struct MarkedUp<'a, M> {
    pub(super) covered: &'a [u32],
    /// What a covered edge costs more, in 256ths.
    pub(super) markup: u32,
    pub(super) model: Option<&'a CostModel<'a>>,
    pub(super) method: PhantomData<M>,
}

impl RoadPenaltySearch {
    /// Continues. Once it is over, it gives the words of its route, which are none if it has none.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<M: AlternativeMethod, S: Storage>(
        &mut self,
        graph: &MarkedUp<'_, M>,
        job: Job<'_, '_, S>,
    ) -> Result<Option<usize>> {
        let Job { map, words, held, counts, spots: [from, to], mut budget, .. } = job;
        let end = words.len().min(MOST_WORDS);
        let table = words.get_mut(Item::WORDS..end).unwrap_or_default();
        let mut frontier = Frontier::over(table, &mut self.state).ok_or(Error::OutOfMemory)?;
        let counted = if self.is_seeded { *frontier.state } else { State::default() };
        if !self.is_seeded {
            ends::seed(map, &mut frontier, from, to)?;
            (frontier.state.is_forward_only, self.is_seeded) = (true, true);
        }
        let is_over = frontier.run(map, (graph, &ZeroHeuristic, &NoPruning), &mut budget);
        let State { scans, labels, meeting, .. } = *frontier.state;
        let bytes = held * 4 + frontier.bytes_in_use();
        counts.add(scans - counted.scans, labels - counted.labels, bytes);
        if !is_over? {
            return Ok(None);
        }
        if meeting[Side::Forward] == Link::NONE {
            return Ok(Some(0));
        }
        let ends = Item::ends_of_leg(map, [from, to])?;
        let traced = trace(frontier)?;
        Item::frame(words, ends, traced, None).map(Some).ok_or(Error::OutOfMemory)
    }
}

impl<M: AlternativeMethod> Graph for MarkedUp<'_, M> {
    const LAYER: Layer = Layer::Roads;

    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let (junction, is_free) = map.junction_and_freedom(ArmId(scan.from().id))?;
        cross(map, &mut MarkingUp { scan, graph: self }, junction, is_free)
    }
}

struct MarkingUp<'a, M, R> {
    scan: &'a mut R,
    graph: &'a MarkedUp<'a, M>,
}

impl<M: AlternativeMethod, R: Relax> Relax for MarkingUp<'_, M, R> {
    fn from(&self) -> &Scanned {
        self.scan.from()
    }

    fn labels(&self) -> &Labels<'_> {
        self.scan.labels()
    }

    fn relax<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        head: (Layer, u32),
        mut weight: u32,
        arm: Option<u32>,
    ) -> Result<()> {
        let arrives = map.junction(ArmId(head.1))?.arm(arm.unwrap_or(0));
        let edge = map.edge(arrives)?.reversed();
        if let Some(model) = self.graph.model.filter(|_| M::MAY_CHANGE) {
            let price = model.price(map, &edge, &Step::whole(&edge, None), None)?;
            if price.is_closed {
                return Ok(());
            }
            let surcharge = price.avoided.saturating_mul(AVOID_FACTOR - 1);
            weight = weight.saturating_add(surcharge).saturating_add(price.fixed);
        }
        if EdgeKey::of(map, edge)?.is_in(self.graph.covered) {
            let markup = (u64::from(weight) * u64::from(self.graph.markup)).div_ceil(256);
            weight = weight.saturating_add(u32::try_from(markup).unwrap_or(u32::MAX));
        }
        self.scan.relax(map, head, weight, arm)
    }
}
