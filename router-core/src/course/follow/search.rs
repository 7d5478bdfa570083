//! Searches the whole line for where the traveller may have joined it, and for where to lead them.

use cairnway_formats::Coordinate;
use cairnway_formats::course::GROUP;

use super::fit::{Fit, Query, Spot};
use crate::course::file::{Course, Direction, Outline};
use crate::error::Result;
use crate::geo::{self, Plane};
use crate::snap::Heading;
use crate::storage::Storage;

/// A traveller whose heading differs from the line's by more degrees than this is not following it.
const AGAINST: u32 = 100;
/// A traveller on a course whose two ends share a road shows their direction only where the ends
/// part. They may then change direction within this distance of the point of leaving.
pub(super) const SAME_PLACE: u32 = 5000;

/// Whether a traveller may turn out to be going in the other direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) enum Flip {
    Never,
    /// Only as far from the other end as they were from this one.
    AtSamePlace,
    /// Anywhere, if the present direction does not fit.
    Anywhere,
}

/// The points at which the traveller may have joined the course, and which are the likelier.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Joining {
    pub(super) direction: Direction,
    pub(super) flip: Flip,
    /// The distances along the course near which a point is likely.
    pub(super) near: [u32; 2],
    /// No point beyond this distance is allowed.
    pub(super) limit: u32,
    /// The most units from the fix to the line.
    pub(super) radius: u32,
}

impl Joining {
    /// How unlikely `spot` is, unless it is not allowed. Going back counts four times as much as
    /// skipping ahead.
    fn cost(&self, spot: &Spot) -> Option<u64> {
        let along = spot.along;
        let leap = |near: u32| u64::from(along.abs_diff(near)) * if along < near { 4 } else { 1 };
        let leap = leap(self.near[0]).min(leap(self.near[1]));
        let handicap = match self.flip {
            _ if spot.direction == self.direction => 0,
            Flip::AtSamePlace if along.abs_diff(self.near[0]) < SAME_PLACE => SAME_PLACE.into(),
            Flip::Anywhere => 1 << 32,
            _ => return None,
        };
        (along <= self.limit).then_some(leap + handicap)
    }
}

/// How much longer a way back seems for skipping `skipped` of the course. A short skip counts for
/// half of its length. A long one counts for less, because a traveller who is near a much later part
/// of the course has meant to go there.
fn skip_cost(skipped: u32) -> u32 {
    (skipped / 2).min(skipped / 8 + 1000)
}

/// A search under way. It reads the index, and only those pages of the line that may matter.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Search {
    pub(super) at: Coordinate,
    heading: Option<Heading>,
    joining: Joining,
    /// The next page of the line, the length of line before it, and whether it has to be read.
    page: u32,
    offset: u32,
    is_wanted: bool,
    join: Option<(u64, Spot)>,
    /// The point of leaving, and the best point to lead to with its cost, if one is sought.
    left_at: u32,
    target: Option<(u32, Spot)>,
    /// Whether the line is near, but runs against the traveller.
    pub(super) is_against: bool,
}

impl Search {
    /// Begins a search. If `left` is the point of leaving, it also seeks a better point to lead to.
    pub(super) fn new(
        (at, heading): (Coordinate, Option<Heading>),
        joining: Joining,
        left: Option<Spot>,
    ) -> Self {
        Self {
            at,
            heading,
            joining,
            page: 0,
            offset: 0,
            is_wanted: false,
            join: None,
            left_at: left.map_or(0, |left| left.along),
            target: left.map(|left| (geo::decimetres(geo::distance(left.at, at)), left)),
            is_against: false,
        }
    }

    /// Where the traveller is likeliest to have joined the course.
    pub(super) fn join(&self) -> Option<Spot> {
        self.join.map(|(_, spot)| spot)
    }

    /// The best point to lead to.
    pub(super) fn target(&self) -> Option<Spot> {
        self.target.map(|(_, spot)| spot)
    }

    /// Reads about `pages` pages, and returns whether the search is over.
    #[inline(never)]
    pub(super) fn step<S: Storage>(
        &mut self,
        course: &mut Course<'_, S>,
        mut pages: u32,
    ) -> Result<bool> {
        let (outline, plane, direction) =
            (*course.outline(), Plane::at(self.at), self.joining.direction);
        while self.page < course.layout.line && pages > 0 {
            if self.is_wanted {
                let wanted = self.target.map_or(0, |(cost, _)| cost.saturating_mul(9));
                let horizon = wanted.max(self.joining.radius);
                let query = Query { plane, horizon, direction, window: [0, u32::MAX] };
                let page = (self.page, course.line(self.page)?);
                query.fits(page, &outline, &mut |fit| self.consider(fit, &outline));
                (self.page, self.is_wanted, pages) = (self.page + 1, false, pages - 1);
                continue;
            }
            let row = course.index_row(self.page)?;
            pages -= u32::from(self.page % GROUP == GROUP - 1);
            let offsets = [self.offset, self.offset.saturating_add(row.length.get())];
            let [start, end] = direction.order(offsets).map(|it| outline.along(direction, it));
            // The eighth allows for the distortion of the flat map.
            let reach = row.reach.get().saturating_add(row.reach.get() / 8);
            let gap = geo::decimetres(plane.offset(row.first.get()).length()).saturating_sub(reach);
            let least = gap.saturating_add(skip_cost(start.saturating_sub(self.left_at)));
            self.is_wanted = gap <= geo::decimetres(self.joining.radius)
                || end > self.left_at && self.target.is_some_and(|(best, _)| least < best);
            (self.page, self.offset) = (self.page + u32::from(!self.is_wanted), offsets[1]);
        }
        Ok(self.page >= course.layout.line)
    }

    fn consider(&mut self, fit: Fit, outline: &Outline) {
        if let Some((best, target)) = &mut self.target
            && let Some(skipped) = fit.spot.along.checked_sub(self.left_at)
            && let cost = geo::decimetres(fit.distance) + skip_cost(skipped)
            && cost < *best
        {
            (*best, *target) = (cost, fit.spot);
        }
        if fit.distance > self.joining.radius {
            return;
        }
        self.is_against |= fit.astray(self.heading) > 180 - AGAINST / 2;
        for fit in [fit, fit.reversed(outline)] {
            let cost = self.joining.cost(&fit.spot).filter(|_| fit.astray(self.heading) <= AGAINST);
            // A leap of 9 m counts as 1 m of distance from the line.
            let Some(cost) = cost.map(|cost| cost + u64::from(fit.distance)) else { continue };
            if self.join.is_none_or(|(least, _)| cost < least) {
                self.join = Some((cost, fit.spot));
            }
        }
    }
}
