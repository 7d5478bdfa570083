//! A plain turn-aware Dijkstra on the [`Network`], against which the real search is tested.
//!
//! It shares no logic with the turn expansion: a state is simply the last edges travelled, as many
//! of them as could still grow into a restriction.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, HashSet};

use cairnway_builder::network::{Directed, Network};

/// The fraction at the head of an edge.
pub const WHOLE: u32 = 1 << 24;

/// Where a route starts or ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    /// At the junction with this index.
    Junction(u32),
    /// Along an edge.
    Edge {
        /// Index into [`Network::edges`].
        edge: u32,
        /// From 0 at its tail to [`WHOLE`] at its head.
        fraction: u32,
        /// The direction of travel there, if only one will do.
        backward: Option<bool>,
    },
}

/// A cheapest route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// Its cost.
    pub cost: u64,
    /// Its edges, including those that it starts and ends along.
    pub edges: Vec<Directed>,
}

/// A route's travel along one edge.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    /// The edge before, unless the route starts here.
    pub before: Option<Directed>,
    /// The edge.
    pub way: Directed,
    /// The fractions along it at which the travel starts and ends.
    pub span: [u32; 2],
    /// Whether the route turns into it, and does not start on it.
    pub enters: bool,
    /// The route's duration until then.
    pub time: u64,
}

/// The cheapest route for the profile with index `profile`. See [`Reference`] for many queries.
pub fn cheapest(network: &Network, profile: usize, from: Position, to: Position) -> Option<Path> {
    Reference::new(network, profile).cheapest(from, to)
}

/// One profile's view of a network, ready for queries.
pub struct Reference<'a> {
    network: &'a Network,
    profile: usize,
    /// For each junction, the ends of edges that are usable in either direction, pointing away.
    ends: Vec<Vec<Directed>>,
    /// Every directed edge, so that a state can be borrowed and not allocated.
    singles: Vec<Directed>,
    /// For each junction.
    is_barrier: Vec<bool>,
    /// For each directed edge.
    is_restricted: Vec<bool>,
    restrictions: HashSet<&'a [Directed]>,
    /// Each beginning of a restriction that has two edges or more, and the number of its state. The state
    /// of a single edge is the edge's index.
    beginnings: HashMap<&'a [Directed], usize>,
}

/// A route so far, which ends at the head of its last edge.
struct Label<'a> {
    recent: &'a [Directed],
    parent: Option<usize>,
    time: u64,
}

impl<'a> Reference<'a> {
    /// Indexes `network` for the profile with index `profile`.
    pub fn new(network: &'a Network, profile: usize) -> Self {
        let mut ends = vec![Vec::new(); network.junctions.len()];
        let mut singles = Vec::new();
        for edge in 0..network.edges.len() as u32 {
            let both = [false, true].map(|backward| Directed::new(edge, backward));
            singles.extend(both);
            if both.iter().any(|&way| network.rule(profile, way).is_some()) {
                both.into_iter().for_each(|way| ends[network.tail(way) as usize].push(way));
            }
        }
        let rules = &network.profiles[profile];
        let mut beginnings = HashMap::new();
        for restriction in &rules.turn_restrictions {
            for length in 2..restriction.len() {
                let state = 2 * network.edges.len() + beginnings.len();
                beginnings.entry(&restriction[..length]).or_insert(state);
            }
        }
        let mut is_barrier = vec![false; ends.len()];
        rules.barriers.iter().for_each(|&junction| is_barrier[junction as usize] = true);
        let mut is_restricted = vec![false; singles.len()];
        rules.turn_restrictions.iter().flatten().for_each(|way| is_restricted[way.index()] = true);
        let restrictions = rules.turn_restrictions.iter().map(Vec::as_slice).collect();
        Self {
            network,
            profile,
            ends,
            singles,
            is_barrier,
            is_restricted,
            restrictions,
            beginnings,
        }
    }

    /// The cheapest route, if there is any.
    pub fn cheapest(&self, from: Position, to: Position) -> Option<Path> {
        self.cheapest_under(from, to, &|_| Some([0; 2]))
    }

    /// The same, where `extra` closes a stretch, or adds to its cost and to its time. Only the
    /// cheapest way to each state is followed, as in any time-dependent Dijkstra.
    pub fn cheapest_under(
        &self,
        from: Position,
        to: Position,
        extra: &dyn Fn(Stretch) -> Option<[u64; 2]>,
    ) -> Option<Path> {
        if matches!(from, Position::Junction(_)) && from == to {
            return Some(Path { cost: 0, edges: Vec::new() });
        }
        let targets = self.directions(to);
        // The cost, the label before the last edge, and that edge.
        let mut best: Option<(u64, Option<usize>, Directed)> = None;
        let mut labels: Vec<Label<'_>> = Vec::new();
        let mut queue = BinaryHeap::new();
        // Each step is onto an edge, at some fraction of it, having paid so much.
        let mut steps: Vec<(&[Directed], u32, u64)> = match from {
            Position::Junction(junction) => (self.ends[junction as usize].iter())
                .filter_map(|&way| Some((self.single(way), 0, self.entry(way)?)))
                .collect(),
            Position::Edge { .. } => self
                .directions(from)
                .into_iter()
                .map(|(way, at)| (self.single(way), at, 0))
                .collect(),
        };
        let mut parent: Option<usize> = None;
        let mut least = vec![u64::MAX; 2 * self.network.edges.len() + self.beginnings.len()];
        loop {
            for (recent, start, paid) in steps.drain(..) {
                let way = recent[recent.len() - 1];
                let before = parent.map(|label| &labels[label]);
                let (time, before) = (
                    before.map_or(0, |label| label.time),
                    before.and_then(|label| label.recent.last().copied()),
                );
                let enters = before.is_some() || matches!(from, Position::Junction(_));
                let taken = |end| {
                    let stretch = Stretch { before, way, span: [start, end], enters, time };
                    let [cost, delay] = extra(stretch)?;
                    Some((
                        paid + self.up_to(way, end) - self.up_to(way, start) + cost,
                        time + self.duration(stretch) + delay,
                    ))
                };
                let end = match to {
                    Position::Junction(end) => (self.network.head(way) == end).then_some(WHOLE),
                    Position::Edge { .. } => {
                        targets.iter().find(|end| end.0 == way && end.1 >= start).map(|end| end.1)
                    }
                };
                if let Some((cost, _)) = end.and_then(taken)
                    && best.is_none_or(|best| cost < best.0)
                {
                    best = Some((cost, parent, way));
                }
                let (Some((cost, time)), state) = (taken(WHOLE), self.state(recent)) else {
                    continue;
                };
                if cost < least[state] {
                    least[state] = cost;
                    queue.push(Reverse((cost, labels.len())));
                    labels.push(Label { recent, parent, time });
                }
            }
            let Some(Reverse((cost, label))) = queue.pop() else { break };
            if best.is_some_and(|best| cost >= best.0) {
                break;
            }
            let recent = labels[label].recent;
            if cost == least[self.state(recent)] {
                parent = Some(label);
                let last = recent[recent.len() - 1];
                steps.extend(self.ends[self.network.head(last) as usize].iter().filter_map(
                    |&next| {
                        let paid = cost + self.entry(next)? + self.turn(last, next)?;
                        Some((self.extended(recent, next)?, 0, paid))
                    },
                ));
            }
        }
        let (cost, mut parent, last) = best?;
        let mut edges = vec![last];
        while let Some(label) = parent {
            edges.extend(labels[label].recent.last());
            parent = labels[label].parent;
        }
        edges.reverse();
        Some(Path { cost, edges })
    }

    /// The ways in which a point on an edge can be passed, and its fraction along each.
    fn directions(&self, position: Position) -> Vec<(Directed, u32)> {
        let Position::Edge { edge, fraction, backward } = position else { return Vec::new() };
        [(Directed::new(edge, false), fraction), (Directed::new(edge, true), WHOLE - fraction)]
            .into_iter()
            .filter(|&(way, _)| backward.is_none_or(|backward| backward == way.is_backward()))
            .filter(|&(way, _)| self.entry(way).is_some())
            .collect()
    }

    fn entry(&self, way: Directed) -> Option<u64> {
        Some(self.network.rule(self.profile, way)?.entry.cost.into())
    }

    fn up_to(&self, way: Directed, fraction: u32) -> u64 {
        let rule = self.network.rule(self.profile, way).expect("only usable edges are travelled");
        let whole = rule.cost.over(self.network.edges[way.edge()].length);
        (u64::from(whole) * u64::from(fraction)) >> 24
    }

    fn duration(&self, Stretch { before, way, span, enters, .. }: Stretch) -> u64 {
        let rule = self.network.rule(self.profile, way).expect("only usable edges are travelled");
        let whole = u64::from(rule.time.over(self.network.edges[way.edge()].length));
        let [start, end] = span.map(|fraction| (whole * u64::from(fraction)) >> 24);
        let u_turn = Some(self.network.profiles[self.profile].u_turn)
            .filter(|charge| charge.cost > 0 && before == Some(way.reversed()));
        let charges = u_turn.into_iter().chain(enters.then_some(rule.entry));
        end - start + charges.map(|charge| u64::from(charge.time)).sum::<u64>()
    }

    /// The charge for going from `last` into `next`, if barriers and the U-turn rule allow it.
    fn turn(&self, last: Directed, next: Directed) -> Option<u64> {
        let junction = self.network.head(last);
        let at_barrier = self.is_barrier[junction as usize];
        if next != last.reversed() {
            return (!at_barrier).then_some(0);
        }
        let charge = self.network.profiles[self.profile].u_turn.cost;
        let ends = &self.ends[junction as usize];
        let is_turning_place =
            || self.network.profiles[self.profile].turning_places.binary_search(&junction).is_ok();
        let mid_road =
            ends.len() == 2 && ends.iter().any(|&end| end != next && self.entry(end).is_some());
        (charge == 0 || at_barrier || !mid_road || is_turning_place()).then_some(charge.into())
    }

    /// What must be remembered after `next`, unless `next` completes a restriction.
    fn extended(&self, recent: &[Directed], next: Directed) -> Option<&[Directed]> {
        if !self.is_restricted[next.index()] {
            return Some(self.single(next));
        }
        let edges = [recent, &[next]].concat();
        let mut endings = (0..recent.len()).map(|skip| &edges[skip..]);
        if endings.clone().any(|ending| self.restrictions.contains(ending)) {
            return None;
        }
        let longest = endings.find_map(|ending| self.beginnings.get_key_value(ending));
        Some(longest.map_or(self.single(next), |(&beginning, _)| beginning))
    }

    fn single(&self, way: Directed) -> &[Directed] {
        std::slice::from_ref(&self.singles[way.index()])
    }

    fn state(&self, recent: &[Directed]) -> usize {
        match recent {
            [only] => only.index(),
            _ => self.beginnings[recent],
        }
    }
}
