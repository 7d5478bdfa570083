//! Matching a course to the roads.

use cairnway_core::Coordinate;
use cairnway_core::course::Direction;
use cairnway_formats::flat;
use cairnway_host::course::{Composed, Listing, Plan, Roads, compose};
use cairnway_testkit::{Drawing, grid, images};

use crate::support::{moved, noisy, paced};

pub fn through(drawing: &Drawing, marks: &str) -> Vec<Coordinate> {
    marks.chars().map(|mark| drawing.at(mark)).collect()
}

pub fn matched(drawing: &Drawing, points: Vec<Coordinate>, profile: Option<&str>) -> Composed {
    let image = images::image(drawing);
    compose(&Plan::along(points), Some(Roads { image: image.bytes(), profile })).unwrap()
}

fn dense(corners: &[Coordinate], noise: f64) -> Vec<Coordinate> {
    let random = &mut fastrand::Rng::with_seed(3);
    paced(corners, 10.0).iter().map(|point| noisy(point.0, noise, random)).collect()
}

fn turns(composed: &Composed, direction: Direction) -> Vec<String> {
    let turns = Listing::read(&composed.bytes, direction).unwrap().turns;
    turns
        .iter()
        .map(|it| {
            format!(
                "{} {}",
                (it.direction.instruction.start.decimetres + 250) / 500 * 50,
                it.text()
            )
        })
        .collect()
}

#[test]
fn a_noisy_line_gets_the_turns_and_the_names_of_its_roads_in_both_directions() {
    let map = grid();
    let composed = matched(&map, dense(&through(&map, "acmoy"), 5.0), None);
    let forward =
        ["200 Turn right onto chmrw", "400 Turn left onto klmno", "600 Turn right onto ejoty"];
    let reverse =
        ["200 Turn left onto klmno", "400 Turn right onto chmrw", "600 Turn left onto abcde"];
    assert_eq!(turns(&composed, Direction::Forward), forward);
    assert_eq!(turns(&composed, Direction::Reverse), reverse);
    let outline = Listing::read(&composed.bytes, Direction::Forward).unwrap().outline;
    assert!(
        outline.matched == outline.length && outline.length.abs_diff(8000) < 200,
        "{outline:?}"
    );
}

#[test]
fn a_detour_that_was_planned_is_kept() {
    let map = grid();
    let composed = matched(&map, dense(&through(&map, "klgfkn"), 5.0), None);
    let length = Listing::read(&composed.bytes, Direction::Forward).unwrap().outline.length;
    assert!(length.abs_diff(7000) < 200, "{length}");
}

#[test]
fn an_out_and_back_spur_has_its_u_turn() {
    let map = Drawing::new("\na-----b-----c\n\n\n\n      1\n\n      d")
        .way("abc", "highway=residential, name=High")
        .way("bd", "highway=residential, name=Spur");
    let composed = matched(&map, dense(&through(&map, "ab1bc"), 2.0), None);
    let wanted =
        ["150 Turn right onto Spur", "250 Make a U-turn onto Spur", "350 Turn right onto High"];
    assert_eq!(turns(&composed, Direction::Forward), wanted);
}

#[test]
fn a_part_that_is_off_the_roads_stays_a_plain_line() {
    let map = Drawing::new("\na-------b-------c\n\n\n\n        1\n\n\n\nd-------e-------f");
    let map = map
        .way("abc", "highway=residential, name=North")
        .way("def", "highway=residential, name=South")
        .way("cf", "highway=residential");
    let aside = moved(map.at('1'), [10.0, 0.0]);
    let composed = matched(
        &map,
        dense(&[map.at('a'), map.at('b'), aside, map.at('e'), map.at('d')], 0.0),
        None,
    );
    let listing = Listing::read(&composed.bytes, Direction::Forward).unwrap();
    assert!(
        listing.outline.matched.abs_diff(4000) < 200 && listing.outline.length.abs_diff(6000) < 200
    );
    assert!(listing.points.iter().any(|point| flat::metres(point.at, aside) < 6.0));
    let wanted = ["200 Turn right, off the map's roads", "400 Turn right onto South"];
    assert_eq!(turns(&composed, Direction::Forward), wanted);

    let elsewhere =
        matched(&map, through(&map, "ab").iter().map(|&at| moved(at, [0.0, 5e4])).collect(), None);
    assert_eq!(Listing::read(&elsewhere.bytes, Direction::Forward).unwrap().outline.matched, 0);
}

#[test]
fn the_few_points_of_a_route_are_joined_along_the_roads() {
    let map =
        Drawing::new("\na-------b\n\n\n\n\n        c-------d").way("abcd", "highway=residential");
    let listing =
        Listing::read(&matched(&map, through(&map, "ad"), None).bytes, Direction::Forward).unwrap();
    assert!(
        listing.outline.length.abs_diff(5250) < 20 && listing.points.len() == 4,
        "{:?}",
        listing.outline
    );
}

#[test]
fn a_course_keeps_to_roads_that_are_closed_and_says_so() {
    let map = Drawing::new("\na-------b-------c\n\n\n\n        d")
        .way("abc", "highway=residential, oneway=yes, name=High")
        .way("db", "highway=footway, name=Alley");
    let points = dense(&through(&map, "dba"), 1.0);
    let by_car = matched(&map, points.clone(), Some("car"));
    assert!((by_car.closed_m - 300.0).abs() < 10.0, "{}", by_car.closed_m);
    assert_eq!(turns(&by_car, Direction::Forward), ["100 Turn left onto High"]);
    let suited = matched(&map, points, None);
    assert_eq!((&*suited.profile, suited.closed_m), ("foot", 0.0));
}
