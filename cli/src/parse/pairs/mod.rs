//! The table of routes that `--pairs` takes.

use std::path::Path;

use cairnway_builder::Error;
use cairnway_builder::input::text::{quoted, read_text};
use cairnway_core::Coordinate;
use cairnway_host::{Closing, End};
use csv::StringRecord;
use names::{CLOSE, CLOSE_AT, FROM, HEADING, TO, Vocabulary};

use super::angle::{Axis, degrees};
use super::number::{heading, id};
use super::place::{coordinate, on_the_globe};
use super::table::{self, DELIMITERS, HEADER_LINES, Table, content};

mod names;
#[cfg(test)]
mod tests;

/// Some millions of rows.
const LARGEST_FILE: u64 = 256 << 20;

/// One row: a route to find.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pair {
    /// The row's line in the file, from 1.
    pub line: u64,
    /// Where the route starts.
    pub from: End,
    /// Where it ends.
    pub to: End,
    /// The ids of the tail and head of an arc that is closed for this row alone.
    pub close: Option<(i64, i64)>,
    /// A point that is closed both ways, for this row alone.
    pub close_at: Option<Coordinate>,
    /// The direction of travel at the start, in degrees clockwise from north.
    pub heading: Option<u16>,
}

impl Pair {
    /// What the row closes.
    pub fn closings(&self) -> impl Iterator<Item = Closing> {
        let arc = self.close.map(|arc| Closing::Arc(arc.into()));
        arc.into_iter().chain(self.close_at.map(|at| Closing::At(at, None)))
    }

    /// Whether it closes anything.
    pub fn closes(&self) -> bool {
        self.closings().next().is_some()
    }
}

/// Reads every row, so that a fault is found before any route is printed.
pub fn read(path: &Path) -> Result<Table<Pair>, Error> {
    let text = read_text(path, LARGEST_FILE)?;
    parse(&text).map_err(|cause| Error::Input { path: path.to_owned(), cause })
}

/// Reads a table of round trips, whose rows need only a start and end there too.
pub fn read_starts(path: &Path) -> Result<Table<Pair>, Error> {
    let text = read_text(path, LARGEST_FILE)?;
    parse_ends(&text, FROM).map_err(|cause| Error::Input { path: path.to_owned(), cause })
}

fn parse(text: &str) -> Result<Table<Pair>, String> {
    parse_ends(text, TO)
}

/// Reads a table whose routes end at the columns `to`.
fn parse_ends(text: &str, to: [&'static str; 4]) -> Result<Table<Pair>, String> {
    let (header, title, body) = find_header(text, to)?;
    let mut rows = Vec::new();
    table::for_each_row(body, header.delimiter, title.lines().count() as u64 + 2, |row, line| {
        match header.pair(row, line) {
            Ok(pair) => rows.push(pair),
            // The header again, where files were joined.
            Err(_) if table::is_same(row, &header.row) => {}
            Err(cause) => return Err(cause),
        }
        Ok(())
    })?;
    let is_used = |index: usize| header.names[index].is_some_and(|name| header.uses(name, &rows));
    let warnings = [table::skipped_title(title), table::unused_columns(&header.row, is_used)];
    Ok(Table { rows, warnings: warnings.into_iter().flatten().collect() })
}

/// The header, and the text before and after it.
///
/// The delimiter is whichever makes a line name the needed columns, so nothing is guessed.
fn find_header<'t>(
    text: &'t str,
    to: [&'static str; 4],
) -> Result<(Header, &'t str, &'t str), String> {
    let mut nearest: Option<(u64, Header)> = None;
    for vocabulary in Vocabulary::ALL {
        let mut offset = 0;
        for (line, number) in text.split_inclusive('\n').take(HEADER_LINES).zip(1..) {
            let title = &text[..offset];
            offset += line.len();
            for delimiter in DELIMITERS {
                let Some(row) = table::first_row(line, delimiter) else { continue };
                let header = Header { delimiter, names: vocabulary.names(&row), row, to };
                if header.missing().is_empty() {
                    header.check().map_err(|cause| format!("line {number}: {cause}"))?;
                    return Ok((header, title, &text[offset..]));
                }
                if header.known() > nearest.as_ref().map_or(0, |(_, nearest)| nearest.known()) {
                    nearest = Some((number, header));
                }
            }
        }
    }
    let cause = match (nearest, (1..).zip(text.lines()).find(|(_, it)| !table::is_remark(it))) {
        (Some((line, header)), _) => {
            format!("line {line}: the header lacks {}", header.missing().join(" and "))
        }
        (_, Some((line, _))) if line > HEADER_LINES => {
            format!("the header must be in the first {HEADER_LINES} lines")
        }
        (_, Some((line, first)))
            if first.trim_matches(['"', ' ']).starts_with(char::is_alphabetic) =>
        {
            let limit = format!(", nor has any of the first {HEADER_LINES} lines");
            let limit = if text.lines().nth(HEADER_LINES).is_some() { &limit } else { "" };
            format!("line {line}: the header {} has no name that is known{limit}", quoted(first))
        }
        (_, Some((_, first))) => format!("there is no header; the file starts {}", quoted(first)),
        (_, None) => "the file is empty".into(),
    };
    Err(format!("{cause}; the columns are from_lat,from_lon,to_lat,to_lon or from_id,to_id"))
}

struct Header {
    delimiter: u8,
    row: StringRecord,
    /// The known column that each cell names.
    names: Vec<Option<&'static str>>,
    /// The columns at which a route ends.
    to: [&'static str; 4],
}

impl Header {
    fn has(&self, name: &str) -> bool {
        self.names.contains(&Some(name))
    }

    fn known(&self) -> usize {
        self.names.iter().flatten().count()
    }

    /// Whether the known column `name` has a bearing on any of the `pairs`.
    fn uses(&self, name: &str, pairs: &[Pair]) -> bool {
        let is_at = |end: End| matches!(end, End::At(_));
        let any = |test: &dyn Fn(&Pair) -> bool| pairs.is_empty() || pairs.iter().any(test);
        match name {
            _ if self.to != TO && TO.contains(&name) => false,
            // A start at a junction has no heading.
            _ if name == HEADING || FROM[..2].contains(&name) => any(&|pair| is_at(pair.from)),
            _ if TO[..2].contains(&name) => any(&|pair| is_at(pair.to)),
            _ if name == FROM[2] => any(&|pair| !is_at(pair.from)),
            _ if name == TO[2] => any(&|pair| !is_at(pair.to)),
            _ => true,
        }
    }

    /// The columns that would complete the two ends.
    fn missing(&self) -> Vec<&'static str> {
        let by_id = self.has(FROM[2]) || self.has(TO[2]);
        let needed = |[lat, lon, id, whole]: [&'static str; 4]| match self.has(lat) && self.has(lon)
        {
            false if self.has(whole) => vec![],
            false if by_id => vec![id],
            _ => vec![lat, lon],
        };
        let ends = [FROM].into_iter().chain(Some(self.to).filter(|&to| to != FROM));
        ends.flat_map(needed).filter(|name| !self.has(name)).collect()
    }

    fn check(&self) -> Result<(), String> {
        let known: Vec<_> = self.names.iter().flatten().collect();
        if let Some(index) = (1..known.len()).find(|&index| known[..index].contains(&known[index]))
        {
            return Err(format!("the header has {} twice", known[index]));
        }
        for [first, second] in [CLOSE, CLOSE_AT] {
            if self.has(first) != self.has(second) {
                return Err(format!("the header needs both {first} and {second}, or neither"));
            }
        }
        Ok(())
    }

    fn pair(&self, row: &StringRecord, line: u64) -> Result<Pair, String> {
        if row.iter().skip(self.names.len()).any(|cell| !content(cell).is_empty()) {
            let hint = match self.delimiter {
                b',' => "; decimal commas need quotes, or semicolons between the cells",
                _ => "",
            };
            let (cells, columns) = (row.len(), self.names.len());
            return Err(format!("the row has {cells} cells, but the header has {columns}{hint}"));
        }
        let close = match (self.cell(row, CLOSE[0], id)?, self.cell(row, CLOSE[1], id)?) {
            (Some(tail), Some(head)) => Some((tail, head)),
            (None, None) => None,
            _ => return Err(format!("a closed arc needs both {}", CLOSE.join(" and "))),
        };
        let close_at = self.position(row, CLOSE_AT)?;
        let (from, to) = (self.end(row, FROM)?, self.end(row, self.to)?);
        Ok(Pair { line, from, to, close, close_at, heading: self.cell(row, HEADING, heading)? })
    }

    /// The position in these two columns, unless both are absent or empty.
    fn position(
        &self,
        row: &StringRecord,
        [lat, lon]: [&str; 2],
    ) -> Result<Option<Coordinate>, String> {
        let north = self.cell(row, lat, |text| degrees(text, Axis::Latitude))?;
        let east = self.cell(row, lon, |text| degrees(text, Axis::Longitude))?;
        match (north, east) {
            (Some(north), Some(east)) => on_the_globe(north, east)
                .map(Some)
                .map_err(|cause| format!("{lat}, {lon}: {cause}")),
            (None, None) => Ok(None),
            (None, _) => Err(format!("{lat} has no value")),
            (_, None) => Err(format!("{lon} has no value")),
        }
    }

    fn end(&self, row: &StringRecord, [lat, lon, vertex, whole]: [&str; 4]) -> Result<End, String> {
        if self.has(lat)
            && self.has(lon)
            && let Some(at) = self.position(row, [lat, lon])?
        {
            return Ok(End::At(at));
        }
        let either = |text: &str| match text.parse() {
            Ok(id) => Ok(End::Id(id)),
            Err(_) => coordinate(text).map(End::At),
        };
        let end = match self.cell(row, vertex, id)? {
            Some(id) => Some(End::Id(id)),
            None => self.cell(row, whole, either)?,
        };
        let column = [vertex, whole].into_iter().find(|name| self.has(name)).unwrap_or(lat);
        end.ok_or_else(|| format!("{column} has no value"))
    }

    /// The value in the column `name`, unless the column or the value is absent.
    fn cell<T>(
        &self,
        row: &StringRecord,
        name: &str,
        parse: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<T>, String> {
        const ABSENT: [&str; 7] = ["", "-", "na", "n/a", "nan", "null", "none"];
        let column = self.names.iter().position(|&known| known == Some(name));
        let text = column.and_then(|column| row.get(column)).map(content);
        let text = text.filter(|text| !ABSENT.iter().any(|word| word.eq_ignore_ascii_case(text)));
        text.map(parse).transpose().map_err(|cause| format!("{name}: {cause}"))
    }
}
