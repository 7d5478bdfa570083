//! `cairnway bench`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cairnway_builder::Progress;
use cairnway_core::{Error, Metres};
use cairnway_host::bench::{Bench, Draw, Scenario, Set};
use cairnway_host::{Algorithm, Contents, End, Trip};

use super::methods;
use crate::exit::{self, Outcome, Stop};
use crate::output::bench::{self as report, Row, Table, scenarios};
use crate::parse::{self, pairs};
use crate::progress::Bar;

/// Compare the methods that an image supports: heuristics, scans, bytes, reads, time and RAM
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  cairnway build malta.osm.pbf -o malta.cwm --methods all
  cairnway bench malta.cwm --random --bfs --ram-sweep --csv malta.csv --html malta.html
  cairnway bench malta.cwm --methods local-separator,global-separator --bins 1-2,5-10
  cairnway bench malta.cwm --scenarios closure,traffic")]
pub struct Arguments {
    /// The image
    map: PathBuf,
    /// The methods to run [default: all that the image supports]
    #[arg(long, alias = "method", value_delimiter = ',', value_name = "NAME,...", value_parser = methods::algorithm_or_all(), ignore_case = true)]
    methods: Vec<Option<Algorithm>>,
    /// The way of travelling [default: the image's first]
    #[arg(long, value_name = "NAME")]
    profile: Option<String>,
    /// Leave out the reads and the RAM, which take most of the time
    #[arg(long)]
    quick: bool,
    /// Also run from a card in budgets that double from 4 KiB
    #[arg(long)]
    ram_sweep: bool,
    /// Instead of comparing methods, measure routes under changed conditions in several sizes of buffer
    #[arg(long, value_name = "NAME,...", num_args = 0..=1, value_delimiter = ',', conflicts_with_all = ["methods", "ram_sweep"],
        default_missing_value = "closure,motorways,traffic,turn-costs,combined", value_parser = Scenario::ALL.map(|(_, name)| name))]
    scenarios: Vec<String>,
    /// Write the figures as CSV
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Write them as one web page, with plots
    #[arg(long, value_name = "FILE.html")]
    html: Option<PathBuf>,
    /// Random pairs of junctions; the default if no others are asked for
    #[arg(long, help_heading = "Pairs")]
    random: bool,
    /// Pairs that are so many edges apart [default: 50]
    #[arg(long, value_name = "EDGES", num_args = 0..=1, default_missing_value = "50", value_parser = |text: &str| parse::whole::<u32>(text, 1..=u32::MAX.into()), help_heading = "Pairs")]
    bfs: Option<u32>,
    /// Pairs in each of these ranges of straight distance [default: 1-2,2-5,5-10,10-20,20-50]
    #[arg(long, value_name = "KM-KM,...", num_args = 0..=1, value_delimiter = ',', default_missing_value = "1-2,2-5,5-10,10-20,20-50", value_parser = parse::kilometres, help_heading = "Pairs")]
    bins: Vec<[Metres; 2]>,
    /// The rows of a file, as for `route --pairs`
    #[arg(long, value_name = "FILE.csv", help_heading = "Pairs")]
    pairs: Option<PathBuf>,
    /// How many pairs of each kind [default: 100, or all of a file]
    #[arg(long, value_parser = |text: &str| parse::whole::<u32>(text, 1..=1_000_000), help_heading = "Pairs")]
    count: Option<u32>,
    /// The same seed draws the same pairs
    #[arg(long, default_value_t = 1, help_heading = "Pairs")]
    seed: u64,
    #[command(flatten)]
    tweaks: methods::Tweaks,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        self.check_outputs()?;
        let (file, map) = super::open_map(&self.map)?;
        // Pairs are drawn from all the roads, so all must be valid.
        cairnway_host::verify(file.bytes()).map_err(|fault| Stop::file(&self.map, fault))?;
        let profile = self.profile.as_deref();
        let bench = Bench::new(file.bytes(), profile)
            .map_err(|_| super::no_such_profile(&self.map, &map, profile))?;
        if !self.scenarios.is_empty() {
            return self.run_scenarios(&bench, &map);
        }
        let (algorithms, sets) = (self.algorithms(&bench)?, self.sets(&bench, &map)?);

        let (mut tables, mut printed) = (Vec::new(), Ok(()));
        for set in &sets {
            let table = self.table(&bench, set, &algorithms).map_err(|error| self.blame(error))?;
            // The files are still wanted if standard output was closed early, as by `head`.
            printed = printed.and_then(|()| report::write_text(&mut io::stdout().lock(), &table));
            tables.push(table);
        }
        if let Some(path) = &self.csv {
            cairnway_builder::save(path, &report::csv(&tables)?)?;
        }
        if let Some(path) = &self.html {
            cairnway_builder::save(
                path,
                report::html(&self.title(&bench), &map, &tables).as_bytes(),
            )?;
        }
        printed?;
        Ok(writeln!(io::stdout().lock(), "{}", report::legend(&map))?)
    }

    fn run_scenarios(&self, bench: &Bench<'_>, map: &Contents) -> Outcome {
        let wanted = Scenario::ALL
            .into_iter()
            .filter(|(_, name)| self.scenarios.iter().any(|wanted| wanted == name));
        let (staged, others): (Vec<_>, Vec<_>) =
            wanted.partition(|&(scenario, _)| bench.supports_scenario(scenario));
        if !others.is_empty() {
            exit::tell(
                "note",
                "a DIMACS graph has no classes or times, so it has only the closure scenario",
            );
        }
        let (mut runs, bar) = (Vec::new(), Bar::new());
        for set in self.sets(bench, map)? {
            for &(scenario, name) in &staged {
                for from_card in [false, true].into_iter().take(if self.quick { 1 } else { 2 }) {
                    bar.stage(&format!("{}: {name}", set.name), 1);
                    let outcomes = bench
                        .under(scenario, &set, from_card, self.seed)
                        .map_err(|error| self.blame(error))?;
                    runs.push(scenarios::Run {
                        set: set.name.clone(),
                        scenario: name,
                        from_card,
                        outcomes,
                    });
                }
            }
        }
        drop(bar);
        if let Some(path) = &self.csv {
            cairnway_builder::save(path, &scenarios::csv(&runs)?)?;
        }
        if let Some(path) = &self.html {
            cairnway_builder::save(
                path,
                scenarios::html(&self.title(bench), map, &runs).as_bytes(),
            )?;
        }
        Ok(scenarios::write_text(&mut io::stdout().lock(), map, &runs)?)
    }

    fn title(&self, bench: &Bench<'_>) -> String {
        format!(
            "{}, profile {}",
            self.map.file_name().unwrap_or_default().to_string_lossy(),
            bench.profile()
        )
    }

    fn blame(&self, error: Error) -> Stop {
        Stop::file(&self.map, error)
    }

    fn check_outputs(&self) -> Outcome {
        let inputs = || [&self.map].into_iter().chain(&self.pairs).map(PathBuf::as_path);
        for output in self.csv.iter().chain(&self.html) {
            super::check_output(output, inputs())?;
        }
        if self.csv.is_some() && self.csv == self.html {
            return Err(Stop::usage("--csv and --html name the same file"));
        }
        Ok(())
    }

    fn algorithms(&self, bench: &Bench<'_>) -> Outcome<Vec<Algorithm>> {
        let named: Vec<Algorithm> = self.methods.iter().flatten().copied().collect();
        if let Some(&lacking) = named.iter().find(|&&algorithm| !bench.supports(algorithm)) {
            return Err(methods::missing_data(&self.map, lacking));
        }
        if !named.is_empty() && !self.methods.contains(&None) {
            return Ok(named);
        }
        let (supported, others): (Vec<_>, Vec<_>) =
            Algorithm::all().partition(|&algorithm| bench.supports(algorithm));
        if !others.is_empty() {
            let names: Vec<&str> = others.into_iter().map(Algorithm::name).collect();
            exit::tell("note", &format!("`build --methods` adds data for {}", names.join(", ")));
        }
        Ok(supported)
    }

    fn sets(&self, bench: &Bench<'_>, map: &Contents) -> Outcome<Vec<Set>> {
        if !self.bins.is_empty() && map.bounds.is_none() {
            return Err(Stop::file(&self.map, "--bins needs coordinates; build it with --coords"));
        }
        let bins = self.bins.iter().map(|&[least, most]| Draw::Between(least, most));
        let mut draws: Vec<Draw> = self.bfs.map(Draw::Hops).into_iter().chain(bins).collect();
        if self.random || draws.is_empty() && self.pairs.is_none() {
            draws.insert(0, Draw::Random);
        }
        let mut sets = Vec::new();
        if let Some(path) = &self.pairs {
            sets.push(self.read_set(path, bench, map)?);
        }
        for draw in draws {
            let count = self.count.unwrap_or(100) as usize;
            sets.push(bench.draw(draw, count, self.seed).map_err(|error| self.blame(error))?);
        }
        for set in sets.iter().filter(|set| set.trips.is_empty()) {
            exit::tell("warning", &format!("{}: found no such pair with a route", set.name));
        }
        sets.retain(|set| !set.trips.is_empty());
        if sets.is_empty() {
            return Err(Stop::Failed(exit::Code::NoRoute, "there is nothing to measure".into()));
        }
        Ok(sets)
    }

    fn read_set(&self, path: &Path, bench: &Bench<'_>, map: &Contents) -> Outcome<Set> {
        let trip = |pair: &pairs::Pair| {
            if pair.closes() {
                return Err(Stop::file(path, format!("line {}: bench closes no arcs", pair.line)));
            }
            super::check_ends(&self.map, map, [pair.from, pair.to])?;
            let mut trip = Trip::new(pair.from, pair.to);
            trip.heading = pair.heading.map(cairnway_core::Heading);
            Ok(trip)
        };
        let mut pairs = super::read_pairs(path)?;
        pairs.truncate(self.count.map_or(usize::MAX, |count| count as usize));
        let trips: Vec<Trip> = pairs.iter().map(trip).collect::<Outcome<_>>()?;
        let position = |end| if let End::At(at) = end { Some(at) } else { None };
        let ends = pairs.iter().flat_map(|pair| [pair.from, pair.to]).filter_map(position);
        super::outside::check_points(path, ends, map);
        let (name, rows) = (path.file_name().unwrap_or_default().to_string_lossy(), trips.len());
        let set = bench.set(name, trips.into_iter(), rows).map_err(|error| self.blame(error))?;
        if set.trips.len() < rows {
            let (file, left_out) = (path.display(), rows - set.trips.len());
            exit::tell("warning", &format!("{file}: left out {left_out} rows with no way to go"));
        }
        Ok(set)
    }

    fn table(
        &self,
        bench: &Bench<'_>,
        set: &Set,
        algorithms: &[Algorithm],
    ) -> Result<Table, Error> {
        let bar = Bar::new();
        let row = |&algorithm: &Algorithm| {
            bar.stage(&format!("{}: {}", set.name, algorithm.name()), 3);
            let method = self.tweaks.method(algorithm);
            let figures = bench.measure(method, set)?;
            let mut row = Row { method: algorithm.name(), figures, ..Row::default() };
            bar.advance(1);
            if !self.quick {
                row.reads = bench.reads(method, set)?;
                bar.advance(1);
                row.least_ram = bench.least_ram(method, set, &row.figures)?;
            }
            if self.ram_sweep {
                row.sweep = bench.sweep(method, set)?;
            }
            Ok(row)
        };
        let rows = algorithms.iter().map(row).collect::<Result<_, Error>>()?;
        Ok(Table { name: set.name.clone(), pairs: set.trips.len(), rows })
    }
}
