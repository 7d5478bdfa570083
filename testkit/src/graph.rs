//! Graphs as a DIMACS file lists them, and the plainest Dijkstra on that list.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt::Write;

use cairnway_builder::Silent;
use cairnway_builder::input::dimacs;
use cairnway_builder::network::Network;
use fastrand::Rng;

use crate::pick;

/// A directed graph, whose vertices are numbered from 1.
pub struct Graph {
    /// The number of vertices.
    pub vertices: i64,
    /// The tail, the head and the weight of each arc.
    pub arcs: Vec<(i64, i64, u64)>,
    /// Millionths of a degree east and north; may be empty.
    pub places: Vec<(i32, i32)>,
}

impl Graph {
    /// Has zero weights, loops, parallel arcs, hubs and unreachable vertices, by chance.
    pub fn random(rng: &mut Rng) -> Self {
        let (vertices, side) = (rng.i64(1..=90), rng.i64(2..=10));
        let (heaviest, two_way) = (pick(rng, &[0, 1, 3, 100, 5_000_000]), pick(rng, &[0, 70, 100]));
        let (far, hub) = (pick(rng, &[0, 0, 10, 100]), pick(rng, &[0, 0, 0, 50]));
        let mut arcs = Vec::new();
        for _ in 0..rng.i64(0..=4 * vertices) {
            let tail = if rng.u8(..100) < hub { 1 } else { rng.i64(1..=vertices) };
            let near = (tail + pick(rng, &[-side, -1, 0, 1, side])).clamp(1, vertices);
            let head = if tail == 1 || rng.u8(..100) < far { rng.i64(1..=vertices) } else { near };
            let weight = rng.u64(..=heaviest);
            arcs.push((tail, head, weight));
            arcs.extend((rng.u8(..100) < two_way).then_some((head, tail, weight)));
        }
        let placed = if rng.u8(..4) == 0 { 0 } else { vertices };
        let places =
            (0..placed).map(|vertex| ((vertex % side * 900) as i32, (vertex / side * 900) as i32));
        Self { vertices, arcs, places: places.collect() }
    }

    /// Two-way streets of random weight, 100 m apart.
    pub fn grid(rng: &mut Rng, side: i64) -> Self {
        let mut arcs = Vec::new();
        for vertex in 0..side * side {
            for (step, exists) in [(1, vertex % side + 1 < side), (side, vertex / side + 1 < side)]
            {
                let (tail, head, weight) = (vertex + 1, vertex + step + 1, rng.u64(100..1000));
                arcs.extend(
                    [(tail, head, weight), (head, tail, weight)].into_iter().filter(|_| exists),
                );
            }
        }
        let places = (0..side * side)
            .map(|vertex| ((vertex % side * 900) as i32, (vertex / side * 900) as i32));
        Self { vertices: side * side, arcs, places: places.collect() }
    }

    /// What the builder reads from this graph's files.
    pub fn network(&self) -> Network {
        let mut graph = format!("p sp {} {}\n", self.vertices, self.arcs.len());
        self.arcs
            .iter()
            .for_each(|(tail, head, weight)| writeln!(graph, "a {tail} {head} {weight}").unwrap());
        let mut places = format!("p aux sp co {}\n", self.vertices);
        (1..)
            .zip(&self.places)
            .for_each(|(vertex, (x, y))| writeln!(places, "v {vertex} {x} {y}").unwrap());
        let folder = tempfile::tempdir().unwrap();
        let [graph, places] = [("a.gr", graph), ("a.co", places)].map(|(name, text)| {
            std::fs::write(folder.path().join(name), text).unwrap();
            folder.path().join(name)
        });
        dimacs::read(&graph, Some(&*places).filter(|_| !self.places.is_empty()), &Silent).unwrap()
    }

    /// The least cost from `from` to each vertex that it reaches.
    pub fn costs(&self, from: i64) -> HashMap<i64, u64> {
        let mut out: HashMap<i64, Vec<(i64, u64)>> = HashMap::new();
        self.arcs
            .iter()
            .for_each(|&(tail, head, weight)| out.entry(tail).or_default().push((head, weight)));
        let (mut costs, mut queue) = (HashMap::new(), BinaryHeap::from([Reverse((0, from))]));
        while let Some(Reverse((cost, vertex))) = queue.pop() {
            costs.entry(vertex).or_insert_with(|| {
                queue.extend(
                    out.get(&vertex)
                        .into_iter()
                        .flatten()
                        .map(|&(head, weight)| Reverse((cost + weight, head))),
                );
                cost
            });
        }
        costs
    }

    /// Adds up the cheapest arcs along a list of vertices; `None` where two are not joined.
    pub fn chain_cost(&self) -> impl Fn(&[i64]) -> Option<u64> + use<> {
        let mut cheapest = HashMap::new();
        for &(tail, head, weight) in &self.arcs {
            let least = cheapest.entry((tail, head)).or_insert(weight);
            *least = weight.min(*least);
        }
        move |ids| ids.windows(2).map(|arc| cheapest.get(&(arc[0], arc[1]))).sum()
    }
}
