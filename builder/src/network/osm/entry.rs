//! Computes what each profile pays on entering each edge, and with that the edges' styles.
//!
//! Destination-only and private roads should be used only at the ends of a route. So a route pays a
//! large penalty when it enters a road whose access [`Level`] is stricter than that of the road
//! before. A route that cuts through such roads pays it, and a public detour does not. A route that
//! ends among them pays it whichever way it comes, so the penalty does not affect its choice.

use cairnway_formats::{Rate, RoadClass, RoadFlags, Rule};

use super::fold::Draft;
use super::interner::Interner;
use super::junctions::{Arrivals, Junctions, both_ways};
use crate::network::sets::DisjointSets;
use crate::network::{Directed, Network, Profile, Style};
use crate::profile::{Level, Manner, ProfileSpec};

/// Decimetres of road from which a connected part counts as a network in its own right.
const OWN_NETWORK: u64 = 500_000;

pub(super) fn price(draft: Draft<'_>, profiles: &[ProfileSpec]) -> Network {
    let arrivals = Arrivals::new(&draft.network);
    let pricers: Vec<Pricer<'_>> = (profiles.iter().enumerate())
        .map(|(profile, spec)| {
            let junctions = Junctions { draft: &draft, arrivals: &arrivals, profile };
            let pricer = Pricer { junctions, spec, zones: vec![] };
            Pricer { zones: pricer.zones(), ..pricer }
        })
        .collect();
    let mut styles = Interner::default();
    let edges = 0..draft.network.edges.len() as u32;
    let numbers: Vec<u32> = edges.map(|edge| styles.number(&style(&pricers, edge))).collect();
    let profiles = pricers.iter().map(Pricer::profile).collect();

    let mut network = Network { styles: styles.into_values(), profiles, ..draft.network };
    network.edges.iter_mut().zip(numbers).for_each(|(edge, style)| edge.style = style);
    network
}

fn style(pricers: &[Pricer<'_>], edge: u32) -> Style {
    let rules = |pricer: &Pricer<'_>| both_ways(edge).map(|directed| pricer.rule(directed));
    let mut style = Style {
        kind: pricers[0].junctions.kind(Directed::new(edge, false)),
        rules: pricers.iter().map(rules).collect(),
        flags: pricers.iter().map(|pricer| pricer.flags(edge)).collect(),
    };
    let mut users = style.flags.iter().zip(&style.rules).filter(|(_, rules)| **rules != [None; 2]);
    if users.all(|(flags, _)| flags.any(RoadFlags::TOLL)) {
        style.kind.flags = style.kind.flags | RoadFlags::TOLL;
    }
    style
}

struct Pricer<'a> {
    junctions: Junctions<'a>,
    spec: &'a ProfileSpec,
    /// For each edge, the level that a route on it has already paid for or started in.
    zones: Vec<Level>,
}

impl Pricer<'_> {
    /// The draft's profile, completed with the rules that come from the tags of ways and nodes.
    fn profile(&self) -> Profile {
        let (junctions, u_turn) = (self.junctions, self.spec.u_turn());
        let mut profile = Profile {
            name: self.spec.name().to_owned(),
            u_turn,
            stored_kinds: self.spec.stored_kinds(),
            barriers: junctions.barriers(),
            turning_places: if u_turn.cost == 0 { Vec::new() } else { junctions.turning_places() },
            ..junctions.draft.network.profiles[junctions.profile].clone()
        };
        profile.turn_restrictions.extend(junctions.turns_against_roundabouts(self.spec));
        profile.timed_restrictions.extend(junctions.timed_restrictions());
        profile.timed_restrictions.sort_unstable();
        profile.timed_restrictions.dedup();
        profile
    }

    /// The flags of `edge` that depend on the profile.
    fn flags(&self, edge: u32) -> RoadFlags {
        let (junctions, both) = (self.junctions, both_ways(edge));
        // A booth makes toll roads of the edges that meet at it, unless their own tags say no.
        let has_booth =
            both.iter().any(|&end| junctions.crossing(junctions.draft.network.tail(end)).toll);
        let pays = |directed| Some(junctions.passage(directed)?.toll.unwrap_or(has_booth));
        let mut flags = match both.map(pays) {
            [Some(true), Some(false)] => RoadFlags::TOLL | RoadFlags::TOLL_ONE_WAY,
            [Some(false), Some(true)] => RoadFlags::TOLL_ONE_WAY,
            [Some(true), _] | [_, Some(true)] => RoadFlags::TOLL,
            _ => RoadFlags::default(),
        };
        for (directed, push) in
            both.into_iter().zip([RoadFlags::PUSH_FORWARD, RoadFlags::PUSH_BACKWARD])
        {
            let Some(passage) = junctions.passage(directed) else { continue };
            if passage.manner != Manner::Ordinary {
                flags = flags | push;
            }
        }
        flags
    }

    fn rule(&self, directed: Directed) -> Option<Rule> {
        let (junctions, draft) = (self.junctions, self.junctions.draft);
        let (passage, junction) = (junctions.passage(directed)?, draft.network.tail(directed));
        let crossing = junctions.crossing(junction);
        let mut entry = crossing.charges[usize::from(draft.against_way[directed.index()])];

        // A rule does not know which edge a route came by, so it charges for the edge that would
        // pay most. A U-turn is not considered, since that route has already paid for this edge.
        let entries = junctions
            .entries(junction)
            .filter(|&before| before != directed.reversed() && !crossing.blocked);
        let before = entries
            .clone()
            .filter_map(|before| Some((junctions.passage(before)?, self.zones[before.edge()])));
        if before.clone().any(|(before, _)| before.wait != passage.wait) {
            entry = entry.plus(passage.wait);
        }
        if let Some(paid) = before.map(|(before, zone)| before.level.max(zone)).min() {
            let due = self.spec.access_penalty(passage.level.max(crossing.level));
            entry.cost += due.saturating_sub(self.spec.access_penalty(paid));
        }
        let mut rule = Rule { entry, ..self.spec.rule(passage) };
        let leaving = self.spec.leave_motorway();
        if leaving.cost > 0 {
            if entries.clone().any(|before| self.leaves_motorway(before, directed)) {
                rule.entry = rule.entry.plus(leaving);
            }
            rule.cost = self.bypassed_rates(directed).fold(rule.cost, Rate::max);
        }
        Some(rule)
    }

    fn is_ramp(&self, edge: Directed) -> bool {
        self.junctions.kind(edge).flags.any(RoadFlags::LINK)
    }

    /// Whether `edge` is the through lanes of a motorway or a trunk road.
    fn is_through(&self, edge: Directed) -> bool {
        let class = self.junctions.kind(edge).class;
        matches!(class, RoadClass::Motorway | RoadClass::Trunk) && !self.is_ramp(edge)
    }

    /// Whether the turn from `before` into `next` leaves the through lanes of a motorway, or of a
    /// trunk road by a ramp. Where those lanes end there is no choice, so that does not count.
    fn leaves_motorway(&self, before: Directed, next: Directed) -> bool {
        let junctions = self.junctions;
        let mut exits = junctions.exits(junctions.draft.network.tail(next));
        self.is_through(before)
            && !self.is_through(next)
            && (self.is_ramp(next) || junctions.kind(before).class == RoadClass::Motorway)
            && exits.any(|exit| exit != before.reversed() && self.is_through(exit))
    }

    /// If `edge` is a ramp, the costs per length of the through lanes that it forks from or merges
    /// with. A ramp costs no less, or a long pair of them would pass a slow stretch of motorway.
    fn bypassed_rates(&self, edge: Directed) -> impl Iterator<Item = Rate> {
        let (junctions, network) = (self.junctions, &self.junctions.draft.network);
        let beside =
            junctions.exits(network.tail(edge)).chain(junctions.entries(network.head(edge)));
        let through = beside.filter(move |&other| self.is_ramp(edge) && self.is_through(other));
        through.filter_map(move |other| Some(self.spec.rule(junctions.passage(other)?).cost))
    }

    /// For each edge, the least strict level at which it is connected to the main road network.
    ///
    /// An untagged car park inside a private estate thereby counts as private, so a route to a
    /// house beyond it is not charged a second time.
    fn zones(&self) -> Vec<Level> {
        let edges = &self.junctions.draft.network.edges;
        let whole = self.components(Level::Private);
        let mut zones = vec![Level::Private; edges.len()];
        for level in [Level::Destination, Level::Public] {
            let components = self.components(level);
            let within = || {
                (0..edges.len()).filter(|&e| self.junctions.level(e).is_some_and(|l| l <= level))
            };
            let mut lengths = vec![0u64; edges.len()];
            within().for_each(|edge| {
                lengths[components[edge] as usize] += u64::from(edges[edge].length)
            });
            let length = |edge: usize| lengths[components[edge] as usize];
            let mut longest = vec![0u64; edges.len()];
            for edge in within() {
                let longest = &mut longest[whole[edge] as usize];
                *longest = length(edge).max(*longest);
            }
            (within()
                .filter(|&edge| length(edge) >= longest[whole[edge] as usize].min(OWN_NETWORK)))
            .for_each(|edge| zones[edge] = level);
        }
        zones
    }

    /// The connected components of the edges and junctions that are no stricter than `level`. For
    /// each edge, the result has one edge that represents its component.
    fn components(&self, level: Level) -> Vec<u32> {
        let mut sets = DisjointSets::new(self.junctions.draft.usages.len());
        for junction in self.junctions.all() {
            let crossing = self.junctions.crossing(junction);
            let edges = self.junctions.arms(junction).map(|directed| directed.edge());
            let mut open =
                edges.filter(|&edge| self.junctions.level(edge).is_some_and(|own| own <= level));
            if let Some(first) =
                open.next().filter(|_| !crossing.blocked && crossing.level <= level)
            {
                open.for_each(|edge| sets.join(first, edge));
            }
        }
        sets.roots()
    }
}
