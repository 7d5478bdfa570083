//! Times in the syntax of `opening_hours`, and their conversion to the windows that an image stores.
//!
//! Several conditions may combine in any way to decide whether a road is open. Instead of adding
//! and subtracting their windows, a [`Calendar`] cuts the year at every day and minute that any of
//! them names. Nothing changes between two cuts, so one [`Moment`] stands for each piece.

use std::collections::{BTreeMap, BTreeSet};

use cairnway_formats::timed::{MonthDay, Window};
use opening_hours_syntax::RuleKind;
use opening_hours_syntax::rules::day::{Date, DateOffset, MonthdayRange, WeekDayRange};
use opening_hours_syntax::rules::time::{Time, TimeSpan};
use opening_hours_syntax::rules::{RuleOperator, RuleSequence};

const DAY: u16 = 24 * 60;
const MONTH_LENGTHS: [u16; 12] = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/// OpenStreetMap's own limit on the length of a value.
const LONGEST: usize = 255;

/// A time of the week on a day of the year.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    day: MonthDay,
    /// Monday is 0.
    weekday: u8,
    minute: u16,
}

/// A set of times that repeats every year.
pub(super) struct Schedule {
    rules: Vec<Rule>,
    /// Whether it names public or school holidays. A map does not know them, so they count as
    /// ordinary days.
    pub names_holidays: bool,
}

/// One rule of a schedule, such as `Nov-Mar Mo-Fr 07:00-09:00`.
struct Rule {
    /// The first and the last day of each season. The first is the later across New Year.
    seasons: Vec<[MonthDay; 2]>,
    /// For each weekday, a bit for each of its up to five occurrences in a month.
    weekdays: [u8; 7],
    /// Minutes from midnight. An end beyond [`DAY`] lies on the next day.
    spans: Vec<[u16; 2]>,
    /// Whether it takes its times out of the schedule, as `off` does.
    removes: bool,
    /// Whether it replaces the earlier rules on its days, as one after a semicolon does.
    replaces: bool,
}

const EVERY_WEEK: u8 = 0b1_1111;

impl Schedule {
    /// `None` if `text` is malformed, or needs more than the date and the time to decide it: a
    /// year, a week number, Easter, the sun, or a comment.
    pub fn parse(text: &str) -> Option<Self> {
        // `SH Mo-Fr` means those weekdays within the holidays, but is parsed like `SH,Mo-Fr`.
        let is_weekday =
            |word: &str| "Mo Tu We Th Fr Sa Su".split(' ').any(|day| word.starts_with(day));
        let within_holidays = |mark| text.split(mark).skip(1).any(is_weekday);
        if text.len() > LONGEST || within_holidays("PH ") || within_holidays("SH ") {
            return None;
        }
        let parsed = opening_hours_syntax::parse(text).ok()?.rules;
        let mut days = parsed.iter().flat_map(|rule| &rule.day_selector.weekday);
        let names_holidays = days.any(|range| matches!(range, WeekDayRange::Holiday { .. }));
        Some(Self { rules: parsed.iter().map(Rule::new).collect::<Option<_>>()?, names_holidays })
    }

    /// Whether `moment` is in it. Hours that run past midnight belong to the day that they start on.
    pub fn holds(&self, Moment { day, weekday, minute }: Moment) -> bool {
        let (mut today, mut overnight) = (false, false);
        for rule in &self.rules {
            if rule.selects(day_before(day), (weekday + 6) % 7) {
                let removes_day = rule.removes && rule.spans == [[0, DAY]];
                overnight = !removes_day && rule.apply(overnight, minute + DAY);
            }
            if rule.selects(day, weekday) {
                today = rule.apply(today, minute);
                overnight &= !(rule.removes && rule.spans != [[0, DAY]] && rule.covers(minute));
            }
        }
        today || overnight
    }
}

impl Rule {
    fn new(rule: &RuleSequence) -> Option<Self> {
        let (days, removes) = (&rule.day_selector, rule.kind == RuleKind::Closed);
        let is_vague = rule.kind == RuleKind::Unknown || !removes && !rule.comment.is_empty();
        if is_vague || !days.year.is_empty() || !days.week.is_empty() {
            return None;
        }
        let mut weekdays = [if days.weekday.is_empty() { EVERY_WEEK } else { 0 }; 7];
        days.weekday.iter().try_for_each(|range| add_weekdays(&mut weekdays, range))?;
        let mut seasons: Vec<_> = days.monthday.iter().map(season).collect::<Option<_>>()?;
        seasons.extend(days.monthday.is_empty().then_some(Window::ALL_YEAR));
        let mut spans: Vec<_> = rule.time_selector.spans.iter().map(span).collect::<Option<_>>()?;
        // A fallback speaks only of the times that are left, so `|| off` changes nothing.
        spans.retain(|_| !(removes && rule.operator == RuleOperator::Fallback));
        // A rule that names no days, as in `07:00-09:00; 16:00-18:00`, adds to one like it.
        let replaces = rule.operator == RuleOperator::Normal && !days.is_empty();
        Some(Self { seasons, weekdays, spans, removes, replaces })
    }

    fn selects(&self, day: MonthDay, weekday: u8) -> bool {
        let in_season =
            |&season: &_| Window { weekdays: 1, season, minutes: [0, DAY] }.starts_on(0, day);
        self.weekdays[usize::from(weekday)] >> ((day % 32 - 1) / 7) & 1 == 1
            && self.seasons.iter().any(in_season)
    }

    fn covers(&self, minute: u16) -> bool {
        self.spans.iter().any(|&[start, end]| (start..end).contains(&minute))
    }

    /// Whether `minute` of one of its days is in the schedule, given whether it was before.
    fn apply(&self, before: bool, minute: u16) -> bool {
        match self.removes {
            true => before && !self.covers(minute),
            false => before && !self.replaces || self.covers(minute),
        }
    }
}

fn add_weekdays(weekdays: &mut [u8; 7], range: &WeekDayRange) -> Option<()> {
    let WeekDayRange::Fixed { range, offset, nth_from_start, nth_from_end } = range else {
        return Some(());
    };
    let weeks: u8 = (0..).zip(nth_from_start).map(|(week, &is_set)| u8::from(is_set) << week).sum();
    // The last Sunday of February falls on different days in a leap year.
    if *offset != 0 || weeks != EVERY_WEEK && nth_from_end.contains(&true) {
        return None;
    }
    let [first, last] = [range.start(), range.end()].map(|day| day.num_days_from_monday() as usize);
    (0..=(last + 7 - first) % 7).for_each(|day| weekdays[(first + day) % 7] |= weeks);
    Some(())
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

fn span(span: &TimeSpan) -> Option<[u16; 2]> {
    let (Time::Fixed(start), Time::Fixed(end), false, None) =
        (span.range.start, span.range.end, span.open_end, span.repeats)
    else {
        return None;
    };
    let [start, end] = [start, end].map(|time| time.mins_from_midnight());
    Some([start, if end > start { end } else { end + DAY }.min(2 * DAY)])
}

/// Every day of a leap year.
fn days() -> impl Iterator<Item = MonthDay> {
    (1..).zip(MONTH_LENGTHS).flat_map(|(month, length)| month * 32 + 1..=month * 32 + length)
}

fn day_before(day: MonthDay) -> MonthDay {
    let month_before = (day / 32 + 10) % 12 + 1;
    match day % 32 {
        1 => month_before * 32 + MONTH_LENGTHS[usize::from(month_before) - 1],
        _ => day - 1,
    }
}

/// The year, cut into pieces within which none of some schedules changes.
pub(super) struct Calendar {
    /// The first day of each run of days, and the first minute of each run of minutes.
    days: Vec<MonthDay>,
    minutes: Vec<u16>,
}

impl Calendar {
    pub fn new<'a>(schedules: impl Iterator<Item = &'a Schedule>) -> Self {
        let rules: Vec<&Rule> = schedules.flat_map(|schedule| &schedule.rules).collect();
        let ends = rules.iter().flat_map(|rule| rule.spans.as_flattened());
        let minutes: BTreeSet<u16> = ends.map(|minute| minute % DAY).chain([0]).collect();
        let is_dated = |rule: &&Rule| {
            rule.seasons != [Window::ALL_YEAR]
                || rule.weekdays.iter().any(|weeks| ![0, EVERY_WEEK].contains(weeks))
        };
        let dated: Vec<&Rule> = rules.into_iter().filter(is_dated).collect();
        let changes = |day| {
            let differs = |rule: &&Rule| {
                (0..7).any(|weekday| {
                    rule.selects(day, weekday) != rule.selects(day_before(day), weekday)
                })
            };
            dated.iter().any(differs)
        };
        // The day after a change differs too, by the hours that run past midnight.
        let is_cut =
            |&day: &_| day == Window::ALL_YEAR[0] || changes(day) || changes(day_before(day));
        Self { days: days().filter(is_cut).collect(), minutes: minutes.into_iter().collect() }
    }

    /// The number of pieces.
    pub fn size(&self) -> usize {
        self.days.len() * 7 * self.minutes.len()
    }

    /// One moment from each piece.
    pub fn moments(&self) -> impl Iterator<Item = Moment> {
        let on =
            |day, weekday| self.minutes.iter().map(move |&minute| Moment { day, weekday, minute });
        self.days.iter().flat_map(move |&day| (0..7).flat_map(move |weekday| on(day, weekday)))
    }

    /// The windows that make up the pieces for which `holds` is true.
    pub fn windows(&self, holds: impl Fn(Moment) -> bool) -> Vec<Window> {
        let mut weeks: Vec<_> =
            self.days.iter().map(|&day| (day, self.week(day, &holds))).collect();
        weeks.dedup_by(|later, earlier| later.1 == earlier.1);
        let mut windows = Vec::new();
        for (index, (first, week)) in weeks.iter().enumerate() {
            let last = weeks.get(index + 1).map_or(Window::ALL_YEAR[1], |next| next.0 - 1);
            let window =
                |(&minutes, &weekdays)| Window { weekdays, season: [*first, last], minutes };
            windows.extend(week.iter().map(window));
        }
        windows
    }

    /// Each span of minutes for which `holds` is true on `day`, with the weekdays that have it.
    fn week(&self, day: MonthDay, holds: impl Fn(Moment) -> bool) -> BTreeMap<[u16; 2], u8> {
        let mut spans = BTreeMap::new();
        for weekday in 0..7 {
            let mut start = None;
            for minute in self.minutes.iter().copied().chain([DAY]) {
                if minute < DAY && holds(Moment { day, weekday, minute }) {
                    start.get_or_insert(minute);
                } else if let Some(start) = start.take() {
                    *spans.entry([start, minute]).or_default() |= 1 << weekday;
                }
            }
        }
        spans
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Weekdays, season and minutes.
    type Parts = (u8, [u16; 2], [u16; 2]);
    const YEAR: [u16; 2] = Window::ALL_YEAR;

    fn read(text: &str) -> Option<Vec<Parts>> {
        let schedule = Schedule::parse(text)?;
        let windows = Calendar::new([&schedule].into_iter()).windows(|at| schedule.holds(at));
        Some(
            windows.iter().map(|window| (window.weekdays, window.season, window.minutes)).collect(),
        )
    }

    #[test]
    fn weekdays_hours_and_months_become_windows() {
        let cases: &[(&str, &[Parts])] = &[
            (
                "Mo-Fr 07:00-09:00,16:30-18:00",
                &[(0x1F, YEAR, [420, 540]), (0x1F, YEAR, [990, 1080])],
            ),
            ("07:00-09:00; 16:30-18:00", &[(0x7F, YEAR, [420, 540]), (0x7F, YEAR, [990, 1080])]),
            ("Su 22:00-06:00", &[(0x01, YEAR, [0, 360]), (0x40, YEAR, [1320, DAY])]),
            ("Mar 15 - Sep 15", &[(0x7F, [111, 303], [0, DAY])]),
            ("Sa-Mo,PH", &[(0x61, YEAR, [0, DAY])]),
            ("Nov-Apr", &[(0x7F, [33, 160], [0, DAY]), (0x7F, [353, 415], [0, DAY])]),
            ("Jun 30 23:00-01:00", &[(0x7F, [222, 224], [1380, DAY]), (0x7F, [225, 225], [0, 60])]),
        ];
        for (text, expected) in cases {
            assert_eq!(read(text).as_deref(), Some(*expected), "{text}");
        }
    }

    #[test]
    fn the_second_sunday_is_the_one_from_the_8th_to_the_14th() {
        let months = (1..=12).map(|month| (0x40, [month * 32 + 8, month * 32 + 14], [0, DAY]));
        assert_eq!(read("Su[2]"), Some(months.collect()));
    }

    #[test]
    fn later_rules_replace_add_and_remove() {
        let cases: &[(&str, &[Parts])] = &[
            (
                "08:00-20:00; Sa 08:00-12:00; Su,PH off",
                &[(0x20, YEAR, [480, 720]), (0x1F, YEAR, [480, 1200])],
            ),
            ("Mo 08:00-10:00, Mo 09:00-12:00", &[(1, YEAR, [480, 720])]),
            ("Mo 08:00-20:00; 12:00-13:00 off", &[(1, YEAR, [480, 720]), (1, YEAR, [780, 1200])]),
            ("Mo; Aug off", &[(1, [33, 256], [0, DAY]), (1, [289, 415], [0, DAY])]),
            ("Mo-Tu 23:00-01:00; Tu off", &[(2, YEAR, [0, 60]), (1, YEAR, [1380, DAY])]),
            ("Mo || off", &[(1, YEAR, [0, DAY])]),
        ];
        for (text, expected) in cases {
            assert_eq!(read(text).as_deref(), Some(*expected), "{text}");
        }
    }

    #[test]
    fn other_times_are_not_guessed_at() {
        for text in [
            "wet",
            "sunset-sunrise",
            "2019 Jan 01-2019 Mar 01",
            "Su[-1]",
            "SH Mo-Fr",
            "\"when flooded\"",
            "Mo \"on market days\"",
            "",
        ] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
