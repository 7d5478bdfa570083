//! Finds the route that a drive begins with, and makes its navigator.

use std::task::Poll;

use cairnway_core::conditions::Conditions;
use cairnway_core::guidance::Navigator;
use cairnway_core::round_trip::Loop;
use cairnway_core::{Error, Place, Route, Router, Storage, Via};
use cairnway_host::Trip;

use crate::retry::retry;

const WORK_A_STEP: u32 = 32;

/// The outcome of the first search.
pub(super) struct FirstRoute<'a> {
    /// The route. A recording is replayed even without one.
    pub(super) found: Result<Route, Error>,
    /// The loop that it is, on a round trip.
    pub(super) round_trip: Option<Loop>,
    pub(super) navigator: Navigator<Conditions<'a>>,
}

impl<'a> FirstRoute<'a> {
    /// Searches for `trip`, whose points have been snapped to `places`.
    pub(super) fn find<S: Storage>(
        router: &mut Router<'_, S>,
        conditions: Conditions<'a>,
        trip: &Trip,
        &(from, ref vias, to): &(Place, Vec<Via>, Place),
    ) -> Result<Self, Error> {
        if let Some(request) = &trip.round_trip {
            let mut search = router.round_trip(conditions, from, request)?;
            // A loop takes so many reads that each step needs its own allowance of failed ones.
            let found = loop {
                if let Poll::Ready(found) = retry(|| search.step(router, WORK_A_STEP))? {
                    break found;
                }
            };
            let navigator = found.navigator(router, conditions)?;
            return Ok(Self { found: Ok(found.route), round_trip: Some(found), navigator });
        }
        let mut search = router.search(conditions, from, vias, to)?;
        let found = retry(|| search.finish(router));
        Ok(Self {
            found,
            round_trip: None,
            navigator: Navigator::new(router, conditions, vias, to)?,
        })
    }
}
