//! What a profile makes of a node's tags.

use cairnway_formats::Penalty;
use cairnway_formats::timed::Timing;

use super::ProfileSpec;
use super::access::Verdict;
use super::resolver::{Notes, Resolver, Situation};
use super::schema::{Access, Amount, Avoid, Barrier, Level};
use super::values::items;
use crate::input::osm::Tags;

/// The barriers, besides gates, that traffic passes through.
const OPENINGS: [&str; 6] =
    ["entrance", "arch", "sally_port", "cattle_grid", "height_restrictor", "toll_booth"];

/// What it takes for one profile to pass a node. The default is nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Crossing {
    pub blocked: bool,
    pub level: Level,
    /// For leaving along the direction of a way, and against it.
    pub charges: [Penalty; 2],
    /// Whether a toll is collected here.
    pub toll: bool,
    /// The times at which passing it is restricted.
    pub timings: Vec<Timing>,
}

impl ProfileSpec {
    /// What it takes to pass a node with these tags.
    pub(crate) fn crossing(&self, tags: Tags<'_>, notes: &Notes) -> Crossing {
        let (resolver, barrier) = (Resolver::new(tags, &self.settings, notes), self.barrier(tags));
        let collects =
            tags.get("barrier") == Some("toll_booth") || tags.get("highway") == Some("toll_gantry");
        let toll = collects && resolver.toll(None) != Some(false);

        let Barrier { mut delay, mut penalty, .. } = barrier.copied().unwrap_or_default();
        let mut passable = Access::Open;
        for (effect, _) in resolver.effects().filter(|&(_, is_physical)| is_physical) {
            passable = passable.max(effect.access.unwrap_or_default());
            penalty.0 += effect.penalty.0;
        }
        if toll && self.settings.avoid.contains(&Avoid::Toll) {
            passable = Access::Closed;
        }
        let stored = match barrier.is_some() || !is_something_else(tags) {
            true => resolver.stored(None, resolver.opening_hours(), |situation| {
                resolver.node_verdict(barrier, situation)
            }),
            // Its access tags are not about the road, but a height limit on it is.
            false => {
                let free = Verdict::default();
                resolver.stored(None, None, |situation| {
                    free.at_best(resolver.within_limits_both_ways(situation))
                })
            }
        };
        let Some(level) = stored.verdict.at_best(passable).access.level() else {
            return Crossing { blocked: true, ..Crossing::default() };
        };

        let delays = &self.settings.delays;
        let (wait, facing) = match (tags.get("highway"), tags.get("railway")) {
            (Some("traffic_signals"), _) => (
                delays.traffic_signals,
                tags.get("traffic_signals:direction").or(tags.get("direction")),
            ),
            (Some("stop"), _) => (delays.stop, tags.get("direction")),
            (_, Some("level_crossing")) => (delays.level_crossing, None),
            _ => (Amount::default(), None),
        };
        if tags.get("highway") == Some("elevator") {
            delay.0 += delays.elevator.0;
        }
        let charges = ["backward", "forward"].map(|opposite| {
            let wait = if facing == Some(opposite) { 0.0 } else { wait.0 };
            self.charge(Amount(delay.0 + wait), penalty)
        });
        Crossing { blocked: false, level, charges, toll, timings: stored.timings }
    }

    /// The profile's entry for the barrier on a node. Of a list of barriers, the strictest holds.
    fn barrier(&self, tags: Tags<'_>) -> Option<&Barrier> {
        let barriers = &self.settings.barriers;
        let is_in_the_way = |&kind: &&str| match kind {
            "no" | "none" => false,
            // The kerbs of a crossing line the road, though mappers often put them on its node.
            "kerb" => tags.get("highway") != Some("crossing"),
            // Such a fence keeps animals back by sound, and nothing stands on the road.
            _ => !items(tags.get("sensory").unwrap_or_default())
                .any(|sense| matches!(sense, "audible" | "audio")),
        };
        let entry = |kind: &str| {
            let subtype = tags.get(kind).and_then(|own| barriers.get(&format!("{kind}:{own}")));
            subtype.or(barriers.get(kind)).or(barriers.get("other"))
        };
        let entries = items(tags.get("barrier")?).filter(is_in_the_way).filter_map(entry);
        entries.max_by_key(|barrier| (barrier.access, barrier.physical))
    }
}

/// Whether a node is a feature with access tags of its own. On a crossing, `bicycle=no` is about
/// the crossing and not about the road through it.
fn is_something_else(tags: Tags<'_>) -> bool {
    let others = ["crossing", "railway", "public_transport", "amenity"];
    others.iter().any(|key| tags.get(key).is_some())
        || tags.get("highway").is_some_and(|kind| kind != "elevator")
}

impl Resolver<'_> {
    fn node_verdict(&self, barrier: Option<&Barrier>, situation: Situation) -> Verdict {
        let mut implied = barrier.map_or(Access::Open, |barrier| barrier.access);
        // The width of a gate is that of its opening, but the width of a bollard is its own.
        let is_opening = self
            .tags
            .get("barrier")
            .is_some_and(|kind| kind.ends_with("gate") || OPENINGS.contains(&kind));
        let passable = match barrier {
            Some(_) if is_opening && !self.is_wide_enough(situation) => Access::Closed,
            Some(barrier) if barrier.physical => implied,
            _ => Access::Open,
        };
        if self.tags.get("locked") == Some("yes") {
            implied = implied.max(Access::Private);
        }
        let access = match self.permission(situation) {
            Some(found) if found.is_for_mode || found.value == Access::Open => found.value,
            // `access=private` says who may come, and does not make a bollard passable.
            found => implied.max(found.map_or(Access::Open, |found| found.value)),
        };
        Verdict::default()
            .at_best(access.max(passable).max(self.within_limits_both_ways(situation)))
    }

    /// A node has no direction of its own, so a limit for either direction holds for both.
    fn within_limits_both_ways(&self, situation: Situation) -> Access {
        let within =
            |backward| self.within_limits(Situation { backward: Some(backward), ..situation });
        within(false).max(within(true))
    }
}
