//! The arguments that choose a method's data and settings, which several commands share.

use std::path::{Path, PathBuf};

use cairnway_builder::input::polylines;
use cairnway_builder::{MethodOptions, Selection, SeparatorSource};
use cairnway_core::methods::Tuning;
use cairnway_host::{Algorithm, Method};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{ValueEnum, value_parser};

use crate::exit::{Outcome, Stop};
use crate::parse;

fn names() -> impl Iterator<Item = PossibleValue> {
    Algorithm::all().map(|each| PossibleValue::new(each.name()).help(each.summary()))
}

fn named(name: &str) -> Option<Algorithm> {
    Algorithm::all().find(|each| each.name().eq_ignore_ascii_case(name))
}

/// Reads the name of a method.
pub fn algorithm() -> impl TypedValueParser<Value = Algorithm> {
    PossibleValuesParser::new(names()).map(|name| named(&name).unwrap_or_default())
}

/// Reads the name of a method, or `all` as `None`.
pub fn algorithm_or_all() -> impl TypedValueParser<Value = Option<Algorithm>> {
    let all = PossibleValue::new("all").help("Every one");
    PossibleValuesParser::new([all].into_iter().chain(names())).map(|name| named(&name))
}

/// Says which flag adds what the image at `map` lacks.
pub fn missing_data(map: &Path, algorithm: Algorithm) -> Stop {
    let name = algorithm.name();
    Stop::file(map, format!("it has no data for {name}; build it with --methods {name}"))
}

/// What `build` stores.
#[derive(clap::Args)]
#[command(next_help_heading = "Other methods")]
pub struct Data {
    /// Add the data that these methods need
    #[arg(long, value_delimiter = ',', value_name = "all|NAME,...", value_parser = algorithm_or_all(), ignore_case = true)]
    methods: Vec<Option<Algorithm>>,
    /// The bits of each stored cost, from 2 to 32
    #[arg(long, value_name = "BITS", default_value_t = MethodOptions::default().cost_bits)]
    cost_bits: usize,
    /// The landmarks of the ALT methods, from 1 to 32
    #[arg(long, value_name = "COUNT", default_value_t = MethodOptions::default().landmarks)]
    alt_landmarks: usize,
    /// How they are chosen
    #[arg(long, value_name = "RULE", default_value = "optimized-planar", ignore_case = true)]
    landmark_selection: Rule,
    /// The dimensions of FastMap, from 1 to 32
    #[arg(long, value_name = "COUNT", default_value_t = MethodOptions::default().dimensions)]
    fastmap_dimensions: usize,
    /// The separators of the `separator` method, from 1 to 32 [default: 8, or those of --separator-file]
    #[arg(long, value_name = "COUNT")]
    separator_count: Option<usize>,
    /// What they are chosen from
    #[arg(long, value_name = "SOURCE", default_value = "mixed", ignore_case = true)]
    separator_source: Source,
    /// Cut one along each line in this file
    #[arg(long, value_name = "FILE.geojson")]
    pub separator_file: Option<PathBuf>,
    /// The levels of local separators, and the global ones along each axis, from 1 to 12
    #[arg(long, value_name = "DEPTH", default_value_t = MethodOptions::default().depth)]
    separator_depth: usize,
    /// Compute exact radii on maps of up to this many vertices, and upper bounds on larger ones
    #[arg(long, value_name = "VERTICES", default_value_t = MethodOptions::default().exact_radii, value_parser = parse::count)]
    exact_radii: usize,
}

#[derive(Clone, Copy, ValueEnum)]
enum Rule {
    Random,
    Farthest,
    Planar,
    OptimizedRandom,
    OptimizedPlanar,
    Avoid,
}

#[derive(Clone, Copy, ValueEnum)]
enum Source {
    /// Straight lines at eight angles
    Lines,
    /// Minimum cuts, by inertial flow
    Cuts,
    /// Both
    Mixed,
}

impl Data {
    pub fn options(&self) -> Outcome<MethodOptions> {
        let is_asked = |own: &Algorithm| self.methods.iter().any(|m| m.is_none_or(|m| m == *own));
        let mut options = MethodOptions::default();
        options.sections.extend(Algorithm::all().filter(is_asked).flat_map(Algorithm::sections));
        (options.cost_bits, options.landmarks) = (self.cost_bits, self.alt_landmarks);
        (options.dimensions, options.depth) = (self.fastmap_dimensions, self.separator_depth);
        options.exact_radii = self.exact_radii;
        options.selection = match self.landmark_selection {
            Rule::Random => Selection::Random,
            Rule::Farthest => Selection::Farthest,
            Rule::Planar => Selection::Planar,
            Rule::OptimizedRandom => Selection::OptimizedRandom,
            Rule::OptimizedPlanar => Selection::OptimizedPlanar,
            Rule::Avoid => Selection::Avoid,
        };
        options.separator_source = match self.separator_source {
            Source::Lines => SeparatorSource::Lines,
            Source::Cuts => SeparatorSource::Cuts,
            Source::Mixed => SeparatorSource::Mixed,
        };
        if let Some(path) = &self.separator_file {
            if !is_asked(&Algorithm::Separator) {
                return Err(Stop::usage("--separator-file needs --methods separator"));
            }
            (options.polylines, options.separators) = (polylines::read(path)?, 1);
        }
        options.separators = self.separator_count.unwrap_or(options.separators);
        Ok(options)
    }
}

/// How `route` and `bench` search.
#[derive(clap::Args)]
#[command(next_help_heading = "Method")]
pub struct Tweaks {
    /// Switch parts of the search off, to see what they save
    #[arg(long, value_delimiter = ',', value_name = "PART,...", ignore_case = true)]
    without: Vec<Part>,
    /// The priority queue of the methods on the plain roads
    #[arg(long, default_value = "buckets", ignore_case = true)]
    queue: Queue,
    /// The most landmarks that one search of an ALT method uses
    #[arg(long, value_name = "COUNT", default_value_t = Tuning::default().active_landmarks, value_parser = value_parser!(u8).range(1..=32))]
    active_landmarks: u8,
    /// What weighted-astar multiplies its heuristic by, from 1 to 100
    #[arg(long, default_value = "2", value_parser = parse::factor, allow_hyphen_values = true)]
    factor: u16,
    /// Search as if all weights had risen so much since preprocessing; costs stay the same
    #[arg(long, value_name = "PERCENT", default_value_t = 0, value_parser = |text: &str| parse::whole::<u16>(text.trim_end_matches('%'), 0..=1000))]
    raised: u16,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// Of auto
    Landmarks,
    /// Of auto
    Separators,
    /// Of auto
    Radii,
    /// Of auto and ch
    Stalling,
    /// Of ch-potentials: skipping the heuristic at junctions of two roads
    #[value(name = "degree-2")]
    DegreeTwo,
    /// Of ch-potentials: the same at some junctions of three roads
    #[value(name = "degree-3")]
    DegreeThree,
    /// Of ch-potentials: staying in the largest biconnected component
    Core,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Queue {
    /// Multi-level buckets
    Buckets,
    /// A binary heap
    Heap,
}

impl Tweaks {
    pub fn method(&self, algorithm: Algorithm) -> Method {
        let (mut method, has) = (Method::from(algorithm), |part| !self.without.contains(&part));
        let Method { parts, tuning, .. } = &mut method;
        (parts.landmarks, parts.separators) = (has(Part::Landmarks), has(Part::Separators));
        (parts.radii, parts.stalling) = (has(Part::Radii), has(Part::Stalling));
        tuning.skip_degree_two = has(Part::DegreeTwo);
        (tuning.skip_degree_three, tuning.stay_in_core) = (has(Part::DegreeThree), has(Part::Core));
        (tuning.factor, tuning.raised) = (self.factor, self.raised);
        tuning.active_landmarks = self.active_landmarks;
        method.heap = self.queue == Queue::Heap;
        method
    }
}
