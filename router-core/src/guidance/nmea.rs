//! Turns a receiver's NMEA 0183 bytes into fixes, in integers.

use cairnway_formats::Coordinate;

use super::fix::{Fix, Speed};
use crate::geo::Metres;
use crate::snap::Heading;
use crate::time::Time;

/// The most bytes between a sentence's `$` and its `*`. The standard allows 76.
pub const MAX_SENTENCE: usize = 160;

const DAY: i64 = 86_400_000;
/// Sentences give the same instant to different numbers of decimals, so times that differ by fewer
/// milliseconds than this are one instant.
const SAME_INSTANT: u32 = 20;
/// The most milliseconds between two RMC sentences that the reader waits for.
const SLOWEST_RMC: u32 = 10_000;
/// The days after which the week number of GPS starts again.
const ROLLOVER: i64 = 1024 * 7;

/// Reads RMC, GGA, GNS, GLL and VTG sentences of any talker, and gives one fix for each instant.
///
/// It skips all other sentences, and any whose checksum is missing or wrong. The fix is given with
/// the instant's RMC sentence, which has the course and the date. The reader learns how often RMC
/// comes, and at any other instant gives the fix with the first sentence that has the position. An
/// RMC that comes unexpectedly gives a second fix for its instant, so that none is lost.
#[derive(Clone)]
pub struct Nmea {
    sentence: heapless::Vec<u8, MAX_SENTENCE, u8>,
    part: SentencePart,
    earliest: Option<Time>,
    /// The millisecond of the day of the last position, and whether a fix has been given for it.
    instant: Option<(u32, bool)>,
    rhythm: Rhythm,
    /// The last full date and time. It supplies the date for sentences that have only a time.
    dated: Option<Time>,
    /// `waiting` is a fix that waits for its RMC sentence, and `ready` is one that will be given
    /// with the next byte.
    waiting: Option<Fix>,
    ready: Option<Fix>,
    accuracy: Option<Metres>,
    /// The course and the speed from a VTG sentence, if one has come since the last fix.
    motion: (Option<Heading>, Option<Speed>),
}

/// When the receiver sends RMC sentences.
#[derive(Clone, Copy)]
struct Rhythm {
    /// The millisecond of the day of the last RMC. Before the first, it is that of the first
    /// position.
    since: Option<u32>,
    /// The milliseconds between the last two, or zero.
    period: u32,
    /// The position in the last RMC.
    place: Option<Coordinate>,
}

impl Rhythm {
    /// Whether an RMC is likely to come for the instant `clock`.
    fn expects(&mut self, clock: u32) -> bool {
        let gap = elapsed(*self.since.get_or_insert(clock), clock);
        match (self.place, self.period) {
            (None, _) => gap < 1000,
            (Some(_), 0) => gap <= SLOWEST_RMC,
            (Some(_), period) => {
                gap < 3 * period + SAME_INSTANT && (gap + SAME_INSTANT) % period < 2 * SAME_INSTANT
            }
        }
    }

    /// Notes an RMC. Returns false if it only repeats the last, as another talker's does.
    fn note(&mut self, clock: u32, place: Coordinate) -> bool {
        let gap = self.place.and(self.since).map(|since| elapsed(since, clock));
        let is_repeat = gap.is_some_and(|gap| gap < SAME_INSTANT) && self.place == Some(place);
        if let Some(gap) = gap.filter(|gap| (SAME_INSTANT..=SLOWEST_RMC).contains(gap)) {
            // A multiple of the period means that a sentence was damaged.
            let has_missed = self.period != 0 && gap > self.period && self.expects(clock);
            self.period = if has_missed { self.period } else { gap };
        }
        (self.since, self.place) = (Some(clock), Some(place));
        !is_repeat
    }
}

/// The milliseconds from one time of day to the next.
fn elapsed(from: u32, to: u32) -> u32 {
    (to + DAY as u32).saturating_sub(from) % DAY as u32
}

#[derive(Clone, Copy)]
enum SentencePart {
    Between,
    Body,
    /// After the `*`, with the checksum's first digit if it has come.
    Checksum(Option<u8>),
}

impl Nmea {
    /// Makes a reader. Old receivers report dates that are a multiple of 1,024 weeks too early,
    /// because the week number of GPS wraps round. The reader corrects any date before `earliest`,
    /// so give it [`Router::data_date`](crate::Router::data_date).
    pub const fn new(earliest: Option<Time>) -> Self {
        Self {
            sentence: heapless::Vec::new(),
            part: SentencePart::Between,
            earliest,
            instant: None,
            dated: None,
            waiting: None,
            ready: None,
            rhythm: Rhythm { since: None, period: 0, place: None },
            accuracy: None,
            motion: (None, None),
        }
    }

    /// Takes one byte, and returns a fix if the byte completes one.
    pub fn push(&mut self, byte: u8) -> Option<Fix> {
        let digit = char::from(byte).to_digit(16).map(|digit| digit as u8);
        self.part = match (self.part, byte, digit) {
            (_, b'$', _) => {
                self.sentence.clear();
                SentencePart::Body
            }
            (SentencePart::Body, b'*', _) => SentencePart::Checksum(None),
            (SentencePart::Body, b' '..=b'~', _) if self.sentence.push(byte).is_ok() => {
                SentencePart::Body
            }
            (SentencePart::Checksum(None), _, Some(high)) => SentencePart::Checksum(Some(high)),
            (SentencePart::Checksum(Some(high)), _, Some(low)) => {
                self.part = SentencePart::Between;
                let sum = self.sentence.iter().fold(0, |sum, byte| sum ^ byte);
                return if sum == high << 4 | low { self.read() } else { None };
            }
            _ => SentencePart::Between,
        };
        self.ready.take()
    }

    /// At the end of a log, returns a fix that was still waiting.
    pub fn finish(&mut self) -> Option<Fix> {
        self.ready.take().or_else(|| self.waiting.take())
    }

    fn read(&mut self) -> Option<Fix> {
        let sentence = core::mem::take(&mut self.sentence);
        let field = |index| sentence.split(|&byte| byte == b',').nth(index).unwrap_or_default();
        // The mode letters N, M and S stand for no fix, a position that was typed in, and a
        // simulator.
        let is_real = |mode: &u8| !b"NMS".contains(mode);
        let is_active = |status, mode| field(status) == b"A" && field(mode).iter().all(is_real);
        let &[talker, _, a, b, c] = field(0) else { return None };
        let (clock, place, is_valid) = match &[a, b, c] {
            _ if talker == b'P' => return None,
            b"RMC" => (1, 3, is_active(2, 12)),
            b"GGA" => (1, 2, matches!(decimal(field(6), 0), Some(1..=6 | 9))),
            b"GNS" => (1, 2, field(6).iter().any(is_real)),
            b"GLL" => (5, 1, is_active(6, 7)),
            b"VTG" if field(2) == b"T" && field(9).iter().all(is_real) => {
                self.motion = (course(field(1)), speed(field(5)));
                return None;
            }
            _ => return None,
        };
        let is_rmc = [a, b, c] == *b"RMC";
        let lat = angle(field(place), field(place + 1), *b"NS", 90);
        let lon = angle(field(place + 2), field(place + 3), *b"EW", 180);
        let mut fix = Fix::new(Coordinate { lat: lat.filter(|_| is_valid)?, lon: lon? });
        if [a, c] == *b"GA" || [a, c] == *b"GS" {
            // The accuracy is the dilution of precision times an assumed range error of 4 m.
            let dilution = decimal(field(8), 2).filter(|&dilution| dilution > 0);
            self.accuracy = dilution.map(|it| Metres((it.min(10_000) as u32 * 4).div_ceil(100)));
        }
        let clock = time_of_day(field(clock));
        (fix.course, fix.speed) =
            if is_rmc { (course(field(8)), speed(field(7))) } else { self.motion };
        fix.time = clock.and_then(|clock| self.date(clock, if is_rmc { field(9) } else { &[] }));
        fix.accuracy = self.accuracy;
        self.offer(fix, clock, is_rmc)
    }

    /// Decides whether `fix` is the one to give for its instant, and returns any fix that is now
    /// due.
    fn offer(&mut self, fix: Fix, clock: Option<u32>, is_rmc: bool) -> Option<Fix> {
        let is_same = |last: u32| clock.is_some_and(|clock| clock.abs_diff(last) < SAME_INSTANT);
        let same = self.instant.filter(|&(last, _)| is_same(last));
        let late = self.waiting.take().filter(|_| same.is_none());
        let was_given = same.is_some_and(|(_, was_given)| was_given);
        let is_due = match clock {
            Some(clock) if is_rmc => self.rhythm.note(clock, fix.at),
            Some(clock) => !was_given && !self.rhythm.expects(clock),
            None => true,
        };
        self.instant = clock.map(|clock| (clock, was_given || is_due));
        if is_due {
            (self.ready, self.motion) = (Some(fix), (None, None));
        } else if !was_given && !is_rmc {
            self.waiting = Some(fix);
        }
        late.or_else(|| self.ready.take())
    }

    /// The time `clock` on the day `ddmmyy`. Without that date, it uses the day that puts it
    /// nearest to the last time.
    fn date(&mut self, clock: u32, ddmmyy: &[u8]) -> Option<Time> {
        let mut time = match days(ddmmyy) {
            Some(days) => i64::from(days) * DAY + i64::from(clock),
            None => {
                let last = self.dated?.0;
                last + (i64::from(clock) - last + DAY / 2).rem_euclid(DAY) - DAY / 2
            }
        };
        // A date may be one day before `earliest`, in case the map was dated in another time zone.
        for _ in 0..8 {
            let is_early = self.earliest.is_some_and(|earliest| time + DAY < earliest.0);
            time += if is_early { ROLLOVER * DAY } else { 0 };
        }
        self.dated = Some(Time(time));
        self.dated
    }
}

/// Parses an unsigned decimal number and multiplies it by 10 to the power `places`. Any further
/// decimals are dropped.
fn decimal(text: &[u8], places: usize) -> Option<u64> {
    let mut parts = text.splitn(2, |&byte| byte == b'.');
    let (whole, part) = (parts.next()?, parts.next().unwrap_or_default());
    let is_number = whole.iter().chain(part).all(u8::is_ascii_digit);
    if !is_number || whole.len() > 9 || whole.len() + part.len() == 0 {
        return None;
    }
    let decimals = part.iter().chain(core::iter::repeat(&b'0')).take(places);
    Some(whole.iter().chain(decimals).fold(0, |value, digit| value * 10 + u64::from(digit - b'0')))
}

/// Parses degrees and minutes in the form `dddmm.mmmm`, and returns them in 10⁻⁷ degree.
fn angle(text: &[u8], hemisphere: &[u8], [plus, minus]: [u8; 2], most: u64) -> Option<i32> {
    const ONE: u64 = Coordinate::DEGREE as u64;
    let value = decimal(text, 7)?;
    let (degrees, minutes) = (value / (100 * ONE), value % (100 * ONE));
    let units = degrees * ONE + u64::from((minutes as u32 + 30) / 60);
    let sign = i32::from(hemisphere == [plus]) - i32::from(hemisphere == [minus]);
    (minutes <= 60 * ONE && units <= most * ONE && sign != 0).then(|| sign * units as i32)
}

fn course(degrees: &[u8]) -> Option<Heading> {
    let tenths = decimal(degrees, 1).filter(|&tenths| tenths <= 3600)? as u16;
    Some(Heading((tenths + 5) / 10 % 360))
}

fn speed(knots: &[u8]) -> Option<Speed> {
    let hundredths = decimal(knots, 2).filter(|&hundredths| hundredths < 1_000_000)? as u32;
    Some(Speed((hundredths * 463 + 450) / 900))
}

/// Parses `hhmmss.sss`, and returns the milliseconds since midnight.
fn time_of_day(text: &[u8]) -> Option<u32> {
    let value = u32::try_from(decimal(text, 3)?).ok()?;
    let (hours, minutes, rest) = (value / 10_000_000, value / 100_000 % 100, value % 100_000);
    (hours < 24 && minutes < 60 && rest < 61_000).then(|| (hours * 60 + minutes) * 60_000 + rest)
}

/// The days from 1970 to `ddmmyy`, whose year is from 1980 to 2079.
fn days(text: &[u8]) -> Option<u32> {
    let value = decimal(text, 0).filter(|_| text.len() == 6)? as u32;
    let (day, month, year) = (value / 10_000, value / 100 % 100, (value % 100 + 20) % 100 + 80);
    if !(1..=31).contains(&day) || !(1..=12).contains(&month) {
        return None;
    }
    // The years are counted from 1900 and start in March, so that the leap day comes last.
    let (year, month) = if month < 3 { (year - 1, month + 9) } else { (year, month - 3) };
    Some(year * 365 + year / 4 + (month * 153 + 2) / 5 + day - 25_509)
}
