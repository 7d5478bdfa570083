//! Decides how each arc of the contraction hierarchy is stored.
//!
//! An arc has a *record* from which a device recovers its roads: either the list of its turns, or
//! the vertex at which it splits into two shorter arcs. An arc and its reverse share one entry if
//! they have the same cost and one record describes both.

use cairnway_formats::bits::BitWriter;
use cairnway_formats::path::{self, MAX_DEPTH, MAX_TURN_BITS, turn_width};
use cairnway_formats::search_tile::VertexId;

use crate::preprocess::{Arc, Prepared, Via};
use crate::{Error, Result, parallel};

/// An arc between a vertex and the more important `head`.
#[derive(Clone, Copy)]
pub(super) struct StoredArc {
    pub(super) head: u32,
    pub(super) weight: u32,
    pub(super) up: bool,
    pub(super) down: bool,
    record: Record,
}

#[derive(Clone, Copy)]
enum Record {
    /// A list of turns that takes `bits` bits. It describes the upward arc if `of_up`, and
    /// otherwise the downward one.
    Turns { of_up: bool, bits: u32 },
    /// Two arcs of `middle`, with at most `depth` splits between this and any list of turns.
    Split { middle: u32, depth: u8 },
}

/// What a device finds in an arc's record.
pub(super) enum Unpacked {
    /// The vertex at which the arc splits.
    Split(u32),
    /// The arms by which its path leaves its junctions, from the less important vertex to the head.
    Arms(Vec<u32>),
}

impl StoredArc {
    /// The length of its record, where ids have `id_bits` bits.
    pub(super) fn record_bits(&self, id_bits: u32) -> u64 {
        let turn_bits =
            if let Record::Turns { bits, .. } = self.record { Some(bits) } else { None };
        path::record_bits(turn_bits, id_bits).into()
    }
}

pub(super) struct StoredArcs<'p> {
    profile: &'p Prepared<'p>,
    listed_turn_bits: u32,
    /// Whether every path costs the same in both directions, so that no arc has to be unpacked to
    /// check that.
    is_reversible: bool,
    /// For each vertex, sorted by head.
    lists: Vec<Vec<StoredArc>>,
}

impl<'p> StoredArcs<'p> {
    pub(super) fn new(profile: &'p Prepared<'p>, listed_turn_bits: u32) -> Result<Self> {
        let (turns, roads) = (&profile.states.turns, profile.states.turns.roads);
        let is_reversible = turns.exceptions.is_empty()
            && (0..roads.arm_count()).all(|arm| turns.cost(arm) == turns.cost(roads.twin(arm)));
        let mut stored = Self { profile, listed_turn_bits, is_reversible, lists: Vec::new() };
        for &end in &profile.hierarchy.rounds {
            let first = stored.lists.len();
            for list in
                parallel::make(end as usize - first, |index| stored.decide((first + index) as u32))
            {
                stored.lists.push(list?);
            }
        }
        Ok(stored)
    }

    pub(super) fn of(&self, vertex: u32) -> &[StoredArc] {
        &self.lists[vertex as usize]
    }

    /// The stored arcs of the vertex `low`. Those of all less important rounds must be decided.
    fn decide(&self, low: u32) -> Result<Vec<StoredArc>> {
        let (hierarchy, mut stored) = (&self.profile.hierarchy, Vec::new());
        for (up, arcs) in [(true, &hierarchy.up), (false, &hierarchy.down)] {
            for arc in &arcs[low as usize] {
                let is_covered = |old: &StoredArc| old.head == arc.other && old.down;
                if !up && stored.iter().any(is_covered) {
                    continue;
                }
                let [tail, head] = if up { [low, arc.other] } else { [arc.other, low] };
                let mut record = self.record([tail, head], arc)?;
                let back = hierarchy.arc(head, tail).filter(|back| up && back.weight == arc.weight);
                let both_ways =
                    back.and_then(|_| self.serving_both_ways([tail, head], arc.weight, record));
                record = both_ways.unwrap_or(record);
                let down = !up || both_ways.is_some();
                stored.push(StoredArc { head: arc.other, weight: arc.weight, up, down, record });
            }
        }
        stored.sort_by_key(|arc| arc.head);
        stored.shrink_to_fit();
        Ok(stored)
    }

    fn record(&self, [tail, head]: [u32; 2], arc: &Arc) -> Result<Record> {
        if let Via::Middle(middle) = arc.via()
            && arc.turn_bits > self.listed_turn_bits
            && let Some(depth) = self.split_depth([tail, middle, head], arc.weight)
        {
            return Ok(Record::Split { middle, depth });
        }
        Error::within(
            arc.turn_bits as usize,
            0..=MAX_TURN_BITS as usize - 8,
            "bits of turns in one shortcut",
        )?;
        let last =
            self.profile.states.turns.roads.siblings(self.profile.hierarchy.states[head as usize]);
        Ok(Record::Turns {
            of_up: tail < head,
            bits: arc.turn_bits + turn_width(last.len() as u32),
        })
    }

    /// The depth of an arc that splits at `middle`. It is `None` unless the two stored halves add
    /// up to `weight` and the depth fits a device's stack.
    fn split_depth(&self, [tail, middle, head]: [u32; 3], weight: u32) -> Option<u8> {
        let first = self.of(middle).iter().find(|arc| arc.head == tail && arc.down)?;
        let second = self.of(middle).iter().find(|arc| arc.head == head && arc.up)?;
        let depth =
            |arc: &StoredArc| if let Record::Split { depth, .. } = arc.record { depth } else { 0 };
        let depth = 1 + depth(first).max(depth(second));
        (first.weight.saturating_add(second.weight) == weight && usize::from(depth) <= MAX_DEPTH)
            .then_some(depth)
    }

    /// A record for both directions, if `record` of the arc from `tail` to `head`, read backwards,
    /// describes a legal path that also costs `weight`.
    fn serving_both_ways(
        &self,
        [tail, head]: [u32; 2],
        weight: u32,
        record: Record,
    ) -> Option<Record> {
        if let Record::Split { middle, depth } = record {
            let back = self.split_depth([head, middle, tail], weight)?;
            return Some(Record::Split { middle, depth: depth.max(back) });
        }
        if self.is_reversible {
            return Some(record);
        }
        let (states, roads) = (&self.profile.states, self.profile.states.turns.roads);
        let back = |total: u32, arm: u32| {
            let is_plain =
                [arm, roads.twin(arm)].iter().all(|&arm| !states.is_expanded(roads.junction(arm)));
            Some(total.saturating_add(states.turns.cost(roads.twin(arm)).filter(|_| is_plain)?))
        };
        (self.arms(tail, head).into_iter().try_fold(0, back)? == weight).then_some(record)
    }

    /// The arms by which the hierarchy's arc from `tail` to `head` leaves its junctions.
    fn arms(&self, tail: u32, head: u32) -> Vec<u32> {
        let (hierarchy, roads) = (&self.profile.hierarchy, self.profile.states.turns.roads);
        let (mut arms, mut open) = (Vec::with_capacity(64), Vec::with_capacity(16));
        open.push((tail, head));
        while let Some((tail, head)) = open.pop() {
            match hierarchy
                .arc(tail, head)
                .expect("a middle keeps the halves of its shortcuts")
                .via()
            {
                Via::Middle(middle) => open.extend([(middle, head), (tail, middle)]),
                Via::Walk(walk) => {
                    let mut at = hierarchy.states[tail as usize];
                    for &exit in hierarchy.walks.get(walk) {
                        let arm = roads.siblings(at).start + u32::from(exit);
                        arms.push(arm);
                        at = roads.twin(arm);
                    }
                }
            }
        }
        arms
    }

    /// What the record of `arc` says. The arc belongs to the vertex `low`.
    pub(super) fn unpack(&self, low: u32, arc: &StoredArc) -> Unpacked {
        let roads = self.profile.states.turns.roads;
        match arc.record {
            Record::Split { middle, .. } => Unpacked::Split(middle),
            Record::Turns { of_up: true, .. } => Unpacked::Arms(self.arms(low, arc.head)),
            Record::Turns { of_up: false, .. } => Unpacked::Arms(
                self.arms(arc.head, low).into_iter().rev().map(|arm| roads.twin(arm)).collect(),
            ),
        }
    }

    /// Encodes the records of `arcs`, which belong to the vertex `low`. `id` gives a vertex's
    /// stored id, which has `id_bits` bits.
    pub(super) fn encode(
        &self,
        low: u32,
        arcs: &[StoredArc],
        id: impl Fn(u32) -> VertexId,
        id_bits: u32,
    ) -> BitWriter {
        let (roads, mut stream) = (self.profile.states.turns.roads, BitWriter::default());
        for arc in arcs {
            let arms = match self.unpack(low, arc) {
                Unpacked::Split(middle) => {
                    path::encode_split(&mut stream, id(middle), id_bits);
                    continue;
                }
                Unpacked::Arms(arms) => arms,
            };
            let (mut turns, mut entry) = (BitWriter::default(), 0);
            let width = |arm: u32| turn_width(roads.siblings(arm).len() as u32);
            for &arm in &arms {
                turns.push(entry ^ roads.number(arm), width(arm));
                entry = roads.number(roads.twin(arm));
            }
            turns.push(entry, width(roads.twin(arms[arms.len() - 1])));
            path::encode_turns(&mut stream, &turns);
        }
        stream
    }
}
