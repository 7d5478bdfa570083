//! What a sign says: a speed limit, or the arrows of a lane.

/// A speed limit that the map states, in the unit of its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum SpeedLimit {
    /// So many kilometres an hour.
    KilometresPerHour(u16),
    /// So many miles an hour.
    MilesPerHour(u16),
    /// So many knots.
    Knots(u16),
    /// The road is known to have no limit, as on many German motorways.
    Unlimited,
    /// Walking pace.
    Walk,
    /// The limit changes, and signals beside the road show it.
    Signals,
}

const KIND_BITS: u32 = 3;

/// The stored code of a limit. It is zero where none is stated.
#[cfg(feature = "alloc")]
pub(super) fn limit_code(limit: Option<SpeedLimit>) -> u32 {
    let (kind, amount) = match limit {
        None => (0, 0),
        Some(SpeedLimit::KilometresPerHour(amount)) => (1, amount),
        Some(SpeedLimit::MilesPerHour(amount)) => (2, amount),
        Some(SpeedLimit::Knots(amount)) => (3, amount),
        Some(SpeedLimit::Unlimited) => (4, 0),
        Some(SpeedLimit::Walk) => (5, 0),
        Some(SpeedLimit::Signals) => (6, 0),
    };
    u32::from(amount) << KIND_BITS | kind
}

pub(super) fn limit_of(code: u32) -> Option<SpeedLimit> {
    let amount = (code >> KIND_BITS) as u16;
    Some(match code % (1 << KIND_BITS) {
        1 => SpeedLimit::KilometresPerHour(amount),
        2 => SpeedLimit::MilesPerHour(amount),
        3 => SpeedLimit::Knots(amount),
        4 => SpeedLimit::Unlimited,
        5 => SpeedLimit::Walk,
        6 => SpeedLimit::Signals,
        _ => return None,
    })
}

/// An arrow that is painted on a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Arrow {
    /// Straight on.
    Through,
    /// A turn to the left.
    Left,
    /// A turn to the right.
    Right,
    /// A slight turn to the left.
    SlightLeft,
    /// A slight turn to the right.
    SlightRight,
    /// A sharp turn to the left.
    SharpLeft,
    /// A sharp turn to the right.
    SharpRight,
    /// A U-turn.
    Reverse,
    /// The lane ends, and its traffic moves to the left.
    MergeToLeft,
    /// The lane ends, and its traffic moves to the right.
    MergeToRight,
}

impl Arrow {
    /// Every arrow, from left to right.
    const ALL: [Self; 10] = [
        Self::Reverse,
        Self::SharpLeft,
        Self::Left,
        Self::SlightLeft,
        Self::MergeToLeft,
        Self::Through,
        Self::MergeToRight,
        Self::SlightRight,
        Self::Right,
        Self::SharpRight,
    ];

    /// OpenStreetMap's word for it, such as `slight_left`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Through => "through",
            Self::Left => "left",
            Self::Right => "right",
            Self::SlightLeft => "slight_left",
            Self::SlightRight => "slight_right",
            Self::SharpLeft => "sharp_left",
            Self::SharpRight => "sharp_right",
            Self::Reverse => "reverse",
            Self::MergeToLeft => "merge_to_left",
            Self::MergeToRight => "merge_to_right",
        }
    }

    /// The turn that it stands for, in degrees to the right. A U-turn is −180, and a merge is 0.
    pub fn angle(self) -> i16 {
        match self {
            Self::Through | Self::MergeToLeft | Self::MergeToRight => 0,
            Self::Left => -90,
            Self::Right => 90,
            Self::SlightLeft => -40,
            Self::SlightRight => 40,
            Self::SharpLeft => -135,
            Self::SharpRight => 135,
            Self::Reverse => -180,
        }
    }

    /// Whether it ends its lane.
    pub fn is_merge(self) -> bool {
        matches!(self, Self::MergeToLeft | Self::MergeToRight)
    }

    pub(super) fn of_code(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|&arrow| arrow as u32 + 1 == code)
    }
}

/// The arrows of one lane. A lane that is not marked has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Arrows(pub(super) u16);

impl Arrows {
    /// Every arrow.
    pub const ALL: Self = Self((1 << Arrow::ALL.len()) - 1);

    /// Whether `arrow` is one of them.
    pub fn has(self, arrow: Arrow) -> bool {
        self.0 >> arrow as u16 & 1 == 1
    }

    /// Whether the lane is not marked.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The arrows from left to right, with a U-turn first.
    pub fn iter(self) -> impl Iterator<Item = Arrow> + Clone {
        Arrow::ALL.into_iter().filter(move |&arrow| self.has(arrow))
    }

    /// A bit for each arrow, in the order in which [`Arrow`] declares them.
    pub fn bits(self) -> u16 {
        self.0
    }
}

impl FromIterator<Arrow> for Arrows {
    fn from_iter<I: IntoIterator<Item = Arrow>>(arrows: I) -> Self {
        Self(arrows.into_iter().fold(0, |all, arrow| all | 1 << arrow as u16))
    }
}
