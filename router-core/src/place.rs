//! Where a route starts, passes and ends.

use bytemuck::{Pod, Zeroable};
use cairnway_formats::page::BuildId;
use cairnway_formats::road_tile::ArmId;

/// A share of an edge's length, with 24 binary places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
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
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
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

/// A few bits of a map's build id, or zero if the map is not known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub(crate) struct Stamp(u16);

impl Stamp {
    /// In [`Place::to_words`], each spot has this many bits of the stamp above its kind.
    const BITS_EACH: u32 = 5;
    const SHIFT: u32 = u32::BITS - Self::BITS_EACH;
    /// Erased flash reads as this, and no map has it.
    const ERASED: u16 = 0x7FFF;

    #[inline]
    pub(crate) fn of(build: BuildId) -> Self {
        Self((build.0 as u16 >> 1).clamp(1, Self::ERASED - 1))
    }

    pub(crate) fn allows(self, map: Self) -> bool {
        self.0 == 0 || self.0 == map.0
    }
}

/// A point on the roads, at which a route can start, pass or end.
///
/// A place from [`Router::snap`](crate::Router::snap) also holds the nearest points on better
/// connected roads. A search tries those if the nearest point of all has no route.
///
/// A place that a router has made knows its map by 15 bits of the build id, and any other build
/// refuses it with [`Error::OtherMap`](crate::Error::OtherMap). About one build in 32,000 would miss the
/// difference, so keep a place across map updates as a [`Pin`](crate::saved::Pin).
#[derive(Clone, Copy, Debug, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Place {
    pub(crate) spots: [Spot; Self::CHOICES],
    pub(crate) stamp: Stamp,
}

/// A place that was made from an arm does not know its map, and equals one that does.
impl PartialEq for Place {
    fn eq(&self, other: &Self) -> bool {
        self.spots == other.spots
    }
}

impl Place {
    /// A place has one spot for each [`ComponentSize`](cairnway_formats::table::ComponentSize).
    pub(crate) const CHOICES: usize = 3;

    fn only(kind: SpotKind, arm: ArmId, fraction: Fraction) -> Self {
        Self { spots: [Spot::new(kind, arm, fraction); Self::CHOICES], stamp: Stamp::default() }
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
        let (mut spots, mut stamp) = (self.spots, u32::from(self.stamp.0));
        for spot in &mut spots {
            spot.kind_and_fraction |= stamp << Stamp::SHIFT;
            stamp >>= Stamp::BITS_EACH;
        }
        bytemuck::must_cast(spots)
    }

    /// The place from which [`to_words`](Self::to_words) made these words. Any other words are safe
    /// to use, but give an error or some other place.
    pub fn from_words(words: [u32; 6]) -> Self {
        let (mut spots, mut stamp): ([Spot; Self::CHOICES], _) = (bytemuck::must_cast(words), 0);
        for spot in spots.iter_mut().rev() {
            stamp = stamp << Stamp::BITS_EACH | (spot.kind_and_fraction >> Stamp::SHIFT) as u16;
            spot.kind_and_fraction %= 1 << Stamp::SHIFT;
        }
        Self { spots, stamp: Stamp(if stamp == Stamp::ERASED { 0 } else { stamp }) }
    }
}

/// A place between a route's start and its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Via {
    /// The route keeps its direction of travel through this place, unless the profile can turn
    /// round for free.
    Through(Place),
    /// The route stops at this place, and may leave it in any direction.
    Stop(Place),
}

impl Via {
    /// Where it is.
    pub fn place(self) -> Place {
        let (Self::Through(place) | Self::Stop(place)) = self;
        place
    }
}
