//! `cairnway drive --course`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use cairnway_core::course::{CourseError, Direction, Options, Rejoin};
use cairnway_core::guidance::Fix;
use cairnway_core::{AnyError, Error, OpenError};
use cairnway_host::course::{Listing, Roads, preferred_profiles};
use cairnway_host::{Closing, Contents};
use cairnway_sim::drive::{Ride, RideMemory, RideSetup};

use super::Arguments;
use crate::commands::course::{self, Map, Source};
use crate::commands::{check_output, no_such_profile, open_map, outside};
use crate::exit::{self, Code, Outcome, Stop};
use crate::output::film::Film;
use crate::output::{journal, json, units};

/// The options for following a course.
#[derive(clap::Args)]
#[command(next_help_heading = "Course")]
pub struct Following {
    /// Follow this course: a GPX, TCX or FIT file, or one from `cairnway course`. The map is optional
    #[arg(long, value_name = "FILE", conflicts_with_all = ["via", "to", "heading", "pairs", "traffic"])]
    pub course: Option<PathBuf>,
    /// Ride it from its end to its start [default: as the track does, or else forwards]
    #[arg(long, requires = "course")]
    reverse: bool,
    /// Keep to its own direction, whatever the track does
    #[arg(long, requires = "course", conflicts_with = "reverse")]
    forward: bool,
    /// Lead to its start even from a place that is on it
    #[arg(long, requires = "course")]
    whole: bool,
    /// Where to lead a rider who has left it [default: ahead]
    #[arg(long, value_name = "WHERE", requires = "course", ignore_case = true)]
    rejoin: Option<Where>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Where {
    /// The best point ahead
    Ahead,
    /// The exact point of leaving
    WhereLeft,
}

impl Following {
    fn options(&self) -> Options {
        let mut options = Options::default();
        options.direction = self.forward.then_some(Direction::Forward);
        options.direction = self.reverse.then_some(Direction::Reverse).or(options.direction);
        options.joins_anywhere = !self.whole;
        if self.rejoin == Some(Where::WhereLeft) {
            options.rejoin = Rejoin::WhereLeft;
        }
        options
    }
}

impl Arguments {
    /// Rides the course at `path`.
    pub(super) fn ride(&self, path: &Path) -> Outcome {
        if self.points.from.is_some() && self.track.is_some() {
            return Err(Stop::usage(
                "with --course, the track says where the ride starts; drop --from",
            ));
        }
        let opened = self.map.as_deref().map(open_map).transpose()?;
        let map = self.map.as_deref().zip(opened.as_ref()).map(|(path, (file, contents))| {
            let roads = Roads { image: file.bytes(), profile: self.profile.as_deref() };
            Map { path, contents, roads }
        });
        let device = self.load_device()?;
        if let Some(output) = &self.animation {
            let inputs = self.map.iter().chain(&self.track).chain([&self.device]);
            check_output(output, inputs.map(PathBuf::as_path).chain([path]))?;
        }
        self.check_places(map.map(|map| map.contents));
        let track = self.recording(map.map(|map| map.contents))?;
        let bytes = match course::read(path)? {
            Source::Course(bytes, listing) => {
                let points = listing.points.iter().map(|point| point.at);
                if let Some(map) = map {
                    outside::check_points(path, points, map.contents);
                }
                bytes
            }
            Source::Plan(plan) => course::make(path, &plan, map, self.units)?,
        };
        let listing =
            Listing::read(&bytes, Direction::Forward).map_err(|cause| Stop::file(path, cause))?;
        if listing.outline.ascent.is_none()
            && listing.profile.is_empty()
            && map.is_some_and(|map| map.contents.heights.is_some())
        {
            let text = "it has no heights; `cairnway course --map` gives it the map's";
            exit::tell("warning", &format!("{}: {text}", path.display()));
        }
        let profiles = map.map(|map| preferred_profiles(map.contents)).unwrap_or_default();
        let suited = profiles.iter().find(|&&name| name == listing.profile).or(profiles.first());
        let setup = RideSetup {
            course: &bytes,
            options: self.following.options(),
            image: map.map(|map| map.roads.image),
            profile: self.profile.as_deref().or(suited.copied()),
            changes: &self.conditions.changes(),
            device: &device,
            track: track.as_deref(),
            from: self.points.from,
            mishaps: self.mishaps(0),
        };
        let failed = |error| explain(error, path, map, device.ram_bytes);

        let mut film = Film::new(self.frames.as_deref(), self.animation.as_deref())?;
        let (mut out, mut memory) = (BufWriter::new(io::stdout().lock()), RideMemory::default());
        let (mut ride, mut ticks) = (Ride::start(&setup, &mut memory).map_err(failed)?, 0);
        let error = loop {
            let tick = match ride.tick() {
                Ok(Some(tick)) => tick,
                ended => break ended.err(),
            };
            journal::write_timed(&mut out, (&tick.events, tick.seconds), self.units, self.json)?;
            let is_end = track.is_none() && ride.summary().arrived;
            if film.is_wanted() && (ticks % self.every == 0 || is_end) {
                match ride.draw(self.units) {
                    Ok(frame) => film.add(&frame)?,
                    Err(error) => break Some(error),
                }
            }
            ticks += 1;
        };
        film.finish()?;
        let credit = map.map_or(&listing.attribution, |map| &map.contents.attribution);
        if self.json {
            json::write_line(&mut out, &journal::Totals::new(ride.summary(), &device, credit))?;
        } else {
            journal::write_totals(&mut out, ride.summary(), &device)?;
            if !credit.is_empty() {
                writeln!(out, "Data       {credit}")?;
            }
        }
        out.flush()?;
        error.map_or(Ok(()), |error| Err(failed(error.into())))
    }

    /// Warns of the options that are of no use on this `map`, or without one.
    fn check_places(&self, map: Option<&Contents>) {
        let changes = self.conditions.changes();
        let Some(map) = map else {
            if !changes.is_empty() || self.profile.is_some() {
                exit::tell("warning", "without a map, --profile and the conditions have no effect");
            }
            return;
        };
        self.conditions.check(map);
        if let Some(from) = self.points.from {
            outside::check_point("--from", from, map);
        }
        for closing in changes.closings {
            if let Closing::At(at, _) = closing {
                outside::check_point("--close", at, map);
            }
        }
    }

    /// The fixes of `--track`. A ride is one recording, however many tracks its file has.
    fn recording(&self, map: Option<&Contents>) -> Outcome<Option<Vec<Fix>>> {
        let Some(path) = &self.track else { return Ok(None) };
        let tracks = super::read_tracks(path, map)?;
        Ok(Some(tracks.into_iter().flat_map(|track| track.fixes).collect()))
    }
}

fn explain(error: AnyError, course: &Path, map: Option<Map<'_>>, ram_bytes: usize) -> Stop {
    match (error, map) {
        (AnyError::Open(OpenError::NoSuchProfile), Some(map)) => {
            no_such_profile(map.path, map.contents, map.roads.profile)
        }
        (
            AnyError::Open(OpenError::OutOfMemory) | AnyError::Course(CourseError::OutOfMemory),
            _,
        ) => {
            let size = units::bytes(ram_bytes as u64);
            Stop::Failed(
                Code::OutOfMemory,
                format!("a buffer of {size} is too small; --ram sets its size"),
            )
        }
        (AnyError::Query(Error::NoRoadNearby), _) => {
            Stop::Failed(Code::NoRoute, "there is no road near a point that --close names".into())
        }
        (AnyError::Course(_) | AnyError::Query(Error::CorruptCourse), _) | (_, None) => {
            Stop::file(course, error)
        }
        (_, Some(map)) => Stop::file(map.path, error),
    }
}
