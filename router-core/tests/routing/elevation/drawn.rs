//! The heights along routes on small maps, over made-up ground.

use cairnway_builder::Image;
use cairnway_core::elevation::{Heights, Sample};
use cairnway_core::{Auto, Coordinate, Error, Router, Snap, Storage};
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::terrain::{self, GeoTiff, Ground};
use cairnway_testkit::{Drawing, images};

use crate::support::{RAM, build, drawn_options, on_both};

/// The metres east of the origin of a drawing.
fn east(at: Coordinate) -> f64 {
    (at.lon_degrees() - 9.0) * 78_627.0
}

fn rolling(at: Coordinate) -> f64 {
    300.0 + 40.0 * (east(at) / 200.0).sin() + (at.lat_degrees() - 45.0) * 5000.0
}

fn image(map: &Drawing, profiles: &[&str], ground: Ground<'_>) -> Image {
    let mut network = images::read_drawing(map, profiles);
    terrain::add(&mut network, &[("a.tif", &GeoTiff::round_drawing().bytes(ground))]).unwrap();
    let mut options = drawn_options();
    options.page_bytes = 512;
    build(&network, &options)
}

fn route<S: Storage>(router: &mut Router<'_, S>, map: &Drawing, ends: [char; 2]) -> Vec<Sample> {
    let [from, to] = ends.map(|end| repeat(|| router.snap(map.at(end), &Snap::default())).unwrap());
    let mut search = router.search(Auto::default(), from, &[], to).unwrap();
    repeat(|| search.finish(router)).unwrap();
    let mut heights = Heights::new(router);
    let samples: Vec<_> = std::iter::from_fn(|| repeat(|| heights.next(router)).unwrap()).collect();
    let ends = [from, to].map(|place| repeat(|| router.height(&place)).unwrap());
    assert_eq!([samples[0].height, samples[samples.len() - 1].height], ends);
    samples
}

/// The metres of height at `metres` along a profile.
fn height(samples: &[Sample], metres: u32) -> Option<f64> {
    let pair = samples.windows(2).find(|pair| pair[1].distance >= metres * 10).unwrap();
    pair[0].height_towards(pair[1], metres * 10).map(|it| f64::from(it) / 10.0)
}

#[test]
fn the_profile_follows_the_ground_in_both_directions_and_from_within_an_edge() {
    let map = Drawing::new("a--1----b-----c---2--d").scale(100.0);
    let map = map.way("ab", "highway=track").way("cb", "highway=path").way("cd", "highway=track");
    on_both(image(&map, &["foot"], &rolling).bytes(), RAM, |router| {
        let (there, back) = (route(router, &map, ['1', '2']), route(router, &map, ['2', '1']));
        let length = router.totals().unwrap().decimetres as u32;
        assert_eq!([there[0].distance, back[back.len() - 1].distance], [0, length]);
        assert!(there.windows(2).all(|pair| pair[0].distance < pair[1].distance));
        assert!(there.iter().map(|it| it.height).eq(back.iter().rev().map(|it| it.height)));
        for metres in (0..1490).step_by(10) {
            let truth = 300.0 + 40.0 * (f64::from(300 + metres) / 200.0).sin();
            assert!((height(&there, metres).unwrap() - truth).abs() < 2.0, "at {metres} m");
        }
        assert_eq!(route(router, &map, ['1', '1']), there[..1]);

        let mut stale = Heights::new(router);
        router.clear_route();
        assert_eq!(stale.next(router), Err(Error::Stale));
        assert_eq!(Heights::new(router).next(router), Ok(None));
    });
}

#[test]
fn a_tunnel_with_a_fork_and_a_bridge_run_straight_between_their_ends() {
    let picture = "
        a--b--c----d--e---f--g
              |
              h";
    let map = Drawing::new(picture).scale(100.0).ways("ab de fg", "highway=primary");
    let map = map.ways("bc cd ch", "highway=primary, tunnel=yes");
    let map = map.way("ef", "highway=primary, bridge=viaduct");
    let ground = |at| match east(at) {
        x @ 400.0..1000.0 => 900.0 + x,
        1500.0..1700.0 => 10.0,
        x => 500.0 + x / 20.0,
    };
    on_both(image(&map, &["car"], &ground).bytes(), RAM, |router| {
        let through = route(router, &map, ['a', 'g']);
        for metres in (0..2090).step_by(50) {
            let road = 500.0 + f64::from(metres) / 20.0;
            assert!((height(&through, metres).unwrap() - road).abs() < 0.7, "at {metres} m");
        }
    });
}

#[test]
fn an_edge_without_data_stays_unknown_between_its_known_ends() {
    let map = Drawing::new("a-b----c-d").scale(100.0);
    let map = map.ways("ab cd", "highway=track").way("bc", "highway=path");
    // The void reaches the raster's edge in the north and the south, but is narrow enough to fill
    // from east to west. The second one has no east side.
    let narrow = |at| if (300.0..600.0).contains(&east(at)) { f64::NAN } else { 700.0 };
    let open = |at| if east(at) > 300.0 { f64::NAN } else { 700.0 };
    on_both(image(&map, &["bike"], &narrow).bytes(), RAM, |router| {
        assert!(route(router, &map, ['a', 'd']).iter().all(|it| it.height == Some(7000)));
    });
    on_both(image(&map, &["bike"], &open).bytes(), RAM, |router| {
        let samples = route(router, &map, ['a', 'd']);
        let heights = [100, 250, 800].map(|metres| height(&samples, metres));
        assert_eq!(heights, [Some(700.0), None, None]);
    });

    let mut raster = GeoTiff::round_drawing();
    (raster.north_west, raster.side) = ([8.999, 45.002], 41);
    let west = raster.bytes(&|_| 700.0);
    raster.north_west[0] = 9.008;
    let mut network = images::read_drawing(&map, &["bike"]);
    terrain::add(&mut network, &[("a.tif", &west), ("b.tif", &raster.bytes(&|_| 750.0))]).unwrap();
    on_both(build(&network, &drawn_options()).bytes(), RAM, |router| {
        let samples = route(router, &map, ['b', 'c']);
        let heights: Vec<_> = samples.iter().map(|sample| sample.height).collect();
        assert_eq!(heights, [Some(7000), None, Some(7500)]);
    });
}

#[test]
fn the_copies_of_a_turn_restriction_have_the_heights_of_their_road() {
    let picture = "
        a-b-------c-d
                  |
                  e";
    let plain = Drawing::new(picture).scale(100.0).ways("ab bc cd ce", "highway=primary");
    let plain = plain.node('b', "highway=traffic_signals");
    let restricted = plain.clone().restriction("ab", "bc", "ce", "restriction=no_right_turn");
    let [plain, restricted] = [plain, restricted].map(|map| {
        let (image, buffer) = (image(&map, &["car"], &rolling), &mut vec![0; RAM]);
        let samples = route(&mut Router::open(image.bytes(), buffer).unwrap(), &map, ['a', 'd']);
        (cairnway_host::inspect(image.bytes()).unwrap().edges, samples)
    });
    assert!(plain.1.len() > 6 && restricted == (plain.0 + 1, plain.1));
}

#[test]
fn late_and_failing_reads_give_the_same_profile_with_any_cache() {
    let map = cairnway_testkit::grid();
    let (image, buffer) = (image(&map, &["bike"], &rolling), &mut vec![0; RAM]);
    let expected = route(&mut Router::open(image.bytes(), buffer).unwrap(), &map, ['a', 'y']);
    for pages in [1, 2, 3, 16] {
        let router = &mut late::open(image.bytes(), buffer, pages * 512);
        assert_eq!(route(router, &map, ['a', 'y']), expected, "{pages} pages");

        // With the usual cache, the cursor never has to wait for a read.
        router.empty_cache();
        (router.storage().waits, router.storage().fails_every) = (0, if pages > 2 { 3 } else { 0 });
        let mut heights = Heights::new(router);
        let samples = std::iter::from_fn(|| repeat(|| heights.next(router)).unwrap());
        assert!(samples.eq(expected.iter().copied()));
        assert!(router.storage().waits == 0 || pages < 16, "{pages} pages");
    }
}

#[test]
fn slopes_change_the_time_in_each_direction_as_the_profiles_say() {
    let map = Drawing::new("a---------b").scale(100.0).way("ab", "highway=residential");
    let profiles = ["bike", "foot", "car", "bike-shortest"];
    let [flat, steep] = [0.0, 0.06].map(|grade| {
        let (image, buffer) =
            (image(&map, &profiles, &|at| 500.0 + east(at) * grade), &mut vec![0; RAM]);
        let mut router = Router::open(image.bytes(), buffer).unwrap();
        profiles.map(|profile| {
            router.select_profile(profile).unwrap();
            [['a', 'b'], ['b', 'a']].map(|ends| {
                route(&mut router, &map, ends);
                let totals = router.totals().unwrap();
                [(totals.centiseconds + 50) / 100, (totals.cost.0 + 50) / 100]
            })
        })
    });
    assert_eq!(flat[..2], [[[225; 2]; 2], [[720; 2]; 2]]);
    // 60 m of height take a bicycle 4.5 s each, and halve its time on the way down.
    assert_eq!(
        steep[0].map(|[seconds, cost]| [seconds, cost].map(|it| it / 2)),
        [[247; 2], [56; 2]]
    );
    assert_eq!(steep[1], [[720 + 360; 2], [720; 2]]);
    assert_eq!(steep[2], flat[2]);
    assert_eq!(steep[3], [0, 1].map(|way| [steep[0][way][0], flat[3][way][1]]));
}

#[test]
fn bike_flat_goes_round_a_hill_that_bike_goes_over() {
    let picture = "
        a---------b
        |         |
        |         |
        |         |
        |         |
        |         |
        c---------d";
    let map = Drawing::new(picture).scale(100.0).ways("ab acdb", "highway=residential");
    let ground = |at: Coordinate| {
        let hill = 40.0 - (east(at) - 500.0).abs() / 10.0;
        100.0 + if at.lat_degrees() > 44.998 { hill.max(0.0) } else { 0.0 }
    };
    on_both(image(&map, &["bike", "bike-flat"], &ground).bytes(), RAM, |router| {
        let tops = ["bike", "bike-flat"].map(|profile| {
            router.select_profile(profile).unwrap();
            route(router, &map, ['a', 'b']).iter().filter_map(|it| it.height).max().unwrap()
        });
        assert!(tops[0] > 1340 && tops[1] < 1010, "{tops:?}");
    });
}

#[test]
fn a_road_over_a_pass_is_slow_up_to_the_top_and_quick_down_from_it() {
    let map =
        Drawing::new("x-a----b----c----d----e-y").scale(100.0).way("xabcdey", "highway=primary");
    let map = map.node('a', "barrier=gate").node('e', "barrier=gate");
    let totals = |ground: Ground<'_>| {
        let (image, buffer) = (image(&map, &["bike"], ground), &mut vec![0; RAM]);
        let mut router = Router::open(image.bytes(), buffer).unwrap();
        [['a', 'c'], ['c', 'e'], ['x', 'y'], ['y', 'x']].map(|ends| {
            route(&mut router, &map, ends);
            router.totals().unwrap()
        })
    };
    let flat = totals(&|_| 900.0);
    let [up, down, over, back] = totals(&|at| 900.0 - (east(at) - 1200.0).abs().min(1000.0) * 0.08);
    assert!(up.centiseconds > 4 * down.centiseconds, "{up:?} and {down:?}");
    // Cutting the road at the top adds no length, and no second wait at a gate.
    assert_eq!((over.decimetres, over.centiseconds), (flat[2].decimetres, back.centiseconds));
    let extra = over.centiseconds - flat[2].centiseconds;
    assert!(extra.abs_diff(80 * 450 - 11_250) < 500, "{extra}");
}

#[test]
fn a_map_without_heights_gives_none() {
    let map = cairnway_testkit::grid();
    on_both(images::image(&map).bytes(), RAM, |router| {
        router.route(map.at('a'), map.at('y')).unwrap();
        let place = router.snap(map.at('m'), &Snap::default()).unwrap();
        assert_eq!((router.has_heights(), router.height(&place)), (Ok(false), Ok(None)));
        assert_eq!(Heights::new(router).next(router), Ok(None));
    });
}
