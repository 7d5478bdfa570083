//! The core's navigator on a modelled device, fed with recorded or simulated fixes.

mod card;
mod cold_start;
mod device;
mod driver;
mod first_route;
mod offer;
mod receiver;
mod report;
mod ride;
mod roadside;
mod source;

use std::sync::Arc;

use cairnway_core::alternatives::Choice;
use cairnway_core::conditions::{Closure, Conditions, Delays, Hours, Traffic, TrafficError};
use cairnway_core::elevation::Heights;
use cairnway_core::guidance::{
    Fix, Instruction, Maneuver, Navigator, SpeedLimit, Stage, Status, Time,
};
use cairnway_core::{Coordinate, Error, Metres, OpenError, Route, Router, SECTOR, Settings};
use cairnway_host::wording::{Direction, Units, hours_notice};
use cairnway_host::{Buffer, CaveatReport, End, Failure, Medium, Moved, Trip, traffic_bytes};
use cairnway_host::{RoundTripReport, round_trip_notices};
use card::Card;
pub use card::Reads;
pub use device::{Device, DeviceError, PRESETS, StorageModel};
use first_route::FirstRoute;
pub use report::{CourseSummary, Event, Mean, OfferedRoute, Summary};
pub use ride::{Ride, RideMemory, RideSetup, RideTick};
use roadside::Roadside;
pub use source::Mishaps;
use source::Simulation;

use crate::ground;
use crate::retry::{ATTEMPTS, retry};
use crate::screen::{self, Frame, Hills, Offer, Scene};

/// The scans, or the pieces of the route, in one step of the navigator. The modelled time is checked
/// between steps.
const SCANS_A_STEP: u32 = 32;
/// The buffer with which the simulated driver looks at the roads.
const WORLD_BYTES: usize = 64 << 10;

/// What to drive, and on what.
#[derive(Clone, Copy, Debug)]
pub struct Setup<'a> {
    /// The map.
    pub image: &'a [u8],
    /// A traffic file for it, which lies on the same kind of storage.
    pub traffic: Option<&'a [u8]>,
    /// Its profile, or the first.
    pub profile: Option<&'a str>,
    /// The device.
    pub device: &'a Device,
    /// The places, and what to route round. Its method is not used: a drive searches by the default.
    pub trip: &'a Trip,
    /// Fixes to replay. Without them, a simulated driver follows the route.
    pub track: Option<&'a [Fix]>,
    /// What goes wrong.
    pub mishaps: Mishaps,
}

/// What a drive borrows for as long as it lasts.
#[derive(Default)]
pub struct Memory<'a> {
    buffers: Buffer,
    closures: Vec<Closure>,
    traffic: Option<Traffic<'a, Medium<'a>>>,
}

/// Why a drive cannot start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StartError {
    /// The map does not open on the device.
    Open(OpenError),
    /// The traffic file does not open.
    Traffic(TrafficError),
    /// An end is on no road, or there is no route for the simulated driver.
    Trip(Failure),
}

/// One fix of a recording, or one second of a simulation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tick {
    /// Since the start; the number of the fix, in a recording without times.
    pub seconds: f64,
    /// Where the simulated driver really is.
    pub truth: Option<Coordinate>,
    /// `None` while the fix is lost.
    pub fix: Option<Fix>,
    /// The navigator's status after the fix.
    pub status: Status,
    /// The speed limit there, if the map states one.
    pub speed_limit: Option<SpeedLimit>,
    /// What happened.
    pub events: Vec<Event>,
}

enum Source<'a> {
    /// The fixes, and the first time that any of them has.
    Recording(&'a [Fix], Option<Time>),
    Simulation(Box<Simulation<'a>>),
}

impl<'a> Source<'a> {
    fn recording(fixes: &'a [Fix]) -> Self {
        Self::Recording(fixes, fixes.iter().find_map(|fix| fix.time))
    }
}

/// A drive under way.
pub struct Drive<'a> {
    router: Router<'a, Card<'a>>,
    navigator: Navigator<Conditions<'a>>,
    /// The routes that the traveller could choose from, and what keeps to the chosen one.
    offer: Option<Offer>,
    choice: Choice,
    roadside: Roadside,
    traffic: Option<&'a Traffic<'a, Medium<'a>>>,
    /// The part of the buffer that the traffic file has, and its reads that have been dealt with.
    traffic_bytes: usize,
    traffic_reads: u32,
    conditions: Conditions<'a>,
    device: &'a Device,
    source: Source<'a>,
    ticks: u32,
    /// The last fix, and whether it is that of the last tick.
    last_fix: Option<(Fix, bool)>,
    events: Vec<Event>,
    announced: Option<Instruction>,
    /// How far the first route is from the trip's points.
    moved: Moved,
    /// The gap that keeps a simulated driver, who starts on the route, from ever arriving.
    start_gap: Option<Metres>,
    /// How many via points have been reported as reached or skipped.
    vias_done: u16,
    /// Whether the via points only shape a loop, and so are not reported.
    is_round_trip: bool,
    /// Whether the next route is one that the traveller has asked for.
    is_asked: bool,
    has_ended: bool,
    /// The latest route's points, for display.
    route: Vec<Coordinate>,
    hills: Option<Arc<Hills>>,
    searching: Reads,
    summary: Summary,
}

impl<'a> Drive<'a> {
    /// Finds the first route.
    pub fn start(setup: &Setup<'a>, memory: &'a mut Memory<'a>) -> Result<Self, StartError> {
        let Setup { image, device, trip, mishaps, .. } = *setup;
        let Memory { buffers, closures, traffic } = memory;
        *buffers = Buffer::new(device.ram_bytes + WORLD_BYTES)
            .map_err(|_| StartError::Open(OpenError::OutOfMemory))?;
        let (buffer, spare) = buffers.split_at_mut(device.ram_bytes);
        let mut settings = Settings::default();
        settings.profile = setup.profile;
        let mut world = Router::open_with(image, spare, &settings).map_err(StartError::Open)?;
        *closures = trip.changes.closures(&mut world).map_err(StartError::Trip)?;
        let medium = if device.storage.mapped { Medium::Mapped } else { Medium::Sectors };
        let file = setup.traffic.map(medium);
        let traffic_bytes = traffic_bytes(file, device.ram_bytes).min(device.ram_bytes);
        let (traffic_buffer, buffer) = buffer.split_at_mut(traffic_bytes);
        settings.expects_conditions = file.is_some() || !trip.changes.is_empty();
        let card = Card::new(image, device.storage, mishaps.seed);
        let mut router = Router::open_with(card, buffer, &settings).map_err(StartError::Open)?;
        router.storage().error_rate = mishaps.read_errors;
        let opened = file.map(|file| Traffic::open(file, traffic_buffer, &router));
        *traffic = opened.transpose().map_err(StartError::Traffic)?;
        let traffic = traffic.as_ref();
        let conditions = trip.changes.conditions(closures, traffic.map(|it| it as &dyn Delays));

        let first_instruction_reads =
            Mean::of(cold_start::reads(setup, (&mut router, &mut world), conditions, traffic));

        let mut places = trip.places(&mut router);
        for _ in 0..ATTEMPTS {
            if places.as_ref().is_err_and(|failure| failure.error == Error::Read) {
                places = trip.places(&mut router);
            }
        }
        let places @ (_, _, to) = &places.map_err(StartError::Trip)?;
        let failed = |error: Error| StartError::Trip(error.into());
        let FirstRoute { mut found, mut round_trip, navigator } =
            FirstRoute::find(&mut router, conditions, trip, places).map_err(failed)?;
        let mut drive = Self {
            navigator,
            is_round_trip: round_trip.is_some(),
            offer: None,
            choice: Choice::default(),
            roadside: Roadside::new(&router),
            conditions,
            router,
            traffic,
            traffic_bytes,
            traffic_reads: traffic.map_or(0, Traffic::reads),
            device,
            source: Source::recording(setup.track.unwrap_or_default()),
            ticks: 0,
            last_fix: None,
            events: Vec::new(),
            announced: None,
            moved: Moved::default(),
            start_gap: None,
            vias_done: 0,
            is_asked: false,
            has_ended: false,
            route: Vec::new(),
            hills: None,
            searching: Reads::default(),
            summary: Summary { drives: 1, first_instruction_reads, ..Summary::default() },
        };
        drive.searching = drive.count_reads();
        if found.is_ok() && drive.drop_timed_opening().map_err(failed)? {
            FirstRoute { found, round_trip, navigator: drive.navigator } =
                FirstRoute::find(&mut drive.router, drive.conditions, trip, places)
                    .map_err(failed)?;
            let reads = drive.count_reads();
            drive.searching.add(reads);
        }
        if let Ok(best) = found {
            let (router, terms) = (&mut drive.router, (trip, drive.conditions));
            if let Some(offered) =
                offer::choose(router, terms, best, (places.0, &places.1, *to)).map_err(failed)?
            {
                drive.navigator =
                    Navigator::new(router, drive.conditions, &places.1, *to).map_err(failed)?;
                (drive.offer, drive.choice) = (Some(offered.offer), offered.choice);
                drive.events.extend(offered.events);
                let reads = drive.count_reads();
                drive.searching.add(reads);
            }
        }
        if let (End::At(point), None) = (trip.to, &round_trip) {
            drive.navigator.set_destination_point(point);
        }
        if found.is_ok() {
            drive.report_moved(setup).map_err(failed)?;
        }
        if let Some(found) = &round_trip {
            let notices = round_trip_notices(found, Units::Metric).into_iter();
            drive.events.push(Event::RoundTrip(RoundTripReport::of(found)));
            drive.events.extend(notices.map(|text| Event::Notice { text }));
        }
        match (found, setup.track) {
            (Ok(found), Some(_)) => drop(drive.report_route(&found).map_err(failed)?),
            (Ok(found), None) => {
                let route = drive.report_route(&found).map_err(failed)?;
                drive.source = Source::Simulation(Box::new(Simulation::new(
                    (world, *to),
                    route,
                    conditions.depart,
                    &mishaps,
                )));
            }
            (Err(error), Some(_)) => drive.report_failure(error).map_err(failed)?,
            (Err(error), None) => return Err(failed(error)),
        }
        Ok(drive)
    }

    /// Gives the navigator its next fix, and then up to a modelled second to work in. Returns
    /// `None` at the end of the recording, or once the simulated driver has arrived.
    pub fn tick(&mut self) -> Result<Option<Tick>, Error> {
        let tick = self.advance();
        self.summary.failures = tick.is_err().into();
        tick
    }

    fn advance(&mut self) -> Result<Option<Tick>, Error> {
        let (mut seconds, mut truth) = (f64::from(self.ticks), None);
        let fix = match &mut self.source {
            Source::Recording(fixes, first_time) => {
                let Some(&fix) = fixes.get(self.ticks as usize) else { return Ok(None) };
                if let Some((Time(start), Time(now))) = first_time.zip(fix.time) {
                    seconds = now.saturating_sub(start) as f64 / 1e3;
                }
                Some(fix)
            }
            Source::Simulation(it) if self.has_ended || it.is_over(self.ticks) => {
                return Ok(None);
            }
            Source::Simulation(simulation) => {
                let (at, fix) = simulation.next(self.ticks, &mut self.events, &mut self.summary)?;
                truth = Some(at);
                fix
            }
        };
        self.ticks += 1;
        self.last_fix = fix.map(|fix| (fix, true)).or(self.last_fix.map(|(fix, _)| (fix, false)));
        fix.iter().for_each(|fix| self.navigator.post(fix));
        self.work()?;
        let status = self.status();
        if let Some(fix) = fix {
            let is_matched = status.position.is_some_and(|at| ground::distance(at, fix.at) <= 30.0);
            self.summary.fixes += 1;
            self.summary.matched_fixes += u64::from(is_matched);
        }
        while !self.is_round_trip && self.vias_done < status.earlier_vias + status.vias_passed {
            self.vias_done += 1;
            self.events.push(Event::ViaReached { number: self.vias_done });
        }
        let limit = self.roadside.follow(&mut self.router, self.navigator.status())?;
        self.events.extend(limit);
        self.count_reads();
        let is_news = status.next != self.announced && !status.next_length_is_pending;
        if let Some(next) = status.next.filter(|_| is_news) {
            let mut direction = self.unmetered(|router| Direction::new(router, next))?;
            direction.signage = self.roadside.signage();
            self.moved.mark(&mut direction, u64::MAX);
            direction.falls_short |= next.maneuver == Maneuver::Arrive && status.short_by.is_some();
            self.events
                .push(Event::Instruction { in_m: f64::from(status.to_next) / 10.0, direction });
            self.announced = status.next;
        }
        if status.stage == Stage::Arrived && !std::mem::replace(&mut self.has_ended, true) {
            self.summary.arrived = status.short_by.is_none();
            self.summary.arrivals = self.summary.arrived.into();
            let ended = status.short_by.map(|gap| Event::RouteEnded { short_by_m: gap.0 });
            self.events.push(ended.unwrap_or(Event::Arrived));
        }
        let (speed_limit, events) = (self.roadside.limit(), std::mem::take(&mut self.events));
        Ok(Some(Tick { seconds, truth, fix, status, speed_limit, events }))
    }

    /// The navigator's status, with its via points numbered as in the trip.
    fn status(&self) -> Status {
        let mut status = *self.navigator.status();
        if let Some(Instruction { maneuver: Maneuver::Via(index), .. }) = &mut status.next {
            *index += status.earlier_vias;
        }
        status.short_by = status.short_by.or(self.start_gap);
        status
    }

    /// Gives up the next via point, as the traveller does with a button, if one is left.
    pub fn skip_via(&mut self) {
        if self.navigator.skip_via() {
            (self.vias_done, self.is_asked) = (self.vias_done + 1, true);
            self.events.push(Event::ViaSkipped { number: self.vias_done });
        }
    }

    /// Whether the traffic file predicts traffic, which only a trip with a departure time meets.
    pub fn has_predictions(&self) -> bool {
        self.traffic.is_some_and(Traffic::has_predictions)
    }

    /// Whether the end of the route has been reached.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    fn report_moved(&mut self, setup: &Setup<'_>) -> Result<(), Error> {
        self.moved = self.unmetered(|router| setup.trip.moved(router))?;
        let length = self.unmetered(Router::totals)?.decimetres;
        self.start_gap = self.moved.short_by(length).filter(|_| setup.track.is_none());
        let notices = self.moved.notices(Units::Metric);
        self.events.extend(notices.into_iter().map(|text| Event::Notice { text }));
        Ok(())
    }

    /// Steps the navigator until it has nothing to do, or a modelled second has passed.
    fn work(&mut self) -> Result<(), Error> {
        let deadline = self.summary.guidance.modelled_ms + 1000.0;
        while self.navigator.is_busy() && self.summary.guidance.modelled_ms < deadline {
            let (stage, was_searching) =
                (self.navigator.status().stage, self.navigator.is_searching());
            let Self { navigator, router, choice, .. } = self;
            let outcome = retry(|| navigator.step_along(router, SCANS_A_STEP, choice));
            let reads = self.count_reads();
            self.summary.most_reads_a_step = self.summary.most_reads_a_step.max(reads.reads);
            if was_searching {
                self.searching.add(reads);
            }
            if self.navigator.status().stage == Stage::OffRoute && stage != Stage::OffRoute {
                self.events.push(Event::OffRoute);
            }
            match outcome {
                Ok(None) => {}
                Ok(Some(_)) if self.drop_timed_opening()? => {
                    self.navigator.reroute(self.conditions);
                    self.last_fix.iter().for_each(|(fix, _)| self.navigator.post(fix));
                }
                Ok(Some(found)) => {
                    let (route, _) = self.report_route(&found)?;
                    if let Source::Simulation(simulation) = &mut self.source {
                        simulation.reroute(
                            route,
                            std::mem::take(&mut self.is_asked),
                            &mut self.summary,
                        );
                    }
                }
                Err(error) => self.report_failure(error)?,
            }
        }
        Ok(())
    }

    /// When the stored route's roads are open, unless a departure time has settled that.
    fn hours(&mut self) -> Result<Hours, Error> {
        match self.conditions.depart {
            None => self.unmetered(Router::route_hours),
            Some(_) => Ok(Hours::Always),
        }
    }

    /// Drops the stored route if it uses a timed opening, and closes those from then on.
    fn drop_timed_opening(&mut self) -> Result<bool, Error> {
        let is_used = !self.conditions.closes_timed_openings && self.hours()? == Hours::OpenAtTimes;
        if is_used {
            self.conditions.closes_timed_openings = true;
            self.router.clear_route();
        }
        Ok(is_used)
    }

    /// Returns the new route's path, and its seconds.
    fn report_route(&mut self, found: &Route) -> Result<(Vec<driver::PathPoint>, u32), Error> {
        let conditions = self.navigator.route_conditions();
        let start =
            conditions.depart.zip(self.conditions.depart).map_or(0, |(now, first)| now.0 - first.0);
        let path =
            self.unmetered(|router| driver::path(router, &conditions, start as f64 / 1e3))?;
        let plain = self.unmetered(Router::totals)?;
        let totals =
            self.unmetered(|router| conditions.totals(router))?.ok_or(Error::CorruptMap)?;
        let (reroute, mut reads) = (!self.route.is_empty(), Reads::default());
        reads.add(std::mem::take(&mut self.searching));
        self.route = path.iter().map(|point| point.at).collect();
        let hills = self.unmetered(|router| {
            let mut heights = Heights::new(router);
            Hills::read(plain.decimetres as u32, || heights.next(router))
        });
        self.hills = hills?.map(Arc::new);
        self.summary.reroutes += u32::from(reroute);
        let slowest = &mut self.summary.slowest_route_modelled_ms;
        *slowest = slowest.max(reads.modelled_ms);
        let (distance_m, duration_s) =
            (totals.decimetres as f64 / 10.0, totals.centiseconds as f64 / 100.0);
        self.events.push(Event::Route {
            reroute,
            distance_m,
            duration_s,
            delay_s: (totals.centiseconds - plain.centiseconds) as f64 / 100.0,
            avoided_m: totals.avoided_decimetres as f64 / 10.0,
            caveat: match self.is_round_trip {
                true => CaveatReport::of_loop(found, &totals, Units::Metric),
                false => CaveatReport::of(found, &totals, Units::Metric),
            },
            reads,
        });
        let notice = hours_notice(self.hours()?);
        self.events.extend(notice.map(|text| Event::Notice { text }));
        Ok((path, duration_s as u32))
    }

    /// Notes a search that failed; any other error ends the drive.
    fn report_failure(&mut self, error: Error) -> Result<(), Error> {
        if !matches!(error, Error::NoRoute | Error::OutOfMemory) {
            return Err(error);
        }
        self.searching = Reads::default();
        self.summary.failed_searches += 1;
        self.events.push(Event::NoRoute { reason: error.to_string() });
        Ok(())
    }

    /// Adds the reads since the last call to the totals for guidance, and returns them.
    fn count_reads(&mut self) -> Reads {
        let mut reads = self.router.storage().take_reads();
        reads.add(self.take_traffic_reads());
        self.summary.guidance.add(reads);
        self.summary.read_errors = self.router.storage().errors;
        self.summary.ram_bytes =
            self.summary.ram_bytes.max(self.router.usage().ram_bytes + self.traffic_bytes);
        reads
    }

    /// The reads of the traffic file since the last call.
    fn take_traffic_reads(&mut self) -> Reads {
        let before =
            std::mem::replace(&mut self.traffic_reads, self.traffic.map_or(0, Traffic::reads));
        let reads = u64::from(self.traffic_reads - before);
        let bytes = reads * SECTOR as u64;
        Reads { reads, bytes, modelled_ms: self.device.storage.milliseconds(reads, bytes) }
    }

    /// Makes reads that a real device would not, for the report or for the simulated driver.
    /// They never fail, and are left out of the counts.
    fn unmetered<T>(&mut self, read: impl FnOnce(&mut Router<'a, Card<'a>>) -> T) -> T {
        let rate = std::mem::take(&mut self.router.storage().error_rate);
        let result = read(&mut self.router);
        self.router.storage().take_reads();
        self.take_traffic_reads();
        self.router.storage().error_rate = rate;
        result
    }

    /// The device's screen after the last tick, drawn through the same buffer.
    pub fn draw(&mut self, units: Units) -> Result<Frame, Error> {
        let scene = Scene {
            status: self.status(),
            ahead: self.navigator.ahead(),
            fix: self.last_fix.map(|(fix, _)| fix.at).or(self.route.first().copied()),
            has_fix: self.last_fix.is_some_and(|(_, is_fresh)| is_fresh),
            is_searching: self.navigator.is_searching(),
            signage: self.roadside.signage(),
            speed_limit: self.roadside.limit(),
            units,
            hills: self.hills.clone(),
        };
        let frame = screen::draw(&mut self.router, &self.device.screen, scene);
        self.summary.drawing.add(self.router.storage().take_reads());
        self.summary.frames += 1;
        self.count_reads();
        frame
    }

    /// The screen on which the traveller chose the route, if the trip asked for alternatives.
    pub fn draw_offer(&mut self, units: Units) -> Result<Option<Frame>, Error> {
        let credit = self.unmetered(|router| router.attribution().map(str::to_owned))?;
        Ok(self.offer.as_ref().map(|offer| offer.draw(&self.device.screen, units, &credit)))
    }

    /// The points of the latest route.
    pub fn route(&self) -> &[Coordinate] {
        &self.route
    }

    /// The elevation profile of the latest route, if it has heights.
    pub(crate) fn hills(&self) -> Option<&Hills> {
        self.hills.as_deref()
    }

    /// The totals so far.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}
