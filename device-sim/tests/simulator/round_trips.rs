//! Simulated drives round a loop.

use cairnway_core::Metres;
use cairnway_core::round_trip::RoundTrip;
use cairnway_host::{End, Trip};
use cairnway_sim::drive::{Device, Drive, Event, Memory, Mishaps, Setup};
use cairnway_testkit::grid;
use cairnway_testkit::images::image;
use cairnway_testkit::loops::Outline;

#[test]
fn a_loop_is_driven_to_its_end_through_wrong_turns_lost_fixes_and_read_errors() {
    let (map, device) = (grid().scale(200.0), Device::preset("bike-computer").unwrap());
    let (image, mut reroutes) = (image(&map), 0);
    for seed in 0..12 {
        let (mut request, mut mishaps) = (RoundTrip::new(Metres(2400)), Mishaps::default());
        (request.seed, mishaps.seed, mishaps.positions_only) = (seed, seed.into(), seed % 2 == 0);
        if seed >= 3 {
            (mishaps.wrong_turns, mishaps.lost_fixes, mishaps.read_errors) = (1, seed % 3, 0.1);
        }
        let trip = Trip::round(End::At(map.at('m')), request);
        let setup = Setup {
            image: image.bytes(),
            traffic: None,
            profile: None,
            device: &device,
            trip: &trip,
            track: None,
            mishaps,
        };
        let mut memory = Memory::default();
        let mut drive = Drive::start(&setup, &mut memory).unwrap();
        let (mut line, mut events) = (Vec::new(), Vec::new());
        while let Some(tick) = drive.tick().unwrap() {
            line.extend(tick.truth);
            events.extend(tick.events);
        }
        let (summary, metres) = (drive.summary(), Outline::of(&line).length);
        assert!(summary.arrived && metres > 1900.0, "{seed}: {metres} m, {summary:?}");
        assert!(seed >= 3 || summary.reroutes == 0, "{seed}: {summary:?}");
        assert!(
            events.iter().any(|event| matches!(event, Event::RoundTrip(report) if report.fits))
        );
        assert!(!events.iter().any(|event| matches!(event, Event::ViaReached { .. })));
        reroutes += summary.reroutes;
    }
    assert!(reroutes >= 6, "{reroutes} reroutes");
}
