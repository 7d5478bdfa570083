//! The reads from a cold card until the first instruction, the remaining distance and the arrival
//! time can be shown, and which sections they are of.

use std::collections::HashMap;

use cairnway_core::conditions::Avoid;
use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{Coordinate, ReadError, Router, SECTOR, Settings, Storage, Totals};
use cairnway_host::{Closing, End, Trip, inspect};

use super::Result;

/// The columns that the reads are divided into, each with the names of its sections. The last has
/// all the other sections.
pub const PARTS: [(&str, &[&str]); 6] = [
    ("Spatial index", &["spatial index"]),
    ("Roads and shapes", &["road tiles", "shapes"]),
    ("Hierarchy or overlay", &["search tiles", "overlay"]),
    ("Totals", &["shortcut totals", "overlay totals"]),
    ("Paths", &["shortcut paths", "overlay paths"]),
    ("Other", &[]),
];

/// The reads until the first instruction, over the trips that have a route.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wait {
    /// How many trips those are.
    pub trips: u32,
    /// The mean reads.
    pub reads: f64,
    /// The most for one trip.
    pub most_reads: u32,
    /// The mean reads for each of the [`PARTS`].
    pub parts: [f64; PARTS.len()],
}

/// Sector storage that notes where each read starts.
struct Card<'a> {
    image: &'a [u8],
    offsets: Vec<u64>,
}

impl Storage for Card<'_> {
    fn size(&self) -> u64 {
        self.image.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> std::result::Result<(), ReadError> {
        self.offsets.push(first * SECTOR as u64);
        Storage::read(&mut self.image, first, buffer)
    }
}

/// Measures the wait for each row of the CSV file `trips`, in a buffer of `ram_bytes`. `scenario` is
/// `plain`, `toll` to avoid tolls, or `near` or `mid` for the closure in those columns of the file.
///
/// It is an error if a distance or an arrival time differs from that of a walk along the route.
pub fn measure(image: &[u8], trips: &str, scenario: &str, ram_bytes: usize) -> Result<Wait> {
    let sections = inspect(image)?.sections;
    let part_at = |offset: u64| {
        let section = sections.iter().rfind(|section| section.offset <= offset);
        let name = section.map_or("", |section| &section.name);
        PARTS.iter().position(|part| part.1.contains(&name)).unwrap_or(PARTS.len() - 1)
    };
    let (mut settings, mut buffer) = (Settings::default(), vec![0; ram_bytes]);
    settings.expects_conditions = scenario != "plain";
    let card = Card { image, offsets: Vec::new() };
    let (mut router, mut wait) =
        (Router::open_with(card, &mut buffer, &settings)?, Wait::default());
    for (line, row) in (2..).zip(csv::Reader::from_reader(trips.as_bytes()).deserialize()) {
        let (trip, fix) = trip(&row?, scenario)?;
        let closures = trip.changes.closures(&mut router).map_err(|failure| failure.error)?;
        router.storage().offsets.clear();
        let shown =
            trip.first_instruction(&mut router, trip.changes.conditions(&closures, None), &fix);
        let status = match shown.map_err(|failure| failure.error) {
            Ok(Some(status)) => status,
            Ok(None) | Err(cairnway_core::Error::NoRoute) => continue,
            Err(error) => return Err(format!("line {line}: {error}").into()),
        };
        let offsets = std::mem::take(&mut router.storage().offsets);
        offsets.iter().for_each(|&offset| wait.parts[part_at(offset)] += 1.0);
        (wait.trips, wait.most_reads) = (wait.trips + 1, wait.most_reads.max(offsets.len() as u32));

        let walked = walk(&mut router)?;
        if status.next.is_none()
            || u64::from(status.remaining.decimetres) != walked.decimetres
            || status.arrival != Some(Time(10 * walked.centiseconds as i64))
        {
            return Err(format!("line {line}: {status:?}, where a walk gives {walked:?}").into());
        }
    }
    let parts = wait.parts.map(|reads| reads / f64::from(wait.trips.max(1)));
    Ok(Wait { reads: parts.iter().sum(), parts, ..wait })
}

/// The trip of one row, and a fix at its start.
fn trip(row: &HashMap<String, String>, scenario: &str) -> Result<(Trip, Fix)> {
    let at = |end: &str| -> Result<Coordinate> {
        let degrees = |axis: &str| -> Result<f64> {
            let column = format!("{end}_{axis}");
            Ok(row.get(&column).ok_or(format!("the trips have no column {column}"))?.parse()?)
        };
        let at = Coordinate::from_degrees(degrees("lat")?, degrees("lon")?);
        Ok(at.ok_or("a position is out of range")?)
    };
    let (mut trip, mut fix) =
        (Trip::new(End::At(at("from")?), End::At(at("to")?)), Fix::new(at("from")?));
    fix.time = Some(Time(0));
    match scenario {
        "plain" => {}
        "toll" => trip.changes.avoid = Avoid::TOLL,
        "near" | "mid" => trip.changes.closings.push(Closing::At(at(scenario)?, None)),
        _ => return Err(format!("{scenario:?} is not plain, toll, near or mid").into()),
    }
    Ok((trip, fix))
}

fn walk(router: &mut Router<'_, Card<'_>>) -> Result<Totals> {
    let mut totals = Totals::default();
    for step in router.steps().collect::<Vec<_>>() {
        totals += router.road(&step?)?.totals;
    }
    Ok(totals)
}
