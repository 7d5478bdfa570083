//! What a search gives when no proof fits the buffer: an open, legal route and a true bound.

use cairnway_builder::Options;
use cairnway_core::conditions::Area;
use cairnway_core::{Caveat, Coordinate, Error, Remedy, Router, Settings};
use cairnway_host::Medium;
use cairnway_testkit::reference::{Position, WHOLE};
use fastrand::Rng;

use super::oracle::{Oracle, Scenario};
use super::overlay::{city, grid_with_closures, small_regions};
use crate::support::{build, pick, town, walked_totals};
use crate::turns::{assert_legal, destination};

/// A router on mapped storage whose searches have nearly all of `buffer`.
fn open<'a>(image: &'a [u8], buffer: &'a mut [u8]) -> Router<'a, Medium<'a>> {
    Router::open_with(Medium::Mapped(image), buffer, &Settings::default()).unwrap()
}

/// The square whose corners are this far north and east of `centre`.
fn area(centre: Coordinate, shifts: [i32; 2]) -> Area {
    let [south_west, north_east] =
        shifts.map(|by| Coordinate { lat: centre.lat + by, lon: centre.lon + by });
    Area { south_west, north_east }
}

#[test]
fn an_area_with_too_many_leaves_to_open_is_still_gone_round() {
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.region_junctions) = (512, 8, 16);
    let (network, image, mut scenario, ends) = grid_with_closures(&options, 0);
    scenario.areas.push(area(network.junctions[30 * 60 + 30].at, [-150_037, 150_041]));
    let oracle = Oracle::new(&network, 0);
    let best = oracle.cost(&scenario, ends).unwrap();
    assert!(best > oracle.cost(&Scenario::default(), ends).unwrap());
    let mut buffer = vec![0; 14 << 10];
    let router = &mut open(image.bytes(), &mut buffer);
    let route = scenario.route(router, (&network, &image), "car", ends).unwrap();
    assert_eq!(route.caveat(), Some(Caveat::Unproven(Some(Remedy::MoreRam))));
    assert!(route.cost.0 < best * 11 / 10, "{route:?} for {best}");
}

#[test]
fn in_any_buffer_a_route_is_legal_and_what_is_said_of_it_is_true() {
    // For a full image and for a compact one: the routes that were not proven, and the failures.
    let (mut unproven, mut failed) = ([0; 2], [0; 2]);
    for seed in 0..120 {
        let (mut rng, longest_restriction) = (Rng::with_seed(seed), 2 + 2 * (seed as usize % 2));
        let (network, mut options) = (city(&mut rng, longest_restriction), small_regions(&mut rng));
        options.compact = seed % 3 == 0;
        let (image, oracle) = (build(&network, &options), Oracle::new(&network, 0));
        let ways: Vec<_> = town::ways(&network).collect();
        for _ in 0..6 {
            let ends = [
                town::position(&mut rng, &network),
                destination(&mut rng, &network, longest_restriction),
            ];
            let mut scenario =
                Scenario { tolls: rng.bool(), tunnels: rng.bool(), ..Scenario::default() };
            for _ in 0..pick(&mut rng, &[0, ways.len() / 5]) {
                scenario.traffic.insert(pick(&mut rng, &ways), (Some(rng.u32(..400)), Vec::new()));
            }
            let corner = pick(&mut rng, &network.junctions).at;
            scenario.areas.extend((rng.u8(..3) == 0).then(|| area(corner, [-20_037, 20_041])));
            let route = oracle.edges(&scenario, ends);
            let on_route = route.iter().filter(|_| rng.u8(..6) == 0);
            scenario.closures = on_route.map(|&way| (way, WHOLE / 2, true)).collect();
            let best = oracle.cost(&scenario, ends);
            for ram in [4, 6, 8, 12, 20] {
                let mut buffer = vec![0xA5; ram << 10];
                let router = &mut open(image.bytes(), &mut buffer);
                let outcome = scenario.route(router, (&network, &image), "p0", ends);
                let context = format!("seed {seed}, {ram} KiB, {ends:?}: {outcome:?} for {best:?}");
                match (outcome, best) {
                    (Err(Error::OutOfMemory), _) => {
                        failed[usize::from(options.compact)] +=
                            usize::from(ram == 20 && best.is_some())
                    }
                    (Err(Error::NoRoute), None) => {}
                    (Ok(route), Some(best)) => {
                        assert!((route.lower_bound.0..=route.cost.0).contains(&best), "{context}");
                        assert!(route.exact || route.remedy.is_some(), "{context}");
                        let steps: Vec<_> = router.steps().map(Result::unwrap).collect();
                        assert_legal(&network, 0, &town::travelled(&network, &image, &steps));
                        walked_totals(router);
                        unproven[usize::from(options.compact)] += usize::from(!route.exact);
                    }
                    _ => panic!("{context}"),
                }
            }
        }
    }
    assert!(unproven.iter().all(|&count| count > 50), "{unproven:?} were not proven");
    assert!(failed.iter().all(|&count| count <= 2), "{failed:?} got no route in 20 KiB");
}

#[test]
fn sixteen_closures_along_a_route_are_all_got_round_in_a_small_buffer() {
    for (compact, remedy) in [(false, Remedy::MoreRam), (true, Remedy::FullImage)] {
        let mut options = Options::default();
        (options.cell_junctions, options.region_junctions, options.compact) = (16, 16, compact);
        let (network, image, scenario, ends): (_, _, _, [Position; 2]) =
            grid_with_closures(&options, 16);
        let best = Oracle::new(&network, 0).cost(&scenario, ends).unwrap();
        let mut buffer = vec![0; 12 << 10];
        let route = scenario
            .route(&mut open(image.bytes(), &mut buffer), (&network, &image), "car", ends)
            .unwrap();
        assert_eq!(route.caveat(), Some(Caveat::Unproven(Some(remedy))));
        assert!(
            route.lower_bound.0 <= best && route.cost.0 < best * 103 / 100,
            "{route:?} for {best}"
        );
    }
}
