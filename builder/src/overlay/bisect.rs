//! Splits a set of leaves into two that share few boundary junctions.

use super::leaves::Leaves;
use crate::preprocess::{Piece, Point};

/// A connected part is cut only if it has more than this percentage of the junctions. Otherwise the
/// parts that are there already can be shared out.
const LARGE_PERCENT: usize = 70;

/// Some of the leaves.
pub(super) struct LeafSet {
    pub(super) leaves: Vec<u32>,
    /// Each junction that only these leaves touch, with the place of each of them in `leaves`.
    /// Sorted.
    inner: Vec<(u32, u32)>,
    /// How many such junctions there are.
    pub(super) size: usize,
}

impl LeafSet {
    pub(super) fn new(leaves: Vec<u32>, all: &Leaves<'_>) -> Self {
        let touched = (0..).zip(&leaves).flat_map(|(place, &leaf)| {
            all.boundaries[leaf as usize].iter().map(move |&junction| (junction, place))
        });
        let mut touched: Vec<(u32, u32)> = touched.collect();
        touched.sort_unstable();
        let (mut inner, mut size) = (Vec::new(), 0);
        for same in touched.chunk_by(|a, b| a.0 == b.0) {
            if same.len() == usize::from(all.degrees[same[0].0 as usize]) {
                inner.extend(same);
                size += 1;
            }
        }
        Self { leaves, inner, size }
    }

    fn junctions(&self) -> impl Iterator<Item = &[(u32, u32)]> {
        self.inner.chunk_by(|a, b| a.0 == b.0)
    }

    /// The two halves of a set of at least two leaves. Neither is empty.
    pub(super) fn bisect(&self, all: &Leaves<'_>, positions: &[Point]) -> [Self; 2] {
        let mut groups = self.groups(&self.cut(positions));
        if groups.len() < 2 {
            groups = self.leaves.iter().map(|&leaf| vec![leaf]).collect();
        }
        let centre = |group: &Vec<u32>| {
            let at = |&leaf: &u32| positions[all.boundaries[leaf as usize][0] as usize];
            let sum = |axis: usize| group.iter().map(|leaf| i64::from(at(leaf)[axis])).sum::<i64>();
            [0, 1].map(|axis| sum(axis) / group.len() as i64)
        };
        // Small groups go with whichever of the two largest is on their side.
        groups.sort_by_key(|group| std::cmp::Reverse(group.len()));
        let ([ax, ay], [bx, by]) = (centre(&groups[0]), centre(&groups[1]));
        groups.sort_by_cached_key(|group| {
            let [x, y] = centre(group).map(i128::from);
            x * i128::from(bx - ax) + y * i128::from(by - ay)
        });
        let before = groups[..groups.len() - 1].iter().scan(0, |before, group| {
            *before += group.len();
            Some(*before)
        });
        let middle = before.min_by_key(|&before| (2 * before).abs_diff(self.leaves.len()));
        let mut first = groups.concat();
        let second = first.split_off(middle.unwrap_or(1));
        [first, second].map(|leaves| Self::new(leaves, all))
    }

    /// The junctions, sorted, without which no connected part is large. In the graph that is cut,
    /// all the junctions of a leaf are neighbours, so a cut never runs through a leaf.
    fn cut(&self, positions: &[Point]) -> Vec<u32> {
        let mut members = vec![Vec::new(); self.leaves.len()];
        for (vertex, same) in (0..).zip(self.junctions()) {
            same.iter().for_each(|&(_, place)| members[place as usize].push(vertex));
        }
        let (mut whole, mut neighbours) = (Piece::default(), Vec::new());
        for (vertex, same) in (0..).zip(self.junctions()) {
            neighbours.extend(same.iter().flat_map(|&(_, place)| &members[place as usize]));
            neighbours.sort_unstable();
            neighbours.dedup();
            whole.push(same[0].0, neighbours.drain(..).filter(|&other| other != vertex));
        }
        let is_large =
            |part: &Piece| part.len() > 1 && part.len() * 100 > self.size * LARGE_PERCENT;
        let Some(part) = whole.parts(&[]).into_iter().find(is_large) else { return Vec::new() };
        let junction = |vertex: u32| part.junctions[vertex as usize];
        let mut cut: Vec<u32> = part.best_cut(positions).into_iter().map(junction).collect();
        cut.sort_unstable();
        cut
    }

    /// The groups of leaves that hang together by inner junctions other than `cut`.
    fn groups(&self, cut: &[u32]) -> Vec<Vec<u32>> {
        let mut neighbours = vec![Vec::new(); self.leaves.len()];
        for same in self.junctions().filter(|same| cut.binary_search(&same[0].0).is_err()) {
            for pair in same.windows(2) {
                neighbours[pair[0].1 as usize].push(pair[1].1);
                neighbours[pair[1].1 as usize].push(pair[0].1);
            }
        }
        let mut graph = Piece::default();
        for (&leaf, others) in self.leaves.iter().zip(neighbours) {
            graph.push(leaf, others.into_iter());
        }
        graph.parts(&[]).into_iter().map(|part| part.junctions).collect()
    }
}
