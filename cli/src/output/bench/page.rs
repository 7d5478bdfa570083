//! The report as one web page, which loads nothing and runs no script.

use cairnway_host::Contents;
use cairnway_host::bench::SweepPoint;
use quick_xml::escape::escape;

use super::{Row, Table, Unit, legend, plot, units};

const STYLE: &str = "\
:root { color-scheme: light dark }
body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem auto; max-width: 90rem; padding: 0 1rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; margin: 1rem 0 }
th, td { border-bottom: 1px solid #8884; padding: .2rem .55rem; text-align: right; white-space: nowrap }
th:first-child, td:first-child { background: Canvas; left: 0; position: sticky; text-align: left }
.plots { display: grid; gap: 1.5rem; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr)) }
figure { margin: 0 }
figcaption { font-weight: 600 }
svg { fill: currentColor; font-size: 11px; width: 100% }";

/// The columns that size a device, by their names in CSV. They get a table of their own, which comes
/// first, because one table of all the columns is wider than a laptop's screen.
#[rustfmt::skip]
const SIZING: [&str; 8] = [
    "ram_all_bytes", "ram_99_bytes", "ram_50_bytes", "reads", "image_bytes", "data_bytes", "micros",
    "answered",
];

/// The columns that get a plot: their names in CSV, and their captions.
const PLOTTED: [(&str, &str); 9] = [
    ("ram_all_bytes", "RAM that answers every pair"),
    ("reads", "Reads from a card"),
    ("image_bytes", "Image"),
    ("bound_quality_percent", "Bound quality"),
    ("efficiency_scans_percent", "Efficiency, by scans"),
    ("efficiency_labels_percent", "Efficiency, by labels"),
    ("scans", "Scans"),
    ("micros", "Time"),
    ("inaccuracy_percent", "Path inaccuracy"),
];

pub fn html(title: &str, map: &Contents, tables: &[Table]) -> String {
    let sections: String = tables.iter().map(section).collect();
    document(&format!("Methods on {title}"), map, &legend(map), &sections)
}

pub(super) fn document(title: &str, map: &Contents, legend: &str, sections: &str) -> String {
    let title = escape(title);
    let (junctions, edges) = (units::count(map.junctions), units::count(map.edges));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n\
         <h1>{title}</h1>\n<p>{junctions} junctions, {edges} edges, build {}.</p>\n\
         <p>{}</p>\n{sections}</html>\n",
        map.build_id,
        escape(legend),
    )
}

fn section(table: &Table) -> String {
    let mut plots = String::new();
    for (name, caption) in PLOTTED {
        if let Some(column) = table.columns().find(|column| column.1 == name) {
            let bar = |row: &Row| Some((row.method, column.3(row)?));
            let bars: Vec<_> = table.rows.iter().filter_map(bar).collect();
            plots += &plot::bars(caption, column.2, &bars);
        }
    }
    let sizing = SIZING.iter().filter_map(|name| table.columns().find(|it| it.1 == *name));
    let others = table.columns().filter(|column| !SIZING.contains(&column.1));
    let mut html = format!(
        "<h2>{}</h2>\n<h3>What a device needs</h3>\n{}<h3>How the search goes</h3>\n{}",
        escape(table.title()),
        grid(&table.cells_of(&sizing.collect::<Vec<_>>())),
        grid(&table.cells_of(&others.collect::<Vec<_>>())),
    );
    html += &format!("<div class=\"plots\">\n{plots}</div>\n");
    let sweep = table.sweep_cells();
    if !sweep.is_empty() {
        let plot = |caption, unit, value: &dyn Fn(&SweepPoint) -> Option<f64>| {
            let point = |point: &SweepPoint| Some([point.ram_bytes as f64, value(point)?]);
            let line = |row: &Row| (row.method, row.sweep.iter().filter_map(point).collect());
            plot::lines(caption, unit, &table.rows.iter().map(line).collect::<Vec<_>>())
        };
        html += &format!(
            "<h3>From a card, by budget</h3>\n<div class=\"plots\">\n{}{}</div>\n{}",
            plot("Pairs answered", Unit::Percent, &|point| Some(table.share(point))),
            plot("Reads of the answered pairs", Unit::Count, &|point| point.reads),
            grid(&sweep)
        );
    }
    html
}

pub(super) fn grid(lines: &[Vec<String>]) -> String {
    let mut html = String::from("<div class=\"table\"><table>\n");
    for (index, line) in lines.iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        html += "<tr>";
        html.extend(line.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))));
        html += "</tr>\n";
    }
    html + "</table></div>\n"
}
