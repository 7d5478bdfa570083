//! Snapping: finds the place on the roads that best fits a coordinate.
//!
//! Each nearby road gets a score, which is its distance plus a handicap if the traveller is
//! unlikely to be on it. The lowest score wins.

use cairnway_formats::grid::Rect;
use cairnway_formats::header::Header;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use crate::error::{Error, Result};
use crate::geo::{self, Metres, Offset, Plane};
use crate::map::{Edge, Line, Map, Nearby};
use crate::place::{Fraction, Place, Spot, SpotKind, Via};
use crate::storage::Storage;

/// The radius that is searched first. Most points are at least this near to a road.
const FIRST_RADIUS: Metres = Metres(40);
/// The handicap of a road that one cannot join from beside it, which is a tunnel or a motorway.
const UNREACHABLE: Metres = Metres(200);
/// A point this near a motorway is on it, not beside it.
const CARRIAGEWAY: Metres = Metres(3);
/// The handicap of a road at right angles to the heading. A road against the heading gets twice as
/// much.
const CROSSWISE: Metres = Metres(40);
/// A via point this many decimetres from a junction means the junction. A stop is often an address,
/// so it has to be nearer.
const NEXT_TO_JUNCTION: u32 = 200;
const STOP_NEXT_TO_JUNCTION: u32 = 50;
/// A position along one segment is a fraction with this many binary places.
pub(crate) const SHARE_PLACES: u32 = 20;

/// A direction of travel, in degrees clockwise from north.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heading(pub u16);

impl Heading {
    /// The unit vector in this direction, with [`geo::PLACES`] binary places.
    fn unit(self) -> Offset {
        let cos = |degrees: i32| geo::cos(((degrees + 540) % 360 - 180) * Coordinate::DEGREE);
        let degrees = i32::from(self.0 % 360);
        Offset { east: cos(degrees - 90), north: cos(degrees) }
    }
}

/// How to choose the road for a coordinate.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Snap {
    /// No road farther away than this is chosen. The default is 1,000 m, and the most is
    /// [`Snap::MAX_RADIUS`].
    pub radius: Metres,
    /// The direction of travel, for a start that is moving. The place may then be in a tunnel, on a
    /// motorway or on a ferry, and a route from it begins in this direction.
    pub heading: Option<Heading>,
}

impl Snap {
    /// The largest radius.
    pub const MAX_RADIUS: Metres = Metres(100_000);
}

impl Default for Snap {
    fn default() -> Self {
        Self { radius: Metres(1000), heading: None }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    /// The distance plus the handicap.
    score: u32,
    owner: ArmId,
    segment: u32,
    share: u32,
    /// Whether the heading runs from the edge's tail to its head.
    forward: bool,
}

impl Candidate {
    /// How far along `edge` the candidate is, and its distances in units to the edge's tail and
    /// head.
    fn locate<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
    ) -> Result<(Fraction, [u64; 2])> {
        let line = Line::open(map, edge)?;
        let (before, total) = (line.length(map, self.segment)?, line.length(map, u32::MAX)?);
        let segment = line.length(map, self.segment + 1)?.saturating_sub(before);
        let along =
            u64::from(before) + ((u64::from(segment) * u64::from(self.share)) >> SHARE_PLACES);
        let fraction =
            Fraction::new(((along << Fraction::PLACES) / u64::from(total.max(1))) as u32);
        Ok((fraction, [along, u64::from(total).saturating_sub(along)]))
    }
}

struct Finder {
    plane: Plane,
    heading: Option<Offset>,
    radius: u32,
    /// For each component size, the best candidate so far among the edges in components of that
    /// size or larger.
    best: [Option<Candidate>; Place::CHOICES],
}

pub(crate) fn snap<S: Storage>(map: &mut Map<'_, S>, at: Coordinate, how: &Snap) -> Result<Place> {
    let finder = find(map, at, how)?;
    let [nearest, ..] = finder.best;
    let mut spots = [finder.spot(map, nearest.ok_or(Error::NoRoadNearby)?)?; Place::CHOICES];
    let mut previous = (nearest.map(|found| found.owner), spots[0]);
    for (spot, found) in spots.iter_mut().zip(finder.best) {
        if let Some(found) = found.filter(|found| Some(found.owner) != previous.0) {
            previous = (Some(found.owner), finder.spot(map, found)?);
        }
        *spot = previous.1;
    }
    Ok(Place { spots })
}

/// Moves `via` onto the nearest junction along its road, if there is one next to it.
pub(crate) fn via_to_junction<S: Storage>(map: &mut Map<'_, S>, mut via: Via) -> Result<Via> {
    let (place, reach) = match &mut via {
        Via::Through(place) => (place, NEXT_TO_JUNCTION),
        Via::Stop(place) => (place, STOP_NEXT_TO_JUNCTION),
    };
    if map.lengths_are_weights() {
        return Ok(via);
    }
    for spot in &mut place.spots {
        let (edge, along, mut reach) = (map.edge(spot.arm())?, spot.fraction(), reach);
        let sides = match spot.kind() {
            SpotKind::Directed => continue,
            SpotKind::Edge => [(edge, along.reversed()), (edge.reversed(), along)],
            SpotKind::Junction => {
                let junction = map.junction(edge.arm)?;
                let other = map.edge(junction.arm(junction.arms.saturating_sub(1)))?;
                let first = map.edge(junction.first)?;
                [first, other].map(|edge| (edge.reversed(), Fraction::START))
            }
        };
        for (edge, share) in sides {
            if let Some((arm, distance)) = fork_ahead(map, edge, share.of(edge.length), reach)? {
                (*spot, reach) = (Spot::new(SpotKind::Junction, arm, Fraction::START), distance);
            }
        }
    }
    Ok(via)
}

/// The first junction from the end of `edge` on at which the profile has three roads or more, and
/// the decimetres to it, if those are at most `reach`. The end of `edge` is `distance` away.
fn fork_ahead<S: Storage>(
    map: &mut Map<'_, S>,
    mut edge: Edge,
    mut distance: u32,
    reach: u32,
) -> Result<Option<(ArmId, u32)>> {
    // A signal or a change of name ends an edge too, so the fork may be a few edges away.
    for _ in 0..4 {
        if distance > reach {
            break;
        }
        let junction = map.junction(edge.twin)?;
        let (came_by, mut roads) = (edge.twin, 0);
        for arm in (0..junction.arms).map(|number| junction.arm(number)) {
            let next = map.edge(arm)?;
            let is_usable = map.rule(&next)?.or(map.rule(&next.reversed())?).is_some();
            if is_usable && arm != came_by && !map.is_copy(&next)? {
                (edge, roads) = (next, roads + 1);
            }
        }
        match roads {
            0 => break,
            1 => distance = distance.saturating_add(edge.length),
            _ => return Ok(Some((junction.first, distance))),
        }
    }
    Ok(None)
}

/// The edge that best fits `at`, and how far along it the point is. The edge is given by the arm
/// that it leaves from, in the direction of the heading if there is one.
pub(crate) fn nearest_edge<S: Storage>(
    map: &mut Map<'_, S>,
    at: Coordinate,
    how: &Snap,
) -> Result<(ArmId, Fraction)> {
    let [nearest, ..] = find(map, at, how)?.best;
    let found = nearest.ok_or(Error::NoRoadNearby)?;
    let edge = map.edge(found.owner)?;
    let (fraction, _) = found.locate(map, &edge)?;
    Ok((if found.forward { edge.arm } else { edge.twin }, fraction.facing(found.forward)))
}

fn find<S: Storage>(map: &mut Map<'_, S>, at: Coordinate, how: &Snap) -> Result<Finder> {
    if map.header.flags & Header::HAS_COORDINATES == 0 {
        return Err(Error::NoRoadNearby);
    }
    let limit = how.radius.min(Snap::MAX_RADIUS).units();
    let mut finder = Finder {
        plane: Plane::at(at),
        heading: how.heading.map(Heading::unit),
        radius: FIRST_RADIUS.units().min(limit),
        best: [None; Place::CHOICES],
    };
    loop {
        if let Some(area) =
            map.header.grid.around(at, finder.radius, finder.plane.longitude(finder.radius))
        {
            finder.search(map, &area)?;
        }
        // A score is at least the distance, so nothing outside the radius can beat one within it.
        if finder.worst_score() <= finder.radius || finder.radius == limit {
            break;
        }
        finder.radius = finder.worst_score().min(finder.radius * 5).min(limit);
    }
    Ok(finder)
}

impl Finder {
    fn worst_score(&self) -> u32 {
        let [.., mainland] = self.best;
        mainland.map_or(u32::MAX, |found| found.score)
    }

    /// No edge farther away than this matters.
    fn horizon(&self) -> u32 {
        self.radius.min(self.worst_score())
    }

    fn search<S: Storage>(&mut self, map: &mut Map<'_, S>, area: &Rect) -> Result<()> {
        let mut nearby = Nearby::default();
        while let Some(edge) = nearby.next(map, area, |tail, range| self.is_within(tail, range))? {
            self.consider(map, &edge)?;
        }
        Ok(())
    }

    /// Whether anything within `range` of `point` can be inside the horizon.
    fn is_within(&self, point: Coordinate, range: i64) -> bool {
        let offset = self.plane.offset(point);
        offset.east.abs().max(offset.north.abs()) <= range + i64::from(self.horizon())
    }

    fn consider<S: Storage>(&mut self, map: &mut Map<'_, S>, edge: &Edge) -> Result<()> {
        let style = map.style(edge.style)?;
        let (kind, size) = (style.row.kind(), style.row.component_size());
        let open = [true, false].map(|forward| style.rule(forward).map(|_| forward));
        let is_boarded = kind.class == RoadClass::Ferry && self.heading.is_none();
        if open == [None; 2] || is_boarded || kind.flags.any(RoadFlags::COPY) {
            return Ok(());
        }
        let mut line = Line::open(map, edge)?;
        for segment in 0..u32::MAX {
            let Some(ends) = line.advance(map)? else { break };
            let [a, b] = ends.map(|end| self.plane.offset(end));
            let Some((distance, share)) = nearest_on(a, b, self.horizon()) else { continue };
            for forward in open.into_iter().flatten() {
                let along = if forward { b.minus(a) } else { a.minus(b) };
                let score = distance + self.handicap(kind, distance, along);
                for best in self.best.iter_mut().take(size as usize + 1) {
                    if best.is_none_or(|best| score < best.score) {
                        *best = Some(Candidate { score, owner: edge.arm, segment, share, forward });
                    }
                }
            }
        }
        Ok(())
    }

    /// The handicap of a road that would be travelled in the direction `along`.
    fn handicap(&self, kind: RoadKind, distance: u32, along: Offset) -> u32 {
        let Some(heading) = self.heading else {
            let is_beside = kind.class == RoadClass::Motorway && distance > CARRIAGEWAY.units();
            let is_above = kind.flags.any(RoadFlags::TUNNEL);
            return if is_beside || is_above { UNREACHABLE.units() } else { 0 };
        };
        let length = along.length().max(1);
        let ahead = (along.east * heading.east + along.north * heading.north) >> geo::PLACES;
        // This is the length times (1 − the cosine of the angle to the heading).
        let astray = (i64::from(length) - ahead).clamp(0, 2 * i64::from(length)) as u64;
        (astray * u64::from(CROSSWISE.units()) / u64::from(length)) as u32
    }

    fn spot<S: Storage>(&self, map: &mut Map<'_, S>, found: Candidate) -> Result<Spot> {
        let edge = map.edge(found.owner)?;
        let (fraction, [along, rest]) = found.locate(map, &edge)?;
        Ok(if self.heading.is_some() && map.u_turn().cost != 0 {
            let arm = if found.forward { edge.arm } else { edge.twin };
            Spot::new(SpotKind::Directed, arm, fraction.facing(found.forward))
        } else if along.min(rest) <= map.header.grid.step().into() {
            // A point within one step of the grid from a junction counts as the junction itself, so
            // that a route may use any of its arms.
            let junction = map.junction(if along <= rest { edge.arm } else { edge.twin })?;
            Spot::new(SpotKind::Junction, junction.first, Fraction::START)
        } else {
            Spot::new(SpotKind::Edge, edge.arm, fraction)
        })
    }
}

/// The distance from the origin to the segment from `a` to `b`, and the fraction of the segment at
/// which the nearest point lies. Returns `None` if the distance is more than `horizon`.
pub(crate) fn nearest_on(a: Offset, b: Offset, horizon: u32) -> Option<(u32, u32)> {
    let range = i64::from(horizon);
    let is_outside = |a: i64, b: i64| a.min(b) > range || a.max(b) < -range;
    if is_outside(a.east, b.east) || is_outside(a.north, b.north) {
        return None;
    }
    let along = b.minus(a);
    // Drop the low bits of a segment that is many kilometres long, so that the products fit.
    let largest = along.east.abs() | along.north.abs() | a.east.abs() | a.north.abs();
    let excess = (i64::BITS - largest.leading_zeros()).saturating_sub(SHARE_PLACES);
    let dot = |u: Offset, v: Offset| {
        (u.east >> excess) * (v.east >> excess) + (u.north >> excess) * (v.north >> excess)
    };
    let square = dot(along, along);
    let ahead = (-dot(a, along)).min(square).max(0);
    let share = (((ahead as u64) << SHARE_PLACES) / (square as u64).max(1)) as i64;
    let part = |start: i64, span: i64| start + ((span * share) >> SHARE_PLACES);
    let nearest = Offset { east: part(a.east, along.east), north: part(a.north, along.north) };
    Some((nearest.length(), share as u32)).filter(|&(distance, _)| distance <= horizon)
}
