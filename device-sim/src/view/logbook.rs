//! What has happened on a journey so far, and the frame that tells the page of it.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use cairnway_core::{Coordinate, Error};
use cairnway_host::wording::{Direction, Limit, Units};
use serde::Deserialize;
use serde_json::json;

use super::describe;
use super::http::{Content, Refusal};
use super::journey::{Journey, Second};
use crate::drive::Event;
use crate::ground::{self, lon_lat};

/// After this long on the way to a second, the frame that has been reached is given instead. The
/// page then shows the progress, and can change its mind.
const PATIENCE: Duration = Duration::from_millis(150);
const FIXES_SHOWN: usize = 60;
/// The trail keeps a point where the traveller strays by this many metres from a straight line.
const TRAIL_METRES: f64 = 1.5;

static RUNS: AtomicU32 = AtomicU32::new(0);

/// The last frame that the page has. A frame leaves out the route and the trail that came with it.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Known {
    run: u32,
    second: u32,
}

pub(super) struct Logbook {
    /// Tells this start of a journey from any other.
    run: u32,
    units: Units,
    second: u32,
    now: Second,
    is_over: bool,
    /// The second at which the latest route was found.
    routed_at: u32,
    /// The corners of the way that was travelled, each with the second at which it was noted.
    trail: Vec<(u32, Coordinate)>,
    /// The direction in which the traveller left the last corner, as a step of one metre.
    heading: Option<[f64; 2]>,
    fixes: VecDeque<Coordinate>,
    next: Option<Direction>,
    speed_limit: Option<Limit>,
    /// The latest event other than an instruction or a limit, and its second.
    news: Option<(u32, Event)>,
}

impl Logbook {
    /// Takes the first second of `journey`.
    pub(super) fn open(journey: &mut Journey<'_>, units: Units) -> Result<Self, Error> {
        let now = journey.tick()?.ok_or(Error::NoRoute)?;
        let mut logbook = Self {
            run: RUNS.fetch_add(1, Ordering::Relaxed),
            units,
            second: 0,
            is_over: false,
            routed_at: 0,
            trail: now.truth.map(|at| (0, at)).into_iter().collect(),
            heading: None,
            fixes: VecDeque::new(),
            next: None,
            speed_limit: None,
            news: None,
            now,
        };
        logbook.note();
        Ok(logbook)
    }

    pub(super) fn second(&self) -> u32 {
        self.second
    }

    /// Goes on towards `second`. The answer is a line of JSON, followed by the screen as a PNG file.
    pub(super) fn frame(
        &mut self,
        journey: &mut Journey<'_>,
        second: u32,
        known: Option<Known>,
    ) -> Result<Content, Refusal> {
        let deadline = Instant::now() + PATIENCE;
        while self.second < second && !self.is_over && Instant::now() < deadline {
            match journey.tick()? {
                Some(next) => {
                    let before = std::mem::replace(&mut self.now, next).truth;
                    self.second += 1;
                    self.extend_trail(before);
                    self.note();
                }
                None => self.is_over = true,
            }
        }
        let offer = if self.second == 0 { journey.draw_offer(self.units)? } else { None };
        let screen = offer.map_or_else(|| journey.draw(self.units), Ok)?;

        let since = known.filter(|known| known.run == self.run).map(|known| known.second);
        let corners = &self.trail[self.trail.partition_point(|it| Some(it.0) <= since)..];
        let route = (Some(self.routed_at) > since).then(|| journey.route()).flatten();
        let route = route.map(
            |(points, heights)| json!({ "geometry": describe::line(points), "heights": heights }),
        );
        let next = self.next.as_ref().zip(self.now.to_next).map(|(direction, decimetres)| {
            let countdown = self.units.countdown(decimetres.into());
            json!({ "instruction": describe::instruction(direction, self.units), "in": countdown })
        });
        let so_far = journey.summary();
        let remaining = if self.is_over { 0 } else { self.now.remaining_s.max(1) };
        let report = json!({
            "run": self.run, "second": self.second, "last_second": self.second + remaining,
            "over": self.is_over, "arrived": so_far.arrived,
            "truth": self.now.truth.map(lon_lat), "passed_m": f64::from(self.now.passed) / 10.0,
            "fixes": self.fixes.iter().copied().map(lon_lat).collect::<Vec<_>>(),
            "trail": corners.iter().map(|it| lon_lat(it.1)).collect::<Vec<_>>(),
            "route": route, "next": next, "news": self.news, "speed_limit": self.speed_limit,
            "reroutes": so_far.reroutes, "ram_bytes": so_far.ram_bytes,
            "reads": so_far.guidance.reads, "modelled_ms": so_far.guidance.modelled_ms,
        });
        let mut body = format!("{report}\n").into_bytes();
        screen.write_png(&mut body).map_err(Refusal::bad)?;
        Ok(Content { kind: "application/octet-stream", body: body.into() })
    }

    fn note(&mut self) {
        if self.now.has_new_route() {
            self.routed_at = self.second;
        }
        if let Some(direction) = self.now.announced() {
            self.next = Some(direction.clone());
        }
        for event in &self.now.events {
            if let Event::SpeedLimit { speed_limit } = event {
                self.speed_limit = *speed_limit;
            }
        }
        self.fixes.extend(self.now.fix);
        if self.fixes.len() > FIXES_SHOWN {
            self.fixes.pop_front();
        }
        let is_news = |event: &&Event| {
            !matches!(
                event,
                Event::Instruction { .. }
                    | Event::CourseInstruction { .. }
                    | Event::SpeedLimit { .. }
            )
        };
        if let Some(event) = self.now.events.iter().rfind(is_news) {
            self.news = Some((self.second, event.clone()));
        }
    }

    /// Makes the position `before` a corner, if the traveller has since left the straight line.
    fn extend_trail(&mut self, before: Option<Coordinate>) {
        let (Some(before), Some(now), Some(&(_, corner))) =
            (before, self.now.truth, self.trail.last())
        else {
            return;
        };
        let direction = |from: Coordinate| {
            let [east, north] = ground::offset(from, now);
            let length = east.hypot(north);
            (length > 0.5).then(|| [east / length, north / length])
        };
        let Some([x, y]) = self.heading else {
            self.heading = direction(corner);
            return;
        };
        let ([east, north], step) = (ground::offset(corner, now), ground::offset(before, now));
        if (east * y - north * x).abs() > TRAIL_METRES || step[0] * x + step[1] * y < 0.0 {
            self.trail.push((self.second, before));
            self.heading = direction(before);
        }
    }
}
