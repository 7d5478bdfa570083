//! Routes and their instructions, as the page takes them.

use cairnway_core::Coordinate;
use cairnway_core::guidance::Instruction;
use cairnway_host::wording::{Direction, Units, duration};
use cairnway_host::{Elevation, Found, RoundTripReport};
use serde_json::{Value, json};

use crate::ground::lon_lat;

pub(super) fn line(points: &[Coordinate]) -> Vec<[f64; 2]> {
    points.iter().copied().map(lon_lat).collect()
}

/// The fields that `route --format json` gives, and the length in words.
pub(super) fn instruction(direction: &Direction, units: Units) -> Value {
    let (mut fields, length) = (json!(direction), direction.instruction.length.decimetres);
    fields["length"] =
        json!(if length == 0 { String::new() } else { units.distance(length.into()) });
    fields
}

pub(super) fn route(found: &Found, units: Units) -> Value {
    let Found { route, totals, .. } = found;
    let time = if totals.centiseconds == 0 { String::new() } else { duration(totals.centiseconds) };
    let instructions = found.instructions.iter().map(|direction| {
        // The limit on the road that the maneuver leads onto.
        let Instruction { start, within, .. } = direction.instruction;
        let (zones, at) = (&found.speed_limits, f64::from(start.decimetres + within) / 10.0);
        let zone = zones.get(zones.partition_point(|zone| zone.end_m <= at));
        let mut fields = instruction(direction, units);
        fields["speed_limit"] =
            json!(zone.filter(|zone| zone.start_m <= at).map(|zone| zone.limit));
        fields
    });
    let round_trip = found.round_trip.as_ref().map(RoundTripReport::of).map(|report| {
        json!({ "fits": report.fits, "summary": report.summary(units), "heading": report.heading })
    });
    json!({
        "round_trip": round_trip,
        "exact": route.exact, "cost": route.cost.0, "lower_bound": route.lower_bound.0,
        "distance": units.distance(totals.decimetres), "duration": time,
        "avoided_m": totals.avoided_decimetres as f64 / 10.0, "caveat": found.caveat(units),
        "notices": found.notices(units),
        "heights": found.elevation.as_ref().map(Elevation::report),
        "speed_limits": found.speed_limits,
        "geometry": line(&found.points),
        "instructions": instructions.collect::<Vec<_>>(),
    })
}
