//! Heights along routes, ascents and climbs. `conditions/slopes.rs` checks the costs of slopes.

mod drawn;
mod filters;
