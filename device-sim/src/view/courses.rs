//! The courses that have been dropped on the page.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use cairnway_core::course::Direction;
use cairnway_core::elevation::{Ascent, Climbs, Sample};
use cairnway_host::Elevation;
use cairnway_host::course::{Listing, NamedTurn, is_course, preferred_profiles};
use cairnway_host::wording::Units;
use serde::Deserialize;
use serde_json::{Value, json};

use super::http::{Content, Refusal};
use super::{Site, describe, to_json};

pub(super) const UPLOAD_PATH: &str = "/api/course";
/// The largest file that may be dropped. A day's recording with a fix each second has about 20 MiB.
pub(super) const MAX_UPLOAD: usize = 32 << 20;
const MAX_COURSES: usize = 8;

/// The latest course files, each under an id that follows from its bytes. The newest is last.
#[derive(Default)]
pub(super) struct Courses(Mutex<Vec<(String, Arc<[u8]>)>>);

impl Courses {
    pub(super) fn get(&self, id: &str) -> Result<Arc<[u8]>, Refusal> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let course = all.iter().find(|course| course.0 == id).map(|course| course.1.clone());
        course.ok_or_else(|| Refusal::missing("the server does not have this course"))
    }

    fn add(&self, bytes: Vec<u8>) -> String {
        let mut hasher = DefaultHasher::new();
        bytes.hash(&mut hasher);
        let id = format!("{:016x}", hasher.finish());
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        all.retain(|course| course.0 != id);
        all.push((id.clone(), bytes.into()));
        if all.len() > MAX_COURSES {
            all.remove(0);
        }
        id
    }
}

/// Makes a course file of `file`, and keeps it.
pub(super) fn upload(site: &Site<'_>, file: Vec<u8>) -> Result<Content, Refusal> {
    let (bytes, warnings) = match site.readers {
        Some(readers) if !is_course(&file) => {
            (readers.course)(&file, site.image).map_err(Refusal::unusable)?
        }
        _ => (file, Vec::new()),
    };
    let listing = Listing::read(&bytes, Direction::Forward).map_err(Refusal::unusable)?;
    let profiles = preferred_profiles(&site.contents);
    let suited = profiles.iter().find(|&&name| name == listing.profile).or(profiles.first());
    to_json(&json!({ "id": site.courses.add(bytes), "profile": suited, "warnings": warnings }))
}

pub(super) fn download(site: &Site<'_>, id: &str) -> Result<Content, Refusal> {
    Ok(Content { kind: "application/octet-stream", body: site.courses.get(id)?.to_vec().into() })
}

#[derive(Deserialize)]
pub(super) struct Shown {
    course: String,
    #[serde(default)]
    reverse: bool,
    units: Units,
}

/// A course, with the fields that a route has for the same things.
pub(super) fn list(site: &Site<'_>, shown: &Shown) -> Result<Content, Refusal> {
    let (bytes, units) = (site.courses.get(&shown.course)?, shown.units);
    let direction = if shown.reverse { Direction::Reverse } else { Direction::Forward };
    let listing = Listing::read(&bytes, direction).map_err(Refusal::unusable)?;
    let turn = |turn: &NamedTurn| {
        let mut fields = describe::instruction(&turn.direction, units);
        (fields["text"], fields["words"]) = (turn.text().into(), turn.text().into());
        fields
    };
    let points: Vec<_> = listing.points.iter().map(|point| point.at).collect();
    to_json(&json!({
        "name": listing.name, "bytes": bytes.len(), "profile": listing.profile,
        "matched_share": f64::from(listing.outline.matched) / f64::from(listing.outline.length),
        "distance": units.distance(listing.outline.length.into()), "duration": "",
        "geometry": describe::line(&points),
        "heights": heights(&listing, direction),
        "instructions": listing.turns.iter().map(turn).collect::<Vec<_>>(),
        "waypoints": listing.waypoints,
    }))
}

fn heights(listing: &Listing, direction: Direction) -> Option<Value> {
    let mut climbed = [listing.outline.ascent?, listing.outline.descent?];
    if direction == Direction::Reverse {
        climbed.reverse();
    }
    let samples: Vec<_> =
        listing.points.iter().map(|it| Sample::new(it.along, it.height)).collect();
    let (mut ascent, mut finder, mut climbs) = (Ascent::new(), Climbs::new(), Vec::new());
    for &sample in &samples {
        ascent.add(sample);
        climbs.extend(finder.add(sample));
    }
    climbs.extend(finder.finish());
    let mut report = json!(Elevation { ascent, samples, climbs, point_heights: vec![] }.report());
    // The file's own totals are those that the device and `cairnway course` show.
    [report["ascent_m"], report["descent_m"]] = climbed.map(|it| json!(f64::from(it) / 10.0));
    Some(report)
}
