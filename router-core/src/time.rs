//! A moment in time, shared by the map, the conditions, guidance and updates.

/// A time, in milliseconds since 1970 in UTC. For guidance any steady clock will do, and arrival
/// times are then given on that clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Time(pub i64);
