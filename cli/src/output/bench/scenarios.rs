//! The figures of `cairnway bench --scenarios`.

use std::io::{self, Write};

use cairnway_host::Contents;
use cairnway_host::bench::Outcome;
use quick_xml::escape::escape;

use super::{Unit, guarded, number, page, plot, write_grid};

/// One scenario on one set of pairs and one kind of storage.
pub struct Run {
    pub set: String,
    pub scenario: &'static str,
    pub from_card: bool,
    pub outcomes: Vec<Outcome>,
}

/// Its heading, its name in CSV, its unit, and its value.
struct Column(&'static str, &'static str, Unit, fn(&Outcome) -> Option<f64>);

#[rustfmt::skip]
const COLUMNS: [Column; 7] = [
    Column("Budget", "budget_bytes", Unit::Bytes, |outcome| Some(outcome.ram_bytes as f64)),
    Column("Routed", "routed_percent", Unit::Percent, |outcome| Some(100.0 * outcome.routed)),
    Column("Proven", "exact_percent", Unit::Percent, |outcome| Some(100.0 * outcome.exact)),
    Column("Excess", "excess_percent", Unit::Percent, |outcome| Some(100.0 * outcome.excess)),
    Column("At worst", "worst_excess_percent", Unit::Percent, |outcome| Some(100.0 * outcome.worst_excess)),
    Column("Reads", "reads", Unit::Count, |outcome| outcome.reads),
    Column("Time", "micros", Unit::Micros, |outcome| Some(outcome.micros)),
];

fn legend(map: &Contents) -> String {
    let legend = "Routed and Proven: shares of the pairs that have a route. Excess: the cost over the best.\n\
                  Excess, Reads and Time are means over the pairs that were routed.";
    format!("{legend}\n{}", map.attribution).trim_end().to_owned()
}

impl Run {
    fn storage(&self) -> &'static str {
        if self.from_card { "sd" } else { "mmap" }
    }
}

/// The runs of each set, under its name.
fn by_set(runs: &[Run]) -> impl Iterator<Item = (String, &[Run])> {
    runs.chunk_by(|a, b| a.set == b.set)
        .map(|runs| (runs[0].set.replace(char::is_control, "\u{FFFD}"), runs))
}

fn cells(runs: &[Run]) -> Vec<Vec<String>> {
    let headings = ["Scenario", "Storage"].into_iter().chain(COLUMNS.iter().map(|column| column.0));
    let mut lines = vec![headings.map(String::from).collect()];
    for (run, outcome) in
        runs.iter().flat_map(|run| run.outcomes.iter().map(move |outcome| (run, outcome)))
    {
        let figures = COLUMNS
            .iter()
            .map(|column| column.3(outcome).map_or("-".into(), |value| column.2.show(value)));
        lines.push(
            [run.scenario, run.storage()].map(String::from).into_iter().chain(figures).collect(),
        );
    }
    lines
}

pub fn write_text(out: &mut impl Write, map: &Contents, runs: &[Run]) -> io::Result<()> {
    for (set, runs) in by_set(runs) {
        writeln!(out, "{set}")?;
        write_grid(out, &cells(runs))?;
    }
    writeln!(out, "{}", legend(map))
}

pub fn csv(runs: &[Run]) -> io::Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    out.write_record(
        ["set", "scenario", "storage"].into_iter().chain(COLUMNS.iter().map(|column| column.1)),
    )?;
    for run in runs {
        for outcome in &run.outcomes {
            let keys = [guarded(&run.set), run.scenario.into(), run.storage().into()];
            out.write_record(
                keys.into_iter().chain(COLUMNS.iter().map(|column| number(column.3(outcome)))),
            )?;
        }
    }
    out.into_inner().map_err(|failure| failure.into_error())
}

pub fn html(title: &str, map: &Contents, runs: &[Run]) -> String {
    let mut sections = String::new();
    for (set, runs) in by_set(runs) {
        sections += &format!(
            "<h2>{}</h2>\n{}<div class=\"plots\">\n",
            escape(set),
            page::grid(&cells(runs))
        );
        for runs in
            [false, true].map(|from_card| runs.iter().filter(move |run| run.from_card == from_card))
        {
            for column in
                COLUMNS.iter().filter(|column| ["Proven", "Excess", "Reads"].contains(&column.0))
            {
                let point =
                    |outcome: &Outcome| Some([outcome.ram_bytes as f64, column.3(outcome)?]);
                let lines: Vec<(&str, Vec<_>)> = runs
                    .clone()
                    .map(|run| (run.scenario, run.outcomes.iter().filter_map(point).collect()))
                    .collect();
                if let Some(run) =
                    runs.clone().next().filter(|_| lines.iter().any(|line| !line.1.is_empty()))
                {
                    sections += &plot::lines(
                        &format!("{}, on {}", column.0, run.storage()),
                        column.2,
                        &lines,
                    );
                }
            }
        }
        sections += "</div>\n";
    }
    page::document(&format!("Changed conditions on {title}"), map, &legend(map), &sections)
}
