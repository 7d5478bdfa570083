//! CH-Potentials (Strasser and Zeitz): A* on the plain roads, whose heuristic is the exact cost to
//! the destination.
//!
//! First the backward search of the default method runs to its end. At a boundary junction, the
//! heuristic then comes from the [`ChPotential`]. Inside a cell it is the least, over the
//! junction's stored exits from the cell, of the cost to the exit plus the exit's potential. That
//! ignores only the routes which reach no further boundary junction, and the backward search has
//! already labelled those.

use core::cell::RefCell;

use cairnway_formats::header::SectionKind;
use cairnway_formats::methods::Entry;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::search_tile::VertexId;

use super::anchors::junctions;
use super::plain::{AllRoads, Discount, queue_entrances, set_aside};
use super::table::MethodTable;
use super::tuning::Tuning;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::Spot;
use crate::search::ch_potential::ChPotential;
use crate::search::frontier::{Frontier, Heuristic, NoPruning, Offer, Order, Prune, ZeroHeuristic};
use crate::search::labels::{Labels, Link, Side, Vertex};
use crate::search::leg::Method;
use crate::search::loop_method::{LoopJob, LoopMethod, Scratch};
use crate::search::roads::Roads;
use crate::search::shortcuts::Shortcuts;
use crate::storage::Storage;

/// A larger memo than this would take longer to clear than it saves.
const MOST_WORDS: usize = 1 << 17;

pub(super) struct ChPotentialsMethod(pub(super) Tuning);

#[derive(Clone, Copy, Default)]
pub(super) enum ChPotentialsStage {
    #[default]
    Unseeded,
    Roads([Spot; 2]),
    Shortcuts([Spot; 2]),
    Forward(MethodTable, Pockets),
}

impl Method for ChPotentialsMethod {}

impl LoopMethod for ChPotentialsMethod {
    type State = ChPotentialsStage;

    fn scratch(&self) -> Scratch {
        Scratch { words: 256, quarters: 2 }
    }

    fn run_loop<S: Storage>(
        &self,
        stage: &mut ChPotentialsStage,
        leg: LoopJob<'_, '_, '_, S>,
    ) -> Result<bool> {
        let LoopJob { map, frontier, directed, budget, spots, scratch, .. } = leg;
        let scratch = scratch.chunks_mut(MOST_WORDS).next().ok_or(Error::OutOfMemory)?;
        let backward = OneSide { side: Side::Backward, skips_two: false, skips_three: false };
        if let Some(spots) = spots {
            set_aside(frontier, Side::Forward);
            *stage = ChPotentialsStage::Roads(spots);
        }
        if let ChPotentialsStage::Roads(spots) = *stage {
            if !frontier.run_in(
                &backward,
                map,
                (&Roads { directed }, &ZeroHeuristic, &NoPruning),
                budget,
            )? {
                return Ok(false);
            }
            frontier.clear_queues();
            queue_entrances(map, frontier, Side::Backward, &backward, &ZeroHeuristic)?;
            *stage = ChPotentialsStage::Shortcuts(spots);
        }
        if let ChPotentialsStage::Shortcuts(spots) = *stage {
            let shortcuts = Shortcuts::whole(true);
            if !frontier.run_in(&backward, map, (&shortcuts, &ZeroHeuristic, &NoPruning), budget)? {
                return Ok(false);
            }
            let pockets = Pockets::new(map, spots, self.0.stay_in_core)?;
            let exits = MethodTable::open(map, SectionKind::Exits)?;
            ChPotential::begin(scratch, &frontier.labels).ok_or(Error::OutOfMemory)?;
            *stage = ChPotentialsStage::Forward(exits, pockets);
        }
        let ChPotentialsStage::Forward(exits, pockets) = *stage else { return Err(Error::Stale) };
        let potential = RefCell::new(ChPotential::over(scratch).ok_or(Error::OutOfMemory)?);
        let heuristic = JunctionPotential {
            index: pockets.index,
            exits,
            potential,
            discount: Discount::new(self.0),
        };
        let Tuning { skip_degree_two: skips_two, skip_degree_three: skips_three, .. } = self.0;
        let forward = OneSide { side: Side::Forward, skips_two, skips_three };
        queue_entrances(map, frontier, Side::Forward, &forward, &heuristic)?;
        frontier.run_in(&forward, map, (&AllRoads, &heuristic, &pockets), budget)
    }
}

struct JunctionPotential<'w> {
    index: MethodTable,
    exits: MethodTable,
    potential: RefCell<ChPotential<'w>>,
    discount: Discount,
}

impl Heuristic for JunctionPotential<'_> {
    fn at<S: Storage>(&self, map: &mut Map<'_, S>, _: Side, id: u32) -> Result<u32> {
        let (arm, mut least) = (ArmId(id), u32::MAX);
        let mut potential = self.potential.try_borrow_mut().map_err(|_| Error::Stale)?;
        let row = map.tile_of(arm)?.junction_row(arm);
        let first = self.index.row(map, row)?.lane(0).to;
        let end = self.index.row(map, row.wrapping_add(1))?.lane(0).to;
        let mut next = first;
        while next < end {
            // Nearly every exit has its potential in the memo, so one pass over the page serves. It
            // stops at an exit whose potential has to be worked out, since that reads other pages.
            let unknown = self.exits.run(map, next..end)?.find(|exit| {
                next += 1;
                let known = potential.recall(exit.label);
                least = known.map_or(least, |cost| least.min(cost.saturating_add(exit.to)));
                known.is_none() && exit.to < least
            });
            if let Some(Entry { label, to, .. }) = unknown {
                least = least.min(potential.cost(map, VertexId(label))?.saturating_add(to));
            }
        }
        if first == end {
            let junction = map.junction(arm)?;
            if let Some(vertex) = map.link(junction, arm)? {
                least = potential.cost(map, vertex)?;
            }
        }
        Ok(if least == u32::MAX { least } else { self.discount.of(least) })
    }
}

/// Rejects a junction in a pocket, unless an end of the route lies in that pocket. A pocket is a
/// part of the network that is joined to the largest biconnected component at one junction only.
#[derive(Clone, Copy)]
pub(super) struct Pockets {
    index: MethodTable,
    /// The pockets that the ends lie in. With `None`, nothing is rejected.
    open: Option<[u8; 4]>,
}

impl Pockets {
    fn new<S: Storage>(map: &mut Map<'_, S>, [from, to]: [Spot; 2], is_on: bool) -> Result<Self> {
        let (index, mut open) = (MethodTable::open(map, SectionKind::ExitIndex)?, [0; 4]);
        let ends = [junctions(map, from)?, junctions(map, to)?];
        for (pocket, &arm) in open.iter_mut().zip(ends.as_flattened()) {
            *pocket = index.at(map, arm)?.lane(0).label as u8;
        }
        Ok(Self { index, open: is_on.then_some(open) })
    }
}

impl Prune for Pockets {
    #[inline]
    fn rejects<S: Storage>(&self, map: &mut Map<'_, S>, vertex: Vertex, _: u32) -> Result<bool> {
        let Some(open) = self.open else { return Ok(false) };
        let pocket = self.index.at(map, ArmId(vertex.id))?.lane(0).label as u8;
        Ok(pocket != 0 && !open.contains(&pocket))
    }
}

/// A* on one side only. It can skip the heuristic at junctions with few roads. Such a junction
/// takes its parent's key, which is the least in the queue, so it is scanned at once and never
/// sorted.
struct OneSide {
    side: Side,
    skips_two: bool,
    skips_three: bool,
}

impl OneSide {
    /// Whether the run of skipped junctions that ends at `last` already has one with three roads.
    fn has_forked<S: Storage>(
        map: &mut Map<'_, S>,
        labels: &Labels<'_>,
        last: Link,
    ) -> Result<bool> {
        let mut link = last;
        while let Some(parent) = labels.parent(link).get()
            && labels.label(parent).key == labels.label(link).key
        {
            match map.junction(ArmId(labels.label(link).id))?.arms {
                ..3 => link = parent,
                arms => return Ok(arms == 3),
            }
        }
        Ok(false)
    }
}

impl Order for OneSide {
    const DEFERS_HEURISTIC: bool = false;

    #[inline]
    fn key<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        heuristic: &impl Heuristic,
        offer: Offer<'_, '_>,
    ) -> Result<Option<u32>> {
        let (labels, from) = (&offer.frontier.labels, offer.from);
        let is_skipped = (self.skips_two || self.skips_three)
            && from.link != Link::NONE
            && match map.junction(ArmId(offer.vertex.id))?.arms {
                ..3 => self.skips_two,
                3 => self.skips_three && !Self::has_forked(map, labels, from.link)?,
                _ => false,
            }
            && !labels.find(offer.vertex).is_some_and(|link| labels.is_waiting(link));
        if is_skipped { Ok(Some(from.key)) } else { offer.key(map, heuristic) }
    }

    #[inline]
    fn pop(&self, frontier: &mut Frontier<'_>) -> Option<Link> {
        frontier.queues[self.side].pop_below(&mut frontier.labels, frontier.state.best)
    }
}
