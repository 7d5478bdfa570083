//! A polygon round some points, which bounds the distance to the farthest of them.

use std::array::from_fn;
use std::f32::consts::FRAC_1_SQRT_2;

const SIDES: usize = 16;
/// The eastward parts of the normals of its sides, which are evenly spread.
#[rustfmt::skip]
const EAST: [f32; SIDES] = [
    1.0, 0.923_879_5, FRAC_1_SQRT_2, 0.382_683_43, 0.0, -0.382_683_43, -FRAC_1_SQRT_2, -0.923_879_5,
    -1.0, -0.923_879_5, -FRAC_1_SQRT_2, -0.382_683_43, 0.0, 0.382_683_43, FRAC_1_SQRT_2, 0.923_879_5,
];
/// Slightly more than 1 / cos(π / 16), the ratio of the distance of a corner to that of a side.
const CORNER: f32 = 1.021;
/// Slightly more than the relative rounding error of a few `f32` operations.
const ROUNDING: f32 = 1e-6;

/// The polygon, as its extent along each normal.
#[derive(Clone, Copy)]
pub(super) struct Outline([f32; SIDES]);

impl Outline {
    pub(super) const EMPTY: Self = Self([f32::MIN; SIDES]);

    #[inline]
    pub(super) fn of([x, y]: [f32; 2]) -> Self {
        Self(from_fn(|side| x * EAST[side] + y * EAST[(side + SIDES * 3 / 4) % SIDES]))
    }

    #[inline]
    pub(super) fn take_in(&mut self, other: &Self) {
        self.0 = from_fn(|side| greater(self.0[side], other.0[side]));
    }

    /// False only if none of its points is farther than `distance` from the one point of `from`.
    #[inline]
    pub(super) fn may_reach(&self, from: &Self, distance: f32) -> bool {
        let within = distance / CORNER - (from.0[0].abs() + from.0[SIDES / 4].abs()) * ROUNDING;
        (0..SIDES).fold(false, |any, side| any | (self.0[side] - from.0[side] > within))
    }
}

/// Unlike `f32::max`, one instruction.
#[inline]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
