//! From reports of speeds to a traffic file, and what a device refuses.

use cairnway_core::conditions::TrafficError;
use cairnway_formats::traffic::{self, EdgeRow, Header, PointRow};
use cairnway_host::{Found, Medium, Report, Rig, RigError, Tally, TrafficFile};
use zerocopy::FromBytes;

use super::drawn::{bypass, march};
use crate::drawn::Drawn;
use crate::support::RAM;

fn town() -> Drawn {
    Drawn::new(bypass("highway=residential"), "car")
}

fn report(nodes: &str, speed: f64, minute: Option<u16>) -> Report {
    Report { nodes: [0, 1].map(|index| nodes.as_bytes()[index].into()), speed, minute }
}

fn compile(town: &Drawn, reports: &[Report]) -> (Vec<u8>, Tally) {
    let mut traffic = TrafficFile::new(town.image.bytes(), None).unwrap();
    traffic.report(reports).unwrap();
    traffic.finish()
}

fn drive(town: &Drawn, traffic: &[u8], marks: &str, hour: Option<i64>) -> Result<Found, RigError> {
    let (mut trip, mut buffer) = (town.trip(marks), vec![0; RAM]);
    trip.changes.depart = hour.map(|hour| march(2, hour, 0));
    let mut device = Rig::open(
        Medium::Sectors(town.image.bytes()),
        Some(Medium::Sectors(traffic)),
        &Default::default(),
        &mut buffer,
    )?;
    Ok(device.answer(&trip).outcome.unwrap())
}

#[test]
fn a_speed_between_two_nodes_slows_that_piece_in_that_direction() {
    let town = town();
    let (jam, tally) = compile(
        &town,
        &[report("bx", 15.0, None), report("xc", 200.0, None), report("bc", 5.0, None)],
    );
    assert_eq!((tally.matched, tally.clamped, tally.unmatched), (2, 1, 1));
    let free = town.answer(&town.trip("bc")).unwrap().totals.centiseconds;
    // 400 m at 15 km/h take 96 s, and the other 400 m half of the free time.
    assert!(
        drive(&town, &jam, "bc", None).unwrap().totals.centiseconds.abs_diff(9600 + free / 2) < 30
    );
    assert_eq!(drive(&town, &jam, "cb", None).unwrap().totals.centiseconds, free);
    for speed in [1.0, 0.0] {
        let found =
            drive(&town, &compile(&town, &[report("bx", speed, None)]).0, "bc", None).unwrap();
        assert!(found.route.exact && found.totals.decimetres > 13_000);
    }
}

#[test]
fn a_prediction_holds_round_its_time_and_only_with_a_departure() {
    let town = town();
    let (rush, _) = compile(
        &town,
        &[(360, 90.0), (480, 2.0), (600, 90.0)]
            .map(|(minute, speed)| report("bx", speed, Some(minute))),
    );
    let goes_round = |hour| drive(&town, &rush, "bc", hour).unwrap().totals.decimetres > 13_000;
    assert_eq!([None, Some(5), Some(8), Some(11)].map(goes_round), [false, false, true, false]);
}

#[test]
fn a_jam_that_clears_faster_than_time_passes_is_smoothed_or_else_refused() {
    let town = town();
    let (smoothed, tally) =
        compile(&town, &[report("bx", 1.0, Some(480)), report("bx", 90.0, Some(481))]);
    assert!(tally.smoothed == 1 && drive(&town, &smoothed, "bc", Some(8)).is_ok());
    let edge = EdgeRow { arm: 0.into(), live: 0.into(), first_point: 0.into(), points: 2.into() };
    let points = [(0, 900), (800, 0)]
        .map(|(moment, delay): (u32, u32)| PointRow { moment: moment.into(), delay: delay.into() });
    let raw = traffic::encode(Header::read_from_prefix(&smoothed).unwrap().0, &[edge], &points);
    assert_eq!(drive(&town, &raw, "bc", None).err(), Some(TrafficError::NotFirstInFirstOut.into()));
}

#[test]
fn a_traffic_file_that_is_damaged_cut_short_or_of_another_map_is_refused() {
    let (town, other) = (town(), Drawn::new(bypass("highway=primary"), "car"));
    let (mut jam, _) = compile(&town, &[report("bx", 5.0, None), report("bx", 5.0, Some(0))]);
    assert!(matches!(
        drive(&other, &jam, "bc", None),
        Err(RigError::Traffic(TrafficError::OtherMap(_)))
    ));
    for byte in 0..jam.len() {
        jam[byte] ^= 1 << (byte % 8);
        assert!(drive(&town, &jam, "bc", None).is_err(), "byte {byte}");
        jam[byte] ^= 1 << (byte % 8);
        assert!(drive(&town, &jam[..byte], "bc", None).is_err(), "{byte} bytes");
    }
}
