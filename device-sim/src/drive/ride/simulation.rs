//! The fixes of a simulated rider and receiver.

use cairnway_core::course::{Course, CoursePoints, CourseStatus, Direction};
use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{AnyError, Error, Router};

use super::rider::Rider;
use super::setup::RideSetup;
use crate::drive::receiver::Receiver;
use crate::drive::report::{Event, Summary};
use crate::drive::source::{NOON, PATIENCE};
use crate::ground;

/// The metres a second of a profile whose name contains each word. Any other rides a bike.
const SPEEDS: [(&str, f64); 3] = [("foot", 1.4), ("car", 12.0), ("truck", 12.0)];
const BIKE_SPEED: f64 = 5.0;

pub(super) struct Simulation<'a> {
    pub(super) rider: Rider<'a>,
    /// The rider's metres a second.
    pub(super) speed: f64,
    receiver: Receiver,
    /// The first second of each loss of the fix, and its length.
    outages: Vec<(u32, u32)>,
    /// The simulation ends at this second even if the rider has not finished.
    last_second: u32,
    waited: u32,
}

impl<'a> Simulation<'a> {
    pub(super) fn new(
        setup: &RideSetup<'a>,
        direction: Direction,
        world: Option<Router<'a, &'a [u8]>>,
    ) -> Result<Self, AnyError> {
        let (mut buffer, mut line) = ([0; 256], Vec::new());
        let mut course = Course::open(setup.course, &mut buffer)?;
        let mut points = CoursePoints::new(&course, direction, 0);
        while let Some(point) = points.next(&mut course)? {
            line.push((point.at, f64::from(point.along) / 10.0));
        }
        let profile = setup.profile.unwrap_or(course.profile()?);
        let speed = SPEEDS.iter().find(|it| profile.contains(it.0)).map_or(BIKE_SPEED, |it| it.1);
        let approach = setup.from.map_or(0.0, |from| ground::distance(from, line[0].0));
        let seconds = (line[line.len() - 1].1 / speed) as u32;

        let mishaps = &setup.mishaps;
        let mut random = fastrand::Rng::with_seed(mishaps.seed);
        let receiver = Receiver::new(random.fork(), mishaps.noise_m, !mishaps.positions_only);
        let rider =
            Rider::new(world, (line, setup.from), (speed, mishaps.wrong_turns), random.fork());
        let outage = |_| (random.u32(1..=seconds.max(1)), random.u32(10..=40));
        let outages = (0..mishaps.lost_fixes).map(outage).collect();
        let last_second =
            2 * seconds + (5.0 * approach / speed) as u32 + 3600 * (mishaps.wrong_turns + 1);
        Ok(Self { rider, speed, receiver, outages, last_second, waited: 0 })
    }

    pub(super) fn is_over(&self, second: u32) -> bool {
        self.waited > PATIENCE || second > self.last_second
    }

    /// The fix at `second`, unless it is lost. The device shows `status`.
    pub(super) fn next(
        &mut self,
        second: u32,
        status: &CourseStatus,
        events: &mut Vec<Event>,
        summary: &mut Summary,
    ) -> Result<Option<Fix>, Error> {
        if second > 0 {
            self.rider.advance(status)?;
        }
        if self.rider.wrong_turns > summary.wrong_turns {
            summary.wrong_turns = self.rider.wrong_turns;
            events.push(Event::WrongTurn);
        }
        let starting = self.outages.iter().filter(|outage| outage.0 == second);
        events.extend(starting.map(|&(_, seconds)| Event::FixLost { seconds }));
        let fix = self.receiver.fix(&self.rider.pose, Time(NOON.0 + i64::from(second) * 1000));
        if self.outages.iter().any(|&(first, length)| (first..first + length).contains(&second)) {
            return Ok(None);
        }
        self.waited += u32::from(self.rider.has_stopped());
        Ok(Some(fix))
    }
}
