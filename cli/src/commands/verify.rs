//! `cairnway verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::exit::{Outcome, Stop};
use crate::output::units;

/// Check every byte of an image
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cairnway verify malta.cwm")]
pub struct Arguments {
    /// The image
    map: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Outcome {
        let (file, map) = super::open_map(&self.map)?;
        cairnway_sim::verify(file.bytes()).map_err(|fault| Stop::file(&self.map, fault))?;
        let (name, bytes) = (self.map.display(), units::count(map.bytes));
        Ok(writeln!(io::stdout(), "{name}: all {bytes} bytes are sound (build {})", map.build_id)?)
    }
}
