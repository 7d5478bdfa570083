//! What kind of road an edge is, and what a profile pays to use it.

/// The importance and purpose of a road.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[repr(u8)]
#[non_exhaustive]
pub enum RoadClass {
    /// A road of unknown class; every DIMACS edge is one.
    #[default]
    Other,
    /// `highway=motorway`.
    Motorway,
    /// `highway=trunk`.
    Trunk,
    /// `highway=primary`.
    Primary,
    /// `highway=secondary`.
    Secondary,
    /// `highway=tertiary`.
    Tertiary,
    /// `highway=unclassified`.
    Minor,
    /// A residential or living street.
    Residential,
    /// A driveway, alley or parking aisle.
    Service,
    /// A farm or forest track.
    Track,
    /// A cycleway.
    Cycleway,
    /// A footway, path, bridleway or pedestrian street.
    Path,
    /// Steps.
    Steps,
    /// A ferry or a shuttle train.
    Ferry,
}

impl RoadClass {
    /// The class with this stored code. A code from a later release reads as [`Self::Other`].
    pub fn from_code(code: u8) -> Self {
        use RoadClass::*;
        const ALL: [RoadClass; 14] = [
            Other,
            Motorway,
            Trunk,
            Primary,
            Secondary,
            Tertiary,
            Minor,
            Residential,
            Service,
            Track,
            Cycleway,
            Path,
            Steps,
            Ferry,
        ];
        ALL.get(usize::from(code)).copied().unwrap_or(Other)
    }
}

/// A set of facts about a road that hold for every profile.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct RoadFlags(pub u16);

impl RoadFlags {
    /// A ramp or slip road.
    pub const LINK: Self = Self(1);
    /// Part of a roundabout.
    pub const ROUNDABOUT: Self = Self(1 << 1);
    /// Below ground.
    pub const TUNNEL: Self = Self(1 << 2);
    /// On a bridge.
    pub const BRIDGE: Self = Self(1 << 3);
    /// Charges a toll. See also [`Self::TOLL_ONE_WAY`].
    pub const TOLL: Self = Self(1 << 4);
    /// The toll is due in one direction only: from tail to head if [`Self::TOLL`] is set, and from
    /// head to tail if it is not. [`RoadKind::travelled`] resolves it.
    pub const TOLL_ONE_WAY: Self = Self(1 << 15);
    /// Has a loose surface.
    pub const UNPAVED: Self = Self(1 << 5);
    /// The edge is not a road of its own, but a one-way copy of one. Being on the copy is how a
    /// route remembers that it is part of the way through a turn restriction of several edges.
    pub const COPY: Self = Self(1 << 6);
    /// The edge has a timed restriction. At some times, the selected profile may not enter it, or
    /// may not turn into it from a particular road.
    pub const TIMED: Self = Self(1 << 7);
    /// The selected profile pushes its vehicle along the edge from its tail to its head.
    pub const PUSH_FORWARD: Self = Self(1 << 8);
    /// The selected profile pushes its vehicle along the edge from its head to its tail.
    pub const PUSH_BACKWARD: Self = Self(1 << 9);
    /// The junction at the edge's tail is a mini-roundabout.
    pub const MINI_ROUNDABOUT_AT_TAIL: Self = Self(1 << 10);
    /// The junction at the edge's head is a mini-roundabout.
    pub const MINI_ROUNDABOUT_AT_HEAD: Self = Self(1 << 11);
    /// Traffic goes clockwise round the mini-roundabouts at the edge's ends.
    pub const CLOCKWISE: Self = Self(1 << 12);
    /// A road that the image leaves out, since no profile may use it, meets the edge at its tail.
    pub const UNSTORED_AT_TAIL: Self = Self(1 << 13);
    /// A road that the image leaves out meets the edge at its head.
    pub const UNSTORED_AT_HEAD: Self = Self(1 << 14);

    /// Whether the vehicle is pushed along the edge in this direction.
    pub fn is_pushed(self, backward: bool) -> bool {
        self.any(if backward { Self::PUSH_BACKWARD } else { Self::PUSH_FORWARD })
    }

    /// Whether any of `flags` is set.
    pub fn any(self, flags: Self) -> bool {
        self.0 & flags.0 != 0
    }
}

impl core::ops::BitOr for RoadFlags {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// The part of an edge's style that all profiles share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct RoadKind {
    /// The class.
    pub class: RoadClass,
    /// The flags.
    pub flags: RoadFlags,
}

impl RoadKind {
    /// The kind for a route in one direction, in which [`RoadFlags::TOLL`] says whether it pays.
    pub fn travelled(self, backward: bool) -> Self {
        let is_reversed = backward && self.flags.any(RoadFlags::TOLL_ONE_WAY);
        let flags = self.flags.0 ^ if is_reversed { RoadFlags::TOLL.0 } else { 0 };
        Self { flags: RoadFlags(flags & !RoadFlags::TOLL_ONE_WAY.0), ..self }
    }
}

/// An amount for each unit of an edge's length, with 16 binary places.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rate(pub u32);

impl Rate {
    /// The rate at which the amount equals the length.
    pub const ONE: Self = Self(1 << 16);

    /// The amount for `length`, rounded up so that no edge with a length is free.
    #[inline]
    pub fn over(self, length: u32) -> u32 {
        let amount = (u64::from(length) * u64::from(self.0) + 0xFFFF) >> 16;
        u32::try_from(amount).unwrap_or(u32::MAX)
    }
}

/// A fixed charge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Penalty {
    /// The cost that is added to the route's cost.
    pub cost: u32,
    /// The time that is added to the route's duration, in hundredths of a second.
    pub time: u32,
}

impl Penalty {
    /// The sum of the two. The cost and the time each saturate at their largest value.
    #[inline]
    pub fn plus(self, other: Self) -> Self {
        Self {
            cost: self.cost.saturating_add(other.cost),
            time: self.time.saturating_add(other.time),
        }
    }
}

/// What one profile pays to travel an edge in one direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    /// The cost for each unit of length. It is never zero.
    pub cost: Rate,
    /// Hundredths of a second for each unit of length.
    pub time: Rate,
    /// The charge for turning into the edge. A route that starts on the edge does not pay it.
    pub entry: Penalty,
}

impl Rule {
    /// The cost of turning into an edge of this length and travelling all of it.
    #[inline]
    pub fn whole_cost(&self, length: u32) -> u32 {
        self.cost.over(length).saturating_add(self.entry.cost)
    }
}
