//! The methods of the literature, on the plain roads: for comparison, and for devices with
//! megabytes to spare. `docs/methods.md` says when to choose which.
//!
//! Each is a choice of parts for the one search loop, and firmware links only those that it calls.
//! One whose data the image lacks fails with [`Error::MissingData`](crate::Error::MissingData).
//!
//! ```no_run
//! use cairnway_core::methods::{self, Buckets, Tuning};
//! # fn route(router: &mut cairnway_core::Router<'_, &[u8]>, from: cairnway_core::Place,
//! #     to: cairnway_core::Place) -> Result<(), cairnway_core::Error> {
//! let method = methods::bialt_average(Tuning::default(), Buckets);
//! let route = router.search(method, from, &[], to)?.finish(router)?;
//! # Ok(()) }
//! ```

mod anchors;
mod ch_potentials;
mod heap;
mod lanes;
mod plain;
mod plane;
mod rules;
mod table;

use cairnway_formats::Cost;
use cairnway_formats::header::SectionKind;
use lanes::{Combine, Lanes};
use plain::Plain;
use plane::{Radii, StraightLine};
use rules::{Average, Max, OneWay, Symmetric, Weighted};

use super::frontier::Blind;
use crate::{Error, Method, Place, Router, Storage};

/// The settings of the methods. Each reads only those that concern it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tuning {
    /// The most landmarks that one search uses: those that bound its own ends best.
    pub active_landmarks: u8,
    /// What [`weighted_astar`] multiplies its bound by, in hundredths; at least 100.
    pub factor: u16,
    /// Search as if every weight had risen by this percentage since the bounds were stored, as in
    /// traffic. The bounds are lowered instead, so routes and their costs stay the same.
    pub raised: u16,
    /// Whether [`ch_potentials`] passes junctions of up to two roads without a bound.
    pub skip_degree_two: bool,
    /// Whether it passes one of three roads so, between two that get a bound.
    pub skip_degree_three: bool,
    /// Whether it keeps to the largest biconnected component, and the parts that its ends are in.
    pub stay_in_core: bool,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            active_landmarks: 8,
            factor: 200,
            raised: 0,
            skip_degree_two: true,
            skip_degree_three: true,
            stay_in_core: true,
        }
    }
}

/// A kind of priority queue. `bool` chooses at run time: true is the [`Heap`].
pub trait Queue: Copy {
    /// Whether it is the [`Heap`].
    fn is_heap(self) -> bool;
}

/// Multi-level buckets, whose lists run through the labels.
#[derive(Clone, Copy, Debug)]
pub struct Buckets;

/// A binary heap, which takes a fifth of the buffer.
#[derive(Clone, Copy, Debug)]
pub struct Heap;

impl Queue for Buckets {
    fn is_heap(self) -> bool {
        false
    }
}

impl Queue for Heap {
    fn is_heap(self) -> bool {
        true
    }
}

impl Queue for bool {
    fn is_heap(self) -> bool {
        self
    }
}

/// Dijkstra's algorithm.
pub fn dijkstra(queue: impl Queue) -> impl Method {
    Plain::new(OneWay, Blind, Blind, Tuning::default(), queue)
}

/// Dijkstra's algorithm from both ends.
pub fn bidijkstra(queue: impl Queue) -> impl Method {
    Plain::new(Average, Blind, Blind, Tuning::default(), queue)
}

/// A* with the straight line to the destination as its bound.
pub fn astar(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, StraightLine, Blind, tuning, queue)
}

/// [`astar`] with its bound times [`Tuning::factor`]; a route costs at most that times the best.
/// Its keys fall, which only the heap allows.
pub fn weighted_astar(tuning: Tuning) -> impl Method {
    Plain::new(Weighted(tuning.factor.max(100).into()), StraightLine, Blind, tuning, Heap)
}

fn landmarks(tuning: Tuning) -> Lanes {
    Lanes::new(SectionKind::Landmarks, Combine::Most).best(tuning.active_landmarks)
}

/// A* with landmarks.
pub fn alt(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, landmarks(tuning), Blind, tuning, queue)
}

/// [`alt`] from both ends, each with its own bound, until either has proven the route.
pub fn bialt_symmetric(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Symmetric, landmarks(tuning), Blind, tuning, queue)
}

/// [`alt`] from both ends, with the average of the two bounds.
pub fn bialt_average(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Average, landmarks(tuning), Blind, tuning, queue)
}

/// [`alt`] from both ends, with the greater of the two bounds.
pub fn bialt_max(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Max, landmarks(tuning), Blind, tuning, queue)
}

/// A* with the FastMap embedding.
pub fn fastmap(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, Lanes::new(SectionKind::FastMap, Combine::Sum), Blind, tuning, queue)
}

/// A* with separators that were chosen for the map.
pub fn separator(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, Lanes::new(SectionKind::Separators, Combine::Most), Blind, tuning, queue)
}

/// A* with equally spaced separators.
pub fn global_separator(tuning: Tuning, queue: impl Queue) -> impl Method {
    let lanes = Lanes::new(SectionKind::GlobalSeparators, Combine::Most);
    Plain::new(OneWay, lanes, Blind, tuning, queue)
}

/// A* with a tree of separators along each axis.
pub fn local_separator(tuning: Tuning, queue: impl Queue) -> impl Method {
    let lanes = Lanes::new(SectionKind::LocalSeparators, Combine::Trees);
    Plain::new(OneWay, lanes, Blind, tuning, queue)
}

/// [`bidijkstra`] over the junctions that have an end of the route within their radius.
pub fn radius(queue: impl Queue) -> impl Method {
    Plain::new(Average, Blind, Radii { is_sampled: false }, Tuning::default(), queue)
}

/// [`radius`] with radii from a sample of routes. It is never exact. Where they leave no route at
/// all, it widens them and goes on.
pub fn radius_sampled(queue: impl Queue) -> impl Method {
    Plain::new(Average, Blind, Radii { is_sampled: true }, Tuning::default(), queue)
}

/// [`bialt_average`] with the pruning of [`radius`].
pub fn radius_bialt(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Average, landmarks(tuning), Radii { is_sampled: false }, tuning, queue)
}

/// A* with the exact cost to the destination as its bound, worked out from the shortcuts as needed.
pub fn ch_potentials(tuning: Tuning) -> impl Method {
    ch_potentials::ChPotentials(tuning)
}

/// The lower bound on the cost from `from` to `to` with which `method` starts, before any scan.
/// `None` for a method that has to search first. Any search under way becomes stale.
pub fn opening_bound<S: Storage, M: Method>(
    router: &mut Router<'_, S>,
    method: M,
    from: Place,
    to: Place,
) -> Result<Option<Cost>, Error> {
    let mut search = router.search(method, from, &[], to)?;
    search.advance(router, 0)?;
    Ok(M::opening_bound(&search.leg).map(|cost| Cost(cost.into())))
}
