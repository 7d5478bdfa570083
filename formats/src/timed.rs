//! Timed restrictions: turn and access restrictions that apply only at certain times.

use zerocopy::little_endian::{U16, U32};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::road_tile::ArmId;

/// A day of the year: its month times 32, plus its day. So 1 January is 33.
pub type MonthDay = u16;

/// A period that recurs at the same hours on certain days, by the local clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    /// One bit for each day of the week on which the window starts. The lowest bit is Monday.
    pub weekdays: u8,
    /// The first and the last day of the year on which the window starts. For a season that spans
    /// New Year, the first is the later date.
    pub season: [MonthDay; 2],
    /// The minutes after that day's midnight at which the window starts and ends. It may run into
    /// the next day, but no further.
    pub minutes: [u16; 2],
}

impl Window {
    /// The season that is the whole year.
    pub const ALL_YEAR: [MonthDay; 2] = [32 + 1, 12 * 32 + 31];

    /// Whether the window starts on the given day. Monday is `weekday` 0.
    pub fn starts_on(&self, weekday: u32, day: MonthDay) -> bool {
        let [first, last] = self.season;
        let in_season =
            if first <= last { first <= day && day <= last } else { first <= day || day <= last };
        in_season && self.weekdays >> (weekday % 7) & 1 == 1
    }
}

/// One window of one timed restriction. Rows are sorted by the arm that a route may not leave by.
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

    /// The restriction on leaving by `exit` after coming in by `entry`, or by any arm if that is
    /// `None`.
    pub fn new(entry: Option<ArmId>, exit: ArmId, window: Window) -> Self {
        Self {
            exit: exit.0.into(),
            entry: entry.map_or(Self::ANY, |arm| arm.0).into(),
            season: window.season.map(U16::new),
            minutes: window.minutes.map(U16::new),
            weekdays: window.weekdays,
        }
    }

    /// The arm by which a route may not leave.
    pub fn exit(&self) -> ArmId {
        ArmId(self.exit.get())
    }

    /// Whether the restriction applies to a route that has come in by `entry`. `None` stands for a
    /// route that starts at the junction.
    pub fn binds(&self, entry: Option<ArmId>) -> bool {
        self.entry == Self::ANY || entry == Some(ArmId(self.entry.get()))
    }

    /// When the restriction applies.
    pub fn window(&self) -> Window {
        Window {
            weekdays: self.weekdays,
            season: self.season.map(U16::get),
            minutes: self.minutes.map(U16::get),
        }
    }
}
