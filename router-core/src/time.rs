//! A moment in time, shared by the map, the conditions, guidance and updates.

/// Milliseconds since 1970 in UTC. Any steady clock serves, if arrival times on it will do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub i64);
