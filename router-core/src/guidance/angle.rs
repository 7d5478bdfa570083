//! Bearings and turns, in whole degrees.

use cairnway_formats::Coordinate;

use crate::geo::{Offset, Plane};
use crate::snap::Heading;

impl Heading {
    /// The direction of `offset`, to a degree.
    pub(crate) fn of(offset: Offset) -> Self {
        let (east, north) = (offset.east.unsigned_abs(), offset.north.unsigned_abs());
        let excess = (u64::BITS - (east | north).leading_zeros()).saturating_sub(20);
        let (small, large) = (east.min(north) >> excess, east.max(north) >> excess);
        let slope = ((small as u32) << 10) / (large as u32).max(1);
        // For z from 0 to 1, atan z in degrees is within a quarter of a degree of z · (45 + 15.6 ·
        // (1 − z)).
        let octant = (slope * (45 * 1024 + (1024 - slope) * 125 / 8) + (1 << 19)) >> 20;
        let quadrant = if east <= north { octant } else { 90 - octant };
        let half = if offset.north >= 0 { quadrant } else { 180 - quadrant };
        Self((if offset.east >= 0 { half } else { 360 - half } % 360) as u16)
    }

    /// The direction from one point to another nearby.
    pub(crate) fn between(from: Coordinate, to: Coordinate) -> Self {
        Self::of(Plane::at(from).offset(to))
    }

    pub(crate) fn reversed(self) -> Self {
        Self((self.0 % 360 + 180) % 360)
    }

    /// The direction after a turn by `angle`, which is from −180 to 180.
    pub(super) fn turned(self, angle: i16) -> Self {
        Self((self.0 % 360).wrapping_add_signed(360 + angle) % 360)
    }

    /// The degrees to turn in order to face `other`. A turn to the right is positive, and straight
    /// back is −180.
    pub(crate) fn turn_to(self, other: Self) -> i16 {
        ((other.0 % 360 + 540 - self.0 % 360) % 360) as i16 - 180
    }
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn bearings_are_right_to_a_degree_at_any_length() {
        for (degrees, length) in (0..360).flat_map(|degrees| [(degrees, 900.0), (degrees, 3e9)]) {
            let (east, north) = f64::from(degrees).to_radians().sin_cos();
            let offset = Offset { east: (east * length) as i64, north: (north * length) as i64 };
            assert_eq!(Heading::of(offset), Heading(degrees));
        }
    }

    #[test]
    fn turns_take_the_short_way_across_north() {
        assert_eq!(Heading(350).turn_to(Heading(20)), 30);
        assert_eq!(Heading(20).turn_to(Heading(350)), -30);
        assert_eq!(Heading(u16::MAX).turn_to(Heading(u16::MAX).reversed()), -180);
    }
}
