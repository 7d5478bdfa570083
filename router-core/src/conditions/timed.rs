//! The local calendar, and what the timed restrictions on an edge do to a route.

use cairnway_formats::header::Extent;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::timed::{Effect, MonthDay, TimedRestrictionRow, Timing};
use cairnway_formats::traffic::WEEK;

use crate::error::Result;
use crate::map::{Edge, Map};
use crate::storage::Storage;
use crate::time::Time;

const MINUTE: u32 = 6000;
const DAY: u32 = WEEK / 7;
/// A restriction that has not ended after this long is taken never to end.
const MAX_WAIT: u32 = 367 * DAY;

/// A local time, as the days since 1 March of the year 0, which was a Wednesday, and the hundredths
/// of a second into the day.
#[derive(Clone, Copy)]
pub(super) struct Moment {
    day: u32,
    time: u32,
}

impl Moment {
    pub(super) fn at(time: Time) -> Self {
        const DAYS_BEFORE_1970: i64 = 719_468;
        let day =
            time.0.div_euclid(i64::from(DAY) * 10).clamp(-700_000, 1 << 24) + DAYS_BEFORE_1970;
        Self { day: day as u32, time: (time.0.rem_euclid(i64::from(DAY) * 10) / 10) as u32 }
    }

    pub(super) fn plus(self, centiseconds: u32) -> Self {
        let time = self.time + centiseconds % DAY;
        Self { day: self.day + centiseconds / DAY + time / DAY, time: time % DAY }
    }

    /// Hundredths of a second since Monday began.
    pub(super) fn in_week(self) -> u32 {
        weekday(self.day) * DAY + self.time
    }

    /// For how much longer `timing` applies, or zero if it does not apply now. Its window may have
    /// started on the day before.
    fn rest_of(self, timing: &Timing) -> u32 {
        let window = timing.window;
        let [start, end] = window.minutes.map(|minute| u32::from(minute) * MINUTE);
        let since = [(self.day, self.time), (self.day - 1, self.time + DAY)].into_iter();
        let holding = since.filter(|&(day, time)| {
            let (year, date) = date(day);
            (start..end).contains(&time)
                && window.starts_on(weekday(day), date)
                && timing.starts_in(year)
        });
        holding.map(|(_, time)| end - time).max().unwrap_or(0)
    }
}

/// The day of the week, where Monday is 0.
fn weekday(day: u32) -> u32 {
    (day + 2) % 7
}

/// The year and the date of `day`. Counting years from March puts the leap day at the end of its
/// year, and the one longer century at the end of each 400 years.
fn date(day: u32) -> (u32, MonthDay) {
    let of_era = day % 146_097;
    let centuries = (of_era / 36_524).min(3);
    let of_century = of_era - centuries * 36_524;
    let years = (of_century % 1461 / 365).min(3);
    let of_year = of_century % 1461 - years * 365;
    // From March on, each five months have 153 days.
    let month = (5 * of_year + 2) / 153;
    let year = day / 146_097 * 400 + centuries * 100 + of_century / 1461 * 4 + years;
    let date = ((month + 2) % 12 + 1) * 32 + of_year - (153 * month + 2) / 5 + 1;
    (year + (month + 2) / 12, date as MonthDay)
}

/// The timed restrictions that bind one way of entering an edge.
pub(super) struct Restrictions {
    table: Extent,
    first: u32,
    /// The arm by which the route came in, twice: that of the real edge, and that of the copy if it
    /// travelled one. A restriction with via ways names the copy.
    entries: [Option<ArmId>; 2],
    exit: ArmId,
}

impl Restrictions {
    /// Those of `table` for a route that takes `edge` after it `came_by` an arm.
    pub(super) fn find<S: Storage>(
        map: &mut Map<'_, S>,
        table: Extent,
        came_by: Option<ArmId>,
        edge: Edge,
    ) -> Result<Self> {
        let (exit, mut entry) = (map.original(edge)?.arm, came_by);
        if let Some(arm) = &mut entry {
            let edge = map.edge(*arm)?;
            *arm = map.original(edge)?.arm;
        }
        let is_before = |row: TimedRestrictionRow| row.exit() < exit;
        let first = map.pages.partition(table, 0..table.rows, is_before)?;
        Ok(Self { table, first, entries: [entry, came_by], exit })
    }

    /// The greatest value that `measure` gives for any of them.
    pub(super) fn greatest<S: Storage, T: Ord>(
        &self,
        map: &mut Map<'_, S>,
        measure: impl Fn(Timing) -> Option<T>,
    ) -> Result<Option<T>> {
        let mut greatest = None;
        for index in self.first..self.table.rows {
            let row = map.pages.row::<TimedRestrictionRow>(self.table, index)?;
            if row.exit() != self.exit {
                break;
            }
            if self.entries.iter().any(|&entry| row.binds(entry)) {
                greatest = greatest.max(measure(row.timing()));
            }
        }
        Ok(greatest)
    }

    /// What they do to a route without a departure time.
    pub(super) fn untimed<S: Storage>(&self, map: &mut Map<'_, S>) -> Result<Option<Effect>> {
        self.greatest(map, |timing| timing.is_untimed().then_some(timing.effect))
    }

    /// What they charge at `now`.
    pub(super) fn charge<S: Storage>(&self, map: &mut Map<'_, S>, now: Moment) -> Result<u32> {
        let due = |timing: Timing| (now.rest_of(&timing) > 0).then(|| timing.effect.charge());
        Ok(self.greatest(map, due)?.unwrap_or(0))
    }

    /// How long a route has to wait at `now`, or `u32::MAX` if it waits for ever. It is `None` if
    /// there is no restriction at any time.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn wait<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        now: Moment,
    ) -> Result<Option<u32>> {
        let mut waited = 0;
        // The loop is limited, because a malformed map could fill a whole year with windows of a
        // minute each.
        for _ in 0..8 * 367 {
            let rest = |timing: Timing| match timing.effect {
                Effect::Closed => Some(now.plus(waited).rest_of(&timing)),
                _ => Some(0),
            };
            match self.greatest(map, rest)? {
                None => return Ok(None),
                Some(0) => return Ok(Some(waited)),
                Some(_) if waited >= MAX_WAIT => break,
                Some(longest) => waited += longest,
            }
        }
        Ok(Some(u32::MAX))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_calendar_agrees_with_counting_days() {
        let (mut year, mut month, mut day, mut weekdays) = (1970, 1, 1, (0..7).cycle().skip(3));
        for days in 0..60_000 {
            let moment = Moment::at(Time(days * 86_400_000 + 1));
            assert_eq!(
                (date(moment.day), Some(weekday(moment.day))),
                ((year, month * 32 + day), weekdays.next())
            );
            let february =
                if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) { 29 } else { 28 };
            let length =
                [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][usize::from(month) - 1];
            (year, month, day) = match (month, day == length) {
                (12, true) => (year + 1, 1, 1),
                (_, true) => (year, month + 1, 1),
                _ => (year, month, day + 1),
            };
        }
    }
}
