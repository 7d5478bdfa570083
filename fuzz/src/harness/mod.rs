//! What each fuzz target does with its input. A panic, an overflow or a hang is a fault.
//!
//! Each returns whether the input got all the way through, so that a test can show that the seeds do.

mod courses;
mod files;
mod script;
mod stored;
mod updates;

pub use courses::{course, plan};
pub use files::{dimacs, gps, pbf, raster, text, xml};
pub use stored::{heights, image, places, signs, traffic};
pub use updates::update;
