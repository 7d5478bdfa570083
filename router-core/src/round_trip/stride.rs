//! Walks a leg, and reads all that trimming and reviewing need to know about each of its steps.

use cairnway_formats::{RoadClass, RoadKind};

use super::filter::{Filter, Key};
use super::random::scramble;
use crate::error::Result;
use crate::geo::{Offset, Plane};
use crate::item::Item;
use crate::map::{Edge, Map};
use crate::place::Fraction;
use crate::route::{Step, Walk};
use crate::snap::Heading;
use crate::storage::Storage;

/// A square is at least 2 to this power units wide, which is 45 m.
const LEAST_SQUARE_BITS: u32 = 12;
/// A longer loop has larger squares, so that it crosses at most about twice this many.
const SQUARES_A_LOOP: u32 = 750;
/// The most squares that are looked at along one step.
const SQUARES_A_STEP: u32 = 16;

/// The ground round the start, as a flat map that is divided into squares.
#[derive(Clone, Copy)]
pub(super) struct Ground {
    pub(super) plane: Plane,
    square_bits: u32,
}

impl Ground {
    /// The ground for a loop that is so many `units` long.
    pub(super) fn new(plane: Plane, units: u32) -> Self {
        Self { plane, square_bits: (units / SQUARES_A_LOOP).max(1).ilog2().max(LEAST_SQUARE_BITS) }
    }
}

/// One step of a leg.
pub(super) struct Stride {
    pub(super) step: Step,
    /// Its edge, or the original of that if it is a copy.
    pub(super) edge: Edge,
    pub(super) kind: RoadKind,
    pub(super) decimetres: u32,
    /// Its cost with no conditions.
    pub(super) cost: u32,
    /// The junction at its end, unless it ends inside its edge.
    pub(super) reaches: Option<Key>,
    /// Where it starts and ends, if its edge were straight.
    pub(super) line: [Offset; 2],
}

impl Stride {
    #[inline(never)]
    fn read<S: Storage>(map: &mut Map<'_, S>, step: Step, ground: &Ground) -> Result<Self> {
        let edge = map.edge(step.leaves).and_then(|edge| map.original(edge))?;
        let road = map.road(&step)?;
        let junction = map.junction(step.arrives)?;
        let mut offset = |arm| -> Result<Offset> {
            let point = map.tile_of(arm)?.position(arm);
            Ok(ground.plane.offset(map.header.grid.coordinate(point)))
        };
        let (tail, head) = (offset(step.leaves)?, offset(step.arrives)?);
        let at = |along: Fraction| tail.plus(head.minus(tail).share(along.parts() >> 8, 1 << 16));
        Ok(Self {
            step,
            edge,
            kind: road.kind,
            decimetres: road.totals.decimetres as u32,
            cost: road.totals.cost.0 as u32,
            reaches: (step.to == Fraction::END).then_some(Key::Junction(junction.first.0)),
            line: [at(step.from), at(step.to)],
        })
    }

    /// Whether the traveller would rather not be here: on a ferry, or pushing a bike.
    pub(super) fn is_unwelcome(&self) -> bool {
        self.kind.class == RoadClass::Ferry || self.kind.flags.is_pushed(!self.edge.forward)
    }

    /// The squares that it crosses, each as its key for a direction.
    fn squares(&self, ground: &Ground) -> impl Iterator<Item = impl Fn(u32) -> Key> {
        let ([from, to], bits) = (self.line, ground.square_bits);
        let count = ((to.minus(from).length() >> bits) + 1).min(SQUARES_A_STEP);
        (0..count).map(move |index| {
            let at = from.plus(to.minus(from).share(2 * index + 1, 2 * count));
            let hash = scramble(scramble((at.east >> bits) as u32) ^ (at.north >> bits) as u32);
            move |degrees: u32| Key::Square(hash.wrapping_add(degrees % 360 / 45))
        })
    }

    fn degrees(&self) -> u32 {
        let [from, to] = self.line;
        Heading::of(to.minus(from)).0.into()
    }

    /// Adds the squares that it crosses to `filter`.
    #[inline(never)]
    pub(super) fn mark(&self, ground: &Ground, filter: &mut Filter<'_>) {
        let degrees = self.degrees();
        self.squares(ground).for_each(|key| filter.insert(key(degrees)));
    }

    /// How many of its decimetres lie in squares that `filter` has for the opposite direction. The
    /// other carriageway of a road is another edge, but to come back along it is no loop.
    #[inline(never)]
    pub(super) fn beside(&self, ground: &Ground, filter: &Filter<'_>) -> u32 {
        let (back, mut hits, mut count) = (self.degrees() + 180, 0, 0);
        for key in self.squares(ground) {
            hits += u32::from(filter.contains(key(back - 22)) || filter.contains(key(back + 23)));
            count += 1;
        }
        self.decimetres / count.max(1) * hits
    }
}

/// A cursor on the strides of one leg. A failed read loses none.
pub(super) struct Strides {
    walk: Walk,
    held: Option<Step>,
}

impl Strides {
    pub(super) fn new() -> Self {
        Self { walk: Walk::with_generation(0), held: None }
    }

    /// The next stride along `items`, which must be the same in every call.
    pub(super) fn next<S: Storage>(
        &mut self,
        map: &mut Map<'_, S>,
        items: &[Item],
        ground: &Ground,
    ) -> Result<Option<Stride>> {
        if self.held.is_none() {
            self.held = self.walk.next_of(map, items)?;
        }
        let stride = self.held.map(|step| Stride::read(map, step, ground)).transpose()?;
        self.held = None;
        Ok(stride)
    }
}
