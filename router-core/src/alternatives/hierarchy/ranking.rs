//! Chooses the next via vertex by the labels of the exploration alone, without reading anything.
//!
//! A vertex that both sides have labelled promises the sum of its two costs. One that only one side
//! has labelled is on the flank of a route that has its summit elsewhere. Nothing is known of its
//! other half but the heuristic, so it is tried later, and only if its own half has left the
//! earlier routes well behind.

use super::explore::is_live;
use super::path::{Node, chain};
use crate::alternatives::limits;
use crate::search::labels::{Labels, Layer, Link, Side, Vertex};

/// Keys are not needed for the queue once the exploration is over. These values then mark a vertex
/// that has been tried, and one that is on an earlier route.
const TRIED: u32 = u32::MAX;
const EARLIER: u32 = u32::MAX - 1;

// All of these are percentages of the cost of the best leg.

/// The most that the two labels of a vertex may cost together. They can be well above its route.
const MOST_PROMISED: u64 = 150;
/// How much of the only half of a vertex has to be off the earlier routes: for the vertex to be
/// likely, and for it to be tried at all. A stalled label's own cost is too high, so it needs more.
const LIKELY_FRESH: u64 = 25;
const LEAST_FRESH: u64 = 8;
const LEAST_FRESH_IF_STALLED: u64 = 20;
/// What is added to the score of a vertex with one label, and what more if it is not likely.
const ONE_SIDED: u64 = 10;
const UNLIKELY: u64 = 50;

/// Shared cost adds one part in this many to a score, and fresh cost takes as much off.
const SHARE_WEIGHT: u64 = 8;

pub(super) struct Ranking<'a> {
    /// The cost of the best leg, and the least key that the exploration had.
    pub(super) base: u64,
    pub(super) least_key: u64,
    /// The part of that cost which is fees. They are shared by all routes.
    pub(super) fees: u64,
    /// The costs of the routes that have been tried.
    pub(super) tried: &'a [u32],
    /// Whether to try unlikely vertices too.
    pub(super) is_thorough: bool,
}

impl Ranking<'_> {
    /// The vertex with the lowest score, which is then marked as tried.
    pub(super) fn take_best(&self, labels: &mut Labels<'_>) -> Option<u32> {
        let scores =
            open_labels(labels).filter_map(|link| Some((self.score(labels, link)?, link.0)));
        let link = Link(scores.min()?.1);
        labels.set_key(link, TRIED);
        Some(labels.label(link).id)
    }

    fn percent(&self, percentage: u64) -> u64 {
        self.base.saturating_sub(self.fees) * percentage / 100
    }

    fn score(&self, labels: &Labels<'_>, link: Link) -> Option<u64> {
        let vertex = labels.vertex(link);
        let Some(other) = labels.find(Vertex { side: vertex.side.other(), ..vertex }) else {
            return self.score_one_sided(labels, link);
        };
        let cost = u64::from(labels.label(link).cost) + u64::from(labels.label(other).cost);
        let is_new = !self.tried.iter().any(|&tried| u64::from(tried) == cost);
        if vertex.side == Side::Backward
            || !is_new
            || cost > self.fees + self.percent(MOST_PROMISED)
        {
            return None;
        }
        let shared = shared(labels, link) + shared(labels, other);
        let [part, whole] = [shared, cost].map(|it| it.saturating_sub(self.fees));
        limits::shares_little(part, whole).then_some(cost + shared / SHARE_WEIGHT)
    }

    fn score_one_sided(&self, labels: &Labels<'_>, link: Link) -> Option<u64> {
        let (label, shared) = (labels.label(link), shared(labels, link));
        let (cost, is_live) = (u64::from(label.cost), is_live(labels, link));
        let fresh = cost.saturating_sub(shared);
        let least = if is_live { LEAST_FRESH } else { LEAST_FRESH_IF_STALLED };
        let penalty = match is_live && fresh >= self.percent(LIKELY_FRESH) {
            true => ONE_SIDED,
            false if self.is_thorough && fresh >= self.percent(least) => ONE_SIDED + UNLIKELY,
            false => return None,
        };
        // The heuristic is taken to fall short by as much as it does for the best leg.
        let ahead = u64::from(label.key).saturating_sub(cost) * self.base / self.least_key.max(1);
        let estimate = cost.saturating_add(ahead).max(self.base);
        Some(estimate + self.percent(penalty) + shared / SHARE_WEIGHT - fresh / SHARE_WEIGHT)
    }
}

/// The labels of the hierarchy that have no mark.
fn open_labels<'a>(labels: &'a Labels<'_>) -> impl Iterator<Item = Link> + 'a {
    let vertices = labels.slots().filter(|&link| labels.is_used(link));
    vertices.filter(|&link| {
        labels.vertex(link).layer == Layer::Shortcuts && labels.label(link).key < EARLIER
    })
}

/// The heuristic's estimate of the whole leg.
pub(super) fn least_key(labels: &Labels<'_>) -> u32 {
    let live = open_labels(labels).filter(|&link| is_live(labels, link));
    live.map(|link| labels.label(link).key).min().unwrap_or(0)
}

/// The cost of the path to `link` as far as its last vertex on an earlier route.
fn shared(labels: &Labels<'_>, link: Link) -> u64 {
    let mut path = chain(labels, link).map(|link| labels.label(link));
    path.find(|label| label.key == EARLIER).map_or(0, |label| label.cost.into())
}

/// Marks the labels of these `nodes` as being on an earlier route.
pub(super) fn mark_earlier(labels: &mut Labels<'_>, nodes: &[Node]) {
    for (node, side) in nodes.iter().flat_map(|node| Side::BOTH.map(|side| (node, side))) {
        if let Some(link) = labels.find(Vertex { side, layer: Layer::Shortcuts, id: node.vertex }) {
            labels.set_key(link, EARLIER);
        }
    }
}
