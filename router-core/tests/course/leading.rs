//! Leading to a course along the roads. Every read of the map and of the course is late.

use cairnway_core::course::CourseStage::{Approaching, Finished, OffCourse, OnCourse};
use cairnway_core::course::{CourseNavigator, CourseStage, Options, Rejoin};
use cairnway_core::{Auto, Coordinate};
use cairnway_formats::flat;
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::{Drawing, grid, images};

use crate::matching::{matched, through};
use crate::support::{ONE_PAGE, course, fixes, moved, open};

/// What a navigator did on a ride.
struct Led {
    stages: Vec<CourseStage>,
    /// The points of the last route that it found, and whether that began by turning round.
    route: Vec<Coordinate>,
    turns_round: bool,
    is_leading: bool,
}

fn ride(map: &Drawing, file: &[u8], options: Options, way: &[Coordinate]) -> Led {
    let (image, mut buffer, mut cache) = (images::image(map), vec![0; 32 << 10], [0; ONE_PAGE]);
    let (router, course) =
        (&mut late::open(image.bytes(), &mut buffer, 8 << 10), &mut open(file, &mut cache));
    let mut navigator = CourseNavigator::new(course, Auto::default(), options);
    let mut led =
        Led { stages: Vec::new(), route: Vec::new(), turns_round: false, is_leading: false };
    for fix in fixes(way, 5.0, 2) {
        repeat(|| navigator.update(course, router, &fix).map(drop)).unwrap();
        while navigator.is_busy() {
            if repeat(|| navigator.step(course, router, 4)).unwrap().is_some() {
                let mut ahead = navigator.lead_ahead().unwrap();
                led.route = std::iter::from_fn(|| repeat(|| ahead.next(router)).unwrap()).collect();
                led.turns_round = navigator.must_turn_round();
            }
        }
        led.stages.push(navigator.status().stage);
    }
    led.stages.dedup();
    Led { is_leading: navigator.lead().is_some(), ..led }
}

impl Led {
    fn ends_near(&self, at: Coordinate) -> bool {
        flat::metres(*self.route.last().unwrap(), at) < 30.0
    }
}

#[test]
fn a_traveller_who_is_elsewhere_is_led_to_the_start() {
    let (map, options) = (grid(), Options::default());
    let file = course(&through(&map, "aej"));
    let led = ride(&map, &file, options, &through(&map, "vu"));
    assert!(led.stages == [Approaching] && led.is_leading && led.ends_near(map.at('a')));
    let led = ride(&map, &file, options, &through(&map, "vuaej"));
    assert_eq!((led.stages, led.is_leading), (vec![Approaching, OnCourse, Finished], false));
}

#[test]
fn the_way_to_the_start_of_a_loop_may_run_along_its_end() {
    let map = Drawing::new("\na----b\n\n\n\n\n\n\nd----c\n\ne")
        .scale(100.0)
        .ways("abcda de", "highway=residential");
    let led =
        ride(&map, &course(&through(&map, "abcda")), Options::default(), &through(&map, "edab"));
    assert_eq!(led.stages, [Approaching, OnCourse]);
}

#[test]
fn the_caller_chooses_between_the_best_point_ahead_and_the_point_of_leaving() {
    let (map, mut options) = (grid(), Options::default());
    let (file, way) = (course(&through(&map, "aey")), through(&map, "acrs"));
    let led = ride(&map, &file, options, &way);
    assert!(
        led.stages == [OnCourse, OffCourse]
            && flat::metres(*led.route.last().unwrap(), map.at('t')) < 110.0
    );

    options.rejoin = Rejoin::WhereLeft;
    assert!(ride(&map, &file, options, &way).ends_near(map.at('c')));
    let led = ride(&map, &file, options, &through(&map, "acmcey"));
    assert_eq!(led.stages, [OnCourse, OffCourse, OnCourse, Finished]);
}

#[test]
fn a_point_across_a_river_is_not_the_best() {
    let map = Drawing::new(
        "
        a---b---c-------------------d
            |                       |
            |                       |
            |                       |
            e                       |
        g---------------------------f",
    );
    let map = map.scale(100.0).ways("abcdfg be", "highway=residential");
    let led =
        ride(&map, &course(&through(&map, "adfg")), Options::default(), &through(&map, "abe"));
    assert!(led.ends_near(map.at('b')) && led.turns_round);
}

#[test]
fn a_car_is_led_on_in_its_direction_of_travel() {
    let (map, mut options) = (grid(), Options::default());
    let (file, way) = (
        course(&through(&map, "ae")),
        [through(&map, "ac"), vec![moved(map.at('c'), [0.0, -75.0])]].concat(),
    );
    assert!(ride(&map, &file, options, &way).turns_round);
    options.turns_on_the_spot = false;
    let led = ride(&map, &file, options, &way);
    assert!(!led.turns_round && flat::metres(led.route[1], map.at('h')) < 2.0, "{:?}", led.route);
}

#[test]
fn a_matched_course_works_on_another_build_and_far_from_any_road() {
    let map = grid();
    let file = matched(&map, through(&map, "abcdejoty"), None).bytes;
    let (updated, way) =
        (grid().way("ag", "highway=residential, name=New"), through(&map, "acmcey"));
    for (other, has_route) in [(updated, true), (grid().origin(50.0, 0.0), false)] {
        let led = ride(&other, &file, Options::default(), &way);
        assert_eq!(
            (led.stages, !led.route.is_empty()),
            (vec![OnCourse, OffCourse, OnCourse, Finished], has_route)
        );
    }
}
