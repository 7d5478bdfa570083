//! What the signs say, in English and in JSON.

use std::task::Poll;

use cairnway_core::guidance::{Lanes, Sign, SpeedLimit, SpeedLimits};
use cairnway_core::{Error, Router, Storage};
use serde::Serialize;
use serde::ser::SerializeMap;

use super::text::{isolated, plain};

/// The signs at a maneuver, with their words read from the map.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signage {
    /// Such as `12A`; empty if the exit has no number.
    pub exit_number: String,
    /// The signposted destinations.
    pub toward: Vec<String>,
    /// The lanes before the maneuver.
    pub lanes: Lanes,
}

impl Signage {
    /// Reads the words of `sign`.
    pub fn new<S: Storage>(router: &mut Router<'_, S>, sign: Sign) -> Result<Self, Error> {
        let mut signage = Self { lanes: sign.lanes, ..Self::default() };
        if let Some(signpost) = sign.signpost.map(|id| router.signpost(id)).transpose()? {
            signage.exit_number = plain(signpost.exit_number());
            signage.toward = signpost.toward().map(plain).collect();
        }
        Ok(signage)
    }

    /// The destinations, such as `Lisboa / A 1`. It is empty if there are none.
    pub fn destinations(&self) -> String {
        self.toward.iter().map(|it| isolated(it)).collect::<Vec<_>>().join(" / ")
    }

    /// Which lanes to take, such as `use the 2 right lanes`, unless any of them will do.
    pub fn lane_advice(&self) -> Option<String> {
        let count = self.lanes.iter().len();
        let usable = (1..).zip(self.lanes.iter()).filter(|(_, lane)| lane.is_usable);
        let usable: Vec<usize> = usable.map(|(number, _)| number).collect();
        let (&first, &last) = usable.first().zip(usable.last()).filter(|_| usable.len() < count)?;
        let place = match (first - 1, count - last) {
            _ if last - first >= usable.len() => None,
            (0, _) => Some("left"),
            (_, 0) => Some("right"),
            (left, right) => (left == right).then_some("middle"),
        };
        let numbers = usable.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
        Some(match (place, usable.len()) {
            (Some(place), 1) => format!("use the {place} lane"),
            (Some(place), lanes) => format!("use the {lanes} {place} lanes"),
            (None, _) => format!("use lane {numbers} of {count}, counted from the left"),
        })
    }
}

impl Serialize for Signage {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Lane {
            turns: Vec<&'static str>,
            #[serde(rename = "use")]
            is_usable: bool,
            #[serde(skip_serializing_if = "Option::is_none")]
            follow: Option<&'static str>,
        }
        let mut fields = serializer.serialize_map(None)?;
        if !self.exit_number.is_empty() {
            fields.serialize_entry("exit_number", &self.exit_number)?;
        }
        if !self.toward.is_empty() {
            fields.serialize_entry("toward", &self.toward)?;
        }
        if !self.lanes.is_empty() {
            let lanes = self.lanes.iter().map(|lane| {
                let unmarked = lane.arrows.is_empty().then_some("none");
                let arrow = self.lanes.arrow().filter(|&it| lane.is_usable && lane.arrows.has(it));
                Lane {
                    turns: lane.arrows.iter().map(|it| it.name()).chain(unmarked).collect(),
                    is_usable: lane.is_usable,
                    follow: arrow.map(|arrow| arrow.name()),
                }
            });
            fields.serialize_entry("lanes", &lanes.collect::<Vec<_>>())?;
        }
        fields.end()
    }
}

/// A speed limit, as it is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Limit {
    /// The number on the sign, if the limit is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<u16>,
    /// `km/h`, `mph` or `knots`; or, without a number, `none`, `walk` or `signals`.
    pub unit: &'static str,
}

impl From<SpeedLimit> for Limit {
    fn from(limit: SpeedLimit) -> Self {
        let (value, unit) = match limit {
            SpeedLimit::KilometresPerHour(speed) => (Some(speed), "km/h"),
            SpeedLimit::MilesPerHour(speed) => (Some(speed), "mph"),
            SpeedLimit::Knots(speed) => (Some(speed), "knots"),
            SpeedLimit::Unlimited => (None, "none"),
            SpeedLimit::Walk => (None, "walk"),
            _ => (None, "signals"),
        };
        Self { value, unit }
    }
}

impl Limit {
    /// The sentence for a limit that begins, or for the end of any that is known.
    pub fn text(limit: Option<Self>) -> String {
        match limit.map(|limit| (limit.value, limit.unit)) {
            None => "Speed limit unknown".into(),
            Some((Some(speed), unit)) => format!("Speed limit {speed} {unit}"),
            Some((None, "none")) => "No speed limit".into(),
            Some((None, "walk")) => "Speed limit: walking pace".into(),
            Some((None, _)) => "Speed limit: as the signals show".into(),
        }
    }
}

/// A stretch of a route that has one speed limit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LimitZone {
    /// The metres of route before it.
    pub start_m: f64,
    /// The metres of route before its end.
    pub end_m: f64,
    /// The limit.
    #[serde(flatten)]
    pub limit: Limit,
}

impl LimitZone {
    /// The stretches of the stored route on which the map states a limit, in their order.
    pub fn all<S: Storage>(router: &mut Router<'_, S>) -> Result<Vec<Self>, Error> {
        let (mut cursor, mut at, mut zones) = (SpeedLimits::new(router), 0, Vec::<Self>::new());
        while let Poll::Ready(limit) = cursor.step_along(router, at, u32::MAX)?
            && let Some(end) = cursor.known_until()
        {
            let [start_m, end_m] = [at, end].map(|decimetres| f64::from(decimetres) / 10.0);
            match (zones.last_mut(), limit.map(Limit::from)) {
                (Some(last), Some(limit)) if (last.limit, last.end_m) == (limit, start_m) => {
                    last.end_m = end_m;
                }
                (_, limit) => zones.extend(limit.map(|limit| Self { start_m, end_m, limit })),
            }
            at = end;
        }
        Ok(zones)
    }
}
