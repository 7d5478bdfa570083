//! Lengths, durations and counts, with the units that people add to them.

use std::ops::RangeInclusive;

use cairnway_builder::input::text::quoted;
use cairnway_core::Metres;

use super::number::{decimal, ungrouped};
use super::plain;

const MILE: f64 = 1609.344;
const FOOT: f64 = 0.3048;
/// Once round the globe.
const LONGEST_METRES: f64 = 40_000e3;

/// A length in whole metres, from text such as `500m`, `12,5 km`, `25mi` or `1,000`. A number
/// without a unit is in metres.
pub fn length(text: &str) -> Result<Metres, String> {
    metres(text).map(|metres| Metres(metres.round() as u32))
}

/// The same, with its fraction.
pub fn metres(text: &str) -> Result<f64, String> {
    metres_or(&plain(text), 1.0)
}

/// A length whose unit, if it names none, has `usual` metres.
fn metres_or(text: &str, usual: f64) -> Result<f64, String> {
    const FORM: &str = "write a length such as 500m, 12.5km or 25mi";
    let (number, unit) = split_unit(text);
    let scale = match unit {
        "" => usual,
        _ => metres_in(unit).ok_or(format!("{} is not a unit of length; {FORM}", quoted(unit)))?,
    };
    let metres = scale * amount(number, scale <= 1.0).map_err(|why| format!("{why}; {FORM}"))?;
    if metres < 0.0 {
        return Err("a length cannot be negative".into());
    }
    (metres <= LONGEST_METRES).then_some(metres).ok_or("a length is at most 40,000 km".into())
}

fn metres_in(unit: &str) -> Option<f64> {
    Some(match unit.trim_end_matches('.') {
        "m" | "metre" | "metres" | "meter" | "meters" => 1.0,
        "k" | "km" | "kms" | "kilometre" | "kilometres" | "kilometer" | "kilometers" => 1e3,
        "mi" | "mile" | "miles" => MILE,
        "'" | "ft" | "foot" | "feet" => FOOT,
        "yd" | "yds" | "yard" | "yards" => 3.0 * FOOT,
        _ => return None,
    })
}

/// A range of distances, such as `1-2` or `500m-1km`. An end without a unit has that of the other,
/// or else is in kilometres.
pub fn kilometres(text: &str) -> Result<[Metres; 2], String> {
    const FORM: &str = "give a range of kilometres, the shorter first, such as 1-2 or 0.5-1";
    let plain = plain(text);
    let (least, most) = ["-", "..", "to"].iter().find_map(|it| plain.split_once(it)).ok_or(FORM)?;
    let usual = [most, least].iter().find_map(|end| metres_in(split_unit(end).1)).unwrap_or(1e3);
    let ends = [metres_or(least, usual)?, metres_or(most, usual)?];
    (ends[0] < ends[1]).then(|| ends.map(|end| Metres(end.round() as u32))).ok_or(FORM.into())
}

/// A duration in whole seconds, from text such as `90`, `90s`, `1.5 min` or `1:30`.
pub fn seconds(text: &str) -> Result<u32, String> {
    const FORM: &str = "write a time such as 90, 90s or 1.5min";
    let plain = plain(text);
    let (number, unit) = split_unit(&plain);
    let scale = match unit {
        "" | "s" | "sec" | "secs" | "second" | "seconds" => 1.0,
        "m" | "min" | "mins" | "minute" | "minutes" => 60.0,
        "h" | "hr" | "hrs" | "hour" | "hours" => 3600.0,
        _ => return Err(format!("{} is not a unit of time; {FORM}", quoted(unit))),
    };
    // A drive's journal shows minutes and seconds in this form.
    let clock = plain.split_once(':').and_then(|(minutes, seconds)| {
        let seconds = seconds.parse::<u8>().ok().filter(|&seconds| seconds < 60)?;
        Some(f64::from(minutes.parse::<u32>().ok()?) * 60.0 + f64::from(seconds))
    });
    let seconds = match clock {
        Some(seconds) => seconds,
        None => scale * amount(number, scale == 1.0).map_err(|why| format!("{why}; {FORM}"))?,
    };
    let is_held = (0.0..=u32::MAX.into()).contains(&seconds);
    is_held.then(|| seconds.round() as u32).ok_or(format!("a time is from 0 to {} s", u32::MAX))
}

/// A percentage from 0 to `most`, with or without its sign.
pub fn percent(text: &str, most: f64) -> Result<f64, String> {
    let value = decimal(plain(text).trim_end_matches('%').trim());
    value.filter(|it| (0.0..=most).contains(it)).ok_or(format!("give a number from 0 to {most}"))
}

/// A whole number in `range`, whose digits may be in groups of three.
pub fn whole<T: TryFrom<u64>>(text: &str, range: RangeInclusive<u64>) -> Result<T, String> {
    let plain = plain(text);
    let number = ungrouped(&plain).unwrap_or(plain).parse().ok().filter(|it| range.contains(it));
    number
        .and_then(|number| number.try_into().ok())
        .ok_or_else(|| format!("give a whole number from {} to {}", range.start(), range.end()))
}

/// The same, for a number whose range is checked later.
pub fn count(text: &str) -> Result<usize, String> {
    whole(text, 0..=u64::MAX).map_err(|_| "give a whole number".into())
}

/// The number that `text` starts with, and the unit after it.
fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let feet = text.strip_suffix('\'').map_or(text.len(), str::len);
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(feet));
    (number.trim(), unit)
}

/// A number in which one mark before three digits could start either a fraction or thousands.
///
/// Nobody gives thousandths of a unit that `is_small`, so a comma there marks thousands. Nobody
/// groups the digits of a large one with a point alone, so that marks a fraction. The other two
/// cases are refused.
fn amount(number: &str, is_small: bool) -> Result<f64, String> {
    let marks: String = number.chars().filter(|mark| !mark.is_ascii_digit()).collect();
    let digits = match (ungrouped(number), &*marks, is_small) {
        (Some(_), ",", false) | (Some(_), ".", true) => {
            return Err(format!("{} could be a fraction or thousands", quoted(number)));
        }
        (Some(_), ".", false) => number.to_owned(),
        (Some(digits), ..) => digits,
        // Both kinds of mark, as in `1,609.3` or `1.609,3`.
        (None, ..) => number
            .rsplit_once(['.', ','])
            .filter(|_| !marks.ends_with("..") && !marks.ends_with(",,"))
            .and_then(|(whole, part)| Some(format!("{}.{part}", ungrouped(whole)?)))
            .unwrap_or_else(|| number.to_owned()),
    };
    decimal(&digits).ok_or("expected a number".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_length_is_in_metres_unless_it_names_a_unit() {
        for (text, metres) in [
            ("500", 500),
            ("500m", 500),
            ("1,000", 1000),
            ("1,000 m", 1000),
            ("1\u{202F}000 Meters", 1000),
            ("1 km", 1000),
            ("12,5 km", 12_500),
            ("42.195KM", 42_195),
            ("0,125 km", 125),
            ("10k", 10_000),
            ("25mi", 40_234),
            ("1,609.3 m", 1609),
            ("1.609,3 m", 1609),
            ("3,000 ft", 914),
            ("100'", 30),
            ("440 yards", 402),
        ] {
            assert_eq!(length(text), Ok(Metres(metres)), "{text}");
        }
    }

    #[test]
    fn a_bad_length_is_refused_with_its_cause() {
        for (text, cause) in [
            ("1,500 km", "fraction or thousands"),
            ("1.500", "fraction or thousands"),
            ("40 kg", "`kg` is not a unit"),
            ("km", "expected a number"),
            ("1,000,5", "expected a number"),
            ("-5km", "negative"),
            ("50000km", "40,000 km"),
        ] {
            let message = length(text).unwrap_err();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }

    #[test]
    fn a_range_is_in_kilometres_unless_an_end_names_a_unit() {
        for text in ["0.5-1", "0,5 – 1 km", "500m-1km", "500..1000 m", "0.5 to 1"] {
            assert_eq!(kilometres(text), Ok([Metres(500), Metres(1000)]), "{text}");
        }
        assert_eq!(kilometres("1-2mi"), Ok([Metres(1609), Metres(3219)]));
        assert!(kilometres("2-1").unwrap_err().contains("shorter first"));
    }

    #[test]
    fn durations_and_counts_are_read_as_the_commands_print_them() {
        for text in ["90", "90 s", "1.5min", "1:30"] {
            assert_eq!(seconds(text), Ok(90), "{text}");
        }
        assert!(seconds("90 km").unwrap_err().contains("`km`"));
        assert_eq!(whole(" 10,000", 1..=10_000), Ok(10_000u32));
        assert!(whole::<u32>("1.5", 1..=9).unwrap_err().contains("from 1 to 9"));
        assert_eq!(percent("2,5 %", 100.0), Ok(2.5));
    }
}
