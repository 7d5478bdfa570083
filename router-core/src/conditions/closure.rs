//! A road that is blocked.

use cairnway_formats::Coordinate;
use cairnway_formats::road_tile::{ArmId, MAX_ARMS};

use crate::error::Error;
use crate::geo::Metres;
use crate::map::{Edge, Map};
use crate::place::Fraction;
use crate::route::Step;
use crate::router::Router;
use crate::snap::{Finder, Heading, Snap};
use crate::storage::Storage;

/// How far a blocked road may be from the position that is given for it.
const RADIUS: Metres = Metres(100);

/// A point of an edge that no route may pass, in one direction or in both. A route may still start
/// beyond it, or end before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Closure {
    arm: ArmId,
    along: Fraction,
    both_ways: bool,
}

impl Closure {
    /// Blocks the edge that leaves by `arm`, in that direction, at `along` of its length.
    pub fn one_way(arm: ArmId, along: Fraction) -> Self {
        // The point is kept strictly inside the edge, so that travelling the whole edge passes it
        // in either direction.
        let along = Fraction::new(along.parts().clamp(1, Fraction::END.parts() - 1));
        Self { arm, along, both_ways: false }
    }

    /// The same point, blocked in both directions.
    pub fn both_ways(self) -> Self {
        Self { both_ways: true, ..self }
    }

    /// A number that differs for every closure.
    pub(super) fn code(&self) -> u64 {
        u64::from(self.arm.0) << 32 | u64::from(self.along.parts() << 1 | u32::from(self.both_ways))
    }

    /// An arm of its edge.
    pub(crate) fn arm(&self) -> ArmId {
        self.arm
    }

    /// Whether `step` passes this closure. `edge` is the edge that the step travels, or its
    /// original if that is a copy.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn blocks<S: Storage>(
        &self,
        map: &mut Map<'_, S>,
        edge: &Edge,
        step: &Step,
    ) -> Result<bool, Error> {
        // The closure's arm may belong to a copy, which comes after its original among the arms of
        // the same junction.
        let is_near = |arm: ArmId| (self.arm.0.wrapping_sub(arm.0) as usize) < MAX_ARMS;
        if !is_near(edge.arm) && !is_near(edge.twin) {
            return Ok(false);
        }
        let closed = map.edge(self.arm)?;
        let arm = map.original(closed)?.arm;
        let is_on = arm == edge.arm || self.both_ways && arm == edge.twin;
        Ok(is_on && (step.from..step.to).contains(&self.along.facing(arm == edge.arm)))
    }
}

impl<S: Storage> Router<'_, S> {
    /// Makes a closure of the road within 100 m of `at`. It blocks the direction of `heading`, or
    /// both directions if there is no heading.
    pub fn closure(&mut self, at: Coordinate, heading: Option<Heading>) -> Result<Closure, Error> {
        let (arm, along) =
            self.with_finder(at, &Snap { radius: RADIUS, heading }, Finder::nearest_edge)?;
        let closure = Closure::one_way(arm, along);
        Ok(if heading.is_some() { closure } else { closure.both_ways() })
    }

    /// Calls `close` with a closure in the middle of each edge that leads from the junction with
    /// the input id `tail` to the one with the id `head`.
    pub fn close_arc(
        &mut self,
        [tail, head]: [i64; 2],
        mut close: impl FnMut(Closure),
    ) -> Result<(), Error> {
        let (map, middle) = (&mut self.map, Fraction::new(Fraction::END.parts() / 2));
        // The builder splits an input vertex with too many edges into a chain of junctions, each of
        // which owns the edge to the next. This follows that chain.
        let (mut next, mut links) =
            (map.find_id(tail)?, 0..map.header.junctions.get().min(1 << 16));
        while let Some((arm, _)) = next.take().zip(links.next()) {
            let junction = map.junction(arm)?;
            for number in 0..junction.arms {
                let edge = map.edge(junction.arm(number))?;
                match map.input_id(edge.twin)? {
                    Some(id) if id == tail && map.junction(edge.twin)? != junction => {
                        next = next.or(Some(edge.twin).filter(|_| edge.forward));
                    }
                    Some(id) if id == head => close(Closure::one_way(edge.arm, middle)),
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
