//! Searching for places, with the answer in a form that can be printed.

use std::task::Poll;

use cairnway_core::course::{Course, CoursePoints, Direction};
use cairnway_core::places::{
    AddressSearch, Corridor, Hit, Kind, KindSearch, LineSearch, NextLetters, Places, QueryError,
    TextSearch,
};
use cairnway_core::{Coordinate, Error, Points, Router, Storage};
use cairnway_formats::places::fold::{Folded, is_digit};
use serde::Serialize;

use crate::wording::{Units, plain};

/// Gives the next point of a route or a course.
type Line<'a, 'b, S> = dyn FnMut(&mut Router<'b, S>) -> Result<Option<Coordinate>, Error> + 'a;

/// What to look for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// The places that match a text, perhaps with those near a point preferred.
    Text(String, Option<Coordinate>),
    /// The places of the kind with this name that are nearest to a point.
    Kind(String, Coordinate),
    /// Those along the router's stored route.
    Along(String, Corridor),
    /// The address, street or town at a point.
    At(Coordinate),
}

/// A search for places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// What to look for.
    pub wanted: Wanted,
    /// The most results, up to [`Hit::MOST`].
    pub count: usize,
    /// Whether a search for text goes on where a device would stop to save reads.
    pub is_thorough: bool,
}

/// Why a search has no answer. One that finds nothing has an answer, with no results.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FindError {
    /// The image has no places.
    #[error(
        "the map has no places: it is compact, or from an earlier release, or its input has no names"
    )]
    NoPlaces,
    /// The text cannot be searched for.
    #[error(transparent)]
    Query(#[from] QueryError),
    /// The map has no kind of this name, but has these others.
    #[error("the map has no kind {name:?}, only {}", .others.join(", "))]
    NoSuchKind {
        /// The name that was asked for.
        name: String,
        /// The names that the map has.
        others: Vec<String>,
    },
    /// The core failed.
    #[error(transparent)]
    Core(#[from] Error),
}

/// One result.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Listing {
    /// Its name, which for an address has the number too. It is empty if the place has none.
    pub name: String,
    /// The name of its kind.
    pub kind: String,
    /// Its latitude.
    pub lat: f64,
    /// Its longitude.
    pub lon: f64,
    /// The street of an address.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub street: String,
    /// The house number of an address.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub number: String,
    /// The town that it lies in.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub town: String,
    /// The part of that town.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub district: String,
    /// The latitude to route to, which for an address is on its own street.
    pub entrance_lat: f64,
    /// The longitude to route to.
    pub entrance_lon: f64,
    /// Its distance in a straight line from the given point, or from the route or course.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distance_m: Option<u32>,
    /// How far ahead the route or course passes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ahead_m: Option<u32>,
    /// How it falls short of what was typed, if it does.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notices: Vec<&'static str>,
    /// The point to route to.
    #[serde(skip)]
    pub entrance: Coordinate,
}

/// The work of a search, with that of reading its results' names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FindStats {
    /// The reads from storage.
    pub total_reads: u32,
    /// The bytes that they read.
    pub total_bytes: u64,
    /// The most bytes of the buffer in use at once.
    pub ram_bytes: usize,
}

/// The answer to a [`Request`].
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Results {
    /// The places, with the best first.
    pub results: Vec<Listing>,
    /// Whether the search stopped to save reads, though farther places may match too.
    pub stopped_early: bool,
    /// The work done.
    pub stats: FindStats,
}

impl Listing {
    /// Its name, or else its kind.
    pub fn title(&self) -> String {
        if self.name.is_empty() { format!("({})", self.kind) } else { self.name.clone() }
    }

    /// Its district and its town, as far as it has them.
    pub fn locality(&self) -> String {
        let parts = [&*self.district, &self.town].into_iter().filter(|part| !part.is_empty());
        parts.collect::<Vec<_>>().join(", ")
    }

    /// Its title, and then its locality.
    pub fn label(&self) -> String {
        let locality = self.locality();
        if locality.is_empty() { self.title() } else { format!("{}, {locality}", self.title()) }
    }

    /// How far it is in words, if it has a distance.
    pub fn whereabouts(&self, units: Units) -> Option<String> {
        let length = |metres: u32| units.distance(u64::from(metres) * 10);
        Some(match (self.ahead_m, length(self.distance_m?)) {
            (Some(ahead), aside) => format!("in {}, {aside} aside", length(ahead)),
            (None, distance) => distance,
        })
    }
}

fn open<S: Storage>(router: &mut Router<'_, S>) -> Result<Places, FindError> {
    Places::open(router).map_err(|error| match error {
        Error::MissingData => FindError::NoPlaces,
        error => error.into(),
    })
}

/// The names of the map's kinds, in the order of their numbers.
pub fn kinds<S: Storage>(router: &mut Router<'_, S>) -> Result<Vec<String>, FindError> {
    let places = open(router)?;
    Ok((0..places.kind_count())
        .map(|kind| kind_name(router, &places, Kind(kind)))
        .collect::<Result<_, _>>()?)
}

fn kind_name<S: Storage>(
    router: &mut Router<'_, S>,
    places: &Places,
    kind: Kind,
) -> Result<String, Error> {
    Ok(plain(places.kind_name(router, kind)?.ok_or(Error::CorruptMap)?.as_str()))
}

fn kind<S: Storage>(
    router: &mut Router<'_, S>,
    places: &Places,
    name: &str,
) -> Result<Kind, FindError> {
    match places.kind(router, name)? {
        Some(kind) => Ok(kind),
        None => Err(FindError::NoSuchKind { name: name.to_owned(), others: kinds(router)? }),
    }
}

fn finish(mut step: impl FnMut() -> Result<Poll<()>, Error>) -> Result<(), Error> {
    while step()?.is_pending() {}
    Ok(())
}

/// The letters with which `text` can go on, or `None` if any may.
pub fn next_letters<S: Storage>(
    router: &mut Router<'_, S>,
    text: &str,
) -> Result<Option<String>, FindError> {
    let mut search = NextLetters::new(&open(router)?, text)?;
    finish(|| search.step(router, u32::MAX))?;
    Ok(search.letters().map(Iterator::collect))
}

impl Request {
    /// The request for the ten best.
    pub fn new(wanted: Wanted) -> Self {
        Self { wanted, count: 10, is_thorough: false }
    }

    /// Runs the search, and keeps the stored route. On sector storage it starts with an empty cache.
    pub fn answer<S: Storage>(&self, router: &mut Router<'_, S>) -> Result<Results, FindError> {
        let mut points = Points::new(router);
        self.answer_beside(router, &mut |router| points.next(router))
    }

    /// Does what [`answer`](Self::answer) does, with `course` in place of the stored route. The reads of
    /// the course's file are not counted.
    pub fn answer_on_course<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        course: &mut Course<'_, impl Storage>,
    ) -> Result<Results, FindError> {
        let mut points = CoursePoints::new(course, Direction::default(), 0);
        self.answer_beside(router, &mut |_| Ok(points.next(course)?.map(|point| point.at)))
    }

    /// The same with any line, such as an alternative to the stored route or a course in reverse.
    pub fn answer_on_line<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        line: impl IntoIterator<Item = Coordinate>,
    ) -> Result<Results, FindError> {
        let mut points = line.into_iter();
        self.answer_beside(router, &mut |_| Ok(points.next()))
    }

    fn answer_beside<'b, S: Storage>(
        &self,
        router: &mut Router<'b, S>,
        line: &mut Line<'_, 'b, S>,
    ) -> Result<Results, FindError> {
        router.reset_usage();
        if router.storage().mapped().is_none() {
            router.empty_cache();
        }
        let (places, mut stopped_early) = (open(router)?, false);
        let hits = match &self.wanted {
            Wanted::Text(text, near) => {
                let mut search = TextSearch::new(&places, text, *near)?;
                search.set_count(self.count);
                finish(|| search.step(router, u32::MAX))?;
                while self.is_thorough && search.has_stopped_early() {
                    search.look_further();
                    finish(|| search.step(router, u32::MAX))?;
                }
                stopped_early = search.has_stopped_early();
                search.hits().to_vec()
            }
            Wanted::Kind(name, near) => {
                let mut search =
                    KindSearch::new(&places, kind(router, &places, name)?, *near, self.count);
                finish(|| search.step(router, u32::MAX))?;
                search.hits().to_vec()
            }
            Wanted::Along(name, corridor) => {
                let mut search =
                    LineSearch::new(&places, kind(router, &places, name)?, corridor, self.count);
                finish(|| search.step(router, u32::MAX, &mut *line))?;
                search.hits().to_vec()
            }
            Wanted::At(at) => {
                let mut search = AddressSearch::new(&places, *at);
                finish(|| search.step(router, u32::MAX))?;
                search.hits().to_vec()
            }
        };
        let results =
            hits.iter().map(|hit| self.listing(router, &places, hit)).collect::<Result<_, _>>()?;
        let usage = router.usage();
        let stats = FindStats {
            total_reads: usage.reads,
            total_bytes: usage.bytes_read,
            ram_bytes: usage.ram_bytes,
        };
        Ok(Results { results, stopped_early, stats })
    }

    fn listing<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        places: &Places,
        hit: &Hit,
    ) -> Result<Listing, Error> {
        let place = places.describe(router, hit)?;
        let (street, number) = (plain(place.name()), plain(place.number()));
        // The number goes where the user has put it, since countries differ.
        let is_number_last = match &self.wanted {
            Wanted::Text(text, _) => {
                let [text, number] = [text, &number].map(|it| Folded::new(it.as_bytes()));
                text.letters().get(..2) != number.letters().get(..2)
                    && text.letters().first().is_some_and(|&first| !is_digit(first))
            }
            _ => false,
        };
        let notices = [
            (hit.is_corrected, "it matches with one letter changed"),
            (hit.is_by_other_name(), "it matches by another of its names"),
            (hit.lacks_number, "the street has no such house number on the map"),
            (hit.ignores_number, "another number in the text was not compared"),
        ];
        Ok(Listing {
            name: match (number.is_empty(), is_number_last) {
                (true, _) => street.clone(),
                (false, true) => format!("{street} {number}"),
                (false, false) => format!("{number} {street}"),
            },
            kind: kind_name(router, places, place.kind)?,
            lat: place.at.lat_degrees(),
            lon: place.at.lon_degrees(),
            street: if number.is_empty() { String::new() } else { street },
            number,
            town: plain(place.town()),
            district: plain(place.district()),
            entrance_lat: place.entrance.lat_degrees(),
            entrance_lon: place.entrance.lon_degrees(),
            distance_m: (!matches!(self.wanted, Wanted::Text(_, None))).then_some(hit.distance.0),
            ahead_m: matches!(self.wanted, Wanted::Along(..)).then_some(hit.ahead.0),
            notices: notices.into_iter().filter(|notice| notice.0).map(|notice| notice.1).collect(),
            entrance: place.entrance,
        })
    }
}
