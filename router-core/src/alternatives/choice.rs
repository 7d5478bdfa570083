//! Keeps later searches to the alternative that the traveller has chosen.
//!
//! An alternative is the best route to its via point, followed by the best route from there. So a
//! search that is led along the edge at that point, the first *anchor*, comes back to it. Close to
//! the anchor, that would make a traveller who has missed it turn back. The second anchor then
//! takes over. It lies at the end of the window, and the best way to it from anywhere in the window
//! follows the alternative. Beyond the via point, the alternative is the best route in any case.

use cairnway_formats::road_tile::ArmId;

use super::marks::Window;
use super::through::{Through, reset};
use crate::detour::words::shift;
use crate::error::{Error, Result};
use crate::place::Stamp;
use crate::router::Router;
use crate::search::leg::{FoundLeg, Job, LegStatus};
use crate::search::{Method, Progress, Search};
use crate::storage::Storage;

/// An edge of the alternative that searches are led along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Anchor {
    pub(crate) arm: ArmId,
    /// It is given up for good once the traveller has less than this length left to go.
    pub(crate) decimetres_left: u32,
    /// It is not used from a place whose best way to the end of the leg costs less than this. Such
    /// a place is beside the anchor or beyond it.
    pub(crate) cost_left: u64,
}

/// What makes a route the chosen one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Anchors {
    pub(crate) list: [Option<Anchor>; 2],
    /// How many legs follow the one that the anchors are on.
    pub(crate) legs_after: u16,
    /// The most that a way by an anchor may cost more than the best way.
    pub(crate) allowance: u64,
    pub(crate) stamp: Stamp,
}

impl Anchors {
    /// The anchors of a route of this `length`, whose varied leg has this `cost` and this `window`.
    /// The leg costs `extra` more than the best.
    pub(super) fn new(window: &Window, length: u32, cost: u64, extra: u64) -> Self {
        let mut list = [None; 2];
        for ((anchor, edge), passed) in list.iter_mut().zip(window.edges).zip(window.halfway) {
            *anchor = edge.map(|(arm, after)| Anchor {
                arm,
                decimetres_left: length.saturating_sub(passed),
                cost_left: cost.saturating_sub(after) + window.reach.saturating_sub(extra) / 2,
            });
        }
        Self { list, allowance: extra + cost / 2, ..Self::default() }
    }
}

/// The route that the traveller has chosen, in the small form that later searches need in order to
/// return to it. The default is the choice of the best route, which changes no search.
///
/// Give it to [`Navigator::step_along`](crate::guidance::Navigator::step_along), or to
/// [`Search::step_along`].
#[derive(Clone, Copy, Default)]
pub struct Choice {
    pub(crate) anchors: Anchors,
    /// The generation of the search that `attempt` belongs to.
    generation: u32,
    attempt: Option<Attempt>,
}

/// The search by one anchor, which follows the search for the best way.
#[derive(Clone, Copy)]
struct Attempt {
    best: FoundLeg,
    anchor: usize,
    through: Through,
}

impl core::fmt::Debug for Choice {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("Choice").field(&self.anchors).finish()
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Choice {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "Choice({})", self.anchors);
    }
}

impl Choice {
    pub(crate) fn new(anchors: Anchors) -> Self {
        Self { anchors, ..Self::default() }
    }

    /// Whether it still leads searches anywhere. It does not for the best route, nor once the
    /// traveller has come so far that the rest of the alternative is the best route.
    pub fn is_active(&self) -> bool {
        self.anchors.list.iter().any(Option::is_some)
    }

    /// Says that the traveller is on the stored route, with this length left to go. A navigator
    /// does so by itself.
    pub fn advance(&mut self, decimetres_left: u32) {
        for anchor in &mut self.anchors.list {
            anchor.take_if(|anchor| decimetres_left < anchor.decimetres_left);
        }
    }

    /// Finds the best way for the leg of `job`, and then tries to replace it by one of the anchors'.
    fn solve<M: Method, S: Storage>(
        &mut self,
        method: &M,
        progress: &mut M::Progress,
        mut job: Job<'_, '_, S>,
    ) -> Result<LegStatus> {
        let Some(Attempt { best, anchor, through }) = &mut self.attempt else {
            let is_varied = job.position.legs_after == usize::from(self.anchors.legs_after);
            return Ok(match method.solve(progress, job)? {
                LegStatus::Found(best) if is_varied => self.try_anchor(0, best, progress),
                status => status,
            });
        };
        let (best, next) = (*best, *anchor + 1);
        match through.step(method, progress, job.after(best.words)) {
            Ok(LegStatus::Searching) => Ok(LegStatus::Searching),
            Ok(LegStatus::Found(leg))
                if leg.cost <= best.cost.saturating_add(self.anchors.allowance)
                    && (best.uses_avoided || !leg.uses_avoided) =>
            {
                shift(job.words, best.words..best.words + leg.words, 0)?;
                self.attempt = None;
                Ok(LegStatus::Found(leg))
            }
            Ok(_) | Err(Error::OutOfMemory) => Ok(self.try_anchor(next, best, progress)),
            Err(error) => Err(error),
        }
    }

    /// Begins the search by the next anchor from `first` on that lies ahead. Without one, the `best`
    /// way is the answer.
    fn try_anchor<P: Default>(
        &mut self,
        first: usize,
        best: FoundLeg,
        progress: &mut P,
    ) -> LegStatus {
        let mut anchors = self.anchors.list.iter().enumerate().skip(first);
        self.attempt = anchors.find_map(|(index, anchor)| {
            let anchor = anchor.filter(|anchor| best.cost >= anchor.cost_left)?;
            Some(Attempt { best, anchor: index, through: Through::new(anchor.arm) })
        });
        reset(progress);
        if self.attempt.is_some() { LegStatus::Searching } else { LegStatus::Found(best) }
    }
}

impl<M: Method> Search<M> {
    /// Does what [`step`](Self::step) does, but finds the best route that keeps to `choice`. Every
    /// step of the search must be given the same choice, and its route is called exact if no
    /// cheaper one keeps to it.
    ///
    /// It finds the best route of all if the choice lies behind, is closed, is far out of the way,
    /// or was made on another map.
    pub fn step_along<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        scans: u32,
        choice: &mut Choice,
    ) -> Result<Progress> {
        if !choice.anchors.stamp.allows(router.map.stamp()) {
            *choice = Choice::default();
        }
        if choice.generation != router.search_generation {
            (choice.generation, choice.attempt) = (router.search_generation, None);
        }
        self.step_by(router, scans, |method, progress, job| choice.solve(method, progress, job))
    }
}
