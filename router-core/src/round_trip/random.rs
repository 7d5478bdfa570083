//! The numbers that a seed gives. They are the same on every platform.

/// Spreads every bit of `value` over all the bits of the result. No two values give the same one.
pub(super) fn scramble(mut value: u32) -> u32 {
    value = (value ^ value >> 16).wrapping_mul(0x7FEB_352D);
    value = (value ^ value >> 15).wrapping_mul(0x846C_A68B);
    value ^ value >> 16
}

/// The number below `end` that stands where `value` does among all 32-bit numbers.
pub(super) fn scale(value: u32, end: u32) -> u32 {
    ((u64::from(value) * u64::from(end)) >> 32) as u32
}

/// A stream of pseudo-random numbers.
pub(super) struct Random(u32);

impl Random {
    pub(super) fn new(seed: u32) -> Self {
        Self(scramble(seed))
    }

    /// A number below `end`, or zero if there is none.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn below(&mut self, end: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9E37_79B9);
        scale(scramble(self.0), end)
    }

    /// A number from `low` to `high`.
    pub(super) fn between(&mut self, low: i32, high: i32) -> i32 {
        low + self.below(high.abs_diff(low) + 1) as i32
    }

    /// True `percent` times in a hundred.
    pub(super) fn chance(&mut self, percent: u32) -> bool {
        self.below(100) < percent
    }

    /// Either 1 or −1.
    pub(super) fn sign(&mut self) -> i32 {
        if self.chance(50) { 1 } else { -1 }
    }
}
