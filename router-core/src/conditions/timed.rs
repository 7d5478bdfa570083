//! The local calendar, and how long a route has to wait for a timed restriction to end.

use cairnway_formats::header::Extent;
use cairnway_formats::road_tile::ArmId;
use cairnway_formats::timed::{MonthDay, TimedRestrictionRow, Window};
use cairnway_formats::traffic::WEEK;

use crate::error::Result;
use crate::map::Map;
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

    /// For how much longer `window` applies, or zero if it does not apply now. The window may have
    /// started on the day before.
    fn rest_of(self, window: &Window) -> u32 {
        let [start, end] = window.minutes.map(|minute| u32::from(minute) * MINUTE);
        let since = [(self.day, self.time), (self.day - 1, self.time + DAY)].into_iter();
        let holding = since.filter(|&(day, time)| {
            (start..end).contains(&time) && window.starts_on(weekday(day), month_day(day))
        });
        holding.map(|(_, time)| end - time).max().unwrap_or(0)
    }
}

/// The day of the week, where Monday is 0.
fn weekday(day: u32) -> u32 {
    (day + 2) % 7
}

/// The month and the day of `day`. Counting years from March puts the leap day at the end of its
/// year, and the one longer century at the end of each 400 years.
fn month_day(day: u32) -> MonthDay {
    let of_era = day % 146_097;
    let of_century = of_era - (of_era / 36_524).min(3) * 36_524;
    let of_year = of_century % 1461 - (of_century % 1461 / 365).min(3) * 365;
    // From March on, each five months have 153 days.
    let month = (5 * of_year + 2) / 153;
    (((month + 2) % 12 + 1) * 32 + of_year - (153 * month + 2) / 5 + 1) as MonthDay
}

/// How long a route has to wait at `now` until it may leave by `exit`, or `None` if it never may.
/// It calls `seen` if the answer depends on the time at all.
///
/// `entries` has the arm by which the route came in twice: that of the real edge, and that of the
/// copy if it travelled one. A restriction with via ways names the copy.
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn wait<S: Storage>(
    map: &mut Map<'_, S>,
    restrictions: Extent,
    (entries, exit): ([Option<ArmId>; 2], ArmId),
    now: Moment,
    seen: impl Fn(),
) -> Result<Option<u32>> {
    let first = map.pages.partition(
        restrictions,
        0..restrictions.rows,
        |restriction: TimedRestrictionRow| restriction.exit() < exit,
    )?;
    let mut waited = 0;
    // The loop is limited, because a malformed map could fill a whole year with windows of a minute
    // each.
    for _ in 0..8 * 367 {
        let mut longest = 0;
        for row in first..restrictions.rows {
            match map.pages.row::<TimedRestrictionRow>(restrictions, row)? {
                restriction if restriction.exit() != exit => break,
                restriction if entries.iter().any(|&entry| restriction.binds(entry)) => {
                    seen();
                    longest = now.plus(waited).rest_of(&restriction.window()).max(longest);
                }
                _ => {}
            }
        }
        match longest {
            0 => return Ok(Some(waited)),
            _ if waited >= MAX_WAIT => break,
            _ => waited += longest,
        }
    }
    Ok(None)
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
                (month_day(moment.day), Some(weekday(moment.day))),
                (month * 32 + day, weekdays.next())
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
