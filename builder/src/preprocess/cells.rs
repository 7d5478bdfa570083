//! Cuts a profile's roads into cells of bounded size.
//!
//! The junctions in a cell, most of all, are stored only in the road tiles. A search leaves the
//! cell by the junctions round it, so the size of a cell bounds the labels that it needs to.

use super::Point;
use super::cut::Piece;
use crate::roads::Turns;
use crate::{Progress, parallel};

const BETWEEN: u32 = u32::MAX;
const UNUSED: u32 = u32::MAX - 1;

pub(crate) struct Cells {
    /// For each junction, its cell; or that it is between cells; or that the profile has no use
    /// for it.
    cells: Vec<u32>,
    count: usize,
}

impl Cells {
    pub(super) fn cut(
        turns: &Turns<'_>,
        places: &[Point],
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
                cells[junction as usize] = if most == 0 { BETWEEN } else { junction };
            }
        }
        if most == 0 {
            return Self { cells, count: 0 };
        }
        let between = dissect(whole.parts(&[]), places, most, progress);
        between.iter().for_each(|&junction| cells[junction as usize] = BETWEEN);

        // A cut that looked needed may lie between cells so small that they can be one.
        let mut sets = Sets { parents: cells, sizes: vec![1; whole.len()] };
        for junction in 0..whole.len() {
            sets.join(junction, whole.neighbours(junction), usize::MAX);
        }
        for &junction in between.iter().rev() {
            sets.parents[junction as usize] = junction;
            if !sets.join(junction as usize, whole.neighbours(junction as usize), most) {
                sets.parents[junction as usize] = BETWEEN;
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

    pub(crate) fn is_between(&self, junction: u32) -> bool {
        self.cells[junction as usize] == BETWEEN
    }

    /// How many junctions the profile uses.
    pub(crate) fn used(&self) -> usize {
        self.cells.iter().filter(|&&cell| cell != UNUSED).count()
    }
}

/// The junctions without which no connected part of `pieces` has more than `most`.
fn dissect(
    mut pieces: Vec<Piece>,
    places: &[Point],
    most: usize,
    progress: &dyn Progress,
) -> Vec<u32> {
    let mut between = Vec::new();
    while !pieces.is_empty() {
        let split = |piece: &Piece| -> (Vec<u32>, Vec<Piece>) {
            let cut = if piece.len() > most { piece.cut(places) } else { Vec::new() };
            let (mut parts, junction) =
                (piece.parts(&cut), |&vertex: &u32| piece.junctions[vertex as usize]);
            parts.retain(|part| part.len() > most);
            progress.advance((piece.len() - parts.iter().map(Piece::len).sum::<usize>()) as u64);
            (cut.iter().map(junction).collect(), parts)
        };
        let (cuts, parts): (Vec<_>, Vec<_>) = parallel::map(&pieces, split).into_iter().unzip();
        between.extend(cuts.into_iter().flatten());
        pieces = parts.into_iter().flatten().collect();
    }
    between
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
                BETWEEN | UNUSED => return None,
                parent if parent == junction => return Some(junction),
                parent => junction = parent,
            }
        }
    }

    /// Makes one set of those of `junction` and `neighbours`, unless it would have more than `most`.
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
