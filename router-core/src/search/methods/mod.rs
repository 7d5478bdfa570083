//! The methods of the literature, which search the plain roads and not the contraction hierarchy.
//! They are for comparison, and for devices with megabytes of RAM to spare. `docs/methods.md` says
//! when to choose which.
//!
//! Each method is a choice of parts for the one search loop, and firmware links only the methods
//! that it calls. If the image lacks a method's data, the search fails with [`Error::MissingData`].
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

/// A* whose heuristic is the straight line to the destination.
pub fn astar(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(OneWay, StraightLine, NoPruning, tuning, queue)
}

/// [`astar`] with its heuristic multiplied by [`Tuning::factor`]. The route costs at most that
/// factor times the best. Its keys can decrease, so it always uses the [`Heap`].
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

/// [`alt`] from both ends. Each side has its own heuristic, and the search ends when either side
/// has proven the route.
pub fn bialt_symmetric(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Symmetric, landmarks(tuning), NoPruning, tuning, queue)
}

/// [`alt`] from both ends, with the average of the two heuristics.
pub fn bialt_average(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Average, landmarks(tuning), NoPruning, tuning, queue)
}

/// [`alt`] from both ends, with the greater of the two heuristics.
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

/// [`radius`] with radii that were measured on a sample of routes, so its route is never proven
/// exact. If the radii leave no route at all, it widens them and continues.
pub fn radius_sampled(queue: impl Queue) -> impl Method {
    Plain::new(Average, ZeroHeuristic, RadiusFilter { is_sampled: true }, Tuning::default(), queue)
}

/// [`bialt_average`] with the pruning of [`radius`].
pub fn radius_bialt(tuning: Tuning, queue: impl Queue) -> impl Method {
    Plain::new(Average, landmarks(tuning), RadiusFilter { is_sampled: false }, tuning, queue)
}

/// A* whose heuristic is the exact cost to the destination, computed from the contraction hierarchy
/// as it is needed.
pub fn ch_potentials(tuning: Tuning) -> impl Method {
    ch_potentials::ChPotentialsMethod(tuning)
}

/// The lower bound on the cost from `from` to `to` that `method` has before its first scan. It is
/// `None` for a method that has to search first. Any search under way becomes stale.
pub fn opening_bound<S: Storage, M: Method>(
    router: &mut Router<'_, S>,
    method: M,
    from: Place,
    to: Place,
) -> Result<Option<Cost>, Error> {
    let mut search = router.search(method, from, &[], to)?;
    search.advance(router, 0, M::solve)?;
    Ok(M::opening_bound(&search.leg).map(|cost| Cost(cost.into())))
}
