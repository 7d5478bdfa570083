//! Reads the tracks of GPX 1.0 and 1.1.

use cairnway_core::guidance::{Fix, Speed, Time};
use cairnway_core::{Coordinate, Heading, Metres};
use quick_xml::events::BytesStart;

use super::{Log, Track, TrackError, WITHOUT_FIX, left_out, routes_left_out};
use crate::xml::{self, Element, Visitor, number, quoted};

/// The tracks, each with its segments joined; or, in a file that has none, the routes.
pub(super) fn read(text: &str) -> Result<Log, TrackError> {
    let mut document = Document::default();
    xml::visit(text, &mut document).map_err(TrackError)?;
    let Document { mut tracks, mut routes, without_fix, .. } = document;
    if tracks.is_empty() {
        std::mem::swap(&mut tracks, &mut routes);
    }
    if tracks.is_empty() {
        return Err(TrackError("it has no track or route with a point in it".into()));
    }
    let [planned, recorded] =
        [&routes, &tracks].map(|lines| lines.iter().flat_map(|it| &it.fixes).map(|fix| fix.at));
    let unused = [left_out(without_fix, WITHOUT_FIX), routes_left_out(planned, recorded)];
    Ok(Log { tracks, unused: unused.into_iter().flatten().collect() })
}

#[derive(Default)]
struct Document {
    track: Track,
    point: Option<Fix>,
    tracks: Vec<Track>,
    routes: Vec<Track>,
    without_fix: usize,
}

impl Visitor for Document {
    fn start(&mut self, element: Element<'_>, tag: &BytesStart<'_>) -> Result<(), String> {
        let Element { parent, name } = element;
        if parent.is_empty() && name != "gpx" {
            return Err(format!("this XML is not GPX: it starts with {}", quoted(name)));
        }
        if name == "trkpt" || name == "rtept" {
            let degrees = |key: &str| {
                number(
                    key,
                    &xml::attribute(tag, key)?.ok_or_else(|| format!("a point has no `{key}`"))?,
                )
            };
            let (lat, lon) = (degrees("lat")?, degrees("lon")?);
            let at = Coordinate::from_degrees(lat, lon);
            let at = at.ok_or_else(|| format!("{lat},{lon} is not on the globe"))?;
            self.point = Some(Fix::new(at));
        }
        Ok(())
    }

    fn end(&mut self, Element { parent, name }: Element<'_>, text: &str) -> Result<(), String> {
        let is_own = matches!(parent, "trkpt" | "rtept") && !text.is_empty();
        // Loggers put these in their extensions too, and write -1 for what they do not know.
        let measure = || number(name, text).ok().filter(|value| *value >= 0.0);
        match (name, &mut self.point) {
            ("trkpt" | "rtept", point) => self.track.fixes.extend(point.take()),
            ("time", Some(fix)) if is_own => fix.time = Some(time(text)?),
            ("fix", point) if is_own && text.eq_ignore_ascii_case("none") => {
                self.without_fix += usize::from(point.take().is_some());
            }
            ("course", Some(fix)) => {
                fix.course = measure().map(|it| Heading((it.round() % 360.0) as u16))
            }
            ("speed", Some(fix)) => fix.speed = measure().map(|it| Speed((it * 100.0) as u32)),
            ("hdop", Some(fix)) => {
                fix.accuracy = measure().map(|it| Metres((it * 4.0).ceil() as u32))
            }
            ("name", _) if matches!(parent, "trk" | "rte") => {
                self.track.name = crate::wording::plain(text);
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

/// A time without a zone is in UTC, as GPX says that all are.
fn time(text: &str) -> Result<Time, String> {
    let instant = text.parse::<jiff::Timestamp>().or_else(|_| format!("{text}Z").parse());
    let instant = instant.map_err(|_| {
        format!("the time {} is not in the form 2025-06-01T12:00:00Z", quoted(text))
    })?;
    Ok(Time(instant.as_millisecond()))
}
