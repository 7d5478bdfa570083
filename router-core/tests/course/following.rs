//! Following a course with no map. Every fix has 5 m of noise, and every read is late.

use cairnway_core::course::CourseStage::{Approaching, Finished, OffCourse, OnCourse};
use cairnway_core::course::{Course, CourseFollower, Direction, Options, Rejoin, WaypointKind};
use cairnway_core::guidance::{Fix, Time};
use cairnway_core::{Coordinate, Error};
use cairnway_formats::flat;
use cairnway_host::course::{Plan, compose};
use cairnway_testkit::late::{Late, repeat};

use crate::support::{ONE_PAGE, Ride, at, course, fixes, line, moved, noisy, open, paced};

const SQUARE: [(i32, i32); 5] = [(0, 0), (600, 0), (600, 600), (0, 600), (0, 0)];
const HOOK: [(i32, i32); 4] = [(0, 0), (800, 0), (800, 800), (200, 800)];

/// Checks a ride along `way` with and without a course from the receiver, fast and slow.
fn each_ride(course: &[u8], options: Options, way: &[Coordinate], check: impl Fn(&Ride, f64)) {
    for (seed, speed) in [(1, 6.0), (2, 6.0), (3, 2.0), (4, 12.0)] {
        println!("seed {seed}");
        check(&Ride::new(course, options, &fixes(way, speed, seed)), speed);
    }
}

/// Checks that all of `corners` is ridden in order, with no alarm.
fn is_ridden_in_order(corners: &[Coordinate]) {
    each_ride(&course(corners), Options::default(), corners, |ride, speed| {
        assert_eq!(ride.stages(), [OnCourse, Finished]);
        for (second, status) in (0..).zip(&ride.statuses) {
            let error = f64::from(status.passed) / 10.0 - f64::from(second) * speed;
            assert!(error.abs() < 80.0, "{error} m off after {second} s");
        }
        assert!(ride.last().joined_at < 200 && ride.last().remaining == 0);
    });
}

#[test]
fn a_loop_does_not_finish_at_its_start() {
    is_ridden_in_order(&line(&SQUARE));
}

#[test]
fn a_figure_of_eight_goes_straight_over_its_crossing() {
    is_ridden_in_order(&line(&[(0, 0), (400, 400), (400, 0), (0, 400), (0, 0)]));
}

#[test]
fn an_out_and_back_ride_turns_onto_its_second_half() {
    is_ridden_in_order(&line(&[(0, 0), (500, 0), (500, 300), (500, 0), (0, 0)]));
    is_ridden_in_order(&line(&[(0, 0), (300, 0), (300, 120), (300, 0), (700, 0)]));
}

#[test]
fn each_lap_is_ridden_in_turn() {
    let lap = [(100, 0), (100, 100), (0, 100), (0, 0)];
    is_ridden_in_order(&line(&[&[(0, 0)], &lap.repeat(5)[..]].concat()));
}

#[test]
fn hairpins_that_lie_close_together_are_not_skipped() {
    let bends =
        (0..6).flat_map(|row| [(200 * (row % 2), 14 * row), (200 * ((row + 1) % 2), 14 * row)]);
    is_ridden_in_order(&line(&bends.collect::<Vec<_>>()));
}

#[test]
fn a_course_may_cross_longitude_180_or_lie_far_north() {
    for (lat, lon) in [(-16.8, 179.998), (82.0, 10.0)] {
        let origin = Coordinate::from_degrees(lat, lon).unwrap();
        is_ridden_in_order(&HOOK.map(|(east, north)| moved(origin, [east.into(), north.into()])));
    }
}

#[test]
fn a_recorded_line_that_zigzags_is_followed() {
    let (way, random) = (line(&HOOK), &mut fastrand::Rng::with_seed(9));
    let recorded: Vec<_> =
        paced(&way, 4.0).iter().map(|point| noisy(point.0, 3.0, random)).collect();
    each_ride(&course(&recorded), Options::default(), &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, Finished]);
    });
}

#[test]
fn fixes_that_are_far_apart_miss_nothing() {
    let (way, file) = (line(&SQUARE), course(&line(&SQUARE)));
    let sparse: Vec<Fix> =
        fixes(&[&way[..], &way[1..2]].concat(), 7.0, 1).into_iter().step_by(15).collect();
    let ride = Ride::new(&file, Options::default(), &sparse);
    assert_eq!((&ride.stages()[..2], ride.last().laps), (&[OnCourse, Finished][..], 1));

    // A recording from which a part was cut out has not ridden that part.
    let cut = [fixes(&way[..2], 6.0, 1), fixes(&way[3..], 6.0, 1)].concat();
    let timed = |(second, mut fix): (i64, Fix)| {
        fix.time = Some(Time(second * 1000));
        fix
    };
    let ride = Ride::new(&file, Options::default(), &(0..).zip(cut).map(timed).collect::<Vec<_>>());
    assert!(ride.last().stage == Finished && ride.last().joined_at > 17_000, "{:?}", ride.last());

    let mut tunnel = fixes(&way, 6.0, 2);
    tunnel.drain(60..260);
    let ride = Ride::new(&file, Options::default(), &tunnel);
    assert_eq!((ride.stages(), ride.last().joined_at < 200), (vec![OnCourse, Finished], true));
}

#[test]
fn a_rest_and_a_wild_fix_raise_no_alarm() {
    let (way, random) = (line(&HOOK), &mut fastrand::Rng::with_seed(5));
    let mut fixes = fixes(&way, 5.0, 1);
    fixes[40].at = at(200.0, 500.0);
    fixes.splice(100..100, (0..600).map(|_| Fix::new(noisy(at(500.0, 0.0), 5.0, random))));
    assert_eq!(Ride::new(&course(&way), Options::default(), &fixes).stages(), [OnCourse, Finished]);
}

#[test]
fn a_ride_may_start_part_of_the_way_along() {
    let way = line(&[(600, 300), (600, 600), (0, 600), (0, 0)]);
    each_ride(&course(&line(&SQUARE)), Options::default(), &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, Finished]);
        assert!(ride.last().joined_at.abs_diff(9000) < 200);
    });
    // On the way back of an out-and-back ride, only the direction tells the two passes apart.
    let file = course(&line(&[(0, 0), (1000, 0), (0, 0)]));
    each_ride(&file, Options::default(), &line(&[(600, 0), (0, 0)]), |ride, _| {
        assert_eq!(
            (ride.stages(), ride.last().direction),
            (vec![OnCourse, Finished], Direction::Forward)
        );
    });
}

#[test]
fn a_traveller_who_must_ride_the_whole_course_is_led_to_its_start() {
    let mut options = Options::default();
    options.joins_anywhere = false;
    let way = line(&[(600, 300), (600, 600), (0, 600), (0, 0), (600, 0)]);
    each_ride(&course(&line(&SQUARE)), options, &way, |ride, _| {
        assert_eq!(ride.stages(), [Approaching, OnCourse]);
        assert_eq!(ride.statuses[5].target.unwrap().at, at(0.0, 0.0));
        assert!(ride.last().passed.abs_diff(6000) < 200);
    });
}

#[test]
fn setting_off_just_before_the_start_of_a_loop_does_not_finish_it() {
    let way = line(&[&[(0, 120)], &SQUARE[..]].concat());
    each_ride(&course(&line(&SQUARE)), Options::default(), &way, |ride, speed| {
        let finish = ride.statuses.iter().position(|status| status.stage == Finished).unwrap();
        assert!(finish as f64 * speed > 2400.0 && !ride.stages().contains(&OffCourse));
    });
}

#[test]
fn a_course_is_ridden_in_reverse_when_asked_or_when_the_traveller_does() {
    for (corners, direction) in
        [&HOOK[..], &SQUARE].into_iter().flat_map(|it| [(it, None), (it, Some(Direction::Reverse))])
    {
        let (mut way, mut options) = (line(corners), Options::default());
        let file = course(&way);
        way.reverse();
        options.direction = direction;
        each_ride(&file, options, &way, |ride, _| {
            assert!(!ride.stages().contains(&OffCourse), "{:?}", ride.stages());
            assert_eq!((ride.last().stage, ride.last().direction), (Finished, Direction::Reverse));
            assert!(ride.last().joined_at < 1000, "{}", ride.last().joined_at);
        });
    }
}

#[test]
fn a_loop_with_a_shared_stem_may_be_ridden_either_way() {
    let corners = [(0, -500), (0, 0), (600, 0), (600, 600), (-300, 600), (0, 0), (0, -500)];
    let mut way = line(&corners);
    let file = course(&way);
    way.reverse();
    each_ride(&file, Options::default(), &way, |ride, _| {
        assert_eq!((ride.last().stage, ride.last().direction), (Finished, Direction::Reverse));
    });
}

#[test]
fn going_on_round_a_loop_counts_laps() {
    let way = line(&[&SQUARE[..], &SQUARE[1..]].concat());
    each_ride(&course(&line(&SQUARE)), Options::default(), &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, Finished, OnCourse, Finished]);
        assert_eq!(ride.last().laps, 2);
    });
}

#[test]
fn turning_round_is_the_wrong_way() {
    let way = line(&[(0, 0), (500, 0), (250, 0), (800, 0), (800, 800), (200, 800)]);
    each_ride(&course(&line(&HOOK)), Options::default(), &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, OffCourse, OnCourse, Finished]);
        assert!(ride.statuses.iter().any(|status| status.is_wrong_way));
        assert!(ride.last().joined_at < 200);
    });
}

#[test]
fn a_missed_turn_leads_back_and_skips_nothing() {
    let way = line(&[(0, 0), (1000, 0), (800, 0), (800, 800), (200, 800)]);
    each_ride(&course(&line(&HOOK)), Options::default(), &way, |ride, speed| {
        assert_eq!(ride.stages(), [OnCourse, OffCourse, OnCourse, Finished]);
        let alarm = ride.statuses.iter().position(|status| status.stage == OffCourse).unwrap();
        assert!(alarm as f64 * speed < 800.0 + 45.0 + 4.0 * speed, "{alarm}");
        let target = ride.statuses[(1000.0 / speed) as usize].target.unwrap();
        assert!(
            flat::metres(target.at, at(800.0, 0.0)) < 30.0 && target.bearing.0.abs_diff(270) < 15
        );
        assert!(ride.last().joined_at < 200);
    });
}

#[test]
fn a_short_cut_is_joined_ahead_unless_the_rules_forbid_it() {
    let (file, way) =
        (course(&line(&HOOK)), line(&[(0, 0), (400, 0), (800, 400), (800, 800), (200, 800)]));
    each_ride(&file, Options::default(), &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, OffCourse, OnCourse, Finished]);
        assert!(ride.last().joined_at.abs_diff(12_000) < 600, "{}", ride.last().joined_at);
    });
    let mut options = Options::default();
    options.rejoin = Rejoin::WhereLeft;
    each_ride(&file, options, &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, OffCourse]);
        assert!(flat::metres(ride.last().target.unwrap().at, at(400.0, 0.0)) < 35.0);
    });
}

#[test]
fn crossing_a_later_part_of_the_course_skips_nothing() {
    let corners = [(0, 0), (1500, 0), (1500, 150), (0, 150)];
    let way = line(&[(0, 0), (300, 0), (300, 260), (300, 0), (1500, 0), (1500, 150), (0, 150)]);
    each_ride(&course(&line(&corners)), Options::default(), &way, |ride, _| {
        assert_eq!(ride.stages(), [OnCourse, OffCourse, OnCourse, Finished]);
        assert!(ride.last().joined_at < 200);
    });
}

#[test]
fn waypoints_are_announced_once_on_each_pass_and_in_order() {
    let mut way = line(&[&SQUARE[..], &SQUARE[1..]].concat());
    let mut plan = Plan::along(way.iter().copied());
    for (east, north, name) in
        [(300.0, 620.0, "Hut"), (590.0, 100.0, "Tap"), (590.0, 102.0, "Bench"), (9e3, 0.0, "Far")]
    {
        plan.waypoints.push((at(east, north), WaypointKind::Water, name.into()));
    }
    let composed = compose(&plan, None).unwrap();
    assert_eq!(composed.waypoints_far_away, 1);
    each_ride(&composed.bytes, Options::default(), &way, |ride, _| {
        assert_eq!(ride.announced, ["Tap", "Bench", "Hut"].repeat(2));
        let first = ride.statuses[0].waypoint.unwrap();
        assert!(first.along.abs_diff(7000) < 20 && first.aside.abs_diff(100) < 5, "{first:?}");
    });
    way.reverse();
    let ride = Ride::new(&composed.bytes, Options::default(), &fixes(&way, 6.0, 2));
    assert_eq!(ride.announced, ["Hut", "Bench", "Tap"].repeat(2));
}

#[test]
fn the_ascent_that_remains_and_the_next_climb_are_right_in_both_directions() {
    // Flat for 1 km, up 100 m in 2 km, and down 40 m in 1 km, with a ripple of a metre.
    let mut way: Vec<_> = (0..=400).map(|step| at(f64::from(step) * 10.0, 0.0)).collect();
    let mut plan = Plan::along(way.iter().copied());
    for (step, point) in (0..).zip(&mut plan.points) {
        point.height =
            Some(5000 + 5 * (step - 100).clamp(0, 200) - 4 * (step - 300).max(0) + step % 2 * 10);
    }
    let file = compose(&plan, None).unwrap().bytes;
    let ride = Ride::new(&file, Options::default(), &fixes(&way, 10.0, 2));
    for (second, ascent, descent) in [(50, 1000, 400), (200, 500, 400), (350, 0, 200), (400, 0, 0)]
    {
        let status = ride.statuses[second];
        assert!(status.ascent_left.unwrap().abs_diff(ascent) < 40, "{status:?}");
        assert!(status.descent_left.unwrap().abs_diff(descent) < 40, "{status:?}");
    }
    let climb = ride.statuses[50].climb.unwrap();
    assert!(
        climb.start.abs_diff(10_000) < 300 && climb.grade_permille().abs_diff(50) < 2,
        "{climb:?}"
    );
    assert!(
        ride.statuses[200].height.unwrap().abs_diff(5500) < 25
            && ride.statuses[350].climb.is_none()
    );

    way.reverse();
    let status = Ride::new(&file, Options::default(), &fixes(&way, 10.0, 2)).statuses[50];
    assert!(
        status.ascent_left.unwrap().abs_diff(200) < 40
            && status.descent_left.unwrap().abs_diff(1000) < 40
    );
    assert!(status.climb.unwrap().end().abs_diff(10_000) < 300, "{status:?}");
}

#[test]
fn a_thousand_kilometres_take_no_more_memory_and_few_reads() {
    let point = |step: u32| at(f64::from(step) * 4.0, 1500.0 * (f64::from(step) / 300.0).sin());
    let points: Vec<_> = (0..200_000).map(point).collect();
    let (file, cache) = (course(&points), &mut [0; 4 * ONE_PAGE]);
    let course = &mut Course::open(Late::new(&file[..]), cache).unwrap();
    course.storage().delay = 0;
    assert!(course.outline().length > 10_000_000 && file.len() < 9 * points.len() + 20_000);
    let mut follower = CourseFollower::new(course, Options::default());
    let mut reads = Vec::new();
    for fix in fixes(&points[199_000..], 8.0, 1) {
        repeat(|| follower.update(course, &fix).map(drop)).unwrap();
        while follower.is_busy() {
            let before = course.storage().reads;
            repeat(|| follower.step(course, 4)).unwrap();
            assert!(course.storage().reads - before <= 10);
        }
        reads.push(course.storage().reads);
    }
    assert_eq!(follower.status().stage, Finished);
    // The first fix reads the index. The rest read each page of the line about once.
    assert!(reads[0] < 125 && reads[reads.len() - 1] < 300, "{reads:?}");
}

#[test]
fn a_follower_refuses_another_course() {
    let [first, second] = [&SQUARE[..], &HOOK].map(|corners| course(&line(corners)));
    let mut follower = CourseFollower::new(&open(&first, &mut [0; ONE_PAGE]), Options::default());
    let outcome =
        follower.update(&mut open(&second, &mut [0; ONE_PAGE]), &Fix::new(at(0.0, 0.0))).err();
    assert_eq!(outcome, Some(Error::Stale));
}
