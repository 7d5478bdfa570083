//! What a profile makes of `:conditional` tags: the times at which a road or a turn is closed.
//!
//! A condition can only close what the plain tags leave open, since the stored costs must stay
//! lower bounds.

use cairnway_formats::timed::{MonthDay, Window};
use opening_hours_syntax::RuleKind;
use opening_hours_syntax::rules::day::{Date, DateOffset, MonthdayRange, WeekDayRange};
use opening_hours_syntax::rules::time::{Time, TimeSpan};
use opening_hours_syntax::rules::{RuleOperator, RuleSequence};

use super::ProfileSpec;
use super::schema::Access;
use super::way::DIRECTIONS;
use crate::input::osm::Tags;

const EVERY_DAY: u8 = 0x7F;
const DAY: u16 = 24 * 60;
/// Longer conditions are not read; OpenStreetMap's own limit on a value is 255 characters.
const LONGEST: usize = 1024;

/// The windows in which something is closed; `None` if the condition is not one of weekdays, hours
/// and dates that come round every year.
pub(crate) type Schedule = Option<Vec<Window>>;

impl ProfileSpec {
    /// When a way is closed, forward and backward: a schedule for each condition.
    pub(crate) fn closed_times(&self, tags: Tags<'_>) -> [Vec<Schedule>; 2] {
        if !tags.0.iter().any(|(key, _)| key.ends_with(":conditional")) {
            return Default::default();
        }
        [0, 1].map(|side| {
            let mut times = Vec::new();
            for key in &self.settings.access.keys {
                let keys = [format!("{key}:{}", DIRECTIONS[side]), key.clone()];
                let closes = |value: &str| self.meaning(value) >= Some(Access::Private);
                times.extend(keys.iter().flat_map(|key| schedules(tags, key, closes)));
                // What a key says outright, no more general key can override.
                if keys
                    .iter()
                    .any(|key| tags.get(key).is_some_and(|value| self.meaning(value).is_some()))
                {
                    break;
                }
            }
            let against = |value: &str| value == ["-1", "yes"][side];
            let is_bound = self.settings.rules.one_ways
                && self.modes().all(|mode| tags.get(&format!("oneway:{mode}")).is_none());
            times.extend(schedules(tags, "oneway", |value| is_bound && against(value)));
            times
        })
    }

    /// Each value, such as `no_left_turn`, by which a relation binds this profile at times.
    pub(crate) fn timed_restrictions<'a>(&self, tags: Tags<'a>) -> Vec<(&'a str, Schedule)> {
        let timed = tags
            .0
            .iter()
            .filter_map(|&(key, value)| Some((key.strip_suffix(":conditional")?, value)));
        let others = tags.0.iter().copied().filter(|(key, _)| !key.starts_with("restriction"));
        let as_if_plain: Vec<_> = timed.chain(others).collect();
        let values = self
            .restriction(Tags(&as_if_plain))
            .and_then(|found| tags.0.iter().find(|tag| tag.1 == found));
        values.map_or_else(Vec::new, |tag| {
            clauses(tag.1).map(|(value, condition)| (value, schedule(condition))).collect()
        })
    }
}

/// The schedules of those clauses of `key:conditional` whose value `matters`.
fn schedules(tags: Tags<'_>, key: &str, matters: impl Fn(&str) -> bool) -> Vec<Schedule> {
    let all = clauses(tags.get(&format!("{key}:conditional")).unwrap_or_default());
    all.filter(|(value, _)| matters(value)).map(|(_, condition)| schedule(condition)).collect()
}

/// The value and the condition of each part of `no @ (Mo; Tu); yes @ wet`.
fn clauses(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut parts = text.split('@');
    let mut value = parts.next();
    let mut parts = parts.peekable();
    std::iter::from_fn(move || {
        let (this, part) = (value?, parts.next()?);
        // Up to the next value, which follows the last semicolon before the next `@`.
        let (condition, next) =
            part.rsplit_once(';').filter(|_| parts.peek().is_some()).unwrap_or((part, ""));
        value = Some(next);
        Some((this.trim(), condition.trim_matches([' ', '(', ')', ';'])))
    })
}

fn schedule(condition: &str) -> Schedule {
    let expression =
        opening_hours_syntax::parse(Some(condition).filter(|text| text.len() <= LONGEST)?).ok()?;
    let mut all: Vec<Window> = Vec::new();
    for rule in &expression.rules {
        let windows = windows(rule)?;
        // A rule after a semicolon replaces the earlier ones on its days; one after a comma adds.
        for new in windows
            .iter()
            .filter(|_| rule.operator == RuleOperator::Normal || rule.kind == RuleKind::Closed)
        {
            for old in all.iter_mut().filter(|old| old.weekdays & new.weekdays != 0) {
                let is_whole = rule.kind != RuleKind::Closed || new.minutes == [0, DAY];
                if is_whole && (new.season == old.season || new.season == Window::ALL_YEAR) {
                    old.weekdays &= !new.weekdays;
                } else if rule.kind == RuleKind::Closed {
                    return None;
                }
            }
        }
        all.extend(windows.into_iter().filter(|_| rule.kind != RuleKind::Closed));
    }
    all.retain(|window| window.weekdays != 0);
    Some(all).filter(|all| !all.is_empty())
}

fn windows(rule: &RuleSequence) -> Option<Vec<Window>> {
    let days = &rule.day_selector;
    let is_plain = rule.kind != RuleKind::Unknown && rule.operator != RuleOperator::Fallback;
    if !is_plain || !days.year.is_empty() || !days.week.is_empty() {
        return None;
    }
    let weekdays = days.weekday.iter().try_fold(0, |all, range| Some(all | weekdays(range)?))?;
    let weekdays = if days.weekday.is_empty() { EVERY_DAY } else { weekdays };
    let mut seasons: Vec<_> = days.monthday.iter().map(season).collect::<Option<_>>()?;
    seasons.extend(days.monthday.is_empty().then_some(Window::ALL_YEAR));
    let spans: Vec<_> = rule.time_selector.spans.iter().map(minutes).collect::<Option<_>>()?;
    let at = |season| spans.iter().map(move |&minutes| Window { weekdays, season, minutes });
    Some(seasons.into_iter().flat_map(at).collect())
}

/// The map does not know the holidays, so none is ever one.
fn weekdays(range: &WeekDayRange) -> Option<u8> {
    let WeekDayRange::Fixed { range, offset, nth_from_start, nth_from_end } = range else {
        return Some(0);
    };
    let [first, last] = [range.start(), range.end()].map(|day| day.num_days_from_monday());
    let is_every_week = *offset == 0 && nth_from_start.iter().chain(nth_from_end).all(|&nth| nth);
    is_every_week.then(|| (0..=(last + 7 - first) % 7).map(|day| 1 << ((first + day) % 7)).sum())
}

fn season(range: &MonthdayRange) -> Option<[MonthDay; 2]> {
    let day = |(date, offset): &(Date, DateOffset)| match *date {
        Date::Fixed { year: None, month, day } if *offset == DateOffset::default() => {
            Some(month as u16 * 32 + u16::from(day))
        }
        _ => None,
    };
    match range {
        MonthdayRange::Month { range, year: None } => {
            Some([*range.start() as u16 * 32 + 1, *range.end() as u16 * 32 + 31])
        }
        MonthdayRange::Month { .. } => None,
        MonthdayRange::Date { start, end } => Some([day(start)?, day(end)?]),
    }
}

fn minutes(span: &TimeSpan) -> Option<[u16; 2]> {
    let (Time::Fixed(start), Time::Fixed(end), false, None) =
        (span.range.start, span.range.end, span.open_end, span.repeats)
    else {
        return None;
    };
    let [start, end] = [start, end].map(|time| time.mins_from_midnight());
    Some([start, if end > start { end } else { end + DAY }.min(2 * DAY)])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Weekdays, season and minutes.
    type Parts = (u8, [u16; 2], [u16; 2]);

    fn read(condition: &str) -> Option<Vec<Parts>> {
        Some(
            schedule(condition)?
                .iter()
                .map(|window| (window.weekdays, window.season, window.minutes))
                .collect(),
        )
    }

    #[test]
    fn weekdays_hours_and_months_become_windows() {
        let year = Window::ALL_YEAR;
        assert_eq!(
            read("Mo-Fr 07:00-09:00,16:30-18:00"),
            Some(vec![(0x1F, year, [420, 540]), (0x1F, year, [990, 1080])])
        );
        assert_eq!(read("22:00-06:00"), Some(vec![(0x7F, year, [1320, 1800])]));
        assert_eq!(read("Sa-Mo,PH"), Some(vec![(0x61, year, [0, 1440])]));
        assert_eq!(read("Nov-Apr"), Some(vec![(0x7F, [353, 159], [0, 1440])]));
        assert_eq!(read("Dec 15-Mar 01 Su"), Some(vec![(0x40, [399, 97], [0, 1440])]));
        assert_eq!(
            read("08:00-20:00; Sa 08:00-12:00; Su,PH off"),
            Some(vec![(0x1F, year, [480, 1200]), (0x20, year, [480, 720])])
        );
    }

    #[test]
    fn other_conditions_are_not_guessed_at() {
        for condition in
            ["wet", "weight>7.5", "sunset-sunrise", "2019 Jan 01-2019 Mar 01", "Su[1]", "PH", ""]
        {
            assert_eq!(read(condition), None, "{condition}");
        }
    }

    #[test]
    fn a_semicolon_parts_clauses_only_outside_a_condition() {
        let found: Vec<_> = clauses("no @ (Mo; Tu 08:00-09:00); yes @ wet").collect();
        assert_eq!(found, [("no", "Mo; Tu 08:00-09:00"), ("yes", "wet")]);
    }
}
