//! What a device reads of the signs along the way.

use std::task::Poll;

use cairnway_core::guidance::{Instruction, Signs, SpeedLimit, SpeedLimits, Status};
use cairnway_core::{Coordinate, Error, Heading, Router, Storage};
use cairnway_host::wording::{Limit, Signage};

use super::Event;
use crate::ground;
use crate::retry::retry;

/// The pieces of work in one step of a cursor.
const PIECES: u32 = 32;

/// Away from a route, finding the road takes several reads, so it is not done at every fix.
const METRES_BETWEEN_LOOKS: f64 = 40.0;

/// The core's cursors on the signs, and what they have found.
pub(super) struct Roadside {
    signs: Signs,
    limits: SpeedLimits,
    /// The last maneuver whose signs were read, without its length, and those signs.
    signage: Option<(Instruction, Signage)>,
    limit: Option<SpeedLimit>,
    /// Where the road was last looked for, away from a route.
    asked_at: Option<Coordinate>,
}

/// The answer of a call that works in steps.
fn finish<T>(mut step: impl FnMut() -> Result<Poll<T>, Error>) -> Result<T, Error> {
    loop {
        if let Poll::Ready(answer) = retry(&mut step)? {
            return Ok(answer);
        }
    }
}

impl Roadside {
    pub(super) fn new<S: Storage>(router: &Router<'_, S>) -> Self {
        let (signs, limits) = (Signs::new(router), SpeedLimits::new(router));
        Self { signs, limits, signage: None, limit: None, asked_at: None }
    }

    /// Reads the signs for a navigator's `status`. Returns the event if the limit has changed.
    pub(super) fn follow<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        status: &Status,
    ) -> Result<Option<Event>, Error> {
        let next = status.next.map(|mut next| {
            next.length = Default::default();
            next
        });
        self.signage.take_if(|(known, _)| Some(*known) != next);
        if let Some(next) = next.filter(|_| self.signage.is_none()) {
            let sign = finish(|| self.signs.step(router, &next, PIECES))?;
            self.signage = Some((next, retry(|| Signage::new(router, sign))?));
        }
        let limit = finish(|| self.limits.step(router, status, PIECES))?;
        Ok(self.show(limit))
    }

    /// Reads the limit for a traveller who is on no route. Returns the event if it has changed.
    pub(super) fn pass<S: Storage>(
        &mut self,
        router: &mut Router<'_, S>,
        pose: Option<(Coordinate, Heading)>,
    ) -> Result<Option<Event>, Error> {
        self.signage = None;
        let moved = self
            .asked_at
            .zip(pose)
            .map(|(last, (at, _))| ground::distance_to_segment(at, [last; 2]));
        if moved.is_some_and(|metres| metres < METRES_BETWEEN_LOOKS) {
            return Ok(None);
        }
        self.asked_at = pose.map(|(at, _)| at);
        let near = |(at, heading)| finish(|| self.limits.step_near(router, at, heading, PIECES));
        let limit = pose.map(near).transpose()?.flatten();
        Ok(self.show(limit))
    }

    fn show(&mut self, limit: Option<SpeedLimit>) -> Option<Event> {
        let is_new = std::mem::replace(&mut self.limit, limit) != limit;
        is_new.then(|| Event::SpeedLimit { speed_limit: limit.map(Limit::from) })
    }

    /// The signs of the next maneuver.
    pub(super) fn signage(&self) -> Signage {
        self.signage.as_ref().map(|(_, signage)| signage.clone()).unwrap_or_default()
    }

    pub(super) fn limit(&self) -> Option<SpeedLimit> {
        self.limit
    }
}
