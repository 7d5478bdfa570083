//! The search from the destination that the remaining costs are worked out from.
//!
//! In the destination's own cell it heeds closures and avoiding. The bound then knows of a last
//! stretch that cannot be avoided, and a destination that is shut in is found to be so at once.

use cairnway_formats::road_tile::ArmId;

use super::table::Layout;
use crate::conditions::Scales;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::search::ends;
use crate::search::frontier::{Blind, Frontier, Graph, Relax, Scanned, State};
use crate::search::labels::{Labels, Layer, Sides};
use crate::search::leg::Job;
use crate::search::remainder::Remainder;
use crate::search::roads::Roads;
use crate::search::shortcuts::Shortcuts;
use crate::{Fraction, Step, Storage};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Stage {
    #[default]
    Seed,
    Roads,
    Shortcuts,
}

/// Works on in the outer table. True once the remainder is ready.
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn step<S: Storage>(
    scales: &Scales<'_>,
    stage: &mut Stage,
    state: &mut State,
    job: Job<'_, '_, S>,
) -> Result<bool> {
    let Job { map, words, held, counts, spots: [_, to], mut budget, .. } = job;
    let layout = Layout::of(words, 0)?;
    let mut frontier = Frontier::over(layout.outer, state).ok_or(Error::OutOfMemory)?;
    let counted = if *stage == Stage::Seed { State::default() } else { *frontier.state };
    if *stage == Stage::Seed {
        frontier.clear();
        let mut arrivals = ends::Poses::new();
        ends::arrivals(map, to, &mut arrivals)?;
        let extra =
            |map: &mut Map<'_, S>, pose: &ends::Pose| surcharge(map, scales, pose.arm, pose.along);
        ends::seed_destination(map, &mut frontier, to, &arrivals, extra)?;
        *stage = Stage::Roads;
    }
    if *stage == Stage::Roads
        && frontier.run(map, (&ChangedRoads(scales), &Blind, &Blind), &mut budget)?
    {
        frontier.clear_queues();
        frontier.enter(map, &Blind)?;
        *stage = Stage::Shortcuts;
    }
    let is_over = *stage == Stage::Shortcuts
        && frontier.run(map, (&Shortcuts { stalling: true }, &Blind, &Blind), &mut budget)?;
    let State { scans, labels, .. } = *frontier.state;
    counts.add(scans - counted.scans, labels - counted.labels, held * 4 + frontier.bytes_in_use());
    if is_over {
        Remainder::begin(layout.remainder, &frontier.labels).ok_or(Error::OutOfMemory)?;
    }
    Ok(is_over)
}

/// The surcharge for leaving by `arm` and going as far as `to`.
fn surcharge<S: Storage>(
    map: &mut Map<'_, S>,
    scales: &Scales<'_>,
    arm: ArmId,
    to: Fraction,
) -> Result<Option<u32>> {
    let edge = map.edge(arm)?;
    scales.surcharge(map, &edge, &Step { to, ..Step::whole(&edge, None) })
}

struct ChangedRoads<'a>(&'a Scales<'a>);

impl Graph for ChangedRoads<'_> {
    const LAYER: Layer = Layer::Roads;

    fn is_at_hand<S: Storage>(_: &Map<'_, S>, _: u32) -> bool {
        true
    }

    fn expand<S: Storage>(&self, map: &mut Map<'_, S>, scan: &mut impl Relax) -> Result<()> {
        Roads { directed: Sides(false, false) }
            .expand(map, &mut Surcharged { scan, scales: self.0 })
    }
}

/// Adds the surcharge to each arc of a backward scan.
struct Surcharged<'a, R> {
    scan: &'a mut R,
    scales: &'a Scales<'a>,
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
            extra = surcharge(map, self.scales, leaves, Fraction::END)?;
        }
        extra.map_or(Ok(()), |extra| self.scan.relax(map, head, weight.saturating_add(extra), arm))
    }
}
