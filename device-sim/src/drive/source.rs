//! Where a drive's fixes come from: a recording, or a simulated driver and receiver.

use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{Coordinate, Error, Place, Router};

use super::driver::{Driver, PathPoint};
use super::receiver::Receiver;
use super::{Event, Summary};

/// The seconds that the driver waits at the destination for the navigator to notice.
pub(super) const PATIENCE: u32 = 30;
/// Without a departure time, simulated drives start at noon, UTC, on 1 June 2025.
pub(super) const NOON: Time = Time(1_748_779_200_000);

/// What goes wrong on a simulated drive.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mishaps {
    /// The same seed gives the same drive.
    pub seed: u64,
    /// The standard error of a position, east and north alike; 5 m by default.
    pub noise_m: f64,
    /// Whether fixes lack course and speed.
    pub positions_only: bool,
    /// How often the driver turns off the route.
    pub wrong_turns: u32,
    /// How often the receiver has no fix, for 10 to 40 seconds.
    pub lost_fixes: u32,
    /// The share of storage reads that fail. This one applies to recordings too.
    pub read_errors: f64,
}

impl Default for Mishaps {
    fn default() -> Self {
        let (seed, noise_m, read_errors) = (1, 5.0, 0.0);
        Self { seed, noise_m, positions_only: false, wrong_turns: 0, lost_fixes: 0, read_errors }
    }
}

pub(super) struct Simulation<'a> {
    driver: Driver<'a>,
    receiver: Receiver,
    start: Time,
    /// The first second of each loss of the fix, and its length.
    outages: Vec<(u32, u32)>,
    /// The simulation ends at this second even if the driver has not arrived.
    last_second: u32,
    waited: u32,
    /// The fixes since the driver was first 30 m off the route. A new route resets it.
    fixes_off: Option<u32>,
}

impl<'a> Simulation<'a> {
    pub(super) fn new(
        world: (Router<'a, &'a [u8]>, Place),
        (route, seconds): (Vec<PathPoint>, u32),
        depart: Option<Time>,
        mishaps: &Mishaps,
    ) -> Self {
        let mut random = fastrand::Rng::with_seed(mishaps.seed);
        let receiver = Receiver::new(random.fork(), mishaps.noise_m, !mishaps.positions_only);
        let last_second =
            (route.len() as u32 * 20 + seconds * 2 + 3600).saturating_mul(mishaps.wrong_turns + 1);
        let driver = Driver::new(world, route, mishaps.wrong_turns, random.fork());
        let outage = |_| (random.u32(1..=seconds.max(1)), random.u32(10..=40));
        let outages = (0..mishaps.lost_fixes).map(outage).collect();
        let start = depart.unwrap_or(NOON);
        Self { driver, receiver, start, outages, last_second, waited: 0, fixes_off: None }
    }

    pub(super) fn is_over(&self, second: u32) -> bool {
        self.waited > PATIENCE || second > self.last_second
    }

    /// The true position at `second`, and the fix unless it is lost.
    pub(super) fn next(
        &mut self,
        second: u32,
        events: &mut Vec<Event>,
        summary: &mut Summary,
    ) -> Result<(Coordinate, Option<Fix>), Error> {
        if second > 0 {
            self.driver.advance(second.into())?;
        }
        if self.driver.wrong_turns > summary.wrong_turns {
            summary.wrong_turns = self.driver.wrong_turns;
            events.push(Event::WrongTurn);
        }
        let starting = self.outages.iter().filter(|outage| outage.0 == second);
        events.extend(starting.map(|&(_, seconds)| Event::FixLost { seconds }));
        let fix =
            self.receiver.fix(&self.driver.pose, Time(self.start.0 + i64::from(second) * 1000));
        if self.outages.iter().any(|&(first, length)| (first..first + length).contains(&second)) {
            return Ok((self.driver.pose.at, None));
        }
        self.waited += u32::from(self.driver.has_stopped());
        let is_off = self.driver.is_off_route
            && (self.fixes_off.is_some() || self.driver.distance_to_route() >= 30.0);
        self.fixes_off = is_off.then(|| self.fixes_off.unwrap_or(0) + 1);
        summary.most_fixes_to_reroute =
            summary.most_fixes_to_reroute.max(self.fixes_off.unwrap_or(0));
        Ok((self.driver.pose.at, Some(fix)))
    }

    /// Tells the driver of a route that replaces another.
    pub(super) fn reroute(&mut self, route: Vec<PathPoint>, is_asked: bool, summary: &mut Summary) {
        summary.needless_reroutes += u32::from(!self.driver.is_off_route && !is_asked);
        self.fixes_off = None;
        self.driver.offer(route);
    }
}
