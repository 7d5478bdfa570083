//! The nearest places of a kind.

use core::task::Poll;

use cairnway_formats::Coordinate;
use cairnway_formats::places::page::Records;

use super::descent::{Descent, Next, least_distance};
use super::hits::{Hit, Hits};
use super::index::{Kind, Places};
use crate::error::{Error, Result};
use crate::geo;
use crate::router::Router;
use crate::storage::Storage;

/// Finds the places of one kind that are nearest to a point, in a straight line and at any distance.
#[derive(Clone)]
#[must_use = "it does nothing until it is stepped"]
pub struct KindSearch {
    places: Places,
    kind: Kind,
    near: Coordinate,
    descent: Descent,
    /// A place page that has been taken from the tree, and is still to be read.
    page: Option<u32>,
    hits: Hits,
}

impl KindSearch {
    /// Begins to look for the `count` nearest, which is from 1 to [`Hit::MOST`]. This reads nothing.
    ///
    /// A street counts as the point in its middle, and [`Kind::ADDRESS`] finds the streets that have
    /// house numbers. [`AddressSearch`](super::AddressSearch) finds the nearest of either exactly.
    pub fn new(places: &Places, kind: Kind, near: Coordinate, count: usize) -> Self {
        let (descent, hits) = (Descent::default(), Hits::new(count));
        Self { places: *places, kind, near, descent, page: None, hits }
    }

    /// Does at most `pieces` pieces of work, and at least one. It is ready when the results are
    /// final.
    pub fn step<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pieces: u32,
    ) -> Result<Poll<()>> {
        let (map, Kind(kind), near) = (self.places.map(router)?, self.kind, self.near);
        for _ in 0..pieces.max(1) {
            if let Some(number) = self.page {
                let (page, mut records) =
                    (map.pages.get(self.places.pages, number)?, Records::START);
                while let Some(place) = records.next(page).ok_or(Error::CorruptMap)? {
                    if place.class.has(kind) {
                        let units = geo::distance(near, place.at.coordinate());
                        self.hits.add(Hit::new((number, records.slot - 1), place.at, units, units));
                    }
                }
                self.page = None;
                continue;
            }
            let threshold = self.hits.threshold();
            match self.descent.next(map, &self.places, threshold, &|branch, _| {
                branch.may_have(kind).then(|| least_distance(near, branch.bounds()))
            })? {
                Next::Page(page, _) => self.page = Some(page),
                Next::Node => {}
                Next::End if self.descent.has_lost_any(threshold) => {
                    return Err(Error::OutOfMemory);
                }
                Next::End => return Ok(Poll::Ready(())),
            }
        }
        Ok(Poll::Pending)
    }

    /// The nearest so far, with the nearest of all first.
    pub fn hits(&self) -> &[Hit] {
        self.hits.wanted()
    }
}
