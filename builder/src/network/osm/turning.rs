//! The rules for turning that follow from the roads themselves, and not from a relation.

use cairnway_formats::timed::{Effect, Timing};
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, flat};

use super::junctions::{Junctions, both_ways};
use crate::network::{Directed, TimedRestriction};
use crate::profile::{Level, Manner, ProfileSpec};

impl Junctions<'_> {
    /// The junctions that the profile can reach but not pass.
    pub fn barriers(self) -> Vec<u32> {
        let is_barrier = |&at: &u32| self.crossing(at).blocked && self.arms(at).next().is_some();
        self.all().filter(is_barrier).collect()
    }

    /// The timed restrictions that come from the tags of ways and nodes.
    pub fn timed_restrictions(self) -> Vec<TimedRestriction> {
        let mut all = Vec::new();
        for onto in (0..self.draft.usages.len() as u32).flat_map(both_ways) {
            let Some(passage) = self.passage(onto) else { continue };
            let restriction = |from| move |&timing| TimedRestriction { onto, from, timing };
            let junction = self.draft.network.tail(onto);
            let entries = self.entries(junction).filter(|&from| from != onto.reversed());
            // Like a plain charge, a timed one is due only where the restricted roads begin.
            let is_due = |timing: &&Timing| {
                let level = match timing.effect {
                    Effect::Destination => Level::Destination,
                    Effect::Private => Level::Private,
                    _ => return true,
                };
                let mut before = entries.clone().filter_map(|from| self.passage(from));
                before.any(|before| before.level < level && !before.timings.contains(timing))
            };
            all.extend(passage.timings.iter().filter(is_due).map(restriction(None)));
            // A route may still turn round at a closed gate.
            let at_gate = &self.crossing(junction).timings;
            if !at_gate.is_empty() {
                all.extend(entries.flat_map(|from| at_gate.iter().map(restriction(Some(from)))));
            }
        }
        all
    }

    /// The junctions in the middle of a road that are dead ends in effect, so that a route must be
    /// able to turn round there. The road goes on only as a one-way street from which there is no
    /// way back, or with stricter access.
    pub fn turning_places(self) -> Vec<u32> {
        let components = self.strong_components();
        let component = |junction: u32| components[junction as usize];
        let is_dead_end = |junction: u32, arrival: Directed, onward: Directed| {
            let passages = [arrival, arrival.reversed(), onward].map(|edge| self.passage(edge));
            let [Some(before), Some(_), Some(after)] = passages else { return false };
            after.level.max(self.crossing(junction).level) > before.level
                || self.passage(onward.reversed()).is_none()
                    && component(self.draft.network.head(onward)) != component(junction)
        };
        let is_turning_place = |&junction: &u32| {
            let mut arms = self.arms(junction);
            let (Some(a), Some(b), None) = (arms.next(), arms.next(), arms.next()) else {
                return false;
            };
            is_dead_end(junction, a, b.reversed()) || is_dead_end(junction, b, a.reversed())
        };
        self.all().filter(|&at| !self.crossing(at).blocked).filter(is_turning_place).collect()
    }

    /// For each junction, one junction that stands for its strongly connected component, by
    /// Kosaraju's algorithm. No path goes on from a barrier.
    fn strong_components(self) -> Vec<u32> {
        let (network, count) = (&self.draft.network, self.all().len());
        let is_open = |&junction: &u32| !self.crossing(junction).blocked;
        let (mut is_new, mut finished, mut stack) = (vec![true; count], Vec::new(), Vec::new());
        // An entry is a junction, and whether everything beyond it has been visited.
        for root in self.all() {
            stack.push((root, false));
            while let Some((junction, is_done)) = stack.pop() {
                if is_done {
                    finished.push(junction);
                } else if std::mem::take(&mut is_new[junction as usize]) {
                    stack.push((junction, true));
                    let exits = self.exits(junction).filter(|_| is_open(&junction));
                    let heads = exits.map(|exit| network.head(exit));
                    stack.extend(
                        heads.filter(|&head| is_new[head as usize]).map(|head| (head, false)),
                    );
                }
            }
        }
        let (mut components, mut stack) = (vec![u32::MAX; count], Vec::new());
        for root in finished.into_iter().rev() {
            stack.push(root);
            while let Some(junction) = stack.pop() {
                if components[junction as usize] == u32::MAX {
                    components[junction as usize] = root;
                    let tails = self.entries(junction).map(|entry| network.tail(entry));
                    stack.extend(tails.filter(is_open));
                }
            }
        }
        components
    }

    /// The turns that would go against the flow of a roundabout.
    ///
    /// An entry and an exit may meet the ring at one node. If the exit lies upstream of the entry,
    /// the only way from one to the other is round the ring. The same goes for leaving by the road
    /// of arrival. Where the map lacks part of the ring, nothing is forbidden.
    pub fn turns_against_roundabouts(self, spec: &ProfileSpec) -> Vec<Vec<Directed>> {
        let is_ring = |&edge: &Directed| self.kind(edge).flags.any(RoadFlags::ROUNDABOUT);
        let is_one_way = |&edge: &Directed| self.passage(edge.reversed()).is_none();
        // Paths meet a roundabout at its kerb, and those who push are on foot.
        let is_carriageway = |&edge: &Directed| {
            use RoadClass::{Cycleway, Path, Steps};
            !is_ring(&edge)
                && !matches!(self.kind(edge).class, Cycleway | Path | Steps)
                && self.passage(edge).is_some_and(|passage| passage.manner == Manner::Ordinary)
        };
        let mut turns = Vec::new();
        for junction in self.all() {
            let (entries, exits) = (self.entries(junction), self.exits(junction));
            let Some(upstream) = entries.clone().filter(is_ring).find(is_one_way) else { continue };
            let Some(downstream) = exits.clone().filter(is_ring).find(is_one_way) else { continue };
            let Some(lap) = self.lap(downstream, spec) else { continue };
            // Where a lap is cheaper no route turns round, and a restriction would only take space.
            let forbids_u_turn = lap >= spec.u_turn().cost;
            let start = self.angle(upstream.reversed());
            let from_upstream = |edge| (self.angle(edge) - start).rem_euclid(360.0);
            let end = from_upstream(downstream);
            // The side of the ring that an arm is on, and its angle from the upstream arm there.
            let place = |edge| match from_upstream(edge) {
                angle if angle < end => (false, angle),
                angle => (true, 360.0 - angle),
            };
            for entry in entries.filter(is_carriageway) {
                let (side, angle) = place(entry.reversed());
                let is_upstream = |&exit: &Directed| {
                    exit == entry.reversed() && forbids_u_turn
                        || place(exit).0 == side && place(exit).1 < angle
                };
                let against = exits.clone().filter(is_carriageway).filter(is_upstream);
                turns.extend(against.map(|exit| vec![entry, exit]));
            }
        }
        turns
    }

    /// The cost of going once round the roundabout that `first` is part of, if it is complete.
    fn lap(self, first: Directed, spec: &ProfileSpec) -> Option<u32> {
        /// More edges than any real roundabout has.
        const LONGEST: usize = 200;
        let (network, mut edge, mut cost) = (&self.draft.network, first, 0u32);
        for _ in 0..LONGEST {
            let rule = spec.rule(self.passage(edge)?);
            cost = cost.saturating_add(rule.cost.over(network.edges[edge.edge()].length));
            if network.head(edge) == network.tail(first) {
                return Some(cost);
            }
            let is_next = |&next: &Directed| {
                next != edge.reversed() && self.kind(next).flags.any(RoadFlags::ROUNDABOUT)
            };
            edge = self.exits(network.head(edge)).find(is_next)?;
        }
        None
    }

    /// The direction in which `directed` sets off, in degrees anticlockwise from east.
    fn angle(self, directed: Directed) -> f64 {
        let network = &self.draft.network;
        let at = |junction: u32| network.junctions[junction as usize].at;
        let mut shape = network.shape(&network.edges[directed.edge()]).iter().copied();
        let start = at(network.tail(directed));
        let differs = |&point: &Coordinate| point != start;
        let next = if directed.is_backward() { shape.rfind(differs) } else { shape.find(differs) };
        let [east, north] = flat::offset(start, next.unwrap_or(at(network.head(directed))));
        libm::atan2(north, east).to_degrees()
    }
}
