//! Reads the files that planners and devices export.

mod cue;
mod fit;
mod gpx;
mod tcx;

pub use fit::{is_fit, read_fit};

use super::plan::{Plan, PlanError};
use crate::{track, xml};

/// Reads GPX, TCX or an NMEA log, whichever `text` is.
pub fn read_text(text: &str) -> Result<Plan, PlanError> {
    let refused = |what: &str| {
        Err(PlanError(format!("this is {what}; export the course as GPX, TCX or FIT")))
    };
    match xml::root(text).as_deref() {
        Some("gpx") => gpx::read(text),
        Some("trainingcenterdatabase") => tcx::read(text),
        Some("kml") => refused("KML"),
        Some("html") => refused("a web page, perhaps one that asks you to log in"),
        Some("osm") => refused("OpenStreetMap data"),
        _ if text.trim().is_empty() => Err(PlanError("the file is empty".into())),
        _ if text.trim_start().starts_with('{') => refused("JSON"),
        _ => match track::read_log(text, None) {
            Ok(log) => {
                let points = log.tracks.iter().flat_map(|it| &it.fixes).map(|fix| fix.at);
                Ok(Plan { unused: log.unused, ..Plan::along(points) })
            }
            Err(cause) if text.contains("$G") => Err(PlanError(cause.to_string())),
            Err(_) => refused("not a kind of file that holds a course"),
        },
    }?
    .tidy()
}
