//! A route, as JSON and as GeoJSON.

use std::io::{self, Write};

use cairnway_core::Error;
use cairnway_host::find::Listing;
use cairnway_host::wording::{Direction, LimitZone, Units};
use cairnway_host::{
    Answer, CaveatReport, Contents, Elevation, ElevationReport, RoundTripReport, Stats,
};
use serde::Serialize;

use super::alternatives::Alternative;
use super::geojson::Geometry;

/// Writes `value` on one line.
pub fn write_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    serde_json::to_writer(&mut *out, value)?;
    writeln!(out)
}

/// The answer to one query. Without a route, its numbers are null.
#[derive(Serialize)]
pub struct Route<'a> {
    status: &'static str,
    cost: Option<u64>,
    exact: bool,
    lower_bound: Option<u64>,
    distance_m: Option<f64>,
    duration_s: Option<f64>,
    avoided_m: Option<f64>,
    #[serde(flatten)]
    heights: ElevationReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    caveat: Option<CaveatReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    round_trip: Option<RoundTripReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    from_place: Option<&'a Listing>,
    #[serde(skip_serializing_if = "Option::is_none")]
    to_place: Option<&'a Listing>,
    from_moved_m: Option<u32>,
    to_moved_m: Option<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    via_moved_m: Vec<u32>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notices: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    geometry: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    instructions: &'a [Direction],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    speed_limits: &'a [LimitZone],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    path_ids: &'a [i64],
    #[serde(skip_serializing_if = "Option::is_none")]
    alternatives: Option<Vec<Alternative<'a>>>,
    stats: &'a Stats,
    #[serde(skip_serializing_if = "str::is_empty")]
    attribution: &'a str,
}

impl<'a> Route<'a> {
    /// Adds the places that were chosen for a start and a destination that were given by name.
    pub fn between(self, [from, to]: &'a [Option<Listing>; 2]) -> Self {
        Self { from_place: from.as_ref(), to_place: to.as_ref(), ..self }
    }

    /// The fields of `answer`, found on `map`.
    pub fn new(answer: &'a Answer, map: &'a Contents) -> Self {
        let found = answer.outcome.as_ref().ok();
        let points = found.iter().flat_map(|found| &found.points).filter(|_| map.bounds.is_some());
        Self {
            status: match answer.outcome.as_ref().map_err(|failure| failure.error) {
                Ok(_) => "ok",
                Err(Error::NoRoute) => "no-route",
                Err(Error::NoRoadNearby) => "no-road-nearby",
                Err(Error::OutOfMemory) => "out-of-memory",
                Err(Error::Read) => "read-error",
                Err(_) => "corrupt-map",
            },
            cost: found.map(|found| found.route.cost.0),
            exact: found.is_some_and(|found| found.route.exact),
            lower_bound: found.map(|found| found.route.lower_bound.0),
            distance_m: found.map(|found| found.totals.decimetres as f64 / 10.0),
            duration_s: found.map(|found| found.totals.centiseconds as f64 / 100.0),
            avoided_m: found.map(|found| found.totals.avoided_decimetres as f64 / 10.0),
            heights: (found.and_then(|found| found.elevation.as_ref()))
                .map_or_else(ElevationReport::default, Elevation::report),
            caveat: found.and_then(|found| found.caveat(Units::Metric)),
            round_trip: found.and_then(|it| it.round_trip.as_ref()).map(RoundTripReport::of),
            from_place: None,
            to_place: None,
            from_moved_m: found.map(|found| found.moved.from.0),
            to_moved_m: found.map(|found| found.moved.to.0),
            via_moved_m: found.iter().flat_map(|it| &it.moved.vias).map(|gap| gap.0).collect(),
            notices: found.map(|found| found.notices(Units::Metric)).unwrap_or_default(),
            geometry: points.map(|point| [point.lon_degrees(), point.lat_degrees()]).collect(),
            instructions: found.filter(|_| map.bounds.is_some()).map_or(&[], |it| &it.instructions),
            speed_limits: found.map_or(&[], |found| &found.speed_limits),
            path_ids: found.map_or(&[], |found| &found.ids),
            alternatives: found.filter(|found| found.has_sought_alternatives).map(|found| {
                let others = (1..).zip(&found.alternatives);
                others.map(|(number, other)| Alternative::new(number, other, map)).collect()
            }),
            stats: &answer.stats,
            attribution: &map.attribution,
        }
    }

    /// A collection of its line and those of its alternatives, whose properties are their other
    /// fields.
    pub fn into_geojson(mut self) -> impl Serialize {
        let others = self.alternatives.take().into_iter().flatten().map(|mut other| Feature {
            geometry: Geometry::line(std::mem::take(&mut other.geometry)),
            properties: Properties::Alternative(Box::new(other)),
        });
        let geometry = Geometry::line(std::mem::take(&mut self.geometry));
        let best = Feature { geometry, properties: Properties::Best(Box::new(self)) };
        FeatureCollection { features: [best].into_iter().chain(others).collect() }
    }
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct FeatureCollection<'a> {
    features: Vec<Feature<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Properties<'a> {
    Best(Box<Route<'a>>),
    Alternative(Box<Alternative<'a>>),
}

#[derive(Serialize)]
#[serde(tag = "type")]
struct Feature<'a> {
    geometry: Geometry,
    properties: Properties<'a>,
}
