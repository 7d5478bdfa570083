//! The lanes before a maneuver, and those to take for it.

use cairnway_formats::signs::{Arrow, Arrows, StoredLanes};

use crate::guidance::instruction::{Instruction, Maneuver, Sharpness, Side};

/// An arrow stands for an exit of a roundabout that is within this many degrees of it.
const NEAR: u16 = 55;

/// One lane before a junction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Lane {
    /// The arrows that are painted on it. An unmarked lane has none.
    pub arrows: Arrows,
    /// Whether it is one to take for the maneuver.
    pub is_usable: bool,
}

/// The lanes before a maneuver. There are none where the map does not have them, and otherwise at
/// least one is usable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Lanes(StoredLanes);

impl Lanes {
    /// The most lanes that there can be.
    pub const MAX: usize = cairnway_formats::signs::MAX_LANES;

    /// The lanes of the direction of travel, from left to right.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Lane> + Clone {
        let (lanes, usable) = (self.0.arrows.iter().take(self.0.count.into()), self.0.usable);
        lanes
            .enumerate()
            .map(move |(at, &arrows)| Lane { arrows, is_usable: usable >> at & 1 == 1 })
    }

    /// Whether there are no lanes to show.
    pub fn is_empty(&self) -> bool {
        self.0.count == 0
    }

    /// The arrow that stands for the maneuver, to be drawn more boldly in the usable lanes.
    pub fn arrow(&self) -> Option<Arrow> {
        self.0.arrow
    }

    /// What to show for `instruction`, from the lanes that are stored for one of its junctions.
    pub(super) fn for_maneuver(stored: StoredLanes, instruction: &Instruction) -> Self {
        let all = Self(stored);
        let lanes = match (stored.arrow, instruction.maneuver) {
            (None, Maneuver::Roundabout { exit: Some(_), clockwise }) => {
                all.round(instruction.angle, clockwise)
            }
            (None, _) => None,
            (Some(_), Maneuver::UTurn) => {
                all.with(Arrow::Reverse, u16::MAX).or(all.for_side(Side::of(instruction.angle)))
            }
            // The maneuver spans several junctions, and only goes straight over this one.
            (Some(_), Maneuver::Turn(side, Sharpness::Normal | Sharpness::Sharp))
                if instruction.within > 0 =>
            {
                all.for_side(side)
            }
            _ => Some(all),
        };
        lanes.filter(|lanes| lanes.0.usable != 0).unwrap_or_default()
    }

    /// The same lanes, if their arrow points to `side`.
    fn for_side(self, side: Side) -> Option<Self> {
        let angle = self.0.arrow?.angle();
        (angle != 0 && Side::of(angle) == side).then_some(self)
    }

    /// The same lanes, of which those among `open` that serve `arrow` are usable, if there are any.
    fn with(self, arrow: Arrow, open: u16) -> Option<Self> {
        let serves = |all: Arrows| all.has(arrow) || arrow == Arrow::Through && all.is_empty();
        let lanes = self.iter().enumerate().filter(|(_, lane)| serves(lane.arrows));
        let usable = open & lanes.fold(0, |bits, (at, _)| bits | 1 << at);
        (usable != 0).then_some(Self(StoredLanes { usable, arrow: Some(arrow), ..self.0 }))
    }

    /// The lanes for a roundabout that is left at `angle` to the direction in which it is entered.
    fn round(self, angle: i16, clockwise: bool) -> Option<Self> {
        // Lanes that all have the same arrows show only which way the ring goes.
        let first = self.iter().next()?.arrows;
        self.iter().find(|lane| lane.arrows != first)?;
        // A route that goes all the way round takes the inner lane, as one to the far side does.
        let inner = if clockwise { 90 } else { -90 };
        let (turns_back, open) = (angle.unsigned_abs() >= 150, self.0.usable);
        let angle = if turns_back { inner } else { angle.clamp(-110, 110) };
        let gap = |arrow: &Arrow| arrow.angle().abs_diff(angle);
        let marked =
            Arrows::ALL.iter().filter(|&it| !it.is_merge() && self.with(it, open).is_some());
        let nearest = || self.with(marked.filter(|it| gap(it) <= NEAR).min_by_key(gap)?, open);
        self.with(Arrow::Reverse, open).filter(|_| turns_back).or_else(nearest)
    }
}
