//! A drive for the page's player. It is seeded, so each request drives it again from the start.

use serde::Deserialize;
use serde_json::json;

use super::query::Query;
use super::{Content, Refusal, Site, to_json};
use crate::drive::{Drive, Event, Memory, Mishaps, Setup, StartError, Tick};
use crate::ground::lon_lat;
use crate::screen::Frame;

/// The player stops after six hours.
const MAX_SECONDS: usize = 6 * 3600;
const MAX_FRAMES: usize = 16;

#[derive(Deserialize)]
pub(super) struct Playback {
    #[serde(flatten)]
    query: Query,
    wrong_turns: bool,
    lost_fixes: bool,
    read_errors: bool,
    /// The seconds to draw.
    #[serde(default)]
    first: usize,
    #[serde(default)]
    frames: usize,
}

impl Playback {
    /// Calls `visit` after each of the first `seconds` ticks.
    fn drive(
        &self,
        site: &Site<'_>,
        seconds: usize,
        visit: &mut dyn FnMut(usize, Tick, &mut Drive<'_>) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        let mishaps = Mishaps {
            wrong_turns: if self.wrong_turns { 2 } else { 0 },
            lost_fixes: if self.lost_fixes { 2 } else { 0 },
            read_errors: if self.read_errors { 0.02 } else { 0.0 },
            ..Mishaps::default()
        };
        let (device, trip) = (&self.query.device(site)?, &self.query.trip()?);
        let (profile, mut memory) = (Some(&*self.query.profile), Memory::default());
        let setup =
            Setup { image: site.image, traffic: None, profile, device, trip, track: None, mishaps };
        let mut drive = Drive::start(&setup, &mut memory).map_err(|error| match error {
            StartError::Open(error) => Refusal::from(error),
            StartError::Traffic(error) => Refusal::bad(error),
            StartError::Trip(failure) => failure.error.into(),
        })?;
        for second in 0..seconds.min(MAX_SECONDS) {
            let Some(tick) = drive.tick()? else { break };
            visit(second, tick, &mut drive)?;
        }
        Ok(())
    }
}

/// What the map shows of each second.
pub(super) fn moments(site: &Site<'_>, playback: &Playback) -> Result<Content, Refusal> {
    let mut moments = Vec::new();
    playback.drive(site, MAX_SECONDS, &mut |_, tick, drive| {
        let is_new = tick.events.iter().any(|event| matches!(event, Event::Route { .. }));
        let route = is_new.then(|| drive.route().iter().copied().map(lon_lat).collect::<Vec<_>>());
        let heights = drive.hills().filter(|_| is_new).map(|hills| hills.outline().report());
        let so_far = drive.summary();
        moments.push(json!({
            "truth": tick.truth.map(lon_lat), "fix": tick.fix.map(|fix| lon_lat(fix.at)),
            "route": route, "reroutes": so_far.reroutes, "ram_bytes": so_far.ram_bytes,
            "heights": heights, "passed_m": f64::from(tick.status.passed.decimetres) / 10.0,
            "reads": so_far.guidance.reads, "modelled_ms": so_far.guidance.modelled_ms,
        }));
        Ok(())
    })?;
    to_json(&moments)
}

/// The screens of some seconds, one below the other.
pub(super) fn sheet(site: &Site<'_>, playback: &Playback) -> Result<Content, Refusal> {
    let (first, mut sheet) = (playback.first, None::<Frame>);
    let end = first.saturating_add(playback.frames.min(MAX_FRAMES));
    playback.drive(site, end, &mut |second, _, drive| {
        if second >= first {
            let frame = drive.draw(playback.query.units)?;
            match &mut sheet {
                Some(sheet) => sheet.append(&frame),
                None => sheet = Some(frame),
            }
        }
        Ok(())
    })?;
    let (sheet, mut body) =
        (sheet.ok_or_else(|| Refusal::missing("the drive is over by then"))?, Vec::new());
    sheet.write_png(&mut body).map_err(Refusal::bad)?;
    Ok(Content { kind: "image/png", body: body.into() })
}
