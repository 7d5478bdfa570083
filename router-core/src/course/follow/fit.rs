//! The points of one page of the line that lie nearest to a fix.

use cairnway_formats::Coordinate;
use cairnway_formats::course::{LinePage, SegmentRow};

use crate::course::file::{Direction, Outline};
use crate::geo::{self, Plane};
use crate::snap::{Heading, SHARE_PLACES, nearest_on};

/// The line's direction is taken over at least this length, since a recorded line zigzags.
const BASELINE: u32 = 150;

/// A point of the course, for a traveller in one direction.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Spot {
    pub(super) at: Coordinate,
    pub(super) along: u32,
    pub(super) direction: Direction,
    /// The page of the line that it is on.
    pub(super) page: u32,
}

/// The point of one segment that is nearest to a fix.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Fit {
    pub(super) spot: Spot,
    /// Its distance from the fix, in units.
    pub(super) distance: u32,
    /// The direction of the course there.
    pub(super) heading: Heading,
}

impl Fit {
    /// The degrees between the course and a traveller's `heading`, or zero if that is unknown.
    pub(super) fn astray(&self, heading: Option<Heading>) -> u32 {
        heading.map_or(0, |heading| heading.turn_to(self.heading).unsigned_abs().into())
    }

    /// The same point, for a traveller in the other direction.
    pub(super) fn reversed(self, outline: &Outline) -> Self {
        let along = outline.length.saturating_sub(self.spot.along);
        let spot = Spot { along, direction: self.spot.direction.opposite(), ..self.spot };
        Self { spot, heading: self.heading.reversed(), ..self }
    }
}

/// What to look for.
pub(super) struct Query {
    pub(super) plane: Plane,
    /// No point farther from the fix than this many units is of interest.
    pub(super) horizon: u32,
    pub(super) direction: Direction,
    /// The part of the course to look at.
    pub(super) window: [u32; 2],
}

impl Query {
    /// Gives `take` the fit of each segment of `page`, which is page `index` of the line. Returns
    /// the part of the course that the page covers.
    #[inline(never)]
    pub(super) fn fits(
        &self,
        (index, page): (u32, LinePage<'_>),
        outline: &Outline,
        take: &mut dyn FnMut(Fit),
    ) -> [u32; 2] {
        let (direction, [from, to]) = (self.direction, self.window);
        let mut last = page.first();
        for (number, ends) in page.ends().enumerate() {
            last = ends[1];
            let [a, b] = direction.order(ends);
            let [start, end] = [a, b].map(|it| outline.along(direction, it.offset));
            if end < from || start > to {
                continue;
            }
            let point = |along: u32| geo::between(a.at, b.at, along - start, end - start);
            let (first, near) = if start < from { (from, point(from)) } else { (start, a.at) };
            let (final_, far) = if end > to { (to, point(to)) } else { (end, b.at) };
            let Some((distance, share)) =
                nearest_on(self.plane.offset(near), self.plane.offset(far), self.horizon)
            else {
                continue;
            };
            let part = (u64::from(final_.saturating_sub(first)) * u64::from(share)) >> SHARE_PLACES;
            let at = geo::between(near, far, share, 1 << SHARE_PLACES);
            let [behind, ahead] = direction.order(chord(&page, number));
            let heading = Heading::of(self.plane.offset(ahead).minus(self.plane.offset(behind)));
            let spot = Spot { at, along: first + part as u32, direction, page: index };
            take(Fit { spot, distance, heading });
        }
        direction.order([page.first(), last]).map(|end| outline.along(direction, end.offset))
    }
}

/// The ends of segment `number`, moved apart along the page until they span the baseline.
fn chord(page: &LinePage<'_>, number: usize) -> [Coordinate; 2] {
    let length = |row: Option<&SegmentRow>| row.map_or(0, |row| u32::from(row.length.get()));
    let (mut span, mut more) = (length(page.segments.get(number)), 0);
    while span < BASELINE && more < page.segments.len() {
        more += 1;
        let before = number.checked_sub(more).and_then(|index| page.segments.get(index));
        span += length(before) + length(page.segments.get(number + more));
    }
    [number.saturating_sub(more), number + 1 + more].map(|segments| page.point(segments).at)
}
