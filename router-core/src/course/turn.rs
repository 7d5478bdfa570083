//! An instruction as a course stores it.

use cairnway_formats::course::CueRow;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use super::file::LabelId;
use crate::guidance::{Instruction, Maneuver, Notice, Ring, Sharpness, Side, Span};
use crate::snap::Heading;

/// The maneuvers, each stored as its place here plus one.
const MANEUVERS: [Maneuver; 20] = {
    use Maneuver::*;
    use Side::{Left, Right};
    [
        Straight,
        Turn(Left, Sharpness::Slight),
        Turn(Right, Sharpness::Slight),
        Turn(Left, Sharpness::Normal),
        Turn(Right, Sharpness::Normal),
        Turn(Left, Sharpness::Sharp),
        Turn(Right, Sharpness::Sharp),
        Keep(Left),
        Keep(Right),
        OnRamp(Left),
        OnRamp(Right),
        OffRamp(Left),
        OffRamp(Right),
        Roundabout { exit: None, clockwise: false },
        Roundabout { exit: None, clockwise: true },
        Ferry,
        LeaveFerry,
        UTurn,
        Depart,
        Arrive,
    ]
};
const NOTICES: [Notice; 3] = [Notice::Steps, Notice::Push, Notice::Ride];
const RINGS: [Ring; 3] = [Ring::OneWay, Ring::TwoWay, Ring::Mini];
const SIDES: [Side; 2] = [Side::Left, Side::Right];
const PUSHED: u8 = 1 << 6;
const OFF_ROAD: u8 = 1 << 7;

/// A maneuver on a course.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Turn {
    /// What to do, and where. Its times are zero, and it has no name, because a course has no
    /// speeds and keeps its own names.
    pub instruction: Instruction,
    /// The name of the road after it, to be read with [`Course::label`](super::Course::label).
    pub label: Option<LabelId>,
    /// Whether the course leaves the map's roads here, and goes on as a plain line.
    pub leaves_roads: bool,
}

impl Turn {
    /// The turn `along` a course that has no road and no name.
    #[doc(hidden)]
    pub fn plain(maneuver: Maneuver, at: Coordinate, along: u32, heading: Heading) -> Self {
        let instruction = Instruction {
            maneuver,
            at,
            heading,
            angle: 0,
            name: None,
            road: RoadKind::default(),
            start: Span { decimetres: along, centiseconds: 0 },
            length: Span::default(),
            within: 0,
            notice: None,
            is_pushed: false,
            ring: None,
            turn: None,
            stagger: None,
        };
        Self { instruction, label: None, leaves_roads: false }
    }

    /// The distance along the course at which the maneuver is over.
    pub(super) fn end(&self) -> u32 {
        self.instruction.start.decimetres.saturating_add(self.instruction.within)
    }

    pub(super) fn decode(row: &CueRow, label: LabelId) -> Self {
        let maneuver = match value(&MANEUVERS, row.kind).unwrap_or(Maneuver::Straight) {
            Maneuver::Roundabout { clockwise, .. } => {
                Maneuver::Roundabout { exit: (row.exit != 0).then_some(row.exit), clockwise }
            }
            maneuver => maneuver,
        };
        let heading = Heading(row.heading.get() % 360);
        let plain = Self::plain(maneuver, row.at.get(), row.along.get(), heading);
        let (class, flags) = (RoadClass::from_code(row.class), RoadFlags(row.flags.get()));
        let instruction = Instruction {
            angle: row.angle.get().clamp(-180, 180),
            road: RoadKind { class, flags },
            length: Span { decimetres: row.length.get(), centiseconds: 0 },
            within: row.within.into(),
            notice: value(&NOTICES, row.details & 3),
            ring: value(&RINGS, row.details >> 2 & 3),
            stagger: value(&SIDES, row.details >> 4 & 3),
            is_pushed: row.details & PUSHED != 0,
            turn: value(&MANEUVERS, row.turn),
            ..plain.instruction
        };
        let label = (row.texts != [0; 2]).then_some(label);
        Self { instruction, label, leaves_roads: row.details & OFF_ROAD != 0 }
    }

    pub(super) fn encode(&self) -> CueRow {
        let it = &self.instruction;
        let (maneuver, exit) = match it.maneuver {
            Maneuver::Roundabout { exit, clockwise } => {
                (Maneuver::Roundabout { exit: None, clockwise }, exit)
            }
            maneuver => (maneuver, None),
        };
        let details = code(&NOTICES, it.notice)
            | code(&RINGS, it.ring) << 2
            | code(&SIDES, it.stagger) << 4
            | if it.is_pushed { PUSHED } else { 0 }
            | if self.leaves_roads { OFF_ROAD } else { 0 };
        CueRow {
            kind: code(&MANEUVERS, Some(maneuver)).max(1),
            texts: [0; 2],
            along: it.start.decimetres.into(),
            at: it.at.into(),
            length: it.length.decimetres.into(),
            within: u16::try_from(it.within).unwrap_or(u16::MAX).into(),
            heading: it.heading.0.into(),
            angle: it.angle.into(),
            exit: exit.unwrap_or(0),
            turn: code(&MANEUVERS, it.turn),
            details,
            class: it.road.class as u8,
            flags: it.road.flags.0.into(),
        }
    }
}

fn value<T: Copy>(table: &[T], code: u8) -> Option<T> {
    table.get(usize::from(code).checked_sub(1)?).copied()
}

fn code<T: Copy + PartialEq>(table: &[T], value: Option<T>) -> u8 {
    table.iter().position(|&known| Some(known) == value).map_or(0, |place| place as u8 + 1)
}
