//! The places of a kind along the route or the course ahead.

use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::places::Point;
use cairnway_formats::places::page::Records;

use super::descent::{Descent, Next, least_distance};
use super::hits::{Hit, Hits};
use super::index::{Kind, Places};
use crate::error::{Error, Result};
use crate::geo::{self, Metres, Plane};
use crate::router::Router;
use crate::snap::{SHARE_PLACES, nearest_on};
use crate::storage::Storage;

/// The line is searched in *stretches* of at most this many points, and of about this length. Each
/// begins with the last segment of the one before, so that every bend lies inside one of them.
const STRETCH_POINTS: usize = 24;
const STRETCH_DECIMETRES: u32 = 30_000;

/// A place to which the line is nearest at its very start lies behind, unless it is this close.
const BESIDE: Metres = Metres(50);

/// The strip of land along a line in which a [`LineSearch`] looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Corridor {
    /// How far from the line a place may be. The default is 500 m, and the most is
    /// [`Corridor::MAX_WIDTH`].
    pub width: Metres,
    /// How far ahead to look. The default is 100 km. Most reads are for the line itself, so this
    /// limits the work where there are few places.
    pub length: Metres,
    /// How much of the line's start lies behind the traveller. The default is none.
    pub behind: Metres,
}

impl Corridor {
    /// The greatest width.
    pub const MAX_WIDTH: Metres = Metres(20_000);
}

impl Default for Corridor {
    fn default() -> Self {
        Self { width: Metres(500), length: Metres(100_000), behind: Metres(0) }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum LineStage {
    Gathering,
    Descending,
    Reading(u32),
    Done,
}

/// Finds the next places of one kind beside a line, in the order in which the line passes them.
///
/// The caller supplies the points, so the line may be the stored route from
/// [`Points`](crate::Points), what is left of it from [`Ahead`](crate::guidance::Ahead), or a course
/// from [`CoursePoints`](crate::course::CoursePoints). A place that the line passes twice is given
/// for the first time.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct LineSearch {
    places: Places,
    kind: Kind,
    corridor: Corridor,
    stage: LineStage,
    /// The points of the present stretch, each with its distance along the line in decimetres.
    stretch: heapless::Vec<(Coordinate, u32), STRETCH_POINTS, u8>,
    has_ended: bool,
    descent: Descent,
    hits: Hits,
}

impl LineSearch {
    /// Begins to look for the next `count`, which is from 1 to [`Hit::MOST`]. This reads nothing.
    pub fn new(places: &Places, kind: Kind, corridor: &Corridor, count: usize) -> Self {
        let corridor = Corridor { width: corridor.width.min(Corridor::MAX_WIDTH), ..*corridor };
        let (stretch, has_ended, descent) = Default::default();
        let (stage, hits) = (LineStage::Gathering, Hits::new(count));
        Self { places: *places, kind, corridor, stage, stretch, has_ended, descent, hits }
    }

    /// Does at most `pieces` pieces of work, and at least one. A piece reads one page, or takes up to
    /// 24 points from `line`. That must give the next point, or `None` after the last, and must give
    /// the same point again after it has failed.
    pub fn step<'b, S: Storage>(
        &mut self,
        router: &mut Router<'b, S>,
        pieces: u32,
        mut line: impl FnMut(&mut Router<'b, S>) -> Result<Option<Coordinate>>,
    ) -> Result<Poll<()>> {
        for _ in 0..pieces.max(1) {
            self.stage = match self.stage {
                LineStage::Gathering => self.gather(&mut || line(router))?,
                LineStage::Descending => self.descend(router)?,
                LineStage::Reading(number) => {
                    let page = self.places.map(router)?.pages.get(self.places.pages, number)?;
                    let mut records = Records::START;
                    while let Some(place) = records.next(page).ok_or(Error::CorruptMap)? {
                        if place.class.has(self.kind.0) {
                            self.consider((number, records.slot - 1), place.at);
                        }
                    }
                    LineStage::Descending
                }
                LineStage::Done => return Ok(Poll::Ready(())),
            };
        }
        Ok(Poll::Pending)
    }

    /// The places so far, with the next one first.
    pub fn hits(&self) -> &[Hit] {
        self.hits.wanted()
    }

    /// The distances along the line at which the stretch starts and ends.
    fn span(&self) -> [u32; 2] {
        [self.stretch.first(), self.stretch.last()].map(|end| end.map_or(0, |end| end.1))
    }

    fn gather(
        &mut self,
        line: &mut dyn FnMut() -> Result<Option<Coordinate>>,
    ) -> Result<LineStage> {
        for _ in 0..STRETCH_POINTS {
            let [start, end] = self.span();
            if self.stretch.is_full()
                || self.has_ended
                || self.stretch.len() > 2 && end.saturating_sub(start) >= STRETCH_DECIMETRES
            {
                break;
            }
            let point = line()?;
            self.has_ended = point.is_none();
            if let Some(point) = point {
                let last = self.stretch.last().map_or(point, |last| last.0);
                let along = end.saturating_add(geo::decimetres(geo::distance(last, point)));
                // The test above leaves room for it.
                let is_new = along > end || self.stretch.is_empty();
                let _ = is_new.then(|| self.stretch.push((point, along)));
            }
        }
        self.descent = Descent::default();
        Ok(LineStage::Descending)
    }

    fn descend<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<LineStage> {
        let ([start, end], width) = (self.span(), self.corridor.width);
        let Some(&last) = self.stretch.last() else { return Ok(LineStage::Done) };
        // No point of the line is farther from a given one than it is along the line.
        let is_within_reach = |bounds, from: Coordinate, decimetres: u32| {
            let reach = width.units().saturating_add(decimetres.saturating_mul(9));
            least_distance(from, bounds) <= reach.saturating_add(reach / 64)
        };
        let (stretch, kind) = (&self.stretch, self.kind.0);
        let is_behind = end / 10 < self.corridor.behind.0;
        let threshold = if is_behind { 0 } else { 1 };
        let next = self.descent.next(
            self.places.map(router)?,
            &self.places,
            threshold,
            &|branch, _| {
                let (bounds, mut segments) =
                    (branch.bounds(), stretch.iter().zip(stretch.iter().skip(1)));
                let is_near = branch.may_have(kind)
                    && is_within_reach(bounds, last.0, end - start)
                    && segments.any(|(a, b)| is_within_reach(bounds, a.0, b.1 - a.1));
                is_near.then_some(0)
            },
        )?;
        Ok(match next {
            Next::Page(page, _) => LineStage::Reading(page),
            Next::Node => LineStage::Descending,
            Next::End => {
                let before = self.stretch.iter().rev().nth(1).copied();
                self.stretch.clear();
                before.into_iter().chain([last]).for_each(|point| _ = self.stretch.push(point));
                // The line may yet come closer to the last of the places, which moves it ahead.
                let ahead = (end / 10).saturating_sub(self.corridor.behind.0);
                let has_all = ahead > (self.hits.threshold() / 10).saturating_add(2 * width.0);
                let is_done = self.has_ended || has_all || ahead > self.corridor.length.0;
                if is_done { LineStage::Done } else { LineStage::Gathering }
            }
        })
    }

    fn consider(&mut self, id: (u32, u16), at: Point) {
        let (plane, Corridor { width, length, behind }) =
            (Plane::at(at.coordinate()), self.corridor);
        let segments = self.stretch.iter().zip(self.stretch.iter().skip(1));
        let approaches = segments.filter_map(|(&(a, start), &(b, end))| {
            let (units, share) = nearest_on(plane.offset(a), plane.offset(b), width.units())?;
            let part = (u64::from(end - start) * u64::from(share)) >> SHARE_PLACES;
            Some((units, start + part as u32))
        });
        let Some((units, along)) = approaches.min() else { return };
        let Some(ahead) = along.checked_sub(behind.0.saturating_mul(10)) else { return };
        let hit = Hit { ahead: Metres(ahead / 10), ..Hit::new(id, at, units, ahead) };
        let is_better = self.hits.find(&hit).is_none_or(|earlier| {
            let is_same_pass = hit.ahead.0 <= earlier.ahead.0.saturating_add(2 * width.0);
            is_same_pass && hit.distance < earlier.distance
        });
        // At either end of a stretch, the line may come closer in the stretch beyond.
        let [start, end] = self.span();
        let is_passed = (along > start || along == 0 && hit.distance <= BESIDE)
            && (along < end || self.has_ended);
        if is_better && is_passed && hit.ahead <= length {
            self.hits.add(hit);
        }
    }
}
