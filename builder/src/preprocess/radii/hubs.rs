//! The *hubs* of a vertex are the vertices that it reaches at their true cost by climbing. Every
//! cheapest route from the vertex has one of them as its apex. This is the hub labelling of Abraham,
//! Delling, Goldberg and Werneck.
//!
//! To keep the lists short, that of a vertex below the [`Top`] ends where its climbs enter the top.

use super::top::Top;
use crate::parallel;
use crate::preprocess::{Arc, Dijkstra, Hierarchy, PerThread};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Hub {
    pub(super) vertex: u32,
    pub(super) cost: u32,
}

pub(super) struct Hubs {
    /// For the forward side and then the backward one, each vertex's hubs in order of importance.
    /// A symmetric hierarchy has only the first.
    sides: Vec<Vec<Box<[Hub]>>>,
}

impl Hubs {
    pub(super) fn new(graph: &Hierarchy, top: &Top) -> Self {
        let sides = if graph.symmetric { 1 } else { 2 };
        let mut hubs = Self { sides: vec![vec![Box::default(); graph.len()]; sides] };
        let scratch = PerThread::new(|| [(); 2].map(|()| Dijkstra::new(graph.len())));
        // A vertex's hubs are of later rounds than itself, so their own lists are ready.
        for (round, &end) in graph.rounds.iter().enumerate().rev() {
            let start = round.checked_sub(1).map_or(0, |before| graph.rounds[before]);
            for side in 0..sides {
                let lists = parallel::make((end - start) as usize, |index| {
                    scratch
                        .with(|costs| hubs.list(graph, top, start + index as u32, side == 1, costs))
                });
                hubs.sides[side].splice(start as usize..end as usize, lists);
            }
        }
        hubs
    }

    pub(super) fn of(&self, vertex: u32, backward: bool) -> &[Hub] {
        &self.sides[usize::from(backward) % self.sides.len()][vertex as usize]
    }

    /// Calls `offer` with each vertex that `arc` of `from` may give it as a hub.
    #[inline]
    pub(super) fn beyond(
        &self,
        top: &Top,
        from: u32,
        arc: &Arc,
        backward: bool,
        mut offer: impl FnMut(Hub),
    ) {
        if top.has(arc.other) && !top.has(from) {
            return offer(Hub { vertex: arc.other, cost: arc.weight });
        }
        for hub in self.of(arc.other, backward) {
            offer(Hub { cost: hub.cost.saturating_add(arc.weight), ..*hub });
        }
    }

    /// The hubs of `from`. `climbs` and `known` are working memory.
    fn list(
        &self,
        graph: &Hierarchy,
        top: &Top,
        from: u32,
        backward: bool,
        [climbs, known]: &mut [Dijkstra; 2],
    ) -> Box<[Hub]> {
        climbs.clear();
        climbs.note(from, 0);
        for arc in &graph.arcs(backward)[0][from as usize] {
            self.beyond(top, from, arc, backward, |hub| {
                _ = climbs.note(hub.vertex, hub.cost.into())
            });
        }
        let hub = |&vertex: &u32| Hub { vertex, cost: climbs.cost(vertex) as u32 };
        let mut hubs: Vec<Hub> = climbs.reached().iter().map(hub).collect();
        hubs.sort_unstable_by_key(|hub| hub.vertex);
        if top.has(from) {
            hubs.retain(|hub| hub.cost <= top.cost(from, hub.vertex, backward));
            return hubs.into();
        }

        let mut entries = hubs.split_off(hubs.partition_point(|hub| !top.has(hub.vertex)));
        let offered = entries.clone();
        entries.retain(|hub| {
            offered.iter().all(|other| top.through(other, hub.vertex, backward) >= hub.cost)
        });
        // A cheaper way to a hub would pass one of the hubs that the other side has for it.
        known.clear();
        let mut cost_to = |vertex: u32| {
            if !top.has(vertex) {
                return climbs.cost(vertex);
            }
            if known.cost(vertex) == u64::MAX {
                let costs = entries.iter().map(|entry| top.through(entry, vertex, backward));
                known.note(vertex, costs.min().unwrap_or(u32::MAX).into());
            }
            known.cost(vertex)
        };
        hubs.retain(|hub| {
            let is_cheaper =
                |via: &Hub| cost_to(via.vertex).saturating_add(via.cost.into()) < hub.cost.into();
            !self.of(hub.vertex, !backward).iter().any(is_cheaper)
        });
        hubs.into_iter().chain(entries).collect()
    }
}
