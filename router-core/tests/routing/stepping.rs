//! Searches in steps: cancelled, interleaved with walks, and on storage that fails.

use cairnway_builder::{Image, Options};
use cairnway_core::{
    Auto, Coordinate, Error, Points, Progress, ReadError, Router, Search, Snap, Storage, Via, Walk,
};
use cairnway_testkit::graph::Graph;
use fastrand::Rng;

use crate::support::{RAM, build, on_both};

const CORNERS: [Coordinate; 3] = [
    Coordinate { lat: 2000, lon: 100 },
    Coordinate { lat: 250_000, lon: 240_000 },
    Coordinate { lat: 100, lon: 255_000 },
];

fn image() -> Image {
    let mut options = Options::default();
    (options.page_bytes, options.cell_junctions, options.listed_turn_bits) = (512, 16, 8);
    build(&Graph::grid(&mut Rng::with_seed(1), 30).network(), &options)
}

/// Calls again after every failed read.
pub fn retry<T>(mut call: impl FnMut() -> Result<T, Error>) -> T {
    std::iter::repeat_with(&mut call)
        .find(|result| !matches!(result, Err(Error::Read)))
        .unwrap()
        .unwrap()
}

fn begin<S: Storage>(router: &mut Router<'_, S>, via: bool) -> Search {
    let [from, middle, to] = CORNERS.map(|at| retry(|| router.snap(at, &Snap::default())));
    router.search(Auto::default(), from, &[Via::Stop(middle)][..via.into()], to).unwrap()
}

fn points<S: Storage>(router: &mut Router<'_, S>) -> Vec<Coordinate> {
    let mut cursor = Points::new(router);
    std::iter::from_fn(|| retry(|| cursor.next(router))).collect()
}

#[test]
fn a_step_scans_no_more_than_it_is_allowed() {
    on_both(image().bytes(), RAM, |router| {
        let whole = begin(router, true).finish(router).unwrap();
        let mut search = begin(router, true);
        let found = loop {
            router.reset_usage();
            let progress = search.step(router, 3).unwrap();
            assert!(router.usage().scans <= 3);
            if let Progress::Found(route) = progress {
                break route;
            }
        };
        assert_eq!(found, whole);
    });
}

#[test]
fn the_old_route_stays_until_a_new_one_is_complete() {
    on_both(image().bytes(), RAM, |router| {
        router.route(CORNERS[0], CORNERS[1]).unwrap();
        let (old, mut walk) = (points(router), Walk::new(router));
        let mut cancelled = begin(router, false);
        assert_eq!(cancelled.step(router, 20), Ok(Progress::Searching));
        let mut search = begin(router, true);
        assert_eq!(cancelled.step(router, 20), Err(Error::Stale));
        let mut steps = 0;
        while search.step(router, 10).unwrap() == Progress::Searching {
            assert_eq!(points(router), old);
            steps += 1;
        }
        assert!(steps > 5 && points(router).len() > old.len(), "{steps} steps");
        assert_eq!(walk.next(router), Err(Error::Stale));
        assert_eq!(search.step(router, 1), Err(Error::Stale));
    });
}

/// Fails one read in five, and leaves rubbish behind when it does.
pub struct Flaky<'a>(pub &'a [u8], pub Rng, pub u32);

impl Storage for Flaky<'_> {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read(&mut self, first: u64, buffer: &mut [u8]) -> Result<(), ReadError> {
        if self.1.u8(..5) != 0 {
            return self.0.read(first, buffer);
        }
        self.1.fill(buffer);
        self.2 += 1;
        Err(ReadError)
    }
}

#[test]
fn every_call_goes_on_after_a_failed_read() {
    let (image, mut buffer) = (image(), vec![0; 20 << 10]);
    let mut intact = Router::open(image.bytes(), &mut buffer).unwrap();
    let expected = (begin(&mut intact, true).finish(&mut intact).unwrap(), points(&mut intact));
    let mut failures = 0;
    for seed in 0..100 {
        let Ok(mut router) =
            Router::open(Flaky(image.bytes(), Rng::with_seed(seed), 0), &mut buffer)
        else {
            continue;
        };
        let mut search = begin(&mut router, true);
        assert_eq!(
            (retry(|| search.finish(&mut router)), points(&mut router)),
            expected,
            "seed {seed}"
        );
        failures += router.storage().2;
    }
    assert!(failures > 300, "only {failures} reads failed");
}
