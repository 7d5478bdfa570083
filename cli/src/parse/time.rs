//! Times of the day and days of the week.

use cairnway_builder::input::text::quoted;

use super::plain;

pub const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
pub const MINUTES_A_DAY: u16 = 24 * 60;

/// The minutes since Monday began for `Mo 08:00`, `Mo-Fr 17:30`, or `08:00` on every day.
pub fn minutes_of_week(text: &str) -> Result<Vec<u16>, String> {
    let plain = plain(text);
    let (names, time) = plain.split_at(plain.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let (days, minute) = days(names).zip(minute_of_day(time)).ok_or_else(|| {
        format!("{} is not a time; write 08:00, Mo 08:00 or Mo-Fr 08:00", quoted(text.trim()))
    })?;
    Ok(days.into_iter().map(|day| (day * MINUTES_A_DAY + minute) % (7 * MINUTES_A_DAY)).collect())
}

/// The days, counted from Monday, in a list such as `Mo-We,Sa` or `weekdays`. No text means all.
pub fn days(text: &str) -> Option<Vec<u16>> {
    let text = text.replace(" to ", "-").replace(" - ", "-").replace("every day", "daily");
    let mut days = Vec::new();
    for item in text.split([',', ';', '/', ' ']).filter(|item| !item.is_empty()) {
        let (first, last) = match (item, item.split_once('-')) {
            ("daily" | "all", _) => (0, 6),
            ("weekday" | "weekdays", _) => (0, 4),
            ("weekend" | "weekends", _) => (5, 6),
            (_, Some((first, last))) => (named(&WEEKDAYS, first, 2)?, named(&WEEKDAYS, last, 2)?),
            (one, None) => named(&WEEKDAYS, one, 2).map(|day| (day, day))?,
        };
        for day in (0..=(last + 7 - first) % 7).map(|later| (first + later) % 7) {
            days.extend((!days.contains(&day)).then_some(day));
        }
    }
    Some(if days.is_empty() { (0..7).collect() } else { days })
}

/// The index among `names` of the one that `word` is, or starts with at least `shortest` letters.
pub fn named(names: &[&str], word: &str, shortest: usize) -> Option<u16> {
    let word = word.trim_end_matches('.');
    let index = names.iter().position(|name| word.len() >= shortest && name.starts_with(word));
    index.map(|index| index as u16)
}

/// The minutes since midnight of a time that has no seconds, or zero of them.
fn minute_of_day(text: &str) -> Option<u16> {
    second_of_day(text).filter(|second| second % 60 == 0).map(|second| (second / 60) as u16)
}

/// The seconds since midnight, from `8:15`, `08:15:30`, `8h15`, `8:15 pm` or `8am`; up to 24:00.
pub fn second_of_day(text: &str) -> Option<u32> {
    let text = text.replace(".m.", "m");
    let half = ["am", "pm"].into_iter().position(|half| text.ends_with(half));
    let clock = text[..text.len() - half.map_or(0, |_| 2)].trim();
    let has_unit = half.is_some() || clock.ends_with('h');
    let number = |part: &str| part.parse::<u8>().ok().map(u32::from);
    let parts = clock.trim_end_matches(['h', ' ']).split([':', 'h']).map(number);
    let (hour, minute, second) = match parts.collect::<Option<Vec<_>>>()?[..] {
        [hour] if has_unit => (hour, 0, 0),
        [hour, minute] => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let hour = match half {
        Some(half) => (1..=12).contains(&hour).then_some(hour % 12 + 12 * half as u32)?,
        None => hour,
    };
    let total = (hour * 60 + minute) * 60 + second;
    (minute < 60 && second < 60 && total <= 60 * u32::from(MINUTES_A_DAY)).then_some(total)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_of_the_week_may_name_a_day_or_a_range_of_days() {
        assert_eq!(minutes_of_week("Tue 8:30"), Ok(vec![1950]));
        assert_eq!(minutes_of_week("sa-MO 12:00:00 AM"), Ok(vec![7200, 8640, 0]));
        assert_eq!(minutes_of_week("Sunday 24:00"), Ok(vec![0]));
        assert_eq!(minutes_of_week("Mo, We 1am"), Ok(vec![60, 2940]));
        assert_eq!(minutes_of_week("weekend 0h30"), Ok(vec![7230, 8670]));
        assert_eq!(minutes_of_week("17:00").unwrap().len(), 7);
        for text in ["T 08:00", "Mo", "Mo 8", "25:00", "08:60", "13:00 pm", "08:00:30", "0.33"] {
            assert!(minutes_of_week(text).is_err(), "{text}");
        }
    }
}
