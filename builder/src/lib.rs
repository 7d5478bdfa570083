//! Turns OpenStreetMap and DIMACS files into Cairnway map images.

mod error;
pub mod input;
pub mod network;
pub mod profile;
mod progress;

pub use error::{Error, Result};
pub use progress::{Progress, Silent};
