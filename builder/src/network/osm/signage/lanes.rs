//! Works out which lanes lead into which road.
//!
//! The arrows on a way are for the junction at its end. They give only rough directions: the ramp
//! under a `right` arrow may leave at 5°. So the arrows and the roads are both put in order from left
//! to right, and paired in that order so that their directions differ least.

use cairnway_formats::RoadFlags;
use cairnway_formats::signs::{Arrow, Arrows, DraftLanes};

use super::roads::{MOST_PARTS, Roads};
use super::tags::{Lane, distinct};
use crate::network::Directed;

/// A way often ends at the stop line, and one without arrows leads on into the junction. The arrows
/// hold for this many metres of that.
const STOP_LINE: f64 = 25.0;
/// A divided road is crossed at two junctions, at most this many metres apart. An arrow that has no
/// road at the first is for the second.
const CROSSING: f64 = 40.0;
/// What it costs to leave an arrow without a road, in degrees of difference.
const UNPAIRED: f64 = 110.0;
/// A second road within this many degrees of an arrow is served by it too.
const NEAR: f64 = 45.0;
/// A junction with more roads than this is no place for arrows.
const MOST_EXITS: usize = 8;

/// The lanes for one turn.
pub(super) struct LaneTurn {
    pub entry: Directed,
    pub exit: Directed,
    pub lanes: DraftLanes,
    /// What the signs above those lanes say.
    pub toward: Vec<String>,
}

/// A road that leaves the junction.
#[derive(Clone, Copy)]
struct Exit {
    part: Directed,
    angle: f64,
    is_same_road: bool,
    is_minor: bool,
}

/// Every turn that has lanes.
pub(super) fn find(roads: Roads<'_>) -> Vec<LaneTurn> {
    let mut turns = Vec::new();
    for part in roads.all().filter(|&it| !roads.signs(it).lanes.is_empty() && roads.ends_way(it)) {
        Approach { roads, lanes: &roads.signs(part).lanes }.follow(part, &mut turns);
    }
    turns
}

/// The lanes at the end of one way.
struct Approach<'a> {
    roads: Roads<'a>,
    lanes: &'a [Lane],
}

impl Approach<'_> {
    /// Adds the turns of the junction that the lanes of `entry` lead to.
    fn follow(&self, mut entry: Directed, turns: &mut Vec<LaneTurn>) {
        let roads = self.roads;
        let mut arrows: Vec<Arrow> =
            Arrows::ALL.iter().filter(|&it| !it.is_merge() && self.serving(it) != 0).collect();
        arrows.sort_by(|&a, &b| self.ideal(a).total_cmp(&self.ideal(b)));
        let (mut passed, mut reach) = (0.0, STOP_LINE);
        for _ in 0..MOST_PARTS {
            // A road that the image leaves out may be the one that the arrows are for.
            let is_complete =
                !roads.ways.marks.has_unstored_road(roads.first_ids(entry.reversed())[0]);
            let next = match roads.only_onward(entry).filter(|_| is_complete) {
                Some(next) if !self.is_ring_entry(entry, next) => Some(next),
                _ => {
                    reach = CROSSING;
                    self.meet(entry, &mut arrows, turns).filter(|_| is_complete)
                }
            };
            let Some(next) = next.filter(|&it| roads.signs(it).lanes.is_empty()) else { return };
            passed += roads.metres(next);
            if passed > reach {
                return;
            }
            entry = next;
        }
    }

    fn is_ring_entry(&self, entry: Directed, exit: Directed) -> bool {
        self.roads.is(exit, RoadFlags::ROUNDABOUT) && !self.roads.is(entry, RoadFlags::ROUNDABOUT)
    }

    /// Adds the turns at the head of `entry`, and removes the arrows for turns that have their road.
    /// If some are left, returns the road straight ahead.
    fn meet(
        &self,
        entry: Directed,
        arrows: &mut Vec<Arrow>,
        turns: &mut Vec<LaneTurn>,
    ) -> Option<Directed> {
        let roads = self.roads;
        let open: Vec<_> = roads.onward(entry).filter(|&exit| roads.flows(exit)).collect();
        if let Some(&ring) = open.iter().find(|&&exit| self.is_ring_entry(entry, exit)) {
            // The arrows are for the roundabout's exits, so only the device can choose among them.
            turns.push(self.turn(entry, ring, self.open(self.lanes_where(|_| true)), None));
            return None;
        }
        if open.len() > MOST_EXITS {
            return None;
        }
        let exit = |&part: &Directed| Exit {
            part,
            angle: roads.angle(entry, part),
            is_same_road: roads.goes_on(entry, part),
            is_minor: roads.is_minor(part) && !roads.is_minor(entry),
        };
        let mut exits: Vec<Exit> = open.iter().map(exit).collect();
        exits.sort_by(|a, b| a.angle.total_cmp(&b.angle));
        let paired = self.pair(arrows, &exits).1;
        for (index, exit) in exits.iter().enumerate() {
            if let Some((arrow, usable)) = self.lanes_for(index, &exits, &paired, arrows) {
                turns.push(self.turn(entry, exit.part, usable, Some(arrow)));
            }
        }
        if arrows.contains(&Arrow::Reverse) && roads.flows(entry.reversed()) {
            let usable = self.serving(Arrow::Reverse);
            turns.push(self.turn(entry, entry.reversed(), usable, Some(Arrow::Reverse)));
        }
        arrows.retain(|&arrow| arrow == Arrow::Through || !paired.contains(&Some(arrow)));
        let is_ahead = |(exit, arrow): &(&Exit, &Option<Arrow>)| {
            arrow.map_or(exit.angle.abs() < NEAR, |arrow| arrow == Arrow::Through)
        };
        let (ahead, _) = exits.iter().zip(&paired).find(is_ahead)?;
        arrows.iter().any(|&arrow| arrow != Arrow::Through).then_some(ahead.part)
    }

    /// The least cost of pairing `arrows` with `exits` in their order, and the arrow of each exit.
    fn pair(&self, arrows: &[Arrow], exits: &[Exit]) -> (f64, Vec<Option<Arrow>>) {
        // Entry `n` is the best pairing of the arrows so far with the first `n` exits.
        let mut best: Vec<_> = (0..=exits.len()).map(|count| (0.0, vec![None; count])).collect();
        for &arrow in arrows {
            let before = best.clone();
            best.iter_mut().for_each(|(cost, _)| *cost += UNPAIRED);
            for (index, exit) in exits.iter().enumerate() {
                let with =
                    (before[index].0 + self.misfit(arrow, exit), &before[index].1, Some(arrow));
                let (cost, earlier) = best[index].clone();
                for (cost, earlier, last) in [with, (cost, &earlier, None)] {
                    if cost < best[index + 1].0 {
                        best[index + 1] = (cost, earlier.iter().copied().chain([last]).collect());
                    }
                }
            }
        }
        best.pop().expect("there is an entry for no exits")
    }

    /// How badly `arrow` describes `exit`, in degrees.
    fn misfit(&self, arrow: Arrow, exit: &Exit) -> f64 {
        let ideal = self.ideal(arrow);
        let is_possible = match arrow {
            Arrow::Through => exit.angle.abs() <= if exit.is_same_road { 100.0 } else { 65.0 },
            Arrow::Reverse => (exit.angle - ideal).abs() <= NEAR,
            _ => exit.angle * ideal.signum() > -20.0,
        };
        // The road on which the driver stays goes through, unless it plainly turns.
        let surprise = match arrow {
            Arrow::Through if exit.is_same_road => -15.0,
            _ if exit.is_same_road && exit.angle.abs() < 20.0 && ideal.abs() > NEAR => 25.0,
            _ => 0.0,
        };
        let minor = if exit.is_minor { 15.0 } else { 0.0 };
        if is_possible { (exit.angle - ideal).abs() + surprise + minor } else { f64::INFINITY }
    }

    /// The arrow and the lanes for exit number `index`, if that is certain enough to tell a driver.
    fn lanes_for(
        &self,
        index: usize,
        exits: &[Exit],
        paired: &[Option<Arrow>],
        arrows: &[Arrow],
    ) -> Option<(Arrow, u16)> {
        let exit = &exits[index];
        let is_twin = |(other, arrow): (&Exit, &Option<Arrow>)| {
            let is_lesser = other.is_minor || exit.is_same_road && !other.is_same_road;
            arrow.is_none() && !is_lesser && (other.angle - exit.angle).abs() < NEAR
        };
        let arrow = match paired[index] {
            // At a fork with one arrow for both branches, the arrows do not say where they divide.
            Some(Arrow::Through) if exits.iter().zip(paired).any(is_twin) => return None,
            Some(arrow) => arrow,
            None if exit.angle.abs() < NEAR => return None,
            None => {
                let gap = |arrow: &Arrow| (self.ideal(*arrow) - exit.angle).abs();
                let near =
                    arrows.iter().copied().filter(|it| *it != Arrow::Through && gap(it) <= NEAR);
                match near.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
                    Some(arrow) => arrow,
                    None => return self.unmarked_turn(exit.angle),
                }
            }
        };
        Some((arrow, self.serving(arrow)))
    }

    /// A turn for which no lane has an arrow is made from the outermost lane, if that is unmarked.
    fn unmarked_turn(&self, angle: f64) -> Option<(Arrow, u16)> {
        let open = self.open(self.lanes_where(|_| true));
        let (arrow, index) = match angle < 0.0 {
            true => (Arrow::Left, open.trailing_zeros()),
            false => (Arrow::Right, open.ilog2()),
        };
        self.lanes[index as usize].arrows.is_empty().then_some((arrow, 1 << index))
    }

    /// The direction of `arrow`. Where traffic keeps left, the lane for U-turns is on the right.
    fn ideal(&self, arrow: Arrow) -> f64 {
        let turns_right = || {
            let has = |arrow| self.lanes_where(|lane| lane.arrows.has(arrow));
            let own = has(Arrow::Reverse);
            own & 1 == 0 || own & has(Arrow::Right) != 0 && own & has(Arrow::Left) == 0
        };
        if arrow == Arrow::Reverse && turns_right() { 180.0 } else { arrow.angle().into() }
    }

    /// A bit for each lane that passes `test`.
    fn lanes_where(&self, test: impl Fn(&Lane) -> bool) -> u16 {
        self.lanes.iter().rev().fold(0, |bits, lane| bits << 1 | u16::from(test(lane)))
    }

    /// Those of `lanes` that are not reserved, unless all are.
    fn open(&self, lanes: u16) -> u16 {
        Some(lanes & self.lanes_where(|lane| !lane.is_reserved))
            .filter(|&it| it != 0)
            .unwrap_or(lanes)
    }

    /// The lanes to take for `arrow`. An unmarked lane goes through.
    fn serving(&self, arrow: Arrow) -> u16 {
        self.open(self.lanes_where(|lane| {
            lane.arrows.has(arrow) || arrow == Arrow::Through && lane.arrows.is_empty()
        }))
    }

    fn turn(&self, entry: Directed, exit: Directed, usable: u16, arrow: Option<Arrow>) -> LaneTurn {
        let arrows = self.lanes.iter().map(|lane| lane.arrows).collect();
        let toward = if arrow.is_some() { self.toward(usable) } else { Vec::new() };
        LaneTurn { entry, exit, lanes: DraftLanes { arrows, usable, arrow }, toward }
    }

    /// The destinations of the `usable` lanes. A lane with two arrows lists those of both its roads,
    /// so it counts only if no lane has the one arrow alone, and then without those of other lanes.
    fn toward(&self, usable: u16) -> Vec<String> {
        let listed = |bits: u16| {
            let lanes = self.lanes.iter().enumerate().filter(move |(at, _)| bits >> at & 1 == 1);
            lanes.flat_map(|(_, lane)| &lane.toward)
        };
        match usable & self.lanes_where(|lane| lane.arrows.iter().count() <= 1) {
            0 if listed(!usable).next().is_none() => Vec::new(),
            0 => {
                distinct(listed(usable).filter(|&own| listed(!usable).all(|it| it != own)).cloned())
            }
            alone => distinct(listed(alone).cloned()),
        }
    }
}
