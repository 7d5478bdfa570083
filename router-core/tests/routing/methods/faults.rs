//! The methods without their data, short of memory, and on storage that fails or is malformed.

use cairnway_builder::Options;
use cairnway_core::methods::{self, Buckets, Heap, Tuning};
use cairnway_core::{Coordinate, Error, Method, Router, Settings, Snap};
use cairnway_host::{Algorithm, End, Medium, Trip, inspect};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use super::{RAM, random_data, random_settings, with_all_data};
use crate::stepping::{Flaky, retry};
use crate::support::{build, on_both, pick, town};

fn trip(method: cairnway_host::Method, to: i64) -> Trip {
    let mut trip = Trip::new(End::Id(1), End::Id(to));
    trip.method = method;
    trip
}

#[test]
fn only_a_method_whose_data_is_absent_says_so() {
    let image = build(&Graph::grid(&mut Rng::with_seed(1), 5).network(), &Options::default());
    on_both(image.bytes(), RAM, |router| {
        for algorithm in Algorithm::all() {
            let error = trip(algorithm.into(), 25).answer(router).outcome.err().map(|f| f.error);
            let expected = (!algorithm.sections().is_empty()).then_some(Error::MissingData);
            assert_eq!(error, expected, "{algorithm:?}");
        }
    });
}

#[test]
fn in_any_buffer_a_method_is_right_or_out_of_memory() {
    let rng = &mut Rng::with_seed(1);
    let graph = Graph::grid(rng, 20);
    let (image, best) =
        (build(&graph.network(), &with_all_data(Options::default())), graph.costs(1));
    for algorithm in Algorithm::all().filter(|algorithm| algorithm.is_exact()) {
        let mut outcomes = [0; 2];
        for ram in (200..24_000).step_by(97) {
            let (mut buffer, to) = (vec![0xA5; ram], rng.i64(2..=400));
            let Ok(mut router) = Router::open(Medium::Mapped(image.bytes()), &mut buffer) else {
                continue;
            };
            let answer = trip(random_settings(rng, algorithm), to).answer(&mut router);
            assert!(answer.stats.ram_bytes <= ram, "{algorithm:?}: {:?} in {ram}", answer.stats);
            outcomes[usize::from(answer.outcome.is_ok())] += 1;
            match answer.outcome {
                Ok(found) => assert_eq!(found.route.cost.0, best[&to], "{algorithm:?} in {ram}"),
                Err(failure) => assert_eq!(failure.error, Error::OutOfMemory),
            }
        }
        assert!(outcomes.iter().all(|&count| count > 0), "{algorithm:?}: {outcomes:?}");
    }
}

#[test]
fn a_search_goes_on_after_a_failed_read() {
    fn check<M: Method>(image: &[u8], method: impl Fn() -> M) {
        let (mut buffer, mut settings, mut failures) = (vec![0; RAM], Settings::default(), 0);
        settings.cache_bytes = Some(12 << 10);
        for seed in 0..120 {
            let (mut rng, storage) = (Rng::with_seed(seed), Flaky(image, Rng::with_seed(seed), 0));
            let Ok(mut router) = Router::open_with(storage, &mut buffer, &settings) else {
                continue;
            };
            let [from, to] = [(); 2].map(|()| {
                let at = Coordinate { lat: rng.i32(0..170_000), lon: rng.i32(0..170_000) };
                retry(|| router.snap(at, &Snap::default()))
            });
            let mut search = router.search(method(), from, &[], to).unwrap();
            let route = retry(|| search.finish(&mut router));
            failures += router.storage().2;
            let mut intact = Router::open(Medium::Mapped(image), &mut buffer).unwrap();
            let best = cairnway_host::Method::default().search(&mut intact, (from, &[], to), 99);
            assert_eq!(Ok(route), best, "seed {seed}");
        }
        assert!(failures > 100, "only {failures} reads failed");
    }
    let graph = Graph::grid(&mut Rng::with_seed(1), 20);
    let image = build(&graph.network(), &with_all_data(Options::default()));
    check(image.bytes(), || methods::radius_bialt(Tuning::default(), Heap));
    check(image.bytes(), || methods::ch_potentials(Tuning::default()));
    check(image.bytes(), || methods::bialt_symmetric(Tuning::default(), Buckets));
}

/// A panic, an overflow or a hang fails this.
#[test]
fn malformed_method_data_is_survived_without_checksums() {
    let (mut settings, mut buffer, mut errors) = (Settings::default(), vec![0; 32 << 10], 0);
    settings.check_pages = false;
    for seed in 0..30 {
        let rng = &mut Rng::with_seed(seed);
        let intact = build(&town::random(rng, 4), &random_data(rng)).bytes().to_vec();
        let sections = inspect(&intact).unwrap().sections;
        for _ in 0..30 {
            let mut image = intact.clone();
            for section in sections.iter().skip(2).filter(|section| section.bytes > 0) {
                for _ in 0..pick(rng, &[0, 0, 0, 1, 6]) {
                    let reach = pick(rng, &[4, 64, section.bytes]);
                    image[(section.offset + rng.u64(..reach)) as usize] = rng.u8(..) | rng.u8(..);
                }
            }
            let Ok(mut router) = Router::open_with(Medium::Mapped(&image), &mut buffer, &settings)
            else {
                continue;
            };
            for algorithm in Algorithm::all() {
                let answer =
                    trip(random_settings(rng, algorithm), rng.i64(0..30)).answer(&mut router);
                errors += u32::from(answer.outcome.is_err_and(|f| f.error == Error::CorruptMap));
            }
        }
    }
    assert!(errors > 100, "the damage was noticed only {errors} times");
}

#[test]
fn any_number_of_threads_builds_the_same_data() {
    let network = Graph::grid(&mut Rng::with_seed(1), 40).network();
    for exact_radii in [0, usize::MAX] {
        let mut options = with_all_data(Options::default());
        options.methods.exact_radii = exact_radii;
        let images = [1, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| build(&network, &options))
        });
        assert!(images[0].bytes() == images[1].bytes());
    }
}
