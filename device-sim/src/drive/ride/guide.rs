//! The device's side of a ride: the core's course navigator, or its follower if there is no map.

use cairnway_core::conditions::Conditions;
use cairnway_core::course::{Course, CourseFollower, CourseNavigator, Waypoint};
use cairnway_core::guidance::Fix;
use cairnway_core::{Error, Route, Router};

use crate::drive::card::{Card, Reads};
use crate::retry::retry;

/// The work in one step. The modelled time is checked between steps.
const SCANS_A_STEP: u32 = 32;
const PAGES_A_STEP: u32 = 8;

pub(super) struct Guide<'a> {
    pub(super) course: Course<'a, Card<'a>>,
    pub(super) engine: Engine<'a>,
}

#[expect(clippy::large_enum_variant, reason = "a ride has only one")]
pub(super) enum Engine<'a> {
    Alone(CourseFollower),
    Mapped(Router<'a, Card<'a>>, CourseNavigator<Conditions<'a>>),
}

impl<'a> Guide<'a> {
    pub(super) fn follower(&self) -> &CourseFollower {
        match &self.engine {
            Engine::Alone(follower) => follower,
            Engine::Mapped(_, navigator) => navigator.follower(),
        }
    }

    pub(super) fn navigator(&self) -> Option<&CourseNavigator<Conditions<'a>>> {
        match &self.engine {
            Engine::Alone(_) => None,
            Engine::Mapped(_, navigator) => Some(navigator),
        }
    }

    pub(super) fn router(&mut self) -> Option<&mut Router<'a, Card<'a>>> {
        self.parts().1
    }

    pub(super) fn parts(
        &mut self,
    ) -> (&mut Course<'a, Card<'a>>, Option<&mut Router<'a, Card<'a>>>) {
        match &mut self.engine {
            Engine::Alone(_) => (&mut self.course, None),
            Engine::Mapped(router, _) => (&mut self.course, Some(router)),
        }
    }

    pub(super) fn is_busy(&self) -> bool {
        self.navigator().map_or_else(|| self.follower().is_busy(), CourseNavigator::is_busy)
    }

    pub(super) fn update(&mut self, fix: &Fix) -> Result<(), Error> {
        retry(|| match &mut self.engine {
            Engine::Alone(follower) => follower.update(&mut self.course, fix).map(drop),
            Engine::Mapped(router, it) => it.update(&mut self.course, router, fix).map(drop),
        })
    }

    pub(super) fn step(&mut self) -> Result<Option<Route>, Error> {
        retry(|| match &mut self.engine {
            Engine::Alone(follower) => follower.step(&mut self.course, PAGES_A_STEP).map(|()| None),
            Engine::Mapped(router, it) => it.step(&mut self.course, router, SCANS_A_STEP),
        })
    }

    pub(super) fn reached(&mut self) -> Result<Option<Waypoint>, Error> {
        retry(|| match &mut self.engine {
            Engine::Alone(follower) => follower.reached(&mut self.course),
            Engine::Mapped(_, navigator) => navigator.reached(&mut self.course),
        })
    }

    pub(super) fn cards(&mut self) -> impl Iterator<Item = &mut Card<'a>> {
        let (course, router) = self.parts();
        router.map(Router::storage).into_iter().chain([course.storage()])
    }

    /// The reads of the map and of the course since the last call.
    pub(super) fn take_reads(&mut self) -> Reads {
        let mut reads = Reads::default();
        self.cards().for_each(|card| reads.add(card.take_reads()));
        reads
    }

    /// Makes reads that a real device would not, for the report or for the simulated rider. They
    /// never fail, and are left out of the counts.
    pub(super) fn unmetered<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let rate = self.course.storage().error_rate;
        self.cards().for_each(|card| card.error_rate = 0.0);
        let result = read(self);
        self.take_reads();
        self.cards().for_each(|card| card.error_rate = rate);
        result
    }
}
