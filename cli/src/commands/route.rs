//! `cairnway route`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use cairnway_core::alternatives::MAX_ALTERNATIVES;
use cairnway_core::conditions::TrafficError;
use cairnway_core::{Error, Heading, Metres, OpenError, Settings, Snap};
use cairnway_host::bench::Bench;
use cairnway_host::track::write_gpx;
use cairnway_host::wording::Units;
use cairnway_host::{
    Algorithm, Answer, Closing, Contents, End, Failure, MapFile, Medium, Rig, RigError, Stats, Trip,
};
use clap::ValueEnum;

use super::named::{self, Spot};
use super::{changes, methods, outside, round_trip};
use crate::exit::{self, Code, Outcome, Stop};
use crate::output::{json, text, units};
use crate::parse::{self, pairs};

/// Find the best route, with the memory and the storage of a device
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway route malta.cwm --from 35.899,14.514 --to 35.886,14.403 --format gpx > route.gpx
  cairnway route malta.cwm --from valletta --to 'triq il-kbira mosta'
  cairnway route malta.cwm --from 35.886,14.403 --round-trip 40km --seed 2
  cairnway route malta.cwm --from 35.899,14.514 --to 35.886,14.403 --alternatives 2
  cairnway route malta.cwm --pairs pairs.csv --ram 16KiB --storage sd")]
pub struct Arguments {
    /// The image
    map: PathBuf,
    /// The start
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, required_unless_present = "pairs")]
    from: Option<Spot>,
    /// A point to pass without turning round; add ,stop to allow that. May be repeated
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::via, allow_hyphen_values = true)]
    via: Vec<named::Via>,
    /// The positions of the start, the via points and the destination, once names are looked up.
    #[arg(skip)]
    points: named::Points,
    /// The destination
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, required_unless_present_any = ["pairs", "round_trip"])]
    to: Option<Spot>,
    /// Find a loop of this length, such as 40km or 25mi, that ends where it starts
    #[arg(long, value_name = "LENGTH", value_parser = round_trip::length, allow_hyphen_values = true, conflicts_with_all = ["via", "to"])]
    round_trip: Option<Metres>,
    /// Also look for up to N other routes, from 1 to 3
    #[arg(long, value_name = "N", value_parser = alternatives, allow_hyphen_values = true, conflicts_with = "round_trip")]
    alternatives: Option<usize>,
    /// Another seed gives another loop [default: 1]
    #[arg(long, value_name = "N", value_parser = round_trip::seed, allow_hyphen_values = true)]
    seed: Option<u64>,
    /// The direction of travel at the start, or the direction in which a loop is to lie, clockwise from north
    #[arg(long, value_name = "DEGREES", value_parser = parse::heading, allow_hyphen_values = true)]
    heading: Option<u16>,
    /// Route each row of a CSV file, and print one JSON line for each
    #[arg(long, value_name = "FILE.csv", conflicts_with_all = ["from", "via", "to"])]
    pairs: Option<PathBuf>,
    /// How to print the route [default: text]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// The lengths in text and GPX
    #[arg(long, default_value = "metric", value_parser = units::system(), ignore_case = true)]
    units: Units,
    /// With --pairs, print each route's points and instructions too
    #[arg(long)]
    geometry: bool,
    /// The way of travelling [default: the image's first]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// How far from a point its road may be
    #[arg(long, value_name = "LENGTH", default_value_t = Snap::default().radius.0, value_parser = snap_radius)]
    snap_radius: u32,
    /// The size of the one buffer that the core gets
    #[arg(long, value_name = "SIZE", value_parser = parse::size, default_value = "64KiB", allow_hyphen_values = true, help_heading = "Rig")]
    ram: usize,
    /// How the core reads the image
    #[arg(long, default_value = "mmap", ignore_case = true, help_heading = "Rig")]
    storage: Storage,
    /// How it searches
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = methods::algorithm(), ignore_case = true, help_heading = "Method")]
    method: Algorithm,
    #[command(flatten)]
    tweaks: methods::Tweaks,
    #[command(flatten)]
    conditions: changes::Options,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Geojson,
    Gpx,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Storage {
    /// In place, as from execute-in-place flash
    Mmap,
    /// In 512-byte sectors, as from a card; each route starts with an empty cache
    Sd,
}

fn snap_radius(text: &str) -> Result<u32, String> {
    let (Metres(radius), most) = (parse::length(text)?, Snap::MAX_RADIUS.0);
    let refusal = || format!("give a length from 1 m to {} km", most / 1000);
    (1..=most).contains(&radius).then_some(radius).ok_or_else(refusal)
}

pub(super) fn alternatives(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok().filter(|&count| count <= MAX_ALTERNATIVES);
    count.ok_or_else(|| {
        format!("give a whole number; a route has at most {MAX_ALTERNATIVES} alternatives")
    })
}

/// `None` is a device whose buffer is too small even to open the map. Every trip then runs out of
/// memory.
fn answer(device: &mut Option<Rig<'_>>, trip: &Trip) -> Answer {
    let no_room = || Answer { outcome: Err(Error::OutOfMemory.into()), stats: Stats::default() };
    device.as_mut().map_or_else(no_room, |device| device.answer(trip))
}

impl Arguments {
    pub fn run(mut self) -> Outcome {
        if self.pairs.is_some() && self.format.is_some_and(|format| format != Format::Json) {
            return Err(Stop::usage("--pairs prints JSON; --format is for one route"));
        }
        if self.seed.is_some() && self.round_trip.is_none() {
            return Err(Stop::usage("--seed chooses among loops, so it needs --round-trip"));
        }
        if self.round_trip.is_some() && self.method != Algorithm::Auto {
            return Err(Stop::usage("--round-trip needs --method auto"));
        }
        let (file, map) = super::open_map(&self.map)?;
        let image = (&*self.map, file.bytes());
        self.points = named::resolve(image, self.from.as_ref(), &self.via, self.to.as_ref())?;
        let traffic = self.conditions.open_traffic()?;
        let mut buffer = super::allocate(self.ram, "--ram")?;
        let pairs = self
            .pairs
            .as_deref()
            .map(|path| super::read_trips(path, self.round_trip.is_some()))
            .transpose()?
            .unwrap_or_default();
        self.conditions.check(&map);
        if let Some(path) = self.pairs.as_ref().filter(|_| map.has_ids) {
            outside::check_arcs(path, &pairs, file.bytes(), self.profile.as_deref());
        }
        let is_all_changed = traffic.is_some()
            || !self.conditions.changes().is_empty()
            || !pairs.is_empty() && pairs.iter().all(pairs::Pair::closes);
        let is_changed = is_all_changed || pairs.iter().any(pairs::Pair::closes);
        if self.conditions.changes().allows_unproven && self.method != Algorithm::Auto {
            return Err(Stop::usage("--allow-unproven needs --method auto"));
        }
        if is_changed && !matches!(self.method, Algorithm::Auto | Algorithm::ChPotentials) {
            return Err(Stop::usage(
                "avoiding, closures, traffic, turn costs and times need --method auto",
            ));
        }
        let mut device = self.device(&file, traffic.as_ref(), &map, is_changed, &mut buffer)?;
        // A trip with conditions does not use the method, or its data.
        if !is_all_changed
            && Bench::new(file.bytes(), self.profile.as_deref())
                .is_ok_and(|map| !map.supports(self.method))
        {
            return Err(methods::missing_data(&self.map, self.method));
        }
        let mut out = BufWriter::new(io::stdout().lock());
        let to = self.points.to.or(self.round_trip.and(self.points.from));
        let outcome = match (&self.pairs, self.points.from.zip(to)) {
            (Some(path), _) => self.route_pairs((path, &pairs), &mut device, &map, &mut out),
            (None, Some((from, to))) => {
                self.route_one([from, to].map(End::At), &mut device, &map, &mut out)
            }
            (None, None) => Err(Stop::usage("give --from and --to, or --pairs")),
        };
        out.flush()?;
        match outcome {
            Err(Stop::Failed(Code::OutOfMemory, _)) if device.is_none() && traffic.is_none() => {
                Err(super::too_small_to_open(self.ram))
            }
            outcome => outcome,
        }
    }

    fn device<'a>(
        &self,
        file: &'a MapFile,
        traffic: Option<&'a MapFile>,
        map: &Contents,
        is_changed: bool,
        buffer: &'a mut [u8],
    ) -> Outcome<Option<Rig<'a>>> {
        let medium = |file: &'a MapFile| -> Medium<'a> {
            if self.storage == Storage::Mmap { file.mapped() } else { file.card() }
        };
        let profile = self.profile.as_deref();
        let mut settings = Settings::default();
        (settings.profile, settings.expects_conditions) = (profile, is_changed);
        match Rig::open(medium(file), traffic.map(medium), &settings, buffer) {
            Ok(device) => {
                self.conditions.check_predictions(device.has_predictions());
                Ok(Some(device))
            }
            Err(
                RigError::Map(OpenError::OutOfMemory)
                | RigError::Traffic(TrafficError::OutOfMemory),
            ) => Ok(None),
            Err(RigError::Map(OpenError::NoSuchProfile)) => {
                Err(super::no_such_profile(&self.map, map, profile))
            }
            Err(RigError::Map(error)) => Err(Stop::file(&self.map, error)),
            Err(RigError::Traffic(error)) => Err(self.conditions.refuse_traffic(error, map)),
        }
    }

    fn trip(
        &self,
        [from, to]: [End; 2],
        heading: Option<u16>,
        closings: impl IntoIterator<Item = Closing>,
        map: &Contents,
    ) -> Outcome<Trip> {
        super::check_ends(&self.map, map, [from, to])?;
        let mut trip = Trip::new(from, to);
        (trip.heading, trip.snap_radius) = (heading.map(Heading), Metres(self.snap_radius));
        (trip.vias, trip.method) = (self.points.vias.clone(), self.tweaks.method(self.method));
        trip.changes = self.conditions.changes();
        trip.changes.closings.extend(closings);
        super::check_closings(&self.map, map, &trip)?;
        round_trip::apply(&mut trip, self.round_trip, self.seed);
        trip.alternatives = self.alternatives;
        trip.detailed = self.geometry || self.pairs.is_none();
        Ok(trip)
    }

    fn route_one(
        &self,
        ends: [End; 2],
        device: &mut Option<Rig<'_>>,
        map: &Contents,
        out: &mut impl Write,
    ) -> Outcome {
        let trip = self.trip(ends, self.heading, None, map)?;
        let answer = answer(device, &trip);
        let format = self.format.unwrap_or(Format::Text);
        if format == Format::Text && answer.outcome.is_ok() {
            self.points.choices.iter().try_for_each(|choice| writeln!(out, "{choice}"))?;
        } else {
            self.points.tell();
        }
        let route = || json::Route::new(&answer, map).between(&self.points.places);
        match (format, &answer.outcome) {
            (Format::Json, _) => json::write_line(out, &route())?,
            (Format::Geojson, Ok(_)) => json::write_line(out, &route().into_geojson())?,
            (Format::Gpx, Ok(found)) => {
                found.warnings(self.units).iter().for_each(|it| exit::tell("warning", it));
                write_gpx(out, found, &map.attribution, self.units)?;
            }
            (Format::Text, Ok(found)) => {
                text::write(out, found, &answer.stats, map, self.ram, self.units)?;
                text::write_credit(out, map)?;
            }
            (_, Err(_)) => {}
        }
        answer.outcome.map(drop).map_err(|failure| {
            let (code, message) = self.explain(failure, &trip, map);
            Stop::Failed(code, message)
        })
    }

    fn route_pairs(
        &self,
        (path, pairs): (&Path, &[pairs::Pair]),
        device: &mut Option<Rig<'_>>,
        map: &Contents,
        out: &mut impl Write,
    ) -> Outcome {
        let trip = |pair: &pairs::Pair| {
            self.trip([pair.from, pair.to], pair.heading.or(self.heading), pair.closings(), map)
        };
        pairs.iter().try_for_each(|pair| trip(pair).map(drop))?;
        let mut missed = 0;
        for pair in pairs {
            let trip = &trip(pair)?;
            let answer = answer(device, trip);
            json::write_line(out, &json::Route::new(&answer, map))?;
            let Err(failure @ Failure { end: Some(_), .. }) = answer.outcome else { continue };
            missed += 1;
            if missed <= MAX_WARNINGS {
                let (_, message) = self.explain(failure, trip, map);
                exit::warn_about(path, [format!("line {}: {message}", pair.line)]);
            }
        }
        if missed > MAX_WARNINGS {
            let count = units::count(missed);
            exit::warn_about(path, [format!("{count} rows in all name a place that has no road")]);
        }
        Ok(())
    }

    fn explain(&self, failure: Failure, trip: &Trip, map: &Contents) -> (Code, String) {
        explain(failure, (&self.map, map), trip, self.ram)
    }
}

/// The exit code and the message for the `failure` of `trip`, in a buffer of `ram` bytes.
pub(super) fn explain(
    failure: Failure,
    (path, map): (&Path, &Contents),
    trip: &Trip,
    ram: usize,
) -> (Code, String) {
    let file = path.display();
    match (failure.error, failure.end) {
        (_, Some(End::Id(id))) => {
            (Code::NoRoute, format!("{file} has no junction with the id {id}"))
        }
        (_, Some(End::At(at))) if trip.changes.closes(at) => {
            let question = outside::question(at, map).map_or(String::new(), |it| format!("; {it}"));
            let place = units::coordinate(at);
            (Code::NoRoute, format!("there is no road to close at {place}{question}"))
        }
        (_, Some(End::At(at))) => {
            let (radius, place) = (units::count(trip.snap_radius.0), units::coordinate(at));
            let advice = outside::question(at, map).unwrap_or("--snap-radius looks farther".into());
            (Code::NoRoute, format!("no road within {radius} m of {place}; {advice}"))
        }
        (Error::NoRoute, _) if trip.round_trip.is_some() => {
            (Code::NoRoute, "no loop was found on the roads round the start".into())
        }
        (Error::NoRoute, _) => (Code::NoRoute, failure.error.to_string()),
        (Error::OutOfMemory, _) => {
            let is_compact = map.profiles.iter().all(|profile| profile.overlay.is_none());
            let advice = if is_compact && !trip.changes.is_empty() {
                "; a full image, with the data for detours, would help too"
            } else if trip.changes.is_empty()
                && !trip.changes.allows_unproven
                && trip.method.algorithm == Algorithm::Auto
            {
                "; --allow-unproven may give a route that is not proven the best"
            } else {
                ""
            };
            let ram = units::bytes(ram as u64);
            (
                Code::OutOfMemory,
                format!("out of memory: the search needs more than --ram {ram}{advice}"),
            )
        }
        (Error::CorruptMap, _) => {
            (Code::Input, format!("{file}: the map is damaged; `cairnway verify` says where"))
        }
        (error, _) => (Code::Input, format!("{file}: {error}")),
    }
}

/// The most rows of a pairs file whose missing ends are explained; the others only get their status.
const MAX_WARNINGS: u64 = 10;
