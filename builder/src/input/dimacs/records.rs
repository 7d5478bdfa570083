//! The lines that both DIMACS files are made of: comments, one `p` line that announces the counts,
//! and records of a letter and three integers.

use std::io::{BufRead, Read};
use std::path::Path;

use crate::input::format::Format;
use crate::input::stream::{Origin, TRUNCATED, read_error};
use crate::input::text::{Legacy, TextReader, quoted};
use crate::{Error, Progress, Result};

const MAX_LINE: u64 = 1 << 20;
/// The most vertices, and the most arcs. An index and a direction must fit in 32 bits together.
const MAX_COUNT: i64 = i32::MAX as i64;

/// What the `p` line announces.
#[derive(Clone, Copy, Default)]
pub struct Problem {
    is_graph: bool,
    pub vertices: u32,
    pub records: u32,
}

/// Which of the two files starts with `text`, if either does.
pub fn identify(text: &str) -> Option<Format> {
    let mut preamble = text.lines().take_while(|line| !is_record(line));
    preamble.find_map(|line| problem_line(line).map(|(format, _)| format))
}

/// Whether `line` is an arc or a position, as opposed to a title that starts with the same letter.
pub fn is_record(line: &str) -> bool {
    matches!(fields(line)[..], ["a" | "A" | "v" | "V", id, _, _] if integer(id).is_ok())
}

/// The file that a `p` line belongs to, and the counts on it.
fn problem_line(line: &str) -> Option<(Format, Vec<&str>)> {
    let fields = fields(line);
    let known: [(&[&str], _); 2] = [
        (&["p", "sp"], Format::DimacsGraph),
        (&["p", "aux", "sp", "co"], Format::DimacsCoordinates),
    ];
    known.into_iter().find_map(|(words, format)| {
        let (start, counts) = fields.split_at_checked(words.len())?;
        let same = start.iter().zip(words).all(|(field, word)| field.eq_ignore_ascii_case(word));
        same.then(|| (format, counts.to_vec()))
    })
}

/// The fields of a line that may have been through an editor or a spreadsheet.
fn fields(line: &str) -> Vec<&str> {
    // A comma separates fields only if one follows the letter; elsewhere it is part of a number.
    let commas = line.trim_start().chars().filter(|&c| c != '"').nth(1).is_some_and(|c| c == ',')
        || line.trim_start().starts_with(',');
    let data = line.split('#').next().unwrap_or_default();
    data.split(|c: char| c.is_whitespace() || ";\"\u{FEFF}".contains(c) || (commas && c == ','))
        .filter(|field| !field.is_empty())
        .collect()
}

/// A whole number, or what is wrong with it.
fn integer(field: &str) -> std::result::Result<i64, &'static str> {
    let field = field.replace('−', "-");
    let (whole, fraction) = field.split_once(['.', ',']).unwrap_or((&field, ""));
    let digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let magnitude = whole.strip_prefix(['-', '+']).unwrap_or(whole);
    if magnitude.is_empty() || !digits(magnitude) || !digits(fraction) {
        Err("is not a whole number in plain digits")
    } else if fraction.len() == 3 && magnitude.len() <= 3 && !magnitude.starts_with('0') {
        Err("could be a fraction or thousands")
    } else if fraction.bytes().any(|digit| digit != b'0') {
        Err("is not a whole number")
    } else {
        whole.parse().map_err(|_| "is too large")
    }
}

/// The numbers of a record that is spelled as a program writes it, which nearly all are.
fn plain_record(line: &[u8], letter: u8) -> Option<[i64; 3]> {
    let mut rest = line.strip_prefix(&[letter])?;
    let mut numbers = [0; 3];
    for number in &mut numbers {
        let (sign, digits) = match rest {
            [b' ' | b'\t', b'-', digits @ ..] => (-1, digits),
            [b' ' | b'\t', digits @ ..] => (1, digits),
            _ => return None,
        };
        // Eighteen digits cannot overflow. A nineteenth is not a separator, so such a line is left
        // to the slow parser.
        let mut length = 0;
        for digit in digits.iter().take(18).take_while(|byte| byte.is_ascii_digit()) {
            *number = *number * 10 + sign * i64::from(digit - b'0');
            length += 1;
        }
        if length == 0 {
            return None;
        }
        rest = &digits[length..];
    }
    rest.trim_ascii().is_empty().then_some(numbers)
}

/// The records of one file, checked against its `p` line.
pub struct Records<'a> {
    pub path: &'a Path,
    pub problem: Problem,
    /// Whether a comment so far has named OpenStreetMap.
    pub names_osm: bool,
    text: TextReader<Box<dyn Read + 'a>>,
    line: Vec<u8>,
    line_number: u64,
    count: u32,
}

impl<'a> Records<'a> {
    /// Reads as far as the `p` line. Whatever comes before it counts as a comment.
    pub fn open(origin: &'a Origin, progress: &'a dyn Progress) -> Result<Self> {
        let path = &origin.path;
        let text = origin.open(progress).and_then(|bytes| TextReader::new(bytes, Legacy::Western));
        let mut records = Self {
            path,
            problem: Problem::default(),
            names_osm: false,
            text: text.map_err(|cause| read_error(path, cause))?,
            line: Vec::new(),
            line_number: 0,
            count: 0,
        };
        while records.advance()? {
            let line = String::from_utf8_lossy(&records.line);
            if let Some((format, counts)) = problem_line(&line) {
                records.problem = records.problem(format, &counts)?;
                return Ok(records);
            }
            records.names_osm |= names_osm(&line);
        }
        Err(Error::input(path, "there is no `p` line"))
    }

    fn problem(&self, format: Format, counts: &[&str]) -> Result<Problem> {
        let count = |field: &str| match integer(field) {
            Ok(count @ 0..=MAX_COUNT) => Ok(count as u32),
            Ok(count) => Err(self.fault(format!("the count {count} is not in 0 to {MAX_COUNT}"))),
            Err(cause) => Err(self.fault(format!("the count {} {cause}", quoted(field)))),
        };
        let is_graph = format == Format::DimacsGraph;
        let (vertices, records) = match (is_graph, counts) {
            (true, [vertices, arcs]) => (count(vertices)?, count(arcs)?),
            (true, _) => return Err(self.fault("expected `p sp VERTICES ARCS`")),
            (false, [vertices]) => (count(vertices)?, count(vertices)?),
            (false, _) => return Err(self.fault("expected `p aux sp co VERTICES`")),
        };
        if vertices == 0 {
            return Err(self.fault("the graph has no vertices"));
        }
        Ok(Problem { is_graph, vertices, records })
    }

    /// The numbers of the next record.
    pub fn next(&mut self) -> Result<Option<[i64; 3]>> {
        let Problem { is_graph, records, .. } = self.problem;
        let (letter, noun) = if is_graph { (b'a', "arcs") } else { (b'v', "coordinates") };
        while self.advance()? {
            let numbers = match plain_record(&self.line, letter) {
                Some(numbers) => numbers,
                None => match self.loose_record(letter)? {
                    Some(numbers) => numbers,
                    None => continue,
                },
            };
            if self.count == records {
                let cause = format!("there are more {noun} than the {records} on the `p` line");
                return Err(self.fault(cause));
            }
            self.count += 1;
            return Ok(Some(numbers));
        }
        if self.count < records {
            return Err(self.fault(format!(
                "only {} of the {records} {noun} on the `p` line are there: \
                 that count is wrong, or {TRUNCATED}",
                self.count
            )));
        }
        Ok(None)
    }

    /// Reads a line that [`plain_record`] could not. `None` for a comment or a blank.
    fn loose_record(&mut self, letter: u8) -> Result<Option<[i64; 3]>> {
        let line = String::from_utf8_lossy(&self.line);
        let fields = fields(&line);
        let (form, unit) = match self.problem.is_graph {
            true => ("a FROM TO WEIGHT", "ids and weights are integers, so scale fractions up"),
            false => ("v ID LONGITUDE LATITUDE", "positions are in millionths of a degree"),
        };
        let number = |field: &str| {
            integer(field).map_err(|why| self.fault(format!("{} {why}; {unit}", quoted(field))))
        };
        match fields[..] {
            [first, a, b, c] if first.as_bytes().eq_ignore_ascii_case(&[letter]) => {
                Ok(Some([number(a)?, number(b)?, number(c)?]))
            }
            _ if fields.first().is_none_or(|first| first.starts_with(['c', 'C', '%'])) => {
                self.names_osm |= names_osm(&line);
                Ok(None)
            }
            ["p" | "P", ..] => Err(self.fault("a second `p` line; a file holds one graph")),
            _ => {
                let mut cause = format!("expected `{form}`, found {}", quoted(line.trim()));
                if !line.ends_with('\n') && fields.len() < 4 {
                    cause = format!("{cause}: {TRUNCATED}");
                }
                Err(self.fault(cause))
            }
        }
    }

    /// The index of the vertex `id`.
    pub fn vertex(&self, id: i64) -> Result<u32> {
        let last = self.problem.vertices;
        if (1..=last.into()).contains(&id) {
            return Ok(id as u32 - 1);
        }
        Err(self.fault(format!("there is no vertex {id}; the `p` line numbers them 1 to {last}")))
    }

    /// An error at the line last read.
    #[cold]
    pub fn fault(&self, cause: impl AsRef<str>) -> Error {
        Error::input(self.path, format!("line {}: {}", self.line_number, cause.as_ref()))
    }

    fn advance(&mut self) -> Result<bool> {
        self.line.clear();
        let read = (&mut self.text).take(MAX_LINE).read_until(b'\n', &mut self.line);
        let length = read.map_err(|cause| read_error(self.path, cause))? as u64;
        self.line_number += u64::from(length > 0);
        if length == MAX_LINE {
            return Err(self.fault(format!("the line is longer than {} MiB", MAX_LINE >> 20)));
        }
        Ok(length > 0)
    }
}

fn names_osm(comment: &str) -> bool {
    comment.to_ascii_lowercase().contains("openstreetmap")
}
