//! The alternatives to a route, as JSON and as text.

use std::io::{self, Write};

use cairnway_host::wording::{Direction, Units};
use cairnway_host::{Contents, Elevation, ElevationReport, Found, OtherRoute};
use serde::Serialize;

use super::text::{write_heights, write_instructions};
use super::units::count;

/// One alternative. The fields that a route has too mean the same.
#[derive(Serialize)]
pub struct Alternative<'a> {
    number: usize,
    name: &'a str,
    cost: u64,
    distance_m: f64,
    duration_s: f64,
    avoided_m: f64,
    shared: f64,
    #[serde(flatten)]
    heights: ElevationReport,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    notices: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) geometry: Vec<[f64; 2]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    instructions: &'a [Direction],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    path_ids: &'a [i64],
}

impl<'a> Alternative<'a> {
    pub(super) fn new(number: usize, other: &'a OtherRoute, map: &Contents) -> Self {
        let (found, has_places) = (&other.found, map.bounds.is_some());
        let points = found.points.iter().filter(|_| has_places);
        Self {
            number,
            name: &other.label.name,
            cost: found.route.cost.0,
            distance_m: found.totals.decimetres as f64 / 10.0,
            duration_s: found.totals.centiseconds as f64 / 100.0,
            avoided_m: found.totals.avoided_decimetres as f64 / 10.0,
            shared: (other.shared * 1e3).ceil() / 1e3,
            heights: found.elevation.as_ref().map_or_else(Default::default, Elevation::report),
            notices: found.notices(Units::Metric),
            geometry: points.map(|point| [point.lon_degrees(), point.lat_degrees()]).collect(),
            instructions: if has_places { &found.instructions } else { &[] },
            path_ids: &found.ids,
        }
    }
}

/// A paragraph for each alternative to `best`.
pub(super) fn write_text(
    out: &mut impl Write,
    best: &Found,
    map: &Contents,
    units: Units,
) -> io::Result<()> {
    for (number, other) in (1..).zip(&best.alternatives) {
        let (found, cost) = (&other.found, other.found.route.cost.0);
        writeln!(out, "\nAlternative {number}, {}", other.summary(units))?;
        write_instructions(out, found, map, units)?;
        let change = (cost as f64 / best.route.cost.0 as f64 - 1.0) * 100.0;
        writeln!(
            out,
            "Cost       {} ({change:+.1}%); it shares {:.0}% of its length with the routes above",
            count(cost),
            other.shared * 100.0
        )?;
        if let Some(elevation) = found.elevation.as_ref().filter(|it| it.ascent.has_heights()) {
            write_heights(out, elevation, units)?;
        }
        for notice in other.notices(best, units) {
            writeln!(out, "Note       {notice}")?;
        }
    }
    if best.alternatives.is_empty() { Ok(()) } else { writeln!(out) }
}
