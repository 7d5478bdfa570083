//! Finds the points in GPX 1.0 and 1.1.

use cairnway_formats::Coordinate;

use super::number::scaled;
use super::text::{Decoder, Text};
use super::xml::{Token, Tokenizer};
use crate::course::waypoint::WaypointKind;
use crate::course::write::ImportError;

/// A file in which no GPX has begun after this many bytes is something else.
const PREAMBLE: u32 = 1 << 16;
/// End tags are checked against their start tags down to this depth.
const CHECKED_DEPTH: usize = 12;

/// What a point of a GPX file is part of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum PointKind {
    /// A `wpt`.
    Waypoint,
    /// An `rtept`, or one of the `rpt`s with which Garmin's planners give a route's shape.
    Route,
    /// A `trkpt`.
    Track,
}

/// A point of a GPX file. Its name is the reader's [`name`](GpxReader::name) until the next byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct GpxPoint {
    /// What it is part of.
    pub kind: PointKind,
    /// Where it is.
    pub at: Coordinate,
    /// Its height in decimetres.
    pub height: Option<i32>,
    /// What its symbol or its type says that it is.
    pub symbol: WaypointKind,
    /// Whether it is the first point of a track or a route.
    pub begins_line: bool,
    /// Whether it is the first point of a track, a segment or a route.
    pub begins_segment: bool,
}

/// A point that is being read.
#[derive(Clone, Copy)]
struct Draft {
    kind: PointKind,
    /// The depth of its element, and the line on which that begins.
    depth: u32,
    line: u32,
    lat: Option<i32>,
    lon: Option<i32>,
    height: Option<i32>,
    symbol: WaypointKind,
    has_fix: bool,
}

/// The children of the root that matter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    #[default]
    Other,
    Route,
    Track,
    Metadata,
}

/// Reads a GPX file byte by byte.
#[derive(Clone, Default)]
pub struct GpxReader {
    decoder: Decoder,
    document: Document,
    /// The bytes that have been read, up to the end of the preamble.
    bytes: u32,
    first_byte: u8,
}

#[derive(Clone, Default)]
struct Document {
    xml: Tokenizer,
    line_ends: u32,
    has_begun: bool,
    names_foreign_code_page: bool,
    /// How many elements are open, and a checksum of each one's name.
    depth: u32,
    open: [u8; CHECKED_DEPTH],
    section: Section,
    /// Whether the next point begins a line, and a segment.
    begins: [bool; 2],
    point: Option<Draft>,
    name: Text,
    title: Text,
    title_from: Section,
}

impl GpxReader {
    /// Takes the next byte, and returns the point that it completes.
    pub fn push(&mut self, byte: u8) -> Result<Option<GpxPoint>, ImportError> {
        if !self.document.has_begun {
            match (self.bytes, self.first_byte, byte) {
                (0, ..) => self.first_byte = byte,
                (1, 0x1F, 0x8B) | (1, b'P', b'K') => return Err(ImportError::Compressed),
                (PREAMBLE, ..) => return Err(ImportError::NotGpx),
                _ => {}
            }
            self.bytes += 1;
            self.decoder.is_foreign = self.document.names_foreign_code_page;
        }
        // Only a `>` completes a point, and no character follows that from the same byte.
        let (document, mut outcome) = (&mut self.document, Ok(None));
        self.decoder.push(byte, |letter| {
            if outcome.is_ok() {
                outcome = document.push(letter);
            }
        });
        outcome
    }

    /// Ends the file, and fails if that is too early.
    pub fn finish(&self) -> Result<(), ImportError> {
        match self.document {
            Document { has_begun: false, .. } => Err(ImportError::NotGpx),
            Document { depth: 1.., .. } => Err(ImportError::Truncated),
            _ => Ok(()),
        }
    }

    /// The name of the point that was given last. It is empty for a point of a route that its
    /// planner has only numbered, such as `RPT012`.
    pub fn name(&self) -> &str {
        self.document.name.as_str()
    }

    /// The file's name for itself, or else that of its first track or route that has one.
    pub fn title(&self) -> &str {
        self.document.title.as_str()
    }
}

impl Document {
    fn push(&mut self, letter: char) -> Result<Option<GpxPoint>, ImportError> {
        self.line_ends = self.line_ends.saturating_add((letter == '\n').into());
        match self.xml.push(letter) {
            None => Ok(None),
            Some(token) => self.take(token),
        }
    }

    #[inline(never)]
    fn take(&mut self, token: Token) -> Result<Option<GpxPoint>, ImportError> {
        let is_root = token == Token::Open && *self.xml.name == *b"gpx";
        match token {
            Token::Attribute => self.attribute(),
            Token::Open if !self.has_begun && !is_root => return Err(ImportError::NotGpx),
            // Whatever stands before or after the document is ignored.
            _ if self.depth == 0 && !is_root => {}
            Token::Open => return self.open(),
            Token::Close => return self.close(),
            Token::Malformed => return Err(ImportError::Malformed(self.line())),
        }
        Ok(None)
    }

    fn line(&self) -> u32 {
        self.line_ends.saturating_add(1)
    }

    fn name_sum(&self) -> u8 {
        self.xml.name.iter().fold(0, |sum: u8, &byte| sum.wrapping_mul(31).wrapping_add(byte))
    }

    fn open(&mut self) -> Result<Option<GpxPoint>, ImportError> {
        let sum = self.name_sum();
        self.open.get_mut(self.depth as usize).into_iter().for_each(|open| *open = sum);
        (self.depth, self.has_begun) = (self.depth.saturating_add(1), true);
        if self.depth == 2 {
            self.begins = [true; 2];
            self.section = match &*self.xml.name {
                b"metadata" => Section::Metadata,
                b"rte" => Section::Route,
                b"trk" => Section::Track,
                _ => Section::Other,
            };
        }
        self.begins[1] |= *self.xml.name == *b"trkseg";
        let kind = match (&*self.xml.name, self.section, self.depth) {
            (b"wpt", _, 2) => PointKind::Waypoint,
            (b"rtept", Section::Route, 3) | (b"rpt", Section::Route, 4..) => PointKind::Route,
            (b"trkpt", Section::Track, 3 | 4) => PointKind::Track,
            _ => return Ok(None),
        };
        // An `rpt` lies inside the `rtept` that it follows.
        let before = self.end_point()?;
        if before.is_none() {
            self.name.clear();
        }
        let (depth, line, symbol) = (self.depth, self.line(), WaypointKind::Other);
        let (lat, lon, height) = (None, None, None);
        self.point = Some(Draft { kind, depth, line, lat, lon, height, symbol, has_fix: true });
        Ok(before)
    }

    fn attribute(&mut self) {
        let (key, value) = (&*self.xml.key, self.xml.text.bytes());
        if self.xml.is_declaration && key == b"encoding" {
            let has = |part: &[u8]| value.windows(3).any(|it| it.eq_ignore_ascii_case(part));
            let is_western = has(b"252") || value.ends_with(b"-1") || value.ends_with(b"n1");
            self.names_foreign_code_page = !(has(b"utf") || has(b"asc") || is_western);
        }
        if let Some(point) = self.point.as_mut().filter(|point| point.depth == self.depth) {
            match key {
                b"lat" => point.lat = scaled(value, 7),
                b"lon" => point.lon = scaled(value, 7),
                _ => {}
            }
        }
    }

    fn close(&mut self) -> Result<Option<GpxPoint>, ImportError> {
        let depth = self.depth;
        self.depth -= 1;
        if self.open.get(self.depth as usize).is_some_and(|&open| open != self.name_sum()) {
            return Err(ImportError::Malformed(self.line()));
        }
        let (name, text) = (&*self.xml.name, &self.xml.text);
        match &mut self.point {
            Some(point) if point.depth == depth => {
                if name == b"rpt" {
                    self.name.clear();
                }
                return self.end_point();
            }
            Some(point) if point.depth + 1 == depth => match name {
                b"ele" => point.height = scaled(text.bytes(), 1),
                b"fix" => point.has_fix = text.bytes() != b"none",
                b"name" if point.kind == PointKind::Waypoint || !is_serial(text.bytes()) => {
                    self.name.clone_from(text);
                }
                b"sym" | b"type" if point.symbol == WaypointKind::Other => {
                    point.symbol = WaypointKind::from_symbol(text.as_str());
                }
                _ => {}
            },
            None if name == b"name" && depth <= 3 && !text.bytes().is_empty() => {
                // GPX 1.0 has the file's name directly under the root.
                let from = if depth == 2 { Section::Metadata } else { self.section };
                if from > self.title_from {
                    (self.title, self.title_from) = (text.clone(), from);
                }
            }
            _ => {}
        }
        Ok(None)
    }

    fn end_point(&mut self) -> Result<Option<GpxPoint>, ImportError> {
        let Some(draft) = self.point.take().filter(|draft| draft.has_fix) else { return Ok(None) };
        let within = |value: Option<i32>, degrees: u32| {
            let value = value.filter(|it| it.unsigned_abs() <= degrees * Coordinate::DEGREE as u32);
            value.ok_or(ImportError::BadPosition(draft.line))
        };
        let at = Coordinate { lat: within(draft.lat, 90)?, lon: within(draft.lon, 180)? };
        // Some loggers write zeros while they have no fix.
        if at == Coordinate::default() {
            return Ok(None);
        }
        let Draft { kind, height, symbol, .. } = draft;
        let [begins_line, begins_segment] = core::mem::take(&mut self.begins);
        Ok(Some(GpxPoint { kind, at, height, symbol, begins_line, begins_segment }))
    }
}

/// Whether `name` is one word or none, followed by a number.
fn is_serial(name: &[u8]) -> bool {
    let mut rest = name.iter().skip_while(|byte| byte.is_ascii_alphabetic());
    name.last().is_some_and(u8::is_ascii_digit)
        && rest.all(|byte| byte.is_ascii_digit() || matches!(byte, b' ' | b'-' | b'_' | b'#'))
}
