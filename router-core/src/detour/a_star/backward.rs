//! The backward search from the destination, from whose labels the CH potential is computed.
//!
//! Inside the destination's own cell it applies closures and avoidance. The potential then includes
//! the cost of a last stretch that cannot be avoided, and a destination that closures cut off is
//! detected at once.

use cairnway_formats::road_tile::ArmId;

use super::table::Layout;
use crate::conditions::CostModel;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::Fraction;
use crate::route::Step;
use crate::search::ch_potential::ChPotential;
use crate::search::ends;
use crate::search::frontier::{Frontier, Graph, NoPruning, Relax, Scanned, State, ZeroHeuristic};
use crate::search::labels::{Labels, Layer, Sides};
use crate::search::leg::Job;
use crate::search::roads::Roads;
use crate::search::shortcuts::Shortcuts;
use crate::storage::Storage;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum BackwardStage {
    #[default]
    Seed,
    Roads,
    Shortcuts,
}

/// Continues the backward search, which uses the outer table. Returns true once the potential is
/// ready.
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn step<S: Storage>(
    cost_model: &CostModel<'_>,
    stage: &mut BackwardStage,
    state: &mut State,
    job: Job<'_, '_, S>,
) -> Result<bool> {
    let Job { map, words, held, counts, spots: [_, to], mut budget, .. } = job;
    let layout = Layout::of(words, 0)?;
    let mut frontier = Frontier::over(layout.outer, state).ok_or(Error::OutOfMemory)?;
    let counted = if *stage == BackwardStage::Seed { State::default() } else { *frontier.state };
    if *stage == BackwardStage::Seed {
        frontier.clear();
        let mut arrivals = ends::Poses::new();
        ends::arrivals(map, to, &mut arrivals)?;
        let extra = |map: &mut Map<'_, S>, pose: &ends::Pose| {
            surcharge(map, cost_model, pose.arm, pose.along)
        };
        ends::seed_destination(map, &mut frontier, to, &arrivals, extra)?;
        *stage = BackwardStage::Roads;
    }
    if *stage == BackwardStage::Roads
        && frontier.run(
            map,
            (&ChangedRoads(cost_model), &ZeroHeuristic, &NoPruning),
            &mut budget,
        )?
    {
        frontier.clear_queues();
        frontier.enter(map, &ZeroHeuristic)?;
        *stage = BackwardStage::Shortcuts;
    }
    let is_over = *stage == BackwardStage::Shortcuts
        && frontier.run(map, (&Shortcuts::whole(true), &ZeroHeuristic, &NoPruning), &mut budget)?;
    let State { scans, labels, .. } = *frontier.state;
    counts.add(scans - counted.scans, labels - counted.labels, held * 4 + frontier.bytes_in_use());
    if is_over {
        ChPotential::begin(layout.potential, &frontier.labels).ok_or(Error::OutOfMemory)?;
    }
    Ok(is_over)
}

/// The surcharge for leaving by `arm` and travelling the edge as far as `to`.
fn surcharge<S: Storage>(
    map: &mut Map<'_, S>,
    cost_model: &CostModel<'_>,
    arm: ArmId,
    to: Fraction,
) -> Result<Option<u32>> {
    let edge = map.edge(arm)?;
    Ok(cost_model.narrow(&cost_model.surcharge(
        map,
        &edge,
        &Step { to, ..Step::whole(&edge, None) },
    )?))
}

struct ChangedRoads<'a>(&'a CostModel<'a>);

impl Graph for ChangedRoads<'_> {
    const LAYER: Layer = Layer::Roads;

    fn is_cached<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        Roads { directed: Sides(false, false) }
            .expand(map, &mut Surcharged { scan, cost_model: self.0 })
    }
}

/// Adds the surcharge to each arc of a backward scan.
struct Surcharged<'a, R> {
    scan: &'a mut R,
    cost_model: &'a CostModel<'a>,
}

impl<R: Relax> Relax for Surcharged<'_, R> {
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
        let mut extra = Some(0);
        if let Some(number) = arm {
            let leaves = map.junction(ArmId(head.1))?.arm(number);
            extra = surcharge(map, self.cost_model, leaves, Fraction::END)?;
        }
        extra.map_or(Ok(()), |extra| self.scan.relax(map, head, weight.saturating_add(extra), arm))
    }
}
