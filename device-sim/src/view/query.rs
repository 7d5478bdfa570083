//! What the page asks for, checked.

use cairnway_core::conditions::{Avoid, Closure};
use cairnway_core::{ArmId, Coordinate, Fraction};
use cairnway_host::wording::Units;
use cairnway_host::{Algorithm, Closing, End, Trip};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{Refusal, Site};
use crate::drive::Device;

/// The most that the page's slider offers, unless a device has more.
const MAX_RAM: usize = 64 << 20;

pub(super) const AVOIDABLE: [(&str, Avoid); 5] = [
    ("motorway", Avoid::MOTORWAY),
    ("toll", Avoid::TOLL),
    ("ferry", Avoid::FERRY),
    ("tunnel", Avoid::TUNNEL),
    ("unpaved", Avoid::UNPAVED),
];

#[derive(Deserialize)]
pub(super) struct Query {
    from: [f64; 2],
    to: [f64; 2],
    pub(super) profile: String,
    method: String,
    /// An index into the site's devices, whose RAM and storage the next two replace.
    device: usize,
    ram_bytes: usize,
    mapped: bool,
    avoid: Vec<String>,
    /// An arm of each road that is closed.
    closed: Vec<u32>,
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
        let mut trip = Trip::new(End::At(coordinate(self.from)?), End::At(coordinate(self.to)?));
        let algorithm = Algorithm::all().find(|it| it.name() == self.method);
        trip.method = algorithm.ok_or_else(|| Refusal::bad("no such method"))?.into();
        for name in &self.avoid {
            let kind = AVOIDABLE.iter().find(|kind| kind.0 == name);
            let (_, kind) = kind.ok_or_else(|| Refusal::bad("no such kind of road"))?;
            trip.changes.avoid = trip.changes.avoid | *kind;
        }
        let middle = Fraction::new(Fraction::END.parts() / 2);
        let close = |&arm: &u32| Closing::Found(Closure::one_way(ArmId(arm), middle).both_ways());
        trip.changes.closings = self.closed.iter().map(close).collect();
        trip.detailed = true;
        Ok(trip)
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
