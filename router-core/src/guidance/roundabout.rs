//! Counts the exits of a roundabout.
//!
//! An exit is a road that the traveller may turn into from the ring, without having to push a bike.
//! Exits that share a junction are numbered in the order in which a traveller passes them. A walker
//! may go round either way and into either half of a road that divides at the ring, so for a walker
//! the two halves count once.

use cairnway_formats::RoadFlags;

use super::junction::{Branch, Choice, Traffic};

/// The most decimetres of ring between the two halves of one road.
const HALVES: u32 = 500;

/// A route's way round a roundabout so far.
#[derive(Clone, Copy)]
pub(super) struct Round {
    /// How many exits the route has passed or taken.
    pub(super) exits: u8,
    /// Whether the route goes round clockwise, once that is known.
    pub(super) clockwise: Option<bool>,
    /// Whether the traveller may go round either way.
    pub(super) is_two_way: bool,
    /// The last road that the route came by or passed, and the decimetres of route before it.
    last: (Branch, u32),
}

impl Round {
    /// The start of the way round, at the junction `choice`, after `offset` decimetres of route.
    pub(super) fn begin(choice: &Choice, is_two_way: bool, offset: u32) -> Self {
        let sides = choice.onward().zip(choice.behind());
        let clockwise = sides.map(|(onward, behind)| onward < behind);
        Self { exits: 0, clockwise, is_two_way, last: (choice.from, offset) }
    }

    /// Counts the exits that the route passes at `choice`, and the one that it takes there.
    pub(super) fn count(&mut self, choice: &Choice, offset: u32) {
        let onward = choice.onward().unwrap_or(0);
        // On either side of the ring, the sharpest turn comes first.
        let order = |arm: &Branch| (arm.angle < onward, -(arm.angle - onward).abs(), arm.number);
        let (entering, stays) = (!is_ring(&choice.from), is_ring(&choice.to));
        let is_passed = |exit: &&Branch| {
            (!entering || choice.is_downstream(exit)) && (stays || order(exit) < order(&choice.to))
        };
        for exit in choice.exits().filter(is_passed).chain((!stays).then_some(&choice.to)) {
            let clockwise = self.clockwise.unwrap_or(exit.angle < onward);
            if !(self.is_two_way && self.is_other_half(exit, clockwise, offset)) {
                self.exits = self.exits.saturating_add(1);
            }
            self.last = (*exit, offset);
        }
        if !stays {
            self.clockwise.get_or_insert(choice.to.angle < onward);
        }
    }

    /// Whether `exit` and the last road are the halves of one. Separate roads spread out from a
    /// ring, while halves run side by side or towards each other.
    fn is_other_half(&self, exit: &Branch, clockwise: bool, offset: u32) -> bool {
        let (last, last_offset) = &self.last;
        let spread = last.bearing.turn_to(exit.bearing) * if clockwise { 1 } else { -1 };
        let most = match (last.name, exit.name) {
            (Some(a), Some(b)) if a != b => return false,
            (Some(_), Some(_)) => 20,
            _ => 5,
        };
        (-100..most).contains(&spread)
            && (1..=HALVES).contains(&offset.saturating_sub(*last_offset))
            && last.kind.class == exit.kind.class
            && !is_ring(last)
    }
}

fn is_ring(branch: &Branch) -> bool {
    branch.is(RoadFlags::ROUNDABOUT)
}

impl Choice {
    fn exits(&self) -> impl Iterator<Item = &Branch> {
        self.others.iter().filter(|other| other.is_allowed && other.leads_out() && !is_ring(other))
    }

    /// The angle of the turn into the arm on which the ring goes on.
    fn onward(&self) -> Option<i16> {
        let goes_on = |arm: &&Branch| {
            is_ring(arm) && (arm.traffic == Traffic::Out || is_ring(&self.from) && arm.leads_out())
        };
        let arm = Some(&self.to).filter(|to| is_ring(to));
        arm.or_else(|| self.others.iter().find(goes_on)).map(|arm| arm.angle)
    }

    /// For a route that comes from outside the ring, the angle of the turn into its other arm.
    fn behind(&self) -> Option<i16> {
        let is_behind =
            |arm: &&Branch| is_ring(arm) && (arm.traffic == Traffic::In || is_ring(&self.to));
        self.others.iter().find(is_behind).filter(|_| !is_ring(&self.from)).map(|arm| arm.angle)
    }

    /// For a route that comes from outside the ring, whether `branch` lies between its entry and
    /// the arm on which the ring continues.
    fn is_downstream(&self, branch: &Branch) -> bool {
        let sides = self.onward().zip(self.behind());
        sides.is_some_and(|(onward, behind)| (branch.angle < onward) != (behind < onward))
    }

    /// Whether the route comes along a ring, or enters and leaves one at this one junction.
    pub(super) fn is_on_ring(&self) -> bool {
        is_ring(&self.from) || !self.turns_round() && self.is_downstream(&self.to)
    }

    /// The number of the route's exit from a mini-roundabout.
    pub(super) fn mini_exit(&self, clockwise: bool) -> u8 {
        let is_passed = |exit: &&Branch| self.turns_round() || exit.is_left == clockwise;
        self.exits().filter(is_passed).count() as u8 + 1
    }
}
