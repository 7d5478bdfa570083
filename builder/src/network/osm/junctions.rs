//! The edges round each junction, as one profile sees them.

use std::sync::LazyLock;

use cairnway_formats::RoadKind;

use super::fold::Draft;
use crate::network::{Directed, Network};
use crate::profile::{Crossing, Level, Passage};

/// For each junction, the directed edges that reach it, whoever may use them.
pub(super) struct Arrivals {
    edges: Vec<Directed>,
    /// For each junction, where its edges start; then their number.
    starts: Vec<u32>,
}

impl Arrivals {
    pub fn new(network: &Network) -> Self {
        let mut edges: Vec<Directed> =
            (0..network.edges.len() as u32).flat_map(both_ways).collect();
        edges.sort_by_cached_key(|&directed| network.head(directed));
        // Every junction ends an edge, so these groups are in step with the junctions.
        let groups = edges.chunk_by(|&a, &b| network.head(a) == network.head(b));
        let ends = groups.scan(0, |end, group| {
            *end += group.len() as u32;
            Some(*end)
        });
        Self { starts: [0].into_iter().chain(ends).collect(), edges }
    }
}

pub(super) fn both_ways(edge: u32) -> [Directed; 2] {
    [false, true].map(|backward| Directed::new(edge, backward))
}

/// One profile's view of a draft network.
#[derive(Clone, Copy)]
pub(super) struct Junctions<'a> {
    pub draft: &'a Draft<'a>,
    pub arrivals: &'a Arrivals,
    pub profile: usize,
}

impl<'a> Junctions<'a> {
    pub fn all(self) -> std::ops::Range<u32> {
        0..self.draft.network.junctions.len() as u32
    }

    /// The edges at `junction` that the profile can use in either direction, pointing towards it.
    pub fn arms(self, junction: u32) -> impl Iterator<Item = Directed> + Clone {
        let [start, end] = [0, 1].map(|end| self.arrivals.starts[junction as usize + end] as usize);
        let all = self.arrivals.edges[start..end].iter().copied();
        all.filter(move |directed| self.level(directed.edge()).is_some())
    }

    /// The edges by which the profile can reach `junction`.
    pub fn entries(self, junction: u32) -> impl Iterator<Item = Directed> + Clone {
        self.arms(junction).filter(move |&directed| self.passage(directed).is_some())
    }

    /// The edges by which the profile can leave `junction`.
    pub fn exits(self, junction: u32) -> impl Iterator<Item = Directed> + Clone {
        self.arms(junction)
            .map(Directed::reversed)
            .filter(move |&exit| self.passage(exit).is_some())
    }

    pub fn kind(self, directed: Directed) -> RoadKind {
        self.draft.usages[directed.edge()].kind
    }

    pub fn passage(self, directed: Directed) -> Option<&'a Passage> {
        let passages = &self.draft.usages[directed.edge()].passages[self.profile];
        passages[usize::from(directed.is_backward())].as_ref()
    }

    /// The level of the freer direction of an edge, if it is usable.
    pub fn level(self, edge: usize) -> Option<Level> {
        let passages = &self.draft.usages[edge].passages[self.profile];
        passages.iter().flatten().map(|passage| passage.level).min()
    }

    pub fn crossing(self, junction: u32) -> &'a Crossing {
        static FREE: LazyLock<Crossing> = LazyLock::new(Crossing::default);
        self.draft.obstacles[junction as usize].map_or(&FREE, |all| &all[self.profile])
    }
}
