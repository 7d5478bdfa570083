//! Turns OpenStreetMap and DIMACS files into Cairnway map images.

mod error;
mod image;
pub mod input;
mod key;
pub mod network;
mod options;
mod preprocess;
pub mod profile;
mod progress;
mod roads;
mod save;

pub use error::{Error, Result};
pub use image::{Image, build};
pub use key::SigningKey;
pub use options::Options;
pub use preprocess::methods::{MethodOptions, Selection, SeparatorSource};
pub use progress::{Progress, Silent};
pub use save::save;
