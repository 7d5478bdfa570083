//! Signs and speed limits on a drive and along a course.

use cairnway_core::Coordinate;
use cairnway_core::course::Options;
use cairnway_host::course::{Plan, Roads, compose};
use cairnway_host::wording::{Limit, Units};
use cairnway_host::{Changes, End, Trip};
use cairnway_sim::drive::{
    Device, Drive, Event, Memory, Mishaps, Ride, RideMemory, RideSetup, Setup,
};
use cairnway_testkit::golden::V1;
use cairnway_testkit::{Drawing, images};

/// The colours of the light theme that only a limit's rim and an exit's number have.
const RIM: [u8; 3] = [0xD8, 0x20, 0x20];
const EXIT: [u8; 3] = [0xF8, 0xD8, 0x48];

fn limits(events: &[Event]) -> impl Iterator<Item = String> {
    events.iter().filter_map(|event| match event {
        Event::SpeedLimit { speed_limit } => Some(Limit::text(*speed_limit)),
        _ => None,
    })
}

#[test]
fn a_drive_tells_and_draws_each_limit_and_the_exit_although_reads_fail() {
    let ends = [(601_698_000, 249_388_000), (601_675_000, 249_472_000)];
    let [from, to] = ends.map(|(lat, lon)| End::At(Coordinate { lat, lon }));
    let (device, trip) = (&Device::preset("bike-computer").unwrap(), &Trip::new(from, to));
    let (mut mishaps, mut memory) = (Mishaps::default(), Memory::default());
    mishaps.read_errors = 0.4;
    let (image, traffic, profile, track) = (V1.signs, None, None, None);
    let setup = Setup { image, traffic, profile, device, trip, track, mishaps };
    let (mut drive, mut told) = (Drive::start(&setup, &mut memory).unwrap(), Vec::new());
    let mut exit_number = String::new();
    while let Some(tick) = drive.tick().unwrap() {
        told.extend(limits(&tick.events));
        for event in &tick.events {
            if let Event::Instruction { direction, .. } = event {
                exit_number.clone_from(&direction.signage.exit_number);
            }
        }
        if !tick.events.is_empty() {
            let frame = drive.draw(Units::Metric).unwrap();
            let has_number = tick.speed_limit.is_some_and(|it| Limit::from(it).value.is_some());
            assert_eq!(frame.pixels().contains(&RIM), has_number, "{tick:?}");
            assert_eq!(frame.pixels().contains(&EXIT), exit_number == "12A", "{tick:?}");
        }
    }
    let numbers = ["200 km/h", "40 mph", "unknown", "100 km/h", "120 km/h"];
    assert_eq!(told[0], "No speed limit");
    assert_eq!(told[1..], numbers.map(|it| format!("Speed limit {it}")));
}

#[test]
fn a_course_has_the_limits_of_the_roads_that_it_follows() {
    let picture = "
        a-----b-----c-----d



                    1";
    let map = (Drawing::new(picture).way("ab", "highway=primary, maxspeed=50"))
        .way("bcd", "highway=primary, maxspeed=30 mph");
    let image = images::build(&images::read_drawing(&map, &["bike"]), &images::drawn_options());
    let plan = Plan::along("abc1".chars().map(|mark| map.at(mark)));
    let course = compose(&plan, Some(Roads { image: image.bytes(), profile: None })).unwrap().bytes;
    let setup = RideSetup {
        course: &course,
        options: Options::default(),
        image: Some(image.bytes()),
        profile: None,
        changes: &Changes::default(),
        device: &Device::preset("bike-computer").unwrap(),
        track: None,
        from: None,
        mishaps: Mishaps::default(),
    };
    let (mut memory, mut told) = (RideMemory::default(), Vec::new());
    let mut ride = Ride::start(&setup, &mut memory).unwrap();
    while let Some(tick) = ride.tick().unwrap() {
        told.extend(limits(&tick.events));
    }
    assert_eq!(told, ["50 km/h", "30 mph", "unknown"].map(|it| format!("Speed limit {it}")));
}
