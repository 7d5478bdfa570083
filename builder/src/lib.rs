//! Turns OpenStreetMap and DIMACS files into Cairnway map images.

mod error;
pub mod input;
pub mod network;
mod progress;

pub use error::{Error, Result};
pub use progress::{Progress, Silent};
