//! Guidance in bounded steps and with late reads, against the same drives in whole, prompt calls.

use std::path::Path;
use std::sync::LazyLock;
use std::task::Poll;

use cairnway_builder::input::osm::OsmFile;
use cairnway_builder::network::osm;
use cairnway_builder::profile::ProfileSpec;
use cairnway_builder::{Options, Silent};
use cairnway_core::conditions::{Avoid, Conditions, DrivingSide, TurnCosts};
use cairnway_core::guidance::{Fix, Follower, Instructions, Navigator, Stage, Status, Time};
use cairnway_core::{Coordinate, Cost, Error, Measure, Points, Router, Snap, Storage, Via};
use cairnway_testkit::late::{self, repeat};
use fastrand::Rng;

use crate::support::metres;

const RAM: usize = 64 << 10;
const PAGE: usize = 512;

/// The middle of Helsinki in small pages, with the totals of its arcs and without.
static IMAGES: LazyLock<[Vec<u8>; 2]> = LazyLock::new(|| {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../cli/sample/helsinki.osm.pbf");
    let (file, car) = (OsmFile::open(&path).unwrap(), ProfileSpec::load("car").unwrap());
    let network = osm::read(&[file], &[car], None, &Silent).unwrap().0;
    [true, false].map(|totals| {
        let mut options = Options::default();
        (options.page_bytes, options.cell_junctions, options.region_junctions) = (PAGE, 8, 4);
        (options.totals, options.long_arc_edges) = (totals, 3);
        cairnway_builder::build(network.clone(), &options, &Silent).unwrap().bytes().to_vec()
    })
});

/// A trip, and the fixes of a driver who first heads somewhere else and then passes a tunnel.
struct Drive {
    via: Option<Coordinate>,
    to: Coordinate,
    conditions: Conditions<'static>,
    fixes: Vec<Fix>,
}

/// The status after a fix, and what each search that the fix began has given.
type Shown = (Status, Vec<Result<Cost, Error>>);

fn points<S: Storage>(router: &mut Router<'_, S>) -> Vec<Coordinate> {
    let mut cursor = Points::new(router);
    std::iter::from_fn(|| repeat(|| cursor.next(router)).unwrap()).collect()
}

impl Drive {
    fn random(seed: u64) -> Self {
        let (mut rng, mut buffer) = (Rng::with_seed(seed), vec![0; RAM]);
        let mut router = Router::open(&IMAGES[0][..], &mut buffer).unwrap();
        let [low, high] = router.bounds();
        let mut place =
            || Coordinate { lat: rng.i32(low.lat..high.lat), lon: rng.i32(low.lon..high.lon) };
        let (stops, line) = loop {
            let (stops, mut line) = ([(); 4].map(|()| place()), Vec::new());
            for leg in stops.windows(2).filter(|leg| metres(leg[0], leg[1]) > 600.0) {
                line.extend(router.route(leg[0], leg[1]).map(|_| points(&mut router)));
            }
            if line.len() == 3 {
                break (stops, line.concat());
            }
        };
        let mut fixes: Vec<Fix> = Vec::new();
        for (second, at) in (0..).zip(line.iter()) {
            let is_in_tunnel =
                (line.len() * 3 / 4..line.len() * 7 / 8).contains(&(second as usize));
            if !is_in_tunnel && fixes.last().is_none_or(|last| metres(last.at, *at) > 12.0) {
                let mut fix = Fix::new(Coordinate { lat: at.lat + rng.i32(-400..400), ..*at });
                fix.time = Some(Time(second * 1000));
                fixes.push(fix);
            }
        }
        let mut conditions = Conditions::default();
        conditions.avoid = if seed % 4 == 1 { Avoid::TUNNEL } else { Avoid::default() };
        conditions.turn_costs = (seed % 4 == 2).then(|| TurnCosts::new(DrivingSide::Right));
        Self {
            via: Some(stops[2]).filter(|_| seed.is_multiple_of(2)),
            to: stops[3],
            conditions,
            fixes,
        }
    }

    fn navigator<S: Storage>(&self, router: &mut Router<'_, S>) -> Navigator<Conditions<'static>> {
        let mut snap = |at| repeat(|| router.snap(at, &Snap::default())).unwrap();
        let (via, to) = (self.via.map(|at| Via::Stop(snap(at))), snap(self.to));
        Navigator::new(router, self.conditions, via.as_slice(), to).unwrap()
    }

    /// Gives the navigator each fix, and then steps of `work` until it has nothing to do.
    fn run<S: Storage>(
        &self,
        router: &mut Router<'_, S>,
        is_posted: bool,
        work: u32,
    ) -> Vec<Shown> {
        let mut navigator = self.navigator(router);
        let show = |fix| {
            if is_posted {
                navigator.post(fix);
            } else {
                repeat(|| navigator.update(router, fix).map(drop)).unwrap();
            }
            let mut searches = Vec::new();
            while navigator.is_busy() {
                let outcome = repeat(|| navigator.step(router, work)).transpose();
                searches.extend(outcome.map(|outcome| outcome.map(|route| route.cost)));
            }
            (*navigator.status(), searches)
        };
        self.fixes.iter().map(show).collect()
    }

    /// What a navigator shows that is updated with each fix, on prompt sectors.
    fn expected(&self, image: &[u8], cache_bytes: usize) -> Vec<Shown> {
        let mut buffer = vec![0; RAM];
        let mut router = late::open(image, &mut buffer, cache_bytes);
        router.storage().delay = 0;
        self.run(&mut router, false, u32::MAX)
    }
}

#[track_caller]
fn assert_same(found: &[Shown], expected: &[Shown], context: &str) {
    assert_eq!(found.len(), expected.len());
    for (number, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert_eq!(found, expected, "{context}, fix {number}");
    }
}

#[test]
fn posted_fixes_in_the_smallest_steps_show_what_updates_show() {
    let (mut routes, mut arrivals) = (0, 0);
    for seed in 0..8 {
        let (drive, image, mut buffer) =
            (Drive::random(seed), &IMAGES[seed as usize / 4], vec![0; RAM]);
        let expected = drive.expected(image, 16 * PAGE);
        let mut router = late::open(image, &mut buffer, 16 * PAGE);
        router.storage().delay = 0;
        assert_same(&drive.run(&mut router, true, 1), &expected, &format!("seed {seed}"));
        routes += expected.iter().flat_map(|shown| &shown.1).flatten().count();
        arrivals += usize::from(expected.iter().any(|shown| shown.0.stage == Stage::Arrived));
    }
    assert!(routes >= 20 && arrivals >= 4, "{routes} routes, {arrivals} arrivals");
}

#[test]
fn whole_drives_with_every_read_late_show_what_prompt_ones_show() {
    for (seed, pages) in [(0, 1), (1, 1), (2, 24), (3, 3), (4, 24), (5, 24)] {
        let (drive, image) = (Drive::random(seed), &IMAGES[seed as usize % 2]);
        let expected = drive.expected(image, pages * PAGE);
        for is_posted in [false, true] {
            let mut buffer = vec![0; RAM];
            let mut router = late::open(image, &mut buffer, pages * PAGE);
            assert_same(&drive.run(&mut router, is_posted, 4), &expected, &format!("seed {seed}"));
            let late::Late { reads, waits, .. } = *router.storage();
            assert!(reads > 100 && (waits == 0 || pages < 24), "seed {seed}: {reads}, {waits}");
        }
    }
}

/// Stores the route to the end of `drive` from its first fix.
fn store_route<S: Storage>(router: &mut Router<'_, S>, drive: &Drive) {
    let mut navigator = drive.navigator(router);
    navigator.post(&drive.fixes[0]);
    while repeat(|| navigator.step(router, 32)).unwrap().is_none() {
        assert!(navigator.is_busy());
    }
}

#[test]
fn the_cursors_of_a_route_give_with_late_reads_what_they_give_with_prompt_ones() {
    for (seed, pages) in [(0, 1), (1, 1), (4, 16), (5, 16)] {
        let (drive, image) = (Drive::random(seed), &IMAGES[seed as usize / 4]);
        let [prompt, late] = [0, 1].map(|delay| {
            let mut buffer = vec![0; RAM];
            let mut router = late::open(image, &mut buffer, pages * PAGE);
            router.storage().delay = 0;
            store_route(&mut router, &drive);
            router.empty_cache();
            router.storage().delay = delay;

            let totals = repeat(|| router.totals()).unwrap();
            let mut measure = Measure::without_cost(&router);
            let measured = repeat(|| measure.finish(&mut router)).unwrap();
            let is_final =
                |item: &Result<_, Error>| item.as_ref().err() != Some(&Error::WouldBlock);
            let steps: Vec<_> = router.steps().filter(is_final).map(Result::unwrap).collect();
            let (mut cursor, mut instructions) = (Instructions::new(&router), Vec::new());
            loop {
                match repeat(|| cursor.step(&mut router, 1)).unwrap() {
                    Poll::Ready(None) => break,
                    Poll::Ready(Some(instruction)) => instructions.push(instruction),
                    Poll::Pending => {}
                }
            }
            let mut follower = Follower::new(&router);
            repeat(|| follower.update(&mut router, &drive.fixes[0]).map(drop)).unwrap();
            let mut ahead = follower.ahead();
            let ahead: Vec<_> =
                std::iter::from_fn(|| repeat(|| ahead.next(&mut router)).unwrap()).collect();
            assert!(pages == 1 || router.storage().waits == 0, "seed {seed}");
            (totals, measured, steps, instructions, points(&mut router), ahead)
        });
        assert_eq!(late, prompt, "seed {seed}");
        let (totals, _, steps, instructions, ..) = late;
        let lengths = instructions.iter().map(|it| u64::from(it.length.decimetres));
        assert!(steps.len() > 5 && lengths.sum::<u64>() == totals.decimetres);
    }
}

#[test]
fn no_step_reads_much_while_a_route_is_taken_up_left_or_joined() {
    for (seed, image) in [(0, &IMAGES[0]), (2, &IMAGES[1])] {
        let (drive, mut buffer) = (Drive::random(seed), vec![0; RAM]);
        let mut router = late::open(image, &mut buffer, 16 * PAGE);
        router.storage().delay = 0;
        store_route(&mut router, &drive);
        let line = points(&mut router);
        let (mut follower, mut most, mut steps) = (Follower::new(&router), 0, 0);
        // The traveller joins the route near its end.
        follower.post(&Fix::new(line[line.len() * 7 / 8]));
        while follower.is_busy() {
            router.reset_usage();
            follower.step(&mut router, 1).unwrap();
            (most, steps) = (most.max(router.usage().reads), steps + 1);
        }
        assert_eq!(follower.status().stage, Stage::OnRoute);
        assert!(steps > line.len() && most <= 24, "{steps} steps, of up to {most} reads");
    }
}

#[test]
fn a_maneuver_that_is_shown_early_lacks_only_its_length() {
    let mut early = 0;
    for seed in 0..8 {
        let (drive, mut buffer) = (Drive::random(seed), vec![0; RAM]);
        let mut router = Router::open(&IMAGES[0][..], &mut buffer).unwrap();
        let mut navigator = drive.navigator(&mut router);
        for fix in &drive.fixes {
            navigator.post(fix);
            let mut shown = Vec::new();
            while navigator.is_busy() {
                _ = navigator.step(&mut router, 1);
                let status = navigator.status();
                shown.retain(|_| !navigator.is_searching());
                shown.extend(status.next.filter(|_| status.next_length_is_pending));
            }
            assert!(!navigator.status().next_length_is_pending);
            for mut shown in shown {
                let complete = navigator.status().next.unwrap();
                assert_eq!(
                    std::mem::replace(&mut shown.length, complete.length),
                    Default::default()
                );
                assert_eq!(shown, complete, "seed {seed}");
                early += 1;
            }
        }
    }
    assert!(early > 50, "only {early} maneuvers were shown early");
}

#[test]
fn fixes_that_come_faster_than_the_steps_still_lead_to_new_routes() {
    let (drive, mut buffer) = (Drive::random(3), vec![0; RAM]);
    let mut router = late::open(&IMAGES[0], &mut buffer, 24 * PAGE);
    let (mut navigator, mut routes, mut unfinished) = (drive.navigator(&mut router), 0, 0);
    for fix in &drive.fixes {
        unfinished += usize::from(navigator.is_busy());
        navigator.post(fix);
        for _ in 0..24 {
            routes += usize::from(matches!(navigator.step(&mut router, 8), Ok(Some(_))));
        }
    }
    while navigator.is_busy() {
        repeat(|| navigator.step(&mut router, 8)).unwrap();
    }
    assert!(routes >= 2 && unfinished >= 3, "{routes} routes, {unfinished} fixes came too soon");
    let (position, last) = (navigator.status().position.unwrap(), drive.fixes.last().unwrap());
    assert!(metres(position, last.at) < 20.0);
}
