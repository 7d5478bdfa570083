//! Small vertex cuts by inertial flow (Schild and Sommer). The vertices are sorted along a
//! direction, and a maximum flow finds the fewest vertices that separate the first ones from the
//! last.

use super::Point;

/// How hard to try, by the size of a piece. Each entry gives the least number of vertices to which
/// it applies, how many directions are tried (the longest first), and the percentage of the
/// vertices at each end that are the sources and the sinks.
///
/// Large pieces get less effort because they take nearly all the time, while nearly all boundary
/// junctions come from the small ones.
const EFFORTS: [(usize, usize, usize); 3] = [(0, 4, 25), (256, 2, 25), (4096, 1, 40)];
const DIRECTIONS: [[i64; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];

const NONE: u32 = u32::MAX;
const SOURCE: u32 = u32::MAX - 1;

/// An undirected graph on some of the junctions.
#[derive(Default)]
pub(crate) struct Piece {
    pub(crate) junctions: Vec<u32>,
    /// For each vertex, the end of its list in `neighbours`.
    ends: Vec<u32>,
    neighbours: Vec<u32>,
}

impl Piece {
    pub(crate) fn push(&mut self, junction: u32, neighbours: impl Iterator<Item = u32>) {
        self.junctions.push(junction);
        self.neighbours.extend(neighbours);
        self.ends.push(self.neighbours.len() as u32);
    }

    pub(crate) fn len(&self) -> usize {
        self.junctions.len()
    }

    #[inline]
    pub(crate) fn neighbours(&self, vertex: usize) -> &[u32] {
        let start = vertex.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.neighbours[start as usize..self.ends[vertex] as usize]
    }

    /// The connected parts that are left without `removed`, each in breadth-first order.
    pub(crate) fn parts(&self, removed: &[u32]) -> Vec<Self> {
        const REMOVED: u32 = NONE - 1;
        let (mut numbers, mut parts) = (vec![NONE; self.len()], Vec::new());
        removed.iter().for_each(|&vertex| numbers[vertex as usize] = REMOVED);
        for root in 0..self.len() {
            if numbers[root] != NONE {
                continue;
            }
            numbers[root] = 0;
            let (mut part, mut members) = (Self::default(), vec![root]);
            while let Some(&vertex) = members.get(part.len()) {
                let neighbours = self.neighbours(vertex).iter().filter_map(|&next| {
                    let number = &mut numbers[next as usize];
                    if *number == NONE {
                        *number = members.len() as u32;
                        members.push(next as usize);
                    }
                    (*number != REMOVED).then_some(*number)
                });
                part.push(self.junctions[vertex], neighbours);
            }
            parts.push(part);
        }
        parts
    }

    /// The cut of this connected piece that has the fewest vertices in proportion to its smaller
    /// side. It is never empty.
    pub(crate) fn cut(&self, positions: &[Point]) -> Vec<u32> {
        let effort = EFFORTS.iter().rfind(|effort| self.len() >= effort.0);
        self.cut_with(positions, effort.unwrap_or(&EFFORTS[0]))
    }

    /// The same, with the greatest effort whatever the size of the piece.
    pub(crate) fn best_cut(&self, positions: &[Point]) -> Vec<u32> {
        self.cut_with(positions, &EFFORTS[0])
    }

    fn cut_with(
        &self,
        positions: &[Point],
        &(_, tried, percent): &(usize, usize, usize),
    ) -> Vec<u32> {
        let mut best: Option<(Vec<u32>, usize)> = None;
        let points: Vec<Point> =
            self.junctions.iter().map(|&junction| positions[junction as usize]).collect();
        let along = |[east, north]: [i64; 2]| {
            points.iter().map(move |&[x, y]| i64::from(x) * east + i64::from(y) * north)
        };
        let (mut directions, ends) = (DIRECTIONS, [(self.len() * percent).div_ceil(100); 2]);
        if tried < directions.len() {
            let extent = |direction: [i64; 2]| {
                let span =
                    along(direction).max().unwrap_or(0) - along(direction).min().unwrap_or(0);
                span * if direction.contains(&0) { 10 } else { 7 }
            };
            directions.sort_by_cached_key(|&direction| -extent(direction));
        }
        for direction in directions.into_iter().take(tried) {
            let mut line: Vec<(i64, u32)> = along(direction).zip(0..).collect();
            // Even a perfectly balanced cut of more vertices than this would be worse.
            let limit =
                best.as_ref().map_or(usize::MAX, |(cut, side)| cut.len() * self.len() / (2 * side));
            let Some((cut, side)) = Flow::new(self, &mut line, ends).min_cut(limit) else {
                continue;
            };
            if best.as_ref().is_none_or(|(old, old_side)| cut.len() * old_side < old.len() * side) {
                best = Some((cut, side));
            }
        }
        best.map_or_else(|| vec![0], |(cut, _)| cut)
    }

    /// A minimum cut between the first `ends[0]` and the last `ends[1]` vertices. `line` gives each
    /// vertex with its position along the direction.
    pub(crate) fn cut_between(&self, line: &mut [(i64, u32)], ends: [usize; 2]) -> Vec<u32> {
        Flow::new(self, line, ends).min_cut(usize::MAX).map_or(Vec::new(), |(cut, _)| cut)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Source,
    Middle,
    Sink,
}

/// A flow in which each vertex carries at most one path. For that, vertex `v` is split into two
/// nodes: its arcs enter node `2v` and leave node `2v + 1`.
struct Flow<'p> {
    piece: &'p Piece,
    roles: Vec<Role>,
    /// The sources with a neighbour that is not a source. Paths need to start only at these.
    outer_sources: Vec<u32>,
    /// For each vertex on a path, the one before it.
    before: Vec<u32>,
    /// The search tree over the nodes, and the nodes in the order found.
    parents: Vec<u32>,
    found: Vec<u32>,
}

impl<'p> Flow<'p> {
    fn new(piece: &'p Piece, line: &mut [(i64, u32)], [sources, sinks]: [usize; 2]) -> Self {
        let count = piece.len();
        let mut roles = vec![Role::Middle; count];
        line.select_nth_unstable(sources - 1);
        line[..sources].iter().for_each(|&(_, vertex)| roles[vertex as usize] = Role::Source);
        line.select_nth_unstable(count - sinks);
        line[count - sinks..].iter().for_each(|&(_, vertex)| roles[vertex as usize] = Role::Sink);

        let (mut parents, mut outer_sources) = (vec![NONE; 2 * count], Vec::new());
        for vertex in (0..count).filter(|&vertex| roles[vertex] == Role::Source) {
            if piece.neighbours(vertex).iter().all(|&next| roles[next as usize] == Role::Source) {
                parents[2 * vertex..][..2].fill(SOURCE);
            } else {
                outer_sources.push(vertex as u32);
            }
        }
        Self { piece, roles, outer_sources, before: vec![NONE; count], parents, found: Vec::new() }
    }

    /// A minimum cut and the size of its smaller side, unless the cut has more than `limit`
    /// vertices.
    fn min_cut(mut self, limit: usize) -> Option<(Vec<u32>, usize)> {
        let mut paths = 0;
        loop {
            let added = self.search().into_iter().filter(|&end| self.augment(end)).count();
            paths += added;
            if paths > limit {
                return None;
            }
            if added == 0 {
                break;
            }
        }
        let is_found = |node: u32| self.parents[node as usize] != NONE;
        let vertices = 0..self.piece.len() as u32;
        let cut: Vec<u32> =
            vertices.clone().filter(|v| is_found(2 * v) && !is_found(2 * v + 1)).collect();
        let near = vertices.filter(|v| is_found(2 * v + 1)).count();
        let side = near.min(self.piece.len() - near - cut.len()).max(1);
        Some((cut, side)).filter(|(cut, _)| !cut.is_empty())
    }

    /// Searches the residual graph from the sources, and returns the sink nodes that it reaches.
    fn search(&mut self) -> Vec<u32> {
        let Self { piece, roles, outer_sources, before, parents, found } = self;
        found.drain(..).for_each(|node| parents[node as usize] = NONE);
        let mut visit = |found: &mut Vec<u32>, node: u32, parent: u32| {
            if parents[node as usize] == NONE {
                parents[node as usize] = parent;
                found.push(node);
            }
        };
        outer_sources.iter().for_each(|vertex| visit(found, 2 * vertex, SOURCE));
        let (mut ends, mut done) = (Vec::new(), 0);
        while let Some(&node) = found.get(done) {
            done += 1;
            let vertex = node as usize / 2;
            match (node % 2, before[vertex]) {
                (0, NONE) => visit(found, node + 1, node),
                (0, SOURCE) => {}
                (0, earlier) => visit(found, 2 * earlier + 1, node),
                _ if roles[vertex] == Role::Sink => ends.push(node),
                (_, earlier) => {
                    piece.neighbours(vertex).iter().for_each(|next| visit(found, 2 * next, node));
                    if earlier != NONE {
                        visit(found, node - 1, node);
                    }
                }
            }
        }
        ends
    }

    /// Adds the path of the search tree that leads to `end`, unless one added since has used any of
    /// its nodes. Either way its nodes are taken out of the tree, so that none is walked twice.
    fn augment(&mut self, end: u32) -> bool {
        const SPENT: u32 = SOURCE - 1;
        let (mut steps, mut node) = (Vec::new(), end);
        while node != SOURCE {
            let parent = std::mem::replace(&mut self.parents[node as usize], SPENT);
            if parent == SPENT {
                return false;
            }
            steps.push((parent, node));
            node = parent;
        }
        for (parent, node) in steps.into_iter().filter(|(_, node)| node % 2 == 0) {
            self.before[node as usize / 2] = match parent {
                SOURCE => SOURCE,
                _ if parent == node + 1 => NONE,
                _ => parent / 2,
            };
        }
        true
    }
}
