//! Avoiding, closures and traffic on long trips, from a cold card, checked against the costs of a
//! trips file and against a plain Dijkstra.

pub mod alternatives;
mod dijkstra;
pub mod first_instruction;

use std::collections::HashMap;
use std::error::Error;

use cairnway_core::conditions::{Avoid, Closure};
use cairnway_core::{ArmId, Coordinate, Fraction, RoadClass, RoadFlags, RoadKind, Settings, Step};
use cairnway_host::{Answer, Closing, End, Medium, Opened, Rig, TrafficFile, Trip};
use dijkstra::{Arc, Graph, Travel};

/// The result of anything here. An error says in words what went wrong.
pub type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// Traffic is measured on the trips of at least this many metres.
const LONG_TRIP: f64 = 100_000.0;

/// What changes for each trip. It is written as parts joined by `+`, such as `toll+ferry+4`.
#[derive(Clone, Debug, Default)]
pub struct Scenario {
    /// `motorway`, `toll`, `ferry` and `tunnel`.
    avoided: Vec<&'static str>,
    /// `near` or `mid`: the closure that the trips file has in those columns.
    listed_closure: Option<&'static str>,
    /// A number: so many evenly spaced edges of the route are closed both ways.
    closures: usize,
    /// `traffic`: one direction in five of the secondary and larger roads takes two to four times
    /// as long.
    has_traffic: bool,
}

const KINDS: [(&str, Avoid); 4] = [
    ("motorway", Avoid::MOTORWAY),
    ("toll", Avoid::TOLL),
    ("ferry", Avoid::FERRY),
    ("tunnel", Avoid::TUNNEL),
];

impl std::str::FromStr for Scenario {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        let mut scenario = Self::default();
        for part in text.split('+') {
            match (part, KINDS.iter().find(|kind| kind.0 == part)) {
                (_, Some(kind)) => scenario.avoided.push(kind.0),
                ("near", _) => scenario.listed_closure = Some("near"),
                ("mid", _) => scenario.listed_closure = Some("mid"),
                ("traffic", _) => scenario.has_traffic = true,
                _ => {
                    scenario.closures =
                        part.parse().map_err(|_| format!("no scenario has the part {part:?}"))?
                }
            }
        }
        let is_alone = scenario.listed_closure.is_none() || !text.contains('+');
        is_alone.then_some(scenario).ok_or_else(|| "near and mid can only stand alone".into())
    }
}

impl Scenario {
    fn avoids(&self, road: RoadKind) -> bool {
        self.avoided.iter().any(|&kind| match kind {
            "motorway" => road.class == RoadClass::Motorway,
            "toll" => road.flags.any(RoadFlags::TOLL),
            "ferry" => road.class == RoadClass::Ferry,
            _ => road.flags.any(RoadFlags::TUNNEL),
        })
    }
}

/// What a scenario gave. Every answer has been checked: a wrong one is an error instead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Figures {
    /// The trips that were run.
    pub trips: u32,
    /// Those that got a route, or the true answer that there is none.
    pub answered: u32,
    /// Those whose answer is proven.
    pub proven: u32,
    /// The mean percentage by which a route costs more than the best.
    pub excess: f64,
    /// The greatest such percentage.
    pub worst_excess: f64,
    /// The mean reads of a search.
    pub reads: f64,
    /// The most bytes of the buffer that any trip used.
    pub ram_bytes: usize,
}

/// A map with its trips.
pub struct Country<'a> {
    image: &'a [u8],
    graph: Graph,
    /// Each trip's cells, by the names of their columns.
    rows: Vec<HashMap<String, String>>,
    /// For each arc of `graph`, its delay in the traffic scenario.
    delays: Vec<u32>,
    traffic: Vec<u8>,
}

impl<'a> Country<'a> {
    /// `image` must have no turn restrictions for its first profile, and `trips` is a CSV file.
    pub fn new(image: &'a [u8], trips: &str) -> Result<Self> {
        let graph = Graph::new(&Opened::new(image)?)
            .ok_or("the map is damaged, or has turn restrictions")?;
        let rows =
            csv::Reader::from_reader(trips.as_bytes()).deserialize().collect::<csv::Result<_>>()?;
        let (mut rng, mut file) = (fastrand::Rng::with_seed(1), TrafficFile::new(image, None)?);
        let mut delay = |arc: &Arc| {
            let is_main = (RoadClass::Motorway..=RoadClass::Secondary).contains(&arc.kind.class);
            let time = arc.costs.filter(|_| is_main && rng.u8(..5) == 0)?.time;
            let delay = rng.u32(time..=3 * time).min(cairnway_formats::traffic::MAX_DELAY);
            file.set(arc.arm, Some(delay), []);
            Some(delay)
        };
        let delays = graph.arcs.iter().map(|arc| delay(arc).unwrap_or(0)).collect();
        Ok(Self { image, graph, rows, delays, traffic: file.finish().0 })
    }

    /// Runs every trip under `scenario`, in a buffer of `ram_bytes`.
    pub fn run(&self, scenario: &Scenario, ram_bytes: usize) -> Result<Figures> {
        let (mut settings, mut buffer, mut ample) =
            (Settings::default(), vec![0; ram_bytes], vec![0; 1 << 20]);
        settings.expects_conditions = true;
        let traffic = scenario.has_traffic.then_some(Medium::Sectors(&self.traffic));
        let mut device = Rig::open(Medium::Sectors(self.image), traffic, &settings, &mut buffer)?;
        let mut desktop = Rig::open(Medium::Mapped(self.image), None, &settings, &mut ample)?;
        let mut figures = Figures::default();
        for (line, row) in (2..).zip(&self.rows) {
            let cell = |name: &str| row.get(name).ok_or(format!("the trips have no column {name}"));
            let at = |end: &str| -> Result<Coordinate> {
                let degrees = |axis: &str| -> Result<i32> {
                    Ok((cell(&format!("{end}_{axis}"))?.parse::<f64>()? * 1e7).round() as i32)
                };
                Ok(Coordinate { lat: degrees("lat")?, lon: degrees("lon")? })
            };
            if scenario.has_traffic && cell("distance_m")?.parse::<f64>()? < LONG_TRIP {
                continue;
            }
            let mut trip = Trip::new(End::At(at("from")?), End::At(at("to")?));
            let avoided = KINDS.iter().filter(|kind| scenario.avoided.contains(&kind.0));
            trip.changes.avoid = avoided.fold(Avoid::default(), |all, kind| all | kind.1);
            trip.detailed = true;
            let steps = desktop.answer(&trip).outcome.map_err(|failure| failure.error)?.steps;
            trip.detailed = false;

            let spaced = (1..=scenario.closures)
                .map(|index| steps[steps.len() * index / (scenario.closures + 1)]);
            let middle = Fraction::new(Fraction::END.parts() / 2);
            let mut closed: Vec<(ArmId, Fraction)> =
                spaced.map(|step| (step.leaves, middle)).collect();
            let closing =
                |&(arm, along): &_| Closing::Found(Closure::one_way(arm, along).both_ways());
            trip.changes.closings = closed.iter().map(closing).collect();
            if let Some(name) = scenario.listed_closure {
                trip.changes.closings.push(Closing::At(at(name)?, None));
                let mut there = Trip::new(End::At(at(name)?), trip.to);
                there.detailed = true;
                let on_it = desktop.answer(&there).outcome.map_err(|failure| failure.error)?.steps;
                closed.extend(on_it.first().map(|step| (step.leaves, step.from)));
            }

            let is_plain = scenario.closures == 0 && !scenario.has_traffic;
            let column = scenario
                .listed_closure
                .or((is_plain && scenario.avoided == ["toll"]).then_some("toll"));
            let best = match column
                .map(|name| cell(&format!("{name}_cost")))
                .transpose()?
                .map(String::as_str)
            {
                None | Some("?") => self.cheapest(scenario, &steps, &closed),
                Some("") => None,
                Some(cost) => Some(cost.parse()?),
            };
            let answer = device.answer(&trip);
            figures
                .add(&answer, best)
                .map_err(|wrong| format!("line {line}: {wrong}, where the best is {best:?}"))?;
        }
        let trips = f64::from(figures.trips.max(1));
        Ok(Figures {
            excess: figures.excess / f64::from(figures.answered.max(1)),
            reads: figures.reads / trips,
            ..figures
        })
    }

    /// The least cost between the ends of the route with these `steps`.
    fn cheapest(
        &self,
        scenario: &Scenario,
        steps: &[Step],
        closed: &[(ArmId, Fraction)],
    ) -> Option<u64> {
        let change = |arc: &Arc, index: u32| {
            let factor = if scenario.avoids(arc.kind) { 256 } else { 1 };
            let delay = if scenario.has_traffic { self.delays[index as usize] } else { 0 };
            let on_it = |&(arm, along): &(ArmId, Fraction)| match arm {
                _ if arm == arc.arm => Some(along),
                _ => {
                    (arm == arc.twin).then(|| Fraction::new(Fraction::END.parts() - along.parts()))
                }
            };
            (Travel { factor, delay }, closed.iter().find_map(on_it))
        };
        self.graph.cheapest([steps.first()?, steps.last()?], &change)
    }
}

impl Figures {
    /// Counts `answer`, or says what it claims falsely.
    fn add(&mut self, answer: &Answer, best: Option<u64>) -> std::result::Result<(), String> {
        self.trips += 1;
        self.reads += f64::from(answer.stats.search_reads);
        self.ram_bytes = self.ram_bytes.max(answer.stats.ram_bytes);
        let is_proven = match (answer.outcome.as_ref().map_err(|failure| failure.error), best) {
            (Err(cairnway_core::Error::OutOfMemory), _) => return Ok(()),
            (Err(cairnway_core::Error::NoRoute), None) => true,
            (Ok(found), Some(best))
                if (found.route.lower_bound.0..=found.route.cost.0).contains(&best)
                    && found.route.exact == (found.route.lower_bound == found.route.cost)
                    && found.totals.cost == found.route.cost =>
            {
                let excess = 100.0 * (found.route.cost.0 as f64 / best as f64 - 1.0);
                (self.excess, self.worst_excess) =
                    (self.excess + excess, self.worst_excess.max(excess));
                found.route.exact
            }
            (outcome, _) => return Err(format!("{:?}", outcome.map(|found| found.route))),
        };
        (self.answered, self.proven) = (self.answered + 1, self.proven + u32::from(is_proven));
        Ok(())
    }
}
