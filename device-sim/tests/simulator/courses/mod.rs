//! Simulated rides along courses.

mod real;
mod relations;

use cairnway_core::course::{CourseStage, Direction, Options, Rejoin};
use cairnway_host::Changes;
use cairnway_host::course::{Plan, Roads, compose};
use cairnway_host::wording::Units;
use cairnway_sim::drive::{Device, Mishaps, Ride, RideMemory, RideSetup, Summary};
use cairnway_testkit::{grid, images};

/// A whole ride on the bike computer, which has 64 KiB and a card. `change` may change its setup.
fn ride(course: &[u8], roads: Option<Roads<'_>>, change: impl Fn(&mut RideSetup<'_>)) -> Summary {
    let mut setup = RideSetup {
        course,
        options: Options::default(),
        image: roads.map(|roads| roads.image),
        profile: roads.and_then(|roads| roads.profile),
        changes: &Changes::default(),
        device: &Device::preset("bike-computer").unwrap(),
        track: None,
        from: None,
        mishaps: Mishaps::default(),
    };
    change(&mut setup);
    let mut memory = RideMemory::default();
    let mut ride = Ride::start(&setup, &mut memory).unwrap();
    let mut was_off = false;
    while let Some(tick) = ride.tick().unwrap() {
        let is_off = tick.status.stage == CourseStage::OffCourse;
        if std::mem::replace(&mut was_off, is_off) != is_off {
            ride.draw(Units::Metric).unwrap();
        }
    }
    ride.summary().clone()
}

#[test]
fn a_rider_who_turns_off_is_led_back_with_or_without_a_map() {
    let (map, image) = (grid(), images::image(&grid()));
    let roads = Roads { image: image.bytes(), profile: Some("car") };
    let plan = Plan::along("abcdejotyxwvupkfa".chars().map(|mark| map.at(mark)));
    let course = compose(&plan, Some(roads)).unwrap().bytes;
    for (seed, roads) in (0..).zip([Some(roads), None].repeat(4)) {
        let summary = ride(&course, roads, |setup| {
            (setup.mishaps.seed, setup.mishaps.wrong_turns) = (seed, 2);
            (setup.mishaps.read_errors, setup.options.rejoin) = (0.2, Rejoin::WhereLeft);
            setup.options.direction = (seed >= 4).then_some(Direction::Reverse);
        });
        let totals = summary.course.as_ref().unwrap();
        assert!(summary.arrived && totals.course_share > 0.97, "{summary:?}");
        assert_eq!((summary.wrong_turns, totals.off_course_alarms), (2, 2), "{summary:?}");
        assert_eq!(summary.reroutes > 0, roads.is_some(), "{summary:?}");
    }
}

#[test]
fn the_share_is_that_of_the_part_that_was_ridden() {
    let (map, image) = (grid(), images::image(&grid()));
    let course = compose(&Plan::along("aey".chars().map(|mark| map.at(mark))), None).unwrap().bytes;
    let roads = Some(Roads { image: image.bytes(), profile: Some("car") });
    for (from, share) in [('j', 0.375), ('u', 1.0)] {
        let summary = ride(&course, roads, |setup| setup.from = Some(map.at(from)));
        let found = summary.course.as_ref().unwrap().course_share;
        assert!(summary.arrived && (found - share).abs() < 0.02, "{summary:?}");
    }
}
