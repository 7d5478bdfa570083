//! `cairnway find`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cairnway_builder::input::text::quoted;
use cairnway_core::course::Course;
use cairnway_core::places::{Corridor, Hit};
use cairnway_core::{Coordinate, Error, Metres, OpenError, Router, Settings};
use cairnway_host::find::{self, FindError, Request, Results, Wanted};
use cairnway_host::wording::Units;
use cairnway_host::{Contents, End, Medium, Trip};
use cairnway_sim::drive::PRESETS;
use cairnway_sim::screen::{Keypad, SearchScene};
use serde::Serialize;

use super::named::{self, Spot};
use super::{course, outside};
use crate::exit::{self, Code, Outcome, Stop};
use crate::output::{json, text, units};
use crate::parse;

/// The buffer for a course's pages, which is not part of `--ram`.
const COURSE_RAM: usize = 8 << 10;

/// Find places by name, by kind or by position, as a device would
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("question").args(["text", "kind", "at", "kinds"]).required(true),
    group = clap::ArgGroup::new("line").args(["to", "course"]),
    override_usage = "cairnway find <MAP> [TEXT]... [OPTIONS]",
    after_help = "\
Examples:
  cairnway find newport.cwm 12 high st --near 51.588,-2.997
  cairnway find malta.cwm --kind pharmacy --near 35.899,14.514
  cairnway find malta.cwm --kind fuel --from valletta --to mellieha
  cairnway find malta.cwm --at 35.8977,14.5125"
)]
pub struct Arguments {
    /// The image
    map: PathBuf,
    /// The start of any words of a name or an address, in any order
    text: Vec<String>,
    /// Prefer places near this point; with --kind, list the nearest to it
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, conflicts_with_all = ["at", "kinds"])]
    near: Option<Spot>,
    /// List places of this kind, such as water or fuel: near a point, or along a route or a course
    #[arg(long, value_name = "KIND")]
    kind: Option<String>,
    /// List the kinds that the map has
    #[arg(long)]
    kinds: bool,
    /// Say what is at this point: the nearest address or street, and its town
    #[arg(long, value_name = "LAT,LON", value_parser = parse::coordinate, allow_hyphen_values = true)]
    at: Option<Coordinate>,
    /// The most results
    #[arg(long, value_name = "COUNT", default_value_t = 10, value_parser = |text: &str| parse::whole::<usize>(text, 1..=Hit::MOST as u64))]
    limit: usize,
    /// Go on where a device would stop to save reads
    #[arg(long, requires = "text")]
    thorough: bool,
    /// Also give the letters that can come next, for a keypad
    #[arg(long, requires = "text")]
    next_letters: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// The lengths in text and on the screen
    #[arg(long, default_value = "metric", value_parser = units::system(), ignore_case = true)]
    units: Units,

    /// The start of a route, which is stored before the search
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, requires = "to", help_heading = "Along")]
    from: Option<Spot>,
    /// Its destination
    #[arg(long, value_name = "LAT,LON|NAME", value_parser = named::spot, allow_hyphen_values = true, requires = "from", help_heading = "Along")]
    to: Option<Spot>,
    /// Its way of travelling [default: the image's first]
    #[arg(long, value_name = "NAME", help_heading = "Along")]
    profile: Option<String>,
    /// A course to look along instead: GPX, TCX, FIT or .cwc
    #[arg(
        long,
        value_name = "FILE",
        requires = "kind",
        conflicts_with = "near",
        help_heading = "Along"
    )]
    course: Option<PathBuf>,
    /// How far from the line a place may be [default: 500 m]
    #[arg(long, value_name = "LENGTH", value_parser = corridor_width, requires = "line", requires = "kind", conflicts_with = "near", help_heading = "Along")]
    within: Option<Metres>,
    /// How much of the line lies behind
    #[arg(long, value_name = "LENGTH", value_parser = parse::length, requires = "line", requires = "kind", conflicts_with = "near", help_heading = "Along")]
    passed: Option<Metres>,
    /// How far ahead to look [default: 100 km]
    #[arg(long, value_name = "LENGTH", value_parser = parse::length, requires = "line", requires = "kind", conflicts_with = "near", help_heading = "Along")]
    ahead: Option<Metres>,

    /// The size of the one buffer that the core gets
    #[arg(long, value_name = "SIZE", value_parser = parse::size, default_value = "64KiB", allow_hyphen_values = true, help_heading = "Device")]
    ram: usize,
    /// How the core reads the image; with sd the search starts with an empty cache
    #[arg(long, value_parser = ["mmap", "sd"], default_value = "mmap", ignore_case = true, help_heading = "Device")]
    storage: String,
    /// Draw the device's screen with this search on it
    #[arg(long, value_name = "FILE.png", conflicts_with = "kinds", help_heading = "Device")]
    screen: Option<PathBuf>,
    /// Whose screen: bike-computer, watch, car-unit, or a TOML file [default: bike-computer]
    #[arg(long, value_name = "NAME|FILE", requires = "screen", help_heading = "Device")]
    device: Option<PathBuf>,
}

fn corridor_width(text: &str) -> Result<Metres, String> {
    let (width, most) = (parse::length(text)?, Corridor::MAX_WIDTH);
    (width <= most).then_some(width).ok_or_else(|| format!("give at most {} km", most.0 / 1000))
}

#[derive(Serialize)]
struct Report<'a> {
    #[serde(flatten)]
    found: &'a Results,
    /// It is null if any letter may follow.
    #[serde(skip_serializing_if = "Option::is_none")]
    next_letters: Option<Option<&'a str>>,
    #[serde(skip_serializing_if = "str::is_empty")]
    attribution: &'a str,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (file, map) = super::open_map(&self.map)?;
        let mut buffer = super::allocate(self.ram, "--ram")?;
        let medium =
            if self.storage.eq_ignore_ascii_case("sd") { file.card() } else { file.mapped() };
        let mut settings = Settings::default();
        settings.profile = self.profile.as_deref();
        let mut router =
            Router::open_with(medium, &mut buffer, &settings).map_err(|error| match error {
                OpenError::OutOfMemory => super::too_small_to_open(self.ram),
                OpenError::NoSuchProfile => {
                    super::no_such_profile(&self.map, &map, settings.profile)
                }
                error => Stop::file(&self.map, error),
            })?;
        let kinds = find::kinds(&mut router).map_err(|error| self.stop(error))?;
        if self.kinds {
            let mut out = io::stdout().lock();
            return Ok(match self.json {
                true => json::write_line(&mut out, &serde_json::json!({ "kinds": kinds })),
                false => writeln!(out, "{}", kinds.join("\n")),
            }?);
        }
        let image = (&*self.map, file.bytes());
        let near = named::locate_one(image, "--near", self.near.as_ref())?;
        near.into_iter().for_each(|at| outside::check_point("--near", at, &map));
        self.at.into_iter().for_each(|at| outside::check_point("--at", at, &map));
        self.store_route(&mut router, image, &map)?;

        if self.to.is_some() && (self.kind.is_none() || near.is_some()) {
            exit::tell(
                "warning",
                "the route is only stored; --kind without --near searches along it",
            );
        }
        let text = self.text.join(" ");
        if parse::is_meant_as_position(&text) && parse::coordinate(&text).is_ok() {
            exit::tell(
                "warning",
                &format!("{} is searched for as a name; --at takes a position", quoted(&text)),
            );
        }
        let request = self.request(near)?;
        let found = match &self.course {
            None => request.answer(&mut router),
            Some(path) => {
                let (bytes, mut pages) = (self.read_course(path, &map)?, vec![0; COURSE_RAM]);
                let course = Course::open(&bytes[..], &mut pages);
                request.answer_on_course(
                    &mut router,
                    &mut course.map_err(|error| Stop::file(path, error))?,
                )
            }
        };
        let is_typed_on_screen = self.screen.is_some() && !self.text.is_empty();
        let letters = (self.next_letters || is_typed_on_screen)
            .then(|| find::next_letters(&mut router, &self.text.join(" ")));
        let letters = letters.transpose().map_err(|error| self.stop(error))?;
        let found = match found {
            // A keypad asks for the first letter before anything is typed.
            Err(FindError::Query(_)) if letters.is_some() => Results::default(),
            found => found.map_err(|error| self.stop(error))?,
        };
        let next_letters = letters.as_ref().map(Option::as_deref);
        self.screen.iter().try_for_each(|path| self.draw(path, &found, next_letters, &map))?;
        let letters = letters.clone().filter(|_| self.next_letters);
        self.write(&found, next_letters.filter(|_| self.next_letters), &map)?;
        match found.results.is_empty()
            && letters.is_none_or(|it| it.is_some_and(|it| it.is_empty()))
        {
            true => Err(Stop::Failed(Code::NoRoute, nothing(&request.wanted, &found, self.units))),
            false => Ok(()),
        }
    }

    fn store_route(
        &self,
        router: &mut Router<'_, Medium<'_>>,
        image: (&Path, &[u8]),
        map: &Contents,
    ) -> Outcome {
        let points = named::resolve(image, self.from.as_ref(), &[], self.to.as_ref())?;
        points.tell();
        let Some((from, to)) = points.from.zip(points.to) else { return Ok(()) };
        let trip = Trip::new(End::At(from), End::At(to));
        trip.answer(router).outcome.map(drop).map_err(|failure| {
            let (code, message) = super::route::explain(failure, (&self.map, map), &trip, self.ram);
            Stop::Failed(code, message)
        })
    }

    fn read_course(&self, path: &Path, map: &Contents) -> Outcome<Vec<u8>> {
        match course::read(path)? {
            course::Source::Course(bytes, listing) => {
                outside::check_points(path, listing.points.iter().map(|point| point.at), map);
                Ok(bytes)
            }
            course::Source::Plan(plan) => {
                outside::check_points(path, plan.points.iter().map(|point| point.at), map);
                course::make(path, &plan, None, self.units)
            }
        }
    }

    fn request(&self, near: Option<Coordinate>) -> Outcome<Request> {
        let mut corridor = Corridor::default();
        corridor.width = self.within.unwrap_or(corridor.width);
        corridor.length = self.ahead.unwrap_or(corridor.length);
        corridor.behind = self.passed.unwrap_or(corridor.behind);
        let mut request = Request::new(match (self.kind.clone(), near, self.at) {
            (Some(kind), Some(near), _) => Wanted::Kind(kind, near),
            (Some(kind), ..) if self.to.is_some() || self.course.is_some() => {
                Wanted::Along(kind, corridor)
            }
            (Some(_), ..) => {
                return Err(Stop::usage("--kind needs --near, or --from and --to, or --course"));
            }
            (None, _, Some(at)) => Wanted::At(at),
            (None, near, None) => Wanted::Text(self.text.join(" "), near),
        });
        (request.count, request.is_thorough) = (self.limit, self.thorough);
        Ok(request)
    }

    fn write(
        &self,
        found: &Results,
        next_letters: Option<Option<&str>>,
        map: &Contents,
    ) -> io::Result<()> {
        let mut out = io::stdout().lock();
        if self.json {
            return json::write_line(
                &mut out,
                &Report { found, next_letters, attribution: &map.attribution },
            );
        }
        for (number, place) in (1..).zip(&found.results) {
            let distance =
                place.whereabouts(self.units).map_or_else(String::new, |it| format!(", {it}"));
            writeln!(out, "{number:>3}. {}", place.label())?;
            writeln!(out, "     {}{distance}, at {},{}", place.kind, place.lat, place.lon)?;
            place.notices.iter().try_for_each(|notice| writeln!(out, "     {notice}"))?;
        }
        if found.stopped_early && !found.results.is_empty() {
            writeln!(out, "Farther places may match too; --thorough looks for them.")?;
        }
        if let Some(letters) = next_letters {
            let letters =
                letters.map_or("any", |letters| if letters.is_empty() { "none" } else { letters });
            writeln!(out, "Next letters: {letters}")?;
        }
        if found.stats.total_reads > 0 && !found.results.is_empty() {
            let (reads, ram) =
                (found.stats.total_reads, units::bytes(found.stats.ram_bytes as u64));
            writeln!(out, "{reads} reads, {ram} of RAM")?;
        }
        if found.results.is_empty() { Ok(()) } else { text::write_credit(&mut out, map) }
    }

    fn draw(
        &self,
        path: &Path,
        found: &Results,
        next_letters: Option<Option<&str>>,
        map: &Contents,
    ) -> Outcome {
        let inputs = self.course.iter().chain(&self.device).chain([&self.map]);
        super::check_output(path, inputs.map(PathBuf::as_path))?;
        let device =
            super::drive::load_device(self.device.as_deref().unwrap_or(PRESETS[0].0.as_ref()))?;
        let heading = self.kind.clone().or(self.at.map(|_| "Where am I".to_owned()));
        let scene = SearchScene {
            heading: &heading.unwrap_or_else(|| self.text.join(" ").replace(char::is_control, " ")),
            keypad: next_letters.map(|next_letters| Keypad { next_letters }),
            results: &found.results,
            units: self.units,
            credit: &map.attribution,
        };
        let mut png = Vec::new();
        scene.draw(&device.screen).write_png(&mut png).map_err(|cause| Stop::file(path, cause))?;
        Ok(cairnway_builder::save(path, &png)?)
    }

    fn stop(&self, error: FindError) -> Stop {
        match error {
            FindError::Query(_) | FindError::NoSuchKind { .. } => Stop::usage(error.to_string()),
            FindError::Core(Error::OutOfMemory) => {
                let ram = units::bytes(self.ram as u64);
                Stop::Failed(
                    Code::OutOfMemory,
                    format!("out of memory: the search needs more than --ram {ram}"),
                )
            }
            FindError::Core(Error::CorruptMap) => {
                Stop::file(&self.map, "the map is damaged; `cairnway verify` says where")
            }
            error => Stop::file(&self.map, error),
        }
    }
}

/// What to say when a search has no result.
fn nothing(wanted: &Wanted, found: &Results, units: Units) -> String {
    let length = |metres: Metres| units.distance(u64::from(metres.0) * 10);
    match wanted {
        Wanted::Text(text, _) if found.stopped_early => {
            format!(
                "no place nearby matches {}; add its town, or --thorough looks farther",
                quoted(text)
            )
        }
        Wanted::Text(text, _) => format!("no place matches {}", quoted(text)),
        Wanted::Kind(kind, _) => format!("the map has no place of the kind {}", quoted(kind)),
        Wanted::Along(kind, Corridor { width, length: ahead, .. }) => {
            let (width, ahead) = (length(*width), length(*ahead));
            format!("no place of the kind {} is within {width} of the next {ahead}", quoted(kind))
        }
        Wanted::At(_) => "no street is within 1 km, and the map has no town".to_owned(),
    }
}
