//! A traveller who follows the device's route along the real roads, and sometimes does not.
//!
//! The driver does not use the navigator's map matching, so that it can test it. It joins a route
//! only where the route includes the exact segment that the driver is on.

use std::collections::VecDeque;

use cairnway_core::conditions::Conditions;
use cairnway_core::{
    Auto, Coordinate, Error, Fraction, Mark, Place, Points, Router, Scenery, Storage,
};

use crate::ground;

/// Where the traveller really is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pose {
    pub(super) at: Coordinate,
    pub(super) bearing: f64,
    /// Metres a second.
    pub(super) speed: f64,
}

/// A point of a path, and the speed on the way to it.
#[derive(Clone, Copy, Debug)]
pub(super) struct PathPoint {
    pub(super) at: Coordinate,
    speed: f64,
    is_junction: bool,
    /// The second of the drive before which a timed restriction closes the road after this point.
    opens_at: f64,
}

/// The stored route, at the speeds that the profile and the `conditions` allow. It departs at second
/// `start` of the drive.
pub(super) fn path<S: Storage>(
    router: &mut Router<'_, S>,
    conditions: &Conditions<'_>,
    start: f64,
) -> Result<Vec<PathPoint>, Error> {
    let mut elapsed = 0_u32;
    let (mut cursor, mut points, mut speed) = (Points::new(router), Vec::<PathPoint>::new(), 0.0);
    while let Some(mark) = cursor.next_mark(router)? {
        match mark {
            Mark::Point(at) => {
                points.push(PathPoint { at, speed, is_junction: false, opens_at: 0.0 })
            }
            Mark::Step(step) => {
                let totals = router.road(&step)?.totals;
                let delay = conditions.delay(router, &step, elapsed)?;
                elapsed = elapsed.saturating_add(delay.waiting);
                if let Some(point) = points.last_mut().filter(|_| delay.waiting > 0) {
                    point.opens_at = start + f64::from(elapsed) / 100.0;
                }
                let time = (totals.centiseconds as u32).saturating_add(delay.moving);
                elapsed = elapsed.saturating_add(time);
                let slowest = if delay.moving == 0 { 1.0 } else { 0.1 };
                // A DIMACS map has no times.
                speed = match totals.centiseconds {
                    0 => 12.0,
                    _ => (totals.decimetres as f64 * 10.0 / f64::from(time)).clamp(slowest, 40.0),
                };
                points.iter_mut().skip(1).last().into_iter().for_each(|it| it.is_junction = true);
            }
        }
    }
    Ok(points)
}

pub(super) struct Driver<'a> {
    /// The same map, opened separately so that the driver's reads do not count as the device's.
    world: Router<'a, &'a [u8]>,
    destination: Place,
    random: fastrand::Rng,
    pub(super) pose: Pose,
    /// The last point passed, and those to come.
    behind: Coordinate,
    ahead: VecDeque<PathPoint>,
    /// The device's latest route, and whether `ahead` is the rest of it.
    route: Vec<PathPoint>,
    is_following: bool,
    /// True from a wrong turn until the driver is on the device's route again.
    pub(super) is_off_route: bool,
    metres: f64,
    /// The second of the drive until which the driver stands still.
    waits_until: f64,
    /// The distances in metres at which wrong turns are due. The next one is at the end.
    wrong_turns_due: Vec<f64>,
    pub(super) wrong_turns: u32,
}

impl<'a> Driver<'a> {
    /// The driver at the start of `route`, which has at least one point.
    pub(super) fn new(
        (world, destination): (Router<'a, &'a [u8]>, Place),
        route: Vec<PathPoint>,
        wrong_turns: u32,
        mut random: fastrand::Rng,
    ) -> Self {
        let length: f64 = route.windows(2).map(|two| ground::distance(two[0].at, two[1].at)).sum();
        let mut wrong_turns_due: Vec<_> =
            (0..wrong_turns).map(|_| length * (0.05 + 0.7 * random.f64())).collect();
        wrong_turns_due.sort_by(|a, b| b.total_cmp(a));
        let (at, next) = (route[0].at, route.get(1).unwrap_or(&route[0]));
        Self {
            world,
            destination,
            random,
            pose: Pose { at, bearing: ground::bearing(at, next.at), speed: 0.0 },
            behind: at,
            ahead: route[1..].iter().copied().collect(),
            waits_until: route[0].opens_at,
            route,
            is_following: true,
            is_off_route: false,
            metres: 0.0,
            wrong_turns_due,
            wrong_turns: 0,
        }
    }

    pub(super) fn has_stopped(&self) -> bool {
        self.ahead.is_empty() && !self.is_off_route
    }

    /// The metres to the nearest point of the device's route.
    pub(super) fn distance_to_route(&self) -> f64 {
        let to =
            |two: &[PathPoint]| ground::distance_to_segment(self.pose.at, [two[0].at, two[1].at]);
        self.route.windows(2).map(to).fold(f64::INFINITY, f64::min)
    }

    /// Gives the driver a new route, which it joins as soon as it is on it.
    pub(super) fn offer(&mut self, route: Vec<PathPoint>) {
        (self.route, self.is_following) = (route, false);
        self.join();
    }

    /// Travels for the second that ends at `now`.
    pub(super) fn advance(&mut self, now: f64) -> Result<(), Error> {
        let mut seconds = 1.0;
        // The limit ends the second even on a loop of roads that have no length.
        for _ in 0..1000 {
            seconds = (now - self.waits_until).min(seconds);
            let Some(&next) = self.ahead.front().filter(|_| seconds >= 0.0) else {
                self.pose.speed = 0.0;
                break;
            };
            let (at, reach) = (self.pose.at, next.speed * seconds);
            let length = ground::distance(at, next.at);
            (self.pose.bearing, self.pose.speed) =
                (ground::bearing(self.behind, next.at), next.speed);
            self.metres += length.min(reach);
            if length > reach {
                let way = ground::offset(at, next.at).map(|side| side * reach / length);
                self.pose.at = ground::moved(at, way);
                break;
            }
            seconds -= length / next.speed;
            self.ahead.pop_front();
            self.pose.at = next.at;
            let came_from = std::mem::replace(&mut self.behind, next.at);
            self.choose(came_from, next)?;
            self.waits_until = if self.is_off_route { 0.0 } else { next.opens_at };
        }
        Ok(())
    }

    /// At `point`, takes a wrong turn if one is due. A driver who is off the route goes on by the
    /// road that the route takes, or else by the straightest.
    fn choose(&mut self, came_from: Coordinate, point: PathPoint) -> Result<(), Error> {
        let is_due = self.wrong_turns_due.last().is_some_and(|&metres| metres <= self.metres);
        if self.is_following && is_due && point.is_junction {
            let right = self.ahead.front().map(|next| next.at);
            let mut ways = self.ways_out(point)?;
            ways.retain(|way| way[0].at != came_from && Some(way[0].at) != right);
            if let Some(way) = self.random.choice(ways) {
                // Forget the part already driven, so that returning to it does not count as rejoining.
                self.route = [point].into_iter().chain(self.ahead.drain(..)).collect();
                (self.ahead, self.is_following, self.is_off_route) = (way.into(), false, true);
                self.wrong_turns += 1;
                self.wrong_turns_due.pop();
            }
        } else if self.is_off_route && self.ahead.is_empty() {
            let on_route =
                self.route.windows(2).find(|two| two[0].at == point.at).map(|two| two[1].at);
            let ways = self.ways_out(point)?;
            let effort = |way: &Vec<PathPoint>| {
                let turn = ground::bearing(point.at, way[0].at) - self.pose.bearing;
                let turn = ((turn + 540.0) % 360.0 - 180.0).abs() as u32;
                (Some(way[0].at) != on_route, turn)
            };
            // Only a damaged map leaves no way on.
            let back = vec![PathPoint { at: came_from, opens_at: 0.0, ..point }];
            self.ahead = ways.into_iter().min_by_key(effort).unwrap_or(back).into();
        }
        self.join();
        Ok(())
    }

    /// Joins the device's route, if the segment ahead is part of it.
    fn join(&mut self) {
        let Some(next) = self.ahead.front().filter(|_| !self.is_following) else { return };
        let segment = [self.behind, next.at];
        let is_on = |point: &PathPoint| ground::distance_to_segment(point.at, segment) < 0.5;
        let leads_on = |two: &[PathPoint]| {
            let left = |point: &PathPoint| ground::distance(point.at, next.at);
            is_on(&two[0]) && is_on(&two[1]) && left(&two[1]) < left(&two[0])
        };
        if let Some(index) = self.route.windows(2).position(leads_on) {
            self.ahead = self.route[index + 1..].iter().copied().collect();
            (self.is_following, self.is_off_route) = (true, false);
        }
    }

    /// The roads by which the profile may leave `point`, each without its first point. One from
    /// which no route leads back, such as a motorway off the edge of the map, is left out.
    fn ways_out(&mut self, point: PathPoint) -> Result<Vec<Vec<PathPoint>>, Error> {
        let mut scenery = Scenery::new(&self.world, ground::square(point.at, 2.0));
        let mut ways = Vec::new();
        while let Some(road) = scenery.next_road(&mut self.world)? {
            let mut way = Vec::new();
            while let Some(at) = scenery.next_point(&mut self.world)? {
                way.push(PathPoint {
                    at,
                    speed: point.speed.clamp(1.0, 14.0),
                    is_junction: false,
                    opens_at: 0.0,
                });
            }
            way.dedup_by_key(|point| point.at);
            for (arm, is_open) in road.arms.into_iter().zip(road.open) {
                if is_open && way.len() > 1 && way[0].at == point.at {
                    let from = Place::directed(arm, Fraction::START);
                    let mut search =
                        self.world.search(Auto::default(), from, &[], self.destination)?;
                    if search.finish(&mut self.world) != Err(Error::NoRoute) {
                        ways.push(way[1..].to_vec());
                    }
                }
                way.reverse();
            }
        }
        Ok(ways)
    }
}
