//! Following a route, leaving it, and finding another.

use cairnway_core::guidance::{
    Fix, Follower, Instructions, MAX_VIAS, Maneuver, Navigator, Nmea, Sharpness, Side, Speed,
    Stage, Status, Time,
};
use cairnway_core::{Auto, Coordinate, Error, Heading, Metres, Router, Scenery, Snap, Via};
use cairnway_testkit::Drawing;

use crate::support::{STREET, grid, image, metres};

/// A navigator on a drawn map, with a fix each second.
struct Ride<'a> {
    map: &'a Drawing,
    router: Router<'a, &'a [u8]>,
    navigator: Navigator,
    has_course: bool,
    seconds: i64,
    /// What each search gave.
    searches: Vec<Result<(), Error>>,
}

/// Runs `test` with the route through `marks` stored. A via point that `!` follows is a stop.
fn ride(map: &Drawing, marks: &str, test: impl FnOnce(&mut Ride<'_>)) {
    let (image, mut buffer) = (image(map), [0; 8192]);
    let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
    let mut place = |(index, mark)| {
        let place = router.snap(map.at(mark), &Snap::default()).unwrap();
        if marks[index + 1..].starts_with('!') { Via::Stop(place) } else { Via::Through(place) }
    };
    let places: Vec<_> = marks.char_indices().filter(|it| it.1 != '!').map(&mut place).collect();
    let [Via::Through(from), ref vias @ .., Via::Through(to)] = places[..] else {
        panic!("a route has two ends")
    };
    let vias = vias.to_vec();
    router.search(Auto::default(), from, &vias, to).unwrap().finish(&mut router).unwrap();
    let navigator = Navigator::new(&router, Auto::default(), &vias, to).unwrap();
    test(&mut Ride { map, router, navigator, has_course: true, seconds: 0, searches: Vec::new() });
}

impl Ride<'_> {
    fn give(&mut self, mut fix: Fix) -> Status {
        self.seconds += 1;
        fix.time = Some(Time(self.seconds * 1000));
        self.navigator.update(&mut self.router, &fix).unwrap();
        while self.navigator.is_searching() {
            let outcome = self.navigator.step(&mut self.router, 1).transpose();
            self.searches.extend(outcome.map(|outcome| outcome.map(drop)));
        }
        *self.navigator.status()
    }

    /// Travels straight from mark to mark, at 10 m a fix. Returns the last status.
    fn go(&mut self, marks: &str) -> Status {
        let points: Vec<_> = marks.chars().map(|mark| self.map.at(mark)).collect();
        for two in points.windows(2) {
            let (north, east) =
                (f64::from(two[1].lat - two[0].lat), f64::from(two[1].lon - two[0].lon));
            let course = (east * 0.707).atan2(north).to_degrees().rem_euclid(360.0);
            let fixes = (metres(two[0], two[1]) / 10.0).round();
            for share in (1..=fixes as u32).map(|fix| f64::from(fix) / fixes) {
                let (lat, lon) =
                    (two[0].lat + (north * share) as i32, two[0].lon + (east * share) as i32);
                let mut fix = Fix::new(Coordinate { lat, lon });
                fix.course = self.has_course.then_some(Heading(course as u16));
                self.give(fix);
            }
        }
        *self.navigator.status()
    }

    /// The letters of the nodes on the stored route.
    fn route(&mut self) -> String {
        let letter = |at| self.map.nodes().find(|node| metres(node.1, at) < 1.5).map(|node| node.0);
        let mut letters: Vec<_> =
            self.router.points().map(Result::unwrap).filter_map(letter).collect();
        letters.dedup();
        letters.into_iter().collect()
    }
}

/// The route from `a` to `z` turns right at `c`. The way by `d` and `e` is longer.
fn corner() -> Drawing {
    let picture = "
        a-----1-----b-----2-----c-------3-------d

                        9

                        8
                                |               |
                                4
                                |               |
                                y---------------e
                                |
                                z";
    let map = Drawing::new(picture).scale(10.0);
    map.way("abcd", "highway=residential, name=Top").ways("cyz dey", STREET)
}

#[test]
fn it_counts_down_to_the_next_turn_and_arrives() {
    ride(&corner(), "az", |ride| {
        let status = ride.go("a2");
        assert_eq!(status.stage, Stage::OnRoute);
        assert_eq!(status.next.unwrap().maneuver, Maneuver::Turn(Side::Right, Sharpness::Normal));
        assert!(status.to_next.abs_diff(600) <= 15, "{status:?}");
        assert!(status.remaining.decimetres.abs_diff(1600) <= 15, "{status:?}");
        let totals = ride.router.totals().unwrap();
        let left = totals.centiseconds as f64 * 160.0 / 340.0 * 10.0;
        let eta = status.arrival.unwrap().0 - ride.seconds * 1000;
        assert!((eta as f64 - left).abs() < 0.2 * left, "{eta} ms, not {left}");

        assert_eq!(ride.go("2c4").next.unwrap().maneuver, Maneuver::Arrive);
        let status = ride.go("4z");
        assert_eq!(
            (status.stage, status.to_next, status.remaining.decimetres),
            (Stage::Arrived, 0, 0)
        );
        assert_eq!(ride.go("zye").stage, Stage::Arrived);
        assert_eq!(ride.searches, []);
    });
}

#[test]
fn a_reroute_starts_in_the_direction_of_travel_with_or_without_a_course() {
    for has_course in [true, false] {
        ride(&corner(), "az", |ride| {
            ride.has_course = has_course;
            ride.go("ac3");
            assert_eq!((ride.searches.len(), &*ride.route()), (1, "deyz"));
            assert_eq!(ride.go("3deyz").stage, Stage::Arrived);
            assert_eq!(ride.searches.len(), 1);
        });
    }
}

#[test]
fn driving_the_route_backwards_is_off_route() {
    for has_course in [true, false] {
        ride(&corner(), "az", |ride| {
            ride.has_course = has_course;
            ride.go("a21");
            assert_eq!(ride.searches, [Ok(())]);
            assert!(ride.route().ends_with("abcyz"), "it turns round at the dead end");
        });
    }
}

#[test]
fn joining_half_way_picks_up_there() {
    ride(&corner(), "az", |ride| {
        let status = ride.go("4y");
        assert_eq!(
            (status.stage, status.next.unwrap().maneuver),
            (Stage::OnRoute, Maneuver::Arrive)
        );
        assert!(status.to_next.abs_diff(200) <= 15, "{status:?}");
        assert_eq!(ride.searches, []);
    });
}

#[test]
fn after_a_tunnel_guidance_goes_on_with_the_old_route() {
    ride(&grid(), "aeyu", |ride| {
        ride.go("ab");
        ride.seconds += 90;
        let status = ride.go("yxw");
        assert_eq!((status.stage, status.vias_passed), (Stage::OnRoute, 2));
        assert_eq!(ride.searches, []);
    });
}

#[test]
fn a_failed_reroute_keeps_the_old_route_and_is_not_repeated_on_the_spot() {
    let map = Drawing::new("a-----b-----z\n\n\n\n\n\n      1\n\n      t").scale(10.0);
    ride(&map.way("abz", STREET).way("bt", "highway=residential, oneway=yes"), "az", |ride| {
        ride.go("ab");
        let mut fix = Fix::new(ride.map.at('1'));
        fix.course = Some(Heading(180));
        let stages: Vec<_> = (0..20).map(|_| ride.give(fix).stage).collect();
        assert_eq!(stages[2..], [Stage::OffRoute; 18]);
        assert_eq!(
            (&ride.searches.clone()[..], &*ride.route()),
            (&[Err(Error::NoRoute)][..], "abz")
        );
        assert_eq!(ride.go("bz").stage, Stage::Arrived);
    });
}

#[test]
fn two_wild_fixes_prove_nothing_and_a_poor_fix_is_forgiven() {
    ride(&corner(), "az", |ride| {
        ride.go("a1");
        let mut wild = Fix::new(ride.map.at('e'));
        assert_eq!([ride.give(wild).stage, ride.give(wild).stage], [Stage::OnRoute; 2]);
        ride.go("1b");
        (wild.at, wild.accuracy) = (ride.map.at('8'), Some(Metres(25)));
        assert!((0..10).all(|_| ride.give(wild).stage == Stage::OnRoute));
        assert_eq!(ride.searches, []);
    });
}

#[test]
fn away_from_every_road_it_is_off_route_and_searches_for_nothing() {
    ride(&corner(), "az", |ride| {
        ride.go("ab");
        let field = Fix::new(ride.map.at('8'));
        let status = (0..10).map(|_| ride.give(field)).last().unwrap();
        assert_eq!((status.stage, status.position), (Stage::OffRoute, None));
        assert_eq!(ride.searches, []);
    });
}

#[test]
fn the_course_of_a_receiver_at_rest_is_ignored() {
    ride(&corner(), "az", |ride| {
        ride.go("a1");
        let mut fix = Fix::new(ride.map.at('1'));
        (fix.course, fix.speed) = (Some(Heading(270)), Some(Speed(20)));
        assert!((0..10).all(|_| ride.give(fix).stage == Stage::OnRoute));
    });
}

#[test]
fn a_reroute_leads_through_the_via_points_that_are_left() {
    ride(&grid(), "abey", |ride| {
        assert_eq!(ride.go("abc").vias_passed, 1);
        ride.go("ch");
        let route = ride.route();
        assert!(route.contains('e') && !route.contains('b') && route.ends_with('y'), "{route}");
    });
}

#[test]
fn a_round_trip_does_not_arrive_at_its_start() {
    ride(&grid(), "acmka", |ride| {
        assert_eq!(ride.give(Fix::new(ride.map.at('a'))).stage, Stage::OnRoute);
        assert_eq!(ride.go("acmkf").stage, Stage::OnRoute);
        assert_eq!(ride.go("fa").stage, Stage::Arrived);
    });
}

/// A ring road with a short cut from `b` to `e`.
fn lake() -> Drawing {
    let map = Drawing::new(
        "
        f----4----e--------------3----------d




        a-1--2----b--------5-----6----------c",
    );
    map.scale(20.0).way("abcdefa", "highway=residential, name=Ring").way("be", STREET)
}

#[test]
fn a_slip_onto_a_later_leg_drops_no_via_point() {
    for has_course in [true, false] {
        ride(&lake(), "1634", |ride| {
            ride.has_course = has_course;
            let status = ride.go("1be4");
            assert_ne!(status.stage, Stage::Arrived);
            assert_eq!(ride.navigator.vias_left().len(), 2);
            assert_eq!(ride.go("4fa6").earlier_vias + ride.navigator.status().vias_passed, 1);
            assert_eq!(ride.go("6cde4").stage, Stage::Arrived);
        });
    }
}

#[test]
fn riding_back_a_little_on_the_way_out_does_not_end_the_trip() {
    for has_course in [true, false] {
        ride(&lake(), "16!1", |ride| {
            ride.has_course = has_course;
            assert_ne!(ride.go("1b1").stage, Stage::Arrived);
            assert_eq!(ride.go("15").next.unwrap().maneuver, Maneuver::Via(0));
            assert_ne!(ride.go("562").stage, Stage::Arrived);
            assert_eq!(ride.go("21").stage, Stage::Arrived);
        });
    }
}

#[test]
fn a_stop_that_is_passed_over_is_reached_whichever_way_the_traveller_goes_on() {
    for has_course in [true, false] {
        ride(&lake(), "15!1", |ride| {
            ride.has_course = has_course;
            ride.go("156c");
            assert_eq!(ride.navigator.vias_left(), []);
            assert_eq!(ride.go("cdfa1").stage, Stage::Arrived);
        });
    }
}

#[test]
fn a_via_point_is_reached_from_the_wrong_side_and_between_two_fixes() {
    ride(&lake(), "1563", |ride| {
        for mark in "12bc".chars() {
            ride.seconds += 15;
            ride.give(Fix::new(ride.map.at(mark)));
        }
        assert_eq!(ride.navigator.vias_left(), []);
    });
    ride(&lake(), "15!4", |ride| {
        ride.go("1bedc6");
        assert_eq!(ride.navigator.vias_left().len(), 1);
        assert_eq!(ride.go("6be4").stage, Stage::Arrived);
    });
}

#[test]
fn a_first_fix_on_a_later_leg_leads_back_to_the_via_point_until_it_is_skipped() {
    ride(&lake(), "163f", |ride| {
        ride.go("e4");
        assert_eq!((ride.searches.len(), ride.navigator.vias_left().len()), (1, 2));
        assert!(ride.navigator.skip_via() && ride.navigator.vias_left().len() == 1);
        let status = ride.give(Fix::new(ride.map.at('4')));
        assert_eq!((ride.searches.len(), status.earlier_vias, status.vias_passed), (2, 1, 0));
        assert!(ride.navigator.skip_via() && !ride.navigator.skip_via());
        assert_eq!(ride.go("4f").stage, Stage::Arrived);
    });
}

#[test]
fn a_follower_which_cannot_lead_back_joins_any_leg() {
    ride(&lake(), "163f", |ride| {
        let mut follower = Follower::new(&ride.router);
        let status = follower.update(&mut ride.router, &Fix::new(ride.map.at('4'))).unwrap();
        assert_eq!((status.stage, status.vias_passed), (Stage::OnRoute, 2));
    });
}

#[test]
fn the_end_of_a_route_that_falls_short_says_by_how_much() {
    let map = Drawing::new("a---------------------b  c-------d").ways("ab cd", STREET);
    ride(&map, "ad", |ride| {
        let status = ride.go("ab");
        assert_eq!(status.stage, Stage::Arrived);
        assert!(status.short_by.unwrap().0.abs_diff(275) <= 2, "{status:?}");
        ride.navigator.set_destination_point(map.at('c'));
        assert_eq!(ride.give(Fix::new(map.at('b'))).short_by, None);
    });
}

#[test]
fn without_a_route_the_first_fix_finds_one_and_a_new_one_can_be_asked_for() {
    ride(&corner(), "az", |ride| {
        ride.router.clear_route();
        assert_eq!(ride.go("12").stage, Stage::OnRoute);
        assert_eq!((ride.searches.len(), &*ride.route()), (1, "bcyz"));
        ride.navigator.reroute(Auto::default());
        ride.go("2c");
        assert_eq!(ride.searches.len(), 2);
    });
    ride(&corner(), "zz", |ride| {
        assert_eq!(ride.give(Fix::new(ride.map.at('z'))).stage, Stage::Arrived);
        let place = ride.router.snap(ride.map.at('z'), &Snap::default()).unwrap();
        let vias = [Via::Stop(place); MAX_VIAS + 1];
        let refused = Navigator::new(&ride.router, Auto::default(), &vias, place);
        assert_eq!(refused.err(), Some(cairnway_core::Error::OutOfMemory));
    });
}

#[test]
fn absurd_fixes_and_damaged_maps_cause_no_panic() {
    let (map, mut random) = (grid(), fastrand::Rng::with_seed(6));
    let intact = image(&map);
    let mut settings = cairnway_core::Settings::default();
    settings.check_pages = false;
    let mut followed = 0;
    for _ in 0..300 {
        let (mut bytes, mut buffer) = (intact.bytes().to_vec(), [0; 8192]);
        for _ in 0..random.usize(..6) {
            let at = random.usize(2..bytes.len() / 1024) * 1024 + random.usize(..80);
            bytes[at] = random.u8(..);
        }
        let Ok(mut router) = Router::open_with(&bytes[..], &mut buffer, &settings) else {
            continue;
        };
        let Ok(to) = router.snap(map.at('y'), &Snap::default()) else { continue };
        let mut navigator = Navigator::new(&router, Auto::default(), &[], to).unwrap();
        for _ in 0..12 {
            let wild = Coordinate { lat: random.i32(..), lon: random.i32(..) };
            let mut fix =
                Fix::new(if random.u8(..4) == 0 { wild } else { map.at(random.char('a'..='x')) });
            fix.course = random.bool().then(|| Heading(random.u16(..)));
            fix.accuracy = random.bool().then(|| Metres(random.u32(..)));
            fix.time = random.bool().then(|| Time(random.i64(..)));
            followed +=
                u32::from(navigator.update(&mut router, &fix).is_ok_and(|it| it.next.is_some()));
            let _ = navigator.step(&mut router, 1000);
            let mut scenery = Scenery::new(&router, [wild, fix.at]);
            while let Ok(Some(_)) = scenery.next_road(&mut router) {}
        }
    }
    assert!(followed > 1000, "{followed}");
}

#[test]
fn the_state_is_small_and_guidance_allocates_nothing() {
    let sizes = [
        size_of::<Instructions>(),
        size_of::<Follower>(),
        size_of::<Navigator>(),
        size_of::<Nmea>(),
    ];
    assert!(
        sizes.iter().zip([408, 1800, 2520, 344]).all(|(&size, most)| size <= most),
        "{sizes:?}"
    );
    ride(&corner(), "az", |ride| {
        let fixes = ['a', '1', '3', '3', '3', '3'].map(|mark| Fix::new(ride.map.at(mark)));
        let mut routes = 0;
        let counted = allocation_counter::measure(|| {
            for fix in &fixes {
                ride.navigator.update(&mut ride.router, fix).unwrap();
                routes += ride.navigator.step(&mut ride.router, 999).unwrap().iter().count();
            }
        });
        assert_eq!((counted.count_total, routes), (0, 1));
    });
}
