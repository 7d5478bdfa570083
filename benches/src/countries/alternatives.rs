//! How many trips get alternatives from a cold card, and what that takes beside the best route alone.

use cairnway_core::{Coordinate, Settings};
use cairnway_host::{End, Medium, Rig, Stats, Trip};

use super::{KINDS, Result};

/// What a set of trips gave.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offers {
    /// The trips that have a route.
    pub trips: u32,
    /// Those that got at least one alternative, at least two, and three.
    pub at_least: [u32; 3],
    /// The mean reads of the search for the best route alone, and of that with three alternatives.
    pub search_reads: [f64; 2],
    /// The same, with snapping and with walking every route.
    pub total_reads: [f64; 2],
}

/// Asks for three alternatives to each row of the table `trips`. The `scenario` is `plain`, or kinds
/// of road to avoid that are joined by `+`.
pub fn measure(image: &[u8], trips: &str, scenario: &str, ram_bytes: usize) -> Result<Offers> {
    let mut avoid = Default::default();
    for part in scenario.split('+').filter(|&part| part != "plain") {
        let kind = KINDS.iter().find(|kind| kind.0 == part);
        avoid = kind.ok_or_else(|| format!("{part:?} is no kind of road to avoid"))?.1 | avoid;
    }
    let (mut settings, mut buffer) = (Settings::default(), vec![0; ram_bytes]);
    settings.expects_conditions = scenario != "plain";
    let mut rig = Rig::open(Medium::Sectors(image), None, &settings, &mut buffer)?;
    let (mut offers, mut work) = (Offers::default(), Vec::<[Stats; 2]>::new());
    for row in csv::Reader::from_reader(trips.as_bytes()).deserialize() {
        let row: std::collections::HashMap<String, String> = row?;
        let end = |name: &str| -> Result<End> {
            let cell = |axis| row.get(&format!("{name}_{axis}")).ok_or("a column is missing");
            let at = Coordinate::from_degrees(cell("lat")?.parse()?, cell("lon")?.parse()?);
            Ok(End::At(at.ok_or("a position is not on the globe")?))
        };
        let mut trip = Trip::new(end("from")?, end("to")?);
        trip.changes.avoid = avoid;
        let alone = rig.answer(&trip);
        if alone.outcome.is_ok() {
            trip.alternatives = Some(offers.at_least.len());
            let answer = rig.answer(&trip);
            let found = answer.outcome.map_err(|failure| failure.error)?.alternatives.len();
            offers.at_least.iter_mut().take(found).for_each(|count| *count += 1);
            work.push([alone.stats, answer.stats]);
        }
    }
    let means = |reads: fn(&Stats) -> u32| {
        let sum =
            |which: usize| work.iter().map(|pair| f64::from(reads(&pair[which]))).sum::<f64>();
        [0, 1].map(|which| sum(which) / work.len().max(1) as f64)
    };
    Ok(Offers {
        trips: work.len() as u32,
        search_reads: means(|stats| stats.search_reads),
        total_reads: means(|stats| stats.total_reads),
        ..offers
    })
}
