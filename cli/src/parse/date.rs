//! The time of a departure.

use cairnway_builder::input::text::quoted;
use cairnway_core::guidance::Time;
use jiff::SignedDuration;
use jiff::civil::{self, Date, DateTime};
use jiff::fmt::temporal::Pieces;

use super::plain;
use super::time::{WEEKDAYS, named, second_of_day};

#[rustfmt::skip]
const MONTHS: [&str; 12] = [
    "january", "february", "march", "april", "may", "june",
    "july", "august", "september", "october", "november", "december",
];

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const NOT_A_TIME: &str = "is not a date and a time";

/// A time on the map's own clock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Departure {
    pub time: Time,
    /// What was dropped from the text or added to it, if anything was.
    pub warning: Option<String>,
}

/// What the text of a departure states.
#[derive(Default)]
struct Stated {
    date: Option<Date>,
    /// Counted from Monday.
    weekday: Option<u16>,
    since_midnight: Option<SignedDuration>,
    has_zone: bool,
}

/// A date and a time, or a day of the week and a time. An image has no time zone to convert to, so
/// one in the text is dropped.
pub fn depart(text: &str) -> Result<Departure, String> {
    let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    depart_from(text, EPOCH.saturating_add(SignedDuration::from_secs(now.as_secs() as i64)).date())
}

fn depart_from(text: &str, today: Date) -> Result<Departure, String> {
    let refuse = |cause: &str| {
        let text = quoted(text.trim());
        format!("{text} {cause}; write the map's local time, as in 2026-03-02T08:15")
    };
    let plain = plain(text);
    let stated = standard(&plain).map_or_else(|| typed(&plain), Ok).map_err(refuse)?;
    let weekday = |date: Date| date.weekday().to_monday_zero_offset() as u16;
    let date = match (stated.date, stated.weekday) {
        (Some(date), Some(day)) if weekday(date) != day => {
            return Err(refuse("has a date that is not on that day of the week"));
        }
        (Some(date), _) => date,
        (None, Some(day)) if stated.since_midnight.is_some() => {
            let days = i64::from((day + 7 - weekday(today)) % 7);
            today.saturating_add(SignedDuration::from_hours(24 * days))
        }
        (None, None) if stated.since_midnight.is_some() => return Err(refuse("has no day")),
        (None, _) => return Err(refuse(NOT_A_TIME)),
    };
    let time = DateTime::from(date).saturating_add(stated.since_midnight.unwrap_or_default());
    let changes = [
        (stated.has_zone, "its time zone is ignored, because a map has none to convert to"),
        (stated.date.is_none(), "it has no date"),
        (stated.since_midnight.is_none(), "it has no time of day"),
    ];
    let changes: Vec<_> = changes.iter().filter(|it| it.0).map(|it| it.1).collect();
    let warning = (!changes.is_empty()).then(|| {
        let (changes, time) = (changes.join(", and "), time.strftime("%A %Y-%m-%d %H:%M"));
        format!("{changes}; it is taken as {time}, in the map's local time")
    });
    let since_1970 = time.duration_since(EPOCH);
    Ok(Departure { time: Time(since_1970.as_millis() as i64), warning })
}

/// ISO 8601, as programs write it.
fn standard(text: &str) -> Option<Stated> {
    let pieces = Pieces::parse(text).ok()?;
    Some(Stated {
        date: Some(pieces.date()),
        weekday: None,
        since_midnight: pieces.time().map(|time| time.duration_since(civil::Time::midnight())),
        has_zone: pieces.offset().is_some() || pieces.time_zone_annotation().is_some(),
    })
}

/// The same words in any order, as in `2026/3/2 8:15` or `Mon, 2 March 2026 8:15 am CET`.
fn typed(text: &str) -> Result<Stated, &'static str> {
    let (mut stated, mut numbers, mut month) = (Stated::default(), Vec::new(), None);
    let mut has_points = false;
    for word in words(text) {
        // A zone may be joined to the time, as in `8:15z` or `8:15+01:00`.
        let (clock, zone) = word.split_at(word.find(['z', '+', '-']).unwrap_or(word.len()));
        if let Some(second) = second_of_day(clock).filter(|_| zone.is_empty() || is_zone(zone)) {
            if stated.since_midnight.replace(SignedDuration::from_secs(second.into())).is_some() {
                return Err(NOT_A_TIME);
            }
            stated.has_zone |= !zone.is_empty();
        } else if let Some(day) = named(&WEEKDAYS, &word, 2).filter(|_| stated.weekday.is_none()) {
            stated.weekday = Some(day);
        } else if named(&MONTHS, &word, 3).is_none() && is_zone(&word) {
            stated.has_zone = true;
        } else if !["at", "on", "of"].contains(&&*word) {
            has_points |= word.contains('.');
            for part in word.split(['-', '/', '.']).filter(|part| !part.is_empty()) {
                let digits = ["st", "nd", "rd", "th"].iter().find_map(|it| part.strip_suffix(it));
                match named(&MONTHS, part, 3).filter(|_| month.is_none()) {
                    Some(index) => month = Some(index + 1),
                    None => numbers.push(digits.unwrap_or(part).parse().or(Err(NOT_A_TIME))?),
                }
            }
        }
    }
    let (year, month, day) = match (month, &numbers[..]) {
        (None, []) => return Ok(stated),
        (Some(month), &[year @ 1000..=9999, day] | &[day, year @ 1000..=9999]) => {
            (year, month, day)
        }
        (None, &[year @ 1000..=9999, month, day]) => (year, month, day),
        // Wherever dates are written with points, the day comes first.
        (None, &[day, month, year @ 1000..=9999]) if has_points || day > 12 || day == month => {
            (year, month, day)
        }
        (None, &[month, day @ 13..=31, year @ 1000..=9999]) => (year, month, day),
        (None, [_, _, 1000..=9999]) => return Err("could have either its day or its month first"),
        _ => return Err(NOT_A_TIME),
    };
    let date =
        || Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok();
    Ok(Stated { date: Some(date().ok_or("has a date that the calendar lacks")?), ..stated })
}

/// The words of `text`, in which `am` and `pm` are joined to their time.
fn words(text: &str) -> Vec<String> {
    let mut spaced = text.replace([',', '_', '年', '月', '日', '(', ')'], " ").replace(".m.", "m");
    let is_joint = |three: &[u8]| matches!(three, [b'0'..=b'9', b't', b'0'..=b'9']);
    if let Some(before) = spaced.as_bytes().windows(3).position(is_joint) {
        spaced.replace_range(before + 1..before + 2, " ");
    }
    let mut words: Vec<String> = Vec::new();
    for word in spaced.split_whitespace() {
        match words.last_mut() {
            Some(time) if ["am", "pm", "h"].contains(&word) => time.push_str(word),
            _ => words.push(word.into()),
        }
    }
    words
}

/// Whether `word` is like `z`, `+0100`, `utc+1`, `cest` or `europe/lisbon`.
fn is_zone(word: &str) -> bool {
    let (name, offset) = word.split_at(word.find(['+', '-']).unwrap_or(word.len()));
    let is_name = name.chars().all(|sign| sign.is_ascii_alphabetic() || sign == '/');
    let is_abbreviation = (3..=4).contains(&name.len()) && name.ends_with('t') && name != "next";
    let is_offset = offset.chars().all(|sign| sign.is_ascii_digit() || "+-:".contains(sign));
    let is_known = ["", "z", "utc"].contains(&name) || name.contains('/');
    is_name && is_offset && (is_known || is_abbreviation && name != "last")
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 2 March 2026 is a Monday.
    const MONDAY_0815: Time = Time(1_772_439_300_000);

    fn on_friday(text: &str) -> Result<Departure, String> {
        depart_from(text, Date::constant(2026, 2, 27))
    }

    #[test]
    fn every_spelling_of_a_departure_gives_the_same_one() {
        for text in [
            "2026-03-02T08:15",
            "2026-03-02 08:15:00.000",
            "20260302T0815",
            "2026-03-02 8:15 AM",
            "2026-3-2 8:15",
            "2026-3-2T8:15",
            "2026/03/02 08:15",
            "2.3.2026, 8h15",
            "Monday, March 2nd, 2026 at 8:15 a.m.",
            "08:15 02-Mar-2026",
            "2026年3月2日 8:15",
        ] {
            assert_eq!(
                on_friday(text),
                Ok(Departure { time: MONDAY_0815, warning: None }),
                "{text}"
            );
        }
        for text in ["13/03/2026 08:15", "3/13/2026 08:15"] {
            assert_eq!(on_friday(text), on_friday("2026-03-13T08:15"), "{text}");
        }
    }

    #[test]
    fn what_is_dropped_or_assumed_is_reported() {
        for (text, words) in [
            ("2026-03-02T08:15Z", "zone is ignored"),
            ("2026-03-02T08:15+09:00", "zone is ignored"),
            ("2026-03-02T08:15[Europe/Lisbon]", "zone is ignored"),
            ("2026-3-2 8:15-05:00", "zone is ignored"),
            ("Mon Mar  2 08:15:00 CET 2026", "zone is ignored"),
            ("Mon, 02 Mar 2026 08:15:00 +0100", "zone is ignored"),
            ("Mo 08:15", "no date; it is taken as Monday 2026-03-02 08:15"),
        ] {
            let departure = on_friday(text).unwrap();
            assert_eq!(departure.time, MONDAY_0815, "{text}");
            assert!(departure.warning.unwrap().contains(words), "{text}");
        }
        assert!(on_friday("2026-03-02").unwrap().warning.unwrap().contains("no time of day"));
    }

    #[test]
    fn a_bad_departure_is_refused_with_its_cause() {
        for (text, cause) in [
            ("08:15", "has no day"),
            ("02/03/2026 08:15", "its day or its month first"),
            ("2026-02-30T08:00", "the calendar lacks"),
            ("Tu 2026-03-02 08:15", "not on that day"),
            ("next Mo 08:15", NOT_A_TIME),
            ("2026-03-02 25:00", NOT_A_TIME),
            ("", NOT_A_TIME),
        ] {
            let message = on_friday(text).unwrap_err();
            assert!(message.contains(cause) && message.ends_with("T08:15"), "{text}: {message}");
        }
    }
}
