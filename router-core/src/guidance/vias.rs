//! Which of a route's via points the traveller has come to.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use crate::error::Result;
use crate::geo::{Metres, Plane};
use crate::router::Router;
use crate::snap::nearest_on;
use crate::storage::Storage;

/// A traveller who comes this near a via point has approached it, however good the fixes are.
const REACH: Metres = Metres(25);
/// The traveller is taken to have gone straight between two fixes that are at most this far apart.
const STRIDE: Metres = Metres(300);

/// The via points that the traveller has approached, in the order of the trip.
///
/// An approach alone does not put a via point behind, because the route may pass near it on the way
/// to it, on the other carriageway for instance. It does once the traveller is on the next leg or
/// has left the route.
#[derive(Clone, Copy, Default)]
pub(super) struct Approached {
    /// How many there are.
    pub(super) count: u16,
    /// The index of the waypoint that was read last, and its position if it is a via point.
    cached: Option<(u16, Option<Coordinate>)>,
}

impl Approached {
    /// Takes the move from the fix at `before` to `fix`. The first `passed` via points lie behind.
    pub(super) fn advance<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        (before, fix): (Option<Coordinate>, &Fix),
        passed: u16,
    ) -> Result<()> {
        self.count = self.count.max(passed);
        while let Some(via) = self.position(router, self.count)? {
            let plane = Plane::at(via);
            let here = plane.offset(fix.at);
            let before = before.map(|before| plane.offset(before));
            let before = before.filter(|before| before.minus(here).length() <= STRIDE.units());
            let reach = REACH.max(fix.tolerance()).units();
            if self.count == u16::MAX || nearest_on(before.unwrap_or(here), here, reach).is_none() {
                break;
            }
            self.count += 1;
        }
        Ok(())
    }

    /// Forgets the approach to via point `index` if the route has led well away from it again.
    pub(super) fn review<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        fix: &Fix,
        index: u16,
    ) -> Result<()> {
        if self.count > index
            && let Some(via) = self.position(router, index)?
            && Plane::at(via).offset(fix.at).length() > 3 * REACH.max(fix.tolerance()).units()
        {
            self.count = index;
        }
        Ok(())
    }

    fn position<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        index: u16,
    ) -> Result<Option<Coordinate>> {
        if let Some((_, at)) = self.cached.filter(|&(cached, _)| cached == index) {
            return Ok(at);
        }
        let is_via = usize::from(index) + 1 < router.legs();
        let at = if is_via { router.waypoint(usize::from(index) + 1)? } else { None };
        self.cached = Some((index, at));
        Ok(at)
    }
}
