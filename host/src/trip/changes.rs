//! What a trip has to route round, as a user names it.

use cairnway_core::conditions::{Area, Avoid, Closure, Conditions, Delays, TurnCosts};
use cairnway_core::guidance::Time;
use cairnway_core::{Coordinate, Error, Heading, Router, Storage};

use super::answer::Failure;
use super::end::End;

/// A road to close.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Closing {
    /// The road at a position: in the direction of the heading, or in both.
    At(Coordinate, Option<Heading>),
    /// Every arc from the junction with the first input id to the one with the second.
    Arc([i64; 2]),
    /// A closure that has already been located on the map.
    Found(Closure),
}

/// What has changed since the map was built, traffic aside. The default is nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Changes {
    /// The kinds of road to avoid.
    pub avoid: Avoid,
    /// The areas to avoid.
    pub areas: Vec<Area>,
    /// The roads to close.
    pub closings: Vec<Closing>,
    /// A charge for turning at every junction.
    pub turn_costs: Option<TurnCosts>,
    /// When the trip starts, by the local clock of the map.
    pub depart: Option<Time>,
    /// See [`Conditions::closes_timed_openings`]. A [`Trip`](crate::Trip) sets it by itself if its
    /// route would otherwise use one.
    pub closes_timed_openings: bool,
    /// See [`Conditions::allows_unproven`].
    pub allows_unproven: bool,
}

impl Changes {
    /// Whether nothing has changed.
    pub fn is_empty(&self) -> bool {
        self.closings.is_empty() && !self.conditions(&[], None).change_anything()
    }

    /// Whether a road is to be closed at `at`.
    pub fn closes(&self, at: Coordinate) -> bool {
        self.closings.iter().any(|closing| matches!(closing, Closing::At(it, _) if *it == at))
    }

    /// Locates the closings on the map. An arc that the map does not have closes nothing.
    pub fn closures<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
    ) -> Result<Vec<Closure>, Failure> {
        let mut closures = Vec::new();
        for closing in &self.closings {
            match *closing {
                Closing::At(at, heading) => {
                    closures.push(router.closure(at, heading).map_err(|error| Failure {
                        error,
                        end: Some(End::At(at)).filter(|_| error == Error::NoRoadNearby),
                    })?)
                }
                Closing::Arc(ids) => router.close_arc(ids, |closure| closures.push(closure))?,
                Closing::Found(closure) => closures.push(closure),
            }
        }
        Ok(closures)
    }

    /// The changes as the core takes them, with the [`closures`](Self::closures) found before.
    pub fn conditions<'a>(
        &'a self,
        closures: &'a [Closure],
        traffic: Option<&'a dyn Delays>,
    ) -> Conditions<'a> {
        let mut conditions = Conditions::default();
        (conditions.avoid, conditions.areas, conditions.closures) =
            (self.avoid, &self.areas, closures);
        (conditions.turn_costs, conditions.traffic, conditions.depart) =
            (self.turn_costs, traffic, self.depart);
        conditions.closes_timed_openings = self.closes_timed_openings;
        conditions.allows_unproven = self.allows_unproven;
        conditions
    }
}
