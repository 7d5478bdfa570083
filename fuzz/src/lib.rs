//! The fuzz targets. The command's tests include `harness` too, and replay `inputs` with it.

mod harness;
#[allow(dead_code, unused_imports, reason = "the command uses more of what it has parsed")]
#[path = "../../cli/src/parse/mod.rs"]
mod parse;

pub use harness::*;
