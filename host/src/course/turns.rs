//! The turns of a course: the router's instructions on the roads, and the planner's own elsewhere.

use std::ops::Range;

use cairnway_core::course::Turn;
use cairnway_core::guidance::{Maneuver, Sharpness, Side};
use cairnway_core::{Coordinate, Error, Heading};
use cairnway_formats::flat;

use super::line::{Line, Point, fraction};
use super::matching::{Graph, Leg};
use crate::wording::Direction;

/// The direction of a plain line is taken over this many metres.
const SIGHT: f64 = 20.0;
/// A planner's turn is at most this many metres from its line.
const NEAR: f64 = 40.0;
/// The most edges that are stored as one route. A walk refuses a route that is much longer than its
/// map, as many laps of a small map would be.
const MOST_LEGS: usize = 1500;

/// A turn at a point of the line, with its street and its road number.
pub(super) struct Placed {
    pub(super) point: usize,
    pub(super) turn: Turn,
    pub(super) texts: [String; 2],
}

/// The line, as a traveller in one direction sees it.
pub(super) struct View {
    points: Vec<Point>,
    roads: Vec<Range<usize>>,
    is_reversed: bool,
}

impl View {
    pub(super) fn new(line: &Line, is_reversed: bool) -> Self {
        let (mut points, count) = (line.points.clone(), line.points.len());
        let mut roads: Vec<_> = line.roads.iter().map(|(points, _)| points.clone()).collect();
        if is_reversed {
            let length = points[count - 1].along;
            points.reverse();
            points.iter_mut().for_each(|point| point.along = length - point.along);
            roads = roads.iter().rev().map(|it| count - it.end..count - it.start).collect();
        }
        Self { points, roads, is_reversed }
    }

    /// The index in the stored line of this view's point `index`, or the other way round.
    pub(super) fn stored(&self, index: usize) -> usize {
        if self.is_reversed { self.points.len() - 1 - index } else { index }
    }

    /// The turn that the line itself makes at a point, or else `maneuver`.
    fn turn_at(&self, index: usize, maneuver: Option<Maneuver>) -> Turn {
        let here = self.points[index];
        let is_far = |point: &&Point| (point.along - here.along).abs() >= SIGHT;
        let behind = self.points[..index].iter().rfind(is_far).unwrap_or(&self.points[0]);
        let ahead =
            self.points[index..].iter().find(is_far).or(self.points.last()).unwrap_or(&here);
        let bearing = |from, to| {
            let [east, north] = flat::offset(from, to);
            (east.atan2(north).to_degrees().round() as i16).rem_euclid(360)
        };
        let heading = bearing(here.at, ahead.at);
        let angle = (heading - bearing(behind.at, here.at) + 540) % 360 - 180;
        let side = if angle < 0 { Side::Left } else { Side::Right };
        let own = match angle.abs() {
            0..25 => Maneuver::Straight,
            25..50 => Maneuver::Turn(side, Sharpness::Slight),
            50..130 => Maneuver::Turn(side, Sharpness::Normal),
            _ => Maneuver::Turn(side, Sharpness::Sharp),
        };
        let mut turn = Turn::plain(maneuver.unwrap_or(own), here.at, 0, Heading(heading as u16));
        turn.instruction.angle = angle;
        turn
    }

    /// The turns on the roads, with one wherever the line leaves them or comes back.
    pub(super) fn road_turns(
        &self,
        graph: &mut Graph<'_, '_>,
        line: &Line,
    ) -> Result<Vec<Placed>, Error> {
        let (mut turns, length) = (Vec::new(), self.points[self.points.len() - 1].along);
        for (number, points) in self.roads.iter().enumerate() {
            let number = if self.is_reversed { self.roads.len() - 1 - number } else { number };
            let mut legs = line.roads[number].1.clone();
            if self.is_reversed {
                legs = legs.iter().rev().map(|leg| leg.reversed(graph)).collect();
            }
            let mut start = self.points[points.start].along;
            for (index, (run, turns_round)) in runs(graph, &legs).into_iter().enumerate() {
                let mut placed = self.instructions(graph, &run, points, start)?.into_iter();
                if let Some(mut first) = placed.next() {
                    let turn = self.turn_at(first.point, turns_round.then_some(Maneuver::UTurn));
                    let instruction = &mut first.turn.instruction;
                    (instruction.maneuver, instruction.angle) =
                        (turn.instruction.maneuver, turn.instruction.angle);
                    turns
                        .extend(Some(first).filter(|_| turns_round || index == 0 && start > SIGHT));
                }
                turns.extend(placed);
                start += run.iter().map(Leg::length).sum::<f64>();
            }
            if self.points[points.end - 1].along < length - SIGHT {
                let mut turn = self.turn_at(points.end - 1, None);
                turn.leaves_roads = true;
                turns.push(Placed { point: points.end - 1, turn, texts: Default::default() });
            }
        }
        Ok(turns)
    }

    /// The instructions along `legs`, but for the arrival. The legs begin `start` metres along the
    /// line, and are among these `points`.
    fn instructions(
        &self,
        graph: &mut Graph<'_, '_>,
        legs: &[Leg],
        points: &Range<usize>,
        start: f64,
    ) -> Result<Vec<Placed>, Error> {
        let arms: Vec<_> = legs.iter().map(|leg| graph.arm(leg.way)).collect();
        let (first, last) = (&legs[0], &legs[legs.len() - 1]);
        let ends = [fraction(graph, first, first.from), fraction(graph, last, last.to)];
        graph.router.store_path(&arms, ends)?;
        let (mut placed, mut drift) = (Vec::new(), start);
        for Direction { mut instruction, street, number, .. } in Direction::all(graph.router)? {
            if instruction.maneuver == Maneuver::Arrive {
                break;
            }
            // The map's lengths differ slightly from the line's, so each turn is found by its place.
            let expected = drift + f64::from(instruction.start.decimetres) / 10.0;
            let own = &self.points[points.clone()];
            let [from, to] =
                [-100.0, 100.0].map(|more| own.partition_point(|it| it.along < expected + more));
            let misfit = |index: &usize| {
                let point = own[*index];
                ((flat::metres(point.at, instruction.at) * 10.0 + (point.along - expected).abs())
                    * 100.0) as u64
            };
            let index =
                (from.saturating_sub(1)..(to + 1).min(own.len())).min_by_key(misfit).unwrap_or(0);
            if flat::metres(own[index].at, instruction.at) < 2.0 {
                drift += own[index].along - expected;
            }
            let mut turn = self.turn_at(points.start + index, None);
            instruction.name = None;
            turn.instruction = instruction;
            placed.push(Placed { point: points.start + index, turn, texts: [street, number] });
        }
        Ok(placed)
    }

    /// The planner's `turns` that are off the roads, each at the first point near it that follows the
    /// turn before, and how many turns have no such point. The view must be the forward one.
    pub(super) fn planned_turns(&self, turns: &[(Coordinate, Maneuver)]) -> (Vec<Placed>, u32) {
        let (mut placed, mut from, mut misses, mut found) = (Vec::new(), 0, 0, 0);
        for &(at, maneuver) in turns {
            let offset = flat::offsets_from(at);
            let distance = |index: usize| {
                let [east, north] = offset(self.points[index].at);
                east.hypot(north) * flat::METRES_PER_UNIT
            };
            let near = (from..self.points.len()).skip_while(|&index| distance(index) > NEAR);
            let near = near.take_while(|&index| distance(index) <= NEAR);
            let Some(point) = near.min_by(|&a, &b| distance(a).total_cmp(&distance(b))) else {
                // Each miss reads the rest of the line, and many mean that the turns are not its own.
                misses += 1;
                if misses > 100 { break } else { continue }
            };
            (from, found) = (point, found + 1);
            if !self.roads.iter().any(|roads| roads.contains(&point)) {
                let turn = self.turn_at(point, Some(maneuver));
                placed.push(Placed { point, turn, texts: Default::default() });
            }
        }
        (placed, (turns.len() - found) as u32)
    }

    /// The planner's turn at a point of the stored line, as this reversed view sees it.
    pub(super) fn mirrored(&self, planned: &Placed) -> Placed {
        let other = |side| if side == Side::Left { Side::Right } else { Side::Left };
        let maneuver = match planned.turn.instruction.maneuver {
            Maneuver::Turn(side, sharpness) => Some(Maneuver::Turn(other(side), sharpness)),
            Maneuver::UTurn => Some(Maneuver::UTurn),
            _ => None,
        };
        let point = self.stored(planned.point);
        Placed { point, turn: self.turn_at(point, maneuver), texts: Default::default() }
    }
}

/// Splits `legs` into runs that can each be stored as a route, and says whether each begins by
/// turning round.
fn runs(graph: &Graph<'_, '_>, legs: &[Leg]) -> Vec<(Vec<Leg>, bool)> {
    let mut runs: Vec<(Vec<Leg>, bool)> = Vec::new();
    // An edge that has no length stays, because it joins two junctions.
    for &leg in legs.iter().filter(|leg| leg.length() > 0.0 || graph.length(leg.way) == 0.0) {
        let before = runs.last().and_then(|run| run.0.last());
        let turns_round = before.is_some_and(|before| before.way.reversed() == leg.way);
        match runs.last_mut().filter(|_| !turns_round) {
            None => runs.push((vec![leg], turns_round)),
            Some((run, _)) if run.len() >= MOST_LEGS && leg.length() > 30.0 => {
                let middle = leg.from.midpoint(leg.to);
                run.push(Leg { to: middle, ..leg });
                runs.push((vec![Leg { from: middle, ..leg }], false));
            }
            Some((run, _)) => run.push(leg),
        }
    }
    runs
}
