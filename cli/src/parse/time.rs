//! Departure times, and the times of a traffic table.

use cairnway_builder::input::text::quoted;
use cairnway_core::guidance::Time;
use jiff::civil::{Date, DateTime};

use super::plain;

const DAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const DAY: u16 = 24 * 60;

/// A date and a time on the map's own clock. An offset from UTC is allowed, and names that clock.
pub fn depart(text: &str) -> Result<Time, String> {
    let refuse = || {
        format!(
            "{} is not a date and a time; write the map's local time, as in 2026-03-02T08:15",
            quoted(text.trim())
        )
    };
    let plain = plain(text);
    let local = plain.strip_suffix('z').unwrap_or(&plain);
    let time: DateTime = local.parse().or_else(|_| unpadded(local).ok_or_else(refuse))?;
    let since_1970 = time.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0));
    Ok(Time(since_1970.as_millis() as i64))
}

/// `2026-03-02 8:15` or `2026-03-02 8:15 am`, which the standard does not allow.
fn unpadded(text: &str) -> Option<DateTime> {
    let (date, time) = text.split_once([' ', 't'])?;
    let minute = minute_of_day(time).filter(|&minute| minute < DAY)?;
    Some(date.parse::<Date>().ok()?.at((minute / 60) as i8, (minute % 60) as i8, 0, 0))
}

/// The minutes since Monday began for `Mo 08:00`, `Mo-Fr 17:30`, or `08:00` on every day.
pub fn minutes_of_week(text: &str) -> Result<Vec<u16>, String> {
    let plain = plain(text);
    let (days, time) = plain.split_at(plain.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let day = |name: &str| {
        let name = name.trim().trim_end_matches('.');
        DAYS.iter().position(|day| name.len() >= 2 && day.starts_with(name)).map(|day| day as u16)
    };
    let range = match (days.trim(), days.split_once('-')) {
        ("", _) => Some((0, 6)),
        (_, Some((first, last))) => day(first).zip(day(last)),
        (one, None) => day(one).zip(day(one)),
    };
    let refuse =
        || format!("{} is not a time; write 08:00, Mo 08:00 or Mo-Fr 08:00", quoted(text.trim()));
    let ((first, last), minute) = range.zip(minute_of_day(time)).ok_or_else(refuse)?;
    Ok((0..=(last + 7 - first) % 7)
        .map(|later| ((first + later) * DAY + minute) % (7 * DAY))
        .collect())
}

/// From `8:15`, `08:15:00` or `8:15 pm`; up to 24:00.
fn minute_of_day(text: &str) -> Option<u16> {
    let half = ["am", "pm"].into_iter().position(|half| text.ends_with(half));
    let mut parts = text[..text.len() - half.map_or(0, |_| 2)]
        .trim()
        .split(':')
        .map(|part| part.parse::<u8>().ok().map(u16::from));
    let (hour, minute) = (parts.next()??, parts.next()??);
    let hour = match half {
        Some(half) => (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as u16)?,
        None => hour,
    };
    let has_no_seconds =
        parts.next().is_none_or(|seconds| seconds == Some(0)) && parts.next().is_none();
    Some(hour * 60 + minute).filter(|&total| minute < 60 && total <= DAY && has_no_seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_departure_is_read_on_the_maps_own_clock() {
        for text in [
            "2026-03-02T08:15",
            "2026-03-02 08:15:00",
            "2026-03-02 8:15 AM",
            "2026-03-02T08:15Z",
            "2026-03-02T08:15+01:00",
        ] {
            assert_eq!(depart(text), Ok(Time(1_772_439_300_000)), "{text}");
        }
        for text in ["08:15", "02/03/2026 08:15", "2026-02-30T08:00", ""] {
            assert!(depart(text).unwrap_err().contains("2026-03-02T08:15"), "{text}");
        }
    }

    #[test]
    fn a_time_of_the_week_may_name_a_day_or_a_range_of_days() {
        assert_eq!(minutes_of_week("Tue 8:30"), Ok(vec![1950]));
        assert_eq!(minutes_of_week("sa-MO 12:00:00 AM"), Ok(vec![7200, 8640, 0]));
        assert_eq!(minutes_of_week("Sunday 24:00"), Ok(vec![0]));
        assert_eq!(minutes_of_week("17:00").unwrap().len(), 7);
        for text in ["T 08:00", "Mo", "Mo 8", "25:00", "08:60", "13:00 pm", "08:00:30"] {
            assert!(minutes_of_week(text).is_err(), "{text}");
        }
    }
}
