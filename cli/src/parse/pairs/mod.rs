//! The table of routes that `--pairs` takes.

use std::path::Path;

use cairnway_builder::Error;
use cairnway_builder::input::text::{quoted, read_text};
use cairnway_core::Coordinate;
use cairnway_host::{Closing, End};
use csv::StringRecord;

use super::angle::{Axis, degrees};
use super::number::{heading, id};
use super::place::on_the_globe;
use super::table::{self, DELIMITERS, HEADER_LINES, content};

#[cfg(test)]
mod tests;

/// Some millions of rows.
const LARGEST_FILE: u64 = 256 << 20;

/// The columns that describe one end: latitude, longitude and id.
const FROM: [&str; 3] = ["from_lat", "from_lon", "from_id"];
const TO: [&str; 3] = ["to_lat", "to_lon", "to_id"];
const CLOSE: [&str; 2] = ["close_from_id", "close_to_id"];
const CLOSE_AT: [&str; 2] = ["close_lat", "close_lon"];
const HEADING: &str = "heading";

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
pub fn read(path: &Path) -> Result<Vec<Pair>, Error> {
    let text = read_text(path, LARGEST_FILE)?;
    parse(&text).map_err(|cause| Error::Input { path: path.to_owned(), cause })
}

fn parse(text: &str) -> Result<Vec<Pair>, String> {
    let (header, line, body) = find_header(text)?;
    let mut pairs = Vec::new();
    table::for_each_row(body, header.delimiter, line, |row, line| {
        match header.pair(row, line) {
            Ok(pair) => pairs.push(pair),
            // The header again, where files were joined.
            Err(_) if names(row) == header.names => {}
            Err(cause) => return Err(cause),
        }
        Ok(())
    })?;
    Ok(pairs)
}

/// The header, the number of the line after it, and the text from there.
///
/// The delimiter is whichever makes a line name the needed columns, so nothing is guessed.
fn find_header(text: &str) -> Result<(Header, u64, &str), String> {
    let mut nearest: Option<(u64, Header)> = None;
    let mut rest = text;
    for (line, number) in text.split_inclusive('\n').take(HEADER_LINES).zip(1..) {
        rest = &rest[line.len()..];
        for delimiter in DELIMITERS {
            let Some(row) = table::first_row(line, delimiter) else { continue };
            let header = Header { delimiter, names: names(&row) };
            if header.missing().is_empty() {
                header.check().map_err(|cause| format!("line {number}: {cause}"))?;
                return Ok((header, number + 1, rest));
            }
            if header.known() > nearest.as_ref().map_or(0, |(_, nearest)| nearest.known()) {
                nearest = Some((number, header));
            }
        }
    }
    let cause = match (nearest, text.lines().find(|line| !line.trim().is_empty())) {
        (Some((line, header)), _) => {
            format!("line {line}: the header lacks {}", header.missing().join(" and "))
        }
        (_, Some(first)) => format!("there is no header; the file starts {}", quoted(first)),
        (_, None) => "the file is empty".into(),
    };
    Err(format!("{cause}; the columns are from_lat,from_lon,to_lat,to_lon or from_id,to_id"))
}

/// For each cell, the known column that it names, whatever its case, spaces and punctuation.
fn names(row: &StringRecord) -> Vec<Option<&'static str>> {
    let letters = |name: &str| name.replace(|c: char| !c.is_alphanumeric(), "").to_lowercase();
    let name = |cell: &str| {
        let cell = letters(cell).replace("latitude", "lat").replace("longitude", "lon");
        let cell = cell.replace("long", "lon").replace("lng", "lon");
        FROM.into_iter()
            .chain(TO)
            .chain(CLOSE)
            .chain(CLOSE_AT)
            .chain([HEADING])
            .find(|name| letters(name) == cell)
    };
    row.iter().map(name).collect()
}

struct Header {
    delimiter: u8,
    names: Vec<Option<&'static str>>,
}

impl Header {
    fn has(&self, name: &str) -> bool {
        self.names.contains(&Some(name))
    }

    fn known(&self) -> usize {
        self.names.iter().flatten().count()
    }

    /// The columns that would complete the two ends.
    fn missing(&self) -> Vec<&'static str> {
        let by_id = self.has(FROM[2]) || self.has(TO[2]);
        let needed = |[lat, lon, id]: [&'static str; 3]| {
            let by_position = self.has(lat) && self.has(lon);
            if by_id && !by_position { vec![id] } else { vec![lat, lon] }
        };
        [FROM, TO].into_iter().flat_map(needed).filter(|name| !self.has(name)).collect()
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
        let (from, to) = (self.end(row, FROM)?, self.end(row, TO)?);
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

    fn end(&self, row: &StringRecord, [lat, lon, vertex]: [&str; 3]) -> Result<End, String> {
        if self.has(lat)
            && self.has(lon)
            && let Some(at) = self.position(row, [lat, lon])?
        {
            return Ok(End::At(at));
        }
        let empty = || format!("{} has no value", if self.has(vertex) { vertex } else { lat });
        self.cell(row, vertex, id)?.map(End::Id).ok_or_else(empty)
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
