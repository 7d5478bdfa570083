//! Straight lines between junctions, and the least that a route along one can cost.

use zerocopy::little_endian::U32;
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::grid::GridPoint;

/// A flat projection of the grid. The builder and the device measure between the same integer
/// points on it, so the triangle inequality holds exactly, however distorted the projection is.
#[derive(Clone, Copy, Debug, Default, FromBytes, IntoBytes, KnownLayout, Immutable, Unaligned)]
#[repr(C)]
pub struct Plane {
    /// The width of one step east, with 16 binary places, where one step north is 1.
    pub shrink: U32,
    /// The cost of one unit of distance that the heuristic assumes, with 16 binary places.
    pub pace: U32,
    /// The total by which edges that are cheaper than `pace` undercut it. It is subtracted from
    /// every estimate, so that none is too high.
    pub slack: U32,
}

/// A point on the [`Plane`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct PlanePoint(pub [u32; 2]);

impl Plane {
    /// Where `at` lies.
    #[inline]
    pub fn point(&self, at: GridPoint) -> PlanePoint {
        PlanePoint([((u64::from(at.x) * u64::from(self.shrink.get())) >> 16) as u32, at.y])
    }

    /// A lower bound on the cost of any route between junctions that are `distance` apart.
    #[inline]
    pub fn least_cost(&self, distance: u32) -> u32 {
        let at_pace = (u64::from(distance) * u64::from(self.pace.get())) >> 16;
        u32::try_from(at_pace.saturating_sub(self.slack.get().into())).unwrap_or(u32::MAX)
    }
}

impl PlanePoint {
    /// The square of the distance to `other`.
    #[inline]
    pub fn square_to(self, other: Self) -> u64 {
        let (Self([x0, y0]), Self([x1, y1])) = (self, other);
        u64::from(x0.abs_diff(x1)).pow(2).saturating_add(u64::from(y0.abs_diff(y1)).pow(2))
    }
}
