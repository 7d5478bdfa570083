//! `cairnway drive`.

mod ride;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use cairnway_builder::input::read_bytes;
use cairnway_builder::input::settings::SettingsFile;
use cairnway_builder::input::text::decode;
use cairnway_core::conditions::TrafficError;
use cairnway_core::guidance::{Fix, MAX_VIAS, Time};
use cairnway_core::{Coordinate, Error, Heading, Metres, OpenError, Router, Settings, Snap};
use cairnway_host::track::{self, Track};
use cairnway_host::wording::Units;
use cairnway_host::{Contents, End, Failure, MapFile, Medium, Trip, Waypoint};
use cairnway_sim::drive::{Device, Drive, Memory, Mishaps, PRESETS, Setup, StartError, Summary};

use super::named::{self, Spot};
use super::outside;
use crate::exit::{self, Code, Outcome, Stop};
use crate::output::film::Film;
use crate::output::{journal, json, text, units};
use crate::parse::{self, pairs};

const MAX_TRACK_BYTES: u64 = 512 << 20;
const MAX_DEVICE_BYTES: u64 = 1 << 20;

/// Run the navigator on a modelled device, along a route, a course or a recorded track
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway drive malta.cwm --from 35.899,14.514 --to 35.886,14.403 --wrong-turns 2 --animation drive.png
  cairnway drive malta.cwm --track ride.gpx --device watch --json
  cairnway drive malta.cwm --course tour.gpx --wrong-turns 2")]
pub struct Arguments {
    /// The image
    #[arg(required_unless_present = "course")]
    map: Option<PathBuf>,
    /// The start [default: the track's first fix, or the course's first point]
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, required_unless_present_any = ["track", "pairs", "course"])]
    from: Option<Spot>,
    /// A point to pass without turning round; add ,stop to allow that. May be repeated
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::via, allow_hyphen_values = true)]
    via: Vec<named::Via>,
    /// The positions of the start, the via points and the destination, once names are looked up.
    #[arg(skip)]
    points: named::Points,
    /// Give up the next via point after this many seconds. May be repeated
    #[arg(long, value_name = "SECONDS", value_parser = parse::seconds, requires = "via")]
    skip_via: Vec<u32>,
    /// The destination [default: the track's last fix]
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, required_unless_present_any = ["track", "pairs", "course", "round_trip"])]
    to: Option<Spot>,
    /// Drive a loop of this length, such as 40km or 25mi; --seed chooses the loop
    #[arg(long, value_name = "LENGTH", value_parser = super::round_trip::length, allow_hyphen_values = true, conflicts_with_all = ["via", "to", "course"])]
    round_trip: Option<Metres>,
    /// The direction of travel at the start, or the direction in which a loop is to lie, clockwise from north
    #[arg(long, value_name = "DEGREES", value_parser = parse::heading, allow_hyphen_values = true)]
    heading: Option<u16>,
    /// Offer up to N other routes before the drive, from 1 to 3
    #[arg(long, value_name = "N", value_parser = super::route::alternatives, allow_hyphen_values = true, conflicts_with_all = ["course", "round_trip"])]
    alternatives: Option<usize>,
    /// Drive alternative K, and return to it after a wrong turn
    #[arg(long, value_name = "K", value_parser = super::route::alternatives, allow_hyphen_values = true, conflicts_with_all = ["course", "round_trip"])]
    choose: Option<usize>,
    /// Replay each track of this GPX file or NMEA log, instead of simulating a driver
    #[arg(long, value_name = "FILE", conflicts_with_all = ["noise", "no_course", "wrong_turns", "lost_fixes"])]
    track: Option<PathBuf>,
    /// Drive each row of a CSV file
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["from", "via", "to", "track"])]
    pairs: Option<PathBuf>,
    /// The way of travelling [default: the image's first, or the one that suits the course]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Print a JSON line for each event, and one for the totals
    #[arg(long)]
    json: bool,
    /// The lengths in text and on the screen
    #[arg(long, default_value = "metric", value_parser = units::system(), ignore_case = true)]
    units: Units,

    /// bike-computer, watch, car-unit, or a TOML file
    #[arg(long, value_name = "NAME|FILE", default_value = PRESETS[0].0, help_heading = "Device")]
    device: PathBuf,
    /// The size of the core's buffer [default: the device's]
    #[arg(long, value_name = "SIZE", value_parser = parse::size, allow_hyphen_values = true, help_heading = "Device")]
    ram: Option<usize>,
    /// How the core reads the image [default: as the device does]
    #[arg(long, value_parser = ["mmap", "sd"], ignore_case = true, help_heading = "Device")]
    storage: Option<String>,

    /// The same seed gives the same drive
    #[arg(long, default_value_t = Mishaps::default().seed, help_heading = "Mishaps")]
    seed: u64,
    /// The standard error of a fix, east and north alike
    #[arg(long, value_name = "METRES", default_value_t = Mishaps::default().noise_m, value_parser = noise, help_heading = "Mishaps")]
    noise: f64,
    /// Give fixes no course and no speed
    #[arg(long, help_heading = "Mishaps")]
    no_course: bool,
    /// How often the driver turns off the route
    #[arg(long, value_name = "COUNT", default_value_t = 0, value_parser = |text: &str| parse::whole::<u32>(text, 0..=100), help_heading = "Mishaps")]
    wrong_turns: u32,
    /// How often the fix is lost, for 10 to 40 seconds
    #[arg(long, value_name = "COUNT", default_value_t = 0, value_parser = |text: &str| parse::whole::<u32>(text, 0..=1000), help_heading = "Mishaps")]
    lost_fixes: u32,
    /// How many reads in a hundred fail
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = |text: &str| parse::percent(text, 100.0), help_heading = "Mishaps")]
    read_errors: f64,

    /// Write the screen to numbered PNG files in this folder
    #[arg(long, value_name = "FOLDER", help_heading = "Screen")]
    frames: Option<PathBuf>,
    /// Write it to an animated PNG
    #[arg(long, value_name = "FILE.png", help_heading = "Screen")]
    animation: Option<PathBuf>,
    /// Draw after every this many fixes
    #[arg(long, value_name = "FIXES", default_value_t = 1, value_parser = |text: &str| parse::whole::<u32>(text, 1..=u32::MAX.into()), help_heading = "Screen")]
    every: u32,

    #[command(flatten)]
    following: ride::Following,
    #[command(flatten)]
    conditions: super::changes::Options,
}

fn noise(text: &str) -> Result<f64, String> {
    let metres = parse::metres(text)?;
    (metres <= 1000.0).then_some(metres).ok_or("give a length from 0 to 1,000 m".into())
}

/// The built-in device that `name` is, or else the one in that file.
pub(super) fn load_device(name: &Path) -> Outcome<Device> {
    if let Some(device) = name.to_str().and_then(Device::preset) {
        return Ok(device);
    }
    if !name.exists() {
        let presets = PRESETS.map(|(name, _)| name).join(", ");
        return Err(Stop::file(name, format!("no such file; the built-in devices are {presets}")));
    }
    let bytes = read_bytes(name, MAX_DEVICE_BYTES)?;
    let device: Device = SettingsFile::new(name, &decode(name, &bytes)?).parse()?;
    super::check_code_page(name, &bytes, [&device.name]);
    device.checked().map_err(|cause| Stop::file(name, cause))
}

/// Finds out whether the computer has room for the buffer that the file `name` gives a `device`.
pub(super) fn check_ram(name: &Path, device: &Device) -> Outcome {
    super::allocate(device.ram_bytes, &format!("{}: ram_kib", name.display())).map(drop)
}

/// One of the drives that the arguments ask for.
struct Job {
    label: String,
    trip: Trip,
    track: Option<Track>,
}

impl Arguments {
    fn look_up_names(&self) -> Outcome<named::Points> {
        let opened = self.map.as_deref().map(super::open_map).transpose()?;
        let image = opened.as_ref().map_or(&[][..], |(file, _)| file.bytes());
        let path = self.map.as_deref().unwrap_or(Path::new(""));
        named::resolve((path, image), self.from.as_ref(), &self.via, self.to.as_ref())
    }

    pub fn run(mut self) -> Outcome {
        self.points = self.look_up_names()?;
        self.points.tell();
        if let Some(course) = &self.following.course {
            return self.ride(course);
        }
        if self.via.len() > MAX_VIAS {
            return Err(Stop::usage(format!("the navigator holds at most {MAX_VIAS} via points")));
        }
        let (file, map) = super::open_map(self.map())?;
        let traffic = self.conditions.open_traffic()?;
        let device = self.load_device()?;
        self.conditions.check(&map);
        let jobs = self.jobs(file.bytes(), &map)?;
        // Even a drive between two ids needs positions.
        let positions = [End::At(Coordinate::default()); 2];
        for ends in jobs.iter().map(|job| [job.trip.from, job.trip.to]).chain([positions]) {
            super::check_ends(self.map(), &map, ends)?;
        }
        jobs.iter().try_for_each(|job| super::check_closings(self.map(), &map, &job.trip))?;
        let inputs = self.map.iter().chain([&self.device]).chain(&self.track).chain(&self.pairs);
        let inputs = inputs.chain(&self.conditions.traffic);
        if let Some(path) = &self.animation {
            super::check_output(path, inputs.map(PathBuf::as_path))?;
        }
        let mut film = Film::new(self.frames.as_deref(), self.animation.as_deref())?;

        let (mut out, mut totals) = (BufWriter::new(io::stdout().lock()), Summary::default());
        let mut stop = None;
        for (index, job) in (0..).zip(&jobs) {
            let setup = Setup {
                image: file.bytes(),
                traffic: traffic.as_ref().map(MapFile::bytes),
                profile: self.profile.as_deref(),
                device: &device,
                trip: &job.trip,
                track: job.track.as_ref().map(|track| &*track.fixes),
                mishaps: self.mishaps(index),
            };
            let (summary, error) = self.drive(&setup, (index, jobs.len()), &mut film, &mut out)?;
            totals.add(&summary);
            if jobs.len() > 1 {
                journal::write_drive(&mut out, &job.label, &summary, self.json)?;
            }
            match error.map(|error| (error, self.explain(error, &setup, &map))) {
                Some((
                    StartError::Trip(_),
                    Stop::Failed(Code::NoRoute | Code::OutOfMemory, why),
                )) if jobs.len() > 1 => {
                    exit::tell("warning", &format!("{}: {why}", job.label));
                }
                Some((_, reason)) => {
                    stop = Some(reason);
                    break;
                }
                None => {}
            }
        }
        film.finish()?;
        if self.json {
            json::write_line(&mut out, &journal::Totals::new(&totals, &device, &map.attribution))?;
        } else if totals.fixes > 0 {
            journal::write_totals(&mut out, &totals, &device)?;
            text::write_credit(&mut out, &map)?;
        }
        out.flush()?;
        stop.map_or(Ok(()), Err)
    }

    /// The image, which only a course can do without.
    fn map(&self) -> &Path {
        self.map.as_deref().unwrap_or(Path::new(""))
    }

    /// The device, with the changes that the options make to it.
    fn load_device(&self) -> Outcome<Device> {
        let mut device = load_device(&self.device)?;
        match self.ram {
            Some(ram) => device.ram_bytes = super::allocate(ram, "--ram")?.len(),
            None => check_ram(&self.device, &device)?,
        }
        if let Some(storage) = &self.storage {
            device.storage.mapped = storage.eq_ignore_ascii_case("mmap");
        }
        Ok(device)
    }

    fn mishaps(&self, index: u64) -> Mishaps {
        let mut mishaps = Mishaps::default();
        (mishaps.seed, mishaps.noise_m) = (self.seed.wrapping_add(index), self.noise);
        (mishaps.wrong_turns, mishaps.lost_fixes) = (self.wrong_turns, self.lost_fixes);
        (mishaps.positions_only, mishaps.read_errors) = (self.no_course, self.read_errors / 100.0);
        mishaps
    }

    fn jobs(&self, image: &[u8], map: &Contents) -> Outcome<Vec<Job>> {
        let trip = |from, to, heading: Option<Heading>| {
            let mut trip = Trip::new(from, to);
            (trip.vias, trip.heading) =
                (self.points.vias.clone(), self.heading.map(Heading).or(heading));
            trip.changes = self.conditions.changes();
            super::round_trip::apply(&mut trip, self.round_trip, Some(self.seed));
            (trip.alternatives, trip.choice) = (self.alternatives, self.choose.unwrap_or(0));
            trip
        };
        if let Some(path) = &self.pairs {
            let job = |pair: &pairs::Pair| {
                let mut trip = trip(pair.from, pair.to, None);
                trip.heading = pair.heading.map(Heading).or(trip.heading);
                trip.changes.closings.extend(pair.closings());
                Job { label: format!("line {}", pair.line), trip, track: None }
            };
            let pairs = super::read_trips(path, self.round_trip.is_some())?;
            if map.has_ids {
                outside::check_arcs(path, &pairs, image, self.profile.as_deref());
            }
            return Ok(pairs.iter().map(job).collect());
        }
        let Some(path) = &self.track else {
            let to = self.points.to.or(self.round_trip.and(self.points.from));
            let ends = self.points.from.zip(to).ok_or(Stop::usage("give --from and --to"))?;
            let trip = trip(End::At(ends.0), End::At(ends.1), None);
            return Ok(vec![Job { label: String::new(), trip, track: None }]);
        };
        let tracks = read_tracks(path, Some(map))?;
        let has_goal = self.points.to.is_some() || self.round_trip.is_some();
        if !has_goal && tracks.iter().flat_map(|it| &it.fixes).all(|fix| fix.time.is_none()) {
            let text = "it has no times, so it may be a planned course. It is replayed as a \
                        recording, against the best route to its last point; --course follows it";
            exit::tell("warning", &format!("{}: {text}", path.display()));
        }
        let (mut buffer, mut settings) = (vec![0; 16 << 10], Settings::default());
        settings.profile = self.profile.as_deref();
        let mut router = Router::open_with(Medium::Mapped(image), &mut buffer, &settings).ok();
        let job = |(number, track): (u32, Track)| {
            // A recording may begin or end off the map.
            let mut has_road = |fix: &&Fix| {
                router.as_mut().is_some_and(|router| router.snap(fix.at, &Snap::default()).is_ok())
            };
            let first = *track.fixes.iter().find(&mut has_road).unwrap_or(&track.fixes[0]);
            let last = *track.fixes.iter().rfind(&mut has_road).unwrap_or(&first);
            let ends = [self.points.from.unwrap_or(first.at), self.points.to.unwrap_or(last.at)]
                .map(End::At);
            let is_moving = self.points.from.is_none()
                && self.round_trip.is_none()
                && first.speed.is_none_or(|speed| speed.0 >= 100);
            let label = format!("track {number} {}", track.name).trim_end().to_owned();
            let mut trip = trip(ends[0], ends[1], first.course.filter(|_| is_moving));
            if self.via.is_empty() && !has_goal {
                let corners = track.loop_corners(MAX_VIAS).into_iter().filter(has_road);
                let stop = |fix: &Fix| Waypoint { end: End::At(fix.at), is_stop: true };
                trip.vias = corners.map(stop).collect();
                if !trip.vias.is_empty() {
                    let count = trip.vias.len();
                    let text = format!(
                        "ends where it starts; {count} of its points serve as stops. To be led along its own line, give it as --course"
                    );
                    exit::tell("warning", &format!("{label} {text}"));
                }
            }
            Job { label, trip, track: Some(track) }
        };
        Ok((1..).zip(tracks).map(job).collect())
    }

    /// Runs number `index` of the `drives`. Returns its totals, and what ended it early.
    fn drive(
        &self,
        setup: &Setup<'_>,
        (index, drives): (u64, usize),
        film: &mut Film,
        out: &mut impl Write,
    ) -> Outcome<(Summary, Option<StartError>)> {
        let mut memory = Memory::default();
        let mut drive = match Drive::start(setup, &mut memory) {
            Ok(drive) => drive,
            Err(error) => return Ok((Summary::failure(), Some(error))),
        };
        self.conditions.check_predictions(index == 0 && drive.has_predictions());
        if let Some(Ok(Some(frame))) = film.is_wanted().then(|| drive.draw_offer(self.units)) {
            film.add(&frame)?;
        }
        let (mut ticks, mut skips) = (0, self.skip_via.clone());
        let error = loop {
            let tick = match drive.tick() {
                Ok(Some(tick)) => tick,
                ended => break ended.err(),
            };
            if drives == 1 {
                journal::write_events(out, &tick, self.units, self.json)?;
            }
            skips
                .extract_if(.., |at| f64::from(*at) <= tick.seconds)
                .for_each(|_| drive.skip_via());
            let is_end = setup.track.is_none() && drive.has_ended();
            if film.is_wanted() && (ticks % self.every == 0 || is_end) {
                match drive.draw(self.units) {
                    Ok(frame) => film.add(&frame)?,
                    Err(error) => break Some(error),
                }
            }
            ticks += 1;
        };
        Ok((drive.summary().clone(), error.map(|error| StartError::Trip(error.into()))))
    }

    fn explain(&self, error: StartError, setup: &Setup<'_>, map: &Contents) -> Stop {
        let failure = match error {
            StartError::Open(OpenError::NoSuchProfile) => {
                return super::no_such_profile(self.map(), map, self.profile.as_deref());
            }
            StartError::Open(OpenError::OutOfMemory) => {
                return super::too_small_to_open(setup.device.ram_bytes);
            }
            StartError::Traffic(TrafficError::OutOfMemory) => Failure::from(Error::OutOfMemory),
            StartError::Open(error) => return Stop::file(self.map(), error),
            StartError::Traffic(error) => return self.conditions.refuse_traffic(error, map),
            StartError::Trip(failure) => failure,
        };
        let (code, message) =
            super::route::explain(failure, (self.map(), map), setup.trip, setup.device.ram_bytes);
        Stop::Failed(code, message.replace("; --snap-radius looks farther", ""))
    }
}

/// The tracks of a GPX file or an NMEA log. It warns of points that are left out, or are outside
/// the `map`.
fn read_tracks(path: &Path, map: Option<&Contents>) -> Outcome<Vec<Track>> {
    let earliest = map.and_then(|map| map.data_date).map(|it| Time(it.saturating_mul(1000)));
    let log =
        track::read_log(&read_log(path)?, earliest).map_err(|cause| Stop::file(path, cause))?;
    exit::warn_about(path, &log.unused);
    if let Some(map) = map {
        outside::check_points(
            path,
            log.tracks.iter().flat_map(|it| &it.fixes).map(|it| it.at),
            map,
        );
    }
    Ok(log.tracks)
}

/// The text of a file that may have binary messages between its lines.
fn read_log(path: &Path) -> Outcome<String> {
    let bytes = read_bytes(path, MAX_TRACK_BYTES)?;
    if cairnway_host::course::is_fit(&bytes) {
        return Err(Stop::file(path, "this is FIT; export the recording as GPX"));
    } else if cairnway_host::course::is_course(&bytes) {
        return Err(Stop::file(path, "this is a course file, which --course follows"));
    }
    let text = decode(path, &bytes);
    // Noise can pass for the mark of an encoding, or break the rules of one.
    if !text.as_ref().is_ok_and(|it| it.contains("$G")) && bytes.windows(2).any(|it| it == b"$G") {
        return Ok(String::from_utf8_lossy(&bytes).into());
    }
    Ok(text?)
}
