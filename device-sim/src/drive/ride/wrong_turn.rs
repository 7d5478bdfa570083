//! The ways by which a simulated rider can leave a course.

use cairnway_core::{Coordinate, Error, Router, Scenery};

use crate::ground;

/// A wrong way is followed for at most this many metres.
const LENGTH: f64 = 250.0;
/// It has to get this many metres from the course, or it would be no wrong turn.
const AWAY: f64 = 60.0;

type Way = Vec<Coordinate>;

fn length(way: &[Coordinate]) -> f64 {
    way.windows(2).map(|two| ground::distance(two[0], two[1])).sum()
}

/// The open roads from a junction at `at`, each continued by the straightest way on.
pub(super) fn roads(world: &mut Router<'_, &[u8]>, at: Coordinate) -> Result<Vec<Way>, Error> {
    let mut ways = edges_from(world, at)?;
    for way in &mut ways {
        // The limit ends a way that goes round a tiny loop.
        for _ in 0..30 {
            let &[.., before, last] = &way[..] else { break };
            let turn = |next: &Way| {
                let turn = ground::bearing(last, next[1]) - ground::bearing(before, last);
                ((turn + 540.0) % 360.0 - 180.0).abs() as u32
            };
            let onward = edges_from(world, last)?.into_iter().filter(|next| next[1] != before);
            let Some(next) = onward.min_by_key(turn).filter(|_| length(way) < LENGTH) else {
                break;
            };
            way.extend(&next[1..]);
        }
    }
    Ok(ways)
}

fn edges_from(world: &mut Router<'_, &[u8]>, at: Coordinate) -> Result<Vec<Way>, Error> {
    let (mut scenery, mut ways) = (Scenery::new(world, ground::square(at, 2.0)), Vec::new());
    while let Some(road) = scenery.next_road(world)? {
        let mut way = Vec::new();
        while let Some(point) = scenery.next_point(world)? {
            way.push(point);
        }
        way.dedup();
        for is_open in road.open {
            if is_open && way.len() > 1 && ground::distance(way[0], at) < 1.5 {
                ways.push(way.clone());
            }
            way.reverse();
        }
    }
    Ok(ways)
}

/// The straight ways to the left and to the right of a rider at `at`.
pub(super) fn across_country(at: Coordinate, bearing: f64) -> [Way; 2] {
    let (east, north) = (bearing + 90.0).to_radians().sin_cos();
    [LENGTH, -LENGTH].map(|metres| vec![at, ground::moved(at, [east * metres, north * metres])])
}

/// The part of `way` up to where it is farthest from `line`, if it turns off at once and gets far
/// enough away.
pub(super) fn leading_away(way: &[Coordinate], line: &[(Coordinate, f64)]) -> Option<Way> {
    let is_near = |two: &&[(Coordinate, f64)]| {
        let reach = 3.0 * LENGTH + (two[1].1 - two[0].1);
        f64::from(two[0].0.lat.abs_diff(way[0].lat)) < reach * 90.0
            && ground::distance(two[0].0, way[0]) < reach
    };
    let near: Vec<[Coordinate; 2]> =
        line.windows(2).filter(is_near).map(|two| [two[0].0, two[1].0]).collect();
    let gap =
        |at| near.iter().map(|&ends| ground::distance_to_segment(at, ends)).fold(LENGTH, f64::min);

    let (mut points, mut gone) = (vec![(way[0], 0.0)], 0.0);
    for two in way.windows(2) {
        let (offset, length) = (ground::offset(two[0], two[1]), length(two));
        let parts = (length / 10.0).ceil();
        for part in 1..=parts as u32 {
            let at = ground::moved(two[0], offset.map(|side| side * f64::from(part) / parts));
            gone += length / parts;
            if gone > LENGTH {
                break;
            } else if gone > 20.0 && gap(at) < 5.0 && points.iter().all(|point| point.1 < AWAY) {
                return None;
            }
            points.push((at, gap(at)));
        }
    }
    let (farthest, most) =
        points.iter().map(|it| it.1).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))?;
    (most >= AWAY).then(|| points[..=farthest].iter().map(|point| point.0).collect())
}
