//! The radii of the contraction hierarchy (after Engineer; the literature also says *reach*).
//!
//! A cheapest route between two vertices climbs to its most important vertex, the *apex*, and then
//! descends. Seen from either end, the part as far as the apex is a climb, and two kinds of radius
//! say what such a climb can look like:
//!
//! - The radius of a vertex is the most that a climb has cost when it reaches that vertex.
//! - The radius of an arc is the most that remains of the whole route when a climb takes that arc.
//!   Most arcs serve only nearby ends, so a search whose other end is far away can skip them.
//!
//! If several routes tie, one with the most important apex is the one that counts. Both sides then
//! agree on the apex, and it is also the apex of the rest of the route from any vertex of a climb.
//! So it is enough that every vertex keeps one arc towards each apex that it may need.
//!
//! Looking at every pair of vertices would take too long. That is done only for the [`Top`], and
//! the other vertices inherit from their [`Hubs`].

mod hubs;
mod top;

use std::cmp::Reverse;

use hubs::{Hub, Hubs};
use top::Top;

use super::Hierarchy;
use super::dijkstra::{Dijkstra, PerThread};
use crate::parallel;

pub(crate) struct Radii {
    /// The radius of each vertex, for climbs from either end.
    pub(crate) vertices: Vec<u32>,
    /// For the forward side and then the backward one, each vertex's list of the radii of its
    /// upward arcs. A symmetric hierarchy has only the first.
    arcs: Vec<Vec<Vec<u32>>>,
}

/// A hub of a vertex of the top, and the most that a route from that vertex costs if the hub is its
/// apex.
struct Apex {
    hub: Hub,
    route_cost: u32,
}

impl Radii {
    pub(super) fn new(graph: &Hierarchy) -> Self {
        let top = Top::new(graph);
        let hubs = Hubs::new(graph, &top);
        let sides: &[bool] = if graph.symmetric { &[false] } else { &[false, true] };
        let climbs = [false, true].map(|backward| longest_climbs(graph, &top, &hubs, backward));
        let of_side = |&backward: &bool| {
            let descents = &climbs[usize::from(!backward)];
            Side { graph, top: &top, hubs: &hubs, descents, backward }.arc_radii()
        };
        let arcs = sides.iter().map(of_side).collect();

        let mut vertices: Vec<u32> =
            climbs[0].iter().zip(&climbs[1]).map(|(up, down)| *up.max(down)).collect();
        for &backward in sides {
            for entry in top.vertices() {
                let below = climbs[usize::from(backward)][entry as usize];
                for hub in hubs.of(entry, backward) {
                    let radius = &mut vertices[hub.vertex as usize];
                    *radius = below.saturating_add(hub.cost).max(*radius);
                }
            }
        }
        Self { vertices, arcs }
    }

    /// The radii of the arcs that a forward or a `backward` search follows from `vertex`, in the
    /// order of [`Hierarchy::arcs`].
    pub(crate) fn of_arcs(&self, vertex: u32, backward: bool) -> &[u32] {
        &self.arcs[usize::from(backward) % self.arcs.len()][vertex as usize]
    }
}

/// For each vertex, the most that a climb costs which reaches it and passes nothing of the top on
/// the way.
fn longest_climbs(graph: &Hierarchy, top: &Top, hubs: &Hubs, backward: bool) -> Vec<u32> {
    let mut longest = vec![0; graph.len()];
    for hub in (0..top.vertices().start).flat_map(|vertex| hubs.of(vertex, backward)) {
        longest[hub.vertex as usize] = hub.cost.max(longest[hub.vertex as usize]);
    }
    longest
}

/// The forward or the backward side. The comments speak of the forward one.
struct Side<'a> {
    graph: &'a Hierarchy,
    top: &'a Top,
    hubs: &'a Hubs,
    /// The [`longest_climbs`] of the other side.
    descents: &'a [u32],
    backward: bool,
}

impl Side<'_> {
    fn arc_radii(&self) -> Vec<Vec<u32>> {
        let apexes = parallel::map(&self.top.vertices().collect::<Vec<_>>(), |&v| self.apexes(v));
        let scratch = PerThread::new(|| Dijkstra::new(self.graph.len()));
        parallel::make(self.graph.len(), |vertex| {
            let needs = self.needs(vertex as u32, &apexes);
            scratch.with(|indexes| self.share_out(vertex as u32, needs, indexes))
        })
    }

    /// The hubs of `from`, which is in the top. Those of the most expensive routes come first.
    fn apexes(&self, from: u32) -> Vec<Apex> {
        let first = self.top.vertices().start;
        let mut most = vec![0u32; self.top.vertices().len()];
        for last in self.top.vertices() {
            if let Some(apex) = self.top.apex(from, last, self.backward) {
                let cost = self.top.cost(from, last, self.backward);
                let most = &mut most[(apex - first) as usize];
                *most = cost.saturating_add(self.descents[last as usize]).max(*most);
            }
        }
        let apex = |&hub: &Hub| Apex { hub, route_cost: most[(hub.vertex - first) as usize] };
        let mut apexes: Vec<Apex> = self.hubs.of(from, self.backward).iter().map(apex).collect();
        apexes.sort_by_key(|apex| Reverse(apex.route_cost));
        apexes
    }

    /// Each hub of `from`, with the most that a route from there can cost if it needs that hub.
    fn needs(&self, from: u32, apexes: &[Vec<Apex>]) -> Vec<(Hub, u32)> {
        let apexes_of = |vertex: u32| &apexes[(vertex - self.top.vertices().start) as usize];
        if self.top.has(from) {
            return apexes_of(from).iter().map(|apex| (apex.hub, apex.route_cost)).collect();
        }
        let hubs = self.hubs.of(from, self.backward);
        let entries = &hubs[hubs.partition_point(|hub| !self.top.has(hub.vertex))..];
        let beyond = |hub: &Hub| {
            if !self.top.has(hub.vertex) {
                return self.descents[hub.vertex as usize];
            }
            // A route that enters the top here goes on like one that starts here. But it has to
            // be the cheapest way to its apex, which another entry may beat.
            let is_cheapest = |apex: &&Apex| {
                let cost = hub.cost.saturating_add(apex.hub.cost);
                entries
                    .iter()
                    .all(|entry| self.top.through(entry, apex.hub.vertex, self.backward) >= cost)
            };
            apexes_of(hub.vertex).iter().find(is_cheapest).map_or(0, |apex| apex.route_cost)
        };
        hubs.iter().map(|hub| (*hub, hub.cost.saturating_add(beyond(hub)))).collect()
    }

    /// Gives each of the `needs` of `from` to one arc that leads to its hub at the least cost, and
    /// returns the greatest need of each arc. `indexes` is working memory.
    fn share_out(&self, from: u32, mut needs: Vec<(Hub, u32)>, indexes: &mut Dijkstra) -> Vec<u32> {
        indexes.clear();
        (0..).zip(&needs).for_each(|(index, (hub, _))| _ = indexes.note(hub.vertex, index));
        let mut radius = |arc| {
            let mut radius = 0;
            self.hubs.beyond(self.top, from, arc, self.backward, |offer| {
                let index = usize::try_from(indexes.cost(offer.vertex)).unwrap_or(usize::MAX);
                if let Some((_, need)) = needs.get_mut(index).filter(|need| need.0 == offer) {
                    radius = std::mem::take(need).max(radius);
                }
            });
            radius
        };
        self.graph.arcs(self.backward)[0][from as usize].iter().map(&mut radius).collect()
    }
}
