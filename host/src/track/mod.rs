//! Tracks and routes in the files that GPS software exchanges.

mod corners;
mod export;
mod gpx;

use cairnway_core::guidance::{Fix, Nmea, Time};
pub use export::write_gpx;

/// One recorded journey, with at least one fix.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Track {
    /// Empty if it has none.
    pub name: String,
    /// In the order of the file.
    pub fixes: Vec<Fix>,
}

impl Track {
    /// If the track ends where it starts, at most `most` of its fixes that outline it, in order. A
    /// trip needs them as via points, or it would have no length.
    pub fn loop_corners(&self, most: usize) -> Vec<&Fix> {
        corners::of_loop(&self.fixes, most)
    }
}

/// Why a file has no track.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct TrackError(String);

/// Reads GPX or NMEA, whichever `text` is. NMEA dates before `earliest` are assumed to come from
/// a receiver whose GPS week number has rolled over, and are corrected.
pub fn read(text: &str, earliest: Option<Time>) -> Result<Vec<Track>, TrackError> {
    let mut nmea = Nmea::new(earliest);
    // A log may start with binary noise that looks like markup, and GPX may quote sentences.
    let is_markup = text.trim_start().starts_with('<');
    let gpx = is_markup.then(|| gpx::read(text));
    if gpx.as_ref().is_none_or(|gpx| gpx.is_err() && !text.contains("<gpx")) {
        let mut fixes: Vec<Fix> = text.bytes().filter_map(|byte| nmea.push(byte)).collect();
        fixes.extend(nmea.finish());
        if !fixes.is_empty() {
            return Ok(vec![Track { name: String::new(), fixes }]);
        }
    }
    gpx.unwrap_or_else(|| {
        Err(TrackError(if text.contains("$G") || text.contains("$BD") {
            "no NMEA sentence has both a fix and the right checksum".into()
        } else {
            "this is neither a GPX file nor an NMEA log".into()
        }))
    })
}
