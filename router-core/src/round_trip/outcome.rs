//! What a search says about the loop that it has stored.

use cairnway_formats::Coordinate;

use super::draft::{MAX_POINTS, Point};
use super::request::RoundTrip;
use super::score::{self, ASTRAY, MOST_ERROR, MOST_REPEATED};
use crate::error::Result;
use crate::guidance::Navigator;
use crate::place::{Place, Via};
use crate::router::Router;
use crate::search::{Caveat, Method, Route};
use crate::snap::Heading;
use crate::storage::Storage;

/// A loop, which is now the router's stored route. It is the best of those that were tried, and may
/// fall short of the request: check it with [`fits`](Self::fits).
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Loop {
    /// What was asked for.
    pub request: RoundTrip,
    /// Its cost, and whether it uses avoided roads. No loop is the cheapest way back to its start,
    /// so it is never `exact`, and its lower bound is zero.
    pub route: Route,
    /// Where it starts and ends.
    pub start: Place,
    /// The position of that place.
    pub start_at: Coordinate,
    /// Its length.
    pub decimetres: u32,
    /// The part of its length on roads that it has already covered, in either direction.
    pub repeated_decimetres: u32,
    /// The direction from the start to its middle.
    pub heading: Heading,
    /// Whether it makes a U-turn. It does so only if no loop without one was found, as on roads that
    /// all lead to dead ends, or from a one-way street that ends at a turning place.
    pub turns_round: bool,
    /// Whether some loops could not be tried for lack of room, so that more RAM may give a better one.
    pub is_cramped: bool,
    /// How many loops were tried.
    pub trials: u16,
    pub(super) points: heapless::Vec<Point, MAX_POINTS, u8>,
}

impl Loop {
    /// A navigator that leads round it, and searches by `method` after a wrong turn.
    pub fn navigator<M: Method + Clone, S: Storage>(
        &self,
        router: &Router<'_, S>,
        method: M,
    ) -> Result<Navigator<M>> {
        let mut navigator = Navigator::new(router, method, &self.vias(), self.start)?;
        navigator.set_round_trip();
        Ok(navigator)
    }

    /// What the user should be told if it uses roads that were to be avoided. Unlike
    /// [`Route::caveat`], this says nothing of a proof, since a loop is not meant to be the cheapest.
    pub fn caveat(&self) -> Option<Caveat> {
        self.route.caveat().filter(|_| self.route.uses_avoided)
    }

    /// Its shaping points as via points, for firmware that makes its navigator with
    /// [`Navigator::new_in`]. That navigator then needs [`Navigator::set_round_trip`].
    pub fn vias(&self) -> heapless::Vec<Via, MAX_POINTS, u8> {
        let mut vias = heapless::Vec::new();
        for (_, place) in self.shaping_points() {
            // A place with a direction is passed in that direction, even as a stop. As a stop it
            // takes one search for each leg, and as a point to pass through it would take two.
            _ = vias.push(Via::Stop(place));
        }
        vias
    }

    /// The position and the place of each shaping point.
    pub(crate) fn shaping_points(&self) -> impl Iterator<Item = (Coordinate, Place)> {
        let place = |spot| Place { spots: [spot; Place::CHOICES], ..self.start };
        self.points.iter().filter_map(move |point| Some((point.at, place(point.spot?))))
    }

    /// Whether it is all that was asked for. If not, the traveller should be told what it lacks.
    pub fn fits(&self) -> bool {
        self.is_right_length() && self.is_varied() && self.is_on_heading() && !self.turns_round
    }

    /// Whether its length is within 10% of the one that was asked for.
    pub fn is_right_length(&self) -> bool {
        let wanted = u64::from(self.request.length.0) * 10;
        wanted.abs_diff(self.decimetres.into()) * 1000 <= wanted * u64::from(MOST_ERROR)
    }

    /// Whether at most 15% of it is on roads that it has already covered.
    pub fn is_varied(&self) -> bool {
        let repeated = u64::from(self.repeated_decimetres);
        repeated * 1000 <= u64::from(self.decimetres) * u64::from(MOST_REPEATED)
    }

    /// Whether it lies within 60° of the heading that was asked for, if one was.
    pub fn is_on_heading(&self) -> bool {
        score::degrees_astray(&self.request, self.heading) <= ASTRAY
    }
}
