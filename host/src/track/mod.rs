//! Tracks and routes in the files that GPS software exchanges.

mod corners;
mod export;
mod gpx;
mod nmea;

use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{Coordinate, Metres};
use cairnway_formats::flat;
pub use export::write_gpx;

use crate::xml;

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

/// What a file of recordings holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Log {
    /// At least one.
    pub tracks: Vec<Track>,
    /// A sentence for each kind of point that was left out.
    pub unused: Vec<String>,
}

/// The tracks of [`read_log`] alone.
pub fn read(text: &str, earliest: Option<Time>) -> Result<Vec<Track>, TrackError> {
    read_log(text, earliest).map(|log| log.tracks)
}

/// Reads GPX or NMEA, whichever `text` is. NMEA dates before `earliest` are assumed to come from
/// a receiver whose GPS week number has rolled over, and are corrected.
pub fn read_log(text: &str, earliest: Option<Time>) -> Result<Log, TrackError> {
    // A log may start with binary noise that looks like markup, and GPX may quote sentences.
    let root = xml::root(text);
    if root.as_deref() == Some("gpx") {
        return gpx::read(text);
    }
    if let Some(log) = nmea::read(text, earliest) {
        return Ok(log);
    }
    let cause = match root.as_deref() {
        Some("trainingcenterdatabase") => "this is TCX; export the recording as GPX",
        _ if text.trim().is_empty() => "the file is empty",
        _ if text.trim_start().starts_with('<') => return gpx::read(text),
        _ if text.contains("$G") || text.contains("$BD") => {
            "no NMEA sentence has both a fix and the right checksum"
        }
        _ => "this is neither a GPX file nor an NMEA log",
    };
    Err(TrackError(cause.into()))
}

/// The sentence for `count` points that are left out, if there are any.
pub(crate) fn left_out(count: usize, points: &str) -> Option<String> {
    (count > 0).then(|| format!("{points} are left out: {count}"))
}

/// What to call the points that a device records before it knows where it is.
pub(crate) const WITHOUT_FIX: &str = "points that have no fix";

/// The sentence for the points of the `routes` in a GPX file that has a `track`. There is none if
/// both have the same ends, because planners often write one trip in both forms.
pub(crate) fn routes_left_out(
    routes: impl DoubleEndedIterator<Item = Coordinate> + Clone,
    mut track: impl DoubleEndedIterator<Item = Coordinate>,
) -> Option<String> {
    let is_near = |a: Option<Coordinate>, b| {
        a.zip(b).is_some_and(|(a, b)| flat::metres(a, b) <= Metres::FAR.0.into())
    };
    let mut ends = routes.clone();
    let is_same =
        is_near(ends.next(), track.next()) && is_near(ends.next_back(), track.next_back());
    left_out(routes.count(), "it has a track, so the points of its routes").filter(|_| !is_same)
}
