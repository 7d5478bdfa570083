//! Follows the traveller along a course from a receiver's fixes.
//!
//! A course may pass one place many times, so the nearest point of the line is not enough. A
//! *tracker* looks only at a short window of the line, round the farthest point reached. When the
//! traveller has left that, a *search* of the whole line finds where they may have joined it again.
//! A second tracker, the *rival*, follows that guess, and takes over once the traveller has kept to
//! it for some way. Crossing the line or sharing a few metres with it therefore skips nothing.

mod fit;
mod follower;
mod lookahead;
mod progress;
mod search;
mod status;
mod tracker;

pub use follower::CourseFollower;
pub use status::{CourseStage, CourseStatus, Options, Rejoin, Target};
