//! A rider who keeps to a course, sometimes turns off it, and then does what the device says.

use std::collections::VecDeque;

use cairnway_core::course::{CourseStage, CourseStatus};
use cairnway_core::{Coordinate, Error, Router};

use super::wrong_turn;
use crate::drive::driver::Pose;
use crate::ground;

/// The seconds between the alarm and the rider's answer to it.
const REACTION: u32 = 4;
/// After this many seconds at the end of a wrong road with no alarm, the rider goes back anyway.
const PATIENCE: u32 = 20;
/// If no road leads off the course within this many metres, a wrong turn goes across country.
const ROAD_SOUGHT: f64 = 400.0;

enum Mode {
    /// On the course, or on the way to its point `next`.
    Riding,
    /// On a wrong road, for which the device has raised the alarm this many seconds ago.
    Astray { way: Vec<Coordinate>, alarmed: u32, waited: u32 },
    /// Going where the device leads.
    Led,
}

pub(super) struct Rider<'a> {
    /// The map, opened separately so that the rider's reads do not count as the device's.
    world: Option<Router<'a, &'a [u8]>>,
    random: fastrand::Rng,
    /// The course's points in the direction of the ride, each with the metres before it.
    line: Vec<(Coordinate, f64)>,
    next: usize,
    mode: Mode,
    /// The points to pass before the course's point `next`.
    detour: VecDeque<Coordinate>,
    /// The route that the device has last offered, until the rider takes it.
    offer: Vec<Coordinate>,
    pub(super) pose: Pose,
    speed: f64,
    /// The metres along the course at which wrong turns are due. The next one is at the end.
    wrong_turns_due: Vec<f64>,
    pub(super) wrong_turns: u32,
}

impl<'a> Rider<'a> {
    /// The rider at `from`, or else at the start of `line`, which has at least two points.
    pub(super) fn new(
        world: Option<Router<'a, &'a [u8]>>,
        (line, from): (Vec<(Coordinate, f64)>, Option<Coordinate>),
        (speed, wrong_turns): (f64, u32),
        mut random: fastrand::Rng,
    ) -> Self {
        let length = line[line.len() - 1].1;
        let mut wrong_turns_due: Vec<_> =
            (0..wrong_turns).map(|_| length * (0.05 + 0.7 * random.f64())).collect();
        wrong_turns_due.sort_by(|a, b| b.total_cmp(a));
        let (at, bearing) = (from.unwrap_or(line[0].0), ground::bearing(line[0].0, line[1].0));
        Self {
            world,
            random,
            line,
            next: 1,
            mode: if from.is_some() { Mode::Led } else { Mode::Riding },
            detour: VecDeque::new(),
            offer: Vec::new(),
            pose: Pose { at, bearing, speed: 0.0 },
            speed,
            wrong_turns_due,
            wrong_turns: 0,
        }
    }

    pub(super) fn is_on_course(&self) -> bool {
        matches!(self.mode, Mode::Riding) && self.detour.is_empty()
    }

    /// Whether the rider has come to the end of the course.
    pub(super) fn has_stopped(&self) -> bool {
        self.is_on_course() && self.next == self.line.len()
    }

    /// Shows the rider a route to the course.
    pub(super) fn offer(&mut self, route: Vec<Coordinate>) {
        self.offer = route;
    }

    /// Looks at the device, which shows `status`, and then rides for a second.
    pub(super) fn advance(&mut self, status: &CourseStatus) -> Result<(), Error> {
        self.decide(status);
        let mut metres = self.speed;
        self.pose.speed = 0.0;
        loop {
            let on_course = self.line.get(self.next).filter(|_| self.is_on_course());
            let Some(goal) = self.detour.front().or(on_course.map(|point| &point.0)) else { break };
            let (at, goal) = (self.pose.at, *goal);
            let length = ground::distance(at, goal);
            if length > 0.0 {
                (self.pose.bearing, self.pose.speed) = (ground::bearing(at, goal), self.speed);
            }
            if length > metres {
                let way = ground::offset(at, goal).map(|side| side * metres / length);
                self.pose.at = ground::moved(at, way);
                break;
            }
            (metres, self.pose.at) = (metres - length, goal);
            if self.detour.pop_front().is_none() {
                self.next += 1;
                self.stray()?;
            }
        }
        Ok(())
    }

    fn decide(&mut self, status: &CourseStatus) {
        let is_led = status.target.is_some();
        if let Mode::Astray { way, alarmed, waited } = &mut self.mode {
            *alarmed += u32::from(is_led);
            *waited += u32::from(self.detour.is_empty());
            if *alarmed > REACTION && is_led {
                (self.mode, self.detour) = (Mode::Led, VecDeque::new());
            } else if *waited > PATIENCE {
                (self.detour, self.mode) = (way.iter().rev().copied().collect(), Mode::Riding);
            }
        }
        if !is_led {
            self.offer.clear();
        }
        match (&self.mode, status.target) {
            (Mode::Led, Some(_)) if !self.offer.is_empty() => {
                // The route starts where the rider was a moment ago.
                let (route, at) = (std::mem::take(&mut self.offer), self.pose.at);
                let mut gone = 0.0;
                let first = route.windows(2).take_while(|two| {
                    let before = gone;
                    gone += ground::distance(two[0], two[1]);
                    before < 60.0
                });
                let gaps = first.map(|two| ground::distance_to_segment(at, [two[0], two[1]]));
                let nearest = (1..).zip(gaps).min_by(|a, b| a.1.total_cmp(&b.1));
                self.detour = route[nearest.map_or(0, |it| it.0)..].iter().copied().collect();
            }
            (Mode::Led, Some(target)) if self.detour.is_empty() => self.detour.push_back(target.at),
            (Mode::Led, None) if status.stage != CourseStage::Waiting => {
                let passed = f64::from(status.passed) / 10.0;
                self.next = self.line.partition_point(|point| point.1 <= passed);
                (self.mode, self.detour) = (Mode::Riding, status.position.into_iter().collect());
            }
            _ => {}
        }
    }

    /// Takes a wrong turn at the point that has just been reached, if one is due.
    fn stray(&mut self) -> Result<(), Error> {
        let (at, along) = self.line[self.next - 1];
        let Some(&due) = self.wrong_turns_due.last().filter(|&&due| due <= along) else {
            return Ok(());
        };
        let mut ways = match &mut self.world {
            Some(world) => wrong_turn::roads(world, at)?,
            None => Vec::new(),
        };
        let sought = ROAD_SOUGHT.min(self.line[self.line.len() - 1].1 / 10.0);
        if self.world.is_none() || along > due + sought {
            ways.extend(wrong_turn::across_country(at, self.pose.bearing));
        }
        let ways: Vec<_> =
            ways.iter().filter_map(|way| wrong_turn::leading_away(way, &self.line)).collect();
        if let Some(way) = self.random.choice(ways).filter(|_| self.next < self.line.len()) {
            self.detour = way.iter().copied().collect();
            self.mode = Mode::Astray { way, alarmed: 0, waited: 0 };
            self.wrong_turns += 1;
            self.wrong_turns_due.pop();
        }
        Ok(())
    }
}
