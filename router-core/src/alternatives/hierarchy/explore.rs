//! Labels every vertex that a side can climb to on a route within the limit of cost.
//!
//! This is the default search, but for two things. The sides do not stop when they meet. And arcs
//! are not skipped for their radii, which hold only for best routes between the two ends.

use core::cell::Cell;

use cairnway_formats::table::ProfileRow;

use crate::error::Result;
use crate::map::Map;
use crate::place::{Spot, SpotKind};
use crate::search::ends;
use crate::search::frontier::{Frontier, Graph, NoPruning, Order, Relax, Scanned, ZeroHeuristic};
use crate::search::labels::{Labels, Layer, Link, Side, Sides};
use crate::search::potentials::Potentials;
use crate::search::roads::Roads;
use crate::search::shortcuts::Shortcuts;
use crate::storage::Storage;

/// The order of a search whose sides never see each other.
struct Apart;

impl Order for Apart {
    const MEETS: bool = false;
}

#[derive(Clone, Copy, Default)]
enum Stage {
    #[default]
    Seeding,
    /// One side at a time searches its cell, and then frees the labels that lead nowhere.
    Roads,
    Thinning,
    Aiming,
    Climbing,
}

#[derive(Default)]
pub(super) struct Exploration {
    stage: Stage,
    /// The heuristic towards the two ends.
    pub(super) potentials: Potentials,
    /// For each side, the cost of its dearest entrance.
    pub(super) margin: Sides<u32>,
}

impl Exploration {
    /// Continues to label the routes between `spots` that cost less than `limit`. Returns true once
    /// it is over.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        frontier: &mut Frontier<'_>,
        ([from, to], limit): ([Spot; 2], u32),
        budget: &mut u32,
    ) -> Result<bool> {
        match self.stage {
            Stage::Seeding => {
                ends::seed(map, frontier, from, to)?;
                let state = &mut *frontier.state;
                (state.best, state.meeting) = (limit, Sides::default());
                (state.may_drop, state.is_forward_only) = (true, true);
                self.stage = Stage::Roads;
            }
            Stage::Roads => {
                let pays_to_turn = map.u_turn().cost != 0;
                let is_directed = |spot: Spot| spot.kind() == SpotKind::Directed && pays_to_turn;
                let graph = Roads { directed: Sides(is_directed(from), is_directed(to)) };
                if frontier.run_in(&Apart, map, (&graph, &ZeroHeuristic, &NoPruning), budget)? {
                    self.stage = Stage::Thinning;
                }
            }
            Stage::Thinning => {
                frontier.free_dead_ends()?;
                let has_other_side = core::mem::take(&mut frontier.state.is_forward_only);
                self.stage = if has_other_side { Stage::Roads } else { Stage::Aiming };
            }
            Stage::Aiming => {
                if Side::BOTH.into_iter().any(|side| frontier.state.entrances[side] == Link::NONE) {
                    return Ok(true);
                }
                self.potentials = aim(map, frontier)?;
                for side in Side::BOTH {
                    let costs = frontier.entrances(side).map(|it| frontier.labels.label(it).cost);
                    self.margin[side] = costs.max().unwrap_or(0);
                }
                frontier.clear_queues();
                // Neither side prunes the other, so each may as well have the cache to itself.
                frontier.state.turn_length_mask = u8::MAX;
                self.stage = Stage::Climbing;
            }
            Stage::Climbing => {
                frontier.enter(map, &self.potentials)?;
                return self.climb(map, frontier, budget);
            }
        }
        Ok(false)
    }

    /// Scans one label at a time, and marks each from which the search goes on.
    fn climb<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        frontier: &mut Frontier<'_>,
        budget: &mut u32,
    ) -> Result<bool> {
        let graph = Watched(Cell::new(None));
        while let Some(left) = budget.checked_sub(1) {
            if frontier.run_in(&Apart, map, (&graph, &self.potentials, &NoPruning), &mut 1)? {
                return Ok(true);
            }
            if let Some(Scanned { link, key, .. }) = graph.0.take()
                && !frontier.labels.is_waiting(link)
            {
                frontier.labels.set_key(link, key);
                frontier.labels.set_next(link, link);
            }
            *budget = left;
        }
        Ok(false)
    }
}

/// Whether the exploration went on from the label at `link`, which then has its own key and not its
/// parent's. It did not if the label was stalled or too dear. The mark is that the label is its own
/// successor, which no label in a queue is.
pub(super) fn is_live(labels: &Labels<'_>, link: Link) -> bool {
    labels.next(link) == link
}

/// The hierarchy, which notes the scan that last relaxed an arc.
struct Watched(Cell<Option<Scanned>>);

impl Graph for Watched {
    const LAYER: Layer = Layer::Shortcuts;

    fn is_cached<S: Storage>(map: &Map<'_, S>, id: u32) -> bool {
        Shortcuts::is_cached(map, id)
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        Shortcuts::whole(true).expand(map, &mut Watching { scan, graph: self })
    }
}

struct Watching<'a, R> {
    scan: &'a mut R,
    graph: &'a Watched,
}

impl<R: Relax> Relax for Watching<'_, R> {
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
        weight: u32,
        arm: Option<u32>,
    ) -> Result<()> {
        self.graph.0.set(Some(*self.scan.from()));
        self.scan.relax(map, head, weight, arm)
    }
}

/// The heuristic towards the entrances of `frontier`, from all the potentials that the map has.
pub(super) fn aim<S: Storage>(map: &mut Map<'_, S>, frontier: &Frontier<'_>) -> Result<Potentials> {
    let ProfileRow { landmark_lanes, separator_lanes, .. } = map.profile;
    Potentials::aim(map, frontier, 0..usize::from(landmark_lanes) + usize::from(separator_lanes))
}
