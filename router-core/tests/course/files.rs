//! Course files: their cursors, damage to them, and the one that a release wrote.

use cairnway_core::course::CourseStage::{Finished, OnCourse};
use cairnway_core::course::{
    Course, CourseError, CoursePoints, Direction, Options, WaypointKind, Waypoints,
};
use cairnway_host::course::{Listing, ListingError, Plan, compose};
use cairnway_testkit::golden;
use cairnway_testkit::late::repeat;

use crate::support::{ONE_PAGE, Ride, at, fixes, open};

/// A course of several groups of pages, with a long straight and many waypoints.
fn long_course() -> Vec<u8> {
    let zigzag = (0..4000).map(|step| at(f64::from(step) * 20.0, f64::from(step % 2) * 15.0));
    let mut plan = Plan::along(zigzag.chain([at(95e3, 9e3)]));
    let waypoint =
        |step| (at(f64::from(step) * 700.0, 40.0), WaypointKind::Other, format!("Post {step}"));
    plan.waypoints = (1..100).map(waypoint).collect();
    compose(&plan, None).unwrap().bytes
}

#[test]
fn a_cursor_starts_anywhere_and_goes_either_way() {
    let (file, cache) = (long_course(), &mut [0; ONE_PAGE]);
    let course = &mut open(&file, cache);
    let [forward, reverse] =
        [Direction::Forward, Direction::Reverse].map(|it| Listing::read(&file, it).unwrap());
    assert!(forward.points.iter().map(|it| it.at).eq(reverse.points.iter().rev().map(|it| it.at)));
    assert_eq!(
        (forward.points.len() as u32, forward.waypoints.len()),
        (forward.outline.points, 99)
    );
    assert!(cairnway_formats::flat::metres(forward.outline.ends[1], at(95e3, 9e3)) < 0.1);

    for (direction, all) in [(Direction::Forward, forward), (Direction::Reverse, reverse)] {
        let on_page_ends = [59, 118, all.points.len() - 1].map(|index| all.points[index].along);
        for from in (0..all.outline.length).step_by(37_337).chain(on_page_ends) {
            let first = all.points.partition_point(|point| point.along <= from) - 1;
            let mut points = CoursePoints::new(course, direction, from);
            for index in first..first + 70 {
                assert_eq!(
                    repeat(|| points.next(course)).unwrap().as_ref(),
                    all.points.get(index),
                    "{from}"
                );
            }
            let mut waypoints = Waypoints::new(course, direction, from);
            let wanted = all.waypoints.iter().map(|it| it.waypoint).find(|it| it.along >= from);
            assert_eq!(repeat(|| waypoints.next(course)).unwrap(), wanted);
        }
    }
}

#[test]
fn damage_anywhere_is_noticed() {
    let file = long_course();
    let read = |bytes: &[u8]| Listing::read(bytes, Direction::Forward).unwrap_err();
    for page in 1..file.len() / 512 {
        let mut damaged = file.clone();
        damaged[page * 512 + page * 37 % 512] ^= 4;
        assert!(matches!(read(&damaged), ListingError::Page(found) if found as usize == page));
    }
    let changed = |byte: usize| [&file[..byte], &[file[byte] ^ 2], &file[byte + 1..]].concat();
    for (bytes, error) in [
        (changed(0), CourseError::NotACourse),
        (changed(8), CourseError::Version(3)),
        (changed(30), CourseError::Corrupt),
        (file[..file.len() - 512].to_vec(), CourseError::Truncated),
        (Vec::new(), CourseError::NotACourse),
    ] {
        assert_eq!(Course::open(&bytes[..], &mut [0; 64]).err(), Some(error));
    }
}

#[test]
fn the_golden_course_still_opens_and_is_followed() {
    let listing = Listing::read(golden::V1.course, Direction::Forward).unwrap();
    let turns: Vec<String> = listing.turns.iter().map(|turn| turn.text()).collect();
    let answers = std::fs::read_to_string(golden::folder(1).join("course.json")).unwrap();
    let answers: serde_json::Value = serde_json::from_str(&answers).unwrap();
    let texts =
        answers["instructions"].as_array().unwrap().iter().map(|it| it["text"].as_str().unwrap());
    assert!(
        turns.len() > 2 && turns.iter().zip(texts).all(|(ours, theirs)| ours.starts_with(theirs))
    );
    assert_eq!(f64::from(listing.outline.length) / 10.0, answers["distance_m"]);
    assert_eq!(f64::from(listing.outline.ascent.unwrap()) / 10.0, answers["ascent_m"]);

    let way: Vec<_> = listing.points.iter().map(|point| point.at).collect();
    let ride = Ride::new(golden::V1.course, Options::default(), &fixes(&way, 4.0, 2));
    assert_eq!(
        (ride.stages(), ride.announced),
        (vec![OnCourse, Finished], vec!["Fountain".to_owned()])
    );
}
