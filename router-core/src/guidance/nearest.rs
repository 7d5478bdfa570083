//! Finds the road that a fix was taken on, in bounded steps.

use cairnway_formats::Coordinate;

use super::fix::Fix;
use crate::error::{Error, Result};
use crate::geo::Metres;
use crate::place::Place;
use crate::route::Budget;
use crate::router::Router;
use crate::snap::{Finder, Heading, Snap};
use crate::storage::Storage;

/// The snapping that is under way, if one is.
#[derive(Clone, Default)]
pub(super) struct Nearest(Option<Finder>);

impl Nearest {
    pub(super) fn is_idle(&self) -> bool {
        self.0.is_none()
    }

    /// The place that best fits a traveller who may be on any road. A call with the same arguments
    /// as one that was stopped goes on from there.
    #[inline(never)]
    pub(super) fn find<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        (at, how): (Coordinate, Snap),
        budget: &mut Budget,
    ) -> Result<Option<Place>> {
        self.0.take_if(|finder| !finder.is_for(at, &how));
        let finder = self.0.get_or_insert_with(|| Finder::new(at, &how));
        let place = loop {
            if let Some(place) =
                budget.spend().and_then(|()| finder.step(&mut router.map)).transpose()
            {
                break place;
            }
        };
        self.0.take_if(|_| !place.is_err_and(Error::is_retryable));
        match place {
            Err(Error::NoRoadNearby) => Ok(None),
            place => place.map(Some),
        }
    }
}

/// How to find the road that `fix` was taken on.
pub(super) fn near(fix: &Fix, heading: Option<Heading>) -> Snap {
    Snap { radius: Metres(2 * fix.tolerance().0), heading }
}
