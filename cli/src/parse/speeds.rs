//! The table of speeds that `cairnway traffic` takes: `from_osm_node,to_osm_node,speed`, and
//! perhaps a time.

use std::path::Path;

use cairnway_builder::Error;
use cairnway_builder::input::text::{quoted, read_text};
use cairnway_host::Report;
use csv::StringRecord;

use super::number::{decimal, id};
use super::table::{self, DELIMITERS, HEADER_LINES, content};
use super::{plain, time};

/// Some tens of millions of rows.
const LARGEST_FILE: u64 = 1 << 30;
/// Kilometres an hour.
const FASTEST: f64 = 1000.0;

/// Where the two nodes, the speed and the time are in a row, and how many cells it has.
#[derive(Clone, Copy, PartialEq)]
struct Columns([usize; 3], Option<usize>, usize);

/// Reads every row. One with a time gives a report for each of its days.
pub fn read(path: &Path) -> Result<Vec<Report>, Error> {
    parse(&read_text(path, LARGEST_FILE)?)
        .map_err(|cause| Error::Input { path: path.to_owned(), cause })
}

fn parse(text: &str) -> Result<Vec<Report>, String> {
    let (delimiter, header, line, body) = find_start(text)?;
    let mut reports = Vec::new();
    table::for_each_row(body, delimiter, line, |row, _| {
        if header.is_none() || named(row) != header {
            reports.extend(reports_of(row, header)?);
        }
        Ok(())
    })?;
    Ok(reports)
}

/// The delimiter, the header if there is one, and the number and text of the first line of data.
fn find_start(text: &str) -> Result<(u8, Option<Columns>, u64, &str), String> {
    let mut rest = text;
    for (line, number) in text.split_inclusive('\n').take(HEADER_LINES).zip(1..) {
        // A comma may be a decimal mark, so it is tried last.
        for delimiter in DELIMITERS.into_iter().rev() {
            let Some(row) = table::first_row(line, delimiter).filter(|row| row.len() >= 3) else {
                continue;
            };
            if let Some(header) = named(&row) {
                return Ok((delimiter, Some(header), number + 1, &rest[line.len()..]));
            }
            if id(content(&row[0])).is_ok() {
                return Ok((delimiter, None, number, rest));
            }
        }
        if line.trim_start().starts_with(|c: char| c.is_ascii_digit())
            && !line.contains(char::is_alphabetic)
        {
            return Err(format!(
                "line {number}: expected from_osm_node,to_osm_node,speed, not {}",
                quoted(line.trim())
            ));
        }
        rest = &rest[line.len()..];
    }
    Err("there is no row of from_osm_node,to_osm_node,speed".into())
}

/// The columns, if `row` is a header.
fn named(row: &StringRecord) -> Option<Columns> {
    let find = |word: &str| row.iter().position(|cell| plain(content(cell)).starts_with(word));
    let to = ["to_", "to ", "toosm", "tonode"].into_iter().find_map(find).or_else(|| find("to"));
    Some(Columns([find("from")?, to?, find("speed")?], find("time"), row.len()))
}

fn reports_of(row: &StringRecord, header: Option<Columns>) -> Result<Vec<Report>, String> {
    let Columns([from, to, speed], time, width) =
        header.unwrap_or(Columns([0, 1, 2], Some(3), usize::MAX));
    if row.iter().skip(width).any(|cell| !content(cell).is_empty()) {
        return Err(
            "it has more cells than the header; a decimal comma needs semicolons between them"
                .into(),
        );
    }
    let cell = |column: usize| row.get(column).map(content).unwrap_or_default();
    let nodes = [id(cell(from))?, id(cell(to))?];
    let number = plain(cell(speed));
    let number =
        ["km/h", "kmh", "kph"].iter().find_map(|unit| number.strip_suffix(unit)).unwrap_or(&number);
    let speed = number
        .trim()
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|speed| (0.0..=FASTEST).contains(speed));
    let speed = speed
        .ok_or_else(|| format!("{} is not a speed from 0 to {FASTEST} km/h", quoted(number)))?;

    // Without a header, a fourth cell that is a plain number is OSRM's rate, which has no use here.
    let when = time
        .map(cell)
        .filter(|when| !when.is_empty() && (header.is_some() || decimal(when).is_none()));
    let Some(when) = when else { return Ok(vec![Report { nodes, speed, minute: None }]) };
    let minutes = time::minutes_of_week(when)?;
    if speed == 0.0 {
        return Err("a predicted speed must be above zero".into());
    }
    Ok(minutes.into_iter().map(|minute| Report { nodes, speed, minute: Some(minute) }).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_read_with_or_without_a_header() {
        let expected = [(12.5, None), (30.0, Some(480))].map(|(speed, minute)| Report {
            nodes: [7, -8],
            speed,
            minute,
        });
        for text in [
            "7,-8,1.25e+01\n7,-8,30,Mo 08:00",
            "7,-8,12.5,3.4\n\n# rush hour\n7,-8,30,Mo 08:00\n",
            "Speeds of 2 March\nsep=;\nFrom_OSM_Node;To_OSM_Node;Speed;Time\n7;-8;12,5;\n7;-8;30 km/h;Mon 8:00\n",
            "time\tspeed\tto_osm_node\tfrom_osm_node\n\t12.5\t-8\t7\nmo 08:00\t30\t-8\t7\n",
        ] {
            assert_eq!(parse(text).as_deref(), Ok(&expected[..]), "{text}");
        }
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, message) in [
            ("1,2,30\n1,2,-5", "line 2: `-5` is not a speed"),
            ("1,2,30\n\n1,x,5", "line 3: `x` is not an id"),
            ("1,2,0,Mo 08:00", "line 1: a predicted speed"),
            ("1,2,5,noon", "line 1: `noon` is not a time"),
            ("1,2\n1,2,3", "line 1: expected from_osm_node"),
            ("from,to,speed\n1,2,12,5", "line 2: it has more cells"),
            ("", "there is no row"),
        ] {
            assert!(parse(text).unwrap_err().starts_with(message), "{text}: {:?}", parse(text));
        }
    }
}
