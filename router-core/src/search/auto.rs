//! The default method: a bidirectional A* over the contraction hierarchy.

use super::frontier::{Frontier, NoPruning, ZeroHeuristic};
use super::labels::{Link, Side, Sides};
use super::leg::Method;
use super::loop_method::{LoopJob, LoopMethod};
use super::potentials::Potentials;
use super::roads::Roads;
use super::shortcuts::{RadiusPruning, Shortcuts};
use crate::error::Result;
use crate::map::Map;
use crate::storage::Storage;

/// On a map with at least this many search tiles, the page cache can hold the tiles of one side of
/// the search but not of both. On sector storage the sides then take turns of 64 scans instead of
/// one, so that they do not keep evicting each other's tiles.
const LARGE_MAP_TILES: u32 = 512;
const LONG_TURN_MASK: u8 = 63;

/// Freeing the labels of the roads takes a pass over the table. It is done if they fill more than
/// one part in this many.
const CROWDED: u32 = 8;
/// A greedy search multiplies its heuristic by this.
const GREED: u32 = 2;

/// The default method. From each end it searches the roads as far as the boundary of that end's
/// cell. It then continues over the contraction hierarchy with bidirectional A*, whose heuristic
/// comes from landmarks and separators.
///
/// The switches exist to measure how much work each part saves. They never change the cost of the
/// route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Auto {
    /// Whether the heuristic uses the stored costs to and from landmarks.
    pub landmarks: bool,
    /// Whether the heuristic uses the stored costs to and from separators.
    pub separators: bool,
    /// Whether to skip an arc that serves only ends nearer than the other side's, and a vertex that
    /// the search has reached at a cost above that vertex's radius.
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

/// How far the default method has come with a leg.
#[derive(Default)]
pub struct AutoState {
    /// Whether the labels of the roads that lead nowhere have been freed.
    is_thinned: bool,
    /// The heuristic and the pruning rule. Both depend on the entrances, so they are `None` until
    /// the search on the roads has ended.
    parts: Option<(Potentials, RadiusPruning)>,
}

impl Method for Auto {}

impl LoopMethod for Auto {
    type State = AutoState;

    const TRIES_AGAIN: bool = true;

    fn run_loop<S: Storage>(
        &self,
        state: &mut AutoState,
        leg: LoopJob<'_, '_, '_, S>,
    ) -> Result<bool> {
        let LoopJob { map, frontier, directed, budget, spots, is_greedy, .. } = leg;
        if spots.is_some() {
            (state.is_thinned, state.parts, frontier.state.may_drop) = (false, None, true);
            // One side at a time needs room for the labels of only one cell, and keeps to its tiles.
            // The sides need not see each other: if a best route does not enter the hierarchy, the
            // forward side follows it all the way to the backward side's roots. That does not hold
            // for a backward side that may stay on the roads beyond its cell's boundary.
            frontier.state.is_forward_only = !directed[Side::Backward];
        }
        let (potentials, radii) = match &mut state.parts {
            Some(parts) => parts,
            unset => {
                let scans = frontier.state.scans;
                if !frontier.run(map, (&Roads { directed }, &ZeroHeuristic, &NoPruning), budget)? {
                    return Ok(false);
                }
                if frontier.state.entrances[Side::Forward] == Link::NONE {
                    return Ok(true);
                }
                if !state.is_thinned && frontier.state.labels > frontier.labels.capacity() / CROWDED
                {
                    // This takes a step of its own, so that the peak before it is counted.
                    if frontier.state.scans == scans {
                        frontier.free_dead_ends()?;
                        state.is_thinned = true;
                    }
                    return Ok(false);
                }
                if core::mem::take(&mut frontier.state.is_forward_only) {
                    state.is_thinned = false;
                    return Ok(false);
                }
                if frontier.state.entrances[Side::Backward] == Link::NONE {
                    return Ok(true);
                }
                frontier.clear_queues();
                if !map.pages.is_mapped() && map.sections.search.pages >= LARGE_MAP_TILES {
                    frontier.state.turn_length_mask = LONG_TURN_MASK;
                }
                unset.insert(self.parts(map, frontier, is_greedy)?)
            }
        };
        frontier.enter(map, potentials)?;
        let graph = Shortcuts {
            stalling: self.stalling,
            margin: radii.margin,
            quantum: potentials.quantum,
        };
        frontier.run(map, (&graph, potentials, radii), budget)
    }
}

impl Auto {
    #[cfg_attr(target_os = "none", inline(never))]
    fn parts<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        at: &Frontier<'_>,
        is_greedy: bool,
    ) -> Result<(Potentials, RadiusPruning)> {
        let split = usize::from(map.profile.landmark_lanes);
        let first = if self.landmarks { 0 } else { split };
        let end = split + if self.separators { map.profile.separator_lanes.into() } else { 0 };
        let margin = |side| {
            let highest = at.entrances(side).map(|link| at.labels.label(link).cost).max();
            highest.filter(|_| self.radii).unwrap_or(u32::MAX)
        };
        let margin = Sides(margin(Side::Forward), margin(Side::Backward));
        let mut potentials = Potentials::aim(map, at, first..end)?;
        if is_greedy {
            potentials.quantum = potentials.quantum.saturating_mul(GREED);
        }
        Ok((potentials, RadiusPruning { margin }))
    }
}
