//! What a traveller sees at a junction.
//!
//! That is not quite what the map stores. Roads that are closed to the traveller are still there to
//! be seen, two ways that were mapped over each other are one road, and a divided road runs straight
//! through a junction even if its two halves are drawn pinched together there.

use cairnway_formats::names::NameId;
use cairnway_formats::road_tile::{ArmId, Junction};
use cairnway_formats::{RoadClass, RoadFlags, RoadKind};

use super::sight::{self, SIGHT};
use crate::error::Result;
use crate::geo::Metres;
use crate::map::{Edge, Map};
use crate::snap::Heading;
use crate::storage::Storage;

/// A roundabout's ring curves all the time, so its direction is taken over a shorter distance.
const RING_SIGHT: Metres = Metres(8);
/// Roads whose directions differ by fewer degrees than this are told apart from farther along.
const CLOSE: i16 = 10;
const FARTHER: [Metres; 2] = [Metres(60), Metres(200)];
/// The halves of a divided road run within this many degrees of each other, beyond the junction.
const PARALLEL: i16 = 20;
/// The most degrees by which a half is drawn turning in towards the junction.
const FLARE: i16 = 65;
/// The most roads at one junction that are looked at. Real junctions have fewer.
const MOST_ROADS: usize = 10;
/// A turn of this many degrees or more leads back the way that the traveller came.
pub(super) const REVERSAL: i16 = 150;

/// The directions in which the traveller may use a road, as seen from the junction. A direction in
/// which a bike has to be pushed does not count.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Traffic {
    #[default]
    Closed,
    In,
    Out,
    Both,
}

/// A road at a junction.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub(super) name: Option<NameId>,
    pub(super) kind: RoadKind,
    /// The direction in which it leaves the junction.
    pub(super) bearing: Heading,
    /// The angle of the turn into this road.
    pub(super) angle: i16,
    /// The number of its arm at the junction.
    pub(super) number: u8,
    pub(super) traffic: Traffic,
    /// Whether the traveller may turn into it.
    pub(super) is_allowed: bool,
    /// Whether it lies to the left of the road that the route takes.
    pub(super) is_left: bool,
}

impl Default for Branch {
    fn default() -> Self {
        Self {
            name: None,
            kind: RoadKind::default(),
            bearing: Heading(0),
            angle: 0,
            number: 0,
            traffic: Traffic::Closed,
            is_allowed: false,
            is_left: false,
        }
    }
}

impl Branch {
    pub(super) fn is(&self, flag: RoadFlags) -> bool {
        self.kind.flags.any(flag)
    }

    pub(super) fn leads_out(&self) -> bool {
        matches!(self.traffic, Traffic::Out | Traffic::Both)
    }

    pub(super) fn is_one_way(&self) -> bool {
        matches!(self.traffic, Traffic::In | Traffic::Out)
    }

    pub(super) fn is_path(&self) -> bool {
        matches!(self.kind.class, RoadClass::Cycleway | RoadClass::Path | RoadClass::Steps)
    }

    /// The degrees between the two roads.
    fn spread(&self, other: &Self) -> i16 {
        self.bearing.turn_to(other.bearing).abs()
    }

    /// Whether the two roads may be the halves of a divided road that are drawn pinched together.
    fn may_pair_with(&self, other: &Self) -> bool {
        let is_divided = self.name.is_some() || self.is_one_way() && other.is_one_way();
        is_divided
            && (self.name, self.kind.class) == (other.name, other.kind.class)
            && !(self.is(RoadFlags::ROUNDABOUT) || other.is(RoadFlags::ROUNDABOUT))
            && (PARALLEL..=2 * FLARE).contains(&self.spread(other))
    }
}

/// A junction as the traveller sees it while passing.
#[derive(Default)]
pub(super) struct Choice {
    pub(super) from: Branch,
    pub(super) to: Branch,
    pub(super) others: heapless::Vec<Branch, MOST_ROADS, u8>,
    /// Whether a road that the image leaves out meets here too. Its direction is unknown.
    pub(super) has_unstored_road: bool,
    /// At a mini-roundabout, whether traffic goes round it clockwise.
    pub(super) mini_roundabout: Option<bool>,
}

impl Choice {
    /// Reads the junction that the route enters by `entry` and leaves by `exit`. The directions are
    /// left for [`look`](Self::look), which has to read the roads' shapes.
    #[inline(never)]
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
            let (kind, name) = sight::describe(map, &edge)?;
            // The copies of an edge come after it among the arms, and a turn into any of them
            // counts as a turn into the edge itself.
            if kind.flags.any(RoadFlags::COPY) {
                let original = self.others.last_mut().filter(|last| last.number == real.number);
                original.into_iter().for_each(|last| last.is_allowed |= is_allowed);
            } else {
                let rides = |arms: u32, backward| {
                    arms >> number & 1 == 1 && !kind.flags.is_pushed(backward)
                };
                let (inward, outward) =
                    (rides(crossing.entries, edge.forward), rides(crossing.exits, !edge.forward));
                let traffic = match (inward, outward) {
                    (false, false) => Traffic::Closed,
                    (true, false) => Traffic::In,
                    (false, true) => Traffic::Out,
                    (true, true) => Traffic::Both,
                };
                real = Branch { name, kind, number: number as u8, traffic, is_allowed, ..real };
                let _ = self.others.push(real);
                self.note_signs(kind.flags, edge.forward);
            }
            self.from = if number == entry { real } else { self.from };
            self.to = if number == exit { real } else { self.to };
        }
        // Someone who keeps to the roads takes no notice of the nameless paths that are closed to
        // them.
        let sees_paths = self.from.is_path() || self.to.is_path();
        let taken = [self.from.number, self.to.number];
        self.others.retain(|other| {
            let is_unseen = other.is_path() && other.name.is_none() && !other.leads_out();
            !taken.contains(&other.number) && (sees_paths || !is_unseen)
        });
        Ok(())
    }

    /// Notes what the flags of an edge say about this junction, which is its tail or its head.
    fn note_signs(&mut self, flags: RoadFlags, is_tail: bool) {
        let has = |at_tail, at_head| flags.any(if is_tail { at_tail } else { at_head });
        self.has_unstored_road |= has(RoadFlags::UNSTORED_AT_TAIL, RoadFlags::UNSTORED_AT_HEAD);
        if has(RoadFlags::MINI_ROUNDABOUT_AT_TAIL, RoadFlags::MINI_ROUNDABOUT_AT_HEAD) {
            self.mini_roundabout = Some(flags.any(RoadFlags::CLOCKWISE));
        }
    }

    /// Whether there is anything to see but the road that the route follows.
    pub(super) fn is_junction(&self) -> bool {
        !self.others.is_empty() || self.has_unstored_road || self.turns_round()
    }

    pub(super) fn turns_round(&self) -> bool {
        self.from.number == self.to.number
    }

    /// The direction in which the traveller arrives.
    pub(super) fn facing(&self) -> Heading {
        self.from.bearing.reversed()
    }

    /// Adds the directions, and drops the roads that double another. The traveller's last edge with
    /// a length ends with the arm `arrives`.
    #[inline(never)]
    pub(super) fn look<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        [arrives, exit]: [ArmId; 2],
    ) -> Result<()> {
        let junction = map.junction(exit)?;
        let came_by = map.edge(arrives).and_then(|edge| map.original(edge))?;
        for index in 0..self.others.len() + 2 {
            let branch = self.branch(index);
            let edge = if index == 0 { came_by } else { edge_of(map, junction, branch)? };
            let distance = if branch.is(RoadFlags::ROUNDABOUT) { RING_SIGHT } else { SIGHT };
            branch.bearing = sight::direction(map, edge, distance)?;
        }
        self.drop_doubles(map, junction)?;

        let (facing, to) = (self.facing(), self.to);
        for other in &mut self.others {
            let mut gap = facing.turn_to(other.bearing) - facing.turn_to(to.bearing);
            for distance in FARTHER {
                if gap.abs() < CLOSE {
                    let farther = gap_at(map, junction, [&to, other], distance)?;
                    gap = if farther.abs() > gap.abs() { farther } else { gap };
                }
            }
            other.is_left = (gap, other.number) < (0, to.number);
        }
        self.unpinch(map, junction)
    }

    /// The road that the route comes by, the one that it takes, and then the others.
    fn branch(&mut self, index: usize) -> &mut Branch {
        match index.checked_sub(2).and_then(|index| self.others.get_mut(index)) {
            Some(other) => other,
            None if index == 0 => &mut self.from,
            None => &mut self.to,
        }
    }

    /// Makes one road of any two that follow the same line.
    fn drop_doubles<S: Storage>(&mut self, map: &mut Map<'_, S>, junction: Junction) -> Result<()> {
        for later in (1..self.others.len() + 2).rev() {
            let double = *self.branch(later);
            for earlier in 0..later {
                let kept = self.branch(earlier);
                if kept.spread(&double) >= CLOSE || !overlap(map, junction, [kept, &double])? {
                    continue;
                }
                kept.kind.flags.0 |= double.kind.flags.0 & RoadFlags::ROUNDABOUT.0;
                kept.is_allowed |= double.is_allowed;
                if kept.traffic == Traffic::Closed {
                    kept.traffic = double.traffic;
                } else if ![Traffic::Closed, kept.traffic].contains(&double.traffic) {
                    kept.traffic = Traffic::Both;
                }
                match later.checked_sub(2) {
                    // The list is being read from its end, so the road that fills the gap is done.
                    Some(index) => {
                        let last = self.others.pop();
                        self.others.get_mut(index).zip(last).into_iter().for_each(|(a, b)| *a = b);
                    }
                    None => self.to.number = self.from.number,
                }
                break;
            }
        }
        Ok(())
    }

    /// Sets the angles. The halves of a divided road get the direction in which they run side by
    /// side.
    fn unpinch<S: Storage>(&mut self, map: &mut Map<'_, S>, junction: Junction) -> Result<()> {
        let (count, drawn_facing) = (self.others.len() + 2, self.facing());
        let mut facing = drawn_facing;
        for index in 0..count {
            let own = *self.branch(index);
            let mut bearing = own.bearing;
            for other in 0..count {
                let other = *self.branch(other);
                if own.may_pair_with(&other) {
                    bearing = shared_course(map, junction, [&own, &other])?.unwrap_or(bearing);
                }
            }
            facing = if index == 0 { bearing.reversed() } else { facing };
            // A turn onto the other half of one's own road goes round by the side that is drawn.
            let (angle, drawn) = (facing.turn_to(bearing), drawn_facing.turn_to(own.bearing));
            let is_flipped = angle.abs() >= REVERSAL && (angle < 0) != (drawn < 0);
            self.branch(index).angle = if is_flipped { -angle } else { angle };
        }
        self.from.bearing = facing.reversed();
        Ok(())
    }
}

fn edge_of<S: Storage>(map: &mut Map<'_, S>, junction: Junction, branch: &Branch) -> Result<Edge> {
    map.edge(junction.arm(branch.number.into()))
}

/// The direction in which the first road runs once it is clear of the junction, if the two are the
/// pinched halves of one road. They then run straight and side by side, in a direction that lies
/// between those in which they leave.
fn shared_course<S: Storage>(
    map: &mut Map<'_, S>,
    junction: Junction,
    [first, second]: [&Branch; 2],
) -> Result<Option<Heading>> {
    let mut shared = None::<Heading>;
    for half in [second, first] {
        let edge = edge_of(map, junction, half)?;
        let near = sight::point(map, edge, Metres(40))?;
        let along = sight::point(map, edge, Metres(70))?.minus(near);
        let course = Heading::of(along);
        let flares = [first, second].map(|half| half.bearing.turn_to(course).abs());
        if !(Metres(8).units()..Metres(40).units()).contains(&along.length())
            || flares.iter().any(|&flare| flare > FLARE)
            || flares.iter().sum::<i16>() > first.spread(second) + PARALLEL
            || shared.replace(course).is_some_and(|it| it.turn_to(course).abs() >= PARALLEL)
        {
            return Ok(None);
        }
    }
    Ok(shared)
}

/// The degrees from the first road to the second at `distance`, or where the shorter one ends.
fn gap_at<S: Storage>(
    map: &mut Map<'_, S>,
    junction: Junction,
    [first, second]: [&Branch; 2],
    distance: Metres,
) -> Result<i16> {
    let (first, second) = (edge_of(map, junction, first)?, edge_of(map, junction, second)?);
    let reach = sight::point(map, first, distance)?.length();
    let theirs = sight::point(map, second, Metres(reach / Metres(1).units()))?;
    let ours = sight::direction(map, first, Metres(theirs.length() / Metres(1).units()))?;
    Ok(ours.turn_to(Heading::of(theirs)))
}

/// Whether two roads that leave in the same direction are one. They are if they reach the same
/// junction after the same length, or if they have one name and do not part within sight.
fn overlap<S: Storage>(
    map: &mut Map<'_, S>,
    junction: Junction,
    [first, second]: [&Branch; 2],
) -> Result<bool> {
    let (a, b) = (edge_of(map, junction, first)?, edge_of(map, junction, second)?);
    if a.length.abs_diff(b.length) <= 1 && map.junction(a.twin)? == map.junction(b.twin)? {
        return Ok(true);
    }
    let mut is_one = first.name.is_some() && first.name == second.name && first.spread(second) <= 1;
    for distance in FARTHER {
        is_one = is_one && gap_at(map, junction, [first, second], distance)? == 0;
    }
    Ok(is_one)
}
