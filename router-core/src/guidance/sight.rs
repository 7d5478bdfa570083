//! The direction of a road, as a traveller sees it from a junction.

use cairnway_formats::names::NameId;
use cairnway_formats::{RoadClass, RoadKind};

use crate::error::Result;
use crate::geo::{Metres, Offset, Plane};
use crate::map::{Edge, Line, Map};
use crate::snap::Heading;
use crate::storage::Storage;

/// A road's direction is measured over this distance, which reaches past the curve of the kerb but
/// usually not to the next bend.
pub(super) const SIGHT: Metres = Metres(20);
/// A road is followed along at most this many edges.
const MOST_EDGES: u32 = 4;
/// Where other roads meet it, a road is followed only if it bends by fewer degrees than this.
const BEND: i16 = 50;
/// A one-way road may be a small ring round an island, whose far side says nothing about its
/// direction. So it is followed only until it turns this many degrees from the line of sight, once
/// it is past the `KERB`.
const CURL: i16 = 35;
const KERB: Metres = Metres(6);

/// The class, the flags and the name of `edge`.
pub(super) fn describe<S: Storage>(
    map: &mut Map<'_, S>,
    edge: &Edge,
) -> Result<(RoadKind, Option<NameId>)> {
    Ok((map.style(edge.style)?.row.kind(), map.tile_of(edge.owned().arm)?.name(edge.slot)))
}

/// The point at which the road that begins with `edge` is first `distance` away from its junction,
/// or the point at which it ends or curls away if that is nearer.
///
/// Two roads that are measured at the same distance keep their order from left to right, wherever
/// the mapper has put their nodes.
#[inline(never)]
pub(super) fn point<S: Storage>(
    map: &mut Map<'_, S>,
    mut edge: Edge,
    distance: Metres,
) -> Result<Offset> {
    let (mut plane, mut seen) = (None, Offset::default());
    for _ in 0..MOST_EDGES {
        let Some(heading) = follow(map, &edge, distance, (&mut plane, &mut seen))? else { break };
        let Some(next) = continuation(map, &edge, heading)? else { break };
        edge = next;
    }
    Ok(seen)
}

/// Moves the point `seen` along `edge` until it is `distance` from the origin of `plane`, which is
/// the start of the first edge. If the edge ends before that, returns its last direction.
#[inline(never)]
fn follow<S: Storage>(
    map: &mut Map<'_, S>,
    edge: &Edge,
    distance: Metres,
    (plane, seen): (&mut Option<Plane>, &mut Offset),
) -> Result<Option<Heading>> {
    let style = map.style(edge.style)?;
    let rides = |forward: bool| {
        style.rule(forward).is_some() && !style.row.kind().flags.is_pushed(!forward)
    };
    let may_be_ring = rides(true) != rides(false) && distance <= SIGHT;
    let (mut line, mut heading) = (Line::open(map, edge)?, Heading(0));
    let plane = plane.get_or_insert_with(|| Plane::at(line.here(map)));
    while let Some([_, next]) = line.advance(map)? {
        let next = plane.offset(next);
        heading = Heading::of(next.minus(*seen));
        let is_curling = Heading::of(*seen).turn_to(heading).abs() >= CURL;
        if is_curling && may_be_ring && seen.length() >= KERB.units() {
            return Ok(None);
        } else if next.length() >= distance.units() {
            *seen = crossing(*seen, next, distance.units());
            return Ok(None);
        }
        *seen = next;
    }
    Ok(Some(heading))
}

/// The direction of [`point`].
pub(super) fn direction<S: Storage>(
    map: &mut Map<'_, S>,
    edge: Edge,
    distance: Metres,
) -> Result<Heading> {
    point(map, edge, distance).map(Heading::of)
}

/// Where the segment from `inside` to `outside` crosses the circle of `radius`, by bisection.
fn crossing(mut inside: Offset, mut outside: Offset, radius: u32) -> Offset {
    for _ in 0..12 {
        let (east, north) = (inside.east + outside.east, inside.north + outside.north);
        let middle = Offset { east: east >> 1, north: north >> 1 };
        *if middle.length() < radius { &mut inside } else { &mut outside } = middle;
    }
    outside
}

/// The edge on which the road goes on after `edge`, which ends in the direction `heading`. That is
/// the only other edge there, or else the straightest one of the same name and class.
#[inline(never)]
fn continuation<S: Storage>(
    map: &mut Map<'_, S>,
    edge: &Edge,
    heading: Heading,
) -> Result<Option<Edge>> {
    let identity = |(kind, name): (RoadKind, _)| -> (RoadClass, _) { (kind.class, name) };
    let (junction, own) = (map.junction(edge.twin)?, identity(describe(map, edge)?));
    let (mut straightest, mut least) = (None, BEND);
    for arm in (0..junction.arms).map(|number| junction.arm(number)) {
        let next = map.edge(arm)?;
        if arm == edge.twin || map.is_copy(&next)? {
            continue;
        } else if junction.arms == 2 {
            return Ok(Some(next));
        } else if identity(describe(map, &next)?) == own
            && let Some([a, b]) = Line::open(map, &next)?.advance(map)?
        {
            let bend = heading.turn_to(Heading::between(a, b)).abs();
            if bend < least {
                (straightest, least) = (Some(next), bend);
            }
        }
    }
    Ok(straightest)
}
