//! Bans that hold only at times.

use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::road_tile::ArmId;

/// A day of the year: its month times 32, plus its day. So 1 January is 33.
pub type MonthDay = u16;

/// The same hours on some days, by the local clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    /// A bit for each day of the week on which it starts, Monday's the lowest.
    pub weekdays: u8,
    /// The first and the last day on which it starts. The first is the later across New Year.
    pub season: [MonthDay; 2],
    /// The minutes after that day's midnight at which it starts and ends; at most two days'.
    pub minutes: [u16; 2],
}

impl Window {
    /// The season that is the whole year.
    pub const ALL_YEAR: [MonthDay; 2] = [32 + 1, 12 * 32 + 31];

    /// Whether it starts on a day.
    pub fn starts_on(&self, weekday: u32, day: MonthDay) -> bool {
        let [first, last] = self.season;
        let in_season =
            if first <= last { first <= day && day <= last } else { first <= day || day <= last };
        in_season && self.weekdays >> (weekday % 7) & 1 == 1
    }
}

/// One window of one ban. Rows are sorted by the arm that is banned.
#[derive(Clone, Copy, Debug, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct TimedRestrictionRow {
    exit: U32,
    entry: U32,
    season: [U16; 2],
    minutes: [U16; 2],
    weekdays: u8,
}

impl TimedRestrictionRow {
    const ANY: u32 = u32::MAX;

    /// The ban on leaving by `exit`, after coming in by `entry` or else by any arm.
    pub fn new(entry: Option<ArmId>, exit: ArmId, window: Window) -> Self {
        Self {
            exit: exit.0.into(),
            entry: entry.map_or(Self::ANY, |arm| arm.0).into(),
            season: window.season.map(U16::new),
            minutes: window.minutes.map(U16::new),
            weekdays: window.weekdays,
        }
    }

    /// The arm that may not be left by.
    pub fn exit(&self) -> ArmId {
        ArmId(self.exit.get())
    }

    /// Whether it binds a route that has come in by `entry`, or that starts at the junction.
    pub fn binds(&self, entry: Option<ArmId>) -> bool {
        self.entry == Self::ANY || entry == Some(ArmId(self.entry.get()))
    }

    /// When it holds.
    pub fn window(&self) -> Window {
        Window {
            weekdays: self.weekdays,
            season: self.season.map(U16::get),
            minutes: self.minutes.map(U16::get),
        }
    }
}
