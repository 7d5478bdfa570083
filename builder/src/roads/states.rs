//! The graph that preprocessing works on.
//!
//! Most junctions are a single *state*. A junction is *expanded* into one state for each arm of
//! arrival only where a turn restriction makes the arm matter. That keeps the graph small.
//!
//! The price is that a junction with one state cannot charge for a U-turn. This never changes the
//! cheapest cost. A route that turns round there goes out from some junction J and comes back to it
//! along the same edges, and there are two cases:
//!
//! - J has no listed turns (see [`Turns::exceptions`]). Then the route may leave out the excursion,
//!   and is cheaper without it.
//! - J has listed turns. Then the junctions beyond it are expanded too, up to where going there and
//!   back from a legal place for a U-turn costs more than the U-turn's charge. Turning at that
//!   legal place is then cheaper than the free turn farther on.

use std::collections::{BTreeSet, HashMap};

use super::Turns;

/// The states of one profile, and the moves between them.
pub(crate) struct States<'r> {
    pub(crate) turns: Turns<'r>,
    /// For each junction, whether it has a state for each arm.
    expanded: Vec<bool>,
    /// For each arm, the state that leaving by it leads to. A state is named by the arm of
    /// arrival, or by the first arm of a junction that is not expanded.
    heads: Vec<u32>,
}

/// A turn and the edge after it, which lead from one state to the next.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    /// The arm by which it leaves.
    pub(crate) arm: u32,
    pub(crate) head: u32,
    pub(crate) cost: u32,
}

impl<'r> States<'r> {
    pub(crate) fn new(turns: Turns<'r>) -> Self {
        let roads = turns.roads;
        let listed: BTreeSet<u32> =
            turns.exceptions.keys().map(|&(arm, _)| roads.junction(arm)).collect();
        let mut expanded = vec![false; roads.junction_count() as usize];
        for &junction in &listed {
            expanded[junction as usize] = true;
            for arm in roads.arms_at(junction).filter(|&arm| invites_u_turn(&turns, arm)) {
                expand_beyond(&turns, arm, &listed, &mut expanded);
            }
        }
        let head = |arm| {
            let entry = roads.twin(arm);
            if expanded[roads.junction(entry) as usize] {
                entry
            } else {
                roads.siblings(entry).start
            }
        };
        let heads = (0..roads.arm_count()).map(head).collect();
        Self { turns, expanded, heads }
    }

    pub(crate) fn is_expanded(&self, junction: u32) -> bool {
        self.expanded[junction as usize]
    }

    /// The states of `junction`.
    pub(crate) fn at(&self, junction: u32) -> impl Iterator<Item = u32> {
        let (arms, is_expanded) = (self.turns.roads.arms_at(junction), self.is_expanded(junction));
        let first = arms.start;
        arms.filter(move |&arm| if is_expanded { self.turns.can_enter(arm) } else { arm == first })
    }

    /// The move from `state` that leaves by `arm`, if there is one.
    #[inline]
    pub(crate) fn by(&self, state: u32, arm: u32) -> Option<Move> {
        let mut cost = self.turns.cost(arm)?;
        if self.is_expanded(self.turns.roads.junction(state)) {
            cost = cost.saturating_add(self.turns.between(state, arm)?);
        }
        Some(Move { arm, head: self.heads[arm as usize], cost })
    }

    pub(crate) fn moves(&self, state: u32) -> impl Iterator<Item = Move> {
        self.turns.roads.siblings(state).filter_map(move |arm| self.by(state, arm))
    }
}

/// Whether leaving by `arm`, turning round and coming back could avoid a forbidden or charged turn
/// at the arm's junction.
fn invites_u_turn(turns: &Turns<'_>, arm: u32) -> bool {
    let is_two_way = turns.cost(arm).is_some() && turns.can_enter(arm);
    let mut pairs = turns.pairs(turns.roads.junction(arm));
    turns.u_turn != 0
        && is_two_way
        && pairs.any(|(entry, exit)| {
            let detour = turns.between(entry, arm).zip(turns.between(arm, exit));
            let direct = turns.between(entry, exit);
            detour.is_some_and(|(out, back)| {
                direct.is_none_or(|direct| direct > out.saturating_add(back))
            })
        })
}

/// Expands the junctions beyond `arm` at which a free U-turn might be cheaper than a charged one.
fn expand_beyond(turns: &Turns<'_>, arm: u32, listed: &BTreeSet<u32>, expanded: &mut [bool]) {
    let roads = turns.roads;
    // Each entry is an arm to leave by and, once a legal place for a U-turn has been passed, the
    // cost of going from that place to the arm's junction and back.
    let mut open: Vec<(u32, Option<u32>)> = vec![(arm, None)];
    let mut least: HashMap<u32, Option<u32>> = HashMap::new();
    while let Some((arm, round_trip)) = open.pop() {
        let entry = roads.twin(arm);
        let Some((there, back)) = turns.cost(arm).zip(turns.cost(entry)) else { continue };
        let round_trip = round_trip.map(|trip| trip.saturating_add(there).saturating_add(back));
        let junction = roads.junction(entry);
        if listed.contains(&junction)
            || round_trip > Some(turns.u_turn)
            || least.get(&entry).is_some_and(|&least| least <= round_trip)
        {
            continue;
        }
        least.insert(entry, round_trip);
        expanded[junction as usize] = true;
        let round_trip = round_trip.or(turns.between(entry, entry).map(|_| 0));
        open.extend(
            roads.siblings(entry).filter(|&exit| exit != entry).map(|exit| (exit, round_trip)),
        );
    }
}
