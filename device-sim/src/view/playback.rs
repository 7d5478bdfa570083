//! A whole drive in one answer, and its screens in sheets. Each request drives it from the start.
//!
//! These routes suit a script. The page itself asks [`live`](super::live) for one frame at a time.

use cairnway_host::ElevationReport;
use serde::{Deserialize, Serialize};

use super::journey::Script;
use super::{Content, Refusal, Site, to_json};
use crate::ground::lon_lat;
use crate::screen::Frame;

/// The longest drive that is given in one answer, which then has about 50 MB.
const MAX_HOURS: usize = 72;
const MAX_FRAMES: usize = 16;

#[derive(Deserialize)]
pub(super) struct Playback {
    #[serde(flatten)]
    script: Script,
    /// The seconds to draw.
    #[serde(default)]
    first: usize,
    #[serde(default)]
    frames: usize,
}

/// What the map shows of one second.
#[derive(Serialize)]
struct Moment {
    truth: Option<[f64; 2]>,
    fix: Option<[f64; 2]>,
    /// Given when it is new, and so are its heights.
    route: Option<Vec<[f64; 2]>>,
    heights: Option<Box<ElevationReport>>,
    passed_m: f64,
    reroutes: u32,
    ram_bytes: usize,
    reads: u64,
    modelled_ms: f64,
}

pub(super) fn moments(site: &Site<'_>, playback: &Playback) -> Result<Content, Refusal> {
    playback.script.play(site, |journey| {
        let mut moments = Vec::new();
        while let Some(second) = journey.tick()? {
            if moments.len() == MAX_HOURS * 3600 {
                return Err(Refusal::unusable(format!(
                    "the drive takes over {MAX_HOURS} hours; /api/frame gives it a second at a time"
                )));
            }
            let route = second.has_new_route().then(|| journey.route()).flatten();
            let ((points, heights), so_far) = (route.unzip(), journey.summary());
            moments.push(Moment {
                truth: second.truth.map(lon_lat),
                fix: second.fix.map(lon_lat),
                route: points.map(|points| points.iter().copied().map(lon_lat).collect()),
                heights: heights.flatten().map(Box::new),
                passed_m: f64::from(second.passed) / 10.0,
                reroutes: so_far.reroutes,
                ram_bytes: so_far.ram_bytes,
                reads: so_far.guidance.reads,
                modelled_ms: so_far.guidance.modelled_ms,
            });
        }
        to_json(&moments)
    })
}

/// The screens of some seconds, one below the other.
pub(super) fn sheet(site: &Site<'_>, playback: &Playback) -> Result<Content, Refusal> {
    let (Playback { script, first, frames }, mut sheet) = (playback, None::<Frame>);
    script.play(site, |journey| {
        for second in 0..first.saturating_add(MAX_FRAMES.min(*frames)) {
            if journey.tick()?.is_none() {
                break;
            } else if second >= *first {
                let frame = journey.draw(script.query.units)?;
                match &mut sheet {
                    Some(sheet) => sheet.append(&frame),
                    None => sheet = Some(frame),
                }
            }
        }
        Ok(())
    })?;
    let (sheet, mut body) =
        (sheet.ok_or_else(|| Refusal::missing("the drive is over by then"))?, Vec::new());
    sheet.write_png(&mut body).map_err(Refusal::bad)?;
    Ok(Content { kind: "image/png", body: body.into() })
}
