//! The length and the time of every arc of the contraction hierarchy.
//!
//! Short arcs have theirs too. A search tile does not say at which junction a vertex is, so a device
//! that has skipped one arc of a route cannot walk the next.

use std::ops::Range;

use cairnway_formats::page::PageSize;
use cairnway_formats::totals::{self, DraftShortcut, Shelves};

use super::arcs::{StoredArc, StoredArcs, Unpacked};
use crate::parallel;
use crate::preprocess::Prepared;
use crate::roads::Travel;

/// For each vertex, what each of its stored arcs takes towards its head and from its head.
pub(super) struct ShortcutTotals<'a> {
    arcs: &'a StoredArcs<'a>,
    lists: Vec<Box<[[Travel; 2]]>>,
}

impl<'a> ShortcutTotals<'a> {
    pub(super) fn new(profile: &Prepared<'_>, arcs: &'a StoredArcs<'a>) -> Self {
        let mut totals = Self { arcs, lists: Vec::new() };
        for &end in &profile.hierarchy.rounds {
            let first = totals.lists.len();
            let round = parallel::make(end as usize - first, |index| {
                let low = (first + index) as u32;
                arcs.of(low).iter().map(|arc| totals.both_ways(profile, low, arc)).collect()
            });
            totals.lists.extend(round);
        }
        totals
    }

    /// The totals of all less important rounds must be known.
    fn both_ways(&self, profile: &Prepared<'_>, low: u32, arc: &StoredArc) -> [Travel; 2] {
        let (roads, unpacked) = (profile.states.turns.roads, self.arcs.unpack(low, arc));
        let one_way = |up: bool| {
            let [tail, head] = if up { [low, arc.head] } else { [arc.head, low] };
            let state = profile.hierarchy.states[tail as usize];
            match &unpacked {
                &Unpacked::Split(middle) => {
                    self.of(middle, tail, false).plus(self.of(middle, head, true))
                }
                Unpacked::Arms(arms) if up => Travel::along(&profile.states, state, arms),
                Unpacked::Arms(arms) => {
                    let back: Vec<u32> = arms.iter().rev().map(|&arm| roads.twin(arm)).collect();
                    Travel::along(&profile.states, state, &back)
                }
            }
        };
        let first = one_way(arc.up);
        [first, if arc.up && arc.down { one_way(false) } else { first }]
    }

    /// The arc between `low` and `head` that a device takes in this direction.
    fn of(&self, low: u32, head: u32, up: bool) -> Travel {
        let is_it = |arc: &StoredArc| arc.head == head && if up { arc.up } else { arc.down };
        let number = self.arcs.of(low).iter().position(is_it).expect("a split has its halves");
        self.lists[low as usize][number][usize::from(!up)]
    }

    /// The payloads of the section. `pieces` gives a vertex and some of its arcs, and `ranges` has
    /// the pieces of each of the `tiles`, which get the addresses of their records. Returns `None`,
    /// and changes no tile, if an amount or the section is too large to be stored.
    pub(super) fn encode<'p>(
        &self,
        pieces: impl Fn(usize) -> (u32, &'p [StoredArc]) + Sync,
        ranges: &[Range<usize>],
        tiles: &mut [Vec<u8>],
        size: PageSize,
    ) -> Option<Vec<Vec<u8>>> {
        let row = |(vertex, arcs): (u32, &[StoredArc])| -> Option<Vec<DraftShortcut>> {
            let draft = |arc: &StoredArc| {
                let [up, down] = [arc.up, !arc.down].map(|up| self.of(vertex, arc.head, up));
                Some(DraftShortcut { weight: arc.weight, totals: [up.stored()?, down.stored()?] })
            };
            arcs.iter().map(draft).collect()
        };
        let records = parallel::map(ranges, |range| {
            let rows: Option<Vec<_>> = range.clone().map(|piece| row(pieces(piece))).collect();
            rows.map(|rows| totals::encode_tile(&rows))
        });
        let mut shelves = Shelves::new(size);
        let addresses: Option<Vec<_>> =
            records.into_iter().map(|record| shelves.put(&record?)).collect();
        for (tile, address) in tiles.iter_mut().zip(addresses?) {
            totals::set_address(tile, address, size).expect("a tile has room for the address");
        }
        Some(shelves.finish())
    }
}
