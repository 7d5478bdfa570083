//! Reads what a way's tags say of its lanes and of where it leads.

use cairnway_formats::signs::{Arrows, Limits, MAX_LANES, SEPARATOR};
use cairnway_formats::{RoadClass, RoadFlags};

use super::limits;
use crate::input::osm::Tags;
use crate::names;
use crate::profile::Road;

/// The kinds of destination, in the order in which a signpost lists them.
const DESTINATIONS: [&str; 6] = [
    "destination",
    "destination:to",
    "destination:street",
    "destination:ref",
    "destination:int_ref",
    "destination:ref:to",
];

/// What the signs and the paint on a way say.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::network::osm) struct Markings {
    pub limits: Limits,
    /// Whether motor traffic flows forward, and backward.
    pub flows: [bool; 2],
    /// For those two directions.
    pub directions: [Direction; 2],
}

/// What holds for one direction of a way.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::network::osm) struct Direction {
    pub exit_number: String,
    pub toward: Vec<String>,
    /// From left to right; empty unless some lane has an arrow for a turn.
    pub lanes: Vec<Lane>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::network::osm) struct Lane {
    pub arrows: Arrows,
    /// Whether it is kept for buses or bicycles.
    pub is_reserved: bool,
    /// What the sign above it says.
    pub toward: Vec<String>,
}

impl Markings {
    pub fn read(road: &Road<'_>, language: Option<&str>, has_heavy: bool) -> Self {
        let (tags, kind) = (road.tags, road.kind);
        let is_implied = road.key == "motorway" || kind.flags.any(RoadFlags::ROUNDABOUT);
        let flows = match tags.get("oneway") {
            Some("yes" | "true" | "1") => [true, false],
            Some("-1" | "reverse") => [false, true],
            None if is_implied => [true, false],
            _ => [true, true],
        };
        let is_signed = |key: &str| {
            ["destination", "turn:lanes", "junction:ref"].iter().any(|it| key.starts_with(it))
        };
        let mut markings = Self { limits: limits::read(tags, has_heavy), ..Self::default() };
        if tags.0.iter().any(|tag| is_signed(tag.0)) {
            // Mappers often leave `oneway` off a ramp, and draw it in the direction of its traffic.
            let is_ramp = kind.flags.any(RoadFlags::LINK) && tags.get("oneway").is_none();
            markings.directions = [0, 1].map(|own| {
                let is_only = flows[own] && !flows[1 - own] || is_ramp && own == 0;
                Keys { tags, language, direction: ["forward", "backward"][own], is_only }.read()
            });
        }
        let is_path =
            matches!(kind.class, RoadClass::Cycleway | RoadClass::Path | RoadClass::Steps);
        Self { flows: flows.map(|flows| flows && !is_path), ..markings }
    }
}

/// The destinations on a sign that has these tags, whatever the direction.
pub(super) fn destinations(tags: Tags<'_>, language: Option<&str>) -> Vec<String> {
    Keys { tags, language, direction: "", is_only: true }.toward()
}

/// An exit's number as it is shown. An exit that has several shows them all.
pub(super) fn exit_number(value: &str) -> String {
    items(value).collect::<Vec<_>>().join("/")
}

/// The items of a list of destinations or numbers.
pub(super) fn items(list: &str) -> impl Iterator<Item = String> {
    let all = list.split([SEPARATOR, '|']).map(names::clean);
    all.filter(|item| !item.is_empty() && item != "none")
}

/// Each of `items` once, in the order of their first appearance.
pub(super) fn distinct(items: impl Iterator<Item = String>) -> Vec<String> {
    // No signpost has room for more.
    const MOST: usize = 64;
    let mut all = Vec::new();
    for item in items {
        if all.len() < MOST && !all.contains(&item) {
            all.push(item);
        }
    }
    all
}

/// The tags of a way, as they apply to one direction.
struct Keys<'a> {
    tags: Tags<'a>,
    language: Option<&'a str>,
    direction: &'static str,
    /// Whether this is the way's only direction. On a two-way road, a key without a direction does
    /// not say which one it is for.
    is_only: bool,
}

impl<'a> Keys<'a> {
    fn get(&self, key: &str) -> Option<&'a str> {
        let own = self.tags.get(&format!("{key}:{}", self.direction));
        own.or_else(|| self.tags.get(key).filter(|_| self.is_only))
    }

    /// The value of `key` followed by `suffix`, in the chosen language if the way has it.
    fn translated(&self, key: &str, suffix: &str) -> Option<&'a str> {
        let mut codes = self.language.into_iter().flat_map(names::language_codes);
        let own = codes.find_map(|code| self.get(&format!("{key}:lang:{code}{suffix}")));
        own.or_else(|| self.get(&format!("{key}{suffix}")))
    }

    fn toward(&self) -> Vec<String> {
        let value = |key| self.translated(key, "").or_else(|| self.translated(key, ":lanes"));
        distinct(DESTINATIONS.into_iter().filter_map(value).flat_map(items))
    }

    fn read(&self) -> Direction {
        Direction {
            exit_number: self.get("junction:ref").map(exit_number).unwrap_or_default(),
            toward: self.toward(),
            lanes: self.get("turn:lanes").and_then(|all| self.lanes(all)).unwrap_or_default(),
        }
    }

    /// The lanes of a `turn:lanes` value. It is `None` if a word is unknown, since lanes with a wrong
    /// arrow are worse than none.
    fn lanes(&self, value: &str) -> Option<Vec<Lane>> {
        let arrows = |lane: &str| -> Option<Arrows> {
            let words = lane.split(';').map(|word| word.trim().to_ascii_lowercase());
            let words = words.filter(|word| !word.is_empty() && word != "none");
            words.map(|word| Arrows::ALL.iter().find(|arrow| arrow.name() == word)).collect()
        };
        let lane = |text| Some(Lane { arrows: arrows(text)?, ..Lane::default() });
        let mut lanes: Vec<Lane> = value.split('|').map(lane).collect::<Option<_>>()?;
        let has_turn = lanes.iter().flat_map(|lane| lane.arrows.iter()).any(|it| !it.is_merge());
        if lanes.len() > MAX_LANES || !has_turn {
            return None;
        }
        // A list of another length does not say which lane it means.
        let count = lanes.len();
        let by_lane = |list: Option<&'a str>| {
            list.filter(|it| it.split('|').count() == count)
                .into_iter()
                .flat_map(|it| it.split('|'))
        };
        let [others, own] = [["bus", "psv", "bicycle"], ["access", "vehicle", "motor_vehicle"]];
        let rules = others.map(|mode| (mode, "designated")).into_iter();
        for (mode, word) in rules.chain(own.map(|mode| (mode, "no"))) {
            for (lane, value) in lanes.iter_mut().zip(by_lane(self.get(&format!("{mode}:lanes")))) {
                lane.is_reserved |= value.trim() == word;
            }
        }
        for key in DESTINATIONS {
            for (lane, list) in lanes.iter_mut().zip(by_lane(self.translated(key, ":lanes"))) {
                lane.toward.extend(items(list));
            }
        }
        Some(lanes)
    }
}
