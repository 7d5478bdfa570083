//! The keys of a profile file. The built-in files explain each one where it is used.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::Spanned;

use super::values::{MODES, items};

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Settings {
    pub name: Option<Spanned<String>>,
    pub base: Option<Spanned<String>>,
    pub goal: Goal,
    pub avoid: Vec<Avoid>,
    pub store_avoiding: Vec<StoredKind>,
    pub vehicle: Vehicle,
    pub rules: Rules,
    pub access: AccessTags,
    pub u_turn: UTurn,
    pub speeds: Speeds,
    pub slopes: Slopes,
    pub delays: Delays,
    pub penalties: Penalties,
    pub signed_routes: SignedRoutes,
    pub roads: BTreeMap<String, RoadType>,
    pub tags: BTreeMap<String, BTreeMap<String, TagEffect>>,
    pub barriers: BTreeMap<String, Barrier>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Goal {
    #[default]
    Fastest,
    Shortest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Avoid {
    Motorway,
    Toll,
    Ferry,
    Tunnel,
    Unpaved,
    Steps,
}

/// A kind of road that a device can avoid, numbered as in [`cairnway_formats::overlay::KINDS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum StoredKind {
    Motorway,
    Toll,
    Ferry,
    Tunnel,
    Unpaved,
}

/// Permission to pass, from the freest to none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Access {
    #[default]
    Open,
    Push,
    Destination,
    Private,
    Closed,
}

/// Who may use a road.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Level {
    #[default]
    Public,
    Destination,
    Private,
}

impl Access {
    pub(super) fn level(self) -> Option<Level> {
        match self {
            Self::Open | Self::Push => Some(Level::Public),
            Self::Destination => Some(Level::Destination),
            Self::Private => Some(Level::Private),
            Self::Closed => None,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Vehicle {
    pub height: Option<Size>,
    pub width: Option<Size>,
    pub length: Option<Size>,
    pub weight: Option<Size>,
    pub weight_rating: Option<Size>,
    pub axle_load: Option<Size>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Rules {
    pub one_ways: bool,
    pub contraflow_lanes: bool,
    pub push_against_one_ways: bool,
    pub turn_restrictions: bool,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            one_ways: true,
            contraflow_lanes: false,
            push_against_one_ways: false,
            turn_restrictions: true,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct AccessTags {
    pub keys: Vec<String>,
    pub ferry_only_for: Vec<String>,
    pub physical: Vec<String>,
    pub timed_openings: bool,
    pub reserved_lanes: Vec<String>,
    pub values: BTreeMap<String, Access>,
}

impl AccessTags {
    /// The profile's transport modes, from the most specific.
    pub fn modes(&self) -> impl Iterator<Item = &str> {
        self.keys.iter().map(String::as_str).filter(|&key| key != "access")
    }

    /// The other modes whose own lanes the profile keeps out of.
    pub fn reserved_for(&self) -> impl Iterator<Item = &str> {
        self.reserved_lanes.iter().filter(|mode| !self.keys.contains(mode)).map(String::as_str)
    }

    /// The freest access that any known value in a list grants. A value that names a transport
    /// mode, as in `access=taxi`, admits that mode alone.
    pub fn meaning(&self, list: &str) -> Option<Access> {
        let meaning = |value: &str| match self.values.get(value) {
            _ if self.modes().any(|mode| mode == value) => Some(Access::Open),
            None => MODES.split(' ').any(|mode| mode == value).then_some(Access::Closed),
            known => known.copied(),
        };
        items(&list.to_ascii_lowercase()).filter_map(meaning).min()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct UTurn {
    pub penalty: Amount,
    pub metres: Amount,
    pub delay: Amount,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Speeds {
    pub max: Option<Speed>,
    pub push: Option<Speed>,
    pub push_factor: Factor,
    pub share_of_limit: Factor,
    pub limit_factors: Vec<LimitFactor>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table such as { from = 80, factor = 1.5 }")]
pub(super) struct LimitFactor {
    pub from: Speed,
    pub factor: Factor,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Slopes {
    pub climb_delay: PerMetre,
    pub climb_penalty: PerMetre,
    pub steep_climb: Grade,
    pub steep_climb_penalty: PerMetre,
    pub descent_saving: PerMetre,
    pub descent_speedup: Factor,
    pub steep_descent: Grade,
    pub steep_descent_delay: PerMetre,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Delays {
    pub traffic_signals: Amount,
    pub stop: Amount,
    pub level_crossing: Amount,
    pub ferry: Amount,
    pub alternating: Amount,
    pub elevator: Amount,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct Penalties {
    pub leave_motorway: Amount,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct SignedRoutes {
    pub types: Vec<String>,
    pub keys: Vec<String>,
    pub factor: Factor,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as { speed = 30 }")]
pub(super) struct RoadType {
    pub speed: Option<Speed>,
    pub max: Option<Speed>,
    pub factor: Factor,
    pub access: Access,
    pub designated: Option<Designated>,
}

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as { speed = 16 }")]
pub(super) struct Designated {
    pub speed: Option<Speed>,
    pub factor: Factor,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as { max = 30 }")]
pub(super) struct TagEffect {
    pub max: Option<Speed>,
    pub factor: Factor,
    pub penalty: Amount,
    pub access: Option<Access>,
}

impl TagEffect {
    /// The worse of the two in each respect.
    pub fn worse(self, other: Self) -> Self {
        Self {
            max: self.max.into_iter().chain(other.max).min_by(|a, b| a.0.total_cmp(&b.0)),
            factor: Factor(self.factor.0.max(other.factor.0)),
            penalty: Amount(self.penalty.0.max(other.penalty.0)),
            access: self.access.max(other.access),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table such as { access = \"closed\" }")]
pub(super) struct Barrier {
    pub access: Access,
    pub physical: bool,
    pub delay: Amount,
    pub penalty: Amount,
}

/// Declares a number that is refused outside a range. The ranges keep costs far below 2³².
macro_rules! bounded {
    ($name:ident, $range:expr, $what:literal) => {
        #[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
        #[serde(try_from = "f64")]
        pub(super) struct $name(pub f64);

        impl TryFrom<f64> for $name {
            type Error = String;

            fn try_from(value: f64) -> Result<Self, String> {
                let (least, most) = $range.into_inner();
                if (least..=most).contains(&value) {
                    return Ok(Self(value));
                }
                Err(format!("{value} is out of range: {} from {least} to {most}", $what))
            }
        }
    };
}

bounded!(Speed, 0.5..=300.0, "a speed in km/h is");
bounded!(Factor, 0.1..=20.0, "a factor is");
bounded!(Amount, 0.0..=7200.0, "seconds and metres here are");
bounded!(Size, 0.0..=200.0, "metres and tonnes are");
bounded!(PerMetre, 0.0..=120.0, "seconds for a metre of height are");
bounded!(Grade, 0.0..=100.0, "a grade in percent is");

impl Default for PerMetre {
    fn default() -> Self {
        Self(0.0)
    }
}

impl Default for Grade {
    fn default() -> Self {
        Self(0.0)
    }
}

impl Default for Factor {
    fn default() -> Self {
        Self(1.0)
    }
}

impl Default for Amount {
    fn default() -> Self {
        Self(0.0)
    }
}

impl Amount {
    pub fn hundredths(self) -> u32 {
        (self.0 * 100.0).round() as u32
    }
}
