//! Real courses on real maps. These tests print the figures of docs/courses.md.

use std::fs;
use std::sync::LazyLock;

use cairnway_builder::{Image, Options, Silent};
use cairnway_core::Coordinate;
use cairnway_core::course::Direction;
use cairnway_formats::flat;
use cairnway_host::course::{Listing, Plan, Roads, compose, read_text};
use cairnway_testkit::images::read_map;
use cairnway_testkit::{data_dir, terrain};
use rayon::prelude::*;

use super::relations::{self, length};
use super::ride;

static ANDORRA: LazyLock<Image> = LazyLock::new(|| {
    let mut network = read_map("andorra", &["bike", "foot"]);
    terrain::add_from(&mut network, &data_dir().join("elevation/N42E001.hgt.zip")).unwrap();
    cairnway_builder::build(network, &Options::default(), &Silent).unwrap()
});

static LIECHTENSTEIN: LazyLock<Image> = LazyLock::new(|| {
    let network = read_map("liechtenstein", &["bike", "foot"]);
    cairnway_builder::build(network, &Options::default(), &Silent).unwrap()
});

fn andorra(name: &str) -> Plan {
    let path = data_dir().join(format!("courses/andorra-{name}.gpx"));
    read_text(&fs::read_to_string(path).unwrap()).unwrap()
}

/// Rides each of `plans` with 5 m of noise, once with no wrong turn and once with two.
fn check_rides(title: &str, roads: Roads<'_>, plans: &[Plan]) {
    let one = |(seed, plan): (usize, &Plan)| {
        let course = compose(plan, Some(roads)).unwrap().bytes;
        [0, 2].map(|wrong_turns| {
            let summary = ride(&course, Some(roads), |setup| {
                (setup.mishaps.seed, setup.mishaps.wrong_turns) = (seed as u64, wrong_turns);
                setup.mishaps.positions_only = seed % 2 == 1;
            });
            let totals = summary.course.as_ref().unwrap();
            assert!(summary.arrived && totals.course_share >= 0.9, "{title} {seed}: {summary:?}");
            assert_eq!(
                (summary.wrong_turns, totals.needless_alarms),
                (wrong_turns, 0),
                "{title} {seed}"
            );
            assert!(totals.off_course_alarms >= wrong_turns, "{title} {seed}: {summary:?}");
            (totals.course_m, totals.course_share)
        })
    };
    let rides: Vec<_> = plans.par_iter().enumerate().map(one).collect();
    let least = |kind: usize| rides.iter().map(|ride| ride[kind].1).fold(1.0, f64::min);
    let kilometres = rides.iter().map(|ride| ride[0].0).sum::<f64>() / 1e3;
    println!(
        "{title}: {} rides, {kilometres:.0} km; least share {} and {}",
        rides.len(),
        least(0),
        least(1)
    );
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn the_andorra_courses_are_ridden_to_the_end() {
    for name in ["short", "climb"] {
        let roads = Roads { image: ANDORRA.bytes(), profile: Some("bike") };
        check_rides(name, roads, &vec![andorra(name); 10]);
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn the_loops_of_liechtenstein_are_ridden_to_the_end() {
    for (kind, profile, least) in [("bicycle", "bike", 5), ("hiking", "foot", 20)] {
        let image = LIECHTENSTEIN.bytes();
        let plans: Vec<_> =
            relations::loops(image, kind, profile).into_iter().map(Plan::along).collect();
        assert!(plans.len() >= least, "{} loops", plans.len());
        check_rides(kind, Roads { image, profile: Some(profile) }, &plans);
    }
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn a_course_has_its_own_ascent_or_else_the_maps() {
    let (mut plan, roads) = (andorra("climb"), Roads { image: ANDORRA.bytes(), profile: None });
    let ascent = |plan: &Plan, roads| {
        let file = compose(plan, roads).unwrap().bytes;
        Listing::read(&file, Direction::Forward).unwrap().outline.ascent.unwrap() / 10
    };
    let own = [None, Some(roads)].map(|roads| ascent(&plan, roads));
    plan.drop_heights();
    let by_map = ascent(&plan, Some(roads));
    println!("ascent: {own:?} m by its own heights, {by_map} m by the map's");
    assert!(own.iter().all(|metres| metres.abs_diff(674) < 20) && by_map.abs_diff(674) < 67);
}

/// The point at this share of the way between two others, moved by some metres.
fn between([a, b]: [Coordinate; 2], share: f64, [east, north]: [f64; 2]) -> Coordinate {
    let part = |from: i32, to: i32, metres: f64| {
        from + (f64::from(to - from) * share + metres / flat::METRES_PER_UNIT).round() as i32
    };
    Coordinate {
        lat: part(a.lat, b.lat, north),
        lon: part(a.lon, b.lon, east / flat::longitude_scale(a)),
    }
}

/// The segments of `line` in equal parts of at most `metres`: each one's ends, and a share of it.
fn parts(line: &[Coordinate], metres: f64) -> impl Iterator<Item = ([Coordinate; 2], f64, f64)> {
    line.windows(2).flat_map(move |two| {
        let count = (length(two) / metres).ceil();
        (0..count as u32)
            .map(move |part| ([two[0], two[1]], f64::from(part) / count, length(two) / count))
    })
}

/// The metres of `line` that lie within 1 m of `other`.
fn shared(line: &[Coordinate], other: &[Coordinate]) -> f64 {
    let cell = |at: Coordinate| [at.lat / 2000, at.lon / 2000];
    let mut cells = std::collections::HashMap::<_, Vec<_>>::new();
    for (ends, share, _) in parts(other, 5.0) {
        let [row, column] = cell(between(ends, share, [0.0; 2]));
        (0..9).for_each(|it| {
            cells.entry([row + it / 3 - 1, column + it % 3 - 1]).or_default().push(ends)
        });
    }
    let is_shared = |&(ends, share, metres): &(_, f64, f64)| {
        let at = between(ends, share + metres / 2.0 / length(&ends), [0.0; 2]);
        cells.get(&cell(at)).into_iter().flatten().any(|segment| {
            let [[x, y], [far_x, far_y]] = segment.map(flat::offsets_from(at));
            let (dx, dy) = (far_x - x, far_y - y);
            let share = (-(x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
            (x + share * dx).hypot(y + share * dy) * flat::METRES_PER_UNIT < 1.0
        })
    };
    parts(line, 4.0).filter(is_shared).map(|part| part.2).sum()
}

#[test]
#[ignore = "needs CAIRNWAY_DATA"]
fn a_noisy_course_is_matched_to_the_roads_that_it_was_drawn_along() {
    let pairs = fs::read_to_string(data_dir().join("expected/liechtenstein-bike.csv")).unwrap();
    let ends = |line: &str| {
        let degrees: Vec<f64> = line.split(',').take(4).map(|it| it.parse().unwrap()).collect();
        [0, 2].map(|index| Coordinate::from_degrees(degrees[index], degrees[index + 1]).unwrap())
    };
    let pairs: Vec<_> = pairs.lines().skip(1).take(30).map(ends).collect();
    let image = LIECHTENSTEIN.bytes();
    // The longest spacing leaves only the roads' own bends.
    for (profile, spacing) in [("bike", 5.0), ("bike", 20.0), ("bike", 1e6), ("foot", 10.0)] {
        let one = |(seed, &ends): (usize, _)| {
            let (truth, mut random) = (
                relations::route(image, profile, ends).unwrap(),
                fastrand::Rng::with_seed(seed as u64),
            );
            let noisy = parts(&truth, spacing).map(|(ends, share, _)| {
                let radius = 5.0 * (-2.0 * (1.0 - random.f64()).ln()).sqrt();
                let (east, north) = (std::f64::consts::TAU * random.f64()).sin_cos();
                between(ends, share, [east * radius, north * radius])
            });
            let plan = Plan::along(noisy.chain(truth.last().copied()));
            let file = compose(&plan, Some(Roads { image, profile: Some(profile) })).unwrap().bytes;
            let points = Listing::read(&file, Direction::Forward).unwrap().points;
            let found: Vec<_> = points.iter().map(|point| point.at).collect();
            [shared(&truth, &found), length(&truth).max(length(&found))]
        };
        let add = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        let [right, all] = pairs.par_iter().enumerate().map(one).reduce(|| [0.0; 2], add);
        println!(
            "{profile}, {spacing} m apart: {:.2}% of {:.0} km",
            100.0 * right / all,
            all / 1e3
        );
        assert!(right / all >= 0.98, "{profile}, {spacing} m apart: {}", right / all);
    }
}
