//! The options that say what has changed since a map was built.

use std::path::{Path, PathBuf};

use cairnway_core::conditions::{Area, Avoid, DrivingSide, TrafficError, TurnCosts};
use cairnway_core::{Coordinate, Heading};
use cairnway_host::{Changes, Closing, Contents, MapFile};
use clap::ValueEnum;

use crate::exit::{self, Outcome, Stop};
use crate::parse;

#[derive(clap::Args)]
#[command(next_help_heading = "Conditions")]
pub struct Options {
    /// Use these roads only where there is no sensible other way
    #[arg(long, value_delimiter = ',', value_name = "KIND,...", ignore_case = true)]
    avoid: Vec<Kind>,
    /// Avoid every road that touches this box. May be repeated
    #[arg(long, value_name = "WEST,SOUTH,EAST,NORTH", value_parser = area, allow_hyphen_values = true)]
    avoid_area: Vec<Area>,
    /// Block the road at this point: towards the heading, or both ways. May be repeated
    #[arg(long, value_name = "LAT,LON[@HEADING]", value_parser = closing, allow_hyphen_values = true)]
    close: Vec<Closing>,
    /// Charge for turns, where traffic keeps to this side
    #[arg(long, value_name = "SIDE", ignore_case = true)]
    turn_costs: Option<Side>,
    /// A traffic file from `cairnway traffic`
    #[arg(long, value_name = "FILE.cwt")]
    pub traffic: Option<PathBuf>,
    /// The local time of the start, as in 2026-03-02T08:15, for timed restrictions and predicted traffic
    #[arg(long, value_name = "TIME", value_parser = parse::depart)]
    depart: Option<parse::Departure>,
    /// If the search does not fit the RAM, give a route that is not proven the best instead of none
    #[arg(long)]
    allow_unproven: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    #[value(aliases = ["motorways", "freeway", "freeways"])]
    Motorway,
    #[value(aliases = ["tolls", "toll-road", "toll-roads"])]
    Toll,
    #[value(alias = "ferries")]
    Ferry,
    #[value(alias = "tunnels")]
    Tunnel,
    #[value(alias = "unpaved-roads")]
    Unpaved,
}

#[derive(Clone, Copy, ValueEnum)]
enum Side {
    Left,
    Right,
}

fn area(text: &str) -> Result<Area, String> {
    let [south_west, north_east] = parse::bbox(text)?;
    let width = (north_east.lon_degrees() - south_west.lon_degrees()).rem_euclid(360.0);
    let is_narrow = width < 180.0 && (width > 0.0 || north_east.lon == south_west.lon);
    let refusal = "an area is less than 180° wide; are west and east swapped?";
    is_narrow.then_some(Area { south_west, north_east }).ok_or(refusal.into())
}

fn closing(text: &str) -> Result<Closing, String> {
    // A link, or the end of one, has an `@` of its own.
    let parts =
        text.rsplit_once('@').filter(|(place, _)| !place.is_empty() && !place.ends_with('/'));
    let (place, heading) = parts.map_or((text, None), |(place, heading)| (place, Some(heading)));
    let at: Coordinate = parse::coordinate(place)?;
    Ok(Closing::At(at, heading.map(parse::heading).transpose()?.map(Heading)))
}

impl Options {
    /// Opens the traffic file, if one is given.
    pub fn open_traffic(&self) -> Outcome<Option<MapFile>> {
        let open = |path: &PathBuf| MapFile::open(path).map_err(|cause| Stop::file(path, cause));
        self.traffic.as_ref().map(open).transpose()
    }

    /// Warns of what in these options can have no effect on `map`.
    pub fn check(&self, map: &Contents) {
        self.avoid_area.iter().for_each(|area| super::outside::check_area(area, map));
        if let Some(warning) = self.depart.as_ref().and_then(|it| it.warning.as_ref()) {
            exit::tell("warning", &format!("--depart: {warning}"));
        }
        if map.dimacs && !self.avoid.is_empty() {
            exit::tell("warning", "--avoid has no effect: a DIMACS graph has no kinds of road");
        }
    }

    /// Warns if the traffic file has predictions that these options leave unused.
    pub fn check_predictions(&self, has_predictions: bool) {
        if has_predictions && self.depart.is_none() {
            exit::tell("warning", "predicted traffic is left out without --depart");
        }
    }

    /// Why the traffic file does not serve `map`.
    pub fn refuse_traffic(&self, error: TrafficError, map: &Contents) -> Stop {
        let mut cause = format!("{error}; `cairnway traffic` makes one for build {}", map.build_id);
        if self.traffic.as_deref().is_some_and(super::is_gzip) {
            cause = format!("this is gzip, and so {cause}");
        }
        Stop::file(self.traffic.as_deref().unwrap_or(Path::new("--traffic")), cause)
    }

    /// The changes that these options ask for, apart from the traffic file.
    pub fn changes(&self) -> Changes {
        let avoid = |kind: &Kind| match kind {
            Kind::Motorway => Avoid::MOTORWAY,
            Kind::Toll => Avoid::TOLL,
            Kind::Ferry => Avoid::FERRY,
            Kind::Tunnel => Avoid::TUNNEL,
            Kind::Unpaved => Avoid::UNPAVED,
        };
        let side =
            |side| if matches!(side, Side::Left) { DrivingSide::Left } else { DrivingSide::Right };
        let mut changes = Changes::default();
        changes.avoid = self.avoid.iter().map(avoid).fold(Avoid::default(), |all, kind| all | kind);
        (changes.areas, changes.closings) = (self.avoid_area.clone(), self.close.clone());
        (changes.turn_costs, changes.depart) =
            (self.turn_costs.map(side).map(TurnCosts::new), self.depart.as_ref().map(|it| it.time));
        changes.allows_unproven = self.allow_unproven;
        changes
    }
}
