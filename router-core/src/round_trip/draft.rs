//! A loop that is being tried: its shaping points, and the legs between them.

use core::ops::Range;

use cairnway_formats::road_tile::ArmId;
use cairnway_formats::{Coordinate, RoadClass, RoadFlags, RoadKind};

use crate::error::Result;
use crate::guidance::MAX_VIAS;
use crate::item::Item;
use crate::map::{Edge, Map};
use crate::place::{Fraction, Spot, SpotKind};
use crate::storage::Storage;

/// A navigator and a saved trip hold this many via points, so either can hold a whole loop.
pub(super) const MAX_POINTS: usize = MAX_VIAS;

/// A shaping point. A proposal gives only its position, snapping adds a spot nearby, and trimming
/// replaces both by a spot with a direction and that spot's own position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(super) struct Point {
    pub(super) at: Coordinate,
    pub(super) spot: Option<Spot>,
}

impl Point {
    /// The spot `along` the edge that leaves by `arm`, in that direction. It keeps clear of the
    /// junctions, where a position would not say which edge is meant.
    pub(super) fn spot_on(arm: ArmId, along: Fraction) -> Spot {
        let margin = Fraction::END.parts() / 16;
        Spot::new(SpotKind::Directed, arm, Fraction::new(along.parts().clamp(margin, 15 * margin)))
    }

    /// The point at `spot`.
    pub(super) fn new<S: Storage>(map: &mut Map<'_, S>, spot: Spot) -> Result<Self> {
        Ok(Self { at: map.position(spot)?, spot: Some(spot) })
    }

    /// Whether a point on `edge` would be found again from its position alone, as it has to be when
    /// a saved trip is restored on another build of the map.
    pub(super) fn suits(edge: &Edge, kind: RoadKind) -> bool {
        let is_hidden = kind.flags.any(RoadFlags::COPY | RoadFlags::TUNNEL);
        !is_hidden && kind.class != RoadClass::Ferry && edge.length > 0
    }
}

/// The route from the start or a shaping point to the next of those.
#[derive(Clone, Copy)]
pub(super) struct Leg {
    pub(super) cost: u64,
    /// How many words its items take.
    pub(super) words: usize,
    /// The hundredths of a second from the departure to its end, if the method keeps time.
    pub(super) elapsed: u32,
    /// Its length, once the draft has been reviewed.
    pub(super) decimetres: u32,
    pub(super) uses_avoided: bool,
    /// Whether it was searched for in this trial, and not copied from the loop before.
    pub(super) is_new: bool,
}

/// A loop. The items of its legs lie one after another in the buffer.
#[derive(Clone)]
pub(super) struct Draft {
    pub(super) start: Spot,
    pub(super) points: heapless::Vec<Point, MAX_POINTS, u8>,
    /// The legs that have been found so far. Leg `n` ends at point `n`, and the last at the start.
    pub(super) legs: heapless::Vec<Leg, { MAX_POINTS + 1 }, u8>,
}

impl Draft {
    pub(super) fn new(start: Spot) -> Self {
        Self { start, points: heapless::Vec::new(), legs: heapless::Vec::new() }
    }

    /// Where the loop ends. A start that has a direction may be reached in the other one too.
    pub(super) fn end(&self) -> Spot {
        match self.start.kind() {
            SpotKind::Directed => {
                Spot::new(SpotKind::Edge, self.start.arm(), self.start.fraction())
            }
            _ => self.start,
        }
    }

    /// The two ends of leg number `leg`, if the loop has such a leg.
    pub(super) fn ends(&self, leg: usize) -> Option<[Spot; 2]> {
        let from = leg.checked_sub(1).map_or(Some(self.start), |it| self.points.get(it)?.spot)?;
        Some([from, self.points.get(leg).map_or(Some(self.end()), |point| point.spot)?])
    }

    /// The words that the items of all its legs take.
    pub(super) fn words(&self) -> usize {
        self.range(self.legs.len()).start
    }

    /// Where the items of leg number `leg` lie among those words.
    pub(super) fn range(&self, leg: usize) -> Range<usize> {
        let start = self.legs.iter().take(leg).map(|leg| leg.words).sum();
        start..start + self.legs.get(leg).map_or(0, |leg| leg.words)
    }

    /// The items of leg number `leg`, given the `words` of the whole draft.
    pub(super) fn items<'w>(&self, words: &'w [u32], leg: usize) -> &'w [Item] {
        Item::all(words.get(self.range(leg)).unwrap_or_default())
    }

    pub(super) fn cost(&self) -> u64 {
        self.legs.iter().map(|leg| leg.cost).sum()
    }

    pub(super) fn uses_avoided(&self) -> bool {
        self.legs.iter().any(|leg| leg.uses_avoided)
    }

    /// Whether either leg at point number `point` is new.
    pub(super) fn is_touched(&self, point: usize) -> bool {
        point < self.points.len() && self.legs.iter().skip(point).take(2).any(|leg| leg.is_new)
    }
}
