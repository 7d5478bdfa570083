//! Looks for a way round a stretch that a loop covers twice.
//!
//! ```text
//!         .--- M ---.             Both the first leg and the last use the street from the start S
//!         |         |             to J. A search from S on which that street is very expensive
//!         S ======= J ---- V      finds the way round the block to V, which is on the first leg.
//!                   |             A shaping point at M then makes that leg take it.
//! ```
//!
//! The search is Dijkstra's algorithm on a few hundred junctions, and ignores turn restrictions. It
//! only suggests a point: the trial with that point finds the true legs, and judges them.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::road_tile::ArmId;

use super::draft::{Draft, Leg, Point};
use super::filter::{Filter, Key};
use super::random::scramble;
use super::stride::{Ground, Strides};
use crate::error::{Error, Result};
use crate::map::{Edge, Map};
use crate::place::{Fraction, Spot};
use crate::route::Budget;
use crate::storage::Storage;

/// An edge of another leg counts as this many times as long as it is.
const SHUNNED: u32 = 32;
/// The labels take this share of the memory, which is 256 of them in a filter of the full size.
const LABEL_SHARE: usize = 4;

/// A stretch of one leg to get round, and the end of it to search from.
#[derive(Clone, Copy)]
pub(super) struct Obstacle {
    pub(super) leg: usize,
    /// The decimetres of the loop before its beginning, and before its end.
    pub(super) span: [u32; 2],
    pub(super) is_from_end: bool,
    /// Varies the lengths and the choice of the point, so that a second search gives another one.
    pub(super) salt: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Label {
    /// The junction's first arm.
    junction: u32,
    cost: u32,
    /// The arm that leads onto the edge between this junction and its parent's, in the direction of
    /// the loop.
    arm: u32,
    parent: u8,
    is_scanned: u8,
    /// The metres of that edge, or zero if the loop uses it or it cannot have a shaping point.
    fresh: u16,
}

/// The search for a way round one [`Obstacle`].
pub(super) struct Bypass {
    pub(super) obstacle: Obstacle,
    /// The leg that is being walked, the cursor on it, and the decimetres of the loop so far.
    leg: usize,
    strides: Strides,
    walked: Option<u32>,
    /// The edge at the end of the obstacle, seen from the junction to search from, and how far along
    /// it the leg begins or ends.
    source: Option<(Edge, Fraction)>,
    labels: usize,
}

impl Bypass {
    pub(super) fn new(obstacle: Obstacle) -> Self {
        Self { obstacle, leg: 0, strides: Strides::new(), walked: None, source: None, labels: 0 }
    }

    /// Gives a shaping point for the obstacle's leg of `draft`, whose items are `words`. Fails with
    /// [`Error::NoRoute`] if there is no way round nearby.
    #[inline(never)]
    pub(super) fn run<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (draft, words): (&Draft, &[u32]),
        (ground, scratch): (&Ground, &mut [u32]),
        budget: &mut Budget,
    ) -> Result<Point> {
        let size = scratch.len() / LABEL_SHARE / 4 * 4;
        let (labels, rest) = scratch.split_at_mut_checked(size).unwrap_or_default();
        let labels: &mut [Label] = bytemuck::try_cast_slice_mut(labels).unwrap_or_default();
        let mut filter = Filter(rest);
        self.walk(map, (draft, words), (ground, &mut filter), budget)?;
        if let (0, Some(first)) = (self.labels, labels.first_mut()) {
            let junction = map.junction(self.source.ok_or(Error::NoRoute)?.0.arm)?.first.0;
            (*first, self.labels) = (Label { junction, ..Label::zeroed() }, 1);
        }
        loop {
            budget.spend()?;
            let waiting =
                labels.iter().take(self.labels).zip(0..=u8::MAX).filter(|it| it.0.is_scanned == 0);
            let (&label, index) = waiting.min_by_key(|it| it.0.cost).ok_or(Error::NoRoute)?;
            if index > 0 && filter.contains(Key::Junction(label.junction)) {
                return Point::new(map, self.choose(labels, label).ok_or(Error::NoRoute)?);
            }
            self.scan(map, labels, (label, index), &filter)?;
            labels.iter_mut().skip(index.into()).take(1).for_each(|label| label.is_scanned = 1);
        }
    }

    /// Gives `filter` the edges of the other legs, and the junctions of the obstacle's own leg that
    /// lie beyond it.
    #[inline(never)]
    fn walk<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        (draft, words): (&Draft, &[u32]),
        (ground, filter): (&Ground, &mut Filter<'_>),
        budget: &mut Budget,
    ) -> Result<()> {
        let Obstacle { leg, span: [begin, end], is_from_end, .. } = self.obstacle;
        let walked = self.walked.get_or_insert_with(|| {
            filter.clear();
            0
        });
        let last = draft.legs.len().saturating_sub(1);
        let is_stem = begin == 0 || end == draft.legs.iter().map(|leg| leg.decimetres).sum();
        while let Some(&Leg { decimetres, .. }) = draft.legs.get(self.leg) {
            if is_stem && (1..last).contains(&self.leg) && self.leg != leg {
                (self.leg, *walked) = (self.leg + 1, walked.saturating_add(decimetres));
                continue;
            }
            budget.spend()?;
            let Some(stride) = self.strides.next(map, draft.items(words, self.leg), ground)? else {
                (self.leg, self.strides) = (self.leg + 1, Strides::new());
                continue;
            };
            let before = core::mem::replace(walked, walked.saturating_add(stride.decimetres));
            if self.leg != leg {
                filter.insert(Key::Edge(stride.edge.owned().arm.0));
                continue;
            }
            if is_from_end && *walked <= end {
                self.source = Some((stride.edge.reversed(), stride.step.to.reversed()));
            } else if !is_from_end && before >= begin {
                self.source.get_or_insert((stride.edge, stride.step.from));
            }
            let is_beyond = if is_from_end { *walked <= begin } else { *walked >= end };
            stride.reaches.filter(|_| is_beyond).into_iter().for_each(|it| filter.insert(it));
        }
        Ok(())
    }

    /// Labels the neighbours of a junction. It does no harm to do this again after a failed read.
    #[inline(never)]
    fn scan<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        labels: &mut [Label],
        (from, parent): (Label, u8),
        filter: &Filter<'_>,
    ) -> Result<()> {
        let junction = map.junction(ArmId(from.junction))?;
        for number in 0..junction.arms {
            let outward = map.edge(junction.arm(number))?;
            let edge = if self.obstacle.is_from_end { outward.reversed() } else { outward };
            let (Some(cost), false) = (map.cost(&edge)?, map.is_copy(&edge)?) else { continue };
            let owner = edge.owned().arm.0;
            let is_used = filter.contains(Key::Edge(owner));
            let factor =
                if is_used { 4 * SHUNNED } else { 4 + scramble(owner ^ self.obstacle.salt) % 4 };
            let can_hold = Point::suits(&edge, map.style(edge.style)?.row.kind());
            let label = Label {
                junction: map.junction(outward.twin)?.first.0,
                cost: from.cost.saturating_add(cost.saturating_mul(factor)),
                arm: edge.arm.0,
                parent,
                is_scanned: 0,
                fresh: if can_hold && !is_used {
                    (edge.length / 10).clamp(1, 60_000) as u16
                } else {
                    0
                },
            };
            let known =
                labels.iter().take(self.labels).position(|it| it.junction == label.junction);
            match labels.get_mut(known.unwrap_or(self.labels)) {
                Some(slot) if known.is_none() => (*slot, self.labels) = (label, self.labels + 1),
                Some(slot) if label.cost < slot.cost => *slot = label,
                _ => {}
            }
        }
        Ok(())
    }

    /// A spot near the middle of the fresh roads on the way to `last`, if there are any. From the
    /// middle, the cheapest way to either end is the likeliest to keep to them.
    fn choose(&self, labels: &[Label], last: Label) -> Option<Spot> {
        let parent = |label: &Label| {
            labels.get(usize::from(label.parent)).filter(|_| label.parent > 0).copied()
        };
        let path = || core::iter::successors(Some(last), parent).take(labels.len());
        // The start's own edge is fresh behind the start, unless the way leads back along it.
        let (source, along) = self.source?;
        let is_dead_end = path().any(|label| [source.arm.0, source.twin.0].contains(&label.arm));
        if along != Fraction::START && !is_dead_end && self.obstacle.salt.is_multiple_of(3) {
            let behind = Fraction::new(along.parts() / 2);
            return Some(match self.obstacle.is_from_end {
                true => Point::spot_on(source.arm, behind),
                false => Point::spot_on(source.twin, behind.reversed()),
            });
        }
        let fresh: u32 = path().map(|label| u32::from(label.fresh)).sum();
        let mut left = fresh * (25 + self.obstacle.salt % 50) / 100;
        let is_there =
            |label: &Label| left.checked_sub(label.fresh.into()).map(|it| left = it).is_none();
        path()
            .find(is_there)
            .map(|label| Point::spot_on(ArmId(label.arm), Fraction::new(Fraction::END.parts() / 2)))
    }
}
