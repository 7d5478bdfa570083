//! Turn-by-turn guidance along the stored route.
//!
//! Nothing here takes room in the router's buffer or borrows the router between calls, and
//! firmware that names none of it links none of it.

mod angle;
mod choice;
mod instruction;
mod instructions;
mod roundabout;

pub use instruction::{Instruction, Maneuver, Sharpness, Side, Span};
pub use instructions::Instructions;
