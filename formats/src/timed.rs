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

/// What a timed restriction does to a route that meets it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Effect {
    /// The route is charged as for entering a destination road.
    Destination,
    /// The route is charged as for entering a private road.
    Private,
    /// The route has to wait.
    Closed,
}

impl Effect {
    /// What it adds to the cost of a route, though not to its duration.
    pub fn charge(self) -> u32 {
        const HOUR: u32 = 360_000;
        match self {
            Self::Destination => 3 * HOUR,
            Self::Private => 20 * HOUR,
            Self::Closed => 0,
        }
    }
}

/// When a timed restriction holds, and what it does then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timing {
    /// The days and hours.
    pub window: Window,
    /// The first and the last year in which the window starts, within [`Self::ALL_YEARS`].
    pub years: [u16; 2],
    /// What it does.
    pub effect: Effect,
}

impl Timing {
    /// The years that can be stored. The first also stands for all before it, and the last for all
    /// after it.
    pub const ALL_YEARS: [u16; 2] = [2001, 2127];
    /// A window that starts on no day, and so stands for a time that is not known.
    const UNKNOWN_TIME: Window =
        Window { weekdays: 1 << 7, season: Window::ALL_YEAR, minutes: [0, 0] };

    /// The restriction on a route without a departure time. It marks a *timed opening*: a road or a
    /// turn that its plain tags restrict, and that is stored as open because a condition opens it
    /// at times.
    pub fn untimed(effect: Effect) -> Self {
        Self { effect, ..Self::UNKNOWN_TIME.into() }
    }

    /// Whether it is for routes without a departure time.
    pub fn is_untimed(&self) -> bool {
        self.window == Self::UNKNOWN_TIME
    }

    /// Whether its window starts in `year`.
    pub fn starts_in(&self, year: u32) -> bool {
        let [earliest, latest] = Self::ALL_YEARS.map(u32::from);
        let [first, last] = self.years.map(u32::from);
        (first..=last).contains(&year.max(earliest).min(latest))
    }
}

impl From<Window> for Timing {
    /// A closure in every year.
    fn from(window: Window) -> Self {
        Self { window, years: Self::ALL_YEARS, effect: Effect::Closed }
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
    /// A day of the season takes this many bits, and its year the rest.
    const DAY_BITS: u32 = 9;
    /// The first minute takes this many bits, and the effect the rest.
    const MINUTE_BITS: u32 = 14;
    const YEAR_ZERO: u16 = 2000;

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

    /// The same, with any years and effect.
    pub fn with_timing(entry: Option<ArmId>, exit: ArmId, timing: Timing) -> Self {
        let Timing { mut window, years, effect } = timing;
        if years != Timing::ALL_YEARS {
            for (day, year) in window.season.iter_mut().zip(years) {
                *day |= year.saturating_sub(Self::YEAR_ZERO) << Self::DAY_BITS;
            }
        }
        let code = match effect {
            Effect::Closed => 0,
            Effect::Destination => 1,
            Effect::Private => 2,
        };
        window.minutes[0] |= code << Self::MINUTE_BITS;
        Self::new(entry, exit, window)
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

    /// The days and hours at which the restriction applies.
    pub fn window(&self) -> Window {
        let [start, end] = self.minutes.map(U16::get);
        Window {
            weekdays: self.weekdays,
            season: self.season.map(|day| day.get() % (1 << Self::DAY_BITS)),
            minutes: [start % (1 << Self::MINUTE_BITS), end],
        }
    }

    /// When the restriction applies, and what it does.
    pub fn timing(&self) -> Timing {
        let years = match self.season.map(|day| day.get() >> Self::DAY_BITS) {
            [0, 0] => Timing::ALL_YEARS,
            years => years.map(|year| Self::YEAR_ZERO + year),
        };
        let effect = match self.minutes[0].get() >> Self::MINUTE_BITS {
            1 => Effect::Destination,
            2 => Effect::Private,
            _ => Effect::Closed,
        };
        Timing { window: self.window(), years, effect }
    }
}
