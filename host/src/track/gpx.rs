//! Reads the tracks of GPX 1.0 and 1.1.

use cairnway_core::guidance::{Fix, Speed, Time};
use cairnway_core::{Coordinate, Heading, Metres};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Track, TrackError};

/// The tracks, each with its segments joined; or, in a file that has none, the routes.
pub(super) fn read(text: &str) -> Result<Vec<Track>, TrackError> {
    let (mut reader, mut document) = (Reader::from_str(text), Document::default());
    reader.config_mut().expand_empty_elements = true;
    loop {
        let event = reader.read_event().map_err(|error| error.to_string());
        match event.and_then(|event| document.take(event)) {
            Ok(true) => {}
            Ok(false) => break,
            Err(cause) => {
                let before = text.bytes().take(reader.buffer_position() as usize);
                let line = before.filter(|&byte| byte == b'\n').count() + 1;
                return Err(TrackError(format!("line {line}: {cause}")));
            }
        }
    }
    let found = [document.tracks, document.routes].into_iter().find(|found| !found.is_empty());
    found.ok_or_else(|| TrackError("it has no track or route with a point in it".into()))
}

#[derive(Default)]
struct Document {
    /// The local names of the open elements.
    open: Vec<String>,
    /// The text of the innermost.
    text: String,
    track: Track,
    point: Option<Fix>,
    tracks: Vec<Track>,
    routes: Vec<Track>,
}

impl Document {
    /// Returns false at the end of the file.
    fn take(&mut self, event: Event<'_>) -> Result<bool, String> {
        match event {
            Event::Start(element) => self.start(&element)?,
            Event::End(_) => self.end()?,
            Event::Text(text) => self.text += &text,
            Event::CData(text) => self.text += &text,
            Event::GeneralRef(name) => {
                let written = format!("&{};", &*name);
                self.text += &quick_xml::escape::unescape(&written).unwrap_or((&*written).into());
            }
            Event::Eof if self.open.is_empty() => return Ok(false),
            Event::Eof => return Err("the file is cut short".into()),
            _ => {}
        }
        Ok(true)
    }

    fn start(&mut self, element: &BytesStart<'_>) -> Result<(), String> {
        let name = element.local_name().as_ref().to_owned();
        if self.open.is_empty() && name != "gpx" {
            return Err(format!("this XML is not GPX: it starts with {}", quoted(&name)));
        }
        if name == "trkpt" || name == "rtept" {
            let degrees = |key: &str| {
                let found = element.try_get_attribute(key).map_err(|error| error.to_string())?;
                let found = found.ok_or_else(|| format!("a point has no `{key}`"))?;
                let value = found.normalized_value(XmlVersion::Implicit1_0);
                number(key, &value.map_err(|error| error.to_string())?)
            };
            let (lat, lon) = (degrees("lat")?, degrees("lon")?);
            let at = Coordinate::from_degrees(lat, lon);
            self.point = Some(Fix::new(at.ok_or(format!("{lat},{lon} is not on the globe"))?));
        }
        self.open.push(name);
        self.text.clear();
        Ok(())
    }

    fn end(&mut self) -> Result<(), String> {
        let (name, text) = (self.open.pop().unwrap_or_default(), std::mem::take(&mut self.text));
        let (parent, text) = (self.open.last().map_or("", String::as_str), text.trim());
        let is_own = matches!(parent, "trkpt" | "rtept") && !text.is_empty();
        // Loggers put these in their extensions too, and write -1 for what they do not know.
        let measure = || number(&name, text).ok().filter(|value| *value >= 0.0);
        match (&*name, &mut self.point) {
            ("trkpt" | "rtept", point) => self.track.fixes.extend(point.take()),
            ("time", Some(fix)) if is_own => fix.time = Some(time(text)?),
            ("fix", point) if is_own && text == "none" => *point = None,
            ("course", Some(fix)) => {
                fix.course = measure().map(|it| Heading((it.round() % 360.0) as u16))
            }
            ("speed", Some(fix)) => fix.speed = measure().map(|it| Speed((it * 100.0) as u32)),
            ("hdop", Some(fix)) => {
                fix.accuracy = measure().map(|it| Metres((it * 4.0).ceil() as u32))
            }
            ("name", _) if matches!(parent, "trk" | "rte") => {
                self.track.name = text.replace(char::is_control, " ");
            }
            ("trk" | "rte", _) => {
                let track = Some(std::mem::take(&mut self.track)).filter(|it| !it.fixes.is_empty());
                if name == "trk" { &mut self.tracks } else { &mut self.routes }.extend(track);
            }
            _ => {}
        }
        Ok(())
    }
}

/// A decimal comma, which some programs write in their user's locale, can mean nothing else here.
fn number(key: &str, text: &str) -> Result<f64, String> {
    let value = text.trim().replace(',', ".").parse().ok().filter(|it: &f64| it.is_finite());
    value.ok_or_else(|| format!("`{key}` is {}, which is not a number", quoted(text)))
}

/// A time without a zone is in UTC, as GPX says that all are.
fn time(text: &str) -> Result<Time, String> {
    let instant = text.parse::<jiff::Timestamp>().or_else(|_| format!("{text}Z").parse());
    let instant = instant.map_err(|_| {
        format!("the time {} is not in the form 2025-06-01T12:00:00Z", quoted(text))
    })?;
    Ok(Time(instant.as_millisecond()))
}

fn quoted(text: &str) -> String {
    format!("`{}`", text.chars().take(60).flat_map(char::escape_debug).collect::<String>())
}
