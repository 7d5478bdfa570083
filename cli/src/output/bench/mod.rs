//! The figures of `cairnway bench`, as text, as CSV and as a web page.

mod page;
mod plot;
pub mod scenarios;

use std::io::{self, Write};

use cairnway_host::Contents;
use cairnway_host::bench::{CACHE_BYTES, Figures, SweepPoint};
pub use page::html;

use super::units;

/// The methods on one set of pairs.
pub struct Table {
    pub name: String,
    pub pairs: usize,
    pub rows: Vec<Row>,
}

#[derive(Default)]
pub struct Row {
    pub method: &'static str,
    pub figures: Figures,
    pub reads: Option<f64>,
    pub least_ram: [Option<usize>; 3],
    pub sweep: Vec<SweepPoint>,
}

#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Count,
    Percent,
    Bytes,
    Micros,
}

impl Unit {
    fn show(self, value: f64) -> String {
        match self {
            Self::Count if value < 9.95 && value.fract() != 0.0 => format!("{value:.1}"),
            Self::Count => units::count(value.round() as u64),
            Self::Percent if value == 0.0 || value >= 99.95 => format!("{value:.0}%"),
            Self::Percent if value < 0.995 => format!("{value:.2}%"),
            Self::Percent => format!("{value:.1}%"),
            Self::Bytes => units::bytes(value as u64),
            Self::Micros if value < 999.5 => format!("{value:.0} µs"),
            Self::Micros => format!("{:.1} ms", value / 1e3),
        }
    }
}

/// Its heading, its name in CSV, its unit, and its value.
struct Column(&'static str, &'static str, Unit, fn(&Row) -> Option<f64>);

#[rustfmt::skip]
const COLUMNS: [Column; 16] = {
    use Unit::*;
    [
        Column("Answered", "answered", Count, |row| Some(row.figures.answered as f64)),
        Column("Best", "best", Count, |row| Some(row.figures.best as f64)),
        Column("Bound", "bound_quality_percent", Percent, |row| Some(100.0 * row.figures.quality?)),
        Column("Eff. scans", "efficiency_scans_percent", Percent, |row| Some(100.0 * row.figures.scan_efficiency)),
        Column("Eff. labels", "efficiency_labels_percent", Percent, |row| Some(100.0 * row.figures.label_efficiency)),
        Column("Scans", "scans", Count, |row| Some(row.figures.scans)),
        Column("Labels", "labels", Count, |row| Some(row.figures.labels)),
        Column("Longer", "inaccuracy_percent", Percent, |row| Some(100.0 * row.figures.inaccuracy)),
        Column("At worst", "worst_inaccuracy_percent", Percent, |row| Some(100.0 * row.figures.worst_inaccuracy)),
        Column("Data", "data_bytes", Bytes, |row| Some(row.figures.data_bytes as f64)),
        Column("Image", "image_bytes", Bytes, |row| Some(row.figures.image_bytes as f64)),
        Column("Reads", "reads", Count, |row| row.reads),
        Column("Time", "micros", Micros, |row| Some(row.figures.micros)),
        Column("RAM 50%", "ram_50_bytes", Bytes, |row| Some(row.least_ram[0]? as f64)),
        Column("RAM 99%", "ram_99_bytes", Bytes, |row| Some(row.least_ram[1]? as f64)),
        Column("RAM all", "ram_all_bytes", Bytes, |row| Some(row.least_ram[2]? as f64)),
    ]
};

/// What the columns mean, and the data's credit.
pub fn legend(map: &Contents) -> String {
    let cache = units::bytes(CACHE_BYTES as u64);
    let legend = format!(
        "\
Bound: the heuristic's lower bound at the start, as a share of the best cost. Eff.: the route's
vertices as a share of those scanned (Goldberg and Harrelson) or labelled (Chen and Gotsman).
Longer: how much more the route costs than the best (Engineer's path inaccuracy).
Data: the method's own sections; Image: the image with only those. Reads: of a search from a card,
with a cold cache of {cache}. Time and RAM: on mapped storage. All but RAM are means.
RAM: the smallest buffer that answers that share of the pairs.
{}",
        map.attribution
    );
    legend.trim_end().to_owned()
}

impl Table {
    fn title(&self) -> String {
        format!("{}: {} pairs", self.name.replace(char::is_control, "\u{FFFD}"), self.pairs)
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        COLUMNS.iter().filter(|column| self.rows.iter().any(|row| column.3(row).is_some()))
    }

    /// The headings, and a line for each method.
    fn cells(&self) -> Vec<Vec<String>> {
        self.cells_of(&self.columns().collect::<Vec<_>>())
    }

    /// The same, with only these `columns`.
    fn cells_of(&self, columns: &[&Column]) -> Vec<Vec<String>> {
        let headings = ["Method"].into_iter().chain(columns.iter().map(|column| column.0));
        let line = |row: &Row| {
            let cell = |column: &Column| column.3(row).map_or("-".into(), |v| column.2.show(v));
            [row.method.to_owned()].into_iter().chain(columns.iter().copied().map(cell)).collect()
        };
        [headings.map(String::from).collect()]
            .into_iter()
            .chain(self.rows.iter().map(line))
            .collect()
    }

    fn share(&self, point: &SweepPoint) -> f64 {
        100.0 * point.answered as f64 / self.pairs as f64
    }

    /// The lines of the RAM sweep: the share answered in each budget, and the reads. Empty without one.
    fn sweep_cells(&self) -> Vec<Vec<String>> {
        let longest = self.rows.iter().map(|row| &row.sweep).max_by_key(|sweep| sweep.len());
        let Some(longest) = longest.filter(|sweep| !sweep.is_empty()) else { return Vec::new() };
        let budgets = longest.iter().map(|point| units::bytes(point.ram_bytes as u64));
        let cell = |point: &SweepPoint| match point.reads {
            Some(reads) => {
                format!("{:.0}% / {}", self.share(point).floor(), Unit::Count.show(reads))
            }
            None => "0%".into(),
        };
        let line =
            |row: &Row| [row.method.into()].into_iter().chain(row.sweep.iter().map(cell)).collect();
        let headings = ["Answered / reads".into()].into_iter().chain(budgets).collect();
        [headings].into_iter().chain(self.rows.iter().map(line)).collect()
    }
}

pub fn write_text(out: &mut impl Write, table: &Table) -> io::Result<()> {
    writeln!(out, "{}", table.title())?;
    let grids = [table.cells(), table.sweep_cells()];
    grids.iter().filter(|lines| !lines.is_empty()).try_for_each(|lines| write_grid(out, lines))
}

fn write_grid(out: &mut impl Write, lines: &[Vec<String>]) -> io::Result<()> {
    let width = |column: usize| {
        let cells = lines.iter().filter_map(|line| line.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    for line in lines {
        write!(out, "{:<1$}", line[0], width(0))?;
        for (column, cell) in line.iter().enumerate().skip(1) {
            write!(out, "  {cell:>0$}", width(column))?;
        }
        writeln!(out)?;
    }
    writeln!(out)
}

/// A number for a CSV cell.
fn number(value: Option<f64>) -> String {
    value.map_or(String::new(), |value| ((value * 1e4).round() / 1e4).to_string())
}

/// A spreadsheet would run a file's name that looks like a formula.
fn guarded(name: &str) -> String {
    format!("{}{name}", if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" })
}

/// A row for each set and method, and after each, one for each budget of its sweep.
pub fn csv(tables: &[Table]) -> io::Result<Vec<u8>> {
    let mut out = csv::Writer::from_writer(Vec::new());
    let names = COLUMNS.iter().map(|column| column.1);
    out.write_record(["set", "pairs", "method", "budget_bytes"].into_iter().chain(names))?;
    for table in tables {
        for row in &table.rows {
            let mut write = |budget: Option<f64>, value: &dyn Fn(&Column) -> Option<f64>| {
                let set = guarded(&table.name);
                let keys = [set, table.pairs.to_string(), row.method.into(), number(budget)];
                out.write_record(keys.into_iter().chain(COLUMNS.iter().map(value).map(number)))
            };
            write(None, &|column| column.3(row))?;
            for point in &row.sweep {
                write(Some(point.ram_bytes as f64), &|column| match column.1 {
                    "answered" => Some(point.answered as f64),
                    "reads" => point.reads,
                    _ => None,
                })?;
            }
        }
    }
    out.into_inner().map_err(|failure| failure.into_error())
}
