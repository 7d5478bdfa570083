//! What the signs along a network's roads say. No route depends on any of it.

use cairnway_formats::signs::{DraftLanes, Limits};

/// The speed limits, the signposts and the lanes of a network.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signage {
    /// For each edge; empty if no road has a limit.
    pub(crate) edges: Vec<EdgeLimits>,
    /// The limits along the edges as they were first made. Each comes with the decimetres from the
    /// tail at which it starts, and the first starts at 0. Many edges share a list.
    pub(crate) limits: Vec<Vec<(u32, Limits)>>,
    /// A bit for each profile that is for a heavy goods vehicle.
    pub(crate) heavy_profiles: u8,
    /// Sorted by the id of their junction.
    pub(crate) turns: Vec<TurnSigns>,
}

/// Where an edge's limits are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct EdgeLimits {
    /// Index into [`Signage::limits`].
    pub list: u32,
    /// The decimetres of that list that lie before the edge, which was cut from a longer one.
    pub offset: u32,
    /// Whether the edge has since been turned round.
    pub is_reversed: bool,
}

/// The signs for one turn. The turn is named by the input's ids of three nodes, which stay the same
/// however edges are joined, cut, turned round or copied.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TurnSigns {
    pub junction: i64,
    /// The node before the junction, unless the signs hold for every way in.
    pub from: Option<i64>,
    /// The node after it.
    pub to: i64,
    pub signpost: Option<Signpost>,
    pub lanes: Option<DraftLanes>,
}

/// The words on a signpost.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Signpost {
    /// Such as `12A`; may be empty.
    pub exit_number: String,
    pub toward: Vec<String>,
}

impl Signage {
    /// Notes that the network has a new last edge, which was cut from the edge with index `whole`
    /// and started `offset` decimetres along it.
    pub(crate) fn add_piece(&mut self, whole: usize, offset: u32) {
        if let Some(&whole) = self.edges.get(whole) {
            self.edges.push(EdgeLimits { offset: whole.offset + offset, ..whole });
        }
    }

    /// Notes that the edge with this index has been turned round.
    pub(crate) fn turn_round(&mut self, edge: usize) {
        if let Some(edge) = self.edges.get_mut(edge) {
            edge.is_reversed ^= true;
        }
    }

    /// The limits along the edge with this index and `length`, each with the decimetres from the tail
    /// at which it starts. The first starts at 0.
    pub(crate) fn limits_along(&self, edge: usize, length: u32) -> Vec<(u32, Limits)> {
        let Some(edge) = self.edges.get(edge) else { return vec![(0, Limits::default())] };
        let list = &self.limits[edge.list as usize];
        let first = list.partition_point(|change| change.0 <= edge.offset) - 1;
        let own = list[first..].iter().map(|&(at, own)| (at.saturating_sub(edge.offset), own));
        let own: Vec<_> = own.take_while(|&(at, _)| at == 0 || at < length).collect();
        if !edge.is_reversed {
            return own;
        }
        let ends = own[1..].iter().map(|change| change.0).chain([length]);
        let mut turned: Vec<_> =
            ends.zip(&own).map(|(end, change)| (length - end, change.1.reversed())).collect();
        turned.reverse();
        turned
    }
}
