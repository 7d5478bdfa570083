//! Points that a user gives by position or by name.

use std::path::Path;

use cairnway_builder::input::text::quoted;
use cairnway_core::{Coordinate, Router};
use cairnway_host::find::{FindError, Listing, Request, Wanted};
use cairnway_host::{End, Medium, Waypoint};

use crate::exit::{self, Code, Outcome, Stop};
use crate::output::units;
use crate::parse;

/// Names are looked up in a buffer of their own, so that `--ram` measures the route alone.
const RAM: usize = 64 << 10;

#[derive(Clone, Debug)]
pub(super) enum Spot {
    At(Coordinate),
    Named(String),
}

/// A via point, and whether it is a stop.
pub(super) type Via = (Spot, bool);

pub(super) fn spot(text: &str) -> Result<Spot, String> {
    match parse::coordinate(text) {
        Ok(at) => Ok(Spot::At(at)),
        Err(fault)
            if parse::is_meant_as_position(text) || !text.contains(char::is_alphanumeric) =>
        {
            Err(fault)
        }
        Err(_) => Ok(Spot::Named(text.to_owned())),
    }
}

/// A position may have `stop` after it in any way. A name needs a comma, since it may end in that word.
pub(super) fn via(text: &str) -> Result<Via, String> {
    let lower = text.trim_end().to_ascii_lowercase();
    let Some(rest) = lower.strip_suffix("stop").map(|rest| text[..rest.len()].trim_end()) else {
        return Ok((spot(text)?, false));
    };
    match spot(rest.trim_end_matches([',', ';', ' '])) {
        Ok(Spot::Named(_)) if !rest.ends_with([',', ';']) => Ok((spot(text)?, false)),
        spot => Ok((spot?, true)),
    }
}

/// The points of one trip, as positions.
#[derive(Clone, Debug, Default)]
pub(super) struct Points {
    pub(super) from: Option<Coordinate>,
    pub(super) vias: Vec<Waypoint>,
    pub(super) to: Option<Coordinate>,
    /// The places that were chosen for a start and for a destination that were given by name.
    pub(super) places: [Option<Listing>; 2],
    /// A sentence for each name, which says what was chosen.
    pub(super) choices: Vec<String>,
}

struct Finder<'a> {
    path: &'a Path,
    image: &'a [u8],
    /// Each name is looked for near the point before it.
    near: Option<Coordinate>,
    choices: Vec<String>,
}

/// Looks up the names among a trip's points in the `image` at `path`, which is empty if there is
/// no map.
pub(super) fn resolve(
    (path, image): (&Path, &[u8]),
    from: Option<&Spot>,
    vias: &[Via],
    to: Option<&Spot>,
) -> Outcome<Points> {
    let mut all = from.into_iter().chain(vias.iter().map(|via| &via.0)).chain(to);
    let near = all.find_map(|spot| if let Spot::At(at) = spot { Some(*at) } else { None });
    let mut finder = Finder { path, image, near, choices: Vec::new() };
    // With names alone, the destination's best match says where to look for the start.
    if let (None, Some(_), Some(Spot::Named(name))) = (near, from, to) {
        finder.near = Some(finder.search("--to", name)?.entrance);
    }
    let (from, from_place) =
        from.map(|it| finder.locate(("--from", "From"), it)).transpose()?.unzip();
    let mut waypoints = Vec::new();
    for (spot, is_stop) in vias {
        waypoints.push(Waypoint {
            end: End::At(finder.locate(("--via", "Via"), spot)?.0),
            is_stop: *is_stop,
        });
    }
    let (to, to_place) = to.map(|it| finder.locate(("--to", "To"), it)).transpose()?.unzip();
    let places = [from_place.flatten(), to_place.flatten()];
    Ok(Points { from, vias: waypoints, to, places, choices: finder.choices })
}

/// The position of a single point that `flag` gives, if any. It says what it has chosen for a name.
pub(super) fn locate_one(
    (path, image): (&Path, &[u8]),
    flag: &str,
    spot: Option<&Spot>,
) -> Outcome<Option<Coordinate>> {
    let mut finder = Finder { path, image, near: None, choices: Vec::new() };
    let at = spot.map(|spot| finder.locate((flag, flag), spot)).transpose()?;
    finder.choices.iter().for_each(|choice| exit::tell("note", choice));
    Ok(at.map(|(at, _)| at))
}

impl Finder<'_> {
    fn locate(
        &mut self,
        (flag, word): (&str, &str),
        spot: &Spot,
    ) -> Outcome<(Coordinate, Option<Listing>)> {
        let (at, place) = match spot {
            Spot::At(at) => (*at, None),
            Spot::Named(name) => {
                let place = self.search(flag, name)?;
                let notices: String =
                    place.notices.iter().map(|notice| format!("; {notice}")).collect();
                let (label, at) = (place.label(), units::coordinate(place.entrance));
                self.choices.push(format!("{word} {label} ({}) at {at}{notices}", place.kind));
                (place.entrance, Some(place))
            }
        };
        self.near = Some(at);
        Ok((at, place))
    }

    fn search(&self, flag: &str, name: &str) -> Outcome<Listing> {
        let mut buffer = vec![0; RAM];
        let router = Router::open(Medium::Mapped(self.image), &mut buffer);
        let mut request = Request::new(Wanted::Text(name.to_owned(), self.near));
        (request.count, request.is_thorough) = (1, true);
        let given = format!("{flag} {}", quoted(name));
        if self.image.is_empty() {
            return Err(Stop::usage(format!("{given} is no LAT,LON, and a name needs a map")));
        }
        match request.answer(&mut router.map_err(|error| Stop::file(self.path, error))?) {
            Ok(found) => found.results.into_iter().next().ok_or_else(|| {
                Stop::Failed(
                    Code::NoRoute,
                    format!("{given} is no LAT,LON, and no place on the map matches it"),
                )
            }),
            Err(FindError::Core(error)) => Err(Stop::file(self.path, error)),
            Err(error) => Err(Stop::usage(format!("{given} is no LAT,LON, and {error}"))),
        }
    }
}

impl Points {
    /// Says what was chosen on standard error, for output that has no place for it.
    pub(super) fn tell(&self) {
        self.choices.iter().for_each(|choice| exit::tell("note", choice));
    }
}
