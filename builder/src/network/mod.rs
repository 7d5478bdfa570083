//! The road network: what every input becomes, and all that the later stages know of it.

pub mod heights;
pub mod osm;
pub(crate) mod places;
mod sets;
pub(crate) mod signage;

use std::ops::Range;

use cairnway_formats::timed::Timing;
use cairnway_formats::{Coordinate, Penalty, RoadFlags, RoadKind, Rule};

/// Junctions, the edges between them, and what each profile may do there.
///
/// Read one, and hand it to [`build`](crate::build). Its parts are not for other crates.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Network {
    /// Every place where edges meet or end.
    #[doc(hidden)]
    pub junctions: Vec<Junction>,
    /// Every stretch of road between two junctions.
    #[doc(hidden)]
    pub edges: Vec<Edge>,
    /// The points at which edges bend; see [`Edge::shape`].
    #[doc(hidden)]
    pub shapes: Vec<Coordinate>,
    /// The input's id of each of `shapes`; may be empty.
    #[doc(hidden)]
    pub shape_ids: Vec<i64>,
    /// See [`Edge::name`].
    #[doc(hidden)]
    pub names: Vec<Name>,
    /// See [`Edge::style`].
    #[doc(hidden)]
    pub styles: Vec<Style>,
    /// The profiles, in the order of [`Style::rules`].
    #[doc(hidden)]
    pub profiles: Vec<Profile>,
    /// Where the data came from.
    #[doc(hidden)]
    pub source: Source,
    /// The heights of the junctions and edges, once [`heights::add`] has found them.
    #[doc(hidden)]
    pub heights: Option<heights::Heights>,
    /// What the signs along the roads say.
    #[doc(hidden)]
    pub signage: signage::Signage,
    /// What can be searched for.
    #[doc(hidden)]
    pub places: places::Places,
}

/// A place where edges meet or end.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Junction {
    /// The input's node or vertex id.
    pub id: i64,
    /// Where it is.
    pub at: Coordinate,
}

/// A stretch of road between two junctions, which may be the same one.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    /// Index of the junction at which it starts.
    pub tail: u32,
    /// Index of the junction at which it ends.
    pub head: u32,
    /// Decimetres, at least 1; or the weight, where [`Source::lengths_are_weights`].
    pub length: u32,
    /// Index into [`Network::styles`].
    pub style: u32,
    /// Index into [`Network::names`].
    pub name: Option<u32>,
    /// Its part of [`Network::shapes`], from tail to head, without the junctions.
    pub shape: Range<u32>,
}

/// An edge and a direction along it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Directed(u32);

impl Directed {
    /// The edge with index `edge`, from tail to head unless `backward`.
    pub fn new(edge: u32, backward: bool) -> Self {
        Self(edge << 1 | u32::from(backward))
    }

    /// Index into [`Network::edges`].
    pub fn edge(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it runs from head to tail.
    pub fn is_backward(self) -> bool {
        self.0 & 1 == 1
    }

    /// The same edge, the other way.
    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    /// A number below twice the count of edges.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What a road is called.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name {
    /// Such as `Rua de Santa Catarina`; may be empty.
    pub street: String,
    /// Such as `A 28`; may be empty.
    pub number: String,
}

/// What many edges have in common.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Style {
    /// The class, and the flags that hold for every profile. See [`Self::kind_for`].
    pub kind: RoadKind,
    /// For each profile, the forward and the backward rule; `None` where it may not pass.
    pub rules: Vec<[Option<Rule>; 2]>,
    /// For each profile, the flags that hold for it alone; may be empty.
    pub flags: Vec<RoadFlags>,
}

impl Style {
    /// The class and all the flags, for the profile with index `profile`.
    pub fn kind_for(&self, profile: usize) -> RoadKind {
        let own = self.flags.get(profile).copied().unwrap_or_default();
        RoadKind { flags: self.kind.flags | own, ..self.kind }
    }
}

/// A mode of travel, and its restrictions.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    /// What `--profile` calls it.
    pub name: String,
    /// The charge for turning round, which is then possible only at a fork or a dead end. With a
    /// cost of zero it is possible at any junction.
    pub u_turn: Penalty,
    /// The turn restrictions: sequences of two or more consecutive edges that no route may contain.
    pub turn_restrictions: Vec<Vec<Directed>>,
    /// Junctions that a route can reach and turn round at, but not pass.
    pub barriers: Vec<u32>,
    /// The edges and turns that are closed at times.
    pub timed_restrictions: Vec<TimedRestriction>,
    /// Sequences of three or more edges whose last may not be entered during a window.
    pub timed_sequences: Vec<(Vec<Directed>, Timing)>,
    /// Junctions at which a route may turn round although the road goes on; sorted.
    pub turning_places: Vec<u32>,
    /// The set of [kinds](cairnway_formats::overlay::KINDS) whose avoidance the overlay stores,
    /// beside the three that it always does.
    pub stored_kinds: u8,
}

/// A timed restriction: one window of time in which entering an edge is restricted.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TimedRestriction {
    /// The edge.
    pub onto: Directed,
    /// If only the turn from one edge is forbidden, that edge.
    pub from: Option<Directed>,
    /// When the restriction applies, and what it does.
    pub timing: Timing,
}

/// Where a network came from.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Source {
    /// The credit that the data's licence asks for; may be empty.
    pub attribution: String,
    /// When the data was current, in seconds since 1970, if the input says.
    pub data_date: Option<i64>,
    /// False for a DIMACS graph without a coordinate file: every junction is then at 0, 0.
    pub has_coordinates: bool,
    /// True for DIMACS, whose edges have a weight and no length.
    pub lengths_are_weights: bool,
}

#[doc(hidden)]
impl Network {
    /// The junction that `directed` leaves.
    pub fn tail(&self, directed: Directed) -> u32 {
        let edge = &self.edges[directed.edge()];
        if directed.is_backward() { edge.head } else { edge.tail }
    }

    /// The junction that `directed` reaches.
    pub fn head(&self, directed: Directed) -> u32 {
        self.tail(directed.reversed())
    }

    /// What the profile with index `profile` pays on `directed`, if it may use it.
    pub fn rule(&self, profile: usize, directed: Directed) -> Option<Rule> {
        let style = &self.styles[self.edges[directed.edge()].style as usize];
        style.rules[profile][usize::from(directed.is_backward())]
    }

    /// The cost of turning into `directed` and travelling all of it, if the profile may.
    pub fn cost(&self, profile: usize, directed: Directed) -> Option<u32> {
        Some(self.rule(profile, directed)?.whole_cost(self.edges[directed.edge()].length))
    }

    /// The points at which `edge` bends, from tail to head.
    pub fn shape(&self, edge: &Edge) -> &[Coordinate] {
        &self.shapes[edge.shape.start as usize..edge.shape.end as usize]
    }
}

/// Whether `at` lies in the box with these corners, which may cross longitude 180.
fn inside([south_west, north_east]: [Coordinate; 2], at: Coordinate) -> bool {
    let (from_west, to_east) = (at.lon >= south_west.lon, at.lon <= north_east.lon);
    let crosses_180 = south_west.lon > north_east.lon;
    (south_west.lat..=north_east.lat).contains(&at.lat)
        && if crosses_180 { from_west || to_east } else { from_west && to_east }
}
