//! Lanes that are reserved for other traffic, where no tag says that the profile is kept out.

use super::one_way::Flow;
use super::resolver::{Resolver, Situation};

impl Resolver<'_> {
    /// Whether the lane of `situation` is reserved, on a road whose traffic has this `flow`.
    pub fn is_reserved(&self, flow: Flow, situation: Situation) -> bool {
        if !self.tags.0.iter().any(|tag| tag.0.contains("lanes")) {
            return false;
        }
        let backward = situation.backward == Some(true);
        let (own, all) = (self.lanes_towards(flow, backward), self.count(&["lanes"]));
        // A list that is shorter than the road is wide leaves the other lanes open.
        let is_listed = own.is_none_or(|own| self.lane_count(situation) >= Some(own));
        let is_designated = |mode: &str| {
            let read = |value: &str| Some(matches!(value, "designated" | "only" | "official"));
            is_listed && self.find(mode, situation, read).is_some_and(|found| found.value)
        };
        let modes = || self.settings.access.reserved_for();
        let are_all = |lanes: Option<usize>, direction: &[&str]| {
            let count = |mode| self.count(&[&["lanes", mode], direction].concat());
            lanes.is_some_and(|lanes| modes().any(|mode| count(mode) >= Some(lanes)))
        };
        modes().any(is_designated)
            || are_all(own, &[direction(backward)])
            || are_all(all, &[]) && !self.has_bus_contraflow()
    }

    /// The number of lanes in one direction, if the tags give it.
    fn lanes_towards(&self, flow: Flow, backward: bool) -> Option<usize> {
        let [own, other] = [backward, !backward].map(|it| self.count(&["lanes", direction(it)]));
        let rest = || match (self.count(&["lanes"])?, other) {
            (all, Some(other)) => all.checked_sub(other).filter(|&rest| rest > 0),
            (all, None) if !flow.allows(!backward) => Some(all),
            (1 | 2, None) => Some(1),
            _ => None,
        };
        own.or_else(rest)
    }

    /// Mappers often leave a bus lane against the traffic out of `lanes`.
    fn has_bus_contraflow(&self) -> bool {
        self.tags.0.iter().any(|&(key, value)| {
            matches!((key, value), ("oneway:bus" | "oneway:psv", "no"))
                || key.starts_with("busway") && value.starts_with("opposite")
        })
    }

    /// The positive number under the key that has these parts.
    fn count(&self, key: &[&str]) -> Option<usize> {
        let is_wanted = |tag: &&(&str, &str)| tag.0.split(':').eq(key.iter().copied());
        self.tags.0.iter().find(is_wanted)?.1.trim().parse().ok().filter(|&count| count > 0)
    }
}

fn direction(backward: bool) -> &'static str {
    if backward { "backward" } else { "forward" }
}
