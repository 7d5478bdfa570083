//! The papers' tables, on any DIMACS graph, as Markdown. `docs/methods.md` discusses them.
//!
//! ```text
//! cargo run --release -p cairnway-benches --bin papers -- [--pairs N] GRAPH.gr COORDS.co [TABLE...]
//! ```

use std::path::Path;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use Algorithm::*;
use cairnway_builder::input::dimacs;
use cairnway_builder::network::Network;
use cairnway_builder::{
    Image, MethodOptions, Options, Progress, Selection, SeparatorSource, Silent,
};
use cairnway_core::Metres;
use cairnway_host::bench::{Bench, Draw, Figures};
use cairnway_host::{Algorithm, Method};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;
type Table = fn(&Study) -> Result;

/// The graph that the tables are for, and how many pairs each of their figures is measured on.
struct Study {
    network: Network,
    pairs: usize,
}

const TABLES: [(&str, Table); 7] = [
    ("alt", alt),
    ("landmarks", landmarks),
    ("separators", separators),
    ("local", local),
    ("depths", depths),
    ("radius", radius),
    ("ch-potentials", ch_potentials),
];

/// As many as Goldberg and Harrelson draw.
const PAIRS: usize = 128;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (pairs, arguments) = match &arguments[..] {
        [flag, count, rest @ ..] if flag == "--pairs" => (count.parse().ok(), rest),
        all => (Some(PAIRS), all),
    };
    let is_table = |name: &String| TABLES.iter().any(|table| table.0 == name);
    let outcome = match (pairs, arguments) {
        (Some(pairs @ 1..), [graph, coordinates, names @ ..]) if names.iter().all(is_table) => {
            run([graph, coordinates], pairs, names)
        }
        _ => {
            let tables = TABLES.map(|table| table.0).join(", ");
            Err(format!("give [--pairs N] GRAPH.gr COORDS.co, and any of {tables}").into())
        }
    };
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run([graph, coordinates]: [&str; 2], pairs: usize, names: &[String]) -> Result {
    let network = dimacs::read(Path::new(graph), Some(Path::new(coordinates)), &Silent)?;
    let study = Study { network, pairs };
    let is_asked = |name: &str| names.is_empty() || names.iter().any(|asked| asked == name);
    TABLES.into_iter().filter(|table| is_asked(table.0)).try_for_each(|table| table.1(&study))
}

/// Notes when the last stage of a build began: that of its last method's data.
struct Stopwatch(Mutex<Instant>);

impl Progress for Stopwatch {
    fn stage(&self, _: &str, _: u64) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }

    fn advance(&self, _: u64) {}
}

impl Study {
    /// An image with the data of `algorithms`, and the time from the start of the last one's data.
    fn build(
        &self,
        algorithms: &[Algorithm],
        choose: impl FnOnce(&mut MethodOptions),
    ) -> Result<(Image, Duration)> {
        let (mut options, stopwatch) = (Options::default(), Stopwatch(Mutex::new(Instant::now())));
        options.compact = true;
        options.methods.sections.extend(algorithms.iter().flat_map(|each| each.sections()));
        choose(&mut options.methods);
        let image = cairnway_builder::build(self.network.clone(), &options, &stopwatch)?;
        Ok((image, stopwatch.0.into_inner()?.elapsed()))
    }

    fn measure(&self, image: &Image, method: impl Into<Method>, draw: Draw) -> Result<Figures> {
        let bench = Bench::new(image.bytes(), None)?;
        Ok(bench.measure(method.into(), &bench.draw(draw, self.pairs, 1)?)?)
    }
}

fn heading(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

/// A cell of a table: the `text`, or a dash if the graph has no pairs of the kind that was drawn.
fn cell(figures: &Figures, text: String) -> String {
    if figures.answered == 0 { "–".into() } else { text }
}

fn quality(figures: &Figures) -> String {
    cell(figures, figures.quality.map(percent).unwrap_or_default())
}

/// Goldberg and Harrelson, tables 2 to 5.
fn alt(study: &Study) -> Result {
    let (image, _) = study.build(&[Alt], |_| ())?;
    heading("Efficiency with 16 landmarks", &["Method", "Random", "BFS-50"]);
    for algorithm in [Dijkstra, Astar, Alt, Bidijkstra, BialtSymmetric, BialtMax, BialtAverage] {
        let efficiency = |draw| {
            study.measure(&image, algorithm, draw).map(|f| cell(&f, percent(f.scan_efficiency)))
        };
        let (far, near) = (efficiency(Draw::Random)?, efficiency(Draw::Hops(50))?);
        println!("| `{}` | {far} | {near} |", algorithm.name());
    }
    Ok(())
}

/// Their section 9.6, and what rounding costs.
fn landmarks(study: &Study) -> Result {
    use Selection::*;
    let rules = [Random, Farthest, Planar, OptimizedRandom, OptimizedPlanar, Avoid];
    let rules = rules.map(|rule| (rule, 16, 16));
    let counts = [1, 4, 32].map(|count| (OptimizedPlanar, count, 16));
    let widths = [8, 12, 32].map(|bits| (OptimizedPlanar, 16, bits));
    heading("Landmarks, by `bialt-average`", &["Selection", "Count", "Bits", "Bound", "Scans"]);
    for (rule, count, bits) in rules.into_iter().chain(counts).chain(widths) {
        let (image, _) = study.build(&[Alt], |data| {
            (data.selection, data.landmarks, data.cost_bits) = (rule, count, bits);
        })?;
        let figures = study.measure(&image, BialtAverage, Draw::Random)?;
        println!("| {rule:?} | {count} | {bits} | {} | {:.0} |", quality(&figures), figures.scans);
    }
    Ok(())
}

/// Chen and Gotsman, tables 2 to 5, for k = 8. Their landmarks are spread round the boundary.
fn separators(study: &Study) -> Result {
    let row = |name: &str, image: &Image, algorithm| -> Result {
        let figures = study.measure(image, algorithm, Draw::Random)?;
        println!("| {name} | {} | {} |", quality(&figures), percent(figures.label_efficiency));
        Ok(())
    };
    heading("Eight of each", &["Heuristic", "Quality", "Efficiency"]);
    let (image, _) = study.build(&[Alt, Fastmap], |data| {
        (data.landmarks, data.selection) = (8, Selection::Planar);
    })?;
    row("Landmarks", &image, Alt)?;
    row("FastMap", &image, Fastmap)?;
    for source in [SeparatorSource::Lines, SeparatorSource::Cuts, SeparatorSource::Mixed] {
        let (image, _) = study.build(&[Separator], |data| data.separator_source = source)?;
        row(&format!("Separators: {source:?}"), &image, Separator)?;
    }
    Ok(())
}

fn kilometres([least, most]: [u32; 2]) -> Draw {
    Draw::Between(Metres(least * 1000), Metres(most * 1000))
}

/// The local separator paper, figures 5 and 6, at depth 9.
fn local(study: &Study) -> Result {
    let (image, _) = study.build(&[LocalSeparator, GlobalSeparator], |_| ())?;
    heading("Quality and efficiency at depth 9", &["Pairs", "Local", "Global"]);
    for draw in [[1, 2], [2, 5], [5, 10], [10, 20], [20, 50]].map(kilometres) {
        let both = |algorithm| {
            let figures = study.measure(&image, algorithm, draw);
            figures.map(|f| cell(&f, format!("{}, {}", quality(&f), percent(f.label_efficiency))))
        };
        println!("| {draw} | {} | {} |", both(LocalSeparator)?, both(GlobalSeparator)?);
    }
    Ok(())
}

/// How the preprocessing of local separators grows, while their lines double at each level.
fn depths(study: &Study) -> Result {
    heading("Local separators", &["Depth", "Lines", "Seconds", "Quality at 1 to 2 km"]);
    for depth in [3, 6, 9, 12] {
        let (image, time) = study.build(&[LocalSeparator], |data| data.depth = depth)?;
        let (lines, seconds) = ((2 << depth) - 2, time.as_secs_f64());
        let figures = study.measure(&image, LocalSeparator, kilometres([1, 2]))?;
        println!("| {depth} | {lines} | {seconds:.1} | {} |", quality(&figures));
    }
    Ok(())
}

/// Engineer, figures 1 and 2.
fn radius(study: &Study) -> Result {
    let (image, _) = study.build(&[Radius, RadiusSampled], |_| ())?;
    heading("Radius search", &["Method", "Scans", "ms", "Longer", "At worst"]);
    for algorithm in [Dijkstra, Bidijkstra, WeightedAstar, Radius, RadiusSampled] {
        let figures = study.measure(&image, algorithm, Draw::Random)?;
        let [mean, worst] = [figures.inaccuracy, figures.worst_inaccuracy].map(percent);
        let (name, scans, time) = (algorithm.name(), figures.scans, figures.micros / 1e3);
        println!("| `{name}` | {scans:.0} | {time:.1} | {mean} | {worst} |");
    }
    Ok(())
}

/// Strasser and Zeitz, table 2. Their ALT has 16 landmarks by the avoid rule, all active.
fn ch_potentials(study: &Study) -> Result {
    let (image, _) = study.build(&[Alt, ChPotentials], |data| data.selection = Selection::Avoid)?;
    heading("Weights raised by 5%", &["Method", "Skips", "Scans", "ms"]);
    let skips = ["none", "core", "core, degree 2", "core, degrees 2 and 3"].into_iter().enumerate();
    let rows = skips.clone().take(1).map(|skip| (Alt, skip));
    for (algorithm, (count, skips)) in rows.chain(skips.map(|skip| (ChPotentials, skip))) {
        let mut method = Method::from(algorithm);
        let tuning = &mut method.tuning;
        (tuning.raised, tuning.active_landmarks, tuning.stay_in_core) = (5, 16, count > 0);
        (tuning.skip_degree_two, tuning.skip_degree_three) = (count > 1, count > 2);
        let Figures { scans, micros, .. } = study.measure(&image, method, Draw::Random)?;
        println!("| `{}` | {skips} | {scans:.0} | {:.1} |", algorithm.name(), micros / 1e3);
    }
    let mut degrees = vec![0u32; study.network.junctions.len()];
    let ends = study.network.edges.iter().flat_map(|edge| [edge.tail, edge.head]);
    ends.for_each(|junction| degrees[junction as usize] += 1);
    let [two, three] = [2, 3].map(|degree| {
        percent(degrees.iter().filter(|&&own| own == degree).count() as f64 / degrees.len() as f64)
    });
    println!("\nOf the junctions, {two} have two roads and {three} have three.");
    Ok(())
}
