//! Looks through the roads round a coordinate, one piece of work at a time.

use cairnway_formats::header::Header;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use super::options::{Heading, Snap};
use super::segment::{SHARE_PLACES, nearest_on};
use crate::error::{Error, Result};
use crate::geo::{self, Metres, Offset, Plane};
use crate::map::{Edge, Line, Map, Near, Nearby};
use crate::place::{Fraction, Place, Spot, SpotKind};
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
/// A distance is rounded down, by less than this many units.
const ROUNDING: u32 = 8;

#[derive(Clone, Copy)]
struct Candidate {
    /// The distance plus the handicap, or `u32::MAX` if there is no candidate.
    score: u32,
    owner: ArmId,
    share: u32,
    segment: u16,
    /// Whether the heading runs from the edge's tail to its head.
    forward: bool,
}

impl Candidate {
    const NONE: Self =
        Self { score: u32::MAX, owner: ArmId(u32::MAX), share: 0, segment: 0, forward: false };

    fn exists(&self) -> bool {
        self.score != u32::MAX
    }

    /// How far along `edge` the candidate is, and its distances in units to the edge's tail and
    /// head.
    fn locate<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
    ) -> Result<(Fraction, [u32; 2])> {
        let (mut line, mut along, mut total) = (Line::open(map, edge)?, 0, 0u32);
        for segment in 0..u32::MAX {
            let Some([a, b]) = line.advance(map)? else { break };
            let length = geo::distance(a, b);
            if segment == self.segment.into() {
                let part = (u64::from(length) * u64::from(self.share)) >> SHARE_PLACES;
                along = total.saturating_add(part as u32);
            }
            total = total.saturating_add(length);
        }
        let parts = (u64::from(along) << Fraction::PLACES) / u64::from(total.max(1));
        Ok((Fraction::new(parts as u32), [along, total - along]))
    }
}

/// The state of snapping one coordinate. A failed read loses nothing but the work on one edge.
#[derive(Clone)]
pub(crate) struct Finder {
    plane: Plane,
    heading: Option<Heading>,
    /// The radius that is being searched, and the largest that may be.
    radius: u32,
    limit: u32,
    /// The next edge within that radius, or `None` once no edge can be better than the candidates.
    nearby: Option<Nearby>,
    /// For each component size, the best candidate so far among the edges in components of that
    /// size or larger.
    best: [Candidate; Place::CHOICES],
    /// The spots of the first `located` candidates.
    spots: [Spot; Place::CHOICES],
    located: u8,
}

impl Finder {
    #[inline]
    pub(crate) fn new(at: Coordinate, how: &Snap) -> Self {
        let limit = how.radius.min(Snap::MAX_RADIUS).units();
        Self {
            plane: Plane::at(at),
            heading: how.heading,
            radius: FIRST_RADIUS.units().min(limit),
            limit,
            nearby: Some(Nearby::default()),
            best: [Candidate::NONE; Place::CHOICES],
            spots: bytemuck::Zeroable::zeroed(),
            located: 0,
        }
    }

    /// Whether this is the finder that [`new`](Self::new) would begin.
    pub(crate) fn is_for(&self, at: Coordinate, how: &Snap) -> bool {
        let limit = how.radius.min(Snap::MAX_RADIUS).units();
        (self.plane.origin(), self.heading, self.limit) == (at, how.heading, limit)
    }

    /// Does one piece of work: it looks through a road tile as far as the next edge that may be
    /// near, and weighs that edge, or it locates one candidate. Returns the place after the last.
    pub(crate) fn step<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<Option<Place>> {
        if self.search(map)? {
            return Ok(None);
        }
        let index = usize::from(self.located);
        let Some(found) = self.best.get(index) else {
            return Ok(Some(Place { spots: self.spots, stamp: map.stamp() }));
        };
        let before = self.best.get(index.wrapping_sub(1));
        if found.exists() && before.is_none_or(|before| before.owner != found.owner) {
            let spot = self.spot(map, found)?;
            self.spots.iter_mut().skip(index).for_each(|later| *later = spot);
        }
        self.located += 1;
        Ok(None)
    }

    pub(crate) fn finish<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<Place> {
        loop {
            if let Some(place) = self.step(map)? {
                return Ok(place);
            }
        }
    }

    /// The edge that fits best, and how far along it the point is. The edge is given by the arm
    /// that it leaves from, in the direction of the heading if there is one.
    pub(crate) fn nearest_edge<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
    ) -> Result<(ArmId, Fraction)> {
        while self.search(map)? {}
        let [found, ..] = self.best;
        let edge = map.edge(found.owner)?;
        let (fraction, _) = found.locate(map, &edge)?;
        Ok((if found.forward { edge.arm } else { edge.twin }, fraction.facing(found.forward)))
    }

    fn worst_score(&self) -> u32 {
        let [.., mainland] = self.best;
        mainland.score
    }

    /// Does one piece of the search for candidates. Returns false if that is over.
    fn search<S: Storage>(&mut self, map: &mut Map<'_, S>) -> Result<bool> {
        let (worst, [nearest, ..]) = (self.worst_score(), self.best);
        let Some(nearby) = &mut self.nearby else {
            return if nearest.exists() { Ok(false) } else { Err(Error::NoRoadNearby) };
        };
        // A score is at least the distance, so no edge that is farther than the worst score matters.
        let horizon = self.radius.min(worst.saturating_add(ROUNDING));
        let area =
            map.header.grid.around(self.plane.origin(), horizon, self.plane.longitude(horizon));
        let near = match area.filter(|_| map.header.flags & Header::HAS_COORDINATES != 0) {
            Some(area) => nearby.peek(map, &area, &self.plane)?,
            None => Near::End,
        };
        match near {
            Near::Edge(edge) => {
                self.consider(map, &edge)?;
                self.nearby.iter_mut().for_each(Nearby::pass);
            }
            Near::EndOfTile => {}
            Near::End => {
                self.nearby = (self.radius < worst.min(self.limit)).then(Nearby::default);
                self.radius = worst.min(self.radius * 5).min(self.limit);
            }
        }
        Ok(true)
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
        let mut b = self.plane.offset(line.here(map));
        for segment in 0..=u16::MAX {
            let Some(point) = line.next(map)? else { break };
            let a = core::mem::replace(&mut b, self.plane.offset(point));
            let horizon = self.radius.min(self.worst_score());
            let Some((distance, share)) = nearest_on(a, b, horizon) else { continue };
            for forward in open.into_iter().flatten() {
                let along = if forward { b.minus(a) } else { a.minus(b) };
                let score = distance + self.handicap(kind, distance, along);
                for best in self.best.iter_mut().take(size as usize + 1) {
                    if score < best.score {
                        *best = Candidate { score, owner: edge.arm, segment, share, forward };
                    }
                }
            }
        }
        Ok(())
    }

    /// The handicap of a road that would be travelled in the direction `along`.
    fn handicap(&self, kind: RoadKind, distance: u32, along: Offset) -> u32 {
        let Some(heading) = self.heading.map(Heading::unit) else {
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

    fn spot<S: Storage>(&self, map: &mut Map<'_, S>, found: &Candidate) -> Result<Spot> {
        let edge = map.edge(found.owner)?;
        let (fraction, [along, rest]) = found.locate(map, &edge)?;
        Ok(if self.heading.is_some() && map.u_turn().cost != 0 {
            let arm = if found.forward { edge.arm } else { edge.twin };
            Spot::new(SpotKind::Directed, arm, fraction.facing(found.forward))
        } else if along.min(rest) <= map.header.grid.step() {
            // A point within one step of the grid from a junction counts as the junction itself, so
            // that a route may use any of its arms.
            let junction = map.junction(if along <= rest { edge.arm } else { edge.twin })?;
            Spot::new(SpotKind::Junction, junction.first, Fraction::START)
        } else {
            Spot::new(SpotKind::Edge, edge.arm, fraction)
        })
    }
}
