//! When a traveller who has left a loop need no longer be led to its next shaping point.
//!
//! A shaping point keeps a new route from going straight home, but nobody has asked to go there. To
//! lead a traveller back to one that they have gone past would be absurd.

use cairnway_formats::Coordinate;

use crate::error::Result;
use crate::geo::{self, Metres};
use crate::router::Router;
use crate::storage::Storage;

/// A traveller who is this near a shaping point is as good as there, unless its next leg is short.
const NEAR: Metres = Metres(150);
/// A traveller who has come this near has passed by, however short its next leg is.
const ABREAST: Metres = Metres(500);
/// The least that a traveller must have drawn away from it again.
const AWAY: Metres = Metres(100);

/// How near the traveller has come to one shaping point while off the route.
#[derive(Clone, Copy)]
pub(super) struct Shaping {
    point: Option<Coordinate>,
    closest: u32,
}

impl Shaping {
    pub(super) const NEW: Self = Self { point: None, closest: u32::MAX };

    /// Whether a traveller at `here` is done with via point number `index` of the stored loop.
    ///
    /// They are if they are next to it. They are also if they have come fairly near it, have drawn
    /// away again, and are now on the side of the point after it.
    #[inline(never)]
    pub(super) fn is_behind<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        index: usize,
        here: Coordinate,
    ) -> Result<bool> {
        let (Some(point), Some(after)) = (router.waypoint(index + 1)?, router.waypoint(index + 2)?)
        else {
            return Ok(false);
        };
        let (gap, leg) = (geo::distance(here, point), geo::distance(point, after));
        let closest = if self.point == Some(point) { self.closest.min(gap) } else { gap };
        *self = Self { point: Some(point), closest };
        let is_past = closest <= ABREAST.units().max(leg / 2)
            && gap - closest >= AWAY.units().max(leg / 8)
            && geo::distance(here, after) < leg.max(gap);
        Ok(is_past || gap <= NEAR.units().min(leg / 4))
    }
}
