//! Goes down the tree of place pages, and hands them out with the most promising first.

use core::ops::Range;

use cairnway_formats::Coordinate;
use cairnway_formats::grid::wrap_longitude;
use cairnway_formats::places::Bounds;
use cairnway_formats::places::tree::{Branch, Node, Shape};

use super::index::Places;
use crate::error::Result;
use crate::geo::{self, Offset};
use crate::map::Map;
use crate::storage::Storage;

/// The most nodes that are open at once. Ten results need about as many nodes of the lowest level.
const MOST_OPEN: usize = 48;

/// A lower bound on the scores below a branch, which covers these place pages, or `None` if nothing
/// there is wanted. It must give the same for a branch every time.
pub(super) type Estimate<'a> = &'a dyn Fn(&Branch, Range<u32>) -> Option<u32>;

/// A node and the best of its children that have not been taken. Only that child is remembered, and
/// the node's page is looked through again for the one after, so that the list stays short.
#[derive(Clone, Copy)]
struct Open {
    bound: u32,
    index: u32,
    height: u8,
    slot: u8,
}

/// What a [`Descent`] has come to.
pub(super) enum Next {
    /// A place page, and the estimate for it.
    Page(u32, u32),
    /// A node, so that it has to be asked again.
    Node,
    End,
}

#[derive(Clone, Default)]
pub(super) struct Descent {
    open: heapless::Vec<Open, MOST_OPEN, u8>,
    has_begun: bool,
    /// A node that has been taken, and is not open yet.
    entered: Option<Node>,
    /// The lowest estimate of a node for which the list had no room.
    dropped: Option<u32>,
}

impl Descent {
    /// Looks at one node. It ends when no estimate is below `threshold`.
    pub(super) fn next<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        places: &Places,
        threshold: u32,
        estimate: Estimate<'_>,
    ) -> Result<Next> {
        let shape = Shape::new(places.pages.pages, map.pages.size());
        if !self.has_begun {
            (self.has_begun, self.entered) = (true, Some(shape.root()));
        }
        let mut best_after = |node: Node, last: Option<(u32, u8)>| -> Result<Option<Open>> {
            let branches = shape.branches(node, map.pages.get(places.tree, shape.page(node))?);
            let bounds = (0..=u8::MAX).zip(branches).filter_map(|(slot, branch)| {
                let below = shape.pages_below(shape.child(node, slot.into()));
                Some((estimate(branch, below)?, slot)).filter(|&child| Some(child) > last)
            });
            let Node { height, index } = node;
            Ok(bounds.min().map(|(bound, slot)| Open { bound, index, height, slot }))
        };
        if let Some(node) = self.entered {
            best_after(node, None)?.into_iter().for_each(|open| self.keep(open));
            self.entered = None;
            return Ok(Next::Node);
        }
        let lowest = self.open.iter_mut().min_by_key(|open| (open.bound, open.height));
        let Some(open) = lowest.filter(|open| open.bound < threshold) else { return Ok(Next::End) };
        let Open { bound, index, height, slot } = *open;
        let node = Node { height, index };
        *open = best_after(node, Some((bound, slot)))?.unwrap_or(Open { bound: u32::MAX, ..*open });
        let child = shape.child(node, slot.into());
        self.entered = Some(child).filter(|child| child.height > 0);
        Ok(if child.height == 0 { Next::Page(child.index, bound) } else { Next::Node })
    }

    /// Adds `open` to the list. A full list gives up its worst, which is usually a finished node.
    fn keep(&mut self, open: Open) {
        let Err(mut spare) = self.open.push(open) else { return };
        let worst = self.open.iter_mut().max_by_key(|other| other.bound);
        if let Some(worst) = worst.filter(|worst| worst.bound > spare.bound) {
            core::mem::swap(worst, &mut spare);
        }
        self.dropped = Some(spare.bound.min(self.dropped.unwrap_or(u32::MAX)));
    }

    /// Whether a node was dropped that may have had a score below `threshold`.
    pub(super) fn has_lost_any(&self, threshold: u32) -> bool {
        self.dropped.is_some_and(|dropped| dropped < threshold)
    }
}

/// No point within `bounds` is nearer to `from` than this many units, by [`geo::distance`].
pub(super) fn least_distance(from: Coordinate, bounds: Bounds) -> u32 {
    /// Covers the rounding of the cosine.
    const ROUNDING: u32 = 8;
    let [low, high] = [bounds.low.coordinate(), bounds.high.coordinate()];
    let across = |side: Coordinate| {
        i64::from(wrap_longitude(i64::from(side.lon) - i64::from(from.lon))).abs()
    };
    let east =
        if (low.lon..=high.lon).contains(&from.lon) { 0 } else { across(low).min(across(high)) };
    let north = i64::from(from.lat.max(low.lat).min(high.lat)) - i64::from(from.lat);
    // A degree of longitude is shortest at one of the two sides.
    let [south_scale, north_scale] = [low, high].map(|side| geo::cos(from.lat.midpoint(side.lat)));
    let east = (east * south_scale.min(north_scale).max(0)) >> geo::PLACES;
    Offset { east, north }.length().saturating_sub(ROUNDING)
}
