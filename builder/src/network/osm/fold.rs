//! Folds runs of segments into edges, wherever nothing changes from one to the next.

use super::bans::Bans;
use super::interner::Interner;
use super::nodes::Nodes;
use super::segments::{Graph, MAX_STEPS};
use super::ways::{Label, Roads, Usage};
use crate::network::{Directed, Edge, Junction, Name, Network, Profile, TimedBan};
use crate::profile::Crossing;

/// A network that has its shape and its bans, but no styles or barriers yet.
pub(super) struct Draft<'a> {
    pub network: Network,
    /// For each edge.
    pub usages: Vec<&'a Usage>,
    /// For each junction, what each profile meets there, unless all pass freely.
    pub obstacles: Vec<Option<&'a [Crossing]>>,
    /// For each directed edge, whether it sets off against the direction of its first way.
    pub against_way: Vec<bool>,
}

pub(super) fn fold<'a>(
    roads: &'a Roads,
    nodes: &'a Nodes,
    graph: &Graph<'_>,
    bans: Vec<Bans>,
) -> Draft<'a> {
    let mut pinned = vec![false; nodes.ids.len()];
    let always = bans.iter().flat_map(|bans| &bans.always).flat_map(|ban| &ban[1..]);
    let timed = bans.iter().flat_map(|bans| &bans.timed).map(|ban| &ban.onto);
    let turns = always.chain(timed).map(|&next| graph.tail(next));
    nodes.obstacles().chain(turns).for_each(|node| pinned[node as usize] = true);
    let folder = Folder { roads, graph, pinned };

    let mut draft = Draft {
        network: Network::default(),
        usages: Vec::new(),
        obstacles: Vec::new(),
        against_way: Vec::new(),
    };
    let mut names = Interner::default();
    let mut junctions = vec![u32::MAX; nodes.ids.len()];
    // The directed edge that each segment, taken forward, lies along.
    let mut edges: Vec<Option<Directed>> = vec![None; graph.segments.len()];
    let mut line = Vec::new();
    for seed in 0..graph.segments.len() as u32 {
        if edges[seed as usize].is_some() {
            continue;
        }
        let seed = Directed::new(seed, false);
        let run = folder.run(seed, draft.network.edges.len() as u32, &mut edges);
        line.clear();
        for &segment in &run {
            line.pop();
            let start = line.len();
            line.extend_from_slice(graph.nodes(segment));
            if segment.is_backward() {
                line[start..].reverse();
            }
        }
        let network = &mut draft.network;
        let [tail, head] = [line[0], line[line.len() - 1]].map(|node| {
            if junctions[node as usize] == u32::MAX {
                junctions[node as usize] = network.junctions.len() as u32;
                network
                    .junctions
                    .push(Junction { id: nodes.ids[node as usize], at: nodes.at(node) });
                draft.obstacles.push(nodes.obstacle(node));
            }
            junctions[node as usize]
        });
        let start = network.shapes.len() as u32;
        network.shapes.extend(line[1..line.len() - 1].iter().map(|&node| nodes.at(node)));
        network
            .shape_ids
            .extend(line[1..line.len() - 1].iter().map(|&node| nodes.ids[node as usize]));
        let label = folder.label(seed);
        let name = &roads.names[label.name];
        network.edges.push(Edge {
            tail,
            head,
            length: (nodes.length(&line).round() as u32).max(1),
            style: 0,
            name: (*name != Name::default()).then(|| names.number(name)),
            shape: start..network.shapes.len() as u32,
        });
        draft.usages.push(&roads.usages[label.usage]);
        draft.against_way.extend([run[0].is_backward(), !run[run.len() - 1].is_backward()]);
    }
    draft.network.names = names.into_values();

    // Every node inside a ban is pinned, so its segments lie along consecutive edges.
    let edge_of = |segment: &Directed| {
        let edge = edges[segment.edge()].expect("every segment is in an edge");
        if segment.is_backward() { edge.reversed() } else { edge }
    };
    for (profile, Bans { always, timed }) in bans.into_iter().enumerate() {
        let mut bans: Vec<Vec<_>> =
            always.iter().map(|ban| ban.iter().map(edge_of).collect()).collect();
        bans.sort_unstable();
        bans.dedup();
        let turn = |ban: &TimedBan| TimedBan {
            onto: edge_of(&ban.onto),
            from: ban.from.as_ref().map(edge_of),
            ..*ban
        };
        let mut timed_bans: Vec<_> = timed.iter().map(turn).collect();
        for (edge, usage) in (0..).zip(&draft.usages) {
            for (backward, windows) in [false, true].into_iter().zip(&usage.closed_times[profile]) {
                let ban =
                    |&window| TimedBan { onto: Directed::new(edge, backward), from: None, window };
                timed_bans.extend(windows.iter().map(ban));
            }
        }
        timed_bans.sort_unstable();
        timed_bans.dedup();
        draft.network.profiles.push(Profile { bans, timed_bans, ..Profile::default() });
    }
    draft
}

struct Folder<'a> {
    roads: &'a Roads,
    graph: &'a Graph<'a>,
    /// The nodes that must be junctions.
    pinned: Vec<bool>,
}

impl Folder<'_> {
    fn label(&self, segment: Directed) -> Label {
        self.roads.ways[self.graph.way(segment)].label
    }

    /// The longest run through `seed` of segments not yet in `edges`, which it enters as `edge`.
    fn run(&self, seed: Directed, edge: u32, edges: &mut [Option<Directed>]) -> Vec<Directed> {
        let steps_of = |segment| self.graph.nodes(segment).len() - 1;
        let mut steps = steps_of(seed);
        let mut run = vec![seed.reversed()];
        edges[seed.edge()] = Some(Directed::new(edge, false));
        for backward in [true, false] {
            while let Some(next) = self.continuation(run[run.len() - 1])
                && edges[next.edge()].is_none()
                && steps + steps_of(next) <= MAX_STEPS
            {
                steps += steps_of(next);
                edges[next.edge()] = Some(Directed::new(edge, next.is_backward() != backward));
                run.push(next);
            }
            if backward {
                run = run.into_iter().rev().map(Directed::reversed).collect();
            }
        }
        run
    }

    /// The segment after `segment`, if there is only one and a traveller could not tell them apart.
    fn continuation(&self, segment: Directed) -> Option<Directed> {
        let node = self.graph.head(segment);
        let mut others = self.graph.exits(node).filter(|&exit| exit != segment.reversed());
        let next =
            others.next().filter(|_| others.next().is_none() && !self.pinned[node as usize])?;
        let (this, that) = (self.label(segment), self.label(next));
        let (a, b) = (&self.roads.usages[this.usage], &self.roads.usages[that.usage]);
        let flip = usize::from(segment.is_backward() != next.is_backward());
        let mut passages = a.passages.iter().zip(&b.passages);
        let alike = a.kind == b.kind && passages.all(|(a, b)| *a == [b[flip], b[1 - flip]]);
        let mut times = a.closed_times.iter().zip(&b.closed_times);
        let alike = alike && times.all(|(a, b)| a[0] == b[flip] && a[1] == b[1 - flip]);
        (alike && this.name == that.name).then_some(next)
    }
}
