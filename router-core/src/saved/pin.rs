//! A point that can be found again on any build of a map.

use cairnway_formats::Coordinate;
use cairnway_formats::page::BuildId;
use cairnway_formats::saved::PointRow;

use crate::error::Error;
use crate::place::Place;
use crate::router::Router;
use crate::snap::Snap;
use crate::storage::Storage;

/// A coordinate, and the place that stands for it on one build of a map and for one profile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pin {
    at: Coordinate,
    pub(super) place: Place,
    serves: (BuildId, u8),
}

impl Pin {
    /// The pin for the coordinate `at` that the user gave, and the `place` that was made from it on
    /// the router's map. For a place that has no such coordinate, use its
    /// [`position`](Router::position). This reads nothing.
    pub fn new<S: Storage>(
        router: &Router<'_, S>,
        at: Coordinate,
        place: Place,
    ) -> Result<Self, Error> {
        router.map.check(&place)?;
        let place = Place { stamp: router.map.stamp(), ..place };
        Ok(Self { at, place, serves: router.map.serves() })
    }

    /// Snaps `at` in the usual way, and makes its pin.
    pub fn snap<S: Storage>(router: &mut Router<'_, S>, at: Coordinate) -> Result<Self, Error> {
        let place = router.snap(at, &Snap::default())?;
        Self::new(router, at, place)
    }

    /// Its coordinate, which never changes.
    pub fn at(&self) -> Coordinate {
        self.at
    }

    /// Whether its place is for the map and the profile that `router` has open.
    pub fn is_for<S: Storage>(&self, router: &Router<'_, S>) -> bool {
        self.serves == router.map.serves()
    }

    /// Its place on the router's map. If the pin was made for another build or another profile,
    /// this snaps the coordinate again, and keeps the new place.
    ///
    /// If there is no longer a road within 1,000 m, it fails with [`Error::NoRoadNearby`] and the
    /// pin stays as it was. [`Router::moved`] says how far from the coordinate a route ends.
    pub fn place<S: Storage>(&mut self, router: &mut Router<'_, S>) -> Result<Place, Error> {
        if !self.is_for(router) {
            *self = Self::snap(router, self.at)?;
        }
        Ok(self.place)
    }

    pub(super) fn row(&self, flags: u8) -> PointRow {
        let (Coordinate { lat, lon }, (build, profile)) = (self.at, self.serves);
        let place = self.place.to_words().map(Into::into);
        PointRow { lat: lat.into(), lon: lon.into(), build: build.0.into(), place, profile, flags }
    }

    pub(super) fn from_row(row: &PointRow) -> Self {
        Self {
            at: Coordinate { lat: row.lat.get(), lon: row.lon.get() },
            place: Place::from_words(row.place.map(Into::into)),
            serves: (BuildId(row.build.get()), row.profile),
        }
    }
}
