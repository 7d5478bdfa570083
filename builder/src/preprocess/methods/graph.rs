//! Plain graphs in arrays, and the searches that several methods share.

use std::collections::VecDeque;

use super::Input;
use crate::preprocess::Point;
use crate::preprocess::dijkstra::Dijkstra;

/// The cost where there is no path.
pub(super) const NO_PATH: u64 = u64::MAX;
pub(super) const NONE: u32 = u32::MAX;

/// A directed graph without loops. Of parallel arcs it keeps only the cheapest.
#[derive(PartialEq)]
pub(super) struct Graph {
    firsts: Vec<u32>,
    /// Each arc's head and weight.
    arcs: Vec<(u32, u32)>,
}

impl Graph {
    /// From the tail, head and weight of each arc.
    pub(super) fn new(vertices: usize, arcs: impl Iterator<Item = [u32; 3]>) -> Self {
        let mut arcs: Vec<_> = arcs.filter(|[tail, head, _]| tail != head).collect();
        arcs.sort_unstable();
        arcs.dedup_by_key(|&mut [tail, head, _]| [tail, head]);
        let mut firsts = vec![0; vertices + 1];
        arcs.iter().for_each(|&[tail, ..]| firsts[tail as usize + 1] += 1);
        (1..=vertices).for_each(|vertex| firsts[vertex] += firsts[vertex - 1]);
        Self { firsts, arcs: arcs.into_iter().map(|[_, head, weight]| (head, weight)).collect() }
    }

    pub(super) fn len(&self) -> usize {
        self.firsts.len() - 1
    }

    #[inline]
    pub(super) fn arcs(&self, tail: u32) -> &[(u32, u32)] {
        &self.arcs[self.firsts[tail as usize] as usize..self.firsts[tail as usize + 1] as usize]
    }

    pub(super) fn heads(&self, tail: u32) -> impl Iterator<Item = u32> {
        self.arcs(tail).iter().map(|&(head, _)| head)
    }

    pub(super) fn all_arcs(&self) -> impl Iterator<Item = [u32; 3]> {
        let from = |tail| self.arcs(tail).iter().map(move |&(head, weight)| [tail, head, weight]);
        (0..self.len() as u32).flat_map(from)
    }

    /// Runs Dijkstra's algorithm from `sources` while `go_on(vertex, cost)` is true. Returns
    /// whether it settled every vertex that can be reached.
    pub(super) fn search(
        &self,
        search: &mut Dijkstra,
        sources: &[u32],
        mut go_on: impl FnMut(u32, u64) -> bool,
    ) -> bool {
        search.clear();
        for &source in sources {
            search.offer(source, 0);
        }
        while let Some((vertex, cost)) = search.settle() {
            if !go_on(vertex, cost) {
                return false;
            }
            for &(head, weight) in self.arcs(vertex) {
                search.offer(head, cost + u64::from(weight));
            }
        }
        true
    }

    /// The cost from the nearest of `sources` to each vertex.
    pub(super) fn costs(&self, sources: &[u32]) -> Vec<u64> {
        let mut search = Dijkstra::new(self.len());
        self.search(&mut search, sources, |_, _| true);
        (0..self.len() as u32).map(|vertex| search.cost(vertex)).collect()
    }

    /// Divides the vertices for which `open` is true into parts: each of `roots` that is not yet in
    /// a part starts one, with all the open vertices that it reaches. Returns each vertex's part or
    /// [`NONE`], and each part's size.
    pub(super) fn parts(
        &self,
        roots: impl Iterator<Item = u32>,
        mut open: Vec<bool>,
    ) -> (Vec<u32>, Vec<u32>) {
        let (mut parts, mut sizes) = (vec![NONE; self.len()], Vec::new());
        let mut waiting = VecDeque::new();
        for root in roots {
            let mut size = 0;
            waiting.push_back(root);
            while let Some(vertex) = waiting.pop_front() {
                if std::mem::take(&mut open[vertex as usize]) {
                    (parts[vertex as usize], size) = (sizes.len() as u32, size + 1);
                    waiting.extend(self.heads(vertex));
                }
            }
            sizes.extend((size > 0).then_some(size));
        }
        (parts, sizes)
    }

    /// The vertices in the order in which a depth-first search is done with them.
    fn finishing_order(&self) -> Vec<u32> {
        let (mut order, mut is_new, mut path) = (Vec::new(), vec![true; self.len()], Vec::new());
        for root in 0..self.len() as u32 {
            path.extend(
                std::mem::take(&mut is_new[root as usize]).then(|| (root, self.heads(root))),
            );
            while let Some((vertex, heads)) = path.last_mut() {
                match heads.find(|&head| std::mem::take(&mut is_new[head as usize])) {
                    Some(head) => path.push((head, self.heads(head))),
                    None => {
                        order.push(*vertex);
                        path.pop();
                    }
                }
            }
        }
        order
    }
}

/// A profile's junctions, numbered by their rows in the image, with every turn free.
pub(super) struct Junctions {
    pub(super) forward: Graph,
    /// The arcs reversed, unless that is the same graph.
    pub(super) backward: Option<Graph>,
    /// Each edge both ways, at the cost of its cheaper direction.
    pub(super) undirected: Graph,
    /// The largest strongly connected part, in ascending order. Never empty.
    pub(super) main: Vec<u32>,
    pub(super) positions: Vec<Point>,
}

impl Junctions {
    pub(super) fn new(input: &Input<'_>) -> Self {
        let (turns, count) = (&input.prepared.states.turns, input.junctions.len());
        let row = |arm| input.rows[turns.roads.junction(arm) as usize];
        let arc = |arm| Some([row(arm), row(turns.roads.twin(arm)), turns.cost(arm)?]);
        let forward = Graph::new(count, (0..turns.roads.arm_count()).filter_map(arc));
        let reversed = || forward.all_arcs().map(|[tail, head, weight]| [head, tail, weight]);
        let backward = Graph::new(count, reversed());
        let undirected = Graph::new(count, forward.all_arcs().chain(reversed()));

        // Kosaraju's algorithm.
        let (parts, sizes) =
            backward.parts(forward.finishing_order().into_iter().rev(), vec![true; count]);
        let largest = (0..).zip(sizes).max_by_key(|&(_, size)| size).map_or(0, |(part, _)| part);
        Self {
            main: (0..count as u32).filter(|&row| parts[row as usize] == largest).collect(),
            positions: input
                .junctions
                .iter()
                .map(|&junction| input.positions[junction as usize])
                .collect(),
            backward: Some(backward).filter(|backward| *backward != forward),
            forward,
            undirected,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.positions.len()
    }

    /// A junction of the main part, at random.
    pub(super) fn any(&self, random: &mut fastrand::Rng) -> u32 {
        self.main[random.u32(..self.main.len() as u32) as usize]
    }

    /// The least and the greatest coordinate along `axis`.
    pub(super) fn extent(&self, axis: usize) -> [i64; 2] {
        let along = || self.positions.iter().map(|position| i64::from(position[axis]));
        [along().min(), along().max()].map(|end| end.unwrap_or(0))
    }
}
