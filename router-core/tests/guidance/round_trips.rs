//! The navigator on a loop.

use cairnway_core::guidance::{
    Fix, Follower, Instructions, Maneuver, Navigator, Stage, Status, Time,
};
use cairnway_core::round_trip::{Loop, RoundTrip};
use cairnway_core::saved::Trip;
use cairnway_core::{Auto, Coordinate, Metres, Router, Snap, Via};
use cairnway_testkit::Drawing;

use crate::support::{STREET, grid, image, metres};

type Device<'a> = Router<'a, &'a [u8]>;

fn plan(
    router: &mut Device<'_>,
    at: Coordinate,
    length: u32,
    seed: u32,
) -> (Loop, Vec<Coordinate>) {
    let (start, mut request) =
        (router.snap(at, &Snap::default()).unwrap(), RoundTrip::new(Metres(length)));
    request.seed = seed;
    let found =
        router.round_trip(Auto::default(), start, &request).unwrap().finish(router).unwrap();
    (found, router.points().map(Result::unwrap).collect())
}

/// Sets out from `a` to go round the edge of the grid, by shaping points at these `corners`.
fn round_the_edge(router: &mut Device<'_>, corners: &str) -> Rider {
    let mut place = |mark| router.snap(grid().at(mark), &Snap::default()).unwrap();
    let (vias, home): (Vec<_>, _) =
        (corners.chars().map(|it| Via::Through(place(it))).collect(), place('a'));
    router.clear_route();
    let mut rider = Rider::new(Navigator::new(router, Auto::default(), &vias, home).unwrap());
    rider.navigator.set_round_trip();
    assert_eq!(rider.visit(router, grid().at('a')).remaining.decimetres, 16_000);
    rider
}

/// Positions about 5 m apart along `line`.
fn along(line: &[Coordinate]) -> Vec<Coordinate> {
    let pieces = line.windows(2).flat_map(|pair| {
        let count = (metres(pair[0], pair[1]) / 5.0).ceil() as i32;
        let part = move |from: i32, to: i32, index| from + (to - from) * index / count;
        (0..count).map(move |n| Coordinate {
            lat: part(pair[0].lat, pair[1].lat, n),
            lon: part(pair[0].lon, pair[1].lon, n),
        })
    });
    pieces.chain(line.last().copied()).collect()
}

/// A navigator that gets a fix every second.
struct Rider {
    navigator: Navigator,
    second: i64,
    routes: u32,
}

impl Rider {
    fn new(navigator: Navigator) -> Self {
        Self { navigator, second: 0, routes: 0 }
    }

    fn visit(&mut self, router: &mut Device<'_>, at: Coordinate) -> Status {
        let mut fix = Fix::new(at);
        (fix.time, self.second) = (Some(Time(self.second * 1000)), self.second + 1);
        self.navigator.update(router, &fix).unwrap();
        while self.navigator.is_busy() {
            self.routes += u32::from(self.navigator.step(router, 64).unwrap().is_some());
        }
        let status = *self.navigator.status();
        assert!(!matches!(status.next.map(|next| next.maneuver), Some(Maneuver::Via(_))));
        status
    }

    /// Rides along `line`, whatever the navigator says.
    fn stray(&mut self, router: &mut Device<'_>, line: &[Coordinate]) -> Status {
        along(line).into_iter().for_each(|at| _ = self.visit(router, at));
        *self.navigator.status()
    }

    /// Rides along `line`, which must end at the destination.
    fn finish(&mut self, router: &mut Device<'_>, line: &[Coordinate]) {
        let (fixes, routes) = (along(line), self.routes);
        for (index, &at) in fixes.iter().enumerate() {
            let (status, left) = (self.visit(router, at), 5 * (fixes.len() - 1 - index));
            assert!(status.stage != Stage::Arrived || left <= 25, "arrived with {left} m left");
        }
        assert_eq!((self.navigator.status().stage, self.routes), (Stage::Arrived, routes));
    }
}

/// The only loop of 2,400 m passes `x` twice.
fn eight() -> Drawing {
    let map = Drawing::new(
        "
        a--b
        |  |
        |  |
        c--x--d
        .  |  |
        .  |  |
        .  e--f",
    );
    map.scale(100.0).ways("xcabx xdfex", STREET)
}

#[test]
fn a_loop_is_guided_to_its_end_with_no_via_point_even_where_it_meets_itself() {
    let mut buffer = vec![0; 64 << 10];
    for (map, start, length) in [(grid(), 'm', 1200), (grid(), 'a', 1600), (eight(), 'a', 2400)] {
        let image = image(&map);
        let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
        for (profile, seed) in [("car", 1), ("foot", 2)] {
            router.select_profile(profile).unwrap();
            let (found, line) = plan(&mut router, map.at(start), length, seed);
            assert!(found.is_right_length(), "{start}: {found:?}");
            let mut cursor = Instructions::new(&router);
            let all: Vec<_> = std::iter::from_fn(|| cursor.next(&mut router).unwrap()).collect();
            assert!(
                all.iter().all(|it| !matches!(it.maneuver, Maneuver::Via(_) | Maneuver::UTurn))
            );
            assert_eq!(all.iter().map(|it| it.length.decimetres).sum::<u32>(), found.decimetres);
            Rider::new(found.navigator(&router, Auto::default()).unwrap())
                .finish(&mut router, &line);
        }
    }
}

#[test]
fn a_traveller_on_the_last_street_has_not_arrived_before_setting_out() {
    let (map, mut buffer) = (grid(), vec![0; 64 << 10]);
    let image = image(&map);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let (found, line) = plan(&mut router, map.at('a'), 1600, 1);
    let fixes = along(&line);
    let (mut rider, mut follower) =
        (Rider::new(found.navigator(&router, Auto::default()).unwrap()), Follower::new(&router));
    for &at in &fixes[fixes.len() - 8..] {
        assert_ne!(follower.update(&mut router, &Fix::new(at)).unwrap().stage, Stage::Arrived);
        let status = rider.visit(&mut router, at);
        assert!(
            status.stage != Stage::Arrived && status.remaining.decimetres > 15_000,
            "{status:?}"
        );
    }
}

#[test]
fn a_wrong_turn_leads_on_round_the_loop_and_not_home() {
    let (map, mut buffer) = (grid(), vec![0; 64 << 10]);
    let image = image(&map);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    for (corners, way) in [("eyu", "abg"), ("uye", "afg")] {
        let mut rider = round_the_edge(&mut router, corners);
        let status =
            rider.stray(&mut router, &way.chars().map(|it| map.at(it)).collect::<Vec<_>>());
        assert!(rider.routes > 1 && status.remaining.decimetres >= 15_000, "{way}: {status:?}");
    }
}

#[test]
fn a_shaping_point_that_was_passed_by_on_other_roads_is_not_gone_back_to() {
    let (map, mut buffer) = (grid(), vec![0; 64 << 10]);
    let image = image(&map);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    router.select_profile("foot").unwrap();
    // The walker goes round the same way, one block inside the edge, and past two of the corners.
    for (corners, way) in [("eyu", "abgisq"), ("uye", "afgqsi")] {
        let mut rider = round_the_edge(&mut router, corners);
        let status =
            rider.stray(&mut router, &way.chars().map(|it| map.at(it)).collect::<Vec<_>>());
        assert_eq!(rider.navigator.vias_left().len(), 1);
        assert!((5500..=7000).contains(&status.remaining.decimetres), "{way}: {status:?}");
    }
}

#[test]
fn a_saved_trip_resumes_the_loop_after_a_power_cut() {
    let (map, mut buffer) = (grid(), vec![0; 64 << 10]);
    let image = image(&map);
    for ridden in [1, 90, 210] {
        let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
        let (found, line) = plan(&mut router, map.at('a'), 1600, 1);
        let (mut trip, fixes) = (Trip::round_trip(&router, &found).unwrap(), along(&line));
        let mut rider = Rider::new(found.navigator(&router, Auto::default()).unwrap());
        for &at in &fixes[..ridden] {
            rider.visit(&mut router, at);
            trip.keep_vias(rider.navigator.vias_left().len());
        }
        let (left, (_, bytes)) =
            (rider.navigator.status().remaining.decimetres, Trip::save(Some(&trip), [&[], &[]]));

        let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
        let trip = Trip::load([&bytes, &[]]).unwrap().unwrap();
        let mut navigator =
            Navigator::new(&router, Auto::default(), &trip.vias(), trip.destination()).unwrap();
        assert!(trip.is_round_trip());
        navigator.set_round_trip();
        let mut rider = Rider::new(navigator);
        let status = rider.visit(&mut router, fixes[ridden - 1]);
        assert!(status.remaining.decimetres.abs_diff(left) < 50, "{ridden}: {status:?} for {left}");
        let rest: Vec<_> = router.points().map(Result::unwrap).collect();
        rider.finish(&mut router, &rest);
    }
}
