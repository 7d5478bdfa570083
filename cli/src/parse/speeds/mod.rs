//! The table of speeds that `cairnway traffic` takes: `from_osm_node,to_osm_node,speed`, and
//! perhaps a time.

mod header;
#[cfg(test)]
mod tests;

use std::path::Path;

use cairnway_builder::Error;
use cairnway_builder::input::text::{quoted, read_text};
use cairnway_host::Report;
use csv::StringRecord;
use header::{Columns, Header};

use super::number::id;
use super::table::{self, DELIMITERS, HEADER_LINES, Table, content, words};
use super::{plain, time};

/// Some tens of millions of rows.
const LARGEST_FILE: u64 = 1 << 30;
/// Kilometres an hour.
const FASTEST: f64 = 1000.0;

/// Reads every row, with its line. One with a time gives a report for each of its days.
pub fn read(path: &Path) -> Result<Table<(Report, u64)>, Error> {
    parse(&read_text(path, LARGEST_FILE)?)
        .map_err(|cause| Error::Input { path: path.to_owned(), cause })
}

/// What comes before the first row of data.
struct Top<'a> {
    delimiter: u8,
    header: Option<StringRecord>,
    columns: Columns,
    /// The lines above the header, or above the data if there is none.
    title: &'a str,
    /// The number of the first line of data, and the text from there.
    body: (u64, &'a str),
}

fn parse(text: &str) -> Result<Table<(Report, u64)>, String> {
    let Top { delimiter, header, mut columns, title, body: (line, body) } = find_top(text)?;
    let (mut rows, mut spare) = (Vec::new(), None);
    table::for_each_row(body, delimiter, line, |row, line| {
        let width = header.as_ref().filter(|_| columns.is_named).map_or(usize::MAX, |it| it.len());
        if row.iter().skip(width).any(|cell| !content(cell).is_empty()) {
            let hint = "a decimal comma needs semicolons between them";
            return Err(format!("it has more cells than the header; {hint}"));
        }
        let (report, minutes) = match report_of(row, &columns) {
            Ok(read) => read,
            // The header again, where files were joined.
            Err(_) if header.as_ref().is_some_and(|it| table::is_same(it, row)) => return Ok(()),
            Err(cause) => return Err(cause),
        };
        let mut filled = (0..).zip(row).filter(|(_, cell)| !content(cell).is_empty());
        let is_used =
            |index| columns.uses(index) && (Some(index) != columns.time || minutes.is_some());
        if !columns.is_named && spare.is_none() && filled.any(|(index, _)| !is_used(index)) {
            spare = Some(line);
        }
        match minutes {
            Some(minutes) => {
                rows.extend(
                    minutes.into_iter().map(|it| (Report { minute: Some(it), ..report }, line)),
                );
            }
            None => rows.push((report, line)),
        }
        Ok(())
    })?;

    let mut warnings = Vec::from_iter(table::skipped_title(title));
    warnings.append(&mut columns.warnings);
    if let Some(unit) = words(title).iter().find(|word| ["mph", "knots"].contains(&word.as_str()))
        && columns.scale.is_none()
        && columns.unit.is_none()
    {
        let remedy = format!("call the column speed_{unit} if they are not");
        warnings.push(format!("the title mentions {unit}, but speeds are read as km/h; {remedy}"));
    }
    if let Some(header) = header.filter(|_| columns.is_named) {
        warnings.extend(table::unused_columns(&header, |index| columns.uses(index)));
    }
    warnings.extend(spare.map(|line| {
        format!("cells after the speed that are no time, such as OSRM's rate, are not used; the first is on line {line}")
    }));
    Ok(Table { rows, warnings })
}

fn find_top(text: &str) -> Result<Top<'_>, String> {
    // The last line so far that is neither blank nor a comment, with its number and its offset.
    let (mut offset, mut above) = (0, None);
    for (line, number) in text.split_inclusive('\n').take(HEADER_LINES).zip(1..) {
        let (title, rest) = text.split_at(offset);
        // A comma may be a decimal mark, so it is tried last.
        for delimiter in DELIMITERS.into_iter().rev() {
            let cells = |line| table::first_row(line, delimiter).filter(|row| row.len() >= 3);
            let Some(row) = cells(line) else { continue };
            if let Some(columns) = Header::new(&row).named() {
                let columns = columns.map_err(|cause| format!("line {number}: {cause}"))?;
                let body = (number + 1, &rest[line.len()..]);
                return Ok(Top { delimiter, header: Some(row), columns, title, body });
            }
            if id(content(&row[0])).is_err() {
                continue;
            }
            let (columns, body) = (Columns::usual(), (number, rest));
            let top = Top { delimiter, header: None, columns, title, body };
            let Some((line, number, offset)) = above else { return Ok(top) };
            let is_full = |row: &StringRecord| row.iter().take(3).all(|it| !content(it).is_empty());
            let Some(header) = cells(line).filter(is_full) else { return Ok(top) };
            let columns = Header::new(&header).by_position();
            let columns = columns.map_err(|cause| format!("line {number}: {cause}"))?;
            return Ok(Top { header: Some(header), columns, title: &text[..offset], ..top });
        }
        let is_data = line.trim_start().starts_with(|c: char| c.is_ascii_digit());
        if is_data && !line.contains(char::is_alphabetic) {
            let found = quoted(line.trim());
            return Err(format!(
                "line {number}: expected from_osm_node,to_osm_node,speed, not {found}"
            ));
        }
        if !table::is_remark(line) {
            above = Some((line, number, offset));
        }
        offset += line.len();
    }
    let limit = if offset < text.len() {
        format!(" in the first {HEADER_LINES} lines")
    } else {
        String::new()
    };
    Err(format!("there is no row of from_osm_node,to_osm_node,speed{limit}"))
}

/// The row as a live report and, if it is a prediction, its minutes of the week.
fn report_of(row: &StringRecord, columns: &Columns) -> Result<(Report, Option<Vec<u16>>), String> {
    let cell = |column: Option<usize>| column.and_then(|it| row.get(it)).map_or("", content);
    let nodes = [id(cell(Some(columns.nodes[0])))?, id(cell(Some(columns.nodes[1])))?];
    let speed = speed(cell(Some(columns.speed)), cell(columns.unit), columns.scale)?;

    let (day, hour) = (cell(columns.day), cell(columns.hour));
    let clock = match (hour.parse::<u8>(), cell(columns.minute)) {
        (Ok(hour), "") => format!("{hour}:00"),
        (Ok(hour), minute) => format!("{hour}:{minute}"),
        _ if !hour.is_empty() => hour.into(),
        _ => cell(columns.time).into(),
    };
    // Where no header says otherwise, a fourth cell that is a plain number is OSRM's rate.
    let is_rate = !columns.is_named && plain(&clock).replace(',', ".").parse::<f64>().is_ok();
    let report = Report { nodes, speed, minute: None };
    if day.is_empty() && (clock.is_empty() || is_rate) {
        return Ok((report, None));
    }
    if time::days(&plain(day)).is_none() {
        let why = day.parse::<u8>().map_or("", |_| ", since programs number the days differently");
        return Err(format!("{} is not a day; write Mo or Mo-Fr{why}", quoted(day)));
    }
    let minutes = time::minutes_of_week(&format!("{day} {clock}"))?;
    if speed == 0.0 {
        return Err("a predicted speed must be above zero".into());
    }
    Ok((report, Some(minutes)))
}

/// The kilometres an hour of a `cell`. Its unit is its own, or else that of its row, or else the
/// `usual` one of its column.
fn speed(cell: &str, row_unit: &str, usual: Option<f64>) -> Result<f64, String> {
    if cell.is_empty() {
        return Err("the speed has no value".into());
    }
    let text = plain(cell);
    let (number, own_unit) = text.split_at(
        text.rfind(char::is_numeric)
            .map_or(0, |last| last + text[last..].chars().next().map_or(0, char::len_utf8)),
    );
    let refusal = || format!("{} is not a speed from 0 to {FASTEST} km/h", quoted(cell));
    let number: f64 = number.replace(',', ".").parse().map_err(|_| refusal())?;
    let scale =
        match [own_unit.trim_matches([' ', '.']), row_unit].into_iter().find(|it| !it.is_empty()) {
            Some(name) => header::unit(&words(name).concat()).ok_or_else(|| {
                format!("{} is not a unit of speed, such as km/h, mph or m/s", quoted(name))
            })?,
            None => usual.unwrap_or(1.0),
        };
    Some(number * scale).filter(|speed| (0.0..=FASTEST).contains(speed)).ok_or_else(refusal)
}
