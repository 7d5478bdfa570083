//! What the traveller has to do and where, as data that firmware can put into words in any
//! language.

use cairnway_formats::names::NameId;
use cairnway_formats::{Coordinate, RoadKind};

use crate::route::Totals;
use crate::snap::Heading;

/// A length of route, and the time that it takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Span {
    /// The length.
    pub decimetres: u32,
    /// The time, at the profile's speeds.
    pub centiseconds: u32,
}

impl Span {
    pub(super) fn of(totals: Totals) -> Self {
        let narrow = |amount| u32::try_from(amount).unwrap_or(u32::MAX);
        Self { decimetres: narrow(totals.decimetres), centiseconds: narrow(totals.centiseconds) }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            decimetres: self.decimetres.saturating_add(other.decimetres),
            centiseconds: self.centiseconds.saturating_add(other.centiseconds),
        }
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self {
            decimetres: self.decimetres.saturating_sub(other.decimetres),
            centiseconds: self.centiseconds.saturating_sub(other.centiseconds),
        }
    }
}

/// A side, as the traveller sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Side {
    /// The left.
    Left,
    /// The right.
    Right,
}

impl Side {
    /// The side of a turn by `angle`.
    pub(super) fn of(angle: i16) -> Self {
        if angle < 0 { Self::Left } else { Self::Right }
    }
}

/// How sharp a turn is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Sharpness {
    /// Under 50°.
    Slight,
    /// From 50° to 129°.
    Normal,
    /// 130° or more.
    Sharp,
}

/// What the traveller has to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Maneuver {
    /// Set off, towards [`Instruction::heading`].
    Depart,
    /// Go straight on where the road that was followed turns away, or take the middle of a fork.
    Straight,
    /// Turn at a junction.
    Turn(Side, Sharpness),
    /// Take this branch of a fork.
    Keep(Side),
    /// Take the ramp to a motorway or a trunk road.
    OnRamp(Side),
    /// Leave a motorway or a trunk road by its ramp.
    OffRamp(Side),
    /// Enter a roundabout.
    Roundabout {
        /// The exit to leave by, counted from 1. It is `None` if the route or its leg ends on the
        /// roundabout.
        exit: Option<u8>,
        /// Whether the route goes round clockwise, as traffic does in countries where it keeps
        /// left. It is false if there is no exit.
        clockwise: bool,
    },
    /// Board a ferry.
    Ferry,
    /// Leave a ferry.
    LeaveFerry,
    /// Turn round.
    UTurn,
    /// Reach the via point with this index.
    Via(u16),
    /// Reach the destination.
    Arrive,
}

/// A change in how the traveller gets along.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Notice {
    /// Steps begin.
    Steps,
    /// A stretch begins along which the bike is pushed.
    Push,
    /// The bike may be ridden again.
    Ride,
}

/// A kind of roundabout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Ring {
    /// A ring of road that leads one way round.
    OneWay,
    /// A ring that the traveller may go round either way, as a walker may. The traveller has to be
    /// told which way the route goes.
    TwoWay,
    /// A mini-roundabout, which is a marking in the middle of a junction.
    Mini,
}

/// One maneuver, and the stretch of route from it to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Instruction {
    /// What to do.
    pub maneuver: Maneuver,
    /// Where the maneuver is.
    pub at: Coordinate,
    /// The direction of travel after the maneuver.
    pub heading: Heading,
    /// The change of direction in degrees, positive to the right. At a roundabout it is measured
    /// from the entry to the exit.
    pub angle: i16,
    /// The name of the road after the maneuver, to be read with
    /// [`Router::name`](crate::Router::name). An unnamed ramp has the name of the road that it
    /// leads to, and a roundabout has the name of its exit.
    pub name: Option<NameId>,
    /// The class and the flags of that road.
    pub road: RoadKind,
    /// The length and the duration of the route before the maneuver.
    pub start: Span,
    /// The length and the duration from this maneuver to the next. Over all the instructions, these
    /// add up to the whole route.
    pub length: Span,
    /// How many decimetres of `length` the maneuver itself takes, such as the way round a
    /// roundabout.
    pub within: u32,
    /// What begins here, apart from the maneuver. Where the route only goes on, the maneuver is
    /// [`Maneuver::Straight`].
    pub notice: Option<Notice>,
    /// Whether the bike is pushed after the maneuver.
    pub is_pushed: bool,
    /// For [`Maneuver::Roundabout`], the kind of roundabout.
    pub ring: Option<Ring>,
    /// For [`Maneuver::Ferry`] and [`Maneuver::LeaveFerry`], the turn or the fork at the same point.
    pub turn: Option<Maneuver>,
    /// At a staggered junction, the side to which the way on is offset by a few metres.
    pub stagger: Option<Side>,
}
