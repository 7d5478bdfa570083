//! Computes what each profile pays on entering each edge, and with that the edges' styles.
//!
//! Destination-only and private roads should be used only at the ends of a route. So a route pays a
//! large penalty when it enters a road whose access [`Level`] is stricter than that of the road
//! before. A route that cuts through such roads pays it, and a public detour does not. A route that
//! ends among them pays it whichever way it comes, so the penalty does not affect its choice.

use cairnway_formats::Rule;

use super::fold::Draft;
use super::interner::Interner;
use crate::network::{Directed, Network, Style};
use crate::profile::{Crossing, Level, Passage, ProfileSpec};

/// Decimetres of road from which a connected part counts as a network in its own right.
const OWN_NETWORK: u64 = 500_000;

pub(super) fn price(draft: Draft<'_>, profiles: &[ProfileSpec]) -> Network {
    let count = draft.network.edges.len() as u32;
    let both = |edge| [false, true].map(|backward| Directed::new(edge, backward));
    let mut arrivals: Vec<Directed> = (0..count).flat_map(both).collect();
    arrivals.sort_by_cached_key(|&directed| draft.network.head(directed));
    // Every junction ends an edge, so these are in step with the junctions.
    let arrivals: Vec<&[Directed]> =
        arrivals.chunk_by(|&a, &b| draft.network.head(a) == draft.network.head(b)).collect();

    let pricers: Vec<Pricer<'_>> = (profiles.iter().enumerate())
        .map(|(profile, spec)| {
            let pricer =
                Pricer { draft: &draft, arrivals: &arrivals, profile, spec, zones: vec![] };
            Pricer { zones: pricer.zones(), ..pricer }
        })
        .collect();
    let mut styles = Interner::default();
    let numbers: Vec<u32> = (0..count)
        .map(|edge| {
            let rules =
                pricers.iter().map(|pricer| both(edge).map(|directed| pricer.rule(directed)));
            styles.number(&Style { kind: draft.usages[edge as usize].kind, rules: rules.collect() })
        })
        .collect();
    let barriers: Vec<Vec<u32>> = pricers.iter().map(Pricer::barriers).collect();

    let mut network = draft.network;
    network.styles = styles.into_values();
    network.edges.iter_mut().zip(numbers).for_each(|(edge, style)| edge.style = style);
    for ((profile, spec), barriers) in network.profiles.iter_mut().zip(profiles).zip(barriers) {
        profile.name = spec.name().to_owned();
        profile.u_turn = spec.u_turn();
        profile.barriers = barriers;
    }
    network
}

struct Pricer<'a> {
    draft: &'a Draft<'a>,
    /// For each junction, the directed edges that reach it, whoever may use them.
    arrivals: &'a [&'a [Directed]],
    profile: usize,
    spec: &'a ProfileSpec,
    /// For each edge, the level that a route on it has already paid for or started in.
    zones: Vec<Level>,
}

impl Pricer<'_> {
    fn passage(&self, directed: Directed) -> Option<Passage> {
        self.draft.usages[directed.edge()].passages[self.profile]
            [usize::from(directed.is_backward())]
    }

    /// The level of the freer direction of an edge, if it is usable.
    fn level(&self, edge: usize) -> Option<Level> {
        let passages = self.draft.usages[edge].passages[self.profile];
        passages.iter().flatten().map(|passage| passage.level).min()
    }

    fn crossing(&self, junction: usize) -> Crossing {
        self.draft.obstacles[junction].map_or_else(Crossing::default, |all| all[self.profile])
    }

    fn barriers(&self) -> Vec<u32> {
        let is_used = |junction: usize| {
            self.arrivals[junction].iter().any(|directed| self.level(directed.edge()).is_some())
        };
        let blocked =
            (0..self.arrivals.len()).filter(|&at| self.crossing(at).blocked && is_used(at));
        blocked.map(|junction| junction as u32).collect()
    }

    fn rule(&self, directed: Directed) -> Option<Rule> {
        let passage = self.passage(directed)?;
        let junction = self.draft.network.tail(directed) as usize;
        let crossing = self.crossing(junction);
        let mut entry = crossing.charges[usize::from(self.draft.against_way[directed.index()])];

        // A rule does not know which edge a route came by, so it charges for the edge that would
        // pay most. A U-turn is not considered, since that route has already paid for this edge.
        let before = (self.arrivals[junction].iter())
            .filter(|&&before| before != directed.reversed() && !crossing.blocked)
            .filter_map(|&before| Some((self.passage(before)?, self.zones[before.edge()])));
        if before.clone().any(|(before, _)| before.wait != passage.wait) {
            entry.cost += passage.wait.cost;
            entry.time += passage.wait.time;
        }
        if let Some(paid) = before.map(|(before, zone)| before.level.max(zone)).min() {
            let due = self.spec.access_penalty(passage.level.max(crossing.level));
            entry.cost += due.saturating_sub(self.spec.access_penalty(paid));
        }
        Some(Rule { entry, ..self.spec.rule(passage) })
    }

    /// For each edge, the least strict level at which it is connected to the main road network.
    ///
    /// An untagged car park inside a private estate thereby counts as private, so a route to a
    /// house beyond it is not charged a second time.
    fn zones(&self) -> Vec<Level> {
        let edges = &self.draft.network.edges;
        let whole = self.components(Level::Private);
        let mut zones = vec![Level::Private; edges.len()];
        for level in [Level::Destination, Level::Public] {
            let components = self.components(level);
            let within = || (0..edges.len()).filter(|&e| self.level(e).is_some_and(|l| l <= level));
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
        fn root(parents: &mut [u32], mut edge: usize) -> usize {
            while parents[edge] as usize != edge {
                parents[edge] = parents[parents[edge] as usize];
                edge = parents[edge] as usize;
            }
            edge
        }
        let mut parents: Vec<u32> = (0..self.draft.usages.len() as u32).collect();
        for (junction, arrivals) in self.arrivals.iter().enumerate() {
            let crossing = self.crossing(junction);
            let edges = arrivals.iter().map(|directed| directed.edge());
            let mut open = edges.filter(|&edge| self.level(edge).is_some_and(|own| own <= level));
            if let Some(first) =
                open.next().filter(|_| !crossing.blocked && crossing.level <= level)
            {
                let first = root(&mut parents, first) as u32;
                for edge in open {
                    let other = root(&mut parents, edge);
                    parents[other] = first;
                }
            }
        }
        (0..parents.len()).map(|edge| root(&mut parents, edge) as u32).collect()
    }
}
