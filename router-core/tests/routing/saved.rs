//! Favourites and the trip under way, across power cuts and map updates.

use cairnway_core::conditions::Avoid;
use cairnway_core::saved::{Favourite, Pin, SavedError, Trip};
use cairnway_core::{Coordinate, Error, Router, Storage, Via};
use cairnway_testkit::images::image;
use cairnway_testkit::late::{self, repeat};
use cairnway_testkit::{Drawing, golden};

use crate::drawn::is_near;

const STREET: &str = "highway=residential";

/// A town, and the same after an update that adds streets in the west and drops the one at `z`.
fn towns() -> [Drawing; 2] {
    let picture = "
        p--a-1-b---c
        |  |   |   2                                                y-z
        q--d---e---f";
    let common = ["abc", "def", "ad", "be", "cf"];
    let common =
        common.iter().fold(Drawing::new(picture).scale(40.0), |it, way| it.way(way, STREET));
    [common.clone().way("yz", STREET), common.way("apqd", STREET)]
}

/// Through the junction `e`, with a stop at `1`, to `2`.
fn trip<S: Storage>(router: &mut Router<'_, S>, town: &Drawing) -> Trip {
    let destination = Pin::snap(router, town.at('2')).unwrap();
    let mut trip = Trip::new(router, destination);
    let near_e = Coordinate { lon: town.at('e').lon + 1000, ..town.at('e') };
    let place = Pin::snap(router, near_e).unwrap().place(router).unwrap();
    let at_e = router.via_to_junction(Via::Through(place)).unwrap().place();
    trip.push_via(Pin::new(router, near_e, at_e).unwrap(), false).unwrap();
    trip.push_via(Pin::snap(router, town.at('1')).unwrap(), true).unwrap();
    trip.set_avoid(Avoid::TOLL | Avoid::UNPAVED);
    trip
}

fn saved_once(trip: &Trip) -> [u8; Trip::BYTES] {
    Trip::save(Some(trip), [&[], &[]]).1
}

#[test]
fn a_favourite_is_found_again_on_another_build_unless_its_road_is_gone() {
    let ([old, new], mut buffer) = (towns(), vec![0; 32 << 10]);
    let images = [image(&old), image(&new)];
    let router = &mut Router::open(images[0].bytes(), &mut buffer).unwrap();
    let mut home = Favourite::new(Pin::snap(router, old.at('1')).unwrap(), "Koti ⌂").unwrap();
    home.tag = 7;
    let mut hut = Pin::snap(router, old.at('z')).unwrap();
    let mut loaded = Favourite::from_bytes(&home.to_bytes()).unwrap();
    assert_eq!((&loaded, loaded.name()), (&home, "Koti ⌂"));
    assert_eq!(Favourite::new(hut, &"x".repeat(41)), Err(SavedError::TooLong));
    let old_place = loaded.pin.place(router).unwrap();

    router.swap_map(&mut images[1].bytes(), None).unwrap();
    assert_eq!(Pin::new(router, old.at('1'), old_place), Err(Error::OtherMap));
    let place = loaded.pin.place(router).unwrap();
    assert!(is_near(router.position(&place).unwrap(), new.at('1')) && loaded.pin.is_for(router));
    assert_eq!((hut.place(router), hut.at()), (Err(Error::NoRoadNearby), old.at('z')));
    router.select_profile("foot").unwrap();
    assert!(!loaded.pin.is_for(router));
}

#[test]
fn a_trip_is_restored_on_another_build_with_every_read_late() {
    let ([old, new], mut buffer) = (towns(), vec![0; 64 << 10]);
    let images = [image(&old), image(&new)];
    let router = &mut Router::open(images[0].bytes(), &mut buffer).unwrap();
    let made = trip(router, &old);
    let mut trip = Trip::load([&saved_once(&made), &[]]).unwrap().unwrap();
    trip.restore(router).unwrap();
    assert_eq!((trip.vias(), trip.destination()), (made.vias(), made.destination()));
    assert_eq!((trip.profile(), trip.avoid()), ("car", Avoid::TOLL | Avoid::UNPAVED));

    let router = &mut late::open(images[1].bytes(), &mut buffer, 0);
    repeat(|| trip.restore(router)).unwrap();
    let [Via::Through(first), Via::Stop(second)] = trip.vias()[..] else { panic!("{trip:?}") };
    for (place, mark) in [(first, 'e'), (second, '1'), (trip.destination(), '2')] {
        assert!(is_near(repeat(|| router.position(&place)).unwrap(), new.at(mark)), "{mark}");
    }
    assert!(!trip.keep_vias(2) && trip.keep_vias(1));
    assert_eq!(trip.vias(), [Via::Stop(second)]);
    let pin = trip.destination_pin();
    (1..Trip::MAX_VIAS).for_each(|_| trip.push_via(pin, false).unwrap());
    assert_eq!(trip.push_via(pin, false), Err(SavedError::TooLong));
}

#[test]
fn a_power_cut_at_any_byte_leaves_the_old_trip_or_the_new_one() {
    let ([town, _], mut buffer) = (towns(), vec![0; 32 << 10]);
    let image = image(&town);
    let mut trip = trip(&mut Router::open(image.bytes(), &mut buffer).unwrap(), &town);
    let vias =
        |[a, b]: &[[u8; Trip::BYTES]; 2]| Trip::load([a, b]).map(|it| it.map(|it| it.vias().len()));
    let mut copies = [[0xFF; Trip::BYTES]; 2];
    assert_eq!(vias(&copies), Ok(None));
    copies[0] = saved_once(&trip);
    for left in [Some(1), Some(0), None] {
        let before = vias(&copies);
        trip.keep_vias(left.unwrap_or(0));
        let (index, bytes) = Trip::save(left.and(Some(&trip)), [&copies[0], &copies[1]]);
        for written in 0..Trip::BYTES {
            let mut cut = copies;
            cut[index].fill(0xFF);
            cut[index][..written].copy_from_slice(&bytes[..written]);
            assert_eq!(vias(&cut), if cut[index] == bytes { Ok(left) } else { before });
        }
        copies[index] = bytes;
        assert_eq!(vias(&copies), Ok(left));
    }
}

#[test]
fn a_record_that_is_damaged_foreign_or_from_a_later_release_is_refused() {
    let good = golden::V1.favourite;
    for bit in 0..good.len() * 8 {
        let mut bytes = good.to_vec();
        bytes[bit / 8] ^= 1 << (bit % 8);
        let error = if bit < 32 { SavedError::Absent } else { SavedError::Damaged };
        assert_eq!(Favourite::from_bytes(&bytes), Err(error));
    }
    assert_eq!(Favourite::from_bytes(&good[..50]), Err(SavedError::Damaged));
    assert_eq!(Favourite::from_bytes(golden::V1.trip), Err(SavedError::Absent));
    let mut later = b"CWTR\x02\x00\x0e\x00ab".to_vec();
    later.extend(cairnway_formats::page::crc32(&later).to_le_bytes());
    assert_eq!(Trip::load([&[], &later]).err(), Some(SavedError::Version(2)));
}

#[test]
fn the_golden_records_still_load() {
    let mut buffer = vec![0; 32 << 10];
    let router = &mut Router::open(golden::V1.map, &mut buffer).unwrap();
    let favourite = Favourite::from_bytes(golden::V1.favourite).unwrap();
    assert_eq!(
        (favourite.name(), favourite.tag, favourite.pin.at()),
        ("Työ", 3, golden::BOUNDS[0])
    );
    let mut trip = Trip::load([golden::V1.trip, &[]]).unwrap().unwrap();
    assert_eq!((trip.profile(), trip.avoid()), ("car", Avoid::FERRY));
    assert_eq!(Vec::from_iter(trip.via_pins()), [(favourite.pin, true)]);
    assert_eq!(
        (&favourite.to_bytes()[..], &saved_once(&trip)[..]),
        (golden::V1.favourite, golden::V1.trip)
    );
    trip.restore(router).unwrap();
    assert_eq!(trip.destination_pin(), Pin::snap(router, golden::BOUNDS[1]).unwrap());
}
