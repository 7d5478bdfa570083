//! Where a route starts, passes and ends.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::road_tile::ArmId;

/// A share of an edge's length, with 24 binary places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fraction(u32);

impl Fraction {
    pub(crate) const PLACES: u32 = 24;

    /// The start of the edge.
    pub const START: Self = Self(0);
    /// The end of the edge.
    pub const END: Self = Self(1 << Self::PLACES);

    /// The fraction `parts` / 2²⁴. A larger value gives the end of the edge.
    pub fn new(parts: u32) -> Self {
        Self(parts.min(Self::END.0))
    }

    /// The numerator of this fraction, whose denominator is 2²⁴.
    pub fn parts(self) -> u32 {
        self.0
    }

    /// This share of `amount`, rounded down.
    pub fn of(self, amount: u32) -> u32 {
        ((u64::from(amount) * u64::from(self.0)) >> Self::PLACES) as u32
    }

    /// The same point, measured from the other end.
    pub(crate) fn reversed(self) -> Self {
        Self(Self::END.0 - self.0)
    }

    /// The same point, measured from the other end unless `forward`.
    pub(crate) fn facing(self, forward: bool) -> Self {
        if forward { self } else { self.reversed() }
    }
}

/// What a route may do at a [`Spot`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpotKind {
    /// Use any arm of the junction.
    Junction,
    /// Travel the edge either way.
    Edge,
    /// Travel only away from the arm.
    Directed,
}

/// A junction, or a point some way along the edge that leaves by an arm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Spot {
    arm: u32,
    kind_and_fraction: u32,
}

impl Spot {
    const KIND_SHIFT: u32 = Fraction::PLACES + 1;

    pub(crate) fn new(kind: SpotKind, arm: ArmId, fraction: Fraction) -> Self {
        Self { arm: arm.0, kind_and_fraction: (kind as u32) << Self::KIND_SHIFT | fraction.0 }
    }

    pub(crate) fn arm(self) -> ArmId {
        ArmId(self.arm)
    }

    pub(crate) fn fraction(self) -> Fraction {
        Fraction::new(self.kind_and_fraction % (1 << Self::KIND_SHIFT))
    }

    pub(crate) fn kind(self) -> SpotKind {
        match self.kind_and_fraction >> Self::KIND_SHIFT {
            0 => SpotKind::Junction,
            1 => SpotKind::Edge,
            _ => SpotKind::Directed,
        }
    }
}

/// A point on the roads, at which a route can start, pass or end.
///
/// A place from [`Router::snap`](crate::Router::snap) also holds the nearest points on better
/// connected roads. A search tries those if the nearest point of all has no route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub(crate) spots: [Spot; Self::CHOICES],
}

impl Place {
    /// A place has one spot for each [`ComponentSize`](cairnway_formats::table::ComponentSize).
    pub(crate) const CHOICES: usize = 3;

    fn only(kind: SpotKind, arm: ArmId, fraction: Fraction) -> Self {
        Self { spots: [Spot::new(kind, arm, fraction); Self::CHOICES] }
    }

    /// The junction that `arm` is at.
    pub fn junction(arm: ArmId) -> Self {
        Self::only(SpotKind::Junction, arm, Fraction::START)
    }

    /// The point `along` the edge that leaves by `arm`, to be travelled either way.
    pub fn on_edge(arm: ArmId, along: Fraction) -> Self {
        Self::only(SpotKind::Edge, arm, along)
    }

    /// The point `along` the edge that leaves by `arm`, to be travelled away from `arm`.
    pub fn directed(arm: ArmId, along: Fraction) -> Self {
        Self::only(SpotKind::Directed, arm, along)
    }

    /// The place as plain numbers, to store or to pass to C. They are valid only for the same build
    /// of the map.
    pub fn to_words(self) -> [u32; 6] {
        bytemuck::must_cast(self.spots)
    }

    /// The place from which [`to_words`](Self::to_words) made these words. Any other words are safe
    /// to use, but give an error or some other place.
    pub fn from_words(words: [u32; 6]) -> Self {
        Self { spots: bytemuck::must_cast(words) }
    }
}

/// A place between a route's start and its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// The route keeps its direction of travel through this place, unless the profile can turn
    /// round for free.
    Through(Place),
    /// The route stops at this place, and may leave it in any direction.
    Stop(Place),
}
