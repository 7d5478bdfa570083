//! Loops on drawn and on random maps, measured from their points and against the reference router.

use std::collections::HashSet;
use std::task::Poll;

use cairnway_builder::network::Directed;
use cairnway_core::conditions::{Avoid, Conditions};
use cairnway_core::round_trip::{Loop, RoundTrip};
use cairnway_core::saved::Trip;
use cairnway_core::{
    Auto, Coordinate, Error, Heading, Method, Metres, Points, Router, Snap, Step, Storage, Via,
};
use cairnway_testkit::images::{image, read_drawing};
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::loops::Outline;
use cairnway_testkit::reference::{Position, Reference, WHOLE};
use cairnway_testkit::{Drawing, grid};
use fastrand::Rng;

use crate::support::{RAM, build, drawn_options, on_both, random_options, town, walked_totals};
use crate::turns::assert_legal;

const STREET: &str = "highway=residential";

fn request(metres: u32, seed: u32) -> RoundTrip {
    let mut request = RoundTrip::new(Metres(metres));
    request.seed = seed;
    request
}

fn points<S: Storage>(router: &mut Router<'_, S>) -> Vec<Coordinate> {
    let mut cursor = Points::new(router);
    std::iter::from_fn(|| repeat(|| cursor.next(router)).unwrap()).collect()
}

/// Finds a loop, and checks what is true of every one: it is closed, it is not called the best, and what the
/// core says of it is what its points show.
fn plan<S: Storage>(
    router: &mut Router<'_, S>,
    method: impl Method,
    at: Coordinate,
    request: &RoundTrip,
) -> Result<(Loop, Outline), Error> {
    let start = router.snap(at, &Snap::default())?;
    let found = router.round_trip(method, start, request)?.finish(router)?;
    let line = points(router);
    let outline = Outline::of(&line);
    assert_eq!((line[0], line[line.len() - 1]), (found.start_at, found.start_at));
    assert_eq!((outline.reversals > 0, found.route.exact), (found.turns_round, false), "{line:?}");
    for (ours, theirs) in
        [(found.decimetres, outline.length), (found.repeated_decimetres, outline.repeated)]
    {
        assert!(
            (f64::from(ours) / 10.0 - theirs).abs() <= 0.01 * outline.length,
            "{found:?} {outline:?}"
        );
    }
    Ok((found, outline))
}

#[test]
fn a_grid_gives_loops_of_the_right_length_that_cover_nothing_twice() {
    let (map, mut buffer) = (grid(), vec![0xA5; RAM]);
    let image = image(&map);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    for profile in ["car", "foot"] {
        router.select_profile(profile).unwrap();
        for (seed, (start, metres)) in
            (0..).zip([('m', 600), ('m', 1200), ('a', 800), ('c', 1600), ('x', 1000)])
        {
            let (found, outline) =
                plan(&mut router, Auto::default(), map.at(start), &request(metres, seed)).unwrap();
            assert!(
                outline.fits(metres.into()) && outline.repeated == 0.0 && found.fits(),
                "{start} {metres}: {outline:?}"
            );
            assert!(found.is_right_length() && found.is_varied() && found.caveat().is_none());
        }
    }
}

#[test]
fn the_same_seed_gives_the_same_loop_on_any_storage_and_others_give_others() {
    let (map, mut runs) = (grid(), Vec::new());
    on_both(image(&map).bytes(), RAM, |router| {
        let line = |seed| {
            plan(router, Auto::default(), map.at('m'), &request(800, seed)).unwrap();
            points(router)
        };
        runs.push([1, 2, 3, 4, 5, 1].map(line));
    });
    assert!(runs[0] == runs[1] && runs[0][0] == runs[0][5]);
    assert_eq!(runs[0].iter().collect::<HashSet<_>>().len(), 5);
}

#[test]
fn a_loop_lies_towards_its_heading_or_says_that_it_does_not() {
    let (map, mut buffer) = (grid(), vec![0; RAM]);
    let image = image(&map);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let mut towards = |start, degrees| {
        let mut request = request(600, 1);
        request.heading = Some(Heading(degrees));
        let (found, outline) = plan(&mut router, Auto::default(), map.at(start), &request).unwrap();
        let astray = (outline.bearing - f64::from(degrees) + 540.0) % 360.0 - 180.0;
        (found.is_on_heading(), astray.abs() <= 45.0, found.is_right_length())
    };
    for degrees in [0, 45, 90, 180, 270, 315] {
        assert_eq!(towards('m', degrees), (true, true, true), "{degrees}");
    }
    assert_eq!(towards('a', 315), (false, false, true));
}

/// A ring of 3,000 m with dead ends on every side, of which the one from `a` has a start.
fn ring() -> Drawing {
    let map = Drawing::new(
        "
        .     p     .
        .     |     .
        . b---c---d .
        . |       | .
        . |       e-q
        . |       | .
        . |       | .
        . u       | .
        . |       | .
        . a---g---f .
        . |   |     .
        . s   r     .
        . 1         .
        . t         .",
    );
    map.scale(100.0).ways("aubcdefga cp eq gr ast", STREET)
}

#[test]
fn dead_ends_are_left_out_except_the_one_that_the_start_is_on() {
    let map = ring();
    on_both(image(&map).bytes(), RAM, |router| {
        for (profile, seed) in [("car", 1), ("foot", 2), ("foot", 3)] {
            router.select_profile(profile).unwrap();
            // Going into the dead ends would give the length that is asked for.
            let (found, outline) =
                plan(router, Auto::default(), map.at('1'), &request(4800, seed)).unwrap();
            let figures =
                [outline.length, outline.repeated, outline.stem].map(|it| (it / 10.0).round());
            assert_eq!(figures, [360.0, 30.0, 30.0]);
            assert!(!found.is_right_length() && found.is_varied());
        }
    });
}

#[test]
fn a_start_that_has_a_second_way_out_gets_no_stem() {
    let map = Drawing::new(
        "
        b-------------------c
        |                   |
        |                   |
        |                   |
        |                   |
        |                   |
        |                   |
        |                   |
        |                   |
        |                   |
        a---------j-k-------d
        .         | |
        .         1 |
        .         s-t",
    );
    let map = map.scale(50.0).ways("jabcdkj jstk", STREET);
    on_both(image(&map).bytes(), RAM, |router| {
        for (profile, seed) in ["car", "foot"].into_iter().cycle().zip(0..6) {
            router.select_profile(profile).unwrap();
            let (_, outline) =
                plan(router, Auto::default(), map.at('1'), &request(3200, seed)).unwrap();
            assert!(outline.fits(3200.0) && outline.repeated == 0.0, "{seed}: {outline:?}");
        }
    });
}

#[test]
fn a_length_far_from_any_loop_gives_the_nearest_and_roads_without_a_loop_give_a_u_turn() {
    let (map, mut buffer) = (ring(), vec![0; RAM]);
    let (whole, tree) = (image(&map), image(&Drawing::new("a-b-c\n  d").ways("abc bd", STREET)));
    let mut router = Router::open(whole.bytes(), &mut buffer).unwrap();
    for metres in [0, 300, 100_000, u32::MAX] {
        let (found, outline) =
            plan(&mut router, Auto::default(), map.at('u'), &request(metres, 1)).unwrap();
        assert!(
            (outline.length - 3000.0).abs() < 10.0
                && !found.is_right_length()
                && !found.turns_round,
            "{metres}"
        );
    }
    let mut router = Router::open(tree.bytes(), &mut buffer).unwrap();
    let (found, _) = plan(&mut router, Auto::default(), map.at('b'), &request(200, 1)).unwrap();
    assert!(found.turns_round && !found.fits(), "{found:?}");
}

#[test]
fn a_loop_keeps_off_avoided_roads_where_it_can() {
    let map = Drawing::new("a-b-c-d\n\ne-f-g-h").scale(100.0);
    let map = map.ways("abcd efgh ae bf dh", STREET).way("cg", "highway=residential, toll=yes");
    let (image, mut buffer, mut conditions) = (image(&map), vec![0; RAM], Conditions::default());
    conditions.avoid = Avoid::TOLL;
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    // Both loops of this length pass b, and only the one on the right has no toll.
    let uses_toll = |router: &mut Router<'_, &[u8]>| {
        conditions.totals(router).unwrap().unwrap().avoided_decimetres > 0
    };
    let mut plain_tolls = 0;
    for seed in 0..6 {
        plan(&mut router, Auto::default(), map.at('b'), &request(1200, seed)).unwrap();
        plain_tolls += u32::from(uses_toll(&mut router));
        let (found, _) = plan(&mut router, conditions, map.at('b'), &request(1200, seed)).unwrap();
        assert!(found.is_right_length() && !found.route.uses_avoided && !uses_toll(&mut router));
    }
    assert!(plain_tolls > 0);
}

/// On these maps the lengths have nothing to do with the positions, so the loops are judged by their
/// edges.
#[test]
fn random_towns_give_legal_loops_of_cheapest_legs_whose_figures_are_true() {
    let mut loops = 0;
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let (side, longest_restriction) = (rng.u32(4..=8), 2 + 2 * (seed as usize % 2));
        let network = town::random_of_size(&mut rng, [side * side, side], longest_restriction);
        let (image, mut buffer) = (build(&network, &random_options(&mut rng)), vec![0xA5; RAM]);
        let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
        let from = town::position(&mut rng, &network);
        let start = town::place(&mut router, &network, &image, from);
        let mut request = request(rng.u32(100..2000), seed as u32);
        request.trials = 30;
        let found = match router
            .round_trip(Auto::default(), start, &request)
            .unwrap()
            .finish(&mut router)
        {
            Err(Error::NoRoute) => continue,
            found => found.unwrap(),
        };
        loops += u32::from(!found.turns_round);
        let totals = walked_totals(&mut router);
        assert_eq!(
            (totals.cost, totals.decimetres),
            (found.route.cost, found.decimetres.into()),
            "{seed}"
        );

        // The edge of a shaping point is travelled in two steps, one in each leg.
        let steps: Vec<Step> = router.steps().collect::<Result<_, _>>().unwrap();
        let ways = town::travelled(&network, &image, &steps);
        let is_second_half = |index: usize| index > 0 && steps[index].leg != steps[index - 1].leg;
        let edges: Vec<Directed> =
            (0..ways.len()).filter(|&it| !is_second_half(it)).map(|it| ways[it]).collect();
        assert_legal(&network, 0, &edges);
        assert_eq!(
            edges.windows(2).any(|pair| pair[1] == pair[0].reversed()),
            found.turns_round,
            "{seed}"
        );

        let shaping = (0..ways.len()).filter(|&index| is_second_half(index)).map(|index| {
            let (way, along) = (ways[index], steps[index].from.parts());
            Position::Edge {
                edge: way.edge() as u32,
                fraction: if way.is_backward() { WHOLE - along } else { along },
                backward: Some(way.is_backward()),
            }
        });
        let end = match from {
            Position::Edge { edge, fraction, .. } => {
                Position::Edge { edge, fraction, backward: None }
            }
            junction => junction,
        };
        let corners: Vec<Position> = [from].into_iter().chain(shaping).chain([end]).collect();
        assert_eq!(corners.len(), found.vias().len() + 2, "{seed}");
        // An arrival in a given direction names one copy of its edge, which the reference cannot.
        if longest_restriction == 2 {
            let reference = Reference::new(&network, 0);
            let legs =
                corners.windows(2).map(|pair| reference.cheapest(pair[0], pair[1]).unwrap().cost);
            assert_eq!(legs.sum::<u64>(), found.route.cost.0, "{seed}");
        }
    }
    assert!(loops >= 30, "{loops} loops");
}

#[test]
fn late_and_failed_reads_and_the_smallest_steps_give_the_same_loop() {
    let (map, mut buffer) = (ring().way("sg", STREET), vec![0xA5; RAM]);
    let (image, request) = (image(&map), request(3400, 1));
    let mut prompt = Router::open(image.bytes(), &mut buffer).unwrap();
    let (expected, _) = plan(&mut prompt, Auto::default(), map.at('1'), &request).unwrap();
    let line = points(&mut prompt);
    for (pages, work) in [(1, 1000), (3, 1), (16, 1)] {
        let mut router = late::open(image.bytes(), &mut buffer, pages * 2048);
        router.storage().fails_every = 7;
        let start = repeat(|| router.snap(map.at('1'), &Snap::default())).unwrap();
        let mut search = router.round_trip(Auto::default(), start, &request).unwrap();
        let found = loop {
            let before = router.usage().scans;
            let progress = search.step(&mut router, work);
            assert!(router.usage().scans - before <= work);
            match progress {
                Ok(Poll::Ready(found)) => break found,
                Ok(Poll::Pending) => {}
                Err(error) => assert!(error.is_retryable(), "{error}"),
            }
        };
        assert!(found == expected && points(&mut router) == line, "{pages} pages");
        assert_eq!(search.step(&mut router, 1), Err(Error::Stale));
    }
}

#[test]
fn the_old_route_stays_until_a_loop_is_stored_and_any_buffer_gives_a_loop_or_says_that_it_is_full()
{
    let map = grid();
    let (image, mut outcomes) = (image(&map), HashSet::new());
    for bytes in (512..4096).step_by(128) {
        let mut buffer = vec![0xA5; bytes];
        let Ok(mut router) = Router::open(image.bytes(), &mut buffer) else { continue };
        let Ok(_) = router.route(map.at('g'), map.at('g')) else { continue };
        let (old, start) =
            (points(&mut router), router.snap(map.at('m'), &Snap::default()).unwrap());
        let mut cancelled = router.round_trip(Auto::default(), start, &request(1200, 1)).unwrap();
        (0..40).for_each(|_| assert_eq!(cancelled.step(&mut router, 1), Ok(Poll::Pending)));
        assert_eq!(points(&mut router), old);
        let outcome = plan(&mut router, Auto::default(), map.at('m'), &request(1200, 1));
        assert_eq!(cancelled.step(&mut router, 1), Err(Error::Stale));
        if let Err(error) = outcome {
            assert_eq!((error, points(&mut router)), (Error::OutOfMemory, old));
        }
        outcomes.insert(outcome.is_ok());
    }
    assert_eq!(outcomes, [true, false].into());
}

#[test]
fn a_saved_trip_gives_the_same_loop_again_even_on_another_build() {
    let (map, mut buffer) = (ring(), vec![0; RAM]);
    let (first, second) = (
        image(&map),
        build(&read_drawing(&map.clone().way("pd", "highway=footway"), &["car"]), &drawn_options()),
    );
    let mut router = Router::open(first.bytes(), &mut buffer).unwrap();
    let (found, outline) =
        plan(&mut router, Auto::default(), map.at('1'), &request(3600, 1)).unwrap();
    let (_, bytes) = Trip::save(Some(&Trip::round_trip(&router, &found).unwrap()), [&[], &[]]);
    for (image, is_same_build) in [(&first, true), (&second, false)] {
        let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
        let mut trip = Trip::load([&bytes, &[]]).unwrap().unwrap();
        trip.restore(&mut router).unwrap();
        assert!(trip.is_round_trip() && trip.vias().len() == found.vias().len());
        assert!(trip.vias().iter().all(|via| matches!(via, Via::Stop(_)) == is_same_build));
        let (start, vias) = (trip.destination(), trip.vias());
        router.search(Auto::default(), start, &vias, start).unwrap().finish(&mut router).unwrap();
        let again = Outline::of(&points(&mut router));
        assert!((again.length - outline.length).abs() < 2.0 && again.reversals == 0, "{again:?}");
    }
}
