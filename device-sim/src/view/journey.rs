//! A simulated drive along a route or ride along a course, as the page's player follows it.

use cairnway_core::course::{Direction, Options};
use cairnway_core::{AnyError, Coordinate, Error};
use cairnway_host::ElevationReport;
use cairnway_host::wording::{self, Units};
use serde::Deserialize;

use super::Site;
use super::http::Refusal;
use super::query::Query;
use crate::drive::{
    Drive, Event, Memory, Mishaps, Ride, RideMemory, RideSetup, Setup, StartError, Summary,
};
use crate::screen::Frame;

/// What to play. It is seeded, so the same one always takes the same course.
#[derive(Clone, Deserialize, PartialEq)]
pub(super) struct Script {
    #[serde(flatten)]
    pub(super) query: Query,
    wrong_turns: bool,
    lost_fixes: bool,
    read_errors: bool,
}

pub(super) enum Journey<'a> {
    Drive(Box<Drive<'a>>),
    Ride(Box<Ride<'a>>),
}

/// One second of a journey.
pub(super) struct Second {
    pub(super) truth: Option<Coordinate>,
    pub(super) fix: Option<Coordinate>,
    /// The decimetres of the route or the course that lie behind.
    pub(super) passed: u32,
    /// The decimetres to the next maneuver, while the traveller is on the way to one.
    pub(super) to_next: Option<u32>,
    /// About how many seconds are still to come.
    pub(super) remaining_s: u32,
    pub(super) events: Vec<Event>,
}

impl Second {
    pub(super) fn has_new_route(&self) -> bool {
        self.events.iter().any(|event| matches!(event, Event::Route { .. }))
    }

    /// The maneuver that has become the next, if one has.
    pub(super) fn announced(&self) -> Option<&wording::Direction> {
        self.events.iter().rev().find_map(|event| match event {
            Event::Instruction { direction, .. } => Some(direction),
            Event::CourseInstruction { turn, .. } => Some(&turn.direction),
            _ => None,
        })
    }
}

impl Script {
    /// Starts the journey, and lends it to `follow`.
    pub(super) fn play<T>(
        &self,
        site: &Site<'_>,
        follow: impl FnOnce(&mut Journey<'_>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        let mishaps = Mishaps {
            wrong_turns: if self.wrong_turns { 2 } else { 0 },
            lost_fixes: if self.lost_fixes { 2 } else { 0 },
            read_errors: if self.read_errors { 0.02 } else { 0.0 },
            ..Mishaps::default()
        };
        let Self { query, .. } = self;
        let (image, device, profile) = (site.image, &query.device(site)?, Some(&*query.profile));
        if let Some(id) = &query.course {
            let (course, changes) = (&site.courses.get(id)?, &query.changes()?);
            let (mut options, mut memory) = (Options::default(), RideMemory::default());
            options.direction = query.reverse.then_some(Direction::Reverse);
            let (image, track, from) = (Some(image), None, None);
            let setup = RideSetup {
                course,
                options,
                image,
                profile,
                changes,
                device,
                track,
                from,
                mishaps,
            };
            let ride = Ride::start(&setup, &mut memory).map_err(|error: AnyError| {
                Refusal::unusable(format!("the ride cannot start: {error}"))
            })?;
            return follow(&mut Journey::Ride(ride.into()));
        }
        let (trip, mut memory) = (&query.trip()?, Memory::default());
        let setup = Setup { image, traffic: None, profile, device, trip, track: None, mishaps };
        let drive = Drive::start(&setup, &mut memory).map_err(|error| match error {
            StartError::Open(error) => Refusal::from(error),
            StartError::Traffic(error) => Refusal::bad(error),
            StartError::Trip(failure) => failure.error.into(),
        })?;
        follow(&mut Journey::Drive(drive.into()))
    }
}

impl Journey<'_> {
    /// The next second, or `None` after the last.
    pub(super) fn tick(&mut self) -> Result<Option<Second>, Error> {
        Ok(match self {
            Self::Drive(drive) => drive.tick()?.map(|tick| Second {
                truth: tick.truth,
                fix: tick.fix.map(|fix| fix.at),
                passed: tick.status.passed.decimetres,
                to_next: tick.status.next.map(|_| tick.status.to_next),
                remaining_s: tick.status.remaining.centiseconds / 100,
                events: tick.events,
            }),
            Self::Ride(ride) => ride.tick()?.map(|tick| Second {
                truth: tick.truth,
                fix: ride.fix().map(|fix| fix.at),
                passed: tick.status.passed,
                to_next: (tick.status.next.is_some() && tick.status.target.is_none())
                    .then_some(tick.status.to_next),
                remaining_s: ride.seconds_for(tick.status.remaining),
                events: tick.events,
            }),
        })
    }

    pub(super) fn draw(&mut self, units: Units) -> Result<Frame, Error> {
        match self {
            Self::Drive(drive) => drive.draw(units),
            Self::Ride(ride) => ride.draw(units),
        }
    }

    /// The screen on which the device offers its alternatives, if it was asked for any.
    pub(super) fn draw_offer(&mut self, units: Units) -> Result<Option<Frame>, Error> {
        match self {
            Self::Drive(drive) => drive.draw_offer(units),
            Self::Ride(_) => Ok(None),
        }
    }

    pub(super) fn summary(&self) -> &Summary {
        match self {
            Self::Drive(drive) => drive.summary(),
            Self::Ride(ride) => ride.summary(),
        }
    }

    /// The points and the heights of the latest route. A ride keeps to its course, and has none.
    pub(super) fn route(&self) -> Option<(&[Coordinate], Option<ElevationReport>)> {
        let Self::Drive(drive) = self else { return None };
        Some((drive.route(), drive.hills().map(|hills| hills.outline().report())))
    }
}
