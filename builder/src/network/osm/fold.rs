//! Folds runs of parts into edges, wherever nothing changes from one to the next.

use super::interner::Interner;
use super::nodes::Nodes;
use super::parts::{Graph, MAX_STEPS};
use super::restrictions::Forbidden;
use super::signage::{LimitLists, Roads};
use super::translations;
use super::ways::{Label, Usage, Ways};
use crate::network::{Directed, Edge, Junction, Name, Network, Profile, TimedRestriction};
use crate::profile::Crossing;

/// A network that has its shape and its turn restrictions, but no styles or barriers yet.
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
    ways: &'a Ways,
    nodes: &'a Nodes,
    graph: &Graph<'_>,
    forbidden: Vec<Forbidden>,
) -> Draft<'a> {
    let mut pinned = vec![false; nodes.ids.len()];
    let always = forbidden
        .iter()
        .flat_map(|forbidden| &forbidden.always)
        .flat_map(|restriction| &restriction[1..]);
    let timed = forbidden
        .iter()
        .flat_map(|forbidden| &forbidden.timed)
        .flat_map(|(sequence, _)| &sequence[1..]);
    let turns = always.chain(timed).map(|&next| graph.tail(next));
    nodes.obstacles().chain(turns).for_each(|node| pinned[node as usize] = true);
    let folder = Folder { ways, graph, pinned };

    let mut draft = Draft {
        network: Network::default(),
        usages: Vec::new(),
        obstacles: Vec::new(),
        against_way: Vec::new(),
    };
    let mut names = Interner::default();
    let mut junctions = vec![u32::MAX; nodes.ids.len()];
    // The directed edge that each part, taken forward, lies along.
    let mut edges: Vec<Option<Directed>> = vec![None; graph.parts.len()];
    let (mut line, mut translated) = (Vec::new(), Vec::new());
    let (roads, mut limits) = (Roads { ways, nodes, graph }, LimitLists::default());
    for seed in 0..graph.parts.len() as u32 {
        if edges[seed as usize].is_some() {
            continue;
        }
        let seed = Directed::new(seed, false);
        let run = folder.run(seed, draft.network.edges.len() as u32, &mut edges);
        line.clear();
        for &part in &run {
            line.pop();
            let start = line.len();
            line.extend_from_slice(graph.nodes(part));
            if part.is_backward() {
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
        let texts = run.iter().filter_map(|&part| folder.label(part).translation);
        translated
            .extend(texts.map(|text| (network.edges.len() as u32, &*ways.translations[text])));
        let label = folder.label(seed);
        let name = &ways.names[label.name];
        network.edges.push(Edge {
            tail,
            head,
            length: (nodes.length(&line).round() as u32).max(1),
            style: 0,
            name: (*name != Name::default()).then(|| names.number(name)),
            shape: start..network.shapes.len() as u32,
        });
        limits.add(roads, &run);
        draft.usages.push(&ways.usages[label.usage]);
        draft.against_way.extend([run[0].is_backward(), !run[run.len() - 1].is_backward()]);
    }
    draft.network.names = names.into_values();
    translations::apply(&mut draft.network, &translated);
    draft.network.signage = limits.finish(roads);

    // Every node inside a restriction is pinned, so its parts lie along consecutive edges.
    let edge_of = |part: &Directed| {
        let edge = edges[part.edge()].expect("every part is in an edge");
        if part.is_backward() { edge.reversed() } else { edge }
    };
    for Forbidden { always, timed } in forbidden {
        let mut turn_restrictions: Vec<Vec<_>> =
            always.iter().map(|restriction| restriction.iter().map(edge_of).collect()).collect();
        turn_restrictions.sort_unstable();
        turn_restrictions.dedup();
        let mut own = Profile { turn_restrictions, ..Profile::default() };
        for (sequence, timing) in timed {
            match sequence.iter().map(edge_of).collect::<Vec<_>>()[..] {
                [from, onto] => {
                    own.timed_restrictions.push(TimedRestriction { onto, from: Some(from), timing })
                }
                ref longer => own.timed_sequences.push((longer.to_vec(), timing)),
            }
        }
        own.timed_sequences.sort_unstable();
        own.timed_sequences.dedup();
        draft.network.profiles.push(own);
    }
    draft
}

struct Folder<'a> {
    ways: &'a Ways,
    graph: &'a Graph<'a>,
    /// The nodes that must be junctions.
    pinned: Vec<bool>,
}

impl Folder<'_> {
    fn label(&self, part: Directed) -> Label {
        self.ways.list[self.graph.way(part)].label
    }

    /// The longest run through `seed` of parts not yet in `edges`, which it enters as `edge`.
    fn run(&self, seed: Directed, edge: u32, edges: &mut [Option<Directed>]) -> Vec<Directed> {
        let steps_of = |part| self.graph.nodes(part).len() - 1;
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

    /// The part after `part`, if there is only one and a traveller could not tell them apart.
    fn continuation(&self, part: Directed) -> Option<Directed> {
        let node = self.graph.head(part);
        let mut others = self.graph.exits(node).filter(|&exit| exit != part.reversed());
        let next =
            others.next().filter(|_| others.next().is_none() && !self.pinned[node as usize])?;
        let (this, that) = (self.label(part), self.label(next));
        let (a, b) = (&self.ways.usages[this.usage], &self.ways.usages[that.usage]);
        let flip = usize::from(part.is_backward() != next.is_backward());
        let mut passages = a.passages.iter().zip(&b.passages);
        let alike =
            a.kind == b.kind && passages.all(|(a, b)| a[0] == b[flip] && a[1] == b[1 - flip]);
        (alike && this.name == that.name).then_some(next)
    }
}
