//! The contraction hierarchy of one profile: its vertices in order of importance, each with its
//! arcs to and from more important ones.

/// An arc between search vertices, in the list of one of its ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    /// The other end.
    pub(crate) other: u32,
    /// The cost, capped at `u32::MAX`. A build is refused if a cheapest route could reach that cap.
    pub(crate) weight: u32,
    /// The number of bits in the list of its turns, without the turn at its last junction.
    pub(crate) turn_bits: u32,
    via: u32,
}

/// What an arc stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Via {
    /// An arc of the boundary graph. The number is that of its path in [`Walks`].
    Walk(u32),
    /// A shortcut, made of an arc to this less important vertex and an arc from it.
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

    /// The same arc, for the list of its other end.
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

/// The paths on the road graph that the arcs of the boundary graph stand for. Each is stored as the
/// numbers of the arms by which it leaves its junctions.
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

/// A contraction hierarchy. A vertex's number is its rank, and vertex 0 is the least important.
pub(crate) struct Hierarchy {
    /// For each vertex, the state of the road graph that it stands for.
    pub(crate) states: Vec<u32>,
    /// For each vertex, its arcs to more important vertices, sorted by their other end.
    pub(crate) up: Vec<Vec<Arc>>,
    /// For each vertex, its arcs from more important vertices, sorted likewise.
    pub(crate) down: Vec<Vec<Arc>>,
    /// The first rank after each round of contraction. No arc joins two vertices of one round.
    pub(crate) rounds: Vec<u32>,
    /// Whether every arc has a reverse arc of the same cost.
    pub(crate) symmetric: bool,
    pub(crate) walks: Walks,
}

impl Hierarchy {
    pub(crate) fn len(&self) -> usize {
        self.states.len()
    }

    /// The arcs that a forward or a `backward` search follows upwards, and those that it would
    /// follow downwards.
    pub(crate) fn arcs(&self, backward: bool) -> [&[Vec<Arc>]; 2] {
        if backward { [&self.down, &self.up] } else { [&self.up, &self.down] }
    }

    /// The arc from `tail` to `head`.
    pub(crate) fn arc(&self, tail: u32, head: u32) -> Option<Arc> {
        let arcs = &self.arcs(tail > head)[0][tail.min(head) as usize];
        arcs.binary_search_by_key(&tail.max(head), |arc| arc.other).ok().map(|index| arcs[index])
    }

    /// The cost from the nearest of `sources` to each vertex, or with `backward` from each vertex
    /// to them. It is `u64::MAX` where there is no path. One pass up the ranks and one down give
    /// all the costs (the PHAST algorithm).
    pub(super) fn costs(&self, sources: &[u32], backward: bool) -> Vec<u64> {
        let ([upward, downward], mut costs) = (self.arcs(backward), vec![u64::MAX; self.len()]);
        sources.iter().for_each(|&source| costs[source as usize] = 0);
        for (vertex, arcs) in upward.iter().enumerate() {
            for arc in if costs[vertex] == u64::MAX { &[][..] } else { arcs } {
                let cost = costs[vertex] + u64::from(arc.weight);
                costs[arc.other as usize] = cost.min(costs[arc.other as usize]);
            }
        }
        for (vertex, arcs) in downward.iter().enumerate().rev() {
            let over = |arc: &Arc| costs[arc.other as usize].saturating_add(arc.weight.into());
            costs[vertex] = arcs.iter().map(over).fold(costs[vertex], u64::min);
        }
        costs
    }
}
