//! What the signs along the route say: exit numbers, destinations, lanes and speed limits.
//!
//! They are read by cursors of their own, so firmware that shows none of them links none of this.

mod lanes;
mod maneuvers;
mod odometer;
mod records;
mod signpost;
mod speed_limits;

pub use lanes::{Lane, Lanes};
pub use maneuvers::{Sign, Signs};
pub use signpost::{Signpost, SignpostId};
pub use speed_limits::SpeedLimits;
