//! Joins the two ends of a leg to the boundary junctions round them, under the conditions.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::methods::PlanePoint;
use cairnway_formats::overlay::{MAX_DEGREE, Weight};
use cairnway_formats::road_tile::ArmId;

use super::roads::RoadSearch;
use crate::error::{Error, Result};
use crate::map::Map;
use crate::place::{Spot, SpotKind};
use crate::route::Step;
use crate::search::ends::{self, Poses};
use crate::search::labels::{Layer, Link, Side, Sides, Vertex};
use crate::storage::Storage;

/// A boundary vertex that one side has reached.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Entrance {
    /// Its id in the contraction hierarchy.
    pub(super) vertex: u32,
    /// An arm by which a route comes into it. The overlay search replaces this by its own name.
    pub(super) place: u32,
    weight: [u32; 2],
}

impl Entrance {
    pub(super) const WORDS: usize = size_of::<Self>() / 4;

    /// The weight between it and its side's end.
    pub(super) fn weight(&self) -> Weight {
        Weight::from_bits(bytemuck::must_cast(self.weight))
    }

    /// The lists of both sides, which have these lengths, at the start of `words`, and the rest.
    pub(super) fn split(
        words: &mut [u32],
        Sides(forward, backward): Sides<usize>,
    ) -> Result<(Sides<&mut [Self]>, &mut [u32])> {
        let split = words.split_at_mut_checked((forward + backward) * Self::WORDS);
        let (own, rest) = split.ok_or(Error::OutOfMemory)?;
        let all: &mut [Self] = bytemuck::try_cast_slice_mut(own).unwrap_or_default();
        let (forward, backward) = all.split_at_mut_checked(forward).ok_or(Error::OutOfMemory)?;
        Ok((Sides(forward, backward), rest))
    }
}

/// What a search between the entrances has come to.
pub(super) enum Middle {
    Searching,
    /// No route through the entrances beats the limit.
    NoBetter,
    /// The route's items are the last `words` of the buffer. It runs between these two vertices.
    Found {
        weight: Weight,
        vertices: Sides<u32>,
        words: usize,
    },
}

impl RoadSearch<'_, '_> {
    /// Starts the two sides of a search for a route below `limit`. If the best route so far stays
    /// on one edge, returns the arm by which that edge leaves.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn seed<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        [from, to]: [Spot; 2],
        limit: Weight,
    ) -> Result<Option<ArmId>> {
        self.clear(limit);
        let (root, mut direct) = ((Link::NONE, Weight::ZERO), None);
        let at_junction = |spot: Spot| spot.kind() == SpotKind::Junction;
        let (start, start_is_free) = map.junction_and_freedom(from.arm())?;
        if at_junction(from) && at_junction(to) && start == map.junction(to.arm())? {
            *self.best = Weight::ZERO;
            return Ok(None);
        }

        let (mut departures, mut arrivals) = (Poses::new(), Poses::new());
        ends::arrivals(map, to, &mut arrivals)?;
        if at_junction(from) && start_is_free {
            self.root(Side::Forward, start.first)?;
        } else {
            ends::poses(map, from, Side::Forward, &mut departures)?;
        }
        for leaving in &departures {
            let edge = map.edge(leaving.arm)?;
            let step =
                Step { from: leaving.along, enters: at_junction(from), ..Step::whole(&edge, None) };
            self.travel(map, Side::Forward, (&edge, &step), root)?;
            for ahead in arrivals.iter().filter(|to| to.arm == edge.arm && to.along >= step.from) {
                let step = Step { to: ahead.along, ..step };
                let weight = self.pricing.of(map, (&edge, &step), Side::Forward, Weight::ZERO)?;
                if weight.cost() < self.best.cost() {
                    (*self.best, direct) = (weight, Some(edge.arm));
                }
            }
        }

        for arriving in &arrivals {
            let edge = map.edge(arriving.arm)?;
            let step = Step { to: arriving.along, ..Step::whole(&edge, None) };
            self.travel(map, Side::Backward, (&edge, &step), root)?;
        }
        if at_junction(to) {
            let (end, is_free) = map.junction_and_freedom(to.arm())?;
            for number in 0..if is_free { 1 } else { end.arms } {
                self.root(Side::Backward, end.arm(number))?;
            }
        }
        Ok(direct)
    }

    fn root(&mut self, side: Side, arm: ArmId) -> Result<()> {
        let vertex = Vertex { side, layer: Layer::Roads, id: arm.0 };
        self.offer(vertex, Weight::ZERO, (Link::NONE, None)).map(drop)
    }

    /// Writes the entrances of a finished search at the start of `words`, and returns how many
    /// each side has.
    pub(super) fn list_entrances(&self, words: &mut [u32]) -> Result<Sides<usize>> {
        let count = |side| self.frontier.entrances(side).count();
        let counts = Sides(count(Side::Forward), count(Side::Backward));
        if counts.0.max(counts.1) > MAX_DEGREE as usize {
            return Err(Error::OutOfMemory);
        }
        let (mut lists, labels) = (Entrance::split(words, counts)?.0, &self.frontier.labels);
        for side in Side::BOTH {
            for (entrance, link) in lists[side].iter_mut().zip(self.frontier.entrances(side)) {
                *entrance = Entrance {
                    vertex: labels.label(link).id,
                    place: labels.label(labels.parent(link)).id,
                    weight: bytemuck::must_cast(self.weight(link).bits()),
                };
            }
        }
        Ok(counts)
    }

    /// The last label on the roads before the entrance at `vertex`.
    pub(super) fn before_entrance(&self, side: Side, vertex: u32) -> Result<Link> {
        let labels = &self.frontier.labels;
        let entrance = labels.find(Vertex { side, layer: Layer::Shortcuts, id: vertex });
        Ok(labels.parent(entrance.ok_or(Error::CorruptMap)?))
    }
}

/// A lower bound on the cost between two spots, from the straight line between their edges.
pub(super) fn straight_cost<S: Storage>(map: &mut Map<'_, S>, spots: [Spot; 2]) -> Result<u64> {
    let mut points = [[PlanePoint::default(); 2]; 2];
    for (points, spot) in points.iter_mut().zip(spots) {
        for (point, arm) in points.iter_mut().zip([spot.arm(), map.edge(spot.arm())?.twin]) {
            let position = map.tile_of(arm)?.position(arm);
            *point = map.profile.plane.point(position);
        }
    }
    let [starts, ends] = points;
    let squares = starts.iter().flat_map(|start| ends.map(|end| start.square_to(end)));
    Ok(map.profile.plane.least_cost(squares.min().unwrap_or(0).isqrt() as u32).into())
}
