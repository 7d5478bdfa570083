//! Where the stored route starts, passes its via points and ends.

use cairnway_formats::Coordinate;

use crate::error::Error;
use crate::geo::{self, Metres};
use crate::item::Item;
use crate::router::Router;
use crate::storage::Storage;

impl<S: Storage> Router<'_, S> {
    /// Where a waypoint of the stored route is. The start has the index 0, the via points follow,
    /// and the destination is the last. Returns `None` if there is no such waypoint.
    pub fn waypoint(&mut self, index: usize) -> Result<Option<Coordinate>, Error> {
        let (map, items) = self.stored_route(self.route_generation)?;
        let ends = items.iter().filter(|item| item.kind() == Item::END);
        let item = items.first().into_iter().chain(ends).nth(index);
        item.map(|item| map.position(item.spot())).transpose()
    }

    /// How many legs the stored route has, which is one more than its via points.
    pub(crate) fn legs(&self) -> usize {
        let items = Item::all(self.words.get(..self.route_words).unwrap_or_default());
        items.iter().filter(|item| item.kind() == Item::END).count()
    }

    /// Whether the stored route is a loop, or what is left of one.
    pub(crate) fn is_loop(&self) -> bool {
        Item::all(self.words.get(..self.route_words).unwrap_or_default()).last()
            == Some(&Item::LOOP)
    }

    /// Marks the route that has just been stored as a loop. The search for it has used far more
    /// room than the mark takes.
    pub(crate) fn mark_as_loop(&mut self) {
        let free = self.words.get_mut(self.route_words..).unwrap_or_default();
        if let Some(words) = free.first_chunk_mut::<{ Item::WORDS }>() {
            *words = bytemuck::must_cast(Item::LOOP);
            self.route_words += Item::WORDS;
        }
    }

    /// How far a [`waypoint`](Self::waypoint) is from the point `given` for it.
    ///
    /// Snapping moves a point onto a road. If that road has no route, the search moves it again, to
    /// a better connected one. Tell the traveller if the distance is more than [`Metres::FAR`].
    pub fn moved(&mut self, index: usize, given: Coordinate) -> Result<Option<Metres>, Error> {
        Ok(self.waypoint(index)?.map(|at| geo::metres(geo::distance(at, given))))
    }
}
