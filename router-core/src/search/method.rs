//! The methods: each a choice of parts for the search loop.

use super::frontier::{Blind, Frontier};
use super::labels::{Side, Sides};
use super::leg::Solve;
use super::potentials::Potentials;
use super::roads::Roads;
use super::shortcuts::{Radii, Shortcuts};
use crate::Storage;
use crate::error::Result;
use crate::map::Map;
use crate::place::Spot;

/// On a map with this many search tiles, a cache holds those of one side but not of both. So on
/// sectors the sides then take turns of 128 scans, and not of one.
const LARGE_MAP_TILES: u32 = 2048;
const LONG_STINT: u8 = 127;

/// A way to search. Firmware links only the methods that it names.
pub trait Method: Solve {}

/// What one call of a method works on.
pub struct Leg<'a, 'b, 'w, S> {
    pub(crate) map: &'a mut Map<'b, S>,
    pub(crate) frontier: &'a mut Frontier<'w>,
    /// Whether each end has a direction that a free U-turn would defeat.
    pub(crate) directed: Sides<bool>,
    /// The scans that are left in this step.
    pub(crate) budget: &'a mut u32,
    /// The two ends, in the first call for a leg.
    pub(crate) spots: Option<[Spot; 2]>,
    /// The method's own part of the buffer, which keeps its content while the leg lasts.
    pub(crate) room: &'a mut [u32],
}

/// The part of the buffer that a method wants beside the table of labels.
#[derive(Clone, Copy, Default)]
pub struct Room {
    pub(crate) words: usize,
    /// And this many quarters of the table's size.
    pub(crate) quarters: usize,
}

impl Room {
    /// Divides `free` into the table and the room.
    #[inline]
    pub(crate) fn split(self, free: &mut [u32]) -> Option<(&mut [u32], &mut [u32])> {
        let shared = free.len().checked_sub(self.words)?;
        free.split_at_mut_checked(shared - (shared * self.quarters).div_ceil(4 + self.quarters))
    }

    /// Its bytes beside a table of `table` bytes.
    #[inline]
    pub(crate) fn bytes(self, table: usize) -> usize {
        self.words * 4 + table / 4 * self.quarters
    }
}

/// A method that is one run of the search loop, or several over the same labels.
pub trait Drive {
    /// What it keeps between the steps of one leg.
    type State: Default;

    /// Searches on from the roots in the frontier. True once the best route is proven.
    fn drive<S: Storage>(&self, state: &mut Self::State, leg: Leg<'_, '_, '_, S>) -> Result<bool>;

    /// What it needs of the buffer for itself.
    #[inline]
    fn room(&self) -> Room {
        Room::default()
    }

    /// If the leg that it found for `cost` may not be the best, a lower bound on that.
    #[inline]
    fn doubt(&self, _: &Self::State, _cost: u32) -> Option<u32> {
        None
    }

    /// Its bound on the leg before the first scan, if it has one.
    fn opening(_: &Self::State) -> Option<u32> {
        None
    }
}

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
pub struct AutoState(Option<(Potentials, Radii)>);

impl Method for Auto {}

impl Drive for Auto {
    type State = AutoState;

    fn drive<S: Storage>(&self, state: &mut AutoState, leg: Leg<'_, '_, '_, S>) -> Result<bool> {
        let Leg { map, frontier, directed, budget, .. } = leg;
        let (potentials, radii) = match &mut state.0 {
            Some(parts) => parts,
            unset => {
                if !frontier.run(map, (&Roads { directed }, &Blind, &Blind), budget)? {
                    return Ok(false);
                }
                if Side::BOTH.iter().any(|&side| frontier.entrances(side).next().is_none()) {
                    return Ok(true);
                }
                frontier.clear_queues();
                if !map.pages.is_mapped() && map.sections.search.pages >= LARGE_MAP_TILES {
                    frontier.state.stint = LONG_STINT;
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
    ) -> Result<(Potentials, Radii)> {
        let split = usize::from(map.profile.landmark_lanes);
        let first = if self.landmarks { 0 } else { split };
        let end = split + if self.separators { map.profile.separator_lanes.into() } else { 0 };
        let margin = |side| {
            let dearest = at.entrances(side).map(|link| at.labels.label(link).cost).max();
            dearest.filter(|_| self.radii).unwrap_or(u32::MAX)
        };
        let margin = Sides(margin(Side::Forward), margin(Side::Backward));
        Ok((Potentials::aim(map, at, first..end)?, Radii { margin }))
    }
}
