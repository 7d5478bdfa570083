//! Modelled devices, simulated drives and the screen.

use cairnway_formats::flat;
use cairnway_host::wording::Units;
use cairnway_host::{End, Trip, Waypoint};
use cairnway_sim::drive::{Device, Drive, Event, Memory, Mishaps, PRESETS, Setup};
use cairnway_sim::screen::{Animation, Theme};
use cairnway_testkit::grid;
use cairnway_testkit::images::image;

use crate::support::drive;

#[test]
fn drives_arrive_through_wrong_turns_lost_fixes_and_read_errors() {
    let map = grid();
    let (image, ends) = (image(&map), [map.at('a'), map.at('y')]);
    let (mut errors, mut reroutes) = (0, 0);
    for seed in 0..40 {
        let mut mishaps = Mishaps::default();
        (mishaps.seed, mishaps.positions_only) = (seed, seed % 2 == 0);
        let calm = drive(image.bytes(), ends, mishaps);
        assert!(calm.arrived && calm.reroutes == 0 && calm.matched_fixes == calm.fixes, "{calm:?}");

        (mishaps.wrong_turns, mishaps.lost_fixes, mishaps.read_errors) =
            (2, (seed % 3) as u32, 0.1);
        let rough = drive(image.bytes(), ends, mishaps);
        assert!(rough.arrived && rough.wrong_turns > 0, "{seed}: {rough:?}");
        assert!(rough.most_fixes_to_reroute <= 4, "{seed}: {rough:?}");
        assert_eq!(format!("{rough:?}"), format!("{:?}", drive(image.bytes(), ends, mishaps)));
        (errors, reroutes) = (errors + rough.read_errors, reroutes + rough.reroutes);
    }
    assert!(errors > 40 && reroutes > 40, "{errors} errors, {reroutes} reroutes");
}

#[test]
fn modelled_time_is_latency_plus_transfer() {
    let map = grid();
    let work = drive(image(&map).bytes(), [map.at('a'), map.at('y')], Mishaps::default()).guidance;
    let expected = work.reads as f64 * 0.8 + work.bytes as f64 / (1200.0 * 1024.0) * 1000.0;
    assert!(work.reads > 0 && (work.modelled_ms - expected).abs() < 0.1, "{work:?}");
}

#[test]
fn a_fault_in_a_device_file_is_named() {
    let fault =
        |from, to| Device::from_toml(&PRESETS[0].1.replace(from, to)).unwrap_err().to_string();
    assert!(fault("latency_us", "latency").starts_with("line 6: unknown field `latency`"));
    assert_eq!(
        fault("= 1200", "= 0"),
        "`storage.throughput_kib_s` is 0; it must be from 1 to 100000000"
    );
    assert_eq!(fault("= 240", "= 9999"), "`screen.width` is 9999; it must be from 96 to 2048");
    assert_eq!(
        fault("= 2.0", "= nan"),
        "`screen.metres_per_pixel` is NaN; it must be from 0.1 to 100"
    );
}

#[test]
fn the_screen_shows_the_route_ahead_of_the_traveller() {
    let map = grid();
    let (image, trip) = (image(&map), Trip::new(End::At(map.at('k')), End::At(map.at('o'))));
    for (name, _) in PRESETS {
        let mut device = Device::preset(name).unwrap();
        device.screen.theme = Theme::Light;
        let (mishaps, mut memory) = (Mishaps::default(), Memory::default());
        let setup = Setup {
            image: image.bytes(),
            traffic: None,
            profile: None,
            device: &device,
            trip: &trip,
            track: None,
            mishaps,
        };
        let (mut drive, mut animation) =
            (Drive::start(&setup, &mut memory).unwrap(), Animation::default());
        for _ in 0..3 {
            drive.tick().unwrap();
            let frame = drive.draw(Units::Metric).unwrap();
            animation.add(&frame).unwrap();
            // The route runs east, and so straight up the middle of the screen.
            let (width, height) = (device.screen.width as usize, device.screen.height as usize);
            let row = &frame.pixels()[height * 2 / 5 * width..][..width];
            let route: Vec<_> = (0..width).filter(|&x| row[x] == [0x18, 0x78, 0xF0]).collect();
            assert!(
                route.len() >= 5 && route.iter().all(|x| x.abs_diff(width / 2) < 8),
                "{name}: {route:?}"
            );
        }
        let mut file = Vec::new();
        animation.write(&mut file).unwrap();
        let reader = png::Decoder::new(std::io::Cursor::new(file)).read_info().unwrap();
        assert_eq!(reader.info().animation_control.unwrap().num_frames, 3);
    }
}

#[test]
fn noisy_round_trips_reach_every_stop_in_order() {
    let (map, device) = (grid(), Device::preset("bike-computer").unwrap());
    let image = image(&map);
    for (seed, stops) in (0..60).zip(["e", "eyu", "ycy"].into_iter().cycle()) {
        let mut trip = Trip::new(End::At(map.at('a')), End::At(map.at('a')));
        let stop = |mark| Waypoint { end: End::At(map.at(mark)), is_stop: true };
        trip.vias = stops.chars().map(stop).collect();
        let mut mishaps = Mishaps::default();
        (mishaps.seed, mishaps.positions_only) = (seed, seed % 2 == 0);
        mishaps.wrong_turns = (seed % 5 / 2) as u32;
        let (image, mut memory) = (image.bytes(), Memory::default());
        let setup = Setup {
            image,
            traffic: None,
            profile: None,
            device: &device,
            trip: &trip,
            track: None,
            mishaps,
        };
        let (mut drive, mut reached) = (Drive::start(&setup, &mut memory).unwrap(), String::new());
        while let Some(tick) = drive.tick().unwrap() {
            for event in &tick.events {
                if let Event::ViaReached { number } = event {
                    let mark = stops.chars().nth(usize::from(*number) - 1).unwrap();
                    let metres = flat::metres(tick.truth.unwrap(), map.at(mark));
                    assert!(metres < 80.0, "{seed}: {metres} m from {mark}");
                    reached.push(mark);
                }
            }
        }
        assert_eq!((&*reached, drive.summary().arrived), (stops, true), "{seed}");
    }
}

#[test]
fn a_drive_without_a_time_keeps_off_a_road_that_only_a_condition_opens() {
    let picture = "
        a-b---c-d
          |   |
          e---f";
    let map = cairnway_testkit::Drawing::new(picture).scale(100.0);
    let map = map.ways("ab cd befc", "highway=residential");
    let fixes = |tags: &str| {
        let map = map.clone().way("bc", &format!("highway=residential, {tags}"));
        let summary = drive(image(&map).bytes(), [map.at('a'), map.at('d')], Mishaps::default());
        assert!(summary.arrived && summary.reroutes == 0, "{tags}: {summary:?}");
        summary.fixes
    };
    let round = fixes("access=no, access:conditional=yes @ (06:00-10:00)");
    let direct = fixes("access:conditional=no @ (06:00-10:00)");
    assert!(round * 3 > direct * 4, "{round} fixes against {direct}");
}
