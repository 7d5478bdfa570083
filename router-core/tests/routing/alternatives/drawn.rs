//! Naming alternatives, choosing one, and keeping to it.

use cairnway_builder::Options;
use cairnway_core::alternatives::{Alternatives, Choice};
use cairnway_core::conditions::{Avoid, Conditions};
use cairnway_core::saved::{Pin, SavedError, Trip};
use cairnway_core::{Auto, Error, Heading, Place, Progress, Router, Snap, Via};
use cairnway_testkit::Drawing;
use cairnway_testkit::images::{drawn_options, read_drawing};

use crate::support::{RAM, build};

type Mapped<'a> = Router<'a, &'a [u8]>;

/// A toll road from s to t, a slightly longer road on either side of it, and a dead end from m.
fn three_roads() -> Drawing {
    let picture = "
          a-----i-----b-----j-----c
        s-d-----------m-----------e-t-z
                      x
          f-----------g-----------h";
    Drawing::new(picture)
        .scale(100.0)
        .ways("sd et", "highway=primary")
        .way("dme", "highway=primary, ref=A 1, toll=yes")
        .way("dai", "highway=primary, ref=N 2, name=West Street")
        .way("ibj", "highway=primary, name=Middle Street")
        .way("jce", "highway=primary, ref=N 2, name=East Street")
        .way("dfghe", "highway=primary")
        .ways("mb mx", "highway=residential")
}

/// Runs `test` on an image whose one cell has all the roads, and on one with many cells.
fn on_both_images(test: impl Fn(&mut Mapped<'_>, &dyn Fn(&mut Mapped<'_>, char) -> Place)) {
    let map = three_roads();
    for options in [Options::default(), drawn_options()] {
        let image = build(&read_drawing(&map, &["car", "foot"]), &options);
        let place =
            |router: &mut Mapped<'_>, mark| router.snap(map.at(mark), &Snap::default()).unwrap();
        test(&mut Router::open(image.bytes(), &mut vec![0xA5; RAM]).unwrap(), &place);
    }
}

fn find<'a>(
    router: &mut Mapped<'_>,
    method: Conditions<'a>,
    [from, to]: [Place; 2],
) -> Alternatives<Conditions<'a>> {
    let best = router.search(method, from, &[], to).unwrap().finish(router).unwrap();
    let mut search = router.alternatives(method, best, (from, &[], to), 3).unwrap();
    search.finish(router).unwrap();
    search
}

/// The metres of the route that keeps to `choice`.
fn metres_along(
    router: &mut Mapped<'_>,
    method: Conditions<'_>,
    [from, to]: [Place; 2],
    choice: &mut Choice,
) -> u64 {
    let mut search = router.search(method, from, &[], to).unwrap();
    while search.step_along(router, 3, choice).unwrap() == Progress::Searching {}
    assert_eq!(router.waypoint(2), Ok(None), "the choice has become a via point");
    (router.totals().unwrap().decimetres + 500) / 1000 * 100
}

#[test]
fn each_alternative_is_named_by_the_road_that_sets_it_apart() {
    on_both_images(|router, place| {
        let ends = ['s', 't'].map(|mark| place(router, mark));
        let search = find(router, Conditions::default(), ends);
        let [north, south] = search.found() else { panic!("{:?}", search.found()) };
        // Middle Street is longer than either half of the N 2, but not than both.
        assert_eq!(router.name(north.road.unwrap()).unwrap().number(), "N 2");
        assert_eq!((north.side, south.side, south.road), (Heading(0), Heading(180), None));
        assert!(north.shared_decimetres.abs_diff(4000) < 20 && !search.lacked_memory());
    });
}

#[test]
fn no_alternative_uses_a_road_that_the_best_route_avoids() {
    on_both_images(|router, place| {
        let (ends, mut conditions) =
            (['s', 't'].map(|mark| place(router, mark)), Conditions::default());
        conditions.avoid = Avoid::TOLL;
        let search = find(router, conditions, ends);
        let [south] = search.found() else { panic!("{:?}", search.found()) };
        assert_eq!((south.side, south.totals.avoided_decimetres), (Heading(180), 0));
    });
}

#[test]
fn routes_can_be_selected_in_any_order_until_the_next_search() {
    on_both_images(|router, place| {
        let [from, to] = ['s', 't'].map(|mark| place(router, mark));
        let mut search = find(router, Conditions::default(), [from, to]);
        for number in [2, 1, 1, 0, 1, 2, 0] {
            assert_eq!(search.select(router, number).unwrap().is_active(), number > 0);
            let metres = router.totals().unwrap().decimetres / 10;
            assert!(
                metres.abs_diff([2800, 3000, 3200][number]) < 10 && search.selected() == number
            );
        }
        assert_eq!(search.select(router, 3).unwrap_err(), Error::NoRoute);
        let best = router.search(Auto::default(), from, &[], to).unwrap().finish(router).unwrap();
        assert_eq!(search.select(router, 1).unwrap_err(), Error::Stale);
        let other_trip =
            router.alternatives(Auto::default(), best, (from, &[Via::Stop(to)], to), 1);
        assert_eq!(other_trip.err(), Some(Error::Stale));
    });
}

#[test]
fn a_new_route_keeps_to_the_choice_unless_that_is_behind_or_closed() {
    on_both_images(|router, place| {
        let ([start, late, to], plain) =
            (['s', 'e', 't'].map(|it| place(router, it)), Conditions::default());
        let mut choice = find(router, plain, [start, to]).select(router, 2).unwrap();
        assert_eq!(metres_along(router, plain, [start, to], &mut choice), 3200);
        assert_eq!(metres_along(router, plain, [late, to], &mut choice), 200);

        let (closures, mut closed) =
            ([router.closure(three_roads().at('g'), None).unwrap()], plain);
        closed.closures = &closures;
        assert_eq!(metres_along(router, closed, [start, to], &mut choice), 2800);
        choice.advance(1000);
        assert!(!choice.is_active());
        assert_eq!(metres_along(router, plain, [start, to], &mut choice), 2800);
    });
}

#[test]
fn a_saved_trip_keeps_the_choice_for_its_own_profile_if_it_has_room() {
    on_both_images(|router, place| {
        let (ends, plain) = (['s', 't'].map(|mark| place(router, mark)), Conditions::default());
        let choice = find(router, plain, ends).select(router, 1).unwrap();
        let pin = Pin::snap(router, three_roads().at('t')).unwrap();
        let mut trip = Trip::new(router, pin);
        trip.push_via(pin, true).unwrap();
        assert_eq!([(); 2].map(|()| trip.set_choice(router, &choice)), [Ok(true), Ok(false)]);
        assert!(trip.keep_vias(0));
        let (_, bytes) = Trip::save(Some(&trip), [&[], &[]]);
        let mut trip = Trip::load([&bytes, &[]]).unwrap().unwrap();
        let mut restored = trip.choice(router);
        assert_eq!(metres_along(router, plain, ends, &mut restored), 3000);

        router.select_profile("foot").unwrap();
        assert!(!trip.choice(router).is_active());
        router.select_profile("car").unwrap();
        (0..Trip::MAX_VIAS).for_each(|_| trip.push_via(pin, false).unwrap());
        assert!(!trip.choice(router).is_active());
        assert_eq!(trip.set_choice(router, &choice), Err(SavedError::TooLong));
    });
}

#[test]
fn a_destination_on_a_private_road_has_the_same_alternatives() {
    let map = three_roads().way("tz", "highway=service, access=private");
    for options in [Options::default(), drawn_options()] {
        let (image, mut buffer) = (build(&read_drawing(&map, &["car"]), &options), vec![0xA5; RAM]);
        let mut router = Router::open(image.bytes(), &mut buffer).unwrap();
        let ends = ['s', 'z'].map(|mark| router.snap(map.at(mark), &Snap::default()).unwrap());
        assert_eq!(find(&mut router, Conditions::default(), ends).found().len(), 2);
        assert!(router.totals().unwrap().cost.0 > 1_000_000, "the best route pays no fee");
    }
}
