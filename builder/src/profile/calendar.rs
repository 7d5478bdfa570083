//! Times in the syntax of `opening_hours`, and their conversion to the windows that an image stores.
//!
//! Several conditions may combine in any way to decide whether a road is open. Instead of adding
//! and subtracting their windows, a [`Calendar`] cuts time at every year, day and minute that any of
//! them names. Nothing changes between two cuts, so one [`Moment`] stands for each piece.

use std::collections::{BTreeMap, BTreeSet};

use cairnway_formats::timed::{Effect, MonthDay, Timing, Window};
use opening_hours_syntax::RuleKind;
use opening_hours_syntax::rules::day::{
    Date, DateOffset, MonthdayRange, WeekDayRange, Year, YearRange,
};
use opening_hours_syntax::rules::time::{Time, TimeSpan};
use opening_hours_syntax::rules::{RuleOperator, RuleSequence};

const DAY: u16 = 24 * 60;
const MONTH_LENGTHS: [u16; 12] = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
/// OpenStreetMap's own limit on the length of a value.
const LONGEST: usize = 255;

/// A year, and a day of it.
type Day = (u16, MonthDay);

/// A time of the week on a day.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    day: Day,
    /// Monday is 0.
    weekday: u8,
    minute: u16,
}

/// A set of times.
pub(super) struct Schedule {
    rules: Vec<Rule>,
    /// Whether it names public or school holidays. A map does not know them, so they count as
    /// ordinary days.
    pub names_holidays: bool,
}

/// One rule of a schedule, such as `Nov-Mar Mo-Fr 07:00-09:00`.
struct Rule {
    /// The first and the last year of each run of years.
    years: Vec<[u16; 2]>,
    seasons: Vec<Season>,
    /// For each weekday, a bit for each of its up to five occurrences in a month.
    weekdays: [u8; 7],
    /// Minutes from midnight. An end beyond [`DAY`] lies on the next day.
    spans: Vec<[u16; 2]>,
    /// Whether it takes its times out of the schedule, as `off` does.
    removes: bool,
    /// Whether it replaces the earlier rules on its days, as one after a semicolon does.
    replaces: bool,
}

/// A run of days, given by the first and the last.
#[derive(Clone, Copy, PartialEq)]
enum Season {
    /// The first is the later across New Year.
    Yearly([MonthDay; 2]),
    Once([Day; 2]),
}

const ALL_YEAR: Season = Season::Yearly(Window::ALL_YEAR);
const EVERY_WEEK: u8 = 0b1_1111;

impl Schedule {
    /// `None` if `text` is malformed, or needs more than the date and the time to decide it: a
    /// week number, Easter, the sun, or a comment.
    pub fn parse(text: &str) -> Option<Self> {
        let text = &respelled(text);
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

/// `text` with the misspellings fixed that can mean only one thing, as in `mon – fri: 6.00-12.00`.
fn respelled(text: &str) -> String {
    const DAYS: &str = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday";
    const MONTHS: &str =
        "January February March April May June July August September October November December";
    let letters: Vec<char> = text.chars().collect();
    let mut fixed = String::new();
    for run in letters.chunk_by(|a, b| a.is_alphabetic() == b.is_alphabetic()) {
        let run = run.iter().collect::<String>().replace('–', "-").replace('.', ":");
        let among = |names: &'static str, short: usize| {
            let is_meant = |name: &&str| {
                [short, 3, name.len()].iter().any(|&end| name[..end].eq_ignore_ascii_case(&run))
            };
            names.split(' ').find(is_meant).map(|name| &name[..short])
        };
        let day = among(DAYS, 2);
        // A day straight after a time starts a new rule.
        let last_word = fixed.strip_suffix(' ').and_then(|before| before.rsplit(' ').next());
        if day.is_some()
            && last_word.is_some_and(|word| word.contains(':') && word.ends_with(char::is_numeric))
        {
            fixed.insert(fixed.len() - 1, ';');
        }
        fixed += match day.or(among(MONTHS, 3)) {
            Some(name) => name,
            None if run.trim() == "-" => "-",
            None => run.strip_prefix(':').unwrap_or(&run),
        };
    }
    fixed
}

impl Rule {
    fn new(rule: &RuleSequence) -> Option<Self> {
        let (days, removes) = (&rule.day_selector, rule.kind == RuleKind::Closed);
        let is_vague = rule.kind == RuleKind::Unknown || !removes && !rule.comment.is_empty();
        if is_vague || !days.week.is_empty() {
            return None;
        }
        let mut weekdays = [if days.weekday.is_empty() { EVERY_WEEK } else { 0 }; 7];
        days.weekday.iter().try_for_each(|range| add_weekdays(&mut weekdays, range))?;
        let mut seasons: Vec<_> = days.monthday.iter().map(season).collect::<Option<_>>()?;
        seasons.extend(days.monthday.is_empty().then_some(ALL_YEAR));
        let run = |range: &YearRange| match range.into_parts() {
            (range, 1) => Some([stored_year(*range.start()), stored_year(*range.end())]),
            _ => None,
        };
        let mut years: Vec<_> = days.year.iter().map(run).collect::<Option<_>>()?;
        years.extend(days.year.is_empty().then_some(Timing::ALL_YEARS));
        let mut spans: Vec<_> = rule.time_selector.spans.iter().map(span).collect::<Option<_>>()?;
        // A fallback speaks only of the times that are left, so `|| off` changes nothing.
        spans.retain(|_| !(removes && rule.operator == RuleOperator::Fallback));
        // A rule that names no days, as in `07:00-09:00; 16:00-18:00`, adds to one like it.
        let replaces = rule.operator == RuleOperator::Normal && !days.is_empty();
        Some(Self { years, seasons, weekdays, spans, removes, replaces })
    }

    fn selects(&self, (year, day): Day, weekday: u8) -> bool {
        let in_season = |&season: &Season| match season {
            Season::Yearly(season) => {
                Window { weekdays: 1, season, minutes: [0, DAY] }.starts_on(0, day)
            }
            Season::Once([first, last]) => (first..=last).contains(&(year, day)),
        };
        self.weekdays[usize::from(weekday)] >> ((day % 32 - 1) / 7) & 1 == 1
            && self.years.iter().any(|&[first, last]| (first..=last).contains(&year))
            && self.seasons.iter().any(in_season)
    }

    /// The years in which something that it names begins or ends.
    fn named_years(&self) -> impl Iterator<Item = u16> {
        let dated = self.seasons.iter().filter_map(|season| match season {
            Season::Once(days) => Some(days.map(|(year, _)| year)),
            Season::Yearly(_) => None,
        });
        let runs = self.years.iter().copied().filter(|&years| years != Timing::ALL_YEARS);
        runs.chain(dated).flatten()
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

fn stored_year(year: Year) -> u16 {
    let [first, last] = Timing::ALL_YEARS;
    year.0.clamp(first.into(), last.into()) as u16
}

fn season(range: &MonthdayRange) -> Option<Season> {
    let day = |(date, offset): &(Date, DateOffset)| match *date {
        Date::Fixed { year, month, day } if *offset == DateOffset::default() => {
            Some((year, month as u16 * 32 + u16::from(day)))
        }
        _ => None,
    };
    let [(from, first), (to, last)] = match range {
        MonthdayRange::Month { range, year } => {
            [(*year, *range.start() as u16 * 32 + 1), (None, *range.end() as u16 * 32 + 31)]
        }
        MonthdayRange::Date { start, end } => [day(start)?, day(end)?],
    };
    let new_years = u16::from(last < first);
    let (from, to) = match [from, to].map(|year| year.map(stored_year)) {
        [None, None] => return Some(Season::Yearly([first, last])),
        [Some(from), to] => (from, to.unwrap_or(from + new_years)),
        [None, Some(to)] => (to - new_years, to),
    };
    Some(Season::Once([(from, first), (to, last)]))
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

fn day_before((year, day): Day) -> Day {
    let month_before = (day / 32 + 10) % 12 + 1;
    let last = month_before * 32 + MONTH_LENGTHS[usize::from(month_before) - 1];
    match day % 32 {
        1 if month_before == 12 => ((year - 1).max(Timing::ALL_YEARS[0]), last),
        1 => (year, last),
        _ => (year, day - 1),
    }
}

/// Time, cut into pieces within which none of some schedules changes.
pub(super) struct Calendar {
    /// The first year of each run of years, with the first day of each run of days in them.
    years: Vec<(u16, Vec<MonthDay>)>,
    /// The first minute of each run of minutes.
    minutes: Vec<u16>,
}

impl Calendar {
    pub fn new<'a>(schedules: impl Iterator<Item = &'a Schedule>) -> Self {
        let rules: Vec<&Rule> = schedules.flat_map(|schedule| &schedule.rules).collect();
        let ends = rules.iter().flat_map(|rule| rule.spans.as_flattened());
        let minutes: BTreeSet<u16> = ends.map(|minute| minute % DAY).chain([0]).collect();
        // Hours that run past midnight make the year after a named one differ from the next too.
        let [earliest, latest] = Timing::ALL_YEARS;
        let named = rules.iter().flat_map(|rule| rule.named_years());
        let years = named.flat_map(|year| year..=year + 2).map(|year| year.clamp(earliest, latest));
        let years: BTreeSet<u16> = years.chain([earliest]).collect();
        let is_dated = |rule: &&Rule| {
            rule.seasons != [ALL_YEAR]
                || rule.years != [Timing::ALL_YEARS]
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
        // The day after a change differs too, for the same reason.
        let is_cut =
            |day: Day| day.1 == Window::ALL_YEAR[0] || changes(day) || changes(day_before(day));
        let cuts = |year| (year, days().filter(|&day| is_cut((year, day))).collect());
        Self {
            years: years.into_iter().map(cuts).collect(),
            minutes: minutes.into_iter().collect(),
        }
    }

    fn days(&self) -> impl Iterator<Item = Day> {
        self.years.iter().flat_map(|(year, days)| days.iter().map(|&day| (*year, day)))
    }

    /// The number of pieces.
    pub fn size(&self) -> usize {
        self.days().count() * 7 * self.minutes.len()
    }

    /// One moment from each piece.
    pub fn moments(&self) -> impl Iterator<Item = Moment> {
        let on =
            |day, weekday| self.minutes.iter().map(move |&minute| Moment { day, weekday, minute });
        self.days().flat_map(move |day| (0..7).flat_map(move |weekday| on(day, weekday)))
    }

    /// The restrictions that have `effect` in the pieces for which `holds` is true.
    pub fn timings(&self, effect: Effect, holds: impl Fn(Moment) -> bool) -> Vec<Timing> {
        let windows = |(year, days): &(u16, Vec<_>)| (*year, self.windows(*year, days, &holds));
        let mut runs: Vec<_> = self.years.iter().map(windows).collect();
        runs.dedup_by(|later, earlier| later.1 == earlier.1);
        let mut timings = Vec::new();
        for (index, (first, windows)) in runs.iter().enumerate() {
            let last = runs.get(index + 1).map_or(Timing::ALL_YEARS[1], |next| next.0 - 1);
            let timing = |&window| Timing { window, years: [*first, last], effect };
            timings.extend(windows.iter().map(timing));
        }
        timings
    }

    /// The windows that make up the pieces of one year for which `holds` is true.
    fn windows(&self, year: u16, days: &[MonthDay], holds: impl Fn(Moment) -> bool) -> Vec<Window> {
        let mut weeks: Vec<_> =
            days.iter().map(|&day| (day, self.week((year, day), &holds))).collect();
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
    fn week(&self, day: Day, holds: impl Fn(Moment) -> bool) -> BTreeMap<[u16; 2], u8> {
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
        let calendar = Calendar::new([&schedule].into_iter());
        let timings = calendar.timings(Effect::Closed, |at| schedule.holds(at));
        let parts = |&Timing { window, .. }: &_| (window.weekdays, window.season, window.minutes);
        Some(timings.iter().map(parts).collect())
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
            "2020-2030/2",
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
