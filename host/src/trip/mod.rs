//! One query, from its coordinates to its last point, and what it took.

mod alternatives;
mod answer;
mod caveat;
mod changes;
mod elevation;
mod end;
mod first_instruction;
mod method;
mod moved;
mod rig;
mod round_trip;

use std::time::Instant;

pub use alternatives::{OtherRoute, RouteLabel, shortfall_notice};
pub use answer::{Answer, Failure, Found, Stats};
use cairnway_core::alternatives::{Alternative, Alternatives};
use cairnway_core::conditions::{Conditions, Delays, Hours, Traffic};
use cairnway_core::round_trip::{Loop, RoundTrip};
use cairnway_core::{
    ArmId, Cost, Error, Fraction, Heading, Mark, Metres, Place, Points, RoadFlags, Route, Router,
    SECTOR, Snap, Step, Storage, Totals, Via,
};
pub use caveat::CaveatReport;
pub use changes::{Changes, Closing};
pub use elevation::{Elevation, ElevationReport};
pub use end::{End, Waypoint};
pub use method::{Algorithm, Method};
pub use moved::Moved;
pub use rig::{Rig, RigError, traffic_bytes};
pub use round_trip::{RoundTripReport, round_trip_notices};

use crate::medium::Medium;
use crate::wording::{Direction, LimitZone};

/// A query.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trip {
    /// The start.
    pub from: End,
    /// The points to pass, in order.
    pub vias: Vec<Waypoint>,
    /// The destination.
    pub to: End,
    /// The direction of travel at a start that is a position.
    pub heading: Option<Heading>,
    /// How far from a position its road may be.
    pub snap_radius: Metres,
    /// How to search.
    pub method: Method,
    /// What to route round. A trip with any changes uses the core's search for detours, not `method`.
    pub changes: Changes,
    /// Whether to keep the route's points, instructions and ids.
    pub detailed: bool,
    /// The loop to find from `from`. `vias` and `to` are then not used, and nor is any algorithm
    /// but the default.
    pub round_trip: Option<RoundTrip>,
    /// How many other routes to look for, if any are asked for. A loop has none.
    pub alternatives: Option<usize>,
    /// The number of the alternative that a simulated drive takes, or 0 for the best route.
    pub choice: usize,
}

impl Trip {
    /// The trip with no via points and no heading, by the default method, without details.
    pub fn new(from: End, to: End) -> Self {
        let (snap_radius, method) = (Snap::default().radius, Method::default());
        Self {
            from,
            vias: Vec::new(),
            to,
            heading: None,
            snap_radius,
            method,
            changes: Changes::default(),
            detailed: false,
            round_trip: None,
            alternatives: None,
            choice: 0,
        }
    }

    /// The trip from `start` round the loop that `request` describes, without details.
    pub fn round(start: End, request: RoundTrip) -> Self {
        Self { round_trip: Some(request), ..Self::new(start, start) }
    }

    /// Runs the query. On sector storage it starts with an empty cache.
    pub fn answer(&self, router: &mut Router<'_, Medium<'_>>) -> Answer {
        self.answer_in(router, None)
    }

    fn answer_in(
        &self,
        router: &mut Router<'_, Medium<'_>>,
        traffic: Option<&Traffic<'_, Medium<'_>>>,
    ) -> Answer {
        router.clear_route();
        router.reset_usage();
        if router.storage().mapped().is_none() {
            router.empty_cache();
        }
        let mut stats = Stats::default();
        let outcome = self.run(router, traffic, &mut stats);
        if outcome.is_err() && stats.ram_bytes == 0 {
            stats.count(router);
        }
        // Few routes meet a timed opening, so only those pay for the search that closes them.
        let is_opening = outcome.as_ref().is_ok_and(|found| {
            found.with_alternatives().any(|found| found.hours == Hours::OpenAtTimes)
        });
        if is_opening && !self.changes.closes_timed_openings {
            let mut again = self.clone();
            again.changes.closes_timed_openings = true;
            let mut answer = again.answer_in(router, traffic);
            answer.stats.add(&stats);
            return answer;
        }
        Answer { outcome, stats }
    }

    /// The estimate of the trip's cost that its method's heuristic gives before any search, if the
    /// method has such a heuristic.
    pub fn initial_estimate(
        &self,
        router: &mut Router<'_, Medium<'_>>,
    ) -> Result<Option<Cost>, Error> {
        let mut place = |end, heading| self.place(router, end, heading).map_err(|f| f.error);
        let ends = [place(self.from, self.heading)?, place(self.to, None)?];
        self.method.initial_estimate(router, ends)
    }

    fn run(
        &self,
        router: &mut Router<'_, Medium<'_>>,
        traffic: Option<&Traffic<'_, Medium<'_>>>,
        stats: &mut Stats,
    ) -> Result<Found, Failure> {
        let (from, vias, to) = self.places(router)?;

        let closures = self.changes.closures(router)?;
        let conditions =
            self.changes.conditions(&closures, traffic.map(|traffic| traffic as &dyn Delays));
        let traffic_reads = || traffic.map_or(0, Traffic::reads);

        let (snapped, traffic_before, started) = (router.usage(), traffic_reads(), Instant::now());
        let is_changed =
            conditions.change_anything() || conditions.allows_unproven || !self.changes.is_empty();
        let mut round_trip: Option<Loop> = None;
        let route = if let Some(request) = &self.round_trip {
            let found = match is_changed {
                true => router.round_trip(conditions, from, request)?.finish(router),
                false => router.round_trip(self.method.parts, from, request)?.finish(router),
            };
            found.map(|found| round_trip.insert(found).route)
        } else if is_changed {
            router.search(conditions, from, &vias, to).and_then(|mut search| search.finish(router))
        } else {
            self.method.search(router, (from, &vias, to), u32::MAX)
        };
        let mut count_search = |router: &Router<'_, Medium<'_>>| {
            let sectors = traffic_reads() - traffic_before;
            (stats.total_reads, stats.total_bytes) = (sectors, u64::from(sectors) * SECTOR as u64);
            stats.search_reads = stats.total_reads + router.usage().reads - snapped.reads;
            stats.search_bytes = stats.total_bytes + router.usage().bytes_read - snapped.bytes_read;
        };
        count_search(router);
        let asked = self.alternatives.filter(|_| self.round_trip.is_none());
        let search = route.and_then(|route| {
            let Some(asked) = asked else { return Ok((route, None)) };
            let mut others = router.alternatives(conditions, route, (from, &vias, to), asked)?;
            loop {
                let is_searching = others.is_searching();
                let progress = others.step(router, u32::MAX);
                if is_searching {
                    count_search(router);
                }
                if progress?.is_ready() {
                    return Ok((route, Some(others)));
                }
            }
        });
        stats.add_time(started.elapsed());
        let (route, mut others) = search?;

        // The route is walked twice, to time it and to read it. Whichever is measured goes first,
        // since it leaves pages checked or cached for the other.
        let is_mapped = router.storage().mapped().is_some();
        if is_mapped {
            stats.time_unpacking(router)?;
        }
        let (mut found, timed) = self.walk(router, route)?;
        let walked = others.as_mut().map(|others| self.walk_others(router, others, route));
        let walked = walked.transpose()?.unwrap_or_default();
        stats.count(router);
        if !is_mapped {
            stats.time_unpacking(router)?;
        }
        found.round_trip = round_trip;
        self.describe(router, &conditions, &mut found, &timed)?;
        if let Some((others, asked)) = others.as_mut().zip(asked) {
            for (number, (mut other, timed)) in (1..).zip(walked) {
                others.select(router, number)?;
                self.describe(router, &conditions, &mut other.found, &timed)?;
                found.alternatives.push(other);
            }
            others.select(router, 0)?;
            found.shortfall = shortfall_notice(asked, others.found().len(), others.lacked_memory());
            found.has_sought_alternatives = true;
        }
        Ok(found)
    }

    /// Does for each alternative to `best` what [`walk`](Self::walk) does, and names it.
    fn walk_others<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        others: &mut Alternatives<Conditions<'_>>,
        best: Route,
    ) -> Result<Vec<(OtherRoute, Vec<Step>)>, Error> {
        let (list, mut walked): (Vec<Alternative>, _) = (others.found().into(), Vec::new());
        for ((number, alternative), label) in (1..).zip(&list).zip(RouteLabel::all(router, &list)?)
        {
            let (mut route, totals) = (best, alternative.totals);
            (route.cost, route.uses_avoided) = (totals.cost, totals.avoided_decimetres > 0);
            others.select(router, number)?;
            let (found, timed) = self.walk(router, route)?;
            let shared = alternative.shared_decimetres as f64 / totals.decimetres.max(1) as f64;
            walked.push((OtherRoute { label, shared, found }, timed));
        }
        others.select(router, 0).map(|_| walked)
    }

    /// Adds to `found`, which is the stored route, all that the figures for reads leave out. `timed`
    /// are its steps that have timed restrictions.
    fn describe<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        conditions: &Conditions<'_>,
        found: &mut Found,
        timed: &[Step],
    ) -> Result<(), Error> {
        if conditions.change_anything() {
            found.totals = conditions.totals(router)?.ok_or(Error::CorruptMap)?;
        }
        found.moved = self.moved(router)?;
        found.elevation = Elevation::read(router, self.detailed)?;
        for step in timed.iter().filter(|_| conditions.depart.is_none()) {
            found.hours = found.hours.max(router.hours(step)?);
        }
        if self.detailed {
            found.instructions = Direction::all(router)?;
            for direction in &mut found.instructions {
                found.moved.mark(direction, found.totals.decimetres);
            }
            found.speed_limits = LimitZone::all(router)?;
            found.ids = ids(router, &found.steps, self.from)?;
        }
        Ok(())
    }

    /// The start, the via points and the destination, snapped to the roads.
    pub fn places<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
    ) -> Result<(Place, Vec<Via>, Place), Failure> {
        let from = self.place(router, self.from, self.heading)?;
        if self.round_trip.is_some() {
            return Ok((from, Vec::new(), from));
        }
        let (vias, to) = self.places_ahead(router)?;
        Ok((from, vias, to))
    }

    /// The via points and the destination, snapped to the roads.
    fn places_ahead<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
    ) -> Result<(Vec<Via>, Place), Failure> {
        let via = |&Waypoint { end, is_stop }: &Waypoint| -> Result<Via, Failure> {
            let place = self.place(router, end, None)?;
            let via = if is_stop { Via::Stop(place) } else { Via::Through(place) };
            Ok(if matches!(end, End::At(_)) { router.via_to_junction(via)? } else { via })
        };
        let vias: Vec<Via> = self.vias.iter().map(via).collect::<Result<_, _>>()?;
        Ok((vias, self.place(router, self.to, None)?))
    }

    /// How far the stored route, which must be this trip's, is from the trip's points.
    pub fn moved<S: Storage>(&self, router: &mut Router<'_, S>) -> Result<Moved, Error> {
        if let (Some(_), End::At(given)) = (self.round_trip, self.from) {
            let from = router.moved(0, given)?.unwrap_or_default();
            return Ok(Moved { from, ..Moved::default() });
        }
        let vias = self.vias.iter().map(|via| via.end);
        Moved::measure(router, [self.from].into_iter().chain(vias).chain([self.to]))
    }

    fn place<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        end: End,
        heading: Option<Heading>,
    ) -> Result<Place, Failure> {
        let mut how = Snap::default();
        (how.radius, how.heading) = (self.snap_radius, heading);
        let place = match end {
            End::At(at) => router.snap(at, &how),
            End::Junction(arm) => Ok(Place::junction(arm)),
            End::Id(id) => router.find_id(id).and_then(|place| place.ok_or(Error::NoRoadNearby)),
        };
        place.map_err(|error| Failure {
            error,
            end: Some(end).filter(|_| error == Error::NoRoadNearby),
        })
    }

    /// The stored route, and those of its steps that have timed restrictions.
    fn walk<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        route: Route,
    ) -> Result<(Found, Vec<Step>), Error> {
        let mut timed = Vec::new();
        let (mut totals, mut cursor) = (Totals::default(), Points::new(router));
        let (mut points, mut steps) = (Vec::new(), Vec::new());
        while let Some(mark) = cursor.next_mark(router)? {
            match mark {
                Mark::Step(step) => {
                    let road = router.road(&step)?;
                    totals += road.totals;
                    timed.extend(road.kind.flags.any(RoadFlags::TIMED).then_some(step));
                    steps.extend(self.detailed.then_some(step));
                }
                Mark::Point(point) => points.extend(self.detailed.then_some(point)),
            }
        }
        if let [only] = points[..] {
            points.push(only);
        }
        let (instructions, speed_limits, ids, moved, elevation, round_trip) = Default::default();
        let hours = Hours::Always;
        Ok((
            Found {
                route,
                totals,
                points,
                steps,
                instructions,
                speed_limits,
                ids,
                moved,
                hours,
                elevation,
                round_trip,
                alternatives: Vec::new(),
                has_sought_alternatives: false,
                shortfall: None,
            },
            timed,
        ))
    }
}

fn ids<S: Storage>(
    router: &mut Router<'_, S>,
    steps: &[Step],
    from: End,
) -> Result<Vec<i64>, Error> {
    let junctions = |step: &Step| -> [Option<ArmId>; 2] {
        [
            (step.from == Fraction::START).then_some(step.leaves),
            (step.to == Fraction::END).then_some(step.arrives),
        ]
    };
    let mut ids = if let End::Id(id) = from { vec![id] } else { Vec::new() };
    for arm in steps.iter().flat_map(junctions).flatten() {
        ids.extend(router.input_id(arm)?);
    }
    // Steps share their junctions, and a junction with too many arms is stored as several
    // with one id.
    ids.dedup();
    Ok(ids)
}
