//! What the page asks for, checked.

use cairnway_core::alternatives::MAX_ALTERNATIVES;
use cairnway_core::conditions::{Avoid, Closure, DrivingSide, TurnCosts};
use cairnway_core::guidance::Time;
use cairnway_core::round_trip::RoundTrip;
use cairnway_core::{ArmId, Coordinate, Fraction, Heading, Metres};
use cairnway_host::wording::Units;
use cairnway_host::{Algorithm, Changes, Closing, End, Trip, Waypoint};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Refusal, Site};
use crate::drive::Device;

/// The most that the page's slider offers, unless a device has more.
const MAX_RAM: usize = 64 << 20;
/// The largest radius for snapping, as for `route --snap-radius`.
const MAX_SNAP_METRES: u32 = 100_000;
/// The milliseconds from 1970 to the year 10000.
const MAX_TIME: i64 = 253_402_300_800_000;

pub(super) const AVOIDABLE: [(&str, Avoid); 5] = [
    ("motorway", Avoid::MOTORWAY),
    ("toll", Avoid::TOLL),
    ("ferry", Avoid::FERRY),
    ("tunnel", Avoid::TUNNEL),
    ("unpaved", Avoid::UNPAVED),
];

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Side {
    Left,
    Right,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
struct Loop {
    length_m: u32,
    seed: Option<u32>,
    heading: Option<u16>,
}

#[derive(Clone, Deserialize, PartialEq)]
pub(super) struct Query {
    from: Option<[f64; 2]>,
    #[serde(default)]
    vias: Vec<[f64; 2]>,
    to: Option<[f64; 2]>,
    /// How many other routes to look for, and the number of the one that is chosen. The best is 0.
    #[serde(default)]
    alternatives: usize,
    #[serde(default)]
    pub(super) choice: usize,
    /// The loop to find from `from`, which then needs no `to`.
    round_trip: Option<Loop>,
    /// In metres.
    snap_radius: Option<u32>,
    /// The id of a course to follow instead of a route, and whether to do so from its end.
    pub(super) course: Option<String>,
    #[serde(default)]
    pub(super) reverse: bool,
    pub(super) profile: String,
    method: String,
    /// An index into the site's devices, whose RAM and storage the next two replace.
    device: usize,
    ram_bytes: usize,
    mapped: bool,
    avoid: Vec<String>,
    /// An arm of each road that is closed.
    closed: Vec<u32>,
    /// The milliseconds since 1970, by the map's local clock.
    depart: Option<i64>,
    /// The side to which traffic keeps, if turns are to be charged for.
    turn_costs: Option<Side>,
    #[serde(default)]
    allow_unproven: bool,
    pub(super) units: Units,
}

impl Query {
    pub(super) fn device(&self, site: &Site<'_>) -> Result<Device, Refusal> {
        let device = site.devices.get(self.device).ok_or_else(|| Refusal::bad("no such device"))?;
        let (most, mut device) = (device.ram_bytes.max(MAX_RAM), device.clone());
        if self.ram_bytes > most {
            return Err(Refusal::bad(format!("the buffer has at most {most} bytes")));
        }
        (device.ram_bytes, device.storage.mapped) = (self.ram_bytes, self.mapped);
        Ok(device)
    }

    pub(super) fn trip(&self) -> Result<Trip, Refusal> {
        let end = |name: &str, at: Option<[f64; 2]>| {
            let at = at.ok_or_else(|| Refusal::bad(format!("missing field `{name}`")))?;
            coordinate(at).map(End::At)
        };
        let from = end("from", self.from)?;
        let mut trip = match self.round_trip {
            Some(Loop { length_m, seed, heading }) => {
                let mut request = RoundTrip::new(Metres(length_m));
                request.seed = seed.unwrap_or(request.seed);
                request.heading = heading.map(|degrees| Heading(degrees % 360));
                Trip::round(from, request)
            }
            None => Trip::new(from, end("to", self.to)?),
        };
        for &at in &self.vias {
            trip.vias.push(Waypoint { end: End::At(coordinate(at)?), is_stop: false });
        }
        trip.alternatives =
            (self.alternatives > 0).then_some(self.alternatives.min(MAX_ALTERNATIVES));
        trip.choice = self.choice;
        if let Some(metres) = self.snap_radius {
            trip.snap_radius = Metres(metres.min(MAX_SNAP_METRES));
        }
        let algorithm = Algorithm::all().find(|it| it.name() == self.method);
        trip.method = algorithm.ok_or_else(|| Refusal::bad("no such method"))?.into();
        (trip.changes, trip.detailed) = (self.changes()?, true);
        Ok(trip)
    }

    pub(super) fn changes(&self) -> Result<Changes, Refusal> {
        let mut changes = Changes::default();
        for name in &self.avoid {
            let kind = AVOIDABLE.iter().find(|kind| kind.0 == name);
            let (_, kind) = kind.ok_or_else(|| Refusal::bad("no such kind of road"))?;
            changes.avoid = changes.avoid | *kind;
        }
        let middle = Fraction::new(Fraction::END.parts() / 2);
        let close = |&arm: &u32| Closing::Found(Closure::one_way(ArmId(arm), middle).both_ways());
        changes.closings = self.closed.iter().map(close).collect();
        if self.depart.is_some_and(|time| !(-MAX_TIME..MAX_TIME).contains(&time)) {
            return Err(Refusal::bad("the departure is not before the year 10000"));
        }
        changes.depart = self.depart.map(Time);
        changes.turn_costs = self.turn_costs.map(|side| match side {
            Side::Left => TurnCosts::new(DrivingSide::Left),
            Side::Right => TurnCosts::new(DrivingSide::Right),
        });
        changes.allows_unproven = self.allow_unproven;
        Ok(changes)
    }
}

/// Each method, and whether the map has its data.
pub(super) fn methods(site: &Site<'_>) -> Vec<Value> {
    let has = |&kind| site.opened.sections.iter().any(|section| section.kind() == Some(kind));
    let describe = |it: Algorithm| json!({ "name": it.name(), "summary": it.summary(), "available": it.sections().iter().all(has) });
    Algorithm::all().map(describe).collect()
}

pub(super) fn coordinate([lon, lat]: [f64; 2]) -> Result<Coordinate, Refusal> {
    Coordinate::from_degrees(lat, lon).ok_or_else(|| Refusal::bad("that is not on the globe"))
}
