//! The network as the device sees it: junctions as runs of arms, and turns from arm to arm.

mod copies;
mod hubs;
mod reach;
mod states;
mod turns;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use cairnway_formats::RoadFlags;
use cairnway_formats::road_tile::MAX_ARMS;
use cairnway_formats::shape::MAX_POINTS;
use copies::Copies;
pub(crate) use reach::reach;
pub(crate) use states::States;
pub(crate) use turns::Turns;

use crate::network::{Directed, Network};
use crate::{Error, Result};

/// The most edges in a network, so that an arm's number fits 32 bits with room for copies.
const MAX_EDGES: usize = 1 << 30;

/// A network with its arms numbered, junction by junction.
pub(crate) struct Roads {
    pub(crate) network: Network,
    copies: Copies,
    first_arms: Vec<u32>,
    /// For each arm, the edge that leaves by it.
    ways: Vec<Directed>,
    /// For each [`Directed::index`], the arm by which it leaves.
    arms: Vec<u32>,
    twins: Vec<u32>,
    junctions: Vec<u32>,
}

impl Roads {
    /// Adds the junctions and edges that the format needs; those that `network` has keep their
    /// indexes.
    pub(crate) fn new(mut network: Network) -> Result<Self> {
        check(&network)?;
        hubs::fit_junctions(&mut network);
        mark_timed(&mut network);
        let copies = Copies::add(&mut network);

        let mut first_arms = vec![0; network.junctions.len() + 1];
        for edge in &network.edges {
            first_arms[edge.tail as usize + 1] += 1;
            first_arms[edge.head as usize + 1] += 1;
        }
        if let Some(crowded) = first_arms.iter().position(|&arms| arms > MAX_ARMS as u32) {
            return Err(Error::Limit(format!(
                "node {} is inside so many restrictions that it needs more than {MAX_ARMS} arms",
                network.junctions[crowded - 1].id
            )));
        }
        for junction in 1..first_arms.len() {
            first_arms[junction] += first_arms[junction - 1];
        }

        let count = 2 * network.edges.len();
        let (mut ways, mut arms) = (vec![Directed::new(0, false); count], vec![0; count]);
        let (mut junctions, mut next) = (vec![0; count], first_arms.clone());
        for way in copies.arm_order() {
            let junction = network.tail(way);
            let arm = next[junction as usize];
            next[junction as usize] += 1;
            (ways[arm as usize], arms[way.index()], junctions[arm as usize]) = (way, arm, junction);
        }
        let twins = ways.iter().map(|way| arms[way.reversed().index()]).collect();
        Ok(Self { network, copies, first_arms, ways, arms, twins, junctions })
    }

    pub(crate) fn junction_count(&self) -> u32 {
        self.network.junctions.len() as u32
    }

    pub(crate) fn arm_count(&self) -> u32 {
        self.ways.len() as u32
    }

    pub(crate) fn arms_at(&self, junction: u32) -> Range<u32> {
        self.first_arms[junction as usize]..self.first_arms[junction as usize + 1]
    }

    /// All the arms of the junction that `arm` is at.
    pub(crate) fn siblings(&self, arm: u32) -> Range<u32> {
        self.arms_at(self.junction(arm))
    }

    /// The place of `arm` among its junction's.
    pub(crate) fn number(&self, arm: u32) -> u32 {
        arm - self.siblings(arm).start
    }

    pub(crate) fn junction(&self, arm: u32) -> u32 {
        self.junctions[arm as usize]
    }

    pub(crate) fn twin(&self, arm: u32) -> u32 {
        self.twins[arm as usize]
    }

    /// The edge that leaves by `arm`.
    pub(crate) fn way(&self, arm: u32) -> Directed {
        self.ways[arm as usize]
    }

    /// The arm by which `way` leaves.
    pub(crate) fn arm(&self, way: Directed) -> u32 {
        self.arms[way.index()]
    }
}

/// Flags the edges that have a timed ban, so that a search looks for one only there.
fn mark_timed(network: &mut Network) {
    let bans = network.profiles.iter().flat_map(|profile| &profile.timed_bans);
    let mut flagged = BTreeMap::new();
    for edge in bans.map(|ban| ban.onto.edge()).collect::<BTreeSet<_>>() {
        let style = &mut network.edges[edge].style;
        *style = *flagged.entry(*style).or_insert_with(|| {
            let mut timed = network.styles[*style as usize].clone();
            timed.kind.flags = timed.kind.flags | RoadFlags::TIMED;
            network.styles.push(timed);
            network.styles.len() as u32 - 1
        });
    }
}

fn check(network: &Network) -> Result<()> {
    use cairnway_formats::header::MAX_PROFILES;
    let longest_shape = network.edges.iter().map(|edge| edge.shape.len()).max().unwrap_or(0);
    let limits = [
        (network.junctions.len(), 1..=MAX_EDGES, "junctions"),
        (network.edges.len(), 0..=MAX_EDGES, "edges"),
        (network.profiles.len(), 1..=MAX_PROFILES, "profiles"),
        (longest_shape, 0..=MAX_POINTS, "points on one edge"),
    ];
    limits.into_iter().try_for_each(|(count, range, what)| Error::within(count, range, what))
}
