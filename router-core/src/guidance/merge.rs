//! Makes one instruction of two maneuvers that a traveller takes in as one.

use cairnway_formats::names::NameId;

use super::choice::{SLIGHT, STRAIGHT, turn_by};
use super::instruction::{Instruction, Maneuver, Notice, Side};
use super::junction::{Choice, REVERSAL};
use crate::geo::{self, Metres};
use crate::snap::Heading;

/// Junctions within this many decimetres of each other look like one.
const TOGETHER: u32 = 120;
/// A step aside of fewer decimetres than this is not worth a word.
const NOTICEABLE: u32 = 50;
/// The most that the two halves of a divided road are apart.
const MEDIAN: Metres = Metres(35);
/// Maneuvers that are more decimetres of route apart than this never become one.
pub(super) const MOST_APART: u32 = 2 * geo::decimetres(MEDIAN.units());

/// How the route came to the junction of an instruction.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    facing: Heading,
    name: Option<NameId>,
    is_one_way: bool,
    /// The name of a one-way road that the route crosses there. It may be half of a divided road.
    crosses: Option<NameId>,
}

impl Entry {
    pub(super) fn to(choice: &Choice) -> Self {
        let own = [None, choice.from.name, choice.to.name];
        let crossed = choice.others.iter().find(|it| it.is_one_way() && !own.contains(&it.name));
        Self {
            facing: choice.facing(),
            name: choice.from.name,
            is_one_way: choice.from.is_one_way(),
            crosses: crossed.and_then(|crossed| crossed.name),
        }
    }

    /// Whether a later maneuver can become part of `first`. On a trunk road, the gap in the median
    /// is tagged as a ramp.
    pub(super) fn may_merge(first: &Instruction) -> bool {
        is_plain(first) || is_ramp(first)
    }

    /// The one instruction for `first`, which was entered this way, and `second` at the junction
    /// `choice`. Returns `None` if they stay apart. A `second` that `is_silent` would not be
    /// announced by itself, and only ever completes a U-turn.
    pub(super) fn merge(
        &self,
        [first, second]: [&Instruction; 2],
        choice: &Choice,
        is_silent: bool,
    ) -> Option<Instruction> {
        // Steps are a landmark, and a turn at their far end belongs after them.
        let keeps_notice =
            first.notice.is_none_or(|it| it != Notice::Steps && second.notice.is_none());
        let within = second.start.decimetres.saturating_sub(first.start.decimetres);
        let median = geo::decimetres(MEDIAN.units());
        if !(Self::may_merge(first) && is_plain(second) && keeps_notice) || within > MOST_APART {
            return None;
        }

        let mut angle = self.facing.turn_to(second.heading);
        let mut stagger = None;
        let maneuver = if angle.abs() >= REVERSAL {
            let is_divided = self.is_one_way && choice.to.is_one_way();
            let is_same_road = second.name == self.name
                && (is_divided || self.name.is_some() && !is_silent && within <= median);
            angle = if first.angle + second.angle < 0 { -angle.abs() } else { angle.abs() };
            (is_same_road && geo::distance(first.at, second.at) <= MEDIAN.units())
                .then_some(Maneuver::UTurn)?
        } else {
            let mut roads = choice.others.iter().chain([&choice.to]);
            let is_across = self.crosses.is_some()
                && roads.any(|it| it.is_one_way() && it.name == self.crosses);
            let is_near = is_across || within.saturating_sub(first.within) <= TOGETHER;
            if is_silent || is_ramp(first) || !is_near || within > median {
                return None;
            }
            let is_zigzag = (first.angle < 0) != (second.angle < 0)
                && first.angle.abs().min(second.angle.abs()) >= SLIGHT;
            let aside = (is_zigzag && within >= NOTICEABLE).then_some(Side::of(first.angle));
            stagger = aside.or(first.stagger);
            match (first.maneuver, second.maneuver) {
                _ if angle.abs() >= STRAIGHT => turn_by(angle),
                (fork @ Maneuver::Keep(_), other) | (other, fork @ Maneuver::Keep(_))
                    if other == fork || other == Maneuver::Straight =>
                {
                    fork
                }
                _ => Maneuver::Straight,
            }
        };
        let (at, start, notice) = (first.at, first.start, first.notice.or(second.notice));
        Some(Instruction { maneuver, at, start, angle, within, notice, stagger, ..*second })
    }
}

fn is_plain(instruction: &Instruction) -> bool {
    matches!(instruction.maneuver, Maneuver::Turn(..) | Maneuver::Keep(_) | Maneuver::Straight)
}

fn is_ramp(instruction: &Instruction) -> bool {
    matches!(instruction.maneuver, Maneuver::OnRamp(_) | Maneuver::OffRamp(_))
}
