//! The road graph as the device sees it.
//!
//! An *arm* is one end of an edge at a junction, also called a half-edge. Its *twin* is the other
//! end of the same edge. The arms of a junction have consecutive numbers, and a turn leads from one
//! of them to another.

mod component_size;
mod copies;
mod hubs;
mod states;
mod travel;
mod turns;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use cairnway_formats::RoadFlags;
use cairnway_formats::road_tile::MAX_ARMS;
use cairnway_formats::shape::MAX_POINTS;
pub(crate) use component_size::component_sizes;
use copies::Copies;
pub(crate) use states::States;
pub(crate) use travel::Travel;
pub(crate) use turns::Turns;

use crate::network::{Directed, Network};
use crate::{Error, Result};

/// The most edges in a network, so that an arm's number fits 32 bits with room for copies.
const MAX_EDGES: usize = 1 << 30;

/// A network with its arms numbered, junction by junction.
pub(crate) struct Roads {
    pub(crate) network: Network,
    copies: Copies,
    /// For each junction, its first arm; then the number of arms.
    first_arms: Vec<u32>,
    /// For each arm, the edge that leaves by it.
    directed_edges: Vec<Directed>,
    /// For each [`Directed::index`], the arm by which it leaves.
    arms: Vec<u32>,
    /// For each arm, its twin.
    twins: Vec<u32>,
    /// For each arm, its junction.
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
        let (mut directed_edges, mut arms) = (vec![Directed::new(0, false); count], vec![0; count]);
        let (mut junctions, mut next) = (vec![0; count], first_arms.clone());
        for directed in copies.arm_order() {
            let junction = network.tail(directed);
            let arm = next[junction as usize];
            next[junction as usize] += 1;
            (directed_edges[arm as usize], arms[directed.index()], junctions[arm as usize]) =
                (directed, arm, junction);
        }
        let twins =
            directed_edges.iter().map(|directed| arms[directed.reversed().index()]).collect();
        Ok(Self { network, copies, first_arms, directed_edges, arms, twins, junctions })
    }

    pub(crate) fn junction_count(&self) -> u32 {
        self.network.junctions.len() as u32
    }

    pub(crate) fn arm_count(&self) -> u32 {
        self.directed_edges.len() as u32
    }

    pub(crate) fn arms_at(&self, junction: u32) -> Range<u32> {
        self.first_arms[junction as usize]..self.first_arms[junction as usize + 1]
    }

    /// All the arms of the junction that `arm` is at.
    pub(crate) fn siblings(&self, arm: u32) -> Range<u32> {
        self.arms_at(self.junction(arm))
    }

    /// The index of `arm` among the arms of its junction.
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
    pub(crate) fn directed(&self, arm: u32) -> Directed {
        self.directed_edges[arm as usize]
    }

    /// The real edge that `directed` is, or is a copy of.
    pub(crate) fn original(&self, directed: Directed) -> Directed {
        self.copies.original(directed)
    }

    /// The arm by which `directed` leaves.
    pub(crate) fn arm(&self, directed: Directed) -> u32 {
        self.arms[directed.index()]
    }
}

/// Flags the edges that have a timed restriction, so that a search looks for one only there.
fn mark_timed(network: &mut Network) {
    let profiles = network.profiles.len();
    for (index, profile) in network.profiles.iter().enumerate() {
        let last_edges = profile.timed_sequences.iter().filter_map(|own| own.0.last().copied());
        let entered = profile.timed_restrictions.iter().map(|own| own.onto).chain(last_edges);
        let mut flagged = BTreeMap::new();
        for edge in entered.map(Directed::edge).collect::<BTreeSet<_>>() {
            let style = &mut network.edges[edge].style;
            *style = *flagged.entry(*style).or_insert_with(|| {
                let mut timed = network.styles[*style as usize].clone();
                timed.flags.resize(profiles, RoadFlags::default());
                timed.flags[index] = timed.flags[index] | RoadFlags::TIMED;
                network.styles.push(timed);
                network.styles.len() as u32 - 1
            });
        }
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
