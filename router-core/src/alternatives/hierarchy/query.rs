//! Small searches between vertices of the hierarchy, in a table of their own.

use super::explore::{self, Exploration};
use crate::error::Result;
use crate::map::Map;
use crate::search::frontier::{Frontier, Graph, NoPruning, Relax};
use crate::search::labels::{Labels, Layer, Link, Side, Sides, Vertex};
use crate::search::potentials::Potentials;
use crate::search::roads::Roads;
use crate::search::shortcuts::Shortcuts;
use crate::storage::Storage;

/// Stands for an end of the leg. It is in the layer that the search does not scan.
const END: (Layer, u32) = (Layer::Roads, 0);

/// A search for the best path between two points that costs less than a limit.
pub(super) struct Query {
    /// The first and the last vertex. One may be `None`, which stands for that end of the leg.
    ends: Sides<Option<u32>>,
    limit: u32,
    /// Set once the roots are in the table.
    potentials: Option<Potentials>,
}

impl Query {
    pub(super) fn new(first: Option<u32>, last: Option<u32>, limit: u32) -> Self {
        Self { ends: Sides(first, last), limit, potentials: None }
    }

    pub(super) fn has_begun(&self) -> bool {
        self.potentials.is_some()
    }

    /// Continues in `frontier`. Returns true once it is over.
    ///
    /// An end of the leg needs no search, because `explored` has all the labels of its side. The
    /// meeting of the other side is then a label for that end, whose parent is the path's highest
    /// vertex.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn step<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        frontier: &mut Frontier<'_>,
        (exploration, explored): (&Exploration, &Labels<'_>),
        budget: &mut u32,
    ) -> Result<bool> {
        let has_leg_end = self.ends.0.and(self.ends.1).is_none();
        let potentials = match &mut self.potentials {
            Some(potentials) => potentials,
            unset => {
                frontier.clear();
                frontier.state.best = self.limit;
                for side in Side::BOTH {
                    // A root in the layer that is not searched is listed, and not queued.
                    match self.ends[side].map(|id| (Layer::Shortcuts, id)) {
                        Some(root) => frontier.root::<Roads>(side).relax(map, root, 0, None)?,
                        None => {
                            frontier.root::<Shortcuts>(side).relax(map, END, 0, None)?;
                            frontier.take_entrance(side);
                        }
                    }
                }
                let own = if has_leg_end { None } else { Some(explore::aim(map, frontier)?) };
                let potentials = own.unwrap_or(exploration.potentials);
                frontier.enter(map, &potentials)?;
                unset.insert(potentials)
            }
        };
        let margin = if has_leg_end { exploration.margin } else { Sides(0, 0) };
        let graph = TowardsEnd {
            shortcuts: Shortcuts { stalling: true, margin, quantum: potentials.quantum },
            explored: Some(explored).filter(|_| has_leg_end),
        };
        frontier.run(map, (&graph, potentials, &NoPruning), budget)
    }

    /// The forward and the backward label of the highest vertex of the path that it has found, each
    /// with its table.
    pub(super) fn halves<'a>(
        &self,
        frontier: &'a Frontier<'_>,
        explored: &'a Labels<'_>,
    ) -> Option<[(&'a Labels<'a>, Link); 2]> {
        let (own, meeting): (&Labels<'_>, _) = (&frontier.labels, frontier.state.meeting);
        let summit = |side: Side| {
            let link = own.parent(meeting[side]).get()?;
            let other = explored.find(Vertex { side: side.other(), ..own.vertex(link) })?;
            Some([(own, link), (explored, other)])
        };
        match self.ends {
            Sides(None, _) => summit(Side::Backward).map(|[down, up]| [up, down]),
            Sides(_, None) => summit(Side::Forward),
            _ => Some([(own, meeting.0), (own, meeting.1)]),
        }
    }
}

/// The hierarchy, with an arc to the other end of the leg from each vertex that it has `explored`.
struct TowardsEnd<'a> {
    shortcuts: Shortcuts,
    explored: Option<&'a Labels<'a>>,
}

impl Graph for TowardsEnd<'_> {
    const LAYER: Layer = Layer::Shortcuts;

    fn is_cached<S: Storage>(map: &Map<'_, S>, id: u32) -> bool {
        Shortcuts::is_cached(map, id)
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        let vertex =
            Vertex { side: scan.from().side.other(), layer: Self::LAYER, id: scan.from().id };
        if let Some((labels, link)) = self.explored.and_then(|it| Some((it, it.find(vertex)?))) {
            scan.relax(map, END, labels.label(link).cost, None)?;
        }
        self.shortcuts.expand(map, scan)
    }
}
