//! The most important vertices of the hierarchy, with the cheapest route between every two of them.

use std::ops::Range;

use super::hubs::Hub;
use crate::parallel;
use crate::preprocess::{Arc, Hierarchy};

/// A route is stored as its cost above these many bits, which count how far its apex is below the
/// most important vertex. Of two routes that tie, the lesser thus has the more important apex.
const APEX_BITS: u32 = 20;
const NO_ROUTE: u64 = u64::MAX;

pub(super) struct Top {
    vertices: Range<u32>,
    /// For each vertex, the route to each vertex.
    routes: Vec<Vec<u64>>,
}

impl Top {
    /// The top has four times the square root of the number of vertices, so that the time and the
    /// memory for all its pairs grow in proportion to the map.
    pub(super) fn new(graph: &Hierarchy) -> Self {
        let size = (4 * graph.len().isqrt()).min(graph.len());
        let first = graph.len() - size;
        let along =
            |route: u64, arc: &Arc| route.saturating_add(u64::from(arc.weight) << APEX_BITS);
        // One pass up the ranks and one down, as in `Hierarchy::costs`.
        let routes_from = |source: usize| {
            let mut routes = vec![NO_ROUTE; size];
            routes[source] = 0;
            for (vertex, arcs) in graph.up[first..].iter().enumerate().skip(source) {
                let climb = routes[vertex];
                if climb != NO_ROUTE {
                    for arc in arcs {
                        let head = &mut routes[arc.other as usize - first];
                        *head = along(climb, arc).min(*head);
                    }
                    routes[vertex] = climb | (size - 1 - vertex) as u64;
                }
            }
            for (vertex, arcs) in graph.down[first..].iter().enumerate().rev() {
                let descent = |arc: &Arc| along(routes[arc.other as usize - first], arc);
                routes[vertex] = arcs.iter().map(descent).fold(routes[vertex], u64::min);
            }
            routes
        };
        Self {
            vertices: first as u32..graph.len() as u32,
            routes: parallel::make(size, routes_from),
        }
    }

    pub(super) fn vertices(&self) -> Range<u32> {
        self.vertices.clone()
    }

    #[inline]
    pub(super) fn has(&self, vertex: u32) -> bool {
        vertex >= self.vertices.start
    }

    #[inline]
    fn route(&self, from: u32, to: u32, backward: bool) -> u64 {
        let [tail, head] = if backward { [to, from] } else { [from, to] };
        self.routes[(tail - self.vertices.start) as usize][(head - self.vertices.start) as usize]
    }

    /// The cost of the cheapest route from `from` to `to`, or with `backward` the other way. It is
    /// `u32::MAX` if there is no route for less.
    #[inline]
    pub(super) fn cost(&self, from: u32, to: u32, backward: bool) -> u32 {
        u32::try_from(self.route(from, to, backward) >> APEX_BITS).unwrap_or(u32::MAX)
    }

    /// The cost of reaching `to` by way of `entry`.
    #[inline]
    pub(super) fn through(&self, entry: &Hub, to: u32, backward: bool) -> u32 {
        entry.cost.saturating_add(self.cost(entry.vertex, to, backward))
    }

    /// The most important vertex on any of the cheapest routes, if there is a route.
    pub(super) fn apex(&self, from: u32, to: u32, backward: bool) -> Option<u32> {
        let route = self.route(from, to, backward);
        (route != NO_ROUTE).then(|| self.vertices.end - 1 - (route % (1 << APEX_BITS)) as u32)
    }
}
