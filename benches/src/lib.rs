//! What the benchmarks share with the tests that hold their counts as limits.

pub mod countries;
pub mod places;
pub mod round_trips;
