//! The methods: each a choice of parts for the search loop.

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

/// On a map with this many search tiles, a cache holds those of one side but not of both. So on
/// sectors the sides then take turns of 128 scans, and not of one.
const LARGE_MAP_TILES: u32 = 2048;
const LONG_TURN_MASK: u8 = 127;

/// The default method. Each side searches the roads to the rim of its cell, and goes on by
/// bidirectional ALT over the shortcuts.
///
/// The switches are for measuring what each part saves: the cost of the route stays the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Auto {
    /// Bound the rest of the way by landmarks.
    pub landmarks: bool,
    /// Bound it by separators.
    pub separators: bool,
    /// Skip vertices that are farther from their end than their radius.
    pub radii: bool,
    /// Skip vertices that a more important one reaches more cheaply.
    pub stalling: bool,
}

impl Default for Auto {
    fn default() -> Self {
        Self { landmarks: true, separators: true, radii: true, stalling: true }
    }
}

/// The parts that depend on the entrances, once the roads have been searched.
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
