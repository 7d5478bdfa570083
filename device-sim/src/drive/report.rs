//! What happened on a drive.

use cairnway_host::course::{NamedTurn, NamedWaypoint};
use cairnway_host::wording::{Direction, Limit};
use cairnway_host::{CaveatReport, RoundTripReport};
use serde::Serialize;

use super::Reads;

/// An alternative that the traveller could choose.
#[derive(Clone, Debug, Serialize)]
pub struct OfferedRoute {
    /// What sets it apart.
    pub name: String,
    /// Its length.
    pub distance_m: f64,
    /// Its duration, with any delay.
    pub duration_s: f64,
}

/// Something that happened.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    /// A route was found.
    Route {
        /// Whether it replaces another.
        reroute: bool,
        /// Its length.
        distance_m: f64,
        /// Its duration, with the delay.
        duration_s: f64,
        /// What traffic, turn costs and waits add to it.
        delay_s: f64,
        /// Its length on roads that were to be avoided.
        avoided_m: f64,
        /// How it falls short of its conditions or of a proof.
        #[serde(skip_serializing_if = "Option::is_none")]
        caveat: Option<CaveatReport>,
        /// What finding and measuring it took.
        #[serde(flatten)]
        reads: Reads,
    },
    /// The first route is a loop, which comes this near to what was asked for.
    RoundTrip(RoundTripReport),
    /// The device has offered alternatives to the best route.
    Alternatives {
        /// Those that it found, which are numbered from 1.
        routes: Vec<OfferedRoute>,
        /// The number of the one that is driven, or 0 for the best route.
        chosen: usize,
    },
    /// A search failed; any old route stays.
    NoRoute {
        /// The core's error, in words.
        reason: String,
    },
    /// This maneuver has become the next.
    Instruction {
        /// The metres to it.
        in_m: f64,
        /// The maneuver.
        #[serde(flatten)]
        direction: Direction,
    },
    /// The speed limit has changed.
    SpeedLimit {
        /// The new limit, unless the map states none.
        speed_limit: Option<Limit>,
    },
    /// The simulated driver turned off the route.
    WrongTurn,
    /// The navigator noticed that the route was left.
    OffRoute,
    /// The simulated receiver lost its fix.
    FixLost {
        /// For how long.
        seconds: u32,
    },
    /// The first route is far from a point that was given.
    Notice {
        /// The sentence that says so.
        text: String,
    },
    /// The navigator reached a via point.
    ViaReached {
        /// Its number in the trip, from 1.
        number: u16,
    },
    /// The traveller gave up a via point.
    ViaSkipped {
        /// Its number in the trip, from 1.
        number: u16,
    },
    /// The traveller is not on the course, and is led to its start.
    Approaching {
        /// How far that is in a straight line.
        distance_m: f64,
    },
    /// The traveller has joined the course.
    OnCourse {
        /// How far along it.
        along_m: f64,
        /// The length that remains.
        remaining_m: f64,
        /// The ascent that remains, if the course has heights.
        ascent_m: Option<f64>,
        /// Whether the course is ridden from its end to its start.
        reversed: bool,
    },
    /// This maneuver of the course has become the next.
    #[serde(rename = "instruction")]
    CourseInstruction {
        /// The metres to it.
        in_m: f64,
        /// The maneuver.
        #[serde(flatten)]
        turn: NamedTurn,
    },
    /// The traveller has reached a waypoint of the course.
    Waypoint(NamedWaypoint),
    /// This climb of the course has become the next.
    Climb {
        /// The metres to its foot.
        in_m: f64,
        /// Its length.
        length_m: f64,
        /// How much higher its top is than its foot.
        gain_m: f64,
        /// Its mean grade.
        grade_percent: f64,
    },
    /// The navigator reached the destination, or the end of the course.
    Arrived,
    /// The navigator reached the end of a route that is far from the trip's start or destination.
    RouteEnded {
        /// How far.
        short_by_m: u32,
    },
}

/// The mean of some counts. In JSON it is a number, or null if there are none.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[serde(into = "Option<f64>")]
pub struct Mean {
    sum: u64,
    count: u32,
}

impl Mean {
    pub(super) fn of(count: Option<u64>) -> Self {
        Self { sum: count.unwrap_or(0), count: count.is_some().into() }
    }

    /// The mean, to one decimal place.
    pub fn get(self) -> Option<f64> {
        (self.count > 0).then(|| (10.0 * self.sum as f64 / f64::from(self.count)).round() / 10.0)
    }
}

impl From<Mean> for Option<f64> {
    fn from(mean: Mean) -> Self {
        mean.get()
    }
}

/// The totals that only a ride along a course has.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct CourseSummary {
    /// The share of the course's length that was ridden, from 0 to 1. A part that was ridden twice
    /// counts once.
    pub course_share: f64,
    /// The course's length.
    pub course_m: f64,
    /// How often the device said that the course had been left.
    pub off_course_alarms: u32,
    /// In a simulated ride, the alarms while the rider was on the course.
    pub needless_alarms: u32,
    /// The waypoints that were announced.
    pub waypoints_reached: u32,
    /// How often the end was reached.
    pub laps: u16,
}

/// The totals of one drive, or of several.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// Whether every drive reached its destination.
    pub arrived: bool,
    /// The drives.
    pub drives: u32,
    /// The drives that reached their destination.
    pub arrivals: u32,
    /// The drives that an error ended early, or kept from starting.
    pub failures: u32,
    /// The fixes that the navigator was given.
    pub fixes: u64,
    /// The fixes that it matched to a road within 30 m.
    pub matched_fixes: u64,
    /// The routes that replaced another.
    pub reroutes: u32,
    /// In a simulated drive, the reroutes while the driver had made no wrong turn.
    pub needless_reroutes: u32,
    /// The searches that found no route, or ran out of memory.
    pub failed_searches: u32,
    /// The wrong turns that the simulated driver made.
    pub wrong_turns: u32,
    /// The longest wait for a new route, in fixes since the driver was truly 30 m off the old one.
    pub most_fixes_to_reroute: u32,
    /// The reads that were made to fail.
    pub read_errors: u64,
    /// The most bytes of the buffer in use at once.
    pub ram_bytes: usize,
    /// The reads for routing and guidance.
    #[serde(flatten)]
    pub guidance: Reads,
    /// The most modelled time that one search took.
    pub slowest_route_modelled_ms: f64,
    /// The reads from a cold cache and the first fix until the first instruction, the remaining
    /// distance and the arrival time can be shown. It is the mean over the drives that got so far.
    pub first_instruction_reads: Mean,
    /// The most reads in one step of the navigator.
    pub most_reads_a_step: u64,
    /// The frames drawn.
    pub frames: u64,
    /// The reads for them.
    pub drawing: Reads,
    /// The totals of the course, if one was followed.
    #[serde(flatten)]
    pub course: Option<CourseSummary>,
}

impl Summary {
    /// The totals of a drive that could not start.
    pub fn failure() -> Self {
        Self { drives: 1, failures: 1, ..Self::default() }
    }

    /// Adds the totals of further drives.
    pub fn add(&mut self, other: &Self) {
        self.drives += other.drives;
        self.arrivals += other.arrivals;
        self.arrived = self.arrivals == self.drives;
        self.failures += other.failures;
        self.fixes += other.fixes;
        self.matched_fixes += other.matched_fixes;
        self.reroutes += other.reroutes;
        self.needless_reroutes += other.needless_reroutes;
        self.failed_searches += other.failed_searches;
        self.wrong_turns += other.wrong_turns;
        self.most_fixes_to_reroute = self.most_fixes_to_reroute.max(other.most_fixes_to_reroute);
        self.read_errors += other.read_errors;
        self.ram_bytes = self.ram_bytes.max(other.ram_bytes);
        self.guidance.add(other.guidance);
        self.slowest_route_modelled_ms =
            self.slowest_route_modelled_ms.max(other.slowest_route_modelled_ms);
        self.first_instruction_reads.sum += other.first_instruction_reads.sum;
        self.first_instruction_reads.count += other.first_instruction_reads.count;
        self.most_reads_a_step = self.most_reads_a_step.max(other.most_reads_a_step);
        self.frames += other.frames;
        self.drawing.add(other.drawing);
    }
}
