//! Counts the exits of a roundabout.
//!
//! An exit is a road that the profile may turn into from the ring. Exits that share a junction are
//! numbered in the order in which a traveller passes them.

use cairnway_formats::RoadFlags;

use super::choice::{Branch, Choice};

impl Choice {
    fn exits(&self) -> impl Iterator<Item = &Branch> {
        self.others.iter().filter(|other| other.is_allowed && !other.is(RoadFlags::ROUNDABOUT))
    }

    /// The angle of the turn into the ring: into its arm that leads away from this junction if
    /// `onward`, and otherwise into its arm that leads here.
    fn ring(&self, onward: bool) -> Option<i16> {
        let mut ring = self.others.iter().chain([&self.to]);
        ring.find(|arm| arm.is(RoadFlags::ROUNDABOUT) && arm.leads_out == onward)
            .map(|arm| arm.angle)
    }

    /// Whether the route leaves to the left of the ring, which means that the ring goes clockwise.
    pub(super) fn leaves_on_the_left(&self) -> bool {
        self.to.angle < self.ring(true).unwrap_or(0)
    }

    /// For a route that comes from outside the ring, whether `branch` lies between its entry and
    /// the arm on which the ring continues.
    fn is_downstream(&self, branch: &Branch) -> bool {
        let sides = self.ring(true).zip(self.ring(false));
        sides.is_some_and(|(onward, behind)| (branch.angle < onward) != (behind < onward))
    }

    /// Whether the route enters and leaves a roundabout at this one junction.
    pub(super) fn grazes_ring(&self) -> bool {
        !self.turns_round() && self.is_downstream(&self.to)
    }

    /// How many exits the route passes at this junction. It is `entering` if it comes from outside
    /// the ring.
    pub(super) fn exits_passed(&self, entering: bool) -> u8 {
        let onward = self.ring(true).unwrap_or(0);
        // On either side of the ring, the sharpest turn comes first.
        let order = |arm: &Branch| (arm.angle < onward, -(arm.angle - onward).abs(), arm.number);
        let stays = self.to.is(RoadFlags::ROUNDABOUT);
        let is_passed = |exit: &&Branch| {
            (!entering || self.is_downstream(exit)) && (stays || order(exit) < order(&self.to))
        };
        self.exits().filter(is_passed).count() as u8
    }
}
