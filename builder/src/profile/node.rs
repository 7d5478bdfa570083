//! What a profile makes of a node's tags.

use cairnway_formats::Penalty;

use super::schema::{Access, Amount, Avoid, Barrier};
use super::{Level, ProfileSpec};
use crate::input::osm::Tags;

/// What it takes for one profile to pass a node. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Crossing {
    pub blocked: bool,
    pub level: Level,
    /// For leaving along the direction of a way, and against it.
    pub charges: [Penalty; 2],
}

impl ProfileSpec {
    /// What it takes to pass a node with these tags.
    pub(crate) fn crossing(&self, tags: Tags<'_>) -> Crossing {
        let barrier = self.barrier(tags);
        let Some(level) = self.node_access(tags, barrier).level() else {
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
        let Barrier { delay, penalty, .. } = barrier.cloned().unwrap_or_default();
        let charges = ["backward", "forward"].map(|opposite| {
            let wait = if facing == Some(opposite) { 0.0 } else { wait.0 };
            self.charge(Amount(delay.0 + wait), penalty)
        });
        Crossing { blocked: false, level, charges }
    }

    fn barrier(&self, tags: Tags<'_>) -> Option<&Barrier> {
        let barriers = &self.settings.barriers;
        let kind = tags.get("barrier").filter(|&kind| kind != "no")?;
        // The kerbs of a crossing line the road, though mappers often put them on its node.
        if kind == "kerb" && tags.get("highway") == Some("crossing") {
            return None;
        }
        let subtype = tags.get(kind).and_then(|subtype| barriers.get(&format!("{kind}:{subtype}")));
        subtype.or(barriers.get(kind)).or(barriers.get("other"))
    }

    fn node_access(&self, tags: Tags<'_>, barrier: Option<&Barrier>) -> Access {
        // On a crossing, `bicycle=no` is about the crossing and not about the road through it.
        const OTHER_THINGS: [&str; 5] =
            ["highway", "crossing", "railway", "public_transport", "amenity"];
        if barrier.is_none() && OTHER_THINGS.iter().any(|key| tags.get(key).is_some()) {
            return Access::Open;
        }
        let toll = tags.get("barrier") == Some("toll_booth");
        if !self.settings.vehicle.fits(tags) || toll && self.settings.avoid.contains(&Avoid::Toll) {
            return Access::Closed;
        }
        let mut implied = barrier.map_or(Access::Open, |barrier| barrier.access);
        if tags.get("locked") == Some("yes") {
            implied = implied.max(Access::Private);
        }
        self.access_by_mode(tags, None).unwrap_or(match self.general_access(tags, None) {
            Some(Access::Open) => Access::Open,
            // `access=private` says who may come, and does not make a bollard passable.
            general => implied.max(general.unwrap_or_default()),
        })
    }
}
