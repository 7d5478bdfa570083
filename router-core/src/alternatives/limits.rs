//! What makes a route an alternative.

/// The most alternatives to one route.
pub const MAX_ALTERNATIVES: usize = 3;

/// The most that a route may cost beside a best one of cost `best`, which is a quarter more.
pub(super) fn most_cost(best: u64) -> u64 {
    best + best / 4
}

/// A *fee* is a charge of at least this cost for entering a road, such as a private one. A best route
/// pays one only if it cannot be helped, so every alternative pays it too. It would dwarf the trip
/// itself, and so is left out wherever a part of the best cost is taken.
pub(super) const LEAST_FEE: u64 = 120_000;

/// Whether a route of this `length` has little enough of it `shared` with the routes before it.
///
/// The promise is 75%. The limit is a little lower, so that the promise also holds for lengths that
/// are measured between the rounded points of the geometry.
pub(super) fn shares_little(shared: u64, length: u64) -> bool {
    shared * 100 <= length * 74
}

/// How far, in cost, the window reaches to each side of a via point. The route has to be the best
/// one between the ends of the window, and then every stretch of this cost is the best between its
/// own ends.
///
/// `best` is the cost of the best leg without conditions, and `extra` is what the candidate costs
/// more than the best. An excursion to the via point costs no more than `extra`, since the route
/// without it is no cheaper than the best. So a window of that reach has all of it inside, even if
/// it comes back on another carriageway. The least reach is a quarter of the quarter that has to set
/// an alternative apart.
pub(super) fn window_reach(best: u64, extra: u64) -> u64 {
    (best / 16).max(extra).max(1)
}
