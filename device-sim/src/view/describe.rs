//! Routes and their instructions, as the page takes them.

use cairnway_core::Coordinate;
use cairnway_host::wording::{Direction, Limit, LimitZone, Signage, Units, duration};
use cairnway_host::{Elevation, Found, OtherRoute, RoundTripReport};
use serde_json::{Value, json};

use crate::ground::lon_lat;

pub(super) fn line(points: &[Coordinate]) -> Vec<[f64; 2]> {
    points.iter().copied().map(lon_lat).collect()
}

/// The fields that `route --format json` gives, the length in words, and the text without the signs.
pub(super) fn instruction(direction: &Direction, units: Units) -> Value {
    let (mut fields, length) = (json!(direction), direction.instruction.length.decimetres);
    fields["length"] =
        json!(if length == 0 { String::new() } else { units.distance(length.into()) });
    fields["words"] = Direction { signage: Signage::default(), ..direction.clone() }.text().into();
    fields
}

/// The speed limits from a maneuver up to the next one, in order.
fn limits(zones: &[LimitZone], direction: &Direction) -> Vec<Limit> {
    let it = direction.instruction;
    let [start, end] = [it.within, it.length.decimetres]
        .map(|along| (f64::from(it.start.decimetres) + f64::from(along)) / 10.0);
    let ahead = zones[zones.partition_point(|zone| zone.end_m <= start)..].iter();
    let mut limits: Vec<_> =
        ahead.take_while(|zone| zone.start_m < end).map(|it| it.limit).collect();
    limits.dedup();
    limits
}

pub(super) fn route(found: &Found, units: Units) -> Value {
    let Found { route, totals, .. } = found;
    let time = if totals.centiseconds == 0 { String::new() } else { duration(totals.centiseconds) };
    let instructions = found.instructions.iter().map(|direction| {
        let mut fields = instruction(direction, units);
        fields["speed_limits"] = json!(limits(&found.speed_limits, direction));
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
        "geometry": line(&found.points),
        "instructions": instructions.collect::<Vec<_>>(),
    })
}

/// The alternatives to `best`, each with the name of what sets it apart.
pub(super) fn alternatives(best: &Found, units: Units) -> Vec<Value> {
    let describe = |other: &OtherRoute| {
        let mut fields = route(&other.found, units);
        let notices = other.found.notices(units).into_iter().chain(best.shortfall.clone());
        (fields["via"], fields["notices"]) = (json!(other.label.name), notices.collect());
        fields
    };
    best.alternatives.iter().map(describe).collect()
}
