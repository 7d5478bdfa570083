//! One point of an elevation profile.

/// A point of an elevation profile. The profile runs straight from one sample to the next, and is
/// unknown between them unless both have a height.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Sample {
    /// The decimetres from the start. They never fall from one sample to the next.
    pub distance: u32,
    /// The decimetres above sea level, or `None` where that is unknown.
    pub height: Option<i32>,
}

impl Sample {
    /// The sample at `distance` from the start.
    pub const fn new(distance: u32, height: Option<i32>) -> Self {
        Self { distance, height }
    }

    /// The height at `distance`, which lies between this sample and the `next`.
    pub fn height_towards(self, next: Self, distance: u32) -> Option<i32> {
        if distance <= self.distance {
            return self.height;
        }
        if distance >= next.distance {
            return next.height;
        }
        let (from, to) = (self.height?, next.height?);
        let scaled = u64::from(from.abs_diff(to)) * u64::from(distance - self.distance);
        let change = scaled.checked_div(u64::from(next.distance - self.distance))? as u32;
        Some(match to > from {
            true => from.saturating_add_unsigned(change),
            false => from.saturating_sub_unsigned(change),
        })
    }
}
