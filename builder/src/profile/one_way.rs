//! The directions in which a way may be travelled.

use cairnway_formats::{RoadClass, RoadFlags};

use super::resolver::{Resolver, Situation};
use super::road::Road;
use super::schema::{Access, Goal};

/// What a `oneway` value allows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Flow {
    Forward,
    Backward,
    Both,
    /// Both directions, which take turns.
    Alternating,
    /// One direction or the other, at times that the tag does not give.
    Reversible,
}

impl Flow {
    fn parse(value: &str) -> Option<Self> {
        Some(match &*value.to_ascii_lowercase() {
            "yes" | "true" | "1" => Self::Forward,
            "-1" | "reverse" => Self::Backward,
            "no" | "false" | "0" | "opposite" => Self::Both,
            "alternating" => Self::Alternating,
            "reversible" => Self::Reversible,
            _ => return None,
        })
    }

    pub fn allows(self, backward: bool) -> bool {
        self != Self::Reversible && self != if backward { Self::Forward } else { Self::Backward }
    }
}

impl Resolver<'_> {
    /// The directions in which the profile may travel `road`, as far as the direction of
    /// `situation` is concerned.
    pub fn flow(&self, road: &Road<'_>, situation: Situation) -> Flow {
        let (rules, backward) = (&self.settings.rules, situation.backward == Some(true));
        let is_implied = road.key == "motorway" || road.kind.flags.any(RoadFlags::ROUNDABOUT);
        let flow = match self.find("oneway", situation, Flow::parse) {
            Some(found) if found.is_for_mode => return found.value,
            // An escalator or a moving walkway carries everyone one way.
            _ if self.tags.get("conveying") == Some("forward") => return Flow::Forward,
            _ if self.tags.get("conveying") == Some("backward") => return Flow::Backward,
            _ if !rules.one_ways => return Flow::Both,
            Some(found) => found.value,
            None if is_implied => Flow::Forward,
            None => Flow::Both,
        };
        // `bicycle:backward=yes` is another way to write a contraflow.
        let is_invited = || {
            self.permission(situation).is_some_and(|found| {
                found.is_for_mode && found.is_for_direction && found.value == Access::Open
            })
        };
        let has_contraflow = !flow.allows(backward)
            && (rules.contraflow_lanes && self.has_cycleway(backward)
                || flow.allows(!backward) && is_invited());
        if has_contraflow { Flow::Both } else { flow }
    }

    /// Whether a cycle lane or track is tagged as running in this direction, or against the traffic.
    fn has_cycleway(&self, backward: bool) -> bool {
        let direction = if backward { "backward" } else { "forward" };
        let exists = |value: &str| !matches!(value, "no" | "none" | "separate");
        self.tags.0.iter().filter(|(key, _)| key.starts_with("cycleway")).any(|&(key, value)| {
            let key =
                key.strip_suffix(":bicycle").filter(|key| key.ends_with("oneway")).unwrap_or(key);
            let (cycleway, last) = key.rsplit_once(':').unwrap_or((key, "both"));
            match last {
                "left" | "right" | "both" => value.starts_with("opposite"),
                "oneway" => {
                    Flow::parse(value).is_some_and(|flow| flow.allows(backward))
                        && self.tags.get(cycleway).is_none_or(exists)
                }
                _ => {
                    last == direction
                        && value.split('|').any(|lane| !lane.is_empty() && exists(lane))
                }
            }
        })
    }

    /// Whether the traveller may walk the vehicle against the traffic on `road`. A shortest route
    /// never does, since it would not mind the slow pace and so ignore every one-way street.
    pub fn may_push_against(&self, road: &Road<'_>) -> bool {
        let settings = self.settings;
        if !settings.rules.push_against_one_ways || settings.goal == Goal::Shortest {
            return false;
        }
        let is_walkable = match self.tags.get("foot").and_then(|foot| settings.access.meaning(foot))
        {
            Some(access) => access == Access::Open,
            None => {
                use RoadClass::{Cycleway, Motorway, Trunk};
                !matches!(road.kind.class, Motorway | Trunk | Cycleway)
                    && !road.kind.flags.any(RoadFlags::TUNNEL)
            }
        };
        is_walkable
            && road.kind.class != RoadClass::Ferry
            && self.tags.get("conveying").is_none_or(|value| value == "no")
            && !road.kind.flags.any(RoadFlags::ROUNDABOUT)
            && self.tags.get("oneway:foot").is_none_or(|value| value == "no")
    }
}
