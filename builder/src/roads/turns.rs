//! One profile's costs on the edges and at the junctions.

use std::collections::{BTreeMap, BTreeSet};

use cairnway_formats::RoadKind;
use cairnway_formats::road_tile::Turn;
use cairnway_formats::timed::{Effect, Timing};

use super::Roads;
use crate::parallel;

const CLOSED: u32 = u32::MAX;

pub(crate) struct Turns<'r> {
    pub(crate) roads: &'r Roads,
    profile: usize,
    /// The cost of turning round.
    pub(crate) u_turn: u32,
    /// For each arm, the cost of leaving by it.
    costs: Vec<u32>,
    /// The *listed turns*, by entry arm and exit arm: those that differ from [`Turn::usual`], and
    /// that the road tiles therefore store.
    pub(crate) exceptions: BTreeMap<(u32, u32), Turn>,
}

impl<'r> Turns<'r> {
    pub(crate) fn new(roads: &'r Roads, profile: usize) -> Self {
        let (network, rules) = (&roads.network, &roads.network.profiles[profile]);
        let cost = |arm| {
            network.cost(profile, roads.directed(arm)).map_or(CLOSED, |cost| cost.min(CLOSED - 1))
        };
        let costs = parallel::make(roads.arm_count() as usize, |arm| cost(arm as u32));
        let mut turns =
            Self { roads, profile, u_turn: rules.u_turn.cost, costs, exceptions: BTreeMap::new() };

        let barriers: BTreeSet<u32> = rules.barriers.iter().copied().collect();
        let turning_places: BTreeSet<u32> = rules.turning_places.iter().copied().collect();
        let mut special = roads.copies.junctions(network, profile);
        special.extend(barriers.iter().chain(&turning_places));
        for junction in special {
            let is_barrier = barriers.contains(&junction);
            let allows_u_turn = is_barrier || turning_places.contains(&junction);
            for (entry, exit) in turns.pairs(junction).collect::<Vec<_>>() {
                let turn = turns.by_the_rules(profile, [entry, exit], is_barrier, allows_u_turn);
                if turn != turns.usual(entry, exit, |_| true) {
                    turns.exceptions.insert((entry, exit), turn);
                }
            }
        }
        turns
    }

    /// The cost of leaving by `arm`, if the profile may.
    pub(crate) fn cost(&self, arm: u32) -> Option<u32> {
        Some(self.costs[arm as usize]).filter(|&cost| cost != CLOSED)
    }

    /// The part of that cost which grows with the edge's length. Avoiding multiplies only this.
    pub(crate) fn travel(&self, arm: u32) -> u32 {
        let (network, directed) = (&self.roads.network, self.roads.directed(arm));
        let length = network.edges[directed.edge()].length;
        network.rule(self.profile, directed).map_or(0, |rule| rule.cost.over(length))
    }

    /// The time that leaving by `arm` takes, with the turn from `entry` if that is known.
    pub(crate) fn time(&self, entry: Option<u32>, arm: u32) -> u32 {
        let (network, directed) = (&self.roads.network, self.roads.directed(arm));
        let Some(rule) = network.rule(self.profile, directed) else { return u32::MAX };
        let turns_round = entry.filter(|_| self.u_turn != 0).is_some_and(|entry| {
            self.exceptions.get(&(entry, arm)).map_or(entry == arm, |&turn| turn == Turn::Round)
        });
        let turn = if turns_round { network.profiles[self.profile].u_turn.time } else { 0 };
        let moving = rule.time.over(network.edges[directed.edge()].length);
        moving.saturating_add(rule.entry.time).saturating_add(turn)
    }

    /// The class and the flags that the edge has for the profile when it leaves by `arm`.
    pub(crate) fn road(&self, arm: u32) -> RoadKind {
        let (network, directed) = (&self.roads.network, self.roads.directed(arm));
        let style = &network.styles[network.edges[directed.edge()].style as usize];
        style.kind_for(self.profile).travelled(directed.is_backward())
    }

    /// The arms by which only a route with a departure time can leave, unless it turns round.
    pub(crate) fn timed_openings(&self) -> BTreeSet<u32> {
        let all = self.roads.network.profiles[self.profile].timed_restrictions.iter();
        let closed: BTreeSet<_> = (all.filter(|own| own.timing == Timing::untimed(Effect::Closed)))
            .map(|own| (self.roads.arm(own.onto), own.from.map(|it| self.roads.arm(it.reversed()))))
            .collect();
        let is_closed = |&exit: &u32| {
            let mut entries =
                self.roads.siblings(exit).filter(|&it| it != exit && self.can_enter(it));
            closed.contains(&(exit, None)) || entries.all(|it| closed.contains(&(exit, Some(it))))
        };
        closed.iter().map(|&(exit, _)| exit).filter(is_closed).collect()
    }

    pub(crate) fn can_enter(&self, arm: u32) -> bool {
        self.cost(self.roads.twin(arm)).is_some()
    }

    pub(crate) fn is_usable(&self, arm: u32) -> bool {
        self.cost(arm).is_some() || self.can_enter(arm)
    }

    /// Each arm by which the profile can come into `junction`, with each by which it can leave.
    pub(crate) fn pairs(&self, junction: u32) -> impl Iterator<Item = (u32, u32)> {
        let exits = move || self.roads.arms_at(junction).filter(|&arm| self.cost(arm).is_some());
        let entries = self.roads.arms_at(junction).filter(|&arm| self.can_enter(arm));
        entries.flat_map(move |entry| exits().map(move |exit| (entry, exit)))
    }

    /// The cost of the turn from `entry` to `exit`, or `None` if it is forbidden. The profile must
    /// be able to use both arms.
    pub(crate) fn between(&self, entry: u32, exit: u32) -> Option<u32> {
        let listed = self.exceptions.get(&(entry, exit)).copied();
        match listed.unwrap_or_else(|| self.usual(entry, exit, |_| true)) {
            Turn::Free => Some(0),
            Turn::Round => Some(self.u_turn),
            Turn::Forbidden => None,
        }
    }

    /// The turn that the device assumes where none is listed, if the junction had only the arms for
    /// which `counts` is true.
    fn usual(&self, entry: u32, exit: u32, counts: impl Fn(u32) -> bool) -> Turn {
        let arms = self.roads.siblings(entry);
        let mask = |has: &dyn Fn(u32) -> bool| {
            arms.clone()
                .filter(|&arm| counts(arm) && has(arm))
                .map(|arm| 1 << (arm - arms.start))
                .sum()
        };
        let (usable, exits) =
            (mask(&|arm| self.is_usable(arm)), mask(&|arm| self.cost(arm).is_some()));
        Turn::usual(entry - arms.start, exit - arms.start, usable, exits, self.u_turn == 0)
    }

    /// The true turn from `entry` to `exit`, given the turn restrictions and whether the junction
    /// is a barrier or otherwise allows a U-turn.
    fn by_the_rules(
        &self,
        profile: usize,
        [entry, exit]: [u32; 2],
        is_barrier: bool,
        allows_u_turn: bool,
    ) -> Turn {
        let (roads, copies) = (self.roads, &self.roads.copies);
        let real = |arm| roads.arm(copies.original(roads.directed(arm)));
        let onward =
            copies.onward(profile, roads.directed(entry).reversed(), roads.directed(real(exit)));
        match (onward == Some(roads.directed(exit)), is_barrier, real(entry) == real(exit)) {
            (false, ..) | (_, true, false) => Turn::Forbidden,
            (.., true) if allows_u_turn && self.u_turn != 0 => Turn::Round,
            _ => self.usual(real(entry), real(exit), |arm| real(arm) == arm),
        }
    }
}
