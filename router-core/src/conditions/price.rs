//! What one step takes under the conditions, part by part.

use cairnway_formats::Penalty;
use cairnway_formats::overlay::{AVOID_FACTOR, Weight};

/// A delay is in hundredths of a second, and is added in full to both the cost and the time.
#[derive(Clone, Copy, Default)]
pub(crate) struct Price {
    /// What the step takes with no conditions.
    pub(crate) base: Penalty,
    /// The part of the base cost that is multiplied, because the road is to be avoided.
    pub(crate) avoided: u32,
    /// The kinds to be avoided that the road is of. It has none if only an area makes it avoided.
    pub(crate) kinds: u8,
    /// The delay that is the same at every time and after every road.
    pub(crate) fixed: u32,
    /// The other delays, or `u32::MAX` for a wait that never ends.
    pub(crate) varying: u32,
    /// The part of `varying` that is spent waiting for a timed restriction to end.
    pub(crate) wait: u32,
    /// What a timed restriction adds to the cost alone.
    pub(crate) charge: u32,
    pub(crate) is_closed: bool,
}

impl Price {
    pub(crate) fn delay(&self) -> u32 {
        self.fixed.saturating_add(self.varying)
    }

    pub(crate) fn time(&self) -> u32 {
        self.base.time.saturating_add(self.delay())
    }

    /// Whether an area, and not the kind of its road, makes the step avoided.
    pub(crate) fn is_in_area(&self) -> bool {
        self.avoided != 0 && self.kinds == 0
    }

    fn surcharge(&self) -> u64 {
        u64::from(self.avoided) * u64::from(AVOID_FACTOR - 1)
    }

    /// The whole cost. It is infinite if the step cannot be taken.
    pub(crate) fn weight(&self) -> Weight {
        if self.is_closed || self.varying == u32::MAX {
            return Weight::INFINITE;
        }
        let cost = u64::from(self.base.cost) + self.surcharge() + u64::from(self.delay());
        Weight::new(cost + u64::from(self.charge), self.avoided != 0)
    }

    /// How much more the step costs than in an overlay that stores the avoiding of `stored` kinds.
    pub(crate) fn change(&self, stored: u8, counts_varying: bool) -> u64 {
        let delay = if counts_varying { self.delay() } else { self.fixed };
        let surcharge = if self.kinds & stored == 0 { self.surcharge() } else { 0 };
        let change = surcharge + u64::from(delay) + u64::from(self.charge);
        if self.is_closed { Weight::INFINITE.cost() } else { change }
    }
}
