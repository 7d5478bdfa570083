//! Reads the files that planners and devices export.

mod cue;
mod fit;
mod gpx;
mod tcx;

pub use fit::{is_fit, read_fit};
use quick_xml::events::Event;

use super::plan::{Plan, PlanError};
use crate::track;

/// Reads GPX, TCX or an NMEA log, whichever `text` is.
pub fn read_text(text: &str) -> Result<Plan, PlanError> {
    let refused = |what: &str| {
        Err(PlanError(format!("this is {what}; export the course as GPX, TCX or FIT")))
    };
    match root(text).as_deref() {
        Some("gpx") => gpx::read(text),
        Some("trainingcenterdatabase") => tcx::read(text),
        Some("kml") => refused("KML"),
        Some("html") => refused("a web page, perhaps one that asks you to log in"),
        Some("osm") => refused("OpenStreetMap data"),
        _ if text.trim().is_empty() => Err(PlanError("the file is empty".into())),
        _ if text.trim_start().starts_with('{') => refused("JSON"),
        _ => match track::read(text, None) {
            Ok(log) => Ok(Plan::along(log.iter().flat_map(|it| &it.fixes).map(|fix| fix.at))),
            Err(_) => refused("not a kind of file that holds a course"),
        },
    }?
    .tidy()
}

/// The name of the first element, in lower case.
fn root(text: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(&text[text.find('<')?..]);
    loop {
        match reader.read_event().ok()? {
            Event::Start(element) | Event::Empty(element) => {
                return Some(element.local_name().as_ref().to_lowercase());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}
