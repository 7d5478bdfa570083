//! The order in which the sources of candidates are used, and how long each is tried.

use cairnway_formats::road_tile::ArmId;

use super::hierarchy::ViaVertices;
use crate::detour::penalty::Penalties;

/// The markups of the searches on the roads, in 256ths. Each is used until it fails.
const ROAD_MARKUPS: [u32; 3] = [64, 128, 384];

/// The most via edges that are tried. Each takes three searches and a walk.
const MOST_VIA_EDGES: usize = 12;

/// Where the next candidate comes from.
#[allow(clippy::large_enum_variant, reason = "there is no heap to box it on")]
pub(super) enum Source {
    /// None has been used yet.
    Fresh,
    Hierarchy(ViaVertices),
    /// The hierarchy has no more, and the other sources have not been used yet.
    Between,
    /// The penalty method on the roads, which has failed so many times.
    Roads(usize),
    /// The penalty method on the overlay, which has made so many searches.
    Overlay(Penalties, usize),
    Exhausted,
}

impl Source {
    /// How many words it keeps in the buffer.
    pub(super) fn kept_words(&self) -> usize {
        match self {
            Self::Hierarchy(vertices) => vertices.kept_words(),
            Self::Overlay(penalties, _) => penalties.words(),
            _ => 0,
        }
    }

    /// The markup of the next search on the roads, if that is the source and has one left.
    pub(super) fn road_markup(&self) -> Option<u32> {
        let &Self::Roads(failures) = self else { return None };
        ROAD_MARKUPS.get(failures).copied()
    }
}

/// The edges that other routes have suggested as via points.
#[derive(Default)]
pub(super) struct ViaEdges {
    edges: heapless::Vec<ArmId, MOST_VIA_EDGES, u8>,
    /// How many of them have been taken.
    pub(super) taken: usize,
}

impl ViaEdges {
    /// Adds `edge`, unless it has been suggested before.
    pub(super) fn suggest(&mut self, edge: Option<ArmId>) {
        if let Some(edge) = edge.filter(|edge| !self.edges.contains(edge)) {
            _ = self.edges.push(edge);
        }
    }

    pub(super) fn take(&mut self) -> Option<ArmId> {
        let edge = self.edges.get(self.taken).copied()?;
        self.taken += 1;
        Some(edge)
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.taken == MOST_VIA_EDGES
    }
}
