//! `cairnway course`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use cairnway_builder::input::text::decode;
use cairnway_builder::input::{read_bytes, unpack};
use cairnway_core::OpenError;
use cairnway_core::course::Direction;
use cairnway_host::course::{self, ComposeError, Composed, Listing, Plan, Roads};
use cairnway_host::wording::Units;
use cairnway_host::{Contents, End};
use cairnway_sim::view::MadeCourse;

use super::outside;
use crate::exit::{self, Outcome, Stop};
use crate::output::{self, units};

const MAX_COURSE_BYTES: u64 = 512 << 20;
const MAX_UPLOAD_UNPACKED: u64 = 128 << 20;

/// Make a course file from GPX, TCX or FIT, for a device to lead along
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway course ride.gpx -o ride.cwc --map andorra.cwm
  cairnway course ride.cwc --turns
  cairnway drive andorra.cwm --course ride.cwc --wrong-turns 2")]
pub struct Arguments {
    /// A GPX, TCX or FIT file, which may be gzipped, or a course file
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The course file to write [default: only describe the course]
    #[arg(short, long, value_name = "COURSE.cwc")]
    output: Option<PathBuf>,
    /// Match the course to this image's roads, which gives it turns and street names
    #[arg(long)]
    map: Option<PathBuf>,
    /// The way of travelling that the turns are for [default: the one that suits the course]
    #[arg(long, value_name = "NAME", requires = "map")]
    profile: Option<String>,
    /// Use the map's heights even if the course has its own
    #[arg(long, requires = "map")]
    map_heights: bool,
    /// Use only this track or route of the file, counted from 1 [default: all, joined in order]
    #[arg(long, value_name = "NUMBER", value_parser = clap::value_parser!(u32).range(1..))]
    part: Option<u32>,
    /// List the turns and the waypoints
    #[arg(long)]
    turns: bool,
    /// Print JSON, with the line, the heights, the turns and the waypoints
    #[arg(long)]
    json: bool,
    /// Describe the course as it is ridden in reverse; the file serves both directions
    #[arg(long)]
    reverse: bool,
    /// The lengths in text
    #[arg(long, default_value = "metric", value_parser = units::system(), ignore_case = true)]
    units: Units,
}

/// What a file holds.
pub(super) enum Source {
    Plan(Plan),
    /// A course file, and its content.
    Course(Vec<u8>, Box<Listing>),
}

/// An image to match a course to.
#[derive(Clone, Copy)]
pub(super) struct Map<'a> {
    pub(super) path: &'a Path,
    pub(super) contents: &'a Contents,
    pub(super) roads: Roads<'a>,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        if let Some(output) = &self.output {
            super::check_output(
                output,
                self.map.iter().chain([&self.input]).map(PathBuf::as_path),
            )?;
        }
        let source = read(&self.input)?;
        let opened = self.map.as_deref().map(super::open_map).transpose()?;
        let map = self.map.as_deref().zip(opened.as_ref()).map(|(path, (file, contents))| {
            let roads = Roads { image: file.bytes(), profile: self.profile.as_deref() };
            Map { path, contents, roads }
        });
        let bytes = match source {
            Source::Course(bytes, _) if map.is_none() && self.part.is_none() => bytes,
            Source::Course(_, listing) => self.make(listing.plan(), map)?,
            Source::Plan(plan) => self.make(plan, map)?,
        };
        let direction = if self.reverse { Direction::Reverse } else { Direction::Forward };
        let listing =
            Listing::read(&bytes, direction).map_err(|cause| Stop::file(&self.input, cause))?;
        if let Some(output) = &self.output {
            cairnway_builder::save(output, &bytes)?;
        }

        let mut out = BufWriter::new(io::stdout().lock());
        let description = output::course::Description::new(&listing, direction, bytes.len());
        if self.json {
            output::json::write_line(&mut out, &description)?;
        } else {
            if let Some(output) = &self.output {
                writeln!(
                    out,
                    "Wrote {}: {}\n",
                    output.display(),
                    units::bytes(bytes.len() as u64)
                )?;
            }
            description.write_summary(&mut out, self.units)?;
            if self.turns {
                description.write_cues(&mut out, self.units)?;
            }
        }
        Ok(out.flush()?)
    }

    fn make(&self, mut plan: Plan, map: Option<Map<'_>>) -> Outcome<Vec<u8>> {
        if let Some(part) = self.part {
            let parts = plan.parts();
            if part > parts {
                return Err(Stop::file(
                    &self.input,
                    format!("it has no part {part}, only {parts}"),
                ));
            }
            plan.points.retain(|point| point.part == part);
        }
        if let Some(map) = map.filter(|map| self.map_heights && map.contents.heights.is_none()) {
            return Err(Stop::file(map.path, "it has no heights; build it with --elevation"));
        } else if self.map_heights {
            plan.drop_heights();
        }
        make(&self.input, &plan, map, self.units)
    }
}

/// Reads the file at `path`, whatever its format.
pub(super) fn read(path: &Path) -> Outcome<Source> {
    parse(path, read_bytes(path, MAX_COURSE_BYTES)?)
}

/// The course file of a file that was dropped on the page of `image`, and the warnings about it.
pub(super) fn from_upload(bytes: &[u8], image: &[u8]) -> MadeCourse {
    let name = Path::new("upload");
    let make = || match parse(name, unpack(name, bytes, MAX_UPLOAD_UNPACKED)?)? {
        Source::Course(bytes, _) => Ok((bytes, Vec::new())),
        Source::Plan(plan) => {
            let composed = course::compose(&plan, Some(Roads { image, profile: None }))
                .map_err(|cause| Stop::file(name, cause))?;
            let warnings = warnings(&plan, &composed, true, Units::Metric);
            Ok((composed.bytes, warnings))
        }
    };
    // The page knows the file's real name, and puts that in front.
    make().map_err(|stop| match stop {
        Stop::Failed(_, message) => message.trim_start_matches("upload: ").to_owned(),
        Stop::PipeClosed => String::new(),
    })
}

/// What is in `bytes`, which are the unpacked content of the file at `path`.
fn parse(path: &Path, bytes: Vec<u8>) -> Outcome<Source> {
    let refused = |cause: &dyn std::fmt::Display| Stop::file(path, cause);
    if course::is_course(&bytes) {
        let listing = Listing::read(&bytes, Direction::Forward).map_err(|cause| refused(&cause))?;
        return Ok(Source::Course(bytes, listing.into()));
    } else if cairnway_host::inspect(&bytes).is_ok() {
        return Err(refused(&"this is a map image, not a course"));
    }
    if course::is_fit(&bytes) {
        return course::read_fit(&bytes).map(Source::Plan).map_err(|cause| refused(&cause));
    }
    let plan = course::read_text(&decode(path, &bytes)?).map_err(|cause| refused(&cause))?;
    let names = plan.waypoints.iter().map(|(.., name)| name).chain([&plan.name]);
    super::check_code_page(path, &bytes, names);
    Ok(Source::Plan(plan))
}

/// The course file of `plan`, which was read from `path`. Warns of whatever falls short.
pub(super) fn make(
    path: &Path,
    plan: &Plan,
    map: Option<Map<'_>>,
    units: Units,
) -> Outcome<Vec<u8>> {
    if let Some(map) = map {
        super::check_ends(map.path, map.contents, [End::At(plan.points[0].at); 2])?;
        outside::check_points(path, plan.points.iter().map(|point| point.at), map.contents);
    }
    let composed =
        course::compose(plan, map.map(|map| map.roads)).map_err(|error| match (error, map) {
            (ComposeError::Open(OpenError::NoSuchProfile), Some(map)) => {
                super::no_such_profile(map.path, map.contents, map.roads.profile)
            }
            (error @ (ComposeError::Open(_) | ComposeError::Map(_)), Some(map)) => {
                Stop::file(map.path, error)
            }
            (error, _) => Stop::file(path, error),
        })?;
    exit::warn_about(path, warnings(plan, &composed, map.is_some(), units));
    Ok(composed.bytes)
}

fn warnings(plan: &Plan, composed: &Composed, has_map: bool, units: Units) -> Vec<String> {
    let length = |metres: f64| units.distance((metres * 10.0) as u64);
    let (gap, mut warnings) = (plan.longest_gap(), plan.unused.clone());
    if gap > 200.0 {
        let remedy = if plan.parts() > 1 { "; --part chooses one of its tracks" } else { "" };
        let gap = length(gap);
        warnings.push(format!("its pieces are joined in order, across a gap of {gap}{remedy}"));
    }
    if has_map && composed.profile.is_empty() {
        warnings.push("no part of it is on the map's roads, so it stays a plain line".into());
    }
    if composed.closed_m > 100.0 {
        let (closed, profile) = (length(composed.closed_m), &composed.profile);
        warnings
            .push(format!("the map has {closed} of it as closed to `{profile}` in this direction"));
    }
    let left_out = [
        (composed.waypoints_far_away, "waypoints that are over 1 km from the line"),
        (composed.turns_far_away, "turns that are not on the line, or not in its order,"),
        (composed.passes_without_room, "passes of waypoints beyond the limit"),
    ];
    for (count, what) in left_out.into_iter().filter(|(count, _)| *count > 0) {
        warnings.push(format!("{what} are left out: {}", units::count(count)));
    }
    warnings
}
