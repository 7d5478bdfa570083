//! The search vertices of one profile in order of importance, with their arcs upwards.

use super::dijkstra::Dijkstra;

/// An arc between search vertices, in the list of one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    /// The other end.
    pub(crate) other: u32,
    /// Saturates; an image in which that could matter is refused.
    pub(crate) weight: u32,
    /// The bits that listing its turns takes, the last turn not counted.
    pub(crate) turn_bits: u32,
    via: u32,
}

/// What an arc stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Via {
    /// The way through a cell with this number in [`Walks`].
    Walk(u32),
    /// An arc down to this vertex, and one up from it.
    Middle(u32),
}

impl Arc {
    const WALK: u32 = 1 << 31;

    pub(super) fn new(other: u32, weight: u64, turn_bits: u32, via: Via) -> Self {
        let via = match via {
            Via::Walk(walk) => walk | Self::WALK,
            Via::Middle(middle) => middle,
        };
        Self { other, weight: u32::try_from(weight).unwrap_or(u32::MAX), turn_bits, via }
    }

    pub(super) fn towards(self, other: u32) -> Self {
        Self { other, ..self }
    }

    pub(crate) fn via(self) -> Via {
        if self.via & Self::WALK == 0 {
            Via::Middle(self.via)
        } else {
            Via::Walk(self.via & !Self::WALK)
        }
    }
}

/// Ways through cells, each as the number of the arm by which it leaves each junction.
#[derive(Default)]
pub(crate) struct Walks {
    ends: Vec<usize>,
    exits: Vec<u8>,
}

impl Walks {
    pub(super) fn push(&mut self, exits: &[u8]) -> u32 {
        self.exits.extend(exits);
        self.ends.push(self.exits.len());
        self.ends.len() as u32 - 1
    }

    pub(crate) fn get(&self, walk: u32) -> &[u8] {
        let start = walk.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.exits[start..self.ends[walk as usize]]
    }
}

/// Vertex 0 is the least important.
pub(crate) struct Hierarchy {
    /// The state of the roads that each vertex is.
    pub(crate) states: Vec<u32>,
    /// For each vertex, its arcs to more important ones, sorted by those.
    pub(crate) up: Vec<Vec<Arc>>,
    /// Likewise, its arcs from them.
    pub(crate) down: Vec<Vec<Arc>>,
    /// Where each round of contraction ends. No arc joins two vertices of one round.
    pub(crate) rounds: Vec<u32>,
    /// Whether every cost equals that of the way back.
    pub(crate) symmetric: bool,
    pub(crate) walks: Walks,
}

impl Hierarchy {
    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    /// The arcs along which a search climbs, and those along which it descends.
    pub(crate) fn arcs(&self, backward: bool) -> [&[Vec<Arc>]; 2] {
        if backward { [&self.down, &self.up] } else { [&self.up, &self.down] }
    }

    /// The arc from `tail` to `head`.
    pub(crate) fn arc(&self, tail: u32, head: u32) -> Option<Arc> {
        let arcs = &self.arcs(tail > head)[0][tail.min(head) as usize];
        arcs.binary_search_by_key(&tail.max(head), |arc| arc.other).ok().map(|index| arcs[index])
    }

    /// Runs `search` upwards among the vertices below `ceiling`, and hands `scan` each vertex at which
    /// it does not stall, with its cost.
    pub(super) fn climb(
        &self,
        search: &mut Dijkstra,
        backward: bool,
        ceiling: u32,
        mut scan: impl FnMut(u32, u64),
    ) {
        let [climb, descend] = self.arcs(backward);
        while let Some((vertex, cost)) = search.settle() {
            let is_cheaper =
                |arc: &Arc| search.cost(arc.other).saturating_add(arc.weight.into()) < cost;
            if descend[vertex as usize].iter().any(is_cheaper) {
                continue;
            }
            scan(vertex, cost);
            for arc in climb[vertex as usize].iter().take_while(|arc| arc.other < ceiling) {
                search.offer(arc.other, cost + u64::from(arc.weight));
            }
        }
    }

    /// The cost from the nearest of `sources` to each vertex, or with `backward` from each vertex
    /// to them; `u64::MAX` where there is no way. It takes one sweep up and one down.
    pub(super) fn costs(&self, sources: &[u32], backward: bool) -> Vec<u64> {
        let ([climb, descend], mut costs) = (self.arcs(backward), vec![u64::MAX; self.len()]);
        sources.iter().for_each(|&source| costs[source as usize] = 0);
        for (vertex, arcs) in climb.iter().enumerate() {
            for arc in if costs[vertex] == u64::MAX { &[][..] } else { arcs } {
                let cost = costs[vertex] + u64::from(arc.weight);
                costs[arc.other as usize] = cost.min(costs[arc.other as usize]);
            }
        }
        for (vertex, arcs) in descend.iter().enumerate().rev() {
            let over = |arc: &Arc| costs[arc.other as usize].saturating_add(arc.weight.into());
            costs[vertex] = arcs.iter().map(over).fold(costs[vertex], u64::min);
        }
        costs
    }
}
