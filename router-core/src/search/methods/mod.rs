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
mod tuning;

use cairnway_formats::Cost;
use cairnway_formats::header::SectionKind;
use lanes::{Combine, Lanes};
use plain::Plain;
use plane::{RadiusFilter, StraightLine};
use rules::{Average, Max, OneWay, Symmetric, Weighted};
pub use tuning::{Buckets, Heap, Queue, Tuning};

use super::frontier::{NoPruning, ZeroHeuristic};
use super::leg::Method;
use crate::error::Error;
use crate::place::Place;
use crate::router::Router;
use crate::storage::Storage;

/// Dijkstra's algorithm.
pub fn dijkstra(queue: impl Queue) -> impl Method {
    Plain::new(OneWay, ZeroHeuristic, NoPruning, Tuning::default(), queue)
}

/// Dijkstra's algorithm from both ends.
pub fn bidijkstra(queue: impl Queue) -> impl Method {
    Plain::new(Average, ZeroHeuristic, NoPruning, Tuning::default(), queue)
}

/// A* with the straight line to the destination as its bound.
pub fn astar(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, StraightLine, NoPruning, tuning, queue)
}

/// [`astar`] with its bound times [`Tuning::factor`]; a route costs at most that times the best.
/// Its keys fall, which only the heap allows.
pub fn weighted_astar(tuning: Tuning) -> impl Method {
    Plain::new(Weighted(tuning.factor.max(100).into()), StraightLine, NoPruning, tuning, Heap)
}

fn landmarks(tuning: Tuning) -> Lanes {
    Lanes::new(SectionKind::Landmarks, Combine::Most).best(tuning.active_landmarks)
}

/// A* with landmarks.
pub fn alt(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, landmarks(tuning), NoPruning, tuning, queue)
}

/// [`alt`] from both ends, each with its own bound, until either has proven the route.
pub fn bialt_symmetric(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Symmetric, landmarks(tuning), NoPruning, tuning, queue)
}

/// [`alt`] from both ends, with the average of the two bounds.
pub fn bialt_average(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Average, landmarks(tuning), NoPruning, tuning, queue)
}

/// [`alt`] from both ends, with the greater of the two bounds.
pub fn bialt_max(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Max, landmarks(tuning), NoPruning, tuning, queue)
}

/// A* with the FastMap embedding.
pub fn fastmap(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, Lanes::new(SectionKind::FastMap, Combine::Sum), NoPruning, tuning, queue)
}

/// A* with separators that were chosen for the map.
pub fn separator(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, Lanes::new(SectionKind::Separators, Combine::Most), NoPruning, tuning, queue)
}

/// A* with equally spaced separators.
pub fn global_separator(tuning: Tuning, queue: impl Queue) -> impl Method {
    let lanes = Lanes::new(SectionKind::GlobalSeparators, Combine::Most);
    Plain::new(OneWay, lanes, NoPruning, tuning, queue)
}

/// A* with a tree of separators along each axis.
pub fn local_separator(tuning: Tuning, queue: impl Queue) -> impl Method {
    let lanes = Lanes::new(SectionKind::LocalSeparators, Combine::Trees);
    Plain::new(OneWay, lanes, NoPruning, tuning, queue)
}

/// [`bidijkstra`] over the junctions that have an end of the route within their radius.
pub fn radius(queue: impl Queue) -> impl Method {
    Plain::new(Average, ZeroHeuristic, RadiusFilter { is_sampled: false }, Tuning::default(), queue)
}

/// [`radius`] with radii from a sample of routes. It is never exact. Where they leave no route at
/// all, it widens them and goes on.
pub fn radius_sampled(queue: impl Queue) -> impl Method {
    Plain::new(Average, ZeroHeuristic, RadiusFilter { is_sampled: true }, Tuning::default(), queue)
}

/// [`bialt_average`] with the pruning of [`radius`].
pub fn radius_bialt(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Average, landmarks(tuning), RadiusFilter { is_sampled: false }, tuning, queue)
}

/// A* with the exact cost to the destination as its bound, worked out from the shortcuts as needed.
pub fn ch_potentials(tuning: Tuning) -> impl Method {
    ch_potentials::ChPotentialsMethod(tuning)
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
