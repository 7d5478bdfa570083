//! One search, and all that the page shows of it.

use std::collections::HashSet;

use cairnway_core::{Error, OpenError, Router, Settings};
use cairnway_host::track::write_gpx;
use cairnway_host::{Answer, End, Found, Log, Medium, Stats, Watch};
use serde_json::json;

use super::query::Query;
use super::{Content, Refusal, Site, describe, to_json};
use crate::ground::lon_lat;

/// Of a larger search, an even sample is shown.
const MAX_SCANS_SHOWN: usize = 40_000;

/// The answer, what was done for it, and the bytes of the buffer that caches hold.
fn run(site: &Site<'_>, query: &Query) -> Result<(Answer, Log, usize), Refusal> {
    let (device, trip) = (query.device(site)?, query.trip()?);
    let (mut buffer, mut settings) = (vec![0; device.ram_bytes], Settings::default());
    settings.profile = Some(&query.profile);
    settings.expects_conditions = !trip.changes.is_empty();
    let watch = Watch::new(site.image, device.storage.mapped);
    let mut router = match Router::open_with(Medium::Watched(&watch), &mut buffer, &settings) {
        Err(OpenError::OutOfMemory) => {
            let outcome = Err(Error::OutOfMemory.into());
            return Ok((Answer { outcome, stats: Stats::default() }, Log::default(), 0));
        }
        router => router?,
    };
    // Instructions and street names need reads that the figures leave out. So the trip is run once
    // without them, to record its reads and scans, and once with them.
    let mut bare = trip.clone();
    (bare.detailed, *watch.log()) = (false, Log::default());
    let stats = bare.answer(&mut router).stats;
    let mut log = std::mem::take(&mut *watch.log());
    if !device.storage.mapped {
        // The reads for heights come last, and the figures leave those out too.
        log.pages.truncate(stats.total_reads as usize);
    }
    router.clear_route();
    router.reset_usage();
    let cache_bytes = router.usage().ram_bytes.min(stats.ram_bytes);
    Ok((Answer { stats, ..trip.answer(&mut router) }, log, cache_bytes))
}

pub(super) fn route(site: &Site<'_>, query: &Query) -> Result<Content, Refusal> {
    let (Answer { outcome, stats }, log, cache_bytes) = run(site, query)?;
    let (image, profiles) = (&site.opened, &site.contents.profiles);
    let profile = profiles.iter().position(|it| it.name.eq_ignore_ascii_case(&query.profile));
    let profile = profile.ok_or(OpenError::NoSuchProfile)?;
    let atlas = site.atlas(profile);

    let sample = log.scans.iter().step_by(log.scans.len().div_ceil(MAX_SCANS_SHOWN).max(1));
    let scans = sample.filter_map(|&scan| {
        let [lon, lat] = lon_lat(atlas.position(image, scan)?);
        Some((lon, lat, u8::from(scan.is_backward)))
    });
    let mut seen = HashSet::new();
    let pages = log.pages.iter().filter(|&&start| seen.insert(start)).map(|&start| {
        let (kind, corners) = atlas.page(image, (start / image.size.bytes() as u64) as u32);
        let share = start as f64 / site.contents.bytes as f64;
        json!({ "kind": kind, "share": share, "corners": corners.map(|it| it.map(lon_lat)) })
    });
    let failure = outcome.as_ref().err().map(|failure| match failure.error {
        Error::OutOfMemory => "out of memory".into(),
        Error::NoRoute => "no route".into(),
        Error::NoRoadNearby => "no road nearby".into(),
        error => error.to_string(),
    });
    let roadless = match outcome.as_ref().err().and_then(|failure| failure.end) {
        Some(End::At(at)) => Some(lon_lat(at)),
        _ => None,
    };
    let storage = query.device(site)?.storage;
    to_json(&json!({
        "route": outcome.as_ref().ok().map(|found| describe::route(found, query.units)),
        "alternatives": outcome.as_ref().ok().map(|found| describe::alternatives(found, query.units)),
        "failure": failure,
        "no_road_at": roadless,
        "stats": stats,
        "cache_bytes": cache_bytes,
        "modelled_ms": storage.milliseconds(stats.total_reads.into(), stats.total_bytes),
        "scans": scans.collect::<Vec<_>>(),
        "pages": pages.collect::<Vec<_>>(),
    }))
}

/// The route that `query` has chosen, without the others.
pub(super) fn chosen(mut best: Found, query: &Query) -> Result<Found, Refusal> {
    let (others, _) = (std::mem::take(&mut best.alternatives), best.shortfall.take());
    let mut routes = [best].into_iter().chain(others.into_iter().map(|other| other.found));
    routes.nth(query.choice).ok_or_else(|| Refusal::unusable("there is no such alternative"))
}

pub(super) fn gpx(site: &Site<'_>, query: &Query) -> Result<Content, Refusal> {
    let best = run(site, query)?.0.outcome.map_err(|failure| failure.error)?;
    let (found, mut body) = (chosen(best, query)?, Vec::new());
    write_gpx(&mut body, &found, &site.contents.attribution, query.units).map_err(Refusal::bad)?;
    Ok(Content { kind: "application/gpx+xml", body: body.into() })
}
