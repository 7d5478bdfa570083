//! What a traveller sees at a junction, and whether the way on needs an instruction.

use cairnway_formats::names::NameId;
use cairnway_formats::road_tile::{ArmId, MAX_ARMS};
use cairnway_formats::{RoadClass, RoadFlags, RoadKind};

use super::angle;
use super::instruction::{Maneuver, Sharpness, Side};
use crate::error::Result;
use crate::map::{Edge, Map};
use crate::snap::Heading;
use crate::storage::Storage;

/// A change of direction of fewer degrees than this counts as straight on.
const STRAIGHT: i16 = 25;
/// A change of fewer degrees than this is a slight turn. Two roads that are both within this angle
/// of straight on can form a fork.
const SLIGHT: i16 = 50;
const SHARP: i16 = 130;
/// A road that turns this many degrees more than another will not be mistaken for it.
const DISTINCT: i16 = 35;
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

/// A road at a junction.
#[derive(Clone, Copy, Default)]
pub(super) struct Branch {
    pub(super) name: Option<NameId>,
    pub(super) kind: RoadKind,
    /// The angle of the turn into this road.
    pub(super) angle: i16,
    /// The number of its arm at the junction.
    pub(super) number: u8,
    /// Whether the profile may travel it away from the junction.
    pub(super) leads_out: bool,
    /// Whether the turn into it is allowed too.
    pub(super) is_allowed: bool,
}

impl Branch {
    pub(super) fn is(&self, flag: RoadFlags) -> bool {
        self.kind.flags.any(flag)
    }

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

    fn is_fast(&self) -> bool {
        self.rank() == 1
    }

    fn goes_on_from(&self, from: &Self) -> bool {
        let is_alike = self.name.is_some() || self.kind.class == from.kind.class;
        self.name == from.name && is_alike && self.is(RoadFlags::LINK) == from.is(RoadFlags::LINK)
    }
}

/// A junction as the traveller sees it while passing. It leaves out the copies of edges, and the
/// roads that the profile cannot use in either direction.
#[derive(Default)]
pub(super) struct Choice {
    pub(super) from: Branch,
    pub(super) to: Branch,
    pub(super) others: heapless::Vec<Branch, MAX_ARMS, u8>,
}

impl Choice {
    /// Reads the junction that the route enters by `entry` and leaves by `exit`. The angles are
    /// left for [`look`](Self::look).
    pub(super) fn read<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        [entry, exit]: [ArmId; 2],
    ) -> Result<()> {
        let junction = map.junction(exit)?;
        let crossing = map.crossing(junction)?;
        let (entry, exit) = (junction.number(entry), junction.number(exit));
        let mut real = Branch::default();
        for number in 0..junction.arms {
            let edge = map.edge(junction.arm(number))?;
            let is_allowed = map.turn(&crossing, entry, number)?.is_some();
            // The copies of an edge come after it among the arms, and a turn into any of them
            // counts as a turn into the edge itself.
            if map.is_copy(&edge)? {
                let original = self.others.last_mut().filter(|last| last.number == real.number);
                original.into_iter().for_each(|last| last.is_allowed |= is_allowed);
            } else {
                let leads_out = crossing.exits >> number & 1 == 1;
                real = Branch { number: number as u8, leads_out, is_allowed, ..seen(map, &edge)? };
                if leads_out || crossing.entries >> number & 1 == 1 {
                    // The list has room for every arm.
                    let _ = self.others.push(real);
                }
            }
            self.from = if number == entry { real } else { self.from };
            self.to = if number == exit { real } else { self.to };
        }
        let taken = [self.from.number, self.to.number];
        self.others.retain(|other| !taken.contains(&other.number));
        Ok(())
    }

    /// Adds the angles, for a traveller who arrives in the direction `facing`. This is a separate
    /// step because it has to read the roads' shapes.
    pub(super) fn look<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        exit: ArmId,
        facing: Heading,
    ) -> Result<()> {
        let junction = map.junction(exit)?;
        for branch in self.others.iter_mut().chain([&mut self.to]) {
            let edge = map.edge(junction.arm(branch.number.into()))?;
            branch.angle = facing.turn_to(angle::leaving(map, &edge)?);
        }
        Ok(())
    }

    pub(super) fn turns_round(&self) -> bool {
        self.from.number == self.to.number
    }

    /// The maneuver to announce at an ordinary junction, if any. The traveller arrives in the
    /// direction `facing`, after `offset` decimetres of the route.
    ///
    /// A large crossroads is mapped as several junctions, and a turn across it may be slight at
    /// each of them. So `approach` remembers the first junction, and the turn is also measured from
    /// there.
    pub(super) fn announce(
        &mut self,
        approach: &mut Option<Approach>,
        (facing, offset): (Heading, u32),
    ) -> Option<Maneuver> {
        let here = Approach { facing, name: self.from.name, offset };
        let first = approach.take().filter(|first| {
            let has_begun = first.facing.turn_to(facing).abs() > 10 || first.name != here.name;
            has_begun && offset.saturating_sub(first.offset) <= CROSSROADS
        });
        if let Some(maneuver) = self.maneuver() {
            return Some(maneuver);
        }
        let first = first.unwrap_or(here);
        let whole = first.facing.turn_to(facing) + self.to.angle;
        let is_merge = self.from.is(RoadFlags::LINK) && self.from.is_fast();
        if whole.abs() >= SLIGHT && first.name != self.to.name && !is_merge {
            self.to.angle = whole.clamp(-180, 180);
            return Some(turn_by(whole));
        }
        *approach = Some(first);
        None
    }

    fn maneuver(&self) -> Option<Maneuver> {
        let (from, to) = (&self.from, &self.to);
        if self.turns_round() {
            return Some(Maneuver::UTurn);
        }
        if let Some(ramp) = self.ramp() {
            return Some(ramp);
        }
        let (turn, stays) = (to.angle.abs(), to.goes_on_from(from));
        if turn < SLIGHT {
            let forks = || self.rivals().filter(|rival| self.is_fork_with(rival));
            match [true, false].map(|left| forks().any(|rival| self.lies_left(rival) == left)) {
                [true, true] => return Some(Maneuver::Straight),
                [true, false] => return Some(Maneuver::Keep(Side::Right)),
                [false, true] => return Some(Maneuver::Keep(Side::Left)),
                [false, false] => {}
            }
        }
        let road_turns_away =
            !stays && from.name.is_some() && self.rivals().any(|rival| rival.goes_on_from(from));
        if turn < STRAIGHT {
            return road_turns_away.then_some(Maneuver::Straight);
        }
        let is_ambiguous = self.rivals().any(|rival| {
            rival.angle.abs() < turn + DISTINCT && (turn >= SLIGHT || !self.outranks(rival))
        });
        let has_equal = self.rivals().any(|rival| !self.outranks(rival));
        let is_corner = !stays && (has_equal || turn >= SLIGHT && !self.others.is_empty());
        (is_ambiguous || is_corner || road_turns_away).then_some(turn_by(to.angle))
    }

    /// The other roads that lead out of the junction. Driveways and tracks do not count while the
    /// route is on ordinary roads.
    fn rivals(&self) -> impl Iterator<Item = &Branch> {
        let is_proper = self.from.rank().max(self.to.rank()) <= 5;
        self.others.iter().filter(move |other| {
            let is_driveway = matches!(other.kind.class, RoadClass::Service | RoadClass::Track);
            other.leads_out && !(is_proper && is_driveway)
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

    fn lies_left(&self, rival: &Branch) -> bool {
        (rival.angle, rival.number) < (self.to.angle, self.to.number)
    }

    fn ramp(&self) -> Option<Maneuver> {
        let (from, to) = (&self.from, &self.to);
        if !to.is(RoadFlags::LINK) || from.is(RoadFlags::LINK) {
            return None;
        }
        let ahead = self.rivals().min_by_key(|rival| rival.angle.abs())?;
        let side = match to.angle.abs() {
            SLIGHT.. => Side::of(to.angle),
            _ if self.lies_left(ahead) => Side::Right,
            _ => Side::Left,
        };
        match (from.is_fast(), to.is_fast()) {
            (true, _) => Some(Maneuver::OffRamp(side)),
            (false, true) => Some(Maneuver::OnRamp(side)),
            (false, false) => None,
        }
    }
}

fn turn_by(angle: i16) -> Maneuver {
    let sharpness = match angle.abs() {
        ..SLIGHT => Sharpness::Slight,
        SLIGHT..SHARP => Sharpness::Normal,
        _ => Sharpness::Sharp,
    };
    Maneuver::Turn(Side::of(angle), sharpness)
}

fn seen<S: Storage>(map: &mut Map<'_, S>, edge: &Edge) -> Result<Branch> {
    let kind = map.style(edge.style)?.row.kind();
    Ok(Branch { kind, name: map.tile_of(edge.owned().arm)?.name(edge.slot), ..Branch::default() })
}
