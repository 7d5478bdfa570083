//! How good a route is under changed conditions, for each size of buffer.

use cairnway_core::conditions::{Avoid, Closure, DrivingSide, TurnCosts};
use cairnway_core::{Error, Fraction, OpenError, RoadClass, RoadFlags, Settings};
use cairnway_formats::header::{Header, SectionKind};
use cairnway_formats::table::RuleRow;
use fastrand::Rng;

use super::roads::Roads;
use super::{Bench, Set, fits, mean};
use crate::{Answer, Closing, Medium, Rig, RigError, TrafficFile, Trip};

const BUDGETS: [usize; 4] = [32 << 10, 64 << 10, 128 << 10, 1 << 20];
/// The buffer in which the best routes are found.
const AMPLE: usize = 256 << 20;

/// A synthetic change of conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scenario {
    /// The middle edge of each trip's best route is closed.
    Closure,
    /// Motorways are avoided.
    Motorways,
    /// One direction in five of the secondary and larger roads takes two to four times as long.
    Traffic,
    /// Every turn has a cost.
    TurnCosts,
    /// All of those.
    Combined,
}

impl Scenario {
    /// Each one, and what `--scenarios` calls it.
    pub const ALL: [(Self, &str); 5] = [
        (Self::Closure, "closure"),
        (Self::Motorways, "motorways"),
        (Self::Traffic, "traffic"),
        (Self::TurnCosts, "turn-costs"),
        (Self::Combined, "combined"),
    ];

    fn has(self, part: Self) -> bool {
        self == part || self == Self::Combined
    }
}

/// What one budget gave on one kind of storage. Means are over the trips that it routed.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The size of the buffer.
    pub ram_bytes: usize,
    /// The share that got a route, of the trips that have one.
    pub routed: f64,
    /// The share whose route is proven the best.
    pub exact: f64,
    /// The mean share by which a route costs more than the best.
    pub excess: f64,
    /// The greatest such share.
    pub worst_excess: f64,
    /// The mean reads of a search; `None` on mapped storage.
    pub reads: Option<f64>,
    /// The mean microseconds of searching and unpacking.
    pub micros: f64,
}

impl Bench<'_> {
    /// Whether `scenario` means anything here: a DIMACS graph has no classes or times.
    pub fn supports_scenario(&self, scenario: Scenario) -> bool {
        scenario == Scenario::Closure || self.image.header.flags & Header::LENGTHS_ARE_WEIGHTS == 0
    }

    /// Runs `set` in each budget, on mapped storage or from a card. A trip whose best route is not
    /// proven even in 256 MiB is left out.
    pub fn under(
        &self,
        scenario: Scenario,
        set: &Set,
        from_card: bool,
        seed: u64,
    ) -> Result<Vec<Outcome>, Error> {
        let traffic =
            scenario.has(Scenario::Traffic).then(|| self.random_traffic(seed)).transpose()?;
        let mut settings = Settings::default();
        (settings.profile, settings.expects_conditions) = (Some(self.profile()), true);
        let run = |from_card: bool, ram_bytes: usize, traffic: Option<&[u8]>, trips: &[Trip]| {
            let medium =
                |bytes| if from_card { Medium::Sectors(bytes) } else { Medium::Mapped(bytes) };
            match Rig::open(
                medium(self.bytes),
                traffic.map(medium),
                &settings,
                &mut vec![0; ram_bytes],
            ) {
                Ok(mut device) => {
                    Ok(trips.iter().map(|trip| device.answer(trip)).collect::<Vec<_>>())
                }
                Err(RigError::Map(OpenError::OutOfMemory)) => Err(Error::OutOfMemory),
                Err(_) => Err(Error::CorruptMap),
            }
        };
        let plain: Vec<Trip> = set.each().map(|trip| Trip { detailed: true, ..trip }).collect();
        let changed = plain
            .iter()
            .zip(run(false, 1 << 20, None, &plain)?)
            .map(|(trip, answer)| change(trip, scenario, &answer));
        let changed: Vec<Trip> = changed.collect();
        let proven = |answer: Answer| {
            answer
                .outcome
                .ok()
                .filter(|found| found.route.exact)
                .map(|found| found.route.cost.0 as f64)
        };
        let bests = run(false, AMPLE, traffic.as_deref(), &changed)?.into_iter().map(proven);
        let (trips, bests): (Vec<Trip>, Vec<f64>) =
            changed.into_iter().zip(bests).filter_map(|(trip, best)| Some((trip, best?))).unzip();
        let outcome = |ram_bytes| {
            outcome(
                ram_bytes,
                &run(from_card, ram_bytes, traffic.as_deref(), &trips)?,
                &bests,
                from_card,
            )
        };
        BUDGETS.into_iter().map(outcome).collect()
    }

    fn random_traffic(&self, seed: u64) -> Result<Vec<u8>, Error> {
        let roads = Roads::new(&self.image, self.profile).ok_or(Error::CorruptMap)?;
        let rules: Vec<RuleRow> =
            self.image.rows(self.image.extent(SectionKind::Rules, Some(self.profile))).collect();
        let mut traffic =
            TrafficFile::new(self.bytes, Some(self.profile())).map_err(|_| Error::CorruptMap)?;
        let mut rng = Rng::with_seed(seed);
        for (arms, length, style) in roads.edges() {
            let is_main = (RoadClass::Motorway..=RoadClass::Secondary)
                .contains(&style.kind().class)
                && !style.kind().flags.any(RoadFlags::COPY);
            for (arm, row) in arms.into_iter().zip(style.rules()).filter(|_| is_main) {
                if let Some(rule) = row
                    .and_then(|row| rules.get(usize::from(row))?.rule())
                    .filter(|_| rng.u8(..5) == 0)
                {
                    let free = rule.time.over(length);
                    traffic.set(arm, Some(rng.u32(free..=free.saturating_mul(3))), []);
                }
            }
        }
        Ok(traffic.finish().0)
    }
}

/// `trip` in `scenario`, where `plain` is its answer with nothing changed.
fn change(trip: &Trip, scenario: Scenario, plain: &Answer) -> Trip {
    let mut trip = Trip { detailed: false, ..trip.clone() };
    let middle =
        plain.outcome.as_ref().ok().and_then(|found| found.steps.get(found.steps.len() / 2));
    if let Some(step) = middle.filter(|_| scenario.has(Scenario::Closure)) {
        let along = Fraction::new(step.from.parts().midpoint(step.to.parts()));
        trip.changes.closings.push(Closing::Found(Closure::one_way(step.leaves, along)));
    }
    if scenario.has(Scenario::Motorways) {
        trip.changes.avoid = Avoid::MOTORWAY;
    }
    trip.changes.turn_costs =
        scenario.has(Scenario::TurnCosts).then(|| TurnCosts::new(DrivingSide::Right));
    trip
}

fn outcome(
    ram_bytes: usize,
    answers: &[Answer],
    bests: &[f64],
    from_card: bool,
) -> Result<Outcome, Error> {
    answers.iter().try_for_each(|answer| fits(answer).map(drop))?;
    let routed: Vec<_> = answers
        .iter()
        .zip(bests)
        .filter_map(|(answer, best)| {
            Some((answer.outcome.as_ref().ok()?.route, answer.stats, best))
        })
        .collect();
    let excess = || routed.iter().map(|(route, _, best)| route.cost.0 as f64 / best.max(1.0) - 1.0);
    let (trips, count) = (answers.len().max(1) as f64, routed.len().max(1) as f64);
    Ok(Outcome {
        ram_bytes,
        routed: routed.len() as f64 / trips,
        exact: routed.iter().filter(|(route, ..)| route.exact).count() as f64 / trips,
        excess: excess().sum::<f64>() / count,
        worst_excess: excess().fold(0.0, f64::max),
        reads: mean(&routed.iter().map(|(_, stats, _)| stats.search_reads).collect::<Vec<_>>())
            .filter(|_| from_card),
        micros: routed.iter().map(|(_, stats, _)| stats.micros).sum::<f64>() / count,
    })
}
