//! Takes the spurs off a loop.
//!
//! ```text
//!               P                  The legs to and from the shaping point P share a stretch of
//!               |                  road. F is the last junction of the second leg that the first
//!     A ------- F --Q---- B        one has passed too, so P is moved to Q, on the edge after F.
//! ```
//!
//! Any part of a cheapest route is itself a cheapest route. So the legs from A to Q and from Q to B
//! are the old ones without the spur, and they share no junction.

use super::draft::{Draft, MAX_POINTS, Point};
use super::filter::Filter;
use super::stride::{Ground, Stride, Strides};
use crate::error::Result;
use crate::map::Map;
use crate::place::{Fraction, Spot};
use crate::route::{Budget, Step};
use crate::storage::Storage;

/// Finds the foot of the spur at each shaping point that has a new leg.
pub(super) struct Trim {
    leg: usize,
    /// The cursor on that leg, once it has been begun.
    strides: Option<Strides>,
    /// Whether a leg that comes back beside the one before, on another road, counts as a spur too.
    is_strict: bool,
    /// The decimetres of this leg so far, and those of them that are beside the leg before.
    walked: u32,
    beside: u32,
    /// For each shaping point, its new spot. It is `None` while the leg
    /// after the point has not left the leg before it.
    feet: [Option<Spot>; MAX_POINTS],
    /// How many of the points have been moved to their feet.
    moved: usize,
    has_changed: bool,
}

impl Trim {
    pub(super) fn new(is_strict: bool) -> Self {
        let feet = [None; MAX_POINTS];
        Self {
            leg: 0,
            strides: None,
            is_strict,
            walked: 0,
            beside: 0,
            feet,
            moved: 0,
            has_changed: false,
        }
    }

    /// Moves the points of `draft`, whose items are `words`, and removes any that are left without
    /// a purpose. Returns whether that has changed anything.
    #[inline(never)]
    pub(super) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (draft, words): (&mut Draft, &[u32]),
        (ground, scratch): (&Ground, &mut [u32]),
        budget: &mut Budget,
    ) -> Result<bool> {
        while self.leg < draft.legs.len() {
            // The legs take turns with the two halves of the memory.
            let (even, odd) = scratch.split_at_mut_checked(scratch.len() / 2).unwrap_or_default();
            let (own, before) = if self.leg.is_multiple_of(2) { (even, odd) } else { (odd, even) };
            let (mut own, before) = (Filter(own), Filter(before));
            let point = self.leg.checked_sub(1).filter(|&point| draft.is_touched(point));
            if point.is_none() && !draft.is_touched(self.leg) {
                self.leg += 1;
                continue;
            }
            budget.spend()?;
            if self.strides.is_none() {
                own.clear();
                (self.walked, self.beside) = (0, 0);
            }
            let strides = self.strides.get_or_insert_with(Strides::new);
            let Some(stride) = strides.next(map, draft.items(words, self.leg), ground)? else {
                (self.leg, self.strides) = (self.leg + 1, None);
                continue;
            };
            stride.reaches.into_iter().for_each(|junction| own.insert(junction));
            if self.is_strict {
                stride.mark(ground, &mut own);
            }
            if let Some(point) = point {
                self.follow((point, point + 1 == draft.points.len()), &stride, ground, &before);
            }
        }
        self.move_points(map, draft)?;
        Ok(self.has_changed)
    }

    /// Takes the next stride of the leg after `point`. The leg before that point is in `before`.
    fn follow(
        &mut self,
        (point, is_last): (usize, bool),
        stride: &Stride,
        ground: &Ground,
        before: &Filter<'_>,
    ) {
        let is_first = self.walked == 0;
        let beside = if self.is_strict { stride.beside(ground, before) } else { 0 };
        self.walked = self.walked.saturating_add(stride.decimetres);
        self.beside = self.beside.saturating_add(beside);
        let is_hairpin = beside > stride.decimetres / 2 && self.beside > self.walked / 3;
        let is_back = stride.reaches.is_some_and(|junction| before.contains(junction));
        let Some(foot) = self.feet.get_mut(point) else { return };
        if is_back || is_hairpin {
            *foot = None;
        } else if foot.is_none() && Point::suits(&stride.edge, stride.kind) {
            let Step { leaves, from, to, .. } = stride.step;
            let middle = Fraction::new(from.parts().midpoint(to.parts()));
            let along = if from == Fraction::START { middle } else { from };
            // A second point on the edge of the next one would add nothing.
            let has_purpose = stride.reaches.is_some() || is_first || is_last;
            *foot = has_purpose.then(|| Point::spot_on(leaves, along));
        }
    }

    fn move_points<S: Storage>(&mut self, map: &mut Map<'_, S>, draft: &mut Draft) -> Result<()> {
        while let Some(&spot) = self.feet.get(self.moved) {
            let is_touched = draft.is_touched(self.moved);
            if let Some(point) = draft.points.get_mut(self.moved).filter(|it| it.spot != spot)
                && is_touched
            {
                *point = spot.map_or(Ok(Point { spot, ..*point }), |spot| Point::new(map, spot))?;
                self.has_changed = true;
            }
            self.moved += 1;
        }
        let mut last = None;
        draft
            .points
            .retain(|it| it.spot.is_some() && core::mem::replace(&mut last, it.spot) != it.spot);
        self.has_changed |= draft.points.len() + 1 != draft.legs.len();
        Ok(())
    }
}
