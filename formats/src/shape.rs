//! The points at which an edge bends, as steps from its tail.
//!
//! All the steps of an edge take the same number of bits, so that they can be read from either end.

use crate::bits::{BitSource, mask};
use crate::grid::GridPoint;

/// The most points on one edge, its junctions not counted.
pub const MAX_POINTS: usize = u16::MAX as usize;

const WIDTH_BITS: u32 = 5;
const SHORT_BITS: u32 = 3;
const LONG_BITS: u32 = 16;

/// A shape's record in the stream. The default has no points.
#[derive(Clone, Copy, Debug, Default)]
pub struct Shape {
    steps_at: u32,
    points: u16,
    width: u8,
}

impl Shape {
    /// Reads the head of the record that starts at bit `at`.
    pub fn read<B: BitSource>(stream: &mut B, at: u32) -> Result<Self, B::Error> {
        let head = stream.bits(at, WIDTH_BITS + SHORT_BITS)?;
        let mut steps_at = at.wrapping_add(WIDTH_BITS + SHORT_BITS);
        let mut points = head >> WIDTH_BITS;
        if points == 0 {
            points = stream.bits(steps_at, LONG_BITS)?;
            steps_at = steps_at.wrapping_add(LONG_BITS);
        }
        Ok(Self { steps_at, points: points as u16, width: (head % (1 << WIDTH_BITS)) as u8 + 1 })
    }

    /// How many points it has.
    pub fn points(&self) -> u32 {
        self.points.into()
    }

    /// Point `index`, given the point or junction before it.
    pub fn after<B: BitSource>(
        &self,
        stream: &mut B,
        index: u32,
        before: GridPoint,
    ) -> Result<GridPoint, B::Error> {
        let [x, y] = self.step(stream, index)?;
        Ok(GridPoint { x: before.x.wrapping_add(x), y: before.y.wrapping_add(y) })
    }

    /// The point or junction before point `index`, given that point.
    pub fn before<B: BitSource>(
        &self,
        stream: &mut B,
        index: u32,
        point: GridPoint,
    ) -> Result<GridPoint, B::Error> {
        let [x, y] = self.step(stream, index)?;
        Ok(GridPoint { x: point.x.wrapping_sub(x), y: point.y.wrapping_sub(y) })
    }

    fn step<B: BitSource>(&self, stream: &mut B, index: u32) -> Result<[u32; 2], B::Error> {
        let width = u32::from(self.width);
        let at = self.steps_at.wrapping_add(index.wrapping_mul(2 * width));
        // Nearly every step is short enough for both its numbers to be read at once.
        let both = stream.bits(at, (2 * width).min(u32::BITS))?;
        let y =
            if width <= 16 { both >> width } else { stream.bits(at.wrapping_add(width), width)? };
        let zigzag = [both & mask(width), y];
        Ok(zigzag.map(|code| (code >> 1) ^ (code & 1).wrapping_neg()))
    }
}

/// Appends the record of 1 to [`MAX_POINTS`] `points` that follow the junction at `tail`.
#[cfg(feature = "alloc")]
pub fn encode(stream: &mut crate::bits::BitWriter, tail: GridPoint, points: &[GridPoint]) {
    let zigzag = |to: u32, from: u32| {
        let step = to.wrapping_sub(from) as i32;
        (step << 1 ^ step >> 31) as u32
    };
    let steps = core::iter::once(&tail).chain(points).zip(points);
    let codes = steps.flat_map(|(from, to)| [zigzag(to.x, from.x), zigzag(to.y, from.y)]);
    let width = crate::bits::widest(codes.clone()).max(1);
    stream.push(u32::from(width) - 1, WIDTH_BITS);
    if points.len() < 1 << SHORT_BITS {
        stream.push(points.len() as u32, SHORT_BITS);
    } else {
        stream.push(0, SHORT_BITS);
        stream.push(points.len() as u32, LONG_BITS);
    }
    stream.column(codes, width);
}
