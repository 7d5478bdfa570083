//! Sentences as receivers really send them.

use cairnway_core::guidance::{Fix, MAX_SENTENCE, Nmea, Speed, Time};
use cairnway_core::{Coordinate, Heading, Metres};

const AT: Coordinate = Coordinate { lat: 601_700_000, lon: -249_375_000 };
const PLACE: &str = "6010.2000,N,02456.2500,W";

fn sentence(body: &str) -> String {
    format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte))
}

fn rmc(clock: &str, date: &str) -> String {
    sentence(&format!("GPRMC,{clock},A,{PLACE},10.0,84.6,{date},,,A"))
}

fn gga(clock: &str) -> String {
    sentence(&format!("BDGGA,{clock},{PLACE},1,08,1.5,9.0,M,,,,"))
}

pub fn read(log: &[u8], earliest: Option<Time>) -> Vec<Fix> {
    let mut nmea = Nmea::new(earliest);
    let mut fixes: Vec<_> = log.iter().filter_map(|&byte| nmea.push(byte)).collect();
    fixes.extend(nmea.finish());
    fixes
}

fn fixes(log: &[String]) -> Vec<Fix> {
    read(log.concat().as_bytes(), None)
}

fn time(text: &str) -> Option<Time> {
    Some(Time(text.parse::<jiff::Timestamp>().unwrap().as_millisecond()))
}

#[test]
fn the_sentences_of_one_instant_give_one_fix() {
    let found = fixes(&[gga("120000.50"), rmc("120000.500", "290224"), gga("120000.5")]);
    let [fix] = found[..] else { panic!("{found:?}") };
    assert_eq!((fix.at, fix.course, fix.speed), (AT, Some(Heading(85)), Some(Speed(514))));
    assert_eq!((fix.accuracy, fix.time), (Some(Metres(6)), time("2024-02-29T12:00:00.5Z")));
}

#[test]
fn a_receiver_without_rmc_gives_each_fix_at_once() {
    let vtg = sentence("GNVTG,270.0,T,,M,20.0,N,37.0,K,A");
    let log = [gga("120000"), gga("120001"), vtg, gga("120002")].concat();
    let mut nmea = Nmea::new(None);
    let found: Vec<_> = log.trim_end().bytes().filter_map(|byte| nmea.push(byte)).collect();
    let courses: Vec<_> = found.iter().map(|fix| fix.course).collect();
    assert_eq!(courses, [None, None, Some(Heading(270))]);
}

#[test]
fn no_rmc_is_lost_when_positions_come_more_often() {
    for (first, is_rmc_first) in [(0, false), (2, false), (0, true), (3, true)] {
        let mut log = Vec::new();
        for fifth in first..25 {
            let clock = format!("1200{:02}.{}", fifth / 5, fifth % 5 * 2);
            let mut instant = vec![gga(&clock)];
            if fifth % 5 == 0 {
                instant.insert(usize::from(!is_rmc_first), rmc(&clock, "010626"));
            }
            log.extend(instant);
        }
        let courses: Vec<_> = fixes(&log).iter().map(|fix| fix.course.is_some()).collect();
        assert_eq!(courses, (first..25).map(|fifth| fifth % 5 == 0).collect::<Vec<_>>());

        // Once the rhythm is known, a position that no RMC will follow is given at once.
        let mut nmea = Nmea::new(None);
        let given = log.concat().bytes().filter_map(|byte| nmea.push(byte)).count();
        assert_eq!((given, nmea.finish()), (25 - first, None));
    }
}

#[test]
fn an_unexpected_rmc_gives_a_fix_and_a_repeated_one_does_not() {
    let late = rmc("120002", "010626");
    let found = fixes(&[gga("120000"), gga("120001"), gga("120002"), late.clone(), late]);
    let courses: Vec<_> = found.iter().map(|fix| fix.course.is_some()).collect();
    assert_eq!(courses, [false, false, false, true]);

    // Some receivers send several positions a second, with the time in whole seconds.
    let moved = sentence("GPRMC,120002,A,6010.2010,N,02456.2500,W,10.0,84.6,010626,,,A");
    assert_eq!(fixes(&[rmc("120002", "010626"), moved]).len(), 2);
}

#[test]
fn no_fix_is_not_the_origin_and_no_course_is_not_north() {
    let lost = [
        "GPRMC,,V,,,,,,,,,,N",
        "GPRMC,120000,A,,,,,,,010120,,",
        "GPGGA,120000,0000.0,N,00000.0,E,0,00,,,,,,,",
    ];
    assert_eq!(fixes(&lost.map(sentence)), []);
    let found = fixes(&[sentence(&format!("GNRMC,120000,A,{PLACE},,,,,"))]);
    assert_eq!(found, [Fix::new(AT)]);
}

#[test]
fn noise_and_damaged_sentences_are_skipped() {
    let good = rmc("120001", "010120");
    let mut log = b"\xB5\x62\x01$\0\xFF*$GPRMC,1200".to_vec();
    log.extend(rmc("120000", "010120").replace("6010", "6110").bytes());
    log.extend(good.split('*').next().unwrap().bytes().chain(*b"\n\xA0\xA2"));
    log.extend(sentence("GPRMC,120000,A,6075.0,N,02456.25,W,,,,,").bytes());
    log.extend(sentence(&format!("PGRMC,120000,A,{PLACE},,,,,")).bytes());
    log.extend(good.trim_end().bytes());
    assert_eq!(read(&log, None).iter().map(|fix| fix.at).collect::<Vec<_>>(), [AT]);
}

#[test]
fn long_sentences_are_read_up_to_the_limit() {
    let body = format!("GNRMC,120000,A,{PLACE},,,,,,A,");
    let count = |length: usize| fixes(&[sentence(&format!("{body:0<length$}"))]).len();
    assert_eq!([count(MAX_SENTENCE), count(MAX_SENTENCE + 1)], [1, 0]);
}

#[test]
fn a_date_1024_weeks_early_is_corrected_against_the_map() {
    let date = |log: &str, map| read(log.as_bytes(), time(map))[0].time;
    assert_eq!(
        date(&rmc("000231", "220899"), "2018-01-01T00:00:00Z"),
        time("2019-04-07T00:02:31Z")
    );
    assert_eq!(
        date(&rmc("000231", "070419"), "2019-04-07T10:00:00Z"),
        time("2019-04-07T00:02:31Z")
    );
}

#[test]
fn a_time_without_a_date_passes_midnight() {
    let found = fixes(&[rmc("235959", "311223"), gga("000000")]);
    assert_eq!(found[1].time, time("2024-01-01T00:00:00Z"));
}

#[test]
fn any_fields_under_a_right_checksum_cause_no_panic() {
    let (mut random, mut given) = (fastrand::Rng::with_seed(2), 0);
    let odd = ["", ".", "-1", "999999999.999999999", "99999999999999999999", "360", "A", "1.2.3"];
    for _ in 0..5000 {
        let model = [rmc("120000", "010120"), gga("120000")][random.usize(..2)].clone();
        let mut fields: Vec<_> = model[1..model.len() - 5].split(',').collect();
        let index = random.usize(1..fields.len());
        fields[index] = random.choice(odd).unwrap();
        for fix in read(sentence(&fields.join(",")).as_bytes(), Some(Time(random.i64(..)))) {
            assert!(fix.at.lat.abs() <= 900_000_000 && fix.at.lon.abs() <= 1_800_000_000);
            given += 1;
        }
    }
    assert!(given > 2000);
}
