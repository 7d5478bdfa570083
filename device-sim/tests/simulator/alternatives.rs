//! Driving an alternative.

use cairnway_host::wording::Units;
use cairnway_host::{End, Trip};
use cairnway_sim::drive::{Device, Drive, Event, Memory, Mishaps, Setup};
use cairnway_testkit::Drawing;
use cairnway_testkit::images::image;

/// A main road from s to t, and a longer one to the north. Side streets lead from the northern one
/// back to the main road, which is the best way on from them.
fn two_roads() -> Drawing {
    let picture = "
          a-b-i---------1---------c

        s-d-f-j-------------------e-t";
    let drawing = Drawing::new(picture).scale(100.0).way("sdfjet", "highway=primary, ref=A 1");
    drawing.way("dabice", "highway=primary, ref=N 2").ways("bf ij", "highway=residential")
}

#[test]
fn after_a_wrong_turn_the_navigator_returns_to_the_chosen_route() {
    let (map, device) = (two_roads(), Device::preset("bike-computer").unwrap());
    let (image, mut trip) = (image(&map), Trip::new(End::At(map.at('s')), End::At(map.at('t'))));
    trip.choice = 1;
    let mut reroutes = 0;
    for seed in 0..6 {
        let (mut mishaps, mut memory) = (Mishaps::default(), Memory::default());
        (mishaps.seed, mishaps.wrong_turns) = (seed, 1);
        let (image, device, trip) = (image.bytes(), &device, &trip);
        let setup =
            Setup { image, traffic: None, profile: None, device, trip, track: None, mishaps };
        let mut drive = Drive::start(&setup, &mut memory).unwrap();
        let offer = drive.draw_offer(Units::Metric).unwrap().unwrap();
        assert!(offer.pixels().iter().filter(|&&it| it == [0x18, 0x78, 0xF0]).count() > 500);

        let (mut has_passed, mut offered) = (false, Vec::new());
        while let Some(tick) = drive.tick().unwrap() {
            let (at, middle) = (tick.truth.unwrap(), map.at('1'));
            has_passed |= at.lat.abs_diff(middle.lat).max(at.lon.abs_diff(middle.lon)) < 5000;
            for event in tick.events {
                if let Event::Alternatives { routes, chosen } = event {
                    offered.push((routes[0].name.clone(), chosen));
                }
            }
        }
        assert_eq!(offered, [("N 2".to_owned(), 1)]);
        assert!(has_passed && drive.summary().arrived, "seed {seed}");
        reroutes += drive.summary().reroutes;
    }
    assert!(reroutes >= 3, "{reroutes}");
}
