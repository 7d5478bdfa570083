//! The default method: a bidirectional A* over the contraction hierarchy.

use super::frontier::{Frontier, NoPruning, ZeroHeuristic};
use super::labels::{Side, Sides};
use super::leg::Method;
use super::loop_method::{LoopJob, LoopMethod};
use super::potentials::Potentials;
use super::roads::Roads;
use super::shortcuts::{RadiusPruning, Shortcuts};
use crate::error::Result;
use crate::map::Map;
use crate::storage::Storage;

/// On a map with at least this many search tiles, the page cache can hold the tiles of one side of
/// the search but not of both. On sector storage the sides then take turns of 128 scans instead of
/// one, so that they do not keep evicting each other's tiles.
const LARGE_MAP_TILES: u32 = 2048;
const LONG_TURN_MASK: u8 = 127;

/// The default method. From each end it searches the roads as far as the boundary of that end's
/// cell. It then continues over the contraction hierarchy with bidirectional A*, whose heuristic
/// comes from landmarks and separators.
///
/// The switches exist to measure how much work each part saves. They never change the cost of the
/// route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Auto {
    /// Whether the heuristic uses the stored costs to and from landmarks.
    pub landmarks: bool,
    /// Whether the heuristic uses the stored costs to and from separators.
    pub separators: bool,
    /// Whether to skip a vertex that the search has reached at a cost above that vertex's radius.
    pub radii: bool,
    /// Whether to skip a vertex that is reached more cheaply by way of a more important one. The
    /// literature calls this stall-on-demand.
    pub stalling: bool,
}

impl Default for Auto {
    fn default() -> Self {
        Self { landmarks: true, separators: true, radii: true, stalling: true }
    }
}

/// The heuristic and the pruning rule. Both depend on the entrances, so they are `None` until the
/// search on the roads has ended.
#[derive(Default)]
pub struct AutoState(Option<(Potentials, RadiusPruning)>);

impl Method for Auto {}

impl LoopMethod for Auto {
    type State = AutoState;

    fn run_loop<S: Storage>(
        &self,
        state: &mut AutoState,
        leg: LoopJob<'_, '_, '_, S>,
    ) -> Result<bool> {
        let LoopJob { map, frontier, directed, budget, .. } = leg;
        let (potentials, radii) = match &mut state.0 {
            Some(parts) => parts,
            unset => {
                if !frontier.run(map, (&Roads { directed }, &ZeroHeuristic, &NoPruning), budget)? {
                    return Ok(false);
                }
                if Side::BOTH.iter().any(|&side| frontier.entrances(side).next().is_none()) {
                    return Ok(true);
                }
                frontier.clear_queues();
                if !map.pages.is_mapped() && map.sections.search.pages >= LARGE_MAP_TILES {
                    frontier.state.turn_length_mask = LONG_TURN_MASK;
                }
                unset.insert(self.parts(map, frontier)?)
            }
        };
        frontier.enter(map, potentials)?;
        frontier.run(map, (&Shortcuts { stalling: self.stalling }, potentials, radii), budget)
    }
}

impl Auto {
    #[cfg_attr(target_os = "none", inline(never))]
    fn parts<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        at: &Frontier<'_>,
    ) -> Result<(Potentials, RadiusPruning)> {
        let split = usize::from(map.profile.landmark_lanes);
        let first = if self.landmarks { 0 } else { split };
        let end = split + if self.separators { map.profile.separator_lanes.into() } else { 0 };
        let margin = |side| {
            let highest = at.entrances(side).map(|link| at.labels.label(link).cost).max();
            highest.filter(|_| self.radii).unwrap_or(u32::MAX)
        };
        let margin = Sides(margin(Side::Forward), margin(Side::Backward));
        Ok((Potentials::aim(map, at, first..end)?, RadiusPruning { margin }))
    }
}
