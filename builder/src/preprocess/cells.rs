//! Cuts a profile's road graph into cells of bounded size.
//!
//! A cell is a connected set of junctions. No edge joins two cells: they are separated by *boundary
//! junctions*, which belong to no cell. Most junctions are inside a cell and are stored only in the
//! road tiles. A search runs on the road graph only until it reaches the boundary of its cell, so
//! the size of a cell limits the memory for that part of the search.

use super::Point;
use super::cut::Piece;
use crate::roads::Turns;
use crate::{Progress, parallel};

const BOUNDARY: u32 = u32::MAX;
const UNUSED: u32 = u32::MAX - 1;

pub(crate) struct Cells {
    /// For each junction, the number of its cell, or `BOUNDARY`, or `UNUSED` if the profile can use
    /// none of its edges.
    cells: Vec<u32>,
    count: usize,
}

impl Cells {
    /// Makes cells of at most `most` junctions. With 0, every used junction is a boundary junction.
    pub(super) fn cut(
        turns: &Turns<'_>,
        positions: &[Point],
        most: usize,
        progress: &dyn Progress,
    ) -> Self {
        let (roads, mut whole) = (turns.roads, Piece::default());
        let mut cells = vec![UNUSED; roads.junction_count() as usize];
        for junction in 0..roads.junction_count() {
            let arms = || roads.arms_at(junction).filter(|&arm| turns.is_usable(arm));
            let others = arms().map(|arm| roads.junction(roads.twin(arm)));
            whole.push(junction, others.filter(|&other| other != junction));
            if arms().next().is_some() {
                cells[junction as usize] = if most == 0 { BOUNDARY } else { junction };
            }
        }
        if most == 0 {
            return Self { cells, count: 0 };
        }
        let boundary = dissect(whole.parts(&[]), positions, most, progress);
        boundary.iter().for_each(|&junction| cells[junction as usize] = BOUNDARY);

        // Later cuts may have left the cells on both sides of an earlier cut so small that they fit
        // in one. Merge those, which turns the boundary junction between them into an inner one.
        let mut sets = Sets { parents: cells, sizes: vec![1; whole.len()] };
        for junction in 0..whole.len() {
            sets.join(junction, whole.neighbours(junction), usize::MAX);
        }
        for &junction in boundary.iter().rev() {
            sets.parents[junction as usize] = junction;
            if !sets.join(junction as usize, whole.neighbours(junction as usize), most) {
                sets.parents[junction as usize] = BOUNDARY;
            }
        }
        sets.number()
    }

    pub(crate) fn count(&self) -> usize {
        self.count
    }

    /// The cell that `junction` is inside.
    pub(crate) fn of(&self, junction: u32) -> Option<u32> {
        Some(self.cells[junction as usize]).filter(|&cell| cell < UNUSED)
    }

    pub(crate) fn is_boundary(&self, junction: u32) -> bool {
        self.cells[junction as usize] == BOUNDARY
    }

    /// How many junctions the profile uses.
    pub(crate) fn used(&self) -> usize {
        self.cells.iter().filter(|&&cell| cell != UNUSED).count()
    }
}

/// Cuts `pieces` again and again until no connected part has more than `most` junctions. Returns
/// the junctions that were cut out.
fn dissect(
    mut pieces: Vec<Piece>,
    positions: &[Point],
    most: usize,
    progress: &dyn Progress,
) -> Vec<u32> {
    let mut boundary = Vec::new();
    while !pieces.is_empty() {
        let split = |piece: &Piece| -> (Vec<u32>, Vec<Piece>) {
            let cut = if piece.len() > most { piece.cut(positions) } else { Vec::new() };
            let (mut parts, junction) =
                (piece.parts(&cut), |&vertex: &u32| piece.junctions[vertex as usize]);
            parts.retain(|part| part.len() > most);
            progress.advance((piece.len() - parts.iter().map(Piece::len).sum::<usize>()) as u64);
            (cut.iter().map(junction).collect(), parts)
        };
        let (cuts, parts): (Vec<_>, Vec<_>) = parallel::map(&pieces, split).into_iter().unzip();
        boundary.extend(cuts.into_iter().flatten());
        pieces = parts.into_iter().flatten().collect();
    }
    boundary
}

/// Disjoint sets of the junctions that are inside cells.
struct Sets {
    parents: Vec<u32>,
    sizes: Vec<u32>,
}

impl Sets {
    fn root(&self, mut junction: u32) -> Option<u32> {
        loop {
            match self.parents[junction as usize] {
                BOUNDARY | UNUSED => return None,
                parent if parent == junction => return Some(junction),
                parent => junction = parent,
            }
        }
    }

    /// Merges the sets of `junction` and its `neighbours`, unless the result would have more than
    /// `most` members. Returns whether it did.
    fn join(&mut self, junction: usize, neighbours: &[u32], most: usize) -> bool {
        let Some(own) = self.root(junction as u32) else { return false };
        let mut roots: Vec<u32> =
            neighbours.iter().filter_map(|&other| self.root(other)).chain([own]).collect();
        roots.sort_unstable_by_key(|&root| (self.sizes[root as usize], root));
        roots.dedup();
        let size: u32 = roots.iter().map(|&root| self.sizes[root as usize]).sum();
        let largest = roots[roots.len() - 1];
        if size as usize <= most {
            roots.iter().for_each(|&root| self.parents[root as usize] = largest);
            self.sizes[largest as usize] = size;
        }
        size as usize <= most
    }

    /// Numbers the sets from 0, as cells.
    fn number(self) -> Cells {
        let (mut numbers, mut count) = (vec![UNUSED; self.parents.len()], 0);
        let number = |junction: u32| match self.root(junction) {
            None => self.parents[junction as usize],
            Some(root) => {
                if numbers[root as usize] == UNUSED {
                    (numbers[root as usize], count) = (count as u32, count + 1);
                }
                numbers[root as usize]
            }
        };
        let cells = (0..self.parents.len() as u32).map(number).collect();
        Cells { cells, count }
    }
}
