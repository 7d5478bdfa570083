//! Measures methods on one map: their heuristics, work, reads and RAM.
//!
//! A [`Bench`] draws or takes a [`Set`] of trips, and [`Bench::measure`] runs one [`Method`] on it.
//! [`Bench::under`] runs it in a [`Scenario`] of changed conditions.

mod draw;
mod memory;
mod roads;
mod scenario;

use cairnway_core::{Error, OpenError, Router, Settings};
use cairnway_formats::header::SectionKind;
pub use draw::Draw;
pub use memory::SweepPoint;
pub use scenario::{Outcome, Scenario};

use crate::inspect::Opened;
use crate::{Algorithm, Answer, Medium, Method, Stats, Trip};

/// The buffer that a run starts with. It grows fourfold whenever a trip fills it.
const FIRST_BUFFER: usize = 64 << 10;
/// The most that it grows to.
const LARGEST_BUFFER: usize = 1 << 30;
/// The cache under which reads are counted: that of a device with the default 64 KiB.
pub const CACHE_BYTES: usize = 32 << 10;

/// One profile of one image.
pub struct Bench<'a> {
    image: Opened<'a>,
    bytes: &'a [u8],
    profile: u8,
    profile_name: String,
}

/// Trips that have a route, each with the cost of its best.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Set {
    /// What reports call it.
    pub name: String,
    /// The trips and their costs.
    pub trips: Vec<(Trip, u64)>,
}

/// What one method did on one set. Means are over the trips that it answered.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Figures {
    /// The trips that it answered, with up to 1 GiB of RAM.
    pub answered: usize,
    /// The trips whose route is a cheapest one.
    pub best: usize,
    /// The mean of its heuristic's estimate at the start, as a share of the best cost.
    pub quality: Option<f64>,
    /// The mean of the route's vertices over those scanned: Goldberg and Harrelson's efficiency.
    pub scan_efficiency: f64,
    /// The mean of the route's vertices over those reached: Chen and Gotsman's efficiency.
    pub label_efficiency: f64,
    /// Mean scans.
    pub scans: f64,
    /// Mean labels.
    pub labels: f64,
    /// The mean share by which a route costs more than the best: Engineer's path inaccuracy rate.
    pub inaccuracy: f64,
    /// The greatest such share.
    pub worst_inaccuracy: f64,
    /// Mean microseconds of searching and unpacking, on mapped storage.
    pub micros: f64,
    /// The bytes of the optional sections that it reads.
    pub data_bytes: u64,
    /// The bytes of the compact image with only those, and without ids.
    pub image_bytes: u64,
    /// For each trip, the bytes of the buffer that it had in use, if it was answered.
    used: Vec<Option<usize>>,
}

impl<'a> Bench<'a> {
    /// For the profile named `profile`, or the first.
    pub fn new(bytes: &'a [u8], profile: Option<&str>) -> Result<Self, OpenError> {
        let image = Opened::new(bytes)?;
        let index = usize::from(image.profile_index(profile)?);
        let profile_name = String::from_utf8_lossy(image.profiles[index].name_bytes()).into();
        Ok(Self { image, bytes, profile: index as u8, profile_name })
    }

    /// The name of the profile.
    pub fn profile(&self) -> &str {
        &self.profile_name
    }

    /// Whether the image has the data that `algorithm` needs.
    pub fn supports(&self, algorithm: Algorithm) -> bool {
        algorithm.sections().iter().all(|&kind| self.section_bytes(kind) > 0)
    }

    fn section_bytes(&self, kind: SectionKind) -> u64 {
        let pages = |kind| u64::from(self.image.extent(kind, Some(self.profile)).pages);
        let index = if kind == SectionKind::Exits { pages(SectionKind::ExitIndex) } else { 0 };
        (pages(kind) + index) * self.image.size.bytes() as u64
    }

    /// Keeps those of `trips` that have a route with a cost, up to `most` of them.
    pub fn set(
        &self,
        name: impl Into<String>,
        trips: impl Iterator<Item = Trip>,
        most: usize,
    ) -> Result<Set, Error> {
        let mut kept = Vec::new();
        self.run(Method::default(), Medium::Mapped(self.bytes), trips, |trip, answer, _| {
            let cost = answer.outcome.ok().map(|found| found.route.cost.0);
            kept.extend(cost.filter(|&cost| cost > 0).map(|cost| (trip, cost)));
            Ok(kept.len() < most)
        })?;
        Ok(Set { name: name.into(), trips: kept })
    }

    /// Runs `method` on every trip of `set`, on mapped storage.
    pub fn measure(&self, method: Method, set: &Set) -> Result<Figures, Error> {
        let (mut figures, mut costs) = (Figures::default(), set.trips.iter().map(|trip| trip.1));
        self.run(method, Medium::Mapped(self.bytes), set.each(), |trip, answer, router| {
            let best = costs.next().unwrap_or_default() as f64;
            figures.used.push(answer.outcome.is_ok().then_some(answer.stats.ram_bytes));
            if let Ok(found) = answer.outcome {
                let quality =
                    trip.initial_estimate(router)?.map(|estimate| estimate.0 as f64 / best);
                figures.add(&answer.stats, found.route.cost.0 as f64 / best - 1.0, quality);
            }
            Ok(true)
        })?;
        figures.average();
        let optional = self.image.sections.iter().filter(|section| !section.is_required());
        let spared: u64 = optional.map(|section| u64::from(section.extent().pages)).sum();
        let own = method.algorithm.sections().iter().map(|&kind| self.section_bytes(kind));
        figures.data_bytes = own.sum();
        figures.image_bytes = (self.image.header.image_bytes() + figures.data_bytes)
            .saturating_sub(spared * self.image.size.bytes() as u64);
        Ok(figures)
    }

    /// The mean reads of a search from a card, with an empty cache of [`CACHE_BYTES`].
    pub fn reads(&self, method: Method, set: &Set) -> Result<Option<f64>, Error> {
        let mut reads = Vec::new();
        self.run(method, Medium::Sectors(self.bytes), set.each(), |_, answer, _| {
            reads.extend(answer.outcome.is_ok().then_some(answer.stats.search_reads));
            Ok(true)
        })?;
        Ok(mean(&reads))
    }

    /// Passes each trip's answer to `take`, until that returns false. The buffer grows whenever a
    /// trip runs out of memory.
    fn run(
        &self,
        method: Method,
        medium: Medium<'_>,
        trips: impl Iterator<Item = Trip>,
        mut take: impl FnMut(Trip, Answer, &mut Router<'_, Medium<'_>>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let mut trips = trips.map(|trip| Trip { method, ..trip }).peekable();
        let cache = matches!(medium, Medium::Sectors(_)).then_some(CACHE_BYTES);
        for size in (0..).map(|round| FIRST_BUFFER << (2 * round)) {
            let mut buffer = crate::Buffer::new(size).map_err(|_| Error::OutOfMemory)?;
            let mut router = self.open(medium, &mut buffer, cache)?;
            loop {
                let Some(trip) = trips.peek() else { return Ok(()) };
                let answer = trip.answer(&mut router);
                if !fits(&answer)? && size < LARGEST_BUFFER {
                    break;
                }
                if !trips.next().map_or(Ok(false), |trip| take(trip, answer, &mut router))? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn open<'b, 'm>(
        &self,
        medium: Medium<'m>,
        buffer: &'b mut [u8],
        cache_bytes: Option<usize>,
    ) -> Result<Router<'b, Medium<'m>>, Error> {
        let mut settings = Settings::default();
        (settings.profile, settings.cache_bytes) = (Some(self.profile()), cache_bytes);
        Router::open_with(medium, buffer, &settings).map_err(|error| match error {
            OpenError::OutOfMemory => Error::OutOfMemory,
            _ => Error::CorruptMap,
        })
    }
}

/// Whether the buffer was large enough. A corrupt map or a failed read is an error.
fn fits(answer: &Answer) -> Result<bool, Error> {
    match answer.outcome.as_ref().map_err(|failure| failure.error) {
        Ok(_) | Err(Error::NoRoute | Error::NoRoadNearby) => Ok(true),
        Err(Error::OutOfMemory) => Ok(false),
        Err(error) => Err(error),
    }
}

fn mean(counts: &[u32]) -> Option<f64> {
    let sum: f64 = counts.iter().copied().map(f64::from).sum();
    (!counts.is_empty()).then(|| sum / counts.len() as f64)
}

impl Set {
    fn each(&self) -> impl Iterator<Item = Trip> {
        self.trips.iter().map(|(trip, _)| trip.clone())
    }
}

impl Figures {
    fn add(&mut self, stats: &Stats, inaccuracy: f64, quality: Option<f64>) {
        let [path, scans, labels] = [stats.path_vertices, stats.scans, stats.labels].map(f64::from);
        self.answered += 1;
        self.best += usize::from(inaccuracy == 0.0);
        if let Some(quality) = quality {
            *self.quality.get_or_insert(0.0) += quality;
        }
        self.scan_efficiency += path / scans.max(1.0);
        self.label_efficiency += path / labels.max(1.0);
        self.scans += scans;
        self.labels += labels;
        self.inaccuracy += inaccuracy;
        self.worst_inaccuracy = self.worst_inaccuracy.max(inaccuracy);
        self.micros += stats.micros;
    }

    fn average(&mut self) {
        let Self { scan_efficiency, label_efficiency, scans, labels, inaccuracy, micros, .. } =
            self;
        let sums = [scan_efficiency, label_efficiency, scans, labels, inaccuracy, micros];
        for sum in sums.into_iter().chain(&mut self.quality) {
            *sum /= self.answered.max(1) as f64;
        }
    }
}
