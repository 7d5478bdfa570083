//! Chooses the shaping points of the next loop to try.

use super::bypass::Obstacle;
use super::draft::{Draft, MAX_POINTS, Point};
use super::random::Random;
use super::request::RoundTrip;
use super::review::{Findings, Overlap};
use crate::geo::{self, Metres, Offset, Plane};
use crate::snap::Heading;

/// Consecutive seeds begin this many degrees apart. It is the golden angle, so the first few seeds
/// are always spread well round the compass.
const SEED_DEGREES: u32 = 137;

/// A loop through three points of a circle is about this many tenths of the circle's radius long.
const TENTHS_OF_RADIUS: u32 = 72;

/// A point that is to draw a leg off an overlap is put at least this far to the side.
const LEAST_SIDESTEP: Metres = Metres(80);

/// A loop that is much too long is better than none, if it lies within a few times this distance.
const REACH: Metres = Metres(1000);
/// So is one that is much too short, down to a circle of about this radius.
const SMALLEST: Metres = Metres(30);

/// The source of proposals.
pub(super) struct Proposals {
    random: Random,
    /// The direction of the next circle, unless the request has one.
    degrees: u32,
    /// How many circles there have been.
    circles: u32,
}

/// What limits the size of a circle.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// The units from one corner of the map to the other.
    pub(super) map_width: u32,
    /// Whether circles of the right size have given no loop at all.
    pub(super) is_any_size_wanted: bool,
}

/// A loop that has been reviewed, as a starting point for a better one.
#[derive(Clone, Copy)]
pub(super) struct Basis<'a> {
    pub(super) draft: &'a Draft,
    pub(super) findings: &'a Findings,
    pub(super) request: &'a RoundTrip,
    pub(super) plane: &'a Plane,
}

impl Basis<'_> {
    /// Where leg number `leg` begins. The leg after the last would begin at the start.
    fn corner(&self, leg: usize) -> Offset {
        let point = self.draft.points.get(leg.wrapping_sub(1));
        point.map_or_else(Offset::default, |point| self.plane.offset(point.at))
    }

    /// The length of `count` legs from number `first` on.
    fn length(&self, first: usize, count: usize) -> u32 {
        self.draft.legs.iter().skip(first).take(count).map(|leg| leg.decimetres).sum()
    }

    /// The leg that would be lengthened least by passing `at`, other than leg number `except`.
    fn nearest_leg(&self, at: Offset, except: usize) -> usize {
        let excess = |&leg: &usize| {
            let ends = [self.corner(leg), self.corner(leg + 1)];
            by_way_of(ends, at).saturating_sub(ends[0].minus(ends[1]).length())
        };
        (0..self.draft.legs.len()).filter(|&leg| leg != except).min_by_key(excess).unwrap_or(0)
    }
}

impl Proposals {
    pub(super) fn new(request: &RoundTrip) -> Self {
        let degrees = request.seed % 360 * SEED_DEGREES;
        Self { random: Random::new(request.seed), degrees, circles: 0 }
    }

    /// Gives `trial` three points on a circle through the start. Later circles may be stretched or
    /// smaller, for a start in a valley or on a coast.
    #[inline(never)]
    pub(super) fn circle(
        &mut self,
        (request, plane): (&RoundTrip, &Plane),
        room: Room,
        trial: &mut Draft,
    ) {
        let (random, freedom) = (&mut self.random, self.circles.min(6) as i32);
        let spread = 15 + 8 * freedom;
        // There may be no loop at all in the direction that is wanted.
        let heading =
            request.heading.filter(|_| self.circles < 8 || self.circles.is_multiple_of(2));
        let degrees = heading.map_or(self.degrees, |it| it.0.into()) % 360;
        let degrees = degrees as i32 + random.between(-spread, spread);
        let radius = (request.units() / TENTHS_OF_RADIUS * 10).min(room.map_width / 3);
        let mut radius = percent(radius, random.between(100 - 6 * freedom, 100 + 5 * freedom));
        if room.is_any_size_wanted && random.chance(70) {
            let largest = radius.max(REACH.units()).saturating_mul(4).min(room.map_width);
            radius = largest >> random.below((largest / SMALLEST.units()).max(1).ilog2() + 1);
        }
        let stretch = random.between(-10, 10 + 8 * freedom);
        let (ahead, across) = (percent(radius, 100 + stretch), percent(radius, 100 - stretch));
        let (centre, side) = (towards(degrees, ahead), 90 * random.sign());
        trial.points.clear();
        for (turn, distance) in [(side, across), (0, ahead), (-side, across)] {
            let at = centre.plus(towards(degrees + turn + random.between(-15, 15), distance));
            _ = trial.points.push(rough(plane, at));
        }
        (self.degrees, self.circles) = (self.degrees % 360 + 97, self.circles + 1);
    }

    /// Chooses a stretch of `basis` to get round, if it has an overlap.
    #[inline(never)]
    pub(super) fn obstacle(&mut self, basis: Basis<'_>) -> Option<Obstacle> {
        let Overlap { leg, span, .. } = self.overlap(basis.findings)?;
        let (salt, is_from_end) = (self.random.below(u32::MAX), self.random.chance(50));
        let stem = basis.findings.stem;
        Some(match span[1] == basis.findings.length {
            true if stem > 0 && !is_from_end => {
                Obstacle { leg: 0, span: [0, stem], is_from_end, salt }
            }
            is_last => Obstacle { leg, span, is_from_end: is_from_end || is_last, salt },
        })
    }

    /// Chooses between the stem and the longest other overlap.
    fn overlap(&mut self, findings: &Findings) -> Option<Overlap> {
        let Findings { overlap, latest, .. } = *findings;
        let takes_stem = overlap.weight == 0 || latest.weight > 0 && self.random.chance(50);
        Some(if takes_stem { latest } else { overlap }).filter(|it| it.weight > 0)
    }

    /// Gives `trial` the points of `basis`, with a change that may fix one of its faults. Or it
    /// returns an obstacle, and leaves it to the caller to find a point that gets round that.
    #[inline(never)]
    pub(super) fn vary(&mut self, basis: Basis<'_>, trial: &mut Draft) -> Option<Obstacle> {
        let (wanted, findings) = (basis.request.decimetres(), basis.findings);
        let error = findings.length.abs_diff(wanted).saturating_add(wanted / 50);
        let overlap = findings
            .repeated
            .saturating_add(findings.beside / 2)
            .saturating_mul(2)
            .min(error.saturating_mul(2));
        if self.random.below(error.saturating_add(overlap)) < overlap {
            if self.random.chance(30) {
                return self.obstacle(basis);
            }
            self.sidestep(basis, trial);
        } else if error > wanted / 4 && self.random.chance(25) {
            self.resize(basis, trial);
        } else {
            let (legs, points) = (basis.draft.legs.len(), basis.draft.points.len());
            let is_short = findings.length < wanted;
            // The last points are better kept for getting round overlaps.
            let has_spare = points + 2 < MAX_POINTS || error > wanted / 8;
            if is_short && self.random.chance(if has_spare { 40 } else { 10 }) {
                let mut along = self.random.below(findings.length);
                let is_past = |&leg: &usize| {
                    along.checked_sub(basis.length(leg, 1)).map(|it| along = it).is_some()
                };
                let leg = (0..legs - 1).take_while(is_past).count();
                self.bend(basis, trial, leg, 0);
            } else {
                let point = self.random.below(points as u32) as usize;
                let count =
                    if point + 1 < points && points > 3 && self.random.chance(20) { 2 } else { 1 };
                self.bend(basis, trial, point, count);
            }
        }
        None
    }

    /// Moves every point to or from the start, in proportion to the error of the length.
    fn resize(&mut self, basis: Basis<'_>, trial: &mut Draft) {
        let (wanted, length) = (basis.request.decimetres(), basis.findings.length);
        let factor = (wanted / (length / 100).max(1)).clamp(30, 250) as i32;
        let factor = 100 + (factor - 100) * self.random.between(60, 110) / 100;
        for point in &mut trial.points {
            let at = basis.plane.offset(point.at).share(factor as u32, 100);
            *point = rough(basis.plane, at);
        }
    }

    /// Replaces the `count` points after the beginning of leg number `leg` by one that would make
    /// the loop as long as it should be.
    fn bend(&mut self, basis: Basis<'_>, trial: &mut Draft, leg: usize, count: usize) {
        let ends @ [from, to] = [basis.corner(leg), basis.corner(leg + count + 1)];
        let side = |leg| basis.corner(leg + 1).minus(basis.corner(leg)).length();
        let straight = (leg..=leg + count).map(side).fold(0, u32::saturating_add);
        let by_road = basis.length(leg, count + 1).max(1);
        let lack = i64::from(basis.request.decimetres()) - i64::from(basis.findings.length);
        let lack = lack * i64::from(self.random.between(60, 140)) / 100;
        let wanted = (i64::from(by_road) + lack.min(2 * i64::from(by_road))).max(0) as u64;
        // The roads are taken to wind as much as those of the legs that are replaced.
        let sum = (wanted.saturating_mul(straight.into()) / u64::from(by_road)).min(1 << 30) as u32;

        let (chord, centre) = (to.minus(from), from.plus(to).share(1, 2));
        let degrees = if count == 1 && self.random.chance(70) {
            let old = Heading::of(basis.corner(leg + 1).minus(centre));
            i32::from(old.0) + self.random.between(-35, 35)
        } else {
            let is_left = (basis.findings.area > 0) == self.random.chance(75);
            let outwards = i32::from(Heading::of(chord).0) + if is_left { -90 } else { 90 };
            outwards + self.random.between(-75, 75)
        };
        // The points that give this sum lie on an ellipse. Bisection finds the one in that direction.
        let (mut near, mut far) = (0u32, sum / 2);
        for _ in 0..10 {
            let middle = near.midpoint(far);
            let is_within = by_way_of(ends, centre.plus(towards(degrees, middle))) <= sum;
            (near, far) = if is_within { (middle, far) } else { (near, middle) };
        }
        let mut index = 0..;
        trial.points.retain(|_| !index.next().is_some_and(|it| (leg..leg + count).contains(&it)));
        // Roads that have a single way in are entered only for two points, since one would be
        // trimmed as the tip of a spur.
        let is_pair = lack > i64::from(by_road / 4) && self.random.chance(20);
        let apart = if is_pair { self.random.between(5, 25) * self.random.sign() } else { 0 };
        let count = if is_pair { 2 } else { usize::from(near > 0 || trial.points.len() < 2) };
        for degrees in [degrees + apart, degrees - apart].into_iter().take(count) {
            let point = rough(basis.plane, centre.plus(towards(degrees, near)));
            self.insert(basis.plane, trial, leg, point);
        }
    }

    /// Draws one of the two legs of the longest overlap to the side.
    fn sidestep(&mut self, basis: Basis<'_>, trial: &mut Draft) {
        let Overlap { leg, line: [from, to], .. } =
            self.overlap(basis.findings).unwrap_or_default();
        let (along, random) = (to.minus(from), &mut self.random);
        let middle = from.plus(along.share(random.between(20, 80) as u32, 100));
        let leg = if random.chance(50) { leg } else { basis.nearest_leg(middle, leg) };
        let degrees =
            i32::from(Heading::of(along).0) + 90 * random.sign() + random.between(-50, 50);
        let reach = along.length().max(LEAST_SIDESTEP.units());
        let reach = percent(reach, random.between(30, 100)) << random.below(3);
        self.insert(
            basis.plane,
            trial,
            leg,
            rough(basis.plane, middle.plus(towards(degrees, reach))),
        );
    }

    /// Adds `point` before point number `index`. If there is no room, another point goes: the
    /// one of a few at which the loop bends least, since it is the likeliest to have no effect.
    pub(super) fn insert(
        &mut self,
        plane: &Plane,
        trial: &mut Draft,
        mut index: usize,
        point: Point,
    ) {
        if trial.points.is_full() {
            let at = |index: usize| {
                trial.points.get(index).map_or_else(Offset::default, |it| plane.offset(it.at))
            };
            let bend = |&index: &usize| {
                let ends @ [from, to] = [at(index.wrapping_sub(1)), at(index + 1)];
                by_way_of(ends, at(index)) / (from.minus(to).length() / 256).max(1)
            };
            let drawn = (0..3).map(|_| self.random.below(MAX_POINTS as u32) as usize);
            let (dropped, mut numbers) = (drawn.min_by_key(bend).unwrap_or(0), 0..);
            trial.points.retain(|_| numbers.next() != Some(dropped));
            index -= usize::from(dropped < index);
        }
        let mut carried = point;
        trial.points.iter_mut().skip(index).for_each(|it| core::mem::swap(it, &mut carried));
        _ = trial.points.push(carried);
    }
}

/// The point at `at`, which has yet to be snapped.
fn rough(plane: &Plane, at: Offset) -> Point {
    Point { at: plane.coordinate(at), spot: None }
}

/// The length of the straight lines from one of the `ends` to `at`, and on to the other.
fn by_way_of([from, to]: [Offset; 2], at: Offset) -> u32 {
    at.minus(from).length().saturating_add(at.minus(to).length())
}

/// The displacement by `units` in the direction of `degrees`.
#[cfg_attr(target_os = "none", inline(never))]
fn towards(degrees: i32, units: u32) -> Offset {
    let Offset { east, north } = Heading(degrees.rem_euclid(360) as u16).unit();
    let scaled = |side: i64| (side * i64::from(units)) >> geo::PLACES;
    Offset { east: scaled(east), north: scaled(north) }
}

fn percent(amount: u32, percent: i32) -> u32 {
    (amount / 100).saturating_mul(percent as u32)
}
