//! The length and the time of a path, added up exactly as a device does when it walks the path.

use cairnway_formats::totals::ArcTotals;

use super::States;

/// The length and the time of a path. Each stops at `u32::MAX`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Travel(ArcTotals);

impl Travel {
    /// The path from `state` that leaves its junctions by `arms`. As in its cost, the turn into its
    /// first edge counts only if the state tells the arm of arrival.
    pub(crate) fn along(states: &States<'_>, state: u32, arms: &[u32]) -> Self {
        let (turns, roads) = (&states.turns, states.turns.roads);
        let mut entry = Some(state).filter(|_| states.is_expanded(roads.junction(state)));
        let step = |&arm: &u32| {
            let centiseconds = turns.time(entry.replace(roads.twin(arm)), arm);
            let decimetres = roads.network.edges[roads.directed(arm).edge()].length;
            Self(ArcTotals { decimetres, centiseconds })
        };
        arms.iter().map(step).fold(Self::default(), Self::plus)
    }

    pub(crate) fn plus(self, Self(other): Self) -> Self {
        Self(ArcTotals {
            decimetres: self.0.decimetres.saturating_add(other.decimetres),
            centiseconds: self.0.centiseconds.saturating_add(other.centiseconds),
        })
    }

    /// The totals, unless they are too large to be stored.
    pub(crate) fn stored(self) -> Option<ArcTotals> {
        Some(self.0).filter(|totals| totals.decimetres.max(totals.centiseconds) < u32::MAX)
    }
}
