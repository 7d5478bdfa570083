//! When a traveller who has left a loop need no longer be led to its next shaping point.
//!
//! A shaping point keeps a new route from going straight home, but nobody has asked to go there. To
//! lead a traveller back to one that they have gone past would be absurd.

use cairnway_formats::Coordinate;

use crate::error::Result;
use crate::geo::{self, Metres};
use crate::router::Router;
use crate::storage::Storage;

/// A traveller who is this near a shaping point is as good as there, unless its leg is short.
const NEAR: Metres = Metres(150);

/// Whether a traveller at `here` is done with via point number `index` of the stored loop.
///
/// They are if they are next to it. They are also if they are both farther than it is from the
/// beginning of its leg, and nearer than it is to the end of the next leg.
#[inline(never)]
pub(super) fn is_behind<S: Storage>(
    router: &mut Router<'_, S>,
    index: usize,
    here: Coordinate,
) -> Result<bool> {
    let mut corners = [here; 3];
    for (number, corner) in (index..).zip(&mut corners) {
        let Some(at) = router.waypoint(number)? else { return Ok(false) };
        *corner = at;
    }
    let [before, point, after] = corners;
    let leg = geo::distance(before, point);
    let is_past = geo::distance(before, here) > leg
        && geo::distance(here, after) < geo::distance(point, after);
    Ok(is_past || geo::distance(here, point) <= NEAR.units().min(leg / 4))
}
