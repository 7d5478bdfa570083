//! A course on a modelled device, ridden by a simulated rider or along a recording.

mod coverage;
mod guide;
mod rider;
mod setup;
mod simulation;
mod wrong_turn;

use cairnway_core::conditions::Closure;
use cairnway_core::course::{
    Course, CourseFollower, CourseNavigator, CoursePoints, CourseStage, CourseStatus, Direction,
};
use cairnway_core::elevation::Climb;
use cairnway_core::guidance::{Fix, Instruction, Maneuver, Time};
use cairnway_core::{AnyError, Coordinate, Error, OpenError, Route, Router, SECTOR, Settings};
use cairnway_host::course::{NamedTurn, NamedWaypoint};
use cairnway_host::wording::{self, Units};
use cairnway_host::{Buffer, CaveatReport};
use coverage::Coverage;
use guide::{Engine, Guide};
pub use setup::RideSetup;
use simulation::Simulation;

use super::card::{Card, Reads};
use super::roadside::Roadside;
use super::{CourseSummary, Device, Event, Summary, WORLD_BYTES};
use crate::ground;
use crate::screen::{self, CourseScene, Frame, Hills};

/// The part of the device's buffer that caches the course: four pages, or on mapped storage, the
/// record of which pages have been checked.
const COURSE_BYTES: usize = 4 * (SECTOR + 8);
const MAPPED_COURSE_BYTES: usize = 256;

/// What a ride borrows for as long as it lasts.
#[derive(Default)]
pub struct RideMemory {
    buffers: Buffer,
    closures: Vec<Closure>,
}

/// One fix of a recording, or one second of a simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RideTick {
    /// Since the start; the number of the fix, in a recording without times.
    pub seconds: f64,
    /// Where the simulated rider really is.
    pub truth: Option<Coordinate>,
    /// The follower's status after the fix.
    pub status: CourseStatus,
    /// What happened.
    pub events: Vec<Event>,
}

/// A ride under way.
pub struct Ride<'a> {
    guide: Guide<'a>,
    /// It is made with the first fix, if there is a map.
    roadside: Option<Roadside>,
    device: &'a Device,
    track: &'a [Fix],
    simulation: Option<Simulation<'a>>,
    ticks: u32,
    /// The last fix, and whether it is that of the last tick.
    last_fix: Option<(Fix, bool)>,
    events: Vec<Event>,
    /// The status, the maneuver and the climb that have been reported last.
    reported: CourseStatus,
    announced: Option<Instruction>,
    climb: Option<Climb>,
    /// The last waypoint that was reached, and the tick at which it was.
    waypoint: Option<(String, u32)>,
    hills: Option<(Direction, Option<Hills>)>,
    coverage: Coverage,
    searching: Reads,
    summary: Summary,
}

impl<'a> Ride<'a> {
    /// Opens the course and the map, in the device's one buffer.
    pub fn start(setup: &RideSetup<'a>, memory: &'a mut RideMemory) -> Result<Self, AnyError> {
        let RideSetup { device, mishaps, mut options, .. } = *setup;
        let RideMemory { buffers, closures } = memory;
        *buffers =
            Buffer::new(device.ram_bytes + WORLD_BYTES).map_err(|_| OpenError::OutOfMemory)?;
        let (buffer, spare) = buffers.split_at_mut(device.ram_bytes);
        let cache = if device.storage.mapped { MAPPED_COURSE_BYTES } else { COURSE_BYTES };
        let (cache, buffer) = buffer.split_at_mut(cache.min(device.ram_bytes));
        let course = Course::open(Card::new(setup.course, device.storage, !mishaps.seed), cache)?;
        if setup.track.is_none() {
            options.direction.get_or_insert_default();
        }

        let (mut settings, mut world) = (Settings::default(), None);
        settings.profile = setup.profile;
        let engine = match setup.image {
            None => Engine::Alone(CourseFollower::new(&course, options)),
            Some(image) => {
                let world = world.insert(Router::open_with(image, spare, &settings)?);
                *closures = setup.changes.closures(world).map_err(|failure| failure.error)?;
                settings.expects_conditions = !setup.changes.is_empty();
                let card = Card::new(image, device.storage, mishaps.seed);
                let router = Router::open_with(card, buffer, &settings)?;
                let conditions = setup.changes.conditions(closures, None);
                let navigator = CourseNavigator::new(&course, conditions, options);
                Engine::Mapped(router, navigator)
            }
        };
        let mut guide = Guide { course, engine };
        guide.cards().for_each(|card| card.error_rate = mishaps.read_errors);
        let direction = options.direction.unwrap_or_default();
        let simulation = setup.track.is_none().then(|| Simulation::new(setup, direction, world));
        let length_m = f64::from(guide.course.outline().length) / 10.0;
        let course = Some(CourseSummary { course_m: length_m, ..CourseSummary::default() });
        let mut ride = Self {
            guide,
            roadside: None,
            device,
            track: setup.track.unwrap_or_default(),
            simulation: simulation.transpose()?,
            ticks: 0,
            last_fix: None,
            events: Vec::new(),
            reported: CourseStatus::default(),
            announced: None,
            climb: None,
            waypoint: None,
            hills: None,
            coverage: Coverage::default(),
            searching: Reads::default(),
            summary: Summary { drives: 1, course, ..Summary::default() },
        };
        ride.count_reads();
        Ok(ride)
    }

    /// Gives the device its next fix, and then up to a modelled second to work in. Returns `None` at
    /// the end of the recording, or once the simulated rider has finished.
    pub fn tick(&mut self) -> Result<Option<RideTick>, Error> {
        let tick = self.advance();
        self.summary.failures = tick.is_err().into();
        tick
    }

    fn advance(&mut self) -> Result<Option<RideTick>, Error> {
        let (mut seconds, mut truth) = (f64::from(self.ticks), None);
        let fix = match &mut self.simulation {
            Some(it) if self.summary.arrived || it.is_over(self.ticks) => return Ok(None),
            Some(simulation) => {
                let status = self.guide.follower().status();
                let fix =
                    simulation.next(self.ticks, status, &mut self.events, &mut self.summary)?;
                truth = Some(simulation.rider.pose.at);
                fix
            }
            None => {
                let Some(&fix) = self.track.get(self.ticks as usize) else { return Ok(None) };
                if let Some((Time(start), Time(now))) = self.track[0].time.zip(fix.time) {
                    seconds = now.saturating_sub(start) as f64 / 1e3;
                }
                Some(fix)
            }
        };
        self.ticks += 1;
        self.last_fix = fix.map(|fix| (fix, true)).or(self.last_fix.map(|(fix, _)| (fix, false)));
        let deadline = self.summary.guidance.modelled_ms + 1000.0;
        if let Some(fix) = &fix {
            self.guide.update(fix)?;
            self.count_reads();
            self.report_stage();
        }
        while self.guide.is_busy() && self.summary.guidance.modelled_ms < deadline {
            self.step()?;
        }
        let status = *self.guide.follower().status();
        if let Some(fix) = fix {
            let is_near = status.position.is_some_and(|at| ground::distance(at, fix.at) <= 30.0);
            self.summary.fixes += 1;
            self.summary.matched_fixes += u64::from(is_near && status.target.is_none());
        }
        self.read_signs(&status)?;
        self.announce(&status)?;
        Ok(Some(RideTick { seconds, truth, status, events: std::mem::take(&mut self.events) }))
    }

    /// Reads the signs along the route that leads to the course, or else the limit of the road that
    /// the traveller is on.
    fn read_signs(&mut self, status: &CourseStatus) -> Result<(), Error> {
        let lead = self.guide.navigator().and_then(CourseNavigator::lead).copied();
        let Some(router) = self.guide.router() else { return Ok(()) };
        let roadside = self.roadside.get_or_insert_with(|| Roadside::new(router));
        self.events.extend(match lead {
            Some(lead) => roadside.follow(router, &lead)?,
            None => roadside.pass(router, status.position.zip(status.heading))?,
        });
        Ok(())
    }

    fn step(&mut self) -> Result<(), Error> {
        let was_searching = self.guide.navigator().is_some_and(CourseNavigator::is_searching);
        let (outcome, reads) = (self.guide.step(), self.count_reads());
        self.summary.most_reads_a_step = self.summary.most_reads_a_step.max(reads.reads);
        if was_searching {
            self.searching.add(reads);
        }
        self.report_stage();
        match outcome {
            Ok(None) => Ok(()),
            Ok(Some(found)) => self.report_route(&found),
            Err(error @ (Error::NoRoute | Error::OutOfMemory)) => {
                self.searching = Reads::default();
                self.summary.failed_searches += 1;
                self.events.push(Event::NoRoute { reason: error.to_string() });
                Ok(())
            }
            Err(error) => Err(error),
        }
    }

    /// Whether the simulated rider is on the course, so that an alarm is a false one.
    fn is_truly_on_course(&self) -> bool {
        self.simulation.as_ref().is_some_and(|simulation| simulation.rider.is_on_course())
    }

    /// Reports it if the traveller has joined or left the course.
    fn report_stage(&mut self) {
        let (status, is_needless) = (*self.guide.follower().status(), self.is_truly_on_course());
        let before = std::mem::replace(&mut self.reported, status);
        let Some(totals) = &mut self.summary.course else { return };
        totals.course_share = self.coverage.add(&status);
        if (status.stage, status.direction) == (before.stage, before.direction) {
            return;
        }
        let metres = |decimetres: u32| f64::from(decimetres) / 10.0;
        match status.stage {
            CourseStage::Approaching => {
                let distance_m = metres(status.target.map_or(0, |target| target.distance));
                self.events.push(Event::Approaching { distance_m });
            }
            CourseStage::OnCourse => self.events.push(Event::OnCourse {
                along_m: metres(status.passed),
                remaining_m: metres(status.remaining),
                ascent_m: status.ascent_left.map(metres),
                reversed: status.direction == Direction::Reverse,
            }),
            CourseStage::OffCourse => {
                totals.off_course_alarms += 1;
                totals.needless_alarms += u32::from(is_needless);
                self.events.push(Event::OffRoute);
            }
            _ => {}
        }
    }

    fn report_route(&mut self, found: &Route) -> Result<(), Error> {
        let read = self.guide.unmetered(|guide| {
            let router = guide.router().ok_or(Error::Stale)?;
            Ok::<_, Error>((router.totals()?, router.points().collect::<Result<Vec<_>, _>>()?))
        });
        let ((totals, points), reads) = (read?, std::mem::take(&mut self.searching));
        let reroute = self.reported.stage == CourseStage::OffCourse;
        self.summary.reroutes += u32::from(reroute);
        self.summary.needless_reroutes += u32::from(reroute && self.is_truly_on_course());
        let slowest = &mut self.summary.slowest_route_modelled_ms;
        *slowest = slowest.max(reads.modelled_ms);
        self.events.push(Event::Route {
            reroute,
            distance_m: totals.decimetres as f64 / 10.0,
            duration_s: totals.centiseconds as f64 / 100.0,
            delay_s: 0.0,
            avoided_m: 0.0,
            caveat: CaveatReport::of(found, &totals, Units::Metric),
            reads,
        });
        if self.guide.navigator().is_some_and(CourseNavigator::must_turn_round) {
            self.events.push(Event::Notice { text: "Turn round".into() });
        }
        self.simulation.iter_mut().for_each(|it| it.rider.offer(points.clone()));
        Ok(())
    }

    /// Reports the waypoints that were reached, a new next maneuver, a new climb, and the finish.
    fn announce(&mut self, status: &CourseStatus) -> Result<(), Error> {
        while let Some(waypoint) = self.guide.reached()? {
            self.count_reads();
            let waypoint =
                self.guide.unmetered(|it| NamedWaypoint::new(&mut it.course, waypoint))?;
            self.waypoint = Some((waypoint.label().to_owned(), self.ticks));
            self.summary.course.iter_mut().for_each(|totals| totals.waypoints_reached += 1);
            self.events.push(Event::Waypoint(waypoint));
        }
        self.count_reads();
        if let Some((distance, turn)) = self.next_maneuver(status)? {
            let is_arrival = turn.direction.instruction.maneuver == Maneuver::Arrive;
            let in_m = f64::from(distance) / 10.0;
            match status.target {
                None => self.events.push(Event::CourseInstruction { in_m, turn }),
                Some(_) if is_arrival => {}
                Some(_) => self.events.push(Event::Instruction { in_m, direction: turn.direction }),
            }
        }
        let is_new = |climb: &Climb| self.climb.is_none_or(|last| last.end() != climb.end());
        if let Some(climb) =
            status.climb.filter(is_new).filter(|_| status.stage == CourseStage::OnCourse)
        {
            self.climb = Some(climb);
            let [in_m, length_m, gain_m, grade_percent] = [
                climb.distance_from(status.passed),
                climb.length,
                climb.gain,
                climb.grade_permille(),
            ]
            .map(|tenths| f64::from(tenths) / 10.0);
            self.events.push(Event::Climb { in_m, length_m, gain_m, grade_percent });
        }
        if let Some(totals) = self.summary.course.as_mut().filter(|it| it.laps < status.laps) {
            (totals.laps, self.summary.arrived, self.summary.arrivals) = (status.laps, true, 1);
            self.events.push(Event::Arrived);
        }
        Ok(())
    }

    /// The next maneuver of the course or of the route to it, if that has not been reported yet.
    fn next_maneuver(&mut self, status: &CourseStatus) -> Result<Option<(u32, NamedTurn)>, Error> {
        let lead = self.guide.navigator().and_then(CourseNavigator::lead).copied();
        let turn = status.next.filter(|_| status.stage == CourseStage::OnCourse);
        let next = lead.map_or(turn.map(|turn| turn.instruction), |lead| lead.next);
        let place = |it: Option<Instruction>| it.map(|it| (it.maneuver, it.at, it.start));
        if place(std::mem::replace(&mut self.announced, next)) == place(next) {
            return Ok(None);
        }
        let signage = self.roadside.as_ref().map(Roadside::signage).unwrap_or_default();
        self.guide.unmetered(|guide| match (guide.parts(), lead.zip(next), turn) {
            ((_, Some(router)), Some((lead, next)), _) => {
                let direction =
                    wording::Direction { signage, ..wording::Direction::new(router, next)? };
                Ok(Some((lead.to_next, NamedTurn { direction, leaves_roads: false })))
            }
            ((course, _), _, Some(turn)) => {
                Ok(Some((status.to_next, NamedTurn::new(course, turn)?)))
            }
            _ => Ok(None),
        })
    }

    /// Adds the reads since the last call to the totals for guidance, and returns them.
    fn count_reads(&mut self) -> Reads {
        let reads = self.guide.take_reads();
        self.summary.guidance.add(reads);
        self.summary.read_errors = self.guide.cards().map(|card| card.errors).sum();
        let router = self.guide.router().map_or(0, |router| router.usage().ram_bytes);
        self.summary.ram_bytes =
            self.summary.ram_bytes.max(router + self.guide.course.bytes_in_use());
        reads
    }

    /// The device's screen after the last tick, drawn through the same buffer.
    pub fn draw(&mut self, units: Units) -> Result<Frame, Error> {
        let status = *self.guide.follower().status();
        if self.hills.as_ref().is_none_or(|(direction, _)| *direction != status.direction) {
            let hills = self.guide.unmetered(|Guide { course, .. }| {
                let mut points = CoursePoints::new(course, status.direction, 0);
                Hills::read(course.outline().length, || points.next_sample(course))
            });
            self.hills = Some((status.direction, hills?));
        }
        let navigator = self.guide.navigator();
        let waypoint = self.waypoint.as_ref().filter(|(_, tick)| self.ticks < tick + 8);
        let scene = CourseScene {
            status,
            ahead: self.guide.follower().ahead(&self.guide.course),
            lead: navigator.and_then(|it| Some((*it.lead()?, it.lead_ahead()?))),
            must_turn_round: navigator.is_some_and(CourseNavigator::must_turn_round),
            signage: self.roadside.as_ref().map(Roadside::signage).unwrap_or_default(),
            speed_limit: self.roadside.as_ref().and_then(Roadside::limit),
            has_fix: self.last_fix.is_some_and(|(_, is_fresh)| is_fresh),
            waypoint: waypoint.map(|(name, _)| &**name),
            hills: self.hills.as_ref().and_then(|(_, hills)| hills.as_ref()),
            units,
        };
        let frame = screen::draw_course(self.guide.parts(), &self.device.screen, &scene);
        self.summary.drawing.add(self.guide.take_reads());
        self.summary.frames += 1;
        self.count_reads();
        frame
    }

    /// The fix of the last tick, unless it was lost.
    pub(crate) fn fix(&self) -> Option<Fix> {
        self.last_fix.and_then(|(fix, is_fresh)| is_fresh.then_some(fix))
    }

    /// The seconds that the simulated rider takes for a length.
    pub(crate) fn seconds_for(&self, decimetres: u32) -> u32 {
        self.simulation.as_ref().map_or(0, |it| (f64::from(decimetres) / 10.0 / it.speed) as u32)
    }

    /// The totals so far.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}
