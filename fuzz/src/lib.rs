//! The fuzz targets. The command's tests include `harness` too, and replay `inputs` with it.

mod harness;
#[path = "../../cli/src/parse/mod.rs"]
mod parse;

pub use harness::*;
