//! What a profile makes of a way's tags, and of a restriction's.

use cairnway_formats::{Penalty, Rate, RoadClass, RoadFlags, RoadKind, Rule};

use super::ProfileSpec;
use super::schema::{Access, Amount, Avoid, Goal, Level, RoadType, Speed, Vehicle};
use super::values::{metres, speed_limit, tonnes};
use crate::input::osm::Tags;

pub(super) const DIRECTIONS: [&str; 2] = ["forward", "backward"];

/// How one profile travels a way in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Passage {
    /// Hundredths of a second for each decimetre.
    pub time: Rate,
    /// Cost as a percentage of time.
    percent: u32,
    pub level: Level,
    /// Paid on coming from a way without it: boarding a ferry, or waiting for oncoming traffic.
    pub wait: Penalty,
}

/// A way's tags, and what they mean for every profile alike.
pub(crate) struct Road<'a> {
    tags: Tags<'a>,
    /// Its key in a profile's `[roads]`.
    key: &'a str,
    pub kind: RoadKind,
}

impl<'a> Road<'a> {
    /// `None` for what is no kind of road at all.
    pub fn new(tags: Tags<'a>) -> Option<Self> {
        let key = match (tags.get("route"), tags.get("highway")) {
            (Some(route @ ("ferry" | "shuttle_train")), _) => route,
            (_, Some(highway)) => highway,
            _ if tags.get("man_made") == Some("pier") => "pier",
            _ if tags.get("railway") == Some("platform") => "platform",
            _ => return None,
        };
        let class = match key.trim_end_matches("_link") {
            "motorway" => RoadClass::Motorway,
            "trunk" => RoadClass::Trunk,
            "primary" => RoadClass::Primary,
            "secondary" => RoadClass::Secondary,
            "tertiary" => RoadClass::Tertiary,
            "unclassified" | "road" => RoadClass::Minor,
            "residential" | "living_street" => RoadClass::Residential,
            "service" | "busway" => RoadClass::Service,
            "track" => RoadClass::Track,
            "cycleway" => RoadClass::Cycleway,
            "footway" | "path" | "bridleway" | "pedestrian" | "corridor" | "pier" | "platform" => {
                RoadClass::Path
            }
            "steps" => RoadClass::Steps,
            "ferry" | "shuttle_train" => RoadClass::Ferry,
            _ => RoadClass::Other,
        };
        let set = |key| tags.get(key).is_some_and(|value| value != "no");
        let facts = [
            (RoadFlags::LINK, key.ends_with("_link")),
            (
                RoadFlags::ROUNDABOUT,
                matches!(tags.get("junction"), Some("roundabout" | "circular")),
            ),
            // An archway through a house is not below ground.
            (RoadFlags::TUNNEL, set("tunnel") && tags.get("tunnel") != Some("building_passage")),
            (RoadFlags::BRIDGE, set("bridge")),
            (RoadFlags::TOLL, set("toll") || set("toll:motorcar") || set("toll:motor_vehicle")),
            (RoadFlags::UNPAVED, is_unpaved(tags, class)),
        ];
        let flags = facts.iter().filter(|fact| fact.1).fold(RoadFlags(0), |all, fact| all | fact.0);
        Some(Self { tags, key, kind: RoadKind { class, flags } })
    }

    fn is(&self, avoided: Avoid) -> bool {
        let RoadKind { class, flags } = self.kind;
        match avoided {
            Avoid::Motorway => class == RoadClass::Motorway,
            Avoid::Ferry => class == RoadClass::Ferry,
            Avoid::Steps => class == RoadClass::Steps,
            Avoid::Toll => flags.any(RoadFlags::TOLL),
            Avoid::Tunnel => flags.any(RoadFlags::TUNNEL),
            Avoid::Unpaved => flags.any(RoadFlags::UNPAVED),
        }
    }
}

fn is_unpaved(tags: Tags<'_>, class: RoadClass) -> bool {
    const LOOSE: &str = "unpaved compacted fine_gravel gravel pebblestone rock ground dirt earth \
                         grass mud sand woodchips clay snow ice salt";
    match tags.get("surface") {
        Some(surface) => LOOSE.split(' ').any(|loose| surface.split(';').next() == Some(loose)),
        None => class == RoadClass::Track && tags.get("tracktype") != Some("grade1"),
    }
}

/// The value of the key `head:tail`.
fn subkey<'a>(tags: Tags<'a>, head: &str, tail: &str) -> Option<&'a str> {
    let rest = |key: &'a str| key.strip_prefix(head)?.strip_prefix(':');
    tags.0.iter().find(|(key, _)| rest(key) == Some(tail)).map(|&(_, value)| value)
}

impl Vehicle {
    pub(super) fn fits(&self, tags: Tags<'_>) -> bool {
        let within = |size: Option<super::schema::Size>, key, read: fn(&str) -> Option<f64>| {
            let limits = [tags.get(key), subkey(tags, key, "physical")].into_iter().flatten();
            size.is_none_or(|size| limits.filter_map(read).all(|limit| size.0 <= limit))
        };
        within(self.height, "maxheight", metres)
            && within(self.width, "maxwidth", metres)
            && within(self.length, "maxlength", metres)
            && within(self.weight, "maxweight", tonnes)
    }
}

impl ProfileSpec {
    /// How the profile travels `road` forward and backward, where it may.
    pub(crate) fn passages(&self, road: &Road<'_>) -> [Option<Passage>; 2] {
        let settings = &self.settings;
        let Some(road_type) = settings.roads.get(road.key) else { return [None; 2] };
        if settings.avoid.iter().any(|&avoided| road.is(avoided))
            || !settings.vehicle.fits(road.tags)
        {
            return [None; 2];
        }
        let (open, alternating) = self.directions(road);
        let wait = match road.kind.class {
            RoadClass::Ferry => settings.delays.ferry,
            _ if alternating => settings.delays.alternating,
            _ => Amount::default(),
        };
        let wait = self.charge(wait, Amount::default());
        [0, 1].map(|side| {
            open[side].then(|| self.passage(road, road_type, DIRECTIONS[side], wait)).flatten()
        })
    }

    fn passage(
        &self,
        road: &Road<'_>,
        road_type: &RoadType,
        direction: &str,
        wait: Penalty,
    ) -> Option<Passage> {
        let (settings, tags) = (&self.settings, road.tags);
        let afloat = road.kind.class == RoadClass::Ferry;
        let mut speed =
            if afloat { road_type.speed?.0 } else { self.speed(tags, road_type, direction)? };
        let mut factor = road_type.factor.0;
        let mut implied = road_type.access;
        // In the profile's order, so that the order of the tags cannot change the rounding.
        for (key, effects) in &settings.tags {
            if let Some(effect) = tags.get(key).and_then(|value| effects.get(value)) {
                speed = capped(speed, effect.max);
                factor *= effect.factor.0;
                implied = implied.max(effect.access.unwrap_or_default());
            }
        }
        let names = |mode: &String| tags.get(mode).is_some_and(|value| value != "no");
        if afloat && settings.access.ferry_only_for.iter().any(names) {
            implied = Access::Closed;
        }

        // `access` speaks for everyone who may use this kind of road, so it can only narrow.
        let by_mode = self.access_by_mode(tags, Some(direction));
        let general = self.general_access(tags, Some(direction)).unwrap_or_default();
        let access = by_mode.unwrap_or(implied.max(general));
        let pushing = by_mode.map_or(implied == Access::Push, |access| access == Access::Push);
        if pushing && !afloat {
            speed = capped(speed, settings.speeds.push);
            factor *= settings.speeds.push_factor.0;
        }
        // Few distinct speeds and factors mean few distinct styles in the image.
        let speed = if speed < 10.0 { (speed * 10.0).round() / 10.0 } else { speed.round() };
        let percent = ((factor * 20.0).round() as u32 * 5).clamp(10, 2000);
        let time = Rate((36.0 / speed.max(0.5) * f64::from(Rate::ONE.0)).round() as u32);
        Some(Passage { time, percent, level: access.level()?, wait })
    }

    fn speed(&self, tags: Tags<'_>, road_type: &RoadType, direction: &str) -> Option<f64> {
        let (speeds, usual) = (&self.settings.speeds, road_type.speed?);
        let by_mode = self.modes().map(|mode| subkey(tags, "maxspeed", mode));
        let general = ["maxspeed", "maxspeed:type", "source:maxspeed", "zone:maxspeed"];
        let limits = by_mode.chain([subkey(tags, "maxspeed", direction)]);
        let limit = limits.chain(general.map(|key| tags.get(key))).flatten().find_map(speed_limit);
        let speed = match limit {
            Some(limit) => capped(limit * speeds.share_of_limit.0, road_type.max.or(Some(usual))),
            None => usual.0,
        };
        Some(capped(speed, speeds.max))
    }

    /// Whether one-way rules leave each direction open, and whether the two take turns.
    fn directions(&self, road: &Road<'_>) -> ([bool; 2], bool) {
        let (rules, tags) = (&self.settings.rules, road.tags);
        let meaning = |value| match value {
            "yes" | "true" | "1" => Some(([true, false], false)),
            "-1" | "reverse" => Some(([false, true], false)),
            "no" | "false" | "0" => Some(([true, true], false)),
            "reversible" => Some(([false, false], false)),
            "alternating" => Some(([true, true], true)),
            _ => None,
        };
        if let Some(own) = self.modes().find_map(|mode| meaning(subkey(tags, "oneway", mode)?)) {
            return own;
        }
        let contraflow = |&(key, value): &(&str, &str)| {
            matches!(key, "cycleway" | "cycleway:left" | "cycleway:right" | "cycleway:both")
                && value.starts_with("opposite")
        };
        if !rules.one_ways || rules.contraflow_lanes && tags.0.iter().any(contraflow) {
            return ([true, true], false);
        }
        let implied = road.key == "motorway" || road.kind.flags.any(RoadFlags::ROUNDABOUT);
        let (open, alternating) =
            tags.get("oneway").and_then(meaning).unwrap_or(([true, !implied], false));
        // `bicycle:backward=yes` is another way to write a contraflow.
        let invited = |side: usize| {
            let value = self.modes().find_map(|mode| subkey(tags, mode, DIRECTIONS[side]));
            open[1 - side] && value.and_then(|value| self.meaning(value)) == Some(Access::Open)
        };
        ([0, 1].map(|side| open[side] || invited(side)), alternating)
    }

    /// The profile's transport modes, from the most specific.
    pub(super) fn modes(&self) -> impl Iterator<Item = &str> {
        self.settings.access.keys.iter().map(String::as_str).filter(|&key| key != "access")
    }

    /// The freest access that any known value in a list grants.
    pub(super) fn meaning(&self, values: &str) -> Option<Access> {
        let known = &self.settings.access.values;
        values.split(';').filter_map(|value| known.get(value.trim()).copied()).min()
    }

    fn access_by_key(&self, tags: Tags<'_>, key: &str, direction: Option<&str>) -> Option<Access> {
        let directed = direction.and_then(|direction| subkey(tags, key, direction));
        [directed, tags.get(key)].into_iter().flatten().find_map(|values| self.meaning(values))
    }

    pub(super) fn access_by_mode(&self, tags: Tags<'_>, direction: Option<&str>) -> Option<Access> {
        self.modes().find_map(|mode| self.access_by_key(tags, mode, direction))
    }

    pub(super) fn general_access(&self, tags: Tags<'_>, direction: Option<&str>) -> Option<Access> {
        let obeyed = self.settings.access.keys.iter().any(|key| key == "access");
        self.access_by_key(tags, "access", direction).filter(|_| obeyed)
    }

    /// The rule for `passage`, before any charge for entering.
    pub(crate) fn rule(&self, passage: Passage) -> Rule {
        let cost = match self.settings.goal {
            Goal::Shortest => Rate::ONE,
            Goal::Fastest => {
                let cost = u64::from(passage.time.0) * u64::from(passage.percent) / 100;
                Rate(u32::try_from(cost).unwrap_or(u32::MAX).max(1))
            }
        };
        Rule { cost, time: passage.time, entry: Penalty::default() }
    }

    /// The value, such as `no_left_turn`, by which a restriction relation binds this profile.
    pub(crate) fn restriction<'a>(&self, tags: Tags<'a>) -> Option<&'a str> {
        if let Some(own) = self.modes().find_map(|mode| subkey(tags, "restriction", mode)) {
            return Some(own);
        }
        let is_mine = |mode: &str| self.modes().any(|own| own == mode.trim());
        let binds = match tags.get("type")?.strip_prefix("restriction:") {
            Some(mode) => is_mine(mode),
            None => self.settings.rules.turn_restrictions,
        };
        let excepted = tags.get("except").is_some_and(|modes| modes.split([';', ',']).any(is_mine));
        tags.get("restriction").filter(|_| binds && !excepted)
    }
}

fn capped(speed: f64, cap: Option<Speed>) -> f64 {
    cap.map_or(speed, |cap| speed.min(cap.0))
}
