//! Whether the way on from a junction needs an instruction, and which.

use cairnway_formats::names::NameId;
use cairnway_formats::{RoadClass, RoadFlags};

use super::instruction::{Maneuver, Sharpness, Side};
use super::junction::{Branch, Choice, REVERSAL, Traffic};
use crate::snap::Heading;

/// A change of direction of fewer degrees than this counts as straight on.
pub(super) const STRAIGHT: i16 = 25;
/// A change of fewer degrees than this is a slight turn. Two roads that are both within this angle
/// of straight on can form a fork.
pub(super) const SLIGHT: i16 = 50;
const SHARP: i16 = 130;
/// A road that turns this many degrees more than another will not be mistaken for it.
const DISTINCT: i16 = 35;
/// A road that turns this many degrees less than another is plainly the straighter one.
const STRAIGHTER: i16 = 10;
/// The most decimetres across a crossroads that is mapped as several junctions.
const CROSSROADS: u32 = 400;

/// How a route came to the first of several junctions that it has passed without an instruction.
#[derive(Clone, Copy)]
pub(super) struct Approach {
    facing: Heading,
    name: Option<NameId>,
    /// The length of the route before that junction, in decimetres.
    offset: u32,
}

impl Branch {
    /// The importance of the road, where a lower rank is more important. A traveller can plainly
    /// see a difference of two ranks.
    fn rank(&self) -> u8 {
        match self.kind.class {
            RoadClass::Motorway | RoadClass::Trunk => 1,
            RoadClass::Primary => 2,
            RoadClass::Secondary => 3,
            RoadClass::Tertiary => 4,
            RoadClass::Minor | RoadClass::Residential | RoadClass::Other => 5,
            _ => 8,
        }
    }

    fn is_street(&self) -> bool {
        self.rank() <= 5
    }

    fn is_fast(&self) -> bool {
        self.rank() == 1
    }

    /// The side of this road on which the route passes.
    fn far_side(&self) -> Side {
        if self.is_left { Side::Right } else { Side::Left }
    }

    fn goes_on_from(&self, from: &Self) -> bool {
        let is_alike = self.name.is_some() || self.kind.class == from.kind.class;
        self.name == from.name && is_alike && self.is(RoadFlags::LINK) == from.is(RoadFlags::LINK)
    }
}

impl Choice {
    /// The maneuver to announce at an ordinary junction, if any, and its angle. The traveller arrives after
    /// `offset` decimetres of the route.
    ///
    /// A large crossroads is mapped as several junctions, and a turn across it may be slight at
    /// each of them. So `approach` remembers the first junction, and the turn is also measured from
    /// there.
    pub(super) fn announce(
        &self,
        approach: &mut Option<Approach>,
        offset: u32,
    ) -> Option<(Maneuver, i16)> {
        let facing = self.facing();
        let here = Approach { facing, name: self.from.name, offset };
        let first = approach.take().filter(|first| {
            let has_begun = first.facing.turn_to(facing).abs() > 10 || first.name != here.name;
            has_begun && offset.saturating_sub(first.offset) <= CROSSROADS
        });
        if let Some(maneuver) = self.maneuver() {
            return Some((maneuver, self.to.angle));
        }
        let first = first.unwrap_or(here);
        let whole = first.facing.turn_to(facing) + self.to.angle;
        let is_merge = self.from.is(RoadFlags::LINK) && self.from.is_fast();
        if whole.abs() >= SLIGHT && first.name != self.to.name && !is_merge {
            // Another road ahead on the side of the turn would be taken for it.
            let is_inside =
                |it: &&Branch| it.is_left == (whole < 0) && it.angle.abs() < SLIGHT + STRAIGHT;
            return Some(match self.rivals().find(is_inside) {
                Some(rival) => (Maneuver::Keep(rival.far_side()), self.to.angle),
                None => (turn_by(whole), whole.clamp(-180, 180)),
            });
        }
        *approach = Some(first);
        None
    }

    fn maneuver(&self) -> Option<Maneuver> {
        let (from, to) = (&self.from, &self.to);
        let (turn, stays) = (to.angle.abs(), to.goes_on_from(from));
        let changes_sides = stays && turn >= REVERSAL && from.is_one_way() && to.is_one_way();
        if self.turns_round() || changes_sides && !self.others.is_empty() {
            return Some(Maneuver::UTurn);
        }
        if let Some(ramp) = self.ramp() {
            return Some(ramp);
        }
        // "Straight on" would send the traveller into this road.
        let straighter = self.rivals().find(|rival| rival.angle.abs() + STRAIGHTER <= turn);
        if turn < SLIGHT {
            let forks = || self.rivals().filter(|rival| self.is_fork_with(rival));
            match [true, false].map(|left| forks().any(|rival| rival.is_left == left)) {
                [true, true] if straighter.is_some() => return Some(turn_by(to.angle)),
                [true, true] => return Some(Maneuver::Straight),
                [true, false] => return Some(Maneuver::Keep(Side::Right)),
                [false, true] => return Some(Maneuver::Keep(Side::Left)),
                [false, false] => {}
            }
        }
        let own_road = self.rivals().find(|rival| rival.goes_on_from(from));
        let own_road = own_road.filter(|_| !stays && from.name.is_some());
        // A road that the image leaves out may well be the one that goes straight on.
        let least = if stays { SLIGHT } else { STRAIGHT - STRAIGHTER };
        if self.has_unstored_road && turn >= least {
            return Some(turn_by(to.angle));
        }
        if turn < STRAIGHT {
            let is_ahead = |road: &&Branch| road.angle.abs() < (turn + STRAIGHTER).max(STRAIGHT);
            return own_road.map(|own| match straighter.or(Some(own).filter(is_ahead)) {
                Some(rival) => Maneuver::Keep(rival.far_side()),
                None => Maneuver::Straight,
            });
        }
        let is_ambiguous = self.rivals().any(|rival| {
            rival.angle.abs() < turn + DISTINCT && (turn >= SLIGHT || !self.outranks(rival))
        });
        // A road that cannot be mistaken for the way on still makes a bend look like a turn.
        let looks_like_turn = self.others.iter().filter(|other| self.sees(other)).any(|other| {
            let is_ahead = other.angle.abs() + STRAIGHTER <= turn && other.is_street();
            match turn {
                SLIGHT.. => other.angle.abs() < turn + STRAIGHTER + STRAIGHTER,
                _ => is_ahead && !stays && other.name != to.name && !self.outranks(other),
            }
        });
        let has_equal =
            self.rivals().any(|rival| rival.angle.abs() < REVERSAL && !self.outranks(rival));
        let is_corner = !stays && (has_equal || turn >= SLIGHT && !self.others.is_empty());
        (is_ambiguous || looks_like_turn || is_corner || own_road.is_some())
            .then_some(turn_by(to.angle))
    }

    /// Whether `other` counts as a road. Driveways and tracks do not while the route is on streets,
    /// unless the street that it leaves goes on as one.
    fn sees(&self, other: &Branch) -> bool {
        let is_driveway = matches!(other.kind.class, RoadClass::Service | RoadClass::Track);
        !(is_driveway && self.from.is_street() && self.to.is_street()) || self.leaves(other)
    }

    /// Whether the route leaves a named road, which goes on as `other`.
    fn leaves(&self, other: &Branch) -> bool {
        other.name.is_some() && other.name == self.from.name && other.name != self.to.name
    }

    /// The other roads that a traveller might take for the way on. A closed road is one, since the
    /// sign that closes it is easily missed, but a one-way road that leads in is not.
    fn rivals(&self) -> impl Iterator<Item = &Branch> {
        self.others.iter().filter(|other| {
            let is_alike = !other.is_path() || self.to.is_path() || self.leaves(other);
            self.sees(other) && (other.leads_out() || other.traffic == Traffic::Closed && is_alike)
        })
    }

    /// Whether the route follows the main road, and `rival` is plainly a lesser one.
    fn outranks(&self, rival: &Branch) -> bool {
        let (from, to) = (&self.from, &self.to);
        let is_slip_road = rival.is(RoadFlags::LINK) && !to.is(RoadFlags::LINK);
        let is_side_road = to.goes_on_from(from)
            && !rival.goes_on_from(from)
            && (rival.rank() > to.rank() || to.angle.abs() < rival.angle.abs());
        is_slip_road || is_side_road || rival.rank() >= from.rank().max(to.rank()) + 2
    }

    fn is_fork_with(&self, rival: &Branch) -> bool {
        let (ours, theirs) = (self.to.angle, rival.angle);
        let is_beside = theirs.abs() < SLIGHT && (ours - theirs).abs() < SLIGHT + STRAIGHT;
        is_beside && theirs.abs() < ours.abs() + DISTINCT && !self.outranks(rival)
    }

    fn ramp(&self) -> Option<Maneuver> {
        let (from, to) = (&self.from, &self.to);
        if !to.is(RoadFlags::LINK) || from.is(RoadFlags::LINK) {
            return None;
        }
        let ahead = self.rivals().min_by_key(|rival| rival.angle.abs())?;
        let side = match to.angle.abs() {
            SLIGHT.. => Side::of(to.angle),
            _ => ahead.far_side(),
        };
        match (from.is_fast(), to.is_fast()) {
            (true, _) => Some(Maneuver::OffRamp(side)),
            (false, true) => Some(Maneuver::OnRamp(side)),
            (false, false) => None,
        }
    }
}

pub(super) fn turn_by(angle: i16) -> Maneuver {
    let sharpness = match angle.abs() {
        ..SLIGHT => Sharpness::Slight,
        SLIGHT..SHARP => Sharpness::Normal,
        _ => Sharpness::Sharp,
    };
    Maneuver::Turn(Side::of(angle), sharpness)
}
