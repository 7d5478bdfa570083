//! The result of a trip, and the work that it took.

use std::time::{Duration, Instant};

use cairnway_core::conditions::Hours;
use cairnway_core::round_trip::Loop;
use cairnway_core::{Coordinate, Error, Route, Router, Step, Storage, Totals};
use serde::Serialize;

use super::alternatives::OtherRoute;
use super::caveat::CaveatReport;
use super::elevation::Elevation;
use super::end::End;
use super::moved::Moved;
use super::round_trip::round_trip_notices;
use crate::wording::{Direction, LimitZone, Units, hours_notice};

/// What a query gave, and what it took.
#[derive(Clone, Debug)]
pub struct Answer {
    /// The route, or why there is none.
    pub outcome: Result<Found, Failure>,
    /// The work, up to the failure if there was one.
    pub stats: Stats,
}

/// Why a trip has no route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    /// The core's error.
    pub error: Error,
    /// The end that could not be found on the map, if that is the cause.
    pub end: Option<End>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, end: None }
    }
}

/// A route. Its lists are empty unless the trip was [`detailed`](crate::Trip::detailed).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// Its cost, its lower bound, and whether it is proven the cheapest.
    pub route: Route,
    /// Its length and duration.
    pub totals: Totals,
    /// Its geometry: at least two points, which are equal if it has no length.
    pub points: Vec<Coordinate>,
    /// Its edges.
    pub steps: Vec<Step>,
    /// What to do along it.
    pub instructions: Vec<Direction>,
    /// The stretches on which the map states a speed limit.
    pub speed_limits: Vec<LimitZone>,
    /// The input's ids of the junctions on it, if the image has them.
    pub ids: Vec<i64>,
    /// How far it is from the points that were given.
    pub moved: Moved,
    /// When its most restricted road or turn is open. A trip with a departure time has taken that
    /// into account, and gets [`Hours::Always`].
    pub hours: Hours,
    /// Its heights, if the map has any.
    pub elevation: Option<Elevation>,
    /// How near it comes to what was asked for, if it is a round trip.
    pub round_trip: Option<Loop>,
    /// The other routes that were found, which are numbered from 1.
    pub alternatives: Vec<OtherRoute>,
    /// Whether the trip asked for [`alternatives`](crate::Trip::alternatives).
    pub has_sought_alternatives: bool,
    /// The sentence that says so, if there are fewer than it asked for. It is among the notices.
    pub shortfall: Option<String>,
}

impl Found {
    /// This route, and then its alternatives.
    pub fn with_alternatives(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.alternatives.iter().map(|other| &other.found))
    }

    /// A sentence for each point that has moved far, one if a road is closed at times, one if
    /// heights are missing, and any on how a loop or the list of alternatives falls short.
    pub fn notices(&self, units: Units) -> Vec<String> {
        let heights = self.elevation.as_ref().and_then(|elevation| elevation.notice(units));
        self.moved
            .notices(units)
            .into_iter()
            .chain(hours_notice(self.hours))
            .chain(heights)
            .chain(self.round_trip.iter().flat_map(|found| round_trip_notices(found, units)))
            .chain(self.shortfall.clone())
            .collect()
    }

    /// How it falls short of its conditions or of a proof, if it does.
    pub fn caveat(&self, units: Units) -> Option<CaveatReport> {
        match &self.round_trip {
            Some(_) => CaveatReport::of_loop(&self.route, &self.totals, units),
            None => CaveatReport::of(&self.route, &self.totals, units),
        }
    }

    /// All that the user has to be told: the notices, and the caveat.
    pub fn warnings(&self, units: Units) -> Vec<String> {
        let mut warnings = self.notices(units);
        warnings.extend(self.caveat(units).map(|caveat| caveat.text));
        warnings
    }
}

/// The work that a query took.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// Vertices whose arcs were looked at.
    pub scans: u32,
    /// Labels made: one for each vertex that the search reached.
    pub labels: u32,
    /// Vertices on the unpacked route, its ends included.
    pub path_vertices: u32,
    /// The most bytes of the buffer in use at once.
    pub ram_bytes: usize,
    /// Storage reads from the snapped ends until the cost was known, or that of the last alternative.
    pub search_reads: u32,
    /// The bytes of those reads.
    pub search_bytes: u64,
    /// Those reads, plus the reads for snapping and for one walk over the route's edges and points.
    /// With alternatives, it has every read that checking, naming and walking them takes.
    pub total_reads: u32,
    /// The bytes of those reads.
    pub total_bytes: u64,
    /// Microseconds of searching, and of unpacking the route to its vertices.
    pub micros: f64,
}

impl Stats {
    /// Adds the work of an earlier search for the same trip.
    pub(super) fn add(&mut self, earlier: &Self) {
        self.scans += earlier.scans;
        self.labels += earlier.labels;
        self.ram_bytes = self.ram_bytes.max(earlier.ram_bytes);
        self.search_reads += earlier.search_reads;
        self.search_bytes += earlier.search_bytes;
        self.total_reads += earlier.total_reads;
        self.total_bytes += earlier.total_bytes;
        self.add_time(Duration::from_secs_f64(earlier.micros / 1e6));
    }

    pub(super) fn add_time(&mut self, time: Duration) {
        self.micros = (self.micros * 1e3 + time.as_nanos() as f64).round() / 1e3;
    }

    pub(super) fn time_unpacking<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
    ) -> Result<(), Error> {
        let started = Instant::now();
        self.path_vertices = router.steps().try_fold(1, |count, step| step.map(|_| count + 1))?;
        self.add_time(started.elapsed());
        Ok(())
    }

    pub(super) fn count<S: Storage>(&mut self, router: &Router<'_, S>) {
        let usage = router.usage();
        (self.scans, self.labels, self.ram_bytes) = (usage.scans, usage.labels, usage.ram_bytes);
        self.total_reads += usage.reads;
        self.total_bytes += usage.bytes_read;
    }
}
