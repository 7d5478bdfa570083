//! How well, and in how many reads, the addresses and the named places of an extract are found.

pub mod generate;
mod targets;

use cairnway_core::{Coordinate, Router};
use cairnway_host::Medium;
use cairnway_host::find::{self, Listing, Request, Results, Wanted};
pub use targets::{Target, Targets};

use crate::countries::Result;

/// The kinds whose ten nearest are looked for.
const KINDS: [&str; 13] = [
    "water",
    "fuel",
    "charging",
    "food",
    "shop",
    "lodging",
    "campsite",
    "pharmacy",
    "hospital",
    "toilets",
    "bike shop",
    "parking",
    "station",
];

/// A result is at its target if it is this close. An area has no one true point.
const SAME_METRES: f64 = 150.0;

/// The figures of one kind of search.
#[derive(Clone, Debug, Default)]
pub struct Figures {
    /// How many searches were made.
    pub searches: u32,
    /// How many of them had their target first, or a namesake that is nearer to the user.
    pub first: u32,
    /// How many of those had such a namesake first.
    pub namesakes: u32,
    /// The reads of them all, with those for the names of their results.
    pub reads: u32,
    /// The most reads of one.
    pub most_reads: u32,
    /// What was typed in the other searches, and what came first.
    pub misses: Vec<String>,
}

impl Figures {
    /// The share of the searches that had the right result first, in percent.
    pub fn first_percent(&self) -> f64 {
        100.0 * f64::from(self.first) / f64::from(self.searches.max(1))
    }

    /// The mean reads.
    pub fn mean_reads(&self) -> f64 {
        f64::from(self.reads) / f64::from(self.searches.max(1))
    }

    fn count(&mut self, reads: u32) {
        (self.searches, self.reads) = (self.searches + 1, self.reads + reads);
        self.most_reads = self.most_reads.max(reads);
    }
}

/// A device with a card, and with a route stored.
pub struct Device<'a>(Router<'a, Medium<'a>>);

impl<'a> Device<'a> {
    /// Opens `image` in `buffer`, and stores a route between two of `targets`.
    pub fn new(image: &'a [u8], buffer: &'a mut [u8], targets: &[Target]) -> Result<Self> {
        let mut router = Router::open(Medium::Sectors(image), buffer)?;
        let mut pairs = targets.array_windows().take(100);
        let has_route = pairs.any(|[from, to]| router.route(from.at, to.at).is_ok());
        if has_route {
            Ok(Self(router))
        } else {
            Err("no route joins any two of the places".into())
        }
    }

    fn ask(&mut self, wanted: Wanted) -> Result<Results> {
        Ok(Request::new(wanted).answer(&mut self.0)?)
    }

    /// Searches for each of `targets` from 500 m away, with the text that `typing` makes of its own.
    pub fn by_text(&mut self, targets: &[Target], typing: fn(&str) -> String) -> Result<Figures> {
        let mut figures = Figures::default();
        for (index, target) in targets.iter().enumerate() {
            let (near, text) = (aside(target.at, index), typing(&target.text));
            let found = self.ask(Wanted::Text(text.clone(), Some(near)))?;
            figures.count(found.stats.total_reads);
            let first = found.results.first();
            match first.filter(|first| target.is_named_by(first)).map(position) {
                Some(at) if metres(at, target.at) <= SAME_METRES => figures.first += 1,
                Some(at) if metres(at, near) <= metres(target.at, near) => {
                    (figures.first, figures.namesakes) = (figures.first + 1, figures.namesakes + 1);
                }
                _ => {
                    let first = first.map(|it| {
                        format!(
                            "{} ({}), {:.0} m off",
                            it.label(),
                            it.kind,
                            metres(position(it), target.at)
                        )
                    });
                    figures.misses.push(format!("{text}: {}", first.unwrap_or_default()));
                }
            }
        }
        Ok(figures)
    }

    /// Asks for the ten nearest of one kind after another, near each of `targets`.
    pub fn by_kind(&mut self, targets: &[Target]) -> Result<Figures> {
        let mut figures = Figures::default();
        for (index, (target, kind)) in targets.iter().zip(KINDS.iter().cycle()).enumerate() {
            let found = self.ask(Wanted::Kind((*kind).to_owned(), aside(target.at, index)))?;
            figures.count(found.stats.total_reads);
        }
        Ok(figures)
    }

    /// Asks what is at each of `targets`, which are addresses.
    pub fn by_position(&mut self, targets: &[Target]) -> Result<Figures> {
        let mut figures = Figures::default();
        for target in targets {
            let found = self.ask(Wanted::At(target.at))?;
            figures.count(found.stats.total_reads);
            match found.results.first() {
                Some(first) if target.is_named_by(first) => figures.first += 1,
                first => {
                    figures.misses.push(format!("{}: {:?}", target.text, first.map(Listing::label)))
                }
            }
        }
        Ok(figures)
    }

    /// Asks for the next letters after some of each target's text. `first` counts the answers that
    /// have the letter that does follow.
    pub fn by_keypad(&mut self, targets: &[Target]) -> Result<Figures> {
        let mut figures = Figures::default();
        for (index, target) in targets.iter().enumerate() {
            let letters: Vec<_> =
                target.text.char_indices().filter(|it| it.1.is_ascii_lowercase()).collect();
            let Some(&(end, next)) = letters.get(index % letters.len().max(1)) else { continue };
            self.0.empty_cache();
            self.0.reset_usage();
            match find::next_letters(&mut self.0, &target.text[..end])? {
                Some(letters) if !letters.contains(next) => {
                    figures.misses.push(format!(
                        "{}|{}: {letters}",
                        &target.text[..end],
                        &target.text[end..]
                    ));
                }
                _ => figures.first += 1,
            }
            figures.count(self.0.usage().reads);
        }
        Ok(figures)
    }
}

/// `text` with a wrong letter in the middle of its longest word.
pub fn mistyped(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_lowercase());
    let Some(word) = words.max_by_key(|word| word.len()).filter(|word| word.len() >= 4) else {
        return text.to_owned();
    };
    let (start, rest) = word.split_at(word.len() / 2);
    let wrong = if rest.starts_with('q') { 'x' } else { 'q' };
    text.replacen(word, &format!("{start}{wrong}{}", &rest[1..]), 1)
}

fn position(place: &Listing) -> Coordinate {
    Coordinate::from_degrees(place.lat, place.lon).unwrap_or_default()
}

const METRES_IN_A_DEGREE: f64 = 111_195.0;

fn metres(a: Coordinate, b: Coordinate) -> f64 {
    let east = (a.lon_degrees() - b.lon_degrees()) * a.lat_degrees().to_radians().cos();
    east.hypot(a.lat_degrees() - b.lat_degrees()) * METRES_IN_A_DEGREE
}

/// The point 500 m from `at`, in a direction that differs for each `index`.
fn aside(at: Coordinate, index: usize) -> Coordinate {
    let ((east, north), degrees) = ((index as f64 * 2.4).sin_cos(), 500.0 / METRES_IN_A_DEGREE);
    let lon = at.lon_degrees() + east * degrees / at.lat_degrees().to_radians().cos();
    Coordinate::from_degrees(at.lat_degrees() + north * degrees, lon).unwrap_or(at)
}
