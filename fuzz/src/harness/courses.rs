//! The readers of planned courses, and the follower on a course file with malformed content.

use cairnway_core::course::{
    Course, CourseFollower, CourseStage, Direction, Import, Options, Rejoin, Task,
};
use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{Coordinate, SECTOR};
use cairnway_formats::course::Header;
use cairnway_formats::page::BuildId;
use cairnway_host::Medium;
use cairnway_host::course::{Listing, Roads, compose, is_fit, read_fit, read_text};
use cairnway_testkit::golden::V1;
use zerocopy::FromBytes;

use super::script::{Script, reseal};

/// A few wild points make a course of thousands of pages, which only takes time.
const MOST_PAGES: usize = 200;

/// The course file that a device makes of `gpx`.
fn import(gpx: &[u8]) -> Option<Vec<u8>> {
    let (mut waypoints, mut file) = ([0; 300], Vec::new());
    let mut import = Import::new(&mut waypoints);
    loop {
        match import.task() {
            Task::Read(offset) => import.feed(&gpx[offset as usize..]).ok()?,
            Task::Write(offset, page) => {
                file.resize(file.len().max(offset as usize + SECTOR), 0);
                file[offset as usize..][..SECTOR].copy_from_slice(page);
                import.written().ok().filter(|()| file.len() < MOST_PAGES * SECTOR)?;
            }
            Task::Height(_) => unreachable!("no heights were offered"),
            Task::Done(_) => return Some(file),
        }
    }
}

/// Reads GPX, TCX or FIT, on the device and on the desktop, and matches it to the golden map. Every
/// file that is made must be valid.
pub fn plan(input: &[u8]) -> bool {
    let mut bytes = input.to_vec();
    let plan = if is_fit(input) {
        // A fuzzer would seldom find the checksum.
        let shift = |crc: u16, _| crc >> 1 ^ if crc & 1 == 1 { 0xA001 } else { 0 };
        let (content, stored) = bytes.split_last_chunk_mut::<2>().unwrap();
        *stored = content
            .iter()
            .fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte), shift))
            .to_le_bytes();
        read_fit(&bytes)
    } else {
        read_text(&String::from_utf8_lossy(input))
    };
    let composed = plan.ok().and_then(|plan| {
        let is_near = |at: Coordinate| cairnway_formats::flat::metres(at, plan.points[0].at) < 20e3;
        let roads = Roads { image: V1.map, profile: None };
        plan.points
            .iter()
            .all(|point| is_near(point.at))
            .then(|| compose(&plan, Some(roads)).ok())?
    });
    for file in import(input).iter().chain(composed.as_ref().map(|composed| &composed.bytes)) {
        for direction in [Direction::Forward, Direction::Reverse] {
            let listing = Listing::read(file, direction).unwrap();
            assert_eq!(listing.points.last().unwrap().along, listing.outline.length);
        }
    }
    composed.is_some()
}

/// Follows the golden course, with content that no checksum rejects, and with any fixes.
pub fn course(input: &[u8]) -> bool {
    let (mut script, mut options) = (Script(input), Options::default());
    let choices = script.byte();
    let has = |bit: u8| choices >> bit & 1 == 1;
    (options.direction, options.joins_anywhere) = (has(0).then_some(Direction::Reverse), !has(1));
    options.rejoin = if has(2) { Rejoin::WhereLeft } else { Rejoin::Ahead };
    let patches = script.below(16);
    let mut bytes = script.patched(V1.course, patches);
    let id = Header::read_from_prefix(&bytes).map_or(0, |(header, _)| header.id.get());
    reseal(&mut bytes, BuildId(id));
    let _ = Listing::read(&bytes, options.direction.unwrap_or_default());

    let mut cache = [0; 600];
    let Ok(course) = &mut Course::open(Medium::Sectors(&bytes), &mut cache) else { return false };
    let mut follower = CourseFollower::new(course, options);
    for (second, point) in (0..).zip(Listing::read(V1.course, Direction::Forward).unwrap().points) {
        let mut aside = || i32::from(script.byte() as i8) << if has(3) { 20 } else { 6 };
        let mut fix =
            Fix::new(Coordinate { lat: point.at.lat + aside(), lon: point.at.lon + aside() });
        fix.time = has(4).then_some(Time(second << (choices % 40)));
        let _ = follower.update(course, &fix);
        while follower.is_busy() && follower.step(course, 4).is_ok() {}
        while let Ok(Some(waypoint)) = follower.reached(course) {
            let _ = course.label(waypoint.label);
        }
        let _ = follower.ahead(course).next(course);
    }
    follower.status().stage == CourseStage::Finished
}
